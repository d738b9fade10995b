//! Transactions and savepoints, which are all marks in the connection's undo log.

use super::{Session, errors};
use crate::ddl;
use crate::error::Result;
use crate::store::{IsolationLevel, Mark};
use crate::syntax::ast;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    /// Each statement commits itself.
    #[default]
    Idle,
    Open,
    /// Open, but after an error that leaves only a rollback.
    Aborted,
}

struct Savepoint {
    name: String,
    mark: Mark,
    /// In a shared database: the transaction had not used a table yet.
    is_at_start: bool,
}

#[derive(Default)]
pub(super) struct Transaction {
    state: State,
    /// `autocommit = 0`: using a table opens a transaction.
    opens_implicitly: bool,
    /// Of the open transaction, or else of the next.
    read_only: bool,
    /// What `read_only` goes back to when a transaction ends.
    read_only_by_default: bool,
    /// Likewise a pair.
    level: IsolationLevel,
    level_by_default: IsolationLevel,
    savepoints: Vec<Savepoint>,
    /// Where a failure of the running statement rolls back to.
    pub statement_start: Mark,
}

impl Transaction {
    #[inline]
    pub fn is_open(&self) -> bool {
        self.state != State::Idle
    }

    pub fn autocommits(&self) -> bool {
        !self.opens_implicitly
    }

    pub fn isolation_level(&self) -> IsolationLevel {
        self.level
    }

    /// For the next transaction only. `name` is like `READ-COMMITTED`.
    pub fn set_isolation_level(&mut self, name: &str) {
        self.level = level_named(name);
    }

    pub fn set_isolation_level_by_default(&mut self, name: &str) {
        self.level_by_default = level_named(name);
        if !self.is_open() {
            self.level = self.level_by_default;
        }
    }

    pub fn is_read_only(&self) -> bool {
        self.read_only
    }
}

fn level_named(name: &str) -> IsolationLevel {
    match name {
        "READ-UNCOMMITTED" => IsolationLevel::ReadUncommitted,
        "READ-COMMITTED" => IsolationLevel::ReadCommitted,
        "SERIALIZABLE" => IsolationLevel::Serializable,
        _ => IsolationLevel::RepeatableRead,
    }
}

impl Session {
    /// For a statement that is about to read or write a table.
    #[inline]
    pub(super) fn note_table_access(&mut self) {
        self.keeps_diagnostics = false;
        match self.transaction.state {
            State::Idle if self.transaction.opens_implicitly => self.transaction.state = State::Open,
            // The statement is a transaction of its own, and uses up a SET TRANSACTION.
            State::Idle => self.reset_characteristics(),
            State::Open | State::Aborted => {}
        }
    }

    pub(super) fn check_not_aborted(&self) -> Result<()> {
        if self.transaction.state == State::Aborted { Err(errors::transaction_aborted()) } else { Ok(()) }
    }

    pub(super) fn abort_transaction(&mut self) {
        if self.transaction.state == State::Open {
            self.transaction.state = State::Aborted;
            self.settings_version += 1;
        }
    }

    /// For the open transaction, or else the next one.
    #[inline]
    pub(super) fn set_read_only(&mut self, read_only: bool) {
        if self.transaction.read_only != read_only {
            self.transaction.read_only = read_only;
            self.settings_version += 1;
        }
    }

    pub(super) fn set_read_only_by_default(&mut self, read_only: bool) {
        self.transaction.read_only_by_default = read_only;
        if !self.transaction.is_open() {
            self.set_read_only(read_only);
        }
    }

    /// Turning it on commits.
    pub(super) fn set_autocommit(&mut self, on: bool) {
        if on && self.transaction.opens_implicitly {
            self.engine.catalog.commit();
            self.end_transaction();
        }
        self.transaction.opens_implicitly = !on;
    }

    pub(super) fn control_transaction(&mut self, control: &ast::Transaction) -> Result<()> {
        self.check_placement(control)?;
        let (was_read_only, level) = (self.transaction.read_only, self.transaction.level);
        match control {
            ast::Transaction::Begin { read_only, takes_snapshot } => {
                let pending = (!self.transaction.is_open()).then_some(was_read_only);
                self.commit()?;
                self.release_table_locks();
                let level = if pending.is_some() { level } else { self.transaction.level };
                self.begin(read_only.or(pending).unwrap_or(self.transaction.read_only), level);
                if *takes_snapshot && self.sharing.is_some() && level == IsolationLevel::RepeatableRead {
                    self.announce_transaction();
                    self.engine.catalog.store.snapshot();
                }
            }
            ast::Transaction::Commit { .. } if self.transaction.state == State::Open => self.commit()?,
            ast::Transaction::Commit { .. } | ast::Transaction::Rollback { .. } => self.rollback(),
            ast::Transaction::Savepoint(name) => self.set_savepoint(name),
            ast::Transaction::RollbackTo(name) => {
                let position = self.find_savepoint(name)?;
                self.transaction.savepoints.truncate(position + 1);
                let Savepoint { mark, is_at_start, .. } = self.transaction.savepoints[position];
                self.rollback_to(mark);
                if is_at_start {
                    // InnoDB knows nothing of such a savepoint, and rolls back whole: that frees its locks too.
                    self.engine.catalog.commit();
                }
                self.transaction.state = State::Open;
            }
            ast::Transaction::Release(name) => {
                let position = self.find_savepoint(name)?;
                self.transaction.savepoints.truncate(position);
            }
        }
        if let ast::Transaction::Commit { chain: true } | ast::Transaction::Rollback { chain: true } = control
        {
            self.begin(was_read_only, level);
        }
        Ok(())
    }

    fn check_placement(&self, control: &ast::Transaction) -> Result<()> {
        use ast::Transaction::{Begin, Release, Savepoint};
        if matches!(control, Begin { .. } | Savepoint(_) | Release(_)) {
            self.check_not_aborted()?;
        }
        let begins = matches!(control, Begin { .. });
        if self.env.rules().sessions.postgres_transactions && begins == self.transaction.is_open() {
            return Err(errors::misplaced_transaction_control(begins));
        }
        Ok(())
    }

    fn begin(&mut self, read_only: bool, level: IsolationLevel) {
        (self.transaction.state, self.transaction.level) = (State::Open, level);
        self.set_read_only(read_only);
    }

    /// The transaction is over even if this fails, which only CockroachDB's deferred constraints can make it.
    pub(super) fn commit(&mut self) -> Result<()> {
        if self.engine.catalog.store.has_changes() {
            self.engine.catalog.store.check_global_read_lock()?;
        }
        let committed = ddl::commit(&mut self.engine.catalog, &mut self.env);
        self.end_transaction();
        committed
    }

    pub(super) fn rollback(&mut self) {
        self.rollback_to(Mark::default());
        self.engine.catalog.commit();
        self.end_transaction();
    }

    fn rollback_to(&mut self, mark: Mark) {
        self.engine.catalog.rollback_to(mark);
        self.transaction.statement_start = self.engine.catalog.mark();
    }

    /// The undo log must be empty.
    fn end_transaction(&mut self) {
        let transaction = &mut self.transaction;
        transaction.state = State::Idle;
        transaction.statement_start = Mark::default();
        transaction.savepoints.clear();
        self.reset_characteristics();
    }

    #[inline]
    fn reset_characteristics(&mut self) {
        self.transaction.level = self.transaction.level_by_default;
        self.set_read_only(self.transaction.read_only_by_default);
    }

    /// With autocommit on and no transaction, the savepoint ends with its own statement.
    fn set_savepoint(&mut self, name: &str) {
        if !self.transaction.is_open() && !self.transaction.opens_implicitly {
            return;
        }
        self.transaction.state = State::Open;
        if !self.env.rules().sessions.postgres_transactions
            && let Some(earlier) = self.savepoint_position(name)
        {
            self.transaction.savepoints.remove(earlier);
        }
        let (store, mark) = (&self.engine.catalog.store, self.engine.catalog.mark());
        let is_at_start = store.is_isolating() && !store.has_begun() && mark == Mark::default();
        self.transaction.savepoints.push(Savepoint { name: name.to_owned(), mark, is_at_start });
    }

    fn savepoint_position(&self, name: &str) -> Option<usize> {
        let case = self.env.rules().schema.name_case;
        self.transaction.savepoints.iter().rposition(|savepoint| case.same(&savepoint.name, name))
    }

    fn find_savepoint(&self, name: &str) -> Result<usize> {
        self.savepoint_position(name).ok_or_else(|| errors::no_such_savepoint(name, self.env.rules()))
    }
}
