//! When a kept plan may be used again, and when not.

use tenetdb::{Dialect, Value};

use super::Twins;
use crate::support::{rows, session};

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

#[test]
fn a_plan_serves_only_literals_that_give_its_planner_the_same_answers() {
    for dialect in [Dialect::MySql, Dialect::MariaDb] {
        let mut twins = Twins::new(dialect, "questions about literals");
        twins.run("CREATE TABLE t (k VARCHAR(9) PRIMARY KEY, a INT, d DATE, o TEXT)");
        twins.run("INSERT INTO t VALUES ('a', 1, '2024-02-29', NULL), ('b', 2, '2024-03-01', NULL)");
        twins.run("SET sql_safe_updates = 1");
        for (form, values) in [
            ("UPDATE t SET a = a WHERE k LIKE #", &["'a%'", "'%'", "'_'"][..]),
            ("SELECT k FROM t WHERE a < 0 AND k REGEXP #", &["'a'", "'('"]),
            ("UPDATE t SET o = NULLIF(DATE('2024-02-29'), #) WHERE k = 'a'", &["10", "20240229"]),
            ("SELECT a + # AS n FROM t GROUP BY a + 1", &["1", "2"]),
            ("SELECT k FROM t WHERE (a = 1 AND k = 'a') OR (a = # AND k = 'b')", &["1", "2"]),
            (
                "SELECT # AS n, a * # AS m FROM t",
                &["1", "999999999", "1000000000", "0.5", "1.5", "'a'", "'abc'"],
            ),
            ("SELECT k FROM t WHERE a < 0 AND d = CONCAT('2023-02', #)", &["'-28'", "'-29'"]),
            (
                "SELECT ROUND(1.555, #) AS n, -# AS m",
                &["1", "2", "9223372036854775808", "18446744073709551615"],
            ),
            ("SELECT DISTINCT a + 1 FROM t ORDER BY a + # DESC", &["1", "2"]),
            ("SELECT a * 2 AS n FROM t GROUP BY a * # ORDER BY FIELD(n, #, 4), (#)", &["2", "1"]),
            ("SELECT a /* # */ + 1 FROM t", &["x", "y"]),
            (
                "SELECT a AS `top #`, 5 AS `it's`, '6' AS n FROM t WHERE a = 1",
                &["1", "2", "/* 1 */", "/* 2 */", "'a'", "'b'"],
            ),
            ("SELECT k FROM t WHERE k = x# OR k = _latin1 #", &["'61'", "'62'", "'a'"]),
            ("INSERT INTO t (k) SELECT 'z' EXCEPT VALUES #", &["('z')", "('y')", "ROW('z')"]),
        ] {
            for value in values.iter().cycle().take(3 * values.len()) {
                twins.run(&form.replace('#', value));
            }
            twins.run("SELECT * FROM t");
        }
    }
}

#[test]
fn a_kept_plan_follows_the_variables_that_it_reads() {
    let mut session = session(Dialect::MySql, "");
    for (assignments, expected) in [
        ("@v = 1, wait_timeout = 5", "2|5"),
        ("@v = 1.5", "2.5|5"),
        ("@v = 7, wait_timeout = 6", "8|6"),
        ("@v = NULL", "NULL|6"),
    ] {
        session.execute(&format!("SET {assignments}")).unwrap();
        for _ in 0..3 {
            assert_eq!(rows(&mut session, "SELECT @v + 1, @@wait_timeout"), [expected]);
        }
    }
}

#[test]
fn plans_stay_right_while_the_cache_overflows() {
    let mut session = session(Dialect::MySql, "");
    let padding = " ".repeat(8 << 10);
    for number in 0..200 {
        for value in 0..3 {
            assert_eq!(
                rows(&mut session, &format!("SELECT {value} AS{padding}n{number}")),
                [value.to_string()]
            );
            assert_eq!(rows(&mut session, &format!("SELECT {number} + 1 AS n")), [(number + 1).to_string()]);
        }
    }
}

#[test]
fn a_literal_read_straight_into_a_row_has_the_type_of_its_text() {
    for collation in ["utf8mb4_bin", "latin1_swedish_ci", "utf16_general_ci"] {
        let mut twins = Twins::new(Dialect::MySql, collation);
        twins.run("CREATE TABLE t (b VARBINARY(4))");
        assert!(twins.run(&format!("SET collation_connection = {collation}")));
        for literal in ["0.99995", "1.5", "1e3", "'a'", "12345"] {
            twins.run(&format!("INSERT INTO t VALUES ({literal})"));
        }
        twins.run("SELECT HEX(b) FROM t");
    }
}
