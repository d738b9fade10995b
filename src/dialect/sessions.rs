//! Variables and transactions.

#[derive(Debug)]
pub(crate) struct SessionRules {
    /// What `VERSION()` and `@@version` give.
    pub version: &'static str,
    /// PostgreSQL's transactions. After an error one takes nothing but a rollback; BEGIN inside one is an error, as is
    /// COMMIT outside; a savepoint hides an earlier one of its name rather than replacing it.
    pub postgres_transactions: bool,
}
