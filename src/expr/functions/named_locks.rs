//! The locks of GET_LOCK(), which belong to a connection and outlast its transactions.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

/// By name in lower case. All sessions of a database have the same one.
#[derive(Default)]
pub(crate) struct NamedLocks(Mutex<HashMap<String, NamedLock>>);

struct NamedLock {
    owner: u64,
    /// How often the owner has taken it.
    count: i64,
    waiting: VecDeque<u64>,
}

impl NamedLock {
    /// Gives it to the first who waits, and adds that connection to `woken`. False if nobody does.
    fn pass_on(&mut self, woken: &mut Vec<u64>) -> bool {
        let Some(next) = self.waiting.pop_front() else { return false };
        (self.owner, self.count) = (next, 1);
        woken.push(next);
        true
    }
}

impl NamedLocks {
    fn all(&self) -> MutexGuard<'_, HashMap<String, NamedLock>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn owner(&self, name: &str) -> Option<u64> {
        self.all().get(name).map(|lock| lock.owner)
    }

    /// Takes the lock if it is free or the connection's own. If not, and it `queues`, it joins the queue.
    pub fn take(&self, name: &str, connection: u64, queues: bool) -> bool {
        let mut all = self.all();
        let free = NamedLock { owner: connection, count: 0, waiting: VecDeque::new() };
        let lock = all.entry(name.to_owned()).or_insert(free);
        if lock.owner == connection {
            lock.count += 1;
        } else if queues {
            lock.waiting.push_back(connection);
        }
        lock.owner == connection
    }

    /// Leaves the queue, and says whether the lock has been handed over meanwhile.
    pub fn stop_waiting(&self, name: &str, connection: u64) -> bool {
        self.all().get_mut(name).is_some_and(|lock| {
            lock.waiting.retain(|&waiter| waiter != connection);
            lock.owner == connection
        })
    }

    /// If waiting for a lock would close a cycle: its locks and their owners, from that one on.
    pub fn deadlock(&self, name: &str, connection: u64) -> Option<Vec<(String, u64)>> {
        let all = self.all();
        let wanted_by = |owner| all.iter().find(|(_, lock)| lock.waiting.contains(&owner));
        let path = std::iter::successors(all.get_key_value(name), |(_, lock)| wanted_by(lock.owner));
        let path: Vec<_> = path.take(all.len()).map(|(name, lock)| (name.clone(), lock.owner)).collect();
        path.last().is_some_and(|&(_, owner)| owner == connection).then_some(path)
    }

    /// `None` if nobody has the lock, and false if another connection has.
    pub fn release(&self, name: &str, connection: u64, woken: &mut Vec<u64>) -> Option<bool> {
        let mut all = self.all();
        let lock = all.get_mut(name)?;
        if lock.owner != connection {
            return Some(false);
        }
        lock.count -= 1;
        if lock.count == 0 && !lock.pass_on(woken) {
            all.remove(name);
        }
        Some(true)
    }

    /// Returns how often they had been taken, all told.
    pub fn release_all(&self, connection: u64, woken: &mut Vec<u64>) -> i64 {
        let mut released = 0;
        self.all().retain(|_, lock| {
            lock.owner != connection || {
                released += lock.count;
                lock.pass_on(woken)
            }
        });
        released
    }
}
