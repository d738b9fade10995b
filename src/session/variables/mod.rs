//! System variables: which there are (`table`), their values (`setting`), and how they are read and set.
//!
//! A variable that changes verdicts is either obeyed or refuses any value but its default. The rest only
//! steer how a server does its work, so they are merely remembered.

mod dump_header;
mod errors;
mod read;
mod set;
mod setting;
mod table;

use foldhash::HashMap;

use setting::Setting;

/// Values by the name of their variable.
#[derive(Clone, Default)]
pub(super) struct Settings(HashMap<&'static str, Setting>);

/// Only what has been set is held; the rest has its default.
#[derive(Default)]
pub(super) struct Variables {
    session: Settings,
    /// `sql_notes = 0`
    pub drops_notes: bool,
    pub safe_updates: bool,
    pub select_limit: Option<i64>,
}
