//! Locks on whole tables, which MySQL calls metadata locks.
//!
//! A transaction holds each table that it has used until it ends, so DDL can't change the table under it. A
//! waiting ALTER TABLE also keeps out new readers, which is how one forgotten transaction stops an application.

use foldhash::{HashMap, HashSet};

use super::deadlocks::{Request, Wait};
use super::locks::LockTable;
use super::{Actor, OnLocked};
use crate::error::{Error, Result};
use crate::store::{Store, StoreId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TableMode {
    Read,
    Write,
    /// Nobody else may write: LOCK TABLES … READ.
    ReadOnly,
    /// DDL, and LOCK TABLES … WRITE.
    Exclusive,
}

impl TableMode {
    fn conflicts_with(self, held: Self) -> bool {
        use TableMode::{Exclusive, ReadOnly, Write};
        matches!((self, held), (Exclusive, _) | (_, Exclusive) | (Write, ReadOnly) | (ReadOnly, Write))
    }

    /// Whether a request lets a waiting one go first, whichever came first.
    fn yields_to(self, waiting: Self) -> bool {
        waiting == Self::Exclusive && self != Self::Exclusive
            || (self, waiting) == (Self::ReadOnly, Self::Write)
    }
}

/// When a lock is released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Until {
    StatementEnds,
    /// Only for `Read` and `Write`.
    TransactionEnds,
    Unlocked,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TableLock {
    pub owner: u64,
    /// As in [`Actor`].
    pub statement: u32,
    pub mode: TableMode,
    pub until: Until,
    pub is_waiting: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TableWait {
    /// [`ALL_TABLES`] for the global read lock.
    pub table: StoreId,
    pub wanted: TableLock,
    pub blocker: TableLock,
}

/// What FLUSH TABLES WITH READ LOCK locks.
pub(crate) const ALL_TABLES: StoreId = StoreId::NONE;

#[derive(Default)]
pub(super) struct TableQueue {
    /// The granted locks of transactions, by owner. They are many, and never conflict with each other.
    users: HashMap<u64, TableLock>,
    /// All other locks, and the waiting requests. Mostly there are none.
    others: Vec<TableLock>,
}

impl TableQueue {
    fn blockers(&self, wanted: TableLock) -> impl Iterator<Item = TableLock> {
        let has_locked = self.others.iter().any(|lock| lock.owner == wanted.owner && !lock.is_waiting);
        let users = (wanted.mode >= TableMode::ReadOnly).then(|| self.users.values()).into_iter().flatten();
        users.chain(&self.others).copied().filter(move |lock| {
            lock.owner != wanted.owner
                && match lock.is_waiting {
                    true => !has_locked && wanted.mode.yields_to(lock.mode),
                    false => wanted.mode.conflicts_with(lock.mode),
                }
        })
    }

    /// The same one each time, whatever the order of the hash table.
    fn first_blocker(&self, wanted: TableLock) -> Option<TableLock> {
        self.blockers(wanted).min_by_key(|lock| (lock.is_waiting, lock.owner))
    }

    fn holds(&self, wanted: TableLock) -> bool {
        if wanted.until == Until::TransactionEnds {
            return self.users.get(&wanted.owner).is_some_and(|held| held.mode >= wanted.mode);
        }
        let same = |lock: &TableLock| {
            (lock.owner, lock.mode, lock.until) == (wanted.owner, wanted.mode, wanted.until)
        };
        self.others.iter().any(|lock| same(lock) && !lock.is_waiting)
    }
}

impl LockTable {
    fn lock_table(&mut self, actor: Actor, table: StoreId, mode: TableMode, until: Until) -> Result<()> {
        let wanted =
            TableLock { owner: actor.connection, statement: actor.statement, mode, until, is_waiting: false };
        let queue = self.table_queues.entry(table).or_default();
        if queue.holds(wanted) {
            return Ok(());
        }
        if let Some(blocker) = queue.first_blocker(wanted) {
            self.refused = Some((Request::Table(TableWait { table, wanted, blocker }), OnLocked::Wait));
            return Err(Error::lock_wait());
        }
        if until == Until::TransactionEnds {
            self.transaction(actor);
        }
        self.grant_table(table, wanted);
        Ok(())
    }

    fn grant_table(&mut self, table: StoreId, lock: TableLock) {
        let queue = self.table_queues.entry(table).or_default();
        if lock.until != Until::TransactionEnds {
            queue.others.push(lock);
            self.locked_tables.entry(lock.owner).or_default().push(table);
        } else if queue.users.insert(lock.owner, lock).is_none()
            && let Some(transaction) = self.transactions.get_mut(&lock.owner)
        {
            transaction.tables.push(table);
        }
    }

    fn check_global_read_lock(&mut self, actor: Actor) -> Result<()> {
        if self.locked_tables.is_empty()
            || self.table_queues.get(&ALL_TABLES).is_none_or(|all| all.others.is_empty())
        {
            return Ok(());
        }
        self.lock_table(actor, ALL_TABLES, TableMode::Write, Until::StatementEnds)
    }

    pub fn leave_table(&mut self, table: StoreId, owner: u64) {
        if let Some(queue) = self.table_queues.get_mut(&table) {
            queue.users.remove(&owner);
            if !queue.others.is_empty() {
                self.grant_waiting_for_table(table);
            }
        }
    }

    pub fn unlock_tables(&mut self, owner: u64, is_released: impl Fn(StoreId, Until) -> bool) {
        let Some(mut tables) = self.locked_tables.remove(&owner) else { return };
        tables.retain(|&table| {
            let Some(queue) = self.table_queues.get_mut(&table) else { return false };
            queue.others.retain(|lock| lock.owner != owner || !is_released(table, lock.until));
            let is_held = queue.others.iter().any(|lock| lock.owner == owner);
            self.grant_waiting_for_table(table);
            is_held
        });
        if !tables.is_empty() {
            self.locked_tables.insert(owner, tables);
        }
    }

    fn grant_waiting_for_table(&mut self, table: StoreId) {
        while let Some(queue) = self.table_queues.get_mut(&table)
            && let Some(at) =
                queue.others.iter().position(|&lock| lock.is_waiting && queue.blockers(lock).next().is_none())
        {
            let lock = TableLock { is_waiting: false, ..queue.others.remove(at) };
            self.grant_table(table, lock);
            self.wake(lock.owner);
        }
    }

    /// A table is gone. Those who waited for it must look its name up again.
    pub fn forget_table(&mut self, table: StoreId) {
        for lock in self.table_queues.remove(&table).into_iter().flat_map(|queue| queue.others) {
            if lock.is_waiting {
                self.wake(lock.owner);
            }
        }
    }

    pub fn begin_table_wait(&mut self, wait: TableWait) {
        self.table_queues
            .entry(wait.table)
            .or_default()
            .others
            .push(TableLock { is_waiting: true, ..wait.wanted });
        let (start, mut cycle) = (wait.wanted.owner, Vec::new());
        while self.find_cycle(start, start, &mut cycle, &mut HashSet::default()) {
            // The server would rather undo a transaction than DDL.
            let victim = cycle.iter().position(|wait| wait.wanted.mode < TableMode::ReadOnly);
            cycle.rotate_left(victim.unwrap_or(0));
            self.abort_waiter(cycle.drain(..).map(Wait::Table).collect());
        }
    }

    pub fn withdraw_table_request(&mut self, wait: &mut TableWait) {
        if let Some(queue) = self.table_queues.get_mut(&wait.table) {
            wait.blocker = queue.first_blocker(wait.wanted).unwrap_or(wait.blocker);
            queue.others.retain(|lock| lock.owner != wait.wanted.owner || !lock.is_waiting);
            self.grant_waiting_for_table(wait.table);
        }
    }

    /// A depth-first search for a chain of waits from `from` to `to`, which it leaves in `path`.
    fn find_cycle(&self, from: u64, to: u64, path: &mut Vec<TableWait>, seen: &mut HashSet<u64>) -> bool {
        let waits = self.transactions.get(&from).and_then(|transaction| transaction.wait.as_ref());
        let Some(Wait::Table(wait)) = waits.filter(|_| seen.insert(from)) else { return false };
        self.table_queues.get(&wait.table).into_iter().flat_map(|queue| queue.blockers(wait.wanted)).any(
            |blocker| {
                path.push(TableWait { blocker, ..*wait });
                blocker.owner == to || self.find_cycle(blocker.owner, to, path, seen) || path.pop().is_none()
            },
        )
    }
}

impl<N> Store<N> {
    /// For a statement that is about to read or write a table's rows.
    #[inline]
    pub fn use_table(&self, table: StoreId, mode: TableMode) -> Result<()> {
        if self.isolates(table) { self.lock_table(table, mode, Until::TransactionEnds) } else { Ok(()) }
    }

    /// For DDL that is about to change a table (`Exclusive`), or relies on its rows (`ReadOnly`).
    pub fn lock_for_statement(&self, table: StoreId, mode: TableMode) -> Result<()> {
        if self.isolates(table) { self.lock_table(table, mode, Until::StatementEnds) } else { Ok(()) }
    }

    /// Does nothing in a database that is not shared.
    #[inline(never)]
    pub fn lock_table(&self, table: StoreId, mode: TableMode, until: Until) -> Result<()> {
        let (actor, mut locks) = (self.actor(), self.isolation.locks());
        if actor.connection == 0 {
            return Ok(());
        }
        if matches!(mode, TableMode::Write | TableMode::Exclusive) {
            locks.check_global_read_lock(actor)?;
        }
        locks.lock_table(actor, table, mode, until)
    }

    /// For DDL, and for a commit of changes: both wait for another session's global read lock.
    pub fn check_global_read_lock(&self) -> Result<()> {
        if self.is_isolating() { self.isolation.locks().check_global_read_lock(self.actor()) } else { Ok(()) }
    }

    /// Releases the locks that last until they are unlocked, on the tables that `is_released` accepts.
    pub fn unlock_tables(&mut self, is_released: impl Fn(StoreId) -> bool) {
        let owner = self.actor().connection;
        self.isolation
            .locks_mut()
            .unlock_tables(owner, |table, until| until == Until::Unlocked && is_released(table));
    }
}
