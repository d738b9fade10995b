//! Keys, checks and foreign keys.

use std::sync::Arc;

use super::{StoredExpr, TableId};
pub(crate) use crate::syntax::ast::{IndexKind, ReferentialAction};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Index {
    pub name: String,
    pub kind: IndexKind,
    pub parts: Vec<KeyPart>,
    /// Its number in the store; `None` for FULLTEXT and SPATIAL, which are only kept and printed.
    pub stored_at: Option<usize>,
    pub origin: IndexOrigin,
    /// An invisible index is enforced, but the planner doesn't use it.
    pub visible: bool,
    /// `BTREE` or `HASH`, if USING is to be printed.
    pub using: Option<String>,
    pub key_block_size: Option<u64>,
    pub parser: Option<String>,
    pub comment: String,
    /// CockroachDB's STORING columns.
    pub storing: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexOrigin {
    Declared,
    /// Created implicitly for a foreign key. MySQL drops it silently once another index can serve that key.
    ForeignKey,
    /// The primary key on the hidden `rowid`, which no SHOW lists.
    RowId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeyPart {
    pub column: usize,
    /// In characters; `None` if the whole value is indexed.
    pub prefix: Option<u32>,
    pub descending: bool,
}

impl Index {
    pub fn is_primary(&self) -> bool {
        self.kind == IndexKind::Primary
    }

    pub fn is_unique(&self) -> bool {
        matches!(self.kind, IndexKind::Primary | IndexKind::Unique)
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.parts.iter().map(|part| part.column)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Check {
    pub name: String,
    /// Shared between the definitions that a table has had.
    pub expr: Arc<StoredExpr>,
    pub enforced: bool,
    /// False after NOT VALID: stored rows may break it.
    pub validated: bool,
    /// The column that owns it, where a column check is part of its column (MariaDB).
    pub column: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ForeignKey {
    pub name: String,
    pub columns: Vec<usize>,
    /// The index that finds a parent's children, by its number in the store. Its first parts are `columns`,
    /// with no prefix lengths.
    pub index: usize,
    pub parent_database: String,
    pub parent_table: String,
    pub parent_columns: Vec<String>,
    /// `None` while the parent is missing, which `foreign_key_checks = 0` allows.
    pub link: Option<ParentLink>,
    /// The dialect's default action if none was written.
    pub on_delete: ReferentialAction,
    pub on_update: ReferentialAction,
    /// Whether MATCH FULL was written; only CockroachDB enforces it.
    pub match_full: bool,
    /// False after NOT VALID: stored rows may break it.
    pub validated: bool,
}

/// The parent of a foreign key, resolved from names to positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParentLink {
    pub table: TableId,
    pub columns: Vec<usize>,
    /// The index that finds a child's parent, by its number in the store. Its first parts are `columns`, with
    /// no prefix lengths. As in InnoDB, a secondary index counts as ending with the primary key's columns.
    pub index: usize,
    /// The child and parent columns have different types, such as `DECIMAL(4,1)` and `DECIMAL(6,2)`. InnoDB
    /// then compares their stored bytes, not their values.
    pub compares_stored_bytes: bool,
}

/// A foreign key, seen from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChildRef {
    pub table: TableId,
    /// Its position in that table's `foreign_keys`.
    pub foreign_key: usize,
}
