//! `tenet test`: sqllogictest files, on the `sqllogictest` crate's parser and runner.
//!
//! `suite` finds the files and spreads them over the cores. `test_file` reads one, `file_run` walks
//! its records, and `engine` answers them with values spelled as `spelling` says. A file with several
//! `connections` can have `races`.

mod connections;
mod engine;
mod file_run;
mod junit;
mod races;
mod spelling;
mod suite;
mod test_file;

pub use suite::run;
