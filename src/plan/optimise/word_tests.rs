//! Hands a scan those of its conditions that can be tested without decoding the row.
//!
//! `WHERE quantity BETWEEN 1 AND 9 AND note LIKE 'a%'` gives the scan a range for the 64-bit word that stores
//! `quantity`, and leaves the LIKE in the filter above it. `exec/query/word_filter.rs` runs such tests.

use super::rules::Optimiser;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind};
use crate::plan::tree::{Access, Node, Operator, Scan, SpanEnd, WordTest, bare_slot};
use crate::value::{Class, DataType, IntSize};

/// Not for a lookup by key, which finds too few rows to repay working out the bounds.
pub(super) fn test_stored_words(root: &mut Node, optimiser: &mut Optimiser) {
    root.rewrite(&mut |node| {
        let (Operator::Filter(conditions), [input]) = (&mut node.operator, &mut node.inputs[..]) else {
            return;
        };
        let Operator::Scan(scan) = &mut input.operator else { return };
        let is_lookup = matches!(&scan.access, Access::Index(path) if path.as_point().is_some());
        if is_lookup || !conditions.iter().all(|condition| optimiser.stability.holds_for(condition)) {
            return;
        }
        conditions
            .retain(|condition| word_test(condition, scan).map(|test| scan.word_tests.push(test)).is_none());
    });
}

/// The condition as a range of one column of the scan, if its bounds stay the same for all rows of that scan.
fn word_test(condition: &Expr, scan: &Scan) -> Option<WordTest> {
    let end = |value: &Expr, inclusive: bool| Some(SpanEnd { value: value.clone(), inclusive });
    let (column, mode, low, high) = match &condition.kind {
        ExprKind::Between { mode, operand, low, high, negated: false } => {
            (operand, mode, end(low, true), end(high, true))
        }
        ExprKind::Compare { op, mode, left, right } => {
            let is_own = bare_slot(left).is_some_and(|slot| scan.column_in(slot).is_some());
            let (column, op, value) = if is_own { (left, *op, right) } else { (right, op.flipped(), left) };
            match op {
                CompareOp::Eq => (column, mode, end(value, true), end(value, true)),
                CompareOp::Gt | CompareOp::GtEq => (column, mode, end(value, op == CompareOp::GtEq), None),
                CompareOp::Lt | CompareOp::LtEq => (column, mode, None, end(value, op == CompareOp::LtEq)),
                CompareOp::NotEq | CompareOp::NullSafeEq => return None,
            }
        }
        _ => return None,
    };
    let is_fixed = |end: &SpanEnd| {
        end.value.is_constant() || bare_slot(&end.value).is_some_and(|slot| scan.column_in(slot).is_none())
    };
    let position = scan.column_in(bare_slot(column)?)?;
    (is_stored_in_order(&column.ty, *mode) && low.iter().chain(&high).all(is_fixed)).then(|| WordTest {
        column: position,
        low,
        high,
        condition: condition.clone(),
    })
}

/// Whether the store holds the type as an `i64` whose order is that of `mode`.
fn is_stored_in_order(ty: &DataType, mode: CompareAs) -> bool {
    match (mode, ty) {
        (CompareAs::Exact, DataType::Int { size: IntSize::Big, unsigned: true, .. }) => false,
        (
            CompareAs::Exact,
            DataType::Int { .. } | DataType::Bool | DataType::Decimal { precision: ..=18, .. },
        ) => true,
        (CompareAs::DateTime, _) => matches!(ty.class(), Class::Date | Class::DateTime),
        (CompareAs::Time, _) => ty.class() == Class::Time,
        _ => false,
    }
}
