//! An index: how a row becomes key bytes, and the B-tree of those keys.

use super::btree::{BTree, BufferedTree, Cursor};
use super::record::ColumnSet;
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

    #[inline(always)]
    fn write_integer(&self, value: i64, (width, sign): (usize, u64), out: &mut Vec<u8>) {
        let invert = if self.spec.descending { u64::MAX } else { 0 };
        if self.nullable {
            out.push(NOT_NULL ^ invert as u8);
        }
        // A whole word is quicker to append than part of one.
        let end = out.len() + width;
        out.extend_from_slice(&((value as u64 ^ invert) << (64 - 8 * width) ^ sign).to_be_bytes());
        out.truncate(end);
    }

    /// The key bytes of an integer or a NULL as a number, and how many bits they take. They must fit.
    #[inline(always)]
    fn short_key(&self, value: Option<i64>) -> (u64, u32) {
        let (width, sign) = self.integer.unwrap_or((8, 0));
        let (bits, length) = match value {
            None => (NULL.into(), 8),
            Some(value) => {
                let spare = 64 - 8 * width as u32;
                let bits = ((value as u64) << spare ^ sign) >> spare;
                match self.nullable {
                    true => (u64::from(NOT_NULL) << (64 - spare) | bits, 72 - spare),
                    false => (bits, 64 - spare),
                }
            }
        };
        (if self.spec.descending { bits ^ u64::MAX >> (64 - length) } else { bits }, length)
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
    /// Whether every key is made of integers.
    is_numeric: bool,
    /// Whether they also fit a `u64`.
    is_one_word: bool,
    /// Its own columns and those of the clustered key.
    pub(super) columns: ColumnSet,
    pub(super) tree: BufferedTree,
}

impl Index {
    pub(super) fn new(spec: IndexSpec, clustered: &[PartSpec], columns: &[ColumnSpec]) -> Self {
        let may_repeat = !spec.unique || spec.parts.iter().any(|part| columns[part.column].nullable);
        let tiebreak = clustered.iter().filter(|part| may_repeat && !spec.parts.contains(part));
        let parts: Box<[Part]> =
            spec.parts.iter().chain(tiebreak).map(|&part| Part::new(part, columns)).collect();
        let longest: Option<usize> = parts.iter().map(Part::longest).sum();
        let is_numeric = parts.iter().all(|part| part.integer.is_some());
        let is_one_word = is_numeric && longest <= Some(size_of::<u64>());
        let columns =
            spec.parts.iter().chain(clustered).fold(ColumnSet::default(), |set, part| set.with(part.column));
        Self { spec, parts, is_numeric, is_one_word, columns, tree: BufferedTree::new(BTree::new(longest)) }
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
        let integer = part.integer?;
        let fits = fits(value, integer);
        if fits {
            part.write_integer(value, integer, out);
        }
        Some(fits)
    }

    /// Looks up a value of the commonest key: a unique index of one NOT NULL integer column. `None` for any other.
    #[inline(always)]
    pub fn get_integer(&self, value: i64) -> Option<Option<RowId>> {
        let [part @ Part { integer: Some(integer), nullable: false, .. }] = &*self.parts else { return None };
        let (bits, length) = part.short_key(Some(value));
        let key = (bits << (64 - length)).to_be_bytes();
        self.spec.unique.then(|| if fits(value, *integer) { self.get(&key) } else { None })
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
    #[inline(always)]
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
        if !self.is_one_word {
            return write_parts(self.parts_of(record), record, out);
        }
        let (mut key, mut free_bits) = (0, 64);
        for part in self.parts_of(record) {
            let (bits, length) = part.short_key(record.integer(part.spec.column));
            free_bits -= length;
            key |= bits << free_bits;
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

    /// Whether a row's key in the B-tree is made of the index's own columns alone.
    #[inline]
    pub fn needs_no_row_key(&self, record: Record) -> bool {
        self.spec.unique && self.parts_of(record).len() == self.spec.parts.len()
    }

    /// Whether two records differ in any byte of this index's own columns.
    #[inline]
    pub fn differs(&self, old: Record, new: Record) -> bool {
        self.spec.parts.iter().any(|part| !old.same_in(new, part.column))
    }
}

/// Whether an integer column of this width and sign bit can hold the value.
#[inline(always)]
fn fits(value: i64, (width, sign): (usize, u64)) -> bool {
    let top = value >> (8 * width - 1);
    if sign == 0 { matches!(top, 0 | 1) } else { matches!(top, 0 | -1) }
}

fn write_parts(parts: &[Part], record: Record, out: &mut Vec<u8>) {
    for part in parts {
        match part.integer.and_then(|integer| Some((record.integer(part.spec.column)?, integer))) {
            Some((value, integer)) => part.write_integer(value, integer, out),
            None => part.write(&record.get(part.spec.column), out),
        }
    }
}
