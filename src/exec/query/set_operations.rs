//! DISTINCT, UNION, INTERSECT, EXCEPT, and the union of a recursive CTE.

use std::ops::Range;
use std::rc::Rc;

use super::executor::Executor;
use super::flow::{Flow, Sink, go_on};
use super::keys::{Key, KeyTable};
use super::rows::{MemoryAccount, Rows};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::Frame;
use crate::plan::errors::Errors;
use crate::plan::tree::{Field, Node};
use crate::syntax::ast::SetOp;

/// The distinct rows met so far.
struct Seen<'p> {
    columns: &'p [Field],
    keys: KeyTable,
    buffer: Vec<u8>,
    account: MemoryAccount,
}

impl<'p> Seen<'p> {
    fn new(columns: &'p [Field]) -> Self {
        Self { columns, keys: KeyTable::default(), buffer: Vec::new(), account: MemoryAccount::default() }
    }

    /// The number of the row in the frame, and whether it is new.
    #[inline]
    fn insert(&mut self, frame: &mut Frame) -> Result<(usize, bool)> {
        let key = Key::of_fields(self.columns, &frame.slots, &mut self.buffer);
        let (number, is_new) = self.keys.insert(key);
        if is_new {
            self.account.charge(key.memory(), frame.env)?;
        }
        Ok((number, is_new))
    }

    fn find(&mut self, frame: &Frame) -> Option<usize> {
        self.keys.find(Key::of_fields(self.columns, &frame.slots, &mut self.buffer))
    }
}

fn slots(columns: &[Field]) -> impl ExactSizeIterator<Item = usize> + Clone {
    columns.iter().map(|column| column.slot)
}

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn distinct<'e>(
        &self,
        node: &'a Node,
        columns: &[Field],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let mut seen = Seen::new(columns);
        let flow = self.run(&node.inputs[0], frame, &mut |frame| {
            if seen.insert(frame)?.1 { sink(frame) } else { Ok(Flow::More) }
        });
        seen.account.close(frame.env);
        flow
    }

    /// Runs a chain of set operations. The inputs of any trailing UNION ALLs are streamed; those before them
    /// are counted in a hash table.
    #[inline(never)]
    pub(super) fn set_operations<'e>(
        &self,
        node: &'a Node,
        columns: &[Field],
        steps: &[(SetOp, bool)],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let last = steps.iter().rposition(|&step| step != (SetOp::Union, true));
        let (counted, streamed) = node.inputs.split_at(last.map_or(0, |last| last + 2));
        if !counted.is_empty() {
            let (mut rows, counts) = self.count_rows(counted, columns, steps, frame)?;
            let repeated =
                counts.into_iter().enumerate().flat_map(|(row, count)| std::iter::repeat_n(row, count));
            let flow = rows.send(repeated, slots(columns), frame, sink);
            rows.clear(frame.env);
            go_on!(flow);
        }
        for input in streamed {
            go_on!(self.run(input, frame, sink));
        }
        Ok(Flow::More)
    }

    /// The distinct rows, and how often each is in the result.
    fn count_rows(
        &self,
        inputs: &'a [Node],
        columns: &[Field],
        steps: &[(SetOp, bool)],
        frame: &mut Frame<'a, '_>,
    ) -> Result<(Rows<'a>, Vec<usize>)> {
        let (mut seen, mut rows, mut counts) = (Seen::new(columns), Rows::default(), Vec::<usize>::new());
        for (input, &(op, all)) in inputs.iter().zip([(SetOp::Union, true)].iter().chain(steps)) {
            let mut matches = vec![0; if op == SetOp::Union { 0 } else { counts.len() }];
            self.run(input, frame, &mut |frame| {
                if op != SetOp::Union {
                    seen.find(frame).into_iter().for_each(|row| matches[row] += 1);
                } else if let (row, false) = seen.insert(frame)? {
                    counts[row] += 1;
                } else {
                    counts.push(1);
                    rows.push(slots(columns), size_of::<usize>(), frame)?;
                }
                Ok(Flow::More)
            })?;
            if !all {
                counts.iter_mut().for_each(|count| *count = (*count).min(1));
            }
            for (count, matches) in counts.iter_mut().zip(matches) {
                *count =
                    if op == SetOp::Intersect { matches.min(*count) } else { count.saturating_sub(matches) };
            }
        }
        seen.account.close(frame.env);
        Ok((rows, counts))
    }

    /// Runs a recursive CTE: its first input once, and then its second on the rows of the previous iteration,
    /// until there are none.
    #[inline(never)]
    pub(super) fn recurse<'e>(
        &self,
        node: &'a Node,
        columns: &[Field],
        distinct: bool,
        round_slot: usize,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let (mut seen, mut rounds) = (Seen::new(columns), 0);
        let flow = loop {
            let mut fresh = Rows::default();
            let flow = self.run(&node.inputs[usize::from(rounds > 0)], frame, &mut |frame| {
                if distinct && !seen.insert(frame)?.1 {
                    return Ok(Flow::More);
                }
                fresh.push(slots(columns), 0, frame)?;
                sink(frame)
            })?;
            // The operator above keeps these rows too and is charged for them, so don't count them twice.
            fresh.account.close(frame.env);
            if flow == Flow::Stop || fresh.len() == 0 || !may_iterate(rounds, frame)? {
                break flow;
            }
            self.working_tables.borrow_mut().get_or_insert_default().insert(round_slot, Rc::new(fresh));
            rounds += 1;
        };
        seen.account.close(frame.env);
        Ok(flow)
    }

    #[inline(never)]
    pub(super) fn working_table<'e>(
        &self,
        round_slot: usize,
        slots: &Range<usize>,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let rows = self
            .working_tables
            .borrow()
            .as_ref()
            .and_then(|tables| tables.get(&round_slot))
            .cloned()
            .unwrap_or_default();
        rows.send(0..rows.len(), slots.clone(), frame, sink)
    }
}

/// Whether a recursion may have another round.
fn may_iterate(rounds: u64, frame: &mut Frame) -> Result<bool> {
    let env = &mut *frame.env;
    if rounds < env.limits.cte_max_recursion_depth {
        return Ok(true);
    }
    let error = Errors::of(env).recursion_too_deep(env.limits.cte_max_recursion_depth);
    if env.rules().has(Quirk::RECURSION_LIMIT_WARNS) {
        env.values.warn(error).map(|()| false)
    } else {
        Err(error)
    }
}
