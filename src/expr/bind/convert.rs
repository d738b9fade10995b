//! Implicit conversions.

use super::{fold, strict};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::functions::returns::string_of;
use crate::expr::{CastKind, Coercibility, Env, Expr, ExprKind, Label, errors};
use crate::value::{Charset, Class, Collation, DataType, Datum};

/// An implicit conversion: the result has the type `to`.
pub(crate) fn convert(operand: Expr, to: &DataType, env: &Env) -> Expr {
    if operand.ty == *to && !is_hex(&operand) {
        return operand;
    }
    cast(operand, to.clone(), CastKind::Implicit, env)
}

pub(super) fn cast(operand: Expr, to: DataType, kind: CastKind, env: &Env) -> Expr {
    let operand = if to.is_numeric() { widen_variable(hex_as_number(operand), to.class()) } else { operand };
    let (from, class) = (operand.ty.class(), to.class());
    let may_fail = match class {
        Class::Date | Class::DateTime | Class::Time => from != class || kind == CastKind::Explicit,
        Class::Text => from == Class::Bytes || to == DataType::Uuid || kind == CastKind::Explicit,
        _ => to == DataType::Year || (kind == CastKind::Explicit && to.is_string()),
    };
    let (nullable, coercibility) = (operand.nullable || may_fail, operand.coercibility);
    let is_text_column = matches!(operand.ty, DataType::Text { .. })
        && matches!(operand.label.as_deref(), Some(Label::Column { .. }));
    let is_silent = kind == CastKind::Implicit
        && is_text_column
        && matches!(class, Class::Double | Class::Int)
        && !env.rules().has(Quirk::TEXT_COLUMNS_WARN_AS_NUMBERS);
    let kind = if is_silent { CastKind::Quiet } else { kind };
    let mut node = Expr::new(ExprKind::Cast { operand: Box::new(operand), kind }, to, nullable);
    if node.ty.is_string() && kind != CastKind::Explicit {
        node.coercibility = coercibility;
    }
    fold::fold_constants(node, env)
}

/// A variable that held an integer when the statement began may hold a fraction by the time it is read, as
/// in `@total := @total + price`. Where fractions count it is read with them.
pub(super) fn widen_variable(mut operand: Expr, context: Class) -> Expr {
    if matches!(operand.kind, ExprKind::UserVariable(_)) && operand.ty.is_numeric() {
        match context {
            Class::Double => operand.ty = DataType::DOUBLE,
            Class::Decimal if operand.ty.is_integer() => operand.ty = DataType::AnyDecimal,
            _ => {}
        }
    }
    operand
}

pub(super) fn is_hex(operand: &Expr) -> bool {
    matches!(operand.kind, ExprKind::HexLiteral(_))
}

/// Only the last eight bytes count. Any other expression is unchanged.
pub(super) fn hex_as_number(operand: Expr) -> Expr {
    let ExprKind::HexLiteral(bytes) = &operand.kind else { return operand };
    let value = bytes.iter().fold(0, |value: u64, &byte| value << 8 | u64::from(byte));
    Expr::constant(Datum::UInt(value), DataType::BIGINT_UNSIGNED)
}

/// The operand in a numeric context, as SUM takes it: a string becomes a double, and a date its digits.
pub(crate) fn number(operand: Expr, env: &Env) -> Expr {
    let operand = hex_as_number(operand);
    let is_member = matches!(operand.ty, DataType::Enum(_) | DataType::Set(_));
    let to = match operand.ty.scale() {
        _ if operand.ty.is_numeric() || operand.ty == DataType::Null => return operand,
        _ if is_member && env.rules().has(Quirk::ENUM_AS_INTEGER) => DataType::BIGINT,
        Some(0) => DataType::BIGINT,
        Some(scale) => DataType::decimal(operand.ty.precision(), scale),
        None => DataType::DOUBLE,
    };
    convert(operand, &to, env)
}

/// Refuses a geometry where `operation` needs a number.
pub(crate) fn check_numeric(operand: &Expr, operation: &str, env: &Env) -> Result<()> {
    match operand.ty {
        DataType::Geometry(_) => Err(errors::geometry_operand(operation, &operand.ty, env)),
        _ => Ok(()),
    }
}

/// Refuses a geometry where `operation` needs an order.
pub(crate) fn check_ordered(operands: &[Expr], operation: &str, env: &Env) -> Result<()> {
    let mut refused = operands.iter().filter(|_| !env.rules().has(Quirk::GEOMETRIES_ARE_BLOBS));
    refused.try_for_each(|operand| check_numeric(operand, operation, env))
}

pub(super) fn integer(operand: Expr, env: &Env) -> Expr {
    let operand = hex_as_number(operand);
    if operand.ty.is_integer() { operand } else { convert(operand, &DataType::BIGINT, env) }
}

/// Converts an operand for comparison with a date or a time. An invalid one compares as zero, if the server
/// allows it at all.
pub(in crate::expr) fn compared_as_temporal(operand: Expr, to: &DataType, env: &Env) -> Expr {
    cast(operand, to.clone(), CastKind::Comparison("DATETIME"), env)
}

/// Converts only if the operand's values are not already held as those of `to` are.
pub(super) fn to_class_of(operand: Expr, to: &DataType, env: &Env) -> Expr {
    if operand.ty.class() == to.class() || operand.ty == DataType::Null {
        operand
    } else {
        convert(operand, to, env)
    }
}

/// The operand as text of the collation's character set, or as bytes for the binary one.
pub(super) fn string(operand: Expr, collation: Collation, env: &Env) -> Expr {
    let fits = match (operand.ty.class(), collation.charset()) {
        (Class::Bytes, Charset::Binary) => true,
        (Class::Text, Charset::Binary) => false,
        (Class::Text, _) => true,
        _ => false,
    };
    if fits { operand } else { recode(operand, collation, env) }
}

/// A string of the same length in another collation.
pub(in crate::expr) fn recode(operand: Expr, collation: Collation, env: &Env) -> Expr {
    let widening = match operand.ty.collation() {
        Some(from) if collation == Collation::BINARY => from.charset().max_bytes(),
        _ => 1,
    };
    let to = string_of(operand.max_length() * u64::from(widening), collation);
    cast(operand, to, CastKind::Implicit, env)
}

/// As `string`, for the collation that the operands of `operation` agreed on: a constant must fit its
/// character set.
pub(super) fn agreed_string(operand: Expr, to: Collation, operation: &'static str, env: &Env) -> Expr {
    let may_not_fit = match (operand.ty.collation().map(Collation::charset), to.charset()) {
        (None, _) | (_, Charset::Binary) => false,
        (Some(from), to) => from == Charset::Binary || (from != to && to != Charset::Utf8mb4),
    };
    if !may_not_fit || operand.coercibility < Coercibility::System {
        return string(operand, to, env);
    }
    let ty = string_of(operand.max_length(), to);
    cast(operand, ty, CastKind::Repertoire(operation), env)
}

/// Prepares a value for `value::assign` into a column of type `column`. Decides whether `0x41` is a number or
/// a string, and under strict typing refuses a value of another type.
pub(crate) fn for_column(value: Expr, column: &DataType, name: &str, env: &Env) -> Result<Expr> {
    if env.rules().values.strict_types {
        strict::check_assignable(&value, column, name, env)?;
    }
    let wants_number = column.is_numeric() && !matches!(column, DataType::Bit { .. });
    Ok(if wants_number { hex_as_number(value) } else { value })
}
