//! Computes a row's generated columns, and judges those that the server would compute.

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

    /// Computes these generated columns, whatever needs them.
    pub(super) fn generate_again(
        &self,
        columns: &[usize],
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        self.generate_some(columns.iter().copied(), values, columns, env)
    }

    /// Where generated values may have been let in that don't fit, a row in the way of a new one is judged anew.
    pub fn check_generated(&self, stored: Record<'t>, env: &mut Env) -> Result<()> {
        let columns = &self.table.columns;
        if !env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS)
            || columns.iter().all(|column| column.generated.is_none())
        {
            return Ok(());
        }
        self.generate(&mut decode(self.table, stored), &Vec::from_iter(0..columns.len()), env)
    }

    /// Whether a write needs the value of a generated column: to store it, or for a key, a check, the statement
    /// that has `named` it, or another such column.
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
