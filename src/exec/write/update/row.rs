//! From a row that UPDATE has found to its new, packed values.

use super::{Found, UpdatePlan, builder};
use crate::catalog::Catalog;
use crate::catalog::write::{RowBuilder, UpdateColumns, Writer, decode};
use crate::error::Result;
use crate::exec::query;
use crate::exec::write::target::ChangedTable;
use crate::exec::write::triggers::{self, TableTriggers};
use crate::expr::{Env, Frame};
use crate::store::{Packed, RowId};
use crate::value::Datum;

impl UpdatePlan {
    /// Packs the row's new values, and says whether there is anything to write.
    #[inline]
    pub(super) fn prepare(
        &self,
        found: Found,
        writer: &Writer,
        (catalog, env): (&Catalog, &mut Env),
        params: &[Datum],
        packed: &mut Packed,
    ) -> Result<bool> {
        let (changed, assignments) = &self.targets[found.target];
        let (builder, mut read_ahead) =
            (builder(&changed.table, writer.row_number, writer), found.values.into_iter());
        let values =
            self.assign((found.target, found.row), &mut read_ahead, &builder, (catalog, env), params)?;
        let row = (changed, found.row, values);
        self.finish_row(
            row,
            (&builder, assignments.update_columns()),
            (read_ahead.as_slice(), params),
            (catalog, env),
            packed,
        )
    }

    /// [`prepare`](Self::prepare) for a table with triggers, whose row has been `old`.
    pub(super) fn prepare_with(
        &self,
        (triggers, old): (&TableTriggers, &[Datum<'static>]),
        found: Found,
        writer: &mut Writer,
        (catalog, env): (&mut Catalog, &mut Env),
        params: &[Datum],
        packed: &mut Packed,
    ) -> Result<bool> {
        let (changed, assignments) = &self.targets[found.target];
        let (builder, mut read_ahead) =
            (builder(&changed.table, writer.row_number, writer), found.values.into_iter());
        let values =
            self.assign((found.target, found.row), &mut read_ahead, &builder, (catalog, env), params)?;
        let mut values = values.into_iter().map(Datum::into_owned).collect();
        let assigned = triggers.before_update(
            &builder,
            (old, &mut values),
            &assignments.columns,
            writer,
            (catalog, env),
        )?;
        if !triggers::exists(&changed.table, found.row, catalog) {
            return Ok(false);
        }
        let columns = UpdateColumns { assigned: &assigned, ..assignments.update_columns() };
        self.finish_row(
            (changed, found.row, values),
            (&builder, columns),
            (read_ahead.as_slice(), params),
            (catalog, env),
            packed,
        )
    }

    /// The row's values after the assignments.
    #[inline]
    fn assign<'a>(
        &'a self,
        (target, row): (usize, RowId),
        read_ahead: &mut impl Iterator<Item = Datum<'static>>,
        builder: &RowBuilder<'a>,
        (catalog, env): (&'a Catalog, &mut Env),
        params: &'a [Datum<'a>],
    ) -> Result<Vec<Datum<'a>>> {
        let (changed, assignments) = &self.targets[target];
        let mut values = decode(&changed.table, catalog.store.table(changed.table.storage).record(row));
        if self.reads_ahead {
            assignments.columns.iter().zip(read_ahead).for_each(|(&column, value)| values[column] = value);
            return Ok(values);
        }
        let calls =
            self.source.program.calls_function().then(|| query::frame(&self.source, catalog, env, params));
        let subqueries = calls.and_then(|frame| frame.subqueries);
        let mut frame = Frame::new(values, params, env);
        frame.subqueries = subqueries;
        assignments.apply(builder, &mut frame)?;
        Ok(frame.slots)
    }

    /// `joined` are the values of other tables that a CHECK OPTION reads.
    #[inline]
    fn finish_row<'a>(
        &self,
        (changed, row, mut values): (&ChangedTable, RowId, Vec<Datum<'a>>),
        (builder, columns): (&RowBuilder<'a>, UpdateColumns),
        (joined, params): (&[Datum<'static>], &[Datum]),
        (catalog, env): (&Catalog, &mut Env),
        packed: &mut Packed,
    ) -> Result<bool> {
        let stored = catalog.store.table(changed.table.storage);
        let old = stored.record(row);
        let differs = builder.finish_update((stored, old), &mut values, columns, packed, env);
        // The view's condition comes before the table's own checks.
        if let Some(check) = changed.check_option.as_ref().filter(|_| !matches!(differs, Ok(false))) {
            check.test((&changed.table, &values), joined, (&self.source, params), catalog, env)?;
        }
        differs
    }
}
