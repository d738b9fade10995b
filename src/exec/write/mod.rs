//! Plans and runs INSERT, UPDATE and DELETE: finds the rows, computes their values and counts them. The
//! constraints are enforced by `catalog::write`.
//!
//! A statement first reads all the rows that it needs, and only then writes them, one at a time. So
//! `UPDATE t SET id = id + 100` never finds a row again under its new id, and no scan sees a B-tree change.
//! InnoDB does interleave the two, which shows when a cascade changes a row that the statement has yet to
//! reach; `side_effects` reproduces that.

mod assignments;
mod buffered_dates;
mod conflict;
mod delete;
mod duplicates;
mod errors;
mod insert;
mod insert_rows;
mod insert_select;
mod inserter;
mod privileges;
mod returning;
mod side_effects;
mod statement;
mod summary;
mod target;
mod trigger_trace;
mod triggers;
mod update;
mod views;

pub(crate) use insert_rows::PlannedRow;
pub(crate) use insert_select::insert_query;
pub(crate) use inserter::{InsertOptions, Inserter, RowOrigin};
pub(crate) use statement::{WritePlan, explain, explain_cascade, plan, run, run_nested};
pub(crate) use summary::{WriteInfo, WriteSummary};
pub(crate) use target::Target;
