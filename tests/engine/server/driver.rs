//! What a program sees through a real driver.

use std::io::Write;
use std::sync::{Arc, Mutex};

use mysql::consts::{CapabilityFlags, ColumnFlags, ColumnType};
use mysql::prelude::Queryable;
use mysql::{ChangeUserOpts, Conn, LocalInfileHandler, Row, TxOpts, Value};
use tenetdb::{Database, Dialect, Server, ServerOptions};

use super::{number, serve};

const BOTH: [Dialect; 2] = [Dialect::MySql, Dialect::MariaDb];

#[track_caller]
fn one(connection: &mut Conn, sql: &str) -> Option<String> {
    connection.query_first::<Option<String>, _>(sql).unwrap().unwrap()
}

#[test]
fn a_login_needs_the_password_and_a_known_database() {
    for dialect in BOTH {
        let served = serve(dialect, "");
        assert_eq!(one(&mut served.connect(), "SELECT DATABASE()").as_deref(), Some("test"));
        assert_eq!(number(Conn::new(served.options().pass(Some("wrong")))), 1045);
        assert_eq!(number(Conn::new(served.options().pass(None::<&str>))), 1045);
        assert_eq!(number(Conn::new(served.options().user(Some("nobody")))), 1045);
        assert_eq!(number(Conn::new(served.options().db_name(Some("absent")))), 1049);
        let mut nowhere = Conn::new(served.options().db_name(None::<&str>)).unwrap();
        assert_eq!(one(&mut nowhere, "SELECT DATABASE()"), None);
    }
}

#[test]
fn the_driver_learns_the_version() {
    assert_eq!(serve(Dialect::MySql, "").connect().server_version(), (8, 4, 0));
    let greeting = super::wire::Wire::open(&serve(Dialect::MariaDb, "")).greeting;
    assert!(greeting.starts_with(b"\x0A5.5.5-10.11.0-MariaDB"));
}

#[test]
fn values_of_every_type_come_back_as_they_were_sent() {
    let columns = [
        ("TINYINT", Value::Int(-128), "-128"),
        ("SMALLINT UNSIGNED", Value::Int(65_535), "65535"),
        ("MEDIUMINT", Value::Int(-8_388_608), "-8388608"),
        ("BIGINT UNSIGNED", Value::UInt(u64::MAX), "18446744073709551615"),
        ("YEAR", Value::Int(2024), "2024"),
        ("FLOAT", Value::Float(1.5), "1.5"),
        ("DOUBLE", Value::Double(-0.1), "-0.1"),
        ("DECIMAL(6, 2)", "-12.50".into(), "-12.50"),
        ("DATE", Value::Date(2024, 2, 29, 0, 0, 0, 0), "2024-02-29"),
        ("DATETIME(6)", Value::Date(2024, 2, 29, 23, 59, 58, 7), "2024-02-29 23:59:58.000007"),
        ("TIME(1)", Value::Time(true, 1, 6, 0, 1, 500_000), "-30:00:01.5"),
        ("VARCHAR(9)", "Zoë 🦀".into(), "Zoë 🦀"),
        ("ENUM('a', 'b')", "b".into(), "b"),
        ("BIT(8)", "A".into(), "A"),
        ("JSON", r#"{"a": 1}"#.into(), r#"{"a": 1}"#),
    ];
    for dialect in BOTH {
        let served = serve(dialect, "");
        let mut connection = served.connect();
        for (ty, value, text) in &columns {
            connection
                .query_drop(format!("DROP TABLE IF EXISTS t; CREATE TABLE t (a {ty}, b {ty})"))
                .unwrap();
            connection.exec_drop("INSERT INTO t VALUES (?, ?)", (value, Value::NULL)).unwrap();
            let binary: Option<(Value, Value)> = connection.exec_first("SELECT b, a FROM t", ()).unwrap();
            assert_eq!(binary, Some((Value::NULL, value.clone())), "{dialect}: {ty}");
            assert_eq!(one(&mut connection, "SELECT a FROM t").as_deref(), Some(*text), "{dialect}: {ty}");
        }
    }
}

#[test]
fn columns_are_described_alike_before_and_after_running() {
    let served = serve(
        Dialect::MySql,
        "CREATE TABLE item (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, sold BOOL NOT NULL DEFAULT 0,
           name VARCHAR(20) UNIQUE, price DECIMAL(8, 2), note TEXT, photo BLOB)",
    );
    let mut connection = served.connect();
    let sql = "SELECT id AS k, sold, name, price, note, photo, 1, MAX(sold) OVER () FROM item AS i";
    let prepared = connection.prep(sql).unwrap().columns().to_vec();
    assert_eq!(connection.query_iter(sql).unwrap().columns().as_ref(), prepared);

    let described = |at: usize| {
        (prepared[at].column_type(), prepared[at].column_length(), prepared[at].character_set() == 63)
    };
    assert_eq!(described(0), (ColumnType::MYSQL_TYPE_LONG, 10, true));
    assert_eq!(described(1), (ColumnType::MYSQL_TYPE_TINY, 1, true));
    assert_eq!(described(2), (ColumnType::MYSQL_TYPE_VAR_STRING, 80, false));
    assert_eq!(described(3), (ColumnType::MYSQL_TYPE_NEWDECIMAL, 10, true));
    assert_eq!(described(4), (ColumnType::MYSQL_TYPE_BLOB, 262_140, false));
    assert_eq!(described(5), (ColumnType::MYSQL_TYPE_BLOB, 65_535, true));
    assert_eq!(described(6).0, ColumnType::MYSQL_TYPE_LONGLONG);
    assert_eq!(described(7).1, 4, "only a stored TINYINT(1) is taken for a boolean");

    let id = &prepared[0];
    let names = [id.schema_str(), id.table_str(), id.org_table_str(), id.name_str(), id.org_name_str()];
    assert_eq!(names, ["test", "i", "item", "k", "id"]);
    let key = ColumnFlags::NOT_NULL_FLAG | ColumnFlags::PRI_KEY_FLAG | ColumnFlags::AUTO_INCREMENT_FLAG;
    assert!(id.flags().contains(key | ColumnFlags::UNSIGNED_FLAG));
    assert!(prepared[2].flags().contains(ColumnFlags::UNIQUE_KEY_FLAG));
    assert_eq!(prepared[3].decimals(), 2);
}

#[test]
fn a_prepared_statement_follows_the_schema_and_keeps_its_database() {
    for dialect in BOTH {
        let served =
            serve(dialect, "CREATE TABLE t (a INT); INSERT INTO t VALUES (1); CREATE DATABASE other");
        let mut connection = served.connect();
        assert_eq!(number(connection.prep("SELECT b FROM t")), 1054);
        assert_eq!(number(connection.prep("SELECT a FROM t UNION SELECT ?, ?")), 1222);
        let statement = connection.prep("SELECT * FROM t LIMIT ?").unwrap();
        connection.query_drop("ALTER TABLE t ADD b CHAR(1) DEFAULT 'x'").unwrap();
        connection.select_db("other").unwrap();
        assert_eq!(connection.exec::<(i32, String), _, _>(&statement, (5,)).unwrap(), [(1, "x".into())]);
    }
}

#[test]
fn placeholders_stand_where_drivers_put_them() {
    let script =
        "CREATE TABLE t (a CHAR(3), d DATE); INSERT INTO t VALUES ('a_c', '2024-01-01'), ('abc', NULL)";
    for dialect in BOTH {
        let served = serve(dialect, script);
        let mut connection = served.connect();
        let mut found = |sql, values: Vec<Value>| connection.exec::<String, _, _>(sql, values).unwrap();
        for (pattern, escape) in [("a!_c", "!"), ("a|_c", "|")] {
            assert_eq!(
                found("SELECT a FROM t WHERE a LIKE ? ESCAPE ?", vec![pattern.into(), escape.into()]),
                ["a_c"]
            );
        }
        assert_eq!(found("SELECT a FROM t WHERE d > ?", vec!["0000-00-00".into()]), ["a_c"]);
        assert_eq!(found("SHOW TABLES WHERE Tables_in_test = ?", vec!["t".into()]), ["t"]);

        let limited = connection.prep("SELECT a FROM t WHERE a <> ? LIMIT ?").unwrap();
        let types: Vec<_> = limited.params().iter().map(mysql::Column::column_type).collect();
        assert_eq!(types, [ColumnType::MYSQL_TYPE_VAR_STRING, ColumnType::MYSQL_TYPE_LONGLONG]);
        let with_double = connection.exec::<String, _, _>(&limited, ("", 1.0));
        match dialect {
            Dialect::MySql => assert_eq!(number(with_double), 1210),
            _ => assert_eq!(with_double.unwrap().len(), 1),
        }
    }
}

#[test]
fn a_session_outlives_its_move_to_another_thread() {
    let served = serve(Dialect::MySql, "");
    let mut connections: Vec<Conn> = (0..160).map(|_| served.connect()).collect();
    for (number, connection) in connections.iter_mut().enumerate() {
        connection.exec_drop("SET @own = ?", (number,)).unwrap();
    }
    // Meanwhile the others fall idle.
    connections[0].query_drop("DO SLEEP(0.2)").unwrap();
    for (number, connection) in connections.iter_mut().enumerate() {
        assert_eq!(connection.query_first("SELECT @own").unwrap(), Some(number));
    }
}

#[test]
fn writes_report_their_counts_and_ids() {
    let served =
        serve(Dialect::MySql, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, u INT UNIQUE, v INT)");
    let mut changed = served.connect();
    let mut found =
        Conn::new(served.options().additional_capabilities(CapabilityFlags::CLIENT_FOUND_ROWS)).unwrap();
    let counts = |connection: &mut Conn, sql: &str| {
        connection.query_drop(sql).unwrap();
        (connection.affected_rows(), connection.last_insert_id(), connection.warnings())
    };
    assert_eq!(counts(&mut changed, "INSERT INTO t (u) VALUES (1), (2)"), (2, 1, 0));
    assert_eq!(counts(&mut changed, "INSERT INTO t (id, u) VALUES (9, 3), (7, 4)"), (2, 7, 0));
    assert_eq!(counts(&mut changed, "INSERT IGNORE INTO t (u) VALUES (1)"), (0, 0, 1));
    assert_eq!(counts(&mut changed, "UPDATE t SET u = u"), (0, 0, 0));
    assert_eq!(changed.info_str(), "Rows matched: 4  Changed: 0  Warnings: 0");
    assert_eq!(counts(&mut found, "UPDATE t SET u = u"), (4, 0, 0));
    let upsert = "INSERT INTO t (u) VALUES (2) ON DUPLICATE KEY UPDATE";
    assert_eq!(counts(&mut changed, &format!("{upsert} v = 1")), (2, 2, 0));
    assert_eq!(counts(&mut changed, &format!("{upsert} v = 1")), (0, 0, 0));
    assert_eq!(counts(&mut found, &format!("{upsert} v = 1")), (1, 0, 0));
    assert_eq!(counts(&mut changed, &format!("{upsert} id = LAST_INSERT_ID(id)")), (0, 2, 0));
    assert_eq!(counts(&mut changed, "UPDATE t SET v = LAST_INSERT_ID(v + 41) WHERE id = 2"), (1, 42, 0));
}

#[test]
fn several_statements_give_a_result_each_until_one_fails() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a TEXT)");
    let mut connection = served.connect();
    let sql = "INSERT INTO t VALUES (';'); SELECT a FROM t /* ; */; SELECT x; INSERT INTO t VALUES ('late')";
    let mut results = connection.query_iter(sql).unwrap();
    assert_eq!(results.iter().unwrap().affected_rows(), 1);
    let rows: Vec<Row> = results.iter().unwrap().map(Result::unwrap).collect();
    assert_eq!(rows[0][0], ";".into());
    assert_eq!(number(results.iter().unwrap().next().unwrap()), 1054);
    drop(results);
    assert_eq!(one(&mut connection, "SELECT COUNT(*) FROM t").as_deref(), Some("1"));
}

#[test]
fn a_query_that_fails_halfway_has_no_result() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a INT PRIMARY KEY); INSERT INTO t VALUES (1), (2)");
    let mut connection = served.connect();
    let sql = "SELECT (SELECT u.a FROM t AS u WHERE u.a <= t.a) FROM t";
    assert_eq!(number(connection.query::<i32, _>(sql)), 1242);
    assert_eq!(number(connection.exec::<i32, _, _>(sql, ())), 1242);
    connection
        .query_drop(
            "CREATE FUNCTION f(n INT) RETURNS INT READS SQL DATA RETURN (SELECT a FROM t WHERE a <= n)",
        )
        .unwrap();
    assert_eq!(number(connection.query::<i32, _>("SELECT f(a) FROM t")), 1242);
}

#[test]
fn a_call_gives_its_results_then_its_out_parameters_or_its_error() {
    for dialect in BOTH {
        let served = serve(dialect, "");
        let mut connection = served.connect();
        let body =
            "BEGIN SELECT a; SET b = a + 1; IF a < 0 THEN SIGNAL SQLSTATE '45000'; END IF; SELECT 0; END";
        connection.query_drop(format!("CREATE PROCEDURE p(a INT, OUT b INT) {body}; DO 0")).unwrap();
        let mut first_values =
            |argument: i32| {
                let mut results = connection.exec_iter("CALL p(?, ?)", (argument, Value::NULL)).unwrap();
                let mut values = Vec::new();
                while let Some(mut result) = results.iter() {
                    values.extend(result.next().map(|row| {
                        row.map(mysql::from_row::<i32>).map_err(|error| number::<()>(Err(error)))
                    }));
                }
                values
            };
        assert_eq!(first_values(7), [Ok(7), Ok(0), Ok(8)]);
        assert_eq!(first_values(-7), [Ok(-7), Err(1644)]);
    }
}

#[test]
fn a_value_may_be_larger_than_a_packet() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a LONGBLOB)");
    let mut connection = served.connect();
    // With its length, the first fills a packet exactly.
    for size in [0xFF_FFFF - 4, 17 << 20] {
        let value = vec![0xFF_u8; size];
        connection.exec_drop("INSERT INTO t VALUES (?)", (&value,)).unwrap();
        assert!(connection.query_first::<Vec<u8>, _>("SELECT a FROM t").unwrap() == Some(value));
        connection.query_drop("DELETE FROM t").unwrap();
    }
}

#[test]
fn text_is_sent_in_the_character_set_of_the_results() {
    let served = serve(
        Dialect::MySql,
        "CREATE TABLE t (a TEXT, b TEXT CHARSET latin1); INSERT INTO t VALUES ('é🦀', 'é')",
    );
    let mut connection = served.connect();
    let mut bytes = |setting: &str| {
        connection.query_drop(format!("SET character_set_results = {setting}")).unwrap();
        connection.query_first::<(Vec<u8>, Vec<u8>), _>("SELECT * FROM t").unwrap().unwrap()
    };
    assert_eq!(bytes("latin1"), (b"\xE9?".to_vec(), b"\xE9".to_vec()));
    assert_eq!(bytes("utf8mb3"), ("é?".into(), "é".into()));
    assert_eq!(bytes("NULL"), ("é🦀".into(), b"\xE9".to_vec()));
}

#[test]
fn a_client_loads_its_own_files_and_never_the_servers() {
    let served = serve(Dialect::MariaDb, "CREATE TABLE t (a VARCHAR(20))");
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(b"of the server\n").unwrap();
    let path = file.path().display().to_string().replace('\\', "/");
    let handler = LocalInfileHandler::new(|_, upload| upload.write_all(b"of the client\n"));
    let mut connection = Conn::new(served.options().local_infile_handler(Some(handler))).unwrap();
    assert_eq!(number(connection.query_drop(format!("LOAD DATA INFILE '{path}' INTO TABLE t"))), 1290);
    connection.query_drop(format!("LOAD DATA LOCAL INFILE '{path}' INTO TABLE t")).unwrap();
    connection.exec_drop(format!("LOAD DATA LOCAL INFILE '{path}' INTO TABLE t"), ()).unwrap();
    assert_eq!(connection.query::<String, _>("SELECT a FROM t").unwrap(), ["of the client"; 2]);
}

#[test]
fn a_reset_or_a_change_of_user_leaves_a_new_session() {
    for dialect in BOTH {
        let served = serve(dialect, "CREATE TABLE t (a INT)");
        let mut connection = served.connect();
        let id = connection.connection_id().to_string();
        let renewals: [fn(&mut Conn) -> mysql::Result<()>; 2] =
            [Conn::reset, |connection| connection.change_user(ChangeUserOpts::default())];
        for renew in renewals {
            connection
                .query_drop("CREATE TEMPORARY TABLE own (a INT); SET @v = 1; BEGIN; INSERT INTO t VALUES (1)")
                .unwrap();
            renew(&mut connection).unwrap();
            assert_eq!(one(&mut connection, "SELECT COALESCE(@v, MAX(a)) FROM t"), None);
            assert_eq!(number(connection.query_drop("SELECT * FROM own")), 1146);
            assert_eq!(one(&mut connection, "SELECT CONNECTION_ID()"), Some(id.clone()));
        }
        assert_eq!(
            number(connection.change_user(ChangeUserOpts::default().with_pass(Some("wrong".into())))),
            1045
        );
    }
}

#[test]
fn stopping_the_server_rolls_back_and_frees_the_port() {
    let served = serve(Dialect::MySql, "CREATE TABLE t (a INT)");
    let (mut connection, address) = (served.connect(), served.server.address());
    connection.query_drop("INSERT INTO t VALUES (1)").unwrap();
    let mut transaction = connection.start_transaction(TxOpts::default()).unwrap();
    transaction.query_drop("INSERT INTO t VALUES (2)").unwrap();

    let mut options = ServerOptions::default();
    options.address = address;
    let in_use = Server::start(&served.database, options).unwrap_err();
    assert_eq!(in_use.to_string(), format!("cannot listen on {address}: it is already in use"));

    drop(served.server);
    assert!(transaction.commit().is_err());
    assert_eq!(crate::support::rows(&mut served.database.session().unwrap(), "SELECT a FROM t"), ["1"]);
}

#[test]
fn the_log_has_each_statement_with_its_values_and_explanation() {
    let (mut options, lines) = (ServerOptions::default(), Arc::new(Mutex::new(Vec::new())));
    let logged = Arc::clone(&lines);
    options.log = Some(Arc::new(move |entry| {
        let is_explained = entry.error.map(|error| !error.explanation().is_empty());
        logged.lock().unwrap().push(format!("{} {:?} {is_explained:?}", entry.sql, entry.parameters));
    }));
    let server = Server::start(&Database::new(Dialect::MySql).into_shared(), options).unwrap();
    let mut connection = Conn::new(&*format!("{}?prefer_socket=false", server.url("test"))).unwrap();
    connection.query_drop("CREATE TABLE t (a INT CHECK (a > 0))").unwrap();
    assert_eq!(number(connection.exec_drop("INSERT INTO t VALUES (?)", (0,))), 3819);
    let expected =
        ["CREATE TABLE t (a INT CHECK (a > 0)) [] None", "INSERT INTO t VALUES (?) [Int(0)] Some(true)"];
    assert!(lines.lock().unwrap().ends_with(&expected.map(String::from)), "{lines:?}");
}
