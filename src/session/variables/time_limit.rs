//! MariaDB's `max_statement_time` and MySQL's `max_execution_time`.
//!
//! Looking at the clock for each row would be slow. So a session that has a limit gets a watchdog thread, which
//! interrupts the statement at its deadline as KILL QUERY would.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::error::{Code, Error};
use crate::session::Session;
use crate::session::engine::lock;

#[derive(Clone, Copy)]
pub(in crate::session) struct TimeLimit {
    length: Duration,
    /// `max_execution_time` leaves every other statement alone.
    only_selects: bool,
}

impl TimeLimit {
    /// Zero means no limit.
    pub(super) fn new(seconds: f64, only_selects: bool) -> Option<Self> {
        const YEAR: f64 = 31_536_000.0;
        (seconds > 0.0).then(|| Self { length: Duration::from_secs_f64(seconds.min(YEAR)), only_selects })
    }
}

pub(in crate::session) struct Watchdog {
    /// The running statement's deadline and limit. The thread ends when this is dropped.
    deadline: Arc<Mutex<Option<(Instant, TimeLimit)>>>,
    thread: Thread,
}

impl Watchdog {
    /// `None` if the system has no thread to spare.
    fn start(interrupt: Arc<AtomicBool>) -> Option<Self> {
        /// The flag is set again this often, since a statement that is only now starting clears it.
        const REPEAT: Duration = Duration::from_millis(5);
        let deadline = Arc::new(Mutex::new(None::<(Instant, TimeLimit)>));
        let shared = Arc::downgrade(&deadline);
        let watch = move || {
            while let Some(deadline) = shared.upgrade() {
                // The flag is set under the lock, so it can't hit the next statement.
                let left = lock(&deadline).as_ref().map(|(end, _)| {
                    end.checked_duration_since(Instant::now()).unwrap_or_else(|| {
                        interrupt.store(true, Ordering::Relaxed);
                        REPEAT
                    })
                });
                drop(deadline);
                left.map_or_else(thread::park, thread::park_timeout);
            }
        };
        let thread = thread::Builder::new().name("time limit".into()).spawn(watch).ok()?.thread().clone();
        Some(Self { deadline, thread })
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.deadline = Arc::default();
        self.thread.unpark();
    }
}

impl Session {
    /// Starts the clock for a client's statement, if the session has a limit for it.
    pub(in crate::session) fn start_timer(&mut self, sql: &[u8]) {
        let limit = self.variables.time_limit.filter(|limit| !limit.only_selects || is_select(sql));
        if limit.is_some() && self.variables.watchdog.is_none() {
            self.variables.watchdog = Watchdog::start(Arc::clone(&self.env.guard.interrupt));
        }
        if let Some(watchdog) = &self.variables.watchdog {
            *lock(&watchdog.deadline) = limit.map(|limit| (Instant::now() + limit.length, limit));
            watchdog.thread.unpark();
        }
    }

    #[inline]
    pub(in crate::session) fn stop_timer(&mut self) {
        if let Some(watchdog) = &self.variables.watchdog {
            *lock(&watchdog.deadline) = None;
        }
    }

    /// The error to report in place of `error`, if that is the watchdog's interruption.
    pub(in crate::session) fn time_limit_error(&self, error: &Error) -> Option<Error> {
        let (end, limit) = (*lock(&self.variables.watchdog.as_ref()?.deadline))?;
        let (code, reason) = match limit.only_selects {
            true => (Code::QUERY_TIMEOUT, ", maximum statement execution time exceeded"),
            false => (Code::MARIADB_STATEMENT_TIMEOUT, " (max_statement_time exceeded)"),
        };
        (error.is(Code::QUERY_INTERRUPTED) && Instant::now() >= end)
            .then(|| Error::new(code, format!("Query execution was interrupted{reason}")))
    }
}

/// Goes by the first word after any parentheses and comments.
fn is_select(mut sql: &[u8]) -> bool {
    let after = |text: &[u8], end: &[u8]| {
        text.windows(end.len()).position(|found| found == end).map_or(text.len(), |at| at + end.len())
    };
    loop {
        sql = sql.trim_ascii_start();
        let skipped = match sql {
            [b'(', ..] => 1,
            [b'/', b'*', ..] => after(sql, b"*/"),
            [b'#', ..] | [b'-', b'-', ..] => after(sql, b"\n"),
            _ => break,
        };
        sql = &sql[skipped..];
    }
    let word = sql.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
    word.eq_ignore_ascii_case(b"SELECT") || word.eq_ignore_ascii_case(b"WITH")
}
