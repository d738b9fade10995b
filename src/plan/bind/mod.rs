//! Name binding: resolves a query's names and types, and builds an unoptimised tree of operators.
//!
//! Every value of a statement gets a numbered *slot* in one array, and a name is bound to its slot:
//!
//! ```sql
//! SELECT name FROM author a WHERE EXISTS (SELECT 1 FROM book WHERE author = a.id);
//! ```
//!
//! 1. The [`Binder`] opens a [`block::Block`] (a query block, in the manual's terms) for the outer SELECT, and
//!    binds FROM first. `author (id, name)` gets slots 0 and 1, and slot 2 for its row id.
//! 2. `name` is found among the block's tables, and becomes slot 1.
//! 3. The subquery pushes a second block, in which `book (id, author)` gets slots 3 and 4. Names are looked
//!    up from the innermost block outwards, so its condition becomes `slot 4 = slot 0`. Slot 0 is written
//!    outside the subquery: it is an *outer slot*, and that is what makes the subquery correlated.
//! 4. The operators are stacked in SQL's order of evaluation: FROM, WHERE, GROUP BY, HAVING, windows,
//!    DISTINCT, ORDER BY, LIMIT.
//!
//! There is a file for each clause. `columns` has the rules for what a name means in each of them.

mod aggregates;
mod binder;
mod block;
mod column_names;
mod columns;
mod ctes;
mod dependence;
mod from;
mod grouping;
mod joins;
mod json_table;
mod locking;
mod merged_views;
mod ordering;
mod partitions;
mod resolved_names;
mod select;
mod set_operations;
mod stored;
mod subqueries;
mod window_frames;
mod windows;
mod zero_dates;

pub(super) use binder::Binder;
pub(super) use block::Clause;
pub(crate) use block::StoredTable;
pub(crate) use merged_views::{ColumnOrigin, MergedView};
