//! The store: every change to a table, and the one log that can undo it.
//!
//! A row changes in steps, as in InnoDB: first its record, then its entry in each index, so that the
//! caller can test foreign keys in between. After a step fails, the caller must roll back.

use std::mem;

use super::counter::Counter;
use super::heap::Address;
use super::reshape::{FormerShape, moved_index};
use super::slot::TableSlot;
use super::{Conflict, Index, IndexSpec, Packed, Record, RowId, Source, Table, TableSpec, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoreId(u32);

impl StoreId {
    /// For a definition that has no storage yet.
    pub const NONE: Self = Self(u32::MAX);
}

/// A point in the undo log. It is void after a commit, or a rollback to an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    entries: usize,
    /// The length that the last entry had, if it is a run of insertions: a run may grow afterwards.
    run: u32,
}

enum Entry<N> {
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

enum Rare<N> {
    Created(StoreId),
    Dropped(StoreId, TableSlot),
    Reshaped(StoreId, FormerShape),
    /// The former secondary indexes.
    Reindexed(StoreId, Vec<IndexSource>),
    Counter(StoreId, Counter),
    Note(N),
}

enum IndexSource {
    /// The table has it, under this number.
    Kept(usize),
    Given(Box<Index>),
}

/// How to take back one transaction's changes.
pub(crate) struct UndoLog<N> {
    entries: Vec<Entry<N>>,
    /// Tables that are dropped for good, but that entries may still refer to.
    retired_tables: Vec<StoreId>,
}

impl<N> Default for UndoLog<N> {
    fn default() -> Self {
        Self { entries: Vec::new(), retired_tables: Vec::new() }
    }
}

/// `N` is the caller's own record of a change, which the log hands back on a rollback.
pub(crate) struct Store<N> {
    tables: Vec<TableSlot>,
    unused_tables: Vec<StoreId>,
    log: UndoLog<N>,
    key: Vec<u8>,
    /// The tables to compact at the next commit.
    fragmented: Vec<StoreId>,
}

impl<N> Default for Store<N> {
    fn default() -> Self {
        Self {
            tables: Vec::new(),
            unused_tables: Vec::new(),
            log: UndoLog::default(),
            key: Vec::new(),
            fragmented: Vec::new(),
        }
    }
}

/// An undo log keeps room for this many entries after a commit.
const SPARE_ENTRIES: usize = 1024;

impl<N> Store<N> {
    #[inline]
    pub fn table(&self, id: StoreId) -> &Table {
        self.tables[id.0 as usize].read()
    }

    #[inline]
    fn open(&mut self, id: StoreId) -> (&mut Table, &mut Vec<u8>) {
        (self.tables[id.0 as usize].write(), &mut self.key)
    }

    /// About how many bytes the rows, indexes and log take. It visits every table.
    pub fn memory(&self) -> usize {
        self.tables.iter().map(TableSlot::memory).sum::<usize>() + size_of_val(&*self.log.entries)
    }

    pub fn note(&mut self, note: N) {
        self.log_rare(Rare::Note(note));
    }

    fn log_rare(&mut self, change: Rare<N>) {
        self.log.entries.push(Entry::Other(Box::new(change)));
    }

    pub fn create_table(&mut self, spec: TableSpec) -> StoreId {
        self.add_table(TableSlot::Owned(Box::new(Table::new(spec))))
    }

    /// A new table with the rows of another. The two share their memory until one is written to.
    pub fn copy_table(&mut self, original: StoreId) -> StoreId {
        let copy = self.tables[original.0 as usize].share();
        self.add_table(copy)
    }

    /// Gives a table the columns and clustered key of `spec` without touching its rows. Of the secondary
    /// indexes that it has, it keeps those that `spec` has too.
    pub fn reshape(&mut self, id: StoreId, mut spec: TableSpec, sources: &[Source]) {
        let (table, mut kept, mut moved) = (self.open(id).0, Vec::new(), Vec::new());
        for (number, index) in (1..).zip(&table.spec.secondary) {
            if let Some(index) = moved_index(index, sources).filter(|index| spec.secondary.contains(index)) {
                kept.push(IndexSource::Kept(number));
                moved.push(index);
            }
        }
        spec.secondary = moved;
        let (indexes, shape) = (rearrange_indexes(table, kept), table.reshape(spec, sources));
        self.log_rare(Rare::Reindexed(id, indexes));
        self.log_rare(Rare::Reshaped(id, shape));
        self.note_fragmentation(id);
    }

    fn add_table(&mut self, table: TableSlot) -> StoreId {
        let id = self.unused_tables.pop().unwrap_or_else(|| {
            self.tables.push(TableSlot::Empty);
            StoreId(self.tables.len() as u32 - 1)
        });
        self.tables[id.0 as usize] = table;
        self.log_rare(Rare::Created(id));
        id
    }

    pub fn drop_table(&mut self, id: StoreId) {
        let table = mem::take(&mut self.tables[id.0 as usize]);
        self.log_rare(Rare::Dropped(id, table));
    }

    /// Replaces the secondary indexes, building only those that the table lacks. Any other change to
    /// a table's spec takes a new table.
    ///
    /// A conflict gives the index's new number. If `on_duplicate` fails, nothing has changed; if it doesn't,
    /// the row is left out of that index.
    pub fn set_indexes<E>(
        &mut self,
        id: StoreId,
        secondary: Vec<IndexSpec>,
        mut on_duplicate: impl FnMut(&Table, Conflict) -> Result<(), E>,
    ) -> Result<(), E> {
        let (table, key) = self.open(id);
        let mut sources: Vec<IndexSource> = Vec::new();
        for (number, spec) in (1..).zip(secondary) {
            let is_free = |old: &usize| {
                !sources.iter().any(|source| matches!(source, IndexSource::Kept(kept) if kept == old))
            };
            let kept = (1..table.indexes.len()).filter(|&old| *table.index(old).spec() == spec).find(is_free);
            sources.push(match kept {
                Some(old) => IndexSource::Kept(old),
                None => {
                    IndexSource::Given(Box::new(table.build_index(number, spec, key, &mut on_duplicate)?))
                }
            });
        }
        let former = rearrange_indexes(table, sources);
        self.log_rare(Rare::Reindexed(id, former));
        Ok(())
    }

    /// Sets the next AUTO_INCREMENT value, undoably.
    pub fn set_counter(&mut self, id: StoreId, counter: Counter) {
        let old = mem::replace(&mut self.open(id).0.counter, counter);
        self.log_rare(Rare::Counter(id, old));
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
        let address = table.heap.put(&packed.0);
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
        let address = table.heap.put(&packed.0);
        let old = Version(mem::replace(&mut table.addresses[row.0 as usize], address));
        self.log.entries.push(Entry::Updated { table: id, row, old });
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
            return table.link(index, row, key);
        }
        table.index(index).write_key(table.record(row), key);
        table.indexes[index].tree.insert_later(key, row.0);
        Ok(())
    }

    /// Takes the former key of a row that was just replaced or removed out of an index.
    #[inline]
    pub fn unlink(&mut self, id: StoreId, index: usize, row: RowId, old: Version) {
        let (table, key) = self.open(id);
        table.unlink(index, row, old, key);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let run = match self.log.entries.last() {
            Some(Entry::Inserted { count, .. }) => *count,
            _ => 0,
        };
        Mark { entries: self.log.entries.len(), run }
    }

    /// Undoes all changes since `mark`, the latest first.
    pub fn rollback_to(&mut self, mark: Mark, mut undo_note: impl FnMut(N)) {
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

    fn undo_insertions(&mut self, id: StoreId, rows: std::ops::Range<u32>) {
        for row in rows.rev().map(RowId) {
            self.restore(id, row, None);
            self.open(id).0.unused_rows.push(row);
        }
    }

    /// Puts back what a row held. The change may have stopped at any step, so an index may have
    /// the row's old key, its new one or neither.
    fn restore(&mut self, id: StoreId, row: RowId, old: Option<Version>) {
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
    fn free(&mut self, id: StoreId, version: Version) {
        self.open(id).0.free(version);
        self.note_fragmentation(id);
    }

    #[inline]
    fn note_fragmentation(&mut self, id: StoreId) {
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

    fn undo_rare(&mut self, change: Rare<N>, undo_note: &mut impl FnMut(N)) {
        match change {
            Rare::Created(id) => {
                self.tables[id.0 as usize] = TableSlot::Empty;
                self.unused_tables.push(id);
            }
            Rare::Dropped(id, table) => self.tables[id.0 as usize] = table,
            Rare::Reshaped(id, former) => self.open(id).0.restore_shape(former),
            Rare::Reindexed(id, former) => drop(rearrange_indexes(self.open(id).0, former)),
            Rare::Counter(id, old) => self.open(id).0.counter = old,
            Rare::Note(note) => undo_note(note),
        }
    }

    /// Makes `log` the one that takes changes, and gives back the one that did.
    pub fn replace_log(&mut self, log: UndoLog<N>) -> UndoLog<N> {
        mem::replace(&mut self.log, log)
    }

    /// Makes all that has happened since `mark` final, except changes to rows.
    pub fn keep_definitions_since(&mut self, mark: Mark) {
        for entry in self.log.entries.split_off(mark.entries) {
            let Entry::Other(change) = entry else {
                self.log.entries.push(entry);
                continue;
            };
            if let Rare::Dropped(id, table) = *change {
                self.tables[id.0 as usize] = table;
                self.log.retired_tables.push(id);
            }
        }
    }

    /// Makes all changes final, and frees what only an undo could have needed.
    #[inline]
    pub fn commit(&mut self) {
        while let Some(entry) = self.log.entries.pop() {
            match entry {
                Entry::Inserted { .. } => {}
                Entry::Updated { table, old, .. } => self.release(table, old, None),
                Entry::Deleted { table, row, old } => self.release(table, old, Some(row)),
                Entry::Other(change) => {
                    if let Rare::Dropped(id, _) = *change {
                        self.unused_tables.push(id);
                    }
                }
            }
        }
        while let Some(id) = self.log.retired_tables.pop() {
            self.tables[id.0 as usize] = TableSlot::Empty;
            self.unused_tables.push(id);
        }
        self.log.entries.shrink_to(SPARE_ENTRIES);
        if !self.fragmented.is_empty() {
            self.compact_tables();
        }
    }

    #[inline]
    fn release(&mut self, id: StoreId, old: Version, row: Option<RowId>) {
        if !self.tables[id.0 as usize].is_empty() {
            self.free(id, old);
            self.open(id).0.unused_rows.extend(row);
        }
    }
}

/// Makes `sources` the secondary indexes, and returns the sources that would bring the old ones back.
fn rearrange_indexes(table: &mut Table, sources: Vec<IndexSource>) -> Vec<IndexSource> {
    let mut former: Vec<_> =
        table.indexes.drain(1..).map(|index| IndexSource::Given(Box::new(index))).collect();
    for mut source in sources {
        if let IndexSource::Kept(old) = source {
            source = mem::replace(&mut former[old - 1], IndexSource::Kept(table.indexes.len()));
        }
        let IndexSource::Given(index) = source else { unreachable!("an index is kept only once") };
        table.indexes.push(*index);
    }
    table.spec.secondary = table.indexes[1..].iter().map(|index| index.spec().clone()).collect();
    former
}
