//! From the values that an UPDATE or an upsert has assigned to the record that replaces the row.
//!
//! Most updates touch few of a row's columns. For `SET cents = cents + 1`, in a table with `CHECK (items > 0)`,
//! the [`Footprint`] says to decode `cents` and `items`, and to write `cents` into a copy of the old record.

use std::sync::Arc;

use super::row::now;
use super::{CheckedRow, RowBuilder};
use crate::catalog::{Column, ColumnDefault, TableDef};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::Env;
use crate::store::{Packed, Record, Table};
use crate::value::{DataType, Datum};

/// The columns that an UPDATE or an upsert names, which decide what is recomputed and checked.
#[derive(Clone, Copy)]
pub(crate) struct UpdateColumns<'m> {
    pub assigned: &'m [usize],
    /// The generated columns whose values must fit even if no key or check reads them.
    pub generated: &'m [usize],
    /// A row must pass the checks even if it stays as it is.
    pub checks_unchanged: bool,
    /// `None` if all of the row's values have been decoded.
    pub footprint: Option<&'m Footprint>,
    /// The table, if IGNORE will skip a row that fails a check.
    pub skips_in: Option<&'m Arc<TableDef>>,
}

/// All the columns that updating a row reads and writes.
#[derive(Debug)]
pub(crate) struct Footprint {
    read: Vec<usize>,
    /// Those that are assigned, and then those with ON UPDATE CURRENT_TIMESTAMP.
    written: Vec<usize>,
}

impl Footprint {
    /// `read` are the columns that the assigned values are computed from. `None` if the table needs whole rows.
    pub fn new(table: &TableDef, assigned: &[usize], mut read: Vec<usize>) -> Option<Self> {
        if table.may_refuse_rows || table.has_generated_column() {
            return None;
        }
        let stamped = Vec::from_iter(stamped_columns(table, assigned));
        read.extend(table.checks.iter().flat_map(|check| &check.expr.columns).chain(&stamped));
        read.sort_unstable();
        read.dedup();
        Some(Self { read, written: [assigned, &stamped].concat() })
    }

    /// A value for each of the table's columns, which is NULL for those that the update doesn't read.
    #[inline(always)]
    pub fn decode<'a>(&self, table: &TableDef, record: Record<'a>, env: &mut Env) -> Vec<Datum<'a>> {
        let mut values = env.statement.nulls(table.columns.len());
        for &column in &self.read {
            record.read_into(column, &mut values[column]);
        }
        values
    }
}

/// The columns with ON UPDATE CURRENT_TIMESTAMP, except those that are `assigned`.
fn stamped_columns(table: &TableDef, assigned: &[usize]) -> impl Iterator<Item = usize> {
    (0..table.columns.len()).filter(|at| table.columns[*at].on_update_now && !assigned.contains(at))
}

impl<'t> RowBuilder<'t> {
    /// Finishes and packs an updated row, and says whether it differs from `old`. Only a row that
    /// does gets its ON UPDATE CURRENT_TIMESTAMP, in the columns that were not assigned.
    #[inline]
    pub fn finish_update(
        &self,
        (stored, old): (&Table, Record),
        values: &mut Vec<Datum<'t>>,
        columns: &UpdateColumns,
        packed: &mut Packed,
        env: &mut Env,
    ) -> Result<bool> {
        let mut differs = self.pack_update((stored, old), values, columns, packed, env)?;
        let counts_anyway = env.rules().has(Quirk::COUNTS_UNCHANGED_ROWS);
        if differs || counts_anyway || self.seems_changed(values, columns.assigned, env) {
            if self.stamp(values, columns, env) {
                differs |= self.pack_update((stored, old), values, columns, packed, env)?;
            }
        } else if !columns.checks_unchanged {
            return Ok(false);
        }
        let whole = columns.footprint.map(|_| (stored, &*packed));
        self.check(values, &CheckedRow { old: Some(old), whole, skips_in: columns.skips_in }, env)?;
        Ok(differs || counts_anyway)
    }

    /// Returns whether the record differs from `old`.
    #[inline(always)]
    fn pack_update(
        &self,
        (stored, old): (&Table, Record),
        values: &mut Vec<Datum<'t>>,
        columns: &UpdateColumns,
        packed: &mut Packed,
        env: &mut Env,
    ) -> Result<bool> {
        match columns.footprint {
            Some(footprint) => Ok(stored.patch(old, &footprint.written, values, packed)),
            None => self.pack_whole_row((stored, old), values, columns, packed, env),
        }
    }

    #[inline(never)]
    fn pack_whole_row(
        &self,
        (stored, old): (&Table, Record),
        values: &mut Vec<Datum<'t>>,
        columns: &UpdateColumns,
        packed: &mut Packed,
        env: &mut Env,
    ) -> Result<bool> {
        self.generate(values, columns.generated, env)
            .or_else(|error| self.generate_assigned(columns.assigned, values, error, env))?;
        stored.pack(&values[..self.table.columns.len()], Some(old), packed);
        Ok(!stored.unpack(packed).same_as(old))
    }

    /// Applies ON UPDATE CURRENT_TIMESTAMP, and says whether any column has it.
    #[inline(always)]
    fn stamp(&self, values: &mut [Datum], columns: &UpdateColumns, env: &mut Env) -> bool {
        if columns.footprint.is_some_and(|footprint| footprint.written.len() == columns.assigned.len()) {
            return false;
        }
        let stamped = stamped_columns(self.table, columns.assigned);
        stamped.map(|column| values[column] = now(&self.table.columns[column].ty, env)).count() > 0
    }

    /// Whether the server treats the row as changed although its values are the same. MariaDB does when NULL
    /// is assigned to a column that has a default, because it compares the bytes under the NULL.
    pub fn seems_changed(&self, values: &[Datum], assigned: &[usize], env: &Env) -> bool {
        let nulls_default = |&at: &usize| {
            let Column { default, ty, .. } = &self.table.columns[at];
            values[at].is_null()
                && !matches!(ty, DataType::Text { .. })
                && matches!(default, ColumnDefault::Value(value) if !value.is_null() && *value != ty.zero_value())
        };
        env.rules().has(Quirk::CHECKS_SOME_UNCHANGED_ROWS) && assigned.iter().any(nulls_default)
    }
}
