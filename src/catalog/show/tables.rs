//! The listings of databases, tables and views, and of the objects that we never hold.

use super::SYSTEM_DATABASE;
use super::inventory::{Entry, Inventory, standard_names};
use super::listing::{Listing, ListingBuilder, yes_no};
use super::text::{definer, view_query};
use crate::catalog::{Relation, TableDef, View};
use crate::dialect::Rules;
use crate::value::{Collation, DateTime, Datum};

pub(super) const SHOW_TABLE_STATUS: &[(&str, &str)] = &[
    ("Name", "TABLE_NAME"),
    ("Engine", "ENGINE"),
    ("Version", "VERSION"),
    ("Row_format", "ROW_FORMAT"),
    ("Rows", "TABLE_ROWS"),
    ("Avg_row_length", "AVG_ROW_LENGTH"),
    ("Data_length", "DATA_LENGTH"),
    ("Max_data_length", "MAX_DATA_LENGTH"),
    ("Index_length", "INDEX_LENGTH"),
    ("Data_free", "DATA_FREE"),
    ("Auto_increment", "AUTO_INCREMENT"),
    ("Create_time", "CREATE_TIME"),
    ("Update_time", "UPDATE_TIME"),
    ("Check_time", "CHECK_TIME"),
    ("Collation", "TABLE_COLLATION"),
    ("Checksum", "CHECKSUM"),
    ("Create_options", "CREATE_OPTIONS"),
    ("Comment", "TABLE_COMMENT"),
    ("Max_index_length", "MAX_INDEX_LENGTH"),
    ("Temporary", "TEMPORARY"),
];

pub(super) const SHOW_ENGINES: &[(&str, &str)] = &[
    ("Engine", "ENGINE"),
    ("Support", "SUPPORT"),
    ("Comment", "COMMENT"),
    ("Transactions", "TRANSACTIONS"),
    ("XA", "XA"),
    ("Savepoints", "SAVEPOINTS"),
];

pub(super) fn schemata(all: &Inventory, rules: &Rules) -> Listing {
    let mut schemas = Vec::new();
    if let Some((_, env)) = all.context.filter(|_| all.has_system_database) {
        let catalog = standard_names(env.database.as_deref().unwrap_or_default(), rules).0;
        schemas.push((catalog, SYSTEM_DATABASE, Collation::UTF8MB3_GENERAL_CI, ""));
    }
    for database in &all.databases {
        let (catalog, schema) = standard_names(&database.name, rules);
        schemas.push((catalog, schema, database.collation, &database.comment));
    }
    let mut builder = ListingBuilder::new(&schemas, rules);
    builder.add("CATALOG_NAME", |schema| schema.0).add_name("SCHEMA_NAME", |schema| schema.1);
    if rules.show.postgres_catalog {
        return builder.add_nulls("DEFAULT_CHARACTER_SET_NAME SQL_PATH").finish();
    }
    builder
        .add("DEFAULT_CHARACTER_SET_NAME", |schema| schema.2.charset().name())
        .add("DEFAULT_COLLATION_NAME", |schema| schema.2.name())
        .add_nulls("SQL_PATH");
    builder
        .add_optional("SCHEMA_COMMENT", |schema| schema.3)
        .add_optional("DEFAULT_ENCRYPTION", |_| "NO")
        .finish()
}

impl<'a, T> ListingBuilder<'a, T> {
    /// The three columns that most tables start with.
    pub(super) fn add_table_name(&mut self, entry: impl Fn(&'a T) -> Entry<'a>) -> &mut Self {
        self.add("TABLE_CATALOG", |item| entry(item).catalog_name())
            .add_name("TABLE_SCHEMA", |item| entry(item).schema_name())
            .add_name("TABLE_NAME", |item| entry(item).name())
    }
}

pub(super) fn table_type(entry: &Entry) -> &'static str {
    if entry.table().is_some() { "BASE TABLE" } else { "VIEW" }
}

pub(super) fn tables(entries: &[Entry], rules: &Rules) -> Listing {
    let mut builder = ListingBuilder::new(entries, rules);
    builder.add_table_name(|entry| *entry).add("TABLE_TYPE", table_type);
    if rules.show.postgres_catalog {
        builder.add("IS_INSERTABLE_INTO", |entry| yes_no(entry.table().is_some()));
        return builder.add("VERSION", |_| 1_i64).finish();
    }
    let zero = |entry: &Entry| entry.table().map(|_| 0_u64);
    builder
        .add("ENGINE", |entry| entry.table().map(|table| table.options.engine))
        .add("VERSION", |entry| entry.table().map(|_| 10_u64))
        .add("ROW_FORMAT", |entry| entry.table().map(row_format))
        .add("TABLE_ROWS", |entry| entry.stored().map(|stored| stored.len() as u64))
        .add("AVG_ROW_LENGTH", |entry| {
            entry.stored().map(|stored| stored.memory().checked_div(stored.len()).unwrap_or(0) as u64)
        })
        .add("DATA_LENGTH", |entry| entry.stored().map(|stored| stored.memory() as u64))
        .add("MAX_DATA_LENGTH", zero)
        .add("INDEX_LENGTH", zero)
        .add("DATA_FREE", zero)
        .add("AUTO_INCREMENT", |entry| {
            entry.table()?.auto_increment_column().and(Some(entry.stored()?.auto_increment()))
        })
        .add("CREATE_TIME", |_| None::<DateTime>)
        .add("UPDATE_TIME", |_| None::<DateTime>)
        .add("CHECK_TIME", |_| None::<DateTime>)
        .add("TABLE_COLLATION", |entry| entry.table().map(|table| table.options.collation.name()))
        .add("CHECKSUM", |_| None::<u64>)
        .add("CREATE_OPTIONS", |entry| entry.table().map(create_options))
        .add("TABLE_COMMENT", |entry| entry.table().map_or("VIEW", |table| &table.options.comment));
    builder
        .add_optional("MAX_INDEX_LENGTH", zero)
        .add_optional("TEMPORARY", |entry| entry.table().map(|_| "N"));
    builder.finish()
}

pub(super) fn with_system_tables(all: &Inventory, rules: &Rules) -> Listing {
    let mut listing = tables(&all.relations, rules);
    for table in &all.system_tables {
        listing.push_named(&[
            ("TABLE_CATALOG", Datum::text("def")),
            ("TABLE_SCHEMA", Datum::text(table.database())),
            ("TABLE_NAME", Datum::text(table.name())),
            ("TABLE_TYPE", Datum::text("SYSTEM VIEW")),
        ]);
    }
    listing
}

pub(super) fn row_format(table: &TableDef) -> &'static str {
    let written = table.options.hint("ROW_FORMAT");
    let is_written = |format: &&str| written.is_some_and(|value| value.eq_ignore_ascii_case(format));
    ["Compact", "Compressed", "Redundant", "Fixed"].into_iter().find(is_written).unwrap_or("Dynamic")
}

fn create_options(table: &TableDef) -> String {
    let hints = table.options.hints.iter().map(|(name, value)| format!("{}={value}", name.to_lowercase()));
    hints.chain(table.partitioning.as_ref().map(|_| "partitioned".to_owned())).collect::<Vec<_>>().join(" ")
}

pub(super) fn views(entries: &[Entry], rules: &Rules) -> Listing {
    let views: Vec<(Entry, &View)> = (entries.iter())
        .filter_map(|entry| match entry.relation {
            Relation::View(view) => Some((*entry, view)),
            Relation::Table(_) => None,
        })
        .collect();
    let mut builder = ListingBuilder::new(&views, rules);
    builder.add_table_name(|(entry, _)| *entry).add("VIEW_DEFINITION", |(_, view)| view_query(view, rules));
    if rules.show.postgres_catalog {
        builder.add_nulls("CHECK_OPTION").add("IS_UPDATABLE", |_| "NO").add("IS_INSERTABLE_INTO", |_| "NO");
        for heading in ["IS_TRIGGER_UPDATABLE", "IS_TRIGGER_DELETABLE", "IS_TRIGGER_INSERTABLE_INTO"] {
            builder.add(heading, |_| "NO");
        }
        return builder.finish();
    }
    builder
        .add("CHECK_OPTION", |(_, view)| view.definition.check_option.unwrap_or("NONE"))
        .add("IS_UPDATABLE", |(_, view)| if view.updatable { "YES" } else { "NO" })
        .add("DEFINER", |(_, view)| <[&str; 2]>::from(definer(view)).join("@"))
        .add("SECURITY_TYPE", |(_, view)| view.definition.security.unwrap_or("DEFINER"))
        .add("CHARACTER_SET_CLIENT", |_| "utf8mb4")
        .add("COLLATION_CONNECTION", |_| Collation::default_for(rules).name());
    builder.add_optional("ALGORITHM", |(_, view)| view.definition.algorithm.unwrap_or("UNDEFINED"));
    builder.finish()
}

pub(super) fn engines(rules: &Rules) -> Listing {
    let is_innodb = |engine: &&str| *engine == "InnoDB";
    ListingBuilder::new(rules.schema.engines, rules)
        .add("ENGINE", |engine| *engine)
        .add("SUPPORT", |engine| if is_innodb(engine) { "DEFAULT" } else { "YES" })
        .add(
            "COMMENT",
            |engine| if is_innodb(engine) { "Supports transactions and foreign keys" } else { "" },
        )
        .add("TRANSACTIONS", |engine| yes_no(is_innodb(engine)))
        .add("XA", |_| "NO")
        .add("SAVEPOINTS", |engine| yes_no(is_innodb(engine)))
        .finish()
}
