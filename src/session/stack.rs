//! Room on the stack for a statement's recursion, whatever thread it runs on.
//!
//! The parser bounds a tree's depth and reports it. Planning, evaluating, printing and dropping recurse in
//! proportion, so a statement moves to a larger stack up front if the thread's own might not do.

use super::Session;

/// Unoptimised frames are several times as large.
const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 40 << 10 } else { 8 << 10 };

/// For the recursion that has fixed bounds: cascades and the tables of a join.
const BASE_LEVELS: usize = 32;

/// What it costs to enter a view, beyond the depth of its own text.
const LEVELS_PER_VIEW: usize = 2;

const MOST_NESTED_VIEWS: usize = 61;

/// An upper bound on how deep the definitions are that a statement may draw in.
#[derive(Clone, Default)]
pub(super) struct StoredDepth {
    deepest_table: usize,
    deepest_view: usize,
    all_views: usize,
}

impl StoredDepth {
    pub fn note_table(&mut self, depth: usize) {
        self.deepest_table = self.deepest_table.max(depth);
    }

    pub fn note_view(&mut self, depth: usize) {
        self.deepest_view = self.deepest_view.max(depth + LEVELS_PER_VIEW);
        self.all_views =
            (self.all_views + depth + LEVELS_PER_VIEW).min(self.deepest_view * MOST_NESTED_VIEWS);
    }
}

/// A number of bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stack(usize);

impl Stack {
    #[inline]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        // The surplus keeps a nested call with the same need from moving again.
        stacker::maybe_grow(self.0, self.0 + BASE_LEVELS * BYTES_PER_LEVEL, work)
    }
}

impl Session {
    /// The bytes that any statement needs, and those for each level of its text.
    pub(super) fn stack_needs(&self) -> (usize, usize) {
        (self.stack_for(0).0, BYTES_PER_LEVEL)
    }

    pub(super) fn stack_for(&self, depth: usize) -> Stack {
        let stored = self.engine.stored_depth.deepest_table + self.engine.stored_depth.all_views;
        Stack((BASE_LEVELS + depth + stored) * BYTES_PER_LEVEL)
    }
}
