//! Statements that write rows.

use super::{ColumnRef, Expr, OrderItem, Query, SelectItem, TableName, TableRef, With};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Insert {
    pub table: TableName,
    /// Those of `PARTITION (p0, p1)`.
    pub partitions: Vec<String>,
    /// CockroachDB's `INSERT INTO t AS alias`.
    pub alias: Option<String>,
    pub ignore: bool,
    /// `None` without a list, and for `()`. `INSERT … SET` arrives as columns and one row, and
    /// DEFAULT VALUES as one empty row.
    pub columns: Option<Vec<String>>,
    pub source: InsertSource,
    /// `VALUES … AS name [(columns)]`
    pub row_alias: Option<(String, Vec<String>)>,
    pub on_duplicate: OnDuplicate,
    pub returning: Vec<SelectItem>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum InsertSource {
    Values(Vec<Vec<Expr>>),
    Query(Box<Query>),
}

/// What a row does when it meets a stored one in a unique key.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OnDuplicate {
    Fail,
    Replace,
    /// ON DUPLICATE KEY UPDATE
    Update(Vec<Assignment>),
    /// CockroachDB's UPSERT.
    Upsert,
    /// `ON CONFLICT [(columns)] DO NOTHING`
    DoNothing {
        columns: Vec<String>,
    },
    /// `ON CONFLICT (columns) DO UPDATE SET … [WHERE …]`
    DoUpdate {
        columns: Vec<String>,
        assignments: Vec<Assignment>,
        filter: Option<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    pub column: ColumnRef,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Update {
    pub with: Option<With>,
    pub ignore: bool,
    /// In CockroachDB the target, then the tables of `UPDATE … FROM`.
    pub tables: Vec<TableRef>,
    pub assignments: Vec<Assignment>,
    pub filter: Option<Expr>,
    pub order_by: Vec<OrderItem>,
    pub limit: Option<Expr>,
    pub returning: Vec<SelectItem>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delete {
    pub with: Option<With>,
    pub ignore: bool,
    /// The tables or aliases to delete from; empty in the single-table form.
    pub targets: Vec<TableName>,
    pub tables: Vec<TableRef>,
    pub filter: Option<Expr>,
    pub order_by: Vec<OrderItem>,
    pub limit: Option<Expr>,
    pub returning: Vec<SelectItem>,
}

/// LOAD DATA or LOAD XML.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Load {
    pub local: bool,
    pub path: String,
    pub replace: bool,
    pub ignore: bool,
    pub table: TableName,
    /// Those of `PARTITION (p0, p1)`.
    pub partitions: Vec<String>,
    pub charset: Option<String>,
    pub format: LoadFormat,
    /// `IGNORE n LINES`
    pub skip: u64,
    /// Empty for all of the table's columns.
    pub targets: Vec<LoadTarget>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LoadFormat {
    Delimited(Delimiters),
    /// The tag's name, without angle brackets.
    Xml {
        row_tag: String,
    },
}

/// The FIELDS and LINES clauses, with the defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delimiters {
    pub field_end: Vec<u8>,
    pub enclosure: Option<u8>,
    pub escape: Option<u8>,
    pub line_start: Vec<u8>,
    pub line_end: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LoadTarget {
    Column(String),
    Variable(String),
}
