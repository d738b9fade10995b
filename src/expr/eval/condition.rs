//! The truth of a node, in three-valued logic. Leaves are compared where they lie, without a copy.

use std::cmp::Ordering;

use crate::error::Result;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind, Frame, ValueList, pattern};
use crate::value::{self, Collation, Datum};

type Truth = Result<Option<bool>>;

impl Expr {
    /// The value as a condition; `None` is UNKNOWN.
    pub fn test<'a>(&'a self, frame: &mut Frame<'a, '_>) -> Truth {
        match &self.kind {
            ExprKind::Compare { op, mode, left, right } => match (left.peek(frame), right.peek(frame)) {
                (Some(left), Some(right)) => Ok(compare(*op, *mode, left, right)),
                _ => compare_computed(*op, *mode, left, right, frame),
            },
            ExprKind::And(operands) => chain(operands, false, frame),
            ExprKind::Or(operands) => chain(operands, true, frame),
            ExprKind::Not(operand) => Ok(operand.test(frame)?.map(|truth| !truth)),
            ExprKind::IsNull { operand, negated } => Ok(Some(is_null(operand, frame)? != *negated)),
            ExprKind::IsTruth { operand, truth, negated } => {
                Ok(Some((operand.test(frame)? == Some(*truth)) != *negated))
            }
            ExprKind::Between { mode, operand, low, high, negated } => {
                Ok(between(*mode, operand, low, high, frame)?.map(|inside| inside != *negated))
            }
            ExprKind::In { mode, operand, list, negated } => {
                Ok(in_list(*mode, operand, list, frame)?.map(|found| found != *negated))
            }
            ExprKind::Like { collation, operand, pattern, escape, negated } => {
                let rules = pattern::Like { collation: *collation, escape: *escape };
                Ok(like(rules, operand, pattern, frame)?.map(|matched| matched != *negated))
            }
            _ => is_nonzero(self, frame),
        }
    }
}

#[inline(always)]
fn compare(op: CompareOp, mode: CompareAs, left: &Datum, right: &Datum) -> Option<bool> {
    match mode.compare(left, right) {
        Some(ordering) => Some(op.holds(ordering)),
        None if op == CompareOp::NullSafeEq => Some(left.is_null() && right.is_null()),
        None => None,
    }
}

#[inline(never)]
fn compare_computed<'a>(
    op: CompareOp,
    mode: CompareAs,
    left: &'a Expr,
    right: &'a Expr,
    frame: &mut Frame<'a, '_>,
) -> Truth {
    let left = left.eval(frame)?;
    if left.is_null() && op != CompareOp::NullSafeEq {
        return Ok(None);
    }
    Ok(match right.peek(frame) {
        Some(right) => compare(op, mode, &left, right),
        None => compare(op, mode, &left, &right.eval(frame)?),
    })
}

/// AND stops at the first false operand, and OR at the first true one.
#[inline(never)]
fn chain<'a>(operands: &'a [Expr], decisive: bool, frame: &mut Frame<'a, '_>) -> Truth {
    let mut result = Some(!decisive);
    for operand in operands {
        match operand.test(frame)? {
            Some(truth) if truth == decisive => return Ok(Some(decisive)),
            Some(_) => {}
            None => result = None,
        }
    }
    Ok(result)
}

#[inline(never)]
fn is_null<'a>(operand: &'a Expr, frame: &mut Frame<'a, '_>) -> Result<bool> {
    match operand.peek(frame) {
        Some(value) => Ok(value.is_null()),
        None => operand.eval(frame).map(|value| value.is_null()),
    }
}

/// How `value` is ordered against what `other` gives.
#[inline]
fn order<'a>(
    mode: CompareAs,
    value: &Datum,
    other: &'a Expr,
    frame: &mut Frame<'a, '_>,
) -> Result<Option<Ordering>> {
    Ok(match other.peek(frame) {
        Some(other) => mode.compare(value, other),
        None => mode.compare(value, &other.eval(frame)?),
    })
}

#[inline(never)]
fn between<'a>(
    mode: CompareAs,
    operand: &'a Expr,
    low: &'a Expr,
    high: &'a Expr,
    frame: &mut Frame<'a, '_>,
) -> Truth {
    let (to_low, to_high) = match (operand.peek(frame), low.peek(frame), high.peek(frame)) {
        (Some(value), Some(low), Some(high)) => (mode.compare(value, low), mode.compare(value, high)),
        _ => match operand.eval(frame)? {
            Datum::Null => return Ok(None),
            value => (order(mode, &value, low, frame)?, order(mode, &value, high, frame)?),
        },
    };
    Ok(match (to_low, to_high) {
        (Some(Ordering::Less), _) | (_, Some(Ordering::Greater)) => Some(false),
        (Some(_), Some(_)) => Some(true),
        _ => None,
    })
}

#[inline(never)]
fn in_list<'a>(mode: CompareAs, operand: &'a Expr, list: &'a ValueList, frame: &mut Frame<'a, '_>) -> Truth {
    let value = operand.eval(frame)?;
    if value.is_null() {
        return Ok(None);
    }
    let list = match list {
        ValueList::Sorted(list) => return Ok(list.contains(&value, mode, frame.params)),
        ValueList::Exprs(list) => list,
    };
    if let (Datum::Text(text), CompareAs::Text(collation)) = (&value, mode)
        && let Some(found) = is_plainly_listed(text, collation, list, frame)
    {
        return Ok(Some(found));
    }
    let mut result = Some(false);
    for item in list {
        match order(mode, &value, item, frame)? {
            Some(Ordering::Equal) => return Ok(Some(true)),
            Some(_) => {}
            None => result = None,
        }
    }
    Ok(result)
}

/// Most strings are either spelled as an item is, or differ from all in an early letter. `None` for any other.
#[inline]
fn is_plainly_listed<'a>(
    text: &str,
    collation: Collation,
    list: &'a [Expr],
    frame: &Frame<'a, '_>,
) -> Option<bool> {
    let mut is_listed = Some(false);
    for item in list {
        match item.peek(frame) {
            Some(Datum::Text(item)) if collation.plainly_differ(text, item) => {}
            Some(Datum::Text(item)) if item == text => return Some(true),
            _ => is_listed = None,
        }
    }
    is_listed
}

#[inline(never)]
fn like<'a>(rules: pattern::Like, operand: &'a Expr, pattern: &'a Expr, frame: &mut Frame<'a, '_>) -> Truth {
    match (operand.peek(frame), pattern.peek(frame)) {
        (Some(value), Some(pattern)) => rules.matches(value, pattern, &frame.env.guard),
        _ => rules.matches(&operand.eval(frame)?, &pattern.eval(frame)?, &frame.env.guard),
    }
}

#[inline(never)]
fn is_nonzero<'a>(node: &'a Expr, frame: &mut Frame<'a, '_>) -> Truth {
    Ok(match node.eval(frame)? {
        Datum::Null => None,
        Datum::Int(value) => Some(value != 0),
        Datum::UInt(value) => Some(value != 0),
        Datum::Decimal(value) => Some(!value.is_zero()),
        other => Some(value::to_double(&other, &node.ty, &mut frame.env.values)? != 0.0),
    })
}
