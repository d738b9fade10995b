//! The operators, and the slots that each reads and writes.

use std::ops::Range;
use std::sync::Arc;

use super::{AggregateCall, Field, Scan, SlotSet, WindowCall};
use crate::catalog::show::SystemTable;
use crate::expr::functions::JsonTable;
use crate::expr::{CompareAs, Expr};
use crate::syntax::ast::SetOp;
use crate::value::DataType;

/// The variants up to `WorkingTable` are leaves. The rest have one input, unless their comment says
/// otherwise.
#[derive(Clone, Debug)]
pub(crate) enum Operator {
    Scan(Box<Scan>),
    /// A table of information_schema, made when it is read.
    System {
        table: SystemTable,
        slots: Range<usize>,
    },
    Values {
        rows: Vec<Vec<Expr>>,
        slots: Range<usize>,
    },
    JsonTable {
        document: Expr,
        table: Arc<JsonTable>,
        slots: Range<usize>,
    },
    /// The rows of a CTE that is computed once for all its readers.
    Shared {
        name: String,
        subplan: usize,
        outer_slots: Vec<usize>,
        slots: Range<usize>,
    },
    /// The rows that the last round of the `Recursive` with this `round_slot` made.
    WorkingTable {
        name: String,
        round_slot: usize,
        slots: Range<usize>,
    },
    Filter(Vec<Expr>),
    /// A filter that reads nothing of its input, and so is tested once, before it.
    OneTimeFilter(Vec<Expr>),
    /// Computes values into slots, in order.
    Project(Vec<(usize, Expr)>),
    /// Converts the rows of a recursive CTE to the types of its first part, as an INSERT into such columns
    /// would.
    Coerce(Vec<Coerce>),
    /// Runs the second input for each row of the first. The join's condition is a filter of the second.
    Join(JoinKind),
    /// Reads its first input once into a hash table, and gives the rows that have the current key.
    /// A second input finds the same rows without the table, and is used while probes are few.
    Lookup(Lookup),
    Aggregate(Box<Aggregate>),
    Window(Box<Window>),
    Distinct(Vec<Field>),
    /// Stable. With a limit, only the rows that it can reach are kept.
    Sort {
        keys: Vec<SortKey>,
        limit: Option<Box<Limit>>,
    },
    Limit(Box<Limit>),
    /// Every input writes `columns`. Step i, with its ALL flag, brings in input i + 1.
    SetOperations {
        columns: Vec<Field>,
        steps: Vec<(SetOp, bool)>,
    },
    /// Runs the first input once, and then the second until it gives no row. Both write `columns`.
    /// Nothing is held in `round_slot`: it marks what depends on the working table.
    Recursive {
        columns: Vec<Field>,
        distinct: bool,
        round_slot: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum JoinKind {
    Inner,
    /// A left row without a match is kept, with NULL in the right side's slots.
    Left,
    /// Each left row that has a match, once.
    Semi,
    /// Each left row that has none, padded as for `Left`.
    Anti,
}

#[derive(Clone, Debug)]
pub(crate) struct Coerce {
    pub slot: usize,
    pub name: String,
    pub from: DataType,
    pub to: DataType,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lookup {
    /// With none, every row is given: the input is merely kept.
    pub keys: Vec<LookupKey>,
    /// The second input serves until there has been a probe for every so many rows of its table.
    /// `None` if it serves only the first probe.
    pub rows_per_direct_probe: Option<usize>,
    /// The reader stops at a key's first row, so no other is kept.
    pub first_only: bool,
}

/// `slot = probe`, where the input writes the slot and the probe reads outer ones.
#[derive(Clone, Debug)]
pub(crate) struct LookupKey {
    pub slot: usize,
    pub probe: Expr,
    pub mode: CompareAs,
}

/// For each group, the slots of the input hold the values of its first row.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    /// With none there is one group, even of no rows.
    pub keys: Vec<Field>,
    pub calls: Vec<(usize, AggregateCall)>,
    pub rollup: bool,
    /// Each GROUPING(): its slot, and the positions of its arguments in `keys`.
    pub groupings: Vec<(usize, Vec<usize>)>,
    /// Whether the query reads columns that are neither keys nor aggregated.
    pub reads_ungrouped: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub partition: Vec<Field>,
    pub order: Vec<SortKey>,
    pub calls: Vec<(usize, WindowCall)>,
}

/// NULL is least.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SortKey {
    pub field: Field,
    pub descending: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub count: Option<Expr>,
    pub offset: Option<Expr>,
    /// SQL_CALC_FOUND_ROWS: the rows past the limit are counted.
    pub counts_all: bool,
}

impl Operator {
    /// Visits the expressions that can hold a subquery or a volatile call.
    pub fn for_each_expr<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        match self {
            Self::Scan(scan) => scan.conditions().for_each(visit),
            Self::JsonTable { document, .. } => visit(document),
            Self::Values { rows, .. } => rows.iter().flatten().for_each(visit),
            Self::Filter(conditions) | Self::OneTimeFilter(conditions) => conditions.iter().for_each(visit),
            Self::Project(values) => values.iter().map(|(_, value)| value).for_each(visit),
            Self::Lookup(lookup) => lookup.keys.iter().map(|key| &key.probe).for_each(visit),
            Self::Limit(limit) => limit.count.iter().chain(&limit.offset).for_each(visit),
            _ => {}
        }
    }

    pub fn add_reads(&self, slots: &mut SlotSet) {
        let slot = |field: &Field| field.slot;
        self.for_each_expr(&mut |expr| slots.add_read_by(expr));
        match self {
            Self::Shared { outer_slots, .. } => slots.extend(outer_slots.iter().copied()),
            Self::WorkingTable { round_slot, .. } => slots.insert(*round_slot),
            Self::Coerce(columns) => slots.extend(columns.iter().map(|column| column.slot)),
            Self::Lookup(lookup) => slots.extend(lookup.keys.iter().map(|key| key.slot)),
            Self::Aggregate(aggregate) => {
                slots.extend(aggregate.keys.iter().map(slot));
                slots.extend(aggregate.calls.iter().flat_map(|(_, call)| call.slots_read()));
            }
            Self::Window(window) => {
                slots.extend(
                    window.partition.iter().chain(window.order.iter().map(|key| &key.field)).map(slot),
                );
                slots.extend(window.calls.iter().flat_map(|(_, call)| call.slots_read()));
            }
            Self::Sort { keys, .. } => slots.extend(keys.iter().map(|key| key.field.slot)),
            Self::SetOperations { .. } if self.is_union_all() => {}
            Self::Distinct(columns)
            | Self::SetOperations { columns, .. }
            | Self::Recursive { columns, .. } => {
                slots.extend(columns.iter().map(slot));
            }
            _ => {}
        }
    }

    pub fn add_writes(&self, written: &mut SlotSet) {
        match self {
            Self::Scan(scan) => written.extend(scan.first_slot..=scan.row_slot),
            Self::System { slots, .. }
            | Self::Values { slots, .. }
            | Self::JsonTable { slots, .. }
            | Self::Shared { slots, .. }
            | Self::WorkingTable { slots, .. } => written.extend(slots.clone()),
            Self::Project(values) => written.extend(values.iter().map(|(slot, _)| *slot)),
            Self::Aggregate(aggregate) => {
                written.extend(aggregate.calls.iter().map(|(slot, _)| *slot));
                written.extend(aggregate.groupings.iter().map(|(slot, _)| *slot));
            }
            Self::Window(window) => written.extend(window.calls.iter().map(|(slot, _)| *slot)),
            Self::Recursive { round_slot, .. } => written.insert(*round_slot),
            _ => {}
        }
    }

    pub fn is_union_all(&self) -> bool {
        matches!(self, Self::SetOperations { steps, .. } if steps.iter().all(|&step| step == (SetOp::Union, true)))
    }
}
