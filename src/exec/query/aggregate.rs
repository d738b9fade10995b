//! Groups rows in a hash table. Groups come out in the order in which they were first met; with
//! ROLLUP they are sorted, each total after the groups that it sums.

use super::accumulator::Accumulator;
use super::executor::Executor;
use super::flow::{Flow, Sink, go_on};
use super::keys::{Key, KeyTable, write_fields};
use super::rows::Rows;
use super::sort::SortKeys;
use crate::error::Result;
use crate::expr::Frame;
use crate::plan::tree::{Aggregate, AggregateCall, Node};
use crate::value::Datum;

/// A ROLLUP group's key has `PART` before each of its values and `ROLLED_UP` at its end, so a total sorts
/// after the groups that it sums.
const PART: u8 = 0;
const ROLLED_UP: u8 = 1;

struct Groups<'a> {
    plan: &'a Aggregate,
    kept: &'a [usize],
    keys: KeyTable,
    /// The first row of each group.
    rows: Rows<'a>,
    /// For each group, one for each call.
    accumulators: Vec<Accumulator<'a>>,
    /// For each DISTINCT call, the pairs of a group and an argument that it has seen.
    seen: Vec<KeyTable>,
    /// With ROLLUP, for each group its key, and how many of its parts are not rolled up.
    rolled_keys: SortKeys,
    levels: Vec<usize>,
    buffer: Vec<u8>,
}

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn aggregate<'e>(
        &self,
        node: &'a Node,
        plan: &'a Aggregate,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        if let Some(count) = self.size_if_only_counted(node, plan) {
            plan.calls.iter().for_each(|(slot, _)| frame.slots[*slot] = Datum::Int(count as i64));
            return sink(frame);
        }
        let (input, mut groups) = (&node.inputs[0], Groups::new(plan, &node.kept));
        match (plan.keys.is_empty(), plan.rollup) {
            (true, _) => self.run(input, frame, &mut |frame| groups.add_to_only(frame)),
            (false, false) => self.run(input, frame, &mut |frame| groups.add(frame)),
            (false, true) => self.run(input, frame, &mut |frame| groups.add_to_all_levels(frame)),
        }?;
        if plan.keys.is_empty() && groups.rows.len() == 0 {
            node.kept.iter().for_each(|&slot| frame.slots[slot] = Datum::Null);
            groups.open(0, frame)?;
        }
        let flow = groups.send(frame, sink);
        frame.env.guard.release(groups.accumulators.iter().map(Accumulator::memory).sum());
        groups.rows.clear(frame.env);
        flow
    }

    /// `SELECT COUNT(*) FROM t` needs no scan.
    fn size_if_only_counted(&self, node: &Node, plan: &Aggregate) -> Option<usize> {
        let scan = node.inputs[0].as_scan().filter(|scan| scan.conditions().next().is_none())?;
        let only_counts = plan.keys.is_empty()
            && node.kept.is_empty()
            && plan.calls.iter().all(|(_, call)| call.args.is_empty());
        (only_counts && self.may_count_without_scan(scan))
            .then(|| self.catalog.store.table(scan.storage).len())
    }
}

impl<'a> Groups<'a> {
    fn new(plan: &'a Aggregate, kept: &'a [usize]) -> Self {
        let has_distinct = plan.calls.iter().any(|(_, call)| call.distinct);
        Self {
            plan,
            kept,
            keys: KeyTable::default(),
            rows: Rows::default(),
            accumulators: Vec::new(),
            seen: plan.calls.iter().filter(|_| has_distinct).map(|_| KeyTable::default()).collect(),
            rolled_keys: SortKeys::default(),
            levels: Vec::new(),
            buffer: Vec::new(),
        }
    }

    /// Starts a group with the row in the frame.
    fn open(&mut self, key_bytes: usize, frame: &mut Frame<'a, '_>) -> Result<()> {
        self.accumulators.extend(self.plan.calls.iter().map(|(_, call)| Accumulator::new(call)));
        self.rows.push(
            self.kept.iter().copied(),
            key_bytes + self.plan.calls.len() * size_of::<Accumulator>(),
            frame,
        )
    }

    /// Adds a row to the single group of a query without GROUP BY.
    #[inline]
    fn add_to_only(&mut self, frame: &mut Frame<'a, '_>) -> Result<Flow> {
        if self.rows.len() == 0 {
            self.open(0, frame)?;
        }
        self.accumulate(0, frame)
    }

    #[inline]
    fn add(&mut self, frame: &mut Frame<'a, '_>) -> Result<Flow> {
        let key = Key::of_fields(&self.plan.keys, &frame.slots, &mut self.buffer);
        let (group, is_new) = self.keys.insert(key);
        if is_new {
            let key_bytes = key.memory();
            self.open(key_bytes, frame)?;
        }
        self.accumulate(group, frame)
    }

    /// Adds a row under ROLLUP. For `GROUP BY a, b` it joins three groups: `()`, `(a)` and `(a, b)`.
    fn add_to_all_levels(&mut self, frame: &mut Frame<'a, '_>) -> Result<Flow> {
        for level in 0..=self.plan.keys.len() {
            self.buffer.clear();
            for part in self.plan.keys[..level].chunks(1) {
                self.buffer.push(PART);
                write_fields(part, &frame.slots, &mut self.buffer);
            }
            self.buffer.push(ROLLED_UP);
            let (group, is_new) = self.keys.insert(Key::Bytes(&self.buffer));
            if is_new {
                self.rolled_keys.bytes.extend_from_slice(&self.buffer);
                self.levels.push(level);
                let key_bytes = self.rolled_keys.finish() + Key::Bytes(&self.buffer).memory();
                self.open(key_bytes, frame)?;
            }
            self.accumulate(group, frame)?;
        }
        Ok(Flow::More)
    }

    #[inline(always)]
    fn accumulate(&mut self, group: usize, frame: &mut Frame<'a, '_>) -> Result<Flow> {
        let calls = &self.plan.calls;
        for (at, (_, call)) in calls.iter().enumerate() {
            if !call.distinct || self.is_first(group, at, call, frame)? {
                self.accumulators[group * calls.len() + at].add(call, frame)?;
            }
        }
        Ok(Flow::More)
    }

    /// Whether the arguments of a DISTINCT call are new to the group.
    fn is_first(&mut self, group: usize, at: usize, call: &AggregateCall, frame: &mut Frame) -> Result<bool> {
        let key = match Key::of_fields(&call.args, &frame.slots, &mut self.buffer) {
            key if self.plan.keys.is_empty() => key,
            Key::Integer(word) if u32::try_from(word).is_ok() => Key::Integer((group as i64) << 32 | word),
            _ => {
                self.buffer.clear();
                self.buffer.extend_from_slice(&(group as u32).to_ne_bytes());
                write_fields(&call.args, &frame.slots, &mut self.buffer);
                Key::Bytes(&self.buffer)
            }
        };
        let (_, is_new) = self.seen[at].insert(key);
        if is_new {
            self.rows.account.charge(key.memory(), frame.env)?;
        }
        Ok(is_new)
    }

    fn send<'e>(&self, frame: &mut Frame<'a, 'e>, sink: &mut Sink<'_, 'a, 'e>) -> Result<Flow> {
        let (calls, sorted) = (&self.plan.calls, self.rolled_keys.order());
        for at in 0..self.rows.len() {
            frame.env.guard.tick()?;
            let group = sorted.get(at).copied().unwrap_or(at);
            self.rows.load(group, self.kept.iter().copied(), frame);
            for ((slot, call), accumulator) in calls.iter().zip(&self.accumulators[group * calls.len()..]) {
                frame.slots[*slot] = accumulator.result(call, frame.env)?;
            }
            if let Some(&level) = self.levels.get(group) {
                self.roll_up(level, frame);
            }
            go_on!(sink(frame));
        }
        Ok(Flow::More)
    }

    /// Sets the keys from `level` on to NULL, as a super-aggregate row shows them, and computes GROUPING().
    fn roll_up(&self, level: usize, frame: &mut Frame) {
        let (listed, rolled) = self.plan.keys.split_at(level);
        rolled.iter().filter(|key| !listed.contains(key)).for_each(|key| frame.slots[key.slot] = Datum::Null);
        for (slot, positions) in &self.plan.groupings {
            let bits = positions.iter().fold(0, |bits, &position| bits << 1 | i64::from(position >= level));
            frame.slots[*slot] = Datum::Int(bits);
        }
    }
}
