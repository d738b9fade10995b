//! Stored programs: their definitions, and the statements that only a body has.
//!
//! This grammar walks the statement's tokens as the lexer made them. Wherever plain SQL begins, it hands the
//! tokens up to the next `;` to a fresh parser, as if they were a statement of their own. In
//!
//! ```sql
//! IF total > 0 THEN UPDATE t SET a = total; END IF
//! ```
//!
//! that happens after IF, where the fresh parser reads one expression and stops at THEN, and again at UPDATE.
//! Both share the [`Variables`] in scope, so `total` arrives as a variable and not as a column.

mod blocks;
mod conditions;
mod control;
mod definitions;
mod embedded;
mod errors;
mod events;
mod statements;
mod variables;

use std::sync::Arc;

use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::{Grammar, Hooks};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::syntax::ast::{Body, Condition, Effects, Label, ProgramKind, ProgramStatement};
use crate::syntax::lexer::bare_word;
pub(crate) use errors::not_within_statement;
pub(super) use variables::Variables;

/// The first words of the compound statements that MariaDB also takes outside a stored program.
const ANONYMOUS: &[&str] = &["IF", "CASE", "WHILE", "LOOP", "REPEAT", "FOR"];

struct ProgramParser<'g, 'a, 'p> {
    g: &'g mut Grammar<'a, 'p>,
    /// `None` outside a stored program.
    kind: Option<ProgramKind>,
    /// What is declared around the statement being read, the innermost last.
    scope: Vec<Declared>,
    label_count: usize,
    cursor_count: usize,
    /// How many compound statements are open.
    depth: usize,
    effects: Effects,
    /// An offset in the statement and its line within the body, so that no text is counted twice.
    counted: (usize, usize),
}

enum Declared {
    Label {
        name: String,
        label: Label,
        is_loop: bool,
    },
    Condition(String, Condition),
    Cursor(String, usize),
    /// The start of a handler's statement, which sees no label outside it.
    Handler,
}

/// Whether the statement that these tokens begin is one for this grammar.
pub(in crate::syntax) fn starts_program_statement(tokens: &[TokenWithSpan], hooks: &Hooks) -> bool {
    let word = |at: usize| tokens.get(at).map_or("", |token| bare_word(&token.token));
    let rules = hooks.source.rules;
    match word(0) {
        _ if rules.syntax.postgres_grammar => false,
        "CALL" | "SIGNAL" | "RESIGNAL" | "GET" => true,
        "CREATE" | "ALTER" | "DROP" => defined_kind(|at| tokens.get(at).map(|token| &token.token)).is_some(),
        _ if !rules.has(Quirk::COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS) => false,
        "BEGIN" => word(1) == "NOT",
        first => ANONYMOUS.contains(&first),
    }
}

/// What a CREATE, ALTER or DROP is about, if that is a stored program.
fn defined_kind<'t>(token: impl Fn(usize) -> Option<&'t Token>) -> Option<ProgramKind> {
    let word = |at: usize| token(at).map_or("", bare_word);
    let mut at = if word(1) == "OR" { 3 } else { 1 };
    if word(at) == "DEFINER" {
        // `DEFINER = user`, and then `@host` or the `()` of CURRENT_USER.
        at += 3;
        at += if matches!(token(at), Some(Token::AtSign | Token::LParen)) { 2 } else { 0 };
    }
    ProgramKind::from_keyword(word(at))
}

impl Grammar<'_, '_> {
    /// Reads a statement that [`starts_program_statement`], and stops after it.
    pub fn program_statement(&mut self) -> Result<ProgramStatement> {
        let mut parser = ProgramParser::new(self, None);
        match parser.g.word() {
            "CREATE" | "ALTER" | "DROP" => parser.definition(),
            "CALL" => parser.call().map(ProgramStatement::Call),
            _ => parser.body().map(ProgramStatement::Anonymous),
        }
    }
}

impl<'g, 'a, 'p> ProgramParser<'g, 'a, 'p> {
    fn new(g: &'g mut Grammar<'a, 'p>, kind: Option<ProgramKind>) -> Self {
        Self {
            g,
            kind,
            scope: Vec::new(),
            label_count: 0,
            cursor_count: 0,
            depth: 0,
            effects: Effects::default(),
            counted: (0, 1),
        }
    }

    /// One statement, which may be a compound one.
    fn body(&mut self) -> Result<Arc<Body>> {
        let start = self.g.position();
        self.counted = (start, 1);
        let root = self.step()?;
        if let Some(at) = self.g.hooks.first_placeholder() {
            return Err(self.g.source.syntax_error(at).explain("A stored program can't hold a placeholder."));
        }
        Ok(Arc::new(Body {
            text: self.text_from(start),
            root,
            variables: self.g.hooks.variables.take().all,
            cursor_count: self.cursor_count,
            effects: std::mem::take(&mut self.effects),
        }))
    }
}
