//! Conditions, and the statements that raise and examine them: SIGNAL, RESIGNAL and GET DIAGNOSTICS.

use sqlparser::tokenizer::Token;

use super::variables::same_name;
use super::{Declared, ProgramParser, errors};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::syntax::ast::*;

impl ProgramParser<'_, '_, '_> {
    /// An error number, or `SQLSTATE '23000'`.
    pub(super) fn condition_value(&mut self) -> Result<Condition> {
        if !self.g.eat("SQLSTATE") {
            return match self.g.number()? {
                0 => Err(errors::condition_zero()),
                number => Ok(Condition::Number(number)),
            };
        }
        self.g.eat("VALUE");
        let text = self.g.text()?;
        // Class 00 means success, which is no condition.
        let is_valid = |state: &[u8; 5]| {
            !state.starts_with(b"00")
                && state.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
        };
        let state = text.as_bytes().try_into().ok().filter(is_valid);
        state.map(Condition::State).ok_or_else(|| errors::bad_sqlstate(&text))
    }

    pub(super) fn handled_condition(&mut self) -> Result<Condition> {
        Ok(match self.g.eat_any(&["SQLEXCEPTION", "SQLWARNING", "NOT FOUND"]) {
            Some("SQLEXCEPTION") => Condition::Exception,
            Some("SQLWARNING") => Condition::Warning,
            Some(_) => Condition::NotFound,
            None if self.g.at_name() => self.condition_name()?,
            None => self.condition_value()?,
        })
    }

    fn condition_name(&mut self) -> Result<Condition> {
        let name = self.g.name()?;
        let found = self.scope.iter().rev().find_map(|declared| match declared {
            Declared::Condition(known, condition) if same_name(known, &name) => Some(*condition),
            _ => None,
        });
        found.ok_or_else(|| errors::undefined_condition(&name))
    }

    pub(super) fn signal(&mut self) -> Result<Action> {
        let again = self.g.expect_any(&["SIGNAL", "RESIGNAL"])? == "RESIGNAL";
        let condition = match () {
            _ if self.g.at("SQLSTATE") => Some(self.condition_value()?),
            _ if self.g.at_name() || !again => Some(self.condition_name()?),
            _ => None,
        };
        let state = match condition {
            Some(Condition::State(state)) => Some(state),
            Some(_) => return Err(errors::signal_without_sqlstate()),
            None => None,
        };
        let mut items: Vec<(&str, Sql)> = Vec::new();
        let mut goes_on = self.g.eat("SET");
        while goes_on {
            let item = self.g.expect_any(CONDITION_ITEMS)?;
            self.g.expect_token(Token::Eq)?;
            let value = self.simple_value()?;
            if items.iter().any(|(known, _)| *known == item) {
                return Err(errors::duplicate_item(item));
            }
            items.push((item, value));
            goes_on = self.g.eat_token(Token::Comma);
        }
        items.sort_by_key(|(item, _)| CONDITION_ITEMS.iter().position(|known| known == item));
        Ok(Action::Signal(Signal { again, state, items }))
    }

    /// A literal or a variable: all that these statements take.
    fn simple_value(&mut self) -> Result<Sql> {
        let at = self.g.position();
        let explain =
            "Only a literal or a variable may stand here. Put an expression's value in a variable first.";
        let value = self.embedded(self.tokens_ahead(), |g| match g.token_at(1) {
            Token::LParen if g.at_name() => Err(g.unexpected_after(g.bytes().end).explain(explain)),
            _ => g.primary(),
        })?;
        match value.0 {
            Expr::Literal { .. }
            | Expr::Variable(_)
            | Expr::UserVariable(_)
            | Expr::SystemVariable(_)
            | Expr::Column(_) => Ok(self.select(value)),
            _ => Err(self.g.unexpected_at(at).explain(explain)),
        }
    }

    pub(super) fn get_diagnostics(&mut self) -> Result<Action> {
        self.g.advance();
        let stacked =
            !self.g.source.rules.has(Quirk::HANDLERS_SHARE_THE_DIAGNOSTICS_AREA) && self.g.eat("STACKED");
        if !stacked {
            self.g.eat("CURRENT");
        }
        self.g.expect("DIAGNOSTICS")?;
        let condition = if self.g.eat("CONDITION") { Some(Box::new(self.simple_value()?)) } else { None };
        let mut items = Vec::new();
        while items.is_empty() || self.g.eat_token(Token::Comma) {
            let target = self.target()?;
            self.g.expect_token(Token::Eq)?;
            let item = match condition {
                Some(_) if self.g.eat("RETURNED_SQLSTATE") => "RETURNED_SQLSTATE",
                Some(_) => self.g.expect_any(CONDITION_ITEMS)?,
                None => self.g.expect_any(&["NUMBER", "ROW_COUNT"])?,
            };
            items.push((target, item));
        }
        Ok(Action::GetDiagnostics(GetDiagnostics { stacked, condition, items }))
    }
}
