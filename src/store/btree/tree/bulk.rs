//! Adds many entries at once: a sorted batch is merged with the leaves, and the inner nodes are built anew.
//!
//! ```text
//! leaves  [10 20] [30 40 50]      batch  15 35 60      become  [10 15 20 30] [35 40 50 60]
//! ```

use std::mem;

use super::Tree;
use crate::store::btree::node::{CAPACITY, NONE, Node, Probe};
use crate::store::btree::tail::{Tail, head_of, rest_of};

/// A batch of deferred entries grows with the tree, to about a tenth of it.
const SMALLEST_BATCH: usize = 1 << 15;
const BATCH_PER_NODE: usize = 6;
/// A smaller batch goes in an entry at a time, since a merge rewrites every node.
const MERGED_FROM_PER_NODE: usize = 3;
/// A little room is left in each node, or the next insertion would split it.
const FILLED: usize = CAPACITY - 4;

type Entry<T> = (u64, T, u32);

impl<T: Tail> Tree<T> {
    /// Adds an entry whose key is new, at the latest on [`flush_deferred_entries`](Self::flush_deferred_entries).
    #[inline]
    pub fn defer(&mut self, key: &[u8], value: u32) {
        if self.deferred.len() == self.deferred.capacity() {
            self.make_room_to_defer();
        }
        let tail = T::store(T::probe(rest_of(key)), &mut self.arena);
        self.deferred.push((head_of(key), tail, value));
    }

    #[cold]
    fn make_room_to_defer(&mut self) {
        if self.deferred.len() < SMALLEST_BATCH.max(self.nodes.len() * BATCH_PER_NODE) {
            return self.deferred.reserve(1);
        }
        // The buffer stays, since more are likely to come.
        let mut batch = mem::take(&mut self.deferred);
        self.add_batch(&mut batch);
        batch.clear();
        self.deferred = batch;
    }

    pub fn flush_deferred_entries(&mut self) {
        let mut batch = mem::take(&mut self.deferred);
        self.add_batch(&mut batch);
    }

    fn add_batch(&mut self, batch: &mut [Entry<T>]) {
        let arena = &self.arena;
        batch.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.compare(b.1.read(arena), arena)));
        if batch.len() > CAPACITY + self.nodes.len() * MERGED_FROM_PER_NODE {
            return self.merge(batch);
        }
        for &(head, tail, value) in &*batch {
            match self.place_for(&Probe::of_stored((head, tail), &self.arena)) {
                Ok(place) => self.put(place, (head, tail), value),
                Err(_) => debug_assert!(false, "the key is new"),
            }
        }
    }

    /// Each old leaf is free for reuse as soon as it has been read, so the tree never takes twice its memory.
    fn merge(&mut self, mut batch: &[Entry<T>]) {
        self.free_inner_nodes(self.root, self.inner_levels);
        let mut upcoming = if self.nodes.is_empty() { NONE } else { self.first_leaf };
        let mut leaves = Level::default();
        while let Some(old) = self.nodes.get(upcoming).cloned() {
            self.unused.push(mem::replace(&mut upcoming, old.next));
            self.nodes.get(upcoming).inspect(|next| next.prefetch());
            for at in 0..old.len {
                while let Some((&(head, tail, value), rest)) = batch.split_first()
                    && old.compare(at, &Probe::of_stored((head, tail), &self.arena)).is_gt()
                {
                    leaves.push((head, tail), value, self);
                    batch = rest;
                }
                leaves.push(old.key(at), old.values[at], self);
            }
        }
        batch.iter().for_each(|&(head, tail, value)| leaves.push((head, tail), value, self));
        self.build_over(leaves);
    }

    fn free_inner_nodes(&mut self, id: u32, levels: usize) {
        if levels > 0 {
            (0..self.node(id).len).for_each(|at| self.free_inner_nodes(self.node(id).values[at], levels - 1));
            self.unused.push(id);
        }
    }

    /// Gives back the memory of a tree that has lost most of its entries.
    #[cold]
    pub(super) fn rebuild(&mut self) {
        let old = mem::replace(self, Self::new(self.run.clone()));
        let (mut leaves, mut leaf) = (Level::default(), old.first_leaf);
        while let Some(node) = old.nodes.get(leaf) {
            for at in 0..node.len {
                let (head, tail) = node.key(at);
                let tail = T::store(tail.read(&old.arena), &mut self.arena);
                leaves.push((head, tail), node.values[at], self);
            }
            leaf = node.next;
        }
        self.build_over(leaves);
    }

    /// Makes these the tree's leaves.
    fn build_over(&mut self, leaves: Level<T>) {
        let mut nodes = leaves.finish(self);
        let last = nodes.iter().fold(NONE, |left, &right| {
            self.chain(left, right);
            right
        });
        self.chain(last, NONE);
        (self.node_mut(nodes[0]).previous, self.recent_leaf, self.inner_levels) = (NONE, last, 0);
        while nodes.len() > 1 {
            let mut parents = Level::default();
            for &child in &nodes {
                parents.push(self.node(child).key(0), child, self);
                if self.inner_levels > 0 {
                    self.node_mut(child).open_first_key();
                }
            }
            (nodes, self.inner_levels) = (parents.finish(self), self.inner_levels + 1);
        }
        self.root = nodes[0];
        if self.inner_levels > 0 {
            self.node_mut(self.root).open_first_key();
        }
    }
}

/// The nodes of one level of a tree, as they are filled from left to right.
struct Level<T> {
    full: Vec<u32>,
    last: Node<T>,
}

impl<T: Tail> Default for Level<T> {
    fn default() -> Self {
        Self { full: Vec::new(), last: Node::empty() }
    }
}

impl<T: Tail> Level<T> {
    #[inline(always)]
    fn push(&mut self, key: (u64, T), value: u32, tree: &mut Tree<T>) {
        if self.last.len >= FILLED {
            self.store_last(tree);
        }
        self.last.push(key, value);
    }

    #[inline(never)]
    fn store_last(&mut self, tree: &mut Tree<T>) {
        let id = tree.allocate();
        *tree.node_mut(id) = mem::replace(&mut self.last, Node::empty());
        self.full.push(id);
    }

    fn finish(mut self, tree: &mut Tree<T>) -> Vec<u32> {
        self.store_last(tree);
        self.full
    }
}
