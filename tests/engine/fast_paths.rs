//! The fast paths round the parser change nothing but the speed.

use fastrand::Rng;
use tenetdb::{Database, Dialect, Options, Session, Value};

use crate::support::{pick, rows, session};

const LITERALS: &[&str] = &[
    "0",
    "1",
    "2",
    "007",
    "-1",
    "-0",
    "- 3",
    "+4",
    "255",
    "2024",
    "20240229",
    "9223372036854775807",
    "9223372036854775808",
    "-9223372036854775808",
    "18446744073709551616",
    "1.5",
    "-2.25",
    "0.10",
    "-0.0",
    "3.",
    ".5",
    "12345678901234567890.123",
    "1e2",
    "-1.5E-3",
    "1e400",
    "1e",
    "NULL",
    "null",
    "TRUE",
    "false",
    "DEFAULT",
    "''",
    "'a'",
    "'A '",
    "\"b\"",
    "'1'",
    "'1x'",
    "'it''s'",
    "'a\\'b'",
    "'\\n\\%'",
    "'a' 'b'",
    "'é'",
    "'😀'",
    "'%'",
    "'a%'",
    "'2024-02-29'",
    "'2023-02-29'",
    "'2024-02-29 10:11:12.5'",
    "'{\"a\": 1}'",
    "N'é'",
    "_binary 'a'",
    "_latin1'a'",
    "0x41",
    "0x4",
    "x'41'",
    "X''",
    "x'4'",
    "b'1'",
    "b''",
    "B'100000001'",
    "b'2'",
    "1 + 1",
    "1 /* 2 */",
];
const MYSQL_TYPES: &[&str] = &[
    "INT",
    "TINYINT UNSIGNED",
    "BIGINT",
    "BIGINT UNSIGNED",
    "DECIMAL(6,2)",
    "DECIMAL(30,5)",
    "FLOAT",
    "DOUBLE",
    "CHAR(3)",
    "VARCHAR(30)",
    "VARCHAR(5) CHARSET latin1",
    "VARBINARY(5)",
    "BIT(8)",
    "YEAR",
    "DATE",
    "DATETIME",
    "TIME(1)",
    "ENUM('a','b')",
    "SET('a','b')",
    "JSON",
];
const COCKROACH_TYPES: &[&str] = &[
    "INT",
    "INT2",
    "DECIMAL(6,2)",
    "DECIMAL",
    "FLOAT",
    "STRING(3)",
    "BYTES",
    "BOOL",
    "DATE",
    "TIMESTAMP",
    "JSONB",
];
const STATEMENTS: &[&str] = &[
    "INSERT INTO t (v) VALUES (#)",
    "INSERT IGNORE INTO t (v) VALUES (#), (#)",
    "INSERT INTO t (v) VALUES (#), (#, #)",
    "INSERT INTO t (v) VALUES (COALESCE(#, #))",
    "SELECT v FROM t WHERE v = # ORDER BY id",
    "SELECT v FROM t WHERE v > # ORDER BY id LIMIT 3",
    "SELECT v FROM t WHERE v IN (#, #) ORDER BY id",
    "SELECT v FROM t WHERE v LIKE # ORDER BY id",
    "SELECT #",
    "SELECT v, id - id FROM t WHERE ROUND(1.55, #) > 1.57 ORDER BY id LIMIT 1",
    "SELECT COUNT(*) FROM t GROUP BY v ORDER BY # LIMIT 0",
    "UPDATE t SET v = # WHERE v <> # ORDER BY id LIMIT 1",
    "DELETE FROM t WHERE v = -#",
    "SELECT v FROM t ORDER BY id LIMIT #",
    "SELECT v FROM t ORDER BY v, id LIMIT 2 OFFSET #",
    "UPDATE t SET v = NULL WHERE v = # ORDER BY id LIMIT #",
    "SELECT v /* it's # */ FROM t WHERE v = /**/ # ORDER BY id",
    "SELECT v FROM t WHERE v = /*!50000 # + */ 1 /*/* */ ORDER BY id",
    "SELECT v FROM t WHERE v = # UNION (SELECT v FROM t WHERE v < #) ORDER BY 1",
    "WITH c AS (SELECT id, v FROM t WHERE v <> #) SELECT a.v FROM c a JOIN c b USING (id) ORDER BY a.id",
    "SELECT EXISTS (SELECT 1 FROM t WHERE v = #) AS found, (SELECT COUNT(*) FROM t WHERE v = #) AS n",
    "SELECT (SELECT COUNT(*) FROM t WHERE v = #)",
    "INSERT INTO t (v) SELECT #",
    "INSERT INTO t (v) SELECT COALESCE(#, v) FROM t WHERE v = # LIMIT 1",
];
/// For a statement of several rows, each in one of two of these forms.
const ROWS: &[&str] = &[
    "(#)",
    "(#)",
    "(DEFAULT)",
    "(-#)",
    "(# + #)",
    "(CONCAT(#, ')', #))",
    "(ROUND(#, #))",
    "(COALESCE(v, #))",
    "(CAST(# AS CHAR(2)))",
    "((SELECT #))",
    "(FLOOR(RAND(3) * 100))",
    "(@last := #)",
    "(@last)",
    "(#, #)",
];
const AFTER_ROWS: &[&str] = &[
    "",
    "",
    "",
    " ON DUPLICATE KEY UPDATE v = #",
    " ON CONFLICT DO NOTHING",
    " RETURNING v, #",
    " LIMIT 1",
    ",",
];
const SETTINGS: &[&str] = &[
    "SET sql_mode = ''",
    "SET sql_mode = DEFAULT",
    "SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'",
    "SET NAMES utf8mb3",
    "SET NAMES utf8mb4",
];

/// All that a client could see of a statement.
fn observe(session: &mut Session, sql: &str) -> String {
    let outcome = session.execute(sql).map_err(|error| error.to_string()).map(|outcome| {
        let names: Vec<_> = outcome.columns().iter().map(|column| column.name().to_owned()).collect();
        (names, outcome.summary().affected_rows(), outcome.into_rows())
    });
    let warnings: Vec<_> = session.warnings().iter().map(|warning| warning.cause().message()).collect();
    format!("{outcome:?} {warnings:?}")
}

/// Runs random statements on a table with a column of each type, with the fast paths on and off.
fn compare_paths(key: &str, statement: impl Fn(&mut Rng) -> String) {
    for (dialect, types, id) in [
        (Dialect::MySql, MYSQL_TYPES, "id INT AUTO_INCREMENT PRIMARY KEY"),
        (Dialect::MariaDb, MYSQL_TYPES, "id INT AUTO_INCREMENT PRIMARY KEY"),
        (Dialect::Cockroach, COCKROACH_TYPES, "id SERIAL PRIMARY KEY"),
    ] {
        for (seed, ty) in types.iter().enumerate() {
            let mut sessions = [true, false].map(|fast_paths| {
                let mut options = Options::default();
                options.fast_paths = fast_paths;
                Session::with_options(Database::new(dialect), options)
            });
            let mut compare = |sql: &str| {
                let [fast, slow] = sessions.each_mut().map(|session| observe(session, sql));
                assert_eq!(fast, slow, "{dialect}, {ty}: {sql}");
            };
            compare(&format!("CREATE TABLE t ({id}, v {ty})"));
            compare(&format!("CREATE {key} by_value ON t (v)"));
            let random = &mut Rng::with_seed(seed as u64);
            for step in 1..=120 {
                let sql = statement(random);
                // A shape gets its plan when it comes again.
                (0..2).for_each(|_| compare(&sql));
                if step % 30 == 0 {
                    compare(pick(random, SETTINGS));
                }
            }
            compare("SELECT v FROM t ORDER BY id");
        }
    }
}

fn fill(form: &str, literals: &[&'static str], random: &mut Rng) -> String {
    form.split('#').map(str::to_owned).reduce(|sql, rest| sql + pick(random, literals) + &rest).unwrap()
}

#[test]
fn any_literal_in_any_column_gives_the_same_with_the_fast_paths_off() {
    compare_paths("INDEX", |random| fill(pick(random, STATEMENTS), LITERALS, random));
}

#[test]
fn rows_that_share_a_shape_give_the_same_with_the_fast_paths_off() {
    compare_paths("UNIQUE INDEX", |random| {
        // Neighbours in the list are mostly of one type, so shapes repeat.
        let literals = &LITERALS[random.usize(..LITERALS.len() - 2)..][..3];
        let forms = [pick(random, ROWS), pick(random, ROWS)];
        let rows: Vec<_> = (0..12).map(|_| pick(random, &forms)).collect();
        let verb = pick(random, &["INSERT", "INSERT", "INSERT IGNORE", "REPLACE"]);
        let form = format!("{verb} INTO t (v) VALUES {}{}", rows.join(", "), pick(random, AFTER_ROWS));
        fill(&form, literals, random)
    });
}

#[test]
fn a_kept_plan_follows_the_schema_the_database_and_temporary_tables() {
    let mut session = session(Dialect::MySql, "CREATE TABLE t (a INT); CREATE DATABASE other");
    let prepared = session.prepare("SELECT * FROM t WHERE a = ?").unwrap();
    for (change, expected) in [
        ("DO 0", "1"),
        ("ALTER TABLE t ADD b INT DEFAULT 7", "1|7"),
        ("CREATE TEMPORARY TABLE t (z INT DEFAULT 8, a INT)", "8|1"),
        ("DROP TEMPORARY TABLE t; CREATE TABLE other.t (a INT, c INT DEFAULT 9)", "1|7"),
        ("USE other", "1|9"),
    ] {
        session.execute_script(change).unwrap();
        for _ in 0..3 {
            session.execute_script("DELETE FROM t WHERE a = 1; INSERT INTO t (a) VALUES (1)").unwrap();
            assert_eq!(rows(&mut session, "SELECT * FROM t WHERE a = 1"), [expected]);
            let outcome = session.execute_prepared(&prepared, &[Value::Int(1)]).unwrap();
            assert_eq!(outcome.columns().len(), expected.split('|').count());
        }
    }
}

#[test]
fn a_literal_that_steers_the_plan_is_never_reused() {
    let mut session =
        session(Dialect::MySql, "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 9), (2, 8)");
    for _ in 0..3 {
        assert_eq!(rows(&mut session, "SELECT a, b FROM t ORDER BY 1 LIMIT 1"), ["1|9"]);
        assert_eq!(rows(&mut session, "SELECT a, b FROM t ORDER BY 2 LIMIT 1"), ["2|8"]);
        assert_eq!(rows(&mut session, "SELECT a, b FROM t ORDER BY 2 LIMIT 2"), ["2|8", "1|9"]);
        for literal in ["5", "05", "6"] {
            assert_eq!(session.execute(&format!("SELECT {literal}")).unwrap().columns()[0].name(), literal);
        }
        assert_eq!(rows(&mut session, "SELECT a FROM t ORDER BY a LIMIT 0, 1"), ["1"]);
        assert_eq!(rows(&mut session, "SELECT a FROM t ORDER BY a LIMIT 1, 5"), ["2"]);
    }
}

#[test]
fn an_overflow_quotes_the_same_expression_from_a_kept_plan() {
    let mut session = session(Dialect::MySql, "CREATE TABLE t (a INT); INSERT INTO t VALUES (9)");
    for (sql, quoted) in [
        ("INSERT INTO t VALUES (~0 * 9)", "'(18446744073709551615 * 9)'"),
        ("INSERT INTO t VALUES (1 + 1), (2 + 2), (3 + 3), (~0 * 9)", "'(18446744073709551615 * 9)'"),
        ("UPDATE t SET a = ~0 * a", "'(18446744073709551615 * `test`.`t`.`a`)'"),
    ] {
        for _ in 0..3 {
            let error = session.execute(sql).unwrap_err();
            assert_eq!(error.message(), format!("BIGINT UNSIGNED value is out of range in {quoted}"));
        }
    }
}
