//! The sessions of a test file, and the statements that they have left waiting for a lock.
//!
//! Each statement runs on a thread of its own. The file goes on only when every statement has ended or is
//! waiting, so a race comes out the same way each time.

use std::collections::BTreeMap;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tenetdb::{Interrupt, Options, Session, SharedDatabase};

use super::engine::{Answer, answer};
use super::spelling::Spelling;

/// The connection of a record that names none.
pub const DEFAULT: &str = "default";

const POLL: Duration = Duration::from_micros(100);

pub struct Connections {
    /// `None` for a file that has only the default session.
    database: Option<(SharedDatabase, Options)>,
    /// Run by each session when it opens.
    set_up: Option<&'static str>,
    idle: BTreeMap<String, Session>,
    running: BTreeMap<String, Running>,
}

struct Running {
    connection_id: u64,
    interrupt: Interrupt,
    thread: JoinHandle<(Session, Answer)>,
}

impl Connections {
    pub fn alone(mut session: Session, set_up: Option<&'static str>) -> Self {
        prepare(&mut session, set_up);
        Self {
            database: None,
            set_up,
            idle: [(DEFAULT.to_owned(), session)].into(),
            running: BTreeMap::new(),
        }
    }

    pub fn shared(database: SharedDatabase, options: Options, set_up: Option<&'static str>) -> Self {
        Self { database: Some((database, options)), set_up, idle: BTreeMap::new(), running: BTreeMap::new() }
    }

    /// Runs SQL until it ends, or else gives `None` once it waits for a lock. The connection must not be waiting.
    pub fn start(&mut self, name: &str, sql: &str, spelling: &Spelling) -> Result<Option<Answer>, String> {
        let Some((database, options)) = &self.database else {
            let session = self.idle.get_mut(name).ok_or("this file has one session")?;
            return Ok(Some(answer(session, sql, spelling)));
        };
        let mut session = match self.idle.remove(name) {
            Some(session) => session,
            None => {
                let mut session =
                    database.session_with_options(options.clone()).map_err(|error| error.to_string())?;
                prepare(&mut session, self.set_up);
                session
            }
        };
        let (connection_id, interrupt) = (session.connection_id(), session.interrupt_handle());
        let (sql, spelling) = (sql.to_owned(), spelling.clone());
        let thread = thread::spawn(move || {
            let answer = answer(&mut session, &sql, &spelling);
            (session, answer)
        });
        self.running.insert(name.to_owned(), Running { connection_id, interrupt, thread });
        self.wait_until_quiet();
        Ok(self.finish(name, Duration::ZERO))
    }

    fn wait_until_quiet(&self) {
        let Some((database, _)) = &self.database else { return };
        loop {
            // In this order: a statement that ends may wake another.
            let unfinished = self.running.values().filter(|running| !running.thread.is_finished());
            let unfinished: Vec<u64> = unfinished.map(|running| running.connection_id).collect();
            let waiting = database.waiting_sessions();
            if unfinished.iter().all(|id| waiting.contains(id)) {
                return;
            }
            thread::sleep(POLL);
        }
    }

    pub fn is_running(&self, name: &str) -> bool {
        self.running.contains_key(name)
    }

    pub fn has_ended(&self, name: &str) -> bool {
        self.running.get(name).is_some_and(|running| running.thread.is_finished())
    }

    /// The answer to a statement that was left waiting, if it ends within `patience`.
    pub fn finish(&mut self, name: &str, patience: Duration) -> Option<Answer> {
        let start = Instant::now();
        while !self.has_ended(name) {
            if start.elapsed() >= patience {
                return None;
            }
            thread::sleep(10 * POLL);
        }
        let (session, answer) =
            self.running.remove(name)?.thread.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause));
        self.idle.insert(name.to_owned(), session);
        self.wait_until_quiet();
        Some(answer)
    }

    /// Stops a waiting statement, which is undone.
    pub fn cancel(&mut self, name: &str) {
        while let Some(running) = self.running.get(name) {
            // Again and again, since a record may hold several statements.
            running.interrupt.interrupt();
            self.finish(name, 100 * POLL);
        }
    }
}

fn prepare(session: &mut Session, set_up: Option<&str>) {
    if let Some(sql) = set_up {
        session.execute(sql).expect("the set-up suits the dialect");
    }
}
