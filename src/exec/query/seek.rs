//! Turns the ranges of an access path, whose bounds are expressions, into key bytes and cursors. If a bound
//! has no exact key, the range is widened. That is safe because the scan tests its whole filter on every row.

use crate::error::Result;
use crate::expr::{Expr, Frame, ValueList};
use crate::plan::tree::{EqualPart, IndexAccess, IndexRange, Span, SpanEnd};
use crate::store::{Cursor, Index, KeyRange, PartSpec, RowId, SearchKind, Table};
use crate::value::{Class, DataType, Datum, Decimal, Rounding, key};

/// A double this large can equal several integers or decimals, so it has no single key.
const LARGEST_EXACT_DOUBLE: f64 = 1e15;

#[derive(Clone, Copy)]
pub(super) struct Seek<'a> {
    pub table: &'a Table,
    pub path: &'a IndexAccess,
}

/// The result of an equality lookup on the leading parts of an index.
pub(super) enum Found<'a> {
    Nothing,
    Row(RowId),
    Rows(Cursor<'a>),
    /// A value has no exact key, so only some of these rows may match.
    Candidates(Cursor<'a>),
}

/// What the values of an IN list find, in the order of the index.
pub(super) enum Listed<'a> {
    Rows(Vec<RowId>),
    Ranges(Vec<Cursor<'a>>),
}

/// What became of a value that a key part must equal.
#[derive(Clone, Copy, PartialEq)]
enum Encoded {
    Value,
    Null,
    /// No row can have it.
    Impossible,
    /// Several keys can equal it, so the part can't be used.
    Inexact,
}

impl<'a> Seek<'a> {
    fn index(self) -> &'a Index {
        self.table.index(self.path.index)
    }

    #[inline]
    fn part(self, part: usize) -> (PartSpec, &'a DataType, bool) {
        let spec = self.index().spec().parts[part];
        let column = &self.table.spec().columns[spec.column];
        (spec, &column.ty, column.nullable)
    }

    /// Looks up a range that has one value for each of its key parts, as in `a = 1 AND b = 2`.
    #[inline]
    pub fn point(self, range: &'a IndexRange, frame: &mut Frame<'a, '_>) -> Result<Found<'a>> {
        let mut key = std::mem::take(&mut frame.env.statement.key_buffer);
        let found = self.encoded_point(range, &mut key, frame);
        frame.env.statement.key_buffer = key;
        found
    }

    /// Likewise with less work, if the range is one integer for a unique index. `peek` gives the value.
    #[inline(always)]
    pub fn integer_point<'v>(
        self,
        peek: impl FnOnce(&'a Expr) -> Option<&'v Datum<'v>>,
    ) -> Option<Option<RowId>> {
        let [IndexRange { equal, rest: None }] = &self.path.ranges[..] else { return None };
        let [only] = &equal[..] else { return None };
        let &Datum::Int(value) = peek(only.values.single()?)? else { return None };
        self.index().get_integer(value)
    }

    #[inline]
    fn encoded_point(
        self,
        range: &'a IndexRange,
        key: &mut Vec<u8>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Found<'a>> {
        let index = self.index();
        let mut is_unique = index.spec().unique && range.equal.len() == index.spec().parts.len();
        key.clear();
        for (part, equal) in range.equal.iter().enumerate() {
            let value = &equal.values.exprs()[0];
            let encoded = match value.peek(frame) {
                Some(value) => self.encode(part, value, equal.null_matches, key),
                None => self.encode(part, &value.eval(frame)?, equal.null_matches, key),
            };
            match encoded {
                Encoded::Value => {}
                Encoded::Null => is_unique = false,
                Encoded::Impossible => return Ok(Found::Nothing),
                Encoded::Inexact => return Ok(Found::Candidates(index.starting_with(key))),
            }
        }
        Ok(if is_unique {
            index.get(key).map_or(Found::Nothing, Found::Row)
        } else {
            Found::Rows(index.starting_with(key))
        })
    }

    #[inline]
    fn encode(self, part: usize, value: &Datum, null_matches: bool, key: &mut Vec<u8>) -> Encoded {
        if let Datum::Int(number) = value
            && let Some(fits) = self.index().encode_integer(part, *number, key)
        {
            return if fits { Encoded::Value } else { Encoded::Impossible };
        }
        self.encode_any(part, value.borrowed(), null_matches, key)
    }

    #[inline(never)]
    fn encode_any(self, part: usize, value: Datum, null_matches: bool, key: &mut Vec<u8>) -> Encoded {
        let (_, ty, nullable) = self.part(part);
        let (value, encoded) = match value {
            Datum::Null if null_matches && nullable => (Datum::Null, Encoded::Null),
            Datum::Null => return Encoded::Impossible,
            _ if is_inexact(&value, ty) => return Encoded::Inexact,
            _ => match fit(value, ty) {
                Some(value) => (value, Encoded::Value),
                None => return Encoded::Impossible,
            },
        };
        self.index().encode_part(part, &value, key);
        encoded
    }

    /// Looks up each value of a long IN list on the first key part, with less work than `ranges` does for each.
    /// `None` for any other path, or if the list's order isn't that of the index.
    pub fn listed(self, params: &'a [Datum<'a>]) -> Option<Listed<'a>> {
        let ([range], false) = (&self.path.ranges[..], self.path.reverse) else { return None };
        let ([EqualPart { values: ValueList::Sorted(list), .. }], None) = (&range.equal[..], &range.rest)
        else {
            return None;
        };
        let (index, values) = (self.index(), list.values_in(params));
        let (key, mut previous) = (&mut Vec::new(), Vec::new());
        let mut found = match index.spec().unique && index.spec().parts.len() == 1 {
            true => Listed::Rows(Vec::with_capacity(values.len())),
            false => Listed::Ranges(Vec::with_capacity(values.len())),
        };
        for value in values {
            key.clear();
            match (self.encode(0, value, false, key), &mut found) {
                (Encoded::Impossible, _) => continue,
                (Encoded::Value, Listed::Rows(rows)) if *key > previous => rows.extend(index.get(key)),
                (Encoded::Value, Listed::Ranges(ranges)) if *key > previous => {
                    ranges.push(index.starting_with(key))
                }
                _ => return None,
            }
            std::mem::swap(key, &mut previous);
        }
        Some(found)
    }

    /// A cursor for each range, in scan order. Overlapping ranges are merged, so that no row is found twice.
    pub fn ranges(self, frame: &mut Frame<'a, '_>) -> Result<Vec<Cursor<'a>>> {
        let mut ranges = Vec::new();
        for range in &self.path.ranges {
            self.add_ranges(range, &range.equal, &mut Vec::new(), &mut ranges, frame)?;
        }
        ranges.sort_unstable_by(|a, b| a.low.cmp(&b.low));
        ranges.dedup_by(|later, earlier| {
            let overlaps = earlier.high.is_empty() || later.low <= earlier.high;
            if overlaps && !earlier.high.is_empty() && (later.high.is_empty() || later.high > earlier.high) {
                earlier.high = std::mem::take(&mut later.high);
            }
            overlaps
        });
        if self.path.reverse {
            ranges.reverse();
        }
        Ok(ranges.iter().map(|range| self.table.scan(self.path.index, range, self.path.reverse)).collect())
    }

    /// The key ranges in scan order, each with the kind of search that a server would make of it. Unlike
    /// [`ranges`](Self::ranges) it keeps neighbours apart: `id IN (1, 2)` locks less than `id BETWEEN 1 AND 2`.
    pub fn searches(self, frame: &mut Frame<'a, '_>) -> Result<Vec<(KeyRange, SearchKind)>> {
        let (mut searches, mut found) = (Vec::new(), Vec::new());
        for range in &self.path.ranges {
            self.add_ranges(range, &range.equal, &mut Vec::new(), &mut found, frame)?;
            for keys in found.drain(..) {
                let kind = self.search_kind(range, &keys);
                searches.push((keys, kind));
            }
        }
        searches.sort_by(|(a, _), (b, _)| a.low.cmp(&b.low));
        searches.dedup_by(|(later, _), (earlier, kind)| {
            let overlaps = earlier.high.is_empty() || later.low < earlier.high;
            if overlaps && !earlier.high.is_empty() && (later.high.is_empty() || later.high > earlier.high) {
                earlier.high = std::mem::take(&mut later.high);
                *kind = SearchKind::Range { starts_at_key: false, ends_at_key: false };
            }
            overlaps
        });
        if self.path.reverse {
            searches.reverse();
        }
        Ok(searches)
    }

    fn search_kind(self, range: &IndexRange, keys: &KeyRange) -> SearchKind {
        let spec = self.index().spec();
        let is_whole_key = range.equal.len() + usize::from(range.rest.is_some()) == spec.parts.len();
        let [mut starts, mut ends] = match &range.rest {
            None => [true, true],
            Some(Span::Between { low, high }) => {
                [low, high].map(|end| end.as_ref().is_some_and(|end| end.inclusive))
            }
            Some(Span::Like { .. }) => [false, false],
        };
        if spec.parts.get(range.equal.len()).is_some_and(|part| part.descending) {
            (starts, ends) = (ends, starts);
        }
        let is_one_value =
            range.rest.is_none() || starts && ends && starting_with(keys.low.clone()).high == keys.high;
        // A value that has no exact key leaves the range wider than it was written.
        let is_exact = |equal: &EqualPart| {
            !equal.null_matches && equal.values.exprs().iter().all(|value| value.ty.class() != Class::Double)
        };
        match is_one_value {
            true if spec.unique && is_whole_key && range.equal.iter().all(is_exact) => SearchKind::Unique,
            true => SearchKind::Equal,
            false => {
                SearchKind::Range { starts_at_key: starts && is_whole_key, ends_at_key: ends && is_whole_key }
            }
        }
    }

    /// Adds a key range for each combination of values: `a IN (1, 2) AND b IN (3, 4)` gives four. `prefix`
    /// holds the encoded parts before `remaining`.
    fn add_ranges(
        self,
        range: &'a IndexRange,
        remaining: &'a [EqualPart],
        prefix: &mut Vec<u8>,
        ranges: &mut Vec<KeyRange>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<()> {
        let part = range.equal.len() - remaining.len();
        let Some((equal, remaining)) = remaining.split_first() else {
            ranges.extend(match &range.rest {
                None => Some(starting_with(prefix.clone())),
                Some(Span::Between { low, high }) => self.between(part, prefix, [low, high], frame)?,
                Some(Span::Like { pattern, escape }) => self.like(part, prefix, pattern, *escape, frame)?,
            });
            return Ok(());
        };
        let length = prefix.len();
        for value in &*equal.values.values(frame)? {
            prefix.truncate(length);
            match self.encode(part, value, equal.null_matches, prefix) {
                Encoded::Value | Encoded::Null => self.add_ranges(range, remaining, prefix, ranges, frame)?,
                Encoded::Inexact => ranges.push(starting_with(prefix.clone())),
                Encoded::Impossible => {}
            }
        }
        Ok(())
    }

    /// The key range in which `part` lies between two bounds; `None` if it is empty.
    fn between(
        self,
        part: usize,
        prefix: &[u8],
        ends: [&'a Option<SpanEnd>; 2],
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<KeyRange>> {
        let (spec, ty, _) = self.part(part);
        let mut edges = [(prefix.to_vec(), true), (prefix.to_vec(), true)];
        for ((key, inclusive), end) in edges.iter_mut().zip(ends) {
            let value = end.as_ref().map(|end| end.value.eval(frame)).transpose()?;
            if value.as_ref().is_some_and(Datum::is_null) {
                return Ok(None);
            }
            match value.and_then(|value| at_most(value, ty)) {
                Some((value, is_exact)) => {
                    self.index().encode_part(part, &value, key);
                    *inclusive =
                        !is_exact || spec.prefix.is_some() || end.as_ref().is_some_and(|end| end.inclusive);
                }
                None => self.index().encode_not_null(part, key),
            }
        }
        if spec.descending {
            edges.reverse();
        }
        let [(mut low, low_inclusive), (mut high, high_inclusive)] = edges;
        if !low_inclusive && !KeyRange::step_past(&mut low) {
            return Ok(None);
        }
        if high_inclusive {
            KeyRange::step_past(&mut high);
        }
        Ok((high.is_empty() || low < high).then_some(KeyRange { low, high }))
    }

    /// The range for `LIKE 'start%'`. A key is the weights of its characters followed by an end mark. So
    /// every match begins with the bytes that the keys of `start`, `start0` and `startz` have in common.
    fn like(
        self,
        part: usize,
        prefix: &[u8],
        pattern: &'a Expr,
        escape: Option<char>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<KeyRange>> {
        let pattern = pattern.eval(frame)?;
        let Some(pattern) = pattern.as_str() else {
            return Ok((!pattern.is_null()).then(|| starting_with(prefix.to_vec())));
        };
        // Beyond ASCII a character can combine with the next one, and so change its weight.
        let is_plain =
            |letter: char| letter.is_ascii() && !matches!(letter, '%' | '_') && Some(letter) != escape;
        let start = pattern.split(|letter| !is_plain(letter)).next().unwrap_or("").trim_end();
        let [mut shared, others @ ..] = ["", "0", "z"].map(|more| {
            let mut key = prefix.to_vec();
            self.index().encode_part(part, &Datum::text([start, more].concat()), &mut key);
            key
        });
        for other in others {
            shared.truncate(shared.iter().zip(&other).take_while(|(a, b)| a == b).count());
        }
        Ok(Some(starting_with(shared)))
    }
}

fn starting_with(low: Vec<u8>) -> KeyRange {
    let mut high = low.clone();
    KeyRange::step_past(&mut high);
    KeyRange { low, high }
}

#[inline]
fn is_inexact(value: &Datum, ty: &DataType) -> bool {
    matches!(value, Datum::Double(value) if value.abs() >= LARGEST_EXACT_DOUBLE && ty.class() != Class::Double)
}

/// The value of the column's type that equals `value`, if there is one.
#[inline]
fn fit<'v>(value: Datum<'v>, ty: &DataType) -> Option<Datum<'v>> {
    match value {
        Datum::Text(text) if ty.class() == Class::Bytes => {
            Some(Datum::Bytes(text.as_bytes().to_vec().into()))
        }
        _ => key::exact(value, ty),
    }
}

/// The greatest value of the column's type that is at most `value`, and whether it is equal.
fn at_most<'v>(value: Datum<'v>, ty: &DataType) -> Option<(Datum<'v>, bool)> {
    if is_inexact(&value, ty) {
        return None;
    }
    let floor =
        |number: &Decimal| Datum::Decimal(number.round(ty.scale().unwrap_or(0).into(), Rounding::Floor));
    let below = match &value {
        Datum::Decimal(number) => Some(floor(number)),
        Datum::Double(number) => Decimal::from_f64(*number).as_ref().map(floor),
        Datum::DateTime(moment) => Some(Datum::Date(moment.date())),
        _ => None,
    };
    fit(value, ty).map(|value| (value, true)).or_else(|| Some((fit(below?, ty)?, false)))
}
