//! The result types of `+`, `-`, `*`, `/`, DIV and `%`.

use super::{call, convert, fold, strict};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::errors;
use crate::expr::{ArithmeticOp, Env, Expr, ExprKind};
use crate::syntax::ast::TimeUnit;
use crate::syntax::literals::INT_DIGITS;
use crate::value::{Class, DataType, Decimal, IntSize, SqlMode};

/// A double with more fixed digits than this is printed as any other.
const MOST_FIXED_DIGITS: u8 = 30;

pub(in crate::expr) fn arithmetic(op: ArithmeticOp, left: Expr, right: Expr, env: &Env) -> Result<Expr> {
    if env.rules().values.strict_types {
        return strict_arithmetic(op, [left, right], env);
    }
    if [&left, &right].iter().any(|operand| matches!(operand.ty, DataType::Geometry(_))) {
        return Err(errors::not_for_geometry(op.symbol(), [&left.ty, &right.ty], env));
    }
    let [left, right] = [left, right].map(|operand| match op {
        ArithmeticOp::IntegerDivide if operand.ty.is_string() && !convert::is_hex(&operand) => {
            convert::convert(operand, &DataType::AnyDecimal, env)
        }
        _ => convert::number(operand, env),
    });
    let ty = result_type(op, &left, &right, env);
    Ok(node(op, left, right, ty, env))
}

fn node(op: ArithmeticOp, left: Expr, right: Expr, ty: DataType, env: &Env) -> Expr {
    let divides = matches!(op, ArithmeticOp::Divide | ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo);
    let nullable = left.nullable || right.nullable || divides;
    let [left, right] = [left, right].map(|operand| Box::new(convert::widen_variable(operand, ty.class())));
    let kind = ExprKind::Arithmetic { op, left, right };
    fold::fold_constants(Expr::new(kind, ty, nullable), env)
}

fn result_type(op: ArithmeticOp, left: &Expr, right: &Expr, env: &Env) -> DataType {
    let either = |class| left.ty.class() == class || right.ty.class() == class;
    let (whole, scale) = result_digits(op, left, right, env);
    if op == ArithmeticOp::IntegerDivide {
        DataType::int(IntSize::Big, left.ty.is_unsigned() || right.ty.is_unsigned())
    } else if either(Class::Double) || either(Class::Null) {
        double_type(op, left, right, env)
    } else if either(Class::Decimal) || op == ArithmeticOp::Divide {
        let stays_unsigned = op == ArithmeticOp::Subtract
            && is_unsigned(left)
            && is_unsigned(right)
            && !env.values.sql_mode.contains(SqlMode::NO_UNSIGNED_SUBTRACTION)
            && !env.rules().has(Quirk::SIGNED_YEARS_AND_DECIMALS);
        match decimal_type(whole, scale, env) {
            DataType::Decimal { precision, scale, zerofill, .. } if stays_unsigned => {
                DataType::Decimal { precision, scale, unsigned: true, zerofill }
            }
            signed => signed,
        }
    } else {
        let unsigned = match op {
            ArithmeticOp::Modulo => is_unsigned(left),
            ArithmeticOp::Subtract if env.values.sql_mode.contains(SqlMode::NO_UNSIGNED_SUBTRACTION) => false,
            _ => is_unsigned(left) || is_unsigned(right),
        };
        DataType::int(if whole <= INT_DIGITS.into() { IntSize::Int } else { IntSize::Big }, unsigned)
    }
}

fn is_unsigned(operand: &Expr) -> bool {
    operand.ty.is_unsigned() || operand.ty == DataType::Year
}

/// The most digits before and after the point.
fn result_digits(op: ArithmeticOp, left: &Expr, right: &Expr, env: &Env) -> (u32, u32) {
    let [(left_whole, left_scale), (right_whole, right_scale)] = [left, right].map(|operand| {
        let scale = operand.ty.scale().unwrap_or(0);
        (u32::from(operand.precision().saturating_sub(scale)), u32::from(scale))
    });
    match op {
        ArithmeticOp::Add | ArithmeticOp::Subtract => {
            (left_whole.max(right_whole) + 1, left_scale.max(right_scale))
        }
        ArithmeticOp::Multiply => (left_whole + right_whole, left_scale + right_scale),
        ArithmeticOp::Divide => {
            (left_whole + right_scale, left_scale + u32::from(env.div_precision_increment))
        }
        ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo => {
            (left_whole.max(right_whole), left_scale.max(right_scale))
        }
    }
}

/// The decimal with this many digits before and after the point, as far as there is one.
pub(in crate::expr) fn decimal_type(whole: u32, scale: u32, env: &Env) -> DataType {
    if env.rules().values.strict_types {
        return DataType::AnyDecimal;
    }
    let scale = scale.min(env.rules().values.max_decimal_scale.into());
    DataType::decimal((whole + scale).clamp(1, Decimal::MAX_PRECISION.into()) as u8, scale as u8)
}

/// Operands with fixed scales, such as a FLOAT(5, 2) and an integer, give a result with one.
fn double_type(op: ArithmeticOp, left: &Expr, right: &Expr, env: &Env) -> DataType {
    let increment = if op == ArithmeticOp::Divide { env.div_precision_increment } else { 0 };
    let scale =
        left.ty.scale().zip(right.ty.scale()).map(|(left, right)| left.max(right).saturating_add(increment));
    fixed_double(scale)
}

pub(in crate::expr) fn fixed_double(scale: Option<u8>) -> DataType {
    let digits =
        scale.filter(|&scale| scale <= MOST_FIXED_DIGITS).map(|scale| (f64::DIGITS as u8 + 2 + scale, scale));
    DataType::Double { digits, unsigned: false, zerofill: false }
}

fn strict_arithmetic(op: ArithmeticOp, mut operands: [Expr; 2], env: &Env) -> Result<Expr> {
    use ArithmeticOp::{Add, Divide, Subtract};
    strict::adapt_literals(&mut operands, env)?;
    let [left, right] = operands;
    let ty = match (op, left.ty.family_name(), right.ty.family_name()) {
        (_, "unknown", _) | (_, _, "unknown") => return Ok(Expr::null()),
        (Add | Subtract, "date", "int") => return add_days(left, right, op == Subtract, env),
        (Add, "int", "date") => return add_days(right, left, false, env),
        (Subtract, "date", "date") => return call::operator("datediff", vec![left, right], env),
        (Divide, "int", "int") => DataType::AnyDecimal,
        (_, "int", "int") => DataType::BIGINT,
        (_, "int" | "decimal", "int" | "decimal") => DataType::AnyDecimal,
        (_, "float", "float") => DataType::DOUBLE,
        (_, "float", "int" | "decimal") if right.is_constant() => DataType::DOUBLE,
        (_, "int" | "decimal", "float") if left.is_constant() => DataType::DOUBLE,
        (Subtract, "timestamp" | "timestamptz", "timestamp" | "timestamptz") => {
            return Err(Error::unsupported("INTERVAL values"));
        }
        _ => return Err(errors::unsupported_operator("binary", &left, op.symbol(), &right)),
    };
    Ok(node(op, left, right, ty, env))
}

fn add_days(date: Expr, days: Expr, subtracts: bool, env: &Env) -> Result<Expr> {
    let shifted = call::shift_date(vec![date, days], TimeUnit::Day, subtracts, env)?;
    Ok(convert::convert(shifted, &DataType::Date, env))
}
