//! Cutting scripts into statements, and decoding them.

use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use tenetdb::{Dialect, Pending, Piece, Script, Session, Splitter};

use crate::support::{pick, rows, session};

fn describe(piece: Piece) -> String {
    match piece {
        Piece::Statement { sql, line, vertical, .. } => {
            format!("{line}: {}{}", String::from_utf8_lossy(sql), if vertical { " (vertical)" } else { "" })
        }
        Piece::Command { name, argument, line, .. } => format!("{line}: {name} [{argument}]"),
        other => panic!("unknown piece {other:?}"),
    }
}

/// Gives its bytes in reads of random length, up to `most`.
struct Trickle<'a> {
    bytes: &'a [u8],
    most: usize,
    random: fastrand::Rng,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.random.usize(1..=self.most).min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}

fn pieces(session: &Session, bytes: &[u8], most: usize) -> io::Result<Vec<String>> {
    let mut script = Script::new(Trickle { bytes, most, random: fastrand::Rng::with_seed(most as u64) });
    let mut pieces = Vec::new();
    while let Some(piece) = script.next_piece(session)? {
        pieces.push(describe(piece));
    }
    Ok(pieces)
}

fn split(dialect: Dialect, text: &str) -> Vec<String> {
    pieces(&session(dialect, ""), text.as_bytes(), usize::MAX).unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_delimiter_in_quotes_or_comments_ends_nothing() {
    let text = "-- a;\n# b;\n/* c;\n*/ SELECT ';', \"\\\";\", `;` /* ; */ -- ;\n;;\nSELECT 1--1\\G last";
    let expected = ["4: SELECT ';', \"\\\";\", `;` /* ; */ -- ;", "6: SELECT 1--1 (vertical)", "6: last"];
    assert_eq!(split(Dialect::MySql, text), expected);
}

#[test]
fn a_routine_is_one_statement_and_plain_ones_are_still_cut() {
    let text = "DELIMITER $$\nCREATE PROCEDURE p() BEGIN DO 1; DO 2; END$$\nDO 3; DO 4$$\ndelimiter ;\nDO 5;";
    let expected = ["2: CREATE PROCEDURE p() BEGIN DO 1; DO 2; END", "3: DO 3", "3: DO 4", "5: DO 5"];
    assert_eq!(split(Dialect::MySql, text), expected);
}

#[test]
fn client_commands_end_with_their_line() {
    let text =
        "use my-db\nsource a b.sql\n\\. c.sql;\nDO 1 \\c DO 2;\n\\W DO 3;\nSELECT\nsource FROM t;\nquit";
    let expected = [
        "1: USE `my-db`",
        "2: source [a b.sql]",
        "3: \\. [c.sql]",
        "4: DO 2",
        "5: \\W []",
        "5: DO 3",
        "6: SELECT\nsource FROM t",
        "8: quit []",
    ];
    assert_eq!(split(Dialect::MySql, text), expected);
}

#[test]
fn a_quoted_database_name_may_hold_anything() {
    assert_eq!(split(Dialect::MySql, "use `a;``b`\nUSE `c\nd`;"), ["1: USE `a;``b`", "2: USE `c\nd`"]);
}

#[test]
fn postgresql_has_its_own_quotes() {
    let text = "\\c shop;\nSELECT 'a\\'; SELECT e'\\';', $x$;$$;$x$ /* /* ; */ ; */ # 1;";
    let expected = ["1: USE shop", "2: SELECT 'a\\'", "2: SELECT e'\\';', $x$;$$;$x$ /* /* ; */ ; */ # 1"];
    assert_eq!(split(Dialect::Cockroach, text), expected);
}

#[test]
fn sql_mode_changes_how_the_next_statement_is_cut() {
    let script = "SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SET @a = 'x\\'; SET @b = 'y';";
    assert_eq!(rows(&mut session(Dialect::MySql, script), "SELECT @a, @b"), ["x\\|y"]);
}

#[test]
fn a_comment_that_is_never_closed_is_an_error() {
    let error = session(Dialect::MySql, "").execute_script("DO 1; /* DO 2;").unwrap_err();
    assert_eq!(error.number(), Some(1064));
}

#[test]
fn a_comment_ends_with_a_lone_return_only_in_a_file_without_line_feeds() {
    let statements = |text| split(Dialect::MySql, text).len();
    assert_eq!(statements("-- a\rDO 1;\r-- b\rDO 2;\r"), 2);
    assert_eq!(statements("DO 1;\n-- a\rDO 2;\n"), 1);
}

#[test]
fn bytes_in_the_wrong_encoding_are_an_error_but_fit_a_blob() {
    let mut db = session(Dialect::MySql, "SET sql_mode = ''; CREATE TABLE t (s TEXT, b BLOB)");
    let error = db.run(b"INSERT INTO t VALUES\n('caf\xE9', '')", &mut io::sink()).unwrap_err();
    assert!(error.explanation().iter().any(|line| line.starts_with("Byte 0xE9, on line 2")), "{error:?}");
    for sql in
        [&b"INSERT INTO t VALUES ('', '\xE9')"[..], b"SET NAMES latin1", b"INSERT INTO t VALUES ('\xE9', '')"]
    {
        db.run(sql, &mut io::sink()).unwrap();
    }
    assert_eq!(rows(&mut db, "SELECT HEX(s), HEX(b) FROM t"), ["|E9", "C3A9|"]);
}

#[test]
fn pending_tells_what_is_open() {
    let (session, mut splitter) = (session(Dialect::MySql, ""), Splitter::new());
    let lines = [
        ("-- note\n", Pending::Nothing),
        ("SELECT\n", Pending::Statement),
        ("'a\n", Pending::Quote('\'')),
        ("' /* b\n", Pending::Comment),
        ("*/;\n", Pending::Nothing),
    ];
    for (line, pending) in lines {
        splitter.push(line.as_bytes());
        while splitter.next_piece(&session).is_some() {}
        assert_eq!(splitter.pending(), pending, "after {line:?}");
    }
}

#[test]
fn pieces_are_the_same_however_the_bytes_are_chunked() {
    const PARTS: &[&str] = &[
        ";",
        ";",
        "\n",
        "\n",
        "\r\n",
        "\r",
        " ",
        "'",
        "''",
        "\"",
        "`",
        "\\",
        "\\G",
        "\\c",
        "\\q",
        "\\W",
        "--",
        "-- ",
        "#",
        "/*",
        "/*!",
        "/*M!",
        "*/",
        "/",
        "*",
        "$$",
        "$a$",
        "e'",
        "é",
        "\u{FEFF}",
        "x",
        "SELECT 1",
        "use ",
        "source ",
        "\nDELIMITER $$\n",
        "\ndelimiter ;\n",
        "\nDELIMITER //\n",
        "//",
        "CREATE TRIGGER ",
    ];
    let sessions = [Dialect::MySql, Dialect::MariaDb, Dialect::Cockroach].map(|dialect| session(dialect, ""));
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String = (0..random.usize(..40)).map(|_| pick(&mut random, PARTS)).collect();
        let session = &sessions[random.usize(..sessions.len())];
        let whole = pieces(session, text.as_bytes(), usize::MAX).unwrap();
        for most in [1, 2, 7] {
            assert_eq!(pieces(session, text.as_bytes(), most).unwrap(), whole, "seed {seed}: {text:?}");
        }
    }
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let clean = "SELECT 'é\n😀';\nSELECT 2;\n";
    let marked = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    let variants = [
        marked.clone().into_bytes(),
        clean.trim_end_matches([';', '\n']).into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(&clean.as_bytes()[..9]), gzip(&clean.as_bytes()[9..])].concat(),
    ];
    for (number, variant) in variants.iter().enumerate() {
        for most in [1, 100] {
            let found = pieces(&session(Dialect::MySql, ""), variant, most).unwrap();
            assert_eq!(found, ["1: SELECT 'é\n😀'", "3: SELECT 2"], "variant {number}");
        }
    }
}

/// In sjis 表 is 95 5C and 〜 is 81 60: their second bytes are a backslash and a backtick.
#[test]
fn half_of_a_double_byte_character_is_no_escape_or_quote() {
    let script = b"SET NAMES sjis; CREATE TABLE \x95\x5C (`\x81\x60` TEXT, b BLOB); -- it's
        INSERT INTO \x95\x5C VALUES ('\x95\x5C', '\\\x95\\';\xFF'), ('a\\\\\x95\x5C;', _binary '\x95\x5C');";
    for chunk in [1, 1000] {
        let (mut session, mut splitter) = (session(Dialect::MySql, ""), tenetdb::Splitter::new());
        for bytes in script.chunks(chunk) {
            splitter.push(bytes);
            while let Some(Piece::Statement { sql, .. }) = splitter.next_piece(&session) {
                session.run(sql, &mut NoRows).unwrap();
            }
        }
        let found = session.execute("SELECT GROUP_CONCAT(`〜`, ' ', HEX(b)) FROM 表").unwrap();
        assert_eq!(found.rows()[0][0].to_string(), "表 95273BFF,a\\表; 955C");
    }
}

struct NoRows;

impl tenetdb::RowSink for NoRows {
    fn columns(&mut self, _: &[tenetdb::Column]) -> std::io::Result<()> {
        Ok(())
    }

    fn row(&mut self, _: &tenetdb::Row<'_>) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_damaged_file_names_the_line_and_the_cause() {
    let fault = |bytes: &[u8]| pieces(&session(Dialect::MySql, ""), bytes, 100).unwrap_err().to_string();
    let (wide, packed) = (utf16("\u{FEFF}DO 1;\nDO 2;", u16::to_le_bytes), gzip(b"DO 1;\nDO 2;"));
    assert!(fault(&wide[..wide.len() - 1]).starts_with("line 2: invalid UTF-16"));
    assert!(fault(&packed[..packed.len() - 4]).contains("gzip data ends early"));
    assert!(fault(b"PK\x03\x04...").contains("zip archive"));
    let error = tenetdb::decode_text(&b"ok\ncaf\xE9"[..]).unwrap_err().to_string();
    assert!(error.starts_with("line 2: byte 0xE9 is not UTF-8"), "{error}");
}

#[test]
fn a_syntax_error_shows_its_line_a_caret_and_the_cause() {
    let error = session(Dialect::MySql, "").execute("CREATE TABLE t (\n\tid INT, rank INT\n)").unwrap_err();
    let cause = "RANK is a reserved word. As a name it needs quotes: `rank`.";
    assert_eq!(error.explanation(), [" id INT, rank INT", "         ^", cause]);
}

#[test]
fn a_command_is_sql_until_the_delimiter_has_come() {
    let run = |script| session(Dialect::MariaDb, "").execute_script(script);
    assert_eq!(run("DELIMITER $$\nDO 1;\nDELIMITER ;\nDO 2;").unwrap_err().number(), Some(1064));
    run("DELIMITER $$\nDO 1;\n$$\nDELIMITER ;\nDO 2;").unwrap();
}
