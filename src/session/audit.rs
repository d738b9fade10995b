//! Lists bad rows instead of stopping at the first: while scripts load, or as they are stored.

use std::io;

use super::Session;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::catalog::write::{record_orphans, stored_violations};
use crate::catalog::{Relation, TableDef};
use crate::error::{Error, Result, Violation, ViolationKind};
use crate::expr::{Origin, print};
use crate::syntax::{Quoting, ast, literals};

/// Runs statements with every violation noted instead of refused.
///
/// A bad row is kept as far as it can be, so that one fault isn't reported again as others: a value
/// that doesn't fit gets the nearest that does, and only a row whose primary key is taken is left out.
/// Values are judged as strict mode judges them. Foreign keys are judged on the final data.
#[derive(Debug)]
pub struct Audit {
    session: Session,
    sources: Vec<String>,
}

/// One row that breaks one rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The constraint and the row.
    pub violation: Violation,
    /// What the server would have said.
    pub message: String,
    /// Why, for people to read.
    pub explanation: Vec<String>,
    /// The script that wrote the row; empty if it was there before the audit.
    pub source: String,
    /// The row's line in that script; 0 if it was there before the audit.
    pub line: u64,
}

impl Audit {
    /// Audits all that runs in `session` from now on.
    pub fn new(mut session: Session) -> Self {
        session.env.audit = Some(Box::default());
        session.settings_version += 1;
        Self { session, sources: vec![String::new()] }
    }

    /// The session, for a [`Script`](crate::Script) to split by.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// Runs a statement that starts at `line` of the script called `source`. An error is one that is
    /// not about a row, such as a syntax error.
    pub fn run(&mut self, source: &str, line: u64, sql: &[u8]) -> Result<()> {
        if self.sources.last().is_none_or(|last| last != source) {
            self.sources.push(source.to_owned());
        }
        let origin = Origin { source: self.sources.len() as u32 - 1, line, record: None };
        let env = &self.session.env;
        let row_lines = literals::row_lines(sql, line, Quoting::new(env.rules(), env.values.sql_mode));
        if let Some(log) = &mut self.session.env.audit {
            log.begin_statement(origin, row_lines);
        }
        self.session.run(sql, &mut io::sink()).map(drop)
    }

    /// All findings, in the order of the scripts and their lines.
    pub fn finish(mut self) -> Vec<Finding> {
        let log = self.session.env.audit.take().unwrap_or_default();
        self.session.with_engine(|session| record_orphans(&session.engine.catalog, &session.env, &log));
        let findings = log.into_findings().into_iter();
        let describe = |(origin, error): (Origin, Error)| {
            Some(Finding {
                violation: error.violation()?.clone(),
                message: error.message().to_owned(),
                explanation: error.explanation().to_vec(),
                source: self.sources[origin.source as usize].clone(),
                line: origin.line,
            })
        };
        findings.filter_map(describe).collect()
    }
}

impl Session {
    /// SHOW VIOLATIONS: the stored rows that break a check or a foreign key, in one table or in the
    /// current database. Keys and NOT NULL can't be turned off, so no stored row breaks those.
    pub(super) fn show_violations(&mut self, table: Option<&ast::TableName>) -> Result<Listing> {
        let (schema, current) = (&self.engine.catalog.schema, self.env.database.as_deref());
        let tables: Vec<&TableDef> = match table {
            Some(name) => vec![schema.base_table(name.database.as_deref(), &name.name, current)?],
            None => {
                let relations =
                    schema.relations(schema.database(schema.qualify(None, current)?)?).into_iter();
                relations
                    .filter_map(|found| if let Relation::Table(table) = found { Some(table) } else { None })
                    .collect()
            }
        };
        let mut found: Vec<(Violation, String)> = Vec::new();
        for table in tables {
            for error in stored_violations(&self.engine.catalog, &mut self.env, table)? {
                found.extend(
                    error
                        .violation()
                        .map(|violation| (violation.clone(), self.row_condition(table, violation))),
                );
            }
        }
        let kind = |kind| if kind == ViolationKind::Check { "CHECK" } else { "FOREIGN KEY" };
        let pairs = |values: &[(String, String)]| {
            values.iter().map(|(column, value)| format!("{column} = {value}")).collect::<Vec<_>>().join(", ")
        };
        Ok(ListingBuilder::new(&found, self.env.rules())
            .add("Table", |(violation, _)| violation.table.as_str())
            .add("Constraint", |(violation, _)| violation.constraint.as_str())
            .add("Type", |(violation, _)| kind(violation.kind))
            .add("Enforced", |(violation, _)| if violation.enforced { "YES" } else { "NO" })
            .add("Values", |(violation, _)| pairs(&violation.values))
            .add("Row", |(_, condition)| condition.clone())
            .finish())
    }

    /// A WHERE condition that finds the row: by its primary key, or else by all its values.
    fn row_condition(&self, table: &TableDef, violation: &Violation) -> String {
        let is_key = |name: &str| {
            table.primary_key().is_none_or(|key| key.columns().any(|at| table.columns[at].name == name))
        };
        let test = |(column, value): &(String, String)| {
            let column = print::identifier(column, self.env.rules());
            if value == "NULL" { format!("{column} IS NULL") } else { format!("{column} = {value}") }
        };
        violation.row.iter().filter(|(column, _)| is_key(column)).map(test).collect::<Vec<_>>().join(" AND ")
    }
}
