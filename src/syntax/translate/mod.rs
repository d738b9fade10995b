//! Turns sqlparser's tree into our own.
//!
//! No clause may be dropped silently. So each of sqlparser's structs is matched with a pattern that names
//! every field, and requires those that we don't support to be empty (`sample: None`). A field that a later
//! sqlparser adds then breaks the build. The few fields that are ignored can only be set by keywords that our
//! lexer never produces.

mod insert;
mod locking;
mod names;
mod query;
mod select;
mod tables;
