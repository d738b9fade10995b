//! Inserts, updates and deletes one row, enforcing unique keys and foreign keys.
//!
//! It works an index at a time in InnoDB's order, because that order decides which of two errors a statement
//! gets, and what a row that refers to itself can do.

use super::{Duplicate, Writer};
use crate::catalog::write::decode;
use crate::catalog::write::references::References;
use crate::catalog::write::report::{CascadeStep, Report};
use crate::catalog::{Change, ChildRef, Schema, TableDef};
use crate::error::{Error, Result, ViolationDetail};
use crate::expr::{AuditLog, Env};
use crate::store::{Conflict, Mark, Packed, Record, RowId, Store, Version};

/// About what an index entry takes, for the memory limit.
const ENTRY_BYTES: usize = 24;

/// A [`Writer`] together with all that it borrows to write a row.
pub(in crate::catalog::write) struct RowWriter<'c> {
    pub schema: &'c Schema,
    pub store: &'c mut Store<Change>,
    pub env: &'c mut Env,
    pub writer: &'c mut Writer,
}

impl RowWriter<'_> {
    #[inline]
    pub fn audit(&self) -> Option<&AuditLog> {
        self.env.audit.as_deref().filter(|_| self.writer.audits())
    }

    #[inline(always)]
    pub(super) fn add(&mut self, table: &TableDef, packed: &Packed) -> Result<(Mark, RowId)> {
        self.env.guard.tick()?;
        self.env.guard.charge(packed.size() + ENTRY_BYTES * table.indexes.len().max(1))?;
        if let Some(partitioning) = &table.partitioning {
            self.require_partition(table, partitioning, packed)?;
        }
        Ok((self.store.mark(), self.store.add_row(table.storage, packed)))
    }

    #[inline]
    pub(super) fn insert(&mut self, table: &TableDef, packed: &Packed) -> Result<RowId> {
        self.lock_hashed_duplicates(table, packed)?;
        let (mark, row) = self.add(table, packed)?;
        if let Some(Duplicate { index, existing }) = self.hashed_duplicate(table, packed, None) {
            self.refuse_duplicate(table, Conflict { index, row, existing })?;
        }
        for index in 0..self.store.table(table.storage).index_count() {
            if let Some(conflict) = self.insert_new_entry(table, index, row, mark)? {
                self.refuse_duplicate(table, conflict)?;
                if index == 0 {
                    return self.discard_row(table, row, mark).map(|()| row);
                }
            }
        }
        self.notify_audit(table, row);
        Ok(row)
    }

    /// Tells the audit, if there is one, that the row is stored.
    #[inline(always)]
    pub(super) fn notify_audit(&self, table: &TableDef, row: RowId) {
        if let Some(audit) = self.audit() {
            self.place_in_audit(audit, table, row);
        }
    }

    #[cold]
    fn place_in_audit(&self, audit: &AuditLog, table: &TableDef, row: RowId) {
        let record = self.store.table(table.storage).record(row);
        let whole_row = || self.describe(table, record, |report| report.whole_row());
        audit.place(table.storage, row, self.writer.row_number, whole_row);
    }

    /// Finds a duplicate in a UNIQUE … USING HASH key. MariaDB checks these before InnoDB sees the row, so
    /// their errors come first. An audit checks them with the other indexes.
    #[inline(always)]
    pub(super) fn hashed_duplicate(
        &mut self,
        table: &TableDef,
        packed: &Packed,
        own: Option<RowId>,
    ) -> Option<Duplicate> {
        table
            .indexes
            .iter()
            .any(|index| index.using.is_some())
            .then(|| self.search_hashed_keys(table, packed, own))?
    }

    #[inline(never)]
    fn search_hashed_keys(
        &mut self,
        table: &TableDef,
        packed: &Packed,
        own: Option<RowId>,
    ) -> Option<Duplicate> {
        let is_audited = self.audit().is_some();
        let hashed = table.indexes.iter().filter(|index| table.is_hashed(index) && !is_audited);
        hashed.filter_map(|index| index.stored_at).find_map(|index| {
            let stored = self.store.table(table.storage);
            let existing = stored.duplicate_of(stored.unpack(packed), index, &mut self.writer.key)?;
            (Some(existing) != own).then_some(Duplicate { index, existing })
        })
    }

    /// In an audit, undoes a row whose primary key is a duplicate, after recording its duplicates in other
    /// keys.
    #[cold]
    fn discard_row(&mut self, table: &TableDef, row: RowId, mark: Mark) -> Result<()> {
        for index in 1..self.store.table(table.storage).index_count() {
            let stored = self.store.table(table.storage);
            if let Some(existing) = stored.duplicate_of(stored.record(row), index, &mut self.writer.key) {
                self.refuse_duplicate(table, Conflict { index, row, existing })?;
            }
        }
        self.notify_audit(table, row);
        self.store.rollback_to(mark, drop);
        Ok(())
    }

    #[inline]
    pub fn update(&mut self, table: &TableDef, row: RowId, packed: &Packed) -> Result<()> {
        self.env.guard.tick()?;
        self.env.guard.charge(packed.size() + ENTRY_BYTES)?;
        if let Some(partitioning) = &table.partitioning {
            self.require_partition(table, partitioning, packed)?;
        }
        let isolates = self.store.isolates(table.storage);
        if isolates {
            self.lock_row(table, row)?;
            self.lock_hashed_duplicates(table, packed)?;
        }
        let mark = self.store.mark();
        let (old, new) = self.store.replace_row(table.storage, row, packed);
        if let Some(Duplicate { index, existing }) = self.hashed_duplicate(table, packed, Some(row)) {
            self.refuse_duplicate(table, Conflict { index, row, existing })?;
        }
        if self.store.table(table.storage).may_move_entries(packed) {
            self.move_entries(table, (row, packed), (old, new), mark)?;
        }
        self.notify_audit(table, row);
        Ok(())
    }

    /// Brings the indexes up to date with a row that was replaced at `mark`.
    #[inline(never)]
    fn move_entries(
        &mut self,
        table: &TableDef,
        (row, packed): (RowId, &Packed),
        (old, new): (Version, Version),
        mark: Mark,
    ) -> Result<()> {
        let isolates = self.store.isolates(table.storage);
        for index in 0..self.store.table(table.storage).index_count() {
            let stored = self.store.table(table.storage);
            if !stored.entry_may_differ(index, packed) || !stored.entry_differs(index, old, new) {
                continue;
            }
            if stored.keeps_key(index, old, new) && !isolates && !self.is_watched(table, index) {
                continue;
            }
            if isolates && index != 0 {
                self.lock_for_removal(table, index, old)?;
            }
            self.store.unlink(table.storage, index, row, old);
            self.apply_referential_actions(table, index, old, Some(new))?;
            if let Some(conflict) = self.insert_index_entry(table, index, row, Some(old))? {
                self.refuse_duplicate(table, conflict)?;
                if index == 0 {
                    self.store.rollback_to(mark, drop);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether anything could tell that an entry was taken out of the index and put back.
    fn is_watched(&self, table: &TableDef, index: usize) -> bool {
        let mut links =
            self.schema.children(table.id).iter().flat_map(|&key| &self.schema.foreign_key(key).link);
        self.env.audit.is_some()
            || table.foreign_keys.iter().any(|key| key.index == index)
            || links.any(|link| link.index == index)
    }

    #[inline]
    pub fn delete(&mut self, table: &TableDef, row: RowId) -> Result<()> {
        self.env.guard.tick()?;
        let isolates = self.store.isolates(table.storage);
        if isolates {
            self.lock_row(table, row)?;
        }
        let old = self.store.remove_row(table.storage, row);
        for index in 0..self.store.table(table.storage).index_count() {
            if isolates && index != 0 {
                self.lock_for_removal(table, index, old)?;
            }
            self.store.unlink(table.storage, index, row, old);
            self.apply_referential_actions(table, index, old, None)?;
        }
        Ok(())
    }

    /// For a row that was added at `mark`. While a statement waits, others may find its last row in only some
    /// indexes, as in InnoDB, but not in none.
    #[inline]
    pub(super) fn insert_new_entry(
        &mut self,
        table: &TableDef,
        index: usize,
        row: RowId,
        mark: Mark,
    ) -> Result<Option<Conflict>> {
        self.insert_index_entry(table, index, row, None).inspect_err(|error| {
            if index == 0 && error.is_lock_wait() {
                self.store.rollback_to(mark, drop);
            }
        })
    }

    /// Checks the foreign keys that use this index, and then adds the row to it. Returns the duplicate, if
    /// there is one.
    #[inline(always)]
    fn insert_index_entry(
        &mut self,
        table: &TableDef,
        index: usize,
        row: RowId,
        old: Option<Version>,
    ) -> Result<Option<Conflict>> {
        // An audit checks foreign keys once, when the whole script has run.
        if self.env.foreign_key_checks && self.audit().is_none() {
            for (position, key) in table.foreign_keys.iter().enumerate() {
                if key.index == index && self.store.is_isolating() {
                    self.lock_parent(table, position, row)?;
                }
                if key.index == index && !self.has_parent(table, position, row) {
                    self.handle_missing_parent(table, position, row, old)?;
                }
            }
        }
        if self.store.isolates(table.storage) {
            self.lock_for_insertion(table, index, row)?;
        }
        Ok(self.store.link(table.storage, index, row).err())
    }

    #[inline(always)]
    pub(super) fn has_parent(&mut self, table: &TableDef, key: usize, row: RowId) -> bool {
        let references = References { schema: self.schema, store: self.store };
        let record = self.store.table(table.storage).record(row);
        references.is_satisfied(
            table,
            &table.foreign_keys[key],
            record,
            &mut self.env.statement.key_buffer,
            self.env.values.rules,
        )
    }

    #[cold]
    fn handle_missing_parent(
        &mut self,
        table: &TableDef,
        key: usize,
        row: RowId,
        old: Option<Version>,
    ) -> Result<()> {
        let reference = ChildRef { table: table.id, foreign_key: key };
        if self.env.rules().writes.standard_foreign_keys {
            let stored = self.store.table(table.storage);
            let is_kept = |old| {
                table.foreign_keys[key]
                    .columns
                    .iter()
                    .all(|&at| stored.record_of(old).same_in(stored.record(row), at))
            };
            if !old.is_some_and(is_kept) {
                let position = self.writer.position();
                self.writer.pending().children.push((reference, row, position));
            }
            return Ok(());
        }
        // During ON UPDATE CASCADE the parent's new key is not in its index yet, so that foreign key is not
        // checked.
        match self.writer.path.last() {
            Some(&(cascading, _)) if cascading == reference => Ok(()),
            _ => {
                self.writer.orphan_in = Some(table.foreign_keys[key].index);
                Err(self.skipped_orphan(table, key, row).unwrap_or_else(|| self.orphan(table, key, row)))
            }
        }
    }

    pub(super) fn orphan(&self, table: &TableDef, key: usize, row: RowId) -> Error {
        let (record, cause) = (self.store.table(table.storage).record(row), self.writer.cause);
        self.describe(table, record, |report| {
            report
                .orphan(self.schema, &table.foreign_keys[key], |key| ViolationDetail::NoParent { key, cause })
        })
    }

    /// Raises the duplicate-key error. An audit records it instead, and the row is kept without this index
    /// entry.
    #[cold]
    fn refuse_duplicate(&mut self, table: &TableDef, conflict: Conflict) -> Result<()> {
        self.writer.duplicate_in = Some(conflict.index);
        self.skipped_duplicate(table, conflict).map_or(Ok(()), Err)?;
        let stored = self.store.table(table.storage);
        let index = table.index_stored_at(conflict.index).expect("only a declared key can have a duplicate");
        let existing = self.store.last_record(table.storage, conflict.existing);
        let error = self.describe(table, stored.record(conflict.row), |report| {
            let existing = decode(table, existing);
            match self.writer.updated.filter(|_| !self.writer.path.is_empty()) {
                Some((origin, old)) => {
                    let origin = self.schema.table(origin);
                    let record = self.store.table(origin.storage).record_of(old);
                    self.describe(origin, record, |origin| report.duplicate(index, &existing, Some(origin)))
                }
                None => report.duplicate(index, &existing, None),
            }
        });
        let Some(audit) = self.audit() else { return Err(error) };
        if !audit.has_substitute(table.storage, conflict.existing, index.columns()) {
            audit.record_violation(index.columns(), error);
        }
        Ok(())
    }

    pub fn describe<'r, T>(
        &'r self,
        table: &'r TableDef,
        record: Record,
        word: impl FnOnce(&Report<'r, '_>) -> T,
    ) -> T {
        let path = self.writer.path.iter().map(|&(key, deleting)| self.step(key, deleting)).collect();
        let number = Some(self.writer.row_number);
        word(&Report { table, values: &decode(table, record), number, path, env: self.env })
    }

    pub fn step(&self, key: ChildRef, deleting: bool) -> CascadeStep<'_> {
        CascadeStep { child: self.schema.table(key.table), key: self.schema.foreign_key(key), deleting }
    }
}
