//! Where each column of a table is in its records.

use super::Record;
use crate::value::{Class, DataType};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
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
    pub fn is_variable(self) -> bool {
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
pub(super) struct Field {
    pub kind: Kind,
    /// It is NULL if `(record[null_byte] | always_null) & null_mask` is not 0.
    pub null_byte: u16,
    pub null_mask: u8,
    pub always_null: u8,
    /// A fixed field's offset in the record; a variable one's number among its like, which the constants follow.
    pub at: u32,
    /// A fixed field's value is `(word & mask ^ sign) - bias`, of the eight bytes at its offset.
    pub mask: u64,
    pub sign: u64,
    pub bias: u64,
}

#[derive(Clone, Debug)]
pub(in crate::store) struct Layout {
    pub(super) fields: Box<[Field]>,
    /// The columns of each sort, in the order in which they were packed.
    pub(super) fixed: Vec<usize>,
    pub(super) variable: Vec<usize>,
    /// The bytes of the variable-width columns that the records lack.
    constants: Vec<Box<[u8]>>,
    pub(super) bitmap_bytes: usize,
    pub(super) offsets_start: usize,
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
    pub(super) fn constant(&self, field: &Field) -> Option<&[u8]> {
        Some(self.constants.get((field.at as usize).checked_sub(self.variable.len())?)?)
    }

    /// `bytes` must start with a record that this layout has packed.
    #[inline]
    pub fn record<'a>(&'a self, bytes: &'a [u8]) -> Record<'a> {
        Record { layout: self, bytes }
    }
}
