//! Keys, indexes, foreign keys and checks.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;
use crate::syntax::grammar::Grammar;

impl Grammar<'_, '_> {
    /// The element that starts here, unless it is a column.
    pub fn table_constraint(&mut self) -> Result<Option<TableElement>> {
        let mut if_not_exists = false;
        let symbol = self.after("CONSTRAINT", |g| {
            if_not_exists = g.extra_if_not_exists()?;
            if g.is_postgres() { g.name().map(Some) } else { g.optional_name() }
        })?;
        let (has_keyword, symbol) = (symbol.is_some(), symbol.flatten());
        let kind = match self.word() {
            "CHECK" => return Ok(Some(TableElement::Check(self.check(symbol, if_not_exists)?))),
            "FOREIGN" => return Ok(Some(TableElement::ForeignKey(self.foreign_key(symbol)?))),
            "PRIMARY" => self.expect("PRIMARY KEY").map(|()| IndexKind::Primary)?,
            "UNIQUE" => self.index_keywords(IndexKind::Unique),
            _ if has_keyword => return Err(self.expected("PRIMARY KEY, UNIQUE, FOREIGN KEY or CHECK")),
            "INDEX" => self.then(IndexKind::Plain),
            "FAMILY" if self.is_postgres() => {
                self.advance();
                return Ok(Some(TableElement::Family {
                    name: self.optional_name()?,
                    columns: self.name_list()?,
                }));
            }
            "PERIOD" | "INVERTED" | "GLOBAL" | "SYSTEM" => {
                return self.refused_clause(self.position()).map_or(Ok(None), Err);
            }
            _ if self.is_postgres() => return Ok(None),
            "KEY" => self.then(IndexKind::Plain),
            "FULLTEXT" => self.index_keywords(IndexKind::Fulltext),
            "SPATIAL" => self.index_keywords(IndexKind::Spatial),
            _ => return Ok(None),
        };
        self.index(kind, symbol).map(|index| Some(TableElement::Index(index)))
    }

    /// The word for `kind`, and the INDEX or KEY that may follow.
    fn index_keywords(&mut self, kind: IndexKind) -> IndexKind {
        self.advance();
        if !self.eat("INDEX") && !self.is_postgres() {
            self.eat("KEY");
        }
        kind
    }

    fn index(&mut self, kind: IndexKind, constraint: Option<String>) -> Result<IndexDef> {
        let (if_not_exists, name) = (self.extra_if_not_exists()?, self.optional_name()?);
        let mut options = IndexOptions { using: self.index_type(kind)?, ..IndexOptions::default() };
        let parts = self.key_parts()?;
        self.index_options(kind, &mut options)?;
        Ok(IndexDef { kind, constraint, name, parts, options, if_not_exists })
    }

    pub fn index_type(&mut self, kind: IndexKind) -> Result<Option<&'static str>> {
        if self.is_postgres() || matches!(kind, IndexKind::Fulltext | IndexKind::Spatial) {
            return Ok(None);
        }
        self.eat_any(&["USING", "TYPE"]).map(|_| self.expect_any(&["BTREE", "HASH", "RTREE"])).transpose()
    }

    pub fn key_parts(&mut self) -> Result<Vec<KeyPart>> {
        self.parenthesized(|g| {
            g.list(|g| {
                let (key, order) = (g.key_source()?, g.eat_any(&["ASC", "DESC"]));
                let says_ascending = order == Some("ASC") && !g.is_postgres();
                Ok(KeyPart { key, says_ascending, descending: order == Some("DESC") })
            })
        })
    }

    fn key_source(&mut self) -> Result<KeySource> {
        if self.is_postgres() && (self.at_token(Token::LParen) || *self.token_at(1) == Token::LParen) {
            return Err(Error::unsupported("indexes on expressions"));
        }
        if self.at_token(Token::LParen) {
            self.require(Form::FunctionalKeyParts)?;
            return self.parenthesized(Self::expr).map(KeySource::Expr);
        }
        match (self.name()?, self.optional_length()?) {
            (name, Some(0)) => {
                Err(Error::new(Code::KEY_PART_0, format!("Key part '{name}' length cannot be 0")))
            }
            (name, prefix) => Ok(KeySource::Column { name, prefix }),
        }
    }

    pub fn index_options(&mut self, kind: IndexKind, options: &mut IndexOptions) -> Result<()> {
        if self.is_postgres() {
            if self.eat_any(&["STORING", "COVERING", "INCLUDE"]).is_some() {
                options.storing = self.name_list()?;
            }
            return if self.at("WHERE") { Err(Error::unsupported("partial indexes")) } else { Ok(()) };
        }
        loop {
            if let Some(using) = self.index_type(kind)? {
                options.using = Some(using);
            } else if !self.is_postgres() && self.eat("VISIBLE") {
                options.invisible = false;
            } else if let Some(visible) = self.index_visibility()? {
                options.invisible = !visible;
            } else if self.at("KEY_BLOCK_SIZE") {
                options.key_block_size = Some(self.option_value(Self::number)?);
            } else if self.at("CLUSTERING") {
                options.clustering = Some(self.option_value(|g| g.expect_any(&["YES", "NO"]))? == "YES");
            } else if self.eat("COMMENT") {
                options.comment = Some(self.text()?);
            } else if self.eat("WITH PARSER") {
                options.parser = Some(self.name()?);
            } else if self.at_algorithm_or_lock() {
                return Ok(());
            } else {
                return self.refuse_engine_option();
            }
        }
    }

    /// Whether the optimiser may use the index, if that is said next.
    pub fn index_visibility(&mut self) -> Result<Option<bool>> {
        let choices = [
            ("VISIBLE", Form::Visibility, true),
            ("INVISIBLE", Form::Visibility, false),
            ("NOT IGNORED", Form::IgnoredIndexes, true),
            ("IGNORED", Form::IgnoredIndexes, false),
        ];
        for (wording, form, visible) in choices {
            if self.eat_form(wording, form)? {
                return Ok(Some(visible));
            }
        }
        Ok(None)
    }

    pub fn check(&mut self, mut name: Option<String>, if_not_exists: bool) -> Result<CheckDef> {
        self.expect("CHECK")?;
        if name.is_none() && self.allows(Form::CheckNameAfterKeyword) {
            name = self.optional_name()?;
        }
        let expr = self.parenthesized(Self::expr)?;
        let enforced = self.enforcement()?.unwrap_or(true);
        Ok(CheckDef { name, expr, enforced, not_valid: self.not_valid(), if_not_exists })
    }

    pub fn enforcement(&mut self) -> Result<Option<bool>> {
        if self.eat_form("NOT ENFORCED", Form::CheckEnforcement)? {
            return Ok(Some(false));
        }
        Ok(self.eat_form("ENFORCED", Form::CheckEnforcement)?.then_some(true))
    }

    fn not_valid(&mut self) -> bool {
        self.is_postgres() && self.eat("NOT VALID")
    }

    fn foreign_key(&mut self, name: Option<String>) -> Result<ForeignKeyDef> {
        self.expect("FOREIGN KEY")?;
        let if_not_exists = self.extra_if_not_exists()?;
        let index_name = if self.is_postgres() { None } else { self.optional_name()? };
        let columns = self.parenthesized(|g| g.list(Self::column_with_direction))?;
        Ok(ForeignKeyDef { index_name, if_not_exists, ..self.references(name, columns)? })
    }

    /// A column, and a direction that MySQL reads and ignores.
    pub fn column_with_direction(&mut self) -> Result<String> {
        let name = self.name()?;
        if !self.is_postgres() {
            self.eat_any(&["ASC", "DESC"]);
        }
        Ok(name)
    }

    pub fn references(&mut self, name: Option<String>, columns: Vec<String>) -> Result<ForeignKeyDef> {
        self.expect("REFERENCES")?;
        let (parent, parent_columns) = (self.table_name()?, self.optional_name_list()?);
        let match_kind = self.after("MATCH", |g| {
            Ok(match g.expect_any(&["SIMPLE", "FULL", "PARTIAL"])? {
                "SIMPLE" => MatchKind::Simple,
                "FULL" => MatchKind::Full,
                _ => MatchKind::Partial,
            })
        })?;
        let (mut on_delete, mut on_update) = (None, None);
        while (on_delete.is_none() || on_update.is_none()) && self.eat("ON") {
            let action = match self.word() {
                "DELETE" if on_delete.is_none() => &mut on_delete,
                "UPDATE" if on_update.is_none() => &mut on_update,
                _ => return Err(self.unexpected()),
            };
            self.advance();
            *action = Some(self.referential_action()?);
        }
        Ok(ForeignKeyDef {
            name,
            index_name: None,
            columns,
            parent,
            parent_columns,
            match_kind,
            on_delete,
            on_update,
            not_valid: self.not_valid(),
            if_not_exists: false,
        })
    }

    fn referential_action(&mut self) -> Result<ReferentialAction> {
        Ok(match self.expect_any(&["RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT", "NO ACTION"])? {
            "RESTRICT" => ReferentialAction::Restrict,
            "CASCADE" => ReferentialAction::Cascade,
            "SET NULL" => ReferentialAction::SetNull,
            "SET DEFAULT" => ReferentialAction::SetDefault,
            _ => ReferentialAction::NoAction,
        })
    }
}
