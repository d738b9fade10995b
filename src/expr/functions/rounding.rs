//! ROUND, TRUNCATE, FLOOR and CEILING.

use super::math::{finite, plain_type};
use super::{Arg, Binding, Call, Function};
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::Result;
use crate::expr::build;
use crate::expr::eval::{decimal_of, fit_integer};
use crate::value::{Class, DataType, Datum, IntSize, Rounding};

const NUMBER_AND_SCALE: &[Arg] = &[Arg::Number, Arg::Int];

/// No number has digits this far from its point.
const FARTHEST_PLACE: i64 = 400;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("round", NUMBER_AND_SCALE, rounded_type, |call| round(call, Rounding::HalfUp))
        .required(1)
        .everywhere(),
    Function::new("truncate", NUMBER_AND_SCALE, rounded_type, |call| round(call, Rounding::TowardZero)),
    Function::new("trunc", &[Arg::Number], rounded_type, |call| round(call, Rounding::TowardZero))
        .only(Systems::COCKROACH),
    Function::new("floor", &[Arg::Number], whole_type, |call| round(call, Rounding::Floor)).everywhere(),
    Function::new("ceiling", &[Arg::Number], whole_type, |call| round(call, Rounding::Ceiling))
        .aliases(&["ceil"])
        .everywhere(),
];

fn whole_digits(call: &Binding) -> u32 {
    call.args[0].precision().saturating_sub(call.ty(0).scale().unwrap_or(0)).into()
}

fn rounded_type(call: &mut Binding) -> Result<DataType> {
    let rules = call.env.rules();
    // MariaDB makes room for the digit that rounding to the left of the point can add to a BIGINT.
    if rules.has(Quirk::ROUND_PADS_SCALE)
        && !rules.values.strict_types
        && (call.name, call.args.len()) == ("round", 2)
        && call.ty(0).is_integer()
        && whole_digits(call) >= 19
        && call.constant(1).and_then(Datum::as_integer).is_none_or(|scale| scale < 0)
    {
        call.convert(0, &DataType::decimal(20, 0));
    }
    let wanted_scale = || match call.args.len() {
        1 => Some(0),
        _ => call.constant(1).and_then(Datum::as_integer).map(|scale| scale.clamp(0, u8::MAX.into()) as u8),
    };
    Ok(match call.ty(0).class() {
        class @ (Class::Int | Class::UInt) => DataType::int(IntSize::Big, class == Class::UInt),
        Class::Decimal => {
            let own = call.ty(0).scale().unwrap_or(0);
            let scale = wanted_scale().map_or(own, |wanted| {
                if rules.has(Quirk::ROUND_PADS_SCALE) { wanted } else { wanted.min(own) }
            });
            build::decimal_type(whole_digits(call) + 1, scale.into(), call.env)
        }
        _ if rules.has(Quirk::ROUND_PADS_SCALE) && !rules.values.strict_types => {
            build::fixed_double(wanted_scale().or(call.ty(0).scale()))
        }
        _ => DataType::DOUBLE,
    })
}

fn whole_type(call: &mut Binding) -> Result<DataType> {
    let rules = call.env.rules();
    Ok(match call.ty(0).class() {
        Class::UInt => DataType::BIGINT_UNSIGNED,
        Class::Int => plain_type(call),
        Class::Decimal if whole_digits(call) < 18 && !rules.values.strict_types => DataType::BIGINT,
        Class::Decimal => build::decimal_type(whole_digits(call) + 1, 0, call.env),
        _ => build::fixed_double(
            Some(0).filter(|_| rules.has(Quirk::ROUND_PADS_SCALE) && !rules.values.strict_types),
        ),
    })
}

fn round<'a>(call: &mut Call<'a, '_>, rounding: Rounding) -> Result<Datum<'a>> {
    let scale = call.int_or(1, 0).clamp(-FARTHEST_PLACE, FARTHEST_PLACE);
    let most = call.ty.scale().unwrap_or(call.env.rules().values.max_decimal_scale);
    let exact = |value: &Datum| decimal_of(value).round(scale.min(most.into()) as i32, rounding);
    match (call.take(0), call.ty.class()) {
        (Datum::Double(value), _) => finite(call, round_double(value, scale, rounding)),
        (value @ (Datum::Int(_) | Datum::UInt(_)), _) if scale >= 0 => Ok(value),
        (value, Class::Decimal) => Ok(Datum::Decimal(exact(&value))),
        (value, class) => {
            fit_integer(exact(&value).to_i128(rounding), class).ok_or_else(|| call.out_of_range())
        }
    }
}

/// Unlike an exact number's, a double's half goes to the even neighbour.
pub(super) fn round_double(value: f64, scale: i64, rounding: Rounding) -> f64 {
    let to_whole = match rounding {
        Rounding::HalfUp => f64::round_ties_even,
        Rounding::TowardZero => f64::trunc,
        Rounding::Floor => f64::floor,
        Rounding::Ceiling => f64::ceil,
    };
    let unit = 10f64.powf(scale.unsigned_abs() as f64);
    let rounded = match scale {
        ..0 if unit.is_infinite() => 0.0,
        ..0 => to_whole(value / unit) * unit,
        _ => to_whole(value * unit) / unit,
    };
    if rounded.is_finite() { rounded } else { value }
}
