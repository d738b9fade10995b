//! The packed form of a row.
//!
//! A record is a bitmap, the fixed-width fields, the end offset of each variable-width field, and
//! those fields' bytes. Bit 0 says whether the offsets take four bytes each or one; bit n + 1 is set
//! if column n is NULL.

use std::borrow::Cow;

use crate::value::{Class, DataType, Date, DateTime, Datum, Decimal, Time};

const WIDE_OFFSETS: u8 = 1;
const WORD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Int,
    UInt,
    Double,
    /// The mantissa at the column's scale.
    Decimal(u8),
    Date,
    DateTime,
    Time,
    Text,
    Json,
    Bytes,
    LongDecimal,
}

impl Kind {
    #[inline(always)]
    fn is_variable(self) -> bool {
        matches!(self, Self::Text | Self::Json | Self::Bytes | Self::LongDecimal)
    }

    /// With its width in bytes; 0 if that varies.
    fn of(ty: &DataType) -> (Self, usize) {
        let integer_width = match ty {
            DataType::Int { size, .. } => size.bytes(),
            DataType::Bool => 1,
            DataType::Year => 2,
            _ => 8,
        };
        match (ty, ty.class()) {
            (&DataType::Decimal { precision: ..=9, scale, .. }, _) => (Self::Decimal(scale), 4),
            (&DataType::Decimal { precision: ..=18, scale, .. }, _) => (Self::Decimal(scale), 8),
            (_, Class::Int) => (Self::Int, integer_width),
            (_, Class::UInt) => (Self::UInt, integer_width),
            (_, Class::Double) => (Self::Double, 8),
            (_, Class::Date) => (Self::Date, 3),
            (_, Class::DateTime) => (Self::DateTime, 8),
            (_, Class::Time) => (Self::Time, 8),
            (_, Class::Decimal) => (Self::LongDecimal, 0),
            (_, Class::Text) => (Self::Text, 0),
            (_, Class::Json) => (Self::Json, 0),
            (_, Class::Bytes | Class::Null) => (Self::Bytes, 0),
        }
    }
}

/// How to read one column. A column that was added after a record was packed is a constant, and is read by
/// the same instructions: its masks select nothing from the record.
#[derive(Clone, Copy, Debug)]
struct Field {
    kind: Kind,
    /// It is NULL if `(record[null_byte] | always_null) & null_mask` is not 0.
    null_byte: u16,
    null_mask: u8,
    always_null: u8,
    /// A fixed field's offset in the record; a variable one's number among its like, which the constants follow.
    at: u32,
    /// A fixed field's value is `(word & mask ^ sign) - bias`, of the eight bytes at its offset.
    mask: u64,
    sign: u64,
    bias: u64,
}

/// Where each column of a table is in its records.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    fields: Box<[Field]>,
    /// The columns of each sort, in the order in which they were packed.
    fixed: Vec<usize>,
    variable: Vec<usize>,
    /// The bytes of the variable-width columns that the records lack.
    constants: Vec<Box<[u8]>>,
    bitmap_bytes: usize,
    offsets_start: usize,
}

impl Layout {
    pub fn new<'t>(types: impl ExactSizeIterator<Item = &'t DataType>) -> Self {
        let bitmap_bytes = (types.len() + 1).div_ceil(8);
        let (mut fixed, mut variable, mut offsets_start) = (Vec::new(), Vec::new(), bitmap_bytes);
        let place = |(column, (kind, width)): (usize, (Kind, usize))| {
            let (null_byte, null_mask) = (((column + 1) / 8) as u16, 1 << ((column + 1) % 8));
            let field =
                Field { kind, null_byte, null_mask, always_null: 0, at: 0, mask: 0, sign: 0, bias: 0 };
            if width == 0 {
                variable.push(column);
                return Field { at: variable.len() as u32 - 1, ..field };
            }
            fixed.push(column);
            offsets_start += width;
            let sign = u64::from(matches!(kind, Kind::Int | Kind::Decimal(_))) << (8 * width - 1);
            Field {
                at: (offsets_start - width) as u32,
                mask: u64::MAX >> (64 - 8 * width),
                sign,
                bias: sign,
                ..field
            }
        };
        let fields = types.map(Kind::of).enumerate().map(place).collect();
        Self { fields, fixed, variable, constants: Vec::new(), bitmap_bytes, offsets_start }
    }

    /// A layout that reads this one's records as having other columns: each is the column that `origins`
    /// names, or else has the value that it has in `added`. It can't pack.
    pub fn presenting(&self, origins: &[Option<usize>], added: Record) -> Self {
        let mut constants = Vec::new();
        let mut keep = |bytes: &[u8]| {
            constants.push(bytes.into());
            (self.variable.len() + constants.len() - 1) as u32
        };
        let field = |(column, origin): (usize, &Option<usize>)| {
            if let Some(field) = origin.map(|origin| self.fields[origin]) {
                let constant = self.constant(&field).filter(|_| field.kind.is_variable());
                return Field { at: constant.map_or(field.at, &mut keep), ..field };
            }
            let (model, null) = (&added.layout.fields[column], u8::from(added.is_null(column)));
            let (at, value) = match model.kind.is_variable() {
                true => (keep(added.variable(model)), 0),
                false => (0, added.word(model) as u64),
            };
            let bias = value.wrapping_neg();
            Field {
                kind: model.kind,
                null_byte: 0,
                null_mask: null,
                always_null: null,
                at,
                mask: 0,
                sign: 0,
                bias,
            }
        };
        let fields = origins.iter().enumerate().map(field).collect();
        Self { fields, constants, ..self.clone() }
    }

    /// For a variable-width field.
    #[inline(always)]
    fn constant(&self, field: &Field) -> Option<&[u8]> {
        Some(self.constants.get((field.at as usize).checked_sub(self.variable.len())?)?)
    }

    /// Replaces `out` with a record of the same table, packed by this layout.
    pub fn repack(&self, record: Record, out: &mut Vec<u8>) {
        if std::ptr::eq(self, record.layout) {
            return record.bytes().clone_into(out);
        }
        self.pack(&Vec::from_iter((0..self.fields.len()).map(|column| record.get(column))), 0, out);
    }

    /// Replaces `out` with the record of these values, each of which has its column's type. If the
    /// layout has one column more, that gets `serial`.
    #[inline]
    pub fn pack(&self, values: &[Datum], serial: u64, out: &mut Vec<u8>) {
        // Each field is written as a whole word, whose excess the next one overwrites.
        out.resize(self.offsets_start + WORD, 0);
        match self.bitmap_bytes {
            ..=WORD => out[..WORD].fill(0),
            more => out[..more].fill(0),
        }
        for &column in &self.fixed {
            let field = &self.fields[column];
            let word = match values.get(column) {
                Some(&Datum::Int(value)) => value as u64,
                Some(Datum::Null) => set_null(out, column),
                Some(value) => word_of(field.kind, value),
                None => serial,
            };
            out[field.at as usize..][..WORD].copy_from_slice(&word.to_le_bytes());
        }
        if self.pack_variable::<1>(values, out).is_none() {
            out[0] |= WIDE_OFFSETS;
            self.pack_variable::<4>(values, out);
        }
    }

    /// Gives up if an offset outgrows one byte.
    #[inline]
    fn pack_variable<const OFFSET: usize>(&self, values: &[Datum], out: &mut Vec<u8>) -> Option<()> {
        let data_start = self.offsets_start + self.variable.len() * OFFSET;
        out.resize(data_start, 0);
        for (number, &column) in self.variable.iter().enumerate() {
            match &values[column] {
                Datum::Text(text) | Datum::Json(text) => out.extend_from_slice(text.as_bytes()),
                Datum::Bytes(bytes) => out.extend_from_slice(bytes),
                Datum::Decimal(value) => value.write_bytes(out),
                Datum::Null => _ = set_null(out, column),
                other => unreachable!("{other:?} was not converted for its column"),
            }
            let end = u32::try_from(out.len() - data_start)
                .ok()
                .filter(|&end| OFFSET > 1 || end <= u8::MAX.into())?;
            out[self.offsets_start + number * OFFSET..][..OFFSET]
                .copy_from_slice(&end.to_le_bytes()[..OFFSET]);
        }
        Some(())
    }

    /// `bytes` must start with what [`pack`](Self::pack) of this layout wrote.
    #[inline]
    pub fn record<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record { layout: self, bytes }
    }
}

/// Returns the word that a NULL fixed field holds.
#[inline]
fn set_null(record: &mut [u8], column: usize) -> u64 {
    record[(column + 1) / 8] |= 1 << ((column + 1) % 8);
    0
}

#[inline]
fn word_of(kind: Kind, value: &Datum) -> u64 {
    match (value, kind) {
        (&Datum::UInt(value), _) => value,
        (Datum::Double(value), _) => value.to_bits(),
        (Datum::Decimal(value), Kind::Decimal(scale)) => {
            value.mantissa_at(scale).expect("a decimal was rounded to fit its column") as u64
        }
        (Datum::Date(date), _) => date.packed().into(),
        (Datum::DateTime(moment), _) => moment.packed(),
        (Datum::Time(time), _) => time.packed() as u64,
        _ => unreachable!("{value:?} was not converted for its column, a {kind:?}"),
    }
}

/// One stored row. Reading a column decodes only that column.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    layout: &'a Layout,
    /// May go on past the record's end.
    bytes: &'a [u8],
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

    /// Whether a column holds the very same bytes in another record of the table.
    #[inline]
    pub fn same_in(self, other: Record, column: usize) -> bool {
        let (ours, theirs) = (&self.layout.fields[column], &other.layout.fields[column]);
        self.lacks(ours) == other.lacks(theirs)
            && match ours.kind.is_variable() {
                true => self.variable(ours) == other.variable(theirs),
                false => self.word(ours) == other.word(theirs),
            }
    }

    /// Whether every column does.
    #[inline]
    pub fn same_as(self, other: Record) -> bool {
        if std::ptr::eq(self.layout, other.layout) {
            return self.bytes() == other.bytes();
        }
        (0..self.layout.fields.len()).all(|column| self.same_in(other, column))
    }

    /// Starts to fetch it from memory. Safe Rust has no prefetch instruction, but a read does the same.
    #[inline(always)]
    pub fn prefetch(self) {
        std::hint::black_box(self.bytes[0]);
    }

    /// Exactly the record's bytes.
    #[inline]
    pub(super) fn bytes(self) -> &'a [u8] {
        &self.bytes[..self.boundary(self.layout.variable.len())]
    }

    /// Reads eight bytes whatever the field's width, which saves a branch on it.
    #[inline(always)]
    fn word(self, field: &Field) -> i64 {
        let rest = &self.bytes[field.at as usize..];
        let bits = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => last_bytes(rest),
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
    fn variable(self, field: &Field) -> &'a [u8] {
        let at = field.at as usize;
        self.layout.constant(field).unwrap_or_else(|| &self.bytes[self.boundary(at)..self.boundary(at + 1)])
    }
}

/// Fewer than eight bytes as a little-endian number.
#[inline]
fn last_bytes(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
