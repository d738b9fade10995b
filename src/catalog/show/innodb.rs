//! InnoDB's own dictionary, as the INNODB_ tables of information_schema show it. It names a table `database/table`.

use super::directory::{information, mysql};
use super::inventory::{Entry, Inventory};
use super::listing::{Listing, ListingBuilder};
use super::system_table::Definition;
use super::system_table::Source::Relations;
use super::tables::row_format;
use crate::catalog::{ForeignKey, Index, IndexKind, ReferentialAction, TableDef};
use crate::dialect::exprs::Systems;
use crate::dialect::{Quirk, Rules};
use crate::value::DateTime;

pub(super) const TABLES: &[Definition] = &[
    information("INNODB_TABLES", Systems::MYSQL, Relations(tables)),
    information("INNODB_INDEXES", Systems::MYSQL, Relations(indexes)),
    information("INNODB_FIELDS", Systems::MYSQL, Relations(fields)),
    information("INNODB_FOREIGN", Systems::MYSQL, Relations(foreign_keys)),
    information("INNODB_FOREIGN_COLS", Systems::MYSQL, Relations(foreign_key_columns)),
    information("INNODB_SYS_TABLES", Systems::MARIADB, Relations(tables)),
    information("INNODB_SYS_INDEXES", Systems::MARIADB, Relations(indexes)),
    information("INNODB_SYS_FIELDS", Systems::MARIADB, Relations(fields)),
    information("INNODB_SYS_FOREIGN", Systems::MARIADB, Relations(foreign_keys)),
    information("INNODB_SYS_FOREIGN_COLS", Systems::MARIADB, Relations(foreign_key_columns)),
    mysql("innodb_table_stats", Systems::MYSQL_FAMILY, Relations(table_statistics)),
];

/// A row's id, its transaction's id and its undo pointer.
const HIDDEN_COLUMNS: usize = 3;
const PAGE_SIZE: usize = 16_384;
/// More than a table can have indexes, so that an index's id can be made of its table's id and its position.
const INDEX_IDS_PER_TABLE: u64 = 100;

fn innodb_tables<'a>(all: &Inventory<'a>) -> Vec<(Entry<'a>, &'a TableDef)> {
    let tables = all.relations.iter().filter_map(|&entry| Some((entry, entry.table()?)));
    tables.filter(|(_, table)| table.options.engine == "InnoDB").collect()
}

/// Each with its id, which is its place in the list.
fn numbered_tables<'a>(all: &Inventory<'a>) -> Vec<(u64, &'a TableDef)> {
    (1..).zip(innodb_tables(all)).map(|(id, (_, table))| (id, table)).collect()
}

fn tables(all: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&numbered_tables(all), rules)
        .add("TABLE_ID", |(id, _)| *id)
        .add("NAME", |(_, table)| format!("{}/{}", table.database, table.name))
        .add_nulls("FLAG")
        .add("N_COLS", |(_, table)| {
            (table.columns.iter().filter(|column| !column.is_virtual()).count() + HIDDEN_COLUMNS) as u64
        })
        .add_nulls("SPACE")
        .add("ROW_FORMAT", |(_, table)| row_format(table))
        .add_nulls("ZIP_PAGE_SIZE")
        .add("SPACE_TYPE", |_| "Single")
        .finish()
}

fn table_statistics(all: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&innodb_tables(all), rules)
        .add_exact("database_name", |(_, table)| table.database.as_str())
        .add_exact("table_name", |(_, table)| table.name.as_str())
        .add("last_update", |_| None::<DateTime>)
        .add("n_rows", |(entry, _)| entry.stored().map(|stored| stored.len() as u64))
        .add("clustered_index_size", |(entry, _)| {
            entry.stored().map(|stored| stored.memory().div_ceil(PAGE_SIZE) as u64)
        })
        .add("sum_of_other_index_sizes", |_| 0_u64)
        .finish()
}

/// Each with its id. `None` is the index on the row id, which a table has if no key of its own orders its rows.
fn indexes_of<'a>(all: &Inventory<'a>) -> Vec<(u64, &'a TableDef, Option<&'a Index>)> {
    let of_table = |(table_id, table): (u64, &'a TableDef)| {
        let on_row_id = table.index_stored_at(0).is_none().then_some(None);
        let indexes = on_row_id.into_iter().chain(table.indexes.iter().map(Some));
        (table_id * INDEX_IDS_PER_TABLE..).zip(indexes).map(move |(id, index)| (id, table, index))
    };
    numbered_tables(all).into_iter().flat_map(of_table).collect()
}

fn indexes(all: &Inventory, rules: &Rules) -> Listing {
    let type_bits = |table: &TableDef, index: &Index| {
        let bits = [
            (index.stored_at == Some(0), 1),
            (index.is_unique(), 2),
            (index.kind == IndexKind::Fulltext, 32),
            (index.kind == IndexKind::Spatial, 64),
            (index.columns().any(|column| table.columns[column].is_virtual()), 128),
        ];
        bits.iter().filter(|bit| bit.0).map(|bit| bit.1).sum::<i64>()
    };
    ListingBuilder::new(&indexes_of(all), rules)
        .add("INDEX_ID", |(id, ..)| *id)
        .add("NAME", |(.., index)| index.map_or("GEN_CLUST_INDEX", |index| &index.name))
        .add("TABLE_ID", |(id, ..)| id / INDEX_IDS_PER_TABLE)
        .add("TYPE", |(_, table, index)| index.map_or(1, |index| type_bits(table, index)))
        .add_nulls("N_FIELDS PAGE_NO SPACE MERGE_THRESHOLD")
        .finish()
}

fn fields(all: &Inventory, rules: &Rules) -> Listing {
    let mut parts = Vec::new();
    for (id, table, index) in indexes_of(all) {
        let columns = index.into_iter().flat_map(Index::columns);
        parts
            .extend((0_u64..).zip(columns).map(|(at, column)| (id, table.columns[column].name.as_str(), at)));
    }
    ListingBuilder::new(&parts, rules)
        .add("INDEX_ID", |part| part.0)
        .add("NAME", |part| part.1)
        .add("POS", |part| part.2)
        .finish()
}

fn foreign_keys_of<'a>(all: &Inventory<'a>) -> Vec<(&'a TableDef, &'a ForeignKey)> {
    let of_table = |(_, table): (Entry, &'a TableDef)| table.foreign_keys.iter().map(move |key| (table, key));
    innodb_tables(all).into_iter().flat_map(of_table).collect()
}

fn foreign_keys(all: &Inventory, rules: &Rules) -> Listing {
    // The bits for ON DELETE; those for ON UPDATE follow in the same order.
    let bit = |action, [cascade, set_null, no_action]: [u64; 3]| match action {
        ReferentialAction::Cascade => cascade,
        ReferentialAction::SetNull => set_null,
        ReferentialAction::NoAction => no_action,
        _ => 0,
    };
    ListingBuilder::new(&foreign_keys_of(all), rules)
        .add("ID", |(table, key)| format!("{}/{}", table.database, key.name))
        .add("FOR_NAME", |(table, _)| format!("{}/{}", table.database, table.name))
        .add("REF_NAME", |(_, key)| format!("{}/{}", key.parent_database, key.parent_table))
        .add("N_COLS", |(_, key)| key.columns.len() as u64)
        .add("TYPE", |(_, key)| bit(key.on_delete, [1, 2, 16]) | bit(key.on_update, [4, 8, 32]))
        .finish()
}

fn foreign_key_columns(all: &Inventory, rules: &Rules) -> Listing {
    let keys = foreign_keys_of(all).into_iter();
    let parts: Vec<_> =
        keys.flat_map(|(table, key)| (0..key.columns.len()).map(move |at| (table, key, at))).collect();
    let first = u64::from(!rules.has(Quirk::INNODB_COUNTS_KEY_PARTS_FROM_ZERO));
    ListingBuilder::new(&parts, rules)
        .add("ID", |(table, key, _)| format!("{}/{}", table.database, key.name))
        .add("FOR_COL_NAME", |(table, key, at)| table.columns[key.columns[*at]].name.as_str())
        .add("REF_COL_NAME", |(_, key, at)| key.parent_columns[*at].as_str())
        .add("POS", |(.., at)| *at as u64 + first)
        .finish()
}
