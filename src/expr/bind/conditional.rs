//! CASE and the functions that are forms of it.

use super::binder::{Scope, bind, bind_all};
use super::common_type::common_type;
use super::{compare, convert, fold, logic};
use crate::error::Result;
use crate::expr::{Coercibility, CompareOp, Env, Expr, ExprKind};
use crate::syntax::ast;
use crate::value::{Collation, DataType};

pub(super) fn bind_case(
    operand: Option<&ast::Expr>,
    branches: &[(ast::Expr, ast::Expr)],
    otherwise: Option<&ast::Expr>,
    scope: &mut dyn Scope,
) -> Result<Expr> {
    let operand = operand.map(|operand| bind(operand, scope)).transpose()?;
    let mut parts = bind_all(branches.iter().flat_map(|(when, then)| [when, then]), scope)?;
    parts.push(otherwise.map_or(Ok(Expr::null()), |otherwise| bind(otherwise, scope))?);
    let env = scope.env();
    let Some(operand) = operand else { return case(parts, "case", env) };
    // Unlike `=`, CASE compares a JSON document as its text: `CASE doc WHEN 'null'` finds a JSON null.
    let as_text = |value: Expr| match value.ty {
        DataType::Json if !env.rules().syntax.postgres_grammar => {
            convert::string(value, Collation::UTF8MB4_BIN, env)
        }
        _ => value,
    };
    // Against a number or a truth value it counts as the scalar that it holds. Where JSON is text, only a direct
    // JSON_EXTRACT does.
    let is_json = operand.ty == DataType::Json || operand.is_extracted_json_text();
    let document = (is_json && operand.is_deterministic()).then(|| operand.clone());
    evaluate_once(as_text(operand), env, |subject| {
        for branch in parts.chunks_exact_mut(2) {
            let subject = document.as_ref().filter(|_| branch[0].ty.is_numeric()).unwrap_or(subject);
            branch[0] = compare::compare(CompareOp::Eq, subject.clone(), as_text(branch[0].take()), env)?;
        }
        case(parts, "case", env)
    })
}

/// `parts` are conditions and results in turn, then the ELSE result.
pub(in crate::expr) fn case(mut parts: Vec<Expr>, operation: &'static str, env: &Env) -> Result<Expr> {
    for branch in parts.chunks_exact_mut(2) {
        branch[0] = logic::condition(branch[0].take(), "CASE", env)?;
    }
    let mut results: Vec<&mut Expr> = parts.chunks_mut(2).filter_map(<[Expr]>::last_mut).collect();
    let (ty, coercibility) = unify(&mut results, operation, env)?;
    let nullable = results.iter().any(|result| result.nullable);
    Ok(fold::fold_constants(
        Expr { kind: ExprKind::Case(parts), ty, nullable, coercibility, label: None },
        env,
    ))
}

pub(crate) fn coalesce(mut operands: Vec<Expr>, env: &Env) -> Result<Expr> {
    let (ty, coercibility) = unify(&mut operands.iter_mut().collect::<Vec<_>>(), "coalesce", env)?;
    let nullable = operands.iter().all(|operand| operand.nullable);
    Ok(fold::fold_constants(
        Expr { kind: ExprKind::Coalesce(operands), ty, nullable, coercibility, label: None },
        env,
    ))
}

pub(in crate::expr) fn null_if(operand: Expr, other: Expr, env: &Env) -> Result<Expr> {
    evaluate_once(operand, env, |subject| {
        let equal = compare::compare(CompareOp::Eq, subject.clone(), other, env)?;
        case(vec![equal, Expr::null(), subject.clone()], "nullif", env)
    })
}

fn unify(results: &mut [&mut Expr], operation: &'static str, env: &Env) -> Result<(DataType, Coercibility)> {
    let (ty, coercibility) =
        common_type(&results.iter().map(|result| &**result).collect::<Vec<_>>(), operation, env)?;
    for result in results {
        **result = match ty.collation() {
            Some(collation) => convert::agreed_string(result.take(), collation, operation, env),
            None if ty == DataType::Uuid => convert::convert(result.take(), &ty, env),
            None => convert::to_class_of(result.take(), &ty, env),
        };
    }
    Ok((ty, coercibility))
}

/// Lets `body` use an operand many times, while it is evaluated only once.
pub(super) fn evaluate_once(
    operand: Expr,
    env: &Env,
    body: impl FnOnce(&Expr) -> Result<Expr>,
) -> Result<Expr> {
    if fold::is_leaf(&operand) {
        return body(&operand);
    }
    let like = |model: &Expr, kind| Expr { kind, ty: model.ty.clone(), label: None, ..*model };
    let body = body(&like(&operand, ExprKind::Subject))?;
    let mut node = like(&body, ExprKind::Subject);
    node.kind = ExprKind::With { subject: Box::new(operand), body: Box::new(body) };
    Ok(fold::fold_constants(node, env))
}
