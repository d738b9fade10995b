//! What must hold however the threads are scheduled.

use std::time::Duration;
use std::{env, thread};

use fastrand::Rng;
use tenetdb::{Options, Session};

use super::shared;
use crate::support::rows;

const BANK: &str = "
    CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL CHECK (balance >= 0), KEY (balance));
    INSERT INTO account VALUES (0, 100), (1, 100), (2, 100), (3, 100), (4, 100), (5, 100);
    CREATE TABLE team (id INT PRIMARY KEY, name VARCHAR(9) UNIQUE);
    CREATE TABLE fan (id INT AUTO_INCREMENT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE ON UPDATE CASCADE);
    CREATE TABLE coach (id INT PRIMARY KEY, team VARCHAR(9), FOREIGN KEY (team) REFERENCES team (name))";

fn transactions(default: u64) -> u64 {
    env::var("TENET_TRANSACTIONS")
        .map_or(default, |text| text.parse().expect("TENET_TRANSACTIONS must be a number"))
}

fn random_write(rng: &mut Rng) -> String {
    let (a, b, name) = (rng.u32(..6), rng.u32(..6), rng.choice(["a", "A", "b", "c", "d"]).unwrap());
    match rng.u32(..12) {
        0..2 => format!("INSERT INTO team VALUES ({a}, '{name}')"),
        2 => format!("REPLACE INTO team VALUES ({a}, '{name}')"),
        3 => format!("INSERT INTO team VALUES ({a}, '{name}') ON DUPLICATE KEY UPDATE name = '{name}'"),
        4 => format!("UPDATE team SET id = {a} WHERE id = {b}"),
        5 => format!("DELETE FROM team WHERE name = '{name}'"),
        6 => format!("INSERT IGNORE INTO fan (team) VALUES ({a}), ({b})"),
        7 => format!("INSERT INTO coach VALUES ({a}, '{name}')"),
        8 => format!("DELETE FROM coach WHERE id >= {a}"),
        _ => format!(
            "UPDATE account SET balance = balance + 30 * ((id = {a}) - (id = {b})) WHERE id IN ({a}, {b})"
        ),
    }
}

/// Each query reads one snapshot, through several indexes.
fn check_invariants(session: &mut Session) {
    let sums = "SELECT (SELECT SUM(balance) FROM account), (SELECT COUNT(*) FROM account),
        (SELECT SUM(balance) FROM (SELECT balance FROM account ORDER BY balance DESC LIMIT 9) AS by_index)";
    assert_eq!(rows(session, sums), ["600|6|600"]);
    let faults = "SELECT 'orphan fan' FROM fan WHERE team NOT IN (SELECT id FROM team)
        UNION ALL SELECT 'orphan coach' FROM coach LEFT JOIN team ON name = coach.team WHERE team.id IS NULL
        UNION ALL SELECT 'duplicate' FROM team HAVING COUNT(*) <> COUNT(DISTINCT name) OR COUNT(*) <> COUNT(DISTINCT id)";
    assert_eq!(rows(session, faults), [""; 0]);
}

fn work(mut session: Session, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    for _ in 0..transactions(600) / 6 {
        let level =
            rng.choice(["READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"]).unwrap();
        let begin = if rng.u32(..4) > 0 { "BEGIN" } else { "DO 0" };
        session.execute_script(&format!("SET SESSION TRANSACTION ISOLATION LEVEL {level}; {begin}")).unwrap();
        for _ in 0..rng.u32(1..5) {
            let sql = random_write(&mut rng);
            if let Err(error) = session.execute(&sql) {
                assert!(matches!(error.number(), Some(1062 | 1213 | 1451 | 1452 | 3819)), "{sql}: {error:?}");
            }
            thread::yield_now();
        }
        session.execute(if rng.u32(..4) > 0 { "COMMIT" } else { "ROLLBACK" }).unwrap();
    }
}

#[test]
fn racing_transactions_keep_every_constraint_in_every_snapshot() {
    let database = shared(BANK);
    let workers: Vec<_> = (0..6)
        .map(|seed| (database.session().unwrap(), seed))
        .map(|(session, seed)| thread::spawn(move || work(session, seed)))
        .collect();
    let mut reader = database.session().unwrap();
    while !workers.iter().all(|worker| worker.is_finished()) {
        reader.execute("BEGIN").unwrap();
        let before = rows(&mut reader, "SELECT * FROM account, team");
        check_invariants(&mut reader);
        assert_eq!(rows(&mut reader, "SELECT * FROM account, team"), before);
        reader.execute("COMMIT").unwrap();
        check_invariants(&mut reader);
        thread::sleep(Duration::from_millis(5));
    }
    workers.into_iter().for_each(|worker| worker.join().unwrap());
    check_invariants(&mut reader);
    assert!(
        rows(&mut reader, "CHECK TABLE account, team, fan, coach").iter().all(|row| row.ends_with("|OK"))
    );
}

/// Two readers take turns to renew their snapshots, so there is always one that is older than the last commit.
#[test]
fn old_versions_are_purged_under_overlapping_snapshots() {
    let database = shared(
        "CREATE TABLE job (id INT PRIMARY KEY, turn INT, note CHAR(200), KEY (turn)); INSERT INTO job VALUES (0, 0, '')",
    );
    let mut options = Options::default();
    // The versions of some 300 transactions would fill it.
    options.max_memory = Some(200_000);
    let mut writer = database.session_with_options(options).unwrap();
    let mut readers = [database.session().unwrap(), database.session().unwrap()];
    for turn in 1..=transactions(1000) {
        let reader = &mut readers[turn as usize % 2];
        reader.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT").unwrap();
        let writes = format!(
            "BEGIN; INSERT INTO job VALUES ({turn}, 0, REPEAT('x', 200)); UPDATE job SET turn = {turn} WHERE id = {turn};
             DELETE FROM job WHERE id = {}; COMMIT",
            turn - 1
        );
        writer.execute_script(&writes).unwrap();
        assert_eq!(rows(reader, "SELECT turn FROM job"), [(turn - 1).to_string()]);
    }
}
