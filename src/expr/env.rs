//! The part of a connection's state that expressions and statements read and write: its settings and user
//! variables, and within it the state of the running statement.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use foldhash::HashMap;

use super::assumptions::Recorder;
use super::functions::{FunctionState, Registered};
use super::programs::ProgramState;
use super::{AuditLog, AutoIncrementSettings, Guard, Identity, Limits, StatementState};
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::AccountName;
use crate::value::{self, Collation, Context, DataType, Datum, Decimal};

pub(crate) struct Env {
    pub values: Context,
    pub statement: StatementState,
    pub programs: ProgramState,
    pub connection_id: u64,
    /// The user and the client's host, which `USER()` returns.
    pub client: AccountName,
    /// While a stored program runs, it may be the definer's.
    pub identity: Identity,
    /// Set while the engine plans for its own ends, as to describe a view.
    pub skips_privileges: Cell<bool>,
    /// Set during `tenet audit`: a violation is then recorded here, and the row is stored anyway.
    pub audit: Option<Box<AuditLog>>,
    /// By name in lower case.
    pub user_variables: HashMap<String, UserVariable>,
    /// By name in lower case.
    pub functions: HashMap<String, Arc<Registered>>,
    pub auto_increment: AutoIncrementSettings,
    pub last_insert_id: u64,
    pub row_count: i64,
    pub found_rows: u64,
    pub database: Option<String>,
    /// What `VERSION()` returns.
    pub version: &'static str,
    pub foreign_key_checks: bool,
    pub check_constraint_checks: bool,
    pub restrict_fk_on_non_standard_key: bool,
    pub sql_require_primary_key: bool,
    pub sql_log_bin: bool,
    pub binlog_format_is_row: bool,
    /// The session is between the header and the end of a dump that tenet wrote.
    pub restores_dump: bool,
    /// The engine of a new table that names none; `None` for the dialect's first.
    pub default_engine: Option<&'static str>,
    pub default_temporary_engine: Option<&'static str>,
    /// What InnoDB can't honour in a definition is an error, rather than a warning.
    pub innodb_strict_mode: bool,
    /// The collation of a new database.
    pub server_collation: Collation,
    /// The collation of string literals.
    pub connection_collation: Collation,
    pub div_precision_increment: u8,
    /// SQL may not touch files.
    pub sandbox: bool,
    /// The session is one of the server's, whose client is told where each column of a result comes from.
    pub has_client: bool,
    /// What the client has sent for the running LOAD … LOCAL.
    pub uploaded_file: Option<Arc<[u8]>>,
    /// The client has asked that a row which a write leaves as it was count as affected too.
    pub counts_found_rows: bool,
    pub guard: Guard,
    pub limits: Limits,
    /// What the plan that is being made relies on.
    pub assumptions: Recorder,
    pub(super) function_state: FunctionState,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserVariable {
    pub value: Datum<'static>,
    pub ty: DataType,
}

impl Env {
    pub fn new(values: Context, connection_collation: Collation) -> Self {
        Self {
            server_collation: Collation::default_for(values.rules),
            values,
            user_variables: HashMap::default(),
            functions: HashMap::default(),
            restores_dump: false,
            sql_log_bin: true,
            binlog_format_is_row: true,
            auto_increment: AutoIncrementSettings::default(),
            last_insert_id: 0,
            row_count: -1,
            found_rows: 0,
            database: None,
            version: "",
            foreign_key_checks: true,
            check_constraint_checks: true,
            restrict_fk_on_non_standard_key: true,
            sql_require_primary_key: false,
            default_engine: None,
            default_temporary_engine: None,
            innodb_strict_mode: true,
            connection_collation,
            div_precision_increment: 4,
            sandbox: false,
            has_client: false,
            uploaded_file: None,
            counts_found_rows: false,
            guard: Guard::default(),
            limits: Limits::default(),
            assumptions: Recorder::default(),
            statement: StatementState::default(),
            programs: ProgramState::default(),
            connection_id: 1,
            client: AccountName::root(),
            identity: Identity::root(),
            skips_privileges: Cell::new(false),
            audit: None,
            function_state: FunctionState::default(),
        }
    }

    #[inline]
    pub fn rules(&self) -> &'static Rules {
        self.values.rules
    }

    /// Whether the server would write this session's changes to its binary log as rows.
    pub fn logs_rows(&self) -> bool {
        self.sql_log_bin && self.binlog_format_is_row && !self.rules().has(Quirk::NO_BINARY_LOG)
    }

    /// Fails with `refusal`, for a rule that an earlier release of tenet didn't enforce. A dump of ours may hold
    /// what breaks such a rule and must still load whole, so there it is a warning.
    #[cold]
    pub fn refuse_unless_restoring(&mut self, refusal: Error) -> Result<()> {
        if !self.restores_dump {
            return Err(refusal);
        }
        let message = format!("Kept from a tenet dump, though the server would refuse it: {refusal}");
        self.values.warnings.push(Level::Warning, refusal.reword(Code::KEPT_FROM_DUMP, message));
        Ok(())
    }

    /// The type of what a variable holds, unless that is NULL. `name` is in lower case.
    pub fn user_variable_type(&self, name: &str) -> Option<&DataType> {
        self.user_variables.get(name).map(|variable| &variable.ty).filter(|ty| **ty != DataType::Null)
    }

    /// A variable holds only numbers and strings: any other value is kept as its text.
    pub fn set_user_variable(&mut self, name: &str, value: Datum, ty: &DataType) {
        let (value, ty) = match value {
            Datum::Null => (Datum::Null, DataType::Null),
            Datum::Bytes(_) => (value, DataType::LONGBLOB),
            Datum::Decimal(ref number) => {
                let ty = DataType::decimal(Decimal::MAX_PRECISION, number.scale());
                (value, ty)
            }
            Datum::Int(_) | Datum::UInt(_) | Datum::Double(_) => {
                let ty = DataType::of(&value, self.connection_collation);
                (value, ty)
            }
            _ => {
                let collation = ty.collation().unwrap_or(self.connection_collation);
                (Datum::Text(value::to_text(value, ty)), DataType::longtext(collation))
            }
        };
        let before =
            self.user_variables.insert(name.to_lowercase(), UserVariable { value: value.into_owned(), ty });
        if self.statement.retry.is_possible {
            self.statement.retry.overwritten.entry(name.to_lowercase()).or_insert(before);
        }
    }

    /// Microseconds since the epoch; the same throughout a statement.
    pub fn statement_time(&mut self) -> i64 {
        self.values.fixed_time.unwrap_or_else(|| *self.statement.time.get_or_insert_with(wall_clock))
    }
}

/// Microseconds since the epoch.
pub(crate) fn wall_clock() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_micros() as i64)
}

impl AsMut<Context> for Env {
    #[inline]
    fn as_mut(&mut self) -> &mut Context {
        &mut self.values
    }
}
