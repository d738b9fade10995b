//! The tables of information_schema, `mysql` and performance_schema, as row sources for the planner.
//!
//! None is stored. [`directory`](super::directory) lists them, each with the [`Source`] of its rows.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use foldhash::HashMap;

use super::directory::{self, TABLES};
use super::inventory::Inventory;
use super::listing::{ListedColumn, Listing};
use crate::catalog::{NameRole, Schema};
use crate::dialect::Rules;
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::value::Datum;

pub(crate) const SYSTEM_DATABASE: &str = "information_schema";

pub(super) struct Definition {
    pub database: &'static str,
    pub name: &'static str,
    pub systems: Systems,
    pub source: Source,
}

/// Given the default, empty inventory, it must still give its columns.
type Lister = fn(&Inventory, &Rules) -> Listing;

pub(super) enum Source {
    /// Rows about tables and views. The inventory holds only those that the query can want.
    Relations(Lister),
    /// Rows about anything else in the catalog. The inventory holds no relations.
    Catalog(Lister),
    /// The session gives the rows, when the query is planned. The columns are as [`Listing::declared`] reads them.
    Session(&'static str),
    /// Objects that can't exist here. The columns are declared likewise.
    Empty(&'static str),
}

pub(crate) fn is_system_database(name: &str) -> bool {
    name.eq_ignore_ascii_case(SYSTEM_DATABASE)
}

/// Whether a database that nobody has created holds system tables: `mysql` or performance_schema.
pub(crate) fn is_server_database(name: &str, rules: &Rules) -> bool {
    SystemTable::all(rules).any(|table| table.database() == name)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SystemTable(usize, usize);

impl SystemTable {
    fn all(rules: &Rules) -> impl Iterator<Item = Self> {
        let every = (0..TABLES.len()).flat_map(|list| (0..TABLES[list].len()).map(move |at| Self(list, at)));
        every.filter(|table| table.definition().systems.intersects(rules.exprs.functions))
    }

    /// In order of name.
    pub fn in_database(database: &str, rules: &Rules) -> Vec<Self> {
        let mut found: Vec<_> =
            Self::all(rules).filter(|table| table.database().eq_ignore_ascii_case(database)).collect();
        found.sort_unstable_by_key(|table| table.name());
        found
    }

    /// An unknown table in information_schema is an error. Elsewhere a table that the user has created wins.
    pub fn find(database: &str, name: &str, schema: &Schema, rules: &Rules) -> Result<Option<Self>> {
        if is_system_database(database) {
            let is_it =
                |table: &Self| table.name().eq_ignore_ascii_case(name) && table.database() == SYSTEM_DATABASE;
            return Self::all(rules).find(is_it).map(Some).ok_or_else(|| unknown_table(name, rules));
        }
        if !matches!(database, directory::MYSQL | directory::PERFORMANCE)
            || schema.find(database, name).is_some()
        {
            return Ok(None);
        }
        match Self::all(rules).find(|table| table.name() == name && table.database() == database) {
            None if directory::is_missing(database, name) && is_server_database(database, rules) => {
                Err(Error::unsupported(format_args!("{database}.{name}")))
            }
            None if schema.find_database(database).is_none() && is_server_database(database, rules) => {
                Err(rules.wording.no_such_table(Some(database), database, name))
            }
            found => Ok(found),
        }
    }

    fn definition(self) -> &'static Definition {
        &TABLES[self.0][self.1]
    }

    pub fn database(self) -> &'static str {
        self.definition().database
    }

    pub fn name(self) -> &'static str {
        self.definition().name
    }

    pub fn is_from_session(self) -> bool {
        matches!(self.definition().source, Source::Session(_))
    }

    pub fn columns(self, rules: &Rules) -> Arc<[ListedColumn]> {
        /// By dialect and table.
        type Known = HashMap<(&'static str, usize, usize), Arc<[ListedColumn]>>;
        static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let describe = || self.list(&Inventory::default(), rules).columns.into();
        known.entry((rules.name, self.0, self.1)).or_insert_with(describe).clone()
    }

    /// The position of the column that holds the database which a row is about.
    pub fn database_column(self, rules: &Rules) -> Option<usize> {
        let names = ["TABLE_SCHEMA", "CONSTRAINT_SCHEMA", "EVENT_OBJECT_SCHEMA", "SCHEMA_NAME"];
        names.into_iter().find_map(|name| self.find_column(name, rules))
    }

    /// The columns by which the catalog can find the tables that the rows are about, the most selective first.
    pub fn name_columns(self, rules: &Rules) -> Vec<(usize, NameRole)> {
        if !matches!(self.definition().source, Source::Relations(_)) {
            return Vec::new();
        }
        // The other tables of constraints also list keys, whose names are not indexed.
        let lists_no_keys = matches!(self.name(), "CHECK_CONSTRAINTS" | "REFERENTIAL_CONSTRAINTS");
        let names = [
            ("TABLE_NAME", NameRole::Table),
            ("EVENT_OBJECT_TABLE", NameRole::Table),
            ("REFERENCED_TABLE_NAME", NameRole::Parent),
        ];
        (names.into_iter().chain(lists_no_keys.then_some(("CONSTRAINT_NAME", NameRole::Constraint))))
            .filter_map(|(name, role)| Some((self.find_column(name, rules)?, role)))
            .collect()
    }

    pub fn find_column(self, name: &str, rules: &Rules) -> Option<usize> {
        self.columns(rules).iter().position(|column| column.name.eq_ignore_ascii_case(name))
    }

    /// Whether it also describes the tables of information_schema.
    pub fn lists_system_tables(self, rules: &Rules) -> bool {
        matches!(self.name(), "TABLES" | "COLUMNS") && !rules.show.postgres_catalog
    }

    pub fn is_about_relations(self) -> bool {
        matches!(self.definition().source, Source::Relations(_))
    }

    pub fn rows(self, inventory: &Inventory, rules: &Rules) -> Vec<Vec<Datum<'static>>> {
        self.list(inventory, rules).rows
    }

    fn list(self, inventory: &Inventory, rules: &Rules) -> Listing {
        match self.definition().source {
            Source::Relations(lister) | Source::Catalog(lister) => lister(inventory, rules),
            Source::Session(columns) | Source::Empty(columns) => Listing::declared(columns),
        }
    }
}

fn unknown_table(name: &str, rules: &Rules) -> Error {
    let upper = name.to_uppercase();
    if directory::is_missing(SYSTEM_DATABASE, &upper) {
        return Error::unsupported(format_args!("{SYSTEM_DATABASE}.{upper}"));
    }
    Error::new(Code::UNKNOWN_TABLE, format!("Unknown table '{name}' in {SYSTEM_DATABASE}"))
        .suggest(name, SystemTable::in_database(SYSTEM_DATABASE, rules).into_iter().map(SystemTable::name))
}
