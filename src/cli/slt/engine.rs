//! A file's sessions as the `sqllogictest` runner sees them: as one.

use std::io;
use std::sync::{Arc, Mutex};

use sqllogictest::{DB, DBOutput, DefaultColumnType};
use tenetdb::{Column, Row, RowSink, Session, ValueKind};

use super::connections::Connections;
use super::spelling::Spelling;
use crate::cli::output::messages::error_line;

/// What a pattern after `statement error` is matched against.
#[derive(Debug, thiserror::Error)]
#[error("{}", error_line(.0, ""))]
pub struct Refusal(tenetdb::Error);

pub type Answer = Result<DBOutput<DefaultColumnType>, Refusal>;

/// What the engine needs to know of the next record. The runner passes on only its SQL.
pub struct Stage {
    pub connections: Connections,
    pub spelling: Spelling,
    connection: String,
    may_wait: bool,
    /// If the record's statement has waited and ended, its answer.
    pub late_answer: Option<Answer>,
    /// Why the record fails, whatever it expects.
    pub fault: Option<String>,
}

impl Stage {
    pub fn new(connections: Connections) -> Self {
        let (spelling, connection) = Default::default();
        Self { connections, spelling, connection, may_wait: false, late_answer: None, fault: None }
    }

    pub fn aim(&mut self, connection: &str, may_wait: bool) {
        connection.clone_into(&mut self.connection);
        self.may_wait = may_wait;
    }

    fn run(&mut self, sql: &str) -> Option<Answer> {
        match self.connections.start(&self.connection, sql, &self.spelling) {
            Ok(None) if !self.may_wait => {
                self.connections.cancel(&self.connection);
                self.fault = Some(format!("waits for a lock, but has no `waits` before it\n[SQL] {sql}"));
            }
            Ok(answer) => return answer,
            Err(refusal) => self.fault = Some(refusal),
        }
        None
    }
}

pub struct Engine(pub Arc<Mutex<Stage>>);

/// Gives the first error, or else the last result.
pub fn answer(session: &mut Session, sql: &str, spelling: &Spelling) -> Answer {
    let mut rest = sql.as_bytes();
    loop {
        let statement;
        (statement, rest) = session.first_statement(rest);
        let mut result = SpelledRows { spelling, types: Vec::new(), rows: Vec::new() };
        let summary = session.run(statement, &mut result).map_err(Refusal)?;
        if rest.is_empty() {
            return Ok(match result.types.is_empty() {
                false => DBOutput::Rows { types: result.types, rows: result.rows },
                true => DBOutput::StatementComplete(summary.affected_rows()),
            });
        }
    }
}

impl DB for Engine {
    type Error = Refusal;
    type ColumnType = DefaultColumnType;

    fn run(&mut self, sql: &str) -> Answer {
        let mut stage = self.0.lock().expect("only this thread locks it");
        // With no answer the statement is waiting or has a fault, and then what the runner says is not used.
        stage.late_answer.take().or_else(|| stage.run(sql)).unwrap_or(Ok(DBOutput::StatementComplete(0)))
    }

    fn error_sql_state(refusal: &Refusal) -> Option<String> {
        Some(refusal.0.sqlstate().to_owned())
    }
}

struct SpelledRows<'a> {
    spelling: &'a Spelling,
    types: Vec<DefaultColumnType>,
    rows: Vec<Vec<String>>,
}

impl RowSink for SpelledRows<'_> {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        let letter = |column: &Column| match column.kind() {
            ValueKind::Integer => DefaultColumnType::Integer,
            ValueKind::Decimal | ValueKind::Float => DefaultColumnType::FloatingPoint,
            _ => DefaultColumnType::Text,
        };
        (self.types, self.rows) = (columns.iter().map(letter).collect(), Vec::new());
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let mut bytes = Vec::new();
        let spell = |at| {
            bytes.clear();
            row.write_text(at, &mut bytes);
            if row.is_null(at) { "NULL".to_owned() } else { self.spelling.spell(at, &bytes) }
        };
        self.rows.push((0..self.types.len()).map(spell).collect());
        Ok(())
    }
}
