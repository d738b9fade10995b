//! The public API, and the state of one connection: variables, warnings, locks and the open transaction.
//!
//! Every statement runs inside the envelope of `envelope.rs`, which makes it atomic. There it either
//! comes ready-planned from the `cache`, or is parsed and handed to `dispatch.rs`: queries and writes go on
//! to `planned.rs`, DDL to `definitions.rs`, and the session answers the rest itself.

mod api;
mod audit;
mod buffer;
mod cache;
mod database;
mod definitions;
mod dispatch;
mod engine;
mod engine_mutex;
mod envelope;
mod errors;
mod locks;
mod maintenance;
mod planned;
mod prepared;
mod public_value;
mod results;
mod script;
mod shared;
mod show;
mod stack;
mod system_tables;
mod transaction;
mod variables;
mod views;

pub use api::{Interrupt, Options, Session};
pub use audit::{Audit, Finding};
pub use database::{Database, Function};
pub use prepared::Prepared;
pub use public_value::{Value, ValueKind};
pub use results::{Column, Outcome, Row, RowSink, Summary};
pub use script::{Script, Splitter};
pub use shared::SharedDatabase;
