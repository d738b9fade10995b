//! SHOW and DESCRIBE.

use sqlparser::tokenizer::Token;

use super::Grammar;
use super::statement::selection;
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::syntax::ast::*;

/// The first word of each SHOW that a server has and we lack.
const REFUSED: &[&str] = &[
    "ALL",
    "ANALYZE",
    "AUTHORS",
    "CLIENT_STATISTICS",
    "CLUSTER",
    "CONTRIBUTORS",
    "EXPLAIN",
    "EXTENDED",
    "GRANTS",
    "INDEX_STATISTICS",
    "TABLE_STATISTICS",
    "USER_STATISTICS",
    "JOBS",
    "PARTITIONS",
    "PRIVILEGES",
    "QUERIES",
    "RANGES",
    "ROLES",
    "SCHEMAS",
    "SEQUENCES",
    "SESSIONS",
    "STATISTICS",
    "USERS",
    "ZONE",
];

impl Grammar<'_, '_> {
    pub fn show(&mut self) -> Result<Statement> {
        if self.eat("COUNT") {
            return self.show_count();
        }
        let (subject, filter) = match self.unfiltered_subject()? {
            None if self.source.rules.has(Quirk::LISTS_PACKAGES) && self.eat("PACKAGE") => {
                self.no_packages()?
            }
            Some(subject) => (subject, None),
            None => (self.list_subject()?, self.show_filter()?),
        };
        Ok(Statement::Show(Box::new(Show { subject, filter })))
    }

    /// What follows DESCRIBE: a table, and perhaps a column or a pattern.
    pub fn describe(&mut self) -> Result<Statement> {
        let subject = ShowSubject::Columns { table: self.table_name()?, full: false };
        let filter = if self.at_end() { None } else { Some(ShowFilter::Like(self.name_or_text()?)) };
        Ok(Statement::Show(Box::new(Show { subject, filter })))
    }

    fn show_count(&mut self) -> Result<Statement> {
        self.parenthesized(|g| g.expect_token(Token::Mul))?;
        let name = if self.expect_any(&["WARNINGS", "ERRORS"])? == "ERRORS" {
            "error_count"
        } else {
            "warning_count"
        };
        let expr = Expr::SystemVariable(SystemVariable {
            scope: Some(VariableScope::Session),
            name: name.to_owned(),
        });
        Ok(Statement::Query(selection(vec![SelectItem::Expr {
            expr,
            alias: None,
            text: format!("@@session.{name}"),
        }])))
    }

    fn unfiltered_subject(&mut self) -> Result<Option<ShowSubject>> {
        if !self.is_postgres()
            && let Some(words) = self.eat_any(&["PROCESSLIST", "FULL PROCESSLIST"])
        {
            return Ok(Some(ShowSubject::Server(ServerSubject::Processes { full: words != "PROCESSLIST" })));
        }
        Ok(Some(
            match self.eat_any(&["CREATE", "WARNINGS", "ERRORS", "VIOLATIONS", "ENGINES", "STORAGE ENGINES"])
            {
                Some("CREATE") => self.show_create()?,
                Some(word @ ("WARNINGS" | "ERRORS")) => {
                    let (offset, limit) = self.after("LIMIT", Self::show_limit)?.unwrap_or_default();
                    ShowSubject::Warnings { errors_only: word == "ERRORS", offset, limit }
                }
                Some("VIOLATIONS") => {
                    ShowSubject::Violations(if self.at_end() { None } else { Some(self.shown_table()?) })
                }
                Some(_) => ShowSubject::Engines,
                None => return Ok(self.server_subject()?.map(ShowSubject::Server)),
            },
        ))
    }

    pub fn show_limit(&mut self) -> Result<(u64, Option<u64>)> {
        let first = self.number()?;
        if self.eat_token(Token::Comma) {
            return Ok((first, Some(self.number()?)));
        }
        Ok((self.after("OFFSET", Self::number)?.unwrap_or(0), Some(first)))
    }

    fn show_create(&mut self) -> Result<ShowSubject> {
        if let Some(kind) = ProgramKind::from_keyword(self.word()).filter(|_| !self.is_postgres()) {
            self.advance();
            return Ok(ShowSubject::CreateProgram(kind, self.table_name()?));
        }
        Ok(match self.eat_any(&["TABLE", "VIEW", "DATABASE", "SCHEMA"]) {
            Some("TABLE") => ShowSubject::CreateTable(self.table_name()?),
            Some("VIEW") => ShowSubject::CreateView(self.table_name()?),
            Some(_) => {
                ShowSubject::CreateDatabase { if_not_exists: self.if_not_exists()?, name: self.name()? }
            }
            None if self.is_postgres() && !self.at("SEQUENCE") => {
                ShowSubject::CreateTable(self.table_name()?)
            }
            None => return Err(self.unknown_object("SHOW CREATE")),
        })
    }

    fn list_subject(&mut self) -> Result<ShowSubject> {
        let scope = self.variable_scope();
        if scope.is_some() && !self.is_postgres() && !matches!(self.word(), "VARIABLES" | "STATUS") {
            return Err(self.expected("VARIABLES"));
        }
        let full = self.eat("FULL");
        if self.eat_charset_keyword() {
            return Ok(ShowSubject::Charsets);
        }
        let subject: fn(&mut Self, bool) -> Result<ShowSubject> = match self.word() {
            "VARIABLES" => {
                return Ok(self.then(ShowSubject::Variables(scope.unwrap_or(VariableScope::Session))));
            }
            "STATUS" if !self.is_postgres() => {
                let status = ServerSubject::Status(scope.unwrap_or(VariableScope::Session));
                return Ok(self.then(ShowSubject::Server(status)));
            }
            "OPEN" => |g, _| {
                g.expect("TABLES")?;
                Ok(ShowSubject::Server(ServerSubject::OpenTables(g.shown_database()?)))
            },
            "SCHEMAS" if !self.is_postgres() => |_, _| Ok(ShowSubject::Databases),
            "DATABASES" => |_, _| Ok(ShowSubject::Databases),
            "COLLATION" => |_, _| Ok(ShowSubject::Collations),
            "TABLES" => |g, full| Ok(ShowSubject::Tables { database: g.shown_database()?, full }),
            "TABLE" => {
                |g, _| g.expect("STATUS").and(Ok(ShowSubject::TableStatus { database: g.shown_database()? }))
            }
            "COLUMNS" | "FIELDS" => |g, full| Ok(ShowSubject::Columns { table: g.shown_table()?, full }),
            "INDEX" | "INDEXES" | "KEYS" => |g, _| g.shown_table().map(ShowSubject::Index),
            "CONSTRAINTS" | "CONSTRAINT" => |g, _| g.shown_table().map(ShowSubject::Constraints),
            "TRIGGERS" => |g, _| g.shown_database().map(|database| programs(ProgramKind::Trigger, database)),
            "EVENTS" => |g, _| g.shown_database().map(|database| programs(ProgramKind::Event, database)),
            "PROCEDURE" => |g, _| g.expect("STATUS").map(|()| programs(ProgramKind::Procedure, None)),
            "FUNCTION" => |g, _| g.expect("STATUS").map(|()| programs(ProgramKind::Function, None)),
            word if REFUSED.contains(&word) => return Err(Error::unsupported(format_args!("SHOW {word}"))),
            _ if self.is_postgres() => return self.postgres_variable().map(ShowSubject::Variable),
            _ => return Err(self.unexpected()),
        };
        self.advance();
        subject(self, full)
    }

    /// There are never any packages, but mariadb-dump asks. No procedure has the empty name either.
    fn no_packages(&mut self) -> Result<(ShowSubject, Option<ShowFilter>)> {
        self.eat("BODY");
        self.expect("STATUS")?;
        self.show_filter()?;
        Ok((programs(ProgramKind::Procedure, None), Some(ShowFilter::Like(String::new()))))
    }

    fn shown_database(&mut self) -> Result<Option<String>> {
        self.eat_any(&["FROM", "IN"]).map(|_| self.name()).transpose()
    }

    /// `FROM t [FROM db]`
    fn shown_table(&mut self) -> Result<TableName> {
        self.expect_any(&["FROM", "IN"])?;
        let table = self.table_name()?;
        Ok(TableName { database: self.shown_database()?.or(table.database), name: table.name })
    }

    fn show_filter(&mut self) -> Result<Option<ShowFilter>> {
        if self.eat("LIKE") {
            return Ok(Some(ShowFilter::Like(self.text()?)));
        }
        Ok(self.after("WHERE", Self::expr)?.map(ShowFilter::Where))
    }
}

fn programs(kind: ProgramKind, database: Option<String>) -> ShowSubject {
    ShowSubject::StoredPrograms { kind, database }
}
