//! Whom a session acts for.

use crate::dialect::accounts::Privileges;
use crate::syntax::ast::AccountName;

/// The account whose privileges count, which `CURRENT_USER()` returns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Identity {
    pub account: AccountName,
    /// As on a server, the global privileges are read once, at login. All others are looked up for each plan.
    pub global: Privileges,
}

impl Identity {
    /// That of a session that nobody has logged in to, such as the shell's.
    pub fn root() -> Self {
        Self { account: AccountName::root(), global: Privileges::EVERY }
    }
}
