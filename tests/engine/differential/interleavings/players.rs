//! The two engines, each with a thread for every statement, and a way to tell that one waits.

use std::path::Path;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use mysql::prelude::Queryable;
use mysql::{Conn, OptsBuilder};
use tenetdb::{Database, Dialect, Session, SharedDatabase};

pub type Answers = Vec<(usize, String)>;

pub trait Player {
    /// Starts a statement, and returns once all have ended or wait. `expected` only says how patient to be.
    fn play(&mut self, session: usize, sql: &str, expected: &[(usize, String)]) -> Answers;
}

/// Connections that are idle or running a statement.
struct Pool<C> {
    ids: Vec<u64>,
    idle: Vec<Option<C>>,
    running: Vec<Option<JoinHandle<(C, String)>>>,
}

impl<C: Send + 'static> Pool<C> {
    fn new(connections: Vec<C>, id_of: impl Fn(&C) -> u64) -> Self {
        let (ids, running) =
            (connections.iter().map(id_of).collect(), connections.iter().map(|_| None).collect());
        Self { ids, running, idle: connections.into_iter().map(Some).collect() }
    }

    fn start(&mut self, session: usize, sql: &str, run: fn(&mut C, &str) -> String) {
        let (mut connection, sql) = (self.idle[session].take().expect("it is not waiting"), sql.to_owned());
        self.running[session] = Some(thread::spawn(move || {
            let answer = run(&mut connection, &sql);
            (connection, answer)
        }));
    }

    fn unfinished(&self) -> Vec<usize> {
        let is_unfinished =
            |&at: &usize| self.running[at].as_ref().is_some_and(|thread| !thread.is_finished());
        (0..self.ids.len()).filter(is_unfinished).collect()
    }

    fn collect(&mut self) -> Answers {
        let mut answers = Vec::new();
        for (session, running) in self.running.iter_mut().enumerate() {
            if let Some(thread) = running.take_if(|thread| thread.is_finished()) {
                let (connection, answer) = thread.join().unwrap();
                self.idle[session] = Some(connection);
                answers.push((session, answer));
            }
        }
        answers
    }
}

fn show_rows(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut rows: Vec<String> = rows.map(|row| format!("({})", row.join(", "))).collect();
    rows.sort();
    if rows.is_empty() { "none".into() } else { rows.join(" ") }
}

pub struct Tenet {
    database: SharedDatabase,
    pool: Pool<Session>,
}

impl Tenet {
    pub fn new(dialect: Dialect, set_up: &[String], sessions: usize) -> Self {
        let database = Database::new(dialect).into_shared();
        database.session().unwrap().execute_script(&set_up.join(";")).unwrap();
        let sessions = (0..sessions).map(|_| database.session().unwrap()).collect();
        Self { database, pool: Pool::new(sessions, Session::connection_id) }
    }

    pub fn is_waiting(&self, session: usize) -> bool {
        self.pool.running[session].is_some()
    }
}

impl Player for Tenet {
    fn play(&mut self, session: usize, sql: &str, _: &[(usize, String)]) -> Answers {
        self.pool.start(session, sql, |session, sql| match session.execute(sql) {
            Ok(outcome) if outcome.columns().is_empty() => outcome.summary().affected_rows().to_string(),
            Ok(outcome) => {
                show_rows(outcome.rows().iter().map(|row| row.iter().map(ToString::to_string).collect()))
            }
            Err(error) => format!("ERROR {}", error.number().unwrap()),
        });
        loop {
            let (unfinished, waiting) = (self.pool.unfinished(), self.database.waiting_sessions());
            if unfinished.iter().all(|&session| waiting.contains(&self.pool.ids[session])) {
                return self.pool.collect();
            }
            thread::sleep(Duration::from_micros(200));
        }
    }
}

impl Drop for Tenet {
    fn drop(&mut self) {
        let mut killer = self.database.session().unwrap();
        self.pool.ids.iter().for_each(|id| drop(killer.execute(&format!("KILL {id}"))));
    }
}

pub struct RealServer {
    monitor: Conn,
    pool: Pool<Conn>,
    purge_pause: Duration,
}

impl RealServer {
    pub fn new(socket: &Path, set_up: &[String], sessions: usize, purge_pause: Duration) -> Self {
        let options = OptsBuilder::new().socket(socket.to_str()).user(Some("root"));
        let mut monitor = Conn::new(options.clone()).unwrap();
        let start = ["DROP DATABASE IF EXISTS tenet_races", "CREATE DATABASE tenet_races", "USE tenet_races"];
        start
            .into_iter()
            .chain(set_up.iter().map(String::as_str))
            .for_each(|sql| monitor.query_drop(sql).unwrap());
        let sessions =
            (0..sessions).map(|_| Conn::new(options.clone().db_name(Some("tenet_races"))).unwrap()).collect();
        Self {
            monitor,
            pool: Pool::new(sessions, |connection| connection.connection_id().into()),
            purge_pause,
        }
    }

    fn waiting(&mut self) -> Vec<u64> {
        let for_tables =
            "SELECT id FROM information_schema.processlist WHERE state LIKE 'Waiting for table%'";
        let mut waiting: Vec<u64> = self.monitor.query(for_tables).unwrap();
        // information_schema.innodb_trx would be simpler, but it is up to 0.1 s old.
        let (_, _, status): (String, String, String) =
            self.monitor.query_first("SHOW ENGINE INNODB STATUS").unwrap().unwrap();
        let transactions =
            status.split("---TRANSACTION").skip(1).filter(|text| text.contains("\nLOCK WAIT "));
        waiting.extend(
            transactions
                .filter_map(|text| text.split_once(" thread id ")?.1.split(',').next()?.parse::<u64>().ok()),
        );
        waiting
    }
}

fn ask_server(connection: &mut Conn, sql: &str) -> String {
    let text = |value| mysql::from_value::<Option<String>>(value).unwrap_or("NULL".into());
    let answer = connection.query_iter(sql).and_then(|result| {
        if result.columns().as_ref().is_empty() {
            return Ok(result.affected_rows().to_string());
        }
        let rows: Vec<mysql::Row> = result.collect::<Result<_, _>>()?;
        Ok(show_rows(rows.into_iter().map(|row| row.unwrap().into_iter().map(text).collect())))
    });
    answer.unwrap_or_else(|error| match error {
        mysql::Error::MySqlError(error) => format!("ERROR {}", error.code),
        other => other.to_string(),
    })
}

impl Player for RealServer {
    fn play(&mut self, session: usize, sql: &str, expected: &[(usize, String)]) -> Answers {
        self.pool.start(session, sql, ask_server);
        let (start, mut quiet_rounds) = (Instant::now(), 0);
        // A session that has got its table is still listed as waiting until its thread runs.
        while quiet_rounds < 2 {
            thread::sleep(Duration::from_millis(1));
            let unfinished = self.pool.unfinished();
            if unfinished.is_empty() {
                break;
            }
            let is_due = expected.iter().any(|(session, _)| unfinished.contains(session));
            if !is_due || start.elapsed() > 4 * self.purge_pause {
                let mut waiting = self.waiting();
                if start.elapsed() > Duration::from_secs(1) {
                    // MySQL's status leaves out some transactions that have not written yet.
                    thread::sleep(Duration::from_millis(150));
                    let sql = "SELECT trx_mysql_thread_id FROM information_schema.innodb_trx WHERE trx_state = 'LOCK WAIT'";
                    waiting.extend(self.monitor.query::<u64, _>(sql).unwrap());
                }
                let is_quiet = unfinished.iter().all(|&session| waiting.contains(&self.pool.ids[session]));
                quiet_rounds = if is_quiet { quiet_rounds + 1 } else { 0 };
            }
        }
        let mut answers = self.pool.collect();
        if !["SET", "BEGIN", "START", "SAVEPOINT"].iter().any(|verb| sql.starts_with(verb)) {
            thread::sleep(self.purge_pause);
            answers.extend(self.pool.collect());
            answers.sort();
        }
        answers
    }
}

impl Drop for RealServer {
    fn drop(&mut self) {
        self.pool.ids.iter().for_each(|id| drop(self.monitor.query_drop(format!("KILL {id}"))));
    }
}
