//! Signs, powers, logarithms, trigonometry and random numbers.

use std::f64::consts::{LN_2, PI};

use super::{Arg, Binding, Call, Function, returns, table::Body};
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::expr::eval::{decimal_of, divided_by_zero, double_of, fit_double, fit_integer};
use crate::expr::{ArithmeticOp, Env, Expr, build, errors};
use crate::value::{Class, DataType, Datum, IntSize};

const NUMBER: &[Arg] = &[Arg::Number];
const TWO_NUMBERS: &[Arg] = &[Arg::Number; 2];
const DOUBLE: &[Arg] = &[Arg::Double];
const TWO_DOUBLES: &[Arg] = &[Arg::Double; 2];

const fn real(name: &'static str, params: &'static [Arg], body: Body) -> Function {
    Function::new(name, params, returns::double, body).nullable().everywhere()
}

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("-", NUMBER, negated_type, negate).everywhere(),
    Function::new("abs", NUMBER, absolute_type, abs).everywhere(),
    Function::new("sign", NUMBER, returns::int, sign).everywhere(),
    Function::rewritten("mod", TWO_NUMBERS, |args, env| operator(ArithmeticOp::Modulo, args, env))
        .everywhere(),
    Function::rewritten("div", TWO_NUMBERS, |args, env| operator(ArithmeticOp::IntegerDivide, args, env))
        .only(Systems::COCKROACH),
    Function::new("pi", &[], pi_type, |_| Ok(Datum::Double(PI))).everywhere(),
    real("pow", TWO_DOUBLES, |call| finite(call, call.double(0).powf(call.double(1))))
        .aliases(&["power"])
        .only(Systems::MYSQL_FAMILY),
    Function::new("pow", TWO_NUMBERS, power_type, power).aliases(&["power"]).only(Systems::COCKROACH),
    real("exp", DOUBLE, |call| finite(call, call.double(0).exp())),
    real("sqrt", DOUBLE, |call| if_defined(call, f64::sqrt)),
    real("cbrt", DOUBLE, |call| if_defined(call, f64::cbrt)).only(Systems::COCKROACH),
    real("ln", DOUBLE, |call| logarithm(call, call.double(0), f64::ln)),
    real("log2", DOUBLE, |call| logarithm(call, call.double(0), |of| of.ln() / LN_2))
        .only(Systems::MYSQL_FAMILY),
    real("log10", DOUBLE, |call| logarithm(call, call.double(0), f64::log10)).only(Systems::MYSQL_FAMILY),
    real("log", TWO_DOUBLES, log).required(1).only(Systems::MYSQL_FAMILY),
    real("log", DOUBLE, |call| logarithm(call, call.double(0), f64::log10)).only(Systems::COCKROACH),
    real("sin", DOUBLE, |call| if_defined(call, f64::sin)),
    real("cos", DOUBLE, |call| if_defined(call, f64::cos)),
    real("tan", DOUBLE, |call| finite(call, call.double(0).tan())),
    real("cot", DOUBLE, |call| finite(call, 1.0 / call.double(0).tan())),
    real("asin", DOUBLE, |call| if_defined(call, f64::asin)),
    real("acos", DOUBLE, |call| if_defined(call, f64::acos)),
    real("atan", TWO_DOUBLES, atan).required(1).aliases(&["atan2"]),
    real("degrees", DOUBLE, |call| finite(call, call.double(0) * (180.0 / PI))),
    real("radians", DOUBLE, |call| finite(call, call.double(0) * (PI / 180.0))),
    Function::new("rand", &[Arg::Int], rand_type, rand).required(0).never_null().per_call(),
    Function::new("random", &[], returns::double, rand).per_call().only(Systems::COCKROACH),
];

fn operator(op: ArithmeticOp, mut args: Vec<Expr>, env: &Env) -> Result<Expr> {
    build::arithmetic(op, args[0].take(), args[1].take(), env)
}

/// The argument's type as that of a result: signed, and without display attributes.
pub(super) fn plain_type(call: &Binding) -> DataType {
    let (arg, scale) = (&call.args[0], call.ty(0).scale());
    match arg.ty.class() {
        Class::Int if matches!(arg.ty, DataType::Int { size: IntSize::Big, .. }) => DataType::BIGINT,
        Class::Int | Class::UInt if arg.has_few_digits() && !call.env.rules().values.strict_types => {
            DataType::INT
        }
        Class::Int | Class::UInt => DataType::BIGINT,
        Class::Decimal => {
            scale.map_or(DataType::AnyDecimal, |scale| DataType::decimal(arg.precision(), scale))
        }
        _ => build::fixed_double(scale),
    }
}

/// A constant whose negation is beyond BIGINT becomes a decimal.
fn negated_type(call: &mut Binding) -> Result<DataType> {
    let overflows = |value: &Datum| value.as_integer().is_some_and(|value| i64::try_from(-value).is_err());
    let arg = &call.args[0];
    Ok(if arg.is_const_that(overflows) { DataType::decimal(arg.precision(), 0) } else { plain_type(call) })
}

fn absolute_type(call: &mut Binding) -> Result<DataType> {
    Ok(if call.ty(0).class() == Class::UInt { DataType::BIGINT_UNSIGNED } else { plain_type(call) })
}

fn power_type(call: &mut Binding) -> Result<DataType> {
    Ok(if call.args.iter().all(|arg| arg.ty.is_integer()) { DataType::BIGINT } else { DataType::DOUBLE })
}

/// Exact for integers.
fn power<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if !call.ty.is_integer() {
        return finite(call, double_of(&call.args[0]).powf(double_of(&call.args[1])));
    }
    let exact = u32::try_from(call.int(1)).ok().and_then(|exponent| call.int(0).checked_pow(exponent));
    exact.map(Datum::Int).ok_or_else(|| call.out_of_range())
}

fn pi_type(call: &mut Binding) -> Result<DataType> {
    Ok(build::fixed_double(Some(6).filter(|_| !call.env.rules().values.strict_types)))
}

fn negate<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match (call.ty.class(), &call.args[0]) {
        (Class::Double, value) => finite(call, -double_of(value)),
        (Class::Decimal, value) => Ok(Datum::Decimal(decimal_of(value).negated())),
        (class, value) => {
            value.as_integer().and_then(|value| fit_integer(-value, class)).ok_or_else(|| call.out_of_range())
        }
    }
}

fn abs<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match call.take(0) {
        Datum::Int(value) => value.checked_abs().map(Datum::Int).ok_or_else(|| call.out_of_range()),
        Datum::Double(value) => Ok(Datum::Double(value.abs())),
        Datum::Decimal(value) => Ok(Datum::Decimal(value.abs())),
        unsigned => Ok(unsigned),
    }
}

fn sign<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::Int(double_of(&call.args[0]).partial_cmp(&0.0).map_or(0, |ordering| ordering as i64)))
}

pub(super) fn finite<'a>(call: &Call, result: f64) -> Result<Datum<'a>> {
    fit_double(result, call.env).ok_or_else(|| call.out_of_range())
}

/// NULL outside the function's domain.
fn if_defined<'a>(call: &Call, function: fn(f64) -> f64) -> Result<Datum<'a>> {
    match function(call.double(0)) {
        result if !result.is_nan() => finite(call, result),
        _ if call.env.rules().values.strict_types => {
            Err(errors::invalid_parameter(call.name, "input is out of range"))
        }
        _ => Ok(Datum::Null),
    }
}

fn logarithm<'a>(call: &mut Call<'a, '_>, of: f64, function: impl Fn(f64) -> f64) -> Result<Datum<'a>> {
    if of > 0.0 {
        Ok(Datum::Double(function(of)))
    } else if call.env.rules().values.strict_types {
        Err(errors::invalid_parameter(call.name, "input is out of range"))
    } else if call.env.rules().has(Quirk::BAD_LOGARITHM_IS_DIVISION_BY_ZERO) {
        divided_by_zero(call.env)
    } else {
        call.null_with(Error::new(Code::INVALID_ARGUMENT_FOR_LOGARITHM, "Invalid argument for logarithm"))
    }
}

fn log<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if call.args.len() == 1 {
        return logarithm(call, call.double(0), f64::ln);
    }
    let base = call.double(0);
    let of = if base > 0.0 && base != 1.0 { call.double(1) } else { 0.0 };
    logarithm(call, of, |of| of.ln() / base.ln())
}

fn atan<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::Double(if call.args.len() == 1 {
        call.double(0).atan()
    } else {
        call.double(0).atan2(call.double(1))
    }))
}

/// Each written call has a sequence of its own, so rows of VALUES that are seeded can't share a plan.
fn rand_type(call: &mut Binding) -> Result<DataType> {
    if !call.args.is_empty() {
        call.env.assumptions.this_run_only();
    }
    returns::double(call)
}

/// A constant seed starts a sequence that lasts for the statement; any other seeds each call anew.
fn rand<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let Some(seed) = call.args.first() else { return Ok(Datum::Double(fastrand::f64())) };
    let mut fresh = Sequence::new(seed.as_integer().unwrap_or(0) as u32);
    if !call.exprs[0].is_constant() {
        return Ok(Datum::Double(fresh.next()));
    }
    let site = std::ptr::from_ref(call.node).addr();
    Ok(Datum::Double(call.env.statement.random_sequences.entry(site).or_insert(fresh).next()))
}

/// The servers' own generator, so that a seed gives their numbers.
#[derive(Clone, Copy)]
pub(in crate::expr) struct Sequence(u64, u64);

impl Sequence {
    const MODULUS: u64 = 0x3FFF_FFFF;

    fn new(seed: u32) -> Self {
        let first = seed.wrapping_mul(0x1_0001).wrapping_add(55_555_555);
        Self(u64::from(first) % Self::MODULUS, u64::from(seed.wrapping_mul(0x1000_0001)) % Self::MODULUS)
    }

    fn next(&mut self) -> f64 {
        self.0 = (self.0 * 3 + self.1) % Self::MODULUS;
        self.1 = (self.0 + self.1 + 33) % Self::MODULUS;
        self.0 as f64 / Self::MODULUS as f64
    }
}
