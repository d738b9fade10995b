//! Turns a query into a plan: a tree of operators that `exec` can run.
//!
//! ```sql
//! SELECT b.title FROM book b JOIN author a ON a.id = b.author WHERE a.name = 'Woolf';
//! ```
//!
//! [`bind`] resolves the names and types, and builds the [`tree`] that follows SQL's definition literally.
//! [`optimise`] rewrites it into one that gives the same rows with less work:
//!
//! ```text
//! bound                                 optimised
//! Project b.title                       Project b.title
//!   Filter a.name = 'Woolf'               Join
//!     Join                                  Scan a, filter a.name = 'Woolf'
//!       Scan b                              Scan b, by the index on b.author = a.id
//!       Filter a.id = b.author
//!         Scan a
//! ```
//!
//! [`explain`] prints a plan, and [`source`] plans the rows of an UPDATE or a DELETE. A plan is immutable. It
//! can be run again with other parameters for as long as the schema stays the same.

mod bind;
pub(crate) mod errors;
pub(crate) mod explain;
mod optimise;
mod query;
mod query_blocks;
mod source;
pub(crate) mod tree;

pub(crate) use bind::{ColumnOrigin, MergedView, StoredTable};
pub(crate) use query::{OutputColumn, PlanContext, QueryPlan, plan_query, plan_query_with, resolve_names};
pub(crate) use query_blocks::{QueryBlock, TableAccess, query_blocks};
pub(crate) use source::{SideEffects, SourceBuilder, SourcePlan, SourceTable};
