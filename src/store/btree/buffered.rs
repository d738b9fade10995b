//! A B-tree whose insertions may wait, as in InnoDB's change buffer.
//!
//! Entries of a non-unique index can't conflict, so during a load they are collected and go in as sorted
//! batches, which is several times faster. A tree with waiting entries is out of every reader's reach: the
//! only way to it is [`BufferedTree::read`], which puts them in first.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::BTree;

/// Entries begin to wait after this many insertions with no removal between them.
const START_OF_A_LOAD: u32 = 16;
const SOMEWHERE: &str = "the tree is either complete or buffering";

/// Exactly one of `complete` and `buffering` holds the tree.
pub(in crate::store) struct BufferedTree {
    complete: OnceLock<BTree>,
    buffering: Mutex<Option<Box<BTree>>>,
    insertions: u32,
}

impl BufferedTree {
    pub fn new(tree: BTree) -> Self {
        Self { complete: tree.into(), buffering: Mutex::new(None), insertions: 0 }
    }

    #[inline]
    pub fn read(&self) -> &BTree {
        self.complete.get_or_init(|| {
            let mut tree =
                self.buffering.lock().unwrap_or_else(PoisonError::into_inner).take().expect(SOMEWHERE);
            tree.flush_deferred_entries();
            *tree
        })
    }

    #[inline]
    pub fn write(&mut self) -> &mut BTree {
        self.insertions = 0;
        self.read();
        self.complete.get_mut().expect(SOMEWHERE)
    }

    /// Adds an entry whose key is new.
    #[inline]
    pub fn insert_later(&mut self, key: &[u8], value: u32) {
        let buffering = self.buffering.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(tree) = buffering {
            return tree.defer(key, value);
        }
        let inserted = self.complete.get_mut().expect(SOMEWHERE).insert(key, value);
        debug_assert!(inserted.is_ok());
        self.insertions += 1;
        if self.insertions == START_OF_A_LOAD {
            (*buffering, self.insertions) = (self.complete.take().map(Box::new), 0);
        }
    }

    /// Leaves the waiting entries waiting.
    pub fn memory(&self) -> usize {
        let buffering = self.buffering.lock().unwrap_or_else(PoisonError::into_inner);
        buffering.as_deref().or(self.complete.get()).map_or(0, BTree::memory)
    }
}

impl Clone for BufferedTree {
    fn clone(&self) -> Self {
        Self::new(self.read().clone())
    }
}
