//! Numbers the distinct keys of a hash join, a grouping or a DISTINCT.

use foldhash::HashMap;

use crate::expr::CompareAs;
use crate::plan::tree::Field;
use crate::value::{DataType, Datum, Rounding, key};

/// Equal values give equal keys.
#[derive(Clone, Copy)]
pub(super) enum Key<'k> {
    /// A single value that is a number, a date or a time.
    Integer(i64),
    Bytes(&'k [u8]),
}

impl<'k> Key<'k> {
    /// For values that DISTINCT and GROUP BY compare, where NULL equals NULL.
    #[inline]
    pub fn of_fields(fields: &[Field], slots: &[Datum], buffer: &'k mut Vec<u8>) -> Self {
        if let [Field { slot, ty }] = fields
            && let Some(word) = word_of_type(&slots[*slot], ty)
        {
            return Self::Integer(word);
        }
        buffer.clear();
        write_fields(fields, slots, buffer);
        Self::Bytes(buffer)
    }

    /// For values that nothing can tell apart, whatever their collation.
    #[inline]
    pub fn identical(of: &[usize], slots: &[Datum], buffer: &'k mut Vec<u8>) -> Self {
        match *of {
            [] => return Self::Integer(0),
            [only] => {
                if let Datum::Int(word) = slots[only] {
                    return Self::Integer(word);
                }
            }
            _ => {}
        }
        buffer.clear();
        for value in of.iter().map(|&slot| &slots[slot]) {
            match value {
                Datum::Decimal(number) => buffer.push(number.scale()),
                Datum::Double(number) => buffer.push(number.is_sign_negative().into()),
                _ => buffer.push(0),
            }
            let raw = value.as_bytes().map(|bytes| Datum::Bytes(bytes.into()));
            key::write_any(raw.as_ref().unwrap_or(value), &DataType::Null, buffer);
        }
        Self::Bytes(buffer)
    }

    /// For one side of `=`; `None` if the value is NULL.
    #[inline]
    pub fn compared(value: &Datum, mode: CompareAs, buffer: &'k mut Vec<u8>) -> Option<Self> {
        let word = match (value, mode) {
            (Datum::Int(value), CompareAs::Exact) => Some(*value),
            (Datum::Null, _) => return None,
            (Datum::UInt(value), CompareAs::Exact) => i64::try_from(*value).ok(),
            (Datum::Decimal(value), CompareAs::Exact) => value.mantissa_at(0),
            (_, CompareAs::DateTime | CompareAs::Time) => temporal_word(value),
            _ => None,
        };
        Some(word.map(Self::Integer).unwrap_or_else(|| {
            buffer.clear();
            mode.write_key(value, buffer);
            Self::Bytes(buffer)
        }))
    }

    /// For one side of several `=`.
    #[inline]
    pub fn all_compared<'v>(
        mut values: impl ExactSizeIterator<Item = (&'v Datum<'v>, CompareAs)>,
        buffer: &'k mut Vec<u8>,
    ) -> Option<Self> {
        if values.len() == 1 {
            return values.next().and_then(|(value, mode)| Self::compared(value, mode, buffer));
        }
        buffer.clear();
        values.try_for_each(|(value, mode)| (!value.is_null()).then(|| mode.write_key(value, buffer)))?;
        Some(Self::Bytes(buffer))
    }

    /// About what a table takes for it.
    #[inline]
    pub fn memory(self) -> usize {
        match self {
            Self::Integer(_) => 16,
            Self::Bytes(bytes) => 32 + bytes.len(),
        }
    }
}

#[inline]
pub(super) fn write_fields(fields: &[Field], slots: &[Datum], out: &mut Vec<u8>) {
    fields.iter().for_each(|field| key::write_any(&slots[field.slot], &field.ty, out));
}

/// In the order of the values, unless they are unsigned.
#[inline]
pub(super) fn word_of_type(value: &Datum, ty: &DataType) -> Option<i64> {
    match (value, ty) {
        (Datum::Int(value), _) => Some(*value),
        (Datum::UInt(value), _) => Some(*value as i64),
        (Datum::Decimal(value), DataType::Decimal { scale, .. }) if value.scale() <= *scale => {
            value.mantissa_at(*scale)
        }
        (Datum::Decimal(value), DataType::Decimal { scale, .. }) => {
            value.round((*scale).into(), Rounding::HalfUp).mantissa_at(*scale)
        }
        (Datum::Date(date), _) => Some(date.packed().into()),
        _ => temporal_word(value),
    }
}

#[inline]
fn temporal_word(value: &Datum) -> Option<i64> {
    match value {
        Datum::Date(date) => Some(date.midnight().packed() as i64),
        Datum::DateTime(moment) => (!moment.is_second_pass()).then_some(moment.packed() as i64),
        Datum::Time(time) => Some(time.packed()),
        _ => None,
    }
}

const ABSENT: u32 = u32::MAX;
/// `dense` grows to cover an integer only if it would then have at most this many entries for each key.
const PLACES_PER_KEY: usize = 32;
const FIRST_PLACES: usize = 256;

/// Gives each distinct key the next number, from 0.
#[derive(Default)]
pub(super) struct KeyTable {
    /// Indexed by the key itself, for small integers. Most keys are ids or codes, and so need no hashing.
    dense: Vec<u32>,
    /// The integers that `dense` doesn't cover.
    sparse: HashMap<i64, u32>,
    bytes: HashMap<Box<[u8]>, u32>,
    len: usize,
}

impl KeyTable {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn find(&self, key: Key) -> Option<usize> {
        let number = match key {
            Key::Integer(word) if (word as usize) < self.dense.len() => self.dense[word as usize],
            _ => self.find_hashed(key),
        };
        if number == ABSENT { None } else { Some(number as usize) }
    }

    #[inline(never)]
    fn find_hashed(&self, key: Key) -> u32 {
        let number = match key {
            Key::Integer(word) => self.sparse.get(&word),
            Key::Bytes(bytes) => self.bytes.get(bytes),
        };
        number.copied().unwrap_or(ABSENT)
    }

    /// The key's number, and whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, key: Key) -> (usize, bool) {
        match self.find(key) {
            Some(number) => (number, false),
            None => (self.add(key), true),
        }
    }

    #[inline]
    fn add(&mut self, key: Key) -> usize {
        let number = self.len as u32;
        match key {
            Key::Integer(word) => {
                if (self.dense.len()..FIRST_PLACES + PLACES_PER_KEY * self.len).contains(&(word as usize)) {
                    self.cover(word as usize);
                }
                match self.dense.get_mut(word as usize) {
                    Some(place) => *place = number,
                    None => drop(self.sparse.insert(word, number)),
                }
            }
            Key::Bytes(bytes) => drop(self.bytes.insert(bytes.into(), number)),
        }
        self.len += 1;
        self.len - 1
    }

    #[cold]
    fn cover(&mut self, word: usize) {
        self.dense.resize((word + 1).next_power_of_two().max(FIRST_PLACES), ABSENT);
        let dense = &mut self.dense;
        self.sparse
            .retain(|&word, &mut number| dense.get_mut(word as usize).map(|place| *place = number).is_none());
    }
}
