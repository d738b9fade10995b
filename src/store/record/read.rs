//! Reads the columns of a record.

use std::borrow::Cow;

use prefetch_index::prefetch_index;

use super::WIDE_OFFSETS;
use super::layout::{Field, Kind, Layout};
use crate::value::{Date, DateTime, Datum, Decimal, Time};

/// How far a scan fetches ahead. The processor does so too, but stops at the end of each page.
const READ_AHEAD: usize = 2048;

/// One stored row. Reading a column decodes only that column.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    pub(super) layout: &'a Layout,
    /// May go on past the record's end.
    pub(super) bytes: &'a [u8],
}

impl<'a> Record<'a> {
    #[inline(always)]
    pub fn is_null(self, column: usize) -> bool {
        self.lacks(&self.layout.fields[column])
    }

    #[inline(always)]
    fn lacks(self, field: &Field) -> bool {
        (self.bytes[usize::from(field.null_byte)] | field.always_null) & field.null_mask != 0
    }

    #[inline(always)]
    pub fn get(self, column: usize) -> Datum<'a> {
        let field = &self.layout.fields[column];
        if self.lacks(field) {
            return Datum::Null;
        }
        if field.kind.is_variable() {
            return self.variable_value(field);
        }
        let word = self.word(field);
        match field.kind {
            Kind::Int => Datum::Int(word),
            Kind::UInt => Datum::UInt(word as u64),
            Kind::Double => Datum::Double(f64::from_bits(word as u64)),
            Kind::Decimal(scale) => Datum::Decimal(Decimal::new(word, scale)),
            Kind::Date => Datum::Date(Date::from_packed(word as u32)),
            Kind::DateTime => Datum::DateTime(DateTime::from_packed(word as u64)),
            _ => Datum::Time(Time::from_packed(word)),
        }
    }

    /// `*slot = self.get(column)`, but faster for an integer.
    #[inline(always)]
    pub fn read_into(self, column: usize, slot: &mut Datum<'a>) {
        let field = &self.layout.fields[column];
        match field.kind {
            Kind::Int if !self.lacks(field) => slot.set_integer(self.word(field)),
            _ => slot.set(self.get(column)),
        }
    }

    fn variable_value(self, field: &Field) -> Datum<'a> {
        let bytes = self.variable(field);
        let text = || Cow::Borrowed(simdutf8::basic::from_utf8(bytes).expect("only a str is packed as text"));
        match field.kind {
            Kind::Text => Datum::Text(text()),
            Kind::Json => Datum::Json(text()),
            Kind::LongDecimal => Datum::Decimal(Decimal::from_bytes(bytes)),
            _ => Datum::Bytes(Cow::Borrowed(bytes)),
        }
    }

    /// A fixed-width column as it is held, without making a `Datum`: an integer (an unsigned one as
    /// its bits), a decimal's mantissa, or a packed date or time.
    #[inline(always)]
    pub fn integer(self, column: usize) -> Option<i64> {
        let field = &self.layout.fields[column];
        if self.lacks(field) { None } else { Some(self.word(field)) }
    }

    /// The value of an integer column, if it is neither NULL nor beyond an `i64`. `None` for any other column.
    #[inline(always)]
    pub fn plain_integer(self, column: usize) -> Option<i64> {
        let word = self.integer(column)?;
        match self.layout.fields[column].kind {
            Kind::Int => Some(word),
            Kind::UInt if word >= 0 => Some(word),
            _ => None,
        }
    }

    /// Whether a column holds the very same bytes in another record of the table.
    #[inline(always)]
    pub fn same_in(self, other: Record, column: usize) -> bool {
        let (ours, theirs) = (&self.layout.fields[column], &other.layout.fields[column]);
        if ours.kind.is_variable() {
            return self.same_in_variable(other, ours, theirs);
        }
        self.word(ours) == other.word(theirs) && self.lacks(ours) == other.lacks(theirs)
    }

    #[inline(never)]
    fn same_in_variable(self, other: Record, ours: &Field, theirs: &Field) -> bool {
        self.lacks(ours) == other.lacks(theirs) && self.variable(ours) == other.variable(theirs)
    }

    /// Whether every column does.
    #[inline]
    pub fn same_as(self, other: Record) -> bool {
        if std::ptr::eq(self.layout, other.layout) {
            return self.bytes() == other.bytes();
        }
        (0..self.layout.fields.len()).all(|column| self.same_in(other, column))
    }

    /// Starts to fetch it from memory.
    #[inline(always)]
    pub fn prefetch(self) {
        prefetch_index(self.bytes, 0);
    }

    /// Starts to fetch a record that was written a little later.
    #[inline(always)]
    pub fn prefetch_later(self) {
        prefetch_index(self.bytes, READ_AHEAD);
    }

    /// Exactly the record's bytes.
    #[inline]
    pub(in crate::store) fn bytes(self) -> &'a [u8] {
        &self.bytes[..self.boundary(self.layout.variable.len())]
    }

    /// Reads eight bytes whatever the field's width, which saves a branch on it.
    #[inline(always)]
    pub(super) fn word(self, field: &Field) -> i64 {
        let at = field.at as usize;
        let bits = match self.bytes.get(at..at + 8).and_then(<[u8]>::first_chunk) {
            Some(word) => u64::from_le_bytes(*word),
            None => last_word(self.bytes, at),
        };
        (bits & field.mask ^ field.sign).wrapping_sub(field.bias) as i64
    }

    /// Where the first `count` variable fields end.
    #[inline(always)]
    fn boundary(self, count: usize) -> usize {
        let (start, offsets) = (self.layout.offsets_start, self.layout.variable.len());
        match (self.bytes[0] & WIDE_OFFSETS != 0, count.checked_sub(1)) {
            (false, None) => start + offsets,
            (false, Some(last)) => start + offsets + usize::from(self.bytes[start + last]),
            (true, None) => start + 4 * offsets,
            (true, Some(last)) => {
                start + 4 * offsets + last_bytes(&self.bytes[start + 4 * last..][..4]) as usize
            }
        }
    }

    #[inline(always)]
    pub(super) fn variable(self, field: &Field) -> &'a [u8] {
        let at = field.at as usize;
        self.layout.constant(field).unwrap_or_else(|| &self.bytes[self.boundary(at)..self.boundary(at + 1)])
    }
}

/// For a field too near the end of its buffer.
#[inline(never)]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    match bytes.last_chunk() {
        Some(word) => u64::from_le_bytes(*word).checked_shr(8 * (at + 8 - bytes.len()) as u32).unwrap_or(0),
        None => last_bytes(&bytes[at..]),
    }
}

/// Fewer than eight bytes as a little-endian number.
#[inline]
fn last_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
