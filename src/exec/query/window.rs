//! Window functions: sorts the rows by partition and order, and works out each call a partition at a time.

use std::collections::VecDeque;
use std::ops::Range;

use super::accumulator::{Accumulator, beats};
use super::executor::{Executor, row_count};
use super::flow::{Flow, Sink, go_on};
use super::keys::write_fields;
use super::rows::Rows;
use super::sort::{SORT_OVERHEAD, SortKeys};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{Expr, Frame};
use crate::plan::errors::Errors;
use crate::plan::tree::{
    AggregateCall, AggregateFunction, FrameEdge, Node, Window, WindowCall, WindowFunction,
};
use crate::value::{self, Collation, Datum};

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn window<'e>(
        &self,
        node: &'a Node,
        plan: &'a Window,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let (mut rows, mut keys, mut partition_lengths) = (Rows::default(), SortKeys::default(), Vec::new());
        self.run(&node.inputs[0], frame, &mut |frame| {
            write_fields(&plan.partition, &frame.slots, &mut keys.bytes);
            partition_lengths.push(keys.unfinished().len());
            keys.write(&plan.order, &frame.slots);
            let extra = keys.finish() + 2 * SORT_OVERHEAD + plan.calls.len() * size_of::<Datum>();
            rows.push(node.kept.iter().copied(), extra, frame).map(|()| Flow::More)
        })?;
        let partition_key = |row: usize| &keys.key(row)[..partition_lengths[row]];
        let mut flow = Flow::More;
        for members in keys.order().chunk_by(|&a, &b| partition_key(a) == partition_key(b)) {
            let partition =
                Partition { plan, kept: &node.kept, rows: &rows, members, peers: peers(members, &keys) };
            flow = partition.send(frame, sink)?;
            if flow == Flow::Stop {
                break;
            }
        }
        rows.clear(frame.env);
        Ok(flow)
    }
}

/// For each position, those of the rows that sort equal to it.
fn peers(members: &[usize], keys: &SortKeys) -> Vec<Range<usize>> {
    let mut peers = Vec::with_capacity(members.len());
    for equal in members.chunk_by(|&a, &b| keys.key(a) == keys.key(b)) {
        peers.extend(std::iter::repeat_n(peers.len()..peers.len() + equal.len(), equal.len()));
    }
    peers
}

struct Partition<'p, 'a> {
    plan: &'a Window,
    kept: &'a [usize],
    rows: &'p Rows<'a>,
    /// The number of the row at each position.
    members: &'p [usize],
    peers: Vec<Range<usize>>,
}

impl<'a> Partition<'_, 'a> {
    fn len(&self) -> usize {
        self.members.len()
    }

    fn load(&self, at: usize, frame: &mut Frame<'a, '_>) {
        self.rows.load(self.members[at], self.kept.iter().copied(), frame);
    }

    /// `kept` is ascending, and holds every slot that a call reads.
    fn value(&self, at: usize, slot: usize) -> &Datum<'a> {
        &self.rows.row(self.members[at])[self.kept.partition_point(|&kept| kept < slot)]
    }

    fn send<'e>(&self, frame: &mut Frame<'a, 'e>, sink: &mut Sink<'_, 'a, 'e>) -> Result<Flow> {
        let mut results: Vec<_> =
            self.plan.calls.iter().map(|(_, call)| self.results(call, frame)).collect::<Result<_>>()?;
        for at in 0..self.len() {
            frame.env.guard.tick()?;
            self.load(at, frame);
            for ((slot, _), results) in self.plan.calls.iter().zip(&mut results) {
                frame.slots[*slot] = std::mem::take(&mut results[at]);
            }
            go_on!(sink(frame));
        }
        Ok(Flow::More)
    }

    /// The call's value at each position.
    fn results(&self, call: &'a WindowCall, frame: &mut Frame<'a, '_>) -> Result<Vec<Datum<'a>>> {
        let len = self.len();
        let is_unsigned = !frame.env.rules().has(Quirk::SIGNED_RANKS);
        let rank = |rank: usize| Datum::integer(rank as i128, is_unsigned);
        let each = |result: &dyn Fn(usize) -> Datum<'a>| (0..len).map(result).collect();
        Ok(match &call.function {
            WindowFunction::RowNumber => each(&|at| rank(at + 1)),
            WindowFunction::Rank => each(&|at| rank(self.peers[at].start + 1)),
            WindowFunction::DenseRank => {
                let runs = self.peers.chunk_by(|a, b| a == b).zip(1..);
                runs.flat_map(|(run, number)| std::iter::repeat_n(rank(number), run.len())).collect()
            }
            WindowFunction::PercentRank => {
                each(&|at| Datum::Double(self.peers[at].start as f64 / (len - 1).max(1) as f64))
            }
            WindowFunction::CumeDist => each(&|at| Datum::Double(self.peers[at].end as f64 / len as f64)),
            WindowFunction::Ntile(buckets) => {
                let buckets = count(buckets, 1, &call.name, frame)?;
                each(&|at| rank(bucket(at, len, buckets)))
            }
            WindowFunction::Shift { value, distance, default, forward } => {
                let distance = count(distance, 0, &call.name, frame)?;
                each(&|at| {
                    let other = if *forward { at.checked_add(distance) } else { at.checked_sub(distance) };
                    other
                        .filter(|&other| other < len)
                        .map_or(self.value(at, *default), |other| self.value(other, *value))
                        .clone()
                })
            }
            WindowFunction::Nth { value, position } => {
                let skipped = count(position, 1, &call.name, frame)? - 1;
                self.picked(*value, self.frames(call, frame)?.into_iter().map(|mut rows| rows.nth(skipped)))
            }
            WindowFunction::Last { value } => {
                self.picked(*value, self.frames(call, frame)?.into_iter().map(|mut rows| rows.next_back()))
            }
            WindowFunction::Aggregate(aggregate) => match aggregate.function {
                AggregateFunction::Min | AggregateFunction::Max => {
                    self.extremes(aggregate, self.frames(call, frame)?)
                }
                _ => self.aggregated(aggregate, self.frames(call, frame)?, frame)?,
            },
        })
    }

    fn picked(&self, slot: usize, positions: impl Iterator<Item = Option<usize>>) -> Vec<Datum<'a>> {
        positions.map(|at| at.map_or(Datum::Null, |at| self.value(at, slot).clone())).collect()
    }

    /// The positions that each row's frame holds.
    fn frames(&self, call: &'a WindowCall, frame: &mut Frame<'a, '_>) -> Result<Vec<Range<usize>>> {
        let (starts, ends) =
            (self.edges(&call.frame.start, false, frame)?, self.edges(&call.frame.end, true, frame)?);
        Ok(starts.into_iter().zip(ends).map(|(start, end)| start..end.max(start)).collect())
    }

    /// For each row its frame's first position, or if `is_end` the one after its last.
    fn edges(&self, edge: &'a FrameEdge, is_end: bool, frame: &mut Frame<'a, '_>) -> Result<Vec<usize>> {
        let len = self.len();
        let distance = match edge {
            FrameEdge::Rows { distance, .. } => count(distance, 0, "the frame", frame)?,
            _ => 0,
        };
        let position = |at: usize| match edge {
            FrameEdge::Unbounded => len * usize::from(is_end),
            FrameEdge::Rows { following: true, .. } => {
                (at + usize::from(is_end)).saturating_add(distance).min(len)
            }
            FrameEdge::Rows { following: false, .. } => (at + usize::from(is_end)).saturating_sub(distance),
            FrameEdge::Value(slot) if !self.value(at, *slot).is_null() => {
                self.position_of(self.value(at, *slot), is_end)
            }
            FrameEdge::Value(_) | FrameEdge::Peers if is_end => self.peers[at].end,
            FrameEdge::Value(_) | FrameEdge::Peers => self.peers[at].start,
        };
        Ok((0..len).map(position).collect())
    }

    /// Where the sort key reaches `target`, or if `is_end` where it passes it.
    fn position_of(&self, target: &Datum, is_end: bool) -> usize {
        let key = &self.plan.order[0];
        let column = self.kept.partition_point(|&kept| kept < key.field.slot);
        self.members.partition_point(|&row| {
            let ordering = value::compare(&self.rows.row(row)[column], target, Collation::BINARY);
            let ordering = if key.descending { ordering.reverse() } else { ordering };
            ordering.is_lt() || is_end && ordering.is_eq()
        })
    }

    /// MIN or MAX. The queue holds the positions that can still win, the best first.
    fn extremes(&self, call: &AggregateCall, frames: Vec<Range<usize>>) -> Vec<Datum<'a>> {
        let (slot, mut queue, mut next) = (call.args[0].slot, VecDeque::new(), 0);
        let winners = frames.into_iter().map(|rows| {
            for at in (next..rows.end).filter(|&at| !self.value(at, slot).is_null()) {
                while queue
                    .back()
                    .is_some_and(|&last| beats(call, self.value(at, slot), self.value(last, slot)))
                {
                    queue.pop_back();
                }
                queue.push_back(at);
            }
            next = next.max(rows.end);
            while queue.front().is_some_and(|&first| first < rows.start) {
                queue.pop_front();
            }
            queue.front().copied().filter(|&first| first < rows.end)
        });
        self.picked(slot, winners)
    }

    /// Frames only move forward, so rows enter at one end and leave at the other. Where a row can't
    /// be taken out again, the frame is summed afresh.
    fn aggregated(
        &self,
        call: &AggregateCall,
        frames: Vec<Range<usize>>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Vec<Datum<'a>>> {
        let (mut accumulator, mut held) = (Accumulator::new(call), 0..0);
        let mut results: Vec<Datum> = Vec::with_capacity(frames.len());
        for wanted in frames {
            if let Some(same) = results.last().filter(|_| wanted == held) {
                results.push(same.clone());
                continue;
            }
            let is_reusable = (held.start..=held.end).contains(&wanted.start)
                && held.end <= wanted.end
                && (held.start..wanted.start).all(|at| {
                    self.load(at, frame);
                    accumulator.remove(call, frame)
                });
            if !is_reusable {
                frame.env.guard.release(accumulator.memory());
                (accumulator, held.end) = (Accumulator::new(call), wanted.start);
            }
            for at in held.end..wanted.end {
                frame.env.guard.tick()?;
                self.load(at, frame);
                accumulator.add(call, frame)?;
            }
            held = wanted;
            results.push(accumulator.result(call, frame.env)?);
            frame.env.guard.check_room(results.len() * accumulator.memory() / 2)?;
        }
        frame.env.guard.release(accumulator.memory());
        Ok(results)
    }
}

/// A constant number of rows, which must be at least `least`.
fn count<'a>(count: &'a Expr, least: u64, what: &str, frame: &mut Frame<'a, '_>) -> Result<usize> {
    let count = row_count(count, what, frame)?.filter(|&count| count >= least);
    count
        .map(|count| usize::try_from(count).unwrap_or(usize::MAX))
        .ok_or_else(|| Errors::of(frame.env).bad_count(what))
}

/// Counted from 1. The first buckets hold a row more than the rest.
fn bucket(at: usize, rows: usize, buckets: usize) -> usize {
    let (size, larger) = (rows / buckets, rows % buckets);
    let in_larger = larger * (size + 1);
    1 + if at < in_larger { at / (size + 1) } else { larger + (at - in_larger) / size }
}
