//! The operands of an expression, for code that walks the tree.

use super::{ColumnRef, Expr, JoinCondition, JoinKind, Query, TableRef};

/// The one list of operands, for shared and for mutable references.
macro_rules! operands {
    ($expr:expr, $iter:ident, $($mut:tt)?) => {{
        let mut all: Vec<&$($mut)? Expr> = Vec::new();
        match $expr {
            Expr::Literal { .. }
            | Expr::Placeholder(_)
            | Expr::Lifted(_)
            | Expr::Column(_)
            | Expr::Variable(_)
            | Expr::UserVariable(_)
            | Expr::SystemVariable(_)
            | Expr::Default
            | Expr::DefaultOf(_)
            | Expr::InsertedValue(_)
            | Expr::Subquery(_)
            | Expr::Exists(_) => {}
            Expr::Assign { value: operand, .. }
            | Expr::Nested(operand)
            | Expr::Unary { operand, .. }
            | Expr::Is { operand, .. }
            | Expr::Cast { operand, .. }
            | Expr::Convert { operand, .. }
            | Expr::Collate { operand, .. }
            | Expr::Interval { value: operand, .. }
            | Expr::Extract { operand, .. }
            | Expr::InSubquery { operand, .. }
            | Expr::Quantified { operand, .. } => all.push(operand),
            Expr::Row(list) | Expr::And(list) | Expr::Or(list) => all.extend(list),
            Expr::Binary { left, right, .. }
            | Expr::Compare { left, right, .. }
            | Expr::TimestampDiff { start: left, end: right, .. } => {
                all.extend([left, right].map(|e| &$($mut)? **e));
            }
            Expr::Between { operand, low, high, .. } => all.extend([operand, low, high].map(|e| &$($mut)? **e)),
            Expr::InList { operand, list, .. } => {
                all.push(operand);
                all.extend(list);
            }
            Expr::Like { operand, pattern, escape, .. } => {
                all.extend([operand, pattern].into_iter().chain(escape).map(|e| &$($mut)? **e));
            }
            Expr::Case { operand, branches, otherwise } => {
                all.extend(operand.$iter().map(|e| &$($mut)? **e));
                all.extend(branches.$iter().flat_map(|(when, then)| [when, then]));
                all.extend(otherwise.$iter().map(|e| &$($mut)? **e));
            }
            Expr::Trim { remove, operand, .. } => all.extend(remove.$iter().chain([operand]).map(|e| &$($mut)? **e)),
            Expr::Function(function) => {
                all.extend(function.args.$iter());
                all.extend(function.order_by.$iter().map(|item| &$($mut)? item.expr));
                if let Some(window) = &$($mut)? function.over {
                    all.extend(window.partition_by.$iter());
                    all.extend(window.order_by.$iter().map(|item| &$($mut)? item.expr));
                }
            }
        }
        all
    }};
}

impl Expr {
    /// The direct operands in written order. Subqueries and window frames are not entered.
    pub fn children(&self) -> Vec<&Expr> {
        operands!(self, iter,)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        operands!(self, iter_mut, mut)
    }

    /// The column that a view's select item names, if writing to the item can write to it.
    pub fn as_writable_column(&self) -> Option<&ColumnRef> {
        match self {
            Self::Column(column) => Some(column),
            Self::Nested(operand) | Self::Collate { operand, .. } => operand.as_writable_column(),
            _ => None,
        }
    }

    /// The query that this node itself holds.
    pub fn subquery(&self) -> Option<&Query> {
        match self {
            Self::Subquery(query)
            | Self::Exists(query)
            | Self::InSubquery { query, .. }
            | Self::Quantified { query, .. } => Some(query),
            _ => None,
        }
    }
}

impl TableRef {
    pub fn has_outer_join(&self) -> bool {
        let Self::Join(join) = self else { return false };
        join.kind != JoinKind::Inner || join.left.has_outer_join() || join.right.has_outer_join()
    }

    /// The ON conditions of its inner joins.
    pub fn join_conditions(&self) -> Vec<&Expr> {
        let Self::Join(join) = self else { return Vec::new() };
        let mut conditions = [join.left.join_conditions(), join.right.join_conditions()].concat();
        if let (JoinKind::Inner, JoinCondition::On(condition)) = (join.kind, &join.condition) {
            conditions.push(condition);
        }
        conditions
    }

    /// The tables that it joins, in written order.
    pub fn joined(&self) -> Vec<&Self> {
        let Self::Join(join) = self else { return vec![self] };
        [join.left.joined(), join.right.joined()].concat()
    }
}
