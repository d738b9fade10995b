//! The value of a node.

use std::borrow::Cow;

use super::{arithmetic, call, convert};
use crate::error::{Error, Result};
use crate::expr::{CastKind, Expr, ExprKind, Frame};
use crate::value::Datum;

impl Expr {
    #[inline]
    pub fn eval<'a>(&'a self, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
        match &self.kind {
            ExprKind::Slot(slot) => Ok(frame.slots[*slot].clone()),
            _ => self.compute(frame),
        }
    }

    /// `*target = self.eval(frame)?`. The commonest values get there with no copy in between,
    /// which would stall the processor.
    #[inline(always)]
    pub fn eval_into<'a>(&'a self, frame: &mut Frame<'a, '_>, target: &mut Datum<'a>) -> Result<()> {
        match self.peek(frame) {
            Some(&Datum::Int(number)) => target.set_integer(number),
            Some(&Datum::Text(Cow::Borrowed(text))) => target.set(Datum::text(text)),
            _ => target.set(self.eval(frame)?),
        }
        Ok(())
    }

    /// A reference to the value, if the node needs no evaluation.
    #[inline(always)]
    pub fn peek<'f, 'a>(&'a self, frame: &'f Frame<'a, '_>) -> Option<&'f Datum<'a>> {
        match &self.kind {
            ExprKind::Slot(slot) => frame.slots.get(*slot),
            ExprKind::Const(constant) => Some(constant.value_in(frame.params)),
            ExprKind::Param(index) => frame.params.get(*index),
            ExprKind::Once(inner) => frame.recall(inner),
            _ => None,
        }
    }

    /// The value of a constant or a parameter, which needs no frame.
    #[inline]
    pub fn given<'a>(&'a self, params: &'a [Datum<'a>]) -> Option<&'a Datum<'a>> {
        match &self.kind {
            ExprKind::Const(constant) => Some(constant.value_in(params)),
            ExprKind::Param(index) => params.get(*index),
            _ => None,
        }
    }

    fn compute<'a>(&'a self, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
        match &self.kind {
            ExprKind::Slot(slot) => Ok(frame.slots[*slot].clone()),
            ExprKind::Const(constant) => Ok(constant.value_in(frame.params).borrowed()),
            ExprKind::Param(index) => Ok(frame.params[*index].borrowed()),
            ExprKind::HexLiteral(bytes) => Ok(Datum::Bytes(Cow::Borrowed(bytes))),
            ExprKind::Subject => Ok(frame.subject.clone()),
            ExprKind::Arithmetic { op, left, right } => arithmetic::evaluate(self, *op, left, right, frame),
            ExprKind::Cast { operand, kind } => convert::evaluate(operand, &self.ty, *kind, frame),
            ExprKind::Case(parts) => case(parts, frame),
            ExprKind::Coalesce(operands) => coalesce(operands, frame),
            ExprKind::Call { .. } => call::built_in(self, frame),
            ExprKind::CallRegistered { function, args } => call::registered(function, args, frame),
            ExprKind::With { subject, body } => with(subject, body, frame),
            ExprKind::UserVariable(name) => user_variable(self, name, frame),
            ExprKind::AssignVariable { name, value } => assign_variable(name, value, frame),
            ExprKind::Once(inner) => once(inner, frame),
            ExprKind::Subquery { id, operands, .. } => subquery(*id, operands, frame),
            ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Not(_)
            | ExprKind::IsNull { .. }
            | ExprKind::IsTruth { .. }
            | ExprKind::Compare { .. }
            | ExprKind::Between { .. }
            | ExprKind::In { .. }
            | ExprKind::Like { .. } => self.test(frame).map(|truth| truth.map_or(Datum::Null, Datum::from)),
        }
    }
}

fn case<'a>(mut parts: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    while let [condition, result, rest @ ..] = parts {
        if condition.test(frame)? == Some(true) {
            return result.eval(frame);
        }
        parts = rest;
    }
    coalesce(parts, frame)
}

fn coalesce<'a>(operands: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    for operand in operands {
        let value = operand.eval(frame)?;
        if !value.is_null() {
            return Ok(value);
        }
    }
    Ok(Datum::Null)
}

#[inline(never)]
fn with<'a>(subject: &'a Expr, body: &'a Expr, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    let value = subject.eval(frame)?;
    let outer = std::mem::replace(&mut frame.subject, value);
    let result = body.eval(frame);
    frame.subject = outer;
    result
}

/// The statement may have assigned a value of another type since `node` was bound.
#[inline(never)]
fn user_variable<'a>(node: &Expr, name: &str, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    let Some(variable) = frame.env.user_variables.get(name).cloned() else { return Ok(Datum::Null) };
    convert::apply(variable.value, &variable.ty, &node.ty, CastKind::Implicit, frame.env)
}

#[inline(never)]
fn assign_variable<'a>(name: &str, source: &'a Expr, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    let value = source.eval(frame)?;
    frame.env.set_user_variable(name, value.borrowed(), &source.ty);
    Ok(value)
}

#[inline(never)]
fn once<'a>(node: &'a Expr, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    if let Some(value) = frame.recall(node) {
        return Ok(value.clone());
    }
    let value = node.eval(frame)?;
    frame.env.guard.charge(call::owned_bytes(&value))?;
    frame.remember(node, value.clone());
    Ok(value)
}

#[inline(never)]
fn subquery<'a>(id: usize, operands: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    let subqueries =
        frame.subqueries.clone().ok_or_else(|| Error::unsupported("a subquery in this place"))?;
    subqueries.evaluate(id, operands, frame)
}
