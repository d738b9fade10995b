//! The plain SQL within a body, and the body's own text.

use std::sync::atomic::{AtomicU64, Ordering};

use memchr::{memchr, memchr_iter, memmem};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::ProgramParser;
use crate::error::Result;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, IsTest, ProgramKind, SelectItem, Sql, Statement, TableName};
use crate::syntax::grammar::Grammar;
use crate::syntax::grammar::statement::selection;
use crate::syntax::lexer::{Scanner, bytes_of};
use crate::syntax::parse::read_tokens;

static LAST_ID: AtomicU64 = AtomicU64::new(0);

impl ProgramParser<'_, '_, '_> {
    /// The tokens from here to the `;` that ends the statement.
    pub(super) fn tokens_ahead(&self) -> Vec<TokenWithSpan> {
        let ahead = (0..).map(|ahead| self.g.spanned_token_at(ahead));
        ahead.take_while(|token| !matches!(token.token, Token::SemiColon | Token::EOF)).cloned().collect()
    }

    /// Lets `read` parse `tokens` as if nothing followed them, and moves on to the first that it left.
    pub(super) fn embedded<T>(
        &mut self,
        mut tokens: Vec<TokenWithSpan>,
        read: impl FnOnce(&mut Grammar) -> Result<T>,
    ) -> Result<(T, usize)> {
        let end = tokens.last().map_or(self.g.position(), |last| self.g.start_after(bytes_of(last.span).end));
        tokens.push(TokenWithSpan::new_eof());
        let hooks = self.g.hooks;
        let outer_end = hooks.end.replace(end);
        let read = hooks.measure(0, || read_tokens(hooks, tokens, |g| Ok((read(g)?, g.position()))));
        hooks.end.set(outer_end);
        let ((value, stop), depth) = read?;
        while !self.g.at_end() && self.g.position() < stop {
            self.note_token();
            self.g.advance();
        }
        Ok((value, depth))
    }

    /// Notes the function or the system variable that the next token begins.
    fn note_token(&mut self) {
        let name_at = |ahead: usize| match self.g.token_at(ahead) {
            Token::Word(word) => Some(word.value.clone()),
            _ => None,
        };
        let is_qualified = *self.g.token_at(1) == Token::Period;
        let parenthesis = if is_qualified { 3 } else { 1 };
        if self.g.at_token(Token::AtAt) {
            let mut tokens: Vec<_> = (0..4).map(|ahead| self.g.spanned_token_at(ahead).clone()).collect();
            tokens.push(TokenWithSpan::new_eof());
            let variable = read_tokens(self.g.hooks, tokens, |g| g.system_variable());
            self.effects.reads_settings.extend(variable);
        } else if *self.g.token_at(parenthesis) == Token::LParen
            && let Some(name) = name_at(parenthesis - 1)
        {
            let call =
                (ProgramKind::Function, TableName { database: name_at(0).filter(|_| is_qualified), name });
            if !self.effects.calls.contains(&call) {
                self.effects.calls.push(call);
            }
        }
    }

    pub(super) fn sql(&self, statement: Statement, depth: usize) -> Sql {
        let is_in_body = self.kind.is_some() || self.depth > 0;
        let id = is_in_body.then(|| LAST_ID.fetch_add(1, Ordering::Relaxed));
        Sql { parsed: Parsed { depth, ..Parsed::of(statement) }, id }
    }

    /// An expression and its depth.
    pub(super) fn expr(&mut self) -> Result<(Expr, usize)> {
        self.embedded(self.tokens_ahead(), |g| g.expr())
    }

    /// `SELECT expr`
    pub(super) fn select(&self, (expr, depth): (Expr, usize)) -> Sql {
        let item = SelectItem::Expr { expr, alias: None, text: String::new() };
        self.sql(Statement::Query(selection(vec![item])), depth + 1)
    }

    pub(super) fn value(&mut self) -> Result<Sql> {
        self.expr().map(|expr| self.select(expr))
    }

    /// A condition, as a value that is 1 or 0.
    pub(super) fn truth(&mut self) -> Result<Sql> {
        let (condition, depth) = self.expr()?;
        let is_true = Expr::Is { operand: Box::new(condition), test: IsTest::True, negated: false };
        Ok(self.select((is_true, depth + 1)))
    }

    /// The line of the body on which the next token stands.
    pub(super) fn line(&mut self) -> usize {
        let (from, to) = (self.counted.0, self.g.position().max(self.counted.0));
        self.counted = (to, self.counted.1 + memchr_iter(b'\n', &self.g.source.sql()[from..to]).count());
        self.counted.1
    }

    /// The text from `start` to the end of the last token taken.
    pub(super) fn text_from(&self, start: usize) -> String {
        self.text_between(start, self.g.previous_end())
    }

    /// As the server keeps it: with its comments, but without the brackets of version comments, which
    /// may open before the text or close after it.
    pub(super) fn text_between(&self, start: usize, end: usize) -> String {
        let (sql, mut text, mut copied) = (self.g.source.sql(), Vec::new(), start);
        let tokens = Scanner::new(sql, self.g.source.quoting).map(|(_, bytes)| bytes);
        for bytes in tokens.take_while(|bytes| bytes.end <= end).filter(|bytes| bytes.start >= start) {
            copy_blanks(&sql[copied..bytes.start], &mut text);
            copied = bytes.end;
            text.extend_from_slice(&sql[bytes]);
        }
        copy_blanks(&sql[copied.min(end)..end], &mut text);
        // A binary string in the body has been parsed already, so only its display suffers.
        self.g.source.decode_lossy(&text)
    }
}

/// Copies what stands between two tokens, except for version comments and their brackets.
fn copy_blanks(mut blanks: &[u8], text: &mut Vec<u8>) {
    while !blanks.is_empty() {
        let closed = || memmem::find(&blanks[2..], b"*/").map(|end| end + 4);
        let (length, is_kept) = match blanks {
            [b'/', b'*', b'!', rest @ ..] | [b'/', b'*', b'M', b'!', rest @ ..] => {
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                (closed().unwrap_or(blanks.len() - rest.len() + digits), false)
            }
            [b'/', b'*', ..] => (closed().unwrap_or(blanks.len()), true),
            [b'*', b'/', ..] => (2, false),
            [b'#' | b'-', ..] => (memchr(b'\n', blanks).unwrap_or(blanks.len()), true),
            _ => (1, true),
        };
        text.extend_from_slice(if is_kept { &blanks[..length] } else { &[] });
        blanks = &blanks[length..];
    }
}
