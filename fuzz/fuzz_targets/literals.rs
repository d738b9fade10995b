//! The fast paths give what the parser gives.
#![no_main]

use std::io;

use tenetdb::{Column, Dialect, Row, RowSink};
use tenetdb_fuzz::{dump, pick, sandboxed};

const SET_UP: &str =
    "CREATE TABLE t (a INT, b VARCHAR(9), c DECIMAL(9, 2)); INSERT INTO t VALUES (1, 'x', 1.5)";
const STARTS: &[&str] = &[
    "INSERT INTO t VALUES (",
    "INSERT INTO t (b) VALUES ('",
    "INSERT INTO t (c) VALUES (1),(",
    "INSERT INTO t (c) VALUES (1+1),(2+2),(3+3),(4+4),(5+5),(",
    "SELECT b FROM t WHERE a = ",
    "SELECT ",
    "UPDATE t SET c = ",
];
/// Functions whose results differ from run to run, or that wait.
const UNSTEADY: &[&str] =
    &["rand", "uuid", "now", "cur", "utc", "time", "sysdate", "sleep", "benchmark", "unique"];

#[derive(Debug, Default, PartialEq)]
struct Rows(Vec<String>);

impl RowSink for Rows {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        self.0.extend(columns.iter().map(|column| column.name().to_owned()));
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.0.extend((0..row.columns().len()).map(|column| format!("{:?}", row.value(column))));
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [dialect, start, rest @ ..] = input else { return };
    let text = String::from_utf8_lossy(rest).to_lowercase();
    if UNSTEADY.iter().any(|name| text.contains(name)) {
        return;
    }
    let sql = [pick(STARTS, *start).as_bytes(), rest].concat();
    // The same shape with other numbers meets the cached plan.
    let sibling: Vec<u8> =
        sql.iter().map(|&byte| if (b'1'..b'9').contains(&byte) { byte + 1 } else { byte }).collect();
    let [fast, plain] = [true, false].map(|fast_paths| {
        let mut session = sandboxed(pick(Dialect::ALL, *dialect), fast_paths, SET_UP);
        let results = [&sql, &sql, &sibling].map(|sql| {
            let mut rows = Rows::default();
            session.run(sql, &mut rows).map(|_| rows).map_err(|error| error.to_string())
        });
        (results, String::from_utf8_lossy(&dump(&mut session)).into_owned())
    });
    assert_eq!(fast, plain);
});
