//! The parts of a table's definition.

use super::{Expr, TableName, TypeName};
pub(crate) use crate::dialect::schema::ReferentialAction;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TableElement {
    Column(ColumnDef),
    Index(IndexDef),
    ForeignKey(ForeignKeyDef),
    Check(CheckDef),
    /// CockroachDB's `FAMILY [name] (columns)`.
    Family {
        name: Option<String>,
        columns: Vec<String>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColumnDef {
    pub name: String,
    pub ty: TypeName,
    /// In written order; one may repeat or contradict another.
    pub options: Vec<ColumnOption>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnOption {
    Null,
    NotNull,
    /// In MySQL a literal, a signed number, a call of `now`, or a `Nested` expression. MariaDB and
    /// CockroachDB need no parentheses. CURRENT_TIMESTAMP and its synonyms arrive as `now([fsp])`,
    /// but for CockroachDB.
    Default(Expr),
    /// `ON UPDATE CURRENT_TIMESTAMP[(fsp)]`
    OnUpdateNow {
        fsp: u64,
    },
    /// SERIAL DEFAULT VALUE arrives as NOT NULL, AUTO_INCREMENT and UNIQUE.
    AutoIncrement,
    /// Only CockroachDB names this and the next.
    PrimaryKey {
        name: Option<String>,
    },
    Unique {
        name: Option<String>,
    },
    Check(CheckDef),
    /// Its `columns` hold this column.
    References(ForeignKeyDef),
    Generated {
        expr: Expr,
        stored: bool,
    },
    /// In lower case.
    Collate(String),
    Comment(String),
    /// VISIBLE or INVISIBLE.
    Visible(bool),
    Srid(u64),
    /// A physical hint as SHOW CREATE TABLE words it, such as `COLUMN_FORMAT FIXED` or `STORAGE DISK`.
    Hint(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CheckDef {
    pub name: Option<String>,
    /// Without the parentheses that the grammar demands.
    pub expr: Expr,
    pub enforced: bool,
    /// CockroachDB's NOT VALID.
    pub not_valid: bool,
    pub if_not_exists: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IndexDef {
    pub kind: IndexKind,
    /// The symbol after CONSTRAINT.
    pub constraint: Option<String>,
    pub name: Option<String>,
    pub parts: Vec<KeyPart>,
    pub options: IndexOptions,
    pub if_not_exists: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexKind {
    Primary,
    Unique,
    Plain,
    Fulltext,
    Spatial,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KeyPart {
    pub key: KeySource,
    /// ASC is written, which MySQL refuses in a key that has no order.
    pub says_ascending: bool,
    pub descending: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum KeySource {
    Column {
        name: String,
        prefix: Option<u64>,
    },
    /// A functional key part, without its parentheses.
    Expr(Expr),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct IndexOptions {
    /// `BTREE`, `HASH` or `RTREE`.
    pub using: Option<&'static str>,
    pub key_block_size: Option<u64>,
    pub parser: Option<String>,
    pub comment: Option<String>,
    /// MySQL's INVISIBLE, MariaDB's IGNORED.
    pub invisible: bool,
    pub clustering: Option<bool>,
    /// CockroachDB's `STORING (columns)`.
    pub storing: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ForeignKeyDef {
    /// The symbol after CONSTRAINT.
    pub name: Option<String>,
    /// The name after FOREIGN KEY.
    pub index_name: Option<String>,
    pub columns: Vec<String>,
    pub parent: TableName,
    /// Empty if the list was left out.
    pub parent_columns: Vec<String>,
    pub match_kind: Option<MatchKind>,
    pub on_delete: Option<ReferentialAction>,
    pub on_update: Option<ReferentialAction>,
    /// CockroachDB's NOT VALID.
    pub not_valid: bool,
    pub if_not_exists: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MatchKind {
    Simple,
    Full,
    Partial,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TableOption {
    /// As written.
    Engine(String),
    AutoIncrement(u64),
    /// In lower case, like `Collate`.
    Charset(String),
    Collate(String),
    Comment(String),
    /// A physical hint, such as ROW_FORMAT. `name` is in upper case; `value` is SQL: a number,
    /// a word in upper case, or a quoted string.
    Hint {
        name: String,
        value: String,
    },
}
