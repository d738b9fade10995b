//! The rows of an INSERT: where they stand, and their values if they are all literals, as dumps write them.

use std::ops::Range;

use super::reader::{LAST_OF_THREE_BYTES, Reader, Reading};
use crate::syntax::lexer::{Kind, Quoting, Scanner, is_name_byte, packed};
use crate::value::Datum;

/// How far into a statement VALUES is looked for.
const LONGEST_HEAD: usize = 1 << 16;

bitflags::bitflags! {
    /// The literals that a column takes just as they are read.
    #[derive(Clone, Copy, Debug)]
    pub(crate) struct Kinds: u8 {
        const NULL = 1;
        const INTEGER = 1 << 1;
        const FRACTION = 1 << 2;
        const TEXT = 1 << 3;
        const BYTES = 1 << 4;
    }
}

#[inline]
pub(crate) fn is_insert(sql: &[u8]) -> bool {
    let starts_with =
        |word: &[u8]| sql.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    starts_with(b"INSERT") || starts_with(b"REPLACE")
}

/// Where an INSERT's rows begin, if only names come before VALUES. That head then says all but the values.
pub(crate) fn values_start(sql: &[u8]) -> Option<usize> {
    let (head, mut at) = (&sql[..sql.len().min(LONGEST_HEAD)], 0);
    loop {
        let length = match *head.get(at)? {
            quote @ (b'`' | b'"') => memchr::memchr(quote, &head[at + 1..])? + 2,
            b' ' | b'\t'..=b'\r' | b'(' | b')' | b',' | b'.' => 1,
            _ => head[at..].iter().position(|&byte| !is_name_byte(byte)).filter(|&length| length > 0)?,
        };
        at += length;
        if head[at - length..at].eq_ignore_ascii_case(b"VALUES") {
            return Some(at);
        }
    }
}

/// Where the first row after `start` ends, if it is all literals.
pub(crate) fn first_row(sql: &[u8], start: usize, reading: Reading) -> Option<usize> {
    let mut reader = Reader::new(sql, reading, start)?;
    reader.take(b'(')?;
    loop {
        reader.literal(Kinds::all(), &mut Vec::new())?;
        if reader.take(b',').is_none() {
            return reader.take(b')').map(|()| reader.at);
        }
    }
}

/// Appends the values of all rows from `start` on, and gives what follows them unless that is only comments. Gives up
/// unless each row has one literal for each of `columns`, of a kind that it takes.
#[inline]
pub(crate) fn read_rows<'a>(
    sql: &'a [u8],
    start: usize,
    reading: Reading,
    columns: &[Kinds],
    values: &mut Vec<Datum<'a>>,
) -> Option<&'a [u8]> {
    let mut reader = Reader::new(sql, reading, start)?;
    loop {
        let mut opening = b'(';
        for &kinds in columns {
            reader.take(opening)?;
            reader.literal(kinds, values)?;
            opening = b',';
        }
        reader.take(b')')?;
        if reader.take(b',').is_none() {
            let is_at_end =
                reader.at == sql.len() || Scanner::blanks_end(sql, reader.at, reading.quoting)? == sql.len();
            return Some(if is_at_end { &[] } else { &sql[reader.at..] });
        }
    }
}

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t'..=b'\r') {
            self.at += 1;
        }
    }

    #[inline]
    pub(super) fn take(&mut self, mark: u8) -> Option<()> {
        if self.peek() != mark {
            self.skip_blanks();
        }
        (self.peek() == mark).then(|| self.at += 1)
    }

    /// Appends the next literal. The commonest are made in place, as moving a `Datum` costs more than reading one.
    #[inline(always)]
    fn literal(&mut self, kinds: Kinds, values: &mut Vec<Datum<'a>>) -> Option<()> {
        self.skip_blanks();
        if kinds.contains(Kinds::INTEGER)
            && let Some(number) = self.plain_integer()
        {
            values.resize_with(values.len() + 1, || Datum::Int(number));
        } else if kinds.contains(Kinds::TEXT)
            && let Some(text) = self.plain_text()
        {
            values.resize_with(values.len() + 1, || Datum::text(text));
        } else {
            values.push(self.any_literal().filter(|value| kinds.contains(kind_of(value)))?);
        }
        Some(())
    }

    fn any_literal(&mut self) -> Option<Datum<'a>> {
        let postgres = self.quoting.postgres;
        match self.sql[self.at..] {
            [b'0', b'x', ..] if !postgres => self.hex(),
            [b'0'..=b'9', ..] => self.number(1),
            [b'-', b'0'..=b'9', ..] => {
                self.at += 1;
                self.number(-1)
            }
            [quote, ..] if self.quoting.is_string(quote) => self.string(),
            [b'N', b'\'', ..] => {
                self.at += 1;
                let is_national = |text: &str| text.bytes().all(|byte| byte <= LAST_OF_THREE_BYTES);
                self.string().filter(|value| value.as_str().is_some_and(is_national))
            }
            _ if self.word(b"NULL") => Some(Datum::Null),
            _ if postgres => None,
            [b'x' | b'X', b'\'', ..] => self.quoted_digits(4),
            [b'b' | b'B', b'\'', ..] => self.quoted_digits(1),
            _ if self.word(b"TRUE") => Some(Datum::Int(1)),
            _ if self.word(b"FALSE") => Some(Datum::Int(0)),
            _ if self.word(b"_binary") => {
                self.skip_blanks();
                (self.peek() == b'\'').then(|| self.bytes())?.map(Datum::Bytes)
            }
            _ => None,
        }
    }

    fn word(&mut self, word: &[u8]) -> bool {
        let is_next =
            self.sql[self.at..].get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    /// `0x1F2E`
    fn hex(&mut self) -> Option<Datum<'a>> {
        let rest = &self.sql[self.at + 2..];
        let length = rest.iter().position(|byte| !byte.is_ascii_hexdigit()).filter(|&length| length > 0)?;
        self.at += 2 + length;
        packed(&rest[..length], 4).map(|bytes| Datum::Bytes(bytes.into()))
    }

    /// `b'101'`, or `x'1F2E'`, which takes only whole bytes.
    fn quoted_digits(&mut self, bits: u32) -> Option<Datum<'a>> {
        let rest = &self.sql[self.at + 2..];
        let length = memchr::memchr(b'\'', rest).filter(|length| bits == 1 || length % 2 == 0)?;
        self.at += 3 + length;
        packed(&rest[..length], bits).map(|bytes| Datum::Bytes(bytes.into()))
    }
}

fn kind_of(value: &Datum) -> Kinds {
    match value {
        Datum::Int(_) | Datum::UInt(_) => Kinds::INTEGER,
        Datum::Text(_) => Kinds::TEXT,
        Datum::Null => Kinds::NULL,
        Datum::Bytes(_) => Kinds::BYTES,
        _ => Kinds::FRACTION,
    }
}

/// The parts of an INSERT … VALUES, as bytes of its text. A row includes its parentheses.
pub(crate) struct RowSpans {
    pub head: Range<usize>,
    pub rows: Vec<Range<usize>>,
    pub tail: Range<usize>,
}

/// The parts of an INSERT, whatever its rows hold, if it has more than one.
pub(crate) fn several_rows(sql: &[u8], quoting: Quoting) -> Option<RowSpans> {
    let start = values_start(sql)?;
    let rows = row_spans(sql, start, quoting).filter(|rows| rows.len() > 1)?;
    Some(RowSpans { head: 0..start, tail: rows.last()?.end..sql.len(), rows })
}

fn row_spans(sql: &[u8], start: usize, quoting: Quoting) -> Option<Vec<Range<usize>>> {
    let blanks_end = |at: usize| sql.len() - sql[at..].trim_ascii_start().len();
    let (mut spans, mut open) = (Vec::new(), blanks_end(start));
    loop {
        let (row, mut depth) = (&sql[open..], 0_usize);
        row.first().filter(|&&byte| byte == b'(')?;
        let (_, close) = Scanner::new(row, quoting).find(|(_, token)| {
            match row[token.clone()] {
                [b'('] => depth += 1,
                [b')'] => depth -= 1,
                _ => {}
            }
            depth == 0
        })?;
        spans.push(open..open + close.end);
        let after = blanks_end(open + close.end);
        if sql.get(after) != Some(&b',') {
            return Some(spans);
        }
        open = blanks_end(after + 1);
    }
}

/// The line on which each row after VALUES starts, whatever it holds; the statement starts on `line`.
pub(crate) fn row_lines(sql: &[u8], mut line: u64, quoting: Quoting) -> Vec<u64> {
    let is_values = |word: &[u8]| word.eq_ignore_ascii_case(b"VALUES") || word.eq_ignore_ascii_case(b"VALUE");
    let (mut lines, mut depth, mut counted) = (Vec::new(), 0_usize, 0);
    if memchr::memchr(b'\n', sql).is_none() {
        return lines;
    }
    let tokens = Scanner::new(sql, quoting);
    for (_, token) in
        tokens.skip_while(|(kind, token)| *kind != Kind::Word || !is_values(&sql[token.clone()]))
    {
        match &sql[token.clone()] {
            b"(" if depth == 0 => {
                line += memchr::memchr_iter(b'\n', &sql[counted..token.start]).count() as u64;
                lines.push(line);
                (depth, counted) = (1, token.start);
            }
            b"(" => depth += 1,
            b")" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    lines
}
