//! DROP, TRUNCATE and RENAME TABLE.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{AlterAction, Ddl, TableName};
use crate::syntax::grammar::Grammar;

impl Grammar<'_, '_> {
    pub fn drop_object(&mut self) -> Result<Ddl> {
        let objects: &[_] = match self.is_postgres() {
            true => &["TABLE", "VIEW", "INDEX", "DATABASE"],
            false => &[
                "TABLE",
                "TABLES",
                "TEMPORARY TABLE",
                "TEMPORARY TABLES",
                "VIEW",
                "INDEX",
                "DATABASE",
                "SCHEMA",
            ],
        };
        let object = self.eat_any(objects).ok_or_else(|| self.unknown_object("DROP"))?;
        if object == "INDEX" {
            return self.drop_index();
        }
        let if_exists = self.if_exists()?;
        if matches!(object, "DATABASE" | "SCHEMA") {
            let name = self.name()?;
            let restrict = self.is_postgres() && self.eat_any(&["RESTRICT", "CASCADE"]) == Some("RESTRICT");
            return Ok(Ddl::DropDatabase { name, if_exists, restrict });
        }
        let names = self.list(Self::table_name)?;
        self.lock_wait()?;
        let cascade = self.cascade();
        Ok(match object {
            "VIEW" => Ddl::DropView { names, if_exists, cascade },
            _ => Ddl::DropTable { names, if_exists, temporary: object.starts_with("TEMPORARY"), cascade },
        })
    }

    /// CASCADE or RESTRICT, which MySQL reads and ignores.
    pub fn cascade(&mut self) -> bool {
        self.eat_any(&["CASCADE", "RESTRICT"]) == Some("CASCADE") && self.is_postgres()
    }

    /// MariaDB's `WAIT n` or NOWAIT.
    pub fn lock_wait(&mut self) -> Result<()> {
        if self.allows(Form::LockWait)
            && let Some(word) = self.eat_any(&["WAIT", "NOWAIT"])
        {
            let seconds = if word == "WAIT" { self.number()? } else { 0 };
            self.hooks.lock_timeout.set(Some(seconds));
        }
        Ok(())
    }

    fn drop_index(&mut self) -> Result<Ddl> {
        if self.is_postgres() {
            self.eat("CONCURRENTLY");
            let (if_exists, (table, name)) = (self.if_exists()?, self.postgres_index_name()?);
            if self.at_token(Token::Comma) {
                return Err(Error::unsupported("DROP INDEX of several indexes"));
            }
            return Ok(Ddl::DropIndex { table, name, if_exists, cascade: self.cascade() });
        }
        let (if_exists, name) = (self.extra_if_exists()?, self.name()?);
        self.expect("ON")?;
        let table = self.table_name()?;
        self.lock_wait()?;
        if self.at_algorithm_or_lock() {
            self.require(Form::DropIndexOptions)?;
            return self.as_alter_table(table, vec![AlterAction::DropIndex { name, if_exists }]);
        }
        Ok(Ddl::DropIndex { table: Some(table), name, if_exists, cascade: false })
    }

    /// `[table@]index`
    pub fn postgres_index_name(&mut self) -> Result<(Option<TableName>, String)> {
        let first = self.table_name()?;
        Ok(if self.eat_token(Token::AtSign) { (Some(first), self.label()?) } else { (None, first.name) })
    }

    pub fn truncate(&mut self) -> Result<Ddl> {
        self.eat("TABLE");
        if self.is_postgres() {
            return Ok(Ddl::Truncate { tables: self.list(Self::table_name)?, cascade: self.cascade() });
        }
        let tables = vec![self.table_name()?];
        self.lock_wait()?;
        Ok(Ddl::Truncate { tables, cascade: false })
    }

    pub fn rename_tables(&mut self) -> Result<Ddl> {
        self.expect_any(&["TABLE", "TABLES"])?;
        let if_exists = self.extra_if_exists()?;
        let renames = self.list(|g| {
            let old = g.table_name()?;
            g.lock_wait()?;
            g.expect("TO")?;
            Ok((old, g.table_name()?))
        })?;
        Ok(Ddl::RenameTable { renames, if_exists })
    }
}
