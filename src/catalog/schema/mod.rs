//! The definitions of databases, tables and views, and their look-up by name.

mod change;
mod column;
mod constraint;
pub(crate) mod errors;
mod name_index;
mod outline;
mod partition;
mod program;
mod programs;
pub(crate) mod record_size;
mod registry;
mod table;
mod view;

pub(crate) use change::{Change, Pending};
pub(crate) use column::{Column, ColumnDefault, Generated, StoredExpr};
pub(crate) use constraint::{
    Check, ChildRef, ForeignKey, Index, IndexKind, IndexOrigin, KeyPart, ParentLink, ReferentialAction,
};
pub(crate) use name_index::{NameIndex, NameRole};
pub(crate) use outline::Outline;
pub(crate) use partition::{
    Partition, PartitionBounds, PartitionFunction, Partitioning, same_partition_name,
};
pub(crate) use program::{
    Access, CreationSettings, Event, EventSchedule, FiredRow, ProgramDetail, Routine, Runner, StoredProgram,
    Trigger,
};
pub(crate) use programs::{ProgramChange, Triggers};
pub(super) use registry::TemporaryTables;
pub(crate) use registry::{DatabaseDef, FIRST_DATABASE, Relation, Schema};
pub(crate) use table::{TableDef, TableId, TableOptions};
pub(crate) use view::View;
