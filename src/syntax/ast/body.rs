//! The body of a stored program: its blocks, loops and the SQL statements in them.
//!
//! Unlike the names of tables and columns, those that a body declares are resolved by the parser, as on the
//! server. A variable is a position in [`Body::variables`], and a label or a cursor is a number.

use std::ops::Range;

use super::{ProgramKind, TableName, TypeName};
use crate::error::{Code, Error};
use crate::syntax::Parsed;

#[derive(Debug, PartialEq)]
pub(crate) struct Body {
    /// As written.
    pub text: String,
    pub root: Step,
    /// The parameters first, then the local variables and the fields of NEW and OLD, in written order.
    pub variables: Vec<Variable>,
    pub cursor_count: usize,
    pub effects: Effects,
}

/// What a body may do, as far as its own text shows.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Effects {
    /// It changes rows, temporary tables or savepoints.
    pub writes: bool,
    /// The procedures that it calls, and every name that it uses as a function's.
    pub calls: Vec<(ProgramKind, TableName)>,
    pub reads_settings: Vec<super::SystemVariable>,
    /// The names of the system variables that it sets.
    pub changes_settings: Vec<String>,
    /// The first reason why it may not run within another statement.
    pub top_level_only: Option<TopLevelOnly>,
    pub sends_results: bool,
    pub has_return: bool,
    /// The line and the message of each statement that tenet doesn't support.
    pub unsupported: Vec<(usize, String)>,
}

/// What a procedure may do, but no function or trigger. In the order in which the server tests for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TopLevelOnly {
    DynamicSql,
    ResultSet,
    SetAutocommit,
    Commit,
    Reset,
    Flush,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: VariableKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum VariableKind {
    Parameter(ParameterMode, DeclaredType),
    Local(DeclaredType),
    /// `NEW.name` or `OLD.name`; `assigned` if a statement of the trigger may set it.
    Field {
        row: TriggerRow,
        assigned: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DeclaredType {
    pub name: TypeName,
    pub collation: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParameterMode {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TriggerRow {
    Old,
    New,
}

/// A variable of the program, where an expression reads it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VariableRef {
    pub index: usize,
    pub name: String,
    pub row: Option<TriggerRow>,
}

/// An SQL statement of a body. An expression is held as the SELECT of its value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sql {
    pub parsed: Parsed,
    /// What its plan is kept under; no other statement has the same. `None` if it runs only once.
    pub id: Option<u64>,
}

/// One statement of a body.
#[derive(Debug, PartialEq)]
pub(crate) struct Step {
    /// The line of [`Body::text`] on which it starts, from 1.
    pub line: usize,
    pub action: Action,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Action {
    Sql(Box<Sql>),
    /// `SET x = value`, for each item of the list.
    Set(Target, Box<Sql>),
    SelectInto(Box<Sql>, Vec<Target>),
    Call(Call),
    /// Gives the variables their DEFAULT, or NULL.
    Declare(Range<usize>, Option<Box<Sql>>),
    /// The statements that a SET of several variables stands for.
    Sequence(Vec<Step>),
    Block(Block),
    If {
        branches: Vec<(Sql, Vec<Step>)>,
        otherwise: Vec<Step>,
    },
    /// `selector` gives the position of the branch to take, or NULL for `otherwise`.
    Case {
        selector: Box<Sql>,
        branches: Vec<Vec<Step>>,
        otherwise: Option<Vec<Step>>,
    },
    Loop(Box<Loop>),
    Leave(Label),
    Iterate(Label),
    Return(Box<Sql>),
    Open(usize),
    Fetch(usize, Vec<Target>),
    Close(usize),
    Signal(Signal),
    GetDiagnostics(GetDiagnostics),
    /// What the server has and tenet lacks. It fails with this message if it is reached, so that the rest of the
    /// program, and a dump that holds it, can be used.
    Unsupported(String),
}

/// Every block and loop has one, whether or not it was given a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub usize);

/// Where a value goes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Variable(usize),
    User(String),
    /// A `?` that stands for an OUT parameter of a prepared CALL.
    Placeholder(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub name: TableName,
    /// Each with where an OUT value would go, if it is a variable.
    pub args: Vec<(Sql, Option<Target>)>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Block {
    pub label: Label,
    /// They run before the block's own handlers are in force.
    pub declarations: Vec<Step>,
    /// Each with its number.
    pub cursors: Vec<(usize, Sql)>,
    pub handlers: Vec<Handler>,
    pub steps: Vec<Step>,
}

/// LOOP, WHILE, REPEAT or FOR.
#[derive(Debug, PartialEq)]
pub(crate) struct Loop {
    pub label: Label,
    pub while_true: Option<Sql>,
    pub steps: Vec<Step>,
    /// What FOR does after each round, one that ITERATE has cut short too.
    pub advance: Option<Step>,
    pub until: Option<Sql>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Handler {
    /// EXIT rather than CONTINUE.
    pub exits: bool,
    pub conditions: Vec<Condition>,
    pub step: Step,
}

/// What a handler is for. The last three are SQLEXCEPTION, NOT FOUND and SQLWARNING.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Number(u64),
    State([u8; 5]),
    Exception,
    NotFound,
    Warning,
}

/// SIGNAL, or RESIGNAL.
#[derive(Debug, PartialEq)]
pub(crate) struct Signal {
    pub again: bool,
    /// Only RESIGNAL may lack one.
    pub state: Option<[u8; 5]>,
    /// Each of [`CONDITION_ITEMS`].
    pub items: Vec<(&'static str, Sql)>,
}

/// What SIGNAL can say about a condition, and GET DIAGNOSTICS can ask.
pub(crate) const CONDITION_ITEMS: &[&str] = &[
    "CLASS_ORIGIN",
    "SUBCLASS_ORIGIN",
    "CONSTRAINT_CATALOG",
    "CONSTRAINT_SCHEMA",
    "CONSTRAINT_NAME",
    "CATALOG_NAME",
    "SCHEMA_NAME",
    "TABLE_NAME",
    "COLUMN_NAME",
    "CURSOR_NAME",
    "MESSAGE_TEXT",
    "MYSQL_ERRNO",
];

#[derive(Debug, PartialEq)]
pub(crate) struct GetDiagnostics {
    pub stacked: bool,
    /// The number of the condition; `None` for the items of the statement, NUMBER and ROW_COUNT.
    pub condition: Option<Box<Sql>>,
    pub items: Vec<(Target, &'static str)>,
}

impl Variable {
    /// `None` unless it is a parameter.
    pub fn mode(&self) -> Option<ParameterMode> {
        match self.kind {
            VariableKind::Parameter(mode, _) => Some(mode),
            _ => None,
        }
    }

    /// `None` for a field of NEW or OLD, which has its column's type.
    pub fn declared_type(&self) -> Option<&DeclaredType> {
        match &self.kind {
            VariableKind::Parameter(_, ty) | VariableKind::Local(ty) => Some(ty),
            VariableKind::Field { .. } => None,
        }
    }
}

impl Body {
    pub fn parameters(&self) -> impl Iterator<Item = (&str, ParameterMode)> {
        self.variables.iter().map_while(|variable| Some((variable.name.as_str(), variable.mode()?)))
    }
}

impl TriggerRow {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Old => "OLD",
            Self::New => "NEW",
        }
    }

    #[cold]
    pub fn unknown_column(self, name: &str) -> Error {
        Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{name}' in '{}'", self.keyword()))
    }
}
