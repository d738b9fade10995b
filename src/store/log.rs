//! The store: every change to a table, and the one log that can undo it.
//!
//! A row changes in steps, as in InnoDB: first its record, then its entry in each index, so that the
//! caller can test foreign keys in between. After a step fails, the caller must roll back.

use std::mem;

use foldhash::HashMap;

use super::counter::Counter;
use super::definitions::Rare;
use super::heap::Address;
use super::isolation::{Isolation, Step};
use super::slot::TableSlot;
use super::{Conflict, Packed, Record, RowId, Table, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoreId(pub(super) u32);

impl StoreId {
    /// For a definition that has no storage yet.
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn position(self) -> usize {
        self.0 as usize
    }
}

impl From<StoreId> for u32 {
    fn from(id: StoreId) -> Self {
        id.0
    }
}

/// A point in the undo log. It is void after a commit, or a rollback to an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    pub(super) entries: usize,
    /// The length that the last entry had, if it is a run of insertions: a run may grow afterwards.
    run: u32,
    steps: u32,
}

pub(super) enum Entry<N> {
    /// Rows with consecutive ids share an entry, so that a load needs next to no log.
    Inserted {
        table: StoreId,
        first: RowId,
        count: u32,
    },
    Updated {
        table: StoreId,
        row: RowId,
        old: Version,
    },
    Deleted {
        table: StoreId,
        row: RowId,
        old: Version,
    },
    Other(Box<Rare<N>>),
}

/// How to take back one transaction's changes.
pub(super) struct UndoLog<N> {
    pub entries: Vec<Entry<N>>,
    /// Tables that are dropped for good, but that entries may still refer to.
    pub retired_tables: Vec<StoreId>,
    /// What it has added to the tables' histories.
    pub steps: Vec<Step>,
}

impl<N> Default for UndoLog<N> {
    fn default() -> Self {
        Self { entries: Vec::new(), retired_tables: Vec::new(), steps: Vec::new() }
    }
}

/// `N` is the caller's own record of a change, which the log hands back on a rollback.
pub(crate) struct Store<N> {
    pub(super) tables: Vec<TableSlot>,
    pub(super) unused_tables: Vec<StoreId>,
    pub(super) log: UndoLog<N>,
    /// By connection, for all but the one that the store works for.
    pub(super) other_logs: HashMap<u64, UndoLog<N>>,
    pub(super) isolation: Isolation,
    pub(super) key: Vec<u8>,
    /// The tables to compact at the next commit.
    fragmented: Vec<StoreId>,
}

impl<N> Default for Store<N> {
    fn default() -> Self {
        Self {
            tables: Vec::new(),
            unused_tables: Vec::new(),
            log: UndoLog::default(),
            other_logs: HashMap::default(),
            isolation: Isolation::default(),
            key: Vec::new(),
            fragmented: Vec::new(),
        }
    }
}

/// An undo log keeps room for this many entries after a commit.
pub(super) const SPARE_ENTRIES: usize = 1024;

impl<N> Store<N> {
    #[inline]
    pub fn table(&self, id: StoreId) -> &Table {
        self.tables[id.0 as usize].read()
    }

    #[inline]
    pub(super) fn open(&mut self, id: StoreId) -> (&mut Table, &mut Vec<u8>) {
        (self.tables[id.0 as usize].write(), &mut self.key)
    }

    /// About how many bytes the rows, indexes, histories and logs take. It visits every table.
    pub fn memory(&self) -> usize {
        let logs = self.other_logs.values().chain([&self.log]);
        self.tables.iter().map(TableSlot::memory).sum::<usize>()
            + logs.map(|log| size_of_val(&*log.entries) + size_of_val(&*log.steps)).sum::<usize>()
            + self.isolation.memory()
    }

    /// Raises the next AUTO_INCREMENT value. As in InnoDB, no rollback takes this back.
    #[inline]
    pub fn raise_auto_increment(&mut self, id: StoreId, next: u64) {
        let counter = self.counter_mut(id);
        counter.stored = counter.stored.max(next);
    }

    #[inline]
    pub fn counter_mut(&mut self, id: StoreId) -> &mut Counter {
        &mut self.open(id).0.counter
    }

    /// Adds a row that no index has yet.
    #[inline]
    pub fn add_row(&mut self, id: StoreId, packed: &Packed) -> RowId {
        let table = self.open(id).0;
        let address = table.heap.put(packed.bytes());
        let row = table.unused_rows.pop().unwrap_or_else(|| {
            table.addresses.push(address);
            RowId(table.addresses.len() as u32 - 1)
        });
        table.addresses[row.0 as usize] = address;
        table.len += 1;
        table.next_serial += 1;
        match self.log.entries.last_mut() {
            Some(Entry::Inserted { table, first, count }) if *table == id && first.0 + *count == row.0 => {
                *count += 1
            }
            _ => self.log.entries.push(Entry::Inserted { table: id, first: row, count: 1 }),
        }
        row
    }

    /// Gives a row a new record, and returns the old and the new. The indexes still have the old keys.
    #[inline]
    pub fn replace_row(&mut self, id: StoreId, row: RowId, packed: &Packed) -> (Version, Version) {
        let table = self.open(id).0;
        let address = table.heap.put(packed.bytes());
        let old = Version(mem::replace(&mut table.addresses[row.0 as usize], address));
        self.log.entries.push(Entry::Updated { table: id, row, old });
        // If the clustered key changes, `unlink` and `link` note that.
        if self.isolates(id) && !self.table(id).entry_differs(0, old, Version(address)) {
            self.note_change(id, 0, old, false);
        }
        (old, Version(address))
    }

    /// Deletes a row, and returns its record, whose keys the indexes still have.
    #[inline]
    pub fn remove_row(&mut self, id: StoreId, row: RowId) -> Version {
        let table = self.open(id).0;
        let old = Version(mem::replace(&mut table.addresses[row.0 as usize], Address::NOWHERE));
        table.len -= 1;
        self.log.entries.push(Entry::Deleted { table: id, row, old });
        old
    }

    /// What a row holds, or held if it has been removed since the last commit.
    pub fn last_record(&self, id: StoreId, row: RowId) -> Record<'_> {
        let removed = |entry: &Entry<N>| match *entry {
            Entry::Deleted { table, row: deleted, old } if (table, deleted) == (id, row) => Some(old),
            _ => None,
        };
        let version = self.table(id).version(row).or_else(|| self.log.entries.iter().rev().find_map(removed));
        self.table(id).record_of(version.expect("an index holds no row whose removal is committed"))
    }

    /// Enters the present key of a row that was just added or replaced into an index.
    #[inline]
    pub fn link(&mut self, id: StoreId, index: usize, row: RowId) -> Result<(), Conflict> {
        let (table, key) = self.open(id);
        if table.index(index).spec().unique {
            table.link(index, row, key)?;
        } else {
            table.index(index).write_key(table.record(row), key);
            table.indexes[index].tree.insert_later(key, row.0);
        }
        if self.isolates(id) {
            self.note_change(id, index, Version(self.table(id).addresses[row.0 as usize]), true);
        }
        Ok(())
    }

    /// Takes the former key of a row that was just replaced or removed out of an index.
    #[inline]
    pub fn unlink(&mut self, id: StoreId, index: usize, row: RowId, old: Version) {
        let (table, key) = self.open(id);
        table.unlink(index, row, old, key);
        if self.isolates(id) {
            self.note_change(id, index, old, false);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let run = match self.log.entries.last() {
            Some(Entry::Inserted { count, .. }) => *count,
            _ => 0,
        };
        Mark { entries: self.log.entries.len(), run, steps: self.log.steps.len() as u32 }
    }

    /// Undoes all changes since `mark`, the latest first.
    pub fn rollback_to(&mut self, mark: Mark, undo_note: impl FnMut(N)) {
        self.undo_entries(mark, undo_note);
        self.undo_steps(mark.steps as usize);
    }

    /// Undoes all changes since `mark`, which are to be made again after a wait. Their entries stay locked. Until
    /// [`begin_retry`](Self::begin_retry) they still count in the choice of a deadlock's victim.
    pub fn undo_for_retry(&mut self, mark: Mark, undo_note: impl FnMut(N)) {
        self.undo_entries(mark, undo_note);
        self.keep_steps_as_locks(mark.steps as usize);
    }

    /// The statement that began at `mark` is about to run again.
    pub fn begin_retry(&mut self, mark: Mark) {
        self.restart_searches();
        self.recount_rows(mark.steps as usize);
    }

    fn undo_entries(&mut self, mark: Mark, mut undo_note: impl FnMut(N)) {
        while self.log.entries.len() > mark.entries
            && let Some(entry) = self.log.entries.pop()
        {
            match entry {
                Entry::Inserted { table, first, count } => {
                    self.undo_insertions(table, first.0..first.0 + count)
                }
                Entry::Updated { table, row, old } | Entry::Deleted { table, row, old } => {
                    self.restore(table, row, Some(old));
                }
                Entry::Other(change) => self.undo_rare(*change, &mut undo_note),
            }
        }
        if let Some(Entry::Inserted { table, first, count }) = self.log.entries.last_mut() {
            let (table, grown) = (*table, first.0 + mark.run..first.0 + mem::replace(count, mark.run));
            self.undo_insertions(table, grown);
        }
    }

    pub(super) fn undo_insertions(&mut self, id: StoreId, rows: std::ops::Range<u32>) {
        for row in rows.rev().map(RowId) {
            self.restore(id, row, None);
            self.open(id).0.unused_rows.push(row);
        }
    }

    /// Puts back what a row held. The change may have stopped at any step, so an index may have
    /// the row's old key, its new one or neither.
    pub(super) fn restore(&mut self, id: StoreId, row: RowId, old: Option<Version>) {
        let (table, key) = self.open(id);
        let new = table.version(row);
        table.addresses[row.0 as usize] = old.map_or(Address::NOWHERE, |old| old.0);
        table.len = table.len + usize::from(old.is_some()) - usize::from(new.is_some());
        for index in (0..table.indexes.len()).rev() {
            if old.zip(new).is_some_and(|(old, new)| !table.entry_differs(index, old, new)) {
                continue;
            }
            if let Some(new) = new {
                table.unlink(index, row, new, key);
            }
            if old.is_some() {
                // It fails if the index still has the old key, which is as good.
                table.link(index, row, key).ok();
            }
        }
        if let Some(new) = new {
            self.free(id, new);
        }
    }

    #[inline]
    pub(super) fn free(&mut self, id: StoreId, version: Version) {
        self.open(id).0.free(version);
        self.note_fragmentation(id);
    }

    #[inline]
    pub(super) fn note_fragmentation(&mut self, id: StoreId) {
        if self.table(id).heap.needs_compaction() && self.fragmented.last() != Some(&id) {
            self.fragmented.push(id);
        }
    }

    #[cold]
    fn compact_tables(&mut self) {
        for id in mem::take(&mut self.fragmented) {
            let slot = &mut self.tables[id.0 as usize];
            if !slot.is_empty() && slot.read().heap.needs_compaction() {
                slot.write().compact();
            }
        }
    }

    /// Makes all changes final, and frees what only an undo could have needed, and the transaction's locks.
    #[inline]
    pub fn commit(&mut self) {
        while let Some(entry) = self.log.entries.pop() {
            self.prefetch_for_commit();
            match entry {
                Entry::Inserted { .. } => {}
                Entry::Updated { table, old, .. } => self.release(table, old, None),
                Entry::Deleted { table, row, old } => self.release(table, old, Some(row)),
                Entry::Other(change) => self.commit_rare(*change),
            }
        }
        while let Some(id) = self.log.retired_tables.pop() {
            self.tables[id.0 as usize] = TableSlot::Empty;
            self.unused_tables.push(id);
        }
        self.log.entries.shrink_to(SPARE_ENTRIES);
        if self.isolation.actor.connection != 0 {
            self.end_transaction();
        }
        if !self.fragmented.is_empty() {
            self.compact_tables();
        }
    }

    /// Starts to fetch a record that a long commit will soon free.
    #[inline]
    fn prefetch_for_commit(&self) {
        if let [
            ..,
            Entry::Updated { table, old, .. } | Entry::Deleted { table, old, .. },
            _,
            _,
            _,
            _,
            _,
            _,
            _,
        ] = self.log.entries[..]
            && !self.tables[table.position()].is_empty()
        {
            self.table(table).heap.prefetch(old.0);
        }
    }

    #[inline]
    fn release(&mut self, id: StoreId, old: Version, row: Option<RowId>) {
        if !self.tables[id.0 as usize].is_empty() {
            // Otherwise the table's history has the version, and frees it when no snapshot needs it.
            if self.log.steps.is_empty() || self.isolation.is_private(id) {
                self.free(id, old);
            }
            self.open(id).0.unused_rows.extend(row);
        }
    }
}
