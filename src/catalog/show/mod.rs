//! The schema as people read it: SHOW CREATE, the other SHOW statements, information_schema, and dumps.
//!
//! A tabular result is a [`Listing`], built one column at a time from a list of objects:
//!
//! ```text
//! ListingBuilder::new(&tables, rules).add("TABLE_NAME", |table| …).add("ENGINE", |table| …).finish()
//! ```
//!
//! The Rust type that each closure returns decides the column's SQL type.

mod accounts;
mod charsets;
mod columns;
mod constraints;
mod create;
mod create_postgres;
mod directory;
mod dump;
mod empty_tables;
mod extensions;
mod indexes;
mod innodb;
mod inventory;
mod listing;
mod partitions;
mod program_text;
mod programs;
mod statements;
mod system_table;
mod tables;
mod text;
mod vocabulary;

pub(crate) use accounts::{grant_statements, user_definition};
pub(crate) use dump::{DUMP_SQL_MODE, dump};
pub(crate) use inventory::{Entry, Inventory, standard_names};
pub(crate) use listing::{Cell, Listing, ListingBuilder};
pub(crate) use program_text::program_header;
pub(crate) use statements::show;
pub(crate) use system_table::{SYSTEM_DATABASE, SystemTable, is_server_database, is_system_database};
