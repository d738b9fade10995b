//! Sorts rows by key bytes.

use super::executor::{Executor, limited_rows};
use super::flow::{Flow, Sink};
use super::keys::word_of_type;
use super::rows::Rows;
use crate::error::Result;
use crate::expr::Frame;
use crate::plan::tree::{Limit, Node, SortKey};
use crate::value::{Datum, key};

/// Under a LIMIT, at least this many rows are collected before those that can't be in the result are
/// discarded.
const SMALLEST_BATCH: usize = 64;
/// What sorting takes for a row beside its key.
pub(super) const SORT_OVERHEAD: usize = 40;

/// A key for each row, end to end. The bytes after the last end are those of a key in the making.
#[derive(Default)]
pub(super) struct SortKeys {
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl SortKeys {
    #[inline]
    pub fn write(&mut self, keys: &[SortKey], slots: &[Datum]) {
        for SortKey { field, descending } in keys {
            let start = self.bytes.len();
            key::write_any(&slots[field.slot], &field.ty, &mut self.bytes);
            if *descending {
                self.bytes[start..].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
    }

    #[inline]
    pub fn unfinished(&self) -> &[u8] {
        &self.bytes[self.ends.last().copied().unwrap_or(0)..]
    }

    /// Ends the key in the making, and returns its length.
    #[inline]
    pub fn finish(&mut self) -> usize {
        let length = self.unfinished().len();
        self.ends.push(self.bytes.len());
        length
    }

    #[inline]
    fn abandon(&mut self) {
        self.bytes.truncate(self.ends.last().copied().unwrap_or(0));
    }

    #[inline]
    pub fn key(&self, row: usize) -> &[u8] {
        &self.bytes[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    /// The numbers of the rows by key; equal ones keep their order.
    pub fn order(&self) -> Vec<usize> {
        // Most comparisons are decided by a key's first bytes, so those are kept beside the row's number.
        let head = |row: usize| {
            let (key, mut head) = (self.key(row), [0; 16]);
            head.iter_mut().zip(key).for_each(|(to, from)| *to = *from);
            u128::from_be_bytes(head)
        };
        let mut entries: Vec<(u128, usize)> = (0..self.ends.len()).map(|row| (head(row), row)).collect();
        entries.sort_unstable();
        for alike in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            alike.sort_by(|a, b| self.key(a.1).cmp(self.key(b.1)));
        }
        entries.into_iter().map(|(_, row)| row).collect()
    }

    /// Keeps just these keys, in this order.
    fn select(&mut self, rows: &[usize]) {
        let mut chosen = Self::default();
        for &row in rows {
            chosen.bytes.extend_from_slice(self.key(row));
            chosen.finish();
        }
        *self = chosen;
    }
}

/// The last row that is within the LIMIT so far. A new row is kept only if it sorts before this one.
struct Cutoff {
    key: Vec<u8>,
    /// Its first sort value, if that is a number or a time: most rows are then refused without a key.
    word: Option<i64>,
}

impl Cutoff {
    #[inline]
    fn is_plainly_before(&self, SortKey { field, descending }: &SortKey, slots: &[Datum]) -> bool {
        let words = self.word.and_then(|own| Some((own, word_of_type(&slots[field.slot], &field.ty)?)));
        words.is_some_and(|(own, other)| if *descending { own > other } else { own < other })
    }
}

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn sort<'e>(
        &self,
        node: &'a Node,
        by: &[SortKey],
        limit: Option<&'a Limit>,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let reach =
            limit.map(|limit| limited_rows(limit, frame)).transpose()?.map_or(u64::MAX, |rows| rows.end);
        let reach = usize::try_from(reach).unwrap_or(usize::MAX).max(1);
        let batch = reach.saturating_mul(2).max(SMALLEST_BATCH);
        let (mut rows, mut keys) = (Rows::default(), SortKeys::default());
        let mut cutoff: Option<Cutoff> = None;
        self.run(&node.inputs[0], frame, &mut |frame| {
            if cutoff.as_ref().is_some_and(|cutoff| cutoff.is_plainly_before(&by[0], &frame.slots)) {
                return Ok(Flow::More);
            }
            keys.write(by, &frame.slots);
            if cutoff.as_ref().is_some_and(|cutoff| keys.unfinished() >= &cutoff.key[..]) {
                keys.abandon();
                return Ok(Flow::More);
            }
            rows.push(node.kept.iter().copied(), keys.finish() + SORT_OVERHEAD, frame)?;
            if rows.len() == batch {
                let best = &keys.order()[..reach];
                keys.select(best);
                rows.select(best, frame.env);
                let first =
                    node.kept.binary_search(&by[0].field.slot).ok().map(|at| &rows.row(reach - 1)[at]);
                let word = first
                    .filter(|_| !by[0].field.ty.is_unsigned())
                    .and_then(|value| word_of_type(value, &by[0].field.ty));
                cutoff = Some(Cutoff { key: keys.key(reach - 1).to_vec(), word });
            }
            Ok(Flow::More)
        })?;
        let flow = rows.send(keys.order(), node.kept.iter().copied(), frame, sink);
        rows.clear(frame.env);
        flow
    }
}
