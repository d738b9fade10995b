//! Small steps over sqlparser's `Parser`, which fail with the server's errors.

use std::ops::Range;

use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::hooks::Hooks;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::lexer::{Scanner, bare_word, bytes_of};
use crate::syntax::limits;
use crate::syntax::source::Source;

/// Keywords are given in upper case, several of them joined by spaces: `self.eat("IF NOT EXISTS")`.
pub(in crate::syntax) struct Grammar<'a, 'p> {
    parser: &'a mut Parser<'p>,
    pub hooks: &'a Hooks,
    pub source: &'a Source,
}

impl<'a, 'p> Grammar<'a, 'p> {
    pub fn new(parser: &'a mut Parser<'p>, hooks: &'a Hooks) -> Self {
        Self { parser, hooks, source: &hooks.source }
    }

    pub fn is_postgres(&self) -> bool {
        self.source.quoting.postgres
    }

    pub fn allows(&self, form: Form) -> bool {
        self.source.rules.syntax.allows(form)
    }

    /// Fails at the next token unless the dialect has the form that it begins.
    pub fn require(&self, form: Form) -> Result<()> {
        self.require_at(form, self.position())
    }

    pub fn require_at(&self, form: Form, at: usize) -> Result<()> {
        if self.allows(form) {
            return Ok(());
        }
        let server = self.source.rules.syntax.server;
        Err(self
            .source
            .syntax_error(at)
            .explain(format!("Another system has this form, but {server} doesn't.")))
    }

    pub fn token(&self) -> &Token {
        self.token_at(0)
    }

    pub fn token_at(&self, ahead: usize) -> &Token {
        &self.parser.token_at(self.parser.index() + ahead).token
    }

    pub fn spanned_token_at(&self, ahead: usize) -> &TokenWithSpan {
        self.parser.token_at(self.parser.index() + ahead)
    }

    /// How many tokens have been taken.
    pub fn token_index(&self) -> usize {
        self.parser.index()
    }

    /// Goes on or back to where `index` tokens have been taken.
    pub fn seek(&mut self, index: usize) {
        (self.token_index()..index).for_each(|_| self.advance());
        (index..self.token_index()).for_each(|_| self.parser.prev_token());
    }

    /// The next token if it is an unquoted word, or else the empty string.
    pub fn word(&self) -> &str {
        self.word_at(0)
    }

    pub fn word_at(&self, ahead: usize) -> &str {
        bare_word(self.token_at(ahead))
    }

    /// Where the next token lies in the statement.
    pub fn bytes(&self) -> Range<usize> {
        match self.parser.token_at(self.parser.index()) {
            token if token.token == Token::EOF => self.hooks.end.get()..self.hooks.end.get(),
            token => bytes_of(token.span),
        }
    }

    pub fn position(&self) -> usize {
        self.bytes().start
    }

    /// Where the token just taken ends.
    pub fn previous_end(&self) -> usize {
        bytes_of(self.parser.get_current_token().span).end
    }

    /// Whether the text before `at` ends with `word`.
    pub fn follows_word(&self, at: usize, word: &str) -> bool {
        let before = self.source.sql()[..at].trim_ascii_end();
        before[before.len().saturating_sub(word.len())..].eq_ignore_ascii_case(word.as_bytes())
    }

    pub fn advance(&mut self) {
        self.parser.advance_token();
    }

    /// Takes the next token, and gives `value` in return.
    pub fn then<T>(&mut self, value: T) -> T {
        self.advance();
        value
    }

    pub fn at_end(&self) -> bool {
        *self.token() == Token::EOF
    }

    pub fn at_token(&self, token: Token) -> bool {
        *self.token() == token
    }

    pub fn at(&self, words: &str) -> bool {
        let next = self.word();
        // Callers try many words in turn, and the first letter rules out most of them.
        if next.is_empty() || words.as_bytes().first() != next.as_bytes().first() || !words.starts_with(next)
        {
            return false;
        }
        let Some(matched) =
            words.split(' ').enumerate().position(|(ahead, word)| self.word_at(ahead) != word)
        else {
            return true;
        };
        let mismatch = self.parser.token_at(self.parser.index() + matched);
        self.hooks.furthest.set(self.hooks.furthest.get().max(bytes_of(mismatch.span).start));
        false
    }

    /// Takes all of the words, or none.
    pub fn eat(&mut self, words: &str) -> bool {
        let found = self.at(words);
        if found {
            words.split(' ').for_each(|_| self.advance());
        }
        found
    }

    pub fn eat_token(&mut self, token: Token) -> bool {
        self.parser.consume_token(&token)
    }

    /// Takes the first of the choices that is there.
    pub fn eat_any(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        choices.iter().copied().find(|words| self.eat(words))
    }

    /// Takes words that only a dialect with `form` has.
    pub fn eat_form(&mut self, words: &str, form: Form) -> Result<bool> {
        if self.allows(form) {
            return Ok(self.eat(words));
        }
        let is_there = words.split(' ').enumerate().all(|(ahead, word)| self.word_at(ahead) == word);
        if is_there { self.require(form).map(|()| false) } else { Ok(false) }
    }

    pub fn expect(&mut self, words: &str) -> Result<()> {
        words.split(' ').try_for_each(|word| if self.eat(word) { Ok(()) } else { Err(self.expected(word)) })
    }

    pub fn expect_token(&mut self, token: Token) -> Result<()> {
        if self.parser.consume_token(&token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expect_any(&mut self, choices: &[&'static str]) -> Result<&'static str> {
        self.eat_any(choices).ok_or_else(|| self.expected(&choices.join(" or ")))
    }

    /// One or more items with commas between.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat_token(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn parenthesized<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect_token(Token::LParen)?;
        let value = inner(self)?;
        self.expect_token(Token::RParen)?;
        Ok(value)
    }

    /// A clause that is there if `words` are.
    pub fn after<T>(
        &mut self,
        words: &str,
        clause: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.eat(words) { clause(self).map(Some) } else { Ok(None) }
    }

    /// The statement can't go on with the next token.
    #[cold]
    pub fn unexpected(&self) -> Error {
        let at = self.position();
        self.refused_clause(at).unwrap_or_else(|| self.source.syntax_error(at.max(self.hooks.furthest.get())))
    }

    #[cold]
    pub fn unexpected_at(&self, at: usize) -> Error {
        self.refused_clause(at).unwrap_or_else(|| self.source.syntax_error(at))
    }

    /// The statement can't go on with the token after the one that ends at `end`.
    #[cold]
    pub fn unexpected_after(&self, end: usize) -> Error {
        self.unexpected_at(self.start_after(end))
    }

    /// Where the token starts that follows the one that ends at `end`.
    pub fn start_after(&self, end: usize) -> usize {
        let rest = &self.source.sql()[end..];
        end + Scanner::new(rest, self.source.quoting).next().map_or(rest.len(), |(_, bytes)| bytes.start)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let error = self.unexpected();
        let is_here = !error.is(Code::NOT_SUPPORTED_YET) && self.hooks.furthest.get() <= self.position();
        if is_here { error.explain(format!("Expected {what}.")) } else { error }
    }

    /// Runs a part of sqlparser's own grammar.
    pub fn sqlparser<T>(
        &mut self,
        part: impl FnOnce(&mut Parser<'p>) -> Result<T, ParserError>,
    ) -> Result<T> {
        part(self.parser).map_err(|error| self.hooks.take_failure().unwrap_or_else(|| self.reword(&error)))
    }

    /// Turns sqlparser's error into the server's. The position is only in its message, where the "column" is
    /// a byte offset; see `lexer::tokens`.
    #[cold]
    fn reword(&self, error: &ParserError) -> Error {
        let ParserError::ParserError(message) = error else { return limits::too_deep() };
        let at = message.rsplit_once(", Column: ").and_then(|(_, column)| column.parse().ok());
        self.unexpected_at(at.filter(|&at| at <= self.source.sql().len()).unwrap_or(self.position()))
    }
}
