//! What the planner is given, and the plan of a query.

use std::ops::Range;

use super::bind::Binder;
use super::tree::Program;
use crate::catalog::show::SystemTable;
use crate::catalog::{Catalog, TableId};
use crate::error::Result;
use crate::expr::{Env, Expr, ParamValues};
use crate::syntax::ast;
use crate::value::{DataType, Datum};

/// Reads a system variable: its value and type.
type SystemVariables<'c> = dyn Fn(&ast::SystemVariable) -> Result<(Datum<'static>, DataType)> + 'c;

/// Gives the rows of a system table that describes the server or its sessions.
type SystemRows<'c> = dyn Fn(SystemTable) -> Result<Vec<Vec<Datum<'static>>>> + 'c;

#[derive(Clone, Copy)]
pub(crate) struct PlanContext<'c> {
    pub catalog: &'c Catalog,
    pub env: &'c Env,
    /// The values of this run's placeholders.
    pub params: ParamValues<'c>,
    /// Their types, which hold for every run of the plan.
    pub param_types: &'c [DataType],
    /// Who reads one notes that in `Env::assumptions`.
    pub system_variables: &'c SystemVariables<'c>,
    /// A plan that reads these is for one run.
    pub system_rows: &'c SystemRows<'c>,
    /// False leaves the plan as it was written, with no rewrite and no index.
    pub optimise: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct OutputColumn {
    pub name: String,
    pub ty: DataType,
    pub nullable: bool,
    /// The table and the position in it, if this is a stored column as it is.
    pub source: Option<(TableId, usize)>,
    /// Set only for a client of the server.
    pub selected: Option<Box<SelectedColumn>>,
    /// False if it only passes on the values of columns, as MAX(a) and COALESCE(a, b) do.
    pub is_computed: bool,
    /// A JSON function gives it, even where the type of that is text.
    pub is_json: bool,
}

/// A column of the FROM clause, as the query names it.
#[derive(Clone, Debug)]
pub(crate) struct SelectedColumn {
    /// Empty for a derived table.
    pub database: String,
    pub table: String,
    pub name: String,
    /// False for a view or a derived table.
    pub is_of_base_table: bool,
}

#[derive(Debug)]
pub(crate) struct QueryPlan {
    pub columns: Vec<OutputColumn>,
    /// The slots that hold a row of the result.
    pub row: Range<usize>,
    /// Every stored table that it reads.
    pub tables_read: Vec<TableId>,
    pub program: Program,
}

pub(crate) fn plan_query(query: &ast::Query, context: &PlanContext) -> Result<QueryPlan> {
    plan_query_with(query, context, |_| {})
}

/// What the names in a valid query stand for at present.
pub(crate) fn resolve_names(query: &ast::Query, context: &PlanContext) -> Result<ast::ResolvedNames> {
    let mut binder = Binder::new(*context);
    binder.resolved_names = Some(ast::ResolvedNames::default());
    binder.query(query)?;
    Ok(binder.resolved_names.unwrap_or_default())
}

/// `adapt` may change the expression of each column of the result, but not its type.
pub(crate) fn plan_query_with(
    query: &ast::Query,
    context: &PlanContext,
    adapt: impl Fn(&mut Expr),
) -> Result<QueryPlan> {
    let mut binder = Binder::new(*context);
    let mut bound = binder.query(query)?;
    bound.columns.iter_mut().for_each(|column| adapt(&mut column.value));
    let columns = bound.columns.iter().map(|column| column.describe()).collect();
    let row = binder.allocate(bound.columns.len());
    let values = row.clone().zip(bound.columns.into_iter().map(|column| column.value)).collect();
    let tables_read = binder.tables_read.clone();
    let program = binder.into_program(bound.node.project(values), row.clone().collect());
    Ok(QueryPlan { columns, row, tables_read, program })
}
