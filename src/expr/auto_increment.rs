//! The session variables that steer AUTO_INCREMENT.

/// Generated values are `offset`, `offset + increment`, `offset + 2 * increment` and so on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AutoIncrementSettings {
    /// At least 1.
    pub increment: u64,
    pub offset: u64,
    /// `SET insert_id`: the next value to generate, whatever the table's counter says. 0 if there is none.
    pub forced_id: u64,
}

impl Default for AutoIncrementSettings {
    fn default() -> Self {
        Self { increment: 1, offset: 1, forced_id: 0 }
    }
}

impl AutoIncrementSettings {
    /// The first value of the series that is not below `least`.
    #[inline]
    pub fn at_or_after(self, least: u64) -> u64 {
        if self.increment == 1 {
            return least;
        }
        let gap = (self.offset % self.increment + self.increment - least % self.increment) % self.increment;
        least.saturating_add(gap)
    }
}
