//! What an INSERT does with a row whose key is taken: REPLACE, and the upserts.

use super::assignments::Assignments;
use super::inserter::{Inserter, builder};
use super::{RowOrigin, Target, errors, update};
use crate::catalog::TableDef;
use crate::catalog::write::{AutoIncrement, NullPolicy, decode};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::exec::query;
use crate::expr::Expr;
use crate::plan::{PlanContext, SourceBuilder, SourcePlan};
use crate::store::{Packed, RowId};
use crate::syntax::ast;
use crate::value::Datum;

#[derive(Debug)]
pub(super) enum OnConflict {
    Fail,
    Replace,
    /// Skips the row if it meets another in this index, or in any.
    Nothing(Option<usize>),
    Update(Box<Upsert>),
}

#[derive(Debug)]
pub(super) struct Upsert {
    /// The store's number of the one index whose conflicts it takes; `None` for any.
    pub index: Option<usize>,
    pub source: SourcePlan,
    stored_slot: usize,
    proposed_slot: usize,
    pub assignments: Assignments,
    filter: Option<Expr>,
}

impl OnConflict {
    /// `clause` is the statement's, but for the columns of its SELECT, which have become parameters.
    pub fn plan(
        insert: &ast::Insert,
        clause: &ast::OnDuplicate,
        target: &Target,
        context: &PlanContext,
    ) -> Result<Self> {
        let table = &*target.table;
        let (index, written, filter) = match clause {
            ast::OnDuplicate::Fail => return Ok(Self::Fail),
            ast::OnDuplicate::Replace => return Ok(Self::Replace),
            ast::OnDuplicate::DoNothing { columns } if columns.is_empty() => return Ok(Self::Nothing(None)),
            ast::OnDuplicate::DoNothing { columns } => {
                return Ok(Self::Nothing(Some(key_on(table, columns, context)?)));
            }
            ast::OnDuplicate::Update(assignments) => (None, &assignments[..], None),
            ast::OnDuplicate::Upsert => (Some(0), &[][..], None),
            ast::OnDuplicate::DoUpdate { columns, assignments, filter } => {
                (Some(key_on(table, columns, context)?), &assignments[..], filter.as_ref())
            }
        };
        let mut source = SourceBuilder::new(context, None, &[])?;
        let stored_slot = source.add_row(table.id, insert.alias.as_ref().unwrap_or(&table.name), false);
        let proposed_slot = add_proposed_row(insert, index.is_some(), target, &mut source, context)?;
        let mut assignments = Assignments::new(stored_slot, context.env);
        assignments.null_counter_is_zero = index.is_none();
        for ast::Assignment { column: name, value } in written {
            let is_own = name.table.as_ref().is_none_or(|qualifier| *qualifier == table.name);
            let rules = context.env.rules();
            let unknown = || errors::unknown_column(rules, table, &name.name, rules.writes.clause_names[1]);
            let column = table.find_column(&name.name).filter(|_| is_own).ok_or_else(unknown)?;
            assignments.bind((table, column), value, &mut source, context.env)?;
        }
        if *clause == ast::OnDuplicate::Upsert {
            let everything = table.visible_columns().map(|(position, _)| position).collect();
            for &position in if insert.columns.is_some() { &target.columns } else { &everything } {
                let column = &table.columns[position];
                let value = Expr::slot(proposed_slot + position, column.ty.clone(), column.nullable)
                    .in_session_zone();
                assignments.push(position, column.generated.is_none().then_some(value));
            }
        }
        assignments.named = (0..table.columns.len()).collect();
        assignments.checks_unchanged = context.env.rules().has(Quirk::CHECKS_SOME_UNCHANGED_ROWS);
        let filter = filter.map(|filter| source.bind_condition(filter)).transpose()?;
        let source = source.finish(None, &[], None)?;
        Ok(Self::Update(Box::new(Upsert { index, source, stored_slot, proposed_slot, assignments, filter })))
    }
}

/// Makes the row that was to be inserted readable: by `VALUES(column)`, by its alias, or as `excluded`.
fn add_proposed_row(
    insert: &ast::Insert,
    is_excluded: bool,
    target: &Target,
    source: &mut SourceBuilder,
    context: &PlanContext,
) -> Result<usize> {
    let (name, renamed) = match &insert.row_alias {
        Some((name, columns)) => (name.as_str(), &columns[..]),
        None => (if is_excluded { "excluded" } else { "" }, &[][..]),
    };
    let first_slot = source.add_row(target.table.id, name, name.is_empty());
    source.set_inserted_row(target.table.id, first_slot);
    if insert.row_alias.is_some() {
        let own = target.columns.iter().map(|&column| &target.table.columns[column].name);
        let names: Vec<&String> = if renamed.is_empty() { own.collect() } else { renamed.iter().collect() };
        if names.len() != target.columns.len() {
            return Err(errors::value_count(context.env.rules(), 1, names.len(), target.columns.len()));
        }
        source.rename_row(
            &target.columns.iter().copied().zip(names.into_iter().map(String::as_str)).collect::<Vec<_>>(),
        );
    }
    Ok(first_slot)
}

/// The unique index on exactly these columns, in any order.
fn key_on(table: &TableDef, names: &[String], context: &PlanContext) -> Result<usize> {
    let unknown = |name| errors::unknown_column(context.env.rules(), table, name, "ON CONFLICT");
    let columns: Vec<usize> = names
        .iter()
        .map(|name| table.find_column(name).ok_or_else(|| unknown(name)))
        .collect::<Result<_>>()?;
    let mut keys =
        table.indexes.iter().filter(|index| index.is_unique() && index.parts.len() == columns.len());
    let key = keys.find(|index| index.columns().all(|column| columns.contains(&column)));
    key.and_then(|index| index.stored_at).ok_or_else(errors::no_conflict_key)
}

impl Inserter<'_> {
    /// Stores the packed row in place of all that are in its way.
    pub(super) fn replace(&mut self, row: &[Datum]) -> Result<RowId> {
        let table = &*self.target.table;
        loop {
            let duplicate = match self.try_insert(row)? {
                Ok(id) => return Ok(id),
                Err(duplicate) => duplicate,
            };
            if self
                .counter
                .as_mut()
                .is_some_and(|counter| !counter.may_replace(table, duplicate.index, self.env))
            {
                return self.writer.insert(self.catalog, self.env, table, &self.packed);
            }
            self.named = &self.target.generated;
            let stored = self.catalog.store.table(table.storage);
            builder(table, &self.writer, self.options)
                .check_generated(stored.record(duplicate.existing), self.env)?;
            // Hashed keys are judged before all others.
            let unique = table.indexes.iter().filter(|index| index.is_unique());
            let last_key = unique.max_by_key(|index| (!table.is_hashed(index), index.stored_at));
            let is_last_key = last_key.is_some_and(|key| key.stored_at == Some(duplicate.index));
            if !is_last_key || !self.catalog.schema.children(table.id).is_empty() {
                self.writer.delete(self.catalog, self.env, table, duplicate.existing)?;
                self.counts.deleted += 1;
                self.counter.iter_mut().for_each(AutoIncrement::retry);
                continue;
            }
            // Where nothing could tell, the server updates the row instead, and doesn't count it if it is the same.
            let (old, mut new) = (stored.record(duplicate.existing), Packed::default());
            stored.pack(&decode(table, stored.unpack(&self.packed)), Some(old), &mut new);
            if !new.equals(old) {
                update::store(&mut self.writer, (table, duplicate.existing), &new, self.catalog, self.env)?;
                self.counts.deleted += 1;
            }
            return Ok(duplicate.existing);
        }
    }

    /// The stored row that the packed one meets in an index that the statement names.
    pub(super) fn find_conflict(&self) -> Option<RowId> {
        let stored = self.catalog.store.table(self.target.table.storage);
        let named = match self.on_conflict {
            OnConflict::Nothing(index) => *index,
            OnConflict::Update(upsert) => upsert.index,
            OnConflict::Fail | OnConflict::Replace => return None,
        };
        let mut indexes = named.map_or(0..stored.index_count(), |index| index..index + 1);
        indexes.find_map(|index| stored.duplicate_of(stored.unpack(&self.packed), index, &mut Vec::new()))
    }

    /// Updates the row in the way of `proposed`, if the statement says so.
    pub(super) fn resolve_conflict(
        &mut self,
        row: RowId,
        proposed: &[Datum],
        params: &[Datum],
    ) -> Result<Option<RowId>> {
        let OnConflict::Update(upsert) = self.on_conflict else { return Ok(None) };
        if self.written.as_mut().is_some_and(|written| !written.insert(row)) {
            return Err(errors::row_upserted_twice());
        }
        // From here to the statement's end the server reads every column.
        self.named = &self.target.generated;
        let table = &*self.target.table;
        let stored = self.catalog.store.table(table.storage);
        let mut builder = builder(table, &self.writer, self.options);
        if self.options.origin == RowOrigin::Query && !self.options.ignore {
            builder.nulls = NullPolicy::Fail;
        }
        builder.check_generated(stored.record(row), self.env)?;
        let mut frame = query::frame(&upsert.source, self.catalog, self.env, params);
        for (column, value) in proposed.iter().enumerate() {
            frame.slots[upsert.stored_slot + column] = stored.record(row).get(column);
            frame.slots[upsert.proposed_slot + column] = value.borrowed();
        }
        if let Some(filter) = &upsert.filter
            && filter.test(&mut frame)? != Some(true)
        {
            return Ok(None);
        }
        upsert.assignments.apply(&builder, &mut frame)?;
        let mut values = frame.slots.split_off(upsert.stored_slot);
        drop(frame);
        let assigned = &upsert.assignments.columns;
        let changed = builder.finish_update(
            (stored, stored.record(row)),
            &mut values,
            upsert.assignments.mentions(),
            &mut self.packed,
            self.env,
        )?;
        let seems_changed = !changed && builder.seems_changed(&values, assigned, self.env);
        self.counts.touched += u64::from(seems_changed);
        drop(values);
        self.counter.iter_mut().for_each(AutoIncrement::give_back);
        if changed {
            update::store(&mut self.writer, (table, row), &self.packed, self.catalog, self.env)?;
            self.counts.updated += 1;
        }
        if let Some(counter) = &mut self.counter {
            let record = self.catalog.store.table(table.storage).unpack(&self.packed);
            counter.upserted(record, assigned, changed || seems_changed, self.env);
        }
        Ok(Some(row))
    }
}
