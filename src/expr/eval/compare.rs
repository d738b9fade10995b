//! The order of two values in a comparison's mode.

use std::cmp::Ordering;

use super::arithmetic::{decimal_of, double_of};
use crate::expr::CompareAs;
use crate::value::{self, Collation, DataType, Datum, key};

impl CompareAs {
    /// `None` if either is NULL.
    #[inline(always)]
    pub fn compare(self, left: &Datum, right: &Datum) -> Option<Ordering> {
        match (self, left, right) {
            (Self::Exact, Datum::Int(left), Datum::Int(right)) => Some(left.cmp(right)),
            (Self::Exact, &Datum::UInt(left), &Datum::Int(right)) => {
                Some(i128::from(left).cmp(&right.into()))
            }
            _ => self.compare_any(left, right),
        }
    }

    #[inline(never)]
    fn compare_any(self, left: &Datum, right: &Datum) -> Option<Ordering> {
        Some(match (self, left, right) {
            (_, Datum::Null, _) | (_, _, Datum::Null) => return None,
            (Self::Text(collation), Datum::Text(left), Datum::Text(right)) => collation.compare(left, right),
            (Self::Double, ..) => compare_doubles(double_of(left), double_of(right)),
            (Self::Bytes, ..) => left.as_bytes().cmp(&right.as_bytes()),
            _ => value::compare(left, right, Collation::BINARY),
        })
    }

    /// Appends bytes that are equal for two values exactly if they compare equal, for hashing.
    pub fn write_key(self, value: &Datum, out: &mut Vec<u8>) {
        let mut write = |value: &Datum, ty: &DataType| key::write_any(value, ty, out);
        match (self, value) {
            (_, Datum::Null) => write(value, &DataType::Null),
            (Self::Exact, Datum::Int(whole)) => write_whole(*whole, out),
            (Self::Exact, _) => {
                let number = decimal_of(value);
                match number.mantissa_at(0) {
                    Some(whole) => write_whole(whole, out),
                    None => {
                        out.push(FRACTION);
                        key::write_any(&Datum::Decimal(number), &DataType::AnyDecimal, out);
                    }
                }
            }
            (Self::Double, _) => write(&Datum::Double(double_of(value)), &DataType::DOUBLE),
            (Self::Text(collation), _) => write(value, &DataType::longtext(collation)),
            (Self::Bytes, _) => {
                write(&Datum::Bytes(value.as_bytes().unwrap_or_default().into()), &DataType::LONGBLOB)
            }
            (Self::DateTime, Datum::Date(date)) => self.write_key(&Datum::DateTime(date.midnight()), out),
            (Self::DateTime, _) => write(value, &DataType::DateTime { fsp: DataType::MAX_FSP }),
            (Self::Time, _) => write(value, &DataType::Time { fsp: DataType::MAX_FSP }),
            (Self::Json, _) => write(value, &DataType::Json),
        }
    }
}

/// The first byte of an exact number's key: one that fits an `i64`, and any other. NULL's is lower.
const WHOLE: u8 = 0xFE;
const FRACTION: u8 = 0xFF;

#[inline]
fn write_whole(value: i64, out: &mut Vec<u8>) {
    out.push(WHOLE);
    out.extend_from_slice(&value.to_be_bytes());
}

/// NaN, which only CockroachDB has, equals itself and is less than any number.
fn compare_doubles(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or_else(|| right.is_nan().cmp(&left.is_nan()))
}
