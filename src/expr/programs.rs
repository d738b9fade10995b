//! What a connection knows about the stored programs that it is running.

use std::any::Any;
use std::sync::Arc;

use foldhash::HashMap;

use super::env::UserVariable;
use super::{Assumption, Identity};
use crate::error::{Result, Warnings};
use crate::store::{Counter, StoreId};
use crate::syntax::ast::{ProgramKind, SystemVariable, TriggerRow};
use crate::value::{DataType, Datum, SqlMode};

/// A value that has left its statement, with its type.
pub(crate) type Typed = (Datum<'static>, DataType);

#[derive(Default)]
pub(crate) struct ProgramState {
    /// The address of each program that has been entered and not left, to find recursion.
    pub running: Vec<usize>,
    /// Set while a function or a trigger runs, and so another statement is under way: which of the two it is.
    pub within_statement: Option<ProgramKind>,
    /// The tables of the statements under way, which their functions and triggers may not change.
    pub tables_in_use: Vec<StoreId>,
    /// Set while the innermost statement is one that calls functions that write.
    pub replay: Option<Box<Replay>>,
    /// By the id of their statement.
    pub plans: HashMap<u64, KeptPlan>,
    /// A version of the schema, and what its triggers' variables stand for, by each trigger's address.
    pub trigger_variables: (u64, HashMap<usize, Arc<TriggerVariables>>),
    pub session: SessionSnapshot,
    /// The system variables that functions and triggers have set, for the session to take over. `None` is DEFAULT.
    pub changed_settings: Vec<(SystemVariable, Option<Typed>)>,
    /// Set during EXPLAIN CASCADE.
    pub trace: Option<Vec<TracedWork>>,
    /// `max_sp_recursion_depth`
    pub max_recursion: u64,
}

/// A trigger's variables, with its fields of OLD and NEW resolved against its table.
pub(crate) struct TriggerVariables {
    /// For each variable that is such a field, its row and its column.
    pub fields: Vec<Option<(TriggerRow, usize)>>,
    pub types: Arc<[DataType]>,
}

/// The plan of a statement in a stored program, with all that it relies on.
pub(crate) struct KeptPlan {
    /// Its type belongs to a module above this one.
    pub plan: Arc<dyn Any + Send + Sync>,
    /// Of the schema and of the session's settings.
    pub versions: (u64, u64),
    pub assumptions: Vec<Assumption>,
    /// Programs change these three without the session's knowing.
    pub sql_mode: SqlMode,
    pub identity: Identity,
    pub database: Option<String>,
    /// Of the program's variables.
    pub types: Arc<[DataType]>,
}

/// What functions and triggers need of the session, which is out of their reach: it is running the statement
/// that called them. It fills this in before each statement, if there are any such programs.
#[derive(Default)]
pub(crate) struct SessionSnapshot {
    /// `None` if the session keeps no plans.
    pub settings_version: Option<u64>,
    pub optimises: bool,
    pub is_read_only: bool,
    /// The bytes of stack that a statement needs at least, and those for each level of its text.
    pub stack: (usize, usize),
    /// The system variables that some function or trigger reads.
    pub settings: Vec<(SystemVariable, Result<Typed>)>,
}

/// One line of what EXPLAIN CASCADE says about triggers.
pub(crate) struct TracedWork {
    /// The programs that were running.
    pub within: Vec<usize>,
    pub depth: usize,
    /// A trigger, or a table that one writes.
    pub subject: String,
    pub verb: &'static str,
    pub count: u64,
    /// The table's AUTO_INCREMENT counter as it was before.
    pub counter: Option<(StoreId, Counter)>,
}

/// The calls that a statement has made so far; see `exec/calls.rs`.
#[derive(Default)]
pub(crate) struct Replay {
    pub finished: Vec<FinishedCall>,
    /// How many of them the present attempt has come past.
    pub next: usize,
    /// The call at which the attempt has stopped: the function's database and name, and the arguments.
    pub pending: Option<(String, String, Vec<Typed>)>,
}

pub(crate) struct FinishedCall {
    pub args: Vec<Typed>,
    pub result: Datum<'static>,
    pub warnings: Warnings,
    /// The user variables as the call left them, if it changed any.
    pub user_variables: Option<HashMap<String, UserVariable>>,
}
