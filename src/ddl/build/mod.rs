//! From a draft to a checked definition. Every rule on what a table may look like is applied here, so CREATE
//! and ALTER can't disagree.

mod checks;
mod defaults;
mod engine;
mod expression;
mod foreign_keys;
mod generated;
mod index_names;
mod indexes;
mod key_kinds;
mod key_parts;
mod mode_dependence;
mod partition_function;
mod partition_values;
mod partitions;
mod storage_options;
mod table;

pub(super) use crate::catalog::record_size::value_bytes;
pub(super) use engine::DOCUMENT_ID;
pub(super) use expression::{Role, for_each_column};
use table::Builder;
pub(super) use table::{Built, build};
