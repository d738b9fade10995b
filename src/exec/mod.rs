//! Runs plans.
//!
//! [`query`] runs a tree of operators and streams its rows to the caller. [`mod@write`] uses it to find the
//! rows of an INSERT, UPDATE or DELETE, and [`load`] reads those of LOAD DATA from a file. For
//!
//! ```sql
//! UPDATE book SET price = price * 2 WHERE author = 2;
//! ```
//!
//! `query` scans the index on `author` and returns the ids of the matching rows. `write` then evaluates
//! `price * 2` for each, and passes the new row to `catalog::write`, which enforces the constraints.

pub(crate) mod calls;
pub(crate) mod load;
pub(crate) mod query;
pub(crate) mod write;
