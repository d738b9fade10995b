//! Changes to whole tables, and how they are undone and committed.

use std::mem;

use super::counter::Counter;
use super::isolation::Isolation;
use super::log::{Entry, UndoLog};
use super::reshape::{FormerShape, moved_index};
use super::slot::TableSlot;
use super::{Conflict, Index, IndexSpec, Mark, Source, Store, StoreId, Table, TableSpec};

pub(super) enum Rare<N> {
    Created(StoreId),
    Dropped(StoreId, TableSlot),
    Reshaped(StoreId, FormerShape),
    /// The former secondary indexes.
    Reindexed(StoreId, Vec<IndexSource>),
    Counter(StoreId, Counter),
    Note(N),
}

pub(super) enum IndexSource {
    /// The table has it, under this number.
    Kept(usize),
    Given(Box<Index>),
}

impl<N> Store<N> {
    pub fn note(&mut self, note: N) {
        self.log_rare(Rare::Note(note));
    }

    fn log_rare(&mut self, change: Rare<N>) {
        self.log.entries.push(Entry::Other(Box::new(change)));
    }

    pub fn create_table(&mut self, spec: TableSpec) -> StoreId {
        self.add_table(TableSlot::Owned(Box::new(Table::new(spec))))
    }

    /// A new table with the committed rows of another. The two share their memory until one is written to.
    pub fn copy_table(&mut self, original: StoreId) -> StoreId {
        let copy = self.tables[original.0 as usize].share();
        let copy = self.add_table(copy);
        if self.isolation.has_history(original) {
            self.undo_other_transactions(original, copy);
        }
        copy
    }

    fn undo_other_transactions(&mut self, original: StoreId, copy: StoreId) {
        let logs = mem::take(&mut self.other_logs);
        for log in logs.values() {
            self.undo_in_copies(log, |table| (table == original).then_some(copy));
        }
        self.other_logs = logs;
    }

    /// Another store with the committed rows of every table, under the same ids. No DDL may be uncommitted.
    pub fn committed_copy(&mut self) -> Self {
        let mut copy = Self::default();
        copy.tables = self.tables.iter_mut().map(TableSlot::share).collect();
        copy.isolation = Isolation::with_tables(self.tables.len());
        copy.unused_tables.clone_from(&self.unused_tables);
        for log in self.other_logs.values().chain([&self.log]) {
            copy.undo_in_copies(log, Some);
            // The next commit drops them.
            copy.log.retired_tables.extend(&log.retired_tables);
        }
        copy
    }

    /// Takes back a transaction's changes to rows, in the copies of the tables that it changed.
    fn undo_in_copies(&mut self, log: &UndoLog<N>, copy_of: impl Fn(StoreId) -> Option<StoreId>) {
        for entry in log.entries.iter().rev() {
            match *entry {
                Entry::Inserted { table, first, count } => copy_of(table)
                    .into_iter()
                    .for_each(|copy| self.undo_insertions(copy, first.0..first.0 + count)),
                Entry::Updated { table, row, old } | Entry::Deleted { table, row, old } => {
                    copy_of(table).into_iter().for_each(|copy| self.restore(copy, row, Some(old)))
                }
                Entry::Other(_) => {}
            }
        }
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
        self.isolation.note_new_table(id);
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

    pub(super) fn undo_rare(&mut self, change: Rare<N>, undo_note: &mut impl FnMut(N)) {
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

    pub(super) fn commit_rare(&mut self, change: Rare<N>) {
        match change {
            Rare::Created(id) => self.isolation.publish_table(id),
            Rare::Dropped(id, _) => {
                self.isolation.forget_table(id);
                self.unused_tables.push(id);
            }
            Rare::Reindexed(id, former) => {
                let (former_count, mut former) = (former.len(), (1..).zip(&former));
                if !former.all(|(number, index)| matches!(index, IndexSource::Kept(kept) if *kept == number))
                    || self.tables[id.position()].is_empty()
                    || self.table(id).index_count() != former_count + 1
                {
                    self.isolation.forget_secondary_indexes(id);
                }
            }
            Rare::Reshaped(..) | Rare::Counter(..) | Rare::Note(_) => {}
        }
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
