//! Strings, quoted or written in digits: where one ends and what it spells.

use std::borrow::Cow;

use memchr::{memchr, memchr2};

use crate::dialect::Rules;
use crate::dialect::syntax::Form;
use crate::value::SqlMode;

/// How quotes and comments are read, under a dialect and an `sql_mode`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quoting {
    /// No backticks or `#` comments; but `$$…$$`, `e'…'` and nested comments.
    pub postgres: bool,
    pub backslash_escapes: bool,
    /// Whether `"x"` is a string rather than a name.
    pub double_quoted_strings: bool,
    pub mariadb_comments: bool,
    /// The server's, for version comments.
    pub version: u32,
}

impl Quoting {
    #[inline]
    pub fn new(rules: &Rules, sql_mode: SqlMode) -> Self {
        let postgres = rules.syntax.postgres_grammar;
        Self {
            postgres,
            backslash_escapes: !postgres && !sql_mode.contains(SqlMode::NO_BACKSLASH_ESCAPES),
            double_quoted_strings: !postgres && !sql_mode.contains(SqlMode::ANSI_QUOTES),
            mariadb_comments: rules.syntax.allows(Form::MariaDbComments),
            version: rules.syntax.version,
        }
    }

    #[inline]
    pub fn is_string(self, quote: u8) -> bool {
        quote == b'\'' || quote == b'"' && self.double_quoted_strings
    }

    /// Whether a backslash escapes the next byte between these quotes.
    #[inline]
    pub fn escapes_in(self, quote: u8) -> bool {
        self.backslash_escapes && self.is_string(quote)
    }
}

/// Whether the byte can be part of an unquoted name.
#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 0_u8);
        while byte < 0x80 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Whether the text before a quote ends with the `e` or `b` that gives a PostgreSQL string escapes.
pub(in crate::syntax) fn has_escape_prefix(before: &[u8]) -> bool {
    matches!(before, [earlier @ .., b'e' | b'E' | b'b'] if !earlier.last().is_some_and(|&byte| is_name_byte(byte)))
}

/// The position after the quote that closes the one at `open`.
#[inline]
pub(crate) fn string_end(sql: &[u8], open: usize, escapes: bool) -> Option<usize> {
    let quote = sql[open];
    let escape = if escapes { b'\\' } else { quote };
    let mut at = open + 1;
    loop {
        at += memchr2(quote, escape, sql.get(at..)?)?;
        if sql[at] == quote && sql.get(at + 1) != Some(&quote) {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// What `\byte` means, in a string or in a file for LOAD DATA.
#[inline]
pub(crate) fn escaped_byte(byte: u8) -> u8 {
    match byte {
        b'0' => 0,
        b'b' => 8,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'Z' => 26,
        other => other,
    }
}

/// What a quoted text spells. `quoted` runs from its opening quote to where [`string_end`] says.
#[inline]
pub(crate) fn unescape(quoted: &[u8], escapes: bool) -> Cow<'_, [u8]> {
    let (quote, mut rest) = (quoted[0], &quoted[1..quoted.len() - 1]);
    let escape = if escapes { b'\\' } else { quote };
    let mut text = Vec::new();
    while let Some(at) = memchr2(quote, escape, rest) {
        text.reserve(rest.len());
        let escaped = rest[at + 1];
        // `\%` and `\_` keep their backslash, for LIKE.
        text.extend_from_slice(&rest[..at + usize::from(matches!(escaped, b'%' | b'_'))]);
        text.push(escaped_byte(escaped));
        rest = &rest[at + 2..];
    }
    if text.is_empty() {
        return Cow::Borrowed(rest);
    }
    text.extend_from_slice(rest);
    Cow::Owned(text)
}

/// Like [`unescape`], for PostgreSQL's `e'…'`; `None` for a malformed escape.
pub(in crate::syntax) fn unescape_postgres(quoted: &[u8]) -> Option<Vec<u8>> {
    let mut rest = &quoted[1..quoted.len() - 1];
    let mut text = Vec::with_capacity(rest.len());
    while let Some(at) = memchr2(b'\'', b'\\', rest) {
        text.extend_from_slice(&rest[..at]);
        rest = &rest[at + 1..];
        let code = |digits: Option<&[u8]>, radix| {
            digits?.iter().try_fold(0, |code, &digit| Some(code * radix + char::from(digit).to_digit(radix)?))
        };
        let length = match *rest.first()? {
            b'x' | b'X' => {
                text.push(u8::try_from(code(rest.get(1..3), 16)?).ok()?);
                3
            }
            b'0'..=b'7' => {
                text.push(u8::try_from(code(rest.get(..3), 8)?).ok()?);
                3
            }
            letter @ (b'u' | b'U') => {
                let length = if letter == b'u' { 5 } else { 9 };
                let character = char::from_u32(code(rest.get(1..length), 16)?)?;
                text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                length
            }
            letter => {
                text.push(memchr(letter, b"abtnvfr").map_or(letter, |control| control as u8 + 7));
                1
            }
        };
        rest = &rest[length..];
    }
    text.extend_from_slice(rest);
    Some(text)
}

/// The bytes that digits of `bits` bits each spell, padded on the left.
pub(in crate::syntax) fn packed(digits: &[u8], bits: u32) -> Option<Vec<u8>> {
    let byte = |digits: &[u8]| {
        digits
            .iter()
            .try_fold(0u8, |byte, &digit| Some(byte << bits | char::from(digit).to_digit(1 << bits)? as u8))
    };
    digits.rchunks(8 / bits as usize).rev().map(byte).collect()
}
