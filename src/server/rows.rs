//! Results: their columns, then their rows as text or in binary.
//!
//! The row `(7, NULL, 'ab')`, with an INT first, is
//!
//! ```text
//! text     01 "7"  FB  02 "ab"            each value with its length; FB is NULL
//! binary   00  08  07 00 00 00  02 "ab"   a bitmap of the NULLs that starts at bit 2, then the other values
//! ```

use std::io;

use super::columns;
use super::fields::PutFields;
use super::flags::{Capabilities, ServerStatus, field_type, header};
use super::packets::Packets;
use super::reply::{self, Format};
use crate::session::{Column, Row, RowSink};
use crate::value::{self, Charset, DataType, DateTime, Datum, Time};

const NULL: u8 = 0xFB;
const FIRST_NULL_BIT: usize = 2;

pub(super) enum Encoding<'a> {
    Text,
    /// For a prepared statement, with the columns that its client has last been told.
    Binary(&'a mut Vec<Column>),
}

/// How far a statement's answer has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// Set while a result lacks the packet that ends it, to the flags that this result adds to that packet.
    pub open_result: Option<ServerStatus>,
}

/// Sends a statement's results, but for the packet that ends the last.
pub(super) struct ResultWriter<'a> {
    packets: &'a mut Packets,
    format: Format,
    /// As it was before the statement.
    status: ServerStatus,
    encoding: Encoding<'a>,
    pub progress: Progress,
}

impl<'a> ResultWriter<'a> {
    #[inline]
    pub fn new(
        packets: &'a mut Packets,
        format: Format,
        status: ServerStatus,
        encoding: Encoding<'a>,
    ) -> Self {
        Self { packets, format, status, encoding, progress: Progress::default() }
    }

    /// Sends the number of columns and their definitions, and nothing after them.
    pub fn send_columns(&mut self, columns: &[Column]) -> io::Result<()> {
        let may_skip = self.format.has(Capabilities::MARIADB_CACHE_METADATA);
        let mut are_known = false;
        if may_skip && let Encoding::Binary(known) = &mut self.encoding {
            are_known = columns::are_alike(known, columns);
            if !are_known {
                columns.clone_into(known);
            }
        }
        self.packets.write(|out| {
            out.put_length_encoded(columns.len() as u64);
            if may_skip {
                out.push((!are_known).into());
            }
        })?;
        if are_known { Ok(()) } else { columns::send_definitions(self.packets, columns, self.format) }
    }
}

impl RowSink for ResultWriter<'_> {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        let mut of_result = ServerStatus::empty();
        of_result.set(ServerStatus::PS_OUT_PARAMS, columns.first().is_some_and(Column::is_out_parameter));
        if let Some(of_previous) = self.progress.open_result.replace(of_result) {
            reply::eof(
                self.packets,
                self.format,
                0,
                self.status | of_previous | ServerStatus::MORE_RESULTS_EXISTS,
            )?;
        }
        self.send_columns(columns)?;
        reply::end_of_columns(self.packets, self.format, self.status | of_result)
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        match self.encoding {
            Encoding::Text => self.packets.write(|out| put_text_row(out, row, self.format)),
            Encoding::Binary(_) => self.packets.write(|out| put_binary_row(out, row, self.format)),
        }
    }
}

#[inline]
fn put_text_row(out: &mut Vec<u8>, row: &Row, format: Format) {
    for (value, column) in row.fields() {
        if value.is_null() { out.push(NULL) } else { put_text(out, value, column.data_type(), format) }
    }
}

#[inline]
fn put_text(out: &mut Vec<u8>, value: &Datum, ty: &DataType, format: Format) {
    match value {
        Datum::Text(text) | Datum::Json(text) => {
            match format.charset.or_else(|| Some(ty.collation()?.charset())) {
                None | Some(Charset::Utf8mb4) => out.put_length_encoded_bytes(text.as_bytes()),
                Some(charset) if ty.collation().is_some_and(|own| own.charset() == charset) => {
                    out.put_length_encoded_bytes(&charset.encode(text));
                }
                Some(charset) => {
                    out.put_length_encoded_bytes(&charset.encode(&charset.restrict((**text).into())))
                }
            }
        }
        Datum::Bytes(bytes) => out.put_length_encoded_bytes(bytes),
        _ => {
            // Nearly every number has a one-byte length, so it is written in place.
            let start = out.len() + 1;
            out.push(0);
            value::write_text(value, ty, out);
            match out.len() - start {
                length @ ..=250 => out[start - 1] = length as u8,
                _ => {
                    let text = out.split_off(start);
                    out.pop();
                    out.put_length_encoded_bytes(&text);
                }
            }
        }
    }
}

#[inline]
pub(super) fn put_binary_row(out: &mut Vec<u8>, row: &Row, format: Format) {
    out.push(header::OK);
    let bitmap = out.len();
    out.resize(bitmap + (row.columns().len() + FIRST_NULL_BIT).div_ceil(8), 0);
    for (bit, (value, column)) in (FIRST_NULL_BIT..).zip(row.fields()) {
        if value.is_null() {
            out[bitmap + bit / 8] |= 1 << (bit % 8);
        } else {
            put_binary(out, value, column, format);
        }
    }
}

/// The form follows from the type that the column was announced with.
#[inline]
fn put_binary(out: &mut Vec<u8>, value: &Datum, column: &Column, format: Format) {
    let integer = || value.as_integer().unwrap_or_default() as u64;
    match (columns::type_code(column, format.rules), value) {
        (field_type::TINY, _) => out.put_integer(integer(), 1),
        (field_type::SHORT | field_type::YEAR, _) => out.put_integer(integer(), 2),
        (field_type::LONG | field_type::INT24, _) => out.put_integer(integer(), 4),
        (field_type::LONGLONG, _) => out.put_integer(integer(), 8),
        (field_type::FLOAT, Datum::Double(number)) => out.extend_from_slice(&(*number as f32).to_le_bytes()),
        (field_type::DOUBLE, Datum::Double(number)) => out.extend_from_slice(&number.to_le_bytes()),
        (_, Datum::Date(date)) => put_date_time(out, date.midnight()),
        (_, Datum::DateTime(moment)) => put_date_time(out, *moment),
        (_, Datum::Time(time)) => put_time(out, *time),
        _ => put_text(out, value, column.data_type(), format),
    }
}

/// A length, then the parts up to the last that is not zero.
fn put_date_time(out: &mut Vec<u8>, moment: DateTime) {
    let (date, time, start) = (moment.date(), moment.time(), out.len() + 1);
    let length = match () {
        () if time.microsecond() != 0 => 11,
        () if time != Time::ZERO => 7,
        () if moment != DateTime::ZERO => 4,
        () => 0,
    };
    out.push(length);
    out.put_integer(date.year().into(), 2);
    out.extend([date.month(), date.day(), time.hour(), time.minute(), time.second()].map(|part| part as u8));
    out.put_integer(time.microsecond().into(), 4);
    out.truncate(start + usize::from(length));
}

fn put_time(out: &mut Vec<u8>, time: Time) {
    let start = out.len() + 1;
    let length = match () {
        () if time.microsecond() != 0 => 12,
        () if time != Time::ZERO => 8,
        () => 0,
    };
    out.extend([length, time.is_negative().into()]);
    out.put_integer((time.hour() / 24).into(), 4);
    out.extend([time.hour() % 24, time.minute(), time.second()].map(|part| part as u8));
    out.put_integer(time.microsecond().into(), 4);
    out.truncate(start + usize::from(length));
}
