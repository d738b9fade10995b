//! The one write path. Every statement, cascade and ALTER changes rows through here.
//!
//! A [`RowBuilder`] makes a row: conversion, defaults, generated columns, NOT NULL and CHECK. A
//! [`Writer`] then stores it an index at a time, judging keys and foreign keys and running their
//! actions. A refusal is described once, by a `Report`, and worded by the dialect.

mod alter;
mod audit;
mod auto_increment;
mod cascade;
mod checks;
mod generated;
mod references;
mod report;
mod retype;
mod row;
mod trace;
mod writer;

pub(crate) use alter::{
    Rebuild, RowCounts, RowTests, copy_rows, set_indexes, validate_checks, validate_foreign_key,
    validate_generated,
};
pub(crate) use audit::{record_orphans, stored_violations};
pub(crate) use auto_increment::AutoIncrement;
pub(crate) use row::{Mentions, NullPolicy, RowBuilder, decode};
pub(crate) use writer::{Duplicate, Writer};
