//! Runs a query: each operator pushes its rows, which live in the frame's slots, to the one above it.
//! Values borrow from the store, and only an operator that must hold rows back copies them.

mod accumulator;
mod aggregate;
mod entry;
mod executor;
mod flow;
mod keys;
mod lookup;
mod quantified;
mod rows;
mod scan;
mod seek;
mod set_operations;
mod sort;
mod subqueries;
mod system_tables;
mod window;
mod word_filter;

pub(crate) use entry::{explain, explain_source, for_each_row, frame, late_limit, row_id, run};
