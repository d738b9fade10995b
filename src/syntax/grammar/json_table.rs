//! The arguments of JSON_TABLE.
//!
//! sqlparser's own grammar for it would lose a column's character set. So `lexer::reshape` disguises it as a
//! table function with one argument that starts with a marker, and our hook for operands reads the rest.

use sqlparser::ast as sql;
use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;

/// MySQL's limit on NESTED PATH within NESTED PATH.
const DEEPEST: usize = 16;

impl Grammar<'_, '_> {
    /// Reads from the marker up to the closing parenthesis. The result is a handle for `translate_json_table`.
    pub fn json_table_arguments(&mut self) -> Result<Expr> {
        self.advance();
        let document = self.expr()?;
        self.expect_token(Token::Comma)?;
        let rows = self.json_rows(0)?;
        if !self.at_token(Token::RParen) {
            return Err(self.expected("`)`"));
        }
        let mut waiting = self.hooks.json_rows.borrow_mut();
        waiting.push(rows);
        Ok(Expr::Row(vec![document, Expr::Placeholder(waiting.len() - 1)]))
    }

    pub fn translate_json_table(
        &self,
        arguments: sql::TableFunctionArgs,
        alias: Option<String>,
    ) -> Result<TableRef> {
        let [sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(handle))] = &arguments.args[..] else {
            return Err(self.unexpected());
        };
        let Expr::Row(parts) = self.translate_expr(handle)? else { return Err(self.unexpected()) };
        let Ok([document, Expr::Placeholder(at)]) = <[Expr; 2]>::try_from(parts) else {
            return Err(self.unexpected());
        };
        let alias = alias.ok_or_else(|| match self.source.rules.speaks_mariadb() {
            true => Error::new(
                Code::MARIADB_JSON_TABLE_ALIAS_REQUIRED,
                "Every table function must have an alias.",
            ),
            false => Error::new(Code::TF_MUST_HAVE_ALIAS, "Every table function must have an alias"),
        })?;
        let rows = self.hooks.json_rows.borrow()[at].clone();
        Ok(TableRef::JsonTable(Box::new(JsonTable { document, rows, alias })))
    }

    fn json_rows(&mut self, depth: usize) -> Result<JsonRows> {
        if depth > DEEPEST {
            let message = format!("More than supported {DEEPEST} NESTED PATHs were found in JSON_TABLE");
            return Err(Error::new(Code::JT_MAX_NESTED_PATH, message));
        }
        let path = self.json_path()?;
        self.expect("COLUMNS")?;
        Ok(JsonRows { path, columns: self.parenthesized(|g| g.list(|g| g.json_column(depth)))? })
    }

    fn json_path(&mut self) -> Result<String> {
        let at = self.position();
        match self.primary()? {
            Expr::Literal { value: Literal::Text { text, .. }, .. } => Ok(text),
            _ => Err(self.unexpected_at(at)),
        }
    }

    fn json_column(&mut self, depth: usize) -> Result<JsonColumn> {
        if self.eat("NESTED PATH") {
            return self.json_rows(depth + 1).map(JsonColumn::Nested);
        }
        let name = self.name()?;
        if self.eat("FOR ORDINALITY") {
            return Ok(JsonColumn::Ordinality(name));
        }
        if self.source.rules.values.json_is_text && matches!(self.word(), "ENUM" | "SET") {
            return Err(self.unexpected());
        }
        let start = self.position();
        let (ty, collation) = (self.column_type()?, self.after("COLLATE", Self::charset_name)?);
        let (type_text, exists) = (self.without_comments(start..self.position())?, self.eat("EXISTS"));
        // The members of an ENUM or a SET keep their case.
        let type_text = if type_text.contains(['\'', '"']) { type_text } else { type_text.to_lowercase() };
        self.expect("PATH")?;
        let (path, mut on_empty, mut on_error) = (self.json_path()?, None, None);
        while let Some(fallback) = self.json_fallback()? {
            self.expect("ON")?;
            let clause = if self.at("EMPTY") { &mut on_empty } else { &mut on_error };
            if clause.replace(fallback).is_some() {
                return Err(self.unexpected());
            }
            self.expect_any(&["EMPTY", "ERROR"])?;
        }
        let [on_empty, on_error] = [on_empty, on_error].map(|written| written.unwrap_or(JsonFallback::Null));
        let column = JsonValueColumn { name, ty, collation, type_text, exists, path, on_empty, on_error };
        Ok(JsonColumn::Value(Box::new(column)))
    }

    fn json_fallback(&mut self) -> Result<Option<JsonFallback>> {
        Ok(Some(match self.eat_any(&["NULL", "ERROR", "DEFAULT"]) {
            None => return Ok(None),
            Some("NULL") => JsonFallback::Null,
            Some("ERROR") => JsonFallback::Error,
            _ if !matches!(self.token(), Token::Number(..) | Token::Minus) => {
                JsonFallback::Default(self.json_path()?)
            }
            _ if self.source.rules.values.json_is_text => {
                let start = self.position();
                self.eat_token(Token::Minus);
                self.primary()?;
                JsonFallback::Default(self.without_comments(start..self.position())?.replace(' ', ""))
            }
            _ => {
                return Err(Error::unsupported(
                    "non-string DEFAULT value for a column in a JSON_TABLE expression",
                ));
            }
        }))
    }
}
