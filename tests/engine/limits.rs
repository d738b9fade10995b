//! Large and deep statements, on a thread of the ordinary size: each works or is refused, and none
//! overflows the stack, in parsing, planning, running or dropping.

use std::thread;

use tenetdb::{Database, Dialect, Options, Session};

use crate::support::{dump, refusal, rows, session};

const SETUP: &str = "CREATE TABLE t (n INT PRIMARY KEY); INSERT INTO t VALUES (1), (2)";

fn on_ordinary_thread(test: impl FnOnce(&mut Session) + Send + 'static) {
    let thread = thread::Builder::new().stack_size(2 << 20);
    thread.spawn(|| test(&mut session(Dialect::MySql, SETUP))).unwrap().join().unwrap();
}

fn series(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// Each wraps an expression in one more level, and keeps the value 1.
const WRAPPERS: [(&str, &str); 6] = [
    ("(", ")"),
    ("abs(", ")"),
    ("", " * 1"),
    ("- - ", ""),
    ("CASE WHEN n THEN ", " END"),
    ("CAST(", " AS SIGNED)"),
];

#[test]
fn long_flat_statements_work() {
    on_ordinary_thread(|db| {
        let ors = series(5000, " OR ", |n| format!("n + 0 = {}", n + 2));
        assert_eq!(rows(db, &format!("SELECT n FROM t WHERE {ors}")), ["2"]);
        let list = series(100_000, ",", |n| (n + 2).to_string());
        assert_eq!(rows(db, &format!("SELECT n FROM t WHERE n IN ({list})")), ["2"]);
        assert_eq!(rows(db, &series(2000, " UNION ", |n| format!("SELECT {}", n % 2))), ["0", "1"]);
    });
}

#[test]
fn deep_expressions_work_up_to_the_limit_and_are_refused_past_it() {
    on_ordinary_thread(|db| {
        for (open, close) in WRAPPERS {
            let query = |depth| format!("SELECT {} FROM t WHERE n = 1", nested(open, "n", close, depth));
            for _cached in 0..3 {
                assert_eq!(rows(db, &query(60)), ["1"], "{open}");
            }
            // Some wrappers count as two levels.
            let deepest = db.execute(&query(990)).or_else(|_| db.execute(&query(490)));
            assert_eq!(deepest.unwrap().rows(), [[1.into()]], "{open}");
            assert_eq!(refusal(db, &query(20_000)), 1436, "{open}");
        }
        let prepared = db.prepare(&format!("SELECT {}", nested("abs(", "?", ")", 490))).unwrap();
        assert_eq!(db.execute_prepared(&prepared, &[(-3).into()]).unwrap().rows()[0][0].to_string(), "3");
    });
}

#[test]
fn deep_definitions_work_in_later_shallow_statements() {
    on_ordinary_thread(|db| {
        let deep = nested("", "a", " + 1", 300);
        db.execute(&format!("CREATE TABLE d (a INT, b INT AS ({deep}), CHECK ({deep} > 0))")).unwrap();
        db.execute("INSERT INTO d (a) VALUES (1)").unwrap();
        assert_eq!(refusal(db, "INSERT INTO d (a) VALUES (-301)"), 3819);
        db.execute_script("ALTER TABLE d ADD c INT; CREATE VIEW v0 AS SELECT b AS a FROM d").unwrap();
        for level in 1..=20 {
            let sum = nested("", "a", " + 1", 50);
            db.execute(&format!("CREATE VIEW v{level} AS SELECT {sum} AS a FROM v{}", level - 1)).unwrap();
        }
        assert_eq!(rows(db, "SELECT a FROM v20"), ["1301"]);
        assert!(dump(db).contains("v20"));
    });
}

#[test]
fn deep_queries_work_or_are_refused() {
    on_ordinary_thread(|db| {
        assert_eq!(rows(db, &nested("SELECT (", "SELECT MIN(n) FROM t", ")", 60)), ["1"]);
        assert_eq!(refusal(db, &nested("SELECT * FROM (", "SELECT 1", ") d", 100)), 1473);
        let joined = series(60, " ", |n| format!("JOIN t t{} ON t{0}.n = t{n}.n", n + 1));
        assert_eq!(rows(db, &format!("SELECT COUNT(*) FROM t t0 {joined}")), ["2"]);
        assert_eq!(refusal(db, &format!("SELECT 1 FROM {}", series(500, ",", |n| format!("t t{n}")))), 1116);
        let chain = series(3000, ",", |n| format!("c{} AS (SELECT n FROM c{n})", n + 1));
        match db.execute(&format!("WITH c0 AS (TABLE t), {chain} SELECT COUNT(*) FROM c3000")) {
            Ok(outcome) => assert_eq!(outcome.rows(), [[2.into()]]),
            Err(error) => assert!(matches!(error.number(), Some(1436 | 1473)), "{error}"),
        }
        let endless = "WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT MAX(n) FROM c";
        assert_eq!(refusal(db, endless), 3636);
        assert_eq!(refusal(db, &format!("SELECT CAST('{}' AS JSON)", "[".repeat(100_000))), 3157);
    });
}

#[test]
fn a_long_cascade_needs_no_stack() {
    on_ordinary_thread(|_| {
        let mut db = session(
            Dialect::Cockroach,
            "CREATE TABLE c (id INT PRIMARY KEY, up INT REFERENCES c ON DELETE CASCADE)",
        );
        let chain = series(20_000, ",", |n| format!("({}, {n})", n + 1));
        db.execute(&format!("INSERT INTO c VALUES (0, NULL), {chain}")).unwrap();
        db.execute("DELETE FROM c WHERE id = 0").unwrap();
        assert_eq!(rows(&mut db, "SELECT count(*) FROM c"), ["0"]);
    });
}

#[test]
fn max_memory_fails_the_statement_and_keeps_the_data() {
    let mut options = Options::default();
    options.max_memory = Some(4 << 20);
    let mut db = Session::with_options(Database::new(Dialect::MySql), options);
    db.execute_script("CREATE TABLE t (s TEXT); INSERT INTO t VALUES (REPEAT('x', 1000))").unwrap();
    let doublings = (0..20).take_while(|_| db.execute("INSERT INTO t SELECT s FROM t").is_ok()).count();
    assert!((8..13).contains(&doublings), "{doublings}");
    assert_eq!(db.warnings()[0].cause().number(), Some(3170));
    assert_eq!(rows(&mut db, "SELECT COUNT(*) FROM t"), [(1 << doublings).to_string()]);
    assert_eq!(refusal(&mut db, "SELECT a.s FROM t a, t b ORDER BY CONCAT(a.s, b.s)"), 3170);
    db.execute_script("DELETE FROM t; INSERT INTO t VALUES ('room again')").unwrap();
}

#[test]
fn memory_follows_the_live_data_when_rows_keep_growing() {
    let mut options = Options::default();
    options.max_memory = Some(2 << 20);
    let mut db = Session::with_options(Database::new(Dialect::MySql), options);
    let ids: Vec<String> = (0..200).map(|id| format!("({id}, '')")).collect();
    db.execute("CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(1000))").unwrap();
    db.execute(&format!("INSERT INTO t VALUES {}", ids.join(", "))).unwrap();
    // The versions that are freed on the way add up to 25 MB.
    for _ in 0..250 {
        db.execute("UPDATE t SET s = CONCAT(s, 'abcd')").unwrap();
    }
    assert_eq!(rows(&mut db, "SELECT SUM(s = REPEAT('abcd', 250)) FROM t"), ["200"]);
    let held = "SELECT data_length FROM information_schema.tables WHERE table_name = 't'";
    assert!((200_000..500_000).contains(&rows(&mut db, held)[0].parse::<usize>().unwrap()));
    db.execute("DELETE FROM t").unwrap();
    assert!(rows(&mut db, held)[0].parse::<usize>().unwrap() < 20_000);
}
