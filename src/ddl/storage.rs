//! Translates a table's definition into the columns and indexes that the store must keep.

use super::link::{index_starting_with, parent_index};
use crate::catalog::{Index, TableDef};
use crate::dialect::Rules;
use crate::store::{ColumnSpec, IndexSpec, PartSpec, TableSpec};

pub(super) fn spec_of(table: &TableDef) -> TableSpec {
    let parts = |index: &Index| -> Vec<PartSpec> {
        index
            .parts
            .iter()
            .map(|part| PartSpec { column: part.column, prefix: part.prefix, descending: part.descending })
            .collect()
    };
    let mut listed: Vec<_> = table.indexes.iter().filter(|index| index.stored_at > Some(0)).collect();
    listed.sort_by_key(|index| index.stored_at);
    let mut secondary: Vec<_> = listed
        .into_iter()
        .map(|index| IndexSpec { parts: parts(index), unique: index.is_unique() })
        .collect();
    let mut unlisted: Vec<_> = table.foreign_keys.iter().filter(|key| key.index > secondary.len()).collect();
    unlisted.sort_by_key(|key| key.index);
    secondary.extend(unlisted.into_iter().map(|key| IndexSpec {
        parts:
            key.columns.iter().map(|&column| PartSpec { column, prefix: None, descending: false }).collect(),
        unique: false,
    }));
    TableSpec {
        columns: table
            .columns
            .iter()
            .map(|column| ColumnSpec { ty: column.ty.clone(), nullable: column.nullable })
            .collect(),
        clustered: table.index_stored_at(0).map(parts),
        secondary,
    }
}

/// Renumbers the secondary indexes, which sets the order in which a write checks them. `places` has a sort
/// key for each of the table's indexes, and those with `None` come last: InnoDB puts a new index after the
/// old ones until it rebuilds the table.
pub(super) fn renumber_indexes(table: &mut TableDef, places: &[Option<usize>], rules: &Rules) {
    let indexes = table.indexes.iter_mut().zip(places);
    let mut secondary: Vec<_> = indexes.filter(|(index, _)| index.stored_at > Some(0)).collect();
    secondary.sort_by_key(|(_, place)| place.unwrap_or(usize::MAX));
    for ((index, _), number) in secondary.into_iter().zip(1..) {
        index.stored_at = Some(number);
    }
    let mut keys = std::mem::take(&mut table.foreign_keys);
    for key in &mut keys {
        key.index = index_starting_with(table, &key.columns).unwrap_or(key.index);
        if let Some(link) = key.link.as_mut().filter(|link| link.table == table.id) {
            link.index = parent_index(table, &link.columns, rules).unwrap_or(link.index);
        }
    }
    table.foreign_keys = keys;
}
