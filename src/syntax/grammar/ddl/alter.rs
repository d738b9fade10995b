//! ALTER.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;
use crate::syntax::grammar::Grammar;

impl Grammar<'_, '_> {
    pub fn alter(&mut self) -> Result<Ddl> {
        match self.word() {
            "TABLE" | "IGNORE" | "ONLINE" => self.alter_table().map(Ddl::AlterTable),
            "DATABASE" | "VIEW" if self.is_postgres() => {
                Err(Error::unsupported(format_args!("ALTER {}", self.word())))
            }
            "INDEX" if self.is_postgres() => self.alter_index(),
            "DATABASE" | "SCHEMA" if !self.is_postgres() => {
                self.advance();
                let is_option = matches!(self.word(), "CHARSET" | "COMMENT" | "ENCRYPTION");
                let name = if is_option { None } else { self.optional_name()? };
                if self.at_end() {
                    return Err(self.expected("CHARACTER SET or COLLATE"));
                }
                Ok(Ddl::AlterDatabase { name, options: self.database_options()? })
            }
            _ => self.view("ALTER", false),
        }
    }

    fn alter_index(&mut self) -> Result<Ddl> {
        self.advance();
        let (if_exists, (table, name)) = (self.if_exists()?, self.postgres_index_name()?);
        self.expect("RENAME TO")?;
        Ok(Ddl::RenameIndex { table, name, to: self.name()?, if_exists })
    }

    fn alter_table(&mut self) -> Result<AlterTable> {
        let is_online = self.eat_form("ONLINE", Form::AlterModifiers)?;
        let ignore = self.eat_form("IGNORE", Form::AlterModifiers)?;
        self.expect("TABLE")?;
        let if_exists = self.extra_if_exists()?;
        // PostgreSQL's ONLY changes nothing, since no table inherits from another.
        if self.is_postgres() {
            self.eat("ONLY");
        }
        let name = self.table_name()?;
        self.lock_wait()?;
        let mut actions = Vec::from_iter(is_online.then_some(AlterAction::Lock("NONE")));
        if !(self.at_end() || self.at("PARTITION BY") || self.at("REMOVE PARTITIONING")) || self.is_postgres()
        {
            self.list(|g| g.alter_clause(&mut actions))?;
        }
        if !matches!(actions.last(), Some(AlterAction::Partition(_))) {
            actions.extend(self.repartitioning()?.map(AlterAction::Partition));
        }
        Ok(AlterTable { name, if_exists, ignore, actions })
    }

    /// All that stands between two commas.
    fn alter_clause(&mut self, actions: &mut Vec<AlterAction>) -> Result<()> {
        if self.at_partition_command() {
            let command = self.partition_command(actions)?;
            actions.push(AlterAction::Partition(command));
            return Ok(());
        }
        let action = match self.eat_any(&["ADD", "DROP", "ALTER", "RENAME"]) {
            Some("ADD") => return self.add(actions),
            Some("DROP") => self.drop_part()?,
            Some("ALTER") => self.alter_part()?,
            Some(_) => self.rename_part()?,
            None if self.is_postgres() => {
                self.expect("VALIDATE CONSTRAINT")?;
                AlterAction::ValidateConstraint(self.name()?)
            }
            None => match self.mysql_action()? {
                Some(action) => action,
                None => return self.altered_options(actions),
            },
        };
        actions.push(action);
        Ok(())
    }

    fn altered_options(&mut self, actions: &mut Vec<AlterAction>) -> Result<()> {
        let mut options = Vec::new();
        if !self.table_option(&mut options)? {
            return Err(self.unexpected());
        }
        while self.table_option(&mut options)? {}
        actions.extend(options.into_iter().map(AlterAction::Option));
        Ok(())
    }

    fn add(&mut self, actions: &mut Vec<AlterAction>) -> Result<()> {
        if self.is_postgres() && self.word() == "INDEX" {
            return Err(self.unexpected().explain("CockroachDB adds an index with CREATE INDEX."));
        }
        if !self.eat("COLUMN")
            && let Some(constraint) = self.table_constraint()?
        {
            actions.push(AlterAction::Add(constraint));
            return Ok(());
        }
        let if_not_exists = self.extra_if_not_exists()?;
        if self.is_postgres() || !self.at_token(Token::LParen) {
            let (column, position) = (self.column_def()?, self.column_position()?);
            actions.push(AlterAction::AddColumn { column, position, if_not_exists });
            return Ok(());
        }
        actions.extend(self.parenthesized(Self::table_elements)?.into_iter().map(|element| match element {
            TableElement::Column(column) => AlterAction::AddColumn { column, position: None, if_not_exists },
            constraint => AlterAction::Add(constraint),
        }));
        Ok(())
    }

    fn column_position(&mut self) -> Result<Option<ColumnPosition>> {
        if self.is_postgres() {
            return Ok(None);
        }
        if self.eat("FIRST") {
            return Ok(Some(ColumnPosition::First));
        }
        Ok(self.after("AFTER", Self::name)?.map(ColumnPosition::After))
    }

    fn drop_part(&mut self) -> Result<AlterAction> {
        if self.eat_form("CHECK", Form::CheckEnforcement)? {
            return Ok(AlterAction::DropCheck { name: self.name()? });
        }
        let parts: &[_] = match self.is_postgres() {
            true => &["CONSTRAINT", "COLUMN"],
            false => &["CONSTRAINT", "COLUMN", "PRIMARY KEY", "FOREIGN KEY", "INDEX", "KEY"],
        };
        let part = self.eat_any(parts).unwrap_or("COLUMN");
        if part == "PRIMARY KEY" {
            return Ok(AlterAction::DropPrimaryKey);
        }
        let (if_exists, name) = (self.extra_if_exists()?, self.name()?);
        Ok(match part {
            "COLUMN" => AlterAction::DropColumn { name, if_exists, cascade: self.cascade() },
            "CONSTRAINT" => {
                AlterAction::DropConstraint { name, if_exists, cascade: self.is_postgres() && self.cascade() }
            }
            "FOREIGN KEY" => AlterAction::DropForeignKey { name, if_exists },
            _ => AlterAction::DropIndex { name, if_exists },
        })
    }

    fn alter_part(&mut self) -> Result<AlterAction> {
        match self.word() {
            "PRIMARY" if self.is_postgres() => {
                self.expect("PRIMARY KEY USING COLUMNS")?;
                self.key_parts().map(AlterAction::AlterPrimaryKey)
            }
            "CHECK" | "CONSTRAINT" => {
                self.require(Form::CheckEnforcement)?;
                let check_only = self.expect_any(&["CHECK", "CONSTRAINT"])? == "CHECK";
                let name = self.name()?;
                let enforced =
                    self.enforcement()?.ok_or_else(|| self.expected("ENFORCED or NOT ENFORCED"))?;
                Ok(AlterAction::SetEnforced { name, enforced, check_only })
            }
            "INDEX" | "KEY" if !self.is_postgres() => {
                self.advance();
                let (if_exists, name) = (self.extra_if_exists()?, self.name()?);
                let visible = self.index_visibility()?.ok_or_else(|| self.unexpected())?;
                Ok(AlterAction::SetIndexVisible { name, visible, if_exists })
            }
            _ => {
                self.eat("COLUMN");
                let (if_exists, name) = (self.extra_if_exists()?, self.name()?);
                Ok(AlterAction::AlterColumn { name, change: self.column_change()?, if_exists })
            }
        }
    }

    fn column_change(&mut self) -> Result<ColumnChange> {
        if self.is_postgres() && self.eat_any(&["SET DATA TYPE", "TYPE"]).is_some() {
            let ty = self.column_type()?;
            return if self.at("USING") {
                Err(Error::unsupported("TYPE ... USING"))
            } else {
                Ok(ColumnChange::SetType(ty))
            };
        }
        let sets = self.expect_any(&["SET", "DROP"])? == "SET";
        if self.is_postgres() && self.eat("NOT NULL") {
            return Ok(if sets { ColumnChange::SetNotNull } else { ColumnChange::DropNotNull });
        }
        if sets
            && self.allows(Form::Visibility)
            && let Some(word) = self.eat_any(&["VISIBLE", "INVISIBLE"])
        {
            return Ok(ColumnChange::SetVisible(word == "VISIBLE"));
        }
        self.expect("DEFAULT")?;
        if !sets {
            return Ok(ColumnChange::DropDefault);
        }
        // MySQL takes CURRENT_TIMESTAMP only where a whole column is defined.
        if self.at_now() && !self.is_postgres() {
            self.require(Form::BareDefaults)?;
        }
        self.default_value().map(ColumnChange::SetDefault)
    }

    fn rename_part(&mut self) -> Result<AlterAction> {
        let parts: &[_] =
            if self.is_postgres() { &["COLUMN", "CONSTRAINT"] } else { &["COLUMN", "INDEX", "KEY"] };
        let Some(part) = self.eat_any(parts).or((self.is_postgres() && !self.at("TO")).then_some("COLUMN"))
        else {
            if self.eat_any(&["TO", "AS"]).is_none() {
                self.eat_token(Token::Eq);
            }
            return self.table_name().map(AlterAction::RenameTable);
        };
        let (if_exists, name) = (self.extra_if_exists()?, self.name()?);
        self.expect("TO")?;
        let to = self.name()?;
        Ok(match part {
            "COLUMN" => AlterAction::RenameColumn { name, to, if_exists },
            "CONSTRAINT" => AlterAction::RenameConstraint { name, to },
            _ => AlterAction::RenameIndex { name, to, if_exists },
        })
    }

    fn mysql_action(&mut self) -> Result<Option<AlterAction>> {
        const VERBS: &[&str] = &[
            "MODIFY",
            "CHANGE",
            "CONVERT TO",
            "ENABLE KEYS",
            "DISABLE KEYS",
            "FORCE",
            "ORDER BY",
            "DISCARD TABLESPACE",
            "IMPORT TABLESPACE",
        ];
        if self.allows(Form::ValidationClause)
            && let Some(words) = self.eat_any(&["WITH VALIDATION", "WITHOUT VALIDATION"])
        {
            return Ok(Some(AlterAction::Validation(words == "WITH VALIDATION")));
        }
        let Some(verb) = self.eat_any(VERBS) else { return self.algorithm_or_lock() };
        Ok(Some(match verb {
            "MODIFY" | "CHANGE" => {
                self.eat("COLUMN");
                let if_exists = self.extra_if_exists()?;
                let old_name = if verb == "CHANGE" { Some(self.name()?) } else { None };
                let (column, position) = (self.column_def()?, self.column_position()?);
                let name = old_name.unwrap_or_else(|| column.name.clone());
                AlterAction::ChangeColumn { name, column, position, if_exists }
            }
            "CONVERT TO" if !self.eat_charset_keyword() => return Err(self.expected("CHARACTER SET")),
            "CONVERT TO" => AlterAction::Convert {
                charset: self.charset_or_default()?,
                collation: self.after("COLLATE", Self::charset_or_default)?.flatten(),
            },
            "ENABLE KEYS" | "DISABLE KEYS" => AlterAction::EnableKeys(verb == "ENABLE KEYS"),
            "FORCE" => AlterAction::Force,
            "ORDER BY" => AlterAction::OrderBy(self.list(Self::order_column)?),
            _ => return Err(Error::unsupported(verb)),
        }))
    }

    /// A column of ORDER BY, which may have its table's name before it.
    fn order_column(&mut self) -> Result<String> {
        while *self.token_at(1) == Token::Period {
            self.name()?;
            self.advance();
        }
        self.column_with_direction()
    }

    pub fn at_algorithm_or_lock(&self) -> bool {
        !self.is_postgres() && matches!(self.word(), "ALGORITHM" | "LOCK")
    }

    /// CREATE INDEX or DROP INDEX as the ALTER TABLE that it stands for, which judges its ALGORITHM and LOCK.
    pub fn as_alter_table(&mut self, name: TableName, mut actions: Vec<AlterAction>) -> Result<Ddl> {
        while let Some(action) = self.algorithm_or_lock()? {
            actions.push(action);
        }
        Ok(Ddl::AlterTable(AlterTable { name, if_exists: false, ignore: false, actions }))
    }

    fn algorithm_or_lock(&mut self) -> Result<Option<AlterAction>> {
        if !self.at_algorithm_or_lock() {
            return Ok(None);
        }
        let is_lock = self.at("LOCK");
        let choices: &[_] = match is_lock {
            true => &["DEFAULT", "NONE", "SHARED", "EXCLUSIVE"],
            false if self.allows(Form::AlterModifiers) => {
                &["DEFAULT", "INSTANT", "INPLACE", "COPY", "NOCOPY"]
            }
            false => &["DEFAULT", "INSTANT", "INPLACE", "COPY"],
        };
        Ok(Some(match self.option_value(|g| Ok(g.eat_any(choices)))? {
            Some(choice) if is_lock => AlterAction::Lock(choice),
            Some(choice) => AlterAction::Algorithm(choice),
            None if is_lock => {
                return Err(Error::new(
                    Code::UNKNOWN_ALTER_LOCK,
                    format!("Unknown LOCK type '{}'", self.name()?),
                ));
            }
            None => {
                return Err(Error::new(
                    Code::UNKNOWN_ALTER_ALGORITHM,
                    format!("Unknown ALGORITHM '{}'", self.name()?),
                ));
            }
        }))
    }
}
