//! A time of day, or a signed length of time.

use super::{HOUR, MINUTE, SECOND, two_digits};
use crate::dialect::{Quirk, Rules};
use crate::value::{DataType, Decimal};

/// Microseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(i64);

/// The microseconds in the last fractional digit that `fsp` keeps.
#[inline]
fn unit(fsp: u8) -> i64 {
    10i64.pow(DataType::MAX_FSP.saturating_sub(fsp).into())
}

impl Time {
    pub const ZERO: Self = Self(0);

    #[inline]
    pub const fn new(hours: u32, minutes: u32, seconds: u32, micros: u32) -> Self {
        Self(hours as i64 * HOUR + minutes as i64 * MINUTE + seconds as i64 * SECOND + micros as i64)
    }

    /// The nearest value that the TIME type has.
    pub fn clamped(self, rules: &Rules) -> Self {
        let last = Self::new(838, 59, 59, if rules.has(Quirk::LAST_TIME_HAS_FRACTION) { 999_999 } else { 0 });
        Self(self.0.clamp(-last.0, last.0))
    }

    /// Signed microseconds.
    #[inline]
    pub fn packed(self) -> i64 {
        self.0
    }

    #[inline]
    pub fn from_packed(packed: i64) -> Self {
        Self(packed)
    }

    pub fn is_negative(self) -> bool {
        self.0 < 0
    }

    pub fn negated_if(self, negative: bool) -> Self {
        if negative { Self(-self.0) } else { self }
    }

    /// Of the magnitude, here and below.
    #[inline]
    pub fn hour(self) -> u32 {
        (self.0 / HOUR).unsigned_abs() as u32
    }

    #[inline]
    pub fn minute(self) -> u32 {
        (self.0 / MINUTE % 60).unsigned_abs() as u32
    }

    #[inline]
    pub fn second(self) -> u32 {
        (self.0 / SECOND % 60).unsigned_abs() as u32
    }

    #[inline]
    pub fn microsecond(self) -> u32 {
        (self.0 % SECOND).unsigned_abs() as u32
    }

    /// The fewest fractional digits that show it exactly.
    pub fn needed_fsp(self) -> u8 {
        (0..DataType::MAX_FSP).find(|&fsp| self.0 % unit(fsp) == 0).unwrap_or(DataType::MAX_FSP)
    }

    /// Drops fractional digits beyond `fsp`.
    #[inline]
    pub fn truncate(self, fsp: u8) -> Self {
        if self.0 % SECOND == 0 { self } else { Self(self.0 - self.0 % unit(fsp)) }
    }

    /// Half away from zero.
    #[inline]
    pub fn round(self, fsp: u8) -> Self {
        if self.0 % SECOND == 0 {
            self
        } else {
            Self(self.0 + self.0.signum() * (unit(fsp) / 2)).truncate(fsp)
        }
    }

    /// HHMMSS.ffffff.
    pub fn to_number(self) -> Decimal {
        let whole = i64::from(self.hour()) * 10_000 + i64::from(self.minute() * 100 + self.second());
        Decimal::new((whole * SECOND + i64::from(self.microsecond())) * self.0.signum(), DataType::MAX_FSP)
    }

    pub fn write_text(self, fsp: u8, out: &mut Vec<u8>) {
        if self.is_negative() {
            out.push(b'-');
        }
        if self.hour() >= 100 {
            out.extend_from_slice(itoa::Buffer::new().format(self.hour() / 100).as_bytes());
        }
        let [[a, b], [c, d], [e, f]] = [self.hour(), self.minute(), self.second()].map(two_digits);
        out.extend_from_slice(&[a, b, b':', c, d, b':', e, f]);
        let digits = if fsp == DataType::AUTO_FSP { self.needed_fsp() } else { fsp };
        if digits > 0 {
            let micros = self.microsecond();
            out.push(b'.');
            out.extend(
                [micros / 10_000, micros / 100, micros].into_iter().flat_map(two_digits).take(digits.into()),
            );
        }
    }
}
