//! How constraints treat a written row.

use crate::error::{Error, Violation, ViolationDetail};

#[derive(Debug)]
pub(crate) struct WriteRules {
    /// The server's error for a refused row.
    pub word: fn(&Violation, ViolationDetail) -> Error,
    /// A check that comes out as NULL refuses the row.
    pub unknown_fails_check: bool,
    pub error_in_check: ErrorInCheck,
    /// Every assignment of an UPDATE reads the row as it was.
    pub simultaneous_assignment: bool,
    /// The SQL standard's foreign keys instead of InnoDB's: checked when the statement ends, with MATCH FULL
    /// and SET DEFAULT, and with cascades of any depth whose rows must pass their checks.
    pub standard_foreign_keys: bool,
    /// ADD COLUMN … NOT NULL without a default gives the stored rows the type's zero instead of failing.
    pub adds_column_with_zero: bool,
    /// What error 1054 calls an INSERT's column list, and the list of ON DUPLICATE KEY UPDATE.
    pub clause_names: [&'static str; 2],
}

/// What becomes of an error, or of a strict mode's warning, met while evaluating a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorInCheck {
    /// The client is told that the check is violated.
    Violates,
    /// The client gets the error, and SHOW WARNINGS adds that the check is violated.
    Precedes,
    /// A warning stays a warning.
    Warns,
    /// It is an error like any other.
    Stands,
}
