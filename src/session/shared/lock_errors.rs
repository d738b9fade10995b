//! The errors that end a wait, each with who waited for what, and who held it.

use std::time::Duration;

use crate::catalog::TableDef;
use crate::dialect::Rules;
use crate::error::{Code, Error, shorten};
use crate::session::Session;
use crate::store::{
    Lock, LockMode, LockScope, Place, RowWait, StoreId, TableLock, TableMode, TableWait, Until, Wait,
};
use crate::value;

const DEADLOCK: &str = "Deadlock found when trying to get lock; try restarting transaction";
const TIMEOUT: &str = "Lock wait timeout exceeded; try restarting transaction";
/// An explanation shows no more characters of a statement.
const LONGEST_STATEMENT: usize = 200;

pub(super) fn interrupted() -> Error {
    Error::new(Code::QUERY_INTERRUPTED, "Query execution was interrupted")
}

pub(super) fn killed(rules: &Rules) -> Error {
    let (code, message) = rules.sessions.locks.killed;
    Error::new(code, message).explain("KILL has ended this session, and rolled back its transaction.")
}

/// `cycle` has each lock with its owner, who waits for the next.
pub(super) fn named_lock_deadlock(cycle: &[(String, u64)], rules: &Rules) -> Error {
    let (code, message) = rules.sessions.locks.named_lock_deadlock;
    let waiters = cycle.last().into_iter().chain(cycle).map(|(_, owner)| owner);
    cycle.iter().zip(waiters).fold(Error::new(code, message), |error, ((name, owner), waiter)| {
        error.explain(format!(
            "Connection {waiter} waits for the lock '{name}', which connection {owner} holds."
        ))
    })
}

impl Session {
    pub(super) fn deadlock(&self, cycle: &[Wait]) -> Error {
        let error = cycle
            .iter()
            .fold(Error::new(Code::LOCK_DEADLOCK, DEADLOCK), |error, wait| self.with_wait(error, wait));
        error.explain(match cycle[0] {
            Wait::Row(_) => {
                "No other transaction in the cycle had done less, so all of this one was rolled back."
            }
            Wait::Table(_) => "All of this transaction was rolled back, so that the others can go on.",
        })
    }

    /// `variable` is the one that set the timeout, if the statement didn't.
    pub(super) fn timed_out(&self, wait: &Wait, timeout: Duration, variable: Option<&str>) -> Error {
        let source = variable.map(|name| format!(" ({name})")).unwrap_or_default();
        self.with_wait(Error::new(Code::LOCK_WAIT_TIMEOUT, TIMEOUT), wait).explain(format!(
            "It gave up after {} s{source}. Only this statement was undone.",
            timeout.as_secs()
        ))
    }

    /// For NOWAIT.
    pub(super) fn not_waited(&self, wait: &Wait) -> Error {
        let (code, message) = self.env.rules().sessions.locks.not_waited;
        self.with_wait(Error::new(code, message), wait)
    }

    fn with_wait(&self, error: Error, wait: &Wait) -> Error {
        let (wanted, held) = match wait {
            Wait::Row(RowWait { place, wanted, blocker }) => (
                self.say(
                    (wanted.owner, wanted.statement),
                    format!("wants {}", self.row_request(place, wanted)),
                ),
                self.say((blocker.owner, blocker.statement), row_hold(blocker, wanted)),
            ),
            Wait::Table(TableWait { table, wanted, blocker }) => (
                self.say(
                    (wanted.owner, wanted.statement),
                    format!("wants {}", self.table_request(*table, wanted)),
                ),
                self.say((blocker.owner, blocker.statement), table_hold(blocker).to_owned()),
            ),
        };
        error.explain(wanted).explain(format!("  {held}"))
    }

    /// A sentence about a connection, with the statement that it is about.
    fn say(&self, (connection, statement): (u64, u32), predicate: String) -> String {
        let own = if connection == self.env.connection_id { " (this one)" } else { "" };
        let process = self.shared().processes.find(connection).filter(|process| self.may_see(process));
        let Some(text) = process.and_then(|process| process.state().text_of(statement)) else {
            return format!("Connection {connection}{own} {predicate}.");
        };
        let mut text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = text.char_indices().nth(LONGEST_STATEMENT) {
            text.replace_range(end.., "…");
        }
        format!("Connection {connection}{own} {predicate}: {text}")
    }

    fn table_stored_in(&self, storage: StoreId) -> Option<&TableDef> {
        self.engine.catalog.schema.tables().find(|table| table.storage == storage)
    }

    fn row_request(&self, place: &Place, wanted: &Lock) -> String {
        let Some(table) = self.table_stored_in(place.table) else { return "a row lock".into() };
        let index = table.index_stored_at(place.index);
        let key = index.zip(self.engine.catalog.store.record_at(place)).map(|(index, record)| {
            let parts = index.columns().map(|column| {
                let (mut literal, definition) = (Vec::new(), &table.columns[column]);
                value::write_literal(&record.get(column), &definition.ty, self.env.rules(), &mut literal);
                format!("{} = {}", definition.name, shorten(&String::from_utf8_lossy(&literal)))
            });
            format!("({})", parts.collect::<Vec<_>>().join(", "))
        });
        let within =
            index.map_or_else(|| table.name.clone(), |index| format!("{}.{}", table.name, index.name));
        let key = key.unwrap_or_else(|| "a row".into());
        match wanted.scope {
            LockScope::InsertIntention if place.is_end() => {
                format!("to insert into the gap at the end of {within}")
            }
            LockScope::InsertIntention => format!("to insert into the gap before {key} in {within}"),
            _ => format!("{} on {key} in {within}", lock_name(wanted.mode)),
        }
    }

    fn table_request(&self, table: StoreId, wanted: &TableLock) -> String {
        let name = self.table_stored_in(table).map_or("the database", |table| &table.name);
        match wanted.mode {
            TableMode::Read => format!("to read {name}"),
            TableMode::Write => format!("to write to {name}"),
            TableMode::ReadOnly => format!("to keep writers out of {name}"),
            TableMode::Exclusive => format!("{name} for itself"),
        }
    }
}

fn lock_name(mode: LockMode) -> &'static str {
    match mode {
        LockMode::Shared => "a shared lock",
        LockMode::Exclusive => "an exclusive lock",
    }
}

fn row_hold(blocker: &Lock, wanted: &Lock) -> String {
    let object = if wanted.scope == LockScope::InsertIntention { "that gap" } else { "it" };
    match blocker.is_waiting {
        true => format!("is ahead in the queue for {} on {object}", lock_name(blocker.mode)),
        false => format!("holds {} on {object}", lock_name(blocker.mode)),
    }
}

fn table_hold(blocker: &TableLock) -> &'static str {
    match (blocker.until, blocker.mode) {
        _ if blocker.is_waiting => "is ahead in the queue for it",
        (Until::TransactionEnds, TableMode::Read) => "has read it in a transaction that is still open",
        (Until::TransactionEnds, _) => "has written to it in a transaction that is still open",
        (Until::StatementEnds | Until::Unlocked, _) => "has locked it",
    }
}
