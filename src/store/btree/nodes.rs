//! The nodes of one tree, by number.

use super::node::Node;
use super::tail::Tail;

/// An allocator would round a single node's size up by a seventh.
const PER_BLOCK: usize = 128;

/// Every block but the last is full.
#[derive(Clone, Default)]
pub(super) struct Nodes<T>(Vec<Vec<Node<T>>>);

impl<T: Tail> Nodes<T> {
    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * PER_BLOCK + last.len())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&Node<T>> {
        self.0.get(id as usize / PER_BLOCK)?.get(id as usize % PER_BLOCK)
    }

    #[inline]
    pub fn get_mut(&mut self, id: u32) -> Option<&mut Node<T>> {
        self.0.get_mut(id as usize / PER_BLOCK)?.get_mut(id as usize % PER_BLOCK)
    }

    /// `None` unless they are two different nodes.
    pub fn pair(&mut self, ids: [u32; 2]) -> Option<[&mut Node<T>; 2]> {
        let (blocks, places) = (ids.map(|id| id as usize / PER_BLOCK), ids.map(|id| id as usize % PER_BLOCK));
        if blocks[0] == blocks[1] {
            return self.0.get_mut(blocks[0])?.get_disjoint_mut(places).ok();
        }
        let [one, other] = self.0.get_disjoint_mut(blocks).ok()?;
        Some([one.get_mut(places[0])?, other.get_mut(places[1])?])
    }

    /// Adds an empty node, and gives its number.
    pub fn add(&mut self) -> u32 {
        let id = self.len();
        if id.is_multiple_of(PER_BLOCK) {
            // The first block grows by doubling, so that a small index stays small.
            self.0.push(Vec::with_capacity(if id == 0 { 1 } else { PER_BLOCK }));
        }
        self.0[id / PER_BLOCK].push(Node::empty());
        id as u32
    }
}
