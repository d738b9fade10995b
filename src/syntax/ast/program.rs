//! The statements that define, change and run stored programs.

use std::sync::Arc;

use super::{Body, Call, DeclaredType, Expr, TableName, TimeUnit};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ProgramStatement {
    Create(Box<CreateProgram>),
    AlterRoutine {
        kind: ProgramKind,
        name: TableName,
        characteristics: Characteristics,
    },
    AlterEvent(Box<AlterEvent>),
    Drop {
        kind: ProgramKind,
        name: TableName,
        if_exists: bool,
    },
    Call(Call),
    /// What runs at once, outside any stored program: BEGIN NOT ATOMIC, IF, SIGNAL, GET DIAGNOSTICS.
    Anonymous(Arc<Body>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ProgramKind {
    Function,
    Procedure,
    Trigger,
    Event,
}

impl ProgramKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Function => "FUNCTION",
            Self::Procedure => "PROCEDURE",
            Self::Trigger => "TRIGGER",
            Self::Event => "EVENT",
        }
    }

    pub fn from_keyword(word: &str) -> Option<Self> {
        [Self::Function, Self::Procedure, Self::Trigger, Self::Event]
            .into_iter()
            .find(|kind| kind.keyword() == word)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CreateProgram {
    pub name: TableName,
    pub or_replace: bool,
    pub if_not_exists: bool,
    /// The user and the host; `None` for the current user.
    pub definer: Option<(String, String)>,
    pub header: ProgramHeader,
    pub body: Arc<Body>,
}

/// What stands between a program's name and its body.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ProgramHeader {
    /// `parameters` is their list as written, without the parentheses. Only a function `returns`.
    Routine {
        parameters: String,
        returns: Option<DeclaredType>,
        characteristics: Characteristics,
    },
    Trigger(TriggerHeader),
    Event(EventOptions),
}

impl ProgramHeader {
    pub fn kind(&self) -> ProgramKind {
        match self {
            Self::Routine { returns: Some(_), .. } => ProgramKind::Function,
            Self::Routine { .. } => ProgramKind::Procedure,
            Self::Trigger(_) => ProgramKind::Trigger,
            Self::Event(_) => ProgramKind::Event,
        }
    }
}

/// `None` where the statement doesn't say.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Characteristics {
    pub comment: Option<String>,
    pub deterministic: Option<bool>,
    /// Such as `READS SQL DATA`.
    pub data_access: Option<&'static str>,
    /// `DEFINER` or `INVOKER`.
    pub security: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TriggerHeader {
    pub timing: TriggerTiming,
    pub event: TriggerEvent,
    pub table: TableName,
    /// Whether it FOLLOWS or precedes, and which trigger.
    pub order: Option<(bool, String)>,
    /// From the word TRIGGER to FOR EACH ROW, as written.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TriggerTiming {
    Before,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TriggerEvent {
    Insert,
    Update,
    Delete,
}

impl TriggerTiming {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Before => "BEFORE",
            Self::After => "AFTER",
        }
    }
}

impl TriggerEvent {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Insert => "INSERT",
            Self::Update => "UPDATE",
            Self::Delete => "DELETE",
        }
    }
}

/// `None` where the statement doesn't say.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct EventOptions {
    pub schedule: Option<Schedule>,
    pub preserve: Option<bool>,
    pub status: Option<EventStatus>,
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Schedule {
    At(Expr),
    Every { amount: Expr, unit: TimeUnit, starts: Option<Box<Expr>>, ends: Option<Box<Expr>> },
}

impl Schedule {
    /// In written order.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::At(moment) => vec![moment],
            Self::Every { amount, starts, ends, .. } => {
                [Some(amount), starts.as_deref(), ends.as_deref()].into_iter().flatten().collect()
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventStatus {
    Enabled,
    Disabled,
    DisabledOnReplica,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AlterEvent {
    pub name: TableName,
    pub definer: Option<(String, String)>,
    pub options: EventOptions,
    pub rename_to: Option<TableName>,
    pub body: Option<Arc<Body>>,
}
