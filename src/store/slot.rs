//! A table that copies of a database may share until one of them writes to it.

use std::mem;
use std::sync::Arc;

use super::Table;

const LIVE: &str = "a table is not used after it is dropped";

/// A table that nobody shares is kept apart, so that writing to it costs no atomic instruction.
#[derive(Default)]
pub(super) enum TableSlot {
    #[default]
    Empty,
    Owned(Box<Table>),
    Shared(Arc<Table>),
}

impl TableSlot {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline]
    pub fn read(&self) -> &Table {
        match self {
            Self::Owned(table) => table,
            Self::Shared(table) => table,
            Self::Empty => unreachable!("{LIVE}"),
        }
    }

    /// The first write to a shared table copies it. Row ids and versions mean the same in the copy.
    #[inline]
    pub fn write(&mut self) -> &mut Table {
        if let Self::Shared(_) = self {
            self.unshare();
        }
        let Self::Owned(table) = self else { unreachable!("{LIVE}") };
        table
    }

    #[cold]
    fn unshare(&mut self) {
        if let Self::Shared(table) = mem::take(self) {
            *self = Self::Owned(Box::new(Arc::unwrap_or_clone(table)));
        }
    }

    /// Another slot with the same table, in constant time.
    pub fn share(&mut self) -> Self {
        let table = match mem::take(self) {
            Self::Owned(table) => Arc::from(table),
            Self::Shared(table) => table,
            Self::Empty => return Self::Empty,
        };
        *self = Self::Shared(Arc::clone(&table));
        Self::Shared(table)
    }

    /// Its share of the table's memory.
    pub fn memory(&self) -> usize {
        match self {
            Self::Owned(table) => table.memory(),
            Self::Shared(table) => table.memory() / Arc::strong_count(table),
            Self::Empty => 0,
        }
    }
}
