//! PARTITION BY, and the ALTER TABLE commands that manage partitions.

use super::{Expr, TableName};

// Faults that the parser finds in some statements, and the definition's checks in others.
pub(crate) const UNSTABLE_PARTITION_FUNCTION: &str =
    "Constant, random or timezone-dependent expressions in (sub)partitioning function are not allowed";
pub(crate) const UNEVEN_COLUMN_LISTS: &str = "Inconsistency in usage of column lists for partitioning";
pub(crate) const ROW_FOR_ONE_COLUMN: &str =
    "Row expressions in VALUES IN only allowed for multi-field column partitioning";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Partitioning {
    pub scheme: PartitionScheme,
    /// SUBPARTITION BY
    pub subscheme: Option<PartitionScheme>,
    /// Empty if they are only counted, as in `PARTITIONS 4`.
    pub partitions: Vec<PartitionDef>,
}

/// Such as `LINEAR HASH (a) PARTITIONS 4`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartitionScheme {
    pub method: PartitionMethod,
    pub linear: bool,
    /// `KEY ALGORITHM = 1`: the hash function of MySQL 5.1.
    pub old_hash: bool,
    pub key: PartitionKey,
    pub count: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartitionMethod {
    Range,
    List,
    Hash,
    Key,
}

impl PartitionMethod {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Range => "RANGE",
            Self::List => "LIST",
            Self::Hash => "HASH",
            Self::Key => "KEY",
        }
    }

    /// Whether each partition says which values it takes.
    pub fn has_values(self) -> bool {
        matches!(self, Self::Range | Self::List)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PartitionKey {
    Expr(Expr),
    /// Those of COLUMNS or KEY. `KEY ()` has none, and means the primary key.
    Columns(Vec<String>),
}

impl PartitionKey {
    pub fn is_expr(&self) -> bool {
        matches!(self, Self::Expr(_))
    }

    /// How many values a partition's bound has.
    pub fn width(&self) -> usize {
        match self {
            Self::Expr(_) => 1,
            Self::Columns(columns) => columns.len(),
        }
    }
}

/// A partition or a subpartition.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PartitionDef {
    pub name: String,
    pub values: PartitionValues,
    /// As written.
    pub engine: Option<String>,
    pub comment: Option<String>,
    /// Physical hints in printed order, such as `("MAX_ROWS", "100")`; a value is SQL.
    pub hints: Vec<(&'static str, String)>,
    pub subpartitions: Vec<PartitionDef>,
}

impl PartitionDef {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum PartitionValues {
    #[default]
    None,
    /// A value for each column; `None` is MAXVALUE.
    LessThan(Vec<Option<Expr>>),
    /// Each row has a value for each column.
    In(Vec<Vec<Expr>>),
    /// MariaDB's partition for all values that no other lists.
    Default,
}

impl PartitionValues {
    /// The method that takes values of this form.
    pub fn method(&self) -> Option<PartitionMethod> {
        match self {
            Self::None => None,
            Self::LessThan(_) => Some(PartitionMethod::Range),
            Self::In(_) | Self::Default => Some(PartitionMethod::List),
        }
    }
}

/// An empty list of names means ALL.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PartitionCommand {
    PartitionBy(Box<Partitioning>),
    RemovePartitioning,
    Add {
        partitions: Vec<PartitionDef>,
        if_not_exists: bool,
    },
    /// `ADD PARTITION PARTITIONS n`
    AddCount(u64),
    Drop {
        names: Vec<String>,
        if_exists: bool,
    },
    Truncate(Vec<String>),
    Coalesce(u64),
    Reorganize {
        names: Vec<String>,
        into: Vec<PartitionDef>,
    },
    Rebuild(Vec<String>),
    Exchange {
        name: String,
        table: TableName,
        validates: bool,
    },
    /// ANALYZE, CHECK, OPTIMIZE or REPAIR, in lower case. The parser gives it as that statement for the table.
    Maintain(&'static str),
}
