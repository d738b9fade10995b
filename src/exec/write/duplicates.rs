//! Runs REPLACE and ON DUPLICATE KEY UPDATE for a row that duplicates a unique key.

use super::conflict::OnConflict;
use super::inserter::{Inserter, builder};
use super::triggers::{exists, stored_values};
use super::{errors, update};
use crate::catalog::write::{AutoIncrement, NullPolicy, UpdateColumns, Writer, decode};
use crate::error::Result;
use crate::exec::query;
use crate::store::{Packed, RowId};
use crate::syntax::ast::TriggerEvent;
use crate::value::Datum;

impl Inserter<'_> {
    /// REPLACE: deletes every row that the packed one duplicates, and inserts it.
    pub(super) fn replace(&mut self, row: &[Datum]) -> Result<RowId> {
        let table = &*self.target.table;
        loop {
            let duplicate = match self.try_insert(row)? {
                Ok(id) => return Ok(id),
                Err(duplicate) => duplicate,
            };
            self.lock_existing(duplicate.existing)?;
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
            // UNIQUE … USING HASH keys are checked before all others.
            let unique = table.indexes.iter().filter(|index| index.is_unique());
            let last_key = unique.max_by_key(|index| (!table.is_hashed(index), index.stored_at));
            let is_last_key = last_key.is_some_and(|key| key.stored_at == Some(duplicate.index));
            let triggers = self.triggers.as_ref().filter(|triggers| triggers.watch(TriggerEvent::Delete));
            if !is_last_key || triggers.is_some() || !self.catalog.schema.children(table.id).is_empty() {
                let row = (table, duplicate.existing);
                let delete = |writer: &mut Writer, catalog: &mut _, env: &mut _| {
                    writer.delete(catalog, env, table, duplicate.existing).map(|()| true)
                };
                match triggers {
                    Some(triggers) => {
                        triggers.delete(row, &mut self.writer, self.catalog, self.env, delete)?
                    }
                    None => delete(&mut self.writer, self.catalog, self.env)?,
                };
                self.counts.deleted += 1;
                self.counter.iter_mut().for_each(AutoIncrement::retry);
                continue;
            }
            // On the last unique key of a table that no foreign key refers to, the server updates the row
            // instead of deleting it. An identical row then doesn't count as deleted.
            let (old, mut new) = (stored.record(duplicate.existing), Packed::default());
            stored.pack(&decode(table, stored.unpack(&self.packed)), Some(old), &mut new);
            if !stored.unpack(&new).same_as(old) {
                update::store(&mut self.writer, (table, duplicate.existing), &new, self.catalog, self.env)?;
                self.counts.deleted += 1;
            }
            return Ok(duplicate.existing);
        }
    }

    /// A duplicate in a secondary index is locked only there, and another transaction may be changing its row.
    fn lock_existing(&self, row: RowId) -> Result<()> {
        let (store, table) = (&self.catalog.store, self.target.table.storage);
        if !store.isolates(table) {
            return Ok(());
        }
        store.lock_row(table, store.table(table).record(row), &mut Vec::new())
    }

    /// The existing row that the packed one duplicates, in an index that the ON CONFLICT clause covers.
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

    /// Applies the upsert's assignments to the existing `row`. Returns `None` if the row is skipped instead.
    pub(super) fn resolve_conflict(
        &mut self,
        row: RowId,
        proposed: &[Datum],
        params: &[Datum],
    ) -> Result<Option<RowId>> {
        let OnConflict::Update(upsert) = self.on_conflict else { return Ok(None) };
        self.lock_existing(row)?;
        if !upsert.is_blind && self.written.as_mut().is_some_and(|written| !written.insert(row)) {
            return Err(errors::row_upserted_twice());
        }
        // After the first duplicate the server computes every generated column, for the rest of the
        // statement.
        self.named = &self.target.generated;
        let table = &*self.target.table;
        let stored = self.catalog.store.table(table.storage);
        let mut builder = builder(table, &self.writer, self.options);
        if self.options.origin.is_query() && !self.options.ignore {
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
        // A copy, since a trigger may change the store.
        let mut values: Vec<Datum> = frame.slots.drain(upsert.stored_slot..).map(Datum::into_owned).collect();
        drop(frame);
        let (mut columns, mut old) = (upsert.assignments.update_columns(), Vec::new());
        let with_triggers;
        if let Some(triggers) = &self.triggers {
            old = stored_values(table, row, self.catalog);
            let (rows, state) = ((&old[..], &mut values), (&mut *self.catalog, &mut *self.env));
            with_triggers =
                triggers.before_update(&builder, rows, columns.assigned, &mut self.writer, state)?;
            if !exists(table, row, self.catalog) {
                return Ok(None);
            }
            columns = UpdateColumns { assigned: &with_triggers, ..columns };
        }
        let (stored, assigned) = (self.catalog.store.table(table.storage), columns.assigned);
        let changed = builder.finish_update(
            (stored, stored.record(row)),
            &mut values,
            &UpdateColumns { skips_in: self.options.ignore.then_some(&self.target.table), ..columns },
            &mut self.packed,
            self.env,
        );
        if let Some(view) = &self.target.view {
            view.check(table, &values, self.catalog, self.env)?;
        }
        let changed = changed?;
        let seems_changed = !changed && builder.seems_changed(&values, assigned, self.env);
        self.counts.touched += u64::from(seems_changed || !changed && self.env.counts_found_rows);
        if changed || seems_changed {
            self.counts.last_id = self.target.id_of(&values);
        }
        drop(values);
        self.counter.iter_mut().for_each(AutoIncrement::reuse_value);
        if changed {
            update::store(&mut self.writer, (table, row), &self.packed, self.catalog, self.env)?;
            self.counts.updated += 1;
        }
        if let Some(counter) = &mut self.counter {
            let record = self.catalog.store.table(table.storage).unpack(&self.packed);
            counter.upserted(record, assigned, changed || seems_changed, self.env);
        }
        if let Some(triggers) = &self.triggers {
            triggers.after_update((table, row), &old, &mut self.writer, (self.catalog, self.env))?;
        }
        Ok(Some(row))
    }
}
