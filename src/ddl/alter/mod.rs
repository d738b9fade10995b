//! ALTER TABLE, and the statements that are short for one.
//!
//! The clauses edit a draft of the table in the server's order, whatever order they were written in: drops,
//! changes to columns, what follows from those, and additions. The draft is built as a new table's would be,
//! and then installed, which tests the stored rows.

mod algorithm;
mod columns;
mod conditions;
mod constraints;
mod dependents;
mod edit;
mod install;
mod new_keys;
mod references;
mod row_migration;
mod statement;

use edit::Edit;
use install::Alteration;
