//! A constraint violation as data. A dialect turns it into a message, IGNORE into a warning, and an audit
//! collects it.

/// The rule that a row breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ViolationKind {
    /// The value doesn't fit the column's type.
    ColumnType,
    /// A NULL, or no value and no default, in a NOT NULL column.
    NotNull,
    /// Another row has the same primary key.
    PrimaryKey,
    /// Another row has the same unique key.
    Unique,
    /// A child without its parent, or a parent that its children still need.
    ForeignKey,
    /// A CHECK constraint rejects the row.
    Check,
    /// No partition takes the row, or none of those that the statement names.
    Partition,
    /// A trigger refuses the row with SIGNAL. Only an audit reports this as a violation.
    Trigger,
}

/// Which constraint refused which values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The kind of rule.
    pub kind: ViolationKind,
    /// The database of `table`.
    pub database: String,
    /// The table that the constraint is defined on.
    pub table: String,
    /// The constraint's name; for `ColumnType` and `NotNull`, the column's.
    pub constraint: String,
    /// False for a NOT ENFORCED check, which only an audit reports.
    pub enforced: bool,
    /// The constraint's columns, each with its value as an SQL literal.
    pub values: Vec<(String, String)>,
    /// The whole row in the same form; empty if it was refused before it was complete.
    pub row: Vec<(String, String)>,
    /// The stored row that a duplicate hit, or the first child that blocks a change.
    pub conflicting_row: Vec<(String, String)>,
    /// The foreign keys through which a cascade reached the row, outermost first.
    pub cascade_path: Vec<String>,
    /// Which row of the statement it was, counted from 1.
    pub row_number: Option<u64>,
}

impl Violation {
    /// One with no values yet.
    pub(crate) fn new(kind: ViolationKind, database: &str, table: &str, constraint: &str) -> Self {
        Self {
            kind,
            database: database.to_owned(),
            table: table.to_owned(),
            constraint: constraint.to_owned(),
            enforced: true,
            values: Vec::new(),
            row: Vec::new(),
            conflicting_row: Vec::new(),
            cascade_path: Vec::new(),
            row_number: None,
        }
    }
}

/// Columns, each with its value as a literal.
pub(crate) type Fields = Vec<(String, String)>;

/// How much of a long value an explanation shows, in characters.
const LONGEST_SHOWN: usize = 80;

/// As `id = 7, name = 'Ann'`.
pub(crate) fn show_fields(fields: &Fields) -> String {
    let shown: Vec<_> =
        fields.iter().map(|(column, value)| format!("{column} = {}", shorten(value))).collect();
    shown.join(", ")
}

pub(crate) fn shorten(literal: &str) -> String {
    match literal.char_indices().nth(LONGEST_SHOWN) {
        Some((end, _)) => format!("{}…", &literal[..end]),
        None => literal.to_owned(),
    }
}
