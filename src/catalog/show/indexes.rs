//! The listings of index columns: information_schema.STATISTICS and SHOW INDEX.

use super::create_postgres::direction;
use super::inventory::Entry;
use super::listing::{Listing, ListingBuilder, yes_no};
use super::text::{dictionary_text, expression};
use crate::catalog::{Column, Index, IndexKind, KeyPart, TableDef};
use crate::dialect::Rules;
use crate::value::DataType;

pub(super) const SHOW_INDEX: &[(&str, &str)] = &[
    ("Table", "TABLE_NAME"),
    ("Non_unique", "NON_UNIQUE"),
    ("Key_name", "INDEX_NAME"),
    ("Seq_in_index", "SEQ_IN_INDEX"),
    ("Column_name", "COLUMN_NAME"),
    ("Collation", "COLLATION"),
    ("Cardinality", "CARDINALITY"),
    ("Sub_part", "SUB_PART"),
    ("Packed", "PACKED"),
    ("Null", "NULLABLE"),
    ("Index_type", "INDEX_TYPE"),
    ("Comment", "COMMENT"),
    ("Index_comment", "INDEX_COMMENT"),
    ("Visible", "IS_VISIBLE"),
    ("Expression", "EXPRESSION"),
    ("Ignored", "IGNORED"),
];

/// The length that servers show for the column of a SPATIAL key.
const SPATIAL_PART_LENGTH: i64 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Key,
    /// In CockroachDB's STORING clause.
    Stored,
    /// A column of the primary key, which CockroachDB lists in every index.
    Implicit,
}

struct PartAt<'a> {
    entry: Entry<'a>,
    index: &'a Index,
    /// From 1.
    sequence: i64,
    part: KeyPart,
    role: Role,
    column: &'a Column,
}

fn parts_of<'a>(entries: &[Entry<'a>]) -> Vec<PartAt<'a>> {
    let mut all = Vec::new();
    for (entry, table) in entries.iter().filter_map(|&entry| Some((entry, entry.table()?))) {
        for index in &table.indexes {
            all.extend((1..).zip(listed_parts(table, index, entry.rules())).map(
                |(sequence, (part, role))| PartAt {
                    entry,
                    index,
                    sequence,
                    part,
                    role,
                    column: &table.columns[part.column],
                },
            ));
        }
    }
    all
}

fn listed_parts(table: &TableDef, index: &Index, rules: &Rules) -> Vec<(KeyPart, Role)> {
    let mut parts: Vec<_> = index.parts.iter().map(|&part| (part, Role::Key)).collect();
    let whole = |column| KeyPart { column, prefix: None, descending: false };
    parts.extend(index.storing.iter().map(|&column| (whole(column), Role::Stored)));
    if let Some(key) = table.primary_key().filter(|_| rules.show.postgres_catalog) {
        let absent = key.columns().filter(|&column| !index.columns().any(|own| own == column));
        parts.extend(absent.map(|column| (whole(column), Role::Implicit)));
    }
    parts
}

pub(super) fn statistics(entries: &[Entry], rules: &Rules) -> Listing {
    let parts = parts_of(entries);
    let mut builder = ListingBuilder::new(&parts, rules);
    builder.add_table_name(|at| at.entry);
    match rules.show.postgres_catalog {
        true => builder.add("NON_UNIQUE", |at| yes_no(!at.index.is_unique())),
        false => builder.add("NON_UNIQUE", |at| i64::from(!at.index.is_unique())),
    };
    builder
        .add_name("INDEX_SCHEMA", |at| at.entry.schema_name())
        .add("INDEX_NAME", |at| at.index.name.as_str())
        .add("SEQ_IN_INDEX", |at| at.sequence)
        .add("COLUMN_NAME", |at| (!at.column.functional).then_some(at.column.name.as_str()));
    if rules.show.postgres_catalog {
        return builder
            .add_nulls("COLLATION CARDINALITY")
            .add("DIRECTION", PartAt::direction)
            .add("STORING", |at| yes_no(at.role == Role::Stored))
            .add("IMPLICIT", |at| yes_no(at.role == Role::Implicit))
            .finish();
    }
    builder
        .add("COLLATION", |at| {
            (at.index.kind != IndexKind::Fulltext).then_some(if at.part.descending { "D" } else { "A" })
        })
        .add("CARDINALITY", PartAt::cardinality)
        .add("SUB_PART", |at| match at.index.kind {
            IndexKind::Spatial => Some(SPATIAL_PART_LENGTH),
            _ => at.part.prefix.map(i64::from),
        })
        .add_nulls("PACKED")
        .add("NULLABLE", |at| if at.column.nullable { "YES" } else { "" })
        .add("INDEX_TYPE", PartAt::index_type)
        .add("COMMENT", |_| "")
        .add("INDEX_COMMENT", |at| at.index.comment.as_str());
    builder
        .add_optional("IGNORED", |at| yes_no(!at.index.visible))
        .add_optional("IS_VISIBLE", |at| yes_no(at.index.visible))
        .add_optional("EXPRESSION", PartAt::expression)
        .finish()
}

pub(super) fn show_index(entry: Entry) -> Listing {
    let rules = entry.rules();
    if !rules.show.postgres_catalog {
        return statistics(&[entry], rules).project(SHOW_INDEX);
    }
    ListingBuilder::new(&parts_of(&[entry]), rules)
        .add("table_name", |at| at.entry.name())
        .add("index_name", |at| at.index.name.as_str())
        .add("non_unique", |at| !at.index.is_unique())
        .add("seq_in_index", |at| at.sequence)
        .add("column_name", |at| at.column.name.as_str())
        .add("direction", PartAt::direction)
        .add("storing", |at| at.role == Role::Stored)
        .add("implicit", |at| at.role == Role::Implicit)
        .finish()
}

impl PartAt<'_> {
    fn direction(&self) -> &'static str {
        if self.role == Role::Stored { "N/A" } else { direction(self.part.descending) }
    }

    /// An estimate on any server; ours is the number of rows.
    fn cardinality(&self) -> Option<i64> {
        self.entry.stored().filter(|_| self.index_type() == "BTREE").map(|stored| stored.len() as i64)
    }

    fn index_type(&self) -> &'static str {
        let is_whole_text = matches!(self.column.ty, DataType::Text { .. }) && self.part.prefix.is_none();
        match self.index.kind {
            IndexKind::Fulltext => "FULLTEXT",
            IndexKind::Spatial => "SPATIAL",
            IndexKind::Unique if is_whole_text => "HASH",
            _ => "BTREE",
        }
    }

    fn expression(&self) -> Option<String> {
        let generated = self.column.generated.as_ref().filter(|_| self.column.functional)?;
        Some(dictionary_text(expression(&generated.expr, self.entry.rules()), self.entry.rules()))
    }
}
