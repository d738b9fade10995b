//! Adds, drops and moves columns without touching a row, as InnoDB's ALGORITHM=INSTANT does.
//!
//! After `ALTER TABLE t ADD b INT DEFAULT 7`, the records that `t` has stay as they are. Their layout is
//! replaced by one which says that `b` is the constant 7. New and updated rows are packed with a `b` of their own.

use std::mem;

use super::record::{Layout, Packed};
use super::table::stored_shape;
use super::{IndexSpec, PartSpec, Table, TableSpec};
use crate::value::Datum;

/// Where a column of the changed table gets its values.
pub(crate) enum Source<'v> {
    /// A column that is packed in the same way. If it is in an index, it has the same key bytes too.
    Column(usize),
    Constant(Datum<'v>),
}

/// What takes a change of columns back.
pub(super) struct FormerShape {
    spec: TableSpec,
    layouts: Vec<Layout>,
}

/// An index over the new positions of its columns; `None` if one of them is dropped.
pub(super) fn moved_index(index: &IndexSpec, sources: &[Source]) -> Option<IndexSpec> {
    let moved = |part: &PartSpec| {
        let column =
            sources.iter().position(|source| matches!(source, Source::Column(old) if *old == part.column));
        Some(PartSpec { column: column?, ..*part })
    };
    Some(IndexSpec { parts: index.parts.iter().map(moved).collect::<Option<_>>()?, unique: index.unique })
}

impl Table {
    /// `spec` must have the table's indexes, in their order, over the new positions of their columns.
    pub(super) fn reshape(&mut self, spec: TableSpec, sources: &[Source]) -> FormerShape {
        let layout = Layout::new(stored_shape(&spec).0.iter().map(|column| &column.ty));
        let (mut origins, mut values) = (Vec::new(), Vec::new());
        for source in sources {
            let (origin, value) = match source {
                Source::Column(old) => (Some(*old), Datum::Null),
                Source::Constant(value) => (None, value.borrowed()),
            };
            origins.push(origin);
            values.push(value);
        }
        origins.extend(spec.clustered.is_none().then_some(Some(self.spec.columns.len())));
        let mut constants = Packed::default();
        layout.pack(&values, 0, &mut constants);
        let constants = layout.record(constants.bytes());
        let layouts = self.heap.change_layout(layout.clone(), |old| old.presenting(&origins, constants));
        FormerShape { spec: self.replace_spec(spec), layouts }
    }

    pub(super) fn restore_shape(&mut self, FormerShape { spec, layouts }: FormerShape) {
        self.heap.restore_layouts(layouts);
        self.replace_spec(spec);
    }

    fn replace_spec(&mut self, spec: TableSpec) -> TableSpec {
        let old = mem::replace(&mut self.indexes, Self::empty_indexes(&spec));
        self.indexes.iter_mut().zip(old).for_each(|(index, old)| index.tree = old.tree);
        mem::replace(&mut self.spec, spec)
    }
}
