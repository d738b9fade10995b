//! Waits, without the engine, for what a statement has stopped for: a lock, or the end of a SLEEP().

use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use super::lock_errors;
use crate::error::Result;
use crate::expr::functions::Pause;
use crate::session::Session;
use crate::store::{ALL_TABLES, OnLocked, TableMode, Wait, WaitOutcome};
use crate::syntax::ast::SystemVariable;

/// A waiting session looks this often whether it has been interrupted, or its client has gone.
const NAP: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, PartialEq)]
enum Waking {
    Woken,
    TimedOut,
    Interrupted,
}

impl Session {
    /// If it succeeds, the statement's changes are undone and it is to run again.
    pub(super) fn wait_and_undo(&mut self) -> Result<()> {
        let (start, pause) = (self.transaction.statement_start, self.env.statement.retry.pause.take());
        let catalog = &mut self.engine.catalog;
        if !catalog.store.is_isolating() {
            // It has taken no locks for what it has done, so it must start again before others may run.
            catalog.rollback_to(start);
            if let Some(engine) = self.uninstall() {
                self.resume_on(engine);
            }
            return Ok(());
        }
        if catalog.uncommitted_changes > 0 {
            // The schema has no versions, so others must not see DDL that is half done.
            catalog.undo_for_retry(start);
        }
        self.wake_named_lock_owners();
        match pause {
            Some(Pause::Sleep(length)) => self.sleep(length)?,
            Some(Pause::NamedLock(name, timeout)) => self.wait_for_named_lock(&name, timeout)?,
            None => self.wait_for_lock()?,
        }
        // A deadlock may have ended the transaction.
        let start = self.transaction.statement_start;
        self.engine.catalog.undo_for_retry(start);
        self.engine.catalog.store.begin_retry(start);
        Ok(())
    }

    fn wait_for_lock(&mut self) -> Result<()> {
        let Some((wait, on_locked)) = self.engine.catalog.store.take_refused_request() else {
            return self.env.guard.tick();
        };
        let (variable, state) = match &wait {
            Wait::Row(_) => ("innodb_lock_wait_timeout", "Waiting for row lock"),
            Wait::Table(wait) if wait.table == ALL_TABLES => {
                ("lock_wait_timeout", "Waiting for global read lock")
            }
            Wait::Table(_) => ("lock_wait_timeout", "Waiting for table metadata lock"),
        };
        let own_timeout = match on_locked {
            OnLocked::Fail => return Err(self.not_waited(&wait)),
            OnLocked::WaitAtMost(timeout) => Some(timeout),
            OnLocked::Wait | OnLocked::SkipRow => self.sharing().lock_timeout.map(Duration::from_secs),
        };
        let timeout = own_timeout.unwrap_or(Duration::from_secs(self.number_in(variable)?));
        if timeout.is_zero() {
            return Err(self.timed_out(&wait, timeout, own_timeout.is_none().then_some(variable)));
        }
        let detects_deadlocks = self.number_in("innodb_deadlock_detect")? != 0;
        self.engine.catalog.store.begin_wait(wait, detects_deadlocks);
        let waking = self.block(state, timeout, Some(self.env.connection_id), Self::is_woken);
        match (self.engine.catalog.store.end_wait(), waking) {
            (WaitOutcome::Deadlock(cycle), _) => {
                // The server quietly lets go and starts again if it had nothing but this statement's tables.
                let backs_off = !self.sharing().actor.in_transaction
                    && matches!(&cycle[0], Wait::Table(wait) if wait.wanted.mode < TableMode::ReadOnly);
                let error = self.deadlock(&cycle);
                self.rollback();
                if backs_off { Ok(()) } else { Err(error) }
            }
            (_, Waking::Interrupted) => Err(lock_errors::interrupted()),
            (WaitOutcome::GaveUp(wait), Waking::TimedOut) => {
                Err(self.timed_out(&wait, timeout, own_timeout.is_none().then_some(variable)))
            }
            _ => Ok(()),
        }
    }

    fn number_in(&self, variable: &str) -> Result<u64> {
        let (number, _) = self.read_variable(&SystemVariable { scope: None, name: variable.to_owned() })?;
        Ok(number.as_integer().unwrap_or(0) as u64)
    }

    fn sleep(&mut self, length: Duration) -> Result<()> {
        if self.block("User sleep", length, None, |_| false) == Waking::Interrupted {
            return Err(lock_errors::interrupted());
        }
        self.env.statement.retry.results.push(Some(0));
        Ok(())
    }

    fn wait_for_named_lock(&mut self, name: &str, timeout: Duration) -> Result<()> {
        let connection = self.env.connection_id;
        if let Some(cycle) = self.env.named_locks().deadlock(name, connection) {
            return Err(lock_errors::named_lock_deadlock(&cycle, self.env.rules()));
        }
        // A connection that closes frees its named locks without the engine, so we must be listed first.
        self.shared().engine.waits.exchange(Some(connection), None);
        if self.env.named_locks().take(name, connection, true) {
            self.shared().engine.waits.stop_waiting(connection);
        }
        let waking = self.block("User lock", timeout, None, Self::is_woken);
        let result = match (self.env.named_locks().stop_waiting(name, connection), waking) {
            (true, _) => 1,
            (false, Waking::TimedOut) => 0,
            (false, Waking::Interrupted) => return Err(lock_errors::interrupted()),
            (false, Waking::Woken) => return Ok(()),
        };
        self.env.statement.retry.results.push(Some(result));
        Ok(())
    }

    fn is_woken(&self) -> bool {
        self.shared().engine.waits.is_woken(self.env.connection_id)
    }

    /// Lets others have the engine until the wait is over. `state` is for the process list, and `waiter` is as in
    /// `EngineMutex::give_back`.
    fn block(
        &mut self,
        state: &'static str,
        timeout: Duration,
        waiter: Option<u64>,
        is_over: fn(&Self) -> bool,
    ) -> Waking {
        self.sharing().process.state().wait = Some(state);
        if let Some(engine) = self.uninstall() {
            self.shared().engine.give_back(engine, waiter);
        }
        let start = Instant::now();
        let waking = loop {
            let waited = start.elapsed();
            if self.env.guard.interrupt.load(Ordering::Relaxed) {
                break Waking::Interrupted;
            } else if is_over(self) {
                break Waking::Woken;
            } else if waited >= timeout {
                break Waking::TimedOut;
            } else if waited >= NAP && self.client.as_ref().is_some_and(|client| client.peer.has_hung_up()) {
                self.sharing().process.state().is_killed = true;
                break Waking::Interrupted;
            }
            thread::park_timeout(NAP.min(timeout - waited));
        };
        self.shared().engine.waits.stop_waiting(self.env.connection_id);
        self.sharing().process.state().wait = None;
        let engine = self.shared().engine.take();
        self.shared().engine.waits.wake_next_after(self.env.connection_id);
        self.resume_on(engine);
        waking
    }
}
