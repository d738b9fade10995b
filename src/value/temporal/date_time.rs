//! A date with a time of day.
//!
//! When the clocks go back, an hour's wall-clock times occur twice: in Berlin, 02:30 on 2021-10-31 was both 00:30
//! and 01:30 UTC. A TIMESTAMP that is read in the second pass carries a mark, as Python's `datetime.fold` does. So it
//! differs from the first 02:30, sorts after the first 02:45, and is stored again as the instant that it was.

use std::cmp::Ordering;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{DAY, Date, MINUTE, SECOND, Time};
use crate::value::{DataType, Decimal, SqlMode};

/// From the top: the mark, the packed date, and the microseconds since midnight. The mark is 0, or for a time in
/// its second pass the number of quarter hours that begin before the repeated stretch is over, counting its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DateTime(u64);

const TIME_BITS: u32 = 37;
const WALL_CLOCK_BITS: u32 = 60;
const QUARTER_HOUR: i64 = 15 * MINUTE;
/// The day number of 1970-01-01.
const UNIX_EPOCH_DAY: i64 = 719_528;

impl Date {
    #[inline]
    pub fn midnight(self) -> DateTime {
        DateTime::new(self, Time::ZERO)
    }
}

impl Ord for DateTime {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if !self.is_second_pass() && !other.is_second_pass() {
            return self.0.cmp(&other.0);
        }
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for DateTime {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl DateTime {
    pub const ZERO: Self = Self(0);

    /// `time` is a time of day.
    #[inline]
    pub fn new(date: Date, time: Time) -> Self {
        debug_assert!((0..DAY).contains(&time.packed()));
        Self(u64::from(date.packed()) << TIME_BITS | time.packed() as u64)
    }

    /// The wall-clock time alone. Ordered; fits 60 bits.
    #[inline]
    pub fn packed(self) -> u64 {
        self.0 & ((1 << WALL_CLOCK_BITS) - 1)
    }

    /// Orders by instant. A time in its second pass comes right after the last of the first pass, and only such a
    /// time needs the second number.
    #[inline]
    pub fn sort_key(self) -> (u64, Option<u64>) {
        if !self.is_second_pass() {
            return (self.0 << 1, None);
        }
        let to_end = (self.0 >> WALL_CLOCK_BITS) as i64 * QUARTER_HOUR - self.time().packed() % QUARTER_HOUR;
        (self.add_micros(to_end - 1).unwrap_or(self).packed() << 1 | 1, Some(self.packed()))
    }

    #[inline]
    pub fn is_second_pass(self) -> bool {
        self.0 >> WALL_CLOCK_BITS != 0
    }

    /// Marks it as in the second pass of a repeated stretch that lasts `remaining` microseconds more.
    pub(super) fn in_second_pass(self, remaining: i64) -> Self {
        let quarters = (self.time().packed() % QUARTER_HOUR + remaining + QUARTER_HOUR - 1) / QUARTER_HOUR;
        Self(self.packed() | (quarters.clamp(1, 15) as u64) << WALL_CLOCK_BITS)
    }

    /// Without the mark, as a DATETIME has it.
    #[inline]
    pub fn wall_clock(self) -> Self {
        Self(self.packed())
    }

    /// For a value that was made from `original` by rounding.
    #[inline]
    pub(super) fn with_mark_of(self, original: Self) -> Self {
        Self(self.0 | (original.0 ^ original.packed()))
    }

    #[inline]
    pub fn from_packed(packed: u64) -> Self {
        Self(packed)
    }

    /// The present moment in UTC.
    pub fn now() -> Self {
        let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Self::from_unix_micros(elapsed.as_micros() as i64).unwrap_or(Self::ZERO)
    }

    pub fn from_unix_micros(micros: i64) -> Option<Self> {
        let date = Date::from_day_number(micros.div_euclid(DAY) + UNIX_EPOCH_DAY)?;
        Some(Self::new(date, Time::from_packed(micros.rem_euclid(DAY))))
    }

    pub fn unix_micros(self) -> i64 {
        (self.date().day_number() - UNIX_EPOCH_DAY) * DAY + self.time().packed()
    }

    /// Whether this moment in UTC lies within the range of MySQL's TIMESTAMP.
    pub fn is_timestamp(self) -> bool {
        (1..=i64::from(i32::MAX)).contains(&(self.unix_micros() / SECOND))
    }

    #[inline]
    pub fn date(self) -> Date {
        Date::from_packed((self.packed() >> TIME_BITS) as u32)
    }

    #[inline]
    pub fn time(self) -> Time {
        Time::from_packed((self.0 & ((1 << TIME_BITS) - 1)) as i64)
    }

    #[inline]
    pub fn is_allowed(self, mode: SqlMode) -> bool {
        let date = self.date();
        if self == Self::ZERO {
            !mode.contains(SqlMode::NO_ZERO_DATE)
        } else if date.has_zero_part() && mode.contains(SqlMode::NO_ZERO_IN_DATE) {
            false
        } else {
            date.day() <= date.days_in_month() || mode.contains(SqlMode::ALLOW_INVALID_DATES)
        }
    }

    pub fn add_micros(self, micros: i64) -> Option<Self> {
        Self::from_unix_micros(self.unix_micros().checked_add(micros)?)
    }

    /// The same day at another time, which may carry into other days if this one is real.
    #[inline]
    pub fn with_time(self, time: Time) -> Option<Self> {
        if (0..DAY).contains(&time.packed()) {
            return Some(Self::new(self.date(), time));
        }
        Some(self.date()).filter(|date| date.is_real())?.midnight().add_micros(time.packed())
    }

    /// Drops fractional digits beyond `fsp`.
    #[inline]
    pub fn truncate(self, fsp: u8) -> Self {
        Self::new(self.date(), self.time().truncate(fsp)).with_mark_of(self)
    }

    /// YYYYMMDDHHMMSS.ffffff.
    pub fn to_number(self) -> Decimal {
        let date = i128::from(self.date().to_number()) * i128::from(SECOND * SECOND);
        let time = self.time().to_number().mantissa_at(DataType::MAX_FSP).unwrap_or(0);
        Decimal::from_i128(date + i128::from(time), DataType::MAX_FSP)
    }

    pub fn write_text(self, fsp: u8, out: &mut Vec<u8>) {
        self.date().write_text(out);
        out.push(b' ');
        self.time().write_text(fsp, out);
    }
}
