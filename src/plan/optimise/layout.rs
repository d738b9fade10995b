//! The last pass, which every plan gets: works out which slots are read, so that no column is decoded,
//! computed or kept without need, and merges each scan with its filter.

use super::rules::Optimiser;
use crate::catalog::TableDef;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind};
use crate::plan::tree::{
    Access, Decoded, JoinKind, Node, Operator, Scan, ScanStep, SlotSet, bare_slot, has_subquery,
};
use crate::store::Table;
use crate::value::{Class, DataType};

/// `wanted` are the slots that are read after `node` has given a row.
pub(super) fn apply(node: &mut Node, wanted: &SlotSet, optimiser: &mut Optimiser) {
    match &mut node.operator {
        Operator::Project(values) => {
            values.retain(|(slot, value)| wanted.contains(*slot) || !optimiser.stability.holds_for(value));
            if values.is_empty() {
                *node = node.inputs.swap_remove(0);
                return apply(node, wanted, optimiser);
            }
        }
        Operator::Filter(conditions) if node.inputs[0].as_scan().is_some() => {
            let conditions = std::mem::take(conditions);
            *node = node.inputs.swap_remove(0);
            return finish_scan(node, conditions, wanted, optimiser);
        }
        Operator::Scan(_) => return finish_scan(node, Vec::new(), wanted, optimiser),
        _ => {}
    }
    let mut read = wanted.clone();
    node.operator.add_reads(&mut read);
    node.kept = kept(node, wanted, &read);
    let is_join = matches!(node.operator, Operator::Join(_));
    for (at, input) in node.inputs.iter_mut().enumerate().rev() {
        apply(input, &read, optimiser);
        if is_join && at == 1 {
            read.add_all(&input.outer_slots());
        }
    }
    number(node, optimiser);
}

fn number(node: &mut Node, optimiser: &mut Optimiser) {
    node.id = optimiser.node_count;
    optimiser.node_count += 1;
}

fn kept(node: &Node, wanted: &SlotSet, read: &SlotSet) -> Vec<usize> {
    let (slots, input) = match node.operator {
        Operator::Join(JoinKind::Left | JoinKind::Anti) => (wanted, 1),
        Operator::Sort { limit: None, .. } | Operator::Aggregate(_) | Operator::Lookup(_) => (wanted, 0),
        Operator::Sort { .. } | Operator::Window(_) => (read, 0),
        _ => return Vec::new(),
    };
    slots.intersection(&node.inputs[input].slots()).iter().collect()
}

fn finish_scan(node: &mut Node, mut conditions: Vec<Expr>, wanted: &SlotSet, optimiser: &mut Optimiser) {
    number(node, optimiser);
    let Operator::Scan(scan) = &mut node.operator else { return };
    let (table, mut decoded) = (optimiser.catalog.schema.table(scan.table), SlotSet::default());
    if conditions.iter().all(|condition| optimiser.stability.holds_for(condition)) {
        conditions.sort_by_key(cost_class);
        let stored = optimiser.catalog.store.table(scan.storage);
        for condition in
            Vec::from_iter(conditions.extract_if(.., |condition| repeats_key(condition, scan, stored)))
        {
            let columns =
                still_to_decode(scan, table, &SlotSet::read_by(&condition), &mut SlotSet::default());
            scan.steps.push(ScanStep { columns, condition });
        }
        scan.key_steps = scan.steps.len();
    }
    for condition in conditions {
        let columns = still_to_decode(scan, table, &SlotSet::read_by(&condition), &mut decoded);
        scan.steps.push(ScanStep { columns, condition });
    }
    scan.columns = still_to_decode(scan, table, wanted, &mut decoded);
    scan.fills_row_slot = wanted.contains(scan.row_slot);
}

/// Whether it is `column = value`, and the scan looks up that very value in an index of that integer column. Keys
/// of other types can equal a value that the comparison rejects.
fn repeats_key(condition: &Expr, scan: &Scan, table: &Table) -> bool {
    let (ExprKind::Compare { op: CompareOp::Eq, mode: CompareAs::Exact, left, right }, Access::Index(path)) =
        (&condition.kind, &scan.access)
    else {
        return false;
    };
    let Some(point) = path.as_point().filter(|_| cost_class(condition) == 0) else { return false };
    point.equal.iter().zip(&table.index(path.index).spec().parts).any(|(equal, part)| {
        let is_lookup = |column: &Expr, value: &Expr| {
            bare_slot(column) == Some(scan.first_slot + part.column)
                && matches!(column.ty, DataType::Int { .. })
                && equal.values.single() == Some(value)
        };
        !equal.null_matches && (is_lookup(left, right) || is_lookup(right, left))
    })
}

fn still_to_decode(scan: &Scan, table: &TableDef, slots: &SlotSet, decoded: &mut SlotSet) -> Decoded {
    let columns =
        slots.iter().filter(|&slot| !decoded.contains(slot)).filter_map(|slot| scan.column_in(slot));
    let (integers, others) = columns.partition(|&column| table.columns[column].ty.class() == Class::Int);
    decoded.add_all(slots);
    Decoded { integers, others }
}

/// Orders a scan's conditions. Simple comparisons go first: they are cheap and can't fail, so running them
/// early can't raise an error that the written order would have avoided.
fn cost_class(condition: &Expr) -> u8 {
    let is_plain = |operand: &Expr| {
        !operand.ty.is_string()
            && matches!(operand.kind, ExprKind::Slot(_) | ExprKind::Const(_) | ExprKind::Param(_))
    };
    match condition.kind {
        ExprKind::Compare { .. } | ExprKind::Between { .. } | ExprKind::IsNull { .. }
            if condition.children().all(is_plain) =>
        {
            0
        }
        _ => 1 + u8::from(has_subquery(condition)),
    }
}
