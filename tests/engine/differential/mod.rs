//! Generated scripts, run on `Dialect::MariaDb` and on a real MariaDB server, must get the same answers.
//!
//! A generator is a function from a seed to statements; `compare_scripts` does the rest.
//! docs/testing.md lists the environment variables that set the seed and the size.

mod answer;
mod collations;
mod expressions;
mod harness;
mod interleavings;
mod queries;
mod server;
mod shrink;
mod writes;

use harness::compare_scripts;

type Generator = fn(u64) -> Vec<String>;

/// Each generator with its name, for tests that need no server.
pub const GENERATORS: [(&str, Generator); 5] = [
    ("programs", writes::script_with_programs),
    ("writes", writes::script),
    ("expressions", expressions::expressions),
    ("assignments", expressions::assignments),
    ("queries", |seed| crate::queries::script(seed, true)),
];
