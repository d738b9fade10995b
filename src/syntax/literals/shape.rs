//! A statement with its literals and comments lifted out. Statements of one shape can share a plan.
//!
//! Lifting is a quick guess: it would take the `5` of a column called `` `top 5` `` for a number. That is safe
//! because a statement of each shape is parsed, and whatever the parser read otherwise must then match exactly.

use std::ops::Range;

use super::reader::{Reader, Reading};
use crate::syntax::lexer::{Quoting, Scanner};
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
        let is_text =
            |reader: &Reader| reader.text.is_some() || sql.is_ascii() || str::from_utf8(sql).is_ok();
        Reader::new(sql, reading, 0).filter(is_text).map(Self)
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
                (&text.0.sql[..part.end], text.0.text.and_then(|text| text.get(..part.end)), text.0.quoting);
            self.append(Reader { sql, text, quoting, at: part.start }, literals)?;
            self.parts.push(part.clone());
        }
        (self.key.len() <= LONGEST_KEY).then_some(())
    }

    #[inline]
    fn append<'a>(&mut self, mut reader: Reader<'a>, literals: &mut Literals<'a>) -> Option<()> {
        let (sql, mut copied) = (reader.sql, reader.at);
        while let Some(start) = next_notable(sql, reader.at) {
            reader.at = start;
            let hole = match sql[start] {
                b'#' | b'-' | b'/' => reader.comments()?.then(|| {
                    self.comments.push(start..reader.at);
                    [HOLE, b'c', 0, 0]
                }),
                _ if self.literals.len() == MOST_LITERALS => return None,
                _ => self.literal(&mut reader, literals),
            };
            let Some(hole) = hole else {
                reader.at = start + 1;
                continue;
            };
            self.key.extend_from_slice(&sql[copied..start]);
            self.key.extend_from_slice(&hole);
            copied = reader.at;
        }
        self.key.extend_from_slice(&sql[copied..]);
        Some(())
    }

    /// Lifts the literal at the reader, if there is one, and gives what stands for it.
    #[inline]
    fn literal<'a>(&mut self, reader: &mut Reader<'a>, literals: &mut Literals<'a>) -> Option<[u8; 4]> {
        let (start, values) = (reader.at, &mut literals.values);
        let mut hole = if let Some(number) = reader.plain_integer() {
            values.push(Datum::Int(number));
            [HOLE, b'i', u8::from(number < 10_i64.pow(INT_DIGITS.into())), 0]
        } else {
            let value = match reader.peek() {
                b'0'..=b'9' => reader.number(1)?,
                quote => reader.quoting.is_string(quote).then(|| reader.string())??,
            };
            let hole = hole_for(&value, &reader.sql[start..reader.at])?;
            values.push(value);
            hole
        };
        if opens_in_list(&reader.sql[..start])
            && let Some(list) = reader.rest_of_list(values.last()?)
        {
            // Lists of about one length are best served by one plan.
            hole = [HOLE, b'l', hole[1], list.len().ilog2() as u8];
            literals.lists.push((self.literals.len(), list));
        }
        self.literals.push(start..reader.at);
        Some(hole)
    }

    /// Whether the lexer too finds no SQL in the comments. `text` is that of [`text`](Self::text).
    pub fn has_true_comments(&self, text: &[u8], quoting: Quoting) -> bool {
        let mut tokens = Scanner::new(text, quoting).map(|(_, bytes)| bytes).peekable();
        self.comments.iter().map(|comment| self.in_text(comment)).all(|comment| {
            while tokens.next_if(|token| token.end <= comment.start).is_some() {}
            // After a slash, a comment of another kind could be read as CockroachDB's `//`.
            !text[..comment.start].ends_with(b"/")
                && tokens.peek().is_none_or(|token| token.start >= comment.end)
        })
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
        (Datum::Int(_), _) => [HOLE, b'i', 0, 0],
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

/// Whether a number, a string or a comment may start at `byte`.
#[inline(always)]
fn is_notable(before: u8, byte: u8) -> bool {
    let is_digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let is_attached =
        is_digit(before) | ((before | 0x20).wrapping_sub(b'a') < 26) | (before == b'_') | (before == b'.');
    is_digit(byte) & !is_attached
        | (byte == b'\'')
        | (byte == b'"')
        | (byte == b'#')
        | (byte == b'-')
        | (byte == b'/')
}

/// The first notable byte from `from` on. The text's very first byte is never one.
#[inline]
fn next_notable(sql: &[u8], from: usize) -> Option<usize> {
    const STEP: usize = 16;
    let mut at = from.max(1);
    if sql.len() <= STEP {
        return (at..sql.len()).find(|&at| is_notable(sql[at - 1], sql[at]));
    }
    while at < sql.len() {
        // The last step goes back over bytes that were passed, to have a whole chunk.
        let start = at.min(sql.len() - STEP);
        let (before, bytes) = (sql[start - 1..].first_chunk::<STEP>()?, sql[start..].first_chunk::<STEP>()?);
        // With no branch inside a chunk, the compiler tests its bytes at once.
        let mut marks = [0; STEP];
        for offset in 0..STEP {
            marks[offset] = u8::from(is_notable(before[offset], bytes[offset])).wrapping_neg();
        }
        let marks = u128::from_le_bytes(marks);
        if marks != 0 && marks >> (8 * (at - start)) != 0 {
            return Some(at + (marks >> (8 * (at - start))).trailing_zeros() as usize / 8);
        }
        at += STEP;
    }
    None
}

impl<'a> Reader<'a> {
    /// Passes any comments, and tells whether there were some. `None` for one that holds SQL, or is never closed.
    fn comments(&mut self) -> Option<bool> {
        let start = self.at;
        self.at = Scanner::blanks_end(self.sql, start, self.quoting)?;
        Some(self.at > start)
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
