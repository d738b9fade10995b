//! The counts of a statement that wrote rows.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WriteSummary {
    pub affected: u64,
    pub insert_id: Option<u64>,
    /// The AUTO_INCREMENT column of the last row that an INSERT wrote, generated or not; else 0.
    pub last_id: u64,
    pub info: Option<WriteInfo>,
}

/// What the client prints under "Query OK".
#[derive(Clone, Copy, Debug)]
pub(crate) enum WriteInfo {
    Records { records: u64, duplicates: u64 },
    Matched { matched: u64, changed: u64 },
    Loaded { records: u64, deleted: u64, skipped: u64 },
}
