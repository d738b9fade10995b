//! A table's definition.

use std::sync::Arc;

use super::{Check, Column, ForeignKey, Index, IndexKind, Partitioning};
use crate::dialect::schema::NameCase;
use crate::store::StoreId;
use crate::value::Collation;

/// Stays the same through ALTER and RENAME; another table may get it after a DROP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TableId(pub(super) usize);

#[derive(Clone, Debug)]
pub(crate) struct TableDef {
    pub id: TableId,
    pub database: String,
    pub name: String,
    pub temporary: bool,
    pub storage: StoreId,
    pub columns: Vec<Column>,
    /// In the order that SHOW CREATE TABLE prints them: the primary key first.
    pub indexes: Vec<Index>,
    /// In the order of evaluation, which is also the printed one.
    pub checks: Vec<Check>,
    /// In printed order.
    pub foreign_keys: Vec<ForeignKey>,
    pub options: TableOptions,
    pub partitioning: Option<Arc<Partitioning>>,
    /// CockroachDB's column families, if any were declared; then each column is in one.
    pub families: Vec<(String, Vec<usize>)>,
    /// How the names of its columns and indexes compare.
    pub name_case: NameCase,
    /// A row whose values all fit their types may still be refused: for an SRID, or for its size on the page.
    pub may_refuse_rows: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableOptions {
    /// In the server's spelling, such as `InnoDB`.
    pub engine: &'static str,
    /// The default for new columns.
    pub collation: Collation,
    pub comment: String,
    /// Physical hints in printed order, such as `("ROW_FORMAT", "DYNAMIC")`; a string value is quoted.
    pub hints: Vec<(String, String)>,
}

impl TableOptions {
    pub fn hint(&self, name: &str) -> Option<&str> {
        self.hints.iter().find(|(hint, _)| hint == name).map(|(_, value)| value.as_str())
    }

    /// KEY_BLOCK_SIZE alone implies ROW_FORMAT=COMPRESSED.
    pub fn is_compressed(&self) -> bool {
        self.hint("ROW_FORMAT").map_or(self.hint("KEY_BLOCK_SIZE").is_some(), |format| format == "COMPRESSED")
    }
}

impl TableDef {
    pub fn find_column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| self.name_case.same(&column.name, name))
    }

    pub fn column_names(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().map(|column| self.columns[column].name.clone()).collect()
    }

    /// The columns of `*`, with their positions.
    pub fn visible_columns(&self) -> impl Iterator<Item = (usize, &Column)> + Clone {
        self.columns.iter().enumerate().filter(|(_, column)| !column.hidden)
    }

    /// The generated columns whose values follow from these columns, directly or through others, in order.
    pub fn generated_from(&self, columns: &[usize]) -> Vec<usize> {
        let mut found = Vec::new();
        for (position, column) in self.columns.iter().enumerate() {
            let mut inputs = column.generated.iter().flat_map(|generated| &generated.expr.columns);
            // A generated column comes after those that it reads.
            if inputs.any(|input| columns.contains(input) || found.contains(input)) {
                found.push(position);
            }
        }
        found
    }

    pub fn has_generated_column(&self) -> bool {
        self.columns.iter().any(|column| column.generated.is_some())
    }

    #[inline]
    pub fn auto_increment_column(&self) -> Option<usize> {
        self.columns.iter().position(|column| column.auto_increment)
    }

    pub fn find_index(&self, name: &str) -> Option<&Index> {
        self.indexes.iter().find(|index| self.name_case.same(&index.name, name))
    }

    pub fn count_indexes(&self, kind: IndexKind) -> usize {
        self.indexes.iter().filter(|index| index.kind == kind).count()
    }

    pub fn is_indexed(&self, column: usize) -> bool {
        self.indexes.iter().any(|index| index.columns().any(|part| part == column))
    }

    /// MariaDB enforces a long unique key through a hash, by which no row can be looked up.
    #[inline]
    pub fn is_hashed(&self, index: &Index) -> bool {
        index.using.as_deref() == Some("HASH")
            && index.kind == IndexKind::Unique
            && self.options.engine != "MEMORY"
    }

    pub fn primary_key(&self) -> Option<&Index> {
        self.indexes.first().filter(|index| index.is_primary())
    }

    /// The index with this number in the store. Number 0 is the clustered index; it gives `None` for a table
    /// that has no key to cluster by, and so keeps its rows in insertion order.
    pub fn index_stored_at(&self, number: usize) -> Option<&Index> {
        self.indexes.iter().find(|index| index.stored_at == Some(number))
    }
}
