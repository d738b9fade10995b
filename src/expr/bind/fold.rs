//! Constant folding. Every builder passes its node through [`fold_constants`].

use crate::expr::functions::Volatility;
use crate::expr::{CastKind, Constant, Env, Expr, ExprKind, Frame};
use crate::value::{Class, Context, DataType, Datum};

/// A longer string is not built while planning, where no memory limit is watching.
const LONGEST_FOLDED: usize = 4096;

/// Evaluates a node whose operands are all constants. Otherwise wraps in `Once` any operand that is the same
/// for every row, such as `NOW() - INTERVAL 1 DAY`.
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

fn fold(node: &mut Expr, env: &Env) {
    let folder = &mut Folder::new(env);
    let folded = match node.children().filter_map(Expr::as_constant).any(Constant::is_lifted) {
        true => env.assumptions.with_lifting(|lifting| lifting.fold(node, folder)),
        false => folder.evaluate(node, &[]).map(Constant::from),
    };
    if let Some(constant) = folded {
        node.kind = ExprKind::Const(constant);
        // A server types `1/3` as nullable whatever its value, and CREATE TABLE … SELECT shows it.
        node.nullable |= node.is_const_that(|value| value.is_null());
    }
}

pub(super) fn is_leaf(node: &Expr) -> bool {
    use ExprKind::{Const, HexLiteral, Once, Param, Slot};
    matches!(node.kind, Const(_) | HexLiteral(_) | Param(_) | Slot(_) | Once(_))
}

fn is_foldable(node: &Expr) -> bool {
    let reads_only_operands = match &node.kind {
        _ if node.is_extracted_json_text() => false,
        ExprKind::Call { function, .. } => function.volatility == Volatility::Never,
        // A TIME becomes a date by counting from today.
        ExprKind::Cast { operand, .. }
            if operand.ty.class() == Class::Time && node.ty.class() != Class::Time =>
        {
            !node.ty.is_temporal() && node.ty != DataType::Year
        }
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

/// Evaluates constant expressions under a session's settings, and out of its sight.
pub(crate) struct Folder(Env);

impl Folder {
    pub fn new(env: &Env) -> Self {
        let mut values = Context::new(env.rules());
        values.sql_mode = env.values.sql_mode;
        values.fixed_time = env.values.fixed_time;
        values.time_zone = env.values.time_zone.clone();
        let mut scratch = Env::new(values, env.connection_collation);
        scratch.div_precision_increment = env.div_precision_increment;
        scratch.limits.max_allowed_packet = env.limits.max_allowed_packet.min(LONGEST_FOLDED);
        Self(scratch)
    }

    /// `None` if it warns or fails: that must happen when the statement runs, and only if it gets there.
    pub(in crate::expr) fn evaluate(&mut self, node: &Expr, params: &[Datum]) -> Option<Datum<'static>> {
        let value = node.eval(&mut Frame::new(Vec::new(), params, &mut self.0)).ok().map(Datum::into_owned);
        if self.0.values.warnings.count() == 0 {
            return value;
        }
        self.0.values.warnings.clear();
        None
    }
}
