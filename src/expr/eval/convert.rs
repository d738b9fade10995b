//! What each kind of cast does to a value.

use super::arithmetic::{decimal_of, fit_integer};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{CastKind, Env, Expr, ExprKind, Frame, errors};
use crate::value::{
    self, Charset, Class, Collation, Context, DataType, Datum, Decimal, IntSize, Rounding, SqlMode,
};

#[inline(never)]
pub(super) fn evaluate<'a>(
    operand: &'a Expr,
    to: &DataType,
    kind: CastKind,
    frame: &mut Frame<'a, '_>,
) -> Result<Datum<'a>> {
    match (operand.eval(frame)?, kind) {
        (Datum::Null, _) => Ok(Datum::Null),
        (Datum::Int(truth), _) if *to == DataType::Json && operand.is_boolean() => {
            Ok(Datum::Json(if truth == 0 { "false" } else { "true" }.into()))
        }
        (Datum::Text(json), _) if to.is_numeric() && operand.is_extracted_json_text() => {
            let number = match &*json {
                "true" => "1",
                "false" => "0",
                other => other.trim_matches('"'),
            };
            apply(Datum::text(number.to_owned()), &operand.ty, to, kind, frame.env)
        }
        (value, CastKind::Comparison(other)) if to.is_temporal() => {
            comparable_temporal(value, operand, to, other, frame.env)
        }
        (value, _) => apply(value, &operand.ty, to, kind, frame.env),
    }
}

#[inline(never)]
pub(super) fn apply<'a>(
    value: Datum<'a>,
    from: &DataType,
    to: &DataType,
    kind: CastKind,
    env: &mut Env,
) -> Result<Datum<'a>> {
    match (kind, value) {
        (_, Datum::Null) => Ok(Datum::Null),
        (CastKind::Explicit, value) => explicit(value, from, to, env),
        (CastKind::Implicit, value) => implicit(value, from, to, &mut env.values),
        (CastKind::Quiet, value) => implicit(value, from, to, &mut Context::new(env.rules())),
        (CastKind::Comparison(_), value) => comparable(value, from, to, &mut env.values),
        (CastKind::ToSessionZone, Datum::DateTime(utc)) => {
            Ok(Datum::DateTime(env.values.time_zone.to_local_instant(utc)))
        }
        (CastKind::Repertoire(operation), Datum::Text(text)) => {
            let [from, to] = [from, to].map(|ty| ty.collation().unwrap_or(Collation::BINARY));
            match to.charset().first_missing(&text) {
                Some(_) => Err(errors::impossible_conversion(from, to, operation)),
                None => Ok(Datum::Text(text)),
            }
        }
        (CastKind::Repertoire(_), Datum::Bytes(bytes)) => {
            let charset = to.collation().map_or(Charset::Utf8mb4, Collation::charset);
            let bytes = charset.aligned(bytes);
            let text =
                charset.decode(&bytes).map_err(|offset| errors::invalid_string(charset, &bytes[offset..]))?;
            Ok(Datum::text(text.into_owned()))
        }
        (CastKind::ToSessionZone | CastKind::Repertoire(_), value) => Ok(value),
    }
}

fn explicit<'a>(value: Datum<'a>, from: &DataType, to: &DataType, env: &mut Env) -> Result<Datum<'a>> {
    let limit = env.limits.max_allowed_packet;
    if matches!(to, DataType::Char { length, .. } if *length as usize > limit) {
        env.values.warn(errors::result_too_long("cast_as_binary", limit))?;
        return Ok(Datum::Null);
    }
    value::cast(value, from, to, &mut env.values)
}

fn implicit<'a>(value: Datum<'a>, from: &DataType, to: &DataType, cx: &mut Context) -> Result<Datum<'a>> {
    Ok(match to.class() {
        Class::Int | Class::UInt if *to != DataType::Bool => {
            let range = IntSize::Big.range(to.class() == Class::UInt);
            let whole = value::to_int(&value, from, cx)?.clamp(*range.start(), *range.end());
            fit_integer(whole, to.class()).unwrap_or_default()
        }
        Class::Double => Datum::Double(value::to_double(&value, from, cx)?),
        Class::Decimal => Datum::Decimal(value::to_decimal(&value, from, cx)?),
        Class::Bytes => Datum::Bytes(value::to_bytes(value, from)),
        Class::Text => match to.collation() {
            Some(collation) if collation.charset() == Charset::Utf8mb4 && matches!(value, Datum::Text(_)) => {
                value
            }
            Some(collation) => value::cast(value, from, &DataType::longtext(collation), cx)?,
            None => value::cast(value, from, to, cx)?,
        },
        _ => value::cast(value, from, to, cx)?,
    })
}

fn comparable<'a>(value: Datum<'a>, from: &DataType, to: &DataType, cx: &mut Context) -> Result<Datum<'a>> {
    Ok(match to {
        DataType::Json => Datum::Json(value::json::from_scalar(&value, from).into()),
        DataType::Decimal { scale, .. } => {
            Datum::Decimal(decimal_of(&value).round((*scale).into(), Rounding::HalfUp))
        }
        DataType::Year => Datum::Int(value::compared_year(&value, from, cx)?),
        // A string that meets an integer keeps all its digits; one that is not a number warns as a double would.
        _ => Datum::Decimal(match value.as_str().and_then(Decimal::parse) {
            Some(exact) => exact,
            None => decimal_of(&Datum::Double(value::to_double(&value, from, cx)?)),
        }),
    })
}

/// An invalid date compares as the zero date.
#[inline(never)]
fn comparable_temporal<'a>(
    value: Datum<'a>,
    operand: &Expr,
    to: &DataType,
    other: &str,
    env: &mut Env,
) -> Result<Datum<'a>> {
    let loose = env.rules().has(Quirk::LENIENT_DATES);
    let mode = env.values.sql_mode;
    // A placeholder may hold the zero date, as drivers in Go send it for a time that is not set.
    if loose || operand.ty.is_numeric() || matches!(operand.kind, ExprKind::Param(_)) {
        env.values.sql_mode =
            mode.difference(SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE) | SqlMode::ALLOW_INVALID_DATES;
    }
    let converted = value::cast(value.borrowed(), &operand.ty, to, &mut env.values).map(Datum::into_owned);
    env.values.sql_mode = mode;
    match converted? {
        Datum::Null
            if !loose
                && other != crate::expr::bind::build::AMONG_DATES
                && operand.ty.is_string()
                && to.class() != Class::Time
                && operand.is_constant() =>
        {
            Err(errors::incorrect_temporal(other, value::display(&value, &operand.ty)))
        }
        Datum::Null => Ok(to.zero_value()),
        converted => Ok(converted),
    }
}
