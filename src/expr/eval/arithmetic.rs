//! Checked arithmetic on integers, decimals and doubles.

use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{ArithmeticOp, Env, Expr, ExprKind, Frame, errors};
use crate::value::{self, Class, DataType, Datum, Decimal, Rounding, SmallDecimal, SqlMode};

/// The significant digits of a quotient where a decimal has no fixed scale.
const QUOTIENT_DIGITS: u8 = 20;
/// How many levels of operators `on_small_decimals` takes at once. Its work is lost if it gives up.
const LOOKAHEAD: usize = 4;
const LARGEST_DECIMAL: f64 = 1e80;

#[inline(never)]
pub(super) fn evaluate<'a>(
    node: &'a Expr,
    op: ArithmeticOp,
    left: &'a Expr,
    right: &'a Expr,
    frame: &mut Frame<'a, '_>,
) -> Result<Datum<'a>> {
    if let (Some(left), Some(right)) = (left.peek(frame), right.peek(frame))
        && let Some(result) = on_plain_integers(node, op, left, right)
    {
        return Ok(Datum::Int(result));
    }
    if let Some(result) = on_small_decimals(node, LOOKAHEAD, frame) {
        return Ok(Datum::Decimal(Decimal::new(result.mantissa, result.scale)));
    }
    let (left, right) = (left.eval(frame)?, right.eval(frame)?);
    match on_plain_integers(node, op, &left, &right) {
        Some(result) => Ok(Datum::Int(result)),
        None => apply(node, op, &left, &right, frame),
    }
}

/// The common case. `None` leaves other classes, overflow and division by zero to `apply`.
#[inline]
fn on_plain_integers(node: &Expr, op: ArithmeticOp, left: &Datum, right: &Datum) -> Option<i64> {
    let (&Datum::Int(left), &Datum::Int(right), DataType::Int { unsigned: false, .. }) =
        (left, right, &node.ty)
    else {
        return None;
    };
    match op {
        ArithmeticOp::Add => left.checked_add(right),
        ArithmeticOp::Subtract => left.checked_sub(right),
        ArithmeticOp::Multiply => left.checked_mul(right),
        ArithmeticOp::Divide | ArithmeticOp::IntegerDivide => left.checked_div(right),
        ArithmeticOp::Modulo => left.checked_rem(right),
    }
}

/// Such as `price * (1 - discount)`, with no value made in between. It has no effect but its result.
fn on_small_decimals<'a>(node: &'a Expr, levels: usize, frame: &Frame<'a, '_>) -> Option<SmallDecimal> {
    let (ExprKind::Arithmetic { op, left, right }, DataType::Decimal { .. }) = (&node.kind, &node.ty) else {
        return None;
    };
    let operand = |operand: &'a Expr| match operand.peek(frame) {
        Some(Datum::Decimal(value)) => value.as_small(),
        Some(&Datum::Int(mantissa)) => Some(SmallDecimal { mantissa, scale: 0 }),
        Some(_) => None,
        None => on_small_decimals(operand, levels.checked_sub(1)?, frame),
    };
    let (left, right) = (operand(left)?, operand(right)?);
    match op {
        ArithmeticOp::Add => left.checked_add(right),
        ArithmeticOp::Subtract => left.checked_sub(right),
        ArithmeticOp::Multiply => left.checked_mul(right),
        _ => None,
    }
}

#[inline(never)]
fn apply(
    node: &Expr,
    op: ArithmeticOp,
    left: &Datum,
    right: &Datum,
    frame: &mut Frame,
) -> Result<Datum<'static>> {
    if left.is_null() || right.is_null() {
        return Ok(Datum::Null);
    }
    let divides = matches!(op, ArithmeticOp::Divide | ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo);
    if divides && is_zero(right) {
        return divided_by_zero(frame.env);
    }
    let class = node.ty.class();
    let result = match (class, left.as_integer().zip(right.as_integer())) {
        (Class::Double, _) => on_doubles(op, double_of(left), double_of(right), frame.env),
        (Class::Decimal, _) => {
            let result = on_decimals(op, &decimal_of(left), &decimal_of(right), frame.env);
            result.filter(|result| !(node.ty.is_unsigned() && result.is_negative())).map(Datum::Decimal)
        }
        // A stored expression was typed under the `sql_mode` of its DDL, and follows that of the write.
        (_, Some((minuend, subtrahend))) if minuend < subtrahend && subtracts_unsigned(op, left, right) => {
            let is_signed = frame.env.values.sql_mode.contains(SqlMode::NO_UNSIGNED_SUBTRACTION);
            fit_integer(minuend - subtrahend, Class::Int).filter(|_| is_signed)
        }
        (_, Some((left, right))) => {
            on_integers(op, left, right).and_then(|result| fit_integer(result, class))
        }
        (_, None) => whole_quotient(left, right, class, frame.env)?,
    };
    result.ok_or_else(|| errors::out_of_range(node, frame.params, frame.env))
}

fn subtracts_unsigned(op: ArithmeticOp, left: &Datum, right: &Datum) -> bool {
    op == ArithmeticOp::Subtract && (matches!(left, Datum::UInt(_)) || matches!(right, Datum::UInt(_)))
}

/// DIV of numbers that are not both integers. It goes through decimals, and each step can overflow.
fn whole_quotient(
    left: &Datum,
    right: &Datum,
    class: Class,
    env: &mut Env,
) -> Result<Option<Datum<'static>>> {
    let reports = env.rules().has(Quirk::REPORTS_CAST_OVERFLOW);
    if reports && [left, right].iter().any(|operand| double_of(operand).abs() > LARGEST_DECIMAL) {
        env.values.warn(value::errors::cast_overflow("", "DECIMAL"))?;
    }
    let Some(quotient) = on_decimals(ArithmeticOp::IntegerDivide, &decimal_of(left), &decimal_of(right), env)
    else {
        return Ok(None);
    };
    let whole = fit_integer(quotient.to_i128(Rounding::TowardZero), class);
    if reports && whole.is_none() {
        let text = value::display(&Datum::Decimal(quotient), &DataType::Null);
        env.values.warn(value::errors::cast_overflow(
            &text,
            if class == Class::UInt { "UNSIGNED INT" } else { "INT" },
        ))?;
    }
    Ok(whole)
}

fn is_zero(value: &Datum) -> bool {
    match value {
        Datum::Decimal(value) => value.is_zero(),
        _ => double_of(value) == 0.0,
    }
}

/// NULL, with a warning or an error if the SQL mode asks for one.
#[cold]
pub(in crate::expr) fn divided_by_zero(env: &mut Env) -> Result<Datum<'static>> {
    if env.values.sql_mode.contains(SqlMode::ERROR_FOR_DIVISION_BY_ZERO) || env.rules().values.strict_types {
        let cause = errors::division_by_zero(env);
        env.values.warn(cause)?;
    }
    Ok(Datum::Null)
}

fn on_integers(op: ArithmeticOp, left: i128, right: i128) -> Option<i128> {
    match op {
        ArithmeticOp::Add => Some(left + right),
        ArithmeticOp::Subtract => Some(left - right),
        ArithmeticOp::Multiply => left.checked_mul(right),
        ArithmeticOp::Divide | ArithmeticOp::IntegerDivide => left.checked_div(right),
        ArithmeticOp::Modulo => left.checked_rem(right),
    }
}

/// `None` if the value is outside `class`, which is `Int` or `UInt`.
pub(in crate::expr) fn fit_integer(value: i128, class: Class) -> Option<Datum<'static>> {
    match class {
        Class::UInt => value.try_into().ok().map(Datum::UInt),
        _ => value.try_into().ok().map(Datum::Int),
    }
}

fn on_decimals(op: ArithmeticOp, left: &Decimal, right: &Decimal, env: &Env) -> Option<Decimal> {
    match op {
        ArithmeticOp::Add => left.checked_add(right),
        ArithmeticOp::Subtract => left.checked_sub(right),
        ArithmeticOp::Multiply => left.checked_mul(right),
        ArithmeticOp::Divide if env.rules().values.strict_types => {
            left.div_significant(right, QUOTIENT_DIGITS)
        }
        ArithmeticOp::Divide => left.checked_div(right, env.div_precision_increment),
        ArithmeticOp::IntegerDivide => Some(left.checked_div(right, 0)?.round(0, Rounding::TowardZero)),
        ArithmeticOp::Modulo => left.checked_rem(right),
    }
}

fn on_doubles(op: ArithmeticOp, left: f64, right: f64, env: &Env) -> Option<Datum<'static>> {
    let result = match op {
        ArithmeticOp::Add => left + right,
        ArithmeticOp::Subtract => left - right,
        ArithmeticOp::Multiply => left * right,
        ArithmeticOp::Divide => left / right,
        ArithmeticOp::IntegerDivide => (left / right).trunc(),
        ArithmeticOp::Modulo => left % right,
    };
    fit_double(result, env)
}

/// `None` if the dialect has no such double.
pub(in crate::expr) fn fit_double(value: f64, env: &Env) -> Option<Datum<'static>> {
    let rules = env.rules();
    let value = if rules.has(Quirk::DROPS_NEGATIVE_ZERO) { value + 0.0 } else { value };
    (value.is_finite() || rules.values.strict_types).then_some(Datum::Double(value))
}

/// Any number as a double.
#[inline]
pub(in crate::expr) fn double_of(value: &Datum) -> f64 {
    match value {
        Datum::Double(value) => *value,
        Datum::Int(value) => *value as f64,
        Datum::UInt(value) => *value as f64,
        Datum::Decimal(value) => value.to_f64(),
        _ => 0.0,
    }
}

/// Any number as a decimal; a double beyond every decimal gives the largest.
#[inline]
pub(in crate::expr) fn decimal_of(value: &Datum) -> Decimal {
    match value {
        Datum::Decimal(value) => value.clone(),
        Datum::Int(value) => Decimal::from(*value),
        Datum::UInt(value) => Decimal::from(*value),
        Datum::Double(value) => {
            Decimal::from_f64(value.clamp(-LARGEST_DECIMAL, LARGEST_DECIMAL)).unwrap_or(Decimal::ZERO)
        }
        _ => Decimal::ZERO,
    }
}
