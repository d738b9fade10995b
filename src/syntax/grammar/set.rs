//! SET, and PostgreSQL's RESET.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::error::Result;
use crate::syntax::ast::{ColumnRef, Expr, Literal, SetItem, Statement, SystemVariable, VariableScope};

impl Grammar<'_, '_> {
    pub fn set(&mut self) -> Result<Statement> {
        if let Some(statement) = self.set_statement()? {
            return Ok(statement);
        }
        let mut scope = self.variable_scope();
        if self.eat_any(&["TRANSACTION", "CHARACTERISTICS AS TRANSACTION"]).is_some() {
            return Ok(Statement::Set(vec![self.transaction_settings(scope)?]));
        }
        if self.is_postgres() && !self.at("NAMES") {
            return self.postgres_set(scope);
        }
        // A scope holds for the later names of the list too.
        let items = self.list(|g| {
            scope = g.variable_scope().or(scope);
            g.set_item(scope)
        })?;
        Ok(Statement::Set(items))
    }

    pub fn variable_scope(&mut self) -> Option<VariableScope> {
        if matches!(self.token_at(1), Token::Eq | Token::Assignment) {
            return None;
        }
        Some(match self.eat_any(&["SESSION", "LOCAL", "GLOBAL", "PERSIST", "PERSIST_ONLY"])? {
            "SESSION" | "LOCAL" => VariableScope::Session,
            _ => VariableScope::Global,
        })
    }

    fn set_item(&mut self, scope: Option<VariableScope>) -> Result<SetItem> {
        if self.eat("NAMES") {
            let charset = self.charset_or_default()?;
            return Ok(SetItem::Names {
                charset,
                collation: self.after("COLLATE", Self::charset_or_default)?.flatten(),
            });
        }
        if self.eat_charset_keyword() {
            return self.charset_or_default().map(SetItem::CharacterSet);
        }
        if self.at_token(Token::AtSign) {
            let name = self.user_variable()?;
            self.equals_sign()?;
            return Ok(SetItem::User { name, value: self.expr()? });
        }
        self.system_assignment(scope)
    }

    pub fn system_assignment(&mut self, scope: Option<VariableScope>) -> Result<SetItem> {
        let variable = match self.token() {
            Token::AtAt => self.system_variable()?,
            _ => SystemVariable { scope, name: self.name()?.to_ascii_lowercase() },
        };
        self.equals_sign()?;
        Ok(SetItem::System { variable, value: self.setting_value()? })
    }

    fn setting_value(&mut self) -> Result<Expr> {
        let is_alone = matches!(self.token_at(1), Token::Comma | Token::EOF);
        if is_alone && matches!(self.word(), "ON" | "ALL" | "BINARY" | "ROW" | "SYSTEM") {
            return self.label().map(text);
        }
        Ok(match self.expr_or_default()? {
            Expr::Column(ColumnRef { table: None, name, .. }) => text(name),
            value => value,
        })
    }

    fn transaction_settings(&mut self, scope: Option<VariableScope>) -> Result<SetItem> {
        let (mut isolation, mut read_only) = (None, None);
        self.list(|g| {
            match g.after("ISOLATION LEVEL", Self::isolation_level)? {
                Some(level) => isolation = Some(level),
                None => read_only = Some(g.access_mode()?),
            }
            Ok(())
        })?;
        Ok(SetItem::Transaction { scope, isolation, read_only })
    }

    fn postgres_set(&mut self, scope: Option<VariableScope>) -> Result<Statement> {
        let name = self.postgres_variable()?;
        if !self.eat("TO") && !self.eat_token(Token::Eq) && name != "timezone" {
            return Err(self.expected("`=` or TO"));
        }
        if name == "database" {
            return self.name_or_text().map(Statement::Use);
        }
        let value = match *self.token_at(1) {
            Token::Comma => text(self.list(Self::name_or_text)?.join(", ")),
            _ => self.setting_value()?,
        };
        Ok(Statement::Set(vec![setting(scope, &name, value)]))
    }

    pub fn postgres_variable(&mut self) -> Result<String> {
        Ok(match self.eat_any(&["TIME ZONE", "TRANSACTION ISOLATION LEVEL"]) {
            Some("TIME ZONE") => "timezone".to_owned(),
            Some(_) => "transaction_isolation".to_owned(),
            None => self.name()?.to_lowercase(),
        })
    }

    pub fn reset(&mut self) -> Result<Statement> {
        let scope = self.variable_scope();
        Ok(Statement::Set(vec![setting(scope, &self.postgres_variable()?, Expr::Default)]))
    }
}

fn text(text: String) -> Expr {
    Expr::literal(Literal::Text { text, charset: None })
}

fn setting(scope: Option<VariableScope>, name: &str, value: Expr) -> SetItem {
    SetItem::System { variable: SystemVariable { scope, name: name.to_owned() }, value }
}
