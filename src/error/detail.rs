//! The details of a violation that appear in servers' messages. Each dialect uses those that it needs.

/// Goes with a [`Violation`](super::Violation), which names the table, the constraint and the values.
pub(crate) enum ViolationDetail<'a> {
    Null,
    /// A NULL field in a loaded file.
    NullInFile,
    /// A NULL met by an ALTER; `copied` if the server copies the table.
    StoredNull {
        copied: bool,
    },
    NoDefault {
        in_primary_key: bool,
    },
    /// `of_column` where a check is part of its column; `stored` if an ALTER met the row.
    Check {
        of_column: bool,
        expression: String,
        stored: bool,
    },
    /// The key's parts, as a client would see them.
    Duplicate {
        entry: Vec<String>,
    },
    NoParent {
        key: Reference<'a>,
        cause: Cause,
    },
    /// A child without a parent, met by an ALTER; with its primary key's other columns.
    StoredOrphan {
        key: Reference<'a>,
        identity: Vec<(String, String)>,
    },
    StillReferenced {
        key: Reference<'a>,
        cause: Cause,
    },
    /// A cascade carries a NULL into this NOT NULL column.
    CascadedNull {
        key: Reference<'a>,
        column: &'a str,
    },
    /// A cascade makes a duplicate; `table` and `record` name the row that began it.
    CascadedDuplicate {
        table: &'a str,
        record: Vec<String>,
    },
    CascadeTooDeep {
        key: Reference<'a>,
    },
}

/// A foreign key by its names.
pub(crate) struct Reference<'a> {
    pub columns: Vec<&'a str>,
    pub parent_database: &'a str,
    pub parent_table: &'a str,
    pub parent_columns: &'a [String],
    pub parent_index: &'a str,
    pub on_delete: &'static str,
    pub on_update: &'static str,
}

/// The statement that broke a foreign key.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    /// `insert`, `update`, `upsert` or `delete`.
    pub verb: &'static str,
    /// Whether it could set off a referential action.
    pub cascades: bool,
}
