//! The public API, and the state of one connection: variables, warnings, locks and the open transaction.
//!
//! Every statement runs inside the envelope of `envelope.rs`, which makes it atomic. There it either
//! comes ready-planned from the `cache`, or is parsed and handed to `dispatch.rs`: queries and writes go on
//! to `planned.rs`, DDL to `definitions.rs`, and the session answers the rest itself.

mod accounts;
mod api;
mod audit;
mod cache;
mod checksum;
mod client;
mod column;
mod copies;
mod database;
mod definitions;
mod describe;
mod dispatch;
mod engine;
mod envelope;
mod errors;
mod explain;
mod explain_formats;
mod locks;
mod maintenance;
mod origin;
mod planned;
mod prepared;
mod procedures;
mod programs;
mod public_value;
mod results;
mod script;
mod server_state;
mod shared;
mod show;
mod stack;
mod status;
mod system_tables;
mod transaction;
mod variables;
mod views;

pub use api::{Interrupt, Options, Session};
pub use audit::{Audit, Finding};
#[cfg(feature = "server")]
pub(crate) use client::{Client, Peer};
pub use column::Column;
pub use database::{Database, Function};
pub(crate) use origin::Origin;
pub use prepared::Prepared;
pub use public_value::{Value, ValueKind};
pub use results::{Outcome, Row, RowSink, Summary};
pub use script::{Script, Splitter};
pub use shared::SharedDatabase;
