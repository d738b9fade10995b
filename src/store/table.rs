//! A table's rows and indexes, as readers see them. Only the store changes them.

use super::counter::Counter;
use super::heap::{Address, Heap};
use super::record::Layout;
use super::{ColumnSpec, Cursor, Index, IndexSpec, KeyRange, Packed, PartSpec, Record, TableSpec};
use crate::value::{DataType, Datum};

const ROWS_AHEAD: usize = 8;
const LONGEST_PREFETCH: usize = 256;

/// Names a row through all its updates. Another row may get it once the deletion is committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RowId(pub u32);

/// What a row held at some time. A row's present version may move at any commit (see [`Table::compact`]); a
/// replaced one stays where it is until it is freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Version(pub(super) Address);

/// A unique index has `row`'s key already, for `existing`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub index: usize,
    pub row: RowId,
    pub existing: RowId,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(super) spec: TableSpec,
    pub(super) heap: Heap,
    /// By row; `NOWHERE` for a deleted one.
    pub(super) addresses: Vec<Address>,
    pub(super) unused_rows: Vec<RowId>,
    pub(super) len: usize,
    pub(super) indexes: Vec<Index>,
    /// Orders the rows of a table that has no clustered key, as a column after the last.
    pub(super) next_serial: u64,
    pub(super) counter: Counter,
}

impl Table {
    pub(super) fn new(spec: TableSpec) -> Self {
        Self {
            heap: Heap::new(Layout::new(stored_shape(&spec).0.iter().map(|column| &column.ty))),
            indexes: Self::empty_indexes(&spec),
            spec,
            addresses: Vec::new(),
            unused_rows: Vec::new(),
            len: 0,
            next_serial: 0,
            counter: Counter::starting_at(1),
        }
    }

    pub(super) fn empty_indexes(spec: &TableSpec) -> Vec<Index> {
        let (columns, clustered) = stored_shape(spec);
        let first = IndexSpec { parts: clustered.clone(), unique: true };
        let indexes = [first].into_iter().chain(spec.secondary.iter().cloned());
        indexes.map(|index| Index::new(index, &clustered, &columns)).collect()
    }

    pub fn spec(&self) -> &TableSpec {
        &self.spec
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Every row's id is below this.
    pub fn row_id_limit(&self) -> u32 {
        self.addresses.len() as u32
    }

    /// The next AUTO_INCREMENT value.
    pub fn auto_increment(&self) -> u64 {
        self.counter.next()
    }

    pub fn counter(&self) -> Counter {
        self.counter
    }

    #[inline]
    pub fn index(&self, number: usize) -> &Index {
        &self.indexes[number]
    }

    #[inline]
    pub fn index_count(&self) -> usize {
        self.indexes.len()
    }

    #[inline]
    pub fn scan(&self, index: usize, range: &KeyRange, reverse: bool) -> Cursor<'_> {
        let high = Some(&*range.high).filter(|high| !high.is_empty());
        self.indexes[index].tree.read().range(&range.low, high, reverse)
    }

    /// Every row, in clustered order.
    pub fn rows(&self) -> Cursor<'_> {
        self.scan(0, &KeyRange::ALL, false)
    }

    /// The row must not have been deleted.
    #[inline]
    pub fn record(&self, row: RowId) -> Record<'_> {
        self.record_of(Version(self.addresses[row.0 as usize]))
    }

    /// What the row holds now; `None` if it has been deleted.
    #[inline]
    pub fn version(&self, row: RowId) -> Option<Version> {
        self.addresses
            .get(row.0 as usize)
            .filter(|&&address| address != Address::NOWHERE)
            .copied()
            .map(Version)
    }

    #[inline]
    pub fn record_of(&self, version: Version) -> Record<'_> {
        self.heap.get(version.0)
    }

    /// Packs a row for the store to add, or to put in place of `replaced`. Each value must have its
    /// column's type.
    #[inline]
    pub fn pack(&self, values: &[Datum], replaced: Option<Record>, out: &mut Packed) {
        let values = &values[..self.spec.columns.len()];
        let kept_serial =
            replaced.filter(|_| self.spec.clustered.is_none()).and_then(|old| old.integer(values.len()));
        self.heap.layout().pack(values, kept_serial.map_or(self.next_serial, |serial| serial as u64), out);
    }

    /// Packs a replacement for a row in which only `columns` have new `values`, and says whether it differs.
    #[inline]
    pub fn patch(&self, old: Record, columns: &[usize], values: &[Datum], out: &mut Packed) -> bool {
        self.heap.layout().patch(old, columns, values, out)
    }

    /// Reads what [`pack`](Self::pack) of this table wrote.
    #[inline]
    pub fn unpack<'a>(&'a self, packed: &'a Packed) -> Record<'a> {
        self.heap.layout().record(packed.bytes())
    }

    /// The stored row that has the same key as `record` in a unique index.
    #[inline]
    pub fn duplicate_of(&self, record: Record, index: usize, key: &mut Vec<u8>) -> Option<RowId> {
        let index = Some(&self.indexes[index]).filter(|index| index.spec().unique)?;
        if index.spec().parts.iter().any(|part| record.is_null(part.column)) {
            return None;
        }
        index.write_key(record, key);
        index.get(key)
    }

    /// False if this replacement of a row is sure to leave all its index entries as they are.
    #[inline]
    pub fn may_move_entries(&self, new: &Packed) -> bool {
        self.indexes.iter().any(|index| new.may_change(index.columns))
    }

    /// Whether the B-tree has the same key for both versions of a row, whatever their clustered keys.
    pub fn keeps_key(&self, index: usize, old: Version, new: Version) -> bool {
        let (index, old) = (&self.indexes[index], self.record_of(old));
        index.needs_no_row_key(old) && !index.differs(old, self.record_of(new))
    }

    /// False if [`entry_differs`](Self::entry_differs) is sure to be false for this replacement of a row.
    #[inline]
    pub fn entry_may_differ(&self, index: usize, new: &Packed) -> bool {
        new.may_change(self.indexes[index].columns)
    }

    /// Starts to fetch a row from memory.
    #[inline]
    pub fn prefetch(&self, row: RowId) {
        self.heap.prefetch(self.addresses[row.0 as usize]);
    }

    /// Keeps some way ahead of a reader of these rows, which calls the result for each, and fetches them from memory.
    pub(super) fn prefetcher<'t>(&'t self, mut rows: Cursor<'t>) -> impl FnMut() {
        let length = (self.heap.live_bytes() / self.len.max(1)).min(LONGEST_PREFETCH);
        let mut fetch_next = move || {
            if let Some(row) = rows.next() {
                self.heap.prefetch_long(self.addresses[row.0 as usize], length);
            }
        };
        (0..ROWS_AHEAD).for_each(|_| fetch_next());
        fetch_next
    }

    /// Starts to fetch from memory what removing a row from an index will need.
    pub fn prefetch_entry(&self, index: usize, version: Version, key: &mut Vec<u8>) {
        // Any other key takes longer to make than to wait for.
        if self.indexes[index].is_numeric() {
            self.indexes[index].write_key(self.record_of(version), key);
            self.indexes[index].tree.read().prefetch(key);
        }
    }

    /// Whether an update moves the row's entry in an index. Every entry ends in the clustered key.
    #[inline]
    pub fn entry_differs(&self, index: usize, old: Version, new: Version) -> bool {
        let (old, new) = (self.record_of(old), self.record_of(new));
        self.indexes[index].differs(old, new) || index > 0 && self.indexes[0].differs(old, new)
    }

    /// Whether every index holds the present key of every row, and nothing else.
    pub fn is_consistent(&self) -> bool {
        let rows = (0..self.addresses.len() as u32).map(RowId).filter(|&row| self.version(row).is_some());
        let mut key = Vec::new();
        let mut holds = |index: &Index, row| {
            index.write_key(self.record(row), &mut key);
            index.get(&key) == Some(row)
        };
        rows.clone().count() == self.len
            && self.indexes.iter().all(|index| {
                index.starting_with(&[]).count() == self.len && rows.clone().all(|row| holds(index, row))
            })
    }

    pub fn memory(&self) -> usize {
        let trees: usize = self.indexes.iter().map(|index| index.tree.memory()).sum();
        self.heap.memory() + size_of_val(&*self.addresses) + size_of_val(&*self.unused_rows) + trees
    }

    /// A new secondary index over the present rows.
    pub(super) fn build_index<E>(
        &self,
        number: usize,
        spec: IndexSpec,
        key: &mut Vec<u8>,
        on_duplicate: &mut impl FnMut(&Self, Conflict) -> Result<(), E>,
    ) -> Result<Index, E> {
        let (columns, clustered) = stored_shape(&self.spec);
        let mut index = Index::new(spec, &clustered, &columns);
        for row in self.rows() {
            index.write_key(self.record(row), key);
            if !index.spec().unique {
                index.tree.insert_later(key, row.0);
            } else if let Err(existing) = index.tree.write().insert(key, row.0) {
                on_duplicate(self, Conflict { index: number, row, existing: RowId(existing) })?;
            }
        }
        Ok(index)
    }

    #[inline]
    pub(super) fn link(&mut self, index: usize, row: RowId, key: &mut Vec<u8>) -> Result<(), Conflict> {
        self.indexes[index].write_key(self.record(row), key);
        let inserted = self.indexes[index].tree.write().insert(key, row.0);
        inserted.map_err(|existing| Conflict { index, row, existing: RowId(existing) })
    }

    #[inline]
    pub(super) fn unlink(&mut self, index: usize, row: RowId, version: Version, key: &mut Vec<u8>) {
        self.indexes[index].write_key(self.record_of(version), key);
        self.indexes[index].tree.write().remove(key, row.0);
    }

    #[inline]
    pub(super) fn free(&mut self, version: Version) {
        self.heap.free(version.0);
    }

    /// Gives back the space of freed records and the ids of the last deleted rows. No statement may be
    /// under way, since every row gets a new [`Version`].
    pub(super) fn compact(&mut self) {
        self.heap.compact(self.addresses.iter_mut().filter(|address| **address != Address::NOWHERE));
        self.unused_rows.sort_unstable();
        while self.unused_rows.pop_if(|row| row.0 as usize + 1 == self.addresses.len()).is_some() {
            self.addresses.pop();
        }
        // The lowest id is used first.
        self.unused_rows.reverse();
        self.unused_rows.shrink_to_fit();
        self.addresses.shrink_to_fit();
    }
}

/// The columns of a record and the clustered key, with the serial number if the table needs one.
pub(super) fn stored_shape(spec: &TableSpec) -> (Vec<ColumnSpec>, Vec<PartSpec>) {
    let mut columns = spec.columns.clone();
    let clustered = spec.clustered.clone().unwrap_or_else(|| {
        columns.push(ColumnSpec { ty: DataType::BIGINT_UNSIGNED, nullable: false });
        vec![PartSpec { column: spec.columns.len(), prefix: None, descending: false }]
    });
    (columns, clustered)
}
