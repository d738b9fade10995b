//! The objects that a listing is about.

use super::SystemTable;
use crate::catalog::accounts::Rights;
use crate::catalog::{Catalog, DatabaseDef, Relation, TableDef};
use crate::dialect::Rules;
use crate::expr::Env;
use crate::store;

/// The one schema of each CockroachDB database.
pub(super) const POSTGRES_SCHEMA: &str = "public";

/// The default one is empty, which is enough to learn a listing's columns.
#[derive(Default)]
pub(crate) struct Inventory<'a> {
    pub context: Option<(&'a Catalog, &'a Env)>,
    pub databases: Vec<&'a DatabaseDef>,
    /// Whether information_schema itself is among the databases.
    pub has_system_database: bool,
    pub relations: Vec<Entry<'a>>,
    /// The tables of information_schema, for the listings that include them.
    pub system_tables: Vec<SystemTable>,
}

impl<'a> Inventory<'a> {
    /// What information_schema shows: all databases, or in PostgreSQL's manner only the current one.
    pub fn visible_databases(catalog: &'a Catalog, env: &Env) -> Vec<&'a DatabaseDef> {
        let shows_all = !env.rules().show.postgres_catalog;
        let is_visible = |database: &&DatabaseDef| shows_all || env.database.as_ref() == Some(&database.name);
        let rights = Rights::new(&catalog.schema, env);
        catalog
            .schema
            .databases()
            .filter(is_visible)
            .filter(|database| rights.lists_database(&database.name))
            .collect()
    }
}

/// A table or a view.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub relation: Relation<'a>,
    pub catalog: &'a Catalog,
    pub env: &'a Env,
}

impl<'a> Entry<'a> {
    pub fn rules(self) -> &'static Rules {
        self.env.rules()
    }

    /// Whether the session's account has any privilege on it.
    pub fn is_visible(&self) -> bool {
        Rights::new(&self.catalog.schema, self.env).sees_table(self.database(), self.name())
    }

    pub fn name(self) -> &'a str {
        self.relation.name()
    }

    pub fn database(self) -> &'a str {
        match self.relation {
            Relation::Table(table) => &table.database,
            Relation::View(view) => &view.database,
        }
    }

    pub fn catalog_name(self) -> &'a str {
        standard_names(self.database(), self.rules()).0
    }

    pub fn schema_name(self) -> &'a str {
        standard_names(self.database(), self.rules()).1
    }

    pub fn table(self) -> Option<&'a TableDef> {
        match self.relation {
            Relation::Table(table) => Some(table),
            Relation::View(_) => None,
        }
    }

    pub fn stored(self) -> Option<&'a store::Table> {
        self.table().map(|table| self.catalog.store.table(table.storage))
    }
}

/// A database as the standard's catalog and schema.
pub(crate) fn standard_names<'a>(database: &'a str, rules: &Rules) -> (&'a str, &'a str) {
    match rules.show.postgres_catalog {
        true => (database, POSTGRES_SCHEMA),
        false => ("def", database),
    }
}
