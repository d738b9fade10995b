//! In a condition, IS NULL finds the zero date of a NOT NULL DATE or DATETIME column.
//!
//! The servers do this for ODBC, which has no zero date. If `born` is `DATE NOT NULL`, then `WHERE born IS NULL` is
//! run as `WHERE born = '0000-00-00'`. In a select list, `born IS NULL` keeps its usual meaning.

use super::binder::Binder;
use crate::error::Result;
use crate::expr::{CompareOp, Expr, ExprKind, build};
use crate::value::DataType;

impl Binder<'_> {
    /// Rewrites each IS NULL that is reached through AND, OR and NOT alone. `inverted` is true under an odd number of
    /// NOTs. The server first turns `NOT (a IS NULL)` into IS NOT NULL, which it doesn't rewrite, and the reverse.
    pub(super) fn match_zero_dates(&self, condition: &mut Expr, inverted: bool) -> Result<()> {
        match &mut condition.kind {
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.iter_mut().try_for_each(|operand| self.match_zero_dates(operand, inverted))
            }
            ExprKind::Not(operand) => self.match_zero_dates(operand, !inverted),
            ExprKind::IsNull { operand, negated }
                if *negated == inverted && self.is_required_date(operand) =>
            {
                let (env, column) = (self.context.env, Expr::clone(operand));
                let zero = Expr::constant(column.ty.zero_value(), column.ty.clone());
                let mut test = build::compare(CompareOp::Eq, column.clone(), zero, env)?;
                if column.nullable {
                    test = build::or(vec![build::is_null(column, false, env), test], env);
                }
                *condition = if inverted { build::not(test, env) } else { test };
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Whether it is a date column that was declared NOT NULL, though an outer join may leave it NULL.
    fn is_required_date(&self, operand: &Expr) -> bool {
        let (&ExprKind::Slot(slot), DataType::Date | DataType::DateTime { .. }) =
            (&operand.kind, &operand.ty)
        else {
            return false;
        };
        let column =
            self.blocks.iter().find_map(|block| block.column_in_slot(slot).map(|id| block.column(id)));
        let is_declared =
            |(table, at): (_, usize)| !self.context.catalog.schema.table(table).columns[at].nullable;
        column.is_some_and(|column| !column.nullable || column.source.is_some_and(is_declared))
    }
}
