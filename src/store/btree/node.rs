//! One node of a B-tree: sorted keys, each with a 32-bit value.

use std::cmp::Ordering;

use prefetch_index::prefetch_index;

use super::tail::{Arena, Tail, head_of, rest_of};

pub(super) const CAPACITY: usize = 64;
const CACHE_LINE: usize = 64;
const STRIDE: usize = CACHE_LINE / size_of::<u64>();
/// No node: the end of the chain of leaves.
pub(super) const NONE: u32 = u32::MAX;

/// A searched key, split once.
pub(super) struct Probe<'k, T: Tail> {
    pub head: u64,
    pub tail: T::Probe<'k>,
    /// Where the tails are that it is compared with.
    arena: &'k Arena,
}

impl<'k, T: Tail> Probe<'k, T> {
    #[inline]
    pub fn new(key: &'k [u8], arena: &'k Arena) -> Self {
        Self { head: head_of(key), tail: T::probe(rest_of(key)), arena }
    }

    #[inline]
    pub fn of_stored((head, tail): (u64, T), arena: &'k Arena) -> Self {
        Self { head, tail: tail.read(arena), arena }
    }
}

/// In a leaf the values are rows. In an inner node they are children, each under the least key it
/// may hold; its first key is the least of all, so that every search finds a child.
#[derive(Clone)]
#[repr(C)]
pub(super) struct Node<T> {
    pub len: usize,
    pub previous: u32,
    pub next: u32,
    pub values: [u32; CAPACITY],
    /// `u64::MAX` from `len` on, so that a search needs no length.
    heads: [u64; CAPACITY],
    tails: [T; CAPACITY],
}

impl<T: Tail> Node<T> {
    pub fn empty() -> Self {
        let tails = [T::default(); CAPACITY];
        Self { len: 0, previous: NONE, next: NONE, heads: [u64::MAX; CAPACITY], values: [0; CAPACITY], tails }
    }

    /// Starts to fetch all of it from memory. A search would wait first for a head, and then for its value.
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch_lines(&self.heads);
        self.prefetch_values();
        prefetch_lines(&self.tails);
    }

    /// Starts to fetch what a scan reads of it.
    #[inline(always)]
    pub fn prefetch_values(&self) {
        prefetch_index(std::slice::from_ref(self), 0);
        prefetch_lines(&self.values);
    }

    /// How many heads are below `head`. Counting instead of bisecting leaves no branch to
    /// mispredict, and lets the cache lines load side by side.
    #[inline(always)]
    fn heads_below(&self, head: u64) -> usize {
        let mut start = 0;
        for line in 1..CAPACITY / STRIDE {
            start += STRIDE * usize::from(self.heads[line * STRIDE - 1] < head);
        }
        let mut below = start;
        for &other in &self.heads[start..start + STRIDE] {
            below += usize::from(other < head);
        }
        below
    }

    /// Where the key is, or where it would go.
    #[inline(always)]
    pub fn search(&self, probe: &Probe<'_, T>) -> Result<usize, usize> {
        let first = self.heads_below(probe.head);
        if first >= self.len || self.heads[first] != probe.head {
            return Err(first);
        }
        if size_of::<T>() == 0 {
            return Ok(first);
        }
        let end = match self.heads.get(first + 1) {
            Some(&next) if next != probe.head => first + 1,
            _ => probe.head.checked_add(1).map_or(self.len, |above| self.heads_below(above)),
        };
        let found = self.tails[first..end].binary_search_by(|tail| tail.compare(probe.tail, probe.arena));
        found.map(|at| first + at).map_err(|at| first + at)
    }

    /// The place of the child whose range holds the key.
    #[inline]
    pub fn child_for(&self, probe: &Probe<'_, T>) -> usize {
        self.search(probe).unwrap_or_else(|above| above - 1)
    }

    #[inline]
    pub fn compare(&self, at: usize, probe: &Probe<'_, T>) -> Ordering {
        self.heads[at].cmp(&probe.head).then_with(|| self.tails[at].compare(probe.tail, probe.arena))
    }

    /// Whether the key lies between this node's first and last, so that no other leaf could hold it.
    #[inline]
    pub fn spans(&self, probe: &Probe<'_, T>) -> bool {
        self.len > 0 && self.compare(0, probe).is_le() && self.compare(self.len - 1, probe).is_ge()
    }

    pub fn key(&self, at: usize) -> (u64, T) {
        (self.heads[at], self.tails[at])
    }

    pub fn open_first_key(&mut self) {
        self.set_key(0, (0, T::default()));
    }

    #[inline]
    pub fn insert(&mut self, at: usize, (head, tail): (u64, T), value: u32) {
        let len = self.len;
        if at < len {
            self.heads.copy_within(at..len, at + 1);
            self.values.copy_within(at..len, at + 1);
            self.tails.copy_within(at..len, at + 1);
        }
        (self.heads[at], self.tails[at], self.values[at]) = (head, tail, value);
        self.len += 1;
    }

    /// The key must be above all that it has.
    #[inline(always)]
    pub fn push(&mut self, (head, tail): (u64, T), value: u32) {
        let at = self.len;
        (self.heads[at], self.tails[at], self.values[at], self.len) = (head, tail, value, at + 1);
    }

    #[inline]
    pub fn remove(&mut self, at: usize) -> T {
        let len = self.len;
        let tail = self.tails[at];
        self.heads.copy_within(at + 1..len, at);
        self.values.copy_within(at + 1..len, at);
        self.tails.copy_within(at + 1..len, at);
        self.heads[len - 1] = u64::MAX;
        self.len -= 1;
        tail
    }

    /// Moves the first `count` entries to the end of `other`.
    pub fn move_first_entries(&mut self, count: usize, other: &mut Self) {
        for at in 0..count {
            other.push(self.key(at), self.values[at]);
        }
        self.heads.copy_within(count..self.len, 0);
        self.values.copy_within(count..self.len, 0);
        self.tails.copy_within(count..self.len, 0);
        self.len -= count;
        self.heads[self.len..].fill(u64::MAX);
    }

    pub fn set_key(&mut self, at: usize, key: (u64, T)) {
        (self.heads[at], self.tails[at]) = key;
    }

    /// Moves the entries from `from` on to the end of `other`.
    pub fn move_entries(&mut self, from: usize, other: &mut Self) {
        let (source, target) = (from..self.len, other.len..other.len + self.len - from);
        other.heads[target.clone()].copy_from_slice(&self.heads[source.clone()]);
        other.values[target.clone()].copy_from_slice(&self.values[source.clone()]);
        other.tails[target.clone()].copy_from_slice(&self.tails[source.clone()]);
        self.heads[source].fill(u64::MAX);
        (self.len, other.len) = (from, target.end);
    }
}

#[inline(always)]
fn prefetch_lines<T>(items: &[T; CAPACITY]) {
    let lines = size_of_val(items) / CACHE_LINE;
    (1..=lines).for_each(|line| prefetch_index(items, line * CAPACITY / lines - 1));
}
