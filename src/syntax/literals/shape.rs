//! A statement with its literals and comments lifted out. Statements of one shape can share a plan.

use std::ops::Range;

use super::reader::{Reader, Reading};
use crate::syntax::lexer::{Scanner, is_name_byte};
use crate::value::Datum;

/// A statement with a longer shape, or with more literals, is unlikely to come again.
const LONGEST_KEY: usize = 64 << 10;
const MOST_LITERALS: usize = 1024;
/// Stands for what was lifted. UTF-8 never holds it, so no two shapes have one key.
const HOLE: u8 = 0xff;

/// An IN list of at least this many constants is sorted for a binary search, and lifted as one literal.
pub(crate) const SHORTEST_SORTED_LIST: usize = 8;
/// An integer literal of at most this many digits is an INT, and a longer one a BIGINT.
pub(crate) const INT_DIGITS: u8 = 9;

/// The values that were lifted out.
#[derive(Default)]
pub(crate) struct Literals<'a> {
    /// Those of the present shape begin at `start`; before them are those of an INSERT's earlier rows.
    pub values: Vec<Datum<'a>>,
    pub start: usize,
    /// A long IN list has only its first value in `values`. Here are the number of that one, and all of them.
    pub lists: Vec<(usize, Vec<Datum<'a>>)>,
}

impl<'a> Literals<'a> {
    /// The values of the present shape.
    #[inline]
    pub fn current(&self) -> &[Datum<'a>] {
        &self.values[self.start..]
    }
}

/// A statement that is plain UTF-8, which no character set of the session changes.
pub(crate) struct PlainText<'a>(Reader<'a>);

impl<'a> PlainText<'a> {
    #[inline]
    pub fn new(sql: &'a [u8], reading: Reading) -> Option<Self> {
        Reader::new(sql, reading, 0).filter(|reader| reader.text.is_some()).map(Self)
    }

    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.0.sql
    }
}

/// Reused from statement to statement. Its ranges are bytes of the statement.
#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// The text, with each literal replaced by all that its type depends on, except the length of a string.
    pub key: Vec<u8>,
    /// The parts of the statement that it is the shape of.
    pub parts: Vec<Range<usize>>,
    pub literals: Vec<Range<usize>>,
    pub comments: Vec<Range<usize>>,
}

impl Shape {
    /// Becomes the shape of these parts of the text, set end to end, and appends their literals.
    #[inline]
    pub fn lift<'a>(
        &mut self,
        text: &PlainText<'a>,
        parts: &[Range<usize>],
        literals: &mut Literals<'a>,
    ) -> Option<()> {
        self.key.clear();
        self.parts.clear();
        self.literals.clear();
        self.comments.clear();
        literals.start = literals.values.len();
        literals.lists.clear();
        for part in parts {
            let (sql, text, quoting) =
                (&text.0.sql[..part.end], text.0.text?.get(..part.end), text.0.quoting);
            self.append(Reader { sql, text, quoting, at: part.start }, literals)?;
            self.parts.push(part.clone());
        }
        (self.key.len() <= LONGEST_KEY).then_some(())
    }

    #[inline]
    fn append<'a>(&mut self, mut reader: Reader<'a>, literals: &mut Literals<'a>) -> Option<()> {
        let (sql, mut copied) = (reader.sql, reader.at);
        while let Some(skipped) = sql[reader.at..].iter().position(|&byte| IS_NOTABLE[usize::from(byte)]) {
            reader.at += skipped;
            let start = reader.at;
            let hole = match reader.notable()? {
                Notable::Other => continue,
                Notable::Comment => {
                    self.comments.push(start..reader.at);
                    [HOLE, b'c', 0, 0]
                }
                Notable::Literal(_) if self.literals.len() == MOST_LITERALS => return None,
                Notable::Literal(value) => {
                    let hole =
                        match opens_in_list(&sql[..start]).then(|| reader.rest_of_list(&value)).flatten() {
                            Some(list) => {
                                // Lists of about one length are best served by one plan.
                                let hole = [HOLE, b'l', value.class() as u8, list.len().ilog2() as u8];
                                literals.lists.push((self.literals.len(), list));
                                hole
                            }
                            None => hole_for(&value, &sql[start..reader.at])?,
                        };
                    self.literals.push(start..reader.at);
                    literals.values.push(value);
                    hole
                }
            };
            self.key.extend_from_slice(&sql[copied..start]);
            self.key.extend_from_slice(&hole);
            copied = reader.at;
        }
        self.key.extend_from_slice(&sql[copied..]);
        Some(())
    }

    /// The parts, end to end.
    pub fn text(&self, sql: &[u8]) -> Vec<u8> {
        self.parts.iter().map(|part| &sql[part.clone()]).collect::<Vec<_>>().concat()
    }

    /// Where a literal or a comment stands in [`text`](Self::text).
    pub fn in_text(&self, place: &Range<usize>) -> Range<usize> {
        let before = self.parts.iter().map(|part| part.end.min(place.start).saturating_sub(part.start));
        let start = before.sum::<usize>();
        start..start + place.len()
    }
}

/// `None` if a comment holds SQL for this server.
#[inline]
pub(crate) fn without_leading_comments(sql: &[u8], reading: Reading) -> Option<&[u8]> {
    match sql {
        [b'A'..=b'z', ..] => Some(sql),
        _ => Some(&sql[Scanner::blanks_end(sql, 0, reading.quoting)?..]),
    }
}

#[inline]
fn hole_for(value: &Datum, spelling: &[u8]) -> Option<[u8; 4]> {
    Some(match (value, spelling) {
        (Datum::Int(number), _) => [HOLE, b'i', u8::from(*number < 10_i64.pow(INT_DIGITS.into())), 0],
        (Datum::Text(_), _) => [HOLE, b't', 0, 0],
        (Datum::UInt(_), _) => [HOLE, b'u', 0, 0],
        (Datum::Double(_), _) => [HOLE, b'e', 0, 0],
        // The zero of `0.5` counts as a digit, and those of `00.5` don't.
        (Datum::Decimal(number), [b'0', b'.', ..]) => [HOLE, b'z', number.precision(), number.scale()],
        (Datum::Decimal(number), [b'1'..=b'9', ..]) => [HOLE, b'd', number.precision(), number.scale()],
        _ => return None,
    })
}

/// Whether the text ends in `IN (`.
#[inline]
fn opens_in_list(before: &[u8]) -> bool {
    let word = before.trim_ascii_end().strip_suffix(b"(").map(<[u8]>::trim_ascii_end);
    matches!(word, Some([.., b'i' | b'I', b'n' | b'N']))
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

enum Notable<'a> {
    Literal(Datum<'a>),
    Comment,
    Other,
}

impl<'a> Reader<'a> {
    /// Passes what starts at a notable byte. `None` for what only the parser can read.
    #[inline]
    fn notable(&mut self) -> Option<Notable<'a>> {
        let is_attached =
            || self.sql[..self.at].last().is_some_and(|&byte| is_name_byte(byte) || byte == b'.');
        match self.sql[self.at..] {
            [b'0'..=b'9', ..] if !is_attached() => return self.number(1).map(Notable::Literal),
            [quote, ..] if self.quoting.is_string(quote) => {
                return if is_attached() { None } else { self.string().map(Notable::Literal) };
            }
            [quote @ (b'`' | b'"'), ref rest @ ..] => {
                self.at += rest.iter().position(|&byte| byte == quote)? + 2
            }
            [b'/', b'*', ..] | [b'-', b'-', ..] | [b'#', ..] => {
                let (start, end) = (self.at, Scanner::blanks_end(self.sql, self.at, self.quoting)?);
                self.at = end.max(start + 1);
                return Some(if end > start { Notable::Comment } else { Notable::Other });
            }
            [b'0'..=b'9' | b'-' | b'/', ..] => self.at += 1,
            _ => return None,
        }
        Some(Notable::Other)
    }

    /// A whole IN list, read from after its `first` value, if it is long and all integers or all strings. Otherwise
    /// the reader stays where it is.
    fn rest_of_list(&mut self, first: &Datum<'a>) -> Option<Vec<Datum<'a>>> {
        let (mut ahead, mut end) = (Self { ..*self }, self.at);
        ahead.take(b',')?;
        let mut list = Vec::with_capacity((self.sql.len() - self.at).min(1024) / 4);
        list.push(first.clone());
        loop {
            ahead.skip_blanks();
            match first {
                Datum::Int(_) => list.push(Datum::Int(ahead.plain_integer()?)),
                Datum::Text(_) if ahead.quoting.is_string(ahead.peek()) => list.push(ahead.string()?),
                _ => return None,
            }
            end = end.max(ahead.at);
            if ahead.take(b',').is_none() {
                break;
            }
        }
        (ahead.peek() == b')' && list.len() >= SHORTEST_SORTED_LIST).then(|| {
            self.at = end;
            list
        })
    }
}
