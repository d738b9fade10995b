//! Hands each kind of statement to the code that runs it.

use super::planned::Params;
use super::results::deliver;
use super::{RowSink, Session, Summary, errors};
use crate::catalog::show;
use crate::error::{Error, Level, Result};
use crate::exec::load;
use crate::store::StatementKind;
use crate::syntax::ast::{self, Statement};
use crate::syntax::{self, ParseOptions, Parsed};
use crate::value::Charset;

impl Session {
    pub(super) fn parse_options(&self, charset: Charset) -> ParseOptions {
        ParseOptions { rules: self.env.rules(), sql_mode: self.env.values.sql_mode, charset }
    }

    pub(super) fn parse_and_run(
        &mut self,
        sql: &[u8],
        charset: Charset,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let parsed = syntax::parse(sql, &self.parse_options(charset))?;
        // The tree is dropped on the larger stack too.
        self.stack_for(parsed.depth).run(move || {
            let parsed = parsed;
            // DDL has its own words for a placeholder in a definition.
            if parsed.placeholders > 0 && !matches!(parsed.statement, Statement::Ddl(_)) {
                return Err(syntax::stray_placeholder(sql, &self.parse_options(charset)));
            }
            let result = self.dispatch(&parsed, Params::default(), sink);
            self.misencoding(&result, sql, charset).map_or(result, Err)
        })
    }

    /// Bytes that are invalid in the client's character set fail a statement even where a server only
    /// warns, as it would store something else than the file meant.
    fn misencoding(&self, result: &Result<Summary>, sql: &[u8], charset: Charset) -> Option<Error> {
        let blame = |cause| syntax::misencoded(cause, sql, &self.parse_options(charset));
        match result {
            Err(error) => blame(error),
            Ok(_) => self.env.values.warnings.kept().iter().find_map(|warning| blame(warning.cause())),
        }
    }

    /// The stack must have room for `parsed.depth`.
    pub(super) fn dispatch(
        &mut self,
        parsed: &Parsed,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let statement = &parsed.statement;
        if !matches!(statement, Statement::Transaction(_) | Statement::Empty) {
            self.check_not_aborted()?;
        }
        self.rights().check_statement(statement)?;
        if let Some(sharing) = &mut self.sharing {
            sharing.lock_timeout = parsed.lock_timeout;
        }
        match statement {
            Statement::Query(_) | Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) => {
                let planned = self.plan_statement(statement, parsed.depth, params);
                let planned = planned.or_else(|error| self.lock_named_tables(statement).and(Err(error)))?;
                self.run_planned(&planned, params.values, sink)
            }
            Statement::SelectInto { query, variables } => self.select_into(query, variables, params),
            Statement::Load(load) => self.load(statement, load, params),
            Statement::Ddl(ddl) => self.define(ddl, parsed.depth, params),
            Statement::Account(statement) => self.account_statement(statement, sink),
            Statement::Show(show) => deliver(self.show(show, params)?, sink),
            Statement::Explain { kind, options, statement } => {
                deliver(self.explain(*kind, *options, statement, params)?, sink)
            }
            Statement::Checksum { tables, quick } => deliver(self.checksum_tables(tables, *quick)?, sink),
            Statement::SetFor { items, statement } => {
                let inner = Parsed { statement: (**statement).clone(), ..*parsed };
                self.run_with_settings(items, &inner, params, sink)
            }
            Statement::Maintain { operation, tables } => deliver(self.maintain(operation, tables)?, sink),
            Statement::Execute { name, args } => self.execute_named(name, args, params, sink),
            Statement::ExecuteImmediate { source, args } => {
                self.execute_immediate(source, args, params, sink)
            }
            Statement::Empty => self.change_state(|_| Ok(())),
            Statement::Do(query) => self.change_state(|session| session.run_for_effect(query, params)),
            Statement::Use(name) => self.change_state(|session| session.use_database(name)),
            Statement::Set(items) => self.change_state(|session| session.set(items, params)),
            Statement::Transaction(control) => {
                self.change_state(|session| session.control_transaction(control))
            }
            Statement::LockTables(tables) => self.lock_tables(tables).map(|()| Summary::default()),
            Statement::Kill { id, whole_connection } => {
                self.change_state(|session| session.kill(id, *whole_connection, params))
            }
            Statement::UnlockTables => self.change_state(Self::unlock_tables),
            Statement::Program(statement) => self.program_statement(statement, params, sink),
            Statement::Flush { read_lock } => self.change_state(|session| session.flush(*read_lock)),
            Statement::Prepare { name, source } => {
                self.change_state(|session| session.prepare_named(name, source, params))
            }
            Statement::Deallocate(name) => self.change_state(|session| session.deallocate(name.as_deref())),
        }
    }

    /// Runs a statement that has neither rows nor counts, and uses no table unless it holds a query.
    fn change_state(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<Summary> {
        self.note_no_tables();
        self.engine.catalog.store.set_statement_kind(StatementKind::Other);
        change(self).map(|()| Summary::default())
    }

    fn run_for_effect(&mut self, query: &ast::Query, params: Params) -> Result<()> {
        let (plan, found_rows) = (self.plan_query(query, params)?, self.env.found_rows);
        self.run_query(&plan, params.values, &mut |_| Ok(()))?;
        self.env.found_rows = found_rows;
        Ok(())
    }

    fn use_database(&mut self, name: &str) -> Result<()> {
        let name = match show::is_system_database(name) {
            true => show::SYSTEM_DATABASE,
            false if show::is_server_database(name, self.env.rules()) => name,
            false => &self.engine.catalog.schema.database(name)?.name,
        };
        self.switch_database(Some(name.to_owned()));
        self.variables.database_collation = None;
        self.variables.forget_database_collation();
        Ok(())
    }

    /// Returns the database that was current.
    pub(super) fn switch_database(&mut self, name: Option<String>) -> Option<String> {
        self.settings_version += 1;
        std::mem::replace(&mut self.env.database, name)
    }

    fn select_into(&mut self, query: &ast::Query, variables: &[String], params: Params) -> Result<Summary> {
        let plan = self.plan_query(query, params)?;
        if plan.columns.len() != variables.len() {
            return Err(errors::column_counts_differ());
        }
        let Some(row) = self.single_row(&plan, params.values)? else {
            self.env.values.warnings.push(Level::Warning, errors::no_data());
            return Ok(Summary::default());
        };
        for (name, (value, ty)) in variables.iter().zip(row) {
            self.env.set_user_variable(name, value, &ty);
        }
        Ok(Summary::of_affected(1))
    }

    fn load(&mut self, statement: &Statement, load: &ast::Load, params: Params) -> Result<Summary> {
        self.check_locked(|| statement.tables())?;
        load::declare_variables(load, &mut self.env);
        let plan = self.with_plan_context(params, |context| load::plan(load, context))?;
        self.check_writable(plan.table(), "LOAD")?;
        self.note_table_access();
        load::run(&plan, &mut self.engine.catalog, &mut self.env).map(Summary::of_write)
    }
}
