//! What keeps a statement from running forever or taking all memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Code, Error, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Guard {
    /// Set from any thread to cancel the running statement. The session clears it.
    pub interrupt: Arc<AtomicBool>,
    /// Bytes that stored data and the running statement may take together.
    pub max_memory: Option<usize>,
    /// Stored data when the statement began, plus what it has charged since.
    used: usize,
}

impl Guard {
    /// Starts a statement's account; `stored` is what the tables hold.
    #[inline]
    pub fn begin(&mut self, stored: usize) {
        self.used = stored;
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.used
    }

    /// Cheap enough for every row.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        if self.interrupt.load(Ordering::Relaxed) { Err(interrupted()) } else { Ok(()) }
    }

    /// Accounts for memory that the statement keeps until it ends or calls `release`.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.used = self.used.saturating_add(bytes);
        self.check_room(0)
    }

    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.used = self.used.saturating_sub(bytes);
    }

    /// Fails unless there is room for a short-lived value of this size.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        match self.max_memory {
            Some(limit) if self.used.saturating_add(bytes) > limit => Err(out_of_memory(limit)),
            _ => Ok(()),
        }
    }
}

/// The session variables that bound a result.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    /// A function whose result would be longer gives NULL and warning 1301.
    pub max_allowed_packet: usize,
    pub group_concat_max_len: usize,
    pub cte_max_recursion_depth: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_allowed_packet: 64 << 20, group_concat_max_len: 1024, cte_max_recursion_depth: 1000 }
    }
}

#[cold]
fn interrupted() -> Error {
    Error::new(Code::QUERY_INTERRUPTED, "Query execution was interrupted")
}

#[cold]
fn out_of_memory(limit: usize) -> Error {
    Error::new(
        Code::CAPACITY_EXCEEDED,
        format!("Memory capacity of {limit} bytes for 'max-memory' exceeded."),
    )
    .explain("The statement was undone. Raise --max-memory, or work on fewer rows at a time.")
}
