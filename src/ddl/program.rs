//! CREATE, ALTER and DROP of stored programs. As on the server, the tables that a body names need not exist.

use std::sync::Arc;

use super::accounts::routines;
use super::draft::TypeResolver;
use super::errors::programs as errors;
use super::{DdlExecutor, note_or_fail};
use crate::catalog::{
    Catalog, Change, CreationSettings, ProgramChange, ProgramDetail, Relation, Routine, Runner,
    StoredProgram, TableId, Trigger,
};
use crate::dialect::Quirk;
use crate::error::{Level, Result};
use crate::expr::{Env, Typed, functions};
use crate::syntax::ast::{
    Body, Characteristics, CreateProgram, DeclaredType, ProgramHeader, ProgramKind, TableName, TriggerHeader,
    TriggerRow, VariableKind,
};
use crate::value::{Charset, Collation, DataType};

/// What a definition takes from the session that makes it.
#[derive(Clone)]
pub(crate) struct Author {
    pub account: (String, String),
    pub client_charset: Charset,
    pub runner: &'static dyn Runner,
}

/// The types of a body's variables; a string has `collation` unless it names another.
pub(crate) fn variable_types(body: &Body, collation: Collation, env: &mut Env) -> Result<Arc<[DataType]>> {
    let types = body.variables.iter().map(|variable| match variable.declared_type() {
        Some(written) => resolve_type(written, collation, env),
        None => Ok(DataType::Null),
    });
    types.collect()
}

fn resolve_type(written: &DeclaredType, collation: Collation, env: &mut Env) -> Result<DataType> {
    Ok(TypeResolver::new("", &written.name, env).column(written.collation.as_deref(), collation)?.ty)
}

/// `schedule` are the values of the expressions in an event's ON SCHEDULE.
pub(crate) fn create_program(
    catalog: &mut Catalog,
    env: &mut Env,
    create: &CreateProgram,
    schedule: Vec<Typed>,
    author: Author,
) -> Result<()> {
    DdlExecutor::run(catalog, env, false, |executor| executor.create_program(create, schedule, author))
}

pub(crate) fn alter_routine(
    catalog: &mut Catalog,
    env: &mut Env,
    (kind, name): (ProgramKind, &TableName),
    characteristics: &Characteristics,
) -> Result<()> {
    DdlExecutor::run(catalog, env, false, |executor| {
        let mut program = StoredProgram::clone(&*executor.program(kind, name)?);
        set_characteristics(&mut program, characteristics)?;
        program.altered = executor.env.statement_time();
        executor.catalog.change(Change::Program(ProgramChange::put(program)));
        Ok(())
    })
}

pub(crate) fn drop_program(
    catalog: &mut Catalog,
    env: &mut Env,
    (kind, name): (ProgramKind, &TableName),
    if_exists: bool,
) -> Result<()> {
    DdlExecutor::run(catalog, env, false, |executor| {
        let database = executor.database_of(name)?;
        if kind == ProgramKind::Trigger
            && !executor.rules.has(Quirk::TRIGGERS_ARE_FILES)
            && let Err(error) = executor.catalog.schema.database(&database)
        {
            return note_or_fail(if_exists, error, executor.env);
        }
        match executor.program(kind, name) {
            Ok(program) => {
                routines::program_dropped(&program, executor.catalog);
                executor.remove_program(&program);
                Ok(())
            }
            Err(error) if kind == ProgramKind::Event && if_exists => {
                note_or_fail(true, errors::no_event_to_drop(&name.name, error), executor.env)
            }
            Err(error) => note_or_fail(if_exists, error, executor.env),
        }
    })
}

fn set_characteristics(program: &mut StoredProgram, given: &Characteristics) -> Result<()> {
    if let Some(comment) = &given.comment {
        if comment.len() > usize::from(u16::MAX) {
            return Err(errors::comment_too_long(comment));
        }
        program.comment.clone_from(comment);
    }
    if let ProgramDetail::Routine(routine) = &mut program.detail {
        routine.deterministic = given.deterministic.unwrap_or(routine.deterministic);
        routine.data_access = given.data_access.unwrap_or(routine.data_access);
        routine.security = given.security.unwrap_or(routine.security);
    }
    Ok(())
}

impl DdlExecutor<'_> {
    pub(super) fn program(&self, kind: ProgramKind, name: &TableName) -> Result<Arc<StoredProgram>> {
        self.catalog.schema.programs.get(kind, &self.database_of(name)?, &name.name, self.rules).cloned()
    }

    fn create_program(&mut self, create: &CreateProgram, schedule: Vec<Typed>, author: Author) -> Result<()> {
        let (kind, name, database) =
            (create.header.kind(), &create.name.name, self.database_of(&create.name)?);
        if kind == ProgramKind::Function && !create.body.effects.has_return {
            return Err(errors::no_return(&database, name));
        }
        let trigger = match &create.header {
            ProgramHeader::Trigger(header) => Some(self.trigger_on_table(header, &database, &create.body)?),
            _ => None,
        };
        let collation = self.catalog.schema.database(&database)?.collation;
        let variable_types = variable_types(&create.body, collation, self.env)?;
        let event = match &create.header {
            ProgramHeader::Event(options) => self.event(options, schedule, None)?,
            _ => None,
        };
        let detail = match (&create.header, trigger, event) {
            (ProgramHeader::Routine { parameters, returns, .. }, ..) => ProgramDetail::Routine(Routine {
                parameters: parameters.clone(),
                returns: returns
                    .as_ref()
                    .map(|written| resolve_type(written, collation, self.env))
                    .transpose()?,
                deterministic: false,
                data_access: "CONTAINS SQL",
                security: "DEFINER",
            }),
            (_, Some(trigger), _) => ProgramDetail::Trigger(trigger),
            (_, _, Some(event)) => ProgramDetail::Event(event),
            _ => return note_or_fail(true, errors::created_in_the_past(self.rules), self.env),
        };
        if let Some(old) = self.catalog.schema.programs.find(kind, &database, name, self.rules).cloned() {
            let is_elsewhere = matches!((&detail, old.trigger()), (ProgramDetail::Trigger(new), Some(old)) if new.table != old.table);
            if let ProgramHeader::Trigger(header) = &create.header
                && create.if_not_exists
                && !self.rules.has(Quirk::TRIGGERS_ARE_FILES)
            {
                let table = (!is_elsewhere).then_some(header.table.name.as_str());
                return note_or_fail(
                    !is_elsewhere,
                    errors::trigger_exists_already(&database, name, table),
                    self.env,
                );
            }
            if !create.or_replace || is_elsewhere {
                return note_or_fail(
                    create.if_not_exists,
                    errors::exists(kind, &database, name, self.rules),
                    self.env,
                );
            }
            self.remove_program(&old);
        }
        if kind == ProgramKind::Function && functions::is_builtin(&name.to_lowercase(), self.rules) {
            self.env.values.note(errors::named_like_native(name));
        }
        for (line, message) in &create.body.effects.unsupported {
            self.env.values.warnings.push(Level::Warning, errors::unsupported_in_body(message, *line));
        }
        let now = self.env.statement_time();
        let mut program = StoredProgram {
            database,
            name: name.clone(),
            definer: create.definer.clone().unwrap_or(author.account),
            body: Arc::clone(&create.body),
            variable_types,
            settings: self.creation_settings(author.client_charset, collation),
            created: now,
            altered: now,
            comment: String::new(),
            detail,
            runner: author.runner,
        };
        routines::program_created(&program, self.catalog, self.env);
        match &create.header {
            ProgramHeader::Trigger(header) => return self.add_trigger(program, header),
            ProgramHeader::Routine { characteristics, .. } => {
                set_characteristics(&mut program, characteristics)?
            }
            ProgramHeader::Event(options) => program.comment = options.comment.clone().unwrap_or_default(),
        }
        self.catalog.change(Change::Program(ProgramChange::put(program)));
        Ok(())
    }

    pub(super) fn creation_settings(
        &self,
        client_charset: Charset,
        database_collation: Collation,
    ) -> CreationSettings {
        let (sql_mode, connection_collation) = (self.env.values.sql_mode, self.env.connection_collation);
        CreationSettings { sql_mode, client_charset, connection_collation, database_collation }
    }

    /// Finds a new trigger's table, which must have every column that the body reads of NEW and OLD.
    fn trigger_on_table(&self, header: &TriggerHeader, database: &str, body: &Body) -> Result<Trigger> {
        let (schema, name) = (&self.catalog.schema, &header.table.name);
        if header.table.database.as_deref().is_some_and(|written| written != database) {
            return Err(errors::trigger_in_wrong_schema());
        }
        let table = match schema.relation(Some(database), name, None)? {
            Relation::Table(table) if table.temporary => {
                return Err(errors::trigger_on_temporary_table(name));
            }
            Relation::Table(table) => table,
            Relation::View(_) => return Err(self.wording.wrong_object(database, name, "BASE TABLE")),
        };
        for variable in &body.variables {
            if let VariableKind::Field { row, .. } = variable.kind
                && table.find_column(&variable.name).is_none()
            {
                let columns = table.columns.iter().map(|column| &column.name);
                return Err(TriggerRow::unknown_column(row, &variable.name).suggest(&variable.name, columns));
            }
        }
        let written = (header.text.clone(), name.clone());
        Ok(Trigger { table: table.id, timing: header.timing, event: header.event, written })
    }

    fn add_trigger(&mut self, program: StoredProgram, header: &TriggerHeader) -> Result<()> {
        let Some(table) = program.trigger().map(|trigger| trigger.table) else { return Ok(()) };
        let programs = &self.catalog.schema.programs;
        let mut triggers = programs.triggers_of(table).map_or_else(Vec::new, |triggers| triggers.to_vec());
        let place = match &header.order {
            None => triggers.len(),
            Some((follows, other)) => {
                let is_it = |known: &Arc<StoredProgram>| {
                    known.fires_on(header.timing, header.event) && known.name.eq_ignore_ascii_case(other)
                };
                let found = triggers.iter().position(is_it);
                found.ok_or_else(|| errors::no_trigger_to_follow(other, self.rules))? + usize::from(*follows)
            }
        };
        triggers.insert(place, Arc::new(program));
        self.catalog.change(Change::Program(ProgramChange::Triggers(table, triggers.into())));
        Ok(())
    }

    pub(super) fn remove_program(&mut self, program: &Arc<StoredProgram>) {
        let change = match program.trigger() {
            Some(trigger) => {
                let all = self
                    .catalog
                    .schema
                    .programs
                    .triggers_of(trigger.table)
                    .into_iter()
                    .flat_map(|all| all.iter());
                ProgramChange::Triggers(
                    trigger.table,
                    all.filter(|other| !Arc::ptr_eq(other, program)).cloned().collect(),
                )
            }
            None => ProgramChange::remove(program),
        };
        self.catalog.change(Change::Program(change));
    }

    /// For a table that is being dropped.
    pub(super) fn remove_triggers(&mut self, table: TableId) {
        if self.catalog.schema.programs.triggers_of(table).is_some() {
            self.catalog.change(Change::Program(ProgramChange::Triggers(table, Arc::default())));
        }
    }

    fn programs_in(&self, database: &str) -> Vec<Arc<StoredProgram>> {
        self.catalog.schema.programs.all().filter(|program| program.database == database).cloned().collect()
    }

    /// For a database that is being dropped.
    pub(super) fn remove_programs(&mut self, database: &str) {
        self.programs_in(database).iter().for_each(|program| self.remove_program(program));
    }

    /// A trigger stays in its database, and so must its table.
    pub(super) fn check_movable(&self, table: TableId, database: &str) -> Result<()> {
        let moves = self.catalog.schema.table(table).database != database;
        match self.catalog.schema.programs.triggers_of(table) {
            Some(_) if moves => Err(errors::trigger_in_wrong_schema()),
            _ => Ok(()),
        }
    }

    /// For CREATE DATABASE … TEMPLATE, once the tables have been copied.
    pub(super) fn copy_programs(&mut self, original: &str, copy: &str) -> Result<()> {
        for program in self.programs_in(original) {
            let mut program = StoredProgram { database: copy.to_owned(), ..StoredProgram::clone(&program) };
            super::program_copy::requalify(&mut program, original, &self.catalog.schema, self.env)?;
            let schema = &self.catalog.schema;
            let ProgramDetail::Trigger(trigger) = &mut program.detail else {
                self.catalog.change(Change::Program(ProgramChange::put(program)));
                continue;
            };
            let Some(Relation::Table(table)) = schema.find_permanent(copy, &schema.table(trigger.table).name)
            else {
                continue;
            };
            trigger.table = table.id;
            let earlier =
                schema.programs.triggers_of(table.id).into_iter().flat_map(|all| all.iter().cloned());
            let change = ProgramChange::Triggers(table.id, earlier.chain([Arc::new(program)]).collect());
            self.catalog.change(Change::Program(change));
        }
        Ok(())
    }
}
