//! Holds back new transactions while more of them are running than the cores can serve.
//!
//! With 128 busy clients on two cores, every statement finds the caches cold, and every transaction lasts long enough
//! to get in the way of many others. If only 16 run at a time, each is over sooner, and all together take less.
//! InnoDB's `innodb_thread_concurrency` has the same purpose.
//!
//! A transaction waits only at its start, in order of arrival, and only while there is other work for every core. Its
//! connection then has a turn, in which its further transactions go straight in. A transaction that lasts long,
//! because its client is idle or it waits for a lock, soon stops counting. So none depends on the end of another.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// With fewer, the cores are often left idle between a client's turn and the server's.
const TRANSACTIONS_PER_CORE: usize = 8;
/// How long a transaction counts as running.
const COUNTED_FOR: Duration = Duration::from_millis(50);
/// Several short transactions in a row find the caches warm. A longer turn would add little but waiting.
const TURN: Duration = Duration::from_millis(50);
/// The scheduler doesn't hand the core over at each yield.
const YIELDS: usize = 16;

#[derive(Default)]
pub(super) struct Admission {
    state: Mutex<State>,
    /// How many commands transactions have had answered.
    commands: AtomicU64,
    /// Asked of the system only when it can matter, as that takes a while.
    cores: OnceLock<usize>,
}

#[derive(Default)]
struct State {
    /// The tickets that count, oldest first, each with the moment from which it no longer does.
    running: VecDeque<(u64, Instant)>,
    last_ticket: u64,
    /// Only the first looks at `running`. The others sleep until they are first.
    waiting: VecDeque<Thread>,
}

/// Held for as long as a transaction is open.
pub(super) struct Ticket {
    admission: Arc<Admission>,
    number: u64,
}

impl Admission {
    /// Returns when a new transaction may go ahead. `turn_ends` belongs to its connection.
    pub fn admit(self: &Arc<Self>, turn_ends: &mut Instant) -> Ticket {
        let mut state = self.state();
        let is_crowded = !state.waiting.is_empty() || self.time_until_room(&mut state).is_some();
        let waits = is_crowded && *turn_ends <= Instant::now();
        if waits {
            state.waiting.push_back(thread::current());
            drop(state);
            self.wait_in_line();
            state = self.state();
            state.waiting.pop_front();
            *turn_ends = Instant::now() + TURN;
        }
        state.last_ticket += 1;
        let number = state.last_ticket;
        state.running.push_back((number, Instant::now() + COUNTED_FOR));
        if waits {
            wake_first(state);
        }
        Ticket { admission: Arc::clone(self), number }
    }

    fn wait_in_line(&self) {
        while self.state().waiting.front().is_some_and(|first| first.id() != thread::current().id()) {
            thread::park();
        }
        let time_left = || self.time_until_room(&mut self.state());
        if time_left().is_some() && self.are_cores_busy() {
            while let Some(at_most) = time_left() {
                thread::park_timeout(at_most);
            }
        }
    }

    /// `None` if there is room for another transaction. There is sooner if enough of them end.
    fn time_until_room(&self, state: &mut State) -> Option<Duration> {
        if state.running.len() < TRANSACTIONS_PER_CORE {
            return None;
        }
        let now = Instant::now();
        state.running.drain(..state.running.partition_point(|&(_, end)| end <= now));
        let cores = self.cores.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get));
        let surplus = state.running.len().checked_sub(TRANSACTIONS_PER_CORE * cores)?;
        Some(state.running[surplus].1 - now)
    }

    /// If a core is free, yielding returns at once, and other transactions get next to nothing done in between.
    fn are_cores_busy(&self) -> bool {
        let before = self.commands.load(Ordering::Relaxed);
        (0..YIELDS).any(|_| {
            thread::yield_now();
            self.commands.load(Ordering::Relaxed) > before + 1
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Unlocks first, or the thread would wake only to wait for the mutex.
fn wake_first(state: MutexGuard<'_, State>) {
    let first = state.waiting.front().cloned();
    drop(state);
    first.inspect(Thread::unpark);
}

impl Ticket {
    pub fn note_command(&self) {
        self.admission.commands.fetch_add(1, Ordering::Relaxed);
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut state = self.admission.state();
        state.running.retain(|&(number, _)| number != self.number);
        if self.admission.time_until_room(&mut state).is_none() {
            wake_first(state);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_one_core() -> Arc<Admission> {
        Arc::new(Admission { cores: 1.into(), ..Admission::default() })
    }

    #[test]
    fn transactions_that_never_end_keep_nobody_out() {
        let (admission, all_admitted) = (on_one_core(), AtomicU64::new(0));
        let count = 3 * TRANSACTIONS_PER_CORE as u64;
        thread::scope(|scope| {
            for _ in 0..count {
                scope.spawn(|| {
                    let ticket = admission.admit(&mut Instant::now());
                    all_admitted.fetch_add(1, Ordering::Relaxed);
                    while all_admitted.load(Ordering::Relaxed) < count {
                        ticket.note_command();
                        thread::yield_now();
                    }
                });
            }
        });
        let state = admission.state();
        assert_eq!((state.last_ticket, state.running.len(), state.waiting.len()), (count, 0, 0));
    }

    #[test]
    fn there_is_room_once_enough_tickets_are_returned_or_old() {
        let (admission, later) = (on_one_core(), Instant::now() + Duration::from_secs(3600));
        let room_with = |ends: &[Instant]| {
            let mut state = State { running: (0..).zip(ends.iter().copied()).collect(), ..State::default() };
            admission.time_until_room(&mut state).is_none()
        };
        let mut ends = [later; TRANSACTIONS_PER_CORE];
        assert!(!room_with(&ends) && room_with(&ends[1..]));
        ends[0] = Instant::now();
        assert!(room_with(&ends));
    }
}
