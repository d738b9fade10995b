//! Queries and writes: planned once, then run any number of times.

use std::borrow::Cow;

use super::results::Delivery;
use super::stack::Stack;
use super::{Column, RowSink, Session, Summary, errors};
use crate::error::Result;
use crate::exec::write::{PlannedRow, WritePlan};
use crate::exec::{calls, write};
use crate::expr::ParamValues;
use crate::plan::{self, PlanContext, QueryPlan};
use crate::syntax::ast;
use crate::value::{DataType, Datum};

/// The values of a statement's placeholders, and their types.
#[derive(Clone, Copy, Default)]
pub(super) struct Params<'a> {
    pub values: &'a [Datum<'a>],
    pub types: &'a [DataType],
}

/// To run it more than once, make it a [`Kept`](super::cache::Kept) plan.
pub(super) struct Planned {
    pub plan: Plan,
    /// Of the result; `None` if there is none.
    columns: Option<Vec<Column>>,
    stack: Stack,
}

impl Planned {
    /// Empty if there is no result.
    pub fn columns(&self) -> &[Column] {
        self.columns.as_deref().unwrap_or_default()
    }
}

pub(super) enum Plan {
    Query(Box<QueryPlan>),
    Write(Box<WritePlan>),
}

impl Session {
    /// Plans a query, an INSERT, an UPDATE or a DELETE, and refuses it if locks or the transaction's
    /// state forbid it. `depth` is the parser's measure.
    pub(super) fn plan_statement(
        &self,
        statement: &ast::Statement,
        depth: usize,
        params: Params,
    ) -> Result<Planned> {
        self.check_not_aborted()?;
        let stack = self.stack_for(depth);
        let plan = stack.run(|| self.plan(statement, params))?;
        let columns = match &plan {
            Plan::Query(plan) => Some(&*plan.columns),
            Plan::Write(plan) => plan.returning(),
        };
        Ok(Planned { columns: columns.map(|columns| self.result_columns(columns)), plan, stack })
    }

    pub(super) fn plan(&self, statement: &ast::Statement, params: Params) -> Result<Plan> {
        if let ast::Statement::Query(query) = statement {
            return self
                .plan_query(&self.with_select_limit(query), params)
                .map(|plan| Plan::Query(Box::new(plan)));
        }
        self.check_locked(|| statement.tables())?;
        let plan =
            self.with_plan_context(params, |context| write::plan(statement, context)).or_else(|error| {
                statement
                    .tables()
                    .iter()
                    .take(1)
                    .try_for_each(|target| self.check_not_system(target.name))?;
                Err(error)
            })?;
        plan.targets().try_for_each(|table| {
            self.check_writable(self.engine.catalog.schema.table(table), verb(statement))
        })?;
        if self.variables.safe_updates && !plan.is_safe() {
            return Err(errors::unsafe_update(self.env.rules()));
        }
        Ok(Plan::Write(Box::new(plan)))
    }

    /// `sql_select_limit` stands in for a missing LIMIT.
    fn with_select_limit<'q>(&self, query: &'q ast::Query) -> Cow<'q, ast::Query> {
        let Some(rows) = self.variables.select_limit.filter(|_| query.limit.is_none()) else {
            return Cow::Borrowed(query);
        };
        let limit = ast::Limit { count: Some(ast::Expr::literal(ast::Literal::Int(rows))), offset: None };
        Cow::Owned(ast::Query { limit: Some(limit), ..query.clone() })
    }

    pub(super) fn plan_query(&self, query: &ast::Query, params: Params) -> Result<QueryPlan> {
        self.check_locked(|| query.tables())?;
        self.with_plan_context(params, |context| plan::plan_query(query, context))
    }

    pub(super) fn with_plan_context<T>(&self, params: Params, plan: impl FnOnce(&PlanContext) -> T) -> T {
        plan(&PlanContext {
            catalog: &self.engine.catalog,
            env: &self.env,
            params: ParamValues::new(params.values),
            param_types: params.types,
            system_variables: &|variable| self.read_variable(variable),
            system_rows: &|table| self.system_rows(table),
            optimise: self.options.optimizer,
        })
    }

    /// Whether a table has grown so much that the statement should be planned again.
    #[inline]
    pub(super) fn is_outgrown(&self, planned: &Planned) -> bool {
        match &planned.plan {
            Plan::Query(plan) => plan.program.is_outgrown(&self.engine.catalog),
            Plan::Write(plan) => plan.is_outgrown(&self.engine.catalog),
        }
    }

    #[inline]
    pub(super) fn run_planned(
        &mut self,
        planned: &Planned,
        params: &[Datum],
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        self.run_planned_rows(planned, params, &[], sink)
    }

    /// Any `rows` take the place of an INSERT's own.
    pub(super) fn run_planned_rows(
        &mut self,
        planned: &Planned,
        params: &[Datum],
        rows: &[PlannedRow],
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let mut delivery = Delivery::new(planned.columns(), sink);
        let deliver = &mut |row: &[Datum]| delivery.row(row);
        let summary = planned.stack.run(|| match &planned.plan {
            Plan::Query(plan) => self.run_query(plan, params, deliver).map(|()| Summary::default()),
            Plan::Write(plan) => {
                self.note_table_access();
                write::run(plan, &mut self.engine.catalog, &mut self.env, (params, rows), deliver)
                    .map(Summary::of_write)
            }
        })?;
        if planned.columns.is_some() { delivery.finish(summary) } else { Ok(summary) }
    }

    #[inline]
    pub(super) fn run_query(
        &mut self,
        plan: &QueryPlan,
        params: &[Datum],
        rows: &mut dyn FnMut(&[Datum]) -> Result<()>,
    ) -> Result<()> {
        if plan.tables_read.is_empty() && !plan.program.calls_function() {
            self.note_no_tables()
        } else {
            self.note_table_access()
        }
        calls::run_query(plan, &mut self.engine.catalog, &mut self.env, params, rows)
    }

    /// The one row of a query with its types; `None` if it has none, and an error if it has more.
    pub(super) fn single_row(
        &mut self,
        plan: &QueryPlan,
        params: &[Datum],
    ) -> Result<Option<Vec<(Datum<'static>, DataType)>>> {
        let mut found = None;
        self.run_query(plan, params, &mut |row| {
            let typed = row
                .iter()
                .zip(&plan.columns)
                .map(|(value, column)| (value.clone().into_owned(), column.ty.clone()));
            found.replace(typed.collect()).map_or(Ok(()), |_| Err(errors::too_many_rows()))
        })?;
        Ok(found)
    }

    /// Evaluates expressions outside any table, subqueries included.
    pub(super) fn evaluate<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr>,
        params: Params,
    ) -> Result<Vec<(Datum<'static>, DataType)>> {
        let item =
            |expr: &ast::Expr| ast::SelectItem::Expr { expr: expr.clone(), alias: None, text: String::new() };
        let items: Vec<_> = exprs.into_iter().map(item).collect();
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let plan = self.plan_query(&select(items, Vec::new()), params)?;
        let found_rows = self.env.found_rows;
        let row = self.single_row(&plan, params.values)?;
        self.env.found_rows = found_rows;
        Ok(row.unwrap_or_default())
    }
}

pub(super) fn select(items: Vec<ast::SelectItem>, from: Vec<ast::TableRef>) -> ast::Query {
    ast::Select { items, from, ..ast::Select::default() }.into()
}

fn verb(statement: &ast::Statement) -> &'static str {
    match statement {
        ast::Statement::Update(_) => "UPDATE",
        ast::Statement::Delete(_) => "DELETE",
        _ => "INSERT",
    }
}
