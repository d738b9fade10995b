//! An operator and what follows it, given its left operand.

use sqlparser::ast as sql;
use sqlparser::tokenizer::Token;

use super::operator::{Operator, Precedence};
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{BinaryOp, CompareOp, Expr, IsTest, LikeOp, UnaryOp};
use crate::syntax::grammar::Grammar;
use crate::syntax::grammar::hooks::Operand;

impl Grammar<'_, '_> {
    pub fn expr(&mut self) -> Result<Expr> {
        let operand = self.operand(Precedence::Or as u8)?;
        self.value_of(operand)
    }

    /// An expression whose operators all bind more tightly than `precedence`.
    pub fn expr_above(&mut self, precedence: Precedence) -> Result<Expr> {
        let operand = self.operand(precedence as u8 + 1)?;
        self.value_of(operand)
    }

    /// An expression whose operators bind at least as tightly as `precedence`.
    pub fn expr_from(&mut self, precedence: Precedence) -> Result<Expr> {
        let operand = self.operand(precedence as u8)?;
        self.value_of(operand)
    }

    /// An expression, or an INTERVAL.
    pub fn expr_or_interval(&mut self, loosest: u8) -> Result<Expr> {
        let operand = self.operand(loosest)?;
        if matches!(operand.expr, Expr::Interval { .. }) { Ok(operand.expr) } else { self.value_of(operand) }
    }

    fn operand(&mut self, loosest: u8) -> Result<Operand> {
        let handle = self.sqlparser(|parser| parser.parse_subexpr(loosest - 1))?;
        let operand = self.claim(&handle)?;
        // Only a NOT can have come through, as in `a = NOT b`, which PostgreSQL alone allows.
        if (operand.precedence as u8) < loosest && !self.is_postgres() {
            return Err(self.unexpected_at(operand.bytes.start));
        }
        Ok(operand)
    }

    pub fn claim(&self, handle: &sql::Expr) -> Result<Operand> {
        let operand = self.hooks.claim(handle).ok_or_else(|| self.unexpected())?;
        self.hooks.note_depth(operand.depth);
        Ok(operand)
    }

    /// Unwraps an operand. Refuses DEFAULT and INTERVAL, which parse as expressions but are valid only in
    /// certain places.
    pub fn value_of(&self, operand: Operand) -> Result<Expr> {
        match operand.expr {
            Expr::Interval { .. } if self.is_postgres() => Err(Error::unsupported("the type INTERVAL")),
            Expr::Default | Expr::Interval { .. } => Err(self.unexpected_after(operand.bytes.end)),
            expr => Ok(expr),
        }
    }

    pub fn infix(&mut self, left: Operand, operator: Operator, precedence: Precedence) -> Result<Operand> {
        if !self.can_follow(&left, operator, precedence) {
            return Err(self.value_of(left).err().unwrap_or_else(|| self.unexpected()));
        }
        let (hooks, start) = (self.hooks, left.bytes.start);
        let extends_list =
            matches!((&left.expr, operator), (Expr::And(_), Operator::And) | (Expr::Or(_), Operator::Or));
        let (expr, depth) = hooks.measure(1, || {
            hooks.note_depth(left.depth - usize::from(extends_list));
            self.operation(left.expr, operator, precedence)
        })?;
        let precedence = match expr {
            Expr::Is { test, .. } if test != IsTest::Null && !self.allows(Form::ChainedPredicates) => {
                Precedence::Is
            }
            _ => precedence,
        };
        Ok(Operand { expr, bytes: start..self.previous_end(), precedence, depth })
    }

    /// Whether the server's grammar lets this operator take `left` without parentheses.
    fn can_follow(&self, left: &Operand, operator: Operator, precedence: Precedence) -> bool {
        match left.expr {
            Expr::Default => false,
            Expr::Interval { .. } => matches!(operator, Operator::Binary(BinaryOp::Add)),
            _ if self.is_postgres() => precedence != Precedence::Comparison || left.precedence != precedence,
            _ if precedence == Precedence::Predicate && left.precedence == precedence => {
                self.allows(Form::ChainedPredicates)
            }
            _ => left.precedence >= precedence,
        }
    }

    fn operation(&mut self, left: Expr, operator: Operator, precedence: Precedence) -> Result<Expr> {
        let negated = self.eat("NOT");
        self.advance();
        match (operator, left) {
            (Operator::And, Expr::And(list)) => Ok(Expr::And(self.extended(list, precedence)?)),
            (Operator::And, left) => Ok(Expr::And(self.extended(vec![left], precedence)?)),
            (Operator::Or, Expr::Or(list)) => Ok(Expr::Or(self.extended(list, precedence)?)),
            (Operator::Or, left) => Ok(Expr::Or(self.extended(vec![left], precedence)?)),
            (Operator::Binary(op), left) => self.binary(op, Box::new(left), precedence),
            (Operator::Compare(op), left) => self.comparison(op, Box::new(left)),
            (Operator::Is, left) => self.is_test(Box::new(left)),
            (Operator::IsNull { negated }, left) => {
                Ok(Expr::Is { operand: Box::new(left), test: IsTest::Null, negated })
            }
            (Operator::In, left) => self.membership(Box::new(left), negated),
            (Operator::Between, left) => self.between(Box::new(left), negated),
            (Operator::Like(op), left) => self.like(op, Box::new(left), negated),
            (Operator::Unlike(op), left) => self.like(op, Box::new(left), true),
            (Operator::SoundsLike, left) => {
                self.advance();
                let [left, right] =
                    [left, self.expr_above(precedence)?].map(|e| Box::new(Expr::call("soundex", vec![e])));
                Ok(Expr::Compare { op: CompareOp::Eq, left, right })
            }
            (Operator::MemberOf, left) => {
                self.advance();
                Ok(Expr::call("member_of", vec![left, self.parenthesized(Self::expr)?]))
            }
            (Operator::Collate, left) => {
                Ok(Expr::Collate { operand: Box::new(left), collation: self.charset_name()? })
            }
            (Operator::Cast(style), left) => {
                Ok(Expr::Cast { operand: Box::new(left), to: Box::new(self.cast_type()?), style })
            }
        }
    }

    fn extended(&mut self, mut list: Vec<Expr>, precedence: Precedence) -> Result<Vec<Expr>> {
        list.push(self.expr_above(precedence)?);
        Ok(list)
    }

    fn binary(&mut self, op: BinaryOp, left: Box<Expr>, precedence: Precedence) -> Result<Expr> {
        let right = match precedence {
            Precedence::Sum if !matches!(*left, Expr::Interval { .. }) => {
                self.expr_or_interval(precedence as u8 + 1)?
            }
            _ => self.expr_above(precedence)?,
        };
        Ok(Expr::Binary { op, left, right: Box::new(right) })
    }

    fn comparison(&mut self, op: CompareOp, left: Box<Expr>) -> Result<Expr> {
        let is_quantified =
            matches!(self.word(), "ALL" | "ANY" | "SOME") && *self.token_at(1) == Token::LParen;
        if is_quantified && op != CompareOp::NullSafeEq {
            let all = self.word() == "ALL";
            self.advance();
            return Ok(Expr::Quantified { operand: left, op, all, query: self.subquery()? });
        }
        Ok(Expr::Compare { op, left, right: Box::new(self.expr_above(Precedence::Comparison)?) })
    }

    fn is_test(&mut self, operand: Box<Expr>) -> Result<Expr> {
        let negated = self.eat("NOT");
        if self.is_postgres() && self.eat("DISTINCT FROM") {
            let right = Box::new(self.expr_above(Precedence::Is)?);
            let same = Expr::Compare { op: CompareOp::NullSafeEq, left: operand, right };
            return Ok(if negated {
                same
            } else {
                Expr::Unary { op: UnaryOp::Not, operand: Box::new(same) }
            });
        }
        let test = match self.expect_any(&["NULL", "TRUE", "FALSE", "UNKNOWN"])? {
            "NULL" => IsTest::Null,
            "TRUE" => IsTest::True,
            "FALSE" => IsTest::False,
            _ => IsTest::Unknown,
        };
        Ok(Expr::Is { operand, test, negated })
    }

    fn membership(&mut self, operand: Box<Expr>, negated: bool) -> Result<Expr> {
        if self.at_subquery() {
            return Ok(Expr::InSubquery { operand, query: self.subquery()?, negated });
        }
        Ok(Expr::InList { operand, list: self.parenthesized(|g| g.list(Self::expr))?, negated })
    }

    fn between(&mut self, operand: Box<Expr>, negated: bool) -> Result<Expr> {
        let low = match self.allows(Form::ChainedPredicates) {
            true => self.expr_from(Precedence::Predicate)?,
            false => self.expr_above(Precedence::Predicate)?,
        };
        self.expect("AND")?;
        let high = match self.is_postgres() {
            true => self.expr_above(Precedence::Predicate)?,
            false => self.expr_from(Precedence::Predicate)?,
        };
        Ok(Expr::Between { operand, low: Box::new(low), high: Box::new(high), negated })
    }

    fn like(&mut self, op: LikeOp, operand: Box<Expr>, negated: bool) -> Result<Expr> {
        let is_wildcard = matches!(op, LikeOp::Like | LikeOp::ILike);
        // MySQL's LIKE takes no arithmetic on its right.
        let is_narrow = is_wildcard && !self.is_postgres() && !self.allows(Form::ChainedPredicates);
        let above = if is_narrow { Precedence::Caret } else { Precedence::Predicate };
        let pattern = Box::new(self.expr_above(above)?);
        let escape = if is_wildcard { self.after("ESCAPE", |g| g.expr_above(above))? } else { None };
        Ok(Expr::Like { op, operand, pattern, escape: escape.map(Box::new), negated })
    }
}
