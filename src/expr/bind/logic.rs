//! AND, OR, NOT and the IS tests.

use super::{convert, fold, strict};
use crate::error::Result;
use crate::expr::tree::TRUTH_VALUE;
use crate::expr::{Env, Expr, ExprKind, errors};
use crate::value::DataType;

/// What a predicate gives: INT, or BOOL where there is one.
pub(crate) fn boolean_type(env: &Env) -> DataType {
    if env.rules().values.strict_types { DataType::Bool } else { TRUTH_VALUE }
}

pub(super) fn boolean(truth: bool, env: &Env) -> Expr {
    Expr::constant(truth.into(), boolean_type(env))
}

/// A node that is UNKNOWN only if an operand can be NULL.
pub(super) fn predicate(kind: ExprKind, env: &Env) -> Expr {
    let mut node = Expr::new(kind, boolean_type(env), false);
    let nullable = node.children().any(|child| child.nullable);
    node.nullable = nullable;
    fold::fold_constants(node, env)
}

/// A node that is never UNKNOWN.
pub(super) fn non_null_predicate(kind: ExprKind, env: &Env) -> Expr {
    fold::fold_constants(Expr::new(kind, boolean_type(env), false), env)
}

/// The operand as something to test for truth; `place` is for the error.
pub(super) fn condition(operand: Expr, place: &str, env: &Env) -> Result<Expr> {
    match operand.ty {
        _ if !env.rules().values.strict_types => Ok(convert::number(operand, env)),
        DataType::Bool | DataType::Null => Ok(operand),
        _ if strict::is_string_literal(&operand) => Ok(convert::convert(operand, &DataType::Bool, env)),
        _ => Err(errors::not_a_condition(place, &operand.ty)),
    }
}

/// Conjunction of conditions: TRUE for none, and the condition itself for one.
pub(crate) fn and(conditions: Vec<Expr>, env: &Env) -> Expr {
    chain(conditions, true, env)
}

pub(crate) fn or(conditions: Vec<Expr>, env: &Env) -> Expr {
    chain(conditions, false, env)
}

fn chain(conditions: Vec<Expr>, is_and: bool, env: &Env) -> Expr {
    let mut flat = Vec::with_capacity(conditions.len());
    for condition in conditions {
        match condition.kind {
            ExprKind::And(inner) if is_and => flat.extend(inner),
            ExprKind::Or(inner) if !is_and => flat.extend(inner),
            _ => flat.push(condition),
        }
    }
    if flat.len() > 1 {
        return predicate(if is_and { ExprKind::And(flat) } else { ExprKind::Or(flat) }, env);
    }
    flat.pop().unwrap_or_else(|| boolean(is_and, env))
}

pub(crate) fn not(condition: Expr, env: &Env) -> Expr {
    predicate(ExprKind::Not(Box::new(condition)), env)
}

pub(super) fn not_if(negated: bool, condition: Expr, env: &Env) -> Expr {
    if negated { not(condition, env) } else { condition }
}

pub(crate) fn is_null(operand: Expr, negated: bool, env: &Env) -> Expr {
    non_null_predicate(ExprKind::IsNull { operand: Box::new(operand), negated }, env)
}

pub(super) fn is_truth(operand: Expr, truth: bool, negated: bool, env: &Env) -> Result<Expr> {
    let operand = Box::new(condition(operand, "IS", env)?);
    Ok(non_null_predicate(ExprKind::IsTruth { operand, truth, negated }, env))
}
