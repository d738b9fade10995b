//! Generated queries give the same rows with the optimiser on and off, and from a kept plan.

mod conditions;
mod generator;
mod large_joins;
mod plans;
mod tables;

pub use generator::script;
use tenetdb::{Database, Dialect, Options, Session};

use crate::support::rows;

fn session(dialect: Dialect, optimizer: bool) -> Session {
    let mut options = Options::default();
    options.optimizer = optimizer;
    Session::with_options(Database::new(dialect), options)
}

#[test]
fn rewrites_and_indexes_change_no_result() {
    let scripts = std::env::var("TENET_SCRIPTS").map_or(20, |count| count.parse().unwrap());
    let (mut queries, mut with_rows) = (0, 0);
    for seed in 0..scripts {
        let dialect = [Dialect::MySql, Dialect::MariaDb][seed as usize % 2];
        let mut sessions = [true, false].map(|optimizer| session(dialect, optimizer));
        for sql in script(seed, true) {
            let run = |session: &mut Session| {
                let mut rows = rows(session, &sql);
                if !sql.ends_with(generator::ORDERED) {
                    rows.sort();
                }
                rows
            };
            let [optimised, plain] = sessions.each_mut().map(run);
            assert_eq!(optimised, plain, "seed {seed}, {dialect}: {sql}");
            if !plain.is_empty() {
                // A shape that comes again is planned with its literals as parameters.
                assert_eq!(run(&mut sessions[0]), plain, "seed {seed}, {dialect}, again: {sql}");
            }
            queries += 1;
            with_rows += usize::from(!plain.is_empty());
        }
    }
    assert!(with_rows * 2 > queries, "only {with_rows} of {queries} statements gave rows");
}
