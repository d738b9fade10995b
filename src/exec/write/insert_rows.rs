//! The rows of a planned INSERT: a list of VALUES, or a query.

use crate::expr::Expr;
use crate::plan::QueryPlan;

#[derive(Debug)]
pub(super) enum Rows {
    /// A pattern is one row of expressions, with a cell for each target column. `cells` holds the patterns
    /// end to end, and each of `rows` names the one that it uses.
    Values { cells: Vec<Cell>, rows: Vec<ValuesRow> },
    /// A SELECT. Any columns beyond the target's are those that ON DUPLICATE KEY UPDATE reads, as parameters.
    Query(Box<QueryPlan>),
}

/// One row of VALUES. Rows that differ only in their literals, such as `(1, NOW())` and `(2, NOW())`, may
/// share a pattern.
#[derive(Debug)]
pub(crate) struct ValuesRow {
    pub pattern: usize,
    /// Which of the statement's parameters the pattern reads as number 0.
    pub first_param: usize,
}

#[derive(Debug)]
pub(super) enum Cell {
    Default,
    Independent(Expr),
    /// Reads the row's other columns, or runs a subquery.
    Dependent(Expr),
}
