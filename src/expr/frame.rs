//! What an expression reads while a statement runs.

use std::rc::Rc;
use std::{mem, ptr};

use super::{Env, Expr};
use crate::error::Result;
use crate::value::{Context, Datum};

/// One flat frame serves a whole statement: scans fill slots, and expressions read them.
pub(crate) struct Frame<'a, 'e> {
    pub slots: Vec<Datum<'a>>,
    pub params: &'a [Datum<'a>],
    pub env: &'e mut Env,
    pub subqueries: Option<Rc<dyn Subqueries<'a> + 'a>>,
    /// The values of the `Once` nodes met so far, in the order of the nodes' addresses.
    remembered: Vec<(&'a Expr, Datum<'a>)>,
    /// What `ExprKind::Subject` reads.
    pub(super) subject: Datum<'a>,
}

impl<'a, 'e> Frame<'a, 'e> {
    #[inline]
    pub fn new(slots: Vec<Datum<'a>>, params: &'a [Datum<'a>], env: &'e mut Env) -> Self {
        Self { slots, params, env, subqueries: None, remembered: Vec::new(), subject: Datum::Null }
    }

    /// A frame of NULLs, in the buffer that the last one has [left](Self::recycle).
    #[inline(always)]
    pub fn of_nulls(slot_count: usize, params: &'a [Datum<'a>], env: &'e mut Env) -> Self {
        Self::new(env.statement.nulls(slot_count), params, env)
    }

    /// Drops it, but leaves its buffer for the next frame.
    #[inline(always)]
    pub fn recycle(mut self) {
        let slots = mem::take(&mut self.slots);
        self.env.statement.recycle(slots);
        self.into_slots();
    }

    /// Drops all else. Mostly there is nothing to free, and then this makes no call.
    #[inline(always)]
    pub fn into_slots(mut self) -> Vec<Datum<'a>> {
        let slots = mem::take(&mut self.slots);
        if self.subqueries.is_none() && self.remembered.capacity() == 0 && self.subject.is_null() {
            mem::forget(self);
        }
        slots
    }

    pub(super) fn recall(&self, node: &Expr) -> Option<&Datum<'a>> {
        self.place_of(node).ok().map(|place| &self.remembered[place].1)
    }

    pub(super) fn remember(&mut self, node: &'a Expr, value: Datum<'a>) {
        if let Err(place) = self.place_of(node) {
            self.remembered.insert(place, (node, value));
        }
    }

    fn place_of(&self, node: &Expr) -> Result<usize, usize> {
        self.remembered.binary_search_by_key(&ptr::from_ref(node), |(known, _)| ptr::from_ref(*known))
    }
}

/// How the executor runs the subqueries of the statement's expressions.
pub(crate) trait Subqueries<'a> {
    /// The value of the `ExprKind::Subquery` with this `id` and these `operands`, for the current slots.
    fn evaluate(&self, id: usize, operands: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<Datum<'a>>;
}

impl AsMut<Context> for Frame<'_, '_> {
    #[inline]
    fn as_mut(&mut self) -> &mut Context {
        &mut self.env.values
    }
}
