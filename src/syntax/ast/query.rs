//! Queries.

use std::fmt;

use super::{Expr, JsonTable, Offset, Window};

/// The name of a table or a view. CockroachDB's schema `public` is dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableName {
    pub database: Option<String>,
    pub name: String,
}

impl fmt::Display for TableName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.database {
            Some(database) => write!(f, "{database}.{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// `TABLE t` arrives as `SELECT * FROM t`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub with: Option<With>,
    pub body: QueryBody,
    pub order_by: Vec<OrderItem>,
    pub limit: Option<Limit>,
    pub locks: Vec<LockingClause>,
}

/// `FOR UPDATE OF tables`, FOR SHARE or LOCK IN SHARE MODE.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LockingClause {
    pub locking: Locking,
    /// By alias; empty for all.
    pub tables: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Locking {
    pub is_exclusive: bool,
    pub locked_rows: LockedRows,
}

/// What to do about a row that another transaction has locked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LockedRows {
    Wait,
    /// `WAIT seconds`
    WaitAtMost(u32),
    /// NOWAIT
    Fail,
    /// SKIP LOCKED
    Skip,
}

impl From<Select> for Query {
    fn from(select: Select) -> Self {
        let body = QueryBody::Select(Box::new(select));
        Self { with: None, body, order_by: Vec::new(), limit: None, locks: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct With {
    pub recursive: bool,
    pub tables: Vec<Cte>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cte {
    pub name: String,
    pub columns: Vec<String>,
    pub query: Query,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum QueryBody {
    Select(Box<Select>),
    /// `VALUES ROW(…), …`, or without ROW where the dialect has it so.
    Values(Vec<Vec<Expr>>),
    /// A query in parentheses.
    Nested(Box<Query>),
    /// Applied from left to right. INTERSECT binds tighter, so its run is one operand of a UNION or an EXCEPT.
    SetOperations {
        first: Box<QueryBody>,
        rest: Vec<SetOperation>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SetOperation {
    pub op: SetOp,
    pub all: bool,
    pub operand: QueryBody,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetOp {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Select {
    pub distinct: bool,
    /// SQL_CALC_FOUND_ROWS
    pub calc_found_rows: bool,
    pub items: Vec<SelectItem>,
    /// The comma-separated list; empty without FROM, and for DUAL.
    pub from: Vec<TableRef>,
    pub filter: Option<Expr>,
    pub group_by: Vec<Expr>,
    pub rollup: bool,
    pub having: Option<Expr>,
    pub windows: Vec<(String, Window)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SelectItem {
    /// `*` or `t.*`
    Wildcard(Option<TableName>, Offset),
    /// `text` is the expression as written, cut to 256 characters; empty if there is an alias.
    Expr { expr: Expr, alias: Option<String>, text: String },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TableRef {
    /// `index_hints` are the indexes named by USE, FORCE or IGNORE INDEX, or by `t@i`; they must exist (1176).
    /// `partitions` are those of `PARTITION (p0, p1)`.
    Table {
        name: TableName,
        alias: Option<String>,
        index_hints: Vec<String>,
        partitions: Vec<String>,
    },
    /// The alias is empty only in CockroachDB.
    Derived {
        query: Box<Query>,
        alias: String,
        columns: Vec<String>,
        lateral: bool,
    },
    JsonTable(Box<JsonTable>),
    /// Also a comma inside parentheses.
    Join(Box<Join>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Join {
    pub kind: JoinKind,
    pub left: TableRef,
    pub right: TableRef,
    pub condition: JoinCondition,
    /// STRAIGHT_JOIN: a server reads the left side first.
    pub straight: bool,
    /// Where the right side starts.
    pub offset: Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum JoinKind {
    /// Also CROSS JOIN and STRAIGHT_JOIN.
    Inner,
    Left,
    Right,
    /// Only in CockroachDB.
    Full,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum JoinCondition {
    None,
    On(Expr),
    Using(Vec<String>),
    Natural,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OrderItem {
    pub expr: Expr,
    pub descending: bool,
}

/// In the MySQL family each is an integer literal or a placeholder.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Limit {
    /// `None` for an OFFSET alone.
    pub count: Option<Expr>,
    pub offset: Option<Expr>,
}
