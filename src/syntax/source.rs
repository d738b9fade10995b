//! A statement's bytes, and how to read them as text.

use std::borrow::Cow;
use std::ops::Range;

use super::double_byte;
use super::errors::invalid_string;
use super::lexer::{Quoting, is_reserved_upper, is_space_sensitive, unescape};
use super::parse::ParseOptions;
use crate::dialect::Rules;
use crate::error::Result;
use crate::value::{Charset, SqlMode};

#[derive(Debug)]
pub(super) struct Source {
    /// A copy, because sqlparser's hooks, which read it, may borrow nothing.
    sql: Box<[u8]>,
    pub rules: &'static Rules,
    pub sql_mode: SqlMode,
    pub charset: Charset,
    pub quoting: Quoting,
}

impl Source {
    pub fn new(sql: &[u8], options: &ParseOptions) -> Self {
        let ParseOptions { rules, sql_mode, charset } = *options;
        let quoting = Quoting::new(rules, sql_mode);
        if charset.hides_ascii() && !sql.is_ascii() {
            let sql = double_byte::to_utf8(sql, charset, quoting).into();
            return Self { sql, rules, sql_mode, charset: Charset::Utf8mb4, quoting };
        }
        Self { sql: sql.into(), rules, sql_mode, charset, quoting }
    }

    pub fn sql(&self) -> &[u8] {
        &self.sql
    }

    /// The bytes that the quoted string here spells.
    pub fn string_at(&self, bytes: Range<usize>) -> Cow<'_, [u8]> {
        unescape(&self.sql[bytes], self.quoting.backslash_escapes)
    }

    /// The text that bytes from the client spell, or the offset of the first invalid one.
    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, usize> {
        match (std::str::from_utf8(bytes), self.charset) {
            (Ok(text), _) if text.is_ascii() => Ok(Cow::Borrowed(text)),
            (_, Charset::Binary) => Charset::Utf8mb4.decode(bytes),
            (_, charset) => charset.decode(bytes),
        }
    }

    /// For a message or a column's heading, where a replaced character does no harm.
    pub fn decode_lossy(&self, bytes: &[u8]) -> String {
        self.decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).into_owned()
    }

    /// For text that can't hold raw bytes; `at` is where it stands in the statement.
    pub fn decode_strictly(&self, bytes: &[u8], at: usize) -> Result<String> {
        self.decode(bytes).map(Cow::into_owned).map_err(|bad| self.invalid_text(bytes, bad, at))
    }

    /// Whether the unquoted word that ends at `end`, given in upper case, can be a name there.
    pub fn can_be_name(&self, word: &str, end: usize) -> bool {
        let is_call =
            || self.sql.get(end) == Some(&b'(') && !self.quoting.postgres && is_space_sensitive(word);
        !is_reserved_upper(word, self.rules) && !is_call()
    }

    /// MySQL keeps names in utf8mb3, with no NUL.
    pub fn decode_identifier(&self, bytes: &[u8], at: usize) -> Result<String> {
        let name = self.decode_strictly(bytes, at)?;
        match name.bytes().position(|byte| matches!(byte, 0 | 0xF0..)).filter(|_| !self.quoting.postgres) {
            Some(bad) => Err(self
                .point_at(invalid_string(self.charset.name(), &name.as_bytes()[bad..]), at)
                .explain("A name can't hold an emoji, any other character beyond U+FFFF, or NUL.")),
            None => Ok(name),
        }
    }

    /// The unquoted name here, in the case that the server gives it.
    pub fn spelling(&self, bytes: Range<usize>) -> Result<String> {
        let name = self.decode_identifier(&self.sql[bytes.clone()], bytes.start)?;
        Ok(if self.quoting.postgres { name.to_lowercase() } else { name })
    }
}
