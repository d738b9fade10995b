//! The conversion of a value into a column. What doesn't fit is an error in a strict write; otherwise the
//! column gets the nearest value, with a warning.

mod common;
mod numbers;
mod strings;
mod structured;
mod temporals;

pub(crate) use self::common::fits_as_it_is;
use self::common::without_loss;
pub(super) use self::numbers::year_of;
use super::{Context, DataType, Datum, display, exact, literal};
use crate::error::{Error, Result};

/// The column and the statement's row (from 1), which messages name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'a> {
    pub schema: &'a str,
    pub table: &'a str,
    pub column: &'a str,
    pub row: u64,
}

/// Converts in place; NULL passes. On failure the value is unchanged.
///
/// The datum's own variant decides how it is read: `from` only adds what that can't tell (ENUM ordinals, BIT,
/// FLOAT, fsp, scale, character set), so `&DataType::Null` will do for a literal. `Bytes` from a BIT are a
/// literal such as `0x41`, which is a number to a numeric column. A `DateTime` is taken to be in the
/// session's zone, even if it is from a TIMESTAMP.
#[inline]
pub(crate) fn assign(
    value: &mut Datum,
    from: &DataType,
    to: &DataType,
    place: Place,
    cx: &mut Context,
) -> Result<()> {
    if fits_as_it_is(value, from, to) {
        return Ok(());
    }
    if let Some(converted) = without_loss(value, from, to, cx) {
        *value = converted;
        return Ok(());
    }
    Assignment { from, to, place: &place, cx }.convert(value)
}

/// Cuts a string to its column's new length, as a copy of its bytes does: the loss is error 1265, not 1406, and
/// a VARCHAR's trailing spaces count.
pub(crate) fn cut(value: &mut Datum, to: &DataType, place: Place, cx: &mut Context) -> Result<()> {
    Assignment { from: to, to, place: &place, cx }.cut(value)
}

struct Assignment<'s> {
    from: &'s DataType,
    to: &'s DataType,
    place: &'s Place<'s>,
    cx: &'s mut Context,
}

impl Assignment<'_> {
    fn convert(&mut self, value: &mut Datum) -> Result<()> {
        if self.cx.rules.values.strict_types {
            return exact::assign(value, self.from, self.to, self.place.column, self.cx);
        }
        *value = match self.to {
            DataType::Null => return Ok(()),
            DataType::Bool | DataType::Int { .. } => self.integer(value)?,
            DataType::Decimal { precision, scale, unsigned, .. } => {
                self.decimal(value, *precision, *scale, *unsigned)?
            }
            DataType::AnyDecimal => Datum::Decimal(super::to_decimal(value, self.from, self.cx)?),
            DataType::Float { digits, .. } | DataType::Double { digits, .. } => {
                self.double(value, *digits)?
            }
            DataType::Bit { bits } => self.bit(value, *bits)?,
            DataType::Year => self.year(value)?,
            DataType::Date => Datum::Date(self.date(value)?),
            DataType::DateTime { fsp } => Datum::DateTime(self.datetime(value, *fsp)?),
            DataType::Timestamp { fsp } => Datum::DateTime(self.timestamp(value, *fsp)?),
            DataType::Time { fsp } => Datum::Time(self.time(value, *fsp)?),
            DataType::Char { collation, .. }
            | DataType::VarChar { collation, .. }
            | DataType::Text { collation, .. } => {
                return self.string(value, collation.charset());
            }
            DataType::Enum(members) => return self.enum_member(value, members),
            DataType::Set(members) => self.set_members(value, members)?,
            DataType::Json => return self.json(value),
            DataType::Uuid => self.uuid(value)?,
            DataType::Geometry(kind) => return self.geometry(value, *kind),
        };
        Ok(())
    }

    /// Reports a value that doesn't fit. `why` completes a sentence that starts with the value, such as "is
    /// not a number".
    #[cold]
    fn warn(&mut self, cause: Error, value: &Datum, why: impl FnOnce() -> String) -> Result<()> {
        let cause = if self.cx.warnings.is_full() && !self.cx.is_strict() {
            cause
        } else {
            self.explain(cause, value, &why())
        };
        self.cx.warn(cause)
    }

    fn explain(&self, cause: Error, value: &Datum, why: &str) -> Error {
        const LONGEST_SHOWN: usize = 60;
        let mut shown = literal(value, self.from, self.cx.rules);
        if let Some((cut, _)) = shown.char_indices().nth(LONGEST_SHOWN) {
            shown.replace_range(cut.., "…");
        }
        cause.explain(format!(
            "The value {shown} {why}; `{}` is {}.",
            self.place.column,
            self.to.sql(self.cx.rules)
        ))
    }

    fn display(&self, value: &Datum) -> String {
        display(value, self.from)
    }
}
