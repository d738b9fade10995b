//! Turns an outer join into an inner join, which can be reordered, if a later condition rejects its
//! NULL-extended rows: `a LEFT JOIN b ON … WHERE b.x > 0`.

use super::rules::Optimiser;
use crate::expr::{CompareOp, Expr, ExprKind};
use crate::plan::tree::{JoinKind, Node, Operator, SlotSet};

pub(super) fn make_inner(root: &mut Node, _: &mut Optimiser) {
    visit(root, SlotSet::default());
}

/// No row is wanted that has NULL in a slot of `not_null`.
fn visit(node: &mut Node, mut not_null: SlotSet) {
    match &mut node.operator {
        Operator::Filter(_) if node.inputs[0].inputs.is_empty() => {}
        Operator::Filter(conditions) => {
            conditions.iter().for_each(|condition| not_null.add_all(&null_rejected_slots(condition)));
            visit(&mut node.inputs[0], not_null);
        }
        Operator::Join(kind) => {
            if *kind == JoinKind::Left && not_null.overlaps(&node.inputs[1].slots()) {
                *kind = JoinKind::Inner;
            }
            let is_inner = *kind == JoinKind::Inner;
            visit(&mut node.inputs[1], if is_inner { not_null.clone() } else { SlotSet::default() });
            let on = if is_inner { node.inputs[1].as_filter().0 } else { &[] };
            on.iter().for_each(|condition| not_null.add_all(&null_rejected_slots(condition)));
            visit(&mut node.inputs[0], not_null);
        }
        _ => node.inputs.iter_mut().for_each(|input| visit(input, SlotSet::default())),
    }
}

/// The slots in which a NULL keeps `condition` from being true.
pub(in crate::plan) fn null_rejected_slots(condition: &Expr) -> SlotSet {
    let mut slots = SlotSet::default();
    match &condition.kind {
        ExprKind::And(operands) => {
            operands.iter().for_each(|operand| slots.add_all(&null_rejected_slots(operand)))
        }
        ExprKind::Or(operands) => {
            return operands
                .iter()
                .map(null_rejected_slots)
                .reduce(|a, b| a.intersection(&b))
                .unwrap_or_default();
        }
        ExprKind::IsNull { operand, negated: true } => add_null_propagating_slots(operand, &mut slots),
        _ => add_null_propagating_slots(condition, &mut slots),
    }
    slots
}

/// Adds the slots in which a NULL makes `value` NULL.
fn add_null_propagating_slots(value: &Expr, slots: &mut SlotSet) {
    match &value.kind {
        ExprKind::Slot(slot) => slots.insert(*slot),
        ExprKind::Compare { op: CompareOp::NullSafeEq, .. } => {}
        ExprKind::Between { operand, .. } | ExprKind::In { operand, .. } => {
            add_null_propagating_slots(operand, slots)
        }
        ExprKind::Compare { .. }
        | ExprKind::Like { .. }
        | ExprKind::Arithmetic { .. }
        | ExprKind::Cast { .. }
        | ExprKind::Not(_) => value.children().for_each(|operand| add_null_propagating_slots(operand, slots)),
        _ => {}
    }
}
