//! Runs subqueries and shared CTEs. Results are cached by the values of the outer slots that they read, so an
//! uncorrelated subquery runs once, and a correlated one once for each distinct value.

use std::cell::Ref;
use std::ops::Range;

use super::caches::SubqueryCache;
use super::executor::Executor;
use super::flow::{Flow, Sink};
use super::keys::Key;
use super::rows::Rows;
use crate::error::Result;
use crate::exec::calls;
use crate::expr::{Expr, Frame, Subqueries};
use crate::plan::errors::Errors;
use crate::plan::tree::{Subplan, SubplanKind};
use crate::value::Datum;

/// A subquery's cache is emptied when it holds this many results.
const MOST_ANSWERS: usize = 1 << 16;

impl<'a> Subqueries<'a> for Executor<'a> {
    fn evaluate(&self, id: usize, operands: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
        match &self.program.subplans[id].kind {
            SubplanKind::Any { op, modes } => {
                Ok(self.any(id, *op, modes, operands, frame)?.map_or(Datum::Null, Datum::from))
            }
            SubplanKind::Call { function, writes } => {
                calls::evaluate((function, *writes), operands, self.catalog, frame)
            }
            SubplanKind::Exists => Ok((!self.answer(id, frame)?.1.is_empty()).into()),
            SubplanKind::Row | SubplanKind::Table => {
                let column =
                    operands.first().and_then(|position| position.as_const()?.as_integer()).unwrap_or(0);
                let (rows, mut span) = self.answer(id, frame)?;
                Ok(span.next().map_or(Datum::Null, |row| rows.row(row)[column as usize].clone()))
            }
        }
    }
}

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn shared<'e>(
        &self,
        id: usize,
        slots: &Range<usize>,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let (rows, span) = self.answer(id, frame)?;
        rows.send(span, slots.clone(), frame, sink)
    }

    /// The subplan's rows for the current outer values, from the cache if possible.
    ///
    /// The `RefCell` can't be borrowed when rows are added: the outer values don't change while the rows are
    /// being read, and no subplan runs inside itself.
    fn answer(&self, id: usize, frame: &mut Frame<'a, '_>) -> Result<(Ref<'_, Rows<'a>>, Range<usize>)> {
        let (subplan, cell) = (&self.program.subplans[id], &self.answers[id]);
        let mut buffer = std::mem::take(&mut frame.env.statement.key_buffer);
        let key = Key::identical(&subplan.outer_slots, &frame.slots, &mut buffer);
        let known = cell.borrow().keys.find(key).filter(|_| !subplan.volatile);
        let number = match known {
            Some(number) => number,
            None => self.add_answer(subplan, &mut cell.borrow_mut(), key, frame)?,
        };
        frame.env.statement.key_buffer = buffer;
        let span = cell.borrow().spans[number].clone();
        Ok((Ref::map(cell.borrow(), |answers| &answers.rows), span))
    }

    fn add_answer(
        &self,
        subplan: &'a Subplan,
        answers: &mut SubqueryCache<'a>,
        key: Key,
        frame: &mut Frame<'a, '_>,
    ) -> Result<usize> {
        if subplan.volatile || answers.spans.len().max(answers.rows.len()) >= MOST_ANSWERS {
            answers.rows.clear(frame.env);
            *answers = SubqueryCache::default();
        }
        let (rows, start) = (&mut answers.rows, answers.spans.last().map_or(0, |last| last.end));
        self.run(&subplan.root, frame, &mut |frame| {
            if matches!(subplan.kind, SubplanKind::Row) && rows.len() > start {
                return Err(Errors::of(frame.env).too_many_rows());
            }
            rows.push(subplan.columns.iter().map(|column| column.slot), 0, frame)?;
            Ok(if matches!(subplan.kind, SubplanKind::Exists) { Flow::Stop } else { Flow::More })
        })?;
        rows.account.charge(key.memory(), frame.env)?;
        answers.spans.push(start..rows.len());
        Ok(answers.keys.insert(key).0)
    }
}
