//! Runs a query plan, by pushing rows from the scans up to the caller.
//!
//! A row is never passed as a value. An operator writes it into the slots of the statement's one frame, and
//! then calls its parent's `Sink`, a closure. For `SELECT title FROM book WHERE price > 9 LIMIT 2`, the scan
//! decodes `price` and tests it, decodes `title` if the row passes, and calls the sink of the LIMIT. That
//! calls the caller's, and after the second row returns `Flow::Stop`, which ends the scan.
//!
//! Strings in the slots borrow from the store. Only operators that buffer rows, such as a sort, copy slots.

mod accumulator;
mod aggregate;
mod caches;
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
mod shared_scan;
mod sort;
mod subqueries;
mod system_tables;
mod window;
mod word_filter;

pub(crate) use entry::{
    explain, explain_source, for_each_row, frame, late_limit, measure, only_row, only_value, row_id, run,
};
