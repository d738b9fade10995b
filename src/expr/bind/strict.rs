//! Strict typing: operands must be of one family of types, and only a literal adapts to its neighbours.

use super::convert;
use crate::error::{Code, Result};
use crate::expr::errors;
use crate::expr::functions::Arg;
use crate::expr::{CastKind, Coercibility, Env, Expr, ExprKind};
use crate::value::{self, Class, Context, DataType, Datum};

/// A quoted literal, which can spell a value of any type.
pub(super) fn is_string_literal(operand: &Expr) -> bool {
    matches!(operand.kind, ExprKind::Const(_) | ExprKind::Param(_))
        && operand.ty.family_name() == "string"
        && operand.coercibility == Coercibility::Literal
}

pub(super) fn is_number(ty: &DataType) -> bool {
    ty.is_numeric() && *ty != DataType::Bool
}

fn is_date(ty: &DataType) -> bool {
    matches!(ty.class(), Class::Date | Class::DateTime)
}

/// Whether values of the two types can be compared.
pub(super) fn are_comparable(a: &DataType, b: &DataType) -> bool {
    a.family_name() == b.family_name()
        || *a == DataType::Null
        || *b == DataType::Null
        || (is_number(a) && is_number(b))
        || (is_date(a) && is_date(b))
}

/// The first operand that is not an adaptable literal, and so decides the type of the others.
pub(super) fn anchor<'e>(operands: impl IntoIterator<Item = &'e Expr>) -> Option<&'e Expr> {
    operands.into_iter().find(|operand| operand.ty != DataType::Null && !is_string_literal(operand))
}

/// Reads each quoted literal as a value of the other operands' type.
pub(super) fn adapt_literals(operands: &mut [Expr], env: &Env) -> Result<()> {
    let Some(ty) = anchor(&*operands).map(|anchor| anchor.ty.clone()) else { return Ok(()) };
    for operand in operands.iter_mut().filter(|operand| is_string_literal(operand)) {
        *operand = read_literal(operand.take(), &ty, env)?;
    }
    Ok(())
}

/// A literal that spells no value of the type is an error in the statement, even if no row comes to use it.
fn read_literal(literal: Expr, like: &DataType, env: &Env) -> Result<Expr> {
    let ty = match like.class() {
        Class::Text if *like != DataType::Uuid => return Ok(literal),
        Class::Bytes => DataType::LONGBLOB,
        Class::Decimal => DataType::AnyDecimal,
        Class::Int if *like != DataType::Bool => DataType::BIGINT,
        _ => like.clone(),
    };
    let read = convert::cast(literal, ty, CastKind::Explicit, env);
    // The cast of a constant is left unfolded if it fails.
    if let ExprKind::Cast { operand, .. } = &read.kind
        && let Some(text) = operand.as_const()
        && let Err(error) =
            value::cast(text.borrowed(), &operand.ty, &read.ty, &mut Context::new(env.rules()))
        && !error.is(Code::NOT_SUPPORTED_YET)
    {
        return Err(error);
    }
    Ok(read)
}

pub(super) fn check_assignable(value: &Expr, column: &DataType, name: &str, env: &Env) -> Result<()> {
    if is_string_literal(value) {
        return read_literal(value.clone(), column, env).map(drop);
    }
    let numbers = is_number(&value.ty) && is_number(column);
    let fits = if numbers && !value.is_constant() {
        value.ty.family_name() == column.family_name()
    } else if numbers && column.is_integer() && value.ty.class() == Class::Decimal {
        !value.is_const_that(
            |number| matches!(number, Datum::Decimal(number) if number.mantissa_at(0).is_none()),
        )
    } else {
        are_comparable(&value.ty, column)
    };
    if fits { Ok(()) } else { Err(errors::wrong_type_for_column(&value.ty, column, name)) }
}

/// Whether a function's parameter takes this argument.
pub(super) fn fits_parameter(arg: &Expr, param: Arg) -> bool {
    let ty = &arg.ty;
    *ty == DataType::Null
        || is_string_literal(arg)
        || match param {
            Arg::Any => true,
            Arg::Int => ty.family_name() == "int",
            Arg::Double | Arg::Number => is_number(ty),
            Arg::String | Arg::AnyString | Arg::Bytes => matches!(ty.family_name(), "string" | "bytes"),
            Arg::Text => ty.family_name() == "string",
        }
}
