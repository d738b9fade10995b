//! Computes a row's generated columns.
//!
//! We store virtual columns too, but a server computes them only when it needs their values. So a virtual
//! value that doesn't fit its column fails the write only if the server would have computed it.

use std::mem;

use super::{RowBuilder, decode};
use crate::catalog::Index;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::store::Record;
use crate::value::{Datum, with_strictness};

impl<'t> RowBuilder<'t> {
    /// Computes the generated columns; `named` are the columns that the statement mentions.
    #[inline]
    pub fn generate(&self, values: &mut Vec<Datum<'t>>, named: &[usize], env: &mut Env) -> Result<()> {
        self.generate_some(0..self.table.columns.len(), values, named, env)
    }

    /// Computes only those that follow from the `changed` columns, as a cascade does.
    pub(super) fn generate_from(
        &self,
        changed: &[usize],
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        self.generate_some(self.table.generated_from(changed).into_iter(), values, &[], env)
    }

    #[inline]
    fn generate_some(
        &self,
        positions: impl Iterator<Item = usize>,
        values: &mut Vec<Datum<'t>>,
        named: &[usize],
        env: &mut Env,
    ) -> Result<()> {
        for position in positions {
            let column = &self.table.columns[position];
            let Some(generated) = &column.generated else { continue };
            if !env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS) || self.is_written(position, named) {
                self.compute(position, &generated.expr, values, env)?;
            } else {
                self.generate_unread(position, values, env)?;
            }
        }
        Ok(())
    }

    /// Computes a column as the server would on reading it: no value fails, and nobody is warned yet.
    fn generate_unread(&self, position: usize, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Result<()> {
        let column = &self.table.columns[position];
        let Some(generated) = &column.generated else { return Ok(()) };
        let (warnings, lenient) = (mem::take(&mut env.values.warnings), Self { audits: false, ..*self });
        let outcome =
            with_strictness(env, false, |env| lenient.compute(position, &generated.expr, values, env));
        env.values.warnings = warnings;
        if outcome.is_err() {
            env.guard.tick()?;
            values[position] = column.ty.zero_value();
        }
        Ok(())
    }

    /// Computes the generated columns before `end` without judging them: for a default that reads one, or for an
    /// ALTER TABLE in place.
    pub(super) fn generate_before(
        &self,
        end: usize,
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        (0..end).try_for_each(|position| self.generate_unread(position, values, env))
    }

    /// Called when a generated column has failed an UPDATE with `error`. MySQL computes only those that follow from
    /// the columns that change, so a value that never fitted stands in the way of no other change.
    #[cold]
    pub(super) fn generate_assigned(
        &self,
        assigned: &[usize],
        values: &mut Vec<Datum<'t>>,
        error: Error,
        env: &mut Env,
    ) -> Result<()> {
        if env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS) {
            return Err(error);
        }
        let stamped = (0..self.table.columns.len()).filter(|&at| self.table.columns[at].on_update_now);
        self.generate_from(&Vec::from_iter(assigned.iter().copied().chain(stamped)), values, env)
    }

    /// Rewords an error about the hidden column of a functional key part, to name its index.
    #[cold]
    pub(super) fn of_functional_key(&self, column: usize, error: Error) -> Error {
        let index = self.table.indexes.iter().find(|index| index.columns().any(|part| part == column));
        let Some(Index { name, .. }) = index.filter(|_| self.table.columns[column].functional) else {
            return error;
        };
        let row = self.number;
        let (code, message) = match error.code() {
            Code::WARN_DATA_OUT_OF_RANGE => (
                Code::WARN_DATA_OUT_OF_RANGE_FUNCTIONAL_INDEX,
                format!("Value is out of range for functional index '{name}' at row {row}"),
            ),
            Code::TRUNCATED_WRONG_VALUE | Code::WARN_DATA_TRUNCATED => (
                Code::WARN_DATA_TRUNCATED_FUNCTIONAL_INDEX,
                format!("Data truncated for functional index '{name}' at row {row}"),
            ),
            Code::DATA_TOO_LONG => (
                Code::FUNCTIONAL_INDEX_DATA_IS_TOO_LONG,
                format!("Data too long for functional index '{name}'."),
            ),
            Code::INVALID_JSON_VALUE_FOR_CAST => (
                Code::INVALID_JSON_VALUE_FOR_FUNC_INDEX,
                format!("Invalid JSON value for CAST for functional index '{name}'."),
            ),
            _ => return error,
        };
        let cause = format!("{error}.");
        error.reword(code, message).explain(cause)
    }

    /// Computes these generated columns and requires their values to fit, even if no key or check reads them.
    pub(super) fn generate_again(
        &self,
        columns: &[usize],
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        self.generate_some(columns.iter().copied(), values, columns, env)
    }

    /// Recomputes the generated columns of an existing row that REPLACE or an upsert has hit. The server does
    /// so too, and fails if a virtual value that was never checked doesn't fit.
    pub fn check_generated(&self, stored: Record<'t>, env: &mut Env) -> Result<()> {
        let columns = &self.table.columns;
        if !env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS) || !self.table.has_generated_column() {
            return Ok(());
        }
        self.generate(&mut decode(self.table, stored), &Vec::from_iter(0..columns.len()), env)
    }

    /// Whether the server computes a generated column during a write. It does if the column, or one computed
    /// from it, is STORED, indexed, read by a check, or `named` in the statement.
    fn is_written(&self, column: usize, named: &[usize]) -> bool {
        let table = self.table;
        [column].into_iter().chain(table.generated_from(&[column])).any(|at| {
            !table.columns[at].is_virtual()
                || named.contains(&at)
                || table.is_indexed(at)
                || table.checks.iter().any(|check| check.expr.columns.contains(&at))
        })
    }
}
