//! What an expression can start with: an operand, or a unary operator and its operand.

use sqlparser::tokenizer::Token;

use super::operator::Precedence;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{BinaryOp, Expr, Literal, Query, SystemVariable, TimeUnit, UnaryOp, VariableScope};
use crate::syntax::grammar::Grammar;
use crate::syntax::grammar::hooks::Operand;
use crate::syntax::lexer::json_table_marker;
use crate::value::SqlMode;

impl Grammar<'_, '_> {
    pub fn prefix(&mut self) -> Result<Operand> {
        let (hooks, start) = (self.hooks, self.position());
        let unary = self.unary_operator();
        let (expr, depth) = hooks.measure(1, || match unary {
            Some((op, precedence)) => {
                self.advance();
                Ok(Expr::Unary { op, operand: Box::new(self.expr_from(precedence)?) })
            }
            None if *self.token() == json_table_marker() => self.json_table_arguments(),
            None => self.primary(),
        })?;
        // sqlparser would take this for a field of a structure.
        if self.at_token(Token::Period) {
            return Err(self.unexpected());
        }
        let precedence = unary.map_or(Precedence::Primary, |(_, precedence)| precedence);
        Ok(Operand { expr, bytes: start..self.previous_end(), precedence, depth })
    }

    fn unary_operator(&self) -> Option<(UnaryOp, Precedence)> {
        let op = match self.token() {
            Token::Plus => UnaryOp::Plus,
            Token::Minus => UnaryOp::Minus,
            Token::Tilde => UnaryOp::BitNot,
            Token::ExclamationMark => UnaryOp::Not,
            _ => match self.word() {
                "NOT" if self.source.sql_mode.contains(SqlMode::HIGH_NOT_PRECEDENCE) => UnaryOp::Not,
                "NOT" => return Some((UnaryOp::Not, Precedence::Not)),
                "BINARY" if !self.is_postgres() => UnaryOp::Binary,
                _ => return None,
            },
        };
        Some((op, Precedence::Unary))
    }

    pub fn primary(&mut self) -> Result<Expr> {
        if let Some(literal) = self.literal()? {
            return Ok(literal);
        }
        match self.token() {
            Token::Word(_) => self.word_primary(),
            Token::LParen if self.at_subquery() => Ok(Expr::Subquery(self.subquery()?)),
            Token::LParen => match <[Expr; 1]>::try_from(self.parenthesized(|g| g.list(Self::expr))?) {
                Ok([inner]) => Ok(Expr::Nested(Box::new(inner))),
                Err(items) => Ok(Expr::Row(items)),
            },
            Token::Question => self.placeholder(),
            Token::AtSign if !self.is_postgres() => self.variable_or_assignment(),
            Token::AtAt if !self.is_postgres() => self.system_variable().map(Expr::SystemVariable),
            Token::LBrace => self.odbc_escape(),
            _ => Err(self.unexpected()),
        }
    }

    fn word_primary(&mut self) -> Result<Expr> {
        let is_call = *self.token_at(1) == Token::LParen;
        match self.word() {
            "CASE" => self.case(),
            "EXISTS" if is_call => {
                self.advance();
                Ok(Expr::Exists(self.subquery()?))
            }
            "INTERVAL" if !self.is_postgres() => self.interval(),
            "INTERVAL" if matches!(self.token_at(1), Token::SingleQuotedString(_)) => {
                self.postgres_interval()
            }
            "DEFAULT" if !is_call => Ok(self.then(Expr::Default)),
            "NEXT" | "PREVIOUS" if self.word_at(1) == "VALUE" && self.allows(Form::Sequences) => {
                Err(Error::unsupported("sequences"))
            }
            "DUMPFILE" if self.follows_word(self.position(), "INTO") => Err(self.unexpected()),
            _ if is_call => self.call(),
            _ if self.at_niladic_function() => {
                Ok(Expr::call(&self.label()?.to_ascii_lowercase(), Vec::new()))
            }
            _ => self.column(),
        }
    }

    fn column(&mut self) -> Result<Expr> {
        let column = self.column_ref()?;
        match (self.token(), &column.table) {
            (Token::LParen, Some(qualifier)) => self.qualified_call(qualifier.clone(), &column),
            (Token::Arrow | Token::LongArrow, _) if !self.is_postgres() => {
                self.require_at(Form::JsonArrows, self.position() + 1)?;
                let op = if self.at_token(Token::Arrow) {
                    BinaryOp::JsonExtract
                } else {
                    BinaryOp::JsonExtractText
                };
                self.advance();
                let path = if self.at_text() { self.literal()? } else { None };
                let right = Box::new(path.ok_or_else(|| self.expected("a JSON path in quotes"))?);
                Ok(Expr::Binary { op, left: Box::new(self.column_or_variable(column)?), right })
            }
            _ => self.column_or_variable(column),
        }
    }

    fn placeholder(&mut self) -> Result<Expr> {
        let bytes = self.bytes();
        let number = match self.source.decode_lossy(&self.source.sql()[bytes.clone()]).strip_prefix('$') {
            Some(digits) => {
                let index = digits.parse::<u16>().ok().and_then(|number| number.checked_sub(1));
                Some(usize::from(index.ok_or_else(|| self.unexpected())?))
            }
            None => None,
        };
        self.advance();
        Ok(self.hooks.placeholder(bytes.start, number))
    }

    fn variable_or_assignment(&mut self) -> Result<Expr> {
        let variable = self.user_variable()?;
        if self.eat_token(Token::Assignment) {
            return Ok(Expr::Assign { variable, value: Box::new(self.expr()?) });
        }
        Ok(Expr::UserVariable(variable))
    }

    /// `@@[scope.]name`
    pub fn system_variable(&mut self) -> Result<SystemVariable> {
        self.expect_token(Token::AtAt)?;
        let first = self.label()?.to_ascii_lowercase();
        if !self.eat_token(Token::Period) {
            return Ok(SystemVariable { scope: None, name: first });
        }
        let name = self.label()?.to_ascii_lowercase();
        Ok(match first.as_str() {
            "session" | "local" => SystemVariable { scope: Some(VariableScope::Session), name },
            "global" | "persist" | "persist_only" => {
                SystemVariable { scope: Some(VariableScope::Global), name }
            }
            _ => SystemVariable { scope: None, name: format!("{first}.{name}") },
        })
    }

    /// `{d '2020-01-01'}`, `{fn now()}`
    fn odbc_escape(&mut self) -> Result<Expr> {
        self.advance();
        let kind = self.name()?.to_ascii_lowercase();
        let mut expr = self.expr()?;
        self.expect_token(Token::RBrace)?;
        if let Expr::Literal { value, .. } = &mut expr
            && let Literal::Text { text, .. } = value
        {
            match kind.as_str() {
                "d" => *value = Literal::Date(std::mem::take(text)),
                "t" => *value = Literal::Time(std::mem::take(text)),
                "ts" => *value = Literal::Timestamp(std::mem::take(text)),
                _ => {}
            }
        }
        Ok(expr)
    }

    fn case(&mut self) -> Result<Expr> {
        self.advance();
        let operand = if self.at("WHEN") { None } else { Some(Box::new(self.expr()?)) };
        let mut branches = Vec::new();
        while branches.is_empty() || self.at("WHEN") {
            self.expect("WHEN")?;
            let condition = self.expr()?;
            self.expect("THEN")?;
            branches.push((condition, self.expr()?));
        }
        let otherwise = self.after("ELSE", Self::expr)?.map(Box::new);
        self.expect("END")?;
        Ok(Expr::Case { operand, branches, otherwise })
    }

    /// `INTERVAL value unit`, or the function `INTERVAL(n, n1, …)`.
    fn interval(&mut self) -> Result<Expr> {
        self.advance();
        let is_function = self.at_token(Token::LParen) && self.list_follows();
        if is_function {
            return Ok(Expr::call("interval", self.parenthesized(|g| g.list(Self::expr))?));
        }
        Ok(Expr::Interval { value: Box::new(self.expr()?), unit: self.time_unit()? })
    }

    /// Whether the parentheses that open here hold a comma of their own, and no query.
    fn list_follows(&self) -> bool {
        let end = self.after_parentheses(0);
        let mut ahead = 1;
        while ahead < end && *self.token_at(ahead) != Token::Comma {
            ahead = if *self.token_at(ahead) == Token::LParen {
                self.after_parentheses(ahead)
            } else {
                ahead + 1
            };
        }
        ahead < end && !self.at_subquery()
    }

    /// `INTERVAL '3 days'` or `INTERVAL '3' DAY`. There is no interval type to hold any other.
    fn postgres_interval(&mut self) -> Result<Expr> {
        self.advance();
        let text = self.text()?.to_ascii_lowercase();
        let (count, unit) = match text.trim().split_once(' ') {
            Some((count, unit)) => (count, unit_named(unit.trim().trim_end_matches('s'))),
            None => (text.trim(), self.time_unit().ok()),
        };
        match (count.parse(), unit) {
            (Ok(count), Some(unit)) => {
                Ok(Expr::Interval { value: Box::new(Expr::literal(Literal::Int(count))), unit })
            }
            _ => Err(Error::unsupported("intervals other than a whole number of one unit")),
        }
    }

    pub fn time_unit(&mut self) -> Result<TimeUnit> {
        let word = self.word();
        let unit = unit_named(word.strip_prefix("SQL_TSI_").unwrap_or(word));
        let unit = unit.ok_or_else(|| self.expected("a unit of time, such as DAY"))?;
        Ok(self.then(unit))
    }

    pub fn subquery(&mut self) -> Result<Box<Query>> {
        self.parenthesized(Self::query).map(Box::new)
    }

    pub fn starts_query(&self, ahead: usize) -> bool {
        match self.word_at(ahead) {
            "SELECT" | "WITH" => true,
            // In MySQL `VALUES (` is the function.
            "VALUES" => self.word_at(ahead + 1) == "ROW" || self.is_postgres(),
            _ => false,
        }
    }

    /// Whether a query in parentheses is next: `((SELECT 1) UNION …)` is one, and `((SELECT 1) + 2)` is not.
    /// Looking ahead spares us trying both, which would take exponential time.
    pub fn at_subquery(&self) -> bool {
        let opened = (0..).take_while(|&ahead| *self.token_at(ahead) == Token::LParen).count();
        if opened == 0 || !self.starts_query(opened) {
            return false;
        }
        let mut inner = opened - 1;
        for _ in 1..opened {
            let after = self.after_parentheses(inner);
            let goes_on = matches!(self.word_at(after), "UNION" | "INTERSECT" | "EXCEPT" | "ORDER" | "LIMIT");
            if !goes_on && *self.token_at(after) != Token::RParen {
                return false;
            }
            inner = after - 1;
        }
        true
    }

    /// Starting `ahead` tokens on, inside parentheses: the distance to the token after the closing one.
    fn after_parentheses(&self, mut ahead: usize) -> usize {
        let mut depth = 1;
        while depth > 0 {
            ahead += 1;
            match self.token_at(ahead) {
                Token::LParen => depth += 1,
                Token::RParen => depth -= 1,
                Token::EOF => return ahead,
                _ => {}
            }
        }
        ahead + 1
    }
}

fn unit_named(name: &str) -> Option<TimeUnit> {
    TimeUnit::ALL.iter().find(|(_, keyword)| keyword.eq_ignore_ascii_case(name)).map(|&(unit, _)| unit)
}
