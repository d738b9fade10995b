//! Lends the engine to one session at a time.
//!
//! It hands out the engine itself, not a guard. So a session can give it back wherever it stands, to wait
//! for a lock or between two statements of a procedure, and otherwise works as a lone session does.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::engine::{Engine, lock};

pub(super) struct EngineMutex {
    state: Mutex<State>,
    returned: Condvar,
}

struct State {
    /// `None` while it is lent.
    engine: Option<Box<Engine>>,
    /// How many sessions wait for it.
    waiting: usize,
    /// How often it has been lent.
    loans: u64,
    /// Connections that ended while it was lent, and that the borrower is to clean up after.
    closed: Vec<u64>,
}

impl EngineMutex {
    pub fn new(engine: Box<Engine>) -> Self {
        let state = State { engine: Some(engine), waiting: 0, loans: 0, closed: Vec::new() };
        Self { state: Mutex::new(state), returned: Condvar::new() }
    }

    pub fn take(&self) -> Box<Engine> {
        self.take_when(lock(&self.state), |_| true)
    }

    fn take_when(&self, mut state: MutexGuard<'_, State>, is_turn: impl Fn(&State) -> bool) -> Box<Engine> {
        loop {
            if is_turn(&state)
                && let Some(engine) = state.engine.take()
            {
                state.loans += 1;
                return engine;
            }
            state.waiting += 1;
            state = self.returned.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
    }

    pub fn give_back(&self, engine: Box<Engine>) {
        let is_wanted = self.put(engine).waiting > 0;
        if is_wanted {
            self.returned.notify_one();
        }
    }

    /// Gives the engine back, and takes it again after another session has had its turn, if one is waiting.
    pub fn let_others_run(&self, engine: Box<Engine>) -> Box<Engine> {
        let state = self.put(engine);
        let loans = state.loans;
        if state.waiting > 0 {
            self.returned.notify_one();
        }
        self.take_when(state, |state| state.loans > loans || state.waiting == 0)
    }

    /// Cleans up after a connection: at once if the engine is free, and otherwise before it is lent again.
    pub fn close_connection(&self, connection: u64) {
        let mut state = lock(&self.state);
        state.closed.push(connection);
        if let Some(engine) = state.engine.take() {
            drop(state);
            self.give_back(engine);
        }
    }

    fn put(&self, mut engine: Box<Engine>) -> MutexGuard<'_, State> {
        loop {
            let mut state = lock(&self.state);
            let Some(connection) = state.closed.pop() else {
                state.engine = Some(engine);
                return state;
            };
            drop(state);
            engine.catalog.close_connection(connection);
        }
    }
}
