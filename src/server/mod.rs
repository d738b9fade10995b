//! The MySQL client/server protocol. It knows no SQL: statements go to a `Session`, and rows come back.
//!
//! `listener` accepts connections and gives each a thread. There `login` greets the client and checks its
//! password, and `connection` then answers one command at a time. For `SELECT 1 AS a` the packets are:
//!
//! ```text
//! client  0  03 "SELECT 1 AS a"     COM_QUERY
//! server  1  01                     one column
//!         2  03 "def" … 01 "a" …    its name, type, length and flags      columns.rs
//!         3  01 "1"                 a row                                 rows.rs
//!         4  FE 00 00 02 00 00 00   the end: status flags and warnings    reply.rs
//! ```
//!
//! `packets` puts the length and the sequence number before each, and sends them all with one system call.
//! `statements` adds prepared statements, whose values (`parameters`) and rows are binary.

mod admission;
mod api;
mod columns;
mod connection;
mod errors;
mod fields;
mod flags;
mod listener;
mod login;
mod packets;
mod parameters;
mod polling;
mod query;
mod reply;
mod rows;
mod statements;

pub use api::{LogEntry, Server, ServerOptions};
