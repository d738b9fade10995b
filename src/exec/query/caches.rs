//! The rows that an executor keeps from one run of an operator or a subquery to the next.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use super::keys::KeyTable;
use super::rows::Rows;

/// The state of one hash lookup: how often it was probed without a hash table, and the table once it is built.
#[derive(Default)]
pub(super) struct LookupState<'a> {
    pub direct_probes: Cell<usize>,
    pub table: OnceCell<Box<HashedRows<'a>>>,
}

#[derive(Default)]
pub(super) struct HashedRows<'a> {
    /// The first rows, for as long as they hold only integers. They take a quarter of the memory of `Datum`s,
    /// and so cause fewer cache misses.
    pub integers: Vec<i64>,
    pub integer_rows: usize,
    /// The rows after those.
    pub rows: Rows<'a>,
    pub keys: KeyTable,
    /// The rows of each key form a linked list: `first` is indexed by key, and `next` by row. Both are empty
    /// if no key repeats, since key n is then row n.
    pub first: Vec<u32>,
    pub next: Vec<u32>,
}

/// The cached results of one subquery.
#[derive(Default)]
pub(super) struct SubqueryCache<'a> {
    /// Numbers the outer values that it has run with.
    pub keys: KeyTable,
    /// For each of those, its rows among `rows`.
    pub spans: Vec<Range<usize>>,
    pub rows: Rows<'a>,
    /// For an uncorrelated ANY.
    pub candidates: Option<Candidates<'a>>,
}

/// A subset of the subquery's rows that gives the same result as all of them. With one column it is one NULL,
/// if there is any, and one value for `=` (the rest are in `keys`), or the least and the greatest value for
/// other comparisons.
#[derive(Default)]
pub(super) struct Candidates<'a> {
    pub complete: Rows<'a>,
    pub with_null: Rows<'a>,
    /// For `=`, the keys of all the rows without a NULL.
    pub keys: KeyTable,
    pub buffer: Vec<u8>,
}
