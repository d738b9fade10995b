//! The locks that a write takes in a shared database, each just before the look at the index that it protects.

use super::RowWriter;
use crate::catalog::TableDef;
use crate::catalog::write::references::{End, References};
use crate::error::Result;
use crate::store::{LockMode, Packed, ReferenceCheck, RowId, TableMode, Version};

impl RowWriter<'_> {
    /// Mostly the statement's search has locked the row already.
    #[inline(never)]
    pub(super) fn lock_row(&mut self, table: &TableDef, row: RowId) -> Result<()> {
        self.store.use_table(table.storage, TableMode::Write)?;
        self.store.lock_row(table.storage, self.store.table(table.storage).record(row), &mut self.writer.key)
    }

    #[inline(never)]
    pub(super) fn lock_for_removal(&mut self, table: &TableDef, index: usize, old: Version) -> Result<()> {
        let old = self.store.table(table.storage).record_of(old);
        self.store.check_removal(table.storage, index, old, &mut self.writer.key)
    }

    #[inline(never)]
    pub(super) fn lock_for_insertion(&mut self, table: &TableDef, index: usize, row: RowId) -> Result<()> {
        let (record, mode) = (self.store.table(table.storage).record(row), self.duplicate_mode());
        self.store.check_insertion(table.storage, index, record, mode, &mut self.writer.key)
    }

    /// For UNIQUE … USING HASH keys, which are checked before all others.
    #[inline(always)]
    pub(super) fn lock_hashed_duplicates(&mut self, table: &TableDef, packed: &Packed) -> Result<()> {
        if self.store.isolates(table.storage) { self.lock_in_hashed_keys(table, packed) } else { Ok(()) }
    }

    #[inline(never)]
    fn lock_in_hashed_keys(&mut self, table: &TableDef, packed: &Packed) -> Result<()> {
        let (record, mode) = (self.store.table(table.storage).unpack(packed), self.duplicate_mode());
        for index in
            table.indexes.iter().filter(|index| table.is_hashed(index)).filter_map(|index| index.stored_at)
        {
            self.store.lock_duplicates(table.storage, index, record, mode, &mut self.writer.key)?;
        }
        Ok(())
    }

    fn duplicate_mode(&self) -> LockMode {
        if self.writer.overwrites_duplicates { LockMode::Exclusive } else { LockMode::Shared }
    }

    /// Holds the parent of a child row, or the gap where it is missing.
    #[inline(never)]
    pub(super) fn lock_parent(&mut self, child: &TableDef, key: usize, row: RowId) -> Result<()> {
        let (key, record) = (&child.foreign_keys[key], self.store.table(child.storage).record(row));
        let Some(link) = &key.link else { return Ok(()) };
        let references = References { schema: self.schema, store: self.store };
        let parent = references.parent_of(child, link);
        let (sought, known) = (End::of_parent(parent, link), End::of_child(child, key));
        references.lock(sought, known, record, ReferenceCheck::First, &mut self.writer.key)
    }
}
