//! What each connection has of its own in a catalog that several share: its transaction and its temporary tables.
//!
//! The catalog works for one connection at a time, and the others' parts are set aside meanwhile. So the
//! code that reads and writes tables never asks whose they are.

use std::mem;

use foldhash::HashMap;

use super::{Catalog, Change, TableId, TemporaryTables};
use crate::error::{Error, Result};
use crate::store::Mark;

/// The temporary tables of the connections that the catalog is not working for, if they have any.
pub(super) type Connections = HashMap<u64, TemporaryTables>;

impl Catalog {
    /// Makes the catalog work for a connection, which may be new to it.
    #[inline]
    pub fn switch_to(&mut self, connection: u64) {
        let previous = self.store.actor().connection;
        if previous == connection {
            return;
        }
        self.store.switch_to(connection);
        if !self.schema.temporary.is_empty() {
            self.connections.insert(previous, mem::take(&mut self.schema.temporary));
        }
        if let Some(temporary) = self.connections.remove(&connection) {
            self.schema.temporary = temporary;
        }
    }

    /// Rolls back a connection's transaction, frees its locks, and drops its temporary tables.
    pub fn close_connection(&mut self, connection: u64) {
        self.switch_to(connection);
        self.rollback_to(Mark::default());
        let tables = self.schema.temporary.values().flat_map(|tables| tables.values().copied()).collect();
        self.drop_temporary_tables(tables);
        self.store.close_connection();
    }

    /// Another catalog with what is committed in this one, and no connection's temporary tables.
    pub fn committed_copy(&mut self) -> Result<Self> {
        if self.uncommitted_changes != 0 {
            return Err(Error::unsupported("a copy of a database whose schema has uncommitted changes"));
        }
        let (schema, store) = (self.schema.clone(), self.store.committed_copy());
        let mut copy = Self { schema, store, connections: Connections::default(), uncommitted_changes: 0 };
        copy.drop_temporary_tables(
            self.schema.tables().filter(|table| table.temporary).map(|table| table.id).collect(),
        );
        Ok(copy)
    }

    fn drop_temporary_tables(&mut self, tables: Vec<TableId>) {
        for id in tables {
            let storage = self.schema.table(id).storage;
            self.change(Change::Table { id, definition: None });
            self.store.drop_table(storage);
        }
        self.commit();
        self.schema.temporary.clear();
    }
}
