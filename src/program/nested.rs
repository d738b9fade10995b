//! The host of functions and triggers, whose statements run within another statement.
//!
//! The session is busy with that statement, so this host has only the catalog and the `Env`. That is enough,
//! because the parser refuses in a function or a trigger whatever commits, sends rows or is prepared.

use std::mem;

use super::{Host, Planner, Rows, Variables, errors, nested_settings};
use crate::catalog::accounts::Rights;
use crate::catalog::{Access, Catalog, Relation, TableDef};
use crate::ddl;
use crate::dialect::Quirk;
use crate::error::{Error, Level, Result, Warnings};
use crate::exec::write::{self, WritePlan};
use crate::exec::{calls, query};
use crate::expr::{Env, ParamValues, Typed};
use crate::plan::{self, PlanContext, QueryPlan};
use crate::store::{Mark, StatementKind};
use crate::syntax::ast::{self, Ddl, Sql, Statement, Transaction};
use crate::value::{DataType, Datum};

pub(super) struct Nested<'c, 'e> {
    access: Access<'c>,
    env: &'e mut Env,
    diagnostics: Warnings,
    /// Whether the running statement has used a table.
    used_table: bool,
    /// A function or a trigger sees none of its caller's.
    savepoints: Vec<(String, Mark)>,
}

pub(super) enum Plan {
    Query(Box<QueryPlan>),
    Write(Box<WritePlan>),
}

impl<'c, 'e> Nested<'c, 'e> {
    pub fn new(access: Access<'c>, env: &'e mut Env) -> Self {
        Self { access, env, diagnostics: Warnings::default(), used_table: false, savepoints: Vec::new() }
    }

    pub fn into_diagnostics(self) -> Warnings {
        self.diagnostics
    }

    fn with_plan_context<T>(&self, variables: &Variables, plan: impl FnOnce(&PlanContext) -> T) -> T {
        plan(&PlanContext {
            catalog: self.catalog(),
            env: self.env,
            params: ParamValues::new(&variables.values),
            param_types: &variables.types,
            system_variables: &|variable| self.read_setting(variable),
            system_rows: &|_| Err(Error::unsupported("this system table in a function or a trigger")),
            optimise: self.env.programs.session.optimises,
        })
    }

    fn with_stack<T>(&mut self, sql: &Sql, work: impl FnOnce(&mut Self) -> T) -> T {
        let (least, per_level) = self.env.programs.session.stack;
        let needed = least + sql.parsed.depth * per_level;
        stacker::maybe_grow(needed, 2 * needed, || work(self))
    }

    fn run_query(
        &mut self,
        plan: &QueryPlan,
        params: &[Datum],
        sink: &mut dyn FnMut(&[Datum]) -> Result<()>,
    ) -> Result<()> {
        self.used_table |= !plan.tables_read.is_empty();
        match &mut self.access {
            Access::Write(catalog) => calls::run_query(plan, catalog, self.env, params, sink),
            Access::Read(catalog) => query::run(plan, catalog, self.env, params, sink),
        }
    }

    /// A function has this access if the binder has seen that it may write. It can't see through a view.
    fn writable(&mut self) -> Result<(&mut Catalog, &mut Env)> {
        self.used_table = true;
        match &mut self.access {
            Access::Write(catalog) => Ok((catalog, self.env)),
            Access::Read(_) => Err(Error::unsupported("a function that writes, in this place")),
        }
    }

    fn check_changeable(&self, table: &TableDef) -> Result<()> {
        match table.temporary {
            _ if self.env.programs.tables_in_use.contains(&table.storage) => Err(errors::table_in_use(table)),
            false if self.env.programs.session.is_read_only => Err(errors::read_only_transaction()),
            _ => Ok(()),
        }
    }

    /// [`check_changeable`](Self::check_changeable) for a write to a single table that has no plan.
    fn check_only_target(&self, statement: &Statement) -> Result<()> {
        let name = match statement {
            Statement::Insert(insert) => Some(&insert.table),
            Statement::Update(update) => only_table(&update.tables),
            Statement::Delete(delete) => only_table(&delete.tables),
            _ => None,
        };
        let (schema, current) = (&self.catalog().schema, self.env.database.as_deref());
        match name.map(|name| schema.relation(name.database.as_deref(), &name.name, current)) {
            Some(Ok(Relation::Table(table))) => self.check_changeable(table),
            _ => Ok(()),
        }
    }

    /// Returns the number of rows that it has affected.
    fn run(&mut self, sql: &Sql, variables: &Variables) -> Result<u64> {
        match &sql.parsed.statement {
            Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) | Statement::Do(_) => {}
            Statement::Ddl(ddl) => return self.define(ddl, variables),
            Statement::Transaction(control) => return self.use_savepoint(control).map(|()| 0),
            Statement::Set(items) => return self.set(items, variables).map(|()| 0),
            _ => return Err(Error::unsupported("this statement in a function or a trigger")),
        }
        // The server opens the table before it finds anything else wrong with the statement.
        let plan = super::plan(self, sql, variables);
        match &*plan.or_else(|error| self.check_only_target(&sql.parsed.statement).and(Err(error)))? {
            Plan::Query(plan) => self.run_query(plan, &variables.values, &mut |_| Ok(())).map(|()| 0),
            Plan::Write(plan) => {
                plan.targets()
                    .try_for_each(|table| self.check_changeable(self.catalog().schema.table(table)))?;
                let (catalog, env) = self.writable()?;
                write::run_nested(plan, catalog, env, &variables.values)
            }
        }
    }

    /// CREATE or DROP of a temporary table, which stays even if the calling statement fails.
    fn define(&mut self, definition: &Ddl, variables: &Variables) -> Result<u64> {
        let (removed, query) = match definition {
            Ddl::DropTable { names, .. } => (&names[..], None),
            Ddl::CreateTable(create) => match &create.source {
                Some(ast::TableSource::Query { query, .. }) => {
                    (std::slice::from_ref(&create.name), Some((create, query)))
                }
                _ => (std::slice::from_ref(&create.name), None),
            },
            _ => (&[][..], None),
        };
        for name in removed {
            let found = self.catalog().schema.relation(
                name.database.as_deref(),
                &name.name,
                self.env.database.as_deref(),
            );
            if let Ok(Relation::Table(table @ TableDef { temporary: true, .. })) = found {
                self.check_changeable(table)?;
            }
        }
        let plan = |(create, query)| {
            Ok((create, self.with_plan_context(variables, |context| plan::plan_query(query, context))?))
        };
        let filled: Option<(&ast::CreateTable, QueryPlan)> =
            query.map(|(create, query)| plan((create, &**query))).transpose()?;
        let (catalog, env) = self.writable()?;
        let mark = catalog.mark();
        let affected = match &filled {
            Some((create, plan)) => create_filled(create, plan, catalog, env, &variables.values),
            None => ddl::execute(catalog, env, definition, false).map(|_| 0),
        };
        match &affected {
            Ok(_) => catalog.keep_definitions_since(mark),
            Err(error) if error.ends_caller() => {}
            Err(_) => catalog.rollback_to(mark),
        }
        affected
    }

    fn use_savepoint(&mut self, control: &Transaction) -> Result<()> {
        let (Transaction::Savepoint(name) | Transaction::RollbackTo(name) | Transaction::Release(name)) =
            control
        else {
            return Ok(());
        };
        let position = self.savepoints.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        if let Transaction::Savepoint(_) = control {
            position.map(|earlier| self.savepoints.remove(earlier));
            self.savepoints.push((name.clone(), self.catalog().mark()));
            return Ok(());
        }
        let position = position.ok_or_else(|| errors::no_such_savepoint(name))?;
        let (mark, rolls_back) = (self.savepoints[position].1, matches!(control, Transaction::RollbackTo(_)));
        if rolls_back {
            self.writable()?.0.rollback_to(mark);
        }
        self.savepoints.truncate(position + usize::from(rolls_back));
        Ok(())
    }

    fn set(&mut self, items: &[ast::SetItem], variables: &Variables) -> Result<()> {
        for item in items {
            let ast::SetItem::System { variable, value } = item else {
                return Err(Error::unsupported("this form of SET in a function or a trigger"));
            };
            let mut given = None;
            if *value != ast::Expr::Default {
                let items =
                    vec![ast::SelectItem::Expr { expr: value.clone(), alias: None, text: String::new() }];
                let query = ast::Select { items, ..ast::Select::default() }.into();
                let plan = self.with_plan_context(variables, |context| plan::plan_query(&query, context))?;
                let guard = self.env.guard.clone();
                let mut rows =
                    Rows::collect(&plan, 1, guard, |sink| self.run_query(&plan, &variables.values, sink))?;
                given = rows.next_row().and_then(|mut row| row.next());
            }
            nested_settings::set(variable, given, self.env)?;
        }
        Ok(())
    }

    /// Returns the kind that was set. A function that only reads locks as its caller does.
    fn set_statement_kind(&mut self, kind: StatementKind) -> StatementKind {
        match &mut self.access {
            Access::Write(catalog) => catalog.store.set_statement_kind(kind),
            Access::Read(_) => kind,
        }
    }

    /// As on the server, a statement that fails here keeps its earlier rows, unless the calling one fails too.
    fn as_statement(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<bool> {
        self.used_table = false;
        let (start, charged) = (self.catalog().mark(), self.env.guard.used());
        let outer = self.set_statement_kind(StatementKind::Query);
        let outcome = work(self);
        self.set_statement_kind(outer);
        // Its working memory is free again. What it has stored stays on the caller's account.
        if self.catalog().mark() == start {
            self.env.guard.begin(charged);
        }
        if let Err(error) = &outcome {
            self.env.row_count = -1;
            self.env.values.warnings_are_errors = false;
            if !self.env.values.warnings.kept().iter().any(|warning| warning.level() == Level::Error) {
                self.env.values.warnings.push(Level::Error, error.clone());
            }
        }
        let has_raised = self.env.values.warnings.count() != 0;
        if has_raised {
            self.diagnostics = mem::take(&mut self.env.values.warnings);
        } else if self.used_table || !self.env.rules().has(Quirk::WARNINGS_OUTLIVE_TABLELESS_STATEMENTS) {
            self.diagnostics.clear();
        }
        outcome.map(|()| has_raised)
    }
}

impl Planner for Nested<'_, '_> {
    type Plan = Plan;

    fn catalog_and_env(&self) -> (&Catalog, &Env) {
        (self.catalog(), self.env)
    }

    fn env_mut(&mut self) -> &mut Env {
        self.env
    }

    fn settings_version(&self) -> Option<u64> {
        self.env.programs.session.settings_version
    }

    fn read_setting(&self, variable: &ast::SystemVariable) -> Result<Typed> {
        let errors = self.diagnostics.kept().iter().filter(|raised| raised.level() == Level::Error);
        let count = match variable.name.as_str() {
            "warning_count" => self.diagnostics.count(),
            "error_count" => errors.count() as u64,
            _ => return nested_settings::read(variable, self.env),
        };
        Ok((Datum::UInt(count), DataType::BIGINT_UNSIGNED))
    }

    fn plan_afresh(&self, sql: &Sql, variables: &Variables) -> Result<Plan> {
        self.with_plan_context(variables, |context| match &sql.parsed.statement {
            Statement::Query(query) | Statement::Do(query) => {
                plan::plan_query(query, context).map(|plan| Plan::Query(Box::new(plan)))
            }
            statement => write::plan(statement, context).map(|plan| Plan::Write(Box::new(plan))),
        })
    }

    fn is_outgrown(&self, plan: &Plan) -> bool {
        match plan {
            Plan::Query(plan) => plan.program.is_outgrown(self.catalog()),
            Plan::Write(plan) => plan.is_outgrown(self.catalog()),
        }
    }
}

impl Host for Nested<'_, '_> {
    fn catalog(&self) -> &Catalog {
        match &self.access {
            Access::Read(catalog) => catalog,
            Access::Write(catalog) => catalog,
        }
    }

    fn env(&mut self) -> &mut Env {
        self.env
    }

    fn rights(&self) -> Rights<'_> {
        Rights::new(&self.catalog().schema, self.env)
    }

    fn diagnostics(&mut self) -> &mut Warnings {
        &mut self.diagnostics
    }

    fn execute(&mut self, sql: &Sql, variables: &Variables) -> Result<bool> {
        self.as_statement(|this| {
            this.env.row_count = this.with_stack(sql, |this| this.run(sql, variables))? as i64;
            Ok(())
        })
    }

    fn step(&mut self, work: &mut dyn FnMut(&mut dyn Host) -> Result<()>) -> Result<bool> {
        self.as_statement(|this| work(this))
    }

    fn query(&mut self, sql: &Sql, variables: &Variables, most: usize) -> Result<Rows> {
        self.with_stack(sql, |this| match &*super::plan(this, sql, variables)? {
            Plan::Query(plan) => Rows::collect(plan, most, this.env.guard.clone(), |sink| {
                this.run_query(plan, &variables.values, sink)
            }),
            Plan::Write(_) => Err(Error::unsupported("a write in place of a query")),
        })
    }

    /// A trigger evaluates its conditions for every row, so this collects no result.
    fn value(&mut self, sql: &Sql, variables: &Variables) -> Result<Typed> {
        self.with_stack(sql, |this| {
            let Plan::Query(plan) = &*super::plan(this, sql, variables)? else {
                return Err(Error::unsupported("a write in place of a query"));
            };
            let mut value = Datum::Null;
            match query::only_value(plan, this.env, &variables.values) {
                Some(computed) => value = computed?,
                None => this.run_query(plan, &variables.values, &mut |row| {
                    value = row[0].borrowed().into_owned();
                    Ok(())
                })?,
            }
            this.env.guard.check_room(value.as_bytes().map_or(0, <[u8]>::len))?;
            Ok((value, plan.columns[0].ty.clone()))
        })
    }
}

fn only_table(tables: &[ast::TableRef]) -> Option<&ast::TableName> {
    if let [ast::TableRef::Table { name, .. }] = tables { Some(name) } else { None }
}

fn create_filled(
    create: &ast::CreateTable,
    plan: &QueryPlan,
    catalog: &mut Catalog,
    env: &mut Env,
    params: &[Datum],
) -> Result<u64> {
    let columns = plan.columns.iter().map(|column| ddl::QueryColumn {
        name: column.name.clone(),
        ty: column.ty.clone(),
        nullable: column.nullable,
        source: column.source,
    });
    let (Some(id), Some(ast::TableSource::Query { ignore, replace, .. })) =
        (ddl::create_table(catalog, env, create, &Vec::from_iter(columns), false)?, &create.source)
    else {
        return Ok(0);
    };
    let names: Vec<_> = plan.columns.iter().map(|column| column.name.clone()).collect();
    let target = write::Target::named(catalog.schema.shared_table(id), Some(&names), env)?;
    let options =
        write::InsertOptions { ignore: *ignore, replace: *replace, origin: write::RowOrigin::Query };
    Ok(write::insert_query(&target, plan, catalog, env, params, options)?.affected)
}
