//! Files as people save and paste them give the clean result, or an error that names the cause.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::workspace::{Run, Workspace, assert_contains, tenet};

fn run_file(content: impl AsRef<[u8]>) -> Run {
    Workspace::new().with("a.sql", content).run(&["-N", "a.sql"])
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

#[test]
fn pasted_text_fails_as_on_a_server_and_the_cause_is_named() {
    let cases = [
        ("SELECT ‘a’;", "a curly quote (U+2018) at line 1, column 8"),
        ("SELECT 'it’s',\n 1\u{A0}+ 2;", "a no-break space (U+00A0) at line 2, column 3"),
        ("\u{200B}SELECT 1;", "a zero-width character (U+200B)"),
        ("Try this:\n\n```sql\nSELECT 1;\n```\n", "Markdown fence"),
        ("mysql> SELECT 1\n    -> + 2;", "prompts"),
        (
            "mysqldump: [Warning] Using a password on the command line interface can be insecure.\nDO 1;",
            "Delete that line",
        ),
        ("<?xml version=\"1.0\"?>\n<mysqldump>\n</mysqldump>\n", "without --xml"),
        ("-- Server version\t10.11.2-MariaDB\nDO 1;\nCREATE TABLE t (a UUID);", "pass --dialect mariadb"),
    ];
    for (script, cause) in cases {
        let run = tenet(&[], script);
        assert_eq!(run.status, 1, "{run:?}");
        assert_contains(&run.stderr, &[cause]);
        assert_contains(&tenet(&["audit"], script).stderr, &[cause]);
    }
}

#[test]
fn strings_and_comments_are_not_blamed() {
    let run = tenet(&[], "SELECT 'a\\'’\n```', /* “ */ nothing -- \u{A0}\n;");
    assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
}

#[test]
fn a_name_with_an_invisible_character_gets_a_notice() {
    let run = tenet(&[], "CREATE TABLE t (\n\u{A0}id INT)");
    assert_eq!(run.status, 0);
    assert_contains(&run.stderr, &["Notice at line 1", "no-break space"]);
}

#[test]
fn archives_are_named_and_padded_gzip_is_read() {
    let mut tar = vec![0; 512];
    tar[..5].copy_from_slice(b"a.sql");
    tar[257..265].copy_from_slice(b"ustar  \0");
    assert_contains(&run_file(&tar).stderr, &["tar archive"]);
    assert_contains(&run_file(gzip(&tar)).stderr, &["tar archive"]);
    assert_contains(&run_file("BZh11AY&SY....").stderr, &["bzip2"]);
    assert_eq!(run_file([gzip(b"SELECT 1;"), gzip(b"SELECT 2"), vec![0; 700]].concat()).ok(), "1\n2\n");
    assert_contains(
        &run_file([gzip(b"DO 1;"), b"then some text".to_vec()].concat()).stderr,
        &["damaged gzip"],
    );
}

#[test]
fn a_latin1_dump_keeps_the_bytes_of_a_geometry() {
    let script = b"SET NAMES latin1; CREATE TABLE t (p POINT);
        INSERT INTO t VALUES ('\\0\\0\\0\\0\x01\x01\\0\\0\\0\x9A\x99\x99\x99\x99\x99\xF1?ffffff\x02\xC0');
        SELECT ST_AsText(p) FROM t";
    assert_eq!(run_file(script).ok(), "POINT(1.1 -2.3)\n");
}

#[test]
fn a_local_load_with_the_wrong_separator_is_not_silent() {
    let script = "CREATE TABLE t (id INT, item TEXT, price TEXT);
        LOAD DATA LOCAL INFILE 'a.csv' INTO TABLE t FIELDS TERMINATED BY ','";
    let run = Workspace::new().with("a.csv", "1;tea;2,50\n").pipe(&[], script);
    assert_contains(&run.stderr, &["Notice at line 2", "FIELDS TERMINATED BY ';'"]);
    assert_eq!(Workspace::new().with("a.csv", "1,a;b;c,2\n").pipe(&[], script).ok(), "");
}

#[test]
fn updating_a_test_file_keeps_its_line_ends_and_its_mark() {
    let file = |answer| format!("\u{FEFF}# A sum\r\nquery I\r\nSELECT 1 + 1\r\n----\r\n{answer}\r\n");
    let workspace = Workspace::new().with("a.slt", file(3));
    workspace.run(&["test", "--update", "a.slt"]);
    assert_eq!(workspace.read("a.slt"), file(2));
}

#[test]
fn a_table_is_never_read_as_a_statement_of_mermaid() {
    let diagram =
        tenet(&[], "CREATE TABLE accDescr (a INT); CREATE TABLE `wind direction TB` (a INT);\n\\diagram\n")
            .ok();
    assert_contains(&diagram, &["\"accDescr\" {", "\"wind#32;direction#32;TB\" {"]);
}
