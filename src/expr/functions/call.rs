//! A function call at run time, as the function's body sees it.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::expr::pattern::RegexCache;
use crate::expr::{Env, Expr, errors};
use crate::value::{Class, Collation, Context, DataType, Datum, Time};

/// The accessors expect what the function's `params` declare, and give a zero value for anything else.
pub(crate) struct Call<'a, 'c> {
    pub name: &'static str,
    pub args: &'c mut [Datum<'a>],
    /// The expression of each argument.
    pub exprs: &'a [Expr],
    /// The result type.
    pub ty: &'a DataType,
    pub env: &'c mut Env,
    /// The call and the statement's parameters, to print it in an error.
    pub(in crate::expr) node: &'a Expr,
    pub(in crate::expr) params: &'a [Datum<'a>],
    pub(in crate::expr) regex: &'a RegexCache,
}

impl<'a> Call<'a, '_> {
    pub fn arg_type(&self, index: usize) -> &'a DataType {
        &self.exprs[index].ty
    }

    pub fn context(&mut self) -> &mut Context {
        &mut self.env.values
    }

    /// Moves an argument out, so that the result may borrow from it.
    pub fn take(&mut self, index: usize) -> Datum<'a> {
        std::mem::take(&mut self.args[index])
    }

    /// Saturates.
    pub fn int(&self, index: usize) -> i64 {
        self.int_or(index, 0)
    }

    /// For an argument that may be left out.
    pub fn int_or(&self, index: usize, default: i64) -> i64 {
        match self.args.get(index) {
            Some(&Datum::Int(value)) => value,
            Some(&Datum::UInt(value)) => value.try_into().unwrap_or(i64::MAX),
            _ => default,
        }
    }

    pub fn double(&self, index: usize) -> f64 {
        match self.args[index] {
            Datum::Double(value) => value,
            _ => 0.0,
        }
    }

    pub fn text(&self, index: usize) -> &str {
        self.args[index].as_str().unwrap_or_default()
    }

    /// Text gives its UTF-8.
    pub fn bytes(&self, index: usize) -> &[u8] {
        self.args[index].as_bytes().unwrap_or_default()
    }

    pub fn take_text(&mut self, index: usize) -> Cow<'a, str> {
        match self.take(index) {
            Datum::Text(text) | Datum::Json(text) => text,
            _ => Cow::Borrowed(""),
        }
    }

    /// The collation that the arguments agreed on, in a function that `compares_strings`.
    pub(super) fn collation(&self) -> Collation {
        self.arg_type(0).collation().unwrap_or(Collation::BINARY)
    }

    /// The length of a string in its own units: characters of text, or bytes.
    pub(super) fn length(&self, index: usize) -> usize {
        self.units_before(index, self.bytes(index).len())
    }

    pub(super) fn units_before(&self, index: usize, offset: usize) -> usize {
        self.args[index].as_str().map_or(offset, |text| text[..offset].chars().count())
    }

    /// The byte offset after this many units of a string, or its end.
    pub(super) fn offset(&self, index: usize, units: usize) -> usize {
        match self.args[index].as_str() {
            Some(text) if !text.is_ascii() => {
                text.char_indices().nth(units).map_or(text.len(), |(offset, _)| offset)
            }
            _ => units.min(self.bytes(index).len()),
        }
    }

    /// Part of a string argument, borrowed if it is. The range must not split a character.
    pub(super) fn slice(&mut self, index: usize, range: Range<usize>) -> Datum<'a> {
        match self.take(index) {
            Datum::Text(Cow::Borrowed(text)) => Datum::text(&text[range]),
            Datum::Text(text) => Datum::text(text[range].to_owned()),
            Datum::Bytes(Cow::Borrowed(bytes)) => Datum::Bytes(bytes[range].into()),
            Datum::Bytes(bytes) => Datum::Bytes(bytes[range].to_vec().into()),
            other => other,
        }
    }

    /// The result, as text or bytes according to its type. For text the bytes must be UTF-8.
    pub(super) fn string(&self, bytes: impl Into<Vec<u8>>) -> Datum<'a> {
        match self.ty.class() {
            Class::Bytes => Datum::Bytes(bytes.into().into()),
            _ => String::from_utf8(bytes.into()).map_or(Datum::Null, Datum::text),
        }
    }

    /// Whether a result of this many bytes may be built. If not there is a warning, and the result is NULL.
    pub fn has_room(&mut self, bytes: usize) -> Result<bool> {
        let limit = self.env.limits.max_allowed_packet;
        if bytes > limit {
            self.env.values.warn(errors::result_too_long(self.name, limit))?;
            return Ok(false);
        }
        self.env.guard.check_room(bytes).map(|()| true)
    }

    /// Warns, and gives NULL as the result.
    pub fn null_with(&mut self, warning: Error) -> Result<Datum<'a>> {
        self.context().warn(warning).map(|()| Datum::Null)
    }

    /// The result doesn't fit its type.
    pub(super) fn out_of_range(&self) -> Error {
        errors::out_of_range(self.node, self.params, self.env)
    }

    pub fn time(&self, index: usize) -> Time {
        match self.args[index] {
            Datum::Time(value) => value,
            _ => Time::ZERO,
        }
    }
}
