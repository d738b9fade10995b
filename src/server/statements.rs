//! Prepared statements and their cursors: the COM_STMT commands.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;

use super::connection::Connection;
use super::fields::{Fields, PutFields};
use super::flags::{ServerStatus, header};
use super::packets::Hangup;
use super::parameters::{self, Parameter, Strings};
use super::reply::{self, Format};
use super::rows::{Encoding, ResultWriter, put_binary_row};
use super::{columns, errors};
use crate::error::{Error, Result};
use crate::session::{Column, Prepared, Row, RowSink, Summary, Value};

const CURSOR_TYPE_READ_ONLY: u8 = 1;
/// MariaDB's drivers name the statement that was prepared last so, to execute it without waiting for its id.
const LAST_PREPARED: u32 = u32::MAX;

struct Statement {
    prepared: Prepared,
    /// For the log.
    sql: Box<[u8]>,
    /// The one that was current when it was prepared.
    database: Option<String>,
    /// The name of the client's file, if it is a LOAD … LOCAL.
    local_file: Option<String>,
    parameters: Vec<Parameter>,
    /// As the client has last been told them.
    columns: Vec<Column>,
    /// What was wrong with its long data. That command has no answer, so the next execution fails with it.
    pending_error: Option<Error>,
    /// The rows that have yet to be fetched, each as its packet's payload.
    cursor: Option<VecDeque<Vec<u8>>>,
}

impl Statement {
    fn reset(&mut self) {
        (self.pending_error, self.cursor) = (None, None);
        self.parameters.iter_mut().for_each(|parameter| parameter.long_data = None);
    }
}

/// A connection's prepared statements.
pub(super) struct Statements {
    by_id: HashMap<u32, Box<Statement>>,
    last_id: u32,
    /// The count for the whole server, which `max_prepared_stmt_count` limits.
    server_count: Arc<AtomicU64>,
}

impl Statements {
    pub fn new(server_count: Arc<AtomicU64>) -> Self {
        Self { by_id: HashMap::default(), last_id: 0, server_count }
    }

    /// Reads a statement's id from a packet.
    #[inline]
    fn id_in(&self, fields: &mut Fields) -> Result<u32> {
        fields.integer(4).map(|id| if id as u32 == LAST_PREPARED { self.last_id } else { id as u32 })
    }

    #[inline]
    fn find(&mut self, fields: &mut Fields, command: &str) -> Result<(u32, &mut Statement)> {
        let id = self.id_in(fields)?;
        let statement = self.by_id.get_mut(&id).ok_or_else(|| errors::unknown_statement(id, command))?;
        Ok((id, statement))
    }

    /// Also a statement that then fails to prepare takes an id, so that [`LAST_PREPARED`] means no other.
    fn take_id(&mut self) -> u32 {
        loop {
            self.last_id = self.last_id % (LAST_PREPARED - 1) + 1;
            if !self.by_id.contains_key(&self.last_id) {
                return self.last_id;
            }
        }
    }

    fn add(&mut self, id: u32, statement: Statement, most: u64) -> Result<()> {
        let one_more = |count| (count < most).then_some(count + 1);
        let counted = self.server_count.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more);
        counted.map_err(|_| errors::too_many_prepared(most))?;
        self.by_id.insert(id, Box::new(statement));
        Ok(())
    }

    pub fn close(&mut self, arguments: &[u8]) {
        if self.id_in(&mut Fields(arguments)).is_ok_and(|id| self.by_id.remove(&id).is_some()) {
            self.server_count.fetch_sub(1, Ordering::Relaxed);
        }
    }

    pub fn clear(&mut self) {
        self.server_count.fetch_sub(self.by_id.len() as u64, Ordering::Relaxed);
        self.by_id.clear();
    }

    pub fn append_long_data(&mut self, arguments: &[u8], most_bytes: usize) {
        const COMMAND: &str = "mysqld_stmt_send_long_data";
        let mut fields = Fields(arguments);
        let Ok((_, statement)) = self.find(&mut fields, COMMAND) else { return };
        let parameter = fields.integer(2).ok().and_then(|at| statement.parameters.get_mut(at as usize));
        match parameter.map(|parameter| parameter.long_data.get_or_insert_default()) {
            Some(data) if data.len() + fields.0.len() <= most_bytes => data.extend_from_slice(fields.0),
            Some(_) => statement.pending_error = Some(errors::long_data_too_large()),
            None => statement.pending_error = Some(errors::wrong_arguments(COMMAND)),
        }
    }
}

impl Drop for Statements {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Collects the rows of a cursor.
struct CursorRows {
    format: Format,
    columns: Vec<Column>,
    rows: VecDeque<Vec<u8>>,
}

impl RowSink for CursorRows {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        self.columns = columns.to_vec();
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let mut payload = Vec::new();
        put_binary_row(&mut payload, row, self.format);
        self.rows.push_back(payload);
        Ok(())
    }
}

impl Connection {
    pub(super) fn prepare(&mut self, sql: &[u8]) -> Result<(), Hangup> {
        let id = self.statements.take_id();
        let (parameters, described) = match self.add_statement(id, sql) {
            Ok(added) => added,
            Err(error) => {
                self.record(sql, Vec::new, Some(&error));
                return self.send_error(&error);
            }
        };
        let (format, status) = (self.format(), reply::status_of(&self.session));
        self.packets.write(|out| {
            out.push(header::OK);
            out.put_integer(id.into(), 4);
            out.put_integer(described.len() as u64, 2);
            out.put_integer(parameters.len() as u64, 2);
            // A filler, and no warnings.
            out.extend_from_slice(&[0; 3]);
        })?;
        for list in [parameters, described].iter().filter(|list| !list.is_empty()) {
            columns::send_definitions(&mut self.packets, list, format)?;
            reply::end_of_columns(&mut self.packets, format, status)?;
        }
        Ok(())
    }

    /// Returns its parameters and its columns.
    fn add_statement(&mut self, id: u32, sql: &[u8]) -> Result<(Vec<Column>, Vec<Column>)> {
        if sql.trim_ascii().is_empty() {
            return Err(errors::empty_query());
        }
        let described = self.session.prepare_and_describe(sql)?;
        let count = described.parameters.len();
        if count > u16::MAX.into() {
            return Err(errors::too_many_placeholders());
        }
        let statement = Statement {
            prepared: described.statement,
            sql: if self.server().options.log.is_some() { sql.into() } else { Box::default() },
            database: self.session.current_database().map(str::to_owned),
            parameters: vec![Parameter::default(); count],
            columns: described.columns.clone(),
            local_file: described.local_file,
            pending_error: None,
            cursor: None,
        };
        self.statements.add(id, statement, self.session.most_prepared())?;
        Ok((described.parameters, described.columns))
    }

    pub(super) fn execute(&mut self, arguments: &[u8]) -> Result<(), Hangup> {
        let found = self.statements.find(&mut Fields(arguments), "mysqld_stmt_execute");
        let execute = |connection: &mut Self| connection.try_execute(Fields(arguments));
        let executed = match found.ok().and_then(|(_, statement)| statement.local_file.clone()) {
            None => execute(self),
            Some(name) => self.with_upload(&name, execute)?.and_then(|executed| executed),
        };
        executed.unwrap_or_else(|error| self.send_error(&error))
    }

    /// The outer error is one in the packet, for which the statement has not run.
    #[inline]
    fn try_execute(&mut self, mut fields: Fields) -> Result<Result<(), Hangup>> {
        let (format, status) = (self.format(), reply::status_of(&self.session));
        let strings = Strings {
            charset: self.session.client_charset(),
            collation: self.session.connection_collation(),
        };
        let (_, statement) = self.statements.find(&mut fields, "mysqld_stmt_execute")?;
        let (flags, _iterations) = (fields.byte()?, fields.integer(4)?);
        statement.cursor = None;
        let read = match statement.pending_error.take() {
            None => parameters::read(fields, &mut statement.parameters, strings),
            Some(error) => Err(error),
        };
        let (values, types) = read.inspect_err(|_| statement.reset())?;
        let (sql, database) = (statement.sql.clone(), statement.database.as_deref());
        let opens_cursor = flags & CURSOR_TYPE_READ_ONLY != 0 && statement.prepared.is_query();
        let mut writer =
            ResultWriter::new(&mut self.packets, format, status, Encoding::Binary(&mut statement.columns));

        let mut cursor = CursorRows { format, columns: Vec::new(), rows: VecDeque::new() };
        let sink: &mut dyn RowSink = if opens_cursor { &mut cursor } else { &mut writer };
        let result = self.session.run_typed(&statement.prepared, database, (&values, &types), sink);
        let sent = match &result {
            Ok(summary) if opens_cursor => {
                statement.cursor = Some(cursor.rows);
                let status = reply::status_of(&self.session) | ServerStatus::CURSOR_EXISTS;
                let sent = writer.send_columns(&cursor.columns);
                sent.and_then(|()| reply::eof(&mut self.packets, format, summary.warning_count(), status))
                    .map_err(Hangup::from)
            }
            _ => {
                let progress = writer.progress;
                self.finish(&result, progress, ServerStatus::empty())
            }
        };
        let logged = || values.iter().zip(&types).map(|(value, ty)| Value::from_datum(value, ty)).collect();
        self.record(&sql, logged, result.as_ref().err());
        Ok(sent)
    }

    pub(super) fn fetch(&mut self, arguments: &[u8]) -> Result<(), Hangup> {
        let (format, mut fields) = (self.format(), Fields(arguments));
        let found = self.statements.find(&mut fields, "mysqld_stmt_fetch").and_then(|(id, statement)| {
            let count = fields.integer(4)? as usize;
            Ok((statement.cursor.take().ok_or_else(|| errors::no_open_cursor(id))?, count, statement))
        });
        let (mut rows, count, statement) = match found {
            Ok(found) => found,
            Err(error) => return self.send_error(&error),
        };
        // As on a server, the end is noticed only by asking for more rows than are left.
        let is_over = count > rows.len();
        for row in rows.drain(..count.min(rows.len())) {
            self.packets.write(|out| out.extend_from_slice(&row))?;
        }
        statement.cursor = Some(rows).filter(|_| !is_over);
        let state = if is_over { ServerStatus::LAST_ROW_SENT } else { ServerStatus::CURSOR_EXISTS };
        Ok(reply::eof(&mut self.packets, format, 0, reply::status_of(&self.session) | state)?)
    }

    pub(super) fn reset_statement(&mut self, arguments: &[u8]) -> Result<(), Hangup> {
        match self.statements.find(&mut Fields(arguments), "mysqld_stmt_reset") {
            Ok((_, statement)) => statement.reset(),
            Err(error) => return self.send_error(&error),
        }
        self.send_ok(&Summary::default())
    }
}
