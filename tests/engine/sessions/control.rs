//! Ending sessions and waits, explanations, dumps and copies.

use std::sync::{Arc, Barrier};
use std::thread::{self, JoinHandle};

use tenetdb::{Database, Dialect, Function, Outcome, Session, SharedDatabase, Value, ValueKind};

use super::{shared, until};
use crate::support::{dump, refusal, rows};

const PURSES: &str =
    "CREATE TABLE purse (id INT PRIMARY KEY, coins INT); INSERT INTO purse VALUES (1, 10), (2, 20)";

fn session_after(database: &SharedDatabase, script: &str) -> Session {
    let mut session = database.session().unwrap();
    session.execute_script(script).unwrap();
    session
}

/// Returns once the statement waits for a lock.
fn blocked(
    database: &SharedDatabase,
    mut session: Session,
    sql: &'static str,
) -> JoinHandle<(tenetdb::Result<Outcome>, Session)> {
    let id = session.connection_id();
    let thread = thread::spawn(move || (session.execute(sql), session));
    until(|| database.waiting_sessions().contains(&id) || thread.is_finished());
    assert!(!thread.is_finished(), "{sql} didn't wait");
    thread
}

#[test]
fn a_dropped_session_rolls_back_and_frees_its_locks() {
    let database = shared(PURSES);
    let holder = session_after(&database, "DO GET_LOCK('job', 0); BEGIN; DELETE FROM purse");
    let writer = blocked(&database, database.session().unwrap(), "UPDATE purse SET coins = 0");
    let locker = blocked(&database, database.session().unwrap(), "SELECT GET_LOCK('job', -1)");
    drop(holder);
    assert_eq!(writer.join().unwrap().0.unwrap().summary().affected_rows(), 2);
    assert_eq!(locker.join().unwrap().0.unwrap().rows(), [[Value::Int(1)]]);
}

#[test]
fn an_interrupted_wait_undoes_only_its_statement() {
    let database = shared(PURSES);
    let _holder = session_after(&database, "BEGIN; DELETE FROM purse WHERE id = 2");
    let waiter = session_after(&database, "BEGIN; INSERT INTO purse VALUES (0, 5)");
    let interrupt = waiter.interrupt_handle();
    let waiter = blocked(&database, waiter, "UPDATE purse SET coins = 0");
    interrupt.interrupt();
    let (result, mut waiter) = waiter.join().unwrap();
    assert_eq!(result.unwrap_err().number(), Some(1317));
    assert_eq!(rows(&mut waiter, "SELECT * FROM purse"), ["0|5", "1|10", "2|20"]);
}

#[test]
fn a_deadlock_names_statements_keys_and_holders() {
    let database = shared(PURSES);
    let first = session_after(&database, "BEGIN; UPDATE purse SET coins = 1 WHERE id = 1");
    let mut second = session_after(&database, "BEGIN; DELETE FROM purse WHERE id = 2");
    let first = blocked(&database, first, "SELECT * FROM purse WHERE id = 2 FOR UPDATE");
    let error = second.execute("DELETE FROM purse WHERE id = 1").unwrap_err();
    assert_eq!(
        error.explanation()[..4],
        [
            "Connection 3 (this one) wants an exclusive lock on (id = 1) in purse.PRIMARY: DELETE FROM purse WHERE id = 1",
            "  Connection 2 holds an exclusive lock on it: UPDATE purse SET coins = 1 WHERE id = 1",
            "Connection 2 wants an exclusive lock on (id = 2) in purse.PRIMARY: SELECT * FROM purse WHERE id = 2 FOR UPDATE",
            "  Connection 3 (this one) holds an exclusive lock on it: DELETE FROM purse WHERE id = 2",
        ]
    );
    assert!(!second.in_transaction());
    assert_eq!(first.join().unwrap().0.unwrap().rows().len(), 1);
}

#[test]
fn a_timeout_names_the_gap_or_the_table() {
    let database = shared(PURSES);
    let _holder = session_after(&database, "BEGIN; SELECT * FROM purse WHERE id > 5 FOR SHARE");
    let mut other = session_after(&database, "SET innodb_lock_wait_timeout = 1, lock_wait_timeout = 1");
    let explanation = other.execute("INSERT INTO purse VALUES (9, 0)").unwrap_err().explanation().join("\n");
    assert!(
        explanation.contains("wants to insert into the gap at the end of purse.PRIMARY"),
        "{explanation}"
    );
    assert!(
        explanation.contains("holds a shared lock on that gap: SELECT * FROM purse WHERE id > 5"),
        "{explanation}"
    );
    let explanation = other.execute("DROP TABLE purse").unwrap_err().explanation().join("\n");
    assert!(
        explanation.contains("Connection 2 has read it in a transaction that is still open"),
        "{explanation}"
    );
}

#[test]
fn a_session_can_list_and_kill_a_statement_that_keeps_the_engine_busy() {
    let (mut database, gate) = (Database::new(Dialect::MySql), Arc::new(Barrier::new(2)));
    let inner_gate = Arc::clone(&gate);
    let stall = move |_: &[Value]| {
        inner_gate.wait();
        inner_gate.wait();
        Ok(Value::Int(1))
    };
    database.register_function(Function::new("stall", 0, ValueKind::Integer, stall)).unwrap();
    let database = database.into_shared();
    let mut busy = session_after(&database, PURSES);
    let busy = thread::spawn(move || refusal(&mut busy, "SELECT stall() FROM purse"));
    gate.wait();
    let mut admin = session_after(&database, "SET NAMES utf8mb4; USE test");
    assert!(rows(&mut admin, "SHOW PROCESSLIST")[0].ends_with("|executing|SELECT stall() FROM purse"));
    assert_eq!(
        rows(&mut admin, "SELECT id FROM information_schema.processlist WHERE info LIKE 'SELECT stall%'"),
        ["1"]
    );
    admin.execute("KILL QUERY 1").unwrap();
    gate.wait();
    assert_eq!(busy.join().unwrap(), 1317);
}

#[test]
fn others_run_while_a_statement_sleeps() {
    let database = shared(PURSES);
    let (mut sleeper, mut other) = (database.session().unwrap(), database.session().unwrap());
    let sleeper = thread::spawn(move || refusal(&mut sleeper, "SELECT SLEEP(1000) FROM purse"));
    until(|| {
        rows(&mut other, "SELECT id FROM information_schema.processlist WHERE state = 'User sleep'") == ["2"]
    });
    other.execute_script("UPDATE purse SET coins = 0; KILL 2").unwrap();
    assert_eq!(sleeper.join().unwrap(), 1317);
}

#[test]
fn dumps_and_copies_lack_the_uncommitted_changes_of_others() {
    let database = shared(PURSES);
    let changes = "BEGIN; UPDATE purse SET id = 7 WHERE id = 1; DELETE FROM purse WHERE id = 2; INSERT INTO purse VALUES (8, 0)";
    let _writer = session_after(&database, changes);
    let mut dumper = session_after(&database, "BEGIN; INSERT INTO purse VALUES (9, 90)");
    let mut restored = crate::support::session(Dialect::MySql, &dump(&mut dumper));
    assert_eq!(rows(&mut restored, "SELECT * FROM test.purse"), ["1|10", "2|20", "9|90"]);
    let mut copier = session_after(&database, "CREATE DATABASE copy TEMPLATE test");
    assert_eq!(rows(&mut copier, "SELECT * FROM copy.purse"), ["1|10", "2|20"]);
    assert_eq!(rows(&mut copier, "CHECK TABLE copy.purse"), ["copy.purse|check|status|OK"]);
}

#[test]
fn a_copy_of_the_whole_database_can_be_shared_and_dumped() {
    let copy = shared(PURSES).session().unwrap().copy_database().unwrap().into_shared();
    let mut reader = session_after(&copy, "BEGIN; SELECT * FROM purse");
    let mut writer = session_after(&copy, "CREATE TABLE fresh (id INT); DELETE FROM purse WHERE id = 1");
    assert_eq!(rows(&mut reader, "SELECT id FROM purse"), ["1", "2"]);
    assert!(dump(&mut writer).contains("VALUES\n(2,20);"));
}

#[test]
fn cockroach_takes_one_session_at_a_time() {
    let database = Database::new(Dialect::Cockroach).into_shared();
    let first = database.session().unwrap();
    assert!(
        database.session().unwrap_err().message().contains("a second session under the cockroach dialect")
    );
    drop(first);
    database.session().unwrap();
}
