//! The formats that write a row at a time: tab-separated, vertical, CSV and JSON.

use std::collections::HashSet;

use tenetdb::{Column, Row, ValueKind};
use unicode_width::UnicodeWidthStr;

pub fn is_number(kind: ValueKind) -> bool {
    matches!(kind, ValueKind::Integer | ValueKind::Decimal | ValueKind::Float)
}

pub fn write_hex(bytes: &[u8], out: &mut Vec<u8>) {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    out.extend_from_slice(b"0x");
    out.extend(
        bytes.iter().flat_map(|byte| [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]]),
    );
}

/// One line of `count` fields.
#[inline]
fn write_line(count: usize, separator: u8, out: &mut Vec<u8>, mut field: impl FnMut(usize, &mut Vec<u8>)) {
    for at in 0..count {
        if at > 0 {
            out.push(separator);
        }
        field(at, out);
    }
    out.push(b'\n');
}

pub fn tabbed_header(columns: &[Column], raw: bool, out: &mut Vec<u8>) {
    write_line(columns.len(), b'\t', out, |at, out| {
        let start = out.len();
        out.extend_from_slice(columns[at].name().as_bytes());
        if !raw {
            escape_tabbed(out, start);
        }
    });
}

#[inline]
pub fn tabbed_row(row: &Row<'_>, raw: bool, out: &mut Vec<u8>) {
    let columns = row.columns();
    write_line(columns.len(), b'\t', out, |at, out| {
        let start = out.len();
        write_or_null(row, at, out);
        if !raw && !is_number(columns[at].kind()) {
            escape_tabbed(out, start);
        }
    });
}

#[inline]
fn write_or_null(row: &Row<'_>, at: usize, out: &mut Vec<u8>) {
    if row.is_null(at) { out.extend_from_slice(b"NULL") } else { row.write_text(at, out) }
}

/// Escapes the field that begins at `start`.
fn escape_tabbed(out: &mut Vec<u8>, start: usize) {
    let has_special = match &out[start..] {
        short if short.len() < 16 => short.iter().any(|byte| matches!(byte, b'\t' | b'\n' | b'\\' | 0)),
        long => memchr::memchr3(b'\t', b'\n', b'\\', long).or_else(|| memchr::memchr(0, long)).is_some(),
    };
    if !has_special {
        return;
    }
    for byte in out.split_off(start) {
        match byte {
            b'\t' => out.extend_from_slice(br"\t"),
            b'\n' => out.extend_from_slice(br"\n"),
            b'\\' => out.extend_from_slice(br"\\"),
            0 => out.extend_from_slice(br"\0"),
            _ => out.push(byte),
        }
    }
}

/// The column names, aligned on their colons.
pub fn vertical_labels(columns: &[Column]) -> Vec<String> {
    let width = columns.iter().map(|column| column.name().width()).max().unwrap_or(0);
    columns
        .iter()
        .map(|column| format!("{}{}: ", " ".repeat(width - column.name().width()), column.name()))
        .collect()
}

/// `labels` is empty if names are left out.
pub fn vertical_row(row: &Row<'_>, number: u64, labels: &[String], out: &mut Vec<u8>) {
    const STARS: &str = "***************************";
    out.extend_from_slice(format!("{STARS} {number}. row {STARS}\n").as_bytes());
    write_line(row.columns().len(), b'\n', out, |at, out| {
        out.extend_from_slice(labels.get(at).map_or(&[], |label| label.as_bytes()));
        let start = out.len();
        write_or_null(row, at, out);
        // The terminal would interpret an escape character.
        out[start..].iter_mut().filter(|byte| matches!(**byte, 0 | 0x1b)).for_each(|byte| *byte = b' ');
    });
}

#[derive(Clone, Copy, PartialEq)]
pub enum CsvStyle {
    Exact,
    /// Lines end in CRLF, and text that a spreadsheet would run as a formula gets a `'` before it.
    Excel,
}

pub fn csv_header(columns: &[Column], style: CsvStyle, out: &mut Vec<u8>) {
    write_line(columns.len(), b',', out, |at, out| csv_text(columns[at].name().as_bytes(), style, out));
    end_csv_line(style, out);
}

/// NULL is an empty field; the empty string is `""`.
pub fn csv_row(row: &Row<'_>, style: CsvStyle, scratch: &mut Vec<u8>, out: &mut Vec<u8>) {
    write_line(row.columns().len(), b',', out, |at, out| match field_text(row, at, scratch) {
        None => {}
        Some((bytes, ValueKind::Binary)) => write_hex(bytes, out),
        Some((digits, kind)) if is_number(kind) => out.extend_from_slice(digits),
        Some((text, _)) => csv_text(text, style, out),
    });
    end_csv_line(style, out);
}

fn end_csv_line(style: CsvStyle, out: &mut Vec<u8>) {
    if style == CsvStyle::Excel {
        out.insert(out.len() - 1, b'\r');
    }
}

fn csv_text(text: &[u8], style: CsvStyle, out: &mut Vec<u8>) {
    if style == CsvStyle::Exact {
        return csv_field(text, false, out);
    }
    // Some spreadsheets skip leading blanks, and take the full-width signs too.
    let signs = ["=", "+", "-", "@", "＝", "＋", "－", "＠"];
    let is_formula = matches!(text, [b'\t' | b'\r' | b'\n', ..])
        || signs.iter().any(|sign| text.trim_ascii_start().starts_with(sign.as_bytes()));
    // Where the list separator is `;` or a tab, what follows one would otherwise start a cell.
    let has_separator = text.iter().any(|byte| matches!(byte, b';' | b'\t'));
    csv_field(&[if is_formula { &b"'"[..] } else { b"" }, text].concat(), has_separator, out);
}

fn csv_field(text: &[u8], needs_quotes: bool, out: &mut Vec<u8>) {
    if !needs_quotes
        && !text.is_empty()
        && !text.iter().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'))
    {
        return out.extend_from_slice(text);
    }
    out.push(b'"');
    for &byte in text {
        if byte == b'"' {
            out.push(b'"');
        }
        out.push(byte);
    }
    out.push(b'"');
}

fn field_text<'a>(row: &Row<'_>, at: usize, scratch: &'a mut Vec<u8>) -> Option<(&'a [u8], ValueKind)> {
    scratch.clear();
    row.write_text(at, scratch);
    (!row.is_null(at)).then(|| (scratch.as_slice(), row.columns()[at].kind()))
}

/// `"name":` for each column. A repeated name gets a suffix, since a JSON reader would keep only one.
pub fn json_labels(columns: &[Column]) -> Vec<String> {
    let mut taken = HashSet::new();
    let label = |column: &Column| {
        let mut key = column.name().to_owned();
        for suffix in 2.. {
            if taken.insert(key.clone()) {
                break;
            }
            key = format!("{}_{suffix}", column.name());
        }
        format!("{}:", serde_json::Value::from(key))
    };
    columns.iter().map(label).collect()
}

/// An object; or an array, if there are no `labels`.
pub fn json_row(row: &Row<'_>, labels: &[String], scratch: &mut Vec<u8>, out: &mut Vec<u8>) {
    let [open, close] = if labels.is_empty() { *b"[]" } else { *b"{}" };
    out.push(open);
    for at in 0..row.columns().len() {
        if at > 0 {
            out.push(b',');
        }
        out.extend_from_slice(labels.get(at).map_or(&[], |label| label.as_bytes()));
        json_value(field_text(row, at, scratch), out);
    }
    out.push(close);
}

fn json_value(field: Option<(&[u8], ValueKind)>, out: &mut Vec<u8>) {
    match field {
        None => out.extend_from_slice(b"null"),
        Some((text, ValueKind::Bool | ValueKind::Json)) => out.extend_from_slice(text),
        // `NaN` and `Infinity` have no number in JSON.
        Some((digits, kind)) if is_number(kind) && digits.last().is_some_and(u8::is_ascii_digit) => {
            // ZEROFILL pads with zeros, which JSON forbids.
            let padding =
                digits.windows(2).take_while(|pair| pair[0] == b'0' && pair[1].is_ascii_digit()).count();
            out.extend_from_slice(&digits[padding..]);
        }
        Some((bytes, ValueKind::Binary)) => {
            out.push(b'"');
            write_hex(bytes, out);
            out.push(b'"');
        }
        Some((text, _)) => {
            serde_json::to_writer(out, &String::from_utf8_lossy(text)).expect("a vector takes any bytes");
        }
    }
}
