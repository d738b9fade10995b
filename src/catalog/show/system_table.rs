//! The tables of information_schema, as row sources for the planner.

use foldhash::HashSet;

use super::inventory::Inventory;
use super::listing::{ListedColumn, Listing};
use super::{charsets, columns, constraints, indexes, partitions, tables};
use crate::catalog::Catalog;
use crate::dialect::Rules;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::value::Datum;

pub(crate) const SYSTEM_DATABASE: &str = "information_schema";

/// Tables that every server has and we lack; any other name is unknown to the server too.
const MISSING: &str = "COLLATION_CHARACTER_SET_APPLICABILITY COLUMN_PRIVILEGES COLUMN_STATISTICS EVENTS FILES \
    KEYWORDS PARAMETERS PLUGINS PROCESSLIST SCHEMA_PRIVILEGES SEQUENCES TABLE_PRIVILEGES USER_PRIVILEGES";

type Lister = fn(&Inventory, &Rules) -> Listing;

/// In order of name, each with whether CockroachDB has it.
const TABLES: [(&str, Lister, bool); 15] = [
    ("CHARACTER_SETS", |_, rules| charsets::character_sets(rules), false),
    ("CHECK_CONSTRAINTS", |all, rules| constraints::checks(&all.relations, rules), true),
    ("COLLATIONS", |_, rules| charsets::collations(rules), false),
    ("COLUMNS", |all, rules| columns::columns(&all.relations, rules), true),
    ("ENGINES", |_, rules| tables::engines(rules), false),
    ("KEY_COLUMN_USAGE", |all, rules| constraints::key_column_usage(&all.relations, rules), true),
    ("PARTITIONS", |all, rules| partitions::partitions(&all.relations, rules), false),
    ("REFERENTIAL_CONSTRAINTS", |all, rules| constraints::referential(&all.relations, rules), true),
    ("ROUTINES", |_, rules| tables::routines(rules), true),
    ("SCHEMATA", |all, rules| tables::schemata(&all.databases, rules), true),
    ("STATISTICS", |all, rules| indexes::statistics(&all.relations, rules), true),
    ("TABLES", |all, rules| tables::tables(&all.relations, rules), true),
    ("TABLE_CONSTRAINTS", |all, rules| constraints::table_constraints(&all.relations, rules), true),
    ("TRIGGERS", |_, rules| tables::triggers(rules), false),
    ("VIEWS", |all, rules| tables::views(&all.relations, rules), true),
];

pub(crate) fn is_system_database(name: &str) -> bool {
    name.eq_ignore_ascii_case(SYSTEM_DATABASE)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SystemTable(usize);

impl SystemTable {
    pub(super) fn all(rules: &Rules) -> impl Iterator<Item = Self> {
        let has_all = !rules.show.postgres_catalog;
        (0..TABLES.len()).filter(move |&at| has_all || TABLES[at].2).map(Self)
    }

    /// `None` for any other database than information_schema; an unknown table in it is an error.
    pub fn find(database: &str, name: &str, rules: &Rules) -> Result<Option<Self>> {
        if !is_system_database(database) {
            return Ok(None);
        }
        let found = Self::all(rules).find(|table| table.name().eq_ignore_ascii_case(name));
        found.map(Some).ok_or_else(|| unknown_table(name, rules))
    }

    pub fn name(self) -> &'static str {
        TABLES[self.0].0
    }

    pub fn columns(self, rules: &Rules) -> Vec<ListedColumn> {
        TABLES[self.0].1(&Inventory::default(), rules).columns
    }

    pub fn find_column(self, name: &str, rules: &Rules) -> Option<usize> {
        self.columns(rules).iter().position(|column| column.name.eq_ignore_ascii_case(name))
    }

    /// With `names`, only the rows about the tables and views of those names.
    pub fn rows(
        self,
        catalog: &Catalog,
        env: &Env,
        names: Option<&HashSet<&str>>,
    ) -> Vec<Vec<Datum<'static>>> {
        let mut inventory = Inventory::visible(catalog, env);
        inventory.relations.retain(|entry| names.is_none_or(|names| names.contains(entry.name())));
        TABLES[self.0].1(&inventory, env.rules()).rows
    }
}

fn unknown_table(name: &str, rules: &Rules) -> Error {
    let upper = name.to_uppercase();
    if MISSING.split_whitespace().any(|missing| missing == upper) || upper.starts_with("INNODB_") {
        return Error::unsupported(format_args!("{SYSTEM_DATABASE}.{upper}"));
    }
    Error::new(Code::UNKNOWN_TABLE, format!("Unknown table '{name}' in {SYSTEM_DATABASE}"))
        .suggest(name, SystemTable::all(rules).map(SystemTable::name))
}
