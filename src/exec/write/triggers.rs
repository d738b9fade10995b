//! Fires a table's triggers around each row that a statement writes.
//!
//! For one row the server's order is: the values are converted for their columns; the BEFORE triggers run, and
//! may change them; NOT NULL is judged; generated columns are computed; CHECK, keys and foreign keys are
//! enforced as the row is stored; the AFTER triggers run. A foreign key's cascade fires none.

use std::mem;
use std::sync::Arc;

use super::inserter::{Inserter, builder};
use super::{InsertOptions, RowOrigin, trigger_trace};
use crate::catalog::write::{RowBuilder, Writer, decode_owned};
use crate::catalog::{Catalog, FiredRow, Schema, StoredProgram, TableDef, Triggers};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::Env;
use crate::store::{Packed, RowId};
use crate::syntax::ast::TriggerTiming::{After, Before};
use crate::syntax::ast::{TriggerEvent, TriggerTiming};
use crate::value::{DataType, Datum, with_strictness};

/// All the triggers of a table that has any.
#[derive(Clone, Debug)]
pub(super) struct TableTriggers(Triggers);

impl TableTriggers {
    #[inline]
    pub fn of(table: &TableDef, schema: &Schema) -> Option<Self> {
        schema.programs.triggers_of(table.id).map(|triggers| Self(Arc::clone(triggers)))
    }

    pub fn has(&self, timing: TriggerTiming, event: TriggerEvent) -> bool {
        self.0.iter().any(|trigger| trigger.fires_on(timing, event))
    }

    /// Whether any fires for the event, before or after.
    pub fn watch(&self, event: TriggerEvent) -> bool {
        self.has(Before, event) || self.has(After, event)
    }

    pub fn before_updates(table: &TableDef, schema: &Schema) -> bool {
        Self::of(table, schema).is_some_and(|triggers| triggers.has(Before, TriggerEvent::Update))
    }

    /// Whether the NULLs and the missing values of a new row are judged only after the BEFORE triggers.
    pub fn judge_late(&self, env: &Env) -> bool {
        self.has(Before, TriggerEvent::Insert)
            || env.rules().has(Quirk::TRIGGERS_MAKE_ALL_COLUMNS_NULLABLE)
                && self.has(Before, TriggerEvent::Update)
    }

    fn fire(
        &self,
        (timing, event): (TriggerTiming, TriggerEvent),
        row: &mut FiredRow,
        writer: &mut Writer,
        (catalog, env): (&mut Catalog, &mut Env),
    ) -> Result<()> {
        for trigger in self.0.iter().filter(|trigger| trigger.fires_on(timing, event)) {
            if env.programs.trace.is_some() {
                let (timing, event) = (timing.keyword(), event.keyword());
                let subject = format!("Trigger {} ({timing} {event} ON {})", trigger.name, row.table.name);
                trigger_trace::note(subject, "seen", 1, env);
            }
            let fired = match env.audit.is_some() {
                true => fire_audited(trigger, row, catalog, env),
                false => trigger.runner.fire(trigger, row, catalog, env),
            };
            fired.inspect_err(|_| writer.note_failed_trigger())?;
        }
        Ok(())
    }

    /// Deletes a row, unless a cascade from a BEFORE trigger's own work has got there first. `delete` says
    /// whether the row has gone or IGNORE has skipped it, and so does the result.
    pub fn delete(
        &self,
        (table, id): (&TableDef, RowId),
        writer: &mut Writer,
        catalog: &mut Catalog,
        env: &mut Env,
        delete: impl FnOnce(&mut Writer, &mut Catalog, &mut Env) -> Result<bool>,
    ) -> Result<bool> {
        let old = stored_values(table, id, catalog);
        let row =
            &mut FiredRow { table, number: writer.row_number, old: &old, new: &mut [], assigned: Vec::new() };
        self.fire((Before, TriggerEvent::Delete), row, writer, (catalog, env))?;
        if exists(table, id, catalog) && !delete(writer, catalog, env)? {
            return Ok(false);
        }
        self.fire((After, TriggerEvent::Delete), row, writer, (catalog, env)).map(|()| true)
    }

    /// Lets the triggers change `new`, the row as the statement's assignments have left it, and then judges its
    /// NULLs. Gives all the columns that have been `assigned` by then.
    pub fn before_update<'t>(
        &self,
        builder: &RowBuilder<'t>,
        (old, new): (&[Datum<'static>], &mut Vec<Datum<'t>>),
        assigned: &[usize],
        writer: &mut Writer,
        (catalog, env): (&mut Catalog, &mut Env),
    ) -> Result<Vec<usize>> {
        let (table, mut assigned) = (builder.table, assigned.to_vec());
        if !self.has(Before, TriggerEvent::Update) {
            return Ok(assigned);
        }
        let is_provisional = env.rules().has(Quirk::STAMPS_ROWS_AFTER_TRIGGERS);
        let is_automatic = |at: &usize| table.columns[*at].on_update_now && !assigned.contains(at);
        let mut automatic: Vec<usize> = (0..old.len()).filter(is_automatic).collect();
        if is_provisional || new[..old.len()] != *old {
            automatic.iter().for_each(|&column| new[column] = builder.current_time(column, env));
        }
        generate_quietly(builder, new, env);
        let mut row = FiredRow { table, number: builder.number, old, new, assigned: Vec::new() };
        self.fire((Before, TriggerEvent::Update), &mut row, writer, (catalog, env))?;
        assigned.append(&mut row.assigned);
        automatic.retain(|column| !assigned.contains(column));
        match is_provisional {
            true => automatic.into_iter().for_each(|column| new[column] = old[column].clone()),
            false => assigned.append(&mut automatic),
        }
        assigned.iter().try_for_each(|&column| judge_null(builder, column, new, env))?;
        Ok(assigned)
    }

    /// They fire even if the row has stayed as it was.
    pub fn after_update(
        &self,
        (table, id): (&TableDef, RowId),
        old: &[Datum<'static>],
        writer: &mut Writer,
        (catalog, env): (&mut Catalog, &mut Env),
    ) -> Result<()> {
        if !self.has(After, TriggerEvent::Update) || !exists(table, id, catalog) {
            return Ok(());
        }
        let new = &mut stored_values(table, id, catalog);
        let row = &mut FiredRow { table, number: writer.row_number, old, new, assigned: Vec::new() };
        self.fire((After, TriggerEvent::Update), row, writer, (catalog, env))
    }

    /// For a row that a key or a foreign key has refused, and IGNORE has skipped.
    pub fn after_skipped_update(
        &self,
        (table, refused): (&TableDef, &Packed),
        old: &[Datum<'static>],
        writer: &mut Writer,
        (catalog, env): (&mut Catalog, &mut Env),
    ) -> Result<()> {
        if !env.rules().has(Quirk::SKIPPED_UPDATES_FIRE_TRIGGERS) {
            return Ok(());
        }
        let new = &mut decode_owned(table, catalog.store.table(table.storage).unpack(refused));
        let row = &mut FiredRow { table, number: writer.row_number, old, new, assigned: Vec::new() };
        self.fire((After, TriggerEvent::Update), row, writer, (catalog, env))
    }
}

impl<'s> Inserter<'s> {
    /// Runs the BEFORE INSERT triggers, and then judges the NULLs and the missing values that they have left.
    #[inline(never)]
    pub(super) fn before_insert<'a>(&mut self, row: &mut Vec<Datum<'a>>) -> Result<()>
    where
        's: 'a,
    {
        let (target, Some(triggers)) = (self.target, &self.triggers) else { return Ok(()) };
        let (table, builder) = (&*target.table, builder(&target.table, &self.writer, self.options));
        let missing = &target.missing;
        missing.iter().for_each(|&column| row[column] = Datum::Null);
        // The AUTO_INCREMENT value doesn't exist yet, and reads as 0.
        let unset = target.auto_increment.filter(|&column| row[column].is_null());
        unset.inspect(|&column| row[column] = table.columns[column].ty.zero_value());
        generate_quietly(&builder, row, self.env);
        let mut fired = FiredRow { table, number: builder.number, old: &[], new: row, assigned: Vec::new() };
        triggers.fire(
            (Before, TriggerEvent::Insert),
            &mut fired,
            &mut self.writer,
            (self.catalog, self.env),
        )?;
        let assigned = fired.assigned;
        unset.filter(|column| !assigned.contains(column)).inspect(|&column| row[column] = Datum::Null);
        let is_missing = |column: usize| missing.contains(&column) && !assigned.contains(&column);
        let in_one_pass = self.env.rules().has(Quirk::TRIGGERS_MAKE_ALL_COLUMNS_NULLABLE);
        for column in (0..table.columns.len()).filter(|&column| Some(column) != target.auto_increment) {
            match is_missing(column) {
                true if in_one_pass => self.complete_missing(&builder, column, row)?,
                true => {}
                false => judge_null(&builder, column, row, self.env)?,
            }
        }
        let mut left = missing.iter().copied().filter(|&column| !in_one_pass && is_missing(column));
        left.try_for_each(|column| self.complete_missing(&builder, column, row))
    }

    /// For a column without a default, to which neither the statement nor a trigger has given a value.
    fn complete_missing<'t>(
        &mut self,
        builder: &RowBuilder<'t>,
        column: usize,
        row: &mut [Datum<'t>],
    ) -> Result<()> {
        row[column] = RowBuilder::literal_default(&builder.table.columns[column]);
        if !self.leaves_to_triggers() {
            return Ok(());
        }
        let error = builder.missing_value(column, self.env);
        let has_warned =
            self.env.values.warnings.kept().iter().any(|it| it.cause().message() == error.message());
        match has_warned && !self.env.rules().has(Quirk::TRIGGERS_MAKE_ALL_COLUMNS_NULLABLE) {
            true => Ok(()),
            false => builder.report_missing_value(column, self.env),
        }
    }

    #[inline]
    pub(super) fn judges_late(&self) -> bool {
        self.triggers.as_ref().is_some_and(|triggers| triggers.judge_late(self.env))
    }

    /// Whether it is only known after the triggers if a column that the statement omits has no value.
    pub(super) fn leaves_to_triggers(&self) -> bool {
        leaves_to_triggers(self.triggers.as_ref(), self.options, self.env)
    }

    #[inline(never)]
    pub(super) fn after_insert(&mut self, row: &mut [Datum]) -> Result<()> {
        let Some(triggers) = &self.triggers else { return Ok(()) };
        let (table, number) = (&*self.target.table, self.writer.row_number);
        let mut fired = FiredRow { table, number, old: &[], new: row, assigned: Vec::new() };
        triggers.fire((After, TriggerEvent::Insert), &mut fired, &mut self.writer, (self.catalog, self.env))
    }
}

/// In an audit a trigger is one more constraint: a row that it refuses with SIGNAL is listed and kept. What
/// the trigger's own statements break is listed under the line of that row.
#[cold]
fn fire_audited(
    trigger: &StoredProgram,
    row: &mut FiredRow,
    catalog: &mut Catalog,
    env: &mut Env,
) -> Result<()> {
    let outer = env.audit.as_ref().map(|audit| audit.enter_trigger(row.number));
    let fired = trigger.runner.fire(trigger, row, catalog, env);
    env.audit.iter().zip(outer).for_each(|(audit, outer)| audit.leave_trigger(outer));
    match fired {
        Err(error) if error.is_signalled() => {
            let values: &[Datum] = if row.new.is_empty() { row.old } else { row.new };
            let builder = RowBuilder { number: row.number, ..RowBuilder::first(row.table) };
            builder.record_trigger_refusal(&trigger.name, values, error, env);
            Ok(())
        }
        fired => fired,
    }
}

pub(super) fn leaves_to_triggers(
    triggers: Option<&TableTriggers>,
    options: InsertOptions,
    env: &Env,
) -> bool {
    let is_judged_first =
        options.origin == RowOrigin::Query && env.rules().has(Quirk::TRIGGERS_CANNOT_COMPLETE_SELECTED_ROWS);
    !is_judged_first && triggers.is_some_and(|triggers| triggers.judge_late(env))
}

pub(super) fn exists(table: &TableDef, row: RowId, catalog: &Catalog) -> bool {
    catalog.store.table(table.storage).version(row).is_some()
}

/// A copy, because a trigger's statements change the store.
pub(super) fn stored_values(table: &TableDef, row: RowId, catalog: &Catalog) -> Vec<Datum<'static>> {
    decode_owned(table, catalog.store.table(table.storage).record(row))
}

/// Computes the generated columns for a BEFORE trigger to read. What is wrong with them is reported when they are
/// computed again, unless the trigger has mended it.
fn generate_quietly<'t>(builder: &RowBuilder<'t>, values: &mut Vec<Datum<'t>>, env: &mut Env) {
    if !builder.table.has_generated_column() {
        return;
    }
    let warnings = mem::take(&mut env.values.warnings);
    let _ = with_strictness(env, false, |env| {
        RowBuilder { audits: false, ..*builder }.generate(values, &[], env)
    });
    env.values.warnings = warnings;
}

#[inline]
fn judge_null(builder: &RowBuilder, column: usize, values: &mut [Datum], env: &mut Env) -> Result<()> {
    match values[column].is_null() && builder.table.columns[column].generated.is_none() {
        true => builder.assign(column, &mut values[column], &DataType::Null, env),
        false => Ok(()),
    }
}
