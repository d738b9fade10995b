//! MariaDB stores or indexes a generated value only if no `sql_mode` could change it.
//!
//! With `code CHAR(5)`, `n INT AS (LENGTH(code)) STORED` is refused: under PAD_CHAR_TO_FULL_LENGTH the length is
//! always 5. `LENGTH(RTRIM(code))` is accepted. Subtracting unsigned numbers and dropping fractions of a second depend
//! on a mode too.

use crate::catalog::{StoredExpr, TableDef};
use crate::expr::{ArithmeticOp, Expr, ExprKind};
use crate::syntax::ast;
use crate::value::{Class, DataType};

/// How a value depends on whether CHAR columns are read with their padding.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Padding {
    /// Not at all: `RTRIM(code)`, or `code = 'a'`.
    Irrelevant,
    /// Only in its trailing spaces: `code` itself.
    Trailing,
    /// In more than that: `LENGTH(code)`.
    Essential,
}

/// The mode on which `expr` would depend, as the value of a column of type `ty`.
pub(super) fn deciding_mode(expr: &StoredExpr, ty: &DataType, table: &TableDef) -> Option<&'static str> {
    let keeps_spaces = ty.is_string() && !matches!(ty, DataType::Char { .. });
    let subtracts_unsigned = &mut |node: &Expr| {
        matches!(node.kind, ExprKind::Arithmetic { op: ArithmeticOp::Subtract, .. })
            && node.ty.class() == Class::UInt
    };
    let digits = expr.bound.ty.scale().unwrap_or(DataType::MAX_FSP).min(DataType::MAX_FSP);
    let loses_digits = matches!(ty.class(), Class::DateTime | Class::Time) && Some(digits) > ty.scale();
    match padding(&expr.source, table) {
        Padding::Essential => Some("PAD_CHAR_TO_FULL_LENGTH"),
        Padding::Trailing if keeps_spaces => Some("PAD_CHAR_TO_FULL_LENGTH"),
        _ if expr.bound.any(subtracts_unsigned) => Some("NO_UNSIGNED_SUBTRACTION"),
        _ => (loses_digits && !expr.columns.is_empty()).then_some("TIME_ROUND_FRACTIONAL"),
    }
}

fn padding(expr: &ast::Expr, table: &TableDef) -> Padding {
    let of_operands = expr
        .children()
        .into_iter()
        .map(|operand| padding(operand, table))
        .max()
        .unwrap_or(Padding::Irrelevant);
    match expr {
        ast::Expr::Column(column) => {
            match table.find_column(&column.name).map(|position| &table.columns[position].ty) {
                Some(ty @ DataType::Char { .. }) if ty.class() == Class::Text => Padding::Trailing,
                _ => Padding::Irrelevant,
            }
        }
        ast::Expr::Nested(_) => of_operands,
        ast::Expr::Compare { .. } => Padding::Irrelevant,
        _ if of_operands == Padding::Trailing && removes_padding(expr) => Padding::Irrelevant,
        _ if of_operands == Padding::Irrelevant => of_operands,
        _ => Padding::Essential,
    }
}

fn removes_padding(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::Function(call) => matches!(call.name.as_str(), "rtrim" | "trim" | "rpad"),
        ast::Expr::Trim { side, remove: None, .. } => *side != ast::TrimSide::Leading,
        _ => false,
    }
}
