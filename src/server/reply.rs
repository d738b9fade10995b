//! The packets that end an answer: OK, EOF and ERR.

use std::borrow::Cow;
use std::io;

use super::fields::PutFields;
use super::flags::{Capabilities, ServerStatus, header};
use super::packets::Packets;
use crate::dialect::{Quirk, Rules, SqlMode};
use crate::error::{Code, Error};
use crate::session::{Session, Summary};
use crate::value::{Charset, Collation};

/// A server's buffer for a message has 512 bytes, with the NUL.
const MOST_MESSAGE_BYTES: usize = 511;

/// All that decides how an answer is encoded.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub rules: &'static Rules,
    /// Those that both sides have.
    pub capabilities: Capabilities,
    /// `character_set_results`; `None` if text stays in its own character set.
    pub charset: Option<Charset>,
    /// `collation_connection`
    pub collation: Collation,
}

impl Format {
    #[inline]
    pub fn has(self, capability: Capabilities) -> bool {
        self.capabilities.contains(capability)
    }

    /// A name or a message, as the client wants it.
    #[inline]
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        self.charset.map_or(text.as_bytes().into(), |charset| charset.encode(text))
    }
}

#[inline]
pub(super) fn status_of(session: &Session) -> ServerStatus {
    let (state, mut status) = (session.status(), ServerStatus::empty());
    status.set(ServerStatus::AUTOCOMMIT, state.autocommit);
    status.set(ServerStatus::IN_TRANS, state.in_transaction);
    status.set(ServerStatus::IN_TRANS_READONLY, state.in_transaction && state.read_only);
    status.set(ServerStatus::NO_BACKSLASH_ESCAPES, state.sql_mode.contains(SqlMode::NO_BACKSLASH_ESCAPES));
    if state.sql_mode.contains(SqlMode::ANSI_QUOTES) && session.dialect().rules().has(Quirk::MARIADB_PROTOCOL)
    {
        status |= ServerStatus::MARIADB_ANSI_QUOTES;
    }
    status
}

pub(super) fn ok(packets: &mut Packets, summary: &Summary, status: ServerStatus) -> io::Result<()> {
    packets.write(|out| {
        out.push(header::OK);
        out.put_length_encoded(summary.affected_rows());
        out.put_length_encoded(summary.insert_id_for_client());
        out.put_integer(status.bits().into(), 2);
        out.put_integer(summary.warning_count().min(u16::MAX.into()), 2);
        if let Some(info) = summary.info() {
            out.put_length_encoded_bytes(info.as_bytes());
        }
    })
}

/// Ends a list of rows.
pub(super) fn eof(
    packets: &mut Packets,
    format: Format,
    warnings: u64,
    status: ServerStatus,
) -> io::Result<()> {
    let (warnings, status) = (warnings.min(u16::MAX.into()), status.bits().into());
    packets.write(|out| {
        out.push(header::EOF);
        if format.has(Capabilities::DEPRECATE_EOF) {
            // It has the fields of an OK packet.
            out.extend_from_slice(&[0, 0]);
            out.put_integer(status, 2);
            out.put_integer(warnings, 2);
        } else {
            out.put_integer(warnings, 2);
            out.put_integer(status, 2);
        }
    })
}

/// Ends a list of columns, for the clients that expect a packet there.
pub(super) fn end_of_columns(packets: &mut Packets, format: Format, status: ServerStatus) -> io::Result<()> {
    if format.has(Capabilities::DEPRECATE_EOF) { Ok(()) } else { eof(packets, format, 0, status) }
}

pub(super) fn error(packets: &mut Packets, format: Format, error: &Error) -> io::Result<()> {
    let message = error.message();
    let end = (0..=MOST_MESSAGE_BYTES.min(message.len())).rfind(|&end| message.is_char_boundary(end));
    packets.write(|out| {
        put_number(out, error);
        out.push(b'#');
        out.extend_from_slice(error.sqlstate().as_bytes());
        out.extend_from_slice(&format.encode(&message[..end.unwrap_or(0)]));
    })
}

/// An error in place of the greeting has no SQLSTATE, as the client has not yet said that it can read one.
pub(super) fn refuse_connection(packets: &mut Packets, error: &Error) -> io::Result<()> {
    packets.write(|out| {
        put_number(out, error);
        out.extend_from_slice(error.message().as_bytes());
    })?;
    packets.flush()
}

fn put_number(out: &mut Vec<u8>, error: &Error) {
    out.push(header::ERROR);
    out.put_integer(error.number().or(Code::UNKNOWN_ERROR.number()).unwrap_or_default().into(), 2);
}
