//! Computes a row's generated columns.
//!
//! We store virtual columns too, but a server computes them only when it needs their values. So a virtual
//! value that doesn't fit its column fails the write only if the server would have computed it.

use std::mem;

use super::{RowBuilder, decode};
use crate::dialect::Quirk;
use crate::error::{Code, Result};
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
                // The server computes it only when it is read.
                let warnings = mem::take(&mut env.values.warnings);
                let unaudited = Self { audits: false, ..*self };
                let outcome = with_strictness(env, false, |env| {
                    unaudited.compute(position, &generated.expr, values, env)
                });
                env.values.warnings = warnings;
                match outcome {
                    Err(error) if error.is(Code::DATA_OUT_OF_RANGE) => {
                        values[position] = column.ty.zero_value()
                    }
                    outcome => outcome?,
                }
            }
        }
        Ok(())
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
        if !env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS)
            || columns.iter().all(|column| column.generated.is_none())
        {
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
