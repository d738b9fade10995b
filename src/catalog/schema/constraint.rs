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
    /// Made for a foreign key. In MySQL it goes when another index can do its job.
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
    /// The store's number of an index of this table that starts with `columns`, whole.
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParentLink {
    pub table: TableId,
    pub columns: Vec<usize>,
    /// The store's number of an index of the parent that starts with `columns`, whole. As in InnoDB, its
    /// own parts may be followed by those of the clustered key.
    pub index: usize,
    /// The two ends have unlike types, and match where their stored bytes do.
    pub compares_stored_bytes: bool,
}

/// A foreign key, seen from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChildRef {
    pub table: TableId,
    /// Its position in that table's `foreign_keys`.
    pub foreign_key: usize,
}
