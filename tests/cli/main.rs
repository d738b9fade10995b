//! Tests of the `tenet` binary, from outside.

mod audit;
mod compare;
mod dump;
mod examples;
mod formats;
mod mysql_flags;
mod released_dumps;
mod saved_files;
mod scripts;
#[cfg(unix)]
mod serve;
#[cfg(unix)]
mod shell;
mod sql_tests;
mod test_runner;
mod workspace;
