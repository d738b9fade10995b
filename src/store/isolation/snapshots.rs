//! Consistent reads: the rows as they were at some commit, with the reader's own changes.

use super::history::{Before, Change, Entry, UNCOMMITTED, entry_key};
use super::{IsolationLevel, Place};
use crate::error::{Code, Error, Result};
use crate::store::{KeyRange, Record, Store, StoreId};

/// Sees the commits up to this number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Snapshot(u64);

impl Snapshot {
    /// Sees all that is committed. It can't be kept while others run.
    pub const LATEST: Self = Self(UNCOMMITTED - 1);
    const DIRTY: Self = Self(UNCOMMITTED);
}

impl<N> Store<N> {
    /// What a plain read sees. The first call in a transaction decides; under READ COMMITTED, the first in a
    /// statement.
    pub fn snapshot(&self) -> Snapshot {
        match self.actor().level {
            IsolationLevel::ReadUncommitted => Snapshot::DIRTY,
            _ => Snapshot(self.isolation.locks().snapshot(self.actor())),
        }
    }

    /// Fails if DDL has rebuilt an index since the transaction took its snapshot, if it has one.
    pub fn check_index_usable(&self, id: StoreId, index: usize) -> Result<()> {
        let history = self.isolation.history(id);
        let built = if index == 0 { history.created } else { history.created.max(history.reindexed) };
        let locks = self.isolation.locks();
        let snapshot = locks.transactions.get(&self.actor().connection).and_then(|own| own.snapshot);
        if snapshot.is_none_or(|snapshot| built <= snapshot) {
            return Ok(());
        }
        Err(Error::new(Code::TABLE_DEF_CHANGED, "Table definition has changed, please retry transaction")
            .explain(
                "Another session created or rebuilt the table after this transaction took its snapshot.",
            ))
    }

    /// Whether the rows that the B-tree has in a range are certain to be the ones that any snapshot sees.
    pub fn is_unchanged(&self, id: StoreId, index: usize, range: &KeyRange) -> bool {
        // A row can change without its entry in a secondary index changing.
        let range = if index == 0 { range } else { &KeyRange::ALL };
        self.isolation.history(id).range(0, range).next().is_none()
    }

    /// Whether a snapshot of this transaction has as many rows as the table.
    pub fn sees_all_rows(&self, id: StoreId) -> bool {
        !self.isolation.has_history(id)
            || self.isolation.unpurged.is_empty() && self.isolation.locks().transactions.len() == 1
    }

    /// The rows that a snapshot has in a range of an index, in its order.
    pub fn visible_rows(
        &self,
        id: StoreId,
        index: usize,
        range: &KeyRange,
        reverse: bool,
        snapshot: Snapshot,
    ) -> impl Iterator<Item = Record<'_>> + use<'_, N> {
        let mut buffer = Vec::new();
        let entries = self.entries(id, index, range, reverse);
        let mut prefetch = self.table(id).prefetcher(entries.live_rows());
        entries.filter_map(move |entry| {
            prefetch();
            self.visible_row(id, index, &entry, snapshot, &mut buffer)
        })
    }

    /// The rows as they are committed now, with the transaction's own changes, in clustered order.
    pub fn committed_rows(&self, id: StoreId) -> impl Iterator<Item = Record<'_>> {
        let (table, has_history) = (self.table(id), self.isolation.has_history(id));
        let stored = (!has_history).then(|| table.rows().map(|row| table.record(row)));
        let visible = has_history.then(|| self.visible_rows(id, 0, &KeyRange::ALL, false, Snapshot::LATEST));
        stored.into_iter().flatten().chain(visible.into_iter().flatten())
    }

    pub(super) fn visible_row(
        &self,
        id: StoreId,
        index: usize,
        entry: &Entry,
        snapshot: Snapshot,
        buffer: &mut Vec<u8>,
    ) -> Option<Record<'_>> {
        let table = self.table(id);
        let changes =
            if index == 0 { entry.changes } else { self.isolation.history(id).changes(0, entry.row_key()) };
        match self.first_unseen(changes, snapshot) {
            None => entry.row.map(|row| table.record(row)),
            Some(Before::Row(version)) => Some(table.record_of(version)).filter(|&record| {
                // A secondary index has an entry for each key that the row has had.
                index == 0 || {
                    entry_key(table, index, record, buffer);
                    *buffer == *entry.key
                }
            }),
            Some(Before::Nothing | Before::Undone) => None,
        }
    }

    /// What the row was before the first change that the snapshot doesn't see; `None` if it sees the newest row.
    fn first_unseen(&self, changes: &[Change], Snapshot(seen): Snapshot) -> Option<Before> {
        let is_made = |change: &&Change| change.before != Before::Undone;
        let newest = changes.iter().rfind(is_made)?;
        if newest.commit == UNCOMMITTED && newest.writer == self.actor().connection {
            return None;
        }
        let unseen = &changes[changes.partition_point(|change| change.commit <= seen)..];
        unseen.iter().find(is_made).map(|change| change.before)
    }

    /// A row that has, or had, the entry at a place, to show the entry's key to people.
    pub fn record_at(&self, place: &Place) -> Option<Record<'_>> {
        let (table, mut buffer) = (self.table(place.table), Vec::new());
        // Some end of the entry's key is the row's clustered key.
        let row_keys = (0..place.key.len()).map(|start| KeyRange::starting_with(&place.key[start..]));
        let rows = row_keys.filter_map(|key| self.entries(place.table, 0, &key, false).next());
        let mut versions = rows.flat_map(|entry| {
            let former = entry.changes.iter().filter_map(|change| match change.before {
                Before::Row(version) => Some(table.record_of(version)),
                Before::Nothing | Before::Undone => None,
            });
            entry.row.map(|row| table.record(row)).into_iter().chain(former)
        });
        versions.find(|&record| {
            entry_key(table, place.index, record, &mut buffer);
            buffer == *place.key
        })
    }
}
