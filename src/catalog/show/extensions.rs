//! The tables of information_schema that add to the standard ones: engine attributes, which nothing has here,
//! geometry columns, and the tables that views read.

use super::columns::columns_of;
use super::directory::information;
use super::inventory::{Entry, Inventory};
use super::listing::{Listing, ListingBuilder};
use super::system_table::Definition;
use super::system_table::Source::{Catalog, Relations};
use super::{constraints, tables};
use crate::catalog::Relation;
use crate::dialect::Rules;
use crate::dialect::exprs::Systems;
use crate::value::DataType;

pub(super) const TABLES: &[Definition] = &[
    information("COLUMNS_EXTENSIONS", Systems::MYSQL, Relations(columns)),
    information("SCHEMATA_EXTENSIONS", Systems::MYSQL, Catalog(schemata)),
    information("TABLES_EXTENSIONS", Systems::MYSQL, Relations(tables)),
    information("TABLE_CONSTRAINTS_EXTENSIONS", Systems::MYSQL, Relations(table_constraints)),
    information("VIEW_TABLE_USAGE", Systems::MYSQL, Catalog(view_table_usage)),
    information("ST_GEOMETRY_COLUMNS", Systems::MYSQL, Relations(st_geometry_columns)),
    information("GEOMETRY_COLUMNS", Systems::MARIADB, Relations(geometry_columns)),
];

const ATTRIBUTES: &str = "ENGINE_ATTRIBUTE SECONDARY_ENGINE_ATTRIBUTE";

fn schemata(all: &Inventory, rules: &Rules) -> Listing {
    let listing = tables::schemata(all, rules)
        .project(&[("CATALOG_NAME", "CATALOG_NAME"), ("SCHEMA_NAME", "SCHEMA_NAME")]);
    let options = ListingBuilder::new(&listing.rows, rules).add("OPTIONS", |_| "").finish();
    listing.beside(options)
}

fn tables(all: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&all.relations, rules).add_table_name(|entry| *entry).add_nulls(ATTRIBUTES).finish()
}

fn columns(all: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&columns_of(&all.relations), rules)
        .add_table_name(|at| at.entry)
        .add("COLUMN_NAME", |at| at.column.name.as_str())
        .add_nulls(ATTRIBUTES)
        .finish()
}

fn table_constraints(all: &Inventory, rules: &Rules) -> Listing {
    let names =
        ["CONSTRAINT_CATALOG", "CONSTRAINT_SCHEMA", "CONSTRAINT_NAME", "TABLE_NAME"].map(|name| (name, name));
    let listing = constraints::table_constraints(&all.relations, rules).project(&names);
    let attributes = ListingBuilder::new(&listing.rows, rules).add_nulls(ATTRIBUTES).finish();
    listing.beside(attributes)
}

fn view_table_usage(all: &Inventory, rules: &Rules) -> Listing {
    let views = all.context.into_iter().flat_map(|(catalog, env)| {
        catalog
            .schema
            .views()
            .filter(move |view| Entry { relation: Relation::View(view), catalog, env }.is_visible())
    });
    let mut uses: Vec<_> = views
        .flat_map(|view| view.reads.iter().map(move |table| (&view.database, &view.name, table)))
        .collect();
    uses.sort_unstable();
    uses.dedup();
    ListingBuilder::new(&uses, rules)
        .add("VIEW_CATALOG", |_| "def")
        .add_name("VIEW_SCHEMA", |used| used.0.as_str())
        .add_name("VIEW_NAME", |used| used.1.as_str())
        .add("TABLE_CATALOG", |_| "def")
        .add_name("TABLE_SCHEMA", |(.., table)| table.0.as_str())
        .add_name("TABLE_NAME", |(.., table)| table.1.as_str())
        .finish()
}

fn st_geometry_columns(all: &Inventory, rules: &Rules) -> Listing {
    let mut columns = columns_of(&all.relations);
    columns.retain(|at| matches!(at.column.ty, DataType::Geometry(_)));
    ListingBuilder::new(&columns, rules)
        .add_table_name(|at| at.entry)
        .add("COLUMN_NAME", |at| at.column.name.as_str())
        .add_nulls("SRS_NAME")
        .add("SRS_ID", |at| at.column.srid.map(u64::from))
        .add("GEOMETRY_TYPE_NAME", |at| at.column.ty.keyword(rules))
        .finish()
}

fn geometry_columns(all: &Inventory, rules: &Rules) -> Listing {
    let of_geometry = columns_of(&all.relations).into_iter().filter_map(|at| match at.column.ty {
        DataType::Geometry(kind) => Some((at, kind)),
        _ => None,
    });
    let columns: Vec<_> = of_geometry.collect();
    ListingBuilder::new(&columns, rules)
        .add("F_TABLE_CATALOG", |(at, _)| at.entry.catalog_name())
        .add("F_TABLE_SCHEMA", |(at, _)| at.entry.schema_name())
        .add("F_TABLE_NAME", |(at, _)| at.entry.name())
        .add("F_GEOMETRY_COLUMN", |_| "")
        .add("G_TABLE_CATALOG", |(at, _)| at.entry.catalog_name())
        .add("G_TABLE_SCHEMA", |(at, _)| at.entry.schema_name())
        .add("G_TABLE_NAME", |(at, _)| at.entry.name())
        .add("G_GEOMETRY_COLUMN", |(at, _)| at.column.name.as_str())
        .add("STORAGE_TYPE", |_| 1_i64)
        // The kinds are declared in the order of their numbers in well-known binary.
        .add("GEOMETRY_TYPE", |(_, kind)| *kind as i64)
        .add("COORD_DIMENSION", |_| 2_i64)
        .add("MAX_PPR", |_| 0_i64)
        .add("SRID", |(at, _)| i64::from(at.column.srid.unwrap_or(0)))
        .finish()
}
