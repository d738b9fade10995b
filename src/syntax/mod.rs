//! From a script's bytes to syntax trees.
//!
//! The work is shared with the sqlparser crate. It knows the structure of queries well, but accepts the SQL of
//! a dozen systems and lacks much of MySQL's DDL, while we must accept exactly what the server does. For
//!
//! ```sql
//! SELECT a + 1 FROM t /*!80000 LIMIT 2 */;
//! ```
//!
//! 1. `input` decodes the file and splits it at the `;`, as the mysql client does.
//! 2. `lexer` makes sqlparser's tokens. Unlike sqlparser's tokenizer it knows version comments, `sql_mode`
//!    and character sets.
//! 3. `grammar` looks at the first word. It parses DDL, SET, SHOW and the like itself, and passes a query to
//!    sqlparser. Wherever sqlparser expects an expression it calls back into `grammar`, so `a + 1` is parsed
//!    with the server's operators and precedence; `grammar/hooks.rs` shows how.
//! 4. `translate` turns sqlparser's tree into our own [`ast`], and refuses any clause that we would lose.
//!
//! No sqlparser type leaves this module.

pub(crate) mod ast;
mod batch;
mod double_byte;
mod errors;
mod grammar;
mod input;
mod lexer;
mod limits;
pub(crate) mod literals;
mod misencoded;
mod parse;
mod source;
mod translate;

pub(crate) use batch::first_statement;
pub(crate) use errors::invalid_string;
pub(crate) use grammar::not_within_statement;
pub(crate) use input::{Decoder, Splitter};
pub use input::{Pending, Piece, decode_text};
pub(crate) use lexer::replace_qualifier;
pub(crate) use lexer::{Quoting, escaped_byte, is_reserved, reserved_words};
pub(crate) use limits::check_size;
pub(crate) use misencoded::misencoded;
pub(crate) use parse::{ParseOptions, Parsed, parse, stray_placeholder};
