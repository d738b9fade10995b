//! System variables: which there are (`table`), their values (`setting`), and how they are read and set.
//!
//! A variable that changes verdicts is either obeyed or refuses any value but its default. The rest only
//! steer how a server does its work, so they are merely remembered.

mod connection;
mod dump_header;
mod errors;
mod for_statement;
mod read;
mod set;
mod setting;
mod table;
mod time_limit;
mod tuning;

use foldhash::HashMap;

use crate::syntax::ast::ExplainFormat;
use crate::value::Collation;
use setting::Setting;
use time_limit::{TimeLimit, Watchdog};

/// Values by the name of their variable.
#[derive(Clone, Default)]
pub(super) struct Settings(HashMap<&'static str, Setting>);

/// Only what has been set is held; the rest has its default.
#[derive(Default)]
pub(super) struct Variables {
    session: Settings,
    /// `sql_notes = 0`
    pub drops_notes: bool,
    /// How many this session has run, for SHOW STATUS.
    pub statements: u64,
    pub safe_updates: bool,
    /// What `collation_database` has been set to, and in which database. The next USE ends it.
    pub database_collation: Option<(Option<String>, Collation)>,
    pub time_limit: Option<TimeLimit>,
    watchdog: Option<Watchdog>,
    pub explain_format: ExplainFormat,
    pub select_limit: Option<i64>,
}

impl Variables {
    /// A value that SET gave `collation_database` lasts until the next USE.
    pub fn forget_database_collation(&mut self) {
        self.session.0.remove("collation_database");
    }
}
