//! The entry to the parser.

use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::ast::Statement;
use super::grammar::{Grammar, Hooks, starts_program_statement};
use super::lexer::{Kind, Scanner, reshape, tokenize};
use super::limits;
use super::source::Source;
use crate::dialect::Rules;
use crate::error::{Code, Error, Result};
use crate::value::{Charset, SqlMode};

/// The stack to reserve: a base amount, more for each level of parentheses, and more for each set operator.
/// sqlparser grows the stack as it descends, but translating and dropping its tree don't.
const BASE_STACK: usize = 384 << 10;
const STACK_PER_PARENTHESIS: usize = if cfg!(debug_assertions) { 128 << 10 } else { 32 << 10 };
const STACK_PER_SET_OPERATOR: usize = 512;

/// All that decides how a statement is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ParseOptions {
    pub rules: &'static Rules,
    pub sql_mode: SqlMode,
    /// The client's.
    pub charset: Charset,
}

impl PartialEq for ParseOptions {
    fn eq(&self, Self { rules, sql_mode, charset }: &Self) -> bool {
        std::ptr::eq(self.rules, *rules) && self.sql_mode == *sql_mode && self.charset == *charset
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parsed {
    pub statement: Statement,
    /// How deep a recursion over the statement's expressions, joins and queries can go.
    pub depth: usize,
    /// How many values its placeholders take.
    pub placeholders: usize,
    /// In seconds: MariaDB's `WAIT n` or NOWAIT in DDL and LOCK TABLES.
    pub lock_timeout: Option<u64>,
}

impl Parsed {
    /// For a statement that has no expressions.
    pub fn of(statement: Statement) -> Self {
        Self { statement, depth: 0, placeholders: 0, lock_timeout: None }
    }
}

/// Reads one statement; semicolons at its end are ignored.
pub(crate) fn parse(sql: &[u8], options: &ParseOptions) -> Result<Parsed> {
    limits::check_size(sql)?;
    let source = Source::new(sql, options);
    let tokens = tokenize(&source)?;
    let hooks = Hooks::new(source, &tokens);
    let statement = match starts_program_statement(&tokens, &hooks) {
        true => read_with_stack(&hooks, tokens, BASE_STACK, |g| {
            let statement = g.program_statement()?;
            g.ended(Statement::Program(Box::new(statement)))
        })?,
        false => read_tokens(&hooks, tokens, |g| g.whole_statement())?,
    };
    Ok(Parsed {
        statement,
        depth: hooks.depth(),
        placeholders: hooks.placeholder_count(),
        lock_timeout: hooks.lock_timeout.get(),
    })
}

/// Where the `;` stands that follows the stored program at the start of `sql`. `None` if there is none, or if the
/// program has an error: then all the text is to be run as one statement, which reports that.
pub(super) fn end_of_program(sql: &[u8], options: &ParseOptions) -> Option<usize> {
    let source = Source::new(sql, options);
    let tokens = tokenize(&source).ok()?;
    let hooks = Hooks::new(source, &tokens);
    starts_program_statement(&tokens, &hooks).then_some(())?;
    let end =
        |g: &mut Grammar| g.program_statement().map(|_| g.at_token(Token::SemiColon).then(|| g.position()));
    read_with_stack(&hooks, tokens, BASE_STACK, end).ok()?
}

/// Lets `read` parse the tokens of a plain statement, or of a part of one.
pub(super) fn read_tokens<T>(
    hooks: &Hooks,
    mut tokens: Vec<TokenWithSpan>,
    read: impl FnOnce(&mut Grammar) -> Result<T>,
) -> Result<T> {
    let nesting = reshape(&mut tokens, hooks.source.rules)?;
    let stack = BASE_STACK
        + nesting.parentheses * STACK_PER_PARENTHESIS
        + nesting.set_operators * STACK_PER_SET_OPERATOR;
    read_with_stack(hooks, tokens, stack, read)
}

fn read_with_stack<T>(
    hooks: &Hooks,
    tokens: Vec<TokenWithSpan>,
    stack: usize,
    read: impl FnOnce(&mut Grammar) -> Result<T>,
) -> Result<T> {
    stacker::maybe_grow(stack, stack, || {
        let mut parser =
            Parser::new(hooks).with_recursion_limit(limits::DEPTH).with_tokens_with_locations(tokens);
        read(&mut Grammar::new(&mut parser, hooks))
    })
}

/// The error for a statement that has placeholders, but is run without being prepared.
#[cold]
pub(crate) fn stray_placeholder(sql: &[u8], options: &ParseOptions) -> Error {
    let source = Source::new(sql, options);
    let sql = source.sql();
    let first = Scanner::new(sql, source.quoting).find(|(kind, _)| *kind == Kind::Placeholder);
    let bytes = first.map_or(0..0, |(_, bytes)| bytes);
    if source.quoting.postgres {
        let message = format!("no value provided for placeholder: {}", source.decode_lossy(&sql[bytes]));
        return Error::new(Code::PG_UNDEFINED_PARAMETER, message);
    }
    source.syntax_error(bytes.start).explain("Only a prepared statement may have a placeholder.")
}
