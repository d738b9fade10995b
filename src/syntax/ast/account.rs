//! Statements about accounts and their privileges.

use std::fmt;

use crate::dialect::accounts::Privileges;

/// `'user'@'host'`. The host is in lower case, and may be a pattern.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AccountName {
    pub user: String,
    pub host: String,
}

impl AccountName {
    pub fn new(user: &str, host: &str) -> Self {
        Self { user: user.to_owned(), host: host.to_lowercase() }
    }

    /// The account that exists from the start.
    pub fn root() -> Self {
        Self::new("root", "localhost")
    }
}

/// As messages have it.
impl fmt::Display for AccountName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "'{}'@'{}'", self.user, self.host)
    }
}

/// An account that a statement names; `None` is CURRENT_USER.
pub(crate) type Who = Option<AccountName>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum AccountStatement {
    Create {
        users: Vec<UserSpec>,
        options: UserOptions,
        if_not_exists: bool,
        or_replace: bool,
    },
    Alter {
        users: Vec<UserSpec>,
        options: UserOptions,
        if_exists: bool,
    },
    Drop {
        users: Vec<Who>,
        if_exists: bool,
    },
    Rename(Vec<(Who, Who)>),
    SetPassword {
        user: Who,
        secret: Secret,
    },
    Grant {
        what: Grant,
        users: Vec<UserSpec>,
        options: UserOptions,
    },
    Revoke {
        what: Grant,
        users: Vec<Who>,
        if_exists: bool,
        ignores_unknown_users: bool,
    },
    /// `REVOKE ALL PRIVILEGES, GRANT OPTION FROM …`
    RevokeAll(Vec<Who>),
    ShowGrants(Who),
    ShowCreate(Who),
}

/// An account with its IDENTIFIED clause.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserSpec {
    pub name: Who,
    pub plugin: Option<String>,
    pub secret: Option<Secret>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Secret {
    Password(Vec<u8>),
    /// As the plugin stores it.
    Hash(Vec<u8>),
}

/// `None` for a clause that is not written.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct UserOptions {
    /// `NONE`, `SSL` or `X509`.
    pub requires: Option<&'static str>,
    pub never_expires: Option<bool>,
    pub locked: Option<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grant {
    /// ALL PRIVILEGES is spelled out for the level.
    pub privileges: Privileges,
    pub is_all: bool,
    pub on: GrantLevel<Option<String>>,
}

/// What a privilege is held on. `D` names a database; as written it may be left out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GrantLevel<D = String> {
    Global,
    /// The name is a pattern, as for LIKE.
    Database(D),
    Table(D, String),
    /// `PROCEDURE` or `FUNCTION`, and the routine's name in lower case.
    Routine(&'static str, D, String),
}

impl<D> GrantLevel<D> {
    /// As `Privilege::levels` has it.
    pub fn kind(&self) -> u8 {
        use crate::dialect::accounts::{DATABASE, GLOBAL, ROUTINE, TABLE};
        match self {
            Self::Global => GLOBAL,
            Self::Database(_) => DATABASE,
            Self::Table(..) => TABLE,
            Self::Routine(..) => ROUTINE,
        }
    }
}
