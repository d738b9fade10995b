//! The parts of the protocol that the driver doesn't use.

use tenetdb::Dialect;

use super::serve;
use super::wire::{BASIC, NATIVE, Wire, error_in};

const IN_TRANS: u16 = 1;
const AUTOCOMMIT: u16 = 2;
const CURSOR_EXISTS: u16 = 1 << 6;
const LAST_ROW_SENT: u16 = 1 << 7;
const NO_BACKSLASH_ESCAPES: u16 = 1 << 9;

#[test]
fn the_greeting_offers_neither_tls_nor_compression() {
    const SSL_AND_COMPRESS: u16 = 1 << 11 | 1 << 5;
    for (dialect, plugin) in
        [(Dialect::MySql, "caching_sha2_password\0"), (Dialect::MariaDb, "mysql_native_password\0")]
    {
        let wire = Wire::open(&serve(dialect, ""));
        let fields = wire.greeting_fields();
        assert_eq!(u16::from_le_bytes([fields[9], fields[10]]) & SSL_AND_COMPRESS, 0);
        assert!(fields.ends_with(plugin.as_bytes()));
    }
}

#[test]
fn a_client_is_asked_to_switch_if_its_answer_is_of_no_use() {
    let served = serve(Dialect::MariaDb, "");
    for (plugin, answer) in [("client_ed25519", &[7; 32][..]), (NATIVE, &[])] {
        for is_right in [true, false] {
            let mut wire = Wire::open(&served);
            wire.send(&wire.login(BASIC, plugin, answer));
            assert!(wire.read().starts_with(b"\xFEmysql_native_password\0"));
            wire.send(&if is_right { wire.native_answer() } else { vec![1; 20] });
            assert_eq!(error_in(&wire.read()), (!is_right).then_some(1045));
        }
    }
}

#[test]
fn several_statements_need_the_clients_consent() {
    let served = serve(Dialect::MySql, "");
    let mut wire = Wire::logged_in(&served, BASIC);
    assert_eq!(error_in(&wire.ask(b"\x03DO 1; DO 2")), Some(1064));
    assert_eq!(wire.ask(b"\x1B\0\0")[0], 0xFE);
    assert_eq!(wire.ask(b"\x03DO 1; DO 2;"), [0, 0, 0, 0x0A, 0, 0, 0]);
    assert_eq!(wire.read(), [0, 0, 0, 0x02, 0, 0, 0]);
    assert_eq!(error_in(&wire.ask(b"\x03 ")), Some(1065));
}

#[test]
fn the_results_of_a_call_need_the_clients_consent() {
    let served = serve(Dialect::MySql, "CREATE PROCEDURE p() SELECT 1");
    assert_eq!(error_in(&Wire::logged_in(&served, BASIC).ask(b"\x03CALL p()")), Some(1312));
}

#[test]
fn a_client_may_ask_for_ignore_space() {
    let served = serve(Dialect::MySql, "");
    let answers =
        [BASIC, BASIC | 1 << 8].map(|asked| Wire::logged_in(&served, asked).ask(b"\x03SELECT COUNT (*)"));
    assert_eq!(answers.map(|answer| error_in(&answer)), [Some(1064), None]);
}

#[test]
fn an_upload_needs_the_clients_consent() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a INT)");
    let answer = Wire::logged_in(&served, BASIC).ask(b"\x03LOAD DATA LOCAL INFILE 'a' INTO TABLE t");
    assert_eq!(error_in(&answer), Some(3948));
}

#[test]
fn status_flags_follow_the_session() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a INT)");
    let mut wire = Wire::logged_in(&served, BASIC);
    for (sql, status) in [
        ("BEGIN", IN_TRANS | AUTOCOMMIT),
        ("COMMIT", AUTOCOMMIT),
        ("SET autocommit = 0", 0),
        ("DELETE FROM t", IN_TRANS),
        ("SET sql_mode = 'NO_BACKSLASH_ESCAPES'", IN_TRANS | NO_BACKSLASH_ESCAPES),
    ] {
        assert_eq!(wire.ask(&[b"\x03", sql.as_bytes()].concat())[3..5], status.to_le_bytes(), "{sql}");
    }
}

#[test]
fn a_cursor_hands_out_its_rows_on_request() {
    let served =
        serve(Dialect::MySql, "CREATE TABLE t (a TINYINT PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)");
    let mut wire = Wire::logged_in(&served, BASIC);
    let id = wire.prepare("SELECT a FROM t ORDER BY a");
    let fetch_two = [b"\x1C", &id[..], &[2, 0, 0, 0]].concat();
    assert_eq!(error_in(&wire.ask(&fetch_two)), Some(1421));
    assert_eq!(wire.ask(&[b"\x17", &id[..], &[1, 1, 0, 0, 0]].concat()), [1]);
    assert_eq!(wire.until_eof().1, AUTOCOMMIT | CURSOR_EXISTS);
    assert_eq!(wire.ask(b"\x03DELETE FROM t")[..2], [0, 3]);
    wire.command(&fetch_two);
    assert_eq!(wire.until_eof(), (vec![vec![0, 0, 1], vec![0, 0, 2]], AUTOCOMMIT | CURSOR_EXISTS));
    wire.command(&fetch_two);
    assert_eq!(wire.until_eof(), (vec![vec![0, 0, 3]], AUTOCOMMIT | LAST_ROW_SENT));
    assert_eq!(error_in(&wire.ask(&fetch_two)), Some(1421));
}

#[test]
fn long_data_serves_one_execution() {
    let served = serve(Dialect::MySql, "");
    let mut wire = Wire::logged_in(&served, BASIC);
    let id = wire.prepare("SELECT ?");
    let long_data = |bytes: &[u8]| [b"\x18", &id[..], &[0, 0], bytes].concat();
    let execute = |wire: &mut Wire, value: &[u8]| {
        wire.command(&[b"\x17", &id[..], &[0, 1, 0, 0, 0, 0, 1, 0xFD, 0], value].concat());
        wire.until_eof();
        wire.until_eof().0.concat()
    };
    wire.command(&long_data(b"ab"));
    wire.command(&long_data(b"c"));
    assert_eq!(execute(&mut wire, b""), b"\0\0\x03abc");
    assert_eq!(execute(&mut wire, b"\x01x"), b"\0\0\x01x");
    wire.command(&long_data(b"dropped"));
    assert_eq!(wire.ask(&[b"\x1A", &id[..]].concat())[0], 0);
    assert_eq!(execute(&mut wire, b"\x01y"), b"\0\0\x01y");
    wire.command(&[b"\x19", &id[..]].concat());
    assert_eq!(error_in(&wire.ask(&[b"\x1A", &id[..]].concat())), Some(1243));
}

#[test]
fn the_small_commands_are_answered() {
    let served = serve(Dialect::MySql, "CREATE TABLE `a``b` (x INT, y INT)");
    let mut wire = Wire::logged_in(&served, BASIC);
    assert_eq!(wire.ask(b"\x0E")[0], 0);
    assert!(wire.ask(b"\x09").starts_with(b"Uptime: "));
    wire.command(b"\x04a`b\0");
    assert_eq!(wire.until_eof().0.len(), 2);
    assert_eq!(error_in(&wire.ask(b"\x02absent")), Some(1049));
    assert_eq!(error_in(&wire.ask(b"\x63")), Some(1047));
    assert_eq!(error_in(&wire.ask(b"\x17\x01")), Some(1835));
    wire.command(b"\x01");
    assert_eq!(wire.until_closed(), b"");
}
