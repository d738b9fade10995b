//! UPDATE, of one table or of a join.

mod row;

use std::mem;

use foldhash::HashSet;

use super::assignments::Assignments;
use super::returning::{Returning, Sink};
use super::target::ChangedTable;
use super::triggers::{self, TableTriggers};
use super::{WriteInfo, WriteSummary, errors, privileges, side_effects, views};
use crate::catalog::write::{AutoIncrement, NullPolicy, RowBuilder, Writer};
use crate::catalog::{Catalog, TableDef};
use crate::dialect::Quirk;
use crate::dialect::accounts::Privileges;
use crate::error::{Code, Error, Result, ViolationKind};
use crate::exec::{calls, query};
use crate::expr::{Env, Frame};
use crate::plan::tree::{Subplan, SubplanKind};
use crate::plan::{PlanContext, SourceBuilder, SourcePlan};
use crate::store::{Packed, RowId};
use crate::syntax::ast;
use crate::value::{Datum, with_strictness};

#[derive(Debug)]
pub(super) struct UpdatePlan {
    pub source: SourcePlan,
    pub targets: Vec<(ChangedTable, Assignments)>,
    pub returning: Option<Returning>,
    /// The SET list reads other rows, through a join or a subquery. So all new values are computed before any
    /// is written.
    reads_ahead: bool,
    pub is_join: bool,
    /// Those of each target.
    triggers: Vec<Option<TableTriggers>>,
    /// A warning in WHERE or ORDER BY stays a warning in strict mode.
    search_only_warns: bool,
}

/// A row to update, with its assigned values if they were read ahead. After them come the values of joined
/// rows that a CHECK OPTION reads.
struct Found {
    target: usize,
    row: RowId,
    values: Box<[Datum<'static>]>,
}

impl UpdatePlan {
    pub fn new(update: &ast::Update, context: &PlanContext) -> Result<Self> {
        let mut source = SourceBuilder::new(context, update.with.as_ref(), &update.tables)?;
        let tables = source.tables();
        let mut targets: Vec<(ChangedTable, Assignments)> = Vec::new();
        for assignment in &update.assignments {
            let (table, column) = match context.env.rules().has(Quirk::SET_NAMES_ONLY_THE_TARGET) {
                true => source.resolve(&ast::ColumnRef {
                    table: Some(tables[0].name.clone()),
                    ..assignment.column.clone()
                })?,
                false => source.resolve(&assignment.column)?,
            };
            let (table, column) = &views::assigned_column(&tables[table], column, context.env)?;
            let column = *column;
            let known = targets.iter().position(|(changed, _)| changed.first_slot == table.first_slot);
            if known.is_none() {
                let mut changed = ChangedTable::new(table, &update.tables, "UPDATE", context)?;
                changed.check_option = views::check_option(table, &mut source, context).map(Box::new);
                changed.notes_missing_key =
                    update.limit.is_some() && views::limit_lacks_key(table, "UPDATE", context)?;
                targets.push((changed, Assignments::new(table.first_slot, context.env)));
            }
            let at = known.unwrap_or(targets.len() - 1);
            let (changed, assignments) = &mut targets[at];
            assignments.bind((&changed.table, column), &assignment.value, &mut source, context.env)?;
            if assignment.value == ast::Expr::Default
                && context.env.rules().has(Quirk::UPDATE_NEEDS_DEFAULT)
                && changed.table.columns[column].lacks_default()
            {
                return Err(RowBuilder::first(&changed.table).missing_value(column, context.env));
            }
        }
        let is_written = |slot| targets.iter().any(|(changed, _)| changed.first_slot == slot);
        views::check_update(update, &tables, is_written, context.env.rules())?;
        let is_join = tables.len() > 1 || tables[0].view.as_ref().is_some_and(|view| view.is_join);
        for (changed, assignments) in &mut targets {
            if is_join
                && (changed.first_slot != tables[0].first_slot || assignments.reads_assigned(&changed.table))
            {
                assignments.defer_to_second_pass();
            }
        }
        targets.sort_by_key(|(changed, _)| changed.first_slot);
        refuse_moving_twice(&targets)?;
        let first = &targets[0].0;
        let reads_ahead = is_join || first.first_slot != 0 || targets[0].1.has_subquery();
        for (changed, assignments) in &targets {
            source.require(changed.row_slot);
            if reads_ahead && assignments.has_default() {
                (0..changed.table.columns.len())
                    .for_each(|column| source.require(changed.first_slot + column));
            }
        }
        let moves_rows = moves_rows(&targets[0]);
        let search_only_warns = context.env.rules().has(Quirk::STRICT_MODE_SKIPS_SEARCHES)
            && !is_join
            && (moves_rows || !update.order_by.is_empty());
        let returning = Returning::bind(&update.returning, (&first.table, first.first_slot), &mut source)?;
        let rules = context.env.rules();
        if !reads_ahead && !moves_rows && !rules.writes.standard_foreign_keys {
            source.set_side_effects(side_effects::of_update(
                first,
                &targets[0].1.columns,
                &context.catalog.schema,
            ));
        }
        let source = source.finish(update.filter.as_ref(), &update.order_by, update.limit.as_ref())?;
        let (from, changed) =
            ((&*update.tables, update.filter.is_some()), targets.iter().map(|target| &target.0));
        privileges::check_changed(Privileges::UPDATE, from, changed, &source, context)?;
        for (changed, assignments) in &mut targets {
            let is_read = |&at: &usize| {
                changed.table.columns[at].generated.is_some()
                    && source.mentioned.contains(changed.first_slot + at)
            };
            assignments.named.extend((0..changed.table.columns.len()).filter(is_read));
            assignments.checks_unchanged = rules.has(Quirk::CHECKS_SOME_UNCHANGED_ROWS)
                && !assignments.can_compare(&changed.table, &source.mentioned);
        }
        let schema = &context.catalog.schema;
        for (changed, assignments) in &mut targets {
            assignments.defers_nulls = TableTriggers::before_updates(&changed.table, schema);
        }
        let triggers = targets.iter().map(|(changed, _)| TableTriggers::of(&changed.table, schema)).collect();
        // A stored function sees the rows that have been updated before its own.
        let is_call = |subplan: &Subplan| matches!(subplan.kind, SubplanKind::Call { writes: false, .. });
        let only_calls =
            !is_join && targets[0].0.first_slot == 0 && source.program.subplans.iter().all(is_call);
        let reads_ahead = reads_ahead && !only_calls;
        Ok(Self { source, targets, returning, triggers, reads_ahead, is_join, search_only_warns })
    }

    pub fn run(
        &self,
        writer: &mut Writer,
        catalog: &mut Catalog,
        env: &mut Env,
        params: &[Datum],
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        if self.targets[0].0.notes_missing_key {
            views::note_missing_key(env);
        }
        let mut found = Vec::with_capacity(1);
        let search = calls::with_writing_calls(&self.source.program, catalog, env, |catalog, env| {
            found.clear();
            self.find(&mut found, writer, catalog, env, params)
        });
        if search.is_err() {
            found.retain(|found| !self.targets[found.target].1.in_second_pass);
        }
        let (mut changed, mut unmatched, mut packed) = (0, 0, Packed::default());
        writer.row_number = 0;
        let (mut found, limit) = (found.into_iter(), query::late_limit(&self.source, env, params)?);
        while writer.row_number < limit
            && let Some(found) = self.next_row(&mut found, params, catalog, env)?
        {
            writer.row_number += 1;
            let counts_if_refused =
                self.targets[found.target].1.in_second_pass && env.rules().has(Quirk::IGNORE_MISCOUNTS_ROWS);
            let (table, row, triggers) =
                (&*self.targets[found.target].0.table, found.row, &self.triggers[found.target]);
            let old =
                if triggers.is_some() { triggers::stored_values(table, row, catalog) } else { Vec::new() };
            let prepared = match triggers {
                Some(triggers) => {
                    self.prepare_with((triggers, &old), found, writer, (catalog, env), params, &mut packed)
                }
                None => self.prepare(found, writer, (catalog, env), params, &mut packed),
            };
            let mark = catalog.mark();
            let prepared =
                prepared.map_err(|error| self.with_scan_row_number(error, row, writer.row_number, catalog));
            let is_packed = prepared.is_ok();
            let written = prepared.and_then(|differs| {
                let stored =
                    if differs { store(writer, (table, row), &packed, catalog, env) } else { Ok(()) };
                changed += u64::from(differs && (stored.is_ok() || counts_if_refused));
                stored
            });
            if let Err(error) = written {
                let fails_check =
                    error.violation().is_some_and(|violation| violation.kind == ViolationKind::Check);
                let is_quiet = env.rules().has(Quirk::IGNORE_MISCOUNTS_ROWS);
                let warnings = (is_quiet && !fails_check).then(|| mem::take(&mut env.values.warnings));
                let skipped = writer.skip_row(error, mark, catalog, env);
                warnings.into_iter().for_each(|before| env.values.warnings = before);
                skipped.inspect_err(|_| {
                    catalog.store.unlock_rows_after(table.storage, row, &self.targets[0].1.columns)
                })?;
                unmatched += u64::from(is_quiet && fails_check);
                if let Some(triggers) = triggers.as_ref().filter(|_| is_packed) {
                    triggers.after_skipped_update((table, &packed), &old, writer, (catalog, env))?;
                }
            } else if let Some(triggers) = triggers {
                triggers.after_update((table, row), &old, writer, (catalog, env))?;
            }
            if let Some(returning) = &self.returning {
                returning.emit((table, row), (&self.source, params), catalog, env, sink)?;
            }
        }
        // The server writes each row before it reads the next, so an error in writing comes before one in the
        // search.
        search?;
        let matched = writer.row_number - unmatched;
        let info = Some(WriteInfo::Matched { matched, changed });
        writer.finish(catalog, env)?;
        let affected = if env.counts_found_rows { matched } else { changed };
        Ok(WriteSummary {
            affected,
            insert_id: None,
            last_id: env.statement.given_insert_id.unwrap_or(0),
            info,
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

    #[inline]
    fn next_row(
        &self,
        found: &mut impl Iterator<Item = Found>,
        params: &[Datum],
        catalog: &Catalog,
        env: &mut Env,
    ) -> Result<Option<Found>> {
        if self.source.late_condition.is_none() {
            // A cascade from a trigger's statement may have deleted a row since it was found.
            let is_there =
                |found: &Found| triggers::exists(&self.targets[found.target].0.table, found.row, catalog);
            return Ok(if catalog.schema.programs.has_nested() {
                found.find(is_there)
            } else {
                found.next()
            });
        }
        side_effects::next_matching_row(
            found,
            |found| found.row,
            (&self.targets[0].0, &self.source, params),
            catalog,
            env,
        )
    }

    fn find(
        &self,
        found: &mut Vec<Found>,
        writer: &Writer,
        catalog: &Catalog,
        env: &mut Env,
        params: &[Datum],
    ) -> Result<()> {
        let mut seen = self.is_join.then(HashSet::default);
        let strict = env.values.warnings_are_errors;
        let mut frame = query::frame(&self.source, catalog, env, params);
        let search = with_strictness(&mut frame, strict && !self.search_only_warns, |frame| {
            query::for_each_row(&self.source, catalog, frame, &mut |frame| {
                for (target, (changed, assignments)) in self.targets.iter().enumerate() {
                    let Some(row) = query::row_id(&frame.slots[changed.row_slot]) else { continue };
                    if seen.as_mut().is_some_and(|seen| !seen.insert((target, row))) {
                        continue;
                    }
                    let mut values = Box::default();
                    if self.reads_ahead {
                        let builder = builder(&changed.table, found.len() as u64 + 1, writer);
                        values = with_strictness(frame, strict, |frame| {
                            read_ahead(assignments, changed.first_slot, &builder, frame)
                        })?;
                        if let Some(check) = &changed.check_option {
                            values = values.into_iter().chain(check.joined_values(frame)).collect();
                        }
                    }
                    found.push(Found { target, row, values });
                }
                Ok(())
            })
        });
        if self.targets.len() > 1 {
            found.sort_by_key(|found| found.target);
        }
        search
    }
}

/// Refuses to update a table under two aliases if either changes the primary key (error 1706): the other
/// could no longer find the row.
fn refuse_moving_twice(targets: &[(ChangedTable, Assignments)]) -> Result<()> {
    for (at, first) in targets.iter().enumerate() {
        let mut others = targets[at + 1..].iter().filter(|other| other.0.table.id == first.0.table.id);
        if let Some(second) = others.find(|other| moves_rows(first) || moves_rows(other)) {
            return Err(errors::key_updated_twice(&first.0.alias, &second.0.alias));
        }
    }
    Ok(())
}

fn moves_rows((changed, assignments): &(ChangedTable, Assignments)) -> bool {
    changed
        .table
        .index_stored_at(0)
        .is_some_and(|key| key.columns().any(|part| assignments.columns.contains(&part)))
}

/// The assigned values for the frame's row, whose slots stay as they were: a join may go on to read them.
fn read_ahead<'a>(
    assignments: &'a Assignments,
    first_slot: usize,
    builder: &RowBuilder<'a>,
    frame: &mut Frame<'a, '_>,
) -> Result<Box<[Datum<'static>]>> {
    let slots = assignments.columns.iter().map(|column| first_slot + column);
    let before: Vec<Datum> = slots.clone().map(|slot| frame.slots[slot].clone()).collect();
    assignments.apply(builder, frame)?;
    let values: Box<[Datum]> = slots.clone().map(|slot| frame.slots[slot].clone().into_owned()).collect();
    slots.zip(before).for_each(|(slot, value)| frame.slots[slot] = value);
    frame.env.guard.charge(size_of_val(&*values)).map(|()| values)
}

#[inline]
fn builder<'t>(table: &'t TableDef, number: u64, writer: &Writer) -> RowBuilder<'t> {
    RowBuilder { table, number, nulls: NullPolicy::Warn, audits: writer.audits() }
}

/// Writes an updated row, and keeps the AUTO_INCREMENT counter above it.
#[inline]
pub(super) fn store(
    writer: &mut Writer,
    (table, row): (&TableDef, RowId),
    packed: &Packed,
    catalog: &mut Catalog,
    env: &mut Env,
) -> Result<()> {
    let Some(column) = table.auto_increment_column().filter(|_| !writer.is_tracing()) else {
        return writer.update(catalog, env, table, row, packed);
    };
    let stored = catalog.store.table(table.storage);
    let new = Some(stored.unpack(packed)).filter(|new| !new.same_in(stored.record(row), column));
    let next = new.map(|new| AutoIncrement::value_after(new, column));
    let outcome = writer.update(catalog, env, table, row, packed);
    // Error 1451 is raised before InnoDB writes the new key, so it leaves the counter alone.
    if let Some(next) =
        next.filter(|_| !outcome.as_ref().is_err_and(|error| error.is(Code::ROW_IS_REFERENCED_2)))
    {
        AutoIncrement::follow_update(table, next, outcome.is_err(), &mut catalog.store);
    }
    outcome
}
