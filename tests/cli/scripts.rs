//! Piped scripts: their input, errors and exit status.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::workspace::{BINARY, Workspace, assert_contains, tenet};

const ONE_BAD_ROW: &str =
    "CREATE TABLE t (a INT CHECK (a > 0));\nSELECT 1;\n\nINSERT INTO t\n  VALUES (-5);\nSELECT 2;\n";
const ITS_ERROR: &str = "ERROR 3819 (HY000) at line 4: Check constraint 't_chk_1' is violated.\n";

#[test]
fn the_first_error_stops_a_script_unless_forced() {
    assert_eq!(tenet(&["-N"], ONE_BAD_ROW).parts(), ("1\n", ITS_ERROR, 1));
    assert_eq!(tenet(&["-N", "--force"], ONE_BAD_ROW).parts(), ("1\n2\n", ITS_ERROR, 1));
}

#[test]
fn an_error_names_its_file() {
    let run = Workspace::new().with("a.sql", ONE_BAD_ROW).run(&["a.sql"]);
    assert_eq!(run.stderr, ITS_ERROR.replace("line 4", "line 4 in file: 'a.sql'"));
}

#[test]
fn a_cockroach_error_has_no_number() {
    let run = tenet(&["--dialect", "cockroach"], ONE_BAD_ROW);
    assert!(run.stderr.starts_with("ERROR (23514) at line 4: "), "{run:?}");
}

#[test]
fn explain_adds_the_reason_below_the_servers_line() {
    let run = tenet(&["--explain"], ONE_BAD_ROW);
    assert_contains(run.stderr.strip_prefix(ITS_ERROR).unwrap(), &["> 0", "-5"]);
}

#[test]
fn files_run_first_and_share_one_database() {
    let workspace =
        Workspace::new().with("a.sql", "CREATE TABLE t (a INT)").with("b.sql", "INSERT INTO t VALUES (1)");
    let run = workspace
        .pipe(&["-e", "SELECT SUM(a) AS s FROM t", "a.sql", "-", "b.sql"], "INSERT INTO t VALUES (2)");
    assert_eq!(run.ok(), "s\n3\n");
}

#[test]
fn bad_usage_and_unreadable_files_give_status_2() {
    let workspace = Workspace::new().with("a.sql", "SELECT 1").with("folder/b.sql", "");
    let cases: [&[&str]; 6] = [
        &["--no-such-flag"],
        &["--dialect", "oracle"],
        &["--max-memory", "lots"],
        &["a.sql", "missing.sql"],
        &["folder"],
        &["--force", "audit", "a.sql"],
    ];
    for args in cases {
        let run = workspace.run(args);
        assert!(run.status == 2 && run.stdout.is_empty() && !run.stderr.is_empty(), "{args:?}: {run:?}");
    }
}

#[test]
fn a_statement_that_fails_late_prints_no_rows() {
    let script = "CREATE TABLE t (a BIGINT PRIMARY KEY); INSERT INTO t VALUES (1), (9223372036854775807);
                  SELECT a + 1 FROM t;";
    for format in ["-B", "-t", "-E", "--format=csv", "--format=json"] {
        let run = tenet(&[format], script);
        assert!(run.stdout.is_empty() && run.stderr.starts_with("ERROR 1690"), "{format}: {run:?}");
    }
}

#[test]
fn the_database_flag_makes_and_uses_a_database() {
    assert_eq!(tenet(&["-N", "-D", "my `shop`"], "SELECT DATABASE()").ok(), "my `shop`\n");
}

#[test]
fn source_runs_a_file_and_quit_ends_everything() {
    let workspace =
        Workspace::new().with("in ner.sql", "SELECT 2;").with("last.sql", "SELECT 3;\nquit\nSELECT 4;");
    let run = workspace.pipe(&["-N"], "SELECT 1;\nsource in ner.sql;\n\\. last.sql\nSELECT 5;");
    assert_eq!(run.ok(), "1\n2\n3\n");
}

#[test]
fn a_bad_source_is_an_error_of_the_script() {
    let workspace = Workspace::new().with("loop.sql", "source loop.sql\n");
    let run = workspace.run(&["loop.sql"]);
    assert_contains(&run.stderr, &["ERROR at line 1 in file: 'loop.sql'", "nested more than 32"]);
    assert_eq!(run.status, 1);

    let run = workspace.pipe(&["-fN"], "source missing.sql\nSELECT 1;");
    assert!(run.stderr.starts_with("ERROR at line 1: cannot read 'missing.sql'"), "{run:?}");
    assert_eq!((run.stdout.as_str(), run.status), ("1\n", 1));
}

#[test]
fn a_file_that_sources_itself_twice_ends_even_when_forced() {
    let run =
        Workspace::new().with("loop.sql", "source loop.sql\nsource loop.sql\n").run(&["--force", "loop.sql"]);
    assert_eq!((run.stderr.lines().count(), run.status), (1, 1));
}

#[test]
fn the_sandbox_refuses_every_file() {
    let workspace = Workspace::new().with("a.sql", "SELECT 1;").with("rows.tsv", "1\n");
    let script = "CREATE TABLE t (a INT);\nsource a.sql\nLOAD DATA INFILE 'rows.tsv' INTO TABLE t;\n\\dump out.sql\n\
                  SELECT COUNT(*) FROM t;";
    let run = workspace.pipe(&["--sandbox", "-fN"], script);
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count(), run.status), ("0\n", 3, 1));
    assert!(!workspace.path("out.sql").exists());
    assert_eq!(workspace.pipe(&["-N"], script).ok(), "1\n1\n");
}

#[test]
fn past_max_memory_a_statement_fails_and_the_data_stays() {
    let script = "CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('kept');
        INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900)
          SELECT REPEAT('x', 60000) FROM n;
        SELECT a FROM t;";
    let run = tenet(&["-fN", "--max-memory", "8M"], script);
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count(), run.status), ("kept\n", 1, 1));
    assert_contains(&run.stderr.to_lowercase(), &["memory"]);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let script = "SELECT 'é'\r\n  AS a;\r\nSELECT 2 AS b";
    let utf16: Vec<u8> = format!("\u{feff}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(script.as_bytes()).unwrap();
    let latin1 = b"SET NAMES latin1; SELECT '\xe9' AS a; SELECT 2 AS b".to_vec();
    for content in [format!("\u{feff}{script}").into_bytes(), utf16, gzip.finish().unwrap(), latin1] {
        assert_eq!(Workspace::new().with("a.sql", content).run(&["a.sql"]).ok(), "a\né\nb\n2\n");
    }
}

#[test]
fn invalid_bytes_are_an_error_with_a_line_and_a_cause() {
    let script = b"CREATE TABLE t (a TEXT);\nINSERT INTO t VALUES ('caf\xe9');";
    let run = Workspace::new().with("a.sql", script).run(&["a.sql"]);
    assert_contains(&run.stderr, &["at line 2", "latin1"]);
    assert_eq!(run.status, 1);
}

fn spawn() -> Child {
    let mut command = Command::new(BINARY);
    command.arg("-N").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn each_answer_comes_before_more_input_is_awaited() {
    let mut child = spawn();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for number in 1..=3 {
        writeln!(child.stdin.as_ref().unwrap(), "SELECT {number};").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), number.to_string());
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = spawn();
    drop(child.stdout.take());
    writeln!(child.stdin.as_ref().unwrap(), "SELECT REPEAT('x', 1000000); SELECT never_reached;").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn help_has_examples_and_completions_can_be_made() {
    assert_contains(&tenet(&["--help"], "").ok(), &["Examples:", "tenet audit dump.sql", "--dialect"]);
    assert_contains(&tenet(&["completions", "bash"], "").ok(), &["--show-warnings", "polardbx"]);
}

/// Not in `sql-tests`, which also run without the optimiser: the derived table then converts every row.
#[test]
fn strict_mode_spares_the_rows_of_a_derived_table_that_a_join_excludes() {
    let script = "CREATE TABLE setting (kind INT, v VARCHAR(9)); INSERT INTO setting VALUES (1, '10'), (2, 'blue');
        CREATE TABLE wanted (kind INT); INSERT INTO wanted VALUES (1); CREATE TABLE result (n INT);
        INSERT INTO result SELECT x FROM (SELECT kind, v + 0 AS x FROM setting) s JOIN wanted w ON s.kind = w.kind;
        SELECT n FROM result;";
    assert_eq!(tenet(&["-N"], script).ok(), "10\n");
}
