//! Reads any value as a datetime or a time, and notes what was irregular or lost. The caller decides whether
//! that is a warning or an error.

use super::parse::{self, Fraction, MOST_HOURS};
use super::{Date, DateTime, Time};
use crate::dialect::Quirk;
use crate::value::number_text::{NumberText, digits_value};
use crate::value::{Context, DataType, Datum, Decimal, SqlMode};

/// A date or a time that was read from another value, with the details that decide the warnings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading<T> {
    pub value: T,
    /// The source had both a date and a time.
    pub has_both_parts: bool,
    /// Something unreadable followed it.
    pub has_junk: bool,
    /// How many fractional digits were written.
    pub digits: usize,
    /// A number had a fraction but no time for it to belong to.
    pub has_stray_fraction: bool,
    /// It was a string in some other form than `YYYY-MM-DD[ hh:mm:ss]`.
    pub is_irregular: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Malformed,
    /// Well formed, but no such date or time exists.
    OutOfRange,
}

impl<T> Reading<T> {
    #[inline]
    pub(super) fn new(value: T) -> Self {
        Self {
            value,
            has_both_parts: false,
            has_junk: false,
            digits: 0,
            has_stray_fraction: false,
            is_irregular: false,
        }
    }

    pub(super) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reading<U> {
        let Self { value, has_both_parts, has_junk, digits, has_stray_fraction, is_irregular } = self;
        Reading { value: convert(value), has_both_parts, has_junk, digits, has_stray_fraction, is_irregular }
    }

    pub fn fsp(&self) -> u8 {
        self.digits.min(DataType::MAX_FSP.into()) as u8
    }
}

/// The least number with the eight digits of YYYYMMDD.
const SHORTEST_DATE: u64 = 10_000_000;
const LAST_DATETIME: u64 = 99_991_231_235_959;

/// The date is not yet checked against the calendar or sql_mode. A TIME counts from today's midnight.
#[inline]
pub(crate) fn read_datetime(value: &Datum, cx: &Context) -> Result<Reading<DateTime>, Fault> {
    let timed = |value| Reading { has_both_parts: true, ..Reading::new(value) };
    match value {
        Datum::Text(text) => parse::datetime(text.as_bytes(), cx),
        Datum::Bytes(bytes) => parse::datetime(bytes, cx),
        Datum::Json(json) => parse::datetime(json.trim_matches('"').as_bytes(), cx),
        Datum::Date(date) => Ok(Reading::new(date.midnight())),
        Datum::DateTime(value) => Ok(timed(*value)),
        Datum::Time(time) => {
            let now = cx.fixed_time.and_then(DateTime::from_unix_micros).unwrap_or_else(DateTime::now);
            cx.time_zone.to_local(now).with_time(*time).map(timed).ok_or(Fault::OutOfRange)
        }
        number => match split_number(number, cx) {
            (false, whole, fraction) => datetime_from_number(whole, fraction),
            (true, ..) => Err(Fault::Malformed),
        },
    }
}

/// The result may lie beyond the range of TIME.
pub(crate) fn read_time(value: &Datum, cx: &Context) -> Result<Reading<Time>, Fault> {
    match value {
        Datum::Text(text) => parse::time(text.as_bytes(), cx),
        Datum::Bytes(bytes) => parse::time(bytes, cx),
        Datum::Json(json) => parse::time(json.trim_matches('"').as_bytes(), cx),
        Datum::Time(time) => Ok(Reading::new(*time)),
        Datum::Date(_) | Datum::DateTime(_) => {
            Ok(Reading { has_both_parts: true, ..read_datetime(value, cx)?.map(DateTime::time) })
        }
        number => {
            let (negative, whole, fraction) = split_number(number, cx);
            match whole {
                SHORTEST_DATE..=LAST_DATETIME if cx.rules.has(Quirk::LONG_NUMBERS_ARE_DATES) && !negative => {
                    Ok(Reading {
                        has_both_parts: true,
                        ..datetime_from_number(whole, fraction)?.map(DateTime::time)
                    })
                }
                _ => time_from_number(negative, whole, fraction),
            }
        }
    }
}

/// The sign, the whole part (which saturates) and the fraction.
fn split_number(number: &Datum, cx: &Context) -> (bool, u64, Fraction) {
    let spelling = match number {
        Datum::Decimal(value) => value.to_string(),
        Datum::Double(value) => Decimal::from_f64(*value).unwrap_or(u64::MAX.into()).to_string(),
        _ => {
            let value = number.as_integer().unwrap_or(0);
            return (value < 0, value.unsigned_abs() as u64, Fraction::default());
        }
    };
    let number = NumberText::scan(spelling.as_bytes());
    (number.negative, digits_value(number.whole), Fraction::new(number.fraction, cx))
}

/// YYMMDD, YYYYMMDD, YYMMDDhhmmss or YYYYMMDDhhmmss.
fn datetime_from_number(number: u64, fraction: Fraction) -> Result<Reading<DateTime>, Fault> {
    let (date, time, has_short_year) = match number {
        0 => (0, None, false),
        101..=691_231 | 700_101..=991_231 => (number, None, true),
        10_000_101..=99_991_231 => (number, None, false),
        101_000_000..=691_231_235_959 | 700_101_000_000..=991_231_235_959 => {
            (number / 1_000_000, Some(number % 1_000_000), true)
        }
        1_000_000_000_000..=LAST_DATETIME => (number / 1_000_000, Some(number % 1_000_000), false),
        _ => return Err(Fault::Malformed),
    };
    let split = |number: u64| [number / 10_000, number / 100 % 100, number % 100].map(|field| field as u32);
    let ([year, month, day], [hour, minute, second]) = (split(date), split(time.unwrap_or(0)));
    let year = if has_short_year { Date::full_year(year) } else { year };
    let micros = if time.is_some() || number == 0 { fraction.micros } else { 0 };
    let value = parse::assemble([year, month, day, hour, minute, second], micros)?;
    let has_stray_fraction = micros != fraction.micros;
    Ok(Reading {
        has_both_parts: time.is_some(),
        digits: fraction.digits,
        has_stray_fraction,
        ..Reading::new(value)
    })
}

/// hhmmss, or a whole datetime.
fn time_from_number(negative: bool, number: u64, fraction: Fraction) -> Result<Reading<Time>, Fault> {
    if !negative
        && number >= 10_000_000_000
        && let Ok(reading) = datetime_from_number(number, fraction)
    {
        return Ok(reading.map(DateTime::time));
    }
    let (hours, minutes, seconds) = (number / 10_000, (number / 100 % 100) as u32, (number % 100) as u32);
    if hours <= 838 && (minutes >= 60 || seconds >= 60) {
        return Err(Fault::OutOfRange);
    }
    let value = Time::new(hours.min(MOST_HOURS.into()) as u32, minutes, seconds, fraction.micros);
    Ok(Reading { digits: fraction.digits, ..Reading::new(value.negated_if(negative)) })
}

impl Context {
    #[inline]
    pub fn rounds_fractional_seconds(&self) -> bool {
        if self.rules.values.rounds_fractional_seconds {
            !self.sql_mode.contains(SqlMode::TIME_TRUNCATE_FRACTIONAL)
        } else {
            self.sql_mode.contains(SqlMode::TIME_ROUND_FRACTIONAL)
        }
    }

    /// Rounds or cuts to `fsp` digits, as the server would.
    #[inline]
    pub fn fit_time(&self, time: Time, fsp: u8) -> Time {
        if self.rounds_fractional_seconds() { time.round(fsp) } else { time.truncate(fsp) }
    }

    /// `None` if rounding leaves the calendar.
    #[inline]
    pub fn fit_datetime(&self, value: DateTime, fsp: u8) -> Option<DateTime> {
        value.with_time(self.fit_time(value.time(), fsp)).map(|fitted| fitted.with_mark_of(value))
    }
}
