//! Gathering the arguments of a function and running its body.

use std::borrow::Cow;

use super::convert;
use crate::error::Result;
use crate::expr::functions::{Call, Implementation, Nulls, Registered};
use crate::expr::{CastKind, Expr, ExprKind, Frame};
use crate::value::Datum;

/// A call with no more arguments than this allocates nothing for them.
const INLINE_ARGUMENTS: usize = 3;

#[inline(never)]
pub(super) fn built_in<'a>(node: &'a Expr, frame: &mut Frame<'a, '_>) -> Result<Datum<'a>> {
    let ExprKind::Call { function, args: exprs, regex } = &node.kind else { return Ok(Datum::Null) };
    let Implementation::Computed { body, .. } = function.implementation else { return Ok(Datum::Null) };
    let (mut inline, mut spilled);
    let args: &mut [Datum<'a>] = if exprs.len() <= INLINE_ARGUMENTS {
        inline = [const { Datum::Null }; INLINE_ARGUMENTS];
        &mut inline[..exprs.len()]
    } else {
        spilled = vec![Datum::Null; exprs.len()];
        &mut spilled
    };
    let propagates = matches!(function.nulls, Nulls::Propagated | Nulls::PropagatedOrReturned);
    let mut held = 0;
    for (arg, expr) in args.iter_mut().zip(exprs) {
        expr.eval_into(frame, arg)?;
        if propagates && arg.is_null() {
            frame.env.guard.release(held);
            return Ok(Datum::Null);
        }
        // Many long arguments, or calls nested in each other's arguments, add up.
        if let size @ 1.. = owned_bytes(arg) {
            held += size;
            frame.env.guard.charge(size)?;
        }
    }
    let (ty, params) = (&node.ty, frame.params);
    let result =
        body(&mut Call { name: function.name, args, exprs, ty, env: frame.env, node, params, regex });
    frame.env.guard.release(held);
    result
}

#[inline]
pub(super) fn owned_bytes(value: &Datum) -> usize {
    match value {
        Datum::Text(Cow::Owned(text)) | Datum::Json(Cow::Owned(text)) => text.len(),
        Datum::Bytes(Cow::Owned(bytes)) => bytes.len(),
        _ => 0,
    }
}

#[inline(never)]
pub(super) fn registered<'a>(
    function: &Registered,
    args: &'a [Expr],
    frame: &mut Frame<'a, '_>,
) -> Result<Datum<'a>> {
    let args = args.iter().map(|arg| Ok((arg.eval(frame)?, &arg.ty))).collect::<Result<Vec<_>>>()?;
    let (value, ty) = (function.body)(&args)?;
    convert::apply(value, &ty, &function.returns, CastKind::Implicit, frame.env)
}
