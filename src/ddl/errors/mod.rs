//! The refusals of DDL. One that servers word differently is a method of `Wording`.

mod alter;
mod columns;
mod expressions;
mod foreign_keys;
mod keys;
mod objects;
mod partitions;
pub(super) mod programs;

pub(super) use {alter::*, columns::*, expressions::*, foreign_keys::*, keys::*, objects::*, partitions::*};
