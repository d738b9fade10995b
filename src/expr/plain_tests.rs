//! Conditions that only compare columns and constants. They can't fail, warn or change anything, so a planner
//! may repeat them, or try them on rows of its own choice.

use std::cmp::Ordering;

use super::{CompareAs, Constant, Expr, ExprKind, Guard, ValueList, pattern};
use crate::value::Datum;

impl Expr {
    pub fn is_plain_test(&self) -> bool {
        let is_plain = |operand: &Expr| {
            matches!(operand.kind, ExprKind::Slot(_) | ExprKind::Const(_) | ExprKind::Param(_))
        };
        match self.kind {
            ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Not(_) => self.children().all(Self::is_plain_test),
            ExprKind::Compare { .. }
            | ExprKind::Between { .. }
            | ExprKind::In { .. }
            | ExprKind::IsNull { .. }
            | ExprKind::Like { .. } => self.children().all(is_plain),
            _ => false,
        }
    }

    /// True only if [`test`](Self::test) would be, on a frame with these slots. It needs no frame, but knows
    /// only comparisons of a slot with a constant, and ANDs of them. So false says nothing.
    #[inline]
    pub fn is_surely_true(&self, slots: &[Datum]) -> bool {
        match &self.kind {
            ExprKind::And(parts) => parts.iter().all(|part| part.is_true_comparison(slots)),
            _ => self.is_true_comparison(slots),
        }
    }

    #[inline(always)]
    fn is_true_comparison(&self, slots: &[Datum]) -> bool {
        match &self.kind {
            ExprKind::Compare { op, mode, left, right } => {
                order(*mode, left, right, slots).is_some_and(|order| op.holds(order))
            }
            ExprKind::Between { mode, operand, low, high, negated: false } => {
                order(*mode, operand, low, slots).is_some_and(Ordering::is_ge)
                    && order(*mode, operand, high, slots).is_some_and(Ordering::is_le)
            }
            _ => false,
        }
    }

    /// Whether a plain test holds for the row that `slot` reads; `None` if that takes a value that only a run
    /// has. It takes UNKNOWN for false, and leaves no record of the constants that it reads. So it may decide
    /// between equivalent plans, and nothing else.
    pub fn estimate<'r>(&self, slot: &dyn Fn(usize) -> Datum<'r>) -> Option<bool> {
        let value = |operand: &Expr| match &operand.kind {
            ExprKind::Slot(number) => Some(slot(*number)),
            _ => operand.as_constant().map(Constant::for_estimates).cloned(),
        };
        Some(match &self.kind {
            ExprKind::And(parts) => {
                parts.iter().try_fold(true, |all, part| Some(all && part.estimate(slot)?))?
            }
            ExprKind::Or(parts) => {
                parts.iter().try_fold(false, |any, part| Some(any || part.estimate(slot)?))?
            }
            ExprKind::Not(operand) => !operand.estimate(slot)?,
            ExprKind::IsNull { operand, negated } => value(operand)?.is_null() != *negated,
            ExprKind::Compare { op, mode, left, right } => {
                mode.compare(&value(left)?, &value(right)?).is_some_and(|order| op.holds(order))
            }
            ExprKind::Between { mode, operand, low, high, negated } => {
                let [operand, low, high] = [value(operand)?, value(low)?, value(high)?];
                let is_below = |a, b| mode.compare(a, b).is_some_and(Ordering::is_le);
                (is_below(&low, &operand) && is_below(&operand, &high)) != *negated
            }
            ExprKind::In { mode, operand, list, negated } => {
                let operand = value(operand)?;
                let equals = |item: &Datum| mode.compare(&operand, item).is_some_and(Ordering::is_eq);
                let found = match list {
                    ValueList::Exprs(items) => {
                        items.iter().try_fold(false, |any, item| Some(any || equals(&value(item)?)))?
                    }
                    ValueList::Sorted(list) => list.for_estimates()?.iter().any(equals),
                };
                found != *negated
            }
            ExprKind::Like { collation, operand, pattern, escape, negated } => {
                let like = pattern::Like { collation: *collation, escape: *escape };
                like.matches(&value(operand)?, &value(pattern)?, &Guard::default()).ok()? == Some(!*negated)
            }
            _ => return None,
        })
    }
}

/// `None` unless they are a slot and a plain constant, and neither is NULL.
#[inline(always)]
fn order(mode: CompareAs, slot: &Expr, constant: &Expr, slots: &[Datum]) -> Option<Ordering> {
    let (ExprKind::Slot(slot), ExprKind::Const(constant)) = (&slot.kind, &constant.kind) else { return None };
    mode.compare(slots.get(*slot)?, constant.as_plain()?)
}
