//! No client can take more than its share, or harm another.

use std::io::Write;
use std::net::Ipv4Addr;

use mysql::Conn;
use mysql::prelude::Queryable;
use tenetdb::{Database, Dialect, Function, Server, ServerOptions, ValueKind};

use super::wire::{BASIC, Wire, error_in, packet};
use super::{number, serve, serve_database};

#[test]
fn only_loopback_may_go_without_a_password_and_only_mysql_is_spoken() {
    let mut options = ServerOptions::default();
    // An address that is reserved for documentation, so that nothing could listen on it.
    options.address.set_ip(Ipv4Addr::new(192, 0, 2, 1).into());
    let refusal = Server::start(&Database::new(Dialect::MySql).into_shared(), options).unwrap_err();
    assert_eq!(refusal.to_string(), "listening on 192.0.2.1 needs a password for root");
    let refusal = Server::start(&Database::new(Dialect::Cockroach).into_shared(), ServerOptions::default());
    assert!(refusal.unwrap_err().to_string().contains("can't be served"));
}

#[test]
fn connections_are_counted() {
    let served = serve(Dialect::MySql, "SET GLOBAL max_connections = 2");
    let _open = [Wire::open(&served), Wire::logged_in(&served, BASIC)];
    assert_eq!(error_in(&Wire::open(&served).greeting), Some(1040));
}

#[test]
fn prepared_statements_are_counted_over_all_connections() {
    let served = serve(Dialect::MySql, "SET GLOBAL max_prepared_stmt_count = 2");
    let (mut first, mut second) = (served.connect(), served.connect());
    first.prep("SELECT 1").unwrap();
    second.prep("SELECT 2").unwrap();
    assert_eq!(number(second.prep("SELECT 3")), 1461);
    first.reset().unwrap();
    second.prep("SELECT 3").unwrap();
}

#[test]
fn a_packet_is_limited_and_before_the_login_it_is_small() {
    let served = serve(Dialect::MySql, "SET GLOBAL max_allowed_packet = 1048576");
    let mut stranger = Wire::open(&served);
    stranger.stream.write_all(&[0, 0, 2, 1]).unwrap();
    assert_eq!(error_in(&stranger.read()), Some(1153));
    assert_eq!(stranger.until_closed(), b"");

    let mut wire = Wire::logged_in(&served, BASIC);
    let padded = |size: usize| [b"\x03DO 1".to_vec(), vec![b' '; size - 5]].concat();
    assert_eq!(error_in(&wire.ask(&padded(1 << 20))), None);
    assert_eq!(error_in(&wire.ask(&padded((1 << 20) + 1))), Some(1153));
    assert_eq!(wire.until_closed(), b"");
}

#[test]
fn a_packet_out_of_order_ends_the_connection() {
    let served = serve(Dialect::MySql, "");
    let mut wire = Wire::logged_in(&served, BASIC);
    wire.stream.write_all(&packet(3, b"\x0E")).unwrap();
    assert_eq!(error_in(&wire.read()), Some(1156));
    assert_eq!(wire.until_closed(), b"");
}

#[test]
fn a_silent_client_is_dropped() {
    let served = serve(Dialect::MySql, "");
    let mut idle = Wire::logged_in(&served, BASIC);
    assert_eq!(error_in(&idle.ask(b"\x03SET GLOBAL connect_timeout = 2")), None);
    assert_eq!(error_in(&idle.ask(b"\x03SET wait_timeout = 1")), None);
    assert_eq!(Wire::open(&served).until_closed(), b"");
    assert_eq!(idle.until_closed(), b"");
}

#[test]
fn a_client_that_stops_reading_keeps_nobody_waiting() {
    let served =
        serve(Dialect::MySql, "CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (2), (3), (4), (5), (6)");
    let mut stuck = Wire::logged_in(&served, BASIC);
    assert_eq!(stuck.ask(b"\x03SELECT REPEAT('x', 1000000) FROM t, t AS u"), [1]);
    let mut other = served.connect();
    other.query_drop("UPDATE t SET a = a + 1; ALTER TABLE t ADD b INT").unwrap();
    assert_eq!(other.query_first("SELECT SUM(a) FROM t").unwrap(), Some(27));
}

#[test]
fn a_result_counts_towards_the_memory_limit() {
    let database = Database::new(Dialect::MySql).into_shared();
    let mut options = ServerOptions::default();
    options.session.max_memory = Some(4 << 20);
    let server = Server::start(&database, options).unwrap();
    let mut connection = Conn::new(server.url("test").as_str()).unwrap();
    connection.query_drop("CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (2), (3)").unwrap();
    assert_eq!(connection.query::<String, _>("SELECT REPEAT(a, 500000) FROM t").unwrap().len(), 3);
    assert_eq!(number(connection.query::<String, _>("SELECT REPEAT(t.a, 500000) FROM t, t AS u")), 3170);
}

#[test]
fn a_panic_ends_one_connection_and_undoes_its_transaction() {
    let mut database = Database::new(Dialect::MySql);
    let fails_on_two = Function::new("fails_on_two", 1, ValueKind::Integer, |values| {
        assert_ne!(values[0], 2.into(), "a panic that the test asks for");
        Ok(0.into())
    });
    database.register_function(fails_on_two).unwrap();
    let served = serve_database(
        database,
        "CREATE TABLE t (a INT PRIMARY KEY, b INT); INSERT INTO t VALUES (1, 1), (2, 2)",
    );
    let (mut victim, mut other): (Conn, Conn) = (served.connect(), served.connect());
    victim.query_drop("BEGIN; INSERT INTO t VALUES (3, 3)").unwrap();
    assert_eq!(number(victim.query_drop("UPDATE t SET b = fails_on_two(a)")), 1815);
    assert!(victim.ping().is_err());
    assert_eq!(
        other.query::<(i32, i32), _>("SELECT * FROM t ORDER BY a FOR UPDATE").unwrap(),
        [(1, 1), (2, 2)]
    );
}
