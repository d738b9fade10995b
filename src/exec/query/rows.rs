//! Buffered rows, and the accounting of their memory.

use std::borrow::Cow;

use super::flow::{Flow, Sink, go_on};
use crate::error::Result;
use crate::expr::{Env, Frame};
use crate::value::Datum;

/// What an operator has charged to the statement's guard.
#[derive(Default)]
pub(super) struct MemoryAccount(usize);

impl MemoryAccount {
    #[inline]
    pub fn charge(&mut self, bytes: usize, env: &mut Env) -> Result<()> {
        self.0 += bytes;
        env.guard.charge(bytes)
    }

    /// Not needed after an error, as that ends the statement.
    pub fn close(&mut self, env: &mut Env) {
        env.guard.release(std::mem::take(&mut self.0));
    }
}

/// The values of some slots, for each of many rows.
#[derive(Default)]
pub(super) struct Rows<'a> {
    values: Vec<Datum<'a>>,
    width: usize,
    len: usize,
    pub account: MemoryAccount,
}

impl<'a> Rows<'a> {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Every row must come from the same slots. `extra` are the bytes that the caller keeps beside it.
    #[inline]
    pub fn push(
        &mut self,
        slots: impl ExactSizeIterator<Item = usize>,
        extra: usize,
        frame: &mut Frame<'a, '_>,
    ) -> Result<()> {
        (self.width, self.len) = (slots.len(), self.len + 1);
        let mut bytes = extra + self.width * size_of::<Datum>();
        for slot in slots {
            match &frame.slots[slot] {
                &Datum::Int(number) => self.values.push(Datum::Int(number)),
                value => {
                    bytes += owned_bytes(value);
                    self.values.push(value.clone());
                }
            }
        }
        self.account.charge(bytes, frame.env)
    }

    #[inline]
    pub fn row(&self, at: usize) -> &[Datum<'a>] {
        &self.values[at * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Datum<'a>]> {
        (0..self.len).map(|at| self.row(at))
    }

    #[inline]
    pub fn load(&self, at: usize, slots: impl IntoIterator<Item = usize>, frame: &mut Frame<'a, '_>) {
        for (slot, value) in slots.into_iter().zip(self.row(at)) {
            match *value {
                Datum::Int(number) => frame.slots[slot].set_integer(number),
                _ => frame.slots[slot] = value.clone(),
            }
        }
    }

    /// Hands the rows with these numbers to `sink`.
    pub fn send<'e>(
        &self,
        numbers: impl IntoIterator<Item = usize>,
        slots: impl Iterator<Item = usize> + Clone,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        for at in numbers {
            frame.env.guard.tick()?;
            self.load(at, slots.clone(), frame);
            go_on!(sink(frame));
        }
        Ok(Flow::More)
    }

    /// Keeps just these rows, in this order.
    pub fn select(&mut self, numbers: &[usize], env: &mut Env) {
        let positions = numbers.iter().flat_map(|at| at * self.width..(at + 1) * self.width);
        self.values = positions.map(|at| std::mem::take(&mut self.values[at])).collect();
        let freed = self.account.0 / self.len.max(1) * (self.len - numbers.len());
        env.guard.release(freed);
        (self.account.0, self.len) = (self.account.0 - freed, numbers.len());
    }

    pub fn clear(&mut self, env: &mut Env) {
        self.values.clear();
        self.len = 0;
        self.account.close(env);
    }
}

/// Text that is borrowed from the store costs nothing more.
#[inline]
fn owned_bytes(value: &Datum) -> usize {
    match value {
        Datum::Text(Cow::Owned(text)) | Datum::Json(Cow::Owned(text)) => text.len(),
        Datum::Bytes(Cow::Owned(bytes)) => bytes.len(),
        _ => 0,
    }
}
