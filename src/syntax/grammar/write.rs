//! INSERT, UPDATE and DELETE.
//!
//! sqlparser reads an INSERT whole. Its UPDATE and DELETE lack IGNORE, lists of tables and `t.*`, and want
//! RETURNING too early; so we put those two together from its clauses.

use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::*;
use crate::syntax::errors::wrong_usage;

impl Grammar<'_, '_> {
    /// `verb` tells INSERT, REPLACE and UPSERT apart.
    pub fn insert(&mut self, verb: OnDuplicate) -> Result<Statement> {
        self.advance();
        let is_modifier = matches!(self.word(), "IGNORE" | "LOW_PRIORITY" | "DELAYED" | "HIGH_PRIORITY");
        let lacks_into = !self.at("INTO") && (self.is_postgres() || !is_modifier && !self.at_name());
        if lacks_into || verb == OnDuplicate::Replace && matches!(self.word(), "IGNORE" | "HIGH_PRIORITY") {
            return Err(self.unexpected());
        }
        if self.at("DELAYED") && !self.is_postgres() && !self.allows(Form::RedundantWords) {
            return Err(Error::unsupported("DELAYED").explain("The server refuses it for an InnoDB table."));
        }
        let insert = self.sqlparser(|parser| parser.parse_insert(TokenWithSpan::new_eof()))?;
        Ok(Statement::Insert(Box::new(self.translate_insert(insert, verb)?)))
    }

    pub fn update(&mut self, with: Option<With>) -> Result<Update> {
        self.advance();
        let ignore = self.modifiers(&["LOW_PRIORITY"]);
        let mut tables = self.tables()?;
        self.expect("SET")?;
        let assignments = self.assignments()?;
        if self.is_postgres() && self.eat("FROM") {
            tables.extend(self.tables()?);
        }
        let (filter, order_by, limit) =
            (self.after("WHERE", Self::expr)?, self.order_by()?, self.row_limit()?);
        let is_joined = !matches!(tables[..], [TableRef::Table { .. }]);
        if is_joined && !self.allows(Form::LimitInJoinedUpdate) && (!order_by.is_empty() || limit.is_some()) {
            return Err(wrong_usage("UPDATE", if order_by.is_empty() { "LIMIT" } else { "ORDER BY" }));
        }
        let returning = if self.is_postgres() { self.returning()? } else { Vec::new() };
        Ok(Update { with, ignore, tables, assignments, filter, order_by, limit, returning })
    }

    pub fn delete(&mut self, with: Option<With>) -> Result<Delete> {
        self.advance();
        let ignore = self.modifiers(&["LOW_PRIORITY", "QUICK"]);
        let (targets, tables) = self.delete_tables()?;
        let filter = self.after("WHERE", Self::expr)?;
        let (order_by, limit, returning) = match targets.is_empty() {
            true => (self.order_by()?, self.row_limit()?, self.returning()?),
            false => Default::default(),
        };
        Ok(Delete { with, ignore, targets, tables, filter, order_by, limit, returning })
    }

    /// Drops the hints about locking, and says whether there was an IGNORE.
    fn modifiers(&mut self, hints: &[&'static str]) -> bool {
        let mut ignore = false;
        while !self.is_postgres() && (self.at("IGNORE") || self.eat_any(hints).is_some()) {
            ignore |= self.eat("IGNORE");
        }
        ignore
    }

    fn delete_tables(&mut self) -> Result<(Vec<TableName>, Vec<TableRef>)> {
        if !self.is_postgres() && !self.at("FROM") {
            let targets = self.list(Self::delete_target)?;
            self.expect("FROM")?;
            return Ok((targets, self.tables()?));
        }
        self.expect("FROM")?;
        let name = self.table_name()?;
        if !self.is_postgres() && (self.at("USING") || matches!(self.token(), Token::Comma | Token::Period)) {
            self.skip_star()?;
            let mut targets = vec![name];
            while self.eat_token(Token::Comma) {
                targets.push(self.delete_target()?);
            }
            self.expect("USING")?;
            return Ok((targets, self.tables()?));
        }
        if self.at("AS") || self.at_name() {
            self.require(Form::DeleteAlias)?;
        }
        let (alias, partitions) = (self.optional_alias()?, self.partition_selection()?);
        Ok((Vec::new(), vec![TableRef::Table { name, alias, index_hints: Vec::new(), partitions }]))
    }

    pub fn optional_alias(&mut self) -> Result<Option<String>> {
        if self.eat("AS") { self.name().map(Some) } else { self.optional_name() }
    }

    fn delete_target(&mut self) -> Result<TableName> {
        let name = self.table_name()?;
        self.skip_star()?;
        Ok(name)
    }

    /// Skips the `.*` that may follow a table in a multi-table DELETE. MySQL allows it for compatibility with
    /// Microsoft Access.
    fn skip_star(&mut self) -> Result<()> {
        if self.eat_token(Token::Period) { self.expect_token(Token::Mul) } else { Ok(()) }
    }

    fn tables(&mut self) -> Result<Vec<TableRef>> {
        let tables = self.sqlparser(|parser| parser.parse_comma_separated(Parser::parse_table_and_joins))?;
        self.translate_from(tables)
    }

    pub fn assignments(&mut self) -> Result<Vec<Assignment>> {
        self.list(|g| {
            if g.is_postgres() && g.at_token(Token::LParen) {
                return Err(Error::unsupported("assignment to a list of columns"));
            }
            let column = g.column_ref()?;
            g.equals_sign()?;
            Ok(Assignment { column, value: g.expr_or_default()? })
        })
    }

    /// `=` or `:=`
    pub fn equals_sign(&mut self) -> Result<()> {
        if self.eat_token(Token::Assignment) { Ok(()) } else { self.expect_token(Token::Eq) }
    }

    pub fn expr_or_default(&mut self) -> Result<Expr> {
        let handle = self.sqlparser(Parser::parse_expr)?;
        self.translate_value(&handle)
    }

    pub fn order_by(&mut self) -> Result<Vec<OrderItem>> {
        let order_by = self.sqlparser(Parser::parse_optional_order_by)?;
        self.translate_order_by(order_by)
    }

    fn row_limit(&mut self) -> Result<Option<Expr>> {
        self.after("LIMIT", |g| g.sqlparser(Parser::parse_expr).and_then(|count| g.translate_count(&count)))
    }

    fn returning(&mut self) -> Result<Vec<SelectItem>> {
        if !self.eat_form("RETURNING", Form::Returning)? {
            return Ok(Vec::new());
        }
        self.select_items()
    }

    pub fn select_items(&mut self) -> Result<Vec<SelectItem>> {
        let items = self.sqlparser(Parser::parse_projection)?;
        self.translate_items(items)
    }
}
