//! Statements that change the schema.

use super::{
    ColumnDef, Expr, IndexDef, KeyPart, PartitionCommand, Partitioning, Query, TableElement, TableName,
    TableOption,
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ddl {
    CreateDatabase {
        name: String,
        if_not_exists: bool,
        or_replace: bool,
        options: DatabaseOptions,
    },
    /// `CREATE DATABASE name TEMPLATE original`.
    CopyDatabase {
        name: String,
        original: String,
        if_not_exists: bool,
    },
    /// Without a name, the current database.
    AlterDatabase {
        name: Option<String>,
        options: DatabaseOptions,
    },
    /// `restrict` is CockroachDB's RESTRICT, written out.
    DropDatabase {
        name: String,
        if_exists: bool,
        restrict: bool,
    },
    CreateTable(CreateTable),
    AlterTable(AlterTable),
    DropTable {
        names: Vec<TableName>,
        if_exists: bool,
        temporary: bool,
        cascade: bool,
    },
    /// Pairs of old and new name.
    RenameTable {
        renames: Vec<(TableName, TableName)>,
        if_exists: bool,
    },
    /// Only CockroachDB takes several tables, or CASCADE.
    Truncate {
        tables: Vec<TableName>,
        cascade: bool,
    },
    CreateIndex {
        table: TableName,
        index: IndexDef,
        or_replace: bool,
    },
    /// Only CockroachDB may leave the table out.
    DropIndex {
        table: Option<TableName>,
        name: String,
        if_exists: bool,
        cascade: bool,
    },
    /// CockroachDB's `ALTER INDEX [t@]name RENAME TO to`.
    RenameIndex {
        table: Option<TableName>,
        name: String,
        to: String,
        if_exists: bool,
    },
    CreateView(CreateView),
    DropView {
        names: Vec<TableName>,
        if_exists: bool,
        cascade: bool,
    },
}

/// Names are in lower case.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DatabaseOptions {
    pub charset: Option<String>,
    pub collation: Option<String>,
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CreateTable {
    pub name: TableName,
    pub temporary: bool,
    pub if_not_exists: bool,
    pub or_replace: bool,
    /// In written order.
    pub elements: Vec<TableElement>,
    pub options: Vec<TableOption>,
    pub partitioning: Option<Box<Partitioning>>,
    pub source: Option<TableSource>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TableSource {
    Like(TableName),
    Query { query: Box<Query>, ignore: bool, replace: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AlterTable {
    pub name: TableName,
    pub if_exists: bool,
    /// MariaDB's ALTER IGNORE TABLE.
    pub ignore: bool,
    /// In written order; `ADD (a INT, b INT)` is two actions.
    pub actions: Vec<AlterAction>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum AlterAction {
    AddColumn {
        column: ColumnDef,
        position: Option<ColumnPosition>,
        if_not_exists: bool,
    },
    /// Never a column.
    Add(TableElement),
    /// CHANGE, and MODIFY with `name` equal to the column's.
    ChangeColumn {
        name: String,
        column: ColumnDef,
        position: Option<ColumnPosition>,
        if_exists: bool,
    },
    AlterColumn {
        name: String,
        change: ColumnChange,
        if_exists: bool,
    },
    RenameColumn {
        name: String,
        to: String,
        if_exists: bool,
    },
    DropColumn {
        name: String,
        if_exists: bool,
        cascade: bool,
    },
    DropPrimaryKey,
    DropIndex {
        name: String,
        if_exists: bool,
    },
    DropForeignKey {
        name: String,
        if_exists: bool,
    },
    DropCheck {
        name: String,
    },
    DropConstraint {
        name: String,
        if_exists: bool,
        cascade: bool,
    },
    /// `ALTER CHECK` if `check_only`, else `ALTER CONSTRAINT`.
    SetEnforced {
        name: String,
        enforced: bool,
        check_only: bool,
    },
    SetIndexVisible {
        name: String,
        visible: bool,
        if_exists: bool,
    },
    RenameIndex {
        name: String,
        to: String,
        if_exists: bool,
    },
    RenameConstraint {
        name: String,
        to: String,
    },
    ValidateConstraint(String),
    /// `ALTER PRIMARY KEY USING COLUMNS (…)`
    AlterPrimaryKey(Vec<KeyPart>),
    RenameTable(TableName),
    /// `CONVERT TO CHARACTER SET`; no `charset` means DEFAULT.
    Convert {
        charset: Option<String>,
        collation: Option<String>,
    },
    Option(TableOption),
    /// `ALGORITHM = …` in upper case: DEFAULT, INSTANT, INPLACE, NOCOPY or COPY.
    Algorithm(&'static str),
    /// `LOCK = …` in upper case: DEFAULT, NONE, SHARED or EXCLUSIVE.
    Lock(&'static str),
    /// WITH VALIDATION or WITHOUT VALIDATION: whether new virtual columns are computed for the stored rows.
    Validation(bool),
    /// ENABLE KEYS or DISABLE KEYS.
    EnableKeys(bool),
    /// FORCE, which only rebuilds the table.
    Force,
    /// `ORDER BY columns`, which InnoDB ignores.
    OrderBy(Vec<String>),
    /// Always the last action.
    Partition(PartitionCommand),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnPosition {
    First,
    After(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnChange {
    SetDefault(Expr),
    DropDefault,
    SetNotNull,
    DropNotNull,
    SetVisible(bool),
    /// CockroachDB's `[SET DATA] TYPE`.
    SetType(super::TypeName),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CreateView {
    pub name: TableName,
    pub or_replace: bool,
    pub if_not_exists: bool,
    /// ALTER VIEW: the view must exist.
    pub alter: bool,
    /// `UNDEFINED`, `MERGE` or `TEMPTABLE`.
    pub algorithm: Option<&'static str>,
    /// User and host; `None` for the current user.
    pub definer: Option<(String, String)>,
    /// `DEFINER` or `INVOKER`.
    pub security: Option<&'static str>,
    pub columns: Vec<String>,
    pub query: Box<Query>,
    /// The query's tokens as written, comments left out.
    pub query_text: String,
    /// `CASCADED` or `LOCAL`.
    pub check_option: Option<&'static str>,
}

impl AlterAction {
    /// Whether the table stays as it is, but for its name.
    pub fn keeps_definition(&self) -> bool {
        matches!(self, Self::RenameTable(_) | Self::EnableKeys(_))
    }
}

impl Ddl {
    /// Whether it says TEMPORARY, which spares it the implicit commit.
    pub fn is_temporary(&self) -> bool {
        matches!(
            self,
            Self::CreateTable(CreateTable { temporary: true, .. }) | Self::DropTable { temporary: true, .. }
        )
    }
}
