//! Guesses of how many rows there will be, from the tables' sizes and a look into their indexes.

use crate::catalog::{Catalog, Index};
use crate::expr::{CompareOp, Expr, ExprKind};
use crate::plan::tree::{JoinKind, Node, Operator, Scan, bare_slot};
use crate::store::{KeyRange, Table};

/// The shares of rows that pass a condition of which nothing more is known.
const EQUAL: f64 = 0.1;
pub(super) const OPEN_RANGE: f64 = 0.33;
pub(in crate::plan) const CLOSED_RANGE: f64 = 0.05;
const OTHER: f64 = 0.7;
/// For a table that is made while the query runs.
const UNKNOWN_ROWS: f64 = 100.0;
/// For a system table about tables: its rows, and the names among them. A small schema is quick in any order, so
/// the plan is chosen for a large one.
const DESCRIPTION_ROWS: f64 = 10_000.0;
const DESCRIBED_NAMES: f64 = 1_000.0;

pub(in crate::plan) struct Estimator<'e> {
    catalog: &'e Catalog,
    /// In order of slot.
    scans: Vec<&'e Scan>,
    /// The slots of the system tables' columns that the catalog can look a name up by.
    name_slots: Vec<usize>,
}

impl<'e> Estimator<'e> {
    /// Knows the tables that these trees scan.
    pub fn new(catalog: &'e Catalog, roots: impl IntoIterator<Item = &'e Node>) -> Self {
        let (mut scans, mut name_slots) = (Vec::new(), Vec::new());
        for root in roots {
            root.walk(&mut |node| {
                scans.extend(node.as_scan());
                name_slots.extend(system_name_slots(node, catalog));
            });
        }
        scans.sort_by_key(|scan| scan.first_slot);
        Self { catalog, scans, name_slots }
    }

    pub fn rows(&self, node: &Node) -> f64 {
        let input = || self.rows(&node.inputs[0]);
        match &node.operator {
            Operator::Scan(scan) => self.catalog.store.table(scan.storage).len().max(1) as f64,
            Operator::Values { rows, .. } => rows.len() as f64,
            Operator::WorkingTable { .. } => 1.0,
            Operator::JsonTable { .. } => UNKNOWN_ROWS,
            Operator::System { table, .. } if table.is_about_relations() => DESCRIPTION_ROWS,
            Operator::System { .. } | Operator::Shared { .. } | Operator::Recursive { .. } => UNKNOWN_ROWS,
            Operator::Filter(conditions) => {
                input() * conditions.iter().map(|c| self.selectivity(c)).product::<f64>()
            }
            Operator::Join(JoinKind::Inner) => input() * self.rows(&node.inputs[1]),
            Operator::Join(JoinKind::Left) => input() * self.rows(&node.inputs[1]).max(1.0),
            Operator::Aggregate(aggregate) if aggregate.keys.is_empty() => 1.0,
            Operator::Aggregate(_) => (input() * EQUAL).max(1.0),
            Operator::Limit(limit) => {
                let count = limit.count.as_ref().and_then(|count| count.as_const()?.as_integer());
                input().min(count.map_or(UNKNOWN_ROWS, |count| count as f64))
            }
            Operator::SetOperations { .. } => node.inputs.iter().map(|input| self.rows(input)).sum(),
            _ => input(),
        }
    }

    /// The share of rows for which a condition is true.
    pub fn selectivity(&self, condition: &Expr) -> f64 {
        match &condition.kind {
            ExprKind::Compare { op: CompareOp::Eq | CompareOp::NullSafeEq, left, right, .. } => {
                let known = [left, right].into_iter().filter_map(|side| self.distinct_values(side));
                known.reduce(f64::max).map_or_else(|| self.unindexed_equality(left, right), f64::recip)
            }
            ExprKind::Compare { op: CompareOp::NotEq, .. } => OTHER,
            ExprKind::Compare { .. } | ExprKind::Like { negated: false, .. } => OPEN_RANGE,
            ExprKind::Between { negated: false, .. } => CLOSED_RANGE,
            ExprKind::IsNull { negated: false, .. } => EQUAL,
            ExprKind::In { operand, list, negated: false, .. } => (list.estimated_len() as f64
                * self.distinct_values(operand).map_or(EQUAL, f64::recip))
            .min(OTHER),
            ExprKind::And(operands) => operands.iter().map(|operand| self.selectivity(operand)).product(),
            ExprKind::Or(operands) if operands.len() <= 16 => {
                operands.iter().map(|operand| self.selectivity(operand)).sum::<f64>().min(OTHER)
            }
            _ => OTHER,
        }
    }

    /// Two tables are taken to be joined on what is unique in the smaller.
    fn unindexed_equality(&self, left: &Expr, right: &Expr) -> f64 {
        let size =
            |side: &Expr| Some(self.catalog.store.table(self.column(bare_slot(side)?)?.0.storage).len());
        size(left).zip(size(right)).map_or(EQUAL, |(left, right)| (left.min(right) as f64).recip().min(EQUAL))
    }

    fn column(&self, slot: usize) -> Option<(&'e Scan, usize)> {
        let scan = self.scans[..self.scans.partition_point(|scan| scan.first_slot <= slot)].last()?;
        Some((scan, scan.column_in(slot)?))
    }

    /// The indexes that start with the column in `slot`: their tables and numbers.
    fn indexes_led_by(&self, slot: usize) -> impl Iterator<Item = (&'e Table, usize)> {
        self.column(slot).into_iter().flat_map(|(scan, column)| {
            let table = self.catalog.store.table(scan.storage);
            let led =
                usable_indexes(self.catalog, scan).filter(move |(_, index)| index.parts[0].column == column);
            led.map(move |(number, _)| (table, number))
        })
    }

    pub fn leads_index(&self, slot: usize) -> bool {
        self.indexes_led_by(slot).next().is_some() || self.name_slots.contains(&slot)
    }

    pub fn leads_clustered_index(&self, slot: usize) -> bool {
        self.indexes_led_by(slot).any(|(_, number)| number == 0)
    }

    /// Known only for a column that leads an index.
    fn distinct_values(&self, value: &Expr) -> Option<f64> {
        if self.name_slots.contains(&bare_slot(value)?) {
            return Some(DESCRIBED_NAMES);
        }
        let (table, index) = self.indexes_led_by(bare_slot(value)?).next()?;
        Some((table.len() as f64 / rows_per_key(table, index, 1)).max(1.0))
    }
}

/// For a system table, the slots that it can be searched by as if they had an index.
pub(super) fn system_name_slots(node: &Node, catalog: &Catalog) -> Vec<usize> {
    let Operator::System { table, slots } = &node.operator else { return Vec::new() };
    table.name_columns(catalog.schema.rules).into_iter().map(|(column, _)| slots.start + column).collect()
}

/// The indexes that the planner may use, each with its number in the store.
pub(super) fn usable_indexes<'c>(
    catalog: &'c Catalog,
    scan: &Scan,
) -> impl Iterator<Item = (usize, &'c Index)> + use<'c> {
    let visible = catalog.schema.table(scan.table).indexes.iter().filter(|index| index.visible);
    visible.filter_map(|index| Some((index.stored_at?, index)))
}

/// Estimates how many rows share a value of an index's leading parts, by sampling the table's first and last
/// row.
pub(in crate::plan) fn rows_per_key(table: &Table, number: usize, parts: usize) -> f64 {
    let index = table.index(number);
    if index.spec().unique && parts == index.spec().parts.len() {
        return 1.0;
    }
    let rows_like = |row| {
        let mut key = Vec::new();
        for (at, part) in index.spec().parts[..parts].iter().enumerate() {
            index.encode_part(
                at,
                &Some(table.record(row).get(part.column)).filter(|value| !value.is_null())?,
                &mut key,
            );
        }
        Some(index.starting_with(&key).count() as f64)
    };
    let samples = [false, true].map(|reverse| table.scan(0, &KeyRange::ALL, reverse).next());
    let counts: Vec<f64> = samples.into_iter().flatten().filter_map(rows_like).collect();
    // Of two indexes that look alike, the one with more parts in use is better.
    (counts.iter().sum::<f64>() / counts.len().max(1) as f64).max(1.0) + 0.5 / parts as f64
}
