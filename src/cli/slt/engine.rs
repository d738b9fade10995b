//! A session as the `sqllogictest` runner sees it.

use std::io;
use std::sync::{Arc, Mutex};

use sqllogictest::{DB, DBOutput, DefaultColumnType};
use tenetdb::{Column, Row, RowSink, Session, ValueKind};

use super::spelling::Spelling;
use crate::cli::output::messages::error_line;

/// What a pattern after `statement error` is matched against.
#[derive(Debug, thiserror::Error)]
#[error("{}", error_line(.0, ""))]
pub struct Refusal(tenetdb::Error);

pub struct Engine {
    pub session: Session,
    /// Set before each record, because the runner passes on only its SQL.
    pub spelling: Arc<Mutex<Spelling>>,
}

impl Engine {
    fn run_one(&mut self, sql: &[u8]) -> Result<DBOutput<DefaultColumnType>, Refusal> {
        let spelling = self.spelling.lock().expect("only this thread locks it");
        let mut result = SpelledRows { spelling: &spelling, types: Vec::new(), rows: Vec::new() };
        let summary = self.session.run(sql, &mut result).map_err(Refusal)?;
        Ok(match result.types.is_empty() {
            false => DBOutput::Rows { types: result.types, rows: result.rows },
            true => DBOutput::StatementComplete(summary.affected_rows()),
        })
    }
}

impl DB for Engine {
    type Error = Refusal;
    type ColumnType = DefaultColumnType;

    /// Gives the first error, or else the last result.
    fn run(&mut self, sql: &str) -> Result<DBOutput<DefaultColumnType>, Refusal> {
        let mut rest = sql.as_bytes();
        loop {
            let statement;
            (statement, rest) = self.session.first_statement(rest);
            let output = self.run_one(statement)?;
            if rest.is_empty() {
                return Ok(output);
            }
        }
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
