//! Locking reads: the newest rows in a range of an index, each locked before it is looked at.
//!
//! With the ids 10, 20, 30 and 40, under REPEATABLE READ:
//!
//! | condition | locks |
//! | --- | --- |
//! | `id = 20` | the entry 20 |
//! | `id = 25` | the gap before 30 |
//! | `id BETWEEN 20 AND 35` | the entry 20; 30 and the gap before it; the gap before 40, and in MariaDB 40 itself |
//! | one that no index serves | every entry and every gap, whether or not the row matches |
//!
//! Below REPEATABLE READ no gap is locked, and a row of the clustered index that doesn't match is unlocked again.

use super::deadlocks::Request;
use super::history::{Change, Entry, Key, UNCOMMITTED};
use super::locks::Acquired;
use super::{Lock, LockMode, LockScope, OnLocked, Place, Snapshot};
use crate::error::{Error, Result};
use crate::store::{KeyRange, Record, RowId, Store, StoreId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchKind {
    /// One value for each column of a unique index.
    Unique,
    /// One value for each of the first columns.
    Equal,
    /// Each flag says that the bound is inclusive, and is a whole key of the index.
    Range { starts_at_key: bool, ends_at_key: bool },
}

/// How a statement reads one index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    pub table: StoreId,
    pub index: usize,
    pub reverse: bool,
    pub mode: LockMode,
    pub on_locked: OnLocked,
    /// Through a secondary index, the row's clustered entry is locked too.
    pub locks_rows: bool,
    /// So is that of the first entry past a range, since the range is tested only once the row is read.
    pub locks_row_past_range: bool,
    /// A range of the clustered index locks the entry past its end, and not only the gap before that.
    pub locks_entry_past_range: bool,
    /// A search of a unique secondary index that finds its row locks the gap before it too.
    pub unique_search_locks_gap: bool,
    /// Below REPEATABLE READ: a row that doesn't match is unlocked.
    pub unlocks_rejected: bool,
    /// Below REPEATABLE READ: a locked row is passed over if its committed version doesn't match.
    pub is_semi_consistent: bool,
    /// The statement makes this search only once, so after a wait it can go on from where it was.
    pub is_resumable: bool,
    /// The server would change each row before it looks for the next; see [`Store::unlock_rows_after`].
    pub reads_ahead: bool,
}

pub(crate) trait RowVisitor<'s> {
    fn matches(&mut self, record: Record<'s>) -> Result<bool>;
    /// Takes a row that has just matched, and says whether more are wanted.
    fn take(&mut self, row: RowId, record: Record<'s>) -> Result<bool>;
}

impl<N> Store<N> {
    /// Visits the rows in a range. Returns whether the visitor wants more.
    pub fn search<'s>(
        &'s self,
        search: &Search,
        (range, kind): (&KeyRange, SearchKind),
        visitor: &mut dyn RowVisitor<'s>,
    ) -> Result<bool> {
        let outcome = self.search_range(search, range, kind, visitor);
        if search.reads_ahead {
            self.note_progress(search, None);
        }
        outcome
    }

    fn search_range<'s>(
        &'s self,
        search: &Search,
        range: &KeyRange,
        kind: SearchKind,
        visitor: &mut dyn RowVisitor<'s>,
    ) -> Result<bool> {
        let Search { table, index, mode, .. } = *search;
        let (gaps, is_unique) = (self.actor().level.locks_gaps(), kind == SearchKind::Unique);
        let search = &Search { reverse: search.reverse && !is_unique, ..*search };
        let (is_resumable, resumed_at) = self.begin_search(search);
        if gaps && search.reverse {
            self.lock_gap_after(table, index, range, mode);
        }
        let (starts_at_key, ends_at_key) = match kind {
            SearchKind::Range { starts_at_key, ends_at_key } => (starts_at_key, ends_at_key),
            SearchKind::Unique | SearchKind::Equal => (is_unique, false),
        };
        let mut last_key = Key::new();
        for entry in self.entries(table, index, range, search.reverse) {
            // No new row can get into the gap before the first key of a unique range.
            let needs_no_gap = match index {
                0 => starts_at_key && !search.reverse && *entry.key == *range.low,
                _ => is_unique && entry.row.is_some() && !search.unique_search_locks_gap,
            };
            let scope = if gaps && !needs_no_gap { LockScope::NextKey } else { LockScope::Record };
            let is_passed = resumed_at.as_ref().is_some_and(|key| self.was_passed(search, &entry, key));
            let note_stop = |_: &Error| {
                if is_resumable {
                    self.isolation.locks().transaction(self.actor()).waited_at = Some(search.place(&entry));
                }
            };
            if !is_passed
                && !self.visit_entry(search, is_unique, &entry, scope, visitor).inspect_err(note_stop)?
            {
                return Ok(false);
            }
            if is_unique && (index == 0 || entry.row.is_some()) {
                return Ok(true);
            }
            last_key = entry.key;
        }
        if !search.reverse && !matches!(kind, SearchKind::Range { .. }) {
            if gaps {
                self.lock_gap_after(table, index, range, mode);
            }
        } else if search.reverse || index != 0 || search.locks_entry_past_range {
            self.lock_past_range(search, range)?;
        } else if gaps && !(ends_at_key && KeyRange::starting_with(&last_key).high == range.high) {
            self.lock_gap_after(table, index, range, mode);
        }
        Ok(true)
    }

    /// Returns whether the search can go on from where a wait stops it, and the key at which one has. With gap
    /// locks it may as well start again, since nothing before that key can have changed.
    ///
    /// Only a statement's first search is sure to be the same one when the statement runs again: a trigger makes
    /// its searches anew for each row.
    fn begin_search(&self, search: &Search) -> (bool, Option<Key>) {
        let mut locks = self.isolation.locks();
        let transaction = locks.transaction(self.actor());
        transaction.note_intention(search.table, search.mode);
        let is_first = !std::mem::replace(&mut transaction.has_searched, true);
        if !is_first || !search.is_resumable || self.actor().level.locks_gaps() {
            return (false, None);
        }
        let place = transaction
            .waited_at
            .take()
            .filter(|place| (place.table, place.index) == (search.table, search.index));
        (true, place.map(|place| place.key))
    }

    /// Whether the search had gone by this entry before it waited, and didn't want the row.
    fn was_passed(&self, search: &Search, entry: &Entry, resumed_at: &Key) -> bool {
        let own = self.actor().connection;
        entry.key != *resumed_at
            && (entry.key < *resumed_at) != search.reverse
            && !entry
                .changes
                .last()
                .is_some_and(|change| change.commit == UNCOMMITTED && change.writer == own)
            && !self.isolation.locks().holds_any(own, &search.place(entry))
    }

    fn visit_entry<'s>(
        &'s self,
        search: &Search,
        is_unique: bool,
        entry: &Entry,
        scope: LockScope,
        visitor: &mut dyn RowVisitor<'s>,
    ) -> Result<bool> {
        let gaps = self.actor().level.locks_gaps();
        if !gaps && is_committed_deletion(entry) {
            return Ok(true);
        }
        let (place, wanted) = (search.place(entry), self.lock_of(search.mode, scope));
        let acquired = self.isolation.locks().acquire(&place, wanted, entry.changes);
        if acquired == Acquired::No {
            if !gaps && search.is_semi_consistent && search.index == 0 && !is_unique {
                let committed = self.visible_row(search.table, 0, entry, Snapshot::LATEST, &mut Vec::new());
                if !committed.map_or(Ok(false), |record| visitor.matches(record))? {
                    return Ok(true);
                }
            }
            return self.refuse(place, wanted, search.on_locked).map(|()| true);
        }
        let Some(row) = entry.row else { return Ok(true) };
        if search.index != 0 && search.locks_rows && !self.lock_row_of(search, entry)? {
            return Ok(true);
        }
        let record = self.table(search.table).record(row);
        if visitor.matches(record)? {
            if search.reads_ahead {
                self.note_progress(search, Some(row));
            }
            return visitor.take(row, record);
        }
        if !gaps && acquired == Acquired::Now && search.index == 0 && search.unlocks_rejected {
            self.isolation.locks().release(place, wanted);
        }
        Ok(true)
    }

    /// Locks the clustered entry for a secondary one. False if the row is to be skipped.
    fn lock_row_of(&self, search: &Search, entry: &Entry) -> Result<bool> {
        let place = Place { table: search.table, index: 0, key: Key::from_slice(entry.row_key()) };
        let changes = self.isolation.history(search.table).changes(0, &place.key);
        self.lock(place, self.lock_of(search.mode, LockScope::Record), changes, search.on_locked)
    }

    /// The server learns that a range has ended only by reading, and so locking, the next row.
    fn lock_past_range(&self, search: &Search, range: &KeyRange) -> Result<()> {
        let gaps = self.actor().level.locks_gaps();
        let beyond = match search.reverse {
            true => (!range.low.is_empty()).then(|| KeyRange { low: Vec::new(), high: range.low.clone() }),
            false => range.beyond(),
        };
        let wanted = self.lock_of(search.mode, if gaps { LockScope::NextKey } else { LockScope::Record });
        for entry in
            beyond.iter().flat_map(|beyond| self.entries(search.table, search.index, beyond, search.reverse))
        {
            if !gaps && is_committed_deletion(&entry) {
                continue;
            }
            let place = search.place(&entry);
            let acquired = self.isolation.locks().acquire(&place, wanted, entry.changes);
            if acquired == Acquired::No {
                let is_passed_over = !gaps && search.is_semi_consistent && search.index == 0;
                return if is_passed_over { Ok(()) } else { self.refuse(place, wanted, search.on_locked) };
            }
            if entry.row.is_none() {
                continue;
            }
            if search.index != 0 && search.locks_rows && (search.locks_row_past_range || search.reverse) {
                self.lock_row_of(search, &entry)?;
            } else if !gaps && search.index == 0 && acquired == Acquired::Now {
                self.isolation.locks().release(place, wanted);
            }
            return Ok(());
        }
        if gaps && !search.reverse {
            self.lock_gap_after(search.table, search.index, &KeyRange::ALL, search.mode);
        }
        Ok(())
    }

    /// The first entry after a range, or the end of the index, with its history.
    pub(super) fn place_after(&self, table: StoreId, index: usize, range: &KeyRange) -> (Place, &[Change]) {
        let next = range.beyond().and_then(|beyond| self.entries(table, index, &beyond, false).next());
        let (key, changes) = next.map(|entry| (entry.key, entry.changes)).unwrap_or_default();
        (Place { table, index, key }, changes)
    }

    /// Locks the gap in which a range ends. That never has to wait.
    pub(super) fn lock_gap_after(&self, table: StoreId, index: usize, range: &KeyRange, mode: LockMode) {
        let (place, changes) = self.place_after(table, index, range);
        self.isolation.locks().acquire(&place, self.lock_of(mode, LockScope::Gap), changes);
    }

    pub(super) fn lock_of(&self, mode: LockMode, scope: LockScope) -> Lock {
        let actor = self.actor();
        Lock { owner: actor.connection, statement: actor.statement, mode, scope, is_waiting: false }
    }

    /// False if the row is to be skipped.
    pub(super) fn lock(
        &self,
        place: Place,
        wanted: Lock,
        changes: &[Change],
        on_locked: OnLocked,
    ) -> Result<bool> {
        let acquired = self.isolation.locks().acquire(&place, wanted, changes);
        if acquired == Acquired::No {
            self.refuse(place, wanted, on_locked).map(|()| false)
        } else {
            Ok(true)
        }
    }

    /// Fails, unless locked rows are to be skipped.
    pub(super) fn refuse(&self, place: Place, wanted: Lock, on_locked: OnLocked) -> Result<()> {
        if on_locked == OnLocked::SkipRow {
            return Ok(());
        }
        self.isolation.locks().refused = Some((Request::Row(place, wanted), on_locked));
        Err(Error::lock_wait())
    }
}

impl Search {
    fn place(&self, entry: &Entry) -> Place {
        Place { table: self.table, index: self.index, key: entry.key.clone() }
    }
}

fn is_committed_deletion(entry: &Entry) -> bool {
    entry.row.is_none() && entry.changes.last().is_none_or(|change| change.commit != UNCOMMITTED)
}
