//! Key bytes: values as byte strings that compare as the values do. No key is a prefix of another of its
//! type, so the keys of several columns can simply be joined.

use super::json::Json;
use super::{Class, Collation, DataType, Datum, Decimal, Rounding, compare, uuid};

/// The most digits of a DECIMAL whose mantissa always fits 64 bits.
const NARROW_DECIMAL: u8 = 18;
const SIGN_BIT: u64 = 1 << 63;

/// Appends the key of a non-NULL value that fits its type: equal bytes mean equal values. ENUM and SET
/// order by number. `prefix` keeps only this many characters of a string.
#[inline]
pub(crate) fn write(value: &Datum, ty: &DataType, prefix: Option<u32>, out: &mut Vec<u8>) {
    if let Some((number, width)) = as_number(value, ty) {
        // One store of fixed size, cut back, is faster than a copy of variable size.
        out.extend_from_slice(&(number << (64 - 8 * width)).to_be_bytes());
        return out.truncate(out.len() - (8 - width));
    }
    match (value, ty) {
        (Datum::Text(text), DataType::Uuid) => {
            out.extend_from_slice(&uuid::parse(text).unwrap_or(0).to_be_bytes())
        }
        (Datum::Text(text), _) => {
            let cut = prefix.and_then(|length| text.char_indices().nth(length as usize));
            let text = cut.map_or(&**text, |(end, _)| &text[..end]);
            ty.collation().unwrap_or(Collation::BINARY).write_key(text, out);
        }
        (Datum::Bytes(bytes), _) => {
            write_bytes(prefix.and_then(|length| bytes.get(..length as usize)).unwrap_or(bytes), out);
        }
        (Datum::Decimal(value), _) => value.write_key(out),
        (Datum::Json(text), _) => Json::parse(text).unwrap_or(Json::Null).write_key(out),
        _ => debug_assert!(false, "{value:?} is no value of {ty:?}"),
    }
}

/// The length of every key of this type, if it has one.
#[inline]
pub(crate) fn fixed_width(ty: &DataType) -> Option<usize> {
    match ty {
        DataType::Int { size, .. } => Some(size.bytes()),
        DataType::Bool => Some(1),
        DataType::Year | DataType::Enum(_) => Some(2),
        DataType::Date => Some(3),
        DataType::Bit { bits } => Some(usize::from(bits.div_ceil(8)).max(1)),
        DataType::Decimal { precision: ..=NARROW_DECIMAL, .. }
        | DataType::Float { .. }
        | DataType::Double { .. }
        | DataType::DateTime { .. }
        | DataType::Timestamp { .. }
        | DataType::Time { .. }
        | DataType::Set(_) => Some(8),
        DataType::Uuid => Some(16),
        _ => None,
    }
}

/// A key of at most 8 bytes as an unsigned number, with its width.
#[inline]
fn as_number(value: &Datum, ty: &DataType) -> Option<(u64, usize)> {
    let width = fixed_width(ty)?;
    let number = match (value, ty) {
        (Datum::Int(value), _) => *value as u64 ^ SIGN_BIT >> (64 - 8 * width.min(8)),
        (Datum::UInt(value), _) => *value,
        (Datum::Double(value), _) => ordered_bits(*value),
        (Datum::Decimal(value), DataType::Decimal { scale, .. }) => {
            value.mantissa_at(*scale)? as u64 ^ SIGN_BIT
        }
        (Datum::Date(value), _) => value.packed().into(),
        (Datum::DateTime(value), _) => value.packed(),
        (Datum::Time(value), _) => value.packed() as u64 ^ SIGN_BIT,
        (Datum::Text(text), DataType::Enum(members)) => members.ordinal(text),
        (Datum::Text(text), DataType::Set(members)) => members.mask(text),
        _ => return None,
    };
    Some((number, width))
}

/// The same guarantees for a value that need not fit any column, such as an expression's, for sorting,
/// grouping and hashing. NULL is allowed and least. Values of one class are comparable, and so are `Int`
/// and `UInt`.
#[inline]
pub(crate) fn write_any(value: &Datum, ty: &DataType, out: &mut Vec<u8>) {
    let mut tagged = |tag: u8, number: u64| {
        out.push(tag);
        out.extend_from_slice(&number.to_be_bytes());
    };
    match value {
        Datum::Null => out.push(0),
        Datum::Int(value) => tagged(if *value < 0 { 1 } else { 2 }, *value as u64),
        Datum::UInt(value) => tagged(2, *value),
        Datum::Double(value) => tagged(1, ordered_bits(*value)),
        Datum::Date(value) => tagged(1, value.midnight().sort_key().0),
        Datum::DateTime(value) => {
            let (first, second) = value.sort_key();
            std::iter::once(first).chain(second).for_each(|number| tagged(1, number));
        }
        Datum::Time(value) => tagged(1, value.packed() as u64 ^ SIGN_BIT),
        Datum::Decimal(value) => match ty {
            DataType::Decimal { scale, .. } if *scale < value.scale() => {
                value.round((*scale).into(), Rounding::HalfUp).write_key(out);
            }
            _ => value.write_key(out),
        },
        Datum::Text(_) | Datum::Bytes(_) | Datum::Json(_) => {
            out.push(1);
            write(value, ty, None, out);
        }
    }
}

/// The value as one of a column of type `ty`, to seek in its index; `None` unless exactly that value fits
/// the type. It converts only among the numeric classes and between dates and datetimes.
#[inline]
pub(crate) fn exact<'a>(value: Datum<'a>, ty: &DataType) -> Option<Datum<'a>> {
    match (value, ty.class()) {
        (value, Class::Int | Class::UInt) => {
            let whole = value.as_integer().or_else(|| whole_number(&value))?;
            let fits = ty.integer_range()?.contains(&whole);
            fits.then(|| Datum::integer(whole, ty.is_unsigned()))
        }
        (value, Class::Decimal) => {
            let number = as_decimal(&value)?;
            let DataType::Decimal { precision, scale, .. } = ty else { return Some(Datum::Decimal(number)) };
            let rescaled = number.round((*scale).into(), Rounding::TowardZero);
            (rescaled == number && rescaled.fits(*precision)).then_some(Datum::Decimal(rescaled))
        }
        (value @ Datum::Double(_), Class::Double) => Some(value),
        (value, Class::Double) => compare::exact(&value).map(|number| Datum::Double(number.to_f64())),
        (Datum::Date(date), Class::DateTime) => Some(Datum::DateTime(date.midnight())),
        (Datum::DateTime(value), Class::Date) => {
            (value == value.date().midnight()).then(|| Datum::Date(value.date()))
        }
        (Datum::Text(text), Class::Text) => {
            let fits = match ty {
                DataType::Enum(members) => text.is_empty() || members.find(&text).is_some(),
                DataType::Set(members) => {
                    members.collation().compare(&members.by_mask(members.mask(&text)), &text).is_eq()
                }
                DataType::Uuid => uuid::parse(&text).is_some(),
                _ => true,
            };
            fits.then_some(Datum::Text(text))
        }
        (value, class) => (value.class() == class && !value.is_null()).then_some(value),
    }
}

fn as_decimal(number: &Datum) -> Option<Decimal> {
    match number {
        Datum::Double(value) => Decimal::from_f64(*value).filter(|decimal| decimal.to_f64() == *value),
        _ => compare::exact(number),
    }
}

fn whole_number(number: &Datum) -> Option<i128> {
    let decimal = as_decimal(number)?;
    Some(decimal.to_i128(Rounding::Floor)).filter(|&floor| floor == decimal.to_i128(Rounding::Ceiling))
}

/// The two zeros get the same bits.
#[inline]
fn ordered_bits(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    if bits & SIGN_BIT == 0 { bits | SIGN_BIT } else { !bits }
}

pub(super) fn write_double(value: f64, out: &mut Vec<u8>) {
    out.extend_from_slice(&ordered_bits(value).to_be_bytes());
}

/// A zero byte is followed by 0xFF, so that two zeros can mark the end.
pub(super) fn write_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    for piece in bytes.split_inclusive(|&byte| byte == 0) {
        out.extend_from_slice(piece);
        if piece.ends_with(&[0]) {
            out.push(0xFF);
        }
    }
    out.extend_from_slice(&[0, 0]);
}
