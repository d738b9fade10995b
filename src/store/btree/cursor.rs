//! Walks a range of a B-tree, a leaf at a time.

use super::BTree;
use super::node::NONE;
use super::tree::Position;
use crate::store::RowId;

/// The rows of a key range, in key order or against it.
#[derive(Clone)]
pub(crate) struct Cursor<'t> {
    tree: &'t BTree,
    /// What is left of the current leaf.
    values: &'t [u32],
    upcoming_leaf: u32,
    start: Position,
    end: Position,
    reverse: bool,
}

impl<'t> Cursor<'t> {
    #[inline]
    pub(super) fn new(tree: &'t BTree, span: Option<(Position, Position)>, reverse: bool) -> Self {
        let nowhere = Position { leaf: NONE, at: 0 };
        let (start, end) = span.unwrap_or((nowhere, nowhere));
        Self {
            tree,
            values: &[],
            upcoming_leaf: if reverse { end.leaf } else { start.leaf },
            start,
            end,
            reverse,
        }
    }

    fn enter_next_leaf(&mut self) -> Option<()> {
        let leaf = Some(self.upcoming_leaf).filter(|&leaf| leaf != NONE)?;
        let (values, mut previous, mut next) = self.tree.leaf(leaf, !self.reverse && leaf != self.end.leaf);
        self.values = values;
        if leaf == self.end.leaf {
            (self.values, next) = (&self.values[..self.end.at], NONE);
        }
        if leaf == self.start.leaf {
            (self.values, previous) = (&self.values[self.start.at..], NONE);
        }
        self.upcoming_leaf = if self.reverse { previous } else { next };
        Some(())
    }
}

impl Iterator for Cursor<'_> {
    type Item = RowId;

    #[inline]
    fn next(&mut self) -> Option<RowId> {
        loop {
            let taken =
                if self.reverse { self.values.split_off_last() } else { self.values.split_off_first() };
            match taken {
                Some(&row) => return Some(RowId(row)),
                None => self.enter_next_leaf()?,
            }
        }
    }

    /// Hops over whole leaves, so that a planner can afford to count a range.
    fn count(mut self) -> usize {
        let mut count = self.values.len();
        while self.enter_next_leaf().is_some() {
            count += self.values.len();
        }
        count
    }
}
