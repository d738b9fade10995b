//! Variables and transactions.

use super::locks::LockRules;

/// Whose system variables there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SystemVariables {
    MySql,
    MariaDb,
    Postgres,
}

#[derive(Debug)]
pub(crate) struct SessionRules {
    /// What `VERSION()` and `@@version` give.
    pub version: &'static str,
    pub variables: SystemVariables,
    /// The variables that SET SESSION TRANSACTION sets; there is none where the isolation level is fixed.
    pub isolation_variable: Option<&'static str>,
    pub read_only_variable: &'static str,
    /// PostgreSQL's transactions. After an error one takes nothing but a rollback; BEGIN inside one is an error, as is
    /// COMMIT outside; a savepoint hides an earlier one of its name rather than replacing it.
    pub postgres_transactions: bool,
    pub locks: LockRules,
}
