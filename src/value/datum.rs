//! One value, borrowed where it can be.

use std::borrow::Cow;
use std::mem;

use super::{Class, Date, DateTime, Decimal, Time};

/// `PartialEq` is identity of representation; SQL's equality is [`compare`](super::compare).
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Datum<'a> {
    #[default]
    Null,
    Int(i64),
    UInt(u64),
    /// Always finite in the MySQL family.
    Double(f64),
    Decimal(Decimal),
    /// UTF-8, whatever the character set of its type.
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Date(Date),
    DateTime(DateTime),
    Time(Time),
    /// A valid document in normal form.
    Json(Cow<'a, str>),
}

const _: () = assert!(size_of::<Datum>() <= 32);

impl<'a> Datum<'a> {
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }

    /// Keeps the low 64 bits.
    #[inline]
    pub fn integer(value: i128, unsigned: bool) -> Self {
        if unsigned { Self::UInt(value as u64) } else { Self::Int(value as i64) }
    }

    pub fn class(&self) -> Class {
        match self {
            Self::Null => Class::Null,
            Self::Int(_) => Class::Int,
            Self::UInt(_) => Class::UInt,
            Self::Double(_) => Class::Double,
            Self::Decimal(_) => Class::Decimal,
            Self::Text(_) => Class::Text,
            Self::Bytes(_) => Class::Bytes,
            Self::Date(_) => Class::Date,
            Self::DateTime(_) => Class::DateTime,
            Self::Time(_) => Class::Time,
            Self::Json(_) => Class::Json,
        }
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// Whether it is a date that may be stored in some modes, but not in this one.
    pub fn is_forbidden_date(&self, mode: super::SqlMode) -> bool {
        match *self {
            Self::Date(date) => !date.midnight().is_allowed(mode),
            Self::DateTime(moment) => !moment.is_allowed(mode),
            _ => false,
        }
    }

    pub fn into_owned(self) -> Datum<'static> {
        match self {
            Self::Null => Datum::Null,
            Self::Int(value) => Datum::Int(value),
            Self::UInt(value) => Datum::UInt(value),
            Self::Double(value) => Datum::Double(value),
            Self::Decimal(value) => Datum::Decimal(value),
            Self::Text(text) => Datum::Text(Cow::Owned(text.into_owned())),
            Self::Bytes(bytes) => Datum::Bytes(Cow::Owned(bytes.into_owned())),
            Self::Date(value) => Datum::Date(value),
            Self::DateTime(value) => Datum::DateTime(value),
            Self::Time(value) => Datum::Time(value),
            Self::Json(text) => Datum::Json(Cow::Owned(text.into_owned())),
        }
    }

    #[inline(always)]
    fn owns_memory(&self) -> bool {
        match self {
            Self::Text(text) | Self::Json(text) => matches!(text, Cow::Owned(_)),
            Self::Bytes(bytes) => matches!(bytes, Cow::Owned(_)),
            Self::Decimal(value) => value.as_small().is_none(),
            _ => false,
        }
    }

    /// `*self = value`, without the call that dropping the old one takes even if it owns nothing.
    #[inline(always)]
    pub fn set(&mut self, value: Self) {
        if self.owns_memory() {
            self.release();
        }
        mem::forget(mem::replace(self, value));
    }

    #[inline(never)]
    fn release(&mut self) {
        *self = Self::Null;
    }

    /// A slot usually holds the previous row's integer, and then only the number is overwritten.
    #[inline(always)]
    pub fn set_integer(&mut self, number: i64) {
        match self {
            Self::Int(held) => *held = number,
            _ => self.set(Self::Int(number)),
        }
    }

    /// An empty vector with the same allocation, for values of another lifetime.
    #[inline]
    pub fn recycle<'b>(mut values: Vec<Self>) -> Vec<Datum<'b>> {
        values.iter_mut().filter(|value| value.owns_memory()).for_each(Self::release);
        values.drain(..).for_each(mem::forget);
        values.into_iter().map(|_| Datum::Null).collect()
    }

    /// The same value, without copying its text.
    #[inline]
    pub fn borrowed(&self) -> Datum<'_> {
        match self {
            Self::Null => Datum::Null,
            Self::Int(value) => Datum::Int(*value),
            Self::UInt(value) => Datum::UInt(*value),
            Self::Double(value) => Datum::Double(*value),
            Self::Decimal(value) => Datum::Decimal(value.clone()),
            Self::Text(text) => Datum::Text(Cow::Borrowed(text)),
            Self::Bytes(bytes) => Datum::Bytes(Cow::Borrowed(bytes)),
            Self::Date(value) => Datum::Date(*value),
            Self::DateTime(value) => Datum::DateTime(*value),
            Self::Time(value) => Datum::Time(*value),
            Self::Json(text) => Datum::Json(Cow::Borrowed(text)),
        }
    }

    /// The value of either kind of integer; no conversion.
    #[inline]
    pub fn as_integer(&self) -> Option<i128> {
        match *self {
            Self::Int(value) => Some(value.into()),
            Self::UInt(value) => Some(value.into()),
            _ => None,
        }
    }

    /// The characters of text or JSON; no conversion.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Json(text) => Some(text),
            _ => None,
        }
    }

    /// The bytes of any kind of string as they are held, so UTF-8 for text; no conversion.
    #[inline]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            _ => self.as_str().map(str::as_bytes),
        }
    }
}

impl From<bool> for Datum<'_> {
    #[inline]
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}
