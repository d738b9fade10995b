//! Constant folding. Every builder passes its node through [`fold_constants`].

use crate::expr::functions::Volatility;
use crate::expr::{CastKind, Env, Expr, ExprKind, Frame, with_stack};
use crate::value::{Context, Datum};

/// A longer string is not built while planning, where no memory limit is watching.
const LONGEST_FOLDED: usize = 4096;

/// Evaluates a node whose operands are all constants. Otherwise wraps in `Once` any operand that is the same
/// forevery row, such as `NOW() - INTERVAL 1 DAY`.
pub(super) fn fold_constants(mut node: Expr, env: &Env) -> Expr {
    if is_foldable(&node) {
        fold(&mut node, env);
    } else if !is_fixed_for_statement(&node) {
        node.children_mut()
            .filter(|child| !is_leaf(child) && is_fixed_for_statement(child))
            .for_each(remember);
    }
    node
}

/// Makes the tree what it would be had its parameters been literals, so that a message quotes the same
/// expression whether or not the plan was a kept one.
pub(in crate::expr) fn fill_in(node: &mut Expr, params: &[Datum], env: &Env) {
    if let ExprKind::Param(index) = node.kind
        && let Some(value) = params.get(index)
    {
        node.kind = ExprKind::Const(value.borrowed().into_owned());
        return;
    }
    with_stack(|| node.children_mut().for_each(|child| fill_in(child, params, env)));
    let is_operation = node.children().next().is_some() && !matches!(node.kind, ExprKind::Subquery { .. });
    if is_operation && is_foldable(node) {
        fold(node, env);
    }
}

fn fold(node: &mut Expr, env: &Env) {
    if let Some(value) = evaluate_quietly(node, env) {
        node.nullable = value.is_null();
        node.kind = ExprKind::Const(value);
    }
}

pub(super) fn is_leaf(node: &Expr) -> bool {
    use ExprKind::{Const, HexLiteral, Once, Param, Slot};
    matches!(node.kind, Const(_) | HexLiteral(_) | Param(_) | Slot(_) | Once(_))
}

fn is_foldable(node: &Expr) -> bool {
    let reads_only_operands = match &node.kind {
        ExprKind::Call { function, .. } => function.volatility == Volatility::Never,
        ExprKind::Cast { kind, .. } => *kind != CastKind::ToSessionZone,
        ExprKind::CallRegistered { .. } | ExprKind::AssignVariable { .. } => false,
        _ => true,
    };
    reads_only_operands
        && node.children().all(|child| matches!(child.kind, ExprKind::Const(_) | ExprKind::HexLiteral(_)))
}

/// Stricter than `is_constant`, as the statement may assign to a user variable.
fn is_fixed_for_statement(node: &Expr) -> bool {
    use ExprKind::{Slot, Subject, Subquery, UserVariable};
    !node.any(&mut |node| {
        matches!(node.kind, Slot(_) | Subject | Subquery { .. } | UserVariable(_)) || node.is_volatile()
    })
}

fn remember(node: &mut Expr) {
    let (ty, nullable, coercibility) = (node.ty.clone(), node.nullable, node.coercibility);
    *node = Expr { kind: ExprKind::Once(Box::new(node.take())), ty, nullable, coercibility, label: None };
}

/// `None` if it warns or fails: that must happen when the statement runs, and only if it gets there.
fn evaluate_quietly(node: &Expr, env: &Env) -> Option<Datum<'static>> {
    let mut values = Context::new(env.rules());
    values.sql_mode = env.values.sql_mode;
    values.time_zone = env.values.time_zone.clone();
    let mut scratch = Env::new(values, env.connection_collation);
    scratch.div_precision_increment = env.div_precision_increment;
    scratch.limits.max_allowed_packet = env.limits.max_allowed_packet.min(LONGEST_FOLDED);
    let value = node.eval(&mut Frame::new(Vec::new(), &[], &mut scratch)).ok()?.into_owned();
    (scratch.values.warnings.count() == 0).then_some(value)
}
