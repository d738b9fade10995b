//! `x op ANY (query)`, which IN and ALL are made of: `x IN q` is `x = ANY q`, and `x > ALL q` is `NOT x <= ANY q`.
//!
//! The result is TRUE if some row compares TRUE, else UNKNOWN if some row compares UNKNOWN, else FALSE. A correlated
//! subquery is run each time, up to the first TRUE. Any other is run once, and only the rows that can decide are kept:
//! for `x < ANY (3, 9, 5, NULL)` those are 3, 9 and the NULL.

use std::cmp::Ordering;

use super::caches::Candidates;
use super::executor::Executor;
use super::flow::Flow;
use super::keys::Key;
use super::rows::Rows;
use crate::error::Result;
use crate::expr::{CompareAs, CompareOp, Expr, Frame};
use crate::plan::tree::{Field, Subplan};
use crate::value::Datum;

/// `left op row`, for any row. Its results are `None` for UNKNOWN.
#[derive(Clone, Copy)]
struct Comparison<'c> {
    op: CompareOp,
    modes: &'c [CompareAs],
    left: &'c [Datum<'c>],
}

impl Comparison<'_> {
    fn of_row<'v>(self, row: impl IntoIterator<Item = &'v Datum<'v>>) -> Option<bool> {
        let mut truth = Some(true);
        for ((left, right), mode) in self.left.iter().zip(row).zip(self.modes) {
            match mode.compare(left, right) {
                Some(ordering) if self.op.holds(ordering) => {}
                Some(_) => return Some(false),
                None => truth = None,
            }
        }
        truth
    }

    /// The result for the first row where it is not FALSE; FALSE if there is none.
    fn first_of(self, rows: &Rows) -> Option<bool> {
        rows.iter().map(|row| self.of_row(row)).find(|truth| *truth != Some(false)).unwrap_or(Some(false))
    }
}

impl<'a> Executor<'a> {
    pub(super) fn any(
        &self,
        id: usize,
        op: CompareOp,
        modes: &[CompareAs],
        operands: &'a [Expr],
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<bool>> {
        let (single, several): (_, Vec<Datum>);
        let left = if let [only] = operands {
            single = [only.eval(frame)?];
            &single[..]
        } else {
            several = operands.iter().map(|operand| operand.eval(frame)).collect::<Result<_>>()?;
            &several
        };
        let (subplan, test) = (&self.program.subplans[id], Comparison { op, modes, left });
        if subplan.volatile || !subplan.outer_slots.is_empty() {
            return self.any_streamed(subplan, test, frame);
        }
        let kept = &mut self.answers[id].borrow_mut().candidates;
        if let Some(candidates) = kept {
            return Ok(candidates.any(test));
        }
        let candidates = kept.insert(Candidates::default());
        self.run(&subplan.root, frame, &mut |frame| {
            candidates.add(&subplan.columns, test, frame).map(|()| Flow::More)
        })?;
        Ok(candidates.any(test))
    }

    fn any_streamed(
        &self,
        subplan: &'a Subplan,
        test: Comparison,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<bool>> {
        let mut truth = Some(false);
        self.run(&subplan.root, frame, &mut |frame| {
            let found = test.of_row(subplan.columns.iter().map(|column| &frame.slots[column.slot]));
            truth = if found == Some(false) { truth } else { found };
            Ok(if truth == Some(true) { Flow::Stop } else { Flow::More })
        })?;
        Ok(truth)
    }
}

impl<'a> Candidates<'a> {
    fn any(&mut self, test: Comparison) -> Option<bool> {
        let values = test.left.iter().zip(test.modes.iter().copied());
        let key = if test.op == CompareOp::Eq { Key::all_compared(values, &mut self.buffer) } else { None };
        let truth =
            key.map_or_else(|| test.first_of(&self.complete), |key| Some(self.keys.find(key).is_some()));
        if truth == Some(false) { test.first_of(&self.with_null) } else { truth }
    }

    fn add(
        &mut self,
        columns: &[Field],
        Comparison { op, modes, .. }: Comparison,
        frame: &mut Frame<'a, '_>,
    ) -> Result<()> {
        let (slots, is_wide) = (columns.iter().map(|column| column.slot), columns.len() > 1);
        let values = slots.clone().map(|slot| &frame.slots[slot]).zip(modes.iter().copied());
        let Some(key) = Key::all_compared(values, &mut self.buffer) else {
            let is_needed = is_wide || self.with_null.len() == 0;
            return if is_needed { self.with_null.push(slots, 0, frame) } else { Ok(()) };
        };
        let rows = &mut self.complete;
        // An `x` with a NULL in it has no key, and is compared with these rows. For one column, any one row shows that
        // the result is UNKNOWN rather than FALSE.
        if op == CompareOp::Eq {
            return match self.keys.insert(key) {
                (_, false) => Ok(()),
                (number, true) if is_wide || number == 0 => rows.push(slots, key.memory(), frame),
                _ => rows.account.charge(key.memory(), frame.env),
            };
        }
        rows.push(slots, 0, frame)?;
        // Only the least and the greatest value can decide, so the middle one of three is dropped.
        if rows.len() == 3 {
            let mut order = [0, 1, 2];
            order.sort_by(|&a, &b| {
                modes[0].compare(&rows.row(a)[0], &rows.row(b)[0]).unwrap_or(Ordering::Equal)
            });
            rows.select(&[order[0], order[2]], frame.env);
        }
        Ok(())
    }
}
