//! Assignment to date and time columns.

use super::Assignment;
use crate::dialect::Quirk;
use crate::error::{Error, Level, Result};
use crate::value::temporal::{Fault, Reading, odd_delimiter, read_datetime, read_time};
use crate::value::{DataType, Date, DateTime, Datum, SqlMode, Time};

impl Assignment<'_> {
    pub(super) fn date(&mut self, value: &Datum) -> Result<Date> {
        let Some(reading) = self.read_moment(value, 0, self.cx.sql_mode)? else { return Ok(Date::ZERO) };
        if reading.has_both_parts && reading.value.time() != Time::ZERO && !reading.has_junk {
            self.note_lost_part(value);
        }
        Ok(reading.value.date())
    }

    pub(super) fn datetime(&mut self, value: &Datum, fsp: u8) -> Result<DateTime> {
        let reading = self.read_moment(value, fsp, self.cx.sql_mode)?;
        Ok(reading.map_or(DateTime::ZERO, |reading| reading.value.wall_clock().truncate(fsp)))
    }

    pub(super) fn timestamp(&mut self, value: &Datum, fsp: u8) -> Result<DateTime> {
        let mode = (self.cx.sql_mode | SqlMode::NO_ZERO_IN_DATE) - SqlMode::ALLOW_INVALID_DATES;
        let local =
            self.read_moment(value, fsp, mode)?.map_or(DateTime::ZERO, |reading| reading.value.truncate(fsp));
        if local == DateTime::ZERO {
            return Ok(local);
        }
        let utc = self.cx.time_zone.to_utc(local);
        if !utc.is_timestamp() {
            let why = "is outside 1970-01-01 00:00:01 to 2038-01-19 03:14:07 UTC";
            self.refuse(self.place.out_of_range(), value, why)?;
            return Ok(DateTime::ZERO);
        }
        if self.cx.time_zone.skips(local) {
            self.refuse(self.place.invalid_timestamp(), value, "falls in an hour that the clocks skip")?;
        }
        Ok(utc)
    }

    pub(super) fn time(&mut self, value: &Datum, fsp: u8) -> Result<Time> {
        if value.as_str().is_some_and(|text| text.trim().is_empty())
            && !self.cx.rules.has(Quirk::LENIENT_DATES)
            && !self.cx.rules.values.strict_types
        {
            return Ok(Time::ZERO);
        }
        let reading = match read_time(value, self.cx) {
            Ok(reading) => reading,
            Err(fault) => return self.refuse_fault(fault, value, "is not a time").map(|()| Time::ZERO),
        };
        let fitted = self.cx.fit_time(reading.value, fsp);
        let clamped = fitted.clamped(self.cx.rules);
        if reading.has_junk {
            self.refuse(self.place.truncated(), value, "has something after the time")?;
        }
        if clamped != fitted {
            self.refuse(self.place.out_of_range(), value, "is outside -838:59:59 to 838:59:59")?;
        } else if reading.has_both_parts
            && !reading.has_junk
            && (value.as_bytes().is_some() || self.cx.rules.has(Quirk::NOTES_LOST_FRACTIONS))
        {
            self.note_lost_part(value);
        }
        Ok(clamped.truncate(fsp))
    }

    /// Reads a value as a date and time, and reports what is wrong with it. Rounds it to `fsp` digits if the
    /// server would. `None` if the column is to get the zero date.
    #[inline]
    fn read_moment(&mut self, value: &Datum, fsp: u8, mode: SqlMode) -> Result<Option<Reading<DateTime>>> {
        let mut reading = match read_datetime(value, self.cx) {
            Ok(reading) => reading,
            Err(fault) => {
                return self
                    .refuse_fault(fault, value, "is not a date in the order year, month, day")
                    .map(|()| None);
            }
        };
        if !reading.value.is_allowed(mode) {
            return self.refuse_date(reading.value, value).map(|()| None);
        }
        if reading.has_junk {
            self.refuse(self.place.truncated(), value, "has something after the date and time")?;
        } else if self.cx.rules.has(Quirk::NOTES_LOST_FRACTIONS) && self.loses_only_fraction(&reading) {
            self.cx.note(self.place.truncated());
        }
        if reading.is_irregular
            && !self.cx.rules.has(Quirk::NO_DATE_DELIMITER_WARNING)
            && let Some(text) = value.as_str()
            && let Some(delimiter) = odd_delimiter(text)
        {
            self.cx.warnings.push(Level::Warning, self.place.deprecated_delimiter(text, delimiter));
        }
        // MariaDB rounds only under TIME_ROUND_FRACTIONAL, and even then never rounds a DATE up to the next
        // day.
        let may_round = *self.to != DataType::Date || self.cx.rules.values.rounds_fractional_seconds;
        if reading.value.time().microsecond() != 0 && self.cx.rounds_fractional_seconds() && may_round {
            let Some(rounded) = self.cx.fit_datetime(reading.value, fsp) else {
                return self.refuse(self.place.out_of_range(), value, "rounds to no date").map(|()| None);
            };
            reading.value = rounded;
        }
        Ok(Some(reading))
    }

    /// Whether fractional seconds are all that is lost. A DATE that loses its time of day gets a note for
    /// that instead.
    fn loses_only_fraction(&self, reading: &Reading<DateTime>) -> bool {
        let loses_time = *self.to == DataType::Date && reading.value.time() != Time::ZERO;
        !loses_time
            && (reading.has_stray_fraction
                || (reading.has_both_parts && reading.digits > DataType::MAX_FSP.into()))
    }

    fn refuse_date(&mut self, moment: DateTime, value: &Datum) -> Result<()> {
        if moment == DateTime::ZERO {
            let why = "is the zero date, which NO_ZERO_DATE in sql_mode forbids";
            return match self.to {
                DataType::Timestamp { .. } => self.refuse_fault(Fault::OutOfRange, value, why),
                _ => self.refuse(self.place.out_of_range(), value, why),
            };
        }
        let why = if moment.date().has_zero_part() {
            "has a zero month or day"
        } else {
            "is a day that its month doesn't have"
        };
        self.refuse_fault(Fault::OutOfRange, value, why)
    }

    fn refuse_fault(&mut self, fault: Fault, value: &Datum, why: &str) -> Result<()> {
        let is_range = fault == Fault::OutOfRange && !self.cx.rules.has(Quirk::BAD_DATES_ARE_TRUNCATED);
        self.refuse(if is_range { self.place.out_of_range() } else { self.place.truncated() }, value, why)
    }

    /// In a strict write every fault is error 1292; otherwise it is `warning`.
    pub(super) fn refuse(&mut self, warning: Error, value: &Datum, why: &str) -> Result<()> {
        let cause = if self.cx.is_strict() { self.incorrect(value) } else { warning };
        self.warn(cause, value, || why.to_owned())
    }

    #[cold]
    fn note_lost_part(&mut self, value: &Datum) {
        let is_reworded = self.cx.is_strict() && !self.cx.rules.has(Quirk::BAD_DATES_ARE_TRUNCATED);
        self.cx.note(if is_reworded { self.incorrect(value) } else { self.place.truncated() });
    }

    fn incorrect(&self, value: &Datum) -> Error {
        let kind = match self.to {
            DataType::Date => "date",
            DataType::Time { .. } => "time",
            _ => "datetime",
        };
        self.place.unreadable(kind, &self.display(value), self.cx)
    }
}
