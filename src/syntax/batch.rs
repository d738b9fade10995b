//! Cuts up a text of several statements, as a server does with one that a client has sent.
//!
//! Unlike a script it has no DELIMITER and no client commands, so the `;` inside a stored program's body can
//! only be told from the one after it by parsing.

use memchr::memchr;
use sqlparser::tokenizer::Token;

use super::lexer::{Kind, Quoting, Scanner, starts_stored_program};
use super::{ParseOptions, double_byte, parse};
use crate::error::Code;

/// The first statement, and what follows its `;`. That is empty if it has only blanks and semicolons.
#[inline]
pub(crate) fn first_statement<'s>(sql: &'s [u8], options: &ParseOptions) -> (&'s [u8], &'s [u8]) {
    let length = sql.iter().rposition(|byte| *byte != b';' && !byte.is_ascii_whitespace());
    let sql = &sql[..length.map_or(0, |last| last + 1)];
    match memchr(b';', sql).and_then(|_| end_of_first(&double_byte::masked(sql, options.charset), options)) {
        Some(end) => (&sql[..end], sql[end + 1..].trim_ascii_start()),
        None => (sql, &[]),
    }
}

fn end_of_first(sql: &[u8], options: &ParseOptions) -> Option<usize> {
    // A body that has a `;` in it ends with END, END IF or END LOOP label.
    const MOST_WORDS_AFTER_END: usize = 2;
    let quoting = Quoting::new(options.rules, options.sql_mode);
    let (mut is_first, mut since_end) = (true, usize::MAX);
    for (kind, bytes) in Scanner::new(sql, quoting) {
        if kind == Kind::Symbol(Token::SemiColon) {
            let head = &sql[..bytes.start];
            if is_first && !starts_stored_program(head, quoting) {
                return Some(bytes.start).filter(|&end| !sql[..end].trim_ascii().is_empty());
            }
            if (is_first || since_end <= MOST_WORDS_AFTER_END) && !is_unfinished(head, options) {
                return Some(bytes.start);
            }
            (is_first, since_end) = (false, usize::MAX);
        } else if kind == Kind::Word && sql[bytes].eq_ignore_ascii_case(b"END") {
            since_end = 0;
        } else {
            since_end = since_end.saturating_add(1);
        }
    }
    None
}

fn is_unfinished(sql: &[u8], options: &ParseOptions) -> bool {
    parse(sql, options).is_err_and(|error| error.is(Code::PARSE_ERROR) && error.message().contains("near ''"))
}
