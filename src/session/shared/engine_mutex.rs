//! Lends the engine to one session at a time.
//!
//! It hands out the engine itself, not a guard. So a session can give it back wherever it stands, to wait
//! for a lock or between two statements of a procedure, and otherwise works as a lone session does.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::waits::Waits;
use crate::catalog::Outline;
use crate::session::engine::{Engine, lock};

/// Most statements take less time than putting a thread to sleep and waking it. So a session that finds the
/// engine busy first only lets other threads run, the borrower perhaps among them.
const YIELDS_BEFORE_SLEEP: u32 = 64;

pub(super) struct EngineMutex {
    state: Mutex<State>,
    returned: Condvar,
    /// Whoever gives the engine back first wakes those whose locks it has freed.
    pub waits: Waits,
}

struct State {
    /// `None` while it is lent.
    engine: Option<Box<Engine>>,
    /// How many sessions wait for it.
    waiting: usize,
    /// Whether one of them has been woken and has not looked yet. Waking another would only make them race.
    is_notified: bool,
    /// How often it has been lent.
    loans: u64,
    /// Connections that ended while it was lent, and that the borrower is to clean up after.
    closed: Vec<u64>,
    /// The schema's version when the engine last came back, and its outline.
    outline: (u64, Arc<Outline>),
}

impl EngineMutex {
    pub fn new(engine: Box<Engine>) -> Self {
        let schema = &engine.catalog.schema;
        let outline = (schema.version(), Arc::new(schema.outline()));
        let state = State {
            engine: Some(engine),
            waiting: 0,
            is_notified: false,
            loans: 0,
            closed: Vec::new(),
            outline,
        };
        Self { state: Mutex::new(state), returned: Condvar::new(), waits: Waits::default() }
    }

    pub fn take(&self) -> Box<Engine> {
        self.take_when(lock(&self.state), |_| true)
    }

    /// If the engine stays busy for so long, gives the outline of its schema instead.
    pub fn take_within(&self, patience: Duration) -> Result<Box<Engine>, Arc<Outline>> {
        for _ in 0..YIELDS_BEFORE_SLEEP {
            if let Some(engine) = lock(&self.state).lend() {
                return Ok(engine);
            }
            thread::yield_now();
        }
        let (mut state, mut deadline) = (lock(&self.state), None);
        loop {
            if let Some(engine) = state.lend() {
                return Ok(engine);
            }
            let now = Instant::now();
            match deadline.get_or_insert(now + patience).checked_duration_since(now) {
                Some(left) => state = self.wait(state, left),
                None => return Err(Arc::clone(&state.outline.1)),
            }
        }
    }

    fn take_when<'m>(
        &'m self,
        mut state: MutexGuard<'m, State>,
        is_turn: impl Fn(&State) -> bool,
    ) -> Box<Engine> {
        loop {
            if is_turn(&state)
                && let Some(engine) = state.lend()
            {
                return engine;
            }
            if state.engine.is_some() {
                // It is not this session's turn, so the notice was for another.
                self.returned.notify_all();
            }
            state = self.wait(state, Duration::from_secs(1));
        }
    }

    fn wait<'m>(&'m self, mut state: MutexGuard<'m, State>, at_most: Duration) -> MutexGuard<'m, State> {
        state.waiting += 1;
        (state, _) = self.returned.wait_timeout(state, at_most).unwrap_or_else(PoisonError::into_inner);
        (state.waiting, state.is_notified) = (state.waiting - 1, false);
        state
    }

    /// `waiter` is the borrower's connection, if it is about to wait for a lock.
    pub fn give_back(&self, engine: Box<Engine>, waiter: Option<u64>) {
        let mut state = self.put(engine, waiter);
        if state.waiting > 0 && !std::mem::replace(&mut state.is_notified, true) {
            drop(state);
            self.returned.notify_one();
        }
    }

    /// Gives the engine back, and takes it again after another session has had its turn, if one is waiting.
    pub fn let_others_run(&self, engine: Box<Engine>) -> Box<Engine> {
        let state = self.put(engine, None);
        let loans = state.loans;
        self.take_when(state, |state| state.loans > loans || state.waiting == 0)
    }

    /// Cleans up after a connection: at once if the engine is free, and otherwise before it is lent again.
    pub fn close_connection(&self, connection: u64) {
        let mut state = lock(&self.state);
        state.closed.push(connection);
        if let Some(engine) = state.lend() {
            drop(state);
            self.give_back(engine, None);
        }
    }

    fn put(&self, mut engine: Box<Engine>, mut waiter: Option<u64>) -> MutexGuard<'_, State> {
        loop {
            self.waits.exchange(waiter.take(), engine.catalog.store.drain_woken());
            let mut state = lock(&self.state);
            let Some(connection) = state.closed.pop() else {
                let schema = &engine.catalog.schema;
                if state.outline.0 != schema.version() {
                    state.outline.0 = schema.version();
                    if !schema.has_outline(&state.outline.1) {
                        state.outline.1 = Arc::new(schema.outline());
                    }
                }
                state.engine = Some(engine);
                return state;
            };
            drop(state);
            engine.catalog.close_connection(connection);
        }
    }
}

impl State {
    fn lend(&mut self) -> Option<Box<Engine>> {
        self.engine.take().inspect(|_| self.loans += 1)
    }
}
