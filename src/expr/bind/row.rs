//! Comparisons whose sides may be rows, spelled out as comparisons of their columns.

use super::binder::{Scope, bind};
use super::{compare, logic};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{CompareOp, Env, Expr, errors, with_stack};
use crate::syntax::ast;

/// Spelling out repeats operands, so without a bound nested row comparisons would grow exponentially.
const MOST_REPEATED_NODES: usize = 256;

enum Operand {
    Value(Expr),
    Row(Vec<Operand>),
}

pub(super) fn bind_comparison(
    op: CompareOp,
    left: &ast::Expr,
    right: &ast::Expr,
    scope: &mut dyn Scope,
) -> Result<Expr> {
    match (operand(left, scope)?, operand(right, scope)?) {
        (Operand::Value(left), Operand::Value(right)) => compare::compare(op, left, right, scope.env()),
        (left, right) => compare_operands(op, &left, &right, scope.env()),
    }
}

pub(super) fn bind_in_list(
    left: &ast::Expr,
    list: &[ast::Expr],
    negated: bool,
    scope: &mut dyn Scope,
) -> Result<Expr> {
    if let [first @ ast::Expr::Lifted(ast::Lifted { number, role: ast::LiftedAs::List })] = list {
        return compare::in_lifted_list(
            bind(left, scope)?,
            (*number, bind(first, scope)?),
            negated,
            scope.env(),
        );
    }
    let left = operand(left, scope)?;
    let list = operands(list, scope)?;
    let env = scope.env();
    if let Operand::Value(value) = &left {
        let scalar = |item| match item {
            Operand::Value(item) => Ok(item),
            row => Err(mismatch(CompareOp::Eq, &left, &row, env)),
        };
        return compare::in_list(
            value.clone(),
            list.into_iter().map(scalar).collect::<Result<_>>()?,
            negated,
            env,
        );
    }
    let tests = list.iter().map(|item| compare_operands(CompareOp::Eq, &left, item, env));
    Ok(logic::not_if(negated, logic::or(tests.collect::<Result<_>>()?, env), env))
}

/// `(left…) op (right…)`
pub(crate) fn compare_rows(op: CompareOp, left: Vec<Expr>, right: Vec<Expr>, env: &Env) -> Result<Expr> {
    let [left, right] = [left, right].map(|row| Operand::Row(row.into_iter().map(Operand::Value).collect()));
    compare_operands(op, &left, &right, env)
}

fn operand(node: &ast::Expr, scope: &mut dyn Scope) -> Result<Operand> {
    match node.unnested() {
        ast::Expr::Row(items) => with_stack(|| operands(items, scope).map(Operand::Row)),
        _ => bind(node, scope).map(Operand::Value),
    }
}

fn operands(nodes: &[ast::Expr], scope: &mut dyn Scope) -> Result<Vec<Operand>> {
    nodes.iter().map(|node| operand(node, scope)).collect()
}

fn compare_operands(op: CompareOp, left: &Operand, right: &Operand, env: &Env) -> Result<Expr> {
    let mut pairs = Vec::new();
    pair_up(op, left, right, &mut pairs, env)?;
    let test = |op, (left, right): &(&Expr, &Expr)| compare::compare(op, repeat(left)?, repeat(right)?, env);
    let each = || pairs.iter().map(|pair| test(op, pair)).collect::<Result<Vec<_>>>();
    let strictly = match op {
        CompareOp::Eq | CompareOp::NullSafeEq => return Ok(logic::and(each()?, env)),
        CompareOp::NotEq => return Ok(logic::or(each()?, env)),
        CompareOp::Lt | CompareOp::LtEq => CompareOp::Lt,
        CompareOp::Gt | CompareOp::GtEq => CompareOp::Gt,
    };
    if pairs.len() > MOST_REPEATED_NODES {
        return Err(Error::unsupported("ordering rows of so many columns"));
    }
    // The first column that differs decides: a < x OR (a = x AND (the rest)).
    let mut from_last = pairs.iter().rev();
    let last = from_last.next().map_or(Ok(Expr::null()), |pair| test(op, pair))?;
    from_last.try_fold(last, |rest, pair| {
        let tie = logic::and(vec![test(CompareOp::Eq, pair)?, rest], env);
        Ok(logic::or(vec![test(strictly, pair)?, tie], env))
    })
}

fn pair_up<'o>(
    op: CompareOp,
    left: &'o Operand,
    right: &'o Operand,
    pairs: &mut Vec<(&'o Expr, &'o Expr)>,
    env: &Env,
) -> Result<()> {
    match (left, right) {
        (Operand::Value(left), Operand::Value(right)) => pairs.push((left, right)),
        (Operand::Row(left), Operand::Row(right)) if left.len() == right.len() => {
            for (left, right) in left.iter().zip(right) {
                pair_up(op, left, right, pairs, env)?;
            }
        }
        _ => return Err(mismatch(op, left, right, env)),
    }
    Ok(())
}

fn mismatch(op: CompareOp, left: &Operand, right: &Operand, env: &Env) -> Error {
    let name = |operand: &Operand| match operand {
        Operand::Value(value) => value.ty.keyword(env.rules()),
        Operand::Row(_) => "row",
    };
    match (left, right) {
        (Operand::Row(columns), Operand::Row(_)) => errors::operand_columns(columns.len()),
        _ if env.rules().has(Quirk::NAMES_ILLEGAL_TYPES) => {
            errors::illegal_parameter_types(name(left), name(right), op.symbol())
        }
        (Operand::Row(columns), _) => errors::operand_columns(columns.len()),
        _ => errors::operand_columns(1),
    }
}

fn repeat(operand: &Expr) -> Result<Expr> {
    let mut nodes = 0;
    let too_large = operand.any(&mut |_| {
        nodes += 1;
        nodes > MOST_REPEATED_NODES
    });
    if too_large {
        Err(Error::unsupported("so large an expression inside a row"))
    } else {
        Ok(operand.clone())
    }
}
