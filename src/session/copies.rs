//! A whole database's copy, for a program.

use std::sync::Mutex;

use super::engine::{Engine, Globals, lock};
use super::{Database, Session};
use crate::error::Result;

impl Session {
    /// An independent [`Database`] with all that is committed in this one: schemas, rows, stored programs, accounts,
    /// global variables and registered functions, but no temporary tables.
    ///
    /// The two share each table's memory until one of them writes to it, so the time doesn't depend on the rows.
    /// It fails only under `cockroach`, in a transaction that has changed the schema.
    pub fn copy_database(&mut self) -> Result<Database> {
        let engine = self.with_engine(|session| {
            let Engine { catalog, stored_depth, .. } = &mut *session.engine;
            Ok(Box::new(Engine {
                catalog: catalog.committed_copy()?,
                stored_depth: stored_depth.clone(),
                statements: 0,
            }))
        });
        let globals = Globals {
            functions: self.globals.functions.clone(),
            variables: Mutex::new(lock(&self.globals.variables).clone()),
            ..Globals::new(self.dialect())
        };
        let engine = engine.map_err(|error| self.env.rules().reported(error))?;
        Ok(Database { engine, globals })
    }
}
