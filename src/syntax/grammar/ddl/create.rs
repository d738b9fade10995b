//! CREATE of a database, a table or an index.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;
use crate::syntax::errors::wrong_usage;
use crate::syntax::grammar::Grammar;

impl Grammar<'_, '_> {
    pub fn create(&mut self) -> Result<Ddl> {
        let or_replace = self.eat("OR REPLACE");
        let read: fn(&mut Self, bool) -> Result<Ddl> = match self.word() {
            "SCHEMA" if self.is_postgres() => return Err(self.unknown_object("CREATE")),
            "DATABASE" | "SCHEMA" => Self::create_database,
            "TEMPORARY" | "TEMP" | "TABLE" => Self::create_table,
            "SPATIAL" if self.word_at(1) == "REFERENCE" => return Err(self.unknown_object("CREATE")),
            "UNIQUE" | "FULLTEXT" | "SPATIAL" | "INDEX" => Self::create_index,
            _ => return self.view("CREATE", or_replace),
        };
        if or_replace {
            self.require(Form::OrReplace)?;
        }
        read(self, or_replace)
    }

    /// IF NOT EXISTS, which contradicts OR REPLACE.
    pub fn unless_replacing(&mut self, or_replace: bool) -> Result<bool> {
        match self.if_not_exists()? {
            true if or_replace => Err(wrong_usage("OR REPLACE", "IF NOT EXISTS")),
            if_not_exists => Ok(if_not_exists),
        }
    }

    fn create_database(&mut self, or_replace: bool) -> Result<Ddl> {
        self.advance();
        let (if_not_exists, name) = (self.unless_replacing(or_replace)?, self.name()?);
        if !self.is_postgres() && !or_replace && (self.at("WITH") || self.at("TEMPLATE")) {
            self.eat("WITH");
            self.expect("TEMPLATE")?;
            self.eat_token(Token::Eq);
            return Ok(Ddl::CopyDatabase { name, original: self.name()?, if_not_exists });
        }
        Ok(Ddl::CreateDatabase { name, if_not_exists, or_replace, options: self.database_options()? })
    }

    fn create_table(&mut self, or_replace: bool) -> Result<Ddl> {
        let temporary = self.eat("TEMPORARY") || self.is_postgres() && self.eat("TEMP");
        self.expect("TABLE")?;
        let (if_not_exists, name) = (self.unless_replacing(or_replace)?, self.table_name()?);
        let (elements, options, partitioning, source) = Default::default();
        let mut table = CreateTable {
            name,
            temporary,
            if_not_exists,
            or_replace,
            elements,
            options,
            partitioning,
            source,
        };
        if let Some(like) = self.like_clause()? {
            table.source = Some(TableSource::Like(like));
            return Ok(Ddl::CreateTable(table));
        }
        if self.is_postgres() && self.at_end() {
            return Err(self.unexpected());
        }
        if self.at_token(Token::LParen) && !self.at_subquery() {
            table.elements = self.parenthesized(Self::table_elements)?;
        }
        if !self.is_postgres() {
            table.options = self.table_options()?;
            table.partitioning = self.partitioning()?;
        }
        table.source = self.query_source()?;
        if table.elements.is_empty() && table.source.is_none() && self.at_end() && !self.is_postgres() {
            return Err(Error::new(Code::TABLE_MUST_HAVE_COLUMNS, "A table must have at least 1 column"));
        }
        Ok(Ddl::CreateTable(table))
    }

    fn like_clause(&mut self) -> Result<Option<TableName>> {
        let is_parenthesized = self.at_token(Token::LParen) && self.word_at(1) == "LIKE";
        match (is_parenthesized, self.is_postgres()) {
            (true, true) => Err(Error::unsupported("CREATE TABLE ... LIKE")),
            (false, true) => Ok(None),
            (true, false) => self.parenthesized(|g| g.after("LIKE", Self::table_name)),
            (false, false) => self.after("LIKE", Self::table_name),
        }
    }

    pub fn table_elements(&mut self) -> Result<Vec<TableElement>> {
        if self.is_postgres() && self.at_token(Token::RParen) {
            return Ok(Vec::new());
        }
        if self.is_postgres() && self.at_name() && matches!(self.token_at(1), Token::Comma | Token::RParen) {
            return Err(Error::unsupported("column names without types before AS"));
        }
        self.list(|g| match g.table_constraint()? {
            Some(constraint) => Ok(constraint),
            None => g.column_def().map(TableElement::Column),
        })
    }

    fn query_source(&mut self) -> Result<Option<TableSource>> {
        if self.at("WITH")
            && let Some(refusal) = self.refused_clause(self.position())
        {
            return Err(refusal);
        }
        let on_duplicate = if self.is_postgres() { None } else { self.eat_any(&["IGNORE", "REPLACE"]) };
        let follows =
            !self.is_postgres() && (on_duplicate.is_some() || self.starts_query(0) || self.at_subquery());
        if !self.eat("AS") && !follows {
            return Ok(None);
        }
        let (ignore, replace) = (on_duplicate == Some("IGNORE"), on_duplicate == Some("REPLACE"));
        Ok(Some(TableSource::Query { query: Box::new(self.query()?), ignore, replace }))
    }

    fn create_index(&mut self, or_replace: bool) -> Result<Ddl> {
        let kind = match self.eat_any(&["UNIQUE", "FULLTEXT", "SPATIAL"]) {
            Some("UNIQUE") => IndexKind::Unique,
            Some("FULLTEXT") => IndexKind::Fulltext,
            Some(_) => IndexKind::Spatial,
            None => IndexKind::Plain,
        };
        self.expect("INDEX")?;
        if self.is_postgres() {
            self.eat("CONCURRENTLY");
        }
        let if_not_exists = self.extra_if_not_exists()?;
        let name = if self.is_postgres() { self.optional_name()? } else { Some(self.name()?) };
        let mut options = IndexOptions { using: self.index_type(kind)?, ..IndexOptions::default() };
        self.expect("ON")?;
        let table = self.table_name()?;
        if self.is_postgres() {
            self.eat("USING BTREE");
        }
        let parts = self.key_parts()?;
        self.lock_wait()?;
        self.index_options(kind, &mut options)?;
        let index = IndexDef { kind, constraint: None, name, parts, options, if_not_exists };
        if !self.at_algorithm_or_lock() {
            return Ok(Ddl::CreateIndex { table, index, or_replace });
        }
        let old = index
            .name
            .clone()
            .filter(|_| or_replace)
            .map(|name| AlterAction::DropIndex { name, if_exists: true });
        self.as_alter_table(
            table,
            old.into_iter().chain([AlterAction::Add(TableElement::Index(index))]).collect(),
        )
    }
}
