//! Records what each name in a new view's query resolves to. The view is stored with those full names, so
//! that a column added later can't change its meaning.

use super::binder::Binder;
use super::block::{Block, ColumnId};
use crate::expr::Expr;
use crate::syntax::ast::{ColumnRef, Offset, ResolvedNames};

impl Binder<'_> {
    /// False inside a view that the query reads, whose text offsets belong to another statement.
    fn records_names(&self) -> bool {
        self.resolved_names.is_some() && self.views.is_empty()
    }

    fn note(&mut self, write: impl FnOnce(&mut ResolvedNames)) {
        if let Some(resolved_names) = &mut self.resolved_names {
            write(resolved_names);
        }
    }

    /// `name` was found to be `value` in the block at `level`, as a column or as an alias.
    pub(super) fn note_column(&mut self, name: &ColumnRef, level: usize, value: &Expr) {
        let block = &self.blocks[level];
        if self.records_names()
            && name.table.is_none()
            && let Ok(Some(id)) = self.table_column(block, name)
            && self.column_value(block, id) == *value
        {
            let full = ColumnRef { name: name.name.clone(), ..full_name(block, id) };
            self.note(|resolved_names| drop(resolved_names.columns.insert(name.offset.0, full)));
        }
    }

    pub(super) fn note_wildcard(&mut self, offset: Offset, columns: &[ColumnId]) {
        if self.records_names() && offset.0 > 0 {
            let names = columns.iter().map(|&id| full_name(self.block(), id)).collect();
            self.note(|resolved_names| drop(resolved_names.wildcards.insert(offset.0, names)));
        }
    }

    pub(super) fn note_common_columns(&mut self, offset: Offset, pairs: &[[ColumnId; 2]]) {
        if self.records_names() {
            let names = pairs.iter().map(|pair| pair.map(|id| full_name(self.block(), id))).collect();
            self.note(|resolved_names| drop(resolved_names.joins.insert(offset.0, names)));
        }
    }

    /// A name in GROUP BY means the item at `position` of the select list.
    pub(super) fn note_grouped_alias(&mut self, name: &ColumnRef, position: usize) {
        if self.records_names() {
            self.note(|resolved_names| _ = resolved_names.grouped_aliases.insert(name.offset.0, position));
        }
    }
}

/// With its database only if another table of the block has the same name.
fn full_name(block: &Block, id: ColumnId) -> ColumnRef {
    let table = &block.tables[id.table];
    let has_namesake = block.tables.iter().filter(|other| other.name == table.name).count() > 1;
    let given = |name: &str| Some(name.to_owned()).filter(|name| !name.is_empty());
    ColumnRef {
        database: given(table.database).filter(|_| has_namesake),
        table: given(&table.name),
        ..ColumnRef::bare(&*block.column(id).name)
    }
}
