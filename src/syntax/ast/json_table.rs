//! JSON_TABLE, which makes a table of a document.

use super::{Expr, TypeName};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JsonTable {
    pub document: Expr,
    pub rows: JsonRows,
    pub alias: String,
}

/// `'path' COLUMNS (…)`: a row for each value that the path finds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JsonRows {
    pub path: String,
    pub columns: Vec<JsonColumn>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum JsonColumn {
    /// `name FOR ORDINALITY`
    Ordinality(String),
    Value(Box<JsonValueColumn>),
    Nested(JsonRows),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JsonValueColumn {
    pub name: String,
    pub ty: TypeName,
    pub collation: Option<String>,
    /// The type and its COLLATE as written, for printing a view.
    pub type_text: String,
    /// `EXISTS PATH`
    pub exists: bool,
    pub path: String,
    pub on_empty: JsonFallback,
    pub on_error: JsonFallback,
}

/// What ON EMPTY or ON ERROR asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum JsonFallback {
    Null,
    Error,
    Default(String),
}
