//! The locks on index entries and on the gaps between them, and the transactions that hold them.
//!
//! Each place has a queue, in order of request. A request waits for every conflicting lock before it, granted
//! or not, so that a stream of readers can't starve a writer.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::conflicts::{Lock, LockMode, LockScope, OnLocked, Place, blocker};
use super::deadlocks::{Request, Wait};
use super::history::{Change, UNCOMMITTED};
use super::read_ahead::SearchProgress;
use super::table_locks::TableQueue;
use super::{Actor, IsolationLevel, Until};
use crate::store::StoreId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Acquired {
    Already,
    Now,
    /// It conflicts with another transaction's lock.
    No,
}

#[derive(Default)]
pub(super) struct Transaction {
    level: IsolationLevel,
    pub snapshot: Option<u64>,
    /// From the end of a wait until the statement has run again, purge stays behind this commit. So the statement
    /// finds the entry that it waited for, even if that was deleted.
    pub purge_limit: Option<u64>,
    /// Where it has locks; perhaps more than once, or no longer.
    pub places: Vec<Place>,
    /// The tables that it has used.
    pub tables: Vec<StoreId>,
    pub wait: Option<Wait>,
    /// Whether the statement has made a search since it last began to run.
    pub has_searched: bool,
    /// Where its first search had to wait. It holds a lock on each row that it found before.
    pub waited_at: Option<Place>,
    /// The cycle that it was chosen to break.
    pub deadlock: Option<Vec<Wait>>,
    pub rows_changed: u32,
    /// InnoDB keeps one structure for all locks of a kind on a page, and one for each wait.
    /// Each is given with how many `places` there were before its first lock.
    pub kinds: HashMap<LockKind, usize>,
    repeated_kinds: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LockKind {
    Intention(StoreId, LockMode),
    Entries(StoreId, usize, LockMode, LockScope),
}

impl Transaction {
    /// InnoDB's measure of what a rollback would throw away.
    pub fn weight(&self) -> usize {
        self.kinds.len() + (self.rows_changed + self.repeated_kinds) as usize
    }

    pub fn note_intention(&mut self, table: StoreId, mode: LockMode) {
        if mode == LockMode::Exclusive
            || !self.kinds.contains_key(&LockKind::Intention(table, LockMode::Exclusive))
        {
            self.kinds.insert(LockKind::Intention(table, mode), 0);
        }
    }
}

#[derive(Default)]
pub(super) struct LockTable {
    pub queues: HashMap<Place, SmallVec<[Lock; 1]>>,
    /// How many locks on gaps each index has, if any. Without one, an insertion needn't find its neighbour.
    gap_locks: HashMap<(StoreId, usize), usize>,
    pub table_queues: HashMap<StoreId, TableQueue>,
    /// By connection, the tables on which it has a lock that is not its transaction's.
    pub locked_tables: HashMap<u64, Vec<StoreId>>,
    pub transactions: HashMap<u64, Box<Transaction>>,
    /// The last one that ended, for its allocations.
    spare: Option<Box<Transaction>>,
    pub last_commit: u64,
    /// How many snapshots there are of each commit.
    snapshots: BTreeMap<u64, usize>,
    /// The request that last made a statement fail with `Error::lock_wait`.
    pub refused: Option<(Request, OnLocked)>,
    pub woken: Vec<u64>,
    pub upgrade_overtakes: bool,
    pub ignores_deadlocks: bool,
    pub progress: SearchProgress,
}

/// A transaction keeps room for this many locks for the next.
const SPARE_LOCKS: usize = 64;

impl LockTable {
    pub fn transaction(&mut self, actor: Actor) -> &mut Transaction {
        self.transactions.entry(actor.connection).or_insert_with(|| {
            let mut transaction = self.spare.take().unwrap_or_default();
            transaction.level = actor.level;
            transaction
        })
    }

    pub fn snapshot(&mut self, actor: Actor) -> u64 {
        if let Some(snapshot) = self.transaction(actor).snapshot {
            return snapshot;
        }
        *self.snapshots.entry(self.last_commit).or_default() += 1;
        let last_commit = self.last_commit;
        *self.transaction(actor).snapshot.insert(last_commit)
    }

    pub fn oldest_snapshot(&self) -> u64 {
        self.snapshots.first_key_value().map_or(self.last_commit, |(&commit, _)| commit)
    }

    pub fn release_snapshot(&mut self, snapshot: Option<u64>) {
        if let Some(commit) = snapshot
            && let Some(count) = self.snapshots.get_mut(&commit)
        {
            *count -= 1;
            if *count == 0 {
                self.snapshots.remove(&commit);
            }
        }
    }

    pub fn end_statement(&mut self, actor: Actor) {
        self.refused = None;
        self.progress.clear();
        self.unlock_tables(actor.connection, |_, until| until == Until::StatementEnds);
        let Some(transaction) = self.transactions.get_mut(&actor.connection) else { return };
        (transaction.has_searched, transaction.waited_at) = (false, None);
        let snapshot = transaction.snapshot.take_if(|_| !actor.level.locks_gaps());
        [snapshot, transaction.purge_limit.take()].into_iter().for_each(|held| self.release_snapshot(held));
    }

    pub fn end_transaction(&mut self, connection: u64) {
        let Some(mut ended) = self.transactions.remove(&connection) else { return };
        [ended.snapshot, ended.purge_limit].into_iter().for_each(|held| self.release_snapshot(held));
        let (mut places, mut kinds) = (std::mem::take(&mut ended.places), std::mem::take(&mut ended.kinds));
        let is_large = places.len() > SPARE_LOCKS;
        places.drain(..).for_each(|place| self.remove(place, |lock| lock.owner == connection));
        let mut tables = std::mem::take(&mut ended.tables);
        tables.drain(..).for_each(|table| self.leave_table(table, connection));
        if is_large {
            self.queues.shrink_to(2 * self.queues.len() + SPARE_LOCKS);
            return;
        }
        kinds.clear();
        *ended = Transaction { places, tables, kinds, ..Transaction::default() };
        self.spare = Some(ended);
    }

    pub fn has_locks_on(&self, place: &Place) -> bool {
        self.queues.contains_key(place)
    }

    pub fn has_gap_locks(&self, table: StoreId, index: usize) -> bool {
        self.gap_locks.contains_key(&(table, index))
    }

    pub fn holds_any(&self, owner: u64, place: &Place) -> bool {
        self.queues.get(place).is_some_and(|queue| queue.iter().any(|lock| lock.owner == owner))
    }

    /// Grants a lock unless it conflicts. `changes` is the history of the entry.
    pub fn acquire(&mut self, place: &Place, wanted: Lock, changes: &[Change]) -> Acquired {
        if let Some(change) = changes.last().filter(|change| change.commit == UNCOMMITTED) {
            if change.writer != wanted.owner {
                self.make_explicit(place, change);
            } else if wanted.scope == LockScope::Record {
                return Acquired::Already;
            }
        }
        let queue = self.queues.get(place).map_or(&[][..], |queue| queue);
        if queue.iter().any(|lock| lock.implies(&wanted)) {
            return Acquired::Already;
        }
        if blocker(queue, queue.len(), &wanted, self.upgrade_overtakes).is_some() {
            return Acquired::No;
        }
        self.add(place, wanted);
        Acquired::Now
    }

    /// Whether a lock could be granted. It suffices for a change, which is a lock in itself.
    pub fn is_free(&self, place: &Place, wanted: &Lock) -> bool {
        self.queues.get(place).is_none_or(|queue| {
            queue.iter().any(|lock| lock.implies(wanted))
                || blocker(queue, queue.len(), wanted, self.upgrade_overtakes).is_none()
        })
    }

    /// Gives the writer of an entry a lock that others can queue behind.
    pub fn make_explicit(&mut self, place: &Place, change: &Change) {
        let (mode, scope) = (LockMode::Exclusive, LockScope::Record);
        self.add_if_new(
            place,
            Lock { owner: change.writer, statement: change.statement, mode, scope, is_waiting: false },
        );
    }

    fn add_if_new(&mut self, place: &Place, lock: Lock) {
        if self.queues.get(place).is_none_or(|queue| !queue.iter().any(|held| held.implies(&lock))) {
            self.add(place, lock);
        }
    }

    pub fn add(&mut self, place: &Place, lock: Lock) {
        let Some(transaction) = self.transactions.get_mut(&lock.owner) else { return };
        let queue = self.queues.entry(place.clone()).or_default();
        let scope =
            if place.is_end() && lock.scope == LockScope::Gap { LockScope::NextKey } else { lock.scope };
        let kind = LockKind::Entries(place.table, place.index, lock.mode, scope);
        let is_new_kind =
            *transaction.kinds.entry(kind).or_insert(transaction.places.len()) == transaction.places.len();
        let has_waiter = lock.is_waiting || queue.iter().any(|other| other.is_waiting);
        transaction.repeated_kinds += u32::from(!is_new_kind && has_waiter);
        transaction.places.push(place.clone());
        queue.push(lock);
        if lock.scope.has_gap() {
            *self.gap_locks.entry((place.table, place.index)).or_default() += 1;
        }
    }

    /// Takes back the lock that [`acquire`](Self::acquire) has granted.
    pub fn release(&mut self, place: Place, granted: Lock) {
        if let Some(transaction) = self.transactions.get_mut(&granted.owner) {
            transaction.places.pop_if(|last| *last == place);
        }
        self.remove(place, |lock| {
            (lock.owner, lock.mode, lock.scope) == (granted.owner, granted.mode, granted.scope)
        });
    }

    /// Removes some locks of a queue, and grants those that waited only for them.
    pub fn remove(&mut self, place: Place, is_removed: impl Fn(&Lock) -> bool) {
        let index = (place.table, place.index);
        let Entry::Occupied(mut queue) = self.queues.entry(place) else { return };
        let gaps = queue.get().iter().filter(|lock| is_removed(lock) && lock.scope.has_gap()).count();
        queue.get_mut().retain(|lock| !is_removed(lock));
        let contended = queue.get().iter().any(|lock| lock.is_waiting).then(|| queue.key().clone());
        if queue.get().is_empty() {
            queue.remove();
        }
        self.forget_gap_locks(index, gaps);
        if let Some(place) = contended {
            self.grant_waiting(&place);
        }
    }

    fn forget_gap_locks(&mut self, index: (StoreId, usize), count: usize) {
        if count > 0
            && let Entry::Occupied(mut left) = self.gap_locks.entry(index)
        {
            *left.get_mut() -= count;
            if *left.get() == 0 {
                left.remove();
            }
        }
    }

    fn grant_waiting(&mut self, place: &Place) {
        let Some(queue) = self.queues.get_mut(place) else { return };
        let mut outcomes = Vec::new();
        for at in 0..queue.len() {
            if queue[at].is_waiting {
                let blocker = blocker(queue, at, &queue[at], self.upgrade_overtakes);
                queue[at].is_waiting = blocker.is_some();
                outcomes.push((queue[at].owner, blocker));
            }
        }
        let mut redirected = Vec::new();
        for (owner, blocker) in outcomes {
            let Some(blocker) = blocker else {
                self.wake(owner);
                continue;
            };
            if let Some(Wait::Row(wait)) =
                self.transactions.get_mut(&owner).and_then(|waiter| waiter.wait.as_mut())
            {
                redirected.extend((wait.blocker.owner != blocker.owner).then_some(owner));
                wait.blocker = blocker;
            }
        }
        redirected.into_iter().for_each(|owner| self.break_deadlock(owner));
    }

    pub fn wake(&mut self, connection: u64) {
        let Some(transaction) = self.transactions.get_mut(&connection) else { return };
        transaction.wait = None;
        if transaction.purge_limit.is_none() {
            transaction.purge_limit = Some(self.last_commit);
            *self.snapshots.entry(self.last_commit).or_default() += 1;
        }
        self.woken.push(connection);
    }

    /// A new entry splits the gap before `next`. Whoever held that gap now holds both halves.
    pub fn split_gap(&mut self, new: &Place, next: &Place) {
        let held = self
            .queues
            .get(next)
            .into_iter()
            .flatten()
            .filter(|lock| lock.scope.has_gap() && !lock.is_waiting);
        for lock in held.copied().collect::<Vec<_>>() {
            self.add_if_new(new, Lock { scope: LockScope::Gap, ..lock });
        }
    }

    /// An entry is gone for good. Whoever held it or waited for it now holds the gap before `next`.
    pub fn merge_gaps(&mut self, gone: &Place, next: &Place) {
        let queue = self.queues.remove(gone).unwrap_or_default();
        self.forget_gap_locks(
            (gone.table, gone.index),
            queue.iter().filter(|lock| lock.scope.has_gap()).count(),
        );
        for lock in queue {
            // Below REPEATABLE READ, gaps are locked only for constraints, which take shared locks.
            let locks_gaps = self.transactions.get(&lock.owner).is_some_and(|owner| owner.level.locks_gaps());
            if lock.scope != LockScope::InsertIntention && (locks_gaps || lock.mode == LockMode::Shared) {
                self.add_if_new(next, Lock { scope: LockScope::Gap, is_waiting: false, ..lock });
            }
            if lock.is_waiting {
                self.wake(lock.owner);
            }
        }
    }
}
