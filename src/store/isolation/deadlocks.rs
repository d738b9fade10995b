//! Waiting for a lock, and finding the waits that could never end.
//!
//! As in InnoDB, a transaction that waits for a row points at the first lock in its way. If following those
//! pointers leads back to it, the lightest transaction in the cycle is rolled back. Waits for tables are searched
//! apart, as the server does, so a cycle with both kinds ends only by a timeout.

use super::conflicts::blocker;
use super::locks::LockTable;
use super::{Lock, OnLocked, Place, TableWait};
use crate::store::Store;

#[derive(Clone, Debug)]
pub(crate) struct RowWait {
    pub place: Place,
    pub wanted: Lock,
    pub blocker: Lock,
}

#[derive(Clone, Debug)]
pub(crate) enum Wait {
    Row(RowWait),
    Table(TableWait),
}

/// A lock that a statement could not get.
pub(super) enum Request {
    Row(Place, Lock),
    Table(TableWait),
}

pub(crate) enum WaitOutcome {
    /// The statement is to run again.
    Retry,
    /// The lock was still not free, and the request has been withdrawn.
    GaveUp(Wait),
    /// The transaction is to be rolled back. Each of these waits for the next, and the first is its own.
    Deadlock(Vec<Wait>),
}

impl LockTable {
    /// Looks for a cycle through a transaction that waits for a row.
    pub fn break_deadlock(&mut self, start: u64) {
        if self.ignores_deadlocks {
            return;
        }
        let wait_of = |connection| match self.transactions.get(&connection)?.wait.as_ref()? {
            Wait::Row(wait) => Some(wait),
            Wait::Table(_) => None,
        };
        let path = || std::iter::successors(wait_of(start), |wait| wait_of(wait.blocker.owner));
        // The path may run into another cycle, which is about to be broken.
        let Some(last) = path().take(self.transactions.len()).position(|wait| wait.blocker.owner == start)
        else {
            return;
        };
        let mut cycle: Vec<&RowWait> = path().take(last + 1).collect();
        // Of equals, the first is chosen: the one that closed the cycle.
        let lightest = (0..cycle.len()).min_by_key(|&at| self.transactions[&cycle[at].wanted.owner].weight());
        cycle.rotate_left(lightest.unwrap_or(0));
        self.abort_waiter(cycle.into_iter().cloned().map(Wait::Row).collect());
    }

    /// Ends the first wait of a cycle. Its transaction keeps its locks until its own session rolls it back.
    pub fn abort_waiter(&mut self, cycle: Vec<Wait>) {
        let mut wait = cycle[0].clone();
        let victim = match &wait {
            Wait::Row(wait) => wait.wanted.owner,
            Wait::Table(wait) => wait.wanted.owner,
        };
        if let Some(transaction) = self.transactions.get_mut(&victim) {
            (transaction.wait, transaction.deadlock) = (None, Some(cycle));
        }
        self.woken.push(victim);
        self.withdraw(&mut wait);
    }

    fn withdraw(&mut self, wait: &mut Wait) {
        match wait {
            Wait::Row(RowWait { place, wanted, .. }) => {
                self.remove(place.clone(), |lock| lock.owner == wanted.owner && lock.is_waiting)
            }
            Wait::Table(wait) => self.withdraw_table_request(wait),
        }
    }
}

impl<N> Store<N> {
    /// The lock that the running statement failed to get, and what it is to do about that. `None` if undoing part
    /// of the statement has made that lock free.
    pub fn take_refused_request(&mut self) -> Option<(Wait, OnLocked)> {
        let locks = self.isolation.locks_mut();
        locks.progress.clear();
        Some(match locks.refused.take()? {
            (Request::Table(wait), on_locked) => (Wait::Table(wait), on_locked),
            (Request::Row(place, wanted), on_locked) => {
                let queue = locks.queues.get(&place)?;
                let blocker = blocker(queue, queue.len(), &wanted, locks.upgrade_overtakes)?;
                (Wait::Row(RowWait { place, wanted, blocker }), on_locked)
            }
        })
    }

    /// Joins the queue. The connection turns up in [`drain_woken`](Self::drain_woken) when the wait is over,
    /// which may be at once. `detects_deadlocks` is `innodb_deadlock_detect`.
    pub fn begin_wait(&mut self, wait: Wait, detects_deadlocks: bool) {
        let actor = self.actor();
        let locks = self.isolation.locks_mut();
        locks.ignores_deadlocks = !detects_deadlocks;
        let transaction = locks.transaction(actor);
        transaction.wait = Some(wait.clone());
        let purge_limit = transaction.purge_limit.take();
        match wait {
            Wait::Row(RowWait { place, wanted, .. }) => {
                locks.add(&place, Lock { is_waiting: true, ..wanted });
                locks.break_deadlock(actor.connection);
            }
            Wait::Table(wait) => locks.begin_table_wait(wait),
        }
        locks.release_snapshot(purge_limit);
        self.purge();
    }

    /// Whether any transaction's running statement is waiting, or has yet to go on.
    pub fn has_waiting_statement(&self) -> bool {
        self.isolation
            .locks()
            .transactions
            .values()
            .any(|other| other.wait.is_some() || other.purge_limit.is_some() || other.deadlock.is_some())
    }

    pub(in crate::store) fn restart_searches(&mut self) {
        let connection = self.actor().connection;
        if let Some(transaction) = self.isolation.locks_mut().transactions.get_mut(&connection) {
            transaction.has_searched = false;
        }
    }

    pub fn end_wait(&mut self) -> WaitOutcome {
        let actor = self.actor();
        let locks = self.isolation.locks_mut();
        let transaction = locks.transaction(actor);
        if let Some(cycle) = transaction.deadlock.take() {
            return WaitOutcome::Deadlock(cycle);
        }
        let Some(mut wait) = transaction.wait.take() else { return WaitOutcome::Retry };
        locks.withdraw(&mut wait);
        WaitOutcome::GaveUp(wait)
    }
}
