//! Reads literals straight from a statement's bytes, for the paths that go round the parser.
//!
//! These readers know only the plainest spellings. Anything else makes them give up, and the
//! parser then has the last word; so they may never accept what it would read differently.

mod reader;
mod rows;
mod shape;

pub(crate) use reader::Reading;
pub(crate) use rows::{
    Kinds, RowSpans, first_row, is_insert, read_rows, row_lines, several_rows, values_start,
};
pub(crate) use shape::{
    INT_DIGITS, Literals, PlainText, SHORTEST_SORTED_LIST, Shape, without_leading_comments,
};
