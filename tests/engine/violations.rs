//! Violations as data: in errors, in their explanations, and in an audit.

use tenetdb::{Audit, Dialect, Error, Piece, Script, ViolationKind};

use crate::support::{rows, session};

const SCHEMA: &str = "
CREATE TABLE team (id INT PRIMARY KEY, name VARCHAR(5) NOT NULL UNIQUE);
CREATE TABLE player (id INT PRIMARY KEY, team INT, age INT, CONSTRAINT adult CHECK (age >= 18 AND age < 70),
  CONSTRAINT plays FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
CREATE TABLE fine (player INT, CONSTRAINT owes FOREIGN KEY (player) REFERENCES player (id));
INSERT INTO team VALUES (1, 'René');
INSERT INTO player VALUES (10, 1, 30);
INSERT INTO fine VALUES (10);";

fn refusal(sql: &str) -> Error {
    session(Dialect::MySql, SCHEMA).execute(sql).unwrap_err()
}

#[test]
fn a_check_names_its_row_its_values_and_the_part_that_fails() {
    let error = refusal("INSERT INTO player VALUES (11, 1, 20), (12, 1, 75)");
    let violation = error.violation().unwrap();
    assert_eq!((violation.kind, violation.row_number), (ViolationKind::Check, Some(2)));
    assert_eq!(
        error.explanation(),
        [
            "Row 2 of the statement: id = 12, team = 1, age = 75",
            "CHECK (age >= 18 AND age < 70) fails for age = 75",
            "The part that fails: age < 70",
        ]
    );
}

#[test]
fn a_duplicate_shows_the_stored_row_and_the_collation() {
    assert_eq!(
        refusal("INSERT INTO team VALUES (2, 'rene')").explanation()[1..],
        [
            "The stored row with that key: id = 1, name = 'René'",
            "'rene' equals 'René' under the collation utf8mb4_0900_ai_ci.",
        ]
    );
}

#[test]
fn a_blocked_cascade_shows_its_path_and_the_child_in_the_way() {
    let error = refusal("DELETE FROM team");
    assert_eq!(error.violation().unwrap().cascade_path, ["plays"]);
    assert_eq!(
        error.explanation()[1..],
        [
            "It cascades from team to player (plays, ON DELETE CASCADE).",
            "The parent row: player with id = 10",
            "1 row of fine refers to it, and owes is ON DELETE NO ACTION:",
            "  player = 10",
        ]
    );
}

/// The line and the constraint of each finding in a script that follows the schema.
fn findings(script: &str) -> Vec<(u64, String)> {
    let (mut audit, mut script) =
        (Audit::new(session(Dialect::MySql, SCHEMA)), Script::new(script.as_bytes()));
    while let Some(Piece::Statement { sql, line, .. }) = script.next_piece(audit.session()).unwrap() {
        audit.run("script", line, sql).unwrap();
    }
    audit.finish().into_iter().map(|finding| (finding.line, finding.violation.constraint)).collect()
}

fn expected(findings: &[(u64, &str)]) -> Vec<(u64, String)> {
    findings.iter().map(|&(line, name)| (line, name.to_owned())).collect()
}

#[test]
fn an_audit_lists_each_fault_once_and_judges_foreign_keys_last() {
    let script = "INSERT INTO player VALUES
        (20, 2, 30),
        (21, 3, 30),
        (22, 1, 'old'),
        (23, 1, 5),
        (20, 1, 30);
        SET sql_mode = '';
        INSERT INTO team VALUES (2, 'rene'), (4, NULL), (5, 'too long');
        INSERT INTO fine VALUES (22), (23);";
    let all = [(3, "plays"), (4, "age"), (5, "adult"), (6, "PRIMARY"), (8, "name"), (8, "name"), (8, "name")];
    assert_eq!(findings(script), expected(&all));
}

#[test]
fn an_audit_traces_constraints_added_after_the_load_to_the_rows() {
    let script = "CREATE TABLE late (id INT, tag INT, team INT);
        INSERT INTO late VALUES (1, 1, 1);
        INSERT INTO late VALUES (1, 2, 1);
        INSERT INTO late VALUES (2, 1, 1);
        INSERT INTO late VALUES (3, -3, 1);
        INSERT INTO late VALUES (4, 4, 9);
        ALTER TABLE late ADD PRIMARY KEY (id);
        ALTER TABLE late ADD UNIQUE (tag);
        ALTER TABLE late ADD CONSTRAINT positive CHECK (tag > 0) NOT ENFORCED;
        ALTER TABLE late ADD CONSTRAINT known FOREIGN KEY (team) REFERENCES team (id);";
    assert_eq!(findings(script), expected(&[(3, "PRIMARY"), (4, "tag"), (5, "positive"), (6, "known")]));
}

#[test]
fn show_violations_gives_a_condition_that_finds_each_row() {
    let mut session = session(Dialect::MariaDb, SCHEMA);
    let sneak_in =
        "SET foreign_key_checks = 0, check_constraint_checks = 0; INSERT INTO player VALUES (11, 9, 3)";
    session.execute_script(sneak_in).unwrap();
    assert_eq!(
        rows(&mut session, "SHOW VIOLATIONS"),
        ["player|adult|CHECK|YES|age = 3|`id` = 11", "player|plays|FOREIGN KEY|YES|team = 9|`id` = 11"]
    );
    session.execute("DELETE FROM player WHERE `id` = 11").unwrap();
    assert!(rows(&mut session, "SHOW VIOLATIONS FROM player").is_empty());
}

#[test]
fn an_audit_lists_the_bad_lines_of_a_local_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "20,1,30\n20,1,30\n21,1\n22,9,30\n23,1,30,extra\n").unwrap();
    let path = file.path().display().to_string().replace('\\', "/");
    let script = format!("LOAD DATA LOCAL INFILE '{path}' INTO TABLE player FIELDS TERMINATED BY ','");
    assert_eq!(findings(&script), expected(&[(1, "PRIMARY"), (1, "age"), (1, "plays"), (1, "age")]));
}

#[test]
fn a_skipped_row_is_described_as_it_was_when_it_was_skipped() {
    let statements = [
        "INSERT ? INTO team VALUES (2, 'rene')",
        "INSERT ? INTO team VALUES (3, 'a'), (3, 'b')",
        "INSERT ? INTO player VALUES (11, 7, 30)",
        "INSERT ? INTO player VALUES (11, 1, 30), (12, 1, 75)",
        "INSERT ? INTO player VALUES (10, 1, 30) ON DUPLICATE KEY UPDATE age = 3",
        "UPDATE ? player SET age = 17 WHERE id = 10",
        "UPDATE ? player SET team = 7",
        "UPDATE ? player SET id = 11",
        "DELETE ? FROM player",
        "DELETE ? FROM team",
    ];
    for statement in statements {
        let expected = refusal(&statement.replace('?', ""));
        let mut session = session(Dialect::MySql, SCHEMA);
        session.execute(&statement.replace('?', "IGNORE")).unwrap();
        let warning = session.warnings()[0].clone();
        session.execute("DROP TABLE fine, player, team").unwrap();
        assert_eq!(format!("{:?}", warning.cause()), format!("{expected:?}"), "{statement}");
    }
}
