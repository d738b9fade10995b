//! The rows of a planned INSERT: a list of VALUES, or a query.

use super::insert::InsertPlan;
use crate::expr::Expr;
use crate::plan::QueryPlan;
use crate::value::Datum;

#[derive(Debug)]
pub(super) enum Rows {
    /// `count` rows end to end, each with a cell for every target column.
    Values { cells: Vec<Cell>, count: usize },
    /// The statement's parameters are whole rows of literals, end to end.
    Params,
    /// A SELECT. Any columns beyond the target's are those that ON DUPLICATE KEY UPDATE reads, as parameters.
    Query(Box<QueryPlan>),
}

/// One row of VALUES, as the plan of the statement with only that row, and the parameters for it.
pub(crate) struct PlannedRow<'r> {
    pub(super) plan: &'r InsertPlan,
    pub(super) cells: &'r [Cell],
    pub(super) params: &'r [Datum<'r>],
}

#[derive(Debug)]
pub(super) enum Cell {
    Default,
    Independent(Expr),
    /// Reads the row's other columns, or runs a subquery.
    Dependent(Expr),
}
