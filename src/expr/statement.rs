//! What lasts for one statement.

use std::mem;

use foldhash::HashMap;

use super::Env;
use super::env::UserVariable;
use super::functions::{Pause, Sequence};
use crate::value::Datum;

/// The statements of its triggers and stored functions share it.
#[derive(Default)]
pub(crate) struct StatementState {
    /// NOW(), in microseconds since the epoch. The clock is read on first use, so that most statements never ask it.
    pub(super) time: Option<i64>,
    /// The sequences of RAND(seed), by the address of their call.
    pub(super) random_sequences: HashMap<usize, Sequence>,
    /// The last value that it gave to LAST_INSERT_ID(value). A write reports that as its insert id.
    pub given_insert_id: Option<u64>,
    pub retry: Retry,
    /// Lent to whoever encodes a key, so that a lookup allocates nothing.
    pub key_buffer: Vec<u8>,
    /// An empty buffer for the next row of values.
    spare_row: Vec<Datum<'static>>,
}

/// In a shared database a statement that has waited is run again. This is what it needs to act as if it ran once.
#[derive(Default)]
pub(crate) struct Retry {
    /// False in a lone session, which keeps none of the rest.
    pub is_possible: bool,
    /// What a function has stopped the statement for.
    pub pause: Option<Pause>,
    /// The connections that it has handed a named lock to, and that are still to be told.
    pub woken: Vec<u64>,
    /// What its calls of SLEEP(), GET_LOCK() and the like have given.
    pub results: Vec<Option<i64>>,
    pub(super) next_result: usize,
    /// For each batch of AUTO_INCREMENT values that it has reserved: the table, and the first value.
    reserved_ids: Vec<(u32, u64)>,
    next_reserved: usize,
    /// What the user variables that it has set held before.
    pub(super) overwritten: HashMap<String, Option<UserVariable>>,
}

impl Retry {
    /// For a new statement.
    pub fn begin(&mut self) {
        (self.is_possible, self.pause, self.next_result, self.next_reserved) = (true, None, 0, 0);
        self.results.clear();
        self.reserved_ids.clear();
        if !self.overwritten.is_empty() {
            self.overwritten.clear();
        }
    }
}

impl Env {
    /// Undoes what a statement has done to the user variables, so that it can run again. NOW() stays.
    pub fn rewind_statement(&mut self) {
        let retry = &mut self.statement.retry;
        (retry.next_result, retry.next_reserved) = (0, 0);
        for (name, before) in retry.overwritten.drain() {
            match before {
                Some(variable) => self.user_variables.insert(name, variable),
                None => self.user_variables.remove(&name),
            };
        }
        self.statement.random_sequences.clear();
    }
}

impl StatementState {
    /// A row of NULLs. It needs no allocation if the last one was [recycled](Self::recycle).
    #[inline(always)]
    pub fn nulls<'a>(&mut self, count: usize) -> Vec<Datum<'a>> {
        let mut row: Vec<Datum> = mem::take(&mut self.spare_row);
        row.extend((0..count).map(|_| Datum::Null));
        row
    }

    #[inline(always)]
    pub fn recycle(&mut self, row: Vec<Datum>) {
        self.spare_row = Datum::recycle(row);
    }

    /// Where a batch of a table's AUTO_INCREMENT values starts: at `unreserved`, unless the statement reserved
    /// that batch before it had to wait.
    #[inline]
    pub fn first_id_for(&mut self, table: u32, unreserved: u64) -> u64 {
        let retry = &mut self.retry;
        if !retry.is_possible {
            return unreserved;
        }
        if retry.reserved_ids.get(retry.next_reserved).is_none_or(|&(reserved_in, _)| reserved_in != table) {
            retry.reserved_ids.truncate(retry.next_reserved);
            retry.reserved_ids.push((table, unreserved));
        }
        retry.next_reserved += 1;
        retry.reserved_ids[retry.next_reserved - 1].1
    }

    /// Makes it that of a new statement, and keeps its allocations.
    #[inline]
    pub fn reset(&mut self) {
        (self.time, self.given_insert_id) = (None, None);
        if !self.random_sequences.is_empty() {
            self.random_sequences.clear();
        }
    }
}
