//! A fresh database for a test: a copy of 100 tables with 500,000 rows in all.

use criterion::{BatchSize, Criterion};
use tenetdb::{Database, Dialect, Session};

const TABLES: usize = 100;
const ROWS_PER_TABLE: usize = 5_000;

fn migrated() -> Session {
    let mut session = Session::new(Database::new(Dialect::MySql));
    let rows: Vec<String> = (0..ROWS_PER_TABLE).map(|id| format!("({id}, {id}, 'name {id}')")).collect();
    for table in 0..TABLES {
        let parent = table.saturating_sub(1);
        let script = format!(
            "CREATE TABLE t{table} (id INT PRIMARY KEY, parent INT, name VARCHAR(20) UNIQUE,
               FOREIGN KEY (parent) REFERENCES t{parent} (id));
             INSERT INTO t{table} VALUES {};",
            rows.join(", ")
        );
        session.execute_script(&script).unwrap();
    }
    session
}

pub fn copies(criterion: &mut Criterion) {
    let mut original = migrated();
    let mut group = crate::group(criterion, "copy");
    group.bench_function("library", |bencher| bencher.iter(|| original.copy_database().unwrap()));
    group.bench_function("template", |bencher| {
        bencher.iter_batched_ref(
            || Session::new(original.copy_database().unwrap()),
            |session| session.execute("CREATE DATABASE copy TEMPLATE test").unwrap(),
            BatchSize::PerIteration,
        );
    });
    group.bench_function("library, and a first write", |bencher| {
        bencher.iter(|| {
            Session::new(original.copy_database().unwrap()).execute("DELETE FROM t99 WHERE id = 1").unwrap()
        });
    });
}
