//! Round trips to the server over a Unix socket, through the `mysql` crate.

use criterion::Criterion;
use mysql::prelude::Queryable;
use mysql::{Conn, OptsBuilder};
use tenetdb::{Database, Dialect, Server, ServerOptions};

const ROWS: u32 = 10_000;

pub fn round_trips(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("socket");
    let start = || {
        let mut options = ServerOptions::default();
        options.socket = Some(socket.clone());
        Server::start(&Database::new(Dialect::MySql).into_shared(), options).unwrap()
    };
    let options = OptsBuilder::new().socket(socket.to_str()).user(Some("root")).db_name(Some("test"));
    let connect = || Conn::new(options.clone()).unwrap();

    let mut group = super::group(criterion, "server");
    group.bench_function("start and stop", |bencher| bencher.iter(|| (start(), connect().ping().unwrap())));
    let _server = start();
    group.bench_function("connect", |bencher| bencher.iter(connect));

    let mut connection = connect();
    connection.query_drop("CREATE TABLE t (id INT PRIMARY KEY, n INT, note VARCHAR(40))").unwrap();
    connection.exec_batch("INSERT INTO t VALUES (?, 0, MD5(?))", (0..ROWS).map(|id| (id, id))).unwrap();
    let mut id = 0;
    let mut measure = |name: &str, run: &dyn Fn(&mut Conn, u32) -> mysql::Result<()>| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                id = (id + 7919) % ROWS;
                run(&mut connection, id).unwrap();
            });
        });
    };
    measure("ping", &|connection, _| connection.ping());
    measure("text lookup", &|connection, id| {
        connection.query_drop(format!("SELECT * FROM t WHERE id = {id}"))
    });
    measure("prepared lookup", &|connection, id| connection.exec_drop("SELECT * FROM t WHERE id = ?", (id,)));
    measure("prepared update", &|connection, id| {
        connection.exec_drop("UPDATE t SET n = n + 1 WHERE id = ?", (id,))
    });
    measure("whole table", &|connection, _| connection.query_drop("SELECT * FROM t"));
}
