//! Plans and drives INSERT, UPDATE and DELETE. The rules are the catalog's; this module finds the rows
//! and their values, and counts.
//!
//! Reading and writing never overlap: a statement first reads all that it needs, and then writes a
//! row at a time. So it can't meet its own changes halfway through a scan; `side_effects` has the
//! conditions that must see them.

mod assignments;
mod buffered_dates;
mod conflict;
mod delete;
mod errors;
mod insert;
mod insert_select;
mod inserter;
mod returning;
mod side_effects;
mod statement;
mod summary;
mod target;
mod update;

pub(crate) use insert::{LiteralInsert, ValuesRow};
pub(crate) use insert_select::insert_query;
pub(crate) use inserter::{InsertOptions, Inserter, RowOrigin};
pub(crate) use statement::{WritePlan, explain, explain_cascade, plan, run};
pub(crate) use summary::{WriteInfo, WriteSummary};
pub(crate) use target::Target;
