//! An ordered map from prefix-free key bytes to 32-bit values.
//!
//! It is a B+-tree: the entries are in leaves of up to 64, chained from left to right, and the inner nodes
//! only say which child to go on to. With four entries to a node:
//!
//! ```text
//!                  [ any | 30 | 70 ]                a search for 45 takes the last child
//!                  /       |       \                whose key is at most 45
//!   [10 20] <-> [30 40 50 60] <-> [70 80]
//! ```
//!
//! Inserting 45 finds that leaf full. Its first entries move to the left sibling if that has room; if not,
//! it is split in two, and its parent gets another child. A key above all others, such as 90, is appended to
//! the last leaf with no search. A key is held as a *head*, its first eight bytes as an integer, and a *tail*,
//! which is read only when two heads are equal.
//!
//! The standard `BTreeMap` has no place to append at the right edge, leaves nodes half empty when
//! keys come in order, and would need a boxed or a wide key for every entry.

mod buffered;
mod cursor;
mod node;
mod nodes;
mod run;
mod tail;
#[cfg(test)]
mod tests;
mod tree;

pub(super) use buffered::BufferedTree;
pub(crate) use cursor::Cursor;
use run::Run;
use tail::LongTail;
use tree::Tree;

/// A tree of the narrowest kind that holds its keys.
#[derive(Clone)]
pub(super) enum BTree {
    Short(Tree<()>),
    Medium(Tree<u64>),
    Long(Tree<LongTail>),
}

macro_rules! on_tree {
    ($any:expr, $tree:ident => $body:expr) => {
        match $any {
            BTree::Short($tree) => $body,
            BTree::Medium($tree) => $body,
            BTree::Long($tree) => $body,
        }
    };
}

impl BTree {
    /// `longest_key` is `None` if there is no bound.
    pub fn new(longest_key: Option<usize>) -> Self {
        match longest_key {
            Some(length @ ..=8) => Self::Short(Tree::new(Run::new(length))),
            Some(..=16) => Self::Medium(Tree::new(Run::default())),
            _ => Self::Long(Tree::new(Run::default())),
        }
    }

    #[inline(always)]
    pub fn get(&self, key: &[u8]) -> Option<u32> {
        on_tree!(self, tree => tree.get(key))
    }

    /// Starts to fetch the key's leaf from memory.
    pub fn prefetch(&self, key: &[u8]) {
        on_tree!(self, tree => tree.prefetch(key))
    }

    /// Fails with the value that the key has already.
    #[inline(always)]
    pub fn insert(&mut self, key: &[u8], value: u32) -> Result<(), u32> {
        on_tree!(self, tree => tree.insert(key, value))
    }

    /// Private, so that only a [`BufferedTree`] can leave entries waiting.
    #[inline]
    fn defer(&mut self, key: &[u8], value: u32) {
        on_tree!(self, tree => tree.defer(key, value))
    }

    fn flush_deferred_entries(&mut self) {
        on_tree!(self, tree => tree.flush_deferred_entries())
    }

    /// Removes the entry if the key has this value.
    #[inline]
    pub fn remove(&mut self, key: &[u8], value: u32) {
        on_tree!(self, tree => tree.remove(key, value))
    }

    /// The values of the keys from `low` up to but not including `high`.
    #[inline]
    pub fn range(&self, low: &[u8], high: Option<&[u8]>, reverse: bool) -> Cursor<'_> {
        Cursor::new(self, on_tree!(self, tree => tree.span(low, high)), reverse)
    }

    pub fn memory(&self) -> usize {
        on_tree!(self, tree => tree.memory())
    }

    #[inline]
    fn leaf(&self, id: u32, goes_on: bool) -> (&[u32], u32, u32) {
        on_tree!(self, tree => tree.leaf(id, goes_on))
    }
}
