//! The statements about stored programs. Defining one commits, as all DDL does.

use super::planned::Params;
use super::{RowSink, Session, Summary, errors};
use crate::catalog::Relation;
use crate::catalog::show::is_system_database;
use crate::ddl::{self, Author};
use crate::error::{Code, Result};
use crate::program::Interpreted;
use crate::store::TableMode;
use crate::syntax::ast::{Body, ProgramHeader, ProgramKind, ProgramStatement, Schedule, SystemVariable};
use crate::syntax::ast::{CreateProgram, TableName};

impl Session {
    pub(super) fn program_statement(
        &mut self,
        statement: &ProgramStatement,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        match statement {
            ProgramStatement::Call(call) => {
                let (summary, outputs) = self.call(call, params, sink)?;
                return Self::deliver_outputs(outputs, sink).map(|()| summary);
            }
            ProgramStatement::Anonymous(body) => return self.run_anonymous(body, sink),
            ProgramStatement::Create(create) => self.create_program(create)?,
            ProgramStatement::AlterRoutine { kind, name, characteristics } => {
                self.begin_program_change(*kind, name, None)?;
                ddl::alter_routine(&mut self.engine.catalog, &mut self.env, (*kind, name), characteristics)?;
            }
            ProgramStatement::AlterEvent(alter) => {
                alter.body.iter().try_for_each(|body| self.check_settings_exist(body))?;
                self.begin_program_change(ProgramKind::Event, &alter.name, None)?;
                let values = self.schedule_values(alter.options.schedule.as_ref(), params)?;
                let author = self.author();
                ddl::alter_event(&mut self.engine.catalog, &mut self.env, alter, values, author)?;
            }
            ProgramStatement::Drop { kind, name, if_exists } => {
                self.begin_program_change(*kind, name, None)?;
                ddl::drop_program(&mut self.engine.catalog, &mut self.env, (*kind, name), *if_exists)?;
            }
        }
        Ok(Summary::default())
    }

    fn create_program(&mut self, create: &CreateProgram) -> Result<()> {
        self.check_settings_exist(&create.body)?;
        let (table, schedule) = match &create.header {
            ProgramHeader::Trigger(trigger) => (Some(&trigger.table), None),
            ProgramHeader::Event(options) => (None, options.schedule.as_ref()),
            ProgramHeader::Routine { .. } => (None, None),
        };
        self.begin_program_change(create.header.kind(), &create.name, table)?;
        let (values, author) = (self.schedule_values(schedule, Params::default())?, self.author());
        ddl::create_program(&mut self.engine.catalog, &mut self.env, create, values, author)
    }

    fn author(&self) -> Author {
        let account = &self.env.identity.account;
        let account = (account.user.clone(), account.host.clone());
        Author { account, client_charset: self.client_charset, runner: &Interpreted }
    }

    fn schedule_values(
        &mut self,
        schedule: Option<&Schedule>,
        params: Params,
    ) -> Result<Vec<crate::expr::Typed>> {
        self.evaluate(schedule.into_iter().flat_map(Schedule::expressions), params)
    }

    /// Commits, and fails if locks forbid the change. `table` is that of a new trigger.
    fn begin_program_change(
        &mut self,
        kind: ProgramKind,
        name: &TableName,
        table: Option<&TableName>,
    ) -> Result<()> {
        self.commit()?;
        let (schema, store) = (&self.engine.catalog.schema, &self.engine.catalog.store);
        let database = schema.qualify(name.database.as_deref(), self.env.database.as_deref())?;
        if table.is_some_and(|table| table.database.as_deref().unwrap_or(database) == "mysql") {
            return Err(errors::trigger_on_system_table());
        }
        if is_system_database(database) {
            return Err(errors::system_database());
        }
        self.check_may_write("DDL")?;
        store.check_global_read_lock()?;
        if kind != ProgramKind::Trigger {
            return self.check_no_table_locks();
        }
        let existing = schema.programs.find(kind, database, &name.name, self.env.rules());
        let of_existing =
            existing.and_then(|program| program.trigger()).map(|trigger| &schema.table(trigger.table).name);
        let table = table.map(|table| &table.name).or(of_existing);
        let Some(table) = table else { return Ok(()) };
        self.check_write_locked(database, table)?;
        match schema.find_permanent(database, table) {
            Some(Relation::Table(table)) => store.lock_for_statement(table.storage, TableMode::Exclusive),
            _ => Ok(()),
        }
    }

    /// `SET total = 0` means a system variable if the body has not declared `total`, so this is the error for a
    /// misspelt or forgotten DECLARE.
    pub(super) fn check_settings_exist(&self, body: &Body) -> Result<()> {
        let (set, read) = (&body.effects.changes_settings, &body.effects.reads_settings);
        for name in set.iter().chain(read.iter().map(|variable| &variable.name)) {
            match self.read_variable(&SystemVariable { scope: None, name: name.clone() }) {
                Err(error) if error.is(Code::UNKNOWN_SYSTEM_VARIABLE) => {
                    return Err(
                        error.explain(format!("If `{name}` is meant as the program's own, DECLARE it."))
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }
}
