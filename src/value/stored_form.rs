//! Values as InnoDB stores them. A foreign key compares those forms and knows nothing of types, so between
//! unlike types (`DECIMAL(4,1)` and `DECIMAL(6,2)`, or two ENUMs) equal values need not match.
//!
//! With a parent `ENUM('a', 'b')` and a child `ENUM('b', 'a')`, the child's `'b'` is stored as 1, and so refers to the
//! parent's `'a'`. [`reinterpret`] finds that parent value: it works out the child's stored form, and reads it back as
//! the parent's type.

use super::{Class, DataType, Date, DateTime, Datum, Decimal, Time, display};

/// A decimal is cut into groups of this many digits, outwards from its point.
const GROUP_DIGITS: usize = 9;
const MICROS: u128 = 1_000_000;

/// InnoDB stores integers, YEAR, DATE, ENUM and SET as integers, and the other types as strings of bytes.
#[derive(PartialEq)]
enum Form {
    Integer(i128),
    Bytes(Vec<u8>),
}

/// For two types that InnoDB allows in one foreign key: whether equal stored bytes mean equal values.
pub(crate) fn have_same_format(a: &DataType, b: &DataType) -> bool {
    let is_plain = |ty: &DataType| match ty {
        DataType::Char { .. } => ty.class() == Class::Text,
        DataType::Int { .. }
        | DataType::Float { .. }
        | DataType::Double { .. }
        | DataType::VarChar { .. } => true,
        _ => false,
    };
    a == b || is_plain(a) && is_plain(b)
}

/// Whether [`reinterpret`] knows the type.
pub(crate) fn is_known(ty: &DataType) -> bool {
    !matches!(ty, DataType::Uuid | DataType::Json | DataType::Geometry(_))
}

/// The value of type `to` that is stored as `value` is; `None` if there is none, and for NULL.
pub(crate) fn reinterpret<'a>(value: Datum<'a>, from: &DataType, to: &DataType) -> Option<Datum<'a>> {
    if have_same_format(from, to) {
        return (!value.is_null()).then_some(value);
    }
    let form = form_of(&value, from)?;
    let guess = match &form {
        Form::Integer(number) => from_integer(*number, to),
        Form::Bytes(bytes) => from_bytes(bytes, to),
    };
    // Only a guess that gives the same form again is a value of the type.
    guess.filter(|guess| form_of(guess, to) == Some(form))
}

/// Pads a CHAR value with the trailing spaces that InnoDB stores, since a cascade copies those too. Returns
/// whether the result fits a column of type `to`.
pub(crate) fn pad_and_check_fit(value: &mut Datum, from: &DataType, to: &DataType) -> bool {
    let Datum::Text(text) = value else { return true };
    if let DataType::Char { length, collation } = from {
        let charset = collation.charset();
        let missing = (*length as usize).saturating_sub(charset.encoded_len(text) / charset.min_bytes());
        text.to_mut().extend(std::iter::repeat_n(' ', missing));
    }
    !matches!(to, DataType::Char { length, .. } | DataType::VarChar { length, .. } if text.chars().count() > *length as usize)
}

/// A value as a server holds it in a row in memory, without the length before a string of varying length.
pub(crate) fn in_row(value: &Datum, ty: &DataType) -> Vec<u8> {
    let encoded = |text| {
        ty.collation().map_or(str::as_bytes(text).to_vec(), |of| of.charset().encode(text).into_owned())
    };
    let integer_bytes = match ty {
        DataType::Int { size, .. } => size.bytes(),
        DataType::Date => 3,
        DataType::Enum(members) => 1 + usize::from(members.names().len() > 255),
        DataType::Set(members) if members.names().len() > 32 => 8,
        DataType::Set(members) => members.names().len().div_ceil(8),
        _ => 1,
    };
    match (value, ty) {
        (&Datum::Double(number), DataType::Float { .. }) => (number as f32).to_le_bytes().to_vec(),
        (&Datum::Double(number), _) => number.to_le_bytes().to_vec(),
        (Datum::Text(text), DataType::Char { length, collation }) => {
            let mut bytes = encoded(text);
            bytes.resize((length * collation.charset().max_bytes()) as usize, b' ');
            bytes
        }
        (Datum::Text(text), _) if !matches!(ty, DataType::Enum(_) | DataType::Set(_)) => encoded(text),
        _ => match form_of(value, ty) {
            Some(Form::Integer(number)) => number.to_le_bytes()[..integer_bytes].to_vec(),
            Some(Form::Bytes(bytes)) => bytes,
            None => display(value, ty).as_bytes().to_vec(),
        },
    }
}

/// The bit layouts of the times are those of MySQL's internals: a sign bit, then the fields from the largest down.
fn form_of(value: &Datum, ty: &DataType) -> Option<Form> {
    let clock = |time: Time| u128::from(time.hour() << 12 | time.minute() << 6 | time.second());
    let bytes = |number: u128, length: usize| Form::Bytes(number.to_be_bytes()[16 - length..].to_vec());
    Some(match (value, ty) {
        (&Datum::Int(year @ 1..), DataType::Year) => Form::Integer((year - 1900).into()),
        (Datum::Text(text), DataType::Enum(members)) => Form::Integer(members.ordinal(text).into()),
        (Datum::Text(text), DataType::Set(members)) => Form::Integer(members.mask(text).into()),
        (Datum::Date(date), _) => Form::Integer(date.packed().into()),
        (&Datum::UInt(number), DataType::Bit { bits }) => bytes(number.into(), bits.div_ceil(8).into()),
        (Datum::Bytes(string), _) => Form::Bytes(string.to_vec()),
        (Datum::Decimal(number), &DataType::Decimal { precision, scale, .. }) => {
            Form::Bytes(decimal_bytes(number, precision.into(), scale.into())?)
        }
        (&Datum::DateTime(moment), &DataType::DateTime { fsp }) => {
            let date = moment.date();
            let day = u128::from((date.year() * 13 + date.month()) << 5 | date.day());
            let fraction = Fraction::of(fsp);
            bytes(
                fraction.append(1 << 39 | day << 17 | clock(moment.time()), moment.time()),
                5 + fraction.bytes,
            )
        }
        (&Datum::DateTime(moment), &DataType::Timestamp { fsp }) => {
            let (seconds, fraction) = (moment.unix_micros().max(0) as u128 / MICROS, Fraction::of(fsp));
            bytes(fraction.append(seconds, moment.time()), 4 + fraction.bytes)
        }
        (&Datum::Time(time), &DataType::Time { fsp }) => {
            let fraction = Fraction::of(fsp);
            let (zero, size) = (fraction.append(1 << 23, Time::ZERO), fraction.append(clock(time), time));
            bytes(if time.is_negative() { zero - size } else { zero + size }, 3 + fraction.bytes)
        }
        _ => Form::Integer(value.as_integer()?),
    })
}

fn from_integer(number: i128, ty: &DataType) -> Option<Datum<'static>> {
    Some(match ty {
        DataType::Year => {
            Datum::Int(if number == 0 { 0 } else { i64::from(u8::try_from(number).ok()?) + 1900 })
        }
        DataType::Enum(members) => Datum::text(members.by_ordinal(number as u64).to_owned()),
        DataType::Set(members) => Datum::text(members.by_mask(number as u64)),
        DataType::Date => {
            let packed = u32::try_from(number).ok()?;
            Datum::Date(Date::new(packed >> 9, packed >> 5 & 15, packed & 31)?)
        }
        _ => Datum::integer(
            Some(number).filter(|n| ty.integer_range().is_some_and(|range| range.contains(n)))?,
            ty.is_unsigned(),
        ),
    })
}

fn from_bytes(bytes: &[u8], ty: &DataType) -> Option<Datum<'static>> {
    let number = big_endian(bytes);
    let time = |clock: u128, micros: u32| {
        let (minute, second) = ((clock >> 6 & 63) as u32, (clock & 63) as u32);
        Time::new((clock >> 12 & 1023) as u32, minute.min(59), second.min(59), micros)
    };
    Some(match *ty {
        DataType::Bit { bits } => Datum::UInt((number % (1 << bits)) as u64),
        DataType::Char { length, .. } if bytes.len() == length as usize => {
            Datum::Bytes(bytes.to_vec().into())
        }
        DataType::VarChar { length, .. } if bytes.len() <= length as usize => {
            Datum::Bytes(bytes.to_vec().into())
        }
        DataType::Decimal { precision, scale, unsigned, .. } => {
            let number = decimal_of(bytes, precision.into(), scale.into())?;
            Datum::Decimal(Some(number).filter(|number| !(unsigned && number.is_negative()))?)
        }
        DataType::DateTime { fsp } => {
            let (whole, micros) = Fraction::of(fsp).split(number);
            let (months, day) = ((whole >> 22 & 0x1FFFF) as u32, (whole >> 17 & 31) as u32);
            let time = Some(time(whole & 0x1FFFF, micros)).filter(|time| time.hour() < 24)?;
            Datum::DateTime(DateTime::new(Date::new(months / 13, months % 13, day)?, time).truncate(fsp))
        }
        DataType::Timestamp { fsp } => Datum::DateTime(match Fraction::of(fsp).split(number) {
            (0, _) => DateTime::ZERO,
            (seconds, micros) => {
                let micros = i64::from(i32::try_from(seconds).ok()?) * MICROS as i64 + i64::from(micros);
                DateTime::from_unix_micros(micros)?.truncate(fsp)
            }
        }),
        DataType::Time { fsp } => {
            let fraction = Fraction::of(fsp);
            let zero = fraction.append(1 << 23, Time::ZERO);
            let (clock, micros) = fraction.split(number.abs_diff(zero));
            let time = Some(time(clock, micros)).filter(|time| time.hour() <= 838)?;
            Datum::Time(time.truncate(fsp).negated_if(number < zero))
        }
        _ => return None,
    })
}

/// The number that the last 16 bytes spell.
fn big_endian(bytes: &[u8]) -> u128 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// The fraction of a second, which follows the rest of a time: two digits to a byte.
#[derive(Clone, Copy)]
struct Fraction {
    bytes: usize,
    /// In microseconds.
    unit: u128,
}

impl Fraction {
    fn of(fsp: u8) -> Self {
        let bytes = fsp.div_ceil(2);
        Self { bytes: bytes.into(), unit: MICROS / 100_u128.pow(bytes.into()) }
    }

    fn append(self, whole: u128, time: Time) -> u128 {
        (whole << (8 * self.bytes)) | (u128::from(time.microsecond()) / self.unit)
    }

    /// The whole part, and the microseconds.
    fn split(self, number: u128) -> (u128, u32) {
        (number >> (8 * self.bytes), (number % (1 << (8 * self.bytes)) * self.unit % MICROS) as u32)
    }
}

/// How many digits and how many bytes each group of a decimal has.
fn groups(precision: usize, scale: usize) -> impl Iterator<Item = (usize, usize)> {
    let whole = precision - scale;
    let full = std::iter::repeat_n(GROUP_DIGITS, whole / GROUP_DIGITS + scale / GROUP_DIGITS);
    let sizes = [whole % GROUP_DIGITS].into_iter().chain(full).chain([scale % GROUP_DIGITS]);
    sizes.filter(|&digits| digits > 0).map(|digits| (digits, digits.div_ceil(2).min(4)))
}

/// A negative number has all bits inverted, and any number its first, so that the bytes sort as the numbers do.
fn apply_sign(bytes: &mut [u8], negative: bool) {
    bytes.iter_mut().filter(|_| negative).for_each(|byte| *byte = !*byte);
    bytes.iter_mut().take(1).for_each(|byte| *byte ^= 0x80);
}

fn decimal_bytes(number: &Decimal, precision: usize, scale: usize) -> Option<Vec<u8>> {
    let text = display(&Datum::Decimal(number.abs()), &DataType::Null).replace('.', "");
    let digits = format!("{:0>precision$}", text.trim_start_matches('0'));
    let (mut rest, mut bytes) = (digits.as_str(), Vec::new());
    for (count, length) in groups(precision, scale) {
        let group;
        (group, rest) = rest.split_at(count);
        bytes.extend_from_slice(&group.parse::<u32>().ok()?.to_be_bytes()[4 - length..]);
    }
    apply_sign(&mut bytes, number.is_negative());
    rest.is_empty().then_some(bytes)
}

fn decimal_of(bytes: &[u8], precision: usize, scale: usize) -> Option<Decimal> {
    let (negative, mut bytes) = (*bytes.first()? < 0x80, bytes.to_vec());
    apply_sign(&mut bytes, negative);
    let (mut rest, mut text) = (bytes.as_slice(), String::from(if negative { "-0" } else { "0" }));
    for (count, length) in groups(precision, scale) {
        let group;
        (group, rest) = rest.split_at_checked(length)?;
        text += &format!("{:0count$}", big_endian(group));
    }
    text.insert(text.len() - scale, '.');
    Decimal::parse(text.trim_end_matches('.'))
}
