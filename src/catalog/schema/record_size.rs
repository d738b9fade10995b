//! How many bytes a server takes for a value, and how much of a row InnoDB must keep on its page.
//!
//! Two rows must fit a page of 16 kB. When a row is longer, InnoDB moves its long values to other pages and leaves
//! a pointer of 20 bytes, with the first 768 bytes of each under ROW_FORMAT=COMPACT or REDUNDANT. Only a column
//! that can exceed 255 bytes may move. So a table of forty `VARCHAR(60)` can be created, and yet refuses a row that
//! fills them all with emoji.

use super::{Column, TableDef};
use crate::error::{Code, Error};
use crate::value::{DataType, Datum, to_bytes};

pub(crate) const MAX_RECORD_BYTES: u64 = 8126;
pub(crate) const POINTER_BYTES: u64 = 20;
pub(crate) const PREFIX_BYTES: u64 = 768;
/// The record's header, the transaction's id and the pointer to its undo record.
const HEADER_BYTES: u64 = 5 + 6 + 7;
const ROW_ID_BYTES: u64 = 6;

pub(crate) fn character_bytes(ty: &DataType) -> u64 {
    ty.collation().map_or(1, |collation| collation.charset().max_bytes().into())
}

/// The most bytes that a server stores for a value, without any length before it.
pub(crate) fn value_bytes(ty: &DataType) -> u64 {
    let digit_bytes = |digits: u8| u64::from(digits / 9 * 4 + (digits % 9).div_ceil(2));
    match ty {
        DataType::Null => 0,
        DataType::Bool | DataType::Year => 1,
        DataType::Int { size, .. } => size.bytes() as u64,
        DataType::Decimal { precision, scale, .. } => {
            digit_bytes(precision.saturating_sub(*scale)) + digit_bytes(*scale)
        }
        DataType::Float { .. } => 4,
        DataType::Double { .. } => 8,
        DataType::Bit { bits } => bits.div_ceil(8).into(),
        DataType::Date => 3,
        DataType::Time { fsp } => 3 + u64::from(fsp.div_ceil(2)),
        DataType::Timestamp { fsp } => 4 + u64::from(fsp.div_ceil(2)),
        DataType::DateTime { fsp } => 5 + u64::from(fsp.div_ceil(2)),
        DataType::Char { length, .. } | DataType::VarChar { length, .. } => {
            u64::from(*length) * character_bytes(ty)
        }
        DataType::Enum(members) => 1 + u64::from(members.names().len() > 255),
        DataType::Set(members) if members.names().len() > 32 => 8,
        DataType::Set(members) => members.names().len().div_ceil(8) as u64,
        DataType::Uuid => 16,
        DataType::Text { .. } | DataType::Json | DataType::Geometry(_) | DataType::AnyDecimal => {
            ty.max_length().into()
        }
    }
}

pub(crate) fn is_large(ty: &DataType) -> bool {
    matches!(ty, DataType::Text { .. } | DataType::Json | DataType::Geometry(_))
}

pub(crate) fn length_bytes(value_bytes: u64) -> u64 {
    1 + u64::from(value_bytes > 255)
}

pub(crate) fn varies_in_length(ty: &DataType) -> bool {
    is_large(ty)
        || matches!(ty, DataType::VarChar { .. })
        || matches!(ty, DataType::Char { .. }) && character_bytes(ty) > 1
}

impl TableDef {
    /// Whether the row format leaves the start of a long value on the page.
    pub fn keeps_prefixes(&self) -> bool {
        matches!(self.options.hint("ROW_FORMAT"), Some("COMPACT" | "REDUNDANT"))
    }

    /// The size of a record in which each stored column takes `on_page` bytes.
    pub fn record_bytes(&self, on_page: impl Fn(usize, &Column) -> u64) -> u64 {
        let stored = || self.columns.iter().enumerate().filter(|(_, column)| !column.is_virtual());
        let null_flags = stored().filter(|(_, column)| column.nullable).count() as u64;
        let row_id = if self.index_stored_at(0).is_some() { 0 } else { ROW_ID_BYTES };
        let values: u64 = stored().map(|(position, column)| on_page(position, column)).sum();
        HEADER_BYTES + row_id + null_flags.div_ceil(8) + values
    }

    /// Whether some row would be too long for InnoDB's page.
    pub fn can_overflow_page(&self) -> bool {
        self.options.engine == "InnoDB"
            && self.record_bytes(|_, column| self.on_page(&column.ty, value_bytes(&column.ty)))
                >= MAX_RECORD_BYTES
    }

    /// What stays on the page of this row, once all that can has moved.
    pub fn bytes_on_page(&self, values: &[Datum]) -> u64 {
        self.record_bytes(|position, Column { ty, .. }| {
            let length = || to_bytes(values[position].borrowed(), ty).len() as u64;
            match ty {
                _ if values[position].is_null() => 0,
                // A CHAR is padded to a byte for each character.
                DataType::Char { length: least, .. } => self.on_page(ty, length().max((*least).into())),
                _ if varies_in_length(ty) => self.on_page(ty, length()),
                _ => value_bytes(ty),
            }
        })
    }

    /// What stays of a value of this many bytes, with its length.
    fn on_page(&self, ty: &DataType, bytes: u64) -> u64 {
        let left = POINTER_BYTES + if self.keeps_prefixes() { PREFIX_BYTES } else { 0 };
        match bytes {
            _ if !varies_in_length(ty) => bytes,
            _ if !is_large(ty) && value_bytes(ty) <= 255 => bytes + 1,
            _ if bytes > left.max(2 * POINTER_BYTES) => left + 2,
            _ => bytes + 1 + u64::from(bytes > 127),
        }
    }
}

pub(crate) fn record_too_large(table: &TableDef) -> Error {
    let (advice, prefix) = match table.keeps_prefixes() {
        true => (" or using ROW_FORMAT=DYNAMIC or ROW_FORMAT=COMPRESSED", PREFIX_BYTES),
        false => ("", 0),
    };
    let message = format!(
        "Row size too large (> {MAX_RECORD_BYTES}). Changing some columns to TEXT or BLOB{advice} may help. In current row \
         format, BLOB prefix of {prefix} bytes is stored inline."
    );
    Error::new(Code::TOO_BIG_ROWSIZE, message)
}
