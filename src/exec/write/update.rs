//! UPDATE, of one table or of a join.

mod row;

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
use crate::error::{Code, Result};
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

/// The state of one run.
struct Run<'r, 's> {
    writer: &'r mut Writer,
    params: &'r [Datum<'r>],
    sink: &'r mut Sink<'s>,
    packed: Packed,
    changed: u64,
    /// The rows that were found, but that the server doesn't count.
    unmatched: u64,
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
        let triggers: Vec<_> =
            targets.iter().map(|(changed, _)| TableTriggers::of(&changed.table, schema)).collect();
        // A stored function sees the rows that have been updated before its own.
        let is_call = |subplan: &Subplan| matches!(subplan.kind, SubplanKind::Call { writes: false, .. });
        let only_calls =
            !is_join && targets[0].0.first_slot == 0 && source.program.subplans.iter().all(is_call);
        let reads_ahead = reads_ahead && !only_calls;
        // Triggers and a view's condition read the whole row.
        if let ([(changed, assignments)], [None]) = (&mut targets[..], &triggers[..])
            && context.optimise
            && !reads_ahead
            && changed.check_option.is_none()
        {
            assignments.footprint = assignments.footprint_in(&changed.table);
        }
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
        writer.row_number = 0;
        let mut run = Run { writer, params, sink, packed: Packed::default(), changed: 0, unmatched: 0 };
        match query::only_row(&self.source, catalog, params).filter(|_| !self.reads_ahead) {
            Some(None) => {}
            Some(Some(row)) => {
                self.update_row(Found { target: 0, row, values: Box::default() }, &mut run, catalog, env)?
            }
            None => self.update_all(&mut run, catalog, env)?,
        }
        let (matched, changed) = (run.writer.row_number - run.unmatched, run.changed);
        run.writer.finish(catalog, env)?;
        Ok(WriteSummary {
            affected: if env.counts_found_rows { matched } else { changed },
            insert_id: None,
            last_id: env.statement.given_insert_id.unwrap_or(0),
            info: Some(WriteInfo::Matched { matched, changed }),
        })
    }

    #[inline(never)]
    fn update_all(&self, run: &mut Run, catalog: &mut Catalog, env: &mut Env) -> Result<()> {
        let mut found = Vec::with_capacity(1);
        let search = calls::with_writing_calls(&self.source.program, catalog, env, |catalog, env| {
            found.clear();
            self.find(&mut found, run.writer, catalog, env, run.params)
        });
        if search.is_err() {
            found.retain(|found| !self.targets[found.target].1.in_second_pass);
        }
        let (mut found, limit) = (found.into_iter(), query::late_limit(&self.source, env, run.params)?);
        while run.writer.row_number < limit
            && let Some(found) = self.next_row(&mut found, run.params, catalog, env)?
        {
            self.update_row(found, run, catalog, env)?;
        }
        // The server writes each row before it reads the next, so an error in writing comes before one in the
        // search.
        search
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
        frame.recycle();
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
#[inline(always)]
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
    store_with_counter(writer, (table, row, column), packed, catalog, env)
}

#[inline(never)]
fn store_with_counter(
    writer: &mut Writer,
    (table, row, column): (&TableDef, RowId, usize),
    packed: &Packed,
    catalog: &mut Catalog,
    env: &mut Env,
) -> Result<()> {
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
