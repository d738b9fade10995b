//! What each connection has of its own in a catalog that several share: its undo log and its temporary tables.
//!
//! The catalog works for one connection at a time, and the others' parts are set aside meanwhile. So the
//! code that reads and writes tables never asks whose they are.

use std::mem;

use foldhash::HashMap;

use super::{Catalog, Change, TableId, TemporaryTables};
use crate::store::{Mark, UndoLog};

#[derive(Default)]
pub(super) struct Connections {
    /// The connection that the catalog works for; `None` if it is not shared, or that one has been closed.
    current: Option<u64>,
    others: HashMap<u64, (UndoLog<Change>, TemporaryTables)>,
}

impl Catalog {
    /// Makes the catalog work for a connection, which may be new to it.
    #[inline]
    pub fn switch_to(&mut self, connection: u64) {
        let Connections { current, others } = &mut self.connections;
        if *current == Some(connection) {
            return;
        }
        let (log, temporary) = others.remove(&connection).unwrap_or_default();
        let set_aside = (self.store.replace_log(log), mem::replace(&mut self.schema.temporary, temporary));
        if let Some(previous) = current.replace(connection) {
            others.insert(previous, set_aside);
        }
    }

    /// Rolls back a connection's transaction, and drops its temporary tables.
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
        self.connections.current = None;
    }
}
