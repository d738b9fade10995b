//! `tenet compare`.

use crate::workspace::{Workspace, assert_contains, tenet};

#[test]
fn a_statement_that_only_one_dialect_refuses_is_shown() {
    let script = "SELECT 1;\nCREATE TABLE t (a INT CHECK (a < b), b INT);\n";
    let run = Workspace::new().with("a.sql", script).run(&["compare", "a.sql"]);
    let parts = [
        "a.sql:2\n  CREATE TABLE t",
        "| mysql ",
        "| mariadb ",
        "ERROR 3813",
        "OK",
        "1 difference in 2 statements",
    ];
    assert_contains(&run.stdout, &parts);
    assert_eq!(run.status, 1);
}

#[test]
fn rows_that_differ_are_shown() {
    let run = tenet(&["compare"], "SELECT IF('a' = 'a ', 'padded', 'exact');");
    assert_contains(&run.stdout, &["| exact ", "| padded "]);
    assert_eq!(run.status, 1);
}

#[test]
fn wording_spelling_and_chance_are_no_difference() {
    let script = "CREATE TABLE t (a INT CHECK (a > 0)); INSERT INTO t VALUES (0); SHOW WARNINGS; SELECT RAND(), UUID();";
    let run = tenet(&["compare"], script);
    let notice = "Notice at line 1: every dialect refused it: ERROR 3819 (HY000): Check constraint 't_chk_1' is violated.\n";
    assert_eq!(run.parts(), ("No differences in 4 statements; every dialect refused 1.\n", notice, 0));
    let spelled = tenet(&["compare", "--dialects", "mysql,cockroach"], "SELECT 1 < 2, 5 / 2");
    assert_eq!(spelled.ok(), "No differences in 1 statement.\n");
}

#[test]
fn any_two_or_more_dialects_can_be_chosen() {
    let script = "CREATE TABLE t (a INT, CHECK (a > 0)); INSERT INTO t VALUES (NULL);";
    let run = tenet(&["compare", "--dialects", "mysql,mariadb,polardbx"], script);
    assert_contains(&run.stdout, &["INSERT INTO t VALUES (NULL)", "| polardbx ", "1 difference"]);
    assert_eq!(tenet(&["compare", "--dialects", "mysql"], script).status, 2);
}

#[test]
fn a_feature_that_we_lack_is_not_called_an_agreement() {
    let run = tenet(&["compare"], "SELECT 1;\nXA START 'x';");
    assert_eq!(run.stdout, "No differences in 2 statements; 1 not compared, for lack of a feature.\n");
    assert_contains(&run.stderr, &["Notice at line 2: not compared: ERROR 1235"]);
}
