//! A copy of a database holds what was committed, and is independent of its original.

use tenetdb::{Database, Dialect, Session};

use crate::support::{dump, rows, session};

const SHOP: &str = "
    CREATE TABLE team (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) UNIQUE);
    CREATE TABLE fan (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
    CREATE TRIGGER loud BEFORE INSERT ON team FOR EACH ROW SET NEW.name = UPPER(NEW.name);
    INSERT INTO team (name) VALUES ('reds'), ('blues');
    INSERT INTO fan VALUES (1, 1), (2, 2);
";

const UNCOMMITTED: &str = "
    CREATE TEMPORARY TABLE scratch (n INT);
    BEGIN;
    INSERT INTO scratch VALUES (1);
    DELETE FROM team WHERE id = 1;
    UPDATE fan SET id = 7;
";

#[test]
fn a_copy_and_its_original_go_their_own_ways() {
    let mut original = session(Dialect::MySql, SHOP);
    let mut copy = Session::new(original.copy_database().unwrap());
    assert_eq!(dump(&mut copy), dump(&mut original));
    copy.execute_script("DELETE FROM team WHERE id = 1; INSERT INTO team (name) VALUES ('greens')").unwrap();
    original.execute("ALTER TABLE team DROP name").unwrap();
    assert_eq!(rows(&mut copy, "SELECT CONCAT(id, name) FROM team ORDER BY id"), ["2BLUES", "3GREENS"]);
    assert_eq!(rows(&mut copy, "SELECT id FROM fan"), ["2"]);
    assert_eq!(rows(&mut original, "SELECT id FROM fan ORDER BY id"), ["1", "2"]);
}

#[test]
fn open_transactions_and_temporary_tables_are_left_out() {
    let shared = Database::new(Dialect::MySql).into_shared();
    let (mut writer, mut other) = (shared.session().unwrap(), shared.session().unwrap());
    writer.execute_script(SHOP).unwrap();
    let committed = dump(&mut writer);
    writer.execute_script(UNCOMMITTED).unwrap();
    for database in [writer.copy_database(), other.copy_database()] {
        let mut copy = database.unwrap().into_shared().session().unwrap();
        assert_eq!(dump(&mut copy), committed);
        assert_eq!(copy.execute("SELECT * FROM scratch").unwrap_err().number(), Some(1146));
        assert!(rows(&mut copy, "CHECK TABLE team, fan").iter().all(|row| row.ends_with("OK")));
    }
    other.execute("CREATE DATABASE copy TEMPLATE test").unwrap();
    assert_eq!(rows(&mut other, "SELECT id FROM copy.fan ORDER BY id"), ["1", "2"]);
    writer.execute("COMMIT").unwrap();
    assert_eq!(rows(&mut other, "SELECT id FROM fan"), ["7"]);
}

#[test]
fn explain_alter_judges_the_committed_rows() {
    let shared = Database::new(Dialect::MySql).into_shared();
    let (mut writer, mut other) = (shared.session().unwrap(), shared.session().unwrap());
    writer.execute_script(&format!("{SHOP} {UNCOMMITTED}")).unwrap();
    let lines = rows(&mut other, "EXPLAIN ALTER TABLE fan ADD CHECK (id > 1)");
    assert_eq!(
        lines[4..],
        ["Rows that make it fail: 1 of 2.", "  id = 1: Check constraint 'fan_chk_1' is violated."]
    );
}

#[test]
fn uncommitted_definitions_are_refused() {
    let mut original = session(Dialect::Cockroach, "BEGIN; CREATE TABLE t (n INT PRIMARY KEY);");
    assert_eq!(original.copy_database().unwrap_err().sqlstate(), "0A000");
}
