//! Runs one statement of a session that shares its database.

use std::mem;

use super::buffer::RowBuffer;
use super::{PATIENCE, lock_errors};
use crate::catalog::Outline;
use crate::catalog::show::is_system_database;
use crate::error::{Error, Result};
use crate::session::engine::Engine;
use crate::session::planned::Params;
use crate::session::{RowSink, Session, Summary};
use crate::store::Actor;
use crate::syntax;
use crate::syntax::ast::{Expr, ServerSubject, SetItem, ShowSubject, Statement, TableUse};

pub(in crate::session) type Body<'b> = dyn FnMut(&mut Session, &mut dyn RowSink) -> Result<Summary> + 'b;

/// What the client has asked for.
#[derive(Clone, Copy)]
pub(in crate::session) enum Request<'r> {
    Query(&'r [u8]),
    Prepare(&'r [u8]),
    Execute(&'r [u8]),
    InitDatabase(&'r str),
}

impl<'r> Request<'r> {
    /// The command and its text, as SHOW PROCESSLIST has them.
    fn listed(self) -> (&'static str, &'r [u8]) {
        match self {
            Self::Query(text) => ("Query", text),
            Self::Prepare(text) => ("Prepare", text),
            Self::Execute(text) => ("Execute", text),
            Self::InitDatabase(name) => ("Init DB", name.as_bytes()),
        }
    }
}

impl Session {
    /// The rows are held back until the statement has ended, so that a slow `sink` keeps nobody waiting.
    pub(in crate::session) fn shared_client_statement(
        &mut self,
        request: Request,
        sink: &mut dyn RowSink,
        body: &mut Body,
    ) -> Result<Summary> {
        let (command, text) = request.listed();
        let Some(number) = self.sharing().process.begin(command, text) else {
            return Err(self.refuse_killed());
        };
        self.sharing_mut().actor.statement = number;
        let mut rows = mem::take(&mut self.sharing_mut().spare_rows);
        let engine = self.shared().engine.take_within(PATIENCE);
        let answer =
            engine.as_ref().err().and_then(|outline| self.run_without_engine(request, outline, &mut rows));
        let mut result = answer.map(Ok).unwrap_or_else(|| {
            let engine = engine.unwrap_or_else(|_| self.shared().engine.take());
            self.work_on(engine, |session| session.run_until_unblocked(&mut rows, body))
        });
        if self.sharing().process.end(&self.env.database) {
            self.shared().close_connection(self.env.connection_id);
            self.shared().processes.remove(&self.sharing().process);
            result = result.map_err(|_| lock_errors::killed(self.env.rules()));
        }
        self.deliver(rows, result, sink)
    }

    #[cold]
    fn refuse_killed(&mut self) -> Error {
        self.client.as_ref().inspect(|client| client.peer.close());
        lock_errors::killed(self.env.rules())
    }

    /// Runs a statement of a procedure. Other sessions get their turn after it.
    pub(in crate::session) fn shared_statement(
        &mut self,
        sink: &mut dyn RowSink,
        body: &mut Body,
    ) -> Result<Summary> {
        let mut rows = mem::take(&mut self.sharing_mut().spare_rows);
        let result = self.with_engine(|session| {
            if !session.transaction.is_open() {
                // What a function among the CALL's arguments has written must not be uncommitted while others run.
                session.engine.catalog.commit();
            }
            let result = session.run_until_unblocked(&mut rows, body);
            if let Some(engine) = session.uninstall() {
                let engine = session.shared().engine.let_others_run(engine);
                session.resume_on(engine);
            }
            result
        });
        self.deliver(rows, result, sink)
    }

    fn deliver(
        &mut self,
        mut rows: RowBuffer,
        result: Result<Summary>,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let delivered = rows.deliver(sink);
        self.sharing_mut().spare_rows = rows;
        result.and_then(|summary| delivered.map(|()| summary))
    }

    /// Goes on with a statement after others have run.
    pub(super) fn resume_on(&mut self, engine: Box<Engine>) {
        self.install(engine);
        let actor = Actor { is_isolating: true, ..self.sharing().actor };
        self.tell_store(actor);
    }

    fn tell_store(&mut self, actor: Actor) {
        self.sharing_mut().actor = actor;
        self.engine.catalog.store.begin_statement(actor);
    }

    /// Tells the store about the transaction that the statement runs in.
    pub(in crate::session) fn announce_transaction(&mut self) {
        let Some(sharing) = &self.sharing else { return };
        let in_transaction = self.transaction.is_open() || !self.transaction.autocommits();
        let has_company = !self.env.rules().changes.transactional
            && (in_transaction || self.engine.catalog.store.has_transactions());
        self.tell_store(Actor {
            connection: self.env.connection_id,
            statement: sharing.actor.statement,
            level: self.transaction.isolation_level(),
            is_isolating: has_company,
            in_transaction,
            undone_insert_locks_gap: self.env.rules().sessions.locks.undone_insert_locks_gap,
            upgrade_overtakes: self.env.rules().sessions.locks.upgrade_overtakes,
            ..Actor::default()
        });
    }

    fn run_until_unblocked(&mut self, rows: &mut RowBuffer, body: &mut Body) -> Result<Summary> {
        self.begin_statement();
        self.env.statement.retry.begin();
        self.announce_transaction();
        let sharing = self.sharing_mut();
        (sharing.statements_begun, sharing.lock_timeout) = (sharing.statements_begun + 1, None);
        let (number, counts) = (sharing.statements_begun, (self.env.last_insert_id, self.env.found_rows));
        rows.guard = self.options.max_memory.map(|_| self.env.guard.clone());
        let result = loop {
            match body(self, rows) {
                Err(error) if error.is_lock_wait() => rows.clear(),
                result => break result,
            }
            if self.sharing().statements_begun != number {
                // Running the CALL again would repeat what its statements have done.
                break Err(Error::unsupported("a wait for a lock between the statements of a procedure"));
            }
            if let Err(error) = self.wait_and_undo() {
                break Err(error);
            }
            (self.env.last_insert_id, self.env.found_rows) = counts;
            self.rewind();
        };
        // The rows of a query that has failed would pass for a whole result. Those of a CALL are whole results.
        if result.is_err() && self.sharing().statements_begun == number {
            rows.clear();
        }
        let result = self.finish_statement(result);
        self.engine.catalog.store.end_statement();
        self.wake_named_lock_owners();
        result
    }

    fn rewind(&mut self) {
        self.env.rewind_statement();
        self.env.values.warnings.clear();
        self.env.values.warnings_are_errors = false;
        self.begin_memory_account();
    }

    pub(super) fn wake_named_lock_owners(&mut self) {
        let woken = mem::take(&mut self.env.statement.retry.woken);
        self.shared().engine.waits.wake(woken);
    }

    /// Runs a statement on the stand-in engine while another session keeps the real one busy. So a client can
    /// connect, see that statement and kill it. `None` means that it needs the real one after all.
    #[cold]
    fn run_without_engine(
        &mut self,
        request: Request,
        outline: &Outline,
        rows: &mut RowBuffer,
    ) -> Option<Summary> {
        let parsed = match request {
            Request::Query(text) => syntax::parse(text, &self.parse_options(self.client_charset)).ok()?,
            Request::InitDatabase(name) => syntax::Parsed::of(Statement::Use(name.to_owned())),
            Request::Prepare(_) | Request::Execute(_) => return None,
        };
        self.stack_for(parsed.depth).run(move || {
            let parsed = Some(parsed)
                .filter(|parsed| parsed.placeholders == 0 && self.needs_no_table(&parsed.statement))?;
            self.engine.catalog.schema.adopt_outline(outline);
            self.begin_statement();
            self.env.statement.retry.begin();
            // A stored function is unknown here, so any failure is left for the real engine to judge.
            let result = self.dispatch(&parsed, Params::default(), rows);
            self.wake_named_lock_owners();
            if result.is_err() {
                rows.clear();
                self.rewind();
                return None;
            }
            self.finish_statement(result).ok()
        })
    }

    fn needs_no_table(&self, statement: &Statement) -> bool {
        let is_process_list = |used: &TableUse| {
            let database = used.name.database.as_deref().or(self.env.database.as_deref()).unwrap_or_default();
            (is_system_database(database) || database == "performance_schema")
                && used.name.name.eq_ignore_ascii_case("processlist")
        };
        match statement {
            Statement::Query(query) => query.tables().iter().all(is_process_list),
            Statement::Kill { id, .. } => !has_subquery(id),
            Statement::Use(_) => true,
            Statement::Show(show) => matches!(
                show.subject,
                ShowSubject::Server(ServerSubject::Processes { .. }) | ShowSubject::Variables(_)
            ),
            // Turning autocommit on would have to commit.
            Statement::Set(items) if !self.transaction.is_open() => items.iter().all(|item| match item {
                SetItem::User { value, .. } | SetItem::System { value, .. } => !has_subquery(value),
                _ => true,
            }),
            _ => false,
        }
    }
}

fn has_subquery(expr: &Expr) -> bool {
    expr.subquery().is_some() || expr.children().into_iter().any(has_subquery)
}
