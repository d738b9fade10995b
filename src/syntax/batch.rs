//! Cuts up a text of several statements, as a server does with one that a client has sent.
//!
//! Unlike a script it has no DELIMITER and no client commands, so the `;` inside a stored program's body can
//! only be told from the one after it by parsing.

use memchr::memchr;
use sqlparser::tokenizer::Token;

use super::double_byte;
use super::lexer::{Kind, Quoting, Scanner, starts_stored_program};
use super::parse::{ParseOptions, end_of_program};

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
    let quoting = Quoting::new(options.rules, options.sql_mode);
    let (_, semicolon) =
        Scanner::new(sql, quoting).find(|(kind, _)| *kind == Kind::Symbol(Token::SemiColon))?;
    match &sql[..semicolon.start] {
        head if starts_stored_program(head, quoting) => end_of_program(sql, options),
        head => (!head.trim_ascii().is_empty()).then_some(head.len()),
    }
}
