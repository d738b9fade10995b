//! A database that many sessions share, and how one of them borrows its engine.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, mem};

use super::buffer::RowBuffer;
use super::engine::{Engine, Globals};
use super::engine_mutex::EngineMutex;
use super::{Database, Options, RowSink, Session, Summary};
use crate::dialect::Dialect;
use crate::error::{Error, Result};

/// A [`Database`] for many sessions, from [`Database::into_shared`]. Its clones are the same database.
#[derive(Clone)]
pub struct SharedDatabase(Arc<Shared>);

struct Shared {
    engine: EngineMutex,
    globals: Arc<Globals>,
    last_connection_id: AtomicU64,
}

impl SharedDatabase {
    pub(super) fn new(Database { engine, globals }: Database) -> Self {
        Self(Arc::new(Shared {
            engine: EngineMutex::new(engine),
            globals: Arc::new(globals),
            last_connection_id: AtomicU64::new(0),
        }))
    }

    /// A new session with the default [`Options`]. Dropping it rolls back its transaction and frees its locks.
    pub fn session(&self) -> Result<Session> {
        self.session_with_options(Options::default())
    }

    /// A new session with the given options.
    pub fn session_with_options(&self, options: Options) -> Result<Session> {
        let Shared { globals, last_connection_id, .. } = &*self.0;
        let connection_id = last_connection_id.fetch_add(1, Ordering::Relaxed) + 1;
        if self.dialect().rules().changes.transactional && Arc::strong_count(globals) > 1 {
            return Err(Error::unsupported(format_args!(
                "a second session under the {} dialect",
                self.dialect()
            )));
        }
        Ok(self.open_session(connection_id, options))
    }

    fn open_session(&self, connection_id: u64, options: Options) -> Session {
        let mut session = Session::open(Engine::new(self.dialect()), Arc::clone(&self.0.globals), options);
        session.env.connection_id = connection_id;
        session.sharing = Some(Box::new(Sharing {
            database: self.clone(),
            connection_id,
            stand_in: None,
            spare_rows: RowBuffer::default(),
        }));
        session
    }

    /// The dialect that it follows.
    pub fn dialect(&self) -> Dialect {
        self.0.globals.dialect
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
    connection_id: u64,
    /// `Session::engine` is an empty stand-in, except while the session has the real one. Then it waits here.
    stand_in: Option<Box<Engine>>,
    spare_rows: RowBuffer,
}

impl Drop for Sharing {
    fn drop(&mut self) {
        self.database.0.engine.close_connection(self.connection_id);
    }
}

pub(super) type Body<'b> = dyn FnMut(&mut Session, &mut dyn RowSink) -> Result<Summary> + 'b;

impl Session {
    /// Runs `work` with the real engine in `self.engine`. If it panics, the transaction is rolled back, and
    /// the other sessions go on.
    pub(super) fn with_engine<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.sharing.as_ref().is_none_or(|sharing| sharing.stand_in.is_some()) {
            return work(self);
        }
        self.take_engine();
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        if outcome.is_err() {
            self.rollback();
        }
        self.give_engine_back();
        outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    /// Ends the session, and starts a new one with the same connection id and interrupt handle.
    pub(super) fn start_afresh(&mut self) {
        let Some(sharing) = self.sharing.take() else { return };
        let (database, connection_id) = (sharing.database.clone(), sharing.connection_id);
        let interrupt = Arc::clone(&self.env.guard.interrupt);
        drop(sharing);
        *self = database.open_session(connection_id, self.options.clone());
        self.env.guard.interrupt = interrupt;
    }

    fn take_engine(&mut self) {
        let Some(sharing) = &mut self.sharing else { return };
        sharing.stand_in = Some(mem::replace(&mut self.engine, sharing.database.0.engine.take()));
        self.engine.catalog.switch_to(sharing.connection_id);
    }

    fn give_engine_back(&mut self) {
        if let Some(sharing) = &mut self.sharing
            && let Some(stand_in) = sharing.stand_in.take()
        {
            sharing.database.0.engine.give_back(mem::replace(&mut self.engine, stand_in));
        }
    }

    /// Lets a waiting session run a statement. For a procedure, between two of its own.
    pub(super) fn yield_engine(&mut self) {
        if let Some(sharing) = &mut self.sharing
            && let Some(stand_in) = sharing.stand_in.take()
        {
            let engine = sharing.database.0.engine.let_others_run(mem::replace(&mut self.engine, stand_in));
            sharing.stand_in = Some(mem::replace(&mut self.engine, engine));
            self.engine.catalog.switch_to(sharing.connection_id);
        }
    }

    /// The rows are held back until the statement has ended, so that a slow `sink` keeps nobody waiting.
    pub(super) fn shared_statement(&mut self, sink: &mut dyn RowSink, body: &mut Body) -> Result<Summary> {
        let mut rows =
            self.sharing.as_mut().map(|sharing| mem::take(&mut sharing.spare_rows)).unwrap_or_default();
        let result = self.with_engine(|session| {
            session.begin_statement();
            let result = body(session, &mut rows);
            session.finish_statement(result)
        });
        self.yield_engine();
        let delivered = rows.deliver(sink);
        if let Some(sharing) = &mut self.sharing {
            sharing.spare_rows = rows;
        }
        result.and_then(|summary| delivered.map(|()| summary))
    }
}
