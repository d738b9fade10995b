//! Packed rows, B-tree indexes and the undo log. Knows no SQL.
//!
//! A [`Table`] keeps each row as one [`Record`] and finds it through indexes of comparable key bytes.
//! Every change goes through the [`Store`], which logs it, so that any [`Mark`] can be gone back to.

mod btree;
mod counter;
mod heap;
mod index;
mod log;
mod record;
mod reshape;
mod slot;
mod spec;
mod table;

pub(crate) use btree::Cursor;
pub(crate) use counter::Counter;
pub(crate) use index::{Index, KeyRange};
pub(crate) use log::{Mark, Store, StoreId, UndoLog};
pub(crate) use record::Record;
pub(crate) use reshape::Source;
pub(crate) use spec::{ColumnSpec, IndexSpec, PartSpec, TableSpec};
pub(crate) use table::{Conflict, Packed, RowId, Table, Version};
