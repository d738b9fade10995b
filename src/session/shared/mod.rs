//! A database that many sessions share.
//!
//! One statement at a time has the engine (`engine_mutex.rs`). A statement that meets a lock gives the engine
//! back, waits, and runs again (`statement.rs`, `waiting.rs`), so its rows are held back until it has ended
//! (`buffer.rs`). The locks and row versions themselves are in `store::isolation`.

mod buffer;
mod engine_mutex;
mod lock_errors;
mod metadata_locks;
mod process_list;
mod processes;
mod statement;
mod waiting;
mod waits;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{fmt, mem};

use buffer::RowBuffer;
use engine_mutex::EngineMutex;
use processes::{Process, Processes};
pub(super) use statement::Request;

use super::engine::{Engine, Globals};
use super::{Database, Options, Session};
use crate::dialect::Dialect;
use crate::error::{Error, Result};
use crate::expr::functions::NamedLocks;
use crate::store::Actor;

/// A session that has not got the engine after so long looks whether it can do without.
const PATIENCE: Duration = Duration::from_millis(25);

/// A [`Database`] for many sessions, from [`Database::into_shared`]. Its clones are the same database.
#[derive(Clone)]
pub struct SharedDatabase(Arc<Shared>);

struct Shared {
    engine: EngineMutex,
    globals: Arc<Globals>,
    last_connection_id: AtomicU64,
    processes: Processes,
    named_locks: Arc<NamedLocks>,
}

impl Shared {
    /// Rolls back a connection's transaction and frees its locks. It must not be running a statement.
    fn close_connection(&self, connection: u64) {
        self.engine.close_connection(connection);
        let mut woken = Vec::new();
        self.named_locks.release_all(connection, &mut woken);
        self.engine.waits.wake(woken);
    }
}

impl SharedDatabase {
    pub(super) fn new(Database { engine, globals }: Database) -> Self {
        Self(Arc::new(Shared {
            engine: EngineMutex::new(engine),
            globals: Arc::new(globals),
            last_connection_id: AtomicU64::new(0),
            processes: Processes::default(),
            named_locks: Arc::default(),
        }))
    }

    /// A new session with the default [`Options`]. Dropping it rolls back its transaction and frees its locks.
    pub fn session(&self) -> Result<Session> {
        self.session_with_options(Options::default())
    }

    /// A new session with the given options.
    pub fn session_with_options(&self, options: Options) -> Result<Session> {
        // DDL that can be rolled back would need versions of the schema, and CockroachDB doesn't lock as InnoDB does.
        let is_exclusive = self.dialect().rules().changes.transactional;
        let connection_id = self.0.last_connection_id.fetch_add(1, Ordering::Relaxed) + 1;
        let process = Arc::new(Process::new(connection_id));
        if !self.0.processes.add(&process, is_exclusive) {
            return Err(Error::unsupported(format_args!(
                "a second session under the {} dialect",
                self.dialect()
            )));
        }
        Ok(self.open_session(process, options))
    }

    fn open_session(&self, process: Arc<Process>, options: Options) -> Session {
        let mut session = Session::open(Engine::new(self.dialect()), Arc::clone(&self.0.globals), options);
        session.env.connection_id = process.id;
        session.env.guard.interrupt = Arc::clone(&process.interrupt);
        session.env.share_named_locks(Arc::clone(&self.0.named_locks));
        process.state().database.clone_from(&session.env.database);
        session.sharing = Some(Box::new(Sharing {
            database: self.clone(),
            process,
            stand_in: None,
            actor: Actor::default(),
            statements_begun: 0,
            lock_timeout: None,
            spare_rows: RowBuffer::default(),
        }));
        session
    }

    /// The dialect that it follows.
    pub fn dialect(&self) -> Dialect {
        self.0.globals.dialect
    }

    /// The [connection ids](Session::connection_id) of the sessions that are waiting for a lock, in order.
    ///
    /// A test can poll this to go on once a statement is blocked. A session is off the list by the time that the
    /// statement which freed its lock returns.
    pub fn waiting_sessions(&self) -> Vec<u64> {
        self.0.engine.waits.waiting()
    }
}

impl fmt::Debug for SharedDatabase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedDatabase").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}

/// What a session of a [`SharedDatabase`] has that a lone one lacks.
pub(super) struct Sharing {
    database: SharedDatabase,
    process: Arc<Process>,
    /// `Session::engine` is an empty stand-in, except while the session has the real one. Then it waits here.
    stand_in: Option<Box<Engine>>,
    /// What the store was last told of the running statement.
    actor: Actor,
    /// Those of procedures too.
    statements_begun: u64,
    /// In seconds: the running statement's own WAIT n or NOWAIT for tables.
    pub lock_timeout: Option<u64>,
    spare_rows: RowBuffer,
}

impl Drop for Sharing {
    fn drop(&mut self) {
        self.database.0.close_connection(self.process.id);
        self.database.0.processes.remove(&self.process);
    }
}

impl Session {
    fn sharing(&self) -> &Sharing {
        self.sharing.as_deref().expect("only a session of a shared database gets here")
    }

    fn sharing_mut(&mut self) -> &mut Sharing {
        self.sharing.as_deref_mut().expect("only a session of a shared database gets here")
    }

    fn shared(&self) -> &Shared {
        &self.sharing().database.0
    }

    /// Runs `work` with the real engine in `self.engine`.
    pub(super) fn with_engine<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.sharing.as_ref().is_none_or(|sharing| sharing.stand_in.is_some()) {
            return work(self);
        }
        let engine = self.shared().engine.take();
        self.work_on(engine, work)
    }

    /// Runs `work`, which needs no table, without waiting long for the engine.
    pub(super) fn with_outline<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.sharing.as_ref().is_none_or(|sharing| sharing.stand_in.is_some()) {
            return work(self);
        }
        match self.shared().engine.take_within(PATIENCE) {
            Ok(engine) => self.work_on(engine, work),
            Err(outline) => {
                self.engine.catalog.schema.adopt_outline(&outline);
                work(self)
            }
        }
    }

    /// If `work` panics, the transaction is rolled back, and the other sessions go on.
    fn work_on<T>(&mut self, engine: Box<Engine>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.install(engine);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        if outcome.is_err() {
            self.rollback();
            self.engine.catalog.store.end_statement();
        }
        if let Some(engine) = self.uninstall() {
            self.shared().engine.give_back(engine, None);
        }
        outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    fn install(&mut self, engine: Box<Engine>) {
        let stand_in = mem::replace(&mut self.engine, engine);
        self.sharing_mut().stand_in = Some(stand_in);
        self.engine.catalog.switch_to(self.env.connection_id);
    }

    fn uninstall(&mut self) -> Option<Box<Engine>> {
        let stand_in = self.sharing_mut().stand_in.take()?;
        Some(mem::replace(&mut self.engine, stand_in))
    }

    /// Ends the session, and starts a new one with the same connection id and interrupt handle.
    pub(super) fn start_afresh(&mut self) {
        let Some(sharing) = self.sharing.take() else { return };
        let (database, process) = (sharing.database.clone(), Arc::clone(&sharing.process));
        drop(sharing);
        database.0.processes.add(&process, false);
        *self = database.open_session(process, self.options.clone());
    }
}
