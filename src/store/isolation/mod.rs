//! Keeps transactions apart as InnoDB does: plain reads see a snapshot, and all else takes locks.
//!
//! A table and its indexes always hold the newest rows, committed or not. Beside them, its [`history`] lists
//! the recent changes to each index entry. Take a table with the row `(id 10, coins 100)`:
//!
//! | step | the table | the history of entry 10 |
//! | --- | --- | --- |
//! | B reads, and so takes snapshot 7: all commits up to number 7 | `(10, 100)` | |
//! | A sets `coins = 1` | `(10, 1)` | by A, uncommitted, was `(10, 100)` |
//! | A commits | `(10, 1)` | commit 8, was `(10, 100)` |
//! | B reads again | `(10, 1)` | commit 8 is too new, so B gets `(10, 100)` |
//! | B commits | `(10, 1)` | purged, as no snapshot is older than 8 |
//!
//! An entry that has a history but is not in the B-tree is what InnoDB calls *delete-marked*. An uncommitted
//! change is also an *implicit lock* on its entry. The other [`locks`] are on an entry, on the gap before it,
//! or on both. [`search`] takes those of a locking read, and [`writes`] those of a change and its constraints.
//! [`table_locks`] keep DDL out.
//!
//! Only one statement runs at a time, so none can wait where it stands. It fails with
//! [`Error::lock_wait`](crate::error::Error::lock_wait), and its session calls [`Store::begin_wait`], lets
//! others run, and then runs the statement again: see [`Store::undo_for_retry`].
//!
//! None of this is done for a statement that commits itself while no other transaction is under way.

mod conflicts;
mod deadlocks;
mod history;
mod locks;
mod read_ahead;
mod search;
mod snapshots;
mod table_locks;
mod writes;

use std::collections::VecDeque;
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use conflicts::{Lock, LockMode, LockScope, OnLocked, Place};
pub(crate) use deadlocks::{RowWait, Wait, WaitOutcome};
use history::History;
pub(super) use history::Step;
use locks::LockTable;
pub(crate) use search::{RowVisitor, Search, SearchKind};
use snapshots::Snapshot;
pub(crate) use table_locks::{ALL_TABLES, TableLock, TableMode, TableWait, Until};
pub(crate) use writes::ReferenceCheck;

use super::{Store, StoreId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IsolationLevel {
    ReadUncommitted,
    ReadCommitted,
    #[default]
    RepeatableRead,
    Serializable,
}

impl IsolationLevel {
    pub fn locks_gaps(self) -> bool {
        self >= Self::RepeatableRead
    }
}

/// Who the store works for. A connection has one transaction at a time, so its id names that too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Actor {
    /// 0 in a database that is not shared.
    pub connection: u64,
    /// Counts the connection's statements, so that an error can say which one took a lock.
    pub statement: u32,
    pub level: IsolationLevel,
    /// Whether changes leave a history and take locks.
    pub is_isolating: bool,
    /// Whether the transaction goes on after this statement.
    pub in_transaction: bool,
    pub kind: StatementKind,
    /// These two are as in the dialect's `LockRules`.
    pub upgrade_overtakes: bool,
    pub undone_insert_locks_gap: bool,
}

impl Actor {
    /// Whether a read that names no lock takes shared ones, rather than using a snapshot.
    pub fn locks_plain_reads(self) -> bool {
        match self.kind {
            StatementKind::Query => self.level == IsolationLevel::Serializable && self.in_transaction,
            StatementKind::Insert | StatementKind::Update => self.level.locks_gaps(),
            StatementKind::Other => true,
        }
    }
}

/// As far as it decides how a statement locks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum StatementKind {
    #[default]
    Query,
    /// Also REPLACE and CREATE TABLE … SELECT.
    Insert,
    /// Of a single table.
    Update,
    /// DELETE, an UPDATE of a join, SET and DO.
    Other,
}

#[derive(Default)]
pub(super) struct Isolation {
    pub actor: Actor,
    /// By [`StoreId`].
    histories: Vec<History>,
    /// The changes of the commits that some snapshot can't see, oldest first, each with its commit's number.
    unpurged: VecDeque<(u64, Place)>,
    /// Reads take locks too, and they have only `&Store`. Nobody ever waits for this mutex.
    locks: Mutex<LockTable>,
}

impl Isolation {
    fn locks(&self) -> MutexGuard<'_, LockTable> {
        self.locks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn locks_mut(&mut self) -> &mut LockTable {
        self.locks.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn history(&self, table: StoreId) -> &History {
        &self.histories[table.position()]
    }

    fn history_mut(&mut self, table: StoreId) -> &mut History {
        &mut self.histories[table.position()]
    }
}

impl<N> Store<N> {
    /// Whether other transactions have to be reckoned with. If not, tables may be read and written directly.
    #[inline]
    pub fn is_isolating(&self) -> bool {
        self.isolation.actor.is_isolating
    }

    /// Likewise for one table. No other transaction can see a temporary table, or one that is being created.
    #[inline]
    pub fn isolates(&self, table: StoreId) -> bool {
        self.is_isolating() && !self.isolation.history(table).is_private()
    }

    #[inline]
    pub fn actor(&self) -> Actor {
        self.isolation.actor
    }

    /// Whether any transaction holds a snapshot, a lock or a change, or another connection has locked a table.
    pub fn has_transactions(&mut self) -> bool {
        let own = self.actor().connection;
        let locks = self.isolation.locks_mut();
        !locks.transactions.is_empty() || locks.locked_tables.keys().any(|&owner| owner != own)
    }

    /// Whether the transaction has used a table, or taken a snapshot.
    pub fn has_begun(&self) -> bool {
        self.isolation.locks().transactions.contains_key(&self.actor().connection)
    }

    /// Whether the transaction has changed a row that others could see.
    pub fn has_changes(&self) -> bool {
        !self.log.steps.is_empty()
    }

    /// Sets the undo log aside, and takes up that of another connection.
    pub fn switch_to(&mut self, connection: u64) {
        let previous = mem::replace(&mut self.isolation.actor, Actor { connection, ..Actor::default() });
        let log = mem::replace(&mut self.log, self.other_logs.remove(&connection).unwrap_or_default());
        if previous.connection != 0 {
            self.other_logs.insert(previous.connection, log);
        }
    }

    /// Its transaction must have ended.
    pub fn close_connection(&mut self) {
        let closed = mem::take(&mut self.isolation.actor);
        self.isolation.locks_mut().unlock_tables(closed.connection, |_, _| true);
    }

    /// Returns the kind that held before.
    #[inline]
    pub fn set_statement_kind(&mut self, kind: StatementKind) -> StatementKind {
        mem::replace(&mut self.isolation.actor.kind, kind)
    }

    /// The connection must be the one that [`switch_to`](Self::switch_to) was last given.
    pub fn begin_statement(&mut self, actor: Actor) {
        self.isolation.actor = actor;
        self.isolation.locks_mut().upgrade_overtakes = actor.upgrade_overtakes;
    }

    pub fn end_statement(&mut self) {
        let actor = self.actor();
        self.isolation.locks_mut().end_statement(actor);
        self.purge();
    }

    /// The connections whose wait has ended since this was last asked.
    pub fn drain_woken(&mut self) -> impl Iterator<Item = u64> {
        self.isolation.locks_mut().woken.drain(..)
    }
}
