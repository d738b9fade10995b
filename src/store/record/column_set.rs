//! A set of columns in one integer.

/// All columns from number 63 on share a bit, so it may hold too many, but never too few.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::store) struct ColumnSet(u64);

impl ColumnSet {
    pub const ALL: Self = Self(u64::MAX);

    #[inline]
    pub fn with(self, column: usize) -> Self {
        Self(self.0 | 1 << column.min(63))
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
