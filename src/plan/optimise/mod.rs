//! The optimiser: rewrites a bound tree into one that gives the same rows with less work.
//!
//! It applies the rules of [`rules::RULES`] in order. For
//!
//! ```sql
//! SELECT * FROM book b LEFT JOIN author a ON a.id = b.author WHERE a.name = 'Woolf' ORDER BY b.title LIMIT 3;
//! ```
//!
//! | rule | effect |
//! | --- | --- |
//! | `outer_joins` | WHERE rejects the NULLs that the LEFT JOIN adds, so it becomes an inner join. |
//! | `push_down` | `a.name = 'Woolf'` moves below the join, to the scan of `author`. |
//! | `join_order` | Few authors are estimated to pass that filter, so `author` is read first. |
//! | `indexes` | `book` is then read through its index on `author`. |
//! | `index_order` | No index gives the order, but the sort need keep only the best three rows. |
//! | `hash_lookups` | If the index is probed many times, the join switches to a hash table. |
//! | `layout` | Each scan decodes only the columns that are read. |
//!
//! No rule may change a result. So an expression is moved or repeated only if it is deterministic (see
//! `Stability`), and the tests run their queries with the rules both on and off.

mod disjunctions;
mod estimate;
mod hash_lookups;
mod index_order;
mod index_ranges;
mod indexes;
mod join_costs;
mod join_order;
mod layout;
mod outer_joins;
mod push_down;
mod rules;
mod sampling;
mod semi_joins;
mod word_tests;

pub(super) use estimate::{CLOSED_RANGE, Estimator, rows_per_key};
pub(super) use outer_joins::null_rejected_slots;
pub(super) use rules::{BoundProgram, finish};
