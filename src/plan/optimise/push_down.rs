//! Moves each condition as far down as it can be tested.

use super::rules::Optimiser;
use crate::expr::{CompareAs, Expr, ExprKind};
use crate::plan::tree::{Field, JoinKind, Node, Operator, SlotSet, Stability, bare_slot, has_subquery};

/// A condition stops at a computed column once it has this many nodes. Without a bound, views that
/// each use the column of the one below twice would double it at each level.
const LARGEST_SUBSTITUTED: usize = 64;

pub(super) fn filters(root: &mut Node, optimiser: &mut Optimiser) {
    PushDown { stability: optimiser.stability, enters_views: false }.apply(root, Vec::new());
}

/// Once the order of joins is fixed, a join's condition may also enter a view, to reach its indexes.
pub(super) fn correlated_filters(root: &mut Node, optimiser: &mut Optimiser) {
    PushDown { stability: optimiser.stability, enters_views: true }.apply(root, Vec::new());
}

/// A condition that is the same for every row is tested once, before any is read.
pub(super) fn constant_conditions_first(root: &mut Node, optimiser: &mut Optimiser) {
    root.rewrite(&mut |node| {
        let Operator::Filter(conditions) = &mut node.operator else { return };
        let slots = node.inputs[0].slots();
        let is_constant =
            |condition: &mut Expr| !slots.is_read_by(condition) && optimiser.stability.holds_for(condition);
        let constant: Vec<Expr> = conditions.extract_if(.., is_constant).collect();
        if !constant.is_empty() {
            node.replace_with(|node| node.filter([]).then(Operator::OneTimeFilter(constant)));
        }
    });
}

#[derive(Clone, Copy)]
struct PushDown<'p> {
    stability: Stability<'p>,
    /// Whether a condition that reads outer slots passes a projection.
    enters_views: bool,
}

impl PushDown<'_> {
    fn apply(self, node: &mut Node, arriving: Vec<Expr>) {
        let (mut conditions, mut input) = std::mem::take(node).split_filter();
        conditions.extend(arriving);
        let mut passed = vec![Vec::new(); input.inputs.len()];
        if !passed.is_empty() && !conditions.is_empty() {
            let below: Vec<SlotSet> = input.inputs.iter().take(2).map(Node::slots).collect();
            conditions.retain_mut(|condition| {
                !(self.stability.holds_for(condition)
                    && self.pass(condition, &input.operator, &below, &mut passed))
            });
        }
        input.inputs.iter_mut().zip(passed).for_each(|(input, conditions)| self.apply(input, conditions));
        *node = input.filter(conditions);
    }

    /// Hands the condition to the inputs that can test it in the operator's place, if any can.
    /// `below` are the slots of the first inputs.
    fn pass(
        self,
        condition: &Expr,
        operator: &Operator,
        below: &[SlotSet],
        passed: &mut [Vec<Expr>],
    ) -> bool {
        let to_all = match operator {
            // The join order has put it where the fewest rows reach it.
            Operator::Join(_) if self.enters_views && has_subquery(condition) => false,
            Operator::Join(kind) => {
                let side = usize::from(below[1].is_read_by(condition));
                let passes =
                    if side == 0 { below[0].is_read_by(condition) } else { *kind == JoinKind::Inner };
                passed[side].extend(passes.then(|| condition.clone()));
                return passes;
            }
            Operator::Project(values) => {
                let substituted = self.substituted(condition, values);
                let passing = substituted.filter(|condition| self.enters_views || below[0].covers(condition));
                let passes = passing.is_some();
                passed[0].extend(passing);
                return passes;
            }
            Operator::Sort { limit: None, .. } => below[0].covers(condition),
            Operator::SetOperations { .. } if operator.is_union_all() => below[0].covers(condition),
            Operator::Distinct(keys) | Operator::SetOperations { columns: keys, .. } => {
                depends_only_on_keys(condition, keys)
            }
            Operator::Aggregate(aggregate) => {
                !aggregate.rollup
                    && !aggregate.keys.is_empty()
                    && depends_only_on_keys(condition, &aggregate.keys)
            }
            _ => false,
        };
        passed.iter_mut().filter(|_| to_all).for_each(|input| input.push(condition.clone()));
        to_all
    }

    /// The condition in terms of a projection's input.
    fn substituted(self, condition: &Expr, values: &[(usize, Expr)]) -> Option<Expr> {
        let mut result = condition.clone();
        let is_stable = values.iter().all(|(_, value)| self.stability.holds_for(value));
        let is_done = is_stable && substitute(&mut result, values);
        (is_done && size(&result) <= size(condition).max(LARGEST_SUBSTITUTED)).then_some(result)
    }
}

fn size(expr: &Expr) -> usize {
    1 + expr.children().map(size).sum::<usize>()
}

/// False if it can't be done, or would run a subquery twice.
fn substitute(expr: &mut Expr, values: &[(usize, Expr)]) -> bool {
    let value_in = |wanted: usize| values.iter().find(|(slot, _)| *slot == wanted).map(|(_, value)| value);
    if let Some(value) = bare_slot(expr).and_then(value_in) {
        expr.clone_from(value);
        return !has_subquery(value);
    }
    let is_read_within = matches!(&expr.kind, ExprKind::Subquery { outer_slots, .. }
        if outer_slots.iter().any(|&slot| value_in(slot).is_some()));
    !is_read_within && expr.children_mut().all(|child| substitute(child, values))
}

/// Whether `condition` reads only `keys`, and can't tell apart values that are equal as keys.
fn depends_only_on_keys(condition: &Expr, keys: &[Field]) -> bool {
    let collation = match &condition.kind {
        ExprKind::Compare { mode: CompareAs::Text(collation), .. }
        | ExprKind::Between { mode: CompareAs::Text(collation), .. }
        | ExprKind::In { mode: CompareAs::Text(collation), .. }
            if condition.children().all(|operand| bare_slot(operand).is_some() || operand.is_constant()) =>
        {
            Some(*collation)
        }
        _ => None,
    };
    let is_exact = |key: &&Field| {
        key.ty.is_integer() || key.ty.is_temporal() || collation.is_some() && key.ty.collation() == collation
    };
    keys.iter().filter(is_exact).map(|key| key.slot).collect::<SlotSet>().covers(condition)
}
