//! Logging in to an account, and being held to its privileges.

use mysql::Conn;
use mysql::prelude::Queryable;
use tenetdb::Dialect;

use super::{Served, number, serve};

const SHOP: &str = "
    CREATE DATABASE shop;
    CREATE TABLE shop.item (id INT PRIMARY KEY, price INT);
    CREATE TABLE shop.wage (amount INT);
    INSERT INTO shop.item VALUES (1, 5);
    INSERT INTO shop.wage VALUES (900);
    CREATE USER app IDENTIFIED BY 'it''s secret';
    GRANT SELECT, INSERT ON shop.item TO app;";

fn log_in(served: &Served, user: &str, password: &str) -> mysql::Result<Conn> {
    Conn::new(served.options().user(Some(user)).pass(Some(password)).db_name(Some("shop")))
}

fn app(served: &Served) -> Conn {
    log_in(served, "app", "it's secret").unwrap()
}

#[test]
fn a_login_needs_the_password_an_open_account_and_a_privilege_on_the_database() {
    for (dialect, locked) in [(Dialect::MySql, 3118), (Dialect::MariaDb, 4151)] {
        let others = "CREATE USER idle; CREATE USER gone ACCOUNT LOCK; CREATE USER far@'10.%';";
        let served = serve(dialect, &format!("{SHOP} {others}"));
        let who = app(&served).query_first("SELECT USER(), CURRENT_USER()").unwrap();
        assert_eq!(who, Some(("app@localhost".to_owned(), "app@%".to_owned())));
        assert_eq!(number(log_in(&served, "app", "guess")), 1045);
        assert_eq!(number(log_in(&served, "far", "")), 1045);
        assert_eq!(number(log_in(&served, "gone", "")), locked);
        assert_eq!(number(log_in(&served, "idle", "")), 1044);
    }
}

#[test]
fn each_statement_needs_its_privilege() {
    let served = serve(Dialect::MySql, SHOP);
    let mut app = app(&served);
    app.query_drop("INSERT INTO item VALUES (2, 6)").unwrap();
    for (sql, error) in [
        ("SELECT * FROM wage", 1142),
        ("SELECT * FROM absent", 1142),
        ("SET @pay = (SELECT amount FROM wage)", 1142),
        ("INSERT INTO item SELECT amount, 0 FROM wage", 1142),
        ("REPLACE INTO item VALUES (2, 7)", 1142),
        ("INSERT INTO item VALUES (2, 7) ON DUPLICATE KEY UPDATE price = 7", 1142),
        ("UPDATE item SET price = 0", 1142),
        ("SELECT * FROM item FOR UPDATE", 1142),
        ("TRUNCATE item", 1142),
        ("CHECKSUM TABLE wage", 1142),
        ("EXPLAIN ALTER TABLE item DROP price", 1142),
        ("EXPLAIN ALTER TABLE wage MODIFY amount TINYINT", 1142),
        ("CREATE TEMPORARY TABLE scratch (a INT)", 1044),
        ("CREATE PROCEDURE p() DO 1", 1044),
        ("USE test", 1044),
        ("GRANT SELECT ON shop.wage TO app", 1142),
        ("CREATE USER friend", 1227),
    ] {
        assert_eq!(number(app.query_drop(sql)), error, "{sql}");
    }
    assert_eq!(app.query::<String, _>("SHOW TABLES").unwrap(), ["item"]);
    let listed = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'shop'";
    assert_eq!(app.query::<String, _>(listed).unwrap(), ["item"]);
}

#[test]
fn a_revoke_reaches_kept_plans_and_prepared_statements() {
    let served = serve(Dialect::MySql, SHOP);
    let mut app = app(&served);
    let prepared = app.prep("SELECT price FROM item WHERE id = ?").unwrap();
    for id in 2..6 {
        app.query_drop(format!("INSERT INTO item VALUES ({id}, 1)")).unwrap();
        app.query_drop(format!("SELECT price FROM item WHERE id = {id}")).unwrap();
        app.exec_drop(&prepared, (id,)).unwrap();
    }
    served.connect().query_drop("REVOKE SELECT, INSERT ON shop.item FROM app").unwrap();
    assert_eq!(number(app.query_drop("INSERT INTO item VALUES (9, 1)")), 1142);
    assert_eq!(number(app.query_drop("SELECT price FROM item WHERE id = 1")), 1142);
    assert_eq!(number(app.exec_drop(&prepared, (1,))), 1142);
}

#[test]
fn a_definer_lends_its_privileges_only_within_its_object() {
    let objects = "USE shop;
        CREATE VIEW payroll AS SELECT SUM(amount) AS total FROM wage;
        CREATE SQL SECURITY INVOKER VIEW peek AS SELECT * FROM wage;
        CREATE FUNCTION top() RETURNS INT READS SQL DATA RETURN (SELECT MAX(amount) FROM wage);
        CREATE PROCEDURE run() EXECUTE pay;
        CREATE PROCEDURE own() SQL SECURITY INVOKER SELECT * FROM wage;
        CREATE PROCEDURE hidden() DO 1;
        CREATE PROCEDURE prepare_pay() PREPARE pay FROM 'SELECT amount FROM wage';
        CREATE TRIGGER bonus AFTER INSERT ON item FOR EACH ROW UPDATE wage SET amount = amount + 1;
        GRANT SELECT ON payroll TO app;
        GRANT SELECT ON peek TO app;
        GRANT EXECUTE ON FUNCTION top TO app;
        GRANT EXECUTE ON PROCEDURE run TO app;
        GRANT EXECUTE ON PROCEDURE own TO app;
        GRANT EXECUTE ON PROCEDURE prepare_pay TO app;";
    let served = serve(Dialect::MySql, &format!("{SHOP} {objects}"));
    let mut app = app(&served);
    app.query_drop("INSERT INTO item VALUES (2, 6)").unwrap();
    assert_eq!(app.query_first("SELECT total, top() FROM payroll").unwrap(), Some((901, 901)));
    assert_eq!(number(app.query_drop("SELECT * FROM peek")), 1356);
    assert_eq!(number(app.query_drop("CALL own()")), 1142);
    assert_eq!(number(app.query_drop("CALL hidden()")), 1370);
    app.query_drop("CALL prepare_pay()").unwrap();
    (0..3).for_each(|_| assert_eq!(app.query_first("CALL run()").unwrap(), Some(901)));
    assert_eq!(number(app.query_drop("EXECUTE pay")), 1142);
    assert_eq!(number(app.query_drop("SELECT amount FROM wage")), 1142);
}

#[test]
fn a_dump_keeps_passwords_and_grants() {
    for dialect in [Dialect::MySql, Dialect::MariaDb] {
        let dropped = "CREATE TABLE shop.old (a INT); GRANT SELECT ON shop.old TO app; DROP TABLE shop.old;";
        let mut dump = Vec::new();
        serve(dialect, &format!("{SHOP} {dropped}")).database.session().unwrap().dump(&mut dump).unwrap();
        let served = serve(dialect, str::from_utf8(&dump).unwrap());
        assert_eq!(number(log_in(&served, "app", "")), 1045);
        assert_eq!(app(&served).query_first("SELECT price FROM item").unwrap(), Some(5));
        assert_eq!(number(app(&served).query_drop("SELECT * FROM wage")), 1142);
    }
}
