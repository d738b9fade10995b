//! From a statement's bytes to sqlparser's tokens.
//!
//! sqlparser's own tokenizer wants UTF-8, ignores the version in `/*!50705 … */` and knows nothing of
//! `sql_mode`, so we make its tokens ourselves.

mod qualifiers;
mod reshape;
mod scanner;
mod strings;
mod tokens;
mod words;

pub(crate) use qualifiers::replace_qualifier;
pub(super) use reshape::json_table_marker;
pub(super) use reshape::{WAIT_QUOTE, reshape};
pub(super) use scanner::RANGE_DOTS;
pub(super) use scanner::{Kind, Scanner, starts_stored_program};
pub(crate) use strings::{Quoting, escaped_byte, is_name_byte, string_end, unescape};
pub(super) use strings::{has_escape_prefix, packed, unescape_postgres};
pub(super) use tokens::{bare_word, bytes_of, tokenize};
pub(crate) use words::{is_reserved, reserved_words};
pub(super) use words::{is_reserved_upper, is_space_sensitive};
