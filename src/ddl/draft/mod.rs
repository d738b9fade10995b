//! A table's definition as written: parts refer to columns by name, and no rule that spans them is checked yet.

mod column;
mod options;
mod partitions;
mod table;
mod types;

pub(super) use column::{DraftColumn, DraftDefault};
pub(super) use options::{collation_named, conflicting_charsets, fit_comment};
pub(super) use partitions::{all_partitions, check_partition_count, numbered_partitions, subpartition_count};
pub(super) use table::{Draft, DraftCheck, DraftForeignKey, DraftIndex, column_part};
pub(crate) use types::column_type;
pub(super) use types::{TypeResolver, fit_varchar};
