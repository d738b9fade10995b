//! A table's AUTO_INCREMENT counter.

/// Each field is above all the values of its kind. As in InnoDB, no rollback lowers one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counter {
    /// Values that have been in a row of the table.
    pub stored: u64,
    /// Values that a statement took, whether or not it used them.
    pub reserved: u64,
    /// The counter that InnoDB would restore after reopening the table. It also counts the values of rows that
    /// a key refused, and one more than an UPDATE wrote.
    pub on_disk: u64,
}

impl Counter {
    pub fn starting_at(next: u64) -> Self {
        Self { stored: next, reserved: 0, on_disk: 0 }
    }

    #[inline]
    pub fn next(self) -> u64 {
        self.stored.max(self.reserved)
    }

    /// What InnoDB reads back from disk: it writes a value there before it checks the row's keys, and never a
    /// reservation.
    pub fn reloaded(self) -> Self {
        Self::starting_at(self.stored.max(self.on_disk))
    }
}
