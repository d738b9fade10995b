//! The sessions that are blocked on a lock, and the threads to wake for them.
//!
//! If one commit frees several, they go on in the order in which they began to wait: each is woken once the one
//! before it has the engine. That is how a server's threads mostly run, and it makes a test repeatable.

use std::sync::Mutex;
use std::thread::{self, Thread};

use crate::session::engine::lock;

/// The longest waiting first.
#[derive(Default)]
pub(super) struct Waits(Mutex<Vec<Waiter>>);

struct Waiter {
    connection: u64,
    thread: Thread,
    /// Once it has its lock: the connection that is to go on before it.
    behind: Option<u64>,
}

impl Waits {
    /// Lists `waiter` as waiting, on this thread, and wakes the others. An observer sees both happen at once, and
    /// so never finds a deadlock's victim and its survivor both waiting.
    pub fn exchange(&self, waiter: Option<u64>, woken: impl IntoIterator<Item = u64>) {
        let woken: Vec<u64> = woken.into_iter().collect();
        if waiter.is_none() && woken.is_empty() {
            return;
        }
        let mut all = lock(&self.0);
        all.extend(waiter.map(|connection| Waiter { connection, thread: thread::current(), behind: None }));
        let mut previous = None;
        for waiter in all.iter_mut().filter(|waiter| woken.contains(&waiter.connection)) {
            waiter.behind = previous.replace(waiter.connection);
        }
        let first = all.iter().position(|waiter| woken.contains(&waiter.connection)).map(|at| all.remove(at));
        drop(all);
        first.inspect(|waiter| waiter.thread.unpark());
    }

    pub fn wake(&self, connections: impl IntoIterator<Item = u64>) {
        self.exchange(None, connections);
    }

    /// To be called after every wait, once the connection has the engine again.
    pub fn wake_next_after(&self, connection: u64) {
        let mut all = lock(&self.0);
        let next: Vec<Waiter> = all.extract_if(.., |waiter| waiter.behind == Some(connection)).collect();
        drop(all);
        next.iter().for_each(|waiter| waiter.thread.unpark());
    }

    pub fn is_woken(&self, connection: u64) -> bool {
        lock(&self.0).iter().all(|waiter| waiter.connection != connection)
    }

    pub fn stop_waiting(&self, connection: u64) {
        lock(&self.0).retain(|waiter| waiter.connection != connection);
    }

    /// Those that don't have their lock yet.
    pub fn waiting(&self) -> Vec<u64> {
        let all = lock(&self.0);
        let mut connections: Vec<u64> =
            all.iter().filter(|waiter| waiter.behind.is_none()).map(|waiter| waiter.connection).collect();
        connections.sort_unstable();
        connections
    }
}
