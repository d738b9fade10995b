//! Bitwise operators: on 64-bit integers, and in MySQL on binary strings.

use super::{Arg, Binding, Call, Function, returns, table::Body};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::eval::decimal_of;
use crate::expr::{Expr, ExprKind, build, errors};
use crate::value::{Class, Collation, DataType, Datum, Rounding};

const fn operator(symbol: &'static str, body: Body) -> Function {
    Function::new(symbol, &[Arg::Any, Arg::Any], result_type, body).everywhere()
}

pub(super) const FUNCTIONS: &[Function] = &[
    operator("&", |call| combine(call, |a, b| a & b)),
    operator("|", |call| combine(call, |a, b| a | b)),
    operator("^", |call| combine(call, |a, b| a ^ b)),
    operator("<<", shift::<true>),
    operator(">>", shift::<false>),
    Function::new("~", &[Arg::Any], result_type, invert).everywhere(),
    Function::new("bit_count", &[Arg::Any], count_type, bit_count),
];

fn result_type(call: &mut Binding) -> Result<DataType> {
    let rules = call.env.rules();
    if rules.values.strict_types {
        return match &call.args[..] {
            args if args.iter().all(|arg| matches!(arg.ty.family_name(), "int" | "unknown")) => {
                Ok(DataType::BIGINT)
            }
            [left, right] => Err(errors::unsupported_operator("binary", left, call.name, right)),
            args => Err(errors::unsupported_unary_operator(call.name, &args[0])),
        };
    }
    let patterns = if matches!(call.name, "<<" | ">>") { 1 } else { call.args.len() };
    let is_literal = |arg: &Expr| matches!(arg.kind, ExprKind::HexLiteral(_));
    let bytewise = !rules.has(Quirk::NO_BITWISE_BINARY_STRINGS)
        && call.args[..patterns].iter().all(|arg| arg.ty.class() == Class::Bytes)
        && !call.args[..patterns].iter().all(is_literal);
    for index in if bytewise { patterns } else { 0 }..call.args.len() {
        if index >= patterns && !call.ty(index).is_integer() {
            call.convert(index, &DataType::BIGINT);
        } else if call.ty(index).is_string() && !is_literal(&call.args[index]) {
            call.convert(
                index,
                &if rules.has(Quirk::BIT_OPERANDS_ARE_ROUNDED) {
                    DataType::AnyDecimal
                } else {
                    DataType::BIGINT
                },
            );
        }
        call.args[index] = build::number(call.args[index].take(), call.env);
    }
    Ok(if bytewise {
        returns::string_of(call.length(0), Collation::BINARY)
    } else {
        DataType::BIGINT_UNSIGNED
    })
}

fn count_type(call: &mut Binding) -> Result<DataType> {
    result_type(call).and(returns::int(call))
}

/// A negative number gives its two's complement.
fn bits(call: &mut Call, index: usize) -> Result<u64> {
    let whole = match &call.args[index] {
        Datum::Int(value) => return Ok(*value as u64),
        Datum::UInt(value) => return Ok(*value),
        Datum::Double(value) if !call.env.rules().has(Quirk::BIT_OPERANDS_ARE_ROUNDED) => {
            return Ok(value.round_ties_even() as i64 as u64);
        }
        other => decimal_of(other).round(0, Rounding::HalfUp),
    };
    let exact = whole.to_i128(Rounding::HalfUp);
    let clamped = exact.clamp(i64::MIN.into(), u64::MAX.into());
    if clamped != exact {
        let cause = if call.env.rules().has(Quirk::BIT_OPERANDS_ARE_ROUNDED) {
            let target = if exact < 0 { "INT" } else { "UNSIGNED INT" };
            Error::new(
                Code::MARIADB_DATA_OVERFLOW,
                format!("Got overflow when converting '{whole}' to {target}. Value truncated"),
            )
        } else {
            Error::new(Code::TRUNCATED_WRONG_VALUE, format!("Truncated incorrect DECIMAL value: '{whole}'"))
        };
        call.context().warn(cause)?;
    }
    Ok(clamped as u64)
}

fn integer<'a>(call: &Call, bits: u64) -> Result<Datum<'a>> {
    Ok(if call.ty.class() == Class::Int { Datum::Int(bits as i64) } else { Datum::UInt(bits) })
}

fn combine<'a>(call: &mut Call<'a, '_>, op: fn(u64, u64) -> u64) -> Result<Datum<'a>> {
    if call.ty.class() != Class::Bytes {
        let result = op(bits(call, 0)?, bits(call, 1)?);
        return integer(call, result);
    }
    let (left, right) = (call.bytes(0), call.bytes(1));
    if left.len() != right.len() {
        return Err(Error::new(
            Code::INVALID_BITWISE_OPERANDS_SIZE,
            "Binary operands of bitwise operators must be of equal length",
        ));
    }
    Ok(Datum::Bytes(left.iter().zip(right).map(|(&a, &b)| op(a.into(), b.into()) as u8).collect()))
}

fn invert<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if call.ty.class() == Class::Bytes {
        return Ok(Datum::Bytes(call.bytes(0).iter().map(|byte| !byte).collect()));
    }
    let result = !bits(call, 0)?;
    integer(call, result)
}

fn shift<'a, const LEFT: bool>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let distance = u32::try_from(bits(call, 1)?).unwrap_or(u32::MAX);
    match call.ty.class() {
        Class::Bytes => Ok(Datum::Bytes(shift_bytes(call.bytes(0), distance, LEFT).into())),
        Class::Int if distance >= u64::BITS => {
            Err(Error::new(Code::PG_INVALID_PARAMETER_VALUE, "shift argument out of range"))
        }
        Class::Int => Ok(Datum::Int(if LEFT { call.int(0) << distance } else { call.int(0) >> distance })),
        _ => {
            let pattern = bits(call, 0)?;
            integer(
                call,
                if LEFT { pattern.checked_shl(distance) } else { pattern.checked_shr(distance) }.unwrap_or(0),
            )
        }
    }
}

fn shift_bytes(bytes: &[u8], distance: u32, left: bool) -> Vec<u8> {
    let byte =
        |index: i64| usize::try_from(index).ok().and_then(|index| bytes.get(index)).copied().unwrap_or(0);
    let distance = if left { i64::from(distance) } else { -i64::from(distance) };
    let shifted = |index: i64| {
        let source = index + distance.div_euclid(8);
        (u16::from_be_bytes([byte(source), byte(source + 1)]) << distance.rem_euclid(8) >> 8) as u8
    };
    (0..bytes.len() as i64).map(shifted).collect()
}

fn bit_count<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::Int(match call.args[0].as_bytes() {
        Some(bytes) => bytes.iter().map(|byte| i64::from(byte.count_ones())).sum(),
        None => bits(call, 0)?.count_ones().into(),
    }))
}
