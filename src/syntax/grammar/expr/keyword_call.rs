//! Calls whose parentheses hold keywords, types or units, such as `CAST(x AS t)` and `TRIM(a FROM b)`.

use sqlparser::tokenizer::Token;

use super::operator::Precedence;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{CastStyle, Expr, Literal, TimeUnit, TrimSide};
use crate::syntax::grammar::Grammar;

impl Grammar<'_, '_> {
    /// The call that starts here, if its function has a grammar of its own.
    pub fn keyword_call(&mut self) -> Result<Option<Expr>> {
        let inside: fn(&mut Self, &str) -> Result<Expr> = match self.word() {
            "CAST" => Self::cast,
            "EXTRACT" => Self::extract,
            "POSITION" => Self::locate,
            "ROW" => Self::row,
            "SUBSTRING" | "SUBSTR" | "MID" => Self::substring,
            "TRIM" => Self::trim,
            _ if self.is_postgres() => return Ok(None),
            "CHAR" => Self::characters,
            "CONVERT" => Self::convert,
            "DATE_ADD" | "DATE_SUB" | "ADDDATE" | "SUBDATE" => Self::date_shift,
            "DEFAULT" => |g, _| g.column_ref().map(Expr::DefaultOf),
            "GET_FORMAT" => Self::format_of,
            "TIMESTAMPADD" | "TIMESTAMPDIFF" => Self::timestamp_arithmetic,
            "VALUE" if !self.allows(Form::ValueFunction) => return Ok(None),
            "VALUES" | "VALUE" => |g, _| g.column_ref().map(Expr::InsertedValue),
            _ => return Ok(None),
        };
        let name = self.label()?.to_ascii_lowercase();
        self.parenthesized(|g| inside(g, &name)).map(Some)
    }

    fn expr_then_comma(&mut self) -> Result<Expr> {
        let expr = self.expr()?;
        self.expect_token(Token::Comma)?;
        Ok(expr)
    }

    fn cast(&mut self, _: &str) -> Result<Expr> {
        let operand = Box::new(self.expr()?);
        self.expect("AS")?;
        Ok(Expr::Cast { operand, to: Box::new(self.cast_type()?), style: CastStyle::Function })
    }

    fn convert(&mut self, _: &str) -> Result<Expr> {
        let operand = Box::new(self.expr()?);
        if self.eat("USING") {
            return Ok(Expr::Convert { operand, charset: self.charset_name()? });
        }
        self.expect_token(Token::Comma)?;
        Ok(Expr::Cast { operand, to: Box::new(self.cast_type()?), style: CastStyle::Function })
    }

    fn characters(&mut self, name: &str) -> Result<Expr> {
        let call = Expr::call(name, self.list(Self::expr)?);
        Ok(match self.after("USING", Self::charset_name)? {
            Some(charset) => Expr::Convert { operand: Box::new(call), charset },
            None => call,
        })
    }

    fn extract(&mut self, _: &str) -> Result<Expr> {
        let unit = match self.time_unit() {
            Err(_) if self.is_postgres() && (self.at_name() || self.at_text()) => {
                return Err(Error::unsupported(format_args!("EXTRACT of {}", self.name_or_text()?)));
            }
            unit => unit?,
        };
        self.expect("FROM")?;
        Ok(Expr::Extract { unit, operand: Box::new(self.expr()?) })
    }

    fn locate(&mut self, _: &str) -> Result<Expr> {
        let sought = self.expr_above(Precedence::Predicate)?;
        self.expect("IN")?;
        Ok(Expr::call("locate", vec![sought, self.expr()?]))
    }

    fn row(&mut self, _: &str) -> Result<Expr> {
        let items = self.list(Self::expr)?;
        if items.len() < 2 { Err(self.expected("`,`")) } else { Ok(Expr::Row(items)) }
    }

    fn substring(&mut self, name: &str) -> Result<Expr> {
        let mut args = vec![self.expr()?];
        if self.is_postgres() && self.eat("FOR") {
            args.extend([Expr::literal(Literal::Int(1)), self.expr()?]);
            return Ok(Expr::call(name, args));
        }
        let has_keywords = self.eat("FROM");
        if !has_keywords {
            self.expect_token(Token::Comma)?;
        }
        args.push(self.expr()?);
        let has_length = if has_keywords { self.eat("FOR") } else { self.eat_token(Token::Comma) };
        if has_length {
            args.push(self.expr()?);
        }
        Ok(Expr::call(name, args))
    }

    fn trim(&mut self, name: &str) -> Result<Expr> {
        let side = self.eat_any(&["BOTH", "LEADING", "TRAILING"]);
        let first = match side {
            Some(_) if self.at("FROM") => None,
            _ => Some(self.expr()?),
        };
        if side.is_none() && self.at_token(Token::RParen) {
            return Ok(Expr::call(name, Vec::from_iter(first)));
        }
        // PostgreSQL also has `trim([side] operand[, remove])`.
        let (remove, operand) = match first {
            Some(operand) if self.is_postgres() && !self.at("FROM") => {
                (self.eat_token(Token::Comma).then(|| self.expr()).transpose()?, operand)
            }
            remove => (remove, self.expect("FROM").and_then(|()| self.expr())?),
        };
        let side = match side {
            Some("LEADING") => TrimSide::Leading,
            Some("TRAILING") => TrimSide::Trailing,
            _ => TrimSide::Both,
        };
        Ok(Expr::Trim { side, remove: remove.map(Box::new), operand: Box::new(operand) })
    }

    fn date_shift(&mut self, name: &str) -> Result<Expr> {
        let date = self.expr_then_comma()?;
        if name.starts_with("date_") && !self.at("INTERVAL") {
            return Err(self.expected("INTERVAL"));
        }
        Ok(Expr::call(name, vec![date, self.expr_or_interval(Precedence::Or as u8)?]))
    }

    fn timestamp_arithmetic(&mut self, name: &str) -> Result<Expr> {
        let (at, unit) = (self.position(), self.time_unit()?);
        if unit as u8 > TimeUnit::Year as u8 {
            return Err(self.unexpected_at(at));
        }
        self.expect_token(Token::Comma)?;
        let (first, second) = (Box::new(self.expr_then_comma()?), self.expr()?);
        Ok(match name {
            "timestampadd" => Expr::call("date_add", vec![second, Expr::Interval { value: first, unit }]),
            _ => Expr::TimestampDiff { unit, start: first, end: Box::new(second) },
        })
    }

    fn format_of(&mut self, name: &str) -> Result<Expr> {
        let text = self.expect_any(&["DATE", "TIME", "DATETIME", "TIMESTAMP"])?.to_owned();
        self.expect_token(Token::Comma)?;
        Ok(Expr::call(name, vec![Expr::literal(Literal::Text { text, charset: None }), self.expr()?]))
    }
}
