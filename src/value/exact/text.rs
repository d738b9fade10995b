//! How CockroachDB reads a string as a value of another type.

use super::temporal;
use crate::error::{Code, Error, Result};
use crate::value::json::{Invalid, Json, Layout};
use crate::value::{Class, Context, DataType, Datum, Decimal, errors, uuid};

pub(super) fn parse(text: &str, to: &DataType, cx: &Context) -> Result<Datum<'static>> {
    let trimmed = text.trim();
    let value = match to.class() {
        _ if *to == DataType::Bool => parse_bool(trimmed).map(Datum::from),
        Class::Int | Class::UInt => trimmed.parse().ok().map(Datum::Int),
        Class::Double => trimmed.parse().ok().map(Datum::Double),
        Class::Decimal => Decimal::parse(trimmed).map(Datum::Decimal),
        Class::Text => uuid::parse(text.trim_start_matches('{').trim_end_matches('}'))
            .map(|number| Datum::text(uuid::format(number))),
        Class::Bytes => parse_bytes(text).map(|bytes| Datum::Bytes(bytes.into())),
        Class::Json => return parse_json(text),
        Class::Date | Class::DateTime | Class::Time => return temporal::parse(trimmed, to, cx),
        Class::Null => None,
    };
    value.ok_or_else(|| unreadable(text, to))
}

pub(super) fn unreadable(text: &str, to: &DataType) -> Error {
    let text = errors::quoted(text);
    let reason = match to.family_name() {
        "bool" => ": invalid bool value".to_owned(),
        "int" if Decimal::parse(&text).is_some() && !text.contains(['.', 'e', 'E']) => {
            format!(": strconv.ParseInt: parsing {text:?}: value out of range")
        }
        "int" => format!(": strconv.ParseInt: parsing {text:?}: invalid syntax"),
        "float" => format!(": strconv.ParseFloat: parsing {text:?}: invalid syntax"),
        "uuid" => format!(": uuid: incorrect UUID length: {text}"),
        _ => String::new(),
    };
    Error::new(
        Code::PG_INVALID_TEXT_REPRESENTATION,
        format!("could not parse {text:?} as type {}{reason}", to.family_name()),
    )
}

/// Any start of `true`, `false`, `yes` or `no` will do.
fn parse_bool(text: &str) -> Option<bool> {
    let text = text.to_ascii_lowercase();
    let abbreviates = |words: [&str; 2]| !text.is_empty() && words.iter().any(|word| word.starts_with(&text));
    match text.as_str() {
        "1" | "on" => Some(true),
        "0" | "of" | "off" => Some(false),
        _ => Some(abbreviates(["true", "yes"])).filter(|&truth| truth || abbreviates(["false", "no"])),
    }
}

/// `\x` and hexadecimal digits, or text in which a backslash starts `\\` or three octal digits.
fn parse_bytes(text: &str) -> Option<Vec<u8>> {
    let number = |digits: &[u8], radix| {
        let value = digits
            .iter()
            .try_fold(0, |value, &digit| Some(value * radix + char::from(digit).to_digit(radix)?));
        u8::try_from(value?).ok()
    };
    if let Some(digits) = text.strip_prefix("\\x") {
        return digits
            .as_bytes()
            .chunks(2)
            .map(|pair| number(pair, 16).filter(|_| pair.len() == 2))
            .collect();
    }
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', ..] => (number(rest.get(1..4)?, 8)?, 4),
            _ => (rest[0], 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(bytes)
}

fn parse_json(text: &str) -> Result<Datum<'static>> {
    let mut document = Json::parse(text).map_err(|invalid| {
        let reason = match invalid {
            Invalid::Syntax { reason, .. } => reason,
            Invalid::TooDeep => "The document is nested too deeply.",
        };
        Error::new(Code::PG_INVALID_TEXT_REPRESENTATION, "could not parse JSON: unable to decode JSON")
            .explain(reason)
    })?;
    document.sort_members(false);
    Ok(Datum::Json(document.to_text(Layout::Spaced).into()))
}
