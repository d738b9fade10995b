//! A function call at bind time, as the function that gives its result type sees it.

use super::returns;
use crate::error::Result;
use crate::expr::{Coercibility, Env, Expr, build};
use crate::value::{Collation, DataType, Datum};

pub(crate) struct Binding<'e> {
    pub name: &'static str,
    /// Already converted as the function's `params` say.
    pub args: Vec<Expr>,
    pub env: &'e Env,
    /// What the `Arg::String` arguments agreed on; without any, the connection's collation.
    pub collation: Collation,
    /// The coercibility of a string result.
    pub coercibility: Coercibility,
}

impl Binding<'_> {
    pub fn ty(&self, index: usize) -> &DataType {
        &self.args[index].ty
    }

    /// The value of an argument that is given and constant, for a result type that depends on it.
    /// Ask only if it matters: a kept plan then serves only statements with the same value.
    pub fn constant(&self, index: usize) -> Option<&Datum<'static>> {
        self.args.get(index)?.as_const()
    }

    /// Converts an argument implicitly, as a declared `Arg` would have.
    pub fn convert(&mut self, index: usize, to: &DataType) {
        let arg = self.args[index].take();
        self.args[index] = build::convert(arg, to, self.env);
    }

    /// The most characters that an argument has as text.
    pub fn length(&self, index: usize) -> u64 {
        self.args[index].max_length()
    }

    /// A constant count that bounds the length of the result.
    pub(super) fn length_hint(&self, index: usize) -> Option<u64> {
        let count = self.constant(index)?.as_integer()?;
        Some(count.try_into().unwrap_or(0))
    }

    /// Makes every argument a string of the one collation that they can be compared in.
    pub(super) fn compare_as_strings(&mut self) -> Result<()> {
        let args: Vec<_> = self.args.iter().collect();
        (self.collation, self.coercibility) = build::comparison_collation(&args, self.name, self.env)?;
        self.args.iter_mut().for_each(|arg| *arg = build::recode(arg.take(), self.collation, self.env));
        Ok(())
    }

    pub(super) fn compare_as_numbers(&mut self) {
        self.args.iter_mut().for_each(|arg| *arg = build::number(arg.take(), self.env));
    }

    /// A string type of this many characters, in `self.collation`.
    pub fn string(&self, length: u64) -> DataType {
        returns::string_of(length, self.collation)
    }
}
