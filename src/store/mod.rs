//! Packed rows, B-tree indexes, the undo log, row versions and locks. Knows no SQL.
//!
//! A [`Table`] keeps each row as one [`Record`] and finds it through indexes of comparable key bytes.
//! Every change goes through the [`Store`], which logs it, so that any [`Mark`] can be gone back to.
//! Where sessions share a database, [`isolation`] adds row versions and locks.

mod btree;
mod counter;
mod definitions;
mod heap;
mod index;
mod isolation;
mod log;
mod record;
mod reshape;
mod slot;
mod spec;
mod table;

pub(crate) use btree::Cursor;
pub(crate) use counter::Counter;
pub(crate) use index::{Index, KeyRange};
pub(crate) use isolation::{
    ALL_TABLES, Actor, IsolationLevel, Lock, LockMode, LockScope, OnLocked, Place, ReferenceCheck,
    RowVisitor, RowWait, Search, SearchKind, StatementKind, TableLock, TableMode, TableWait, Until, Wait,
    WaitOutcome,
};
pub(crate) use log::{Mark, Store, StoreId};
pub(crate) use record::{Packed, Record};
pub(crate) use reshape::Source;
pub(crate) use spec::{ColumnSpec, IndexSpec, PartSpec, TableSpec};
pub(crate) use table::{Conflict, RowId, Table, Version};
