//! The state that all connections to a database have in common.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use foldhash::HashMap;

use super::stack::StoredDepth;
use super::variables::Settings;
use crate::catalog::Catalog;
use crate::dialect::Dialect;
use crate::expr::functions::Registered;

/// The schema and the rows. One statement at a time works on them.
pub(super) struct Engine {
    pub catalog: Catalog,
    pub stored_depth: StoredDepth,
    /// How many have been run, for SHOW STATUS.
    pub statements: u64,
}

impl Engine {
    pub fn new(dialect: Dialect) -> Box<Self> {
        Box::new(Self {
            catalog: Catalog::new(dialect.rules()),
            stored_depth: StoredDepth::default(),
            statements: 0,
        })
    }
}

/// What a session can reach while another has the [`Engine`].
pub(super) struct Globals {
    pub dialect: Dialect,
    pub started: Instant,
    /// The functions written in Rust, by name in lower case.
    pub functions: HashMap<String, Arc<Registered>>,
    /// What SET GLOBAL has set.
    pub variables: Mutex<Settings>,
}

impl Globals {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, started: Instant::now(), functions: HashMap::default(), variables: Mutex::default() }
    }
}

/// For a mutex whose value is whole at every step, so that another thread's panic is no reason to stop using it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
