//! Shortcuts for the conversions that make up nearly every bulk load. They are valid in every dialect and
//! `sql_mode`.

use crate::value::temporal::standard_datetime;
use crate::value::{Charset, Collation, Context, DataType, Datum, Decimal, Time};

/// Whether `assign` would leave the value alone. It may say no when in doubt.
#[inline(always)]
pub(crate) fn fits_as_it_is(value: &Datum, from: &DataType, to: &DataType) -> bool {
    let holds = |collation: Collation, text: &str| {
        collation != Collation::BINARY
            && collation.charset().first_missing(text).is_none()
            && !is_ill_formed(text, from)
    };
    match (value, to) {
        (Datum::Null, _) => true,
        (Datum::Int(value), DataType::Int { size, unsigned: false, .. }) => {
            let unused_bits = 64 - 8 * size.bytes();
            value << unused_bits >> unused_bits == *value && !matches!(from, DataType::Bool)
        }
        (Datum::Text(text), DataType::VarChar { length, collation }) => {
            text.len() <= *length as usize && holds(*collation, text)
        }
        (Datum::Text(text), DataType::Char { length, collation }) => {
            text.len() <= *length as usize && !text.ends_with(' ') && holds(*collation, text)
        }
        (Datum::Text(text), DataType::Text { size, collation }) => {
            // No character set takes more than four times the bytes of UTF-8.
            (text.len() <= size.max_bytes() as usize / 4
                || collation.charset().encoded_len(text) <= size.max_bytes() as usize)
                && holds(*collation, text)
        }
        (Datum::Decimal(value), DataType::Decimal { precision, scale, unsigned, .. }) => {
            value.scale() == *scale && value.fits(*precision) && !(*unsigned && value.is_negative())
        }
        _ => false,
    }
}

/// A client that says `SET NAMES utf8` can still put an emoji into a literal, which no text column then takes.
#[inline(always)]
pub(super) fn is_ill_formed(text: &str, ty: &DataType) -> bool {
    matches!(ty, DataType::VarChar { collation, .. } if collation.charset() == Charset::Utf8mb3)
        && Charset::Utf8mb3.first_missing(text).is_some()
}

/// The converted value, if it is plain that nothing is lost.
#[inline]
pub(super) fn without_loss(
    value: &Datum,
    from: &DataType,
    to: &DataType,
    cx: &Context,
) -> Option<Datum<'static>> {
    let widened = |number: &Decimal, precision: u8, scale: u8, unsigned: bool| {
        let fits = |widened: &Decimal| widened.fits(precision) && !(unsigned && widened.is_negative());
        number.widened(scale).filter(fits).map(Datum::Decimal)
    };
    match (value, to) {
        _ if matches!(from, DataType::Bool) => None,
        (&Datum::Int(number @ 0..), &DataType::Int { size, unsigned: true, .. }) => {
            (number as u64 <= u64::MAX >> (64 - 8 * size.bytes())).then_some(Datum::UInt(number as u64))
        }
        (&Datum::Int(number), &DataType::Decimal { precision, scale, unsigned, .. }) => {
            widened(&number.into(), precision, scale, unsigned)
        }
        (Datum::Decimal(number), &DataType::Decimal { precision, scale, unsigned, .. }) => {
            widened(number, precision, scale, unsigned)
        }
        (&Datum::Int(number), DataType::Double { digits: None, unsigned: false, .. }) => {
            Some(Datum::Double(number as f64))
        }
        (Datum::Decimal(number), DataType::Double { digits: None, unsigned: false, .. }) => {
            Some(Datum::Double(number.to_f64()))
        }
        (Datum::Text(text), DataType::Date) => standard_datetime(text)
            .filter(|moment| moment.time() == Time::ZERO)
            .map(|moment| Datum::Date(moment.date())),
        (Datum::Text(text), DataType::DateTime { .. }) => standard_datetime(text).map(Datum::DateTime),
        (Datum::Text(text), DataType::Timestamp { .. }) if cx.time_zone.is_utc() => standard_datetime(text)
            .filter(|moment| (1971..2038).contains(&moment.date().year()))
            .map(Datum::DateTime),
        _ => None,
    }
}
