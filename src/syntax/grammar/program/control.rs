//! Tells a body's statements apart, and reads those of flow control: IF, CASE, the loops and their labels.

use sqlparser::tokenizer::Token;

use super::variables::same_name;
use super::{Declared, ProgramParser, errors};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::syntax::ast::*;
use crate::syntax::lexer::{RANGE_DOTS, bare_word};
use crate::syntax::limits;

/// How many compound statements may stand within each other.
const DEEPEST: usize = 256;

impl ProgramParser<'_, '_, '_> {
    pub(super) fn step(&mut self) -> Result<Step> {
        let line = self.line();
        let is_compound = self.is_at_label()
            || matches!(self.g.word(), "BEGIN" | "IF" | "CASE" | "LOOP" | "WHILE" | "REPEAT" | "FOR");
        if !is_compound {
            return Ok(Step { line, action: self.simple_or_unsupported(line)? });
        }
        if self.depth == DEEPEST {
            return Err(limits::too_deep());
        }
        self.g.hooks.variables.borrow_mut().in_body = true;
        self.depth += 1;
        let action = stacker::maybe_grow(256 << 10, 2 << 20, || self.compound_statement(line))?;
        self.depth -= 1;
        Ok(Step { line, action })
    }

    /// One or more statements, each with its `;`, up to one of these words.
    pub(super) fn steps(&mut self, ends: &[&str]) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        while steps.is_empty() || !ends.contains(&self.g.word()) || self.is_at_label() {
            steps.push(self.step()?);
            self.g.expect_token(Token::SemiColon)?;
        }
        Ok(steps)
    }

    /// No other rule has a colon, so the lexer has no token for it.
    fn is_at_label(&self) -> bool {
        let after = || self.g.source.sql().get(self.g.start_after(self.g.bytes().end));
        matches!(self.g.token_at(1), Token::Char(_)) && self.g.at_name() && after() == Some(&b':')
    }

    fn compound_statement(&mut self, line: usize) -> Result<Action> {
        match self.g.word() {
            "IF" => return self.if_statement(),
            "CASE" => return self.case_statement(),
            _ => {}
        }
        let (label, start) = (self.new_label(), self.open_scope());
        let name = if self.is_at_label() { Some(self.g.name()?) } else { None };
        if let Some(name) = name.clone() {
            self.g.advance();
            if self.find_label(&name).is_some() {
                return Err(errors::label_redefined(&name));
            }
            self.scope.push(Declared::Label { name, label, is_loop: !self.g.at("BEGIN") });
        }
        let action = match self.g.word() {
            "BEGIN" => self.block(label)?,
            "FOR" if self.g.source.rules.has(Quirk::COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS) => {
                self.for_loop(label, line)?
            }
            _ => self.loop_statement(label)?,
        };
        self.close_scope(start);
        match name {
            Some(name) if self.g.at_name() => match self.g.name()? {
                end if same_name(&name, &end) => Ok(action),
                end => Err(errors::end_label_mismatch(&end)),
            },
            _ => Ok(action),
        }
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count)
    }

    /// The label of this name, and whether it is a loop's.
    fn find_label(&self, wanted: &str) -> Option<(Label, bool)> {
        let mut reachable =
            self.scope.iter().rev().take_while(|declared| !matches!(declared, Declared::Handler));
        reachable.find_map(|declared| match declared {
            Declared::Label { name, label, is_loop } if same_name(name, wanted) => Some((*label, *is_loop)),
            _ => None,
        })
    }

    /// LEAVE or ITERATE.
    pub(super) fn jump(&mut self) -> Result<Action> {
        let (verb, name) = (self.g.expect_any(&["LEAVE", "ITERATE"])?, self.g.name()?);
        match self.find_label(&name) {
            Some((label, _)) if verb == "LEAVE" => Ok(Action::Leave(label)),
            Some((label, true)) => Ok(Action::Iterate(label)),
            _ => Err(errors::no_matching_label(verb, &name)),
        }
    }

    fn if_statement(&mut self) -> Result<Action> {
        let mut branches = Vec::new();
        while self.g.eat(if branches.is_empty() { "IF" } else { "ELSEIF" }) {
            let condition = self.truth()?;
            self.g.expect("THEN")?;
            branches.push((condition, self.steps(&["ELSEIF", "ELSE", "END"])?));
        }
        let otherwise = if self.g.eat("ELSE") { self.steps(&["END"])? } else { Vec::new() };
        self.g.expect("END IF")?;
        Ok(Action::If { branches, otherwise })
    }

    /// The branch is chosen by the CASE expression with the same WHENs, whose results are 0, 1, 2 and so on.
    fn case_statement(&mut self) -> Result<Action> {
        self.g.advance();
        let operand = if self.g.at("WHEN") { None } else { Some(self.expr()?) };
        let mut deepest = operand.as_ref().map_or(0, |(_, depth)| *depth);
        let (mut tests, mut branches) = (Vec::new(), Vec::new());
        while branches.is_empty() || self.g.at("WHEN") {
            self.g.expect("WHEN")?;
            let (test, depth) = self.expr()?;
            deepest = deepest.max(depth);
            tests.push((test, Expr::literal(Literal::Int(branches.len() as i64))));
            self.g.expect("THEN")?;
            branches.push(self.steps(&["WHEN", "ELSE", "END"])?);
        }
        let otherwise = if self.g.eat("ELSE") { Some(self.steps(&["END"])?) } else { None };
        self.g.expect("END CASE")?;
        let operand = operand.map(|(operand, _)| Box::new(operand));
        let selector = self.select((Expr::Case { operand, branches: tests, otherwise: None }, deepest + 1));
        Ok(Action::Case { selector: Box::new(selector), branches, otherwise })
    }

    fn loop_statement(&mut self, label: Label) -> Result<Action> {
        let verb = self.g.expect_any(&["LOOP", "WHILE", "REPEAT"])?;
        let while_true = if verb == "WHILE" { Some(self.truth()?) } else { None };
        if while_true.is_some() {
            self.g.expect("DO")?;
        }
        let steps = self.steps(if verb == "REPEAT" { &["UNTIL"] } else { &["END"] })?;
        let until = if self.g.eat("UNTIL") { Some(self.truth()?) } else { None };
        self.g.expect("END")?;
        self.g.expect(verb)?;
        Ok(Action::Loop(Box::new(Loop { label, while_true, steps, advance: None, until })))
    }

    /// MariaDB's `FOR i IN 1..n DO`, as a WHILE over two hidden BIGINT variables: the counter and its limit.
    fn for_loop(&mut self, label: Label, line: usize) -> Result<Action> {
        self.g.advance();
        let name = self.g.name()?;
        self.g.expect("IN")?;
        let is_reversed = self.g.eat("REVERSE");
        let tokens = self.tokens_ahead();
        let mut header = tokens.iter().take_while(|token| bare_word(&token.token) != "DO");
        let Some(dots) = header.position(|token| token.token == RANGE_DOTS) else {
            return Err(Error::unsupported("FOR over a cursor or a query"));
        };
        let low = self.embedded(tokens[..dots].to_vec(), |g| g.expr())?;
        self.g.expect_token(RANGE_DOTS)?;
        let high = self.expr()?;
        self.g.expect("DO")?;

        let [counter, limit] = [name, String::new()].map(|name| self.counter_variable(name));
        let (first, last, test, op) = match is_reversed {
            true => (high, low, CompareOp::GtEq, BinaryOp::Subtract),
            false => (low, high, CompareOp::LtEq, BinaryOp::Add),
        };
        let read = |variable: &VariableRef| Box::new(Expr::Variable(variable.clone()));
        let set = |variable: &VariableRef, value: Sql| Step {
            line,
            action: Action::Set(Target::Variable(variable.index), Box::new(value)),
        };
        let next = Expr::Binary { op, left: read(&counter), right: Box::new(Expr::literal(Literal::Int(1))) };
        let goes_on = Expr::Compare { op: test, left: read(&counter), right: read(&limit) };
        let (advance, while_true) =
            (Some(set(&counter, self.select((next, 2)))), Some(self.select((goes_on, 2))));
        let mut sequence = vec![set(&counter, self.select(first)), set(&limit, self.select(last))];
        let steps = self.steps(&["END"])?;
        self.g.expect("END FOR")?;
        let action = Action::Loop(Box::new(Loop { label, while_true, steps, advance, until: None }));
        sequence.push(Step { line, action });
        Ok(Action::Sequence(sequence))
    }

    fn counter_variable(&self, name: String) -> VariableRef {
        let ty = DeclaredType { name: TypeName::new(TypeKind::BigInt), collation: None };
        let mut variables = self.g.hooks.variables.borrow_mut();
        let index = variables.add(name.clone(), VariableKind::Local(ty));
        variables.visible.push(index);
        VariableRef { index, name, row: None }
    }
}
