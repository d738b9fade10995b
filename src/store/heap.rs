//! The bytes of a table's records, with no allocation and no header per record.
//!
//! Records are appended to chunks. Freed space goes on a list for its size, where the next record of that
//! size finds it. Rows that keep growing never ask for those sizes again, so once most of the heap is free
//! the table [compacts](super::Table::compact) it: the chunks are *closed*, every row moves to a new one, and
//! a closed chunk is given back when its last record has gone.
//!
//! ADD COLUMN closes the chunks too. Each remembers the [`Layout`] that its records were packed in.

use prefetch_index::prefetch_index;

use super::record::{Layout, Packed, Record};

/// Records start at multiples of this, which is also room for a free-list link.
const GRAIN: usize = 4;
const OFFSET_BITS: u32 = 16;
const CHUNK_BYTES: usize = GRAIN << OFFSET_BITS;
/// A longer record gets an allocation of its own, which bounds the number of free lists.
const LONGEST_PACKED: usize = 1024;
const LARGE: u32 = 1 << 31;
const END_OF_LIST: u32 = u32::MAX;
/// Less free space than this is not worth a compaction.
const TOLERATED_WASTE: usize = 32 << 10;
/// Each ALTER rewrites every layout, so their number is bounded.
const MOST_LAYOUTS: usize = 16;

/// A chunk's number and an offset in grains; or `LARGE` and a place among the large records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address(u32);

#[derive(Clone, Default)]
struct Chunk {
    bytes: Vec<u8>,
    /// A position in `Heap::layouts`, for as long as it has records.
    layout: u32,
    records: u32,
    /// It takes no more records, and its freed space is on no list.
    is_closed: bool,
    /// The chunk that was being appended to before this one.
    previous: usize,
}

#[derive(Clone)]
pub(super) struct Heap {
    /// The last is that of new records. All present the table's current columns.
    layouts: Vec<Layout>,
    chunks: Vec<Chunk>,
    unused_chunks: Vec<u32>,
    /// The chunk that records are appended to, if there is one.
    appending: usize,
    /// By size in grains, the first freed space; each holds the address of the next.
    free_lists: Vec<u32>,
    /// Each holds one record.
    large: Vec<Chunk>,
    unused_large: Vec<u32>,
    /// The length of all chunks and large records.
    held_bytes: usize,
    /// The part of that which is in use.
    live_bytes: usize,
    /// The part of that which was freed since the chunks were last closed for a compaction.
    wasted_bytes: usize,
}

impl Heap {
    pub fn new(layout: Layout) -> Self {
        Self {
            layouts: vec![layout],
            chunks: Vec::new(),
            unused_chunks: Vec::new(),
            appending: usize::MAX,
            free_lists: Vec::new(),
            large: Vec::new(),
            unused_large: Vec::new(),
            held_bytes: 0,
            live_bytes: 0,
            wasted_bytes: 0,
        }
    }

    /// The layout of new records.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layouts[self.layouts.len() - 1]
    }

    #[inline]
    pub fn get(&self, Address(address): Address) -> Record<'_> {
        let (chunk, start) = match self.chunks.get((address >> OFFSET_BITS) as usize) {
            Some(chunk) => (chunk, offset(address)),
            None => (&self.large[(address ^ LARGE) as usize], 0),
        };
        self.layouts[chunk.layout as usize].record(&chunk.bytes[start..])
    }

    /// Starts to fetch a record from memory. Any address will do.
    #[inline]
    pub fn prefetch(&self, Address(address): Address) {
        if let Some(chunk) = self.chunks.get((address >> OFFSET_BITS) as usize) {
            // Most records lie across two cache lines.
            prefetch_index(&chunk.bytes, offset(address));
            prefetch_index(&chunk.bytes, offset(address) + 40);
        }
    }

    /// Likewise for all of a record that is about so long.
    #[inline]
    pub fn prefetch_long(&self, Address(address): Address, length: usize) {
        if let Some(chunk) = self.chunks.get((address >> OFFSET_BITS) as usize) {
            (0..length + 64)
                .step_by(64)
                .for_each(|at| prefetch_index(&chunk.bytes, offset(address) + at.min(length)));
        }
    }

    /// The bytes of all records.
    pub fn live_bytes(&self) -> usize {
        self.live_bytes
    }

    /// `record` must have been packed by [`layout`](Self::layout).
    #[inline]
    pub fn put(&mut self, record: &[u8]) -> Address {
        let grains = record.len().div_ceil(GRAIN);
        let size = grains * GRAIN;
        self.live_bytes += size;
        if record.len() > LONGEST_PACKED {
            return self.put_large(record);
        }
        if let Some(first) = self.free_lists.get_mut(grains).filter(|first| **first != END_OF_LIST) {
            let address = *first;
            let chunk = &mut self.chunks[(address >> OFFSET_BITS) as usize];
            let space = &mut chunk.bytes[offset(address)..];
            *first = u32::from_ne_bytes([space[0], space[1], space[2], space[3]]);
            space[..record.len()].copy_from_slice(record);
            chunk.records += 1;
            self.wasted_bytes -= size;
            return Address(address);
        }
        let has_room = |chunk: &Chunk| chunk.bytes.len() + size + GRAIN <= CHUNK_BYTES;
        if !self.chunks.get(self.appending).is_some_and(has_room) && !self.open_chunk() {
            return self.put_large(record);
        }
        let chunk = &mut self.chunks[self.appending];
        let start = chunk.bytes.len();
        chunk.bytes.extend_from_slice(record);
        chunk.bytes.extend_from_slice(&[0; GRAIN]);
        chunk.bytes.truncate(start + size);
        chunk.records += 1;
        self.held_bytes += size;
        Address(((self.appending << OFFSET_BITS) + start / GRAIN) as u32)
    }

    /// False if the addresses have run out.
    #[cold]
    fn open_chunk(&mut self) -> bool {
        if self.unused_chunks.is_empty() && self.chunks.len() == (LARGE >> OFFSET_BITS) as usize {
            return false;
        }
        // The first chunk grows by doubling, so that a small table stays small.
        let capacity = if self.appending == usize::MAX { 0 } else { CHUNK_BYTES };
        let chunk = self.new_chunk(Vec::with_capacity(capacity), 0);
        self.appending = place(&mut self.chunks, &mut self.unused_chunks, chunk) as usize;
        true
    }

    #[cold]
    fn put_large(&mut self, record: &[u8]) -> Address {
        self.held_bytes += record.len().next_multiple_of(GRAIN);
        let chunk = self.new_chunk(record.into(), 1);
        Address(LARGE | place(&mut self.large, &mut self.unused_large, chunk))
    }

    fn new_chunk(&self, bytes: Vec<u8>, records: u32) -> Chunk {
        Chunk {
            bytes,
            layout: self.layouts.len() as u32 - 1,
            records,
            is_closed: false,
            previous: self.appending,
        }
    }

    #[inline]
    pub fn free(&mut self, address: Address) {
        let grains = self.get(address).bytes().len().div_ceil(GRAIN);
        let (Address(address), size) = (address, grains * GRAIN);
        self.live_bytes -= size;
        let number = (address >> OFFSET_BITS) as usize;
        let Some(chunk) = self.chunks.get_mut(number) else {
            self.held_bytes -= size;
            self.large[(address ^ LARGE) as usize] = Chunk::default();
            return self.unused_large.push(address ^ LARGE);
        };
        chunk.records -= 1;
        if number == self.appending && offset(address) + size == chunk.bytes.len() {
            return self.cut_off(size);
        }
        self.wasted_bytes += size;
        if chunk.is_closed {
            return self.give_back_if_empty(number);
        }
        if self.free_lists.len() <= grains {
            self.free_lists.resize(grains + 1, END_OF_LIST);
        }
        chunk.bytes[offset(address)..][..GRAIN].copy_from_slice(&self.free_lists[grains].to_ne_bytes());
        self.free_lists[grains] = address;
    }

    /// Frees the record that was appended last. A rollback goes backwards, so it gives back all that it took.
    fn cut_off(&mut self, size: usize) {
        let chunk = &mut self.chunks[self.appending];
        chunk.bytes.truncate(chunk.bytes.len() - size);
        self.held_bytes -= size;
        if chunk.bytes.is_empty() {
            let previous = std::mem::take(chunk).previous;
            self.unused_chunks.push(self.appending as u32);
            let is_open =
                self.chunks.get(previous).is_some_and(|chunk| !chunk.is_closed && !chunk.bytes.is_empty());
            self.appending = if is_open { previous } else { usize::MAX };
        }
    }

    fn give_back_if_empty(&mut self, number: usize) {
        let chunk = &mut self.chunks[number];
        if chunk.records == 0 && !chunk.bytes.is_empty() {
            self.held_bytes -= std::mem::take(&mut chunk.bytes).len();
            self.unused_chunks.push(number as u32);
        }
    }

    fn close_chunks(&mut self) {
        self.free_lists.clear();
        self.appending = usize::MAX;
        for number in 0..self.chunks.len() {
            self.chunks[number].is_closed = true;
            self.give_back_if_empty(number);
        }
    }

    /// Whether moving every row would pay for itself.
    #[inline]
    pub fn needs_compaction(&self) -> bool {
        let waste = self.wasted_bytes.min(self.held_bytes - self.live_bytes);
        // An UPDATE of every row frees as much as is live, and the next such UPDATE uses it again.
        waste > self.live_bytes + self.live_bytes / 4 + TOLERATED_WASTE || self.layouts.len() > MOST_LAYOUTS
    }

    /// Moves these records to new chunks, in the current layout. All others keep their addresses.
    pub fn compact<'a>(&mut self, addresses: impl Iterator<Item = &'a mut Address>) {
        self.close_chunks();
        let mut packed = Packed::default();
        for address in addresses {
            self.layout().repack(self.get(*address), &mut packed);
            self.free(*address);
            *address = self.put(packed.bytes());
        }
        self.wasted_bytes = 0;
        self.drop_unused_layouts();
    }

    /// Keeps the last layout, and those that records have.
    fn drop_unused_layouts(&mut self) {
        let mut is_used = vec![false; self.layouts.len()];
        is_used[self.layouts.len() - 1] = true;
        for chunk in self.chunks.iter().chain(&self.large).filter(|chunk| chunk.records > 0) {
            is_used[chunk.layout as usize] = true;
        }
        for chunk in self.chunks.iter_mut().chain(&mut self.large).filter(|chunk| chunk.records > 0) {
            chunk.layout = is_used[..chunk.layout as usize].iter().filter(|&&used| used).count() as u32;
        }
        let mut is_used = is_used.into_iter();
        self.layouts.retain(|_| is_used.next() == Some(true));
    }

    /// Makes `layout` that of new records, and lets `adapt` present the existing ones as it does.
    /// Returns the layouts for [`restore_layouts`](Self::restore_layouts).
    pub fn change_layout(&mut self, layout: Layout, adapt: impl Fn(&Layout) -> Layout) -> Vec<Layout> {
        self.close_chunks();
        let chunks = self.chunks.iter().chain(&self.large).filter(|chunk| chunk.records > 0);
        let used = chunks.map(|chunk| chunk.layout as usize + 1).max().unwrap_or(0);
        let layouts = self.layouts[..used].iter().map(adapt).chain([layout]).collect();
        std::mem::replace(&mut self.layouts, layouts)
    }

    /// Every record that was put since the change must have been freed.
    pub fn restore_layouts(&mut self, layouts: Vec<Layout>) {
        self.close_chunks();
        self.layouts = layouts;
    }

    /// All that is held, freed space included.
    pub fn memory(&self) -> usize {
        self.held_bytes + (self.chunks.len() + self.large.len()) * size_of::<Chunk>()
    }
}

/// Puts a chunk in an unused place, or else at the end.
fn place(chunks: &mut Vec<Chunk>, unused: &mut Vec<u32>, chunk: Chunk) -> u32 {
    let number = unused.pop().unwrap_or_else(|| {
        chunks.push(Chunk::default());
        chunks.len() as u32 - 1
    });
    chunks[number as usize] = chunk;
    number
}

#[inline]
fn offset(address: u32) -> usize {
    (address as usize & ((1 << OFFSET_BITS) - 1)) * GRAIN
}

impl Address {
    /// Where no record is.
    pub const NOWHERE: Self = Self(u32::MAX);
}
