//! The recent changes to a table's index entries: how they are noted, committed, undone and purged.

use std::collections::{BTreeMap, btree_map};
use std::mem;
use std::ops::Bound;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Isolation, Place};
use crate::store::log::SPARE_ENTRIES;
use crate::store::{Cursor, KeyRange, Record, RowId, Store, StoreId, Table, Version};

/// Names an index entry as InnoDB does: by the index's own columns, followed by the clustered key.
pub(super) type Key = SmallVec<[u8; 24]>;

/// Stands for the commit of what is not committed, and so is newer than any snapshot.
pub(super) const UNCOMMITTED: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub commit: u64,
    pub writer: u64,
    pub statement: u32,
    pub before: Before,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Before {
    /// The clustered index had no such row. Also for every change to a secondary index, which needs no versions.
    Nothing,
    /// The change owns this version, and frees it when it is purged.
    Row(Version),
    /// The change was taken back, to be made again after a wait. It still locks its entry.
    Undone,
}

/// The changes to one entry, oldest first. Never empty.
pub(super) struct Chain {
    changes: SmallVec<[Change; 1]>,
    /// Where the clustered key starts in the entry's key.
    row_key_start: usize,
}

pub(super) struct History {
    /// By index; those at the end may be missing.
    indexes: Vec<BTreeMap<Key, Chain>>,
    /// The commit that made the table. An older snapshot can't read it.
    pub created: u64,
    /// The commit at which the history of the secondary indexes was lost. An older snapshot can't read them.
    pub reindexed: u64,
}

/// A transaction's note of one [`Change`].
pub(in crate::store) struct Step {
    place: Place,
    /// How many rows the transaction had changed before.
    rows_changed: u32,
}

impl History {
    fn new() -> Self {
        Self { indexes: Vec::new(), created: UNCOMMITTED, reindexed: 0 }
    }

    #[inline]
    pub fn is_private(&self) -> bool {
        self.created == UNCOMMITTED
    }

    pub fn changes(&self, index: usize, key: &[u8]) -> &[Change] {
        self.indexes.get(index).and_then(|chains| chains.get(key)).map_or(&[], |chain| &chain.changes)
    }

    pub fn range(&self, index: usize, range: &KeyRange) -> btree_map::Range<'_, Key, Chain> {
        let high = if range.high.is_empty() { Bound::Unbounded } else { Bound::Excluded(&*range.high) };
        match self.indexes.get(index).filter(|_| range.high.is_empty() || range.low < range.high) {
            Some(chains) => chains.range::<[u8], _>((Bound::Included(&*range.low), high)),
            None => btree_map::Range::default(),
        }
    }

    fn chain_mut(&mut self, place: &Place) -> Option<&mut SmallVec<[Change; 1]>> {
        Some(&mut self.indexes.get_mut(place.index)?.get_mut(&place.key)?.changes)
    }
}

impl Isolation {
    /// For a store that starts with so many tables, all committed.
    pub(in crate::store) fn with_tables(count: usize) -> Self {
        Self {
            histories: (0..count).map(|_| History { created: 0, ..History::new() }).collect(),
            ..Self::default()
        }
    }

    pub(in crate::store) fn note_new_table(&mut self, table: StoreId) {
        match self.histories.get_mut(table.position()) {
            Some(history) => *history = History::new(),
            None => self.histories.push(History::new()),
        }
    }

    /// Called when the creation of a table is committed.
    pub(in crate::store) fn publish_table(&mut self, table: StoreId) {
        self.history_mut(table).created = self.locks_mut().last_commit + 1;
    }

    /// Called when the removal of a table is committed.
    pub(in crate::store) fn forget_table(&mut self, table: StoreId) {
        self.history_mut(table).indexes.clear();
        self.locks_mut().forget_table(table);
    }

    /// Called when a change to a table's list of indexes is committed.
    pub(in crate::store) fn forget_secondary_indexes(&mut self, table: StoreId) {
        let commit = self.locks_mut().last_commit + 1;
        if self.has_history(table) {
            let history = self.history_mut(table);
            history.indexes.truncate(1);
            history.reindexed = commit;
        }
    }

    pub(in crate::store) fn is_private(&self, table: StoreId) -> bool {
        self.history(table).is_private()
    }

    pub(in crate::store) fn has_history(&self, table: StoreId) -> bool {
        self.history(table).indexes.first().is_some_and(|rows| !rows.is_empty())
    }

    pub(in crate::store) fn memory(&self) -> usize {
        let entries: usize =
            self.histories.iter().flat_map(|history| &history.indexes).map(BTreeMap::len).sum();
        entries * size_of::<(Key, Chain)>() + self.unpurged.len() * size_of::<(u64, Place)>()
    }
}

/// An entry of an index, live or delete-marked.
pub(super) struct Entry<'s> {
    pub key: Key,
    row_key_start: usize,
    /// `None` if it is delete-marked.
    pub row: Option<RowId>,
    pub changes: &'s [Change],
}

impl Entry<'_> {
    /// The key of its row in the clustered index.
    pub fn row_key(&self) -> &[u8] {
        &self.key[self.row_key_start..]
    }
}

/// The entries in a range of an index: a merge of the B-tree and the history.
pub(super) struct Entries<'s> {
    table: &'s Table,
    index: usize,
    reverse: bool,
    live: Cursor<'s>,
    changed: btree_map::Range<'s, Key, Chain>,
    next_live: Option<Entry<'s>>,
    next_changed: Option<(&'s Key, &'s Chain)>,
    buffer: Vec<u8>,
}

impl<'s> Entries<'s> {
    /// The rows that the B-tree has yet to give.
    pub fn live_rows(&self) -> Cursor<'s> {
        self.live.clone()
    }
}

impl<'s> Iterator for Entries<'s> {
    type Item = Entry<'s>;

    fn next(&mut self) -> Option<Entry<'s>> {
        if self.next_live.is_none() {
            // While its cascades run, a deleted row is still in some indexes.
            let found = self.live.find_map(|row| Some((row, self.table.version(row)?)));
            self.next_live = found.map(|(row, version)| {
                let row_key_start =
                    entry_key(self.table, self.index, self.table.record_of(version), &mut self.buffer);
                Entry { key: Key::from_slice(&self.buffer), row_key_start, row: Some(row), changes: &[] }
            });
        }
        if self.next_changed.is_none() {
            self.next_changed = if self.reverse { self.changed.next_back() } else { self.changed.next() };
        }
        let Some((key, chain)) = self.next_changed else { return self.next_live.take() };
        if let Some(live) =
            self.next_live.take_if(|live| live.key != *key && (live.key < *key) != self.reverse)
        {
            return Some(live);
        }
        self.next_changed = None;
        let row = self.next_live.take_if(|live| live.key == *key).and_then(|live| live.row);
        Some(Entry { key: key.clone(), row_key_start: chain.row_key_start, row, changes: &chain.changes })
    }
}

/// Replaces `out` with the [`Key`] of a record's entry, and returns where the clustered key starts in it.
pub(super) fn entry_key(table: &Table, index: usize, record: Record, out: &mut Vec<u8>) -> usize {
    out.clear();
    if index != 0 {
        table.index(index).append_own_parts(record, out);
    }
    let row_key_start = out.len();
    table.index(0).append_own_parts(record, out);
    row_key_start
}

impl<N> Store<N> {
    pub(super) fn entries(&self, id: StoreId, index: usize, range: &KeyRange, reverse: bool) -> Entries<'_> {
        let table = self.table(id);
        Entries {
            table,
            index,
            reverse,
            live: table.scan(index, range, reverse),
            changed: self.isolation.history(id).range(index, range),
            next_live: None,
            next_changed: None,
            buffer: Vec::new(),
        }
    }

    /// The entry at a place, or else the first after it. `row_key_start` is as in [`entry_key`].
    pub(super) fn entry_from(&self, place: &Place, row_key_start: usize) -> Option<Entry<'_>> {
        let table = self.table(place.table);
        // The B-tree may leave the clustered key out, or part of it.
        let known =
            if table.index(place.index).ends_in(table.index(0)) { place.key.len() } else { row_key_start };
        let low = if place.index == 0 { &place.key } else { &place.key[..known] };
        let range = KeyRange { low: low.to_vec(), high: Vec::new() };
        self.entries(place.table, place.index, &range, false).find(|entry| entry.key >= place.key)
    }

    /// Notes that the entry of `version` in an index has been added, removed or given another version.
    #[inline(never)]
    pub(in crate::store) fn note_change(
        &mut self,
        id: StoreId,
        index: usize,
        version: Version,
        is_added: bool,
    ) {
        let table = self.tables[id.position()].read();
        let row_key_start = entry_key(table, index, table.record_of(version), &mut self.key);
        let place = Place { table: id, index, key: Key::from_slice(&self.key) };
        let actor = self.isolation.actor;
        let before = if index == 0 && !is_added { Before::Row(version) } else { Before::Nothing };
        let change =
            Change { commit: UNCOMMITTED, writer: actor.connection, statement: actor.statement, before };
        let indexes = &mut self.isolation.history_mut(id).indexes;
        if indexes.len() <= index {
            indexes.resize_with(index + 1, BTreeMap::new);
        }
        let chain = indexes[index].entry(place.key.clone());
        chain.or_insert_with(|| Chain { changes: SmallVec::new(), row_key_start }).changes.push(change);
        let transaction = self.isolation.locks_mut().transaction(actor);
        self.log.steps.push(Step { place, rows_changed: transaction.rows_changed });
        transaction.rows_changed += u32::from(index == 0);
    }

    /// Forgets the changes after the first `kept`, whose rows have been restored.
    pub(in crate::store) fn undo_steps(&mut self, kept: usize) {
        self.recount_rows(kept);
        let actor = self.actor();
        let keeps_locks = actor.undone_insert_locks_gap && actor.in_transaction && actor.level.locks_gaps();
        while self.log.steps.len() > kept
            && let Some(Step { place, .. }) = self.log.steps.pop()
        {
            if keeps_locks
                && let [change] = *self.isolation.history(place.table).changes(place.index, &place.key)
            {
                self.isolation.locks_mut().make_explicit(&place, &change);
            }
            self.remove_changes(&place, |changes| changes.len() - 1..changes.len());
        }
    }

    /// Leaves the changes after the first `kept`, whose rows have been restored, as mere locks.
    pub(in crate::store) fn keep_steps_as_locks(&mut self, kept: usize) {
        // There is a step for each change, so the nth last step at a place stands for the nth last change there.
        let mut seen: HashMap<&Place, usize> = HashMap::default();
        for Step { place, .. } in self.log.steps[kept..].iter().rev() {
            let later = seen.entry(place).or_default();
            let changes = self.isolation.history_mut(place.table).chain_mut(place);
            if let Some(change) = changes.and_then(|changes| changes.iter_mut().nth_back(*later)) {
                change.before = Before::Undone;
            }
            *later += 1;
        }
    }

    /// The changes after the first `kept` no longer count towards the transaction's weight.
    pub(in crate::store) fn recount_rows(&mut self, kept: usize) {
        if let Some(step) = self.log.steps.get(kept) {
            let actor = self.isolation.actor;
            self.isolation.locks_mut().transaction(actor).rows_changed = step.rows_changed;
        }
    }

    /// Gives the transaction's changes the next commit number, and frees its locks and its snapshot.
    pub(in crate::store) fn end_transaction(&mut self) {
        let connection = self.isolation.actor.connection;
        let locks = self.isolation.locks_mut();
        locks.end_transaction(connection);
        locks.last_commit += 1;
        let commit = locks.last_commit;
        let mut steps = mem::take(&mut self.log.steps);
        for Step { place, .. } in steps.drain(..) {
            let Some(changes) = self.isolation.history_mut(place.table).chain_mut(&place) else { continue };
            let own = changes.iter_mut().rev().take_while(|change| change.commit == UNCOMMITTED);
            if own.map(|change| change.commit = commit).count() > 0 {
                self.isolation.unpurged.push_back((commit, place));
            }
        }
        steps.shrink_to(SPARE_ENTRIES);
        self.log.steps = steps;
        self.purge();
    }

    /// Frees the versions and the delete-marked entries that no snapshot can need any more.
    pub(super) fn purge(&mut self) {
        if self.isolation.unpurged.is_empty() {
            return;
        }
        let horizon = self.isolation.locks_mut().oldest_snapshot();
        while self.isolation.unpurged.front().is_some_and(|&(commit, _)| commit <= horizon)
            && let Some((_, place)) = self.isolation.unpurged.pop_front()
        {
            let purged =
                self.remove_changes(&place, |all| 0..all.partition_point(|change| change.commit <= horizon));
            for change in purged {
                if let Before::Row(version) = change.before {
                    self.free(place.table, version);
                }
            }
        }
        let unpurged = &mut self.isolation.unpurged;
        if unpurged.is_empty() {
            unpurged.shrink_to(SPARE_ENTRIES);
        }
    }

    /// If that leaves nothing of a delete-marked entry, its locks go over to the gap that it was in.
    fn remove_changes(
        &mut self,
        place: &Place,
        which: impl FnOnce(&[Change]) -> std::ops::Range<usize>,
    ) -> SmallVec<[Change; 1]> {
        let Some(chains) = self.isolation.history_mut(place.table).indexes.get_mut(place.index) else {
            return SmallVec::new();
        };
        let btree_map::Entry::Occupied(mut chain) = chains.entry(place.key.clone()) else {
            return SmallVec::new();
        };
        let removed = which(&chain.get().changes);
        if removed.len() < chain.get().changes.len() {
            return chain.get_mut().changes.drain(removed).collect();
        }
        let Chain { changes, row_key_start } = chain.remove();
        if self.isolation.locks_mut().has_locks_on(place) {
            let next = self.entry_from(place, row_key_start).map(|entry| entry.key).unwrap_or_default();
            if next != place.key {
                self.isolation.locks_mut().merge_gaps(place, &Place { key: next, ..*place });
            }
        }
        changes
    }
}
