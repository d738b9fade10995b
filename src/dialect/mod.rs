//! One profile of named rules per system. The engine asks a rule, never which dialect it is in.
//!
//! Take `CHECK (a > 0)` and a row in which `a` is NULL. MySQL accepts the row, and PolarDB-X refuses it. So
//! `writes.rs` declares the rule `unknown_fails_check`, `profiles/polardbx.rs` sets it, and the write path asks
//! `rules.writes.unknown_fails_check`. Systems differ in four ways:
//!
//! - **Rules** are what a user would know a system by. `profiles/mysql.rs` gives them all, and every other profile
//!   lists where its system differs.
//! - **Forms** (`syntax.rs`) are the pieces of grammar that only some systems have.
//! - **Quirks** (`quirks.rs`) are the small departures from MySQL that only a side-by-side run shows.
//! - **[`Wording`]** picks the numbers and texts of errors, in each layer's `errors` module.

pub(crate) mod accounts;
pub(crate) mod exprs;
pub(crate) mod locks;
mod profiles;
pub(crate) mod queries;
mod quirks;
pub(crate) mod schema;
pub(crate) mod sessions;
mod show;
mod sql_mode;
pub(crate) mod syntax;
pub(crate) mod values;
mod wording;
pub(crate) mod writes;

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
pub(crate) use quirks::Quirk;
pub(crate) use sql_mode::SqlMode;

/// The system whose verdicts, names and messages a database gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The MySQL 8.4 server.
    #[default]
    MySql,
    /// MySQL as the manual of 8.0.16 describes it.
    MySql8_0_16,
    /// The MariaDB 10.11 server.
    MariaDb,
    /// MariaDB as the manual of 10.2 describes it.
    MariaDb10_2,
    /// PolarDB-X 5.4.20.
    PolarDbX,
    /// CockroachDB v20.1.
    Cockroach,
}

/// Whose error numbers and messages a dialect has. Only code that words an error asks this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wording {
    MySql,
    MariaDb,
    Cockroach,
}

/// The profile of one system.
#[derive(Debug)]
pub(crate) struct Rules {
    dialect: Dialect,
    pub name: &'static str,
    pub wording: Wording,
    pub syntax: syntax::SyntaxRules,
    pub values: values::ValueRules,
    pub exprs: exprs::ExprRules,
    pub schema: schema::SchemaRules,
    pub columns: schema::ColumnRules,
    pub keys: schema::KeyRules,
    pub checks: schema::CheckRules,
    pub foreign_keys: schema::ForeignKeyRules,
    pub changes: schema::ChangeRules,
    pub writes: writes::WriteRules,
    pub queries: queries::QueryRules,
    pub show: show::ShowRules,
    pub sessions: sessions::SessionRules,
}

impl Rules {
    pub fn speaks_postgres(&self) -> bool {
        self.wording == Wording::Cockroach
    }

    pub fn speaks_mariadb(&self) -> bool {
        self.wording == Wording::MariaDb
    }
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Dialect] =
        &[Self::MySql, Self::MySql8_0_16, Self::MariaDb, Self::MariaDb10_2, Self::PolarDbX, Self::Cockroach];

    /// The name that `--dialect` takes and [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        self.rules().name
    }

    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Self::MySql => &profiles::mysql::RULES,
            Self::MySql8_0_16 => &profiles::mysql_8_0_16::RULES,
            Self::MariaDb => &profiles::mariadb::RULES,
            Self::MariaDb10_2 => &profiles::mariadb_10_2::RULES,
            Self::PolarDbX => &profiles::polardbx::RULES,
            Self::Cockroach => &profiles::cockroach::RULES,
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| Error::unsupported(format_args!("the dialect {name}")))
    }
}
