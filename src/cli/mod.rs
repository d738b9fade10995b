//! The command line, built on the library's public API alone.
//!
//! For `tenet schema.sql -e "SELECT 1"`, `mysql_flags` and `args` parse the flags and `dispatch` picks the mode. `input` then
//! streams the file and the `-e` text, follows any `source` commands, and hands each statement to a consumer.
//! Here that is the `client`, which runs it and prints the result through `output`.
//!
//! `tenet audit` and `tenet compare` are other consumers of the same input, and the `shell` feeds the client
//! from a line editor. `slt` runs sqllogictest files for `tenet test`, and `serve` starts the server.

mod args;
mod audit;
mod client;
mod commands;
mod compare;
mod diagram;
mod dispatch;
mod file_faults;
mod files;
mod input;
mod mysql_flags;
mod output;
mod serve;
mod shell;
mod slt;
mod sql_text;

pub use dispatch::main;
