//! Transactions, savepoints, table locks and KILL.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{Statement, TableLock, Transaction};

impl Grammar<'_, '_> {
    /// The statement about a transaction that starts here, if one does.
    pub fn transaction(&mut self) -> Result<Option<Transaction>> {
        let verbs: &[_] = match self.is_postgres() {
            true => &["BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "SAVEPOINT", "RELEASE"],
            false => &["BEGIN", "START", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"],
        };
        let Some(verb) = self.eat_any(verbs) else { return Ok(None) };
        match verb {
            "START" => self.expect("TRANSACTION")?,
            "RELEASE" if !self.is_postgres() => self.expect("SAVEPOINT")?,
            "RELEASE" => drop(self.eat("SAVEPOINT")),
            "SAVEPOINT" => {}
            _ => drop(self.eat(if self.is_postgres() { "TRANSACTION" } else { "WORK" })),
        }
        Ok(Some(match verb {
            "BEGIN" if !self.is_postgres() => Transaction::Begin { read_only: None, takes_snapshot: false },
            "BEGIN" | "START" => self.transaction_modes()?,
            "COMMIT" | "END" => Transaction::Commit { chain: self.chain()? },
            "SAVEPOINT" => Transaction::Savepoint(self.name()?),
            "RELEASE" => Transaction::Release(self.name()?),
            _ if self.eat("TO") => {
                self.eat("SAVEPOINT");
                Transaction::RollbackTo(self.name()?)
            }
            _ => Transaction::Rollback { chain: self.chain()? },
        }))
    }

    /// What follows START TRANSACTION. CockroachDB's isolation and priority mean nothing to its only session.
    fn transaction_modes(&mut self) -> Result<Transaction> {
        let (mut read_only, mut takes_snapshot) = (None, false);
        let mut goes_on = !self.at_end();
        while goes_on {
            if self.is_postgres() && self.eat("ISOLATION LEVEL") {
                self.isolation_level()?;
            } else if self.is_postgres() && self.eat("PRIORITY") {
                self.expect_any(&["LOW", "NORMAL", "HIGH"])?;
            } else if !self.is_postgres() && self.eat("WITH CONSISTENT SNAPSHOT") {
                takes_snapshot = true;
            } else {
                let mode = self.access_mode()?;
                if read_only.replace(mode) == Some(!mode) {
                    return Err(self.unexpected());
                }
            }
            goes_on = self.eat_token(Token::Comma) || self.is_postgres() && !self.at_end();
        }
        Ok(Transaction::Begin { read_only, takes_snapshot })
    }

    pub fn isolation_level(&mut self) -> Result<&'static str> {
        Ok(
            match self.expect_any(&[
                "READ UNCOMMITTED",
                "READ COMMITTED",
                "REPEATABLE READ",
                "SERIALIZABLE",
            ])? {
                "READ UNCOMMITTED" => "READ-UNCOMMITTED",
                "READ COMMITTED" => "READ-COMMITTED",
                "REPEATABLE READ" => "REPEATABLE-READ",
                one_word => one_word,
            },
        )
    }

    /// Whether it is READ ONLY.
    pub fn access_mode(&mut self) -> Result<bool> {
        self.expect("READ")?;
        Ok(self.expect_any(&["ONLY", "WRITE"])? == "ONLY")
    }

    fn chain(&mut self) -> Result<bool> {
        let chain = self.eat_any(&["AND CHAIN", "AND NO CHAIN"]) == Some("AND CHAIN");
        match self.eat_any(&["RELEASE", "NO RELEASE"]) {
            Some("RELEASE") => Err(Error::unsupported("RELEASE after COMMIT or ROLLBACK")),
            _ => Ok(chain),
        }
    }

    pub fn kill(&mut self) -> Result<Statement> {
        if self.allows(Form::LockWait) {
            // No statement of ours is unsafe to stop, so the two are alike.
            self.eat_any(&["HARD", "SOFT"]);
        }
        let whole_connection = self.eat_any(&["CONNECTION", "QUERY"]) != Some("QUERY");
        if matches!(self.word(), "USER" | "ID") && self.allows(Form::LockWait) {
            return Err(Error::unsupported(format_args!("KILL {}", self.word())));
        }
        Ok(Statement::Kill { id: self.expr()?, whole_connection })
    }

    pub fn lock_tables(&mut self) -> Result<Statement> {
        const MODES: &[&str] = &["READ LOCAL", "READ", "LOW_PRIORITY WRITE", "WRITE CONCURRENT", "WRITE"];
        self.expect_any(&["TABLES", "TABLE"])?;
        let locks = self.list(|g| {
            let (table, alias) = (g.table_name()?, g.optional_alias()?);
            Ok(TableLock { table, alias, write: g.expect_any(MODES)?.contains("WRITE") })
        })?;
        self.lock_wait()?;
        Ok(Statement::LockTables(locks))
    }
}
