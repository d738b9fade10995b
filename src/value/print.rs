//! Values as text: for clients, for messages, and as SQL.

use super::{DataType, Datum, Rounding, float_text};
use crate::dialect::Rules;

/// As a client sees it; NULL is `NULL`. A TIMESTAMP is printed as it is held, with no change of zone.
#[inline]
pub(crate) fn write_text(value: &Datum, ty: &DataType, out: &mut Vec<u8>) {
    match (value, ty) {
        (Datum::Text(text) | Datum::Json(text), _) => out.extend_from_slice(text.as_bytes()),
        (Datum::Int(value), DataType::Int { zerofill: false, .. }) => write_integer(*value, out),
        (Datum::UInt(value), DataType::Bit { bits }) => {
            out.extend_from_slice(&value.to_be_bytes()[8 - usize::from(bits.div_ceil(8))..]);
        }
        _ => {
            let start = out.len();
            write_unpadded(value, ty, out);
            let padding = padded_width(ty).saturating_sub(out.len() - start);
            if padding > 0 && !value.is_null() {
                out.splice(start..start, std::iter::repeat_n(b'0', padding));
            }
        }
    }
}

#[inline]
fn write_integer(value: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

fn padded_width(ty: &DataType) -> usize {
    match ty {
        DataType::Int { zerofill: true, width: Some(width), .. } => (*width).into(),
        _ if ty.is_zerofill() || *ty == DataType::Year => ty.max_length() as usize,
        _ => 0,
    }
}

fn write_unpadded(value: &Datum, ty: &DataType, out: &mut Vec<u8>) {
    let fsp = || match ty {
        DataType::DateTime { fsp } | DataType::Timestamp { fsp } | DataType::Time { fsp } => *fsp,
        _ => DataType::AUTO_FSP,
    };
    match (value, ty) {
        (Datum::Null, _) => out.extend_from_slice(b"NULL"),
        (Datum::Int(value), DataType::Bool) => {
            out.extend_from_slice(if *value == 0 { b"false" } else { b"true" })
        }
        (Datum::Int(value), _) => write_integer(*value, out),
        (Datum::UInt(value), _) => write_integer(*value, out),
        (Datum::Double(value), DataType::Float { digits: Some((_, scale)), .. })
        | (Datum::Double(value), DataType::Double { digits: Some((_, scale)), .. }) => {
            float_text::write_fixed(*value, *scale, out);
        }
        (Datum::Double(value), _) => float_text::write(*value, matches!(ty, DataType::Float { .. }), out),
        (Datum::Decimal(value), DataType::Decimal { scale, .. }) if *scale != value.scale() => {
            value.round((*scale).into(), Rounding::HalfUp).write_text(out);
        }
        (Datum::Decimal(value), _) => value.write_text(out),
        (Datum::Text(text) | Datum::Json(text), _) => out.extend_from_slice(text.as_bytes()),
        (Datum::Bytes(bytes), _) => out.extend_from_slice(bytes),
        (Datum::Date(value), _) => value.write_text(out),
        (Datum::DateTime(value), _) => value.write_text(fsp(), out),
        (Datum::Time(value), _) => value.write_text(fsp(), out),
    }
}

/// As `write_text`, for messages: in a binary string, bytes that aren't printable ASCII appear as `\xFF`.
pub(crate) fn display(value: &Datum, ty: &DataType) -> String {
    if let Some(text) = value.as_str() {
        return text.to_owned();
    }
    let mut bytes = Vec::new();
    write_text(value, ty, &mut bytes);
    printable(&bytes)
}

pub(super) fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        if matches!(byte, b' '..=b'~') {
            text.push(byte.into())
        } else {
            text.push_str(&format!("\\x{byte:02X}"))
        }
    }
    text
}

/// As SQL that reads back as the same value under the dialect's default sql_mode; always valid UTF-8.
pub(crate) fn write_literal(value: &Datum, ty: &DataType, rules: &Rules, out: &mut Vec<u8>) {
    match (value, ty) {
        (Datum::UInt(value), DataType::Bit { .. }) => {
            out.extend_from_slice(format!("b'{value:b}'").as_bytes())
        }
        (Datum::Text(text) | Datum::Json(text), _) => write_quoted(text, rules, out),
        (Datum::Bytes(bytes), _) => {
            out.extend_from_slice(if !rules.syntax.postgres_grammar { b"X'" } else { b"'\\x" });
            let digit = |value: u8| b"0123456789ABCDEF"[usize::from(value)];
            out.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
            out.push(b'\'');
        }
        (Datum::Double(value), DataType::Float { digits: None, .. }) if value.is_finite() => {
            // Six digits, as a client sees them, would not read back as the same FLOAT.
            let shortest: f64 = (*value as f32).to_string().parse().unwrap_or(*value);
            let reads_back = shortest as f32 == *value as f32 && shortest.abs() <= f32::MAX.into();
            float_text::write(if reads_back { shortest } else { *value }, false, out);
        }
        (Datum::Double(number), _) if !number.is_finite() => write_quoted(&display(value, ty), rules, out),
        (Datum::Date(_) | Datum::DateTime(_) | Datum::Time(_), _) => {
            out.push(b'\'');
            write_unpadded(value, ty, out);
            out.push(b'\'');
        }
        _ => write_unpadded(value, ty, out),
    }
}

pub(crate) fn literal(value: &Datum, ty: &DataType, rules: &Rules) -> String {
    let mut sql = Vec::new();
    write_literal(value, ty, rules, &mut sql);
    String::from_utf8_lossy(&sql).into_owned()
}

pub(super) fn write_quoted(text: &str, rules: &Rules, out: &mut Vec<u8>) {
    if rules.syntax.postgres_grammar {
        return write_escape_string(text, out);
    }
    out.push(b'\'');
    for byte in text.bytes() {
        match byte {
            b'\'' => out.extend_from_slice(b"''"),
            b'\\' => out.extend_from_slice(b"\\\\"),
            b'\0' => out.extend_from_slice(b"\\0"),
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\r' => out.extend_from_slice(b"\\r"),
            0x1A => out.extend_from_slice(b"\\Z"),
            _ => out.push(byte),
        }
    }
    out.push(b'\'');
}

/// As CockroachDB writes a string: with `e` before it if anything in it needs a backslash.
fn write_escape_string(text: &str, out: &mut Vec<u8>) {
    let needs_escape = |byte: u8| byte.is_ascii_control() || matches!(byte, b'\'' | b'\\');
    out.extend_from_slice(if text.bytes().any(needs_escape) { b"e'" } else { b"'" });
    for byte in text.bytes() {
        if needs_escape(byte) { out.extend(byte.escape_ascii()) } else { out.push(byte) }
    }
    out.push(b'\'');
}
