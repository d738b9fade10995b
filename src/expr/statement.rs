//! What lasts for one statement.

use foldhash::HashMap;

use super::functions::Sequence;

/// The statements of its triggers and stored functions share it.
#[derive(Default)]
pub(crate) struct StatementState {
    /// NOW(), in microseconds since the epoch. The clock is read on first use, so that most statements never ask it.
    pub(super) time: Option<i64>,
    /// The sequences of RAND(seed), by the address of their call.
    pub(super) random_sequences: HashMap<usize, Sequence>,
}

impl StatementState {
    /// Makes it that of a new statement, and keeps its allocations.
    #[inline]
    pub fn reset(&mut self) {
        self.time = None;
        if !self.random_sequences.is_empty() {
            self.random_sequences.clear();
        }
    }
}
