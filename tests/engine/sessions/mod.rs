//! Many sessions on one database. What they see and wait for, statement by statement, is in `sql-tests/races/`.

mod control;
mod invariants;

use std::thread;
use std::time::Duration;

use tenetdb::{Database, Dialect, SharedDatabase};

/// A database that has run `script`.
fn shared(script: &str) -> SharedDatabase {
    let database = Database::new(Dialect::MySql).into_shared();
    database.session().unwrap().execute_script(script).unwrap();
    database
}

fn until(mut condition: impl FnMut() -> bool) {
    while !condition() {
        thread::sleep(Duration::from_millis(1));
    }
}
