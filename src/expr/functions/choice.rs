//! Functions that choose among their arguments.

use std::cmp::Ordering;

use super::{Arg, Binding, Call, Function, returns};
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::Result;
use crate::expr::{Env, Expr, build};
use crate::value::{self, DataType, Datum};

const ONE: &[Arg] = &[Arg::Any];
const TWO: &[Arg] = &[Arg::Any; 2];
const THREE: &[Arg] = &[Arg::Any; 3];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::rewritten("if", THREE, |args, env| build::case(args, "if", env)).everywhere(),
    Function::rewritten("ifnull", TWO, build::coalesce).everywhere(),
    Function::rewritten("ifnull", TWO, build::coalesce).aliases(&["nvl"]).only(Systems::MARIADB),
    Function::rewritten("coalesce", ONE, build::coalesce).repeats(1).everywhere(),
    Function::rewritten("nullif", TWO, |mut args, env| build::null_if(args[0].take(), args[1].take(), env))
        .everywhere(),
    Function::rewritten("nvl2", THREE, nvl2).only(Systems::MARIADB),
    Function::rewritten("isnull", ONE, |mut args, env| Ok(build::is_null(args[0].take(), false, env)))
        .predicate(),
    Function::rewritten("any_value", ONE, |mut args, _| Ok(args[0].take())).only(Systems::MYSQL),
    Function::rewritten("name_const", TWO, |mut args, _| Ok(args[1].take())),
    Function::new("greatest", TWO, extreme_type, greatest).repeats(1),
    Function::new("least", TWO, extreme_type, least).repeats(1),
    Function::new("greatest", ONE, extreme_type, greatest)
        .repeats(1)
        .handles_nulls()
        .only(Systems::COCKROACH),
    Function::new("least", ONE, extreme_type, least).repeats(1).handles_nulls().only(Systems::COCKROACH),
    Function::new("interval", &[Arg::Number, Arg::Number], returns::int, interval).repeats(1).never_null(),
    Function::new("xor", &[Arg::Number, Arg::Number], returns::boolean, xor),
];

fn nvl2(mut args: Vec<Expr>, env: &Env) -> Result<Expr> {
    args[0] = build::is_null(args[0].take(), true, env);
    build::case(args, "nvl2", env)
}

fn extreme_type(call: &mut Binding) -> Result<DataType> {
    let rules = call.env.rules();
    let has_number = call.args.iter().any(|arg| arg.ty.is_numeric());
    if call.args.iter().any(|arg| arg.ty.is_temporal()) && (rules.has(Quirk::LENIENT_DATES) || !has_number) {
        return extreme_temporal_type(call);
    }
    if has_number && rules.has(Quirk::GREATEST_PREFERS_NUMBERS) {
        call.compare_as_numbers();
    }
    let (ty, _) = build::common_type(&call.args.iter().collect::<Vec<_>>(), call.name, call.env)?;
    if ty.collation().is_some() {
        call.compare_as_strings()?;
    } else if ty != DataType::Null {
        (0..call.args.len()).for_each(|index| call.convert(index, &ty));
    }
    Ok(ty)
}

/// The dates and times among the arguments decide what the others are read as.
fn extreme_temporal_type(call: &mut Binding) -> Result<DataType> {
    let temporals: Vec<_> = call.args.iter().filter(|arg| arg.ty.is_temporal()).collect();
    let (mut ty, _) = build::common_type(&temporals, call.name, call.env)?;
    if let DataType::DateTime { fsp } | DataType::Timestamp { fsp } | DataType::Time { fsp } = &mut ty {
        *fsp = (0..call.args.len()).map(|index| call.temporal_fsp(index)).fold(*fsp, u8::max);
    }
    call.args.iter_mut().for_each(|arg| *arg = build::compared_as_temporal(arg.take(), &ty, call.env));
    Ok(ty)
}

fn greatest<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(extreme(call, Ordering::Greater))
}

fn least<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(extreme(call, Ordering::Less))
}

/// GREATEST or LEAST. It skips NULLs, which reach it only in a dialect where they don't make the result NULL.
fn extreme<'a>(call: &mut Call<'a, '_>, better: Ordering) -> Datum<'a> {
    let (args, collation) = (&call.args, call.collation());
    let prefer = |best: usize, next: usize| {
        if value::compare(&args[next], &args[best], collation) == better { next } else { best }
    };
    let best = (0..args.len()).filter(|&index| !args[index].is_null()).reduce(prefer);
    best.map_or(Datum::Null, |best| call.take(best))
}

/// How many of the ascending bounds are not above the value.
fn interval<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let (value, bounds) = (&call.args[0], &call.args[1..]);
    let reached =
        bounds.iter().take_while(|bound| value::compare(bound, value, call.collation()).is_le()).count();
    Ok(Datum::Int(if value.is_null() { -1 } else { reached as i64 }))
}

fn xor<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let is_true = |index: usize| value::compare(&call.args[index], &Datum::Int(0), call.collation()).is_ne();
    Ok((is_true(0) != is_true(1)).into())
}
