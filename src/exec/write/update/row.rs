//! Updates one row that has been found.

use std::mem;

use super::{Found, Run, UpdatePlan, builder, store};
use crate::catalog::Catalog;
use crate::catalog::write::{RowBuilder, UpdateColumns, decode};
use crate::dialect::Quirk;
use crate::error::{Error, Result, ViolationKind};
use crate::exec::query;
use crate::exec::write::target::ChangedTable;
use crate::exec::write::triggers::{self, TableTriggers};
use crate::expr::{Env, Frame};
use crate::store::{Mark, RowId};
use crate::value::Datum;

/// Why a row was not written.
enum Refusal {
    /// Its new values could not be computed, or fail a check.
    Values(Error),
    /// A key or a foreign key has refused the packed row.
    Keys(Error),
}

impl UpdatePlan {
    pub(super) fn update_row(
        &self,
        mut found: Found,
        run: &mut Run,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<()> {
        run.writer.row_number += 1;
        let (table, row) = (&*self.targets[found.target].0.table, found.row);
        if let Some(triggers) = &self.triggers[found.target] {
            self.update_with_triggers(triggers, &mut found, run, catalog, env)?;
        } else {
            let differs = self.prepare(&mut found, run, (catalog, env));
            let mark = catalog.mark();
            if let Err(refusal) = self.write(differs, &found, run, catalog, env) {
                self.skip(refusal, (&found, mark), run, catalog, env)?;
            }
        }
        match &self.returning {
            Some(returning) => {
                returning.emit((table, row), (&self.source, run.params), catalog, env, run.sink)
            }
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn update_with_triggers(
        &self,
        triggers: &TableTriggers,
        found: &mut Found,
        run: &mut Run,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<()> {
        let (table, row) = (&*self.targets[found.target].0.table, found.row);
        let old = triggers::stored_values(table, row, catalog);
        let differs = self.prepare_with((triggers, &old), found, run, (catalog, env));
        let mark = catalog.mark();
        let Err(refusal) = self.write(differs, found, run, catalog, env) else {
            return triggers.after_update((table, row), &old, run.writer, (catalog, env));
        };
        let is_packed = matches!(refusal, Refusal::Keys(_));
        self.skip(refusal, (found, mark), run, catalog, env)?;
        match is_packed {
            true => triggers.after_skipped_update((table, &run.packed), &old, run.writer, (catalog, env)),
            false => Ok(()),
        }
    }

    /// Stores the packed row if it `differs`.
    #[inline(always)]
    fn write(
        &self,
        differs: Result<bool>,
        found: &Found,
        run: &mut Run,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<(), Refusal> {
        if differs.map_err(Refusal::Values)? {
            let table = &self.targets[found.target].0.table;
            store(run.writer, (table, found.row), &run.packed, catalog, env).map_err(Refusal::Keys)?;
            run.changed += 1;
        }
        Ok(())
    }

    /// Under IGNORE, undoes all since `mark` and goes on. Otherwise fails.
    #[cold]
    fn skip(
        &self,
        refusal: Refusal,
        (found, mark): (&Found, Mark),
        run: &mut Run,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<()> {
        let (changed, assignments) = &self.targets[found.target];
        let is_quiet = env.rules().has(Quirk::IGNORE_MISCOUNTS_ROWS);
        let is_check =
            |error: &Error| error.violation().is_some_and(|violation| violation.kind == ViolationKind::Check);
        let (fails_check, error) = match refusal {
            // Of a row's values, only a check is described later.
            Refusal::Values(error) if error.is_deferred() => (true, error),
            Refusal::Values(error) => (
                is_check(&error),
                self.with_scan_row_number(error, found.row, run.writer.row_number, catalog),
            ),
            Refusal::Keys(error) => {
                run.changed += u64::from(is_quiet && assignments.in_second_pass);
                (!error.is_deferred() && is_check(&error), error)
            }
        };
        let warnings = (is_quiet && !fails_check).then(|| mem::take(&mut env.values.warnings));
        let skipped = run.writer.skip_row(error, mark, catalog, env);
        warnings.into_iter().for_each(|before| env.values.warnings = before);
        run.unmatched += u64::from(is_quiet && fails_check);
        skipped.inspect_err(|_| {
            catalog.store.unlock_rows_after(changed.table.storage, found.row, &self.targets[0].1.columns)
        })
    }

    /// Corrects the N in a message that ends `at row N`: the server counts the rows that it has scanned,
    /// matching or not.
    #[cold]
    fn with_scan_row_number(&self, error: Error, row: RowId, number: u64, catalog: &Catalog) -> Error {
        let is_scan = self.source.reads_whole_table && !self.is_join && !self.search_only_warns;
        let mut rows = catalog.store.table(self.targets[0].0.table.storage).rows();
        let start = error.message().strip_suffix(&format!(" at row {number}")).filter(|_| is_scan);
        match start
            .and_then(|start| Some(format!("{start} at row {}", rows.position(|other| other == row)? + 1)))
        {
            Some(message) => error.with_message(message),
            None => error,
        }
    }

    /// Packs the row's new values, and says whether there is anything to write.
    #[inline(always)]
    fn prepare(
        &self,
        found: &mut Found,
        run: &mut Run,
        (catalog, env): (&Catalog, &mut Env),
    ) -> Result<bool> {
        let (changed, assignments) = &self.targets[found.target];
        let builder = builder(&changed.table, run.writer.row_number, run.writer);
        let mut values = self.assign(found, &builder, (catalog, env), run.params)?;
        let differs = self.finish_row(
            (changed, found, &mut values),
            (&builder, assignments.update_columns()),
            run,
            (catalog, env),
        );
        env.statement.recycle(values);
        differs
    }

    /// [`prepare`](Self::prepare) for a table with triggers, whose row has been `old`.
    fn prepare_with(
        &self,
        (triggers, old): (&TableTriggers, &[Datum<'static>]),
        found: &mut Found,
        run: &mut Run,
        (catalog, env): (&mut Catalog, &mut Env),
    ) -> Result<bool> {
        let (changed, assignments) = &self.targets[found.target];
        let builder = builder(&changed.table, run.writer.row_number, run.writer);
        let values = self.assign(found, &builder, (catalog, env), run.params)?;
        let mut values = values.into_iter().map(Datum::into_owned).collect();
        let assigned = triggers.before_update(
            &builder,
            (old, &mut values),
            &assignments.columns,
            run.writer,
            (catalog, env),
        )?;
        if !triggers::exists(&changed.table, found.row, catalog) {
            return Ok(false);
        }
        let columns = UpdateColumns { assigned: &assigned, ..assignments.update_columns() };
        self.finish_row((changed, found, &mut values), (&builder, columns), run, (catalog, env))
    }

    /// The row's values after the assignments.
    #[inline(always)]
    fn assign<'a>(
        &'a self,
        found: &mut Found,
        builder: &RowBuilder<'a>,
        (catalog, env): (&'a Catalog, &mut Env),
        params: &'a [Datum<'a>],
    ) -> Result<Vec<Datum<'a>>> {
        let (changed, assignments) = &self.targets[found.target];
        let record = catalog.store.table(changed.table.storage).record(found.row);
        let mut values = match &assignments.footprint {
            Some(footprint) => footprint.decode(&changed.table, record, env),
            None => decode(&changed.table, record),
        };
        if self.reads_ahead {
            assignments
                .columns
                .iter()
                .zip(&mut found.values)
                .for_each(|(&column, value)| values[column] = mem::take(value));
            return Ok(values);
        }
        let mut frame = Frame::new(values, params, env);
        if self.source.program.calls_function() {
            frame.subqueries = query::frame(&self.source, catalog, frame.env, params).subqueries;
        }
        assignments.apply(builder, &mut frame)?;
        Ok(frame.into_slots())
    }

    #[inline(always)]
    fn finish_row<'a>(
        &self,
        (changed, found, values): (&ChangedTable, &Found, &mut Vec<Datum<'a>>),
        (builder, columns): (&RowBuilder<'a>, UpdateColumns),
        run: &mut Run,
        (catalog, env): (&Catalog, &mut Env),
    ) -> Result<bool> {
        let stored = catalog.store.table(changed.table.storage);
        let columns = UpdateColumns { skips_in: run.writer.ignores().then_some(&changed.table), ..columns };
        let differs =
            builder.finish_update((stored, stored.record(found.row)), values, &columns, &mut run.packed, env);
        // The view's condition comes before the table's own checks.
        if let Some(check) = changed.check_option.as_ref().filter(|_| !matches!(differs, Ok(false))) {
            let joined = found.values.get(self.targets[found.target].1.columns.len()..).unwrap_or_default();
            check.test((&changed.table, values), joined, (&self.source, run.params), catalog, env)?;
        }
        differs
    }
}
