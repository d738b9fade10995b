//! The hand-over between sqlparser and our grammar: our implementation of sqlparser's `Dialect`.
//!
//! sqlparser parses a query's clauses, and calls these hooks for every operand and operator. The hooks build
//! our own `Expr`, which sqlparser's tree can't hold. So they keep the node in a list, and give sqlparser a
//! *handle* to it: a NULL literal with the node's position in its span. For `WHERE a + 1`:
//!
//! | sqlparser calls | we do | it gets |
//! | --- | --- | --- |
//! | `parse_prefix` | parse `a`, and keep it | a handle to `a` |
//! | `get_next_precedence` | look at `+` | the server's precedence for it |
//! | `parse_infix` with that handle | *claim* `a` from the list, parse `1`, and keep `a + 1` | a handle to `a + 1` |
//!
//! sqlparser stores the last handle as the WHERE clause, and `translate` later claims the node behind it.
//!
//! Errors cross the same way. Ours is kept in `failure` while sqlparser unwinds with one of its own.

use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::ops::Range;

use sqlparser::ast as sql;
use sqlparser::dialect::{Dialect, MySqlDialect};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Span, Token, TokenWithSpan};

use super::Grammar;
use super::expr::{Precedence, next_operator};
use super::program::Variables;
use crate::error::{Error, Result};
use crate::syntax::ast::{Expr, JsonRows};
use crate::syntax::lexer::{bare_word, bytes_of, is_reserved_upper};
use crate::syntax::limits;
use crate::syntax::source::Source;

#[derive(Debug)]
pub(in crate::syntax) struct Operand {
    pub expr: Expr,
    /// Where it was written.
    pub bytes: Range<usize>,
    /// How tightly its outermost operator binds.
    pub precedence: Precedence,
    pub depth: usize,
}

#[derive(Debug)]
pub(in crate::syntax) struct Hooks {
    pub source: Source,
    /// The furthest offset at which a sequence of keywords stopped matching. As on the server, a syntax error
    /// points there: at `x` in `IF NOT x`.
    pub furthest: Cell<usize>,
    /// As in `Parsed`.
    pub lock_timeout: Cell<Option<u64>>,
    /// Where the text ends that is being parsed: the statement, or one of those in a program's body.
    pub end: Cell<usize>,
    pub variables: RefCell<Variables>,
    /// The offset of each placeholder.
    placeholders: Vec<usize>,
    placeholder_count: Cell<usize>,
    /// The nodes that sqlparser holds handles to. A claimed one is `None`.
    waiting: RefCell<Vec<Option<Operand>>>,
    /// The greatest depth among the parts claimed for the node that is being built.
    deepest: Cell<usize>,
    /// The COLUMNS of each JSON_TABLE, while sqlparser holds a handle to it.
    pub json_rows: RefCell<Vec<JsonRows>>,
    /// Our error, while sqlparser unwinds with one of its own.
    failure: RefCell<Option<Error>>,
}

impl Hooks {
    pub fn new(source: Source, tokens: &[TokenWithSpan]) -> Self {
        let marks = tokens.iter().filter(|token| matches!(token.token, Token::Question));
        Self {
            end: Cell::new(source.sql().len()),
            variables: RefCell::default(),
            source,
            placeholders: marks.map(|token| bytes_of(token.span).start).collect(),
            lock_timeout: Cell::new(None),
            placeholder_count: Cell::new(0),
            furthest: Cell::new(0),
            waiting: RefCell::default(),
            deepest: Cell::new(0),
            json_rows: RefCell::default(),
            failure: RefCell::default(),
        }
    }

    pub fn depth(&self) -> usize {
        self.deepest.get()
    }

    pub fn first_placeholder(&self) -> Option<usize> {
        self.placeholders.first().copied()
    }

    pub fn placeholder_count(&self) -> usize {
        self.placeholder_count.get()
    }

    /// The placeholder at `at`: the `number`th if it is numbered, or else by its place among all.
    pub fn placeholder(&self, at: usize, number: Option<usize>) -> Expr {
        let index = number.unwrap_or_else(|| self.placeholders.partition_point(|&other| other < at));
        self.placeholder_count.set(self.placeholder_count.get().max(index + 1));
        Expr::Placeholder(index)
    }

    /// Runs `build`, and returns its node with its depth: `levels` more than the deepest node that it
    /// claimed. Fails beyond the nesting limit.
    pub fn measure<T>(&self, levels: usize, build: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
        let outer = self.deepest.replace(0);
        let node = build()?;
        let depth = self.deepest.replace(outer) + levels;
        if depth > limits::DEPTH { Err(limits::too_deep()) } else { Ok((node, depth)) }
    }

    /// Records that the node being built has a child of this depth.
    pub fn note_depth(&self, depth: usize) {
        self.deepest.set(self.deepest.get().max(depth));
    }

    /// Takes the node behind a handle out of the list; `None` if sqlparser built the expression itself.
    pub fn claim(&self, handle: &sql::Expr) -> Option<Operand> {
        let sql::Expr::Value(sql::ValueWithSpan { value: sql::Value::Null, span }) = handle else {
            return None;
        };
        let mut waiting = self.waiting.borrow_mut();
        let operand = waiting.get_mut(span.start.column as usize)?.take();
        while waiting.pop_if(|last| last.is_none()).is_some() {}
        operand
    }

    pub fn take_failure(&self) -> Option<Error> {
        self.failure.take()
    }

    /// Runs our grammar from inside sqlparser's.
    fn hand_over(
        &self,
        parser: &mut Parser,
        read: impl FnOnce(&mut Grammar) -> Result<Operand>,
    ) -> Result<sql::Expr, ParserError> {
        let outcome = self.take_failure().map_or_else(|| read(&mut Grammar::new(parser, self)), Err);
        match outcome {
            Ok(operand) => {
                let mut waiting = self.waiting.borrow_mut();
                let mut span = Span::empty();
                span.start.column = waiting.len() as u64;
                waiting.push(Some(operand));
                Ok(sql::Expr::Value(sql::Value::Null.with_span(span)))
            }
            Err(error) => {
                self.failure.replace(Some(error));
                // The one error after which sqlparser doesn't go back and try another reading.
                Err(ParserError::RecursionLimitExceeded)
            }
        }
    }

    /// Whether the word that sqlparser has just taken can be a name.
    fn took_name(&self, parser: &Parser) -> bool {
        !is_reserved_upper(bare_word(&parser.get_current_token().token), self.source.rules)
    }

    fn is_mysql(&self) -> bool {
        !self.source.quoting.postgres
    }
}

/// Turns on each of these switches of sqlparser when the condition holds.
macro_rules! switches {
    ($hooks:ident: $($($name:ident)+ => $condition:expr;)+) => {
        $($(fn $name(&$hooks) -> bool {
            $condition
        })+)+
    };
}

impl Dialect for Hooks {
    /// sqlparser asks for this type, rather than a switch, about `INSERT IGNORE` and `VALUES ()`.
    fn dialect(&self) -> TypeId {
        if self.is_mysql() { TypeId::of::<MySqlDialect>() } else { TypeId::of::<Self>() }
    }

    fn is_identifier_start(&self, character: char) -> bool {
        MySqlDialect {}.is_identifier_start(character)
    }

    fn is_identifier_part(&self, character: char) -> bool {
        MySqlDialect {}.is_identifier_part(character)
    }

    fn parse_prefix(&self, parser: &mut Parser) -> Option<Result<sql::Expr, ParserError>> {
        Some(self.hand_over(parser, |grammar| grammar.prefix()))
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<Result<u8, ParserError>> {
        Some(Ok(next_operator(parser, &self.source).map_or(0, |(_, precedence)| precedence as u8)))
    }

    fn parse_infix(
        &self,
        parser: &mut Parser,
        left: &sql::Expr,
        _: u8,
    ) -> Option<Result<sql::Expr, ParserError>> {
        let ((operator, precedence), left) = (next_operator(parser, &self.source)?, self.claim(left)?);
        Some(self.hand_over(parser, |grammar| grammar.infix(left, operator, precedence)))
    }

    fn is_select_item_alias(&self, explicit: bool, _: &Keyword, parser: &mut Parser) -> bool {
        explicit || self.took_name(parser)
    }

    fn is_table_factor_alias(&self, explicit: bool, keyword: &Keyword, parser: &mut Parser) -> bool {
        explicit || self.took_name(parser) && !matches!(keyword, Keyword::SET | Keyword::WINDOW)
    }

    /// sqlparser gets here with SELECT when a derived table has failed and it is trying a join instead.
    /// Reading the query again brings back the error that it dropped.
    fn is_table_factor(&self, keyword: &Keyword, parser: &mut Parser) -> bool {
        if matches!(keyword, Keyword::SELECT | Keyword::WITH) && self.failure.borrow().is_none() {
            let is_parenthesized = parser.get_previous_token().token == Token::LParen;
            parser.prev_token();
            let mut grammar = Grammar::new(parser, self);
            let read =
                if is_parenthesized { grammar.sqlparser(Parser::parse_query).map(drop) } else { Ok(()) };
            self.failure.replace(Some(read.err().unwrap_or_else(|| grammar.unexpected())));
            return false;
        }
        let token = parser.get_current_token();
        if self.took_name(parser) || self.is_mysql() && bare_word(&token.token) == "DUAL" {
            return true;
        }
        let at = bytes_of(token.span).start;
        // It may be the start of a query that sqlparser has yet to try, which is no failure.
        if *keyword != Keyword::VALUES {
            self.failure.borrow_mut().get_or_insert_with(|| Grammar::new(parser, self).name_expected(at));
        }
        false
    }

    fn supports_string_literal_column_alias(&self, _: bool) -> bool {
        self.is_mysql()
    }

    fn supports_string_literal_table_alias(&self, _: bool) -> bool {
        false
    }

    switches! { self:
        supports_parens_around_table_factor supports_group_by_with_modifier => true;
        supports_select_modifiers supports_limit_comma supports_table_hints supports_table_partitions => self.is_mysql();
        supports_cross_join_constraint supports_insert_set supports_singular_value_keyword => self.is_mysql();
        supports_insert_table_alias => !self.is_mysql();
    }
}
