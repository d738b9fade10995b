//! An in-memory SQL database that gives the verdict a real server would, and says why.
//!
//! A [`Database`] holds the data and follows one [`Dialect`]. A [`Session`] runs statements on it.
//!
//! ```
//! use tenetdb::{Database, Dialect, Session, Value};
//!
//! let mut session = Session::new(Database::new(Dialect::MySql));
//! session.execute("CREATE TABLE stock (item VARCHAR(20) PRIMARY KEY, amount INT CHECK (amount >= 0))")?;
//!
//! let insert = session.prepare("INSERT INTO stock VALUES (?, ?)")?;
//! session.execute_prepared(&insert, &["bolt".into(), 12.into()])?;
//!
//! let refusal = session.execute("UPDATE stock SET amount = amount - 20").unwrap_err();
//! assert_eq!(refusal.number(), Some(3819));
//! assert_eq!(refusal.message(), "Check constraint 'stock_chk_1' is violated.");
//!
//! let outcome = session.execute("SELECT amount FROM stock WHERE item = 'BOLT'")?;
//! assert_eq!(outcome.rows(), [[Value::Int(12)]]);
//! # Ok::<(), tenetdb::Error>(())
//! ```
//!
//! [`Session::run`] streams a large result into a [`RowSink`], and [`Script`] reads statements from a
//! file of any size. The default `cli` feature only builds the `tenet` binary; a library user can turn it off.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Logins, and what the protocol says of columns and clients, have no other user than the server.
#![cfg_attr(not(feature = "server"), allow(dead_code))]

mod catalog;
mod ddl;
mod dialect;
mod error;
mod exec;
mod expr;
mod plan;
mod program;
#[cfg(feature = "server")]
mod server;
mod session;
mod store;
mod syntax;
mod value;

pub use dialect::Dialect;
pub use error::{Error, Level, Result, Violation, ViolationKind, Warning};
#[cfg(feature = "server")]
pub use server::{LogEntry, Server, ServerOptions};
pub use session::{
    Audit, Column, Database, Finding, Function, Interrupt, Options, Outcome, Prepared, Row, RowSink, Script,
    Session, SharedDatabase, Splitter, Summary, Value, ValueKind,
};
pub use syntax::{Pending, Piece, decode_text};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct ManualExamples;

#[cfg(all(doctest, feature = "server"))]
#[doc = include_str!("../docs/server.md")]
struct ServerExamples;
