//! Statements that come as text: one or several in a packet, and LOAD DATA LOCAL with its upload.

use super::connection::Connection;
use super::fields::{Fields, PutFields};
use super::flags::{Capabilities, ServerStatus, header};
use super::packets::Hangup;
use super::rows::{Encoding, Progress, ResultWriter};
use super::{columns, errors, reply};
use crate::error::{Code, Error, Result};
use crate::session::Summary;

/// The largest file that a client may upload, unless the limit on memory is lower.
const MOST_UPLOAD_BYTES: usize = 1 << 30;

impl Connection {
    /// Runs the packet's statements, up to the first that fails.
    pub(super) fn query(&mut self, mut text: &[u8]) -> Result<(), Hangup> {
        if text.iter().all(|&byte| byte == b';' || byte.is_ascii_whitespace()) {
            return self.send_error(&errors::empty_query());
        }
        while !text.is_empty() {
            let sql;
            (sql, text) = match self.capabilities.contains(Capabilities::MULTI_STATEMENTS) {
                true => self.session.first_statement(text),
                false => (text, &[][..]),
            };
            let (mut result, mut progress) = self.run_text(sql);
            // The session can't open a file, and says so once it has found nothing else wrong.
            if result.as_ref().is_err_and(|error| error.is(Code::OPTION_PREVENTS_STATEMENT))
                && let Some(name) = self.session.local_file_of(sql)
            {
                let ran = self.with_upload(&name, |connection| connection.run_text(sql))?;
                (result, progress) = ran.unwrap_or_else(|error| (Err(error), progress));
            }
            self.record(sql, Vec::new, result.as_ref().err());
            let more =
                if text.is_empty() { ServerStatus::empty() } else { ServerStatus::MORE_RESULTS_EXISTS };
            self.finish(&result, progress, more)?;
            if result.is_err() {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn run_text(&mut self, sql: &[u8]) -> (Result<Summary>, Progress) {
        let (format, status) = (self.format(), reply::status_of(&self.session));
        let mut writer = ResultWriter::new(&mut self.packets, format, status, Encoding::Text);
        let result = self.session.run(sql, &mut writer);
        (result, writer.progress)
    }

    /// Sends what follows a statement's rows. The results of a CALL are followed by an OK of the CALL's own.
    #[inline]
    pub(super) fn finish(
        &mut self,
        result: &Result<Summary>,
        progress: Progress,
        more: ServerStatus,
    ) -> Result<(), Hangup> {
        let (format, status) = (self.format(), reply::status_of(&self.session));
        let Some(of_result) = progress.open_result else {
            return match result {
                Ok(summary) => Ok(reply::ok(&mut self.packets, summary, status | more)?),
                Err(error) => self.send_error(error),
            };
        };
        match result {
            Ok(summary) if summary.returned_rows().is_some() => {
                reply::eof(&mut self.packets, format, summary.warning_count(), status | more)?;
            }
            _ => {
                reply::eof(
                    &mut self.packets,
                    format,
                    0,
                    status | of_result | ServerStatus::MORE_RESULTS_EXISTS,
                )?;
                self.finish(result, Progress::default(), more)?;
            }
        }
        Ok(())
    }

    /// Asks the client for its file, and then runs `work`, in which a LOAD … LOCAL reads that.
    pub(super) fn with_upload<T>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<Result<T>, Hangup> {
        Ok(self.receive_file(name)?.map(|content| {
            self.session.set_uploaded_file(Some(content));
            let done = work(self);
            self.session.set_uploaded_file(None);
            done
        }))
    }

    /// The whole file is received first, so that a slow client keeps no other session waiting.
    fn receive_file(&mut self, name: &str) -> Result<Result<Vec<u8>, Error>, Hangup> {
        if !self.capabilities.contains(Capabilities::LOCAL_FILES)
            || self.session.number_variable("local_infile") == 0
        {
            return Ok(Err(errors::local_files_disabled(self.format().rules)));
        }
        let name = self.session.client_charset().encode(name);
        self.packets.write(|out| {
            out.push(header::LOCAL_INFILE);
            out.extend_from_slice(&name);
        })?;
        let limit = self
            .server()
            .options
            .session
            .max_memory
            .map_or(MOST_UPLOAD_BYTES, |most| most.min(MOST_UPLOAD_BYTES));
        let (mut content, mut is_too_large) = (Vec::new(), false);
        loop {
            let before = content.len();
            self.packets.read(&mut content, self.max_allowed_packet)?;
            if content.len() == before {
                return Ok(if is_too_large { Err(errors::upload_too_large(limit)) } else { Ok(content) });
            }
            is_too_large |= content.len() > limit;
            if is_too_large {
                content.clear();
            }
        }
    }

    /// COM_FIELD_LIST, with which the mysql client learns the names to complete.
    pub(super) fn field_list(&mut self, arguments: &[u8]) -> Result<(), Hangup> {
        let mut sql = b"SELECT * FROM `".to_vec();
        for &byte in Fields(arguments).until_nul() {
            sql.extend(std::iter::repeat_n(byte, if byte == b'`' { 2 } else { 1 }));
        }
        sql.push(b'`');
        let described = match self.session.prepare_and_describe(&sql) {
            Ok(described) => described.columns,
            Err(error) => return self.send_error(&error),
        };
        let format = self.format();
        for column in &described {
            self.packets.write(|out| {
                columns::put_definition(out, column, format);
                // In place of its default.
                out.put_length_encoded_bytes(b"");
            })?;
        }
        Ok(reply::eof(&mut self.packets, format, 0, reply::status_of(&self.session))?)
    }
}
