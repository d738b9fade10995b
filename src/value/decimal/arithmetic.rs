//! Rounding and arithmetic, with the digits that MySQL keeps.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::{Decimal, Mantissa, Rounding, WORD_DIGITS, WORKING_DIGITS, big_power, small_power};

/// `value / divisor` for a positive divisor of at most half the type's range.
#[inline]
fn divide<T: Integer + Signed + Clone>(value: &T, divisor: &T, rounding: Rounding) -> T {
    let (quotient, remainder) = value.div_rem(divisor);
    let away_from_zero = match rounding {
        Rounding::HalfUp => remainder.abs() + remainder.abs() >= *divisor,
        Rounding::TowardZero => false,
        Rounding::Floor => remainder.is_negative(),
        Rounding::Ceiling => remainder.is_positive(),
    };
    if away_from_zero { quotient + remainder.signum() } else { quotient }
}

/// A decimal whose mantissa fits 64 bits, as nearly all do. Its operations give what those of [`Decimal`]
/// would, or `None` where only those can.
#[derive(Clone, Copy)]
pub(crate) struct SmallDecimal {
    pub mantissa: i64,
    pub scale: u8,
}

impl SmallDecimal {
    /// Both mantissas at the greater scale, and that scale.
    #[inline]
    fn aligned(self, other: Self) -> Option<(i64, i64, u8)> {
        let scale = self.scale.max(other.scale);
        let at_scale = |number: Self| number.mantissa.checked_mul(small_power(scale - number.scale)?);
        Some((at_scale(self)?, at_scale(other)?, scale))
    }

    #[inline]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let (left, right, scale) = self.aligned(other)?;
        Some(Self { mantissa: left.checked_add(right)?, scale })
    }

    #[inline]
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        let (left, right, scale) = self.aligned(other)?;
        Some(Self { mantissa: left.checked_sub(right)?, scale })
    }

    #[inline]
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let scale =
            self.scale.checked_add(other.scale).filter(|&scale| u32::from(scale) <= WORKING_DIGITS / 2)?;
        Some(Self { mantissa: self.mantissa.checked_mul(other.mantissa)?, scale })
    }
}

impl Decimal {
    #[inline]
    pub fn as_small(&self) -> Option<SmallDecimal> {
        Some(SmallDecimal { mantissa: self.small()?, scale: self.scale })
    }

    /// To exactly `max(scale, 0)` fractional digits; a negative scale rounds to tens, hundreds…
    pub fn round(&self, scale: i32, rounding: Rounding) -> Self {
        let limit = WORKING_DIGITS as i32 + 1;
        let scale = scale.clamp(-limit, limit);
        let kept = scale.max(0) as u8;
        if scale >= self.scale.into() {
            return match self.wide_at(kept) {
                Some(wide) => Self::from_i128(wide, kept),
                None => Self::from_big(self.big_at(kept), kept),
            };
        }
        let dropped = (i32::from(self.scale) - scale).unsigned_abs();
        let zeros = scale.min(0).unsigned_abs();
        if let (Some(small), Some(divisor), Some(factor)) =
            (self.small(), small_power(dropped), small_power(zeros))
        {
            return Self::from_i128(
                i128::from(divide(&small, &divisor, rounding)) * i128::from(factor),
                kept,
            );
        }
        Self::from_big(
            divide(&self.big_at(self.scale), &big_power(dropped), rounding) * big_power(zeros),
            kept,
        )
    }

    pub fn negated(&self) -> Self {
        match &self.mantissa {
            Mantissa::Small(small) => Self::from_i128(-i128::from(*small), self.scale),
            Mantissa::Big(big) => Self::from_big(-&**big, self.scale),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { self.negated() } else { self.clone() }
    }

    /// `None` on overflow, here and below.
    #[inline]
    pub fn checked_add(&self, other: &Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        match (self.wide_at(scale), other.wide_at(scale)) {
            (Some(a), Some(b)) => Some(Self::from_i128(a + b, scale)),
            _ => Self::working(self.big_at(scale) + other.big_at(scale), scale.into()),
        }
    }

    #[inline]
    pub fn checked_sub(&self, other: &Self) -> Option<Self> {
        self.checked_add(&other.negated())
    }

    #[inline]
    pub fn checked_mul(&self, other: &Self) -> Option<Self> {
        let scale = u32::from(self.scale) + u32::from(other.scale);
        match (self.small(), other.small()) {
            (Some(a), Some(b)) if scale <= WORKING_DIGITS / 2 => {
                Some(Self::from_i128(i128::from(a) * i128::from(b), scale as u8))
            }
            _ => Self::working(self.big_at(self.scale) * other.big_at(other.scale), scale),
        }
    }

    /// MySQL's `/`, with its hidden extra digits: `increment` is div_precision_increment. Also `None` for
    /// a zero divisor.
    pub fn checked_div(&self, other: &Self, increment: u8) -> Option<Self> {
        if other.is_zero() {
            return None;
        }
        let (own, others) = (u32::from(self.scale), u32::from(other.scale));
        let in_words = |digits: u32| digits.next_multiple_of(WORD_DIGITS);
        let scale = in_words(own + others + u32::from(increment)).max(in_words(own) + in_words(others));
        let shift = scale + others - own;
        let shifted =
            self.small().and_then(|small| i128::from(small).checked_mul(10i128.checked_pow(shift)?));
        match (shifted, other.small()) {
            (Some(a), Some(b)) if scale <= WORKING_DIGITS / 2 => {
                Some(Self::from_i128(a / i128::from(b), scale as u8))
            }
            _ => Self::working(self.big_at(self.scale) * big_power(shift) / other.big_at(other.scale), scale),
        }
    }

    /// PostgreSQL's `/`: rounded to this many significant digits, without needless trailing zeros.
    pub fn div_significant(&self, other: &Self, digits: u8) -> Option<Self> {
        if other.is_zero() {
            return None;
        }
        let shift = u32::from(digits) + other.mantissa_digits() + 1;
        let dividend = self.big_at(self.scale) * big_power(shift + u32::from(other.scale));
        let quotient = Self::working(dividend / other.big_at(other.scale), shift + u32::from(self.scale))?;
        let excess = quotient.mantissa_digits().saturating_sub(digits.into());
        let rounded = quotient.round(i32::from(quotient.scale) - excess as i32, Rounding::HalfUp);
        Some(rounded.trimmed(self.scale.saturating_sub(other.scale)))
    }

    /// Has the sign of `self`; `None` for a zero divisor.
    pub fn checked_rem(&self, other: &Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        match (self.wide_at(scale), other.wide_at(scale)) {
            _ if other.is_zero() => None,
            (Some(a), Some(b)) => Some(Self::from_i128(a % b, scale)),
            _ => Self::working(self.big_at(scale) % other.big_at(scale), scale.into()),
        }
    }

    /// Without trailing zeros beyond `least_scale`.
    pub fn trimmed(&self, least_scale: u8) -> Self {
        let mut shortened =
            (least_scale..self.scale).map(|scale| self.round(scale.into(), Rounding::TowardZero));
        shortened.find(|short| short == self).unwrap_or_else(|| self.clone())
    }

    /// Drops the fractional digits that MySQL has no room for; `None` if it has none for the whole ones.
    pub(super) fn working(mantissa: BigInt, scale: u32) -> Option<Self> {
        let whole = (mantissa.magnitude().to_string().len() as u32).saturating_sub(scale);
        let kept = WORKING_DIGITS.checked_sub(whole.max(1).next_multiple_of(WORD_DIGITS))?.min(scale);
        Some(Self::from_big(mantissa / big_power(scale - kept), kept as u8))
    }
}
