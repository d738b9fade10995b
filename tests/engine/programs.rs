//! Stored programs beyond their verdicts: limits, interruption, explanations, scripts and dumps.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tenetdb::{Database, Dialect, Options, Session};

use crate::support::{dump, refusal, rows, session};

const SHOP: &str = "
    CREATE TABLE sale (id INT PRIMARY KEY, cents INT);
    CREATE TABLE total (cents INT CHECK (cents < 100));
    INSERT INTO total VALUES (0);
    DELIMITER //
    CREATE PROCEDURE book(amount INT) BEGIN
      DO 0;
      UPDATE total SET cents = cents + amount;
    END//
    CREATE TRIGGER booked AFTER INSERT ON sale FOR EACH ROW CALL book(NEW.cents)//
    DELIMITER ;
    INSERT INTO sale VALUES (1, 10), (2, 20);";

#[test]
fn an_error_names_each_program_and_line_that_led_to_it() {
    let error = session(Dialect::MySql, SHOP).execute("INSERT INTO sale VALUES (3, 1), (4, 90)").unwrap_err();
    assert_eq!(error.number(), Some(3819));
    assert_eq!(
        error.explanation()[error.explanation().len() - 2..],
        [
            "In procedure `book`, line 3 of its body: UPDATE total SET cents = cents + amount;",
            "In trigger `booked` (AFTER INSERT ON `sale`, row 2), line 1 of its body: CALL book(NEW.cents)",
        ]
    );
}

#[test]
fn a_dump_makes_the_programs_again_and_fires_no_trigger() {
    let more = r#"
        SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES';
        DELIMITER //
        CREATE FUNCTION "odd;; name"(a TEXT) RETURNS TEXT COMMENT 'it''s \' BEGIN RETURN CONCAT(a, ';;\'); END//
        DELIMITER ;
        SET sql_mode = DEFAULT, time_zone = '+02:00';
        CREATE VIEW named AS SELECT `odd;; name`('x') AS name;
        CREATE TRIGGER earlier AFTER INSERT ON sale FOR EACH ROW PRECEDES booked UPDATE total SET cents = 0;
        CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01 03:00' DO CALL book(0);"#;
    for dialect in [Dialect::MySql, Dialect::MariaDb] {
        let written = dump(&mut session(dialect, &format!("{SHOP}{more}")));
        let copy = &mut session(dialect, &written);
        assert_eq!(dump(copy), written);
        assert_eq!(rows(copy, "SELECT cents, name FROM total, named"), [r"30|x;;\"]);
        copy.execute("INSERT INTO sale VALUES (3, 5)").unwrap();
        assert_eq!(rows(copy, "SELECT cents FROM total"), ["5"]);
    }
}

#[test]
fn statements_may_follow_a_program_before_the_delimiter() {
    let script = "DELIMITER $$\nDROP PROCEDURE IF EXISTS p;\nCREATE PROCEDURE p() BEGIN SET @a = 1; SET @b = 2; END;\n\
                  CALL p();\nDROP PROCEDURE p;\n$$";
    let db = &mut session(Dialect::MySql, script);
    assert_eq!(rows(db, "SELECT @a, @b, COUNT(*) FROM information_schema.routines"), ["1|2|0"]);
}

#[test]
fn a_line_of_a_body_may_end_with_a_backslash() {
    let script = "DELIMITER $$\nCREATE PROCEDURE p(OUT profile INT) BEGIN SELECT 1 + \\\n2 INTO profile; END$$\nCALL p(@a)";
    assert_eq!(rows(&mut session(Dialect::MySql, script), "SELECT @a"), ["3"]);
}

#[test]
fn no_handler_keeps_an_endless_loop_from_being_interrupted() {
    let body = "BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; LOOP BEGIN END; END LOOP;";
    let db = &mut session(Dialect::MySql, "");
    db.execute(&format!("CREATE PROCEDURE spin() {body} END")).unwrap();
    db.execute(&format!("CREATE FUNCTION spin() RETURNS INT {body} RETURN 1; END")).unwrap();
    for sql in ["CALL spin()", "SELECT spin()"] {
        let (handle, (done, is_done)) = (db.interrupt_handle(), mpsc::channel::<()>());
        let interrupter = thread::spawn(move || {
            while is_done.recv_timeout(Duration::from_millis(5)) == Err(mpsc::RecvTimeoutError::Timeout) {
                handle.interrupt();
            }
        });
        assert_eq!(refusal(db, sql), 1317);
        drop(done);
        interrupter.join().unwrap();
    }
}

#[test]
fn an_endless_loop_ends_at_the_memory_limit() {
    let body = "BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; \
                LOOP INSERT INTO t VALUES (REPEAT('x', 4000)); END LOOP;";
    for sql in ["CALL fill()", "SELECT fill()"] {
        let mut options = Options::default();
        options.max_memory = Some(2 << 20);
        let db = &mut Session::with_options(Database::new(Dialect::MySql), options);
        db.execute("CREATE TABLE t (a TEXT)").unwrap();
        db.execute(&format!("CREATE PROCEDURE fill() {body} END")).unwrap();
        db.execute(&format!("CREATE FUNCTION fill() RETURNS INT {body} RETURN 1; END")).unwrap();
        assert_eq!(refusal(db, sql), 3170);
    }
}

#[test]
fn a_procedure_lets_other_sessions_run_between_its_statements() {
    let shared = Database::new(Dialect::MySql).into_shared();
    let (mut waiter, mut other) = (shared.session().unwrap(), shared.session().unwrap());
    other.execute("CREATE TABLE flag (a INT)").unwrap();
    let wait = "CREATE PROCEDURE await() BEGIN INSERT INTO flag VALUES (1); \
                WHILE (SELECT COUNT(*) FROM flag) < 2 DO BEGIN END; END WHILE; END";
    other.execute(wait).unwrap();
    let waiting = thread::spawn(move || waiter.execute("CALL await()").map(drop));
    while rows(&mut other, "SELECT COUNT(*) FROM flag") == ["0"] {
        thread::yield_now();
    }
    other.execute("INSERT INTO flag VALUES (2)").unwrap();
    waiting.join().unwrap().unwrap();
}

#[test]
fn deep_programs_fit_an_ordinary_stack() {
    let test = || {
        let db = &mut session(
            Dialect::MySql,
            "CREATE FUNCTION f0() RETURNS INT RETURN 0; CREATE TABLE t0 (a INT)",
        );
        let nested = |depth: usize| {
            format!("CREATE PROCEDURE p{depth}() {}SELECT 1{}", "BEGIN ".repeat(depth), "; END".repeat(depth))
        };
        db.execute(&nested(256)).unwrap();
        assert_eq!(rows(db, "CALL p256()"), ["1"]);
        assert_eq!(refusal(db, &nested(5000)), 1436);
        for (below, n) in (0..100).zip(1..) {
            db.execute(&format!("CREATE FUNCTION f{n}() RETURNS INT RETURN f{below}() + 1")).unwrap();
            db.execute(&format!("CREATE TABLE t{n} (a INT)")).unwrap();
            db.execute(&format!("CREATE TRIGGER g{n} AFTER INSERT ON t{n} FOR EACH ROW INSERT INTO t{below} VALUES (NEW.a + 1)")).unwrap();
        }
        db.execute("INSERT INTO t100 VALUES (f100())").unwrap();
        assert_eq!(rows(db, "SELECT a FROM t0"), ["200"]);
    };
    thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}
