//! How CockroachDB reads a string as a date or a time.

use std::borrow::Cow;

use crate::error::{Code, Error, Result};
use crate::value::errors::quoted;
use crate::value::temporal::{DAY, read_datetime, read_time};
use crate::value::{Class, Context, DataType, Datum};

/// Words that CockroachDB reads in a date, and we don't.
const DATE_WORDS: &str = "now today tomorrow yesterday epoch infinity allballs am pm bc jan feb mar apr may jun jul aug sep oct nov dec";

pub(super) fn parse(text: &str, to: &DataType, cx: &Context) -> Result<Datum<'static>> {
    let value = if to.class() == Class::Time { time(text, cx) } else { moment(text, to, cx) };
    value.ok_or_else(|| refusal(text, to))
}

fn time(text: &str, cx: &Context) -> Option<Datum<'static>> {
    let reading = read_time(&Datum::text(without_zone(text)), cx).ok().filter(|reading| !reading.has_junk)?;
    (0..=DAY).contains(&reading.value.packed()).then_some(Datum::Time(reading.value))
}

/// A time zone offset in the text is ignored, except for a TIMESTAMPTZ.
fn moment(text: &str, to: &DataType, cx: &Context) -> Option<Datum<'static>> {
    let read = |text| {
        let reading = read_datetime(&Datum::Text(year_first(text)), cx).ok()?;
        (!reading.has_junk && reading.value.date().is_real()).then_some(reading.value)
    };
    let zoned = read(text)?;
    Some(match to {
        DataType::Timestamp { .. } => Datum::DateTime(zoned),
        DataType::Date => Datum::Date(read(without_zone(text))?.date()),
        _ => Datum::DateTime(read(without_zone(text))?),
    })
}

fn without_zone(text: &str) -> &str {
    let clock = text.find(':').unwrap_or(text.len());
    text[clock..].find(['+', '-', 'Z', 'z', 'U', 'G']).map_or(text, |zone| &text[..clock + zone])
}

/// A date that doesn't start with a long year is month, day, year.
fn year_first(text: &str) -> Cow<'_, str> {
    let (date, clock) = text.split_once(' ').unwrap_or((text, ""));
    match date.split(['/', '-']).collect::<Vec<_>>()[..] {
        [month, day, year] if month.len() <= 2 => format!("{year}-{month}-{day} {clock}").into(),
        _ => text.into(),
    }
}

fn refusal(text: &str, to: &DataType) -> Error {
    let lower = text.to_ascii_lowercase();
    let mut words = lower.split(|c: char| !c.is_ascii_alphabetic());
    if words.any(|word| DATE_WORDS.split(' ').any(|known| word.starts_with(known))) {
        return Error::unsupported("dates and times spelled with words");
    }
    let is_numeric =
        text.contains(['-', '/', ':']) && !text.contains(|c: char| c.is_alphabetic() && c != 'T');
    let (code, reason) = if is_numeric {
        (Code::PG_DATETIME_FIELD_OVERFLOW, "field is out of range in")
    } else {
        (Code::PG_INVALID_DATETIME_FORMAT, "could not parse")
    };
    Error::new(code, format!("parsing as type {}: {reason} {:?}", to.family_name(), quoted(text)))
}
