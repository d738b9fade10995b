//! SHOW PROCESSLIST and KILL.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::lock_errors;
use super::processes::Process;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::error::{Code, Error, Result};
use crate::session::Session;
use crate::session::planned::Params;
use crate::syntax::ast::Expr;
use crate::value::{self, Datum};

/// Without FULL, no more characters of a statement are shown.
const SHORT_INFO: usize = 100;

struct Listed {
    id: u64,
    user: String,
    host: String,
    database: Option<String>,
    command: &'static str,
    seconds: f64,
    state: &'static str,
    info: Option<String>,
}

impl Listed {
    fn of(process: &Process) -> Self {
        let state = process.state();
        Self {
            id: process.id,
            user: state.user.clone(),
            host: state.host.clone(),
            database: state.database.clone(),
            command: if state.is_killed { "Killed" } else { state.command.unwrap_or("Sleep") },
            seconds: state.since.elapsed().as_secs_f64(),
            state: state.wait.or(state.command.map(|_| "executing")).unwrap_or_default(),
            info: state.command.and_then(|_| state.text_of(state.statement)),
        }
    }
}

impl Session {
    /// Tells the process list who has logged in.
    pub(in crate::session) fn note_login(&self, user: &str) {
        let (Some(sharing), Some(client)) = (&self.sharing, &self.client) else { return };
        let mut state = sharing.process.state();
        state.user = user.to_owned();
        state.host =
            if client.port == 0 { client.host.clone() } else { format!("{}:{}", client.host, client.port) };
        (state.peer, state.database) = (Some(Arc::clone(&client.peer)), self.env.database.clone());
    }

    /// Whether a connection is another user's.
    fn is_foreign(&self, process: &Process) -> bool {
        let own = self.sharing().process.state().user.clone();
        process.state().user != own
    }

    /// Whether the session may see a connection and its statements.
    pub(super) fn may_see(&self, process: &Process) -> bool {
        !self.is_foreign(process) || self.rights().check_global(&["PROCESS"]).is_ok()
    }

    fn processes(&self) -> Vec<Listed> {
        let Some(sharing) = &self.sharing else {
            let alone = Listed::of(&Process::new(self.env.connection_id));
            return vec![Listed {
                database: self.env.database.clone(),
                command: "Query",
                state: "executing",
                ..alone
            }];
        };
        let all = sharing.database.0.processes.all();
        all.iter().filter(|process| self.may_see(process)).map(|process| Listed::of(process)).collect()
    }

    pub(in crate::session) fn show_processes(&self, full: bool) -> Listing {
        let (processes, rules) = (self.processes(), self.env.rules());
        let longest = if full { usize::MAX } else { SHORT_INFO };
        let mut listing = ListingBuilder::new(&processes, rules);
        listing
            .add("Id", |process| process.id)
            .add("User", |process| process.user.clone())
            .add("Host", |process| process.host.clone())
            .add("db", |process| process.database.clone())
            .add("Command", |process| process.command)
            .add("Time", |process| process.seconds as i64)
            .add("State", |process| process.state)
            .add("Info", |process| {
                process.info.as_ref().map(|info| info.chars().take(longest).collect::<String>())
            });
        if rules.sessions.locks.shows_progress {
            listing.add("Progress", |_| "0.000");
        }
        listing.finish()
    }

    /// For information_schema.PROCESSLIST. MariaDB's has the time in milliseconds too.
    pub(in crate::session) fn process_rows(&self) -> Vec<Vec<Datum<'static>>> {
        let with_milliseconds = self.env.rules().sessions.locks.shows_progress;
        let text = |text: Option<String>| text.map_or(Datum::Null, Datum::text);
        let row = |process: Listed| {
            let mut row = vec![
                Datum::Int(process.id as i64),
                Datum::text(process.user),
                Datum::text(process.host),
                text(process.database),
                Datum::text(process.command),
                Datum::Int(process.seconds as i64),
                Datum::text(process.state),
                text(process.info),
            ];
            row.extend(with_milliseconds.then_some(Datum::Int((process.seconds * 1e3) as i64)));
            row
        };
        self.processes().into_iter().map(row).collect()
    }

    /// KILL QUERY cancels a connection's statement. KILL CONNECTION also ends it, and so rolls it back.
    pub(in crate::session) fn kill(
        &mut self,
        id: &Expr,
        whole_connection: bool,
        params: Params,
    ) -> Result<()> {
        let id = match self.evaluate([id], params)?.pop() {
            Some((id, ty)) if !id.is_null() => {
                value::to_double(&id, &ty, &mut self.env.values)?.round() as i64 as u64
            }
            _ => 0,
        };
        if id == self.env.connection_id {
            return Err(self.kill_self(whole_connection));
        }
        let process = self.sharing.as_ref().and_then(|sharing| sharing.database.0.processes.find(id));
        let process =
            process.ok_or_else(|| Error::new(Code::NO_SUCH_THREAD, format!("Unknown thread id: {id}")))?;
        if self.is_foreign(&process)
            && self.rights().check_global(&["SUPER", "CONNECTION_ADMIN", "CONNECTION ADMIN"]).is_err()
        {
            return Err(Error::new(Code::KILL_DENIED_ERROR, format!("You are not owner of thread {id}")));
        }
        let (shared, mut state) = (self.shared(), process.state());
        process.interrupt.store(true, Ordering::Relaxed);
        state.is_killed |= whole_connection;
        let (is_idle, peer) = (state.command.is_none(), state.peer.clone());
        drop(state);
        shared.engine.waits.wake([id]);
        if whole_connection {
            peer.inspect(|peer| peer.close());
            // A connection that is running a statement closes itself when that has stopped.
            if is_idle {
                shared.close_connection(id);
                shared.processes.remove(&process);
            }
        }
        Ok(())
    }

    fn kill_self(&mut self, whole_connection: bool) -> Error {
        match &self.sharing {
            _ if !whole_connection => return lock_errors::interrupted(),
            Some(sharing) => sharing.process.state().is_killed = true,
            None => self.rollback(),
        }
        lock_errors::killed(self.env.rules())
    }
}
