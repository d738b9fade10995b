//! Time zones.

use std::fmt;

use jiff::tz::{AmbiguousOffset, Offset};

use super::{DateTime, HOUR, MINUTE, SECOND};
use crate::dialect::Rules;
use crate::error::{Code, Error, Result};

/// `Display` gives the value of `@@time_zone`.
#[derive(Clone, Debug, Default)]
pub(crate) enum TimeZone {
    /// Always UTC, so that a script gives the same result on every machine.
    #[default]
    System,
    /// Microseconds east of UTC.
    Fixed(i64),
    Named(jiff::tz::TimeZone),
}

impl TimeZone {
    /// `SYSTEM`, `+05:30` or an IANA name; error 1298 otherwise.
    pub fn parse(name: &str, rules: &Rules) -> Result<Self> {
        let is_allowed =
            |east: &i64| rules.values.reads_zone_offsets || (1 - 13 * HOUR..=13 * HOUR).contains(east);
        let zone = match name.as_bytes().first() {
            Some(b'+' | b'-') => parse_offset(name).filter(is_allowed).map(Self::Fixed),
            _ if name.eq_ignore_ascii_case("SYSTEM") => Some(Self::System),
            _ if name.eq_ignore_ascii_case("UTC") => Some(Self::Named(jiff::tz::TimeZone::UTC)),
            _ => jiff::tz::TimeZone::get(name).ok().map(Self::Named),
        };
        zone.ok_or_else(|| {
            Error::new(Code::UNKNOWN_TIME_ZONE, format!("Unknown or incorrect time zone: '{name}'"))
        })
    }

    #[inline]
    pub fn is_utc(&self) -> bool {
        matches!(self, Self::System | Self::Fixed(0))
    }

    /// The wall-clock time here at a UTC moment. A zero date stays as it is.
    pub fn to_local(&self, utc: DateTime) -> DateTime {
        self.shift(utc, 1, |zone| {
            let moment = jiff::Timestamp::from_second(utc.unix_micros().div_euclid(SECOND)).ok()?;
            Some(zone.to_offset(moment))
        })
    }

    /// As `to_local`, for a TIMESTAMP: the result is marked if this is the second time that the clocks show it.
    #[inline]
    pub fn to_local_instant(&self, utc: DateTime) -> DateTime {
        let local = self.to_local(utc);
        match self {
            Self::Named(zone) => {
                rest_of_second_pass(zone, utc, local).map_or(local, |rest| local.in_second_pass(rest))
            }
            _ => local,
        }
    }

    /// A time that occurs twice is taken the first time, unless it is marked. One that the clocks skip is taken as
    /// the end of the gap.
    pub fn to_utc(&self, local: DateTime) -> DateTime {
        if let Self::Named(zone) = self
            && let Some(AmbiguousOffset::Gap { after, .. }) = offset_at(zone, local)
            && let Ok(before_gap) = jiff::Timestamp::from_microsecond(local.unix_micros() - micros(after))
            && let Some(transition) = zone.following(before_gap).next()
        {
            return DateTime::from_unix_micros(transition.timestamp().as_microsecond()).unwrap_or(local);
        }
        self.shift(local, -1, |zone| match offset_at(zone, local)? {
            AmbiguousOffset::Unambiguous { offset } => Some(offset),
            AmbiguousOffset::Fold { after, .. } if local.is_second_pass() => Some(after),
            AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => Some(before),
        })
    }

    /// Whether the clocks jump over this wall-clock time.
    pub fn skips(&self, local: DateTime) -> bool {
        matches!(self, Self::Named(zone) if matches!(offset_at(zone, local), Some(AmbiguousOffset::Gap { .. })))
    }

    fn shift(
        &self,
        value: DateTime,
        sign: i64,
        offset: impl Fn(&jiff::tz::TimeZone) -> Option<Offset>,
    ) -> DateTime {
        let east = match self {
            _ if self.is_utc() || !value.date().is_real() => return value,
            Self::System => 0,
            Self::Fixed(east) => *east,
            Self::Named(zone) => offset(zone).map_or(0, micros),
        };
        value.add_micros(sign * east).unwrap_or(value)
    }
}

/// How many microseconds of the repeated stretch are left, if `utc` lies in its second pass.
fn rest_of_second_pass(zone: &jiff::tz::TimeZone, utc: DateTime, local: DateTime) -> Option<i64> {
    let AmbiguousOffset::Fold { before, after } =
        offset_at(zone, Some(local).filter(|local| local.date().is_real())?)?
    else {
        return None;
    };
    let first_pass = jiff::Timestamp::from_microsecond(local.unix_micros() - micros(before)).ok()?;
    let clocks_go_back = zone.following(first_pass).next()?.timestamp().as_microsecond();
    (utc.unix_micros() == local.unix_micros() - micros(after))
        .then(|| clocks_go_back - first_pass.as_microsecond())
}

fn micros(offset: Offset) -> i64 {
    i64::from(offset.seconds()) * SECOND
}

fn offset_at(zone: &jiff::tz::TimeZone, local: DateTime) -> Option<AmbiguousOffset> {
    let as_if_utc = jiff::Timestamp::from_microsecond(local.unix_micros()).ok()?;
    Some(zone.to_ambiguous_timestamp(Offset::UTC.to_datetime(as_if_utc)).offset())
}

/// `+hh:mm`, from -13:59 to +14:00.
pub(super) fn parse_offset(text: &str) -> Option<i64> {
    let (sign, unsigned) = text.split_at_checked(1)?;
    let (hours, minutes) = unsigned.split_once(':')?;
    let number = |digits: &str| digits.parse::<u8>().ok().filter(|_| !digits.starts_with('+')).map(i64::from);
    let magnitude = number(hours)? * HOUR + number(minutes).filter(|&minutes| minutes < 60)? * MINUTE;
    match sign {
        "+" if magnitude <= 14 * HOUR => Some(magnitude),
        "-" if magnitude < 14 * HOUR => Some(-magnitude),
        _ => None,
    }
}

impl fmt::Display for TimeZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::System => f.write_str("SYSTEM"),
            Self::Fixed(east) => {
                let minutes = east.abs() / MINUTE;
                write!(f, "{}{:02}:{:02}", if *east < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
            }
            Self::Named(zone) => f.write_str(zone.iana_name().unwrap_or("UTC")),
        }
    }
}
