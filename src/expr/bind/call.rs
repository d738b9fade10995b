//! Calls of functions, and the operators that the function table implements.

use std::sync::Arc;

use super::binder::{Scope, bind_all};
use super::{collation, convert, fold, like, literal, strict};
use crate::error::{Error, Result};
use crate::expr::functions::{self, Arg, Binding, Function, Implementation, Nulls, Registered};
use crate::expr::pattern::RegexCache;
use crate::expr::{Coercibility, Env, Expr, ExprKind, analysis, errors};
use crate::syntax::ast::{self, TimeUnit};
use crate::value::{Class, Collation, DataType};

/// The functions of numbers that convert their arguments themselves.
const TAKE_NUMBERS: &[&str] = &["conv", "format", "rand", "&", "|", "^", "~", "<<", ">>"];

pub(super) fn bind_call(call: &ast::Function, scope: &mut dyn Scope) -> Result<Expr> {
    let name = call.name.as_str();
    if let Some(database) = &call.database {
        return Err(Error::unsupported(format_args!("a call of {database}.{name} in this place")));
    }
    if call.over.is_some() {
        return Err(errors::misplaced_window(name));
    }
    let is_foreign = analysis::is_postgres_aggregate(name) && !scope.env().rules().values.strict_types;
    if analysis::is_aggregate(name) && !is_foreign {
        return Err(errors::misplaced_aggregate());
    }
    if call.distinct {
        return Err(errors::misplaced("DISTINCT"));
    }
    let rules = scope.env().rules();
    if let Some(subtracts) = functions::date_shift(name, rules) {
        return bind_date_shift(call, subtracts, scope);
    }
    if let Some(function) = functions::find(name, rules) {
        return apply(function, name, bind_all(&call.args, scope)?, scope.env());
    }
    match scope.env().functions.get(name).cloned() {
        Some(function) => registered(function, bind_all(&call.args, scope)?, scope.env()),
        None if functions::is_internal(name, rules) => Err(errors::internal_function(name)),
        None if functions::is_missing(name, rules) => {
            Err(Error::unsupported(format_args!("the function {}", name.to_uppercase())))
        }
        None => {
            let registered = scope.env().functions.keys().map(String::as_str);
            let known = functions::names(rules).map(|name| -> &str { name }).chain(registered);
            Err(errors::unknown_function(name, scope.env()).suggest(name, known))
        }
    }
}

/// DATE_ADD and related functions, whose second argument is an interval or a number of days.
fn bind_date_shift(call: &ast::Function, subtracts: bool, scope: &mut dyn Scope) -> Result<Expr> {
    let (date, amount, unit) = match &call.args[..] {
        [date, ast::Expr::Interval { value, unit }] => (date, &**value, *unit),
        [date, days] if !call.name.starts_with("date_") => (date, days, TimeUnit::Day),
        _ => return Err(errors::misplaced(&call.name)),
    };
    shift_date(bind_all([date, amount], scope)?, unit, subtracts, scope.env())
}

pub(super) fn shift_date(
    date_and_amount: Vec<Expr>,
    unit: TimeUnit,
    subtracts: bool,
    env: &Env,
) -> Result<Expr> {
    with_unit(if subtracts { "date_sub_interval" } else { "date_add_interval" }, date_and_amount, unit, env)
}

/// A unit of time is passed as one more argument: its place in `TimeUnit::ALL`.
pub(super) fn with_unit(name: &str, mut args: Vec<Expr>, unit: TimeUnit, env: &Env) -> Result<Expr> {
    args.push(literal::integer(unit as i64, env));
    operator(name, args, env)
}

/// A call that stands for special syntax.
pub(super) fn operator(name: &str, args: Vec<Expr>, env: &Env) -> Result<Expr> {
    let function = functions::find_for_syntax(name, env.rules()).ok_or_else(|| Error::unsupported(name))?;
    apply(function, name, args, env)
}

fn apply(function: &'static Function, written: &str, args: Vec<Expr>, env: &Env) -> Result<Expr> {
    check_arguments(function, written, &args, env)?;
    if function.name.starts_with("regexp") {
        like::check_regexp_operands(function.name, &args[0], &args[1], env)?;
    }
    let returns = match function.implementation {
        Implementation::Computed { returns, .. } => returns,
        Implementation::Rewritten(rewrite) => return rewrite(args, env),
    };
    let mut binding = convert_arguments(function, args, env)?;
    let ty = returns(&mut binding)?;
    let Binding { args, coercibility, .. } = binding;
    let nullable = match function.nulls {
        Nulls::Propagated => args.iter().any(|arg| arg.nullable),
        Nulls::PropagatedOrReturned | Nulls::Handled => true,
        Nulls::NeverReturned => false,
    };
    let mut node = Expr::new(ExprKind::Call { function, args, regex: RegexCache::default() }, ty, nullable);
    if node.ty.is_string() {
        node.coercibility = coercibility;
    }
    Ok(fold::fold_constants(node, env))
}

fn check_arguments(function: &Function, written: &str, args: &[Expr], env: &Env) -> Result<()> {
    let right_count = function.accepts(args.len());
    if !env.rules().values.strict_types {
        if !right_count {
            return Err(errors::parameter_count(written));
        }
        let is_number = |index: usize| {
            matches!(function.param(index), Arg::Int | Arg::Double | Arg::Number)
                || TAKE_NUMBERS.contains(&function.name)
        };
        if matches!(function.name, "least" | "greatest") {
            return convert::check_ordered(args, function.name, env);
        }
        let mut numbers = args.iter().enumerate().filter(|(index, _)| is_number(*index));
        return numbers.try_for_each(|(_, arg)| convert::check_numeric(arg, function.name, env));
    }
    if right_count
        && args.iter().enumerate().all(|(index, arg)| strict::fits_parameter(arg, function.param(index)))
    {
        return Ok(());
    }
    let is_symbol = !written.starts_with(char::is_alphabetic);
    Err(match args {
        [operand] if is_symbol => errors::unsupported_unary_operator(written, operand),
        [left, right] if is_symbol => errors::unsupported_operator("binary", left, written, right),
        _ => errors::unknown_signature(written, args),
    })
}

fn convert_arguments<'e>(
    function: &'static Function,
    mut args: Vec<Expr>,
    env: &'e Env,
) -> Result<Binding<'e>> {
    let is_string = |index: &usize| function.param(*index) == Arg::String;
    let strings: Vec<&Expr> = (0..args.len()).filter(is_string).map(|index| &args[index]).collect();
    let (collation, coercibility) = collation::for_result(&strings, function.name, env)?;
    if coercibility == Coercibility::None && function.compares_strings {
        collation::for_comparison(&strings, function.name, env)?;
    }
    for (index, arg) in args.iter_mut().enumerate() {
        *arg = convert_argument(arg.take(), function.param(index), (function.name, collation), env);
    }
    // The body learns the agreed collation from the type of its first argument.
    if function.compares_strings && args[0].ty.collation() != Some(collation) {
        args[0] = convert::recode(args[0].take(), collation, env);
    }
    Ok(Binding { name: function.name, args, env, collation, coercibility })
}

fn convert_argument(arg: Expr, param: Arg, (name, agreed): (&'static str, Collation), env: &Env) -> Expr {
    match param {
        Arg::Any => arg,
        Arg::Int => convert::integer(arg, env),
        Arg::Double => convert::to_class_of(arg, &DataType::DOUBLE, env),
        Arg::Number => convert::number(arg, env),
        Arg::String => convert::agreed_string(arg, agreed, name, env),
        Arg::AnyString => {
            let (own, _) = collation::derivation(&arg, env);
            convert::string(arg, own, env)
        }
        Arg::Text if arg.ty.class() == Class::Text => arg,
        Arg::Text => convert::string(arg, Collation::default_for(env.rules()), env),
        Arg::Bytes => convert::string(arg, Collation::BINARY, env),
    }
}

fn registered(function: Arc<Registered>, args: Vec<Expr>, env: &Env) -> Result<Expr> {
    if function.arity.is_some_and(|arity| arity != args.len()) {
        return Err(errors::parameter_count(&function.name));
    }
    let ty = function.returns.clone();
    Ok(fold::fold_constants(Expr::new(ExprKind::CallRegistered { function, args }, ty, true), env))
}
