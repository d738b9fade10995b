//! Data types and their values: conversion, comparison, printing and index keys.
//!
//! A [`Datum`] is one value. Its variant follows from the [`Class`] of its [`DataType`], which is known before
//! a statement runs. There are two kinds of conversion, because MySQL has two. For the string `'300abc'`:
//!
//! | function | used for | result |
//! | --- | --- | --- |
//! | [`cast`] | an expression: `'300abc' + 0` | 300, with warning 1292 |
//! | [`assign`] | storing it in a TINYINT | error 1264 in strict mode; otherwise 127, with a warning |
//!
//! Both report what was lost to a [`Context`], which decides between a warning and an error. [`key`] encodes
//! a value as bytes that sort as the value does under its collation, so the B-trees need no types.

mod assign;
mod cast;
mod charset;
mod collation;
mod compare;
mod context;
mod data_type;
mod datum;
mod decimal;
pub(crate) mod errors;
mod exact;
mod float_text;
mod geometry;
pub(crate) mod json;
pub(crate) mod key;
mod members;
mod number;
mod number_text;
mod print;
pub(crate) mod stored_form;
pub(crate) mod temporal;
mod type_name;
pub(crate) mod uuid;

pub(crate) use crate::dialect::SqlMode;
pub(crate) use assign::{Place, assign, cut, fits_as_it_is};
pub(crate) use cast::{
    cast, compared_year, to_bytes, to_datetime, to_decimal, to_double, to_int, to_text, to_time,
};
pub(crate) use charset::Charset;
pub(crate) use collation::Collation;
pub(crate) use compare::compare;
pub(crate) use context::{Context, with_strictness};
pub(crate) use data_type::{Class, DataType, GeometryKind, IntSize, TextSize};
pub(crate) use datum::Datum;
pub(crate) use decimal::{Decimal, Rounding, SmallDecimal};
pub(crate) use members::Members;
pub(crate) use print::{display, literal, write_literal, write_text};
pub(crate) use temporal::{Date, DateTime, Time, TimeZone};

#[cfg(test)]
mod properties;
