//! Assignment to numeric columns.

use super::Assignment;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::value::number::{Number, big_endian};
use crate::value::number_text::{Extent, NumberText};
use crate::value::temporal::read_datetime;
use crate::value::{DataType, Date, Datum, Decimal, Rounding, to_bytes, to_int};

impl Assignment<'_> {
    pub(super) fn integer(&mut self, value: &Datum) -> Result<Datum<'static>> {
        let number = Number::of(value, self.from);
        let (least, most) = self.to.integer_range().unwrap_or(0..=0).into_inner();
        let whole = match value {
            Datum::Time(_) | Datum::DateTime(_) => to_int(value, self.from, self.cx)?,
            _ if least == 0 => number.to_unsigned(),
            _ => number.to_i128(),
        };
        if (least..=most).contains(&whole) {
            self.check_spelling(&number, value, "integer")?;
        } else {
            self.out_of_range(value, || format!("is outside {least} to {most}"))?;
        }
        Ok(Datum::integer(whole.clamp(least, most), self.to.is_unsigned()))
    }

    pub(super) fn decimal(
        &mut self,
        value: &Datum,
        precision: u8,
        scale: u8,
        unsigned: bool,
    ) -> Result<Datum<'static>> {
        let number = Number::of(value, self.from);
        let (exact, overflowed) =
            number.to_decimal().map_or_else(|largest| (largest, true), |exact| (exact, false));
        if !overflowed {
            self.check_spelling(&number, value, "decimal")?;
        }
        let rounded = exact.round(scale.into(), Rounding::HalfUp);
        if unsigned && exact.is_negative() {
            self.out_of_range(value, || "is negative".to_owned())?;
            return Ok(self.to.zero_value());
        }
        if overflowed || !rounded.fits(precision) {
            self.out_of_range(value, || {
                format!("needs more than {} digits before the point", precision - scale)
            })?;
            return Ok(Datum::Decimal(Decimal::extreme(precision, scale, exact.is_negative())));
        }
        // A number as small as 1e-100 is lost before it is rounded.
        let underflows = exact.is_zero() && !matches!(number, Number::Decimal(_)) && number.to_f64() != 0.0;
        if exact.scale() > scale && rounded != exact || underflows {
            self.cx.note(self.place.truncated());
        }
        Ok(Datum::Decimal(rounded))
    }

    pub(super) fn double(&mut self, value: &Datum, digits: Option<(u8, u8)>) -> Result<Datum<'static>> {
        let number = Number::of(value, self.from);
        let is_single = matches!(self.to, DataType::Float { .. });
        let mut double = number.to_f64();
        let mut most = if is_single { f32::MAX.into() } else { f64::MAX };
        if double.is_finite() {
            self.check_spelling(&number, value, "double")?;
        }
        let is_wrongly_negative = self.to.is_unsigned() && double < 0.0;
        if let Some((precision, scale)) = digits {
            let unit = 10f64.powi(scale.into());
            most = most.min(10f64.powi(i32::from(precision) - i32::from(scale)) - 1.0 / unit);
            if double.is_finite() {
                double = double.floor() + ((double - double.floor()) * unit).round_ties_even() / unit;
            }
        }
        let least = if self.to.is_unsigned() { 0.0 } else { -most };
        if is_wrongly_negative || !(least..=most).contains(&double) {
            self.out_of_range(value, || format!("is outside {least:e} to {most:e}"))?;
            double = double.clamp(least, most);
        }
        // Adding zero drops the sign of a negative zero.
        Ok(Datum::Double(if is_single { (double as f32).into() } else { double } + 0.0))
    }

    /// A string gives its bytes, not the number that it spells; so does the text of a date or a time.
    pub(super) fn bit(&mut self, value: &Datum, bits: u8) -> Result<Datum<'static>> {
        let is_string = self.from.is_temporal()
            || value.as_bytes().is_some() && !matches!(self.from, DataType::Enum(_) | DataType::Set(_));
        let whole = match Number::of(value, self.from) {
            _ if is_string => big_endian(&to_bytes(value.borrowed(), self.from)),
            Number::Integer(whole) => (whole as u64).into(),
            Number::Double(double) => (double as i64 as u64).into(),
            number => number.to_unsigned(),
        };
        let most = u64::MAX >> (64 - bits);
        if !(0..=most.into()).contains(&whole) {
            let is_bit_string = u64::try_from(whole).is_ok() || is_string;
            let cause = if self.cx.is_strict() && is_bit_string {
                self.place.too_long()
            } else {
                self.place.out_of_range()
            };
            self.warn(cause, value, || format!("needs more than {bits} bits"))?;
        }
        Ok(Datum::UInt(whole.clamp(0, most.into()) as u64))
    }

    pub(super) fn year(&mut self, value: &Datum) -> Result<Datum<'static>> {
        let takes_dates = !self.cx.rules.has(Quirk::STRICT_DATE_LITERALS);
        let number = match value {
            Datum::Time(_) if !takes_dates => Number::Integer(0),
            Datum::Time(_) => Number::Integer(
                read_datetime(value, self.cx).map_or(0, |today| today.value.date().year().into()),
            ),
            Datum::Date(date) => Number::Integer(date.year().into()),
            Datum::DateTime(moment) => Number::Integer(moment.date().year().into()),
            _ => Number::of(value, self.from),
        };
        let Some(year) = year_of(&number) else {
            self.out_of_range(value, || "is outside 1901 to 2155".to_owned())?;
            return Ok(Datum::Int(0));
        };
        self.check_spelling(&number, value, "integer")?;
        if matches!(value, Datum::Date(_) | Datum::DateTime(_) | Datum::Time(_)) && !takes_dates {
            self.refuse(self.place.truncated(), value, "is a date or a time, not a year")?;
        }
        Ok(Datum::Int(year))
    }

    fn out_of_range(&mut self, value: &Datum, why: impl FnOnce() -> String) -> Result<()> {
        self.warn(self.place.out_of_range(), value, why)
    }

    /// Reports a string that is not wholly a number.
    #[inline]
    fn check_spelling(&mut self, number: &Number, value: &Datum, kind: &str) -> Result<()> {
        match number {
            Number::Text(text) => self.check_extent(NumberText::scan(text).extent(), value, kind),
            _ => Ok(()),
        }
    }

    fn check_extent(&mut self, extent: Extent, value: &Datum, kind: &str) -> Result<()> {
        if matches!(value, Datum::Json(_)) && extent != Extent::All {
            let cause = self.place.invalid_json_cast(&kind.to_uppercase());
            return self.warn(cause, value, || "is not a number".to_owned());
        }
        let is_uniform = self.cx.rules.has(Quirk::UNIFORM_NUMBER_STRINGS);
        let is_incorrect = match (extent, if is_uniform { "integer" } else { kind }) {
            (Extent::All, _) => return Ok(()),
            (Extent::Padded, _) if !is_uniform => return Ok(()),
            (Extent::Prefix, "decimal") if self.cx.is_strict() => true,
            (Extent::Padded, _) | (Extent::Prefix, "decimal") => {
                self.cx.note(self.place.truncated());
                return Ok(());
            }
            (Extent::Prefix, _) | (Extent::Nothing, "double") => false,
            (Extent::Nothing, _) => true,
        };
        let cause = if is_incorrect {
            self.place.incorrect(kind, &self.display(value), self.cx)
        } else {
            self.place.truncated()
        };
        self.warn(cause, value, || "is not a number".to_owned())
    }
}

/// The number 0 and the string '0000' are the year 0000; the string '0' is 2000.
pub(in crate::value) fn year_of(number: &Number) -> Option<i64> {
    let is_short_string = matches!(number, Number::Text(text) if text.len() != 4 && NumberText::scan(text).extent() != Extent::Nothing);
    match number.to_unsigned() {
        0 if !is_short_string => Some(0),
        short @ 0..100 => Some(Date::full_year(short as u32).into()),
        year @ 1901..=2155 => Some(year as i64),
        _ => None,
    }
}
