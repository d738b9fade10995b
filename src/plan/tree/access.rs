//! How a stored table is read.

use std::ops::Range;

use crate::catalog::TableId;
use crate::expr::{Expr, ValueList};
use crate::store::StoreId;
use crate::syntax::ast::Locking;

#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub table: TableId,
    pub storage: StoreId,
    pub alias: String,
    /// Column i goes to slot `first_slot + i`; `row_slot` comes after the last, and takes the row's id.
    pub first_slot: usize,
    pub row_slot: usize,
    pub access: Access,
    /// The conditions that are tested first, on the stored bytes.
    pub word_tests: Vec<WordTest>,
    /// The rest of the filter, a condition at a time, so that a refused row is decoded no further.
    pub steps: Vec<ScanStep>,
    /// So many of the first steps only repeat a lookup's key. No other step relies on what they decode.
    pub key_steps: usize,
    /// What is decoded for a row that has passed every step.
    pub columns: Decoded,
    /// Only the table that an UPDATE or a DELETE changes needs it.
    pub fills_row_slot: bool,
    /// From FOR UPDATE or FOR SHARE.
    pub locking: Option<Locking>,
    /// It is inside a derived table or a CTE, which the locking clause of an outer query doesn't reach.
    pub is_derived: bool,
}

impl Scan {
    pub fn column_slots(&self) -> Range<usize> {
        self.first_slot..self.row_slot
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Expr> {
        self.word_tests
            .iter()
            .map(|test| &test.condition)
            .chain(self.steps.iter().map(|step| &step.condition))
    }

    /// The column that a slot holds, if it is one of this table's.
    pub fn column_in(&self, slot: usize) -> Option<usize> {
        self.column_slots().contains(&slot).then(|| slot - self.first_slot)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ScanStep {
    /// The columns that the condition is the first to need.
    pub columns: Decoded,
    pub condition: Expr,
}

/// Columns to decode. Signed integers have a faster way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decoded {
    pub integers: Vec<usize>,
    pub others: Vec<usize>,
}

/// A column that is stored as an ordered `i64`, between bounds that are the same for every row.
#[derive(Clone, Debug)]
pub(crate) struct WordTest {
    pub column: usize,
    pub low: Option<SpanEnd>,
    pub high: Option<SpanEnd>,
    /// What it stands for.
    pub condition: Expr,
}

/// Which rows are visited. They need only include the wanted ones, as the filter is always tested too.
#[derive(Clone, Debug)]
pub(crate) enum Access {
    Index(IndexAccess),
    /// The rows that any of these finds, each once.
    Union(Vec<IndexAccess>),
}

#[derive(Clone, Debug)]
pub(crate) struct IndexAccess {
    /// The store's number for the index.
    pub index: usize,
    /// Alternatives; none for the whole index.
    pub ranges: Vec<IndexRange>,
    pub reverse: bool,
    /// The plan relies on the order of the index.
    pub ordered: bool,
    /// The bounds read outer slots, and so change from run to run.
    pub correlated: bool,
}

impl IndexAccess {
    pub const WHOLE_TABLE: Self =
        Self { index: 0, ranges: Vec::new(), reverse: false, ordered: false, correlated: false };

    /// The only range, if it is a single value for each of some leading parts.
    #[inline]
    pub fn as_point(&self) -> Option<&IndexRange> {
        match &self.ranges[..] {
            [range]
                if range.rest.is_none() && range.equal.iter().all(|part| part.values.single().is_some()) =>
            {
                Some(range)
            }
            _ => None,
        }
    }
}

impl Access {
    pub fn paths(&self) -> &[IndexAccess] {
        match self {
            Self::Index(path) => std::slice::from_ref(path),
            Self::Union(paths) => paths,
        }
    }

    pub fn is_whole_index(&self) -> bool {
        matches!(self, Self::Index(path) if path.ranges.is_empty())
    }

    pub fn is_correlated(&self) -> bool {
        self.paths().iter().any(|path| path.correlated)
    }
}

/// Values for the leading parts of a key, and perhaps a span of the next part.
#[derive(Clone, Debug, Default)]
pub(crate) struct IndexRange {
    pub equal: Vec<EqualPart>,
    pub rest: Option<Span>,
}

impl IndexRange {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let rest = match &self.rest {
            None => [None, None],
            Some(Span::Between { low, high }) => [low, high].map(|end| end.as_ref().map(|end| &end.value)),
            Some(Span::Like { pattern, .. }) => [Some(pattern), None],
        };
        self.equal.iter().flat_map(|part| part.values.exprs()).chain(rest.into_iter().flatten())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct EqualPart {
    /// Alternatives, as in an IN list.
    pub values: ValueList,
    /// For IS NULL and `<=>`.
    pub null_matches: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Span {
    Between {
        low: Option<SpanEnd>,
        high: Option<SpanEnd>,
    },
    /// What starts as the pattern does before its first wildcard.
    Like {
        pattern: Expr,
        escape: Option<char>,
    },
}

impl Span {
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Between { low: None, .. } | Self::Between { high: None, .. })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SpanEnd {
    pub value: Expr,
    pub inclusive: bool,
}
