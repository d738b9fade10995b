//! The conversion of a value within an expression.

use std::borrow::Cow;

use super::assign::year_of;
use super::errors::{cast_overflow, incorrect_value, truncated_value};
use super::json::{self, Json};
use super::number::Number;
use super::number_text::{Extent, NumberText};
use super::temporal::{read_datetime, read_time};
use super::{
    Charset, Class, Collation, Context, DataType, DateTime, Datum, Decimal, Place, Rounding, SqlMode, Time,
    display, errors, exact, uuid, write_text,
};
use crate::dialect::Quirk;
use crate::error::Result;

/// CAST and implicit conversion; NULL passes, and an unreadable date gives NULL with a warning. Text is cut
/// to the length of a CHAR or VARCHAR target, and a decimal is rounded and clamped to a DECIMAL one: to
/// change only the class, cast to `DataType::longtext(..)` or `DataType::AnyDecimal`. Integers wrap between
/// signed and unsigned.
pub(crate) fn cast<'a>(
    value: Datum<'a>,
    from: &DataType,
    to: &DataType,
    cx: &mut Context,
) -> Result<Datum<'a>> {
    if value.is_null() {
        return Ok(value);
    }
    if cx.rules.values.strict_types {
        return exact::cast(value, from, to, cx);
    }
    Ok(match to {
        DataType::Null => value,
        DataType::Bool => (to_double(&value, from, cx)? != 0.0).into(),
        DataType::Int { .. } | DataType::Bit { .. } => to_integer(&value, from, to.is_unsigned(), cx)?,
        DataType::Year => to_year(&value, from, cx)?,
        DataType::Decimal { precision, scale, .. } => to_fixed(&value, from, *precision, *scale, cx)?,
        DataType::AnyDecimal => Datum::Decimal(to_decimal(&value, from, cx)?),
        DataType::Float { .. } => {
            Datum::Double((to_double(&value, from, cx)? as f32).clamp(f32::MIN, f32::MAX).into())
        }
        DataType::Double { .. } => Datum::Double(to_double(&value, from, cx)?),
        DataType::Date => to_datetime(&value, from, cx.sql_mode, cx)?
            .map_or(Datum::Null, |moment| Datum::Date(moment.date())),
        DataType::DateTime { fsp } | DataType::Timestamp { fsp } => {
            let moment =
                to_datetime(&value, from, cx.sql_mode, cx)?.and_then(|moment| cx.fit_datetime(moment, *fsp));
            let is_instant = matches!(to, DataType::Timestamp { .. });
            moment.map_or(Datum::Null, |moment| {
                Datum::DateTime(if is_instant { moment } else { moment.wall_clock() })
            })
        }
        DataType::Time { fsp } => {
            let time = to_time(&value, from, cx)?.map(|time| cx.fit_time(time, *fsp).clamped(cx.rules));
            time.map_or(Datum::Null, |time| Datum::Time(time.truncate(*fsp)))
        }
        DataType::Json => to_json(value, from)?,
        DataType::Uuid => match uuid::read(&value) {
            Some(number) => Datum::text(uuid::format(number)),
            None => cx.warn(incorrect_value("uuid", &display(&value, from))).map(|()| Datum::Null)?,
        },
        _ if to.class() == Class::Bytes => to_binary_string(value, from, to, cx)?,
        _ => to_character_string(value, from, to, cx)?,
    })
}

/// Any value as a number, with warning 1292 for text that isn't one. NULL gives 0, here and below.
#[inline]
pub(crate) fn to_double(value: &Datum, from: &DataType, cx: &mut Context) -> Result<f64> {
    let number = Number::of(value, from);
    let double = number.to_f64();
    let Number::Text(text) = number else { return Ok(double) };
    let extent = match NumberText::scan(text).extent() {
        _ if double.is_infinite() => Extent::Prefix,
        Extent::Nothing if text.trim_ascii().is_empty() && !cx.rules.has(Quirk::UNIFORM_NUMBER_STRINGS) => {
            Extent::All
        }
        extent => extent,
    };
    check_extent(extent, "DOUBLE", value, cx)?;
    Ok(double.clamp(f64::MIN, f64::MAX))
}

pub(crate) fn to_decimal(value: &Datum, from: &DataType, cx: &mut Context) -> Result<Decimal> {
    let number = Number::of(value, from);
    let decimal = number.to_decimal();
    if decimal.is_err() {
        report_overflow(value, from, "DECIMAL", cx)?;
    }
    if let Number::Text(text) = number {
        check_extent(NumberText::scan(text).extent(), "DECIMAL", value, cx)?;
    }
    Ok(decimal.unwrap_or_else(|largest| largest))
}

/// Rounded; within `i64::MIN..=u64::MAX`. Of a string, only the digits before any point count.
#[inline]
pub(crate) fn to_int(value: &Datum, from: &DataType, cx: &mut Context) -> Result<i128> {
    let within_range = |whole: i128| whole.clamp(i64::MIN.into(), u64::MAX.into());
    let text = match (value, Number::of(value, from)) {
        (_, Number::Text(text)) => NumberText::scan_integer(text),
        (Datum::Time(_) | Datum::DateTime(_), _) => return Ok(whole_seconds(value, cx)),
        (_, number) => return Ok(within_range(number.to_i128())),
    };
    let whole = text.to_i128();
    check_extent(
        if within_range(whole) == whole { text.extent() } else { Extent::Prefix },
        "INTEGER",
        value,
        cx,
    )?;
    Ok(within_range(whole))
}

fn whole_seconds(value: &Datum, cx: &Context) -> i128 {
    let number = match *value {
        // MariaDB's mode for rounding doesn't reach this far.
        Datum::Time(time) if !cx.rules.values.rounds_fractional_seconds => time.to_number(),
        Datum::DateTime(moment) if !cx.rules.values.rounds_fractional_seconds => moment.to_number(),
        Datum::Time(time) => cx.fit_time(time, 0).to_number(),
        Datum::DateTime(moment) => cx.fit_datetime(moment, 0).unwrap_or(moment).to_number(),
        _ => Decimal::ZERO,
    };
    number.to_i128(Rounding::TowardZero)
}

/// Any value as characters; invalid bytes become `?`.
#[inline]
pub(crate) fn to_text<'a>(value: Datum<'a>, from: &DataType) -> Cow<'a, str> {
    match value {
        Datum::Text(text) | Datum::Json(text) => text,
        Datum::Bytes(Cow::Borrowed(bytes)) => Charset::Utf8mb4.decode_lossy(bytes),
        other => {
            let text = String::from_utf8(to_bytes(other, from).into_owned());
            text.unwrap_or_else(|invalid| Charset::Utf8mb4.decode_lossy(invalid.as_bytes()).into_owned())
                .into()
        }
    }
}

/// Any value as bytes, text in the character set of `from`.
pub(crate) fn to_bytes<'a>(value: Datum<'a>, from: &DataType) -> Cow<'a, [u8]> {
    let charset = from.collation().map_or(Charset::Utf8mb4, Collation::charset);
    match value {
        Datum::Bytes(bytes) => bytes,
        Datum::Text(Cow::Borrowed(text)) | Datum::Json(Cow::Borrowed(text)) => charset.encode(text),
        Datum::Text(Cow::Owned(text)) if charset.is_held_as_encoded() => text.into_bytes().into(),
        Datum::Text(text) => charset.encode(&text).into_owned().into(),
        other => {
            let mut bytes = Vec::new();
            write_text(&other, from, &mut bytes);
            bytes.into()
        }
    }
}

/// `None`, with a warning, if the value is not a date or is one that `mode` forbids.
pub(crate) fn to_datetime(
    value: &Datum,
    from: &DataType,
    mode: SqlMode,
    cx: &mut Context,
) -> Result<Option<DateTime>> {
    let is_stored = matches!(value, Datum::Date(_) | Datum::DateTime(_));
    match read_datetime(value, cx) {
        Ok(reading) if is_stored || reading.value.is_allowed(mode) => {
            if reading.has_junk {
                cx.warn(truncated_value(
                    if reading.has_both_parts { "datetime" } else { "date" },
                    &display(value, from),
                ))?;
            }
            Ok(Some(reading.value))
        }
        _ => cx.warn(incorrect_value("datetime", &display(value, from))).map(|()| None),
    }
}

/// `None`, with a warning, if the value is not a time.
pub(crate) fn to_time(value: &Datum, from: &DataType, cx: &mut Context) -> Result<Option<Time>> {
    let reading = read_time(value, cx).ok();
    let time = reading.map(|reading| reading.value.clamped(cx.rules));
    if reading.is_none() && cx.rules.has(Quirk::LENIENT_DATES) {
        cx.warn(incorrect_value("time", &display(value, from)))?;
    } else if reading.is_none_or(|reading| reading.has_junk || Some(reading.value) != time) {
        cx.warn(truncated_value("time", &display(value, from)))?;
    }
    Ok(time)
}

fn check_extent(extent: Extent, kind: &str, value: &Datum, cx: &mut Context) -> Result<()> {
    let cause = || truncated_value(kind, &display(value, &DataType::Null));
    match extent {
        Extent::Nothing | Extent::Prefix => return cx.warn(cause()),
        Extent::Padded if cx.rules.has(Quirk::UNIFORM_NUMBER_STRINGS) => cx.note(cause()),
        Extent::Padded | Extent::All => {}
    }
    Ok(())
}

fn report_overflow(value: &Datum, from: &DataType, kind: &str, cx: &mut Context) -> Result<()> {
    let value = display(value, from);
    cx.warn(if cx.rules.has(Quirk::REPORTS_CAST_OVERFLOW) {
        cast_overflow(&value, kind)
    } else {
        truncated_value("DECIMAL", &value)
    })
}

fn to_integer(value: &Datum, from: &DataType, unsigned: bool, cx: &mut Context) -> Result<Datum<'static>> {
    let is_clamped_time = matches!(value, Datum::Time(time) if time.is_negative() && unsigned && cx.rules.has(Quirk::REPORTS_CAST_OVERFLOW));
    if !matches!(value, Datum::Decimal(_) | Datum::Double(_)) && !is_clamped_time {
        return Ok(Datum::integer(to_int(value, from, cx)?, unsigned));
    }
    let whole = Number::of(value, from).to_i128();
    let least = if unsigned && cx.rules.has(Quirk::REPORTS_CAST_OVERFLOW) { 0 } else { i64::MIN };
    let clamped = whole.clamp(least.into(), if unsigned { u64::MAX.into() } else { i64::MAX.into() });
    if clamped != whole && matches!(value, Datum::Decimal(_)) {
        report_overflow(value, from, if unsigned { "UNSIGNED INT" } else { "INT" }, cx)?;
    }
    Ok(Datum::integer(clamped, unsigned))
}

fn to_year(value: &Datum, from: &DataType, cx: &mut Context) -> Result<Datum<'static>> {
    let year = match (value, Number::of(value, from)) {
        (Datum::Date(_) | Datum::DateTime(_) | Datum::Time(_), _) => {
            read_datetime(value, cx).ok().map(|reading| reading.value.date().year().into())
        }
        (_, Number::Text(text)) if NumberText::scan(text).extent() == Extent::Nothing => None,
        (_, number) => year_of(&number),
    };
    match year {
        Some(year) => Ok(Datum::Int(year)),
        None => cx.warn(truncated_value("YEAR", &display(value, from))).map(|()| Datum::Null),
    }
}

/// A constant that meets a YEAR column: the year that the column would store for it, or else its own number.
pub(crate) fn compared_year(value: &Datum, from: &DataType, cx: &mut Context) -> Result<i64> {
    let year = match (value, Number::of(value, from)) {
        (Datum::Date(date), _) => Some(date.year().into()),
        (Datum::DateTime(moment), _) => Some(moment.date().year().into()),
        (_, Number::Text(text)) if NumberText::scan(text).extent() == Extent::Nothing => None,
        (_, number) => year_of(&number),
    };
    year.map_or_else(|| Ok(to_int(value, from, cx)?.min(i64::MAX.into()) as i64), Ok)
}

fn to_fixed(
    value: &Datum,
    from: &DataType,
    precision: u8,
    scale: u8,
    cx: &mut Context,
) -> Result<Datum<'static>> {
    let rounded = to_decimal(value, from, cx)?.round(scale.into(), Rounding::HalfUp);
    if rounded.fits(precision) {
        return Ok(Datum::Decimal(rounded));
    }
    cx.warn(Place { schema: "", table: "", column: "", row: 1 }.out_of_range())?;
    Ok(Datum::Decimal(Decimal::extreme(precision, scale, rounded.is_negative())))
}

fn to_binary_string<'a>(
    value: Datum<'a>,
    from: &DataType,
    to: &DataType,
    cx: &mut Context,
) -> Result<Datum<'a>> {
    let mut bytes = to_bytes(value, from);
    let limit = to.max_length() as usize;
    if bytes.len() > limit {
        cx.warn(truncated_value(&format!("BINARY({limit})"), &super::print::printable(&bytes)))?;
    }
    if bytes.len() > limit || matches!(to, DataType::Char { .. }) {
        bytes.to_mut().resize(limit, 0);
    }
    Ok(Datum::Bytes(bytes))
}

fn to_character_string<'a>(
    value: Datum<'a>,
    from: &DataType,
    to: &DataType,
    cx: &mut Context,
) -> Result<Datum<'a>> {
    let charset = to.collation().map_or(Charset::Utf8mb4, Collation::charset);
    let mut text = if matches!(value, Datum::Bytes(_)) || matches!(from, DataType::Bit { .. }) {
        let bytes = charset.aligned(to_bytes(value, from));
        if let Err(invalid) = charset.decode(&bytes) {
            cx.warn(errors::invalid_string(charset.name(), &bytes[invalid..]))?;
            if !cx.rules.has(Quirk::INVALID_BYTES_CAST_TO_QUESTION_MARKS) {
                return Ok(Datum::Null);
            }
        }
        charset.decode_lossy(&bytes).into_owned().into()
    } else {
        charset.restrict(to_text(value, from))
    };
    if let DataType::Char { length, .. } | DataType::VarChar { length, .. } = to
        && text.len() > *length as usize
        && let Some((end, _)) = text.char_indices().nth(*length as usize)
    {
        cx.warn(truncated_value(&format!("CHAR({length})"), &text))?;
        text.to_mut().truncate(end);
    }
    Ok(Datum::Text(text))
}

/// A string is parsed as a document; anything else becomes a scalar.
fn to_json<'a>(value: Datum<'a>, from: &DataType) -> Result<Datum<'a>> {
    let text = match &value {
        Datum::Json(_) => return Ok(value),
        Datum::Text(text) => Json::normal_form(text)
            .map_err(|invalid| errors::invalid_json_argument(invalid, 1, "cast_as_json"))?,
        Datum::Bytes(_) => return Err(errors::json_from_binary()),
        _ => json::from_scalar(&value, from),
    };
    Ok(Datum::Json(text.into()))
}
