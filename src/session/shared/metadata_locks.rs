//! The table locks that DDL and LOCK TABLES take. Those of other statements are taken where they use a table.

use crate::catalog::{Relation, TableDef};
use crate::error::Result;
use crate::session::Session;
use crate::store::{StoreId, TableMode, Until};
use crate::syntax::ast::{Ddl, Statement, TableName};

impl Session {
    /// For a statement that could not be planned. A server locks the tables before it looks at their columns, so
    /// the statement waits for DDL that is queued, which may make it valid.
    #[cold]
    pub(in crate::session) fn lock_named_tables(&self, statement: &Statement) -> Result<()> {
        let mut tables = statement.tables().into_iter().filter_map(|used| self.base_table(used.name).ok());
        tables.try_for_each(|table| self.engine.catalog.store.use_table(table.storage, TableMode::Read))
    }

    /// Waits until nobody else uses the tables that DDL changes. As on the server they are locked in order of
    /// name, so that two such statements can't deadlock.
    pub(in crate::session) fn lock_for_definition(&self, ddl: &Ddl, changed: &[&TableName]) -> Result<()> {
        let (schema, store) = (&self.engine.catalog.schema, &self.engine.catalog.store);
        if !store.is_isolating() {
            return Ok(());
        }
        store.check_global_read_lock()?;
        let mut tables: Vec<&TableDef> = match ddl {
            Ddl::DropDatabase { name, .. } | Ddl::CreateDatabase { name, or_replace: true, .. } => {
                let relations = schema.find_database(name).map(|database| schema.relations(database));
                relations.into_iter().flatten().filter_map(as_table).collect()
            }
            // If the table exists, it is left alone.
            Ddl::CreateTable(table) if !table.or_replace => Vec::new(),
            _ => changed.iter().filter_map(|name| self.base_table(name).ok()).collect(),
        };
        tables.sort_by_key(|table| (&table.database, &table.name));
        tables.iter().try_for_each(|table| store.lock_for_statement(table.storage, TableMode::Exclusive))
    }

    /// Makes these the tables that the session has locked until UNLOCK TABLES. Each is given by its database and
    /// name, and says whether it is locked for writing.
    pub(in crate::session) fn hold_table_locks(&mut self, mut names: Vec<(&str, &str, bool)>) -> Result<()> {
        if self.sharing.is_none() {
            return Ok(());
        }
        let (schema, store) = (&self.engine.catalog.schema, &mut self.engine.catalog.store);
        names.sort_by_key(|&(database, name, writes)| (database, name, !writes));
        let locks: Vec<(StoreId, TableMode)> = (names.into_iter())
            .filter_map(|(database, name, writes)| {
                let table =
                    schema.find(database, name).and_then(as_table).filter(|table| !table.temporary)?;
                Some((table.storage, if writes { TableMode::Exclusive } else { TableMode::ReadOnly }))
            })
            .collect();
        // At first they are the statement's, so that none is left if it has to give up.
        for until in [Until::StatementEnds, Until::Unlocked] {
            locks.iter().try_for_each(|&(table, mode)| store.lock_table(table, mode, until))?;
        }
        Ok(())
    }
}

fn as_table(relation: Relation<'_>) -> Option<&TableDef> {
    match relation {
        Relation::Table(table) => Some(table),
        Relation::View(_) => None,
    }
}
