//! The locks that a change to a row needs, and those that keep its constraints true until it commits.
//!
//! Each function is called just before the write path looks at the B-tree. Once it succeeds, no other
//! transaction has an uncommitted change there, so what the B-tree says is final.

use super::history::{Before, Change, Key, UNCOMMITTED, entry_key};
use super::{LockMode, LockScope, OnLocked, Place};
use crate::error::Result;
use crate::store::{KeyRange, Record, Store, StoreId};

/// What a foreign key wants with the rows that it finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReferenceCheck {
    /// One is enough: a parent, or a child that forbids the change.
    First,
    /// All of them, since not each one need match.
    All,
    /// It will change or delete them all.
    Cascade,
}

impl<N> Store<N> {
    fn place_of(&self, table: StoreId, index: usize, record: Record, buffer: &mut Vec<u8>) -> (Place, usize) {
        let row_key_start = entry_key(self.table(table), index, record, buffer);
        (Place { table, index, key: Key::from_slice(buffer) }, row_key_start)
    }

    /// Locks a stored row, which is about to be changed.
    pub fn lock_row(&self, table: StoreId, record: Record, buffer: &mut Vec<u8>) -> Result<()> {
        self.note_intention(table, LockMode::Exclusive);
        let (place, _) = self.place_of(table, 0, record, buffer);
        let changes = self.isolation.history(table).changes(0, &place.key);
        self.lock(place, self.lock_of(LockMode::Exclusive, LockScope::Record), changes, OnLocked::Wait)
            .map(drop)
    }

    fn note_intention(&self, table: StoreId, mode: LockMode) {
        self.isolation.locks().transaction(self.actor()).note_intention(table, mode);
    }

    /// Before the entry of a locked row is taken out of a secondary index, where others may have locked it.
    pub fn check_removal(
        &self,
        table: StoreId,
        index: usize,
        old: Record,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        self.check_free(self.place_of(table, index, old, buffer).0, LockScope::Record)
    }

    fn check_free(&self, place: Place, scope: LockScope) -> Result<()> {
        let wanted = self.lock_of(LockMode::Exclusive, scope);
        let is_free = self.isolation.locks().is_free(&place, &wanted);
        if is_free { Ok(()) } else { self.refuse(place, wanted, OnLocked::Wait) }
    }

    /// Before a record's entry goes into an index. `mode` is how a duplicate is locked: exclusively if the
    /// statement would go on to change it.
    pub fn check_insertion(
        &self,
        table: StoreId,
        index: usize,
        record: Record,
        mode: LockMode,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        self.note_intention(table, LockMode::Exclusive);
        if self.lock_duplicates(table, index, record, mode, buffer)? {
            return Ok(());
        }
        let (place, row_key_start) = self.place_of(table, index, record, buffer);
        if let Some(change) = self.isolation.history(table).changes(index, &place.key).last() {
            // A delete-marked entry is used again, so no gap is split.
            if change.commit == UNCOMMITTED && change.writer == self.actor().connection {
                return Ok(());
            }
            return self.check_free(place, LockScope::Record);
        }
        if !self.isolation.locks().has_gap_locks(table, index) {
            return Ok(());
        }
        let key = self.entry_from(&place, row_key_start).map(|entry| entry.key).unwrap_or_default();
        let next = Place { table, index, key };
        self.check_free(next.clone(), LockScope::InsertIntention)?;
        self.isolation.locks().split_gap(&place, &next);
        Ok(())
    }

    /// Locks the entries that have a record's key in a unique index, delete-marked ones too, since their deletion
    /// may be rolled back. Returns whether there is a live one.
    pub fn lock_duplicates(
        &self,
        table: StoreId,
        index: usize,
        record: Record,
        mode: LockMode,
        buffer: &mut Vec<u8>,
    ) -> Result<bool> {
        let stored = self.table(table);
        let spec = stored.index(index).spec();
        if !spec.unique || spec.parts.iter().any(|part| record.is_null(part.column)) {
            return Ok(false);
        }
        let (own_place, row_key_start) = self.place_of(table, index, record, buffer);
        let range = KeyRange::starting_with(if index == 0 { buffer } else { &buffer[..row_key_start] });
        let wanted = self.lock_of(mode, if index == 0 { LockScope::Record } else { LockScope::NextKey });
        let mut has_entries = false;
        for entry in self.entries(table, index, &range, false) {
            if entry.row.is_none() && entry.key == own_place.key && self.is_awaiting_retry(entry.changes) {
                continue;
            }
            has_entries = true;
            self.lock(Place { table, index, key: entry.key }, wanted, entry.changes, OnLocked::Wait)?;
            if entry.row.is_some() {
                return Ok(true);
            }
        }
        if has_entries && index != 0 {
            let (next, changes) = self.place_after(table, index, &range);
            let scope = if next.is_end() { LockScope::Gap } else { LockScope::NextKey };
            self.lock(next, self.lock_of(mode, scope), changes, OnLocked::Wait)?;
        }
        Ok(false)
    }

    /// Locks what a foreign key finds under a key prefix, or the gap where it would be.
    pub fn lock_references(
        &self,
        table: StoreId,
        index: usize,
        prefix: &[u8],
        check: ReferenceCheck,
    ) -> Result<()> {
        self.note_intention(table, LockMode::Shared);
        let (range, gaps) = (KeyRange::starting_with(prefix), self.actor().level.locks_gaps());
        for entry in self.entries(table, index, &range, false) {
            let scope = if gaps && entry.row.is_none() { LockScope::NextKey } else { LockScope::Record };
            let place = Place { table, index, key: entry.key };
            self.lock(place, self.lock_of(LockMode::Shared, scope), entry.changes, OnLocked::Wait)?;
            match (entry.row, check) {
                (Some(_), ReferenceCheck::First) => return Ok(()),
                (Some(row), ReferenceCheck::Cascade) => {
                    self.lock_row(table, self.table(table).record(row), &mut Vec::new())?;
                }
                _ => {}
            }
        }
        if gaps {
            self.lock_gap_after(table, index, &range, LockMode::Shared);
        }
        Ok(())
    }

    /// Whether an entry is there only because the running statement made it before it had to wait.
    fn is_awaiting_retry(&self, changes: &[Change]) -> bool {
        let own = self.actor().connection;
        changes.iter().all(|change| {
            change.before == Before::Undone && change.commit == UNCOMMITTED && change.writer == own
        })
    }
}
