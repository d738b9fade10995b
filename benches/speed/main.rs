//! tenet beside the current SQLite library: `cargo bench --features bench`.

mod copies;
mod engines;
mod server;
mod triggers;
mod workloads;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use engines::{Engine, Sqlite, Tenet};
use tenetdb::Value;

/// The binary's allocator, so that these figures are the binary's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROWS: usize = 200_000;

fn group<'c>(criterion: &'c mut Criterion, name: &str) -> BenchmarkGroup<'c, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_secs(1));
    group
}

/// Each script from its text to its last result, on a new database.
fn scripts(criterion: &mut Criterion) {
    for (name, script) in workloads::scripts(ROWS) {
        assert_eq!(
            Tenet::open().script(&script),
            Sqlite::open().script(&script),
            "the results of {name} differ"
        );
        let mut group = group(criterion, &format!("script/{name}"));
        group.bench_function("tenet", |bencher| bencher.iter(|| Tenet::open().script(&script)));
        group.bench_function("sqlite", |bencher| bencher.iter(|| Sqlite::open().script(&script)));
    }
}

/// One statement, prepared once and run with many values.
fn prepared(criterion: &mut Criterion) {
    fn measure<E: Engine>(group: &mut BenchmarkGroup<WallTime>, setup: &str, sql: &str, runs: &[Vec<Value>]) {
        let ready = || {
            let mut engine = E::open();
            engine.script(setup);
            engine
        };
        group.bench_function(E::NAME, |bencher| {
            bencher.iter_batched_ref(
                ready,
                |engine| engine.prepared(sql, runs),
                criterion::BatchSize::PerIteration,
            );
        });
    }
    for workloads::Prepared { name, setup, sql, runs } in workloads::prepared(ROWS) {
        let mut group = group(criterion, &format!("prepared/{name}"));
        group.throughput(Throughput::Elements(runs.len() as u64));
        measure::<Tenet>(&mut group, &setup, sql, &runs);
        measure::<Sqlite>(&mut group, &setup, sql, &runs);
    }
}

/// The same rows under one constraint at a time. Each costs its time less that of `none`.
fn constraints(criterion: &mut Criterion) {
    for (name, script) in workloads::constraints(ROWS) {
        let mut group = group(criterion, &format!("constraint/{name}"));
        group.throughput(Throughput::Elements(ROWS as u64));
        group.bench_function("tenet", |bencher| bencher.iter(|| Tenet::open().script(&script)));
        group.bench_function("sqlite", |bencher| bencher.iter(|| Sqlite::open().script(&script)));
    }
}

criterion_group!(
    benches,
    scripts,
    prepared,
    constraints,
    triggers::loads,
    copies::copies,
    server::round_trips
);
criterion_main!(benches);
