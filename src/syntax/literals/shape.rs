//! A statement with its literals lifted out. Statements of one shape can share a plan.

use std::ops::Range;

use memchr::memmem;

use super::reader::{Reader, Reading};
use crate::syntax::lexer::is_name_byte;
use crate::value::Datum;

/// A longer statement, or one with more literals, is unlikely to come again in the same shape.
const LONGEST: usize = 4096;
const MOST_LITERALS: usize = 200;
/// Stands for a literal. UTF-8 never holds it, so no two shapes have one key.
const HOLE: u8 = 0xff;

/// Reused from statement to statement.
#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// The text, with each literal replaced by all that its type depends on.
    pub key: Vec<u8>,
    /// Where each literal stands in the text.
    pub places: Vec<Range<usize>>,
}

impl Shape {
    /// Becomes the shape of `sql`, and appends its literals to `values`.
    #[inline]
    pub fn lift<'a>(&mut self, sql: &'a [u8], reading: Reading, values: &mut Vec<Datum<'a>>) -> Option<()> {
        let mut reader = Reader::new(sql.get(..LONGEST).map_or(Some(sql), |_| None)?, reading, 0)?;
        reader.text?;
        self.key.clear();
        self.places.clear();
        let mut copied = 0;
        while let Some(skipped) = sql[reader.at..].iter().position(|&byte| IS_NOTABLE[usize::from(byte)]) {
            reader.at += skipped;
            let start = reader.at;
            let Some(value) = reader.notable()? else { continue };
            self.key.extend_from_slice(&sql[copied..start]);
            self.key.extend_from_slice(&match &value {
                Datum::Int(_) => [HOLE, b'i', 0, 0],
                Datum::Text(_) => [HOLE, b't', 0, 0],
                Datum::Decimal(number) => [HOLE, b'd', number.precision(), number.scale()],
                _ => return None,
            });
            copied = reader.at;
            self.places.push(start..copied);
            values.push(value);
        }
        self.key.extend_from_slice(&sql[copied..]);
        (self.places.len() <= MOST_LITERALS).then_some(())
    }
}

/// The bytes that may start a literal, a quoted name, a comment or a placeholder.
const IS_NOTABLE: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte] = matches!(
            byte as u8,
            b'0'..=b'9' | b'\'' | b'"' | b'`' | b'#' | b'-' | b'/' | b'$' | b'?' | b'\\'
        );
        byte += 1;
    }
    table
};

impl<'a> Reader<'a> {
    /// Passes what starts at a notable byte, and gives it if it is a literal.
    #[inline]
    fn notable(&mut self) -> Option<Option<Datum<'a>>> {
        let before = self.at.checked_sub(1).map_or(b' ', |before| self.sql[before]);
        let is_attached = is_name_byte(before) || before == b'.';
        match self.sql[self.at..] {
            [b'0'..=b'9', ..] if !is_attached => return self.number(1).map(Some),
            [quote, ..] if self.quoting.is_string(quote) => {
                return if is_attached { None } else { self.string().map(Some) };
            }
            [quote @ (b'`' | b'"'), ref rest @ ..] => self.at += memchr::memchr(quote, rest)? + 2,
            [b'/', b'*', ref rest @ ..] => self.at += plain_comment_length(rest)? + 4,
            [b'-', b'-', ..] => return None,
            [b'0'..=b'9' | b'-' | b'/', ..] => self.at += 1,
            _ => return None,
        }
        Some(None)
    }
}

/// The length of a comment's text, if every dialect ends it at the same place and reads no SQL in it.
fn plain_comment_length(rest: &[u8]) -> Option<usize> {
    let length = memmem::find(rest, b"*/")?;
    let nests = memmem::find(&rest[..=length], b"/*").is_some();
    (!nests && !matches!(rest, [b'!', ..] | [b'M', b'!', ..])).then_some(length)
}
