//! Tests comparisons of a column with a constant on the stored bytes, for a batch of rows at a time.
//!
//! The store holds integers, short decimals, dates and times as one `i64` each, here called a word. For a
//! `DECIMAL(6,2)` that is the number of hundredths, so `price > 9.999` becomes "the word is at least 1000".
//!
//! There is no branch on a row's outcome, so an unpredictable condition costs no more than any other.

use crate::error::Result;
use crate::expr::Frame;
use crate::plan::tree::{SpanEnd, WordTest};
use crate::store::{Record, RowId, Table};
use crate::value::{DataType, Datum, Decimal, Rounding};

/// A comparison with its bounds evaluated: the column's stored `i64` must lie in `low..=low + span`.
#[derive(Clone, Copy)]
pub(super) struct WordFilter {
    column: usize,
    low: i64,
    span: u64,
}

impl WordFilter {
    /// `None` if no row can pass.
    pub fn new<'a>(test: &'a WordTest, table: &Table, frame: &mut Frame<'a, '_>) -> Result<Option<Self>> {
        let ty = &table.spec().columns[test.column].ty;
        let mut bounds = [i128::from(i64::MIN), i128::from(i64::MAX)];
        for (end, is_low) in [(&test.low, true), (&test.high, false)] {
            let Some(SpanEnd { value, inclusive }) = end else { continue };
            let Some((floor, is_exact)) = word_at_most(&value.eval(frame)?, ty) else { return Ok(None) };
            if is_low {
                bounds[0] = bounds[0].max(floor.saturating_add((!is_exact || !inclusive).into()));
            } else {
                bounds[1] = bounds[1].min(floor.saturating_sub((is_exact && !inclusive).into()));
            }
        }
        let [low, high] = bounds;
        Ok((low <= high).then(|| Self { column: test.column, low: low as i64, span: (high - low) as u64 }))
    }

    /// Leaves the rows that pass.
    #[inline]
    pub fn select(self, rows: &mut Vec<(RowId, Record)>) {
        let mut passed = 0;
        for at in 0..rows.len() {
            let word = rows[at].1.integer(self.column);
            // Every row is copied down, but only one that passes is kept from being overwritten. One unsigned
            // comparison tests both bounds, since a word below `low` wraps round to a huge number.
            rows[passed] = rows[at];
            passed += usize::from(word.is_some_and(|word| word.wrapping_sub(self.low) as u64 <= self.span));
        }
        rows.truncate(passed);
    }
}

/// The `i64` that stores the greatest value of this type that is at most `value`, and whether the two are
/// equal. `None` for NULL.
fn word_at_most(value: &Datum, ty: &DataType) -> Option<(i128, bool)> {
    let scale = ty.scale().unwrap_or(0);
    let scaled = |number: &Decimal| {
        let floor = number.round(scale.into(), Rounding::Floor);
        let beyond = if number.is_negative() { i128::MIN } else { i128::MAX };
        let whole = || Some(floor.to_i128(Rounding::Floor)).filter(|_| scale == 0);
        (floor.mantissa_at(scale).map(i128::from).or_else(whole).unwrap_or(beyond), floor == *number)
    };
    Some(match (value, ty) {
        (Datum::Decimal(number), _) => scaled(number),
        (Datum::Date(date), DataType::Date) => (date.packed().into(), true),
        (Datum::DateTime(moment), DataType::Date) => {
            (moment.date().packed().into(), moment.date().midnight() == *moment)
        }
        (Datum::Date(date), _) => (date.midnight().packed().into(), true),
        (Datum::DateTime(moment), _) => (moment.packed().into(), true),
        (Datum::Time(time), _) => (time.packed().into(), true),
        _ => (value.as_integer()? * 10i128.pow(scale.into()), true),
    })
}
