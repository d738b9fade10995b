//! The grammar, a file to each kind of statement or clause. All of it is methods of [`Grammar`].

mod account;
mod administration;
mod cursor;
mod ddl;
mod expr;
mod hooks;
mod json_table;
mod load;
mod names;
mod program;
mod refused;
mod set;
mod show;
mod statement;
mod transaction;
mod type_name;
mod write;

pub(super) use cursor::Grammar;
pub(super) use hooks::Hooks;
pub(crate) use program::not_within_statement;
pub(super) use program::starts_program_statement;
