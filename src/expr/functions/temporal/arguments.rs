//! How these functions read their arguments: any value may stand for a date or a time.

use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::ExprKind;
use crate::expr::functions::{Binding, Call};
use crate::syntax::ast::TimeUnit;
use crate::value::errors::{incorrect_value, truncated_value};
use crate::value::temporal::{SECOND, read_datetime, read_time};
use crate::value::{self, Class, DataType, Date, DateTime, Datum, Decimal, Rounding, SqlMode, Time};

/// The unit of an INTERVAL or EXTRACT, which the binder passes as the last argument.
pub(super) fn unit_of(argument: Option<&Datum>) -> TimeUnit {
    let index = argument.and_then(Datum::as_integer).unwrap_or(0);
    TimeUnit::ALL.get(index as usize).map_or(TimeUnit::Day, |(unit, _)| *unit)
}

/// Saturates.
pub(super) fn seconds_as_micros(seconds: &Decimal, rounding: Rounding) -> i64 {
    let saturated = if seconds.is_negative() { -i64::MAX } else { i64::MAX };
    seconds.round(DataType::MAX_FSP.into(), rounding).mantissa_at(DataType::MAX_FSP).unwrap_or(saturated)
}

/// A count of seconds, of the type that `seconds_type` gave.
pub(super) fn seconds_datum(micros: i64, ty: &DataType) -> Datum<'static> {
    match ty {
        DataType::Decimal { scale, .. } => Datum::Decimal(
            Decimal::new(micros, DataType::MAX_FSP).round((*scale).into(), Rounding::TowardZero),
        ),
        _ => Datum::Int(micros / SECOND),
    }
}

pub(super) fn seconds_type(fsp: u8) -> DataType {
    if fsp == 0 { DataType::BIGINT } else { DataType::decimal(12 + fsp, fsp) }
}

impl Binding<'_> {
    /// The fractional digits of an argument that is a count of seconds.
    pub(super) fn seconds_fsp(&self, index: usize) -> u8 {
        self.ty(index).scale().unwrap_or(DataType::MAX_FSP).min(DataType::MAX_FSP)
    }

    /// The fractional digits of an argument that is a date or a time: those written, in a constant string.
    pub(in crate::expr::functions) fn temporal_fsp(&self, index: usize) -> u8 {
        let written = || {
            let (text, cx) = (self.constant(index)?, &self.env.values);
            let as_datetime = read_datetime(text, cx).ok().filter(|reading| !reading.has_junk);
            as_datetime.map(|reading| reading.fsp()).or(read_time(text, cx).ok().map(|reading| reading.fsp()))
        };
        self.ty(index).is_string().then(written).flatten().unwrap_or_else(|| self.seconds_fsp(index))
    }

    pub(super) fn is_dated(&self, index: usize) -> bool {
        matches!(self.ty(index).class(), Class::Date | Class::DateTime)
    }
}

impl Call<'_, '_> {
    /// The statement's moment on the session's clock.
    pub(super) fn local_now(&mut self) -> DateTime {
        let utc = DateTime::from_unix_micros(self.env.statement_time()).unwrap_or(DateTime::ZERO);
        self.env.values.time_zone.to_local(utc)
    }

    /// Its month or day may be zero. `None` comes with a warning, here and below.
    #[inline]
    pub(super) fn moment(&mut self, index: usize) -> Result<Option<DateTime>> {
        let mut mode = self.env.values.sql_mode - SqlMode::NO_ZERO_IN_DATE;
        if self.env.rules().has(Quirk::LENIENT_DATES) {
            mode -= SqlMode::NO_ZERO_DATE;
        }
        self.moment_under(mode, index)
    }

    #[inline]
    pub(super) fn moment_under(&mut self, mode: SqlMode, index: usize) -> Result<Option<DateTime>> {
        match self.args[index] {
            Datum::Date(date) => Ok(Some(date.midnight())),
            Datum::DateTime(moment) => Ok(Some(moment)),
            Datum::Time(time) => Ok(self.local_now().with_time(time)),
            ref other => value::to_datetime(other, &self.exprs[index].ty, mode, &mut self.env.values),
        }
    }

    #[inline]
    pub(super) fn complete_moment(&mut self, index: usize) -> Result<Option<DateTime>> {
        let mode = self.env.values.sql_mode | SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE;
        match self.moment(index)? {
            // A zero date from a column gives no warning.
            Some(moment) if self.arg_type(index).is_temporal() => {
                Ok((!moment.date().has_zero_part()).then_some(moment))
            }
            Some(moment) if !moment.is_allowed(mode) => {
                let shown = value::display(&self.args[index], self.arg_type(index));
                self.context().warn(incorrect_value("datetime", &shown)).map(|()| None)
            }
            moment => Ok(moment),
        }
    }

    /// STR_TO_DATE can give the 31st of February, which only some functions refuse. A stored one passes.
    pub(super) fn is_on_calendar(&self, index: usize, moment: &DateTime) -> bool {
        matches!(self.exprs[index].kind, ExprKind::Slot(_)) || moment.is_allowed(self.env.values.sql_mode)
    }

    pub(super) fn complete_date(&mut self, index: usize) -> Result<Option<Date>> {
        Ok(self.complete_moment(index)?.map(DateTime::date))
    }

    pub(super) fn duration(&mut self, index: usize) -> Result<Option<Time>> {
        value::to_time(&self.args[index], &self.exprs[index].ty, &mut self.env.values)
    }

    /// An argument that is a count of seconds; saturates.
    pub(super) fn micros(&mut self, index: usize) -> Result<i64> {
        let seconds = value::to_decimal(&self.args[index], &self.exprs[index].ty, &mut self.env.values)?;
        let rounds = self.env.values.rounds_fractional_seconds();
        Ok(seconds_as_micros(&seconds, if rounds { Rounding::HalfUp } else { Rounding::TowardZero }))
    }

    /// Whether an argument has a date, where it could be either a datetime or a time.
    pub(super) fn has_date(&self, index: usize) -> bool {
        read_time(&self.args[index], &self.env.values).is_ok_and(|reading| reading.has_both_parts)
    }

    /// The fractional digits of the result type.
    pub(super) fn fsp(&self) -> u8 {
        self.ty.scale().unwrap_or(DataType::MAX_FSP)
    }

    /// A TIME result, clamped to its range with a warning.
    pub(super) fn time_result(&mut self, time: Time) -> Result<Time> {
        let clamped = time.clamped(self.env.rules());
        if clamped != time {
            let shown = value::display(&Datum::Time(time), self.ty);
            self.context().warn(truncated_value("time", &shown))?;
        }
        Ok(clamped.truncate(self.fsp()))
    }

    /// A date or a time as the result, which is a string if its arguments were. That has six fractional digits
    /// or none, unless `fsp` says how many.
    pub(super) fn temporal_result(&self, result: Datum<'static>, fsp: Option<u8>) -> Datum<'static> {
        if !self.ty.is_string() {
            return result;
        }
        let needed = DataType::of(&result, self.env.connection_collation).scale().unwrap_or(0);
        let fsp = fsp.unwrap_or(if needed == 0 { 0 } else { DataType::MAX_FSP });
        self.string_result(value::to_text(result, &DataType::Time { fsp }).into_owned())
    }

    pub(super) fn string_result(&self, text: String) -> Datum<'static> {
        if self.ty.class() == Class::Bytes {
            Datum::Bytes(text.into_bytes().into())
        } else {
            Datum::text(text)
        }
    }
}
