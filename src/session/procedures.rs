//! The session as the host of a procedure: each of the procedure's statements is run as one from the client is.

use std::mem;

use super::planned::{Params, Plan, Planned};
use super::results::Delivery;
use super::{Column, RowSink, Session, Summary};
use crate::catalog::Catalog;
use crate::catalog::accounts::Rights;
use crate::ddl;
use crate::error::{Code, Error, Result, Warnings};
use crate::expr::{Env, SessionSnapshot, Typed};
use crate::program::{self, Host, Output, Planner, Rows, Variables};
use crate::syntax::ast::{Body, Call, Expr, ProgramKind, SetItem, Sql, Statement, SystemVariable};

struct ProcedureHost<'a> {
    session: &'a mut Session,
    sink: &'a mut dyn RowSink,
}

impl Session {
    /// Also gives the values of the OUT parameters that are placeholders.
    pub(super) fn call(
        &mut self,
        call: &Call,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<(Summary, Vec<Output>)> {
        if !self.takes_many_results() {
            self.check_has_no_results(call)?;
        }
        let values = params.values.iter().map(|value| value.borrowed().into_owned()).collect();
        let placeholders = Variables { values, types: params.types.into() };
        self.host(sink, |host| program::call_procedure(call, placeholders, host))
    }

    /// `EXECUTE s USING @a, @b` of a CALL: an OUT parameter goes to the variable that was given for it.
    pub(super) fn call_using(
        &mut self,
        call: &Call,
        args: &[Expr],
        values: Vec<Typed>,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let (values, types): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        let (summary, outputs) = self.call(call, Params { values: &values, types: &types }, sink)?;
        for Output { placeholder, value: (value, ty), .. } in outputs {
            let Expr::UserVariable(name) = &args[placeholder] else {
                return Err(Error::unsupported(
                    "anything but a user variable for an OUT parameter after USING",
                ));
            };
            self.env.set_user_variable(name, value, &ty);
        }
        Ok(summary)
    }

    fn check_has_no_results(&self, call: &Call) -> Result<()> {
        let (schema, name) = (&self.engine.catalog.schema, &call.name.name);
        let database = schema.qualify(call.name.database.as_deref(), self.env.database.as_deref())?;
        if !schema
            .programs
            .get(ProgramKind::Procedure, database, name, self.env.rules())?
            .body
            .effects
            .sends_results
        {
            return Ok(());
        }
        let message = format!("PROCEDURE {database}.{name} can't return a result set in the given context");
        Err(Error::new(Code::SP_BADSELECT, message)
            .explain("The client has not asked for CLIENT_MULTI_RESULTS."))
    }

    pub(super) fn run_anonymous(&mut self, body: &Body, sink: &mut dyn RowSink) -> Result<Summary> {
        self.check_settings_exist(body)?;
        let types = ddl::variable_types(body, self.database_collation(), &mut self.env)?;
        let sql_mode = self.env.values.sql_mode;
        let outcome = self.host(sink, |host| program::run_anonymous(body, types, host));
        self.env.values.sql_mode = sql_mode;
        outcome.map(|(summary, ())| summary)
    }

    /// The statement under way ends with the row count and the conditions of the last one that `run` has run.
    fn host<T>(
        &mut self,
        sink: &mut dyn RowSink,
        run: impl FnOnce(&mut dyn Host) -> Result<T>,
    ) -> Result<(Summary, T)> {
        // A program changes the database and `sql_mode` behind the cache's back.
        let (cache, select_limit) = (self.cache.take(), self.variables.select_limit.take());
        let outcome = run(&mut ProcedureHost { session: self, sink });
        self.cache = cache;
        self.variables.select_limit = self.variables.select_limit.or(select_limit);
        self.env.values.warnings = mem::take(&mut self.diagnostics);
        outcome.map(|value| (Summary::of_affected(self.env.row_count.max(0) as u64), value))
    }

    /// Sends the OUT parameters of a prepared CALL as one more result.
    pub(super) fn deliver_outputs(outputs: Vec<Output>, sink: &mut dyn RowSink) -> Result<()> {
        if outputs.is_empty() {
            return Ok(());
        }
        let describe = |Output { name, value: (value, ty), .. }| (Column::out_parameter(&name, ty), value);
        let (columns, row): (Vec<_>, Vec<_>) = outputs.into_iter().map(describe).unzip();
        Delivery::new(&columns, sink).row(&row)
    }

    /// Before a statement, copies what its functions and triggers may need of the session.
    pub(super) fn prepare_for_nested_programs(&mut self) {
        let settings = self.engine.catalog.schema.programs.nested_settings().iter();
        self.env.programs.session = SessionSnapshot {
            settings_version: self.options.fast_paths.then_some(self.settings_version),
            optimises: self.options.optimizer,
            is_read_only: self.transaction.is_read_only(),
            stack: self.stack_needs(),
            settings: settings.map(|variable| (variable.clone(), self.read_variable(variable))).collect(),
        };
    }

    /// After a statement, takes over the system variables that its functions and triggers have set.
    #[cold]
    pub(super) fn adopt_changed_settings(&mut self) -> Result<()> {
        for (variable, given) in mem::take(&mut self.env.programs.changed_settings) {
            let value = if given.is_some() { Expr::Placeholder(0) } else { Expr::Default };
            let (values, types): (Vec<_>, Vec<_>) = given.into_iter().unzip();
            self.set(&[SetItem::System { variable, value }], Params { values: &values, types: &types })?;
        }
        Ok(())
    }
}

fn params_of(variables: &Variables) -> Params<'_> {
    Params { values: &variables.values, types: &variables.types }
}

impl Planner for ProcedureHost<'_> {
    type Plan = Planned;

    fn catalog_and_env(&self) -> (&Catalog, &Env) {
        (&self.session.engine.catalog, &self.session.env)
    }

    fn env_mut(&mut self) -> &mut Env {
        &mut self.session.env
    }

    fn settings_version(&self) -> Option<u64> {
        self.session.options.fast_paths.then_some(self.session.settings_version)
    }

    fn read_setting(&self, variable: &SystemVariable) -> Result<Typed> {
        self.session.read_variable(variable)
    }

    fn plan_afresh(&self, sql: &Sql, variables: &Variables) -> Result<Planned> {
        self.session.plan_statement(&sql.parsed.statement, sql.parsed.depth, params_of(variables))
    }

    fn is_outgrown(&self, plan: &Planned) -> bool {
        self.session.is_outgrown(plan)
    }
}

impl Host for ProcedureHost<'_> {
    fn catalog(&self) -> &Catalog {
        &self.session.engine.catalog
    }

    fn env(&mut self) -> &mut Env {
        &mut self.session.env
    }

    fn rights(&self) -> Rights<'_> {
        self.session.rights()
    }

    fn diagnostics(&mut self) -> &mut Warnings {
        &mut self.session.diagnostics
    }

    fn execute(&mut self, sql: &Sql, variables: &Variables) -> Result<bool> {
        let summary = self.session.statement(self.sink, |session, sink| match &sql.parsed.statement {
            Statement::Query(_) | Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) => {
                let planned = program::plan(&mut ProcedureHost { session, sink }, sql, variables)?;
                session.run_planned(&planned, &variables.values, sink)
            }
            _ => session
                .stack_for(sql.parsed.depth)
                .run(|| session.dispatch(&sql.parsed, params_of(variables), sink)),
        })?;
        Ok(summary.warnings != 0)
    }

    fn step(&mut self, work: &mut dyn FnMut(&mut dyn Host) -> Result<()>) -> Result<bool> {
        let mut row_count = 0;
        let summary = self.session.statement(self.sink, |session, sink| {
            session.note_no_tables();
            work(&mut ProcedureHost { session, sink })?;
            row_count = session.env.row_count;
            Ok(Summary::default())
        })?;
        self.session.env.row_count = row_count;
        Ok(summary.warnings != 0)
    }

    fn query(&mut self, sql: &Sql, variables: &Variables, most: usize) -> Result<Rows> {
        let planned = program::plan(self, sql, variables)?;
        let session = &mut *self.session;
        let Plan::Query(plan) = &planned.plan else {
            return Err(Error::unsupported("a write in place of a query"));
        };
        Rows::collect(plan, most, session.env.guard.clone(), |rows| {
            session.stack_for(sql.parsed.depth).run(|| session.run_query(plan, &variables.values, rows))
        })
    }
}
