//! What a program can ask of a session.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, mem};

use foldhash::HashMap;

use super::cache::Cache;
use super::client::Client;
use super::engine::{Engine, Globals};
use super::locks::Locks;
use super::shared::{Request, Sharing};
use super::transaction::Transaction;
use super::variables::Variables;
use super::{Database, Outcome, Prepared, RowSink, Splitter, Summary};
use crate::catalog::{FIRST_DATABASE, View, show};
use crate::dialect::Dialect;
use crate::error::{Result, Warning, Warnings};
use crate::expr::Env;
use crate::syntax::Piece;
use crate::value::{Charset, Collation, Context, DataType, Datum};

/// How a [`Session`] runs its statements. Start from `Options::default()` and set the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Refuses all file access from SQL. Off by default.
    pub sandbox: bool,
    /// A statement fails when the data and its own working memory would pass this many bytes.
    pub max_memory: Option<usize>,
    /// The statement cache and the other ways round the parser. On by default; results are the same without.
    pub fast_paths: bool,
    /// Query rewrites and index access. On by default; results are the same without.
    pub optimizer: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { sandbox: false, max_memory: None, fast_paths: true, optimizer: true }
    }
}

/// Cancels a session's running statement from another thread.
#[derive(Clone, Debug)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// The running statement fails with error 1317 and is undone. Later statements are not affected.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A connection to a [`Database`]. It starts in the database `test`, with autocommit on.
pub struct Session {
    /// In a shared database it is the real one only within `with_engine`.
    pub(super) engine: Box<Engine>,
    pub(super) globals: Arc<Globals>,
    /// `None` for a session that has its database to itself.
    pub(super) sharing: Option<Box<Sharing>>,
    /// `None` unless the server has opened the session.
    pub(super) client: Option<Box<Client>>,
    pub(super) options: Options,
    pub(super) env: Env,
    pub(super) transaction: Transaction,
    pub(super) locks: Locks,
    pub(super) variables: Variables,
    pub(super) client_charset: Charset,
    /// Grows with everything but the schema that may change a parse, a plan or the right to run one.
    pub(super) settings_version: u64,
    /// What SHOW WARNINGS lists. The running statement's conditions are in `env` until it ends.
    pub(super) diagnostics: Warnings,
    /// Set by a statement that leaves `diagnostics` alone, unless it raises something itself.
    pub(super) keeps_diagnostics: bool,
    /// The statements of PREPARE, by name in lower case, each with the database that it runs in.
    pub(super) prepared_by_name: HashMap<String, (Prepared, Option<String>)>,
    /// Empty buffers for the values of a prepared statement, and their types.
    pub(super) spare_params: (Vec<Datum<'static>>, Vec<DataType>),
    /// `None` with the fast paths off, and while the cache itself runs a statement.
    pub(super) cache: Option<Box<Cache>>,
}

impl Session {
    /// A session with the default [`Options`].
    pub fn new(database: Database) -> Self {
        Self::with_options(database, Options::default())
    }

    /// A session with the given options.
    pub fn with_options(database: Database, options: Options) -> Self {
        Self::open(database.engine, Arc::new(database.globals), options)
    }

    pub(super) fn open(engine: Box<Engine>, globals: Arc<Globals>, options: Options) -> Self {
        let rules = globals.dialect.rules();
        let mut env = Env::new(Context::new(rules), Collation::default_for(rules));
        env.functions.clone_from(&globals.functions);
        env.database = Some(FIRST_DATABASE.into());
        env.version = rules.sessions.version;
        env.sandbox = options.sandbox;
        env.guard.max_memory = options.max_memory;
        let mut session = Self {
            engine,
            globals,
            sharing: None,
            client: None,
            cache: options.fast_paths.then(Box::default),
            options,
            env,
            transaction: Transaction::default(),
            locks: Locks::default(),
            variables: Variables::default(),
            client_charset: Charset::Utf8mb4,
            settings_version: 0,
            diagnostics: Warnings::default(),
            keeps_diagnostics: false,
            prepared_by_name: HashMap::default(),
            spare_params: Default::default(),
        };
        session.apply_dialect_defaults();
        session.inherit_global_variables();
        session
    }

    /// Runs one statement and collects its rows. A statement that fails changes nothing.
    pub fn execute(&mut self, sql: &str) -> Result<Outcome> {
        Outcome::collect(|sink| {
            if matches!(self.client_charset, Charset::Utf8mb4 | Charset::Utf8mb3) {
                return self.run(sql, sink);
            }
            // A `str` is Unicode, whatever SET NAMES has said of the client's bytes.
            self.client_statement(Request::Query(sql.as_bytes()), sink, |session, sink| {
                session.parse_and_run(sql.as_bytes(), Charset::Utf8mb4, sink)
            })
        })
    }

    /// Runs the statements of a script, up to the first that fails, and discards their rows.
    pub fn execute_script(&mut self, script: &str) -> Result<()> {
        let mut splitter = Splitter::new();
        splitter.push(script.as_bytes());
        splitter.finish();
        while let Some(piece) = splitter.next_piece(self) {
            match piece {
                Piece::Statement { sql, .. } => self.execute(&String::from_utf8_lossy(sql))?,
                Piece::Command { name, .. } => return Err(super::errors::client_command(name)),
            };
        }
        Ok(())
    }

    /// Runs one statement, given in the client character set, and streams its rows into `sink`.
    pub fn run(&mut self, sql: impl AsRef<[u8]>, sink: &mut dyn RowSink) -> Result<Summary> {
        self.run_bytes(sql.as_ref(), sink)
    }

    fn run_bytes(&mut self, sql: &[u8], sink: &mut dyn RowSink) -> Result<Summary> {
        self.client_statement(Request::Query(sql), sink, |session, sink| {
            session
                .run_cached(sql, sink)
                .unwrap_or_else(|| session.parse_and_run(sql, session.client_charset, sink))
        })
    }

    /// The first 1,024 conditions of the last statement, as SHOW WARNINGS lists them.
    pub fn warnings(&self) -> &[Warning] {
        self.diagnostics.kept()
    }

    /// Whether a transaction is open.
    pub fn in_transaction(&self) -> bool {
        self.transaction.is_open()
    }

    /// The database that USE chose; `None` once it is dropped.
    pub fn current_database(&self) -> Option<&str> {
        self.env.database.as_deref()
    }

    /// The dialect of the database.
    pub fn dialect(&self) -> Dialect {
        self.globals.dialect
    }

    /// What CONNECTION_ID() gives, and KILL takes.
    pub fn connection_id(&self) -> u64 {
        self.env.connection_id
    }

    /// A handle that cancels the running statement.
    pub fn interrupt_handle(&self) -> Interrupt {
        Interrupt(Arc::clone(&self.env.guard.interrupt))
    }

    /// Writes all databases as SQL in the current dialect, which loads back to the same tables, rows and views.
    ///
    /// It has all that is committed and the changes of this session's open transaction, but no temporary tables.
    pub fn dump(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let zone = mem::take(&mut self.env.values.time_zone);
        let written = self.with_engine(|session| {
            let is_valid = |view: &View| session.plan_view(view).is_ok();
            session.stack_for(0).run(|| show::dump(&session.engine.catalog, &session.env, &is_valid, out))
        });
        self.env.values.time_zone = zone;
        written
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Session");
        fields.field("dialect", &self.globals.dialect).field("options", &self.options).finish_non_exhaustive()
    }
}
