//! The definitions of procedures, functions, triggers and events.

use std::fmt;
use std::sync::Arc;

use super::{TableDef, TableId};
use crate::catalog::Catalog;
use crate::error::Result;
use crate::expr::{Env, Typed};
use crate::syntax::ast::{Body, EventStatus, ProgramKind, TimeUnit, TriggerEvent, TriggerTiming};
use crate::value::{Charset, Collation, DataType, Datum, SqlMode, TimeZone};

#[derive(Clone, Debug)]
pub(crate) struct StoredProgram {
    pub database: String,
    pub name: String,
    /// The user and the host.
    pub definer: (String, String),
    pub body: Arc<Body>,
    /// Of each of the body's variables. A field of NEW or OLD has `DataType::Null`: its column may change.
    pub variable_types: Arc<[DataType]>,
    pub settings: CreationSettings,
    /// In microseconds since the epoch, as is `altered`.
    pub created: i64,
    pub altered: i64,
    pub comment: String,
    pub detail: ProgramDetail,
    pub runner: &'static dyn Runner,
}

/// The session's settings when a program was defined. It runs under them, whatever its caller's are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CreationSettings {
    pub sql_mode: SqlMode,
    pub client_charset: Charset,
    pub connection_collation: Collation,
    pub database_collation: Collation,
}

#[derive(Clone, Debug)]
pub(crate) enum ProgramDetail {
    Routine(Routine),
    Trigger(Trigger),
    Event(Event),
}

/// A procedure or a function.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    /// The list as written.
    pub parameters: String,
    /// `None` for a procedure.
    pub returns: Option<DataType>,
    pub deterministic: bool,
    /// Such as `CONTAINS SQL`. The server doesn't enforce it.
    pub data_access: &'static str,
    /// `DEFINER` or `INVOKER`.
    pub security: &'static str,
}

#[derive(Clone, Debug)]
pub(crate) struct Trigger {
    pub table: TableId,
    pub timing: TriggerTiming,
    pub event: TriggerEvent,
    /// From TRIGGER to FOR EACH ROW as written, and the table's name at that time.
    pub written: (String, String),
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub schedule: EventSchedule,
    /// The zone in which its times were written, and are shown.
    pub time_zone: TimeZone,
    pub preserve: bool,
    pub status: EventStatus,
}

/// Times are in seconds since the epoch.
#[derive(Clone, Debug)]
pub(crate) enum EventSchedule {
    At(i64),
    /// `amount` is as SHOW prints it: `5`, or `'1:30'` for a unit of several parts.
    Every {
        amount: String,
        unit: TimeUnit,
        starts: i64,
        ends: Option<i64>,
    },
}

/// How the executor runs a function or a trigger. `program`, which implements it, is above the executor.
pub(crate) trait Runner: fmt::Debug + Sync {
    fn call(
        &self,
        function: &StoredProgram,
        args: Vec<Typed>,
        access: Access,
        env: &mut Env,
    ) -> Result<Datum<'static>>;

    fn fire(
        &self,
        trigger: &StoredProgram,
        row: &mut FiredRow,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<()>;
}

/// A function that only reads can run in the middle of a query, which is reading the catalog too.
pub(crate) enum Access<'c> {
    Read(&'c Catalog),
    Write(&'c mut Catalog),
}

/// The row that a trigger fires for. `old` is empty for an INSERT, and `new` for a DELETE.
pub(crate) struct FiredRow<'r, 'v> {
    pub table: &'r TableDef,
    /// Which row of the statement it is, from 1.
    pub number: u64,
    pub old: &'r [Datum<'static>],
    pub new: &'r mut [Datum<'v>],
    /// The columns of `new` that triggers have set.
    pub assigned: Vec<usize>,
}

impl StoredProgram {
    pub fn kind(&self) -> ProgramKind {
        match &self.detail {
            ProgramDetail::Routine(Routine { returns: Some(_), .. }) => ProgramKind::Function,
            ProgramDetail::Routine(_) => ProgramKind::Procedure,
            ProgramDetail::Trigger(_) => ProgramKind::Trigger,
            ProgramDetail::Event(_) => ProgramKind::Event,
        }
    }

    pub fn routine(&self) -> Option<&Routine> {
        if let ProgramDetail::Routine(routine) = &self.detail { Some(routine) } else { None }
    }

    pub fn trigger(&self) -> Option<&Trigger> {
        if let ProgramDetail::Trigger(trigger) = &self.detail { Some(trigger) } else { None }
    }

    pub fn event(&self) -> Option<&Event> {
        if let ProgramDetail::Event(event) = &self.detail { Some(event) } else { None }
    }

    pub fn fires_on(&self, timing: TriggerTiming, event: TriggerEvent) -> bool {
        self.trigger().is_some_and(|trigger| (trigger.timing, trigger.event) == (timing, event))
    }
}
