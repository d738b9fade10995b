//! An index: how a row becomes key bytes, and the B-tree of those keys.

use super::btree::{BTree, BufferedTree, Cursor};
use super::{ColumnSpec, IndexSpec, PartSpec, Record, RowId};
use crate::value::{DataType, Datum, key};

const NULL: u8 = 0;
const NOT_NULL: u8 = 1;

/// The keys from `low` up to but not including `high`. A bound is any number of encoded parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct KeyRange {
    pub low: Vec<u8>,
    /// Empty for no upper bound.
    pub high: Vec<u8>,
}

impl KeyRange {
    pub const ALL: Self = Self { low: Vec::new(), high: Vec::new() };

    pub fn starting_with(prefix: &[u8]) -> Self {
        let mut high = prefix.to_vec();
        Self::step_past(&mut high);
        Self { low: prefix.to_vec(), high }
    }

    /// All the keys after it; `None` if it has no upper bound.
    pub(super) fn beyond(&self) -> Option<Self> {
        (!self.high.is_empty()).then(|| Self { low: self.high.clone(), high: Vec::new() })
    }

    /// Turns a prefix into the least bound above every key that starts with it. If there is none,
    /// it becomes empty and the result is false.
    #[inline]
    pub fn step_past(prefix: &mut Vec<u8>) -> bool {
        while let Some(last) = prefix.pop() {
            if last < u8::MAX {
                prefix.push(last + 1);
                return true;
            }
        }
        false
    }
}

#[derive(Clone)]
struct Part {
    spec: PartSpec,
    ty: DataType,
    nullable: bool,
    /// For an integer column, whose key comes straight from the record: its width, and the bit to
    /// flip so that negative numbers sort first.
    integer: Option<(usize, u64)>,
}

impl Part {
    fn new(spec: PartSpec, columns: &[ColumnSpec]) -> Self {
        let ColumnSpec { ty, nullable } = columns[spec.column].clone();
        let integer = match ty {
            DataType::Int { size, unsigned, .. } => Some((size.bytes(), u64::from(!unsigned) << 63)),
            _ => None,
        };
        Self { spec, ty, nullable, integer }
    }

    fn longest(&self) -> Option<usize> {
        Some(key::fixed_width(&self.ty)? + usize::from(self.nullable))
    }

    /// The key bytes of an integer or a NULL, from the top of a number, and how many they are.
    #[inline(always)]
    fn integer_key(&self, value: Option<i64>, (width, sign): (usize, u64)) -> (u128, usize) {
        let invert = if self.spec.descending { u64::MAX } else { 0 };
        let flag = |flag: u8| u128::from(flag ^ invert as u8) << 120;
        let Some(value) = value else { return (flag(NULL), 1) };
        let bits = u128::from((value as u64 ^ invert) << (64 - 8 * width) ^ sign);
        if self.nullable { (flag(NOT_NULL) | bits << 56, width + 1) } else { (bits << 64, width) }
    }

    #[inline]
    fn write_integer(&self, value: i64, integer: (usize, u64), out: &mut Vec<u8>) {
        let (bits, length) = self.integer_key(Some(value), integer);
        let end = out.len() + length;
        out.extend_from_slice(&bits.to_be_bytes());
        out.truncate(end);
    }

    #[inline]
    fn write(&self, value: &Datum, out: &mut Vec<u8>) {
        let start = out.len();
        match (value, self.integer) {
            (&Datum::Int(value), Some(integer)) => return self.write_integer(value, integer, out),
            (&Datum::UInt(value), Some(integer)) => return self.write_integer(value as i64, integer, out),
            (Datum::Null, _) => out.push(NULL),
            _ => {
                if self.nullable {
                    out.push(NOT_NULL);
                }
                key::write(value, &self.ty, self.spec.prefix, out);
            }
        }
        if self.spec.descending {
            out[start..].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }
}

#[derive(Clone)]
pub(crate) struct Index {
    spec: IndexSpec,
    /// Its own parts, then those of the clustered key, which make a key unique that could otherwise repeat.
    parts: Box<[Part]>,
    /// Whether every key is made of integers, and fits a `u128`.
    is_numeric: bool,
    pub(super) tree: BufferedTree,
}

impl Index {
    pub(super) fn new(spec: IndexSpec, clustered: &[PartSpec], columns: &[ColumnSpec]) -> Self {
        let may_repeat = !spec.unique || spec.parts.iter().any(|part| columns[part.column].nullable);
        let tiebreak = clustered.iter().filter(|part| may_repeat && !spec.parts.contains(part));
        let parts: Box<[Part]> =
            spec.parts.iter().chain(tiebreak).map(|&part| Part::new(part, columns)).collect();
        let longest: Option<usize> = parts.iter().map(Part::longest).sum();
        let is_numeric =
            parts.iter().all(|part| part.integer.is_some()) && longest <= Some(size_of::<u128>());
        Self { spec, parts, is_numeric, tree: BufferedTree::new(BTree::new(longest)) }
    }

    pub fn spec(&self) -> &IndexSpec {
        &self.spec
    }

    #[inline]
    pub fn is_numeric(&self) -> bool {
        self.is_numeric
    }

    /// Appends the key bytes of one part. The value must fit the column (see `key::exact`), and may
    /// be NULL only if the column is nullable. NULL sorts first; a descending part reverses all.
    #[inline]
    pub fn encode_part(&self, part: usize, value: &Datum, out: &mut Vec<u8>) {
        self.parts[part].write(value, out);
    }

    /// As `encode_part`, for any integer. Tells whether the column can hold it; `None` if it is no integer column.
    #[inline]
    pub fn encode_integer(&self, part: usize, value: i64, out: &mut Vec<u8>) -> Option<bool> {
        let part = &self.parts[part];
        let integer @ (width, sign) = part.integer?;
        let top = value >> (8 * width - 1);
        let fits = if sign == 0 { matches!(top, 0 | 1) } else { matches!(top, 0 | -1) };
        if fits {
            part.write_integer(value, integer, out);
        }
        Some(fits)
    }

    /// Appends what all keys start with whose part is not NULL; nothing for a NOT NULL column.
    pub fn encode_not_null(&self, part: usize, out: &mut Vec<u8>) {
        let Part { nullable, spec, .. } = self.parts[part];
        out.extend(nullable.then_some(if spec.descending { !NOT_NULL } else { NOT_NULL }));
    }

    /// Replaces `out` with the prefix that some columns of another table's record make in this index.
    /// False if no row can have it: a value is NULL, or doesn't fit the column here.
    #[inline]
    pub fn encode_foreign(&self, record: Record, columns: &[usize], out: &mut Vec<u8>) -> bool {
        out.clear();
        self.parts.iter().zip(columns).all(|(part, &column)| match (record.get(column), part.integer) {
            (Datum::Null, _) => false,
            (Datum::Int(value), Some(integer @ (width, 1..))) => {
                part.write_integer(value, integer, out);
                matches!(value >> (8 * width - 1), 0 | -1)
            }
            (value @ (Datum::Text(_) | Datum::Bytes(_)), None) if part.ty.is_string() => {
                part.write(&value, out);
                true
            }
            (value, _) => key::exact(value, &part.ty).map(|value| part.write(&value, out)).is_some(),
        })
    }

    /// The row with this key, which has every part of a unique index and no NULL.
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<RowId> {
        self.tree.read().get(key).map(RowId)
    }

    /// The rows whose key starts with `prefix`, in key order.
    #[inline]
    pub fn starting_with(&self, prefix: &[u8]) -> Cursor<'_> {
        let Some(last) = prefix.iter().rposition(|&byte| byte < u8::MAX) else {
            return self.tree.read().range(prefix, None, false);
        };
        let (mut short, mut long) = ([0; 64], Vec::new());
        let high = short.get_mut(..=last).unwrap_or_else(|| {
            long.resize(last + 1, 0);
            &mut long
        });
        high.copy_from_slice(&prefix[..=last]);
        high[last] += 1;
        self.tree.read().range(prefix, Some(high), false)
    }

    /// Replaces `out` with the key of a row; zeros may follow it, which a tree of bounded keys ignores.
    #[inline(always)]
    pub(super) fn write_key(&self, record: Record, out: &mut Vec<u8>) {
        out.clear();
        let parts = self.parts_of(record);
        if !self.is_numeric {
            return write_parts(parts, record, out);
        }
        let (mut key, mut length) = (0, 0);
        for part in parts {
            let (bits, added) =
                part.integer_key(record.integer(part.spec.column), part.integer.unwrap_or((8, 0)));
            (key, length) = (key | bits >> (8 * length), length + added);
        }
        out.extend_from_slice(&key.to_be_bytes());
    }

    /// Appends the key bytes of the index's own columns, with no padding.
    #[inline]
    pub(super) fn append_own_parts(&self, record: Record, out: &mut Vec<u8>) {
        write_parts(&self.parts[..self.spec.parts.len()], record, out);
    }

    /// Whether every key in the B-tree ends in the whole clustered key.
    pub(super) fn ends_in(&self, clustered: &Self) -> bool {
        !self.spec.unique && self.parts.len() == self.spec.parts.len() + clustered.parts.len()
    }

    /// A unique index needs the clustered key only after a NULL.
    #[inline(always)]
    fn parts_of(&self, record: Record) -> &[Part] {
        let own = &self.parts[..self.spec.parts.len()];
        let is_enough = own.len() < self.parts.len()
            && self.spec.unique
            && !own.iter().any(|part| record.is_null(part.spec.column));
        if is_enough { own } else { &self.parts }
    }

    /// Whether two records differ in any byte of this index's own columns.
    #[inline]
    pub fn differs(&self, old: Record, new: Record) -> bool {
        self.spec.parts.iter().any(|part| !old.same_in(new, part.column))
    }
}

fn write_parts(parts: &[Part], record: Record, out: &mut Vec<u8>) {
    parts.iter().for_each(|part| part.write(&record.get(part.spec.column), out));
}
