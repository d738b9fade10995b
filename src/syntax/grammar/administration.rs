//! The statements with which tools look after a server: FLUSH, CHECKSUM TABLE, SET STATEMENT, and SHOW of its state.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;

/// Caches, counters and logs that we don't have. Flushing them only commits.
#[rustfmt::skip]
const FLUSHED: &[&str] = &[
    "PRIVILEGES", "STATUS", "LOGS", "BINARY LOGS", "ENGINE LOGS", "ERROR LOGS", "GENERAL LOGS", "RELAY LOGS",
    "SLOW LOGS", "USER_RESOURCES",
];
const FLUSHED_IN_MYSQL: &[&str] = &["OPTIMIZER_COSTS"];
#[rustfmt::skip]
const FLUSHED_IN_MARIADB: &[&str] = &[
    "HOSTS", "QUERY CACHE", "DES_KEY_FILE", "SSL", "THREADS", "CLIENT_STATISTICS", "INDEX_STATISTICS",
    "TABLE_STATISTICS", "USER_STATISTICS",
];

impl Grammar<'_, '_> {
    pub fn flush(&mut self) -> Result<Statement> {
        self.eat_any(&["NO_WRITE_TO_BINLOG", "LOCAL"]);
        if self.eat_any(&["TABLES", "TABLE"]).is_some() {
            return self.flush_tables();
        }
        let own = if self.allows(Form::QueryCache) { FLUSHED_IN_MARIADB } else { FLUSHED_IN_MYSQL };
        self.list(|g| match g.eat_any(FLUSHED).or_else(|| g.eat_any(own)) {
            Some(_) => g.after("FOR CHANNEL", Self::name_or_text),
            None if g.at("USER_VARIABLES") => Err(Error::unsupported("FLUSH USER_VARIABLES")),
            None => Err(g.unexpected()),
        })?;
        Ok(Statement::Flush { read_lock: false })
    }

    /// With names, WITH READ LOCK and FOR EXPORT take the locks that `LOCK TABLES … READ` does.
    fn flush_tables(&mut self) -> Result<Statement> {
        let tables = if self.at_name() { self.list(Self::table_name)? } else { Vec::new() };
        let read_lock = self.eat("WITH READ LOCK") || !tables.is_empty() && self.eat("FOR EXPORT");
        if tables.is_empty() || !read_lock {
            return Ok(Statement::Flush { read_lock });
        }
        Ok(Statement::LockTables(
            tables.into_iter().map(|table| TableLock { table, alias: None, write: false }).collect(),
        ))
    }

    pub fn checksum(&mut self) -> Result<Statement> {
        self.expect_any(&["TABLE", "TABLES"])?;
        let tables = self.list(Self::table_name)?;
        Ok(Statement::Checksum { tables, quick: self.eat_any(&["QUICK", "EXTENDED"]) == Some("QUICK") })
    }

    /// What follows SET, if it is MariaDB's `STATEMENT name = value, … FOR statement`.
    pub fn set_statement(&mut self) -> Result<Option<Statement>> {
        let is_next = self.at("STATEMENT") && !matches!(self.token_at(1), Token::Eq | Token::Assignment);
        if !is_next || !self.allows(Form::SetStatement) {
            return Ok(None);
        }
        let mut items = Vec::new();
        // Nested ones are read as one list, so that their depth takes no stack.
        while self.eat_any(&["STATEMENT", "SET STATEMENT"]).is_some() {
            items.extend(self.list(|g| g.system_assignment(None))?);
            self.expect("FOR")?;
            if !self.at("SET STATEMENT") {
                break;
            }
        }
        Ok(Some(Statement::SetFor { items, statement: Box::new(self.statement()?) }))
    }

    /// What stands between EXPLAIN and its statement.
    pub fn explain_options(&mut self) -> Result<ExplainOptions> {
        let columns =
            match self.allows(Form::AnalyzeStatement).then(|| self.eat_any(&["EXTENDED", "PARTITIONS"])) {
                Some(Some("EXTENDED")) => ExplainColumns::Extended,
                Some(Some(_)) => ExplainColumns::Partitions,
                _ => ExplainColumns::Usual,
            };
        if !self.at("FORMAT") || *self.token_at(1) != Token::Eq {
            return Ok(ExplainOptions { format: None, columns });
        }
        self.advance();
        self.advance();
        let name = self.name_or_text()?;
        let statements = if self.allows(Form::AnalyzeStatement) { "EXPLAIN/ANALYZE" } else { "EXPLAIN" };
        let format = ExplainFormat::from_name(&name).ok_or_else(|| {
            Error::new(Code::UNKNOWN_EXPLAIN_FORMAT, format!("Unknown {statements} format name: '{name}'"))
                .explain("The formats are TRADITIONAL, JSON and TREE.")
        })?;
        Ok(ExplainOptions { format: Some(format), columns })
    }

    /// The subjects about the server that have no rows to filter with LIKE or WHERE.
    pub fn server_subject(&mut self) -> Result<Option<ServerSubject>> {
        if self.allows(Form::Packages) && self.eat_any(&["PACKAGE STATUS", "PACKAGE BODY STATUS"]).is_some() {
            if self.after("LIKE", Self::text)?.is_none() {
                self.after("WHERE", Self::expr)?;
            }
            return Ok(Some(ServerSubject::Packages));
        }
        #[rustfmt::skip]
        const OPENINGS: &[&str] = &[
            "PLUGINS", "PRIVILEGES", "PROFILES", "PROFILE", "ENGINE", "BINARY LOG STATUS", "BINLOG STATUS", "MASTER STATUS",
            "BINARY LOGS", "MASTER LOGS", "BINLOG EVENTS", "RELAYLOG EVENTS", "REPLICAS", "REPLICA HOSTS", "SLAVE HOSTS",
            "REPLICA STATUS", "SLAVE STATUS", "ALL REPLICAS STATUS", "ALL SLAVES STATUS",
        ];
        let Some(opening) = (!self.is_postgres()).then(|| self.eat_any(OPENINGS)).flatten() else {
            return Ok(None);
        };
        Ok(Some(match opening {
            "PLUGINS" => ServerSubject::Plugins,
            "PRIVILEGES" => ServerSubject::Privileges,
            "PROFILES" => ServerSubject::Profiles,
            "PROFILE" => self.after("FOR QUERY", Self::number).map(|_| ServerSubject::Profile)?,
            "ENGINE" => ServerSubject::Engine {
                name: self.name_or_text()?,
                has_status: self.expect_any(&["STATUS", "MUTEX", "LOGS"])? == "STATUS",
            },
            "BINARY LOG STATUS" | "BINLOG STATUS" | "MASTER STATUS" => ServerSubject::BinaryLogStatus,
            "BINARY LOGS" | "MASTER LOGS" => ServerSubject::BinaryLogs,
            "BINLOG EVENTS" | "RELAYLOG EVENTS" => {
                self.after("IN", Self::text)?;
                self.after("FROM", Self::number)?;
                self.after("LIMIT", Self::show_limit)?;
                ServerSubject::LogEvents
            }
            "REPLICAS" | "REPLICA HOSTS" | "SLAVE HOSTS" => ServerSubject::Replicas,
            _ => ServerSubject::ReplicaStatus,
        }))
    }
}
