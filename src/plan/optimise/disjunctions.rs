//! Adds the conditions that an OR implies, which can be tested earlier than it can.
//!
//! `(a AND b) OR (a AND c)` implies `a`, which may be what joins two tables or leads to an index. And
//!
//! ```sql
//! (part.size = 1 AND item.qty < 5) OR (part.size = 2 AND item.qty > 9)
//! ```
//!
//! implies `part.size = 1 OR part.size = 2` and `item.qty < 5 OR item.qty > 9`, each a filter on one table.

use super::rules::Optimiser;
use crate::expr::{Expr, ExprKind};
use crate::plan::tree::{Node, Operator, SlotSet, has_subquery};

/// Comparing every part with every other is quadratic.
const MOST_PARTS: usize = 32;

pub(super) fn add_implied_conditions(root: &mut Node, optimiser: &mut Optimiser) {
    root.rewrite(&mut |node| {
        let Operator::Filter(conditions) = &mut node.operator else { return };
        let is_cheap = |part: &&Expr| optimiser.stability.holds_for(part) && !has_subquery(part);
        let mut implied = Vec::new();
        for condition in conditions.iter().filter(|condition| matches!(condition.kind, ExprKind::Or(_))) {
            let common: Vec<&Expr> = common_parts(condition).into_iter().filter(is_cheap).collect();
            implied.extend(common.iter().copied().cloned());
            node.inputs[0].walk(&mut |node| {
                let table = node.as_scan().map(|scan| scan.column_slots().collect());
                implied.extend(table.and_then(|table| filter_on(&table, condition, &common)));
            });
        }
        conditions.extend(implied);
    });
}

/// What an OR over several tables says of one of them, beyond its `common` parts.
fn filter_on(table: &SlotSet, condition: &Expr, common: &[&Expr]) -> Option<Expr> {
    if table.covers(condition) {
        return None;
    }
    let is_own = |part: &&Expr| {
        part.is_plain_test() && table.is_read_by(part) && table.covers(part) && !common.contains(part)
    };
    let combined = |kind| Expr::new(kind, condition.ty.clone(), true);
    let own_parts = |operand| {
        let mut own: Vec<Expr> = parts(operand).iter().take(MOST_PARTS).filter(is_own).cloned().collect();
        if own.len() > 1 { Some(combined(ExprKind::And(own))) } else { own.pop() }
    };
    Some(combined(ExprKind::Or(condition.children().map(own_parts).collect::<Option<_>>()?)))
}

fn common_parts(condition: &Expr) -> Vec<&Expr> {
    let ExprKind::Or(operands) = &condition.kind else { return Vec::new() };
    let Some((first, others)) = operands.split_first() else { return Vec::new() };
    let is_common = |part: &&Expr| others.iter().all(|other| parts(other).contains(part));
    parts(first).iter().take(MOST_PARTS).filter(is_common).collect()
}

fn parts(condition: &Expr) -> &[Expr] {
    match &condition.kind {
        ExprKind::And(parts) => parts,
        _ => std::slice::from_ref(condition),
    }
}
