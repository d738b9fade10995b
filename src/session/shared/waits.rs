//! The sessions that are blocked on a lock, and the threads to wake for them.

use std::sync::Mutex;
use std::thread::{self, Thread};

use foldhash::HashMap;

use crate::session::engine::lock;

/// By connection.
#[derive(Default)]
pub(super) struct Waits(Mutex<HashMap<u64, Thread>>);

impl Waits {
    /// Lists `waiter` as waiting, on this thread, and wakes the others. An observer sees both happen at once, and
    /// so never finds a deadlock's victim and its survivor both waiting.
    pub fn exchange(&self, waiter: Option<u64>, woken: impl IntoIterator<Item = u64>) {
        let mut woken = woken.into_iter().peekable();
        if waiter.is_none() && woken.peek().is_none() {
            return;
        }
        let mut waiting = lock(&self.0);
        waiting.extend(waiter.map(|connection| (connection, thread::current())));
        let threads: Vec<Thread> = woken.filter_map(|connection| waiting.remove(&connection)).collect();
        drop(waiting);
        threads.iter().for_each(Thread::unpark);
    }

    pub fn wake(&self, connections: impl IntoIterator<Item = u64>) {
        self.exchange(None, connections);
    }

    pub fn is_waiting(&self, connection: u64) -> bool {
        lock(&self.0).contains_key(&connection)
    }

    pub fn stop_waiting(&self, connection: u64) {
        lock(&self.0).remove(&connection);
    }

    pub fn waiting(&self) -> Vec<u64> {
        let mut connections: Vec<u64> = lock(&self.0).keys().copied().collect();
        connections.sort_unstable();
        connections
    }
}
