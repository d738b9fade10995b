//! Exact decimals: an integer mantissa and a scale. Small mantissas stay inline and are computed in 128 bits.

mod arithmetic;
mod text;

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

pub(crate) use arithmetic::SmallDecimal;

/// `Eq` and `Ord` are numeric: 1.0 equals 1.00. `Display` prints every digit of the scale.
#[derive(Clone, Debug)]
pub(crate) struct Decimal {
    mantissa: Mantissa,
    scale: u8,
}

#[derive(Clone, Debug)]
enum Mantissa {
    Small(i64),
    /// Never a value that `Small` could hold.
    Big(Box<BigInt>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    /// Half away from zero.
    HalfUp,
    TowardZero,
    Floor,
    Ceiling,
}

/// MySQL computes in nine words of nine digits, each word wholly before or after the point.
const WORD_DIGITS: u32 = 9;
const WORKING_DIGITS: u32 = 81;

const POWERS_OF_TEN: [i64; 19] = {
    let mut powers = [1; 19];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

#[inline]
fn small_power(exponent: impl Into<u32>) -> Option<i64> {
    POWERS_OF_TEN.get(exponent.into() as usize).copied()
}

fn big_power(exponent: impl Into<u32>) -> BigInt {
    BigInt::from(10).pow(exponent.into())
}

impl Decimal {
    pub const MAX_PRECISION: u8 = 65;
    /// The most digits that an expression can hold.
    pub const MAX_DIGITS: u8 = WORKING_DIGITS as u8;
    pub const ZERO: Self = Self::new(0, 0);

    /// `mantissa` × 10^-`scale`.
    #[inline]
    pub const fn new(mantissa: i64, scale: u8) -> Self {
        Self { mantissa: Mantissa::Small(mantissa), scale }
    }

    #[inline]
    pub fn from_i128(mantissa: i128, scale: u8) -> Self {
        i64::try_from(mantissa)
            .map_or_else(|_| Self::from_big(mantissa.into(), scale), |small| Self::new(small, scale))
    }

    fn from_big(mantissa: BigInt, scale: u8) -> Self {
        match mantissa.to_i64() {
            Some(small) => Self::new(small, scale),
            None => Self { mantissa: Mantissa::Big(Box::new(mantissa)), scale },
        }
    }

    /// The value of `DECIMAL(precision, scale)` that is furthest from zero.
    pub fn extreme(precision: u8, scale: u8, negative: bool) -> Self {
        let nines: BigInt = big_power(precision) - 1;
        Self::from_big(if negative { -nines } else { nines }, scale)
    }

    #[inline]
    pub fn scale(&self) -> u8 {
        self.scale
    }

    /// Digits in all, at least the scale and at least 1.
    pub fn precision(&self) -> u8 {
        (self.mantissa_digits() as u8).max(self.scale)
    }

    fn mantissa_digits(&self) -> u32 {
        match &self.mantissa {
            Mantissa::Small(small) => small.unsigned_abs().checked_ilog10().unwrap_or(0) + 1,
            Mantissa::Big(big) => big.magnitude().to_string().len() as u32,
        }
    }

    /// Whether the mantissa has at most `precision` digits.
    #[inline]
    pub fn fits(&self, precision: u8) -> bool {
        match &self.mantissa {
            Mantissa::Small(small) => {
                small_power(precision).is_none_or(|limit| small.unsigned_abs() < limit as u64)
            }
            Mantissa::Big(big) => big.magnitude() < big_power(precision).magnitude(),
        }
    }

    /// The mantissa at `scale`, if that is exact and fits. It always does for a value of a column of at
    /// most 18 digits.
    #[inline]
    pub fn mantissa_at(&self, scale: u8) -> Option<i64> {
        if scale == self.scale {
            return self.small();
        }
        Some(self.round(scale.into(), Rounding::TowardZero)).filter(|rescaled| rescaled == self)?.small()
    }

    /// The same value at a scale no less than its own, if the mantissa stays small.
    #[inline]
    pub(super) fn widened(&self, scale: u8) -> Option<Self> {
        Some(Self::new(self.small()?.checked_mul(small_power(scale.checked_sub(self.scale)?)?)?, scale))
    }

    #[inline]
    fn small(&self) -> Option<i64> {
        match self.mantissa {
            Mantissa::Small(small) => Some(small),
            Mantissa::Big(_) => None,
        }
    }

    /// The mantissa at a scale no less than its own.
    fn big_at(&self, scale: u8) -> BigInt {
        let factor = big_power(scale - self.scale);
        match &self.mantissa {
            Mantissa::Small(small) => factor * *small,
            Mantissa::Big(big) => factor * &**big,
        }
    }

    /// As `big_at`, where it is cheap. Two results can be added without overflow.
    #[inline]
    fn wide_at(&self, scale: u8) -> Option<i128> {
        Some(i128::from(self.small()?) * i128::from(small_power(scale - self.scale)?))
    }

    /// Appends any decimal, scale included, for `from_bytes` (which needs exactly these bytes).
    pub fn write_bytes(&self, out: &mut Vec<u8>) {
        out.push(self.scale);
        match &self.mantissa {
            Mantissa::Small(small) => out.extend_from_slice(&small.to_le_bytes()),
            Mantissa::Big(big) => out.extend_from_slice(&big.to_signed_bytes_le()),
        }
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let (scale, mantissa) = (bytes[0], &bytes[1..]);
        match mantissa.try_into() {
            Ok(small) => Self::new(i64::from_le_bytes(small), scale),
            Err(_) => Self::from_big(BigInt::from_signed_bytes_le(mantissa), scale),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.small() == Some(0)
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.mantissa {
            Mantissa::Small(small) => *small < 0,
            Mantissa::Big(big) => big.is_negative(),
        }
    }

    #[inline]
    pub fn to_f64(&self) -> f64 {
        match (self.small(), small_power(self.scale)) {
            // Both are exact as doubles, so their quotient is correctly rounded.
            (Some(small), Some(power)) if small.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
                small as f64 / power as f64
            }
            _ => self.to_string().parse().unwrap_or_default(),
        }
    }

    /// Saturates.
    pub fn to_i128(&self, rounding: Rounding) -> i128 {
        match self.round(0, rounding).mantissa {
            Mantissa::Small(small) => small.into(),
            Mantissa::Big(big) => {
                big.to_i128().unwrap_or(if big.is_negative() { i128::MIN } else { i128::MAX })
            }
        }
    }
}

impl From<i64> for Decimal {
    #[inline]
    fn from(value: i64) -> Self {
        Self::new(value, 0)
    }
}

impl From<u64> for Decimal {
    #[inline]
    fn from(value: u64) -> Self {
        Self::from_i128(value.into(), 0)
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let scale = self.scale.max(other.scale);
        match (self.wide_at(scale), other.wide_at(scale)) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.big_at(scale).cmp(&other.big_at(scale)),
        }
    }
}

impl PartialOrd for Decimal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}
