//! A column's definition.

use crate::expr::Expr;
use crate::syntax::ast;
use crate::value::{DataType, Datum};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub name: String,
    pub ty: DataType,
    pub nullable: bool,
    pub default: ColumnDefault,
    /// Set by `ALTER COLUMN … DROP DEFAULT`. An INSERT must then give the column a value, even if it is
    /// nullable.
    pub default_dropped: bool,
    pub auto_increment: bool,
    pub on_update_now: bool,
    pub generated: Option<Generated>,
    /// Left out of `*` and of an INSERT without a column list: INVISIBLE, `rowid`, and functional columns.
    pub hidden: bool,
    /// The generated column behind a functional key part. These come last, and no SHOW lists them.
    pub functional: bool,
    /// True if the definition named a character set or collation, which MySQL then prints.
    pub explicit_collation: bool,
    /// The keyword to print in place of the type's own: CockroachDB's `VARCHAR` for a `STRING`.
    pub type_alias: Option<&'static str>,
    /// Physical hints as printed, such as `COLUMN_FORMAT FIXED`.
    pub hints: Vec<String>,
    pub srid: Option<u32>,
    pub comment: String,
}

impl Column {
    /// A nullable column with no attributes.
    pub fn new(name: String, ty: DataType) -> Self {
        Self {
            name,
            ty,
            nullable: true,
            default: ColumnDefault::None,
            default_dropped: false,
            auto_increment: false,
            on_update_now: false,
            generated: None,
            hidden: false,
            functional: false,
            explicit_collation: false,
            type_alias: None,
            hints: Vec::new(),
            srid: None,
            comment: String::new(),
        }
    }

    /// Whether an INSERT that omits the column gets error 1364, "Field doesn't have a default value".
    #[inline]
    pub fn lacks_default(&self) -> bool {
        matches!(self.default, ColumnDefault::None)
            && (self.default_dropped || !self.nullable && !self.auto_increment && self.generated.is_none())
    }

    pub fn is_virtual(&self) -> bool {
        self.generated.as_ref().is_some_and(|generated| !generated.stored)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnDefault {
    /// NULL if the column is nullable; otherwise a value must be given.
    None,
    /// Already of the column's type, and never NULL.
    Value(Datum<'static>),
    /// Evaluated for each row, and then assigned to the column. CURRENT_TIMESTAMP is one.
    Expr(StoredExpr),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Generated {
    pub expr: StoredExpr,
    /// STORED rather than VIRTUAL. We keep the values of both kinds in the row, so this only affects what DDL
    /// allows and prints, and when a value that doesn't fit is reported.
    pub stored: bool,
}

/// An expression over one row of a table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StoredExpr {
    pub source: ast::Expr,
    /// Ready to evaluate on a frame in which slot i holds column i.
    pub bound: Expr,
    /// The columns that it reads, each once, in order of first mention.
    pub columns: Vec<usize>,
}
