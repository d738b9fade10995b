//! `tenet audit`.

use serde_json::{Value, json};

use crate::workspace::{Workspace, assert_contains, tenet};

const FAULTY: &str = "\
CREATE TABLE team (id INT PRIMARY KEY, name VARCHAR(5) NOT NULL UNIQUE);
CREATE TABLE player (id INT PRIMARY KEY, team INT, age INT, CONSTRAINT plays FOREIGN KEY (team) REFERENCES team (id),
  CONSTRAINT adult CHECK (age >= 18), CONSTRAINT young CHECK (age < 40) NOT ENFORCED);
INSERT INTO player VALUES (1, 1, 20), (2, 9, 20), (3, 1, 12), (4, 1, 13), (5, 1, 50);
INSERT INTO team VALUES (1, 'red'), (1, 'blue'), (2, 'RED');
INSERT INTO team VALUES (3, NULL), (4, 'far too long');
";

#[test]
fn every_fault_is_listed_under_its_constraint() {
    let run = Workspace::new().with("dump.sql", FAULTY).run(&["audit", "--format", "json", "dump.sql"]);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    let outline = |group: &Value| {
        json!([
            group["kind"],
            group["constraint"],
            group["enforced"],
            group["count"],
            group["rows"][0]["line"]
        ])
    };
    let groups: Vec<Value> = report["constraints"].as_array().unwrap().iter().map(outline).collect();
    let expected = [
        json!(["FOREIGN KEY", "plays", true, 1, 4]),
        json!(["CHECK", "adult", true, 2, 4]),
        json!(["CHECK", "young", false, 1, 4]),
        json!(["COLUMN TYPE", "name", true, 1, 6]),
        json!(["NOT NULL", "name", true, 1, 6]),
        json!(["PRIMARY KEY", "PRIMARY", true, 1, 5]),
        json!(["UNIQUE", "name", true, 1, 5]),
    ];
    assert_eq!(groups, expected);
    assert_eq!(report["constraints"][0]["rows"][0]["values"], json!({"team": "9"}));
    assert_eq!((&report["violations"], run.status), (&json!(8), 1));
}

#[test]
fn the_text_report_has_counts_places_and_first_rows() {
    let run = Workspace::new().with("dump.sql", FAULTY).run(&["audit", "--rows", "1", "dump.sql"]);
    let parts = [
        "test.player: CHECK adult, 2 rows\n  dump.sql:4: ",
        "age = 12",
        "  ... and 1 more\n",
        "CHECK young (NOT ENFORCED), 1 row\n",
        "8 violations of 7 constraints.\n",
    ];
    assert_contains(&run.stdout, &parts);
    assert!(!run.stdout.contains("age = 13"));
}

#[test]
fn foreign_keys_are_judged_on_the_final_data() {
    let script =
        "CREATE TABLE p (id INT PRIMARY KEY); CREATE TABLE c (p INT, FOREIGN KEY (p) REFERENCES p (id));
                  INSERT INTO c VALUES (1); INSERT INTO p VALUES (1); SELECT * FROM c;";
    assert_eq!(tenet(&["audit"], script).ok(), "No violations.\n");
}

#[test]
fn a_row_that_a_trigger_refuses_is_listed_and_kept() {
    let script = "CREATE TABLE t (a INT PRIMARY KEY); CREATE TABLE log (a INT CHECK (a < 3));\nDELIMITER //\n\
        CREATE TRIGGER odd BEFORE INSERT ON t FOR EACH ROW BEGIN INSERT INTO log VALUES (NEW.a);\n\
          IF NEW.a = 2 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'not two'; END IF; END//\n\
        CREATE PROCEDURE p() XA START 'x'//\n\
        CREATE TABLE c (a INT, FOREIGN KEY (a) REFERENCES t (a))//\n\
        INSERT INTO t VALUES (1),\n(2),\n(3)//\nINSERT INTO c VALUES (2)//";
    let run = tenet(&["audit", "--format", "json"], script);
    assert_contains(&run.stdout, &["\"TRIGGER\"", "not two", "\"line\": 8", "log_chk_1", "\"line\": 9"]);
    assert!(!run.stdout.contains("FOREIGN KEY"), "{}", run.stdout);
    assert_contains(&run.stderr, &["Notice at line 5: a stored program was not checked in full"]);
    assert_eq!(run.status, 1);
}

#[test]
fn an_audit_that_could_not_load_everything_is_not_clean() {
    let run = tenet(&["audit"], "INSERT INTO missing VALUES (1);");
    assert_contains(&run.stderr, &["ERROR 1146 (42S02) at line 1"]);
    assert_contains(&run.stdout, &["the audit is incomplete"]);
    assert_eq!(run.status, 1);
}

#[test]
fn a_bad_value_is_shown_in_its_row_and_at_its_line_of_the_data_file() {
    let script =
        "CREATE TABLE t (id INT PRIMARY KEY, n TINYINT, note TEXT); LOAD DATA INFILE 't.tsv' INTO TABLE t;";
    let workspace = Workspace::new().with("t.tsv", "1\t5\tfine\n2\t300\tlarge\n");
    let run = workspace.pipe(&["audit", "-D", "shop"], script);
    let parts =
        ["shop.t: COLUMN TYPE n", "The row: id = 2, n = '300', note = 'large'", "It is on line 2 of t.tsv."];
    assert_contains(&run.stdout, &parts);
}

#[test]
fn one_fault_is_listed_once() {
    let script =
        "CREATE TABLE t (id INT PRIMARY KEY, e CHAR(1), a INT, b INT); LOAD DATA INFILE 't.tsv' INTO TABLE t;
        ALTER TABLE t ADD UNIQUE (e); ALTER TABLE t MODIFY id BIGINT; ALTER TABLE t ADD c INT;";
    let run = Workspace::new().with("t.tsv", "1\tx\t1\t1\n2\tx\t2\t2\n3\n").pipe(&["audit"], script);
    assert_contains(&run.stdout, &["UNIQUE e, 1 row", "1 of 4 fields", "2 violations of 2 constraints."]);
}

#[test]
fn parents_that_a_script_inserts_last_are_found_through_a_non_unique_key() {
    let parents: Vec<String> = (0..100).map(|code| format!("({code})")).collect();
    let script = format!(
        "CREATE TABLE p (code INT, KEY (code)); CREATE TABLE c (code INT, FOREIGN KEY (code) REFERENCES p (code));
        INSERT INTO c VALUES (1), (99); INSERT INTO p VALUES {};",
        parents.join(", ")
    );
    let run = Workspace::new().pipe(&["audit", "--dialect", "mariadb"], &script);
    assert_eq!(run.status, 0, "{}", run.stdout);
}
