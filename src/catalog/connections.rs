//! What each connection has of its own in a catalog that several share: its transaction and its temporary tables.
//!
//! The catalog works for one connection at a time, and the others' parts are set aside meanwhile. So the
//! code that reads and writes tables never asks whose they are.

use std::mem;

use foldhash::HashMap;

use super::{Catalog, Change, TableId, TemporaryTables};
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
        let tables: Vec<TableId> =
            self.schema.temporary.values().flat_map(|tables| tables.values().copied()).collect();
        for id in tables {
            let storage = self.schema.table(id).storage;
            self.change(Change::Table { id, definition: None });
            self.store.drop_table(storage);
        }
        self.commit();
        self.schema.temporary.clear();
        self.store.close_connection();
    }
}
