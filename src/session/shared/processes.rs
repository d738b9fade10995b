//! What other sessions can see of a connection, and do to it, without the engine.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use crate::session::client::Peer;
use crate::session::engine::lock;

/// So many of a connection's last statements are kept, to say which one took a lock.
const STATEMENTS_KEPT: usize = 32;
/// No more of a statement's text is kept.
const LONGEST_TEXT: usize = 2048;

pub(super) struct Process {
    pub id: u64,
    pub interrupt: Arc<AtomicBool>,
    state: Mutex<ProcessState>,
}

pub(super) struct ProcessState {
    pub user: String,
    /// With the port, if there is one.
    pub host: String,
    pub peer: Option<Arc<dyn Peer>>,
    pub database: Option<String>,
    /// The running command as SHOW PROCESSLIST names it, such as `Query`.
    pub command: Option<&'static str>,
    /// What the statement is waiting for, in the server's words.
    pub wait: Option<&'static str>,
    /// When the command began, or else when the last one ended.
    pub since: Instant,
    pub is_killed: bool,
    /// The number of the last statement. The text of statement n is at n modulo the length.
    pub statement: u32,
    texts: [Vec<u8>; STATEMENTS_KEPT],
}

impl ProcessState {
    pub fn text_of(&self, statement: u32) -> Option<String> {
        let text = &self.texts[statement as usize % STATEMENTS_KEPT];
        ((self.statement.wrapping_sub(statement) as usize) < STATEMENTS_KEPT)
            .then(|| String::from_utf8_lossy(text).into_owned())
    }
}

impl Process {
    pub fn new(id: u64) -> Self {
        let state = ProcessState {
            user: "root".into(),
            host: "localhost".into(),
            peer: None,
            database: None,
            command: None,
            wait: None,
            since: Instant::now(),
            is_killed: false,
            statement: 0,
            texts: Default::default(),
        };
        Self { id, interrupt: Arc::default(), state: Mutex::new(state) }
    }

    pub fn state(&self) -> MutexGuard<'_, ProcessState> {
        lock(&self.state)
    }

    /// Returns the statement's number; `None` if the connection has been killed.
    pub fn begin(&self, command: &'static str, text: &[u8]) -> Option<u32> {
        let mut state = self.state();
        if state.is_killed {
            return None;
        }
        // Under the mutex, so that no KILL is lost in between.
        self.interrupt.store(false, Ordering::Relaxed);
        let statement = state.statement.wrapping_add(1);
        (state.command, state.since, state.statement) = (Some(command), Instant::now(), statement);
        let kept = &mut state.texts[statement as usize % STATEMENTS_KEPT];
        kept.clear();
        kept.extend_from_slice(&text[..text.len().min(LONGEST_TEXT)]);
        Some(statement)
    }

    /// Returns whether the connection was killed meanwhile. Then it is for the caller to close it.
    pub fn end(&self, database: &Option<String>) -> bool {
        let mut state = self.state();
        (state.command, state.since) = (None, Instant::now());
        if state.database != *database {
            state.database.clone_from(database);
        }
        state.is_killed
    }
}

/// By connection id.
#[derive(Default)]
pub(super) struct Processes(Mutex<BTreeMap<u64, Arc<Process>>>);

impl Processes {
    /// False if it `is_exclusive` and there is another.
    pub fn add(&self, process: &Arc<Process>, is_exclusive: bool) -> bool {
        let mut all = lock(&self.0);
        (all.is_empty() || !is_exclusive) && all.insert(process.id, Arc::clone(process)).is_none()
    }

    pub fn remove(&self, process: &Process) {
        lock(&self.0).remove(&process.id);
    }

    pub fn find(&self, id: u64) -> Option<Arc<Process>> {
        lock(&self.0).get(&id).cloned()
    }

    pub fn all(&self) -> Vec<Arc<Process>> {
        lock(&self.0).values().cloned().collect()
    }
}
