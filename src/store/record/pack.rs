//! Makes a record: from all of a row's values, or from another record and the values that change.

use super::layout::{Kind, Layout};
use super::{ColumnSet, Record, WIDE_OFFSETS};
use crate::value::Datum;

const WORD: usize = 8;

/// A row that is ready to be stored. It is reused, so that a write allocates nothing.
pub(crate) struct Packed {
    bytes: Vec<u8>,
    /// No other column differs from the record that it was made from.
    changed: ColumnSet,
}

impl Default for Packed {
    /// With room for most rows, so that it doesn't grow in steps.
    #[inline]
    fn default() -> Self {
        Self { bytes: Vec::with_capacity(256), changed: ColumnSet::ALL }
    }
}

impl Packed {
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub(in crate::store) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline]
    pub(in crate::store) fn may_change(&self, columns: ColumnSet) -> bool {
        self.changed.overlaps(columns)
    }
}

impl Layout {
    /// Replaces `out` with a record of the same table, packed by this layout.
    #[inline]
    pub fn repack(&self, record: Record, out: &mut Packed) {
        if !std::ptr::eq(self, record.layout) {
            return self.convert(record, out);
        }
        out.bytes.clear();
        out.bytes.extend_from_slice(record.bytes());
        out.changed = ColumnSet::ALL;
    }

    #[inline(never)]
    fn convert(&self, record: Record, out: &mut Packed) {
        self.pack(&Vec::from_iter((0..self.fields.len()).map(|column| record.get(column))), 0, out);
    }

    /// Replaces `out` with the record of these values, each of which has its column's type. If the
    /// layout has one column more, that gets `serial`.
    #[inline]
    pub fn pack(&self, values: &[Datum], serial: u64, Packed { bytes: out, changed }: &mut Packed) {
        *changed = ColumnSet::ALL;
        // Each field is written as a whole word, whose excess the next one overwrites.
        if self.offsets_start + WORD <= 64 {
            // A constant length needs no call.
            out.clear();
            out.extend_from_slice(&[0; 64]);
        } else {
            out.resize(self.offsets_start + WORD, 0);
            out[..self.bitmap_bytes].fill(0);
        }
        let start = out.as_mut_slice();
        for &column in &self.fixed {
            let field = &self.fields[column];
            let word = match values.get(column) {
                Some(&Datum::Int(value)) => value as u64,
                Some(value) => word_of(field.kind, value).unwrap_or_else(|| set_null(start, column, true)),
                None => serial,
            };
            let at = field.at as usize;
            start[at..at + WORD].copy_from_slice(&word.to_le_bytes());
        }
        self.pack_variable(out, |column, out| append(&values[column], column, out));
    }

    /// Replaces `out` with `old`, but for `columns`, which get their `values`. It decodes no other column, and
    /// looks at no other value. Returns whether anything has changed.
    #[inline]
    pub fn patch(&self, old: Record, columns: &[usize], values: &[Datum], out: &mut Packed) -> bool {
        self.repack(old, out);
        let (length, mut has_variable) = (out.bytes.len(), false);
        out.bytes.extend_from_slice(&[0; WORD]);
        for &column in columns {
            let field = &self.fields[column];
            if field.kind.is_variable() {
                has_variable = true;
                continue;
            }
            let word = word_of(field.kind, &values[column]);
            set_null(&mut out.bytes, column, word.is_none());
            let place = out.bytes[field.at as usize..].first_chunk_mut().expect("a word follows the record");
            *place =
                (u64::from_le_bytes(*place) & !field.mask | word.unwrap_or(0) & field.mask).to_le_bytes();
        }
        out.bytes.truncate(length);
        if has_variable {
            self.patch_variable(old, columns, values, &mut out.bytes);
        }
        let new = self.record(&out.bytes);
        let differing = columns.iter().copied().filter(|&column| !new.same_in(old, column));
        out.changed = differing.fold(ColumnSet::default(), ColumnSet::with);
        out.changed.overlaps(ColumnSet::ALL)
    }

    #[inline(never)]
    fn patch_variable(&self, old: Record, columns: &[usize], values: &[Datum], out: &mut Vec<u8>) {
        out[0] &= !WIDE_OFFSETS;
        self.pack_variable(out, |column, out| {
            if columns.contains(&column) {
                set_null(out, column, false);
                append(&values[column], column, out);
            } else {
                out.extend_from_slice(old.variable(&old.layout.fields[column]));
            }
        });
    }

    /// Replaces all after the fixed-width fields. `append` adds the bytes of one column.
    #[inline(always)]
    fn pack_variable(&self, out: &mut Vec<u8>, append: impl Fn(usize, &mut Vec<u8>)) {
        if self.pack_with_offsets::<1>(out, &append).is_none() {
            out[0] |= WIDE_OFFSETS;
            self.pack_with_offsets::<4>(out, &append);
        }
    }

    /// Gives up if an offset outgrows one byte.
    #[inline(always)]
    fn pack_with_offsets<const OFFSET: usize>(
        &self,
        out: &mut Vec<u8>,
        append: &impl Fn(usize, &mut Vec<u8>),
    ) -> Option<()> {
        let data_start = self.offsets_start + self.variable.len() * OFFSET;
        out.resize(data_start, 0);
        for (number, &column) in self.variable.iter().enumerate() {
            append(column, out);
            let end = u32::try_from(out.len() - data_start)
                .ok()
                .filter(|&end| OFFSET > 1 || end <= u8::MAX.into())?;
            out[self.offsets_start + number * OFFSET..][..OFFSET]
                .copy_from_slice(&end.to_le_bytes()[..OFFSET]);
        }
        Some(())
    }
}

/// Adds a variable-width field to a record.
#[inline(always)]
fn append(value: &Datum, column: usize, out: &mut Vec<u8>) {
    match value {
        Datum::Text(text) | Datum::Json(text) => out.extend_from_slice(text.as_bytes()),
        Datum::Bytes(bytes) => out.extend_from_slice(bytes),
        Datum::Decimal(value) => value.write_bytes(out),
        Datum::Null => _ = set_null(out, column, true),
        other => unreachable!("{other:?} was not converted for its column"),
    }
}

/// Returns the word that a NULL fixed field holds.
#[inline]
fn set_null(record: &mut [u8], column: usize, is_null: bool) -> u64 {
    let (byte, bit) = (&mut record[(column + 1) / 8], (column + 1) % 8);
    *byte = *byte & !(1 << bit) | u8::from(is_null) << bit;
    0
}

/// `None` for NULL.
#[inline(always)]
fn word_of(kind: Kind, value: &Datum) -> Option<u64> {
    Some(match (value, kind) {
        (Datum::Null, _) => return None,
        (&Datum::Int(value), _) => value as u64,
        (&Datum::UInt(value), _) => value,
        (Datum::Double(value), _) => value.to_bits(),
        (Datum::Decimal(value), Kind::Decimal(scale)) => {
            value.mantissa_at(scale).expect("a decimal was rounded to fit its column") as u64
        }
        (Datum::Date(date), _) => date.packed().into(),
        (Datum::DateTime(moment), _) => moment.packed(),
        (Datum::Time(time), _) => time.packed() as u64,
        _ => unreachable!("{value:?} was not converted for its column, a {kind:?}"),
    })
}
