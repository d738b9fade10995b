//! Expressions and queries as SQL text. One `Printer` writes a syntax tree in any dialect's notation, after
//! `rewrite` has made the changes that the server's parser makes. A bound expression is first made a
//! syntax tree again by `unbind`.

mod atoms;
mod calls;
mod entry;
mod json_table;
mod operators;
mod printer;
mod queries;
mod rewrite;
#[cfg(test)]
mod tests;
mod unbind;

pub(super) use entry::in_message;
pub(crate) use entry::{bound, identifier, normal, query, query_naming, readable};
