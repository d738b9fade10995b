//! Functions that report on the session or on an expression, wait, or take locks.

use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::{Arg, Binding, Call, Function, Volatility, returns, table::Body};
use crate::dialect::exprs::Systems;
use crate::error::Result;
use crate::expr::{Coercibility, Env, Expr, build, errors};
use crate::value::{Collation, DataType, Datum};

/// There is one user.
const USER: &str = "root@localhost";

/// What functions remember from one call to the next.
#[derive(Default)]
pub(in crate::expr) struct FunctionState {
    pub(super) uuid_time: u64,
    pub(super) uuid_node: Option<u64>,
    pub(super) last_serial: u64,
    /// How often each named lock is held.
    locks: HashMap<String, i64>,
}

const fn reporting(name: &'static str, body: Body) -> Function {
    Function::new(name, &[], system_string::<288>, body).per_statement()
}

pub(super) const FUNCTIONS: &[Function] = &[
    reporting("database", database).aliases(&["schema"]).nullable(),
    reporting("user", |_| Ok(Datum::text(USER))).aliases(&["session_user", "system_user"]),
    reporting("current_user", |_| Ok(Datum::text(USER))),
    reporting("current_role", |_| Ok(Datum::text("NONE"))).only(Systems::MYSQL),
    reporting("current_role", |_| Ok(Datum::Null)).nullable().only(Systems::MARIADB),
    reporting("version", |call| Ok(Datum::text(call.env.version))).everywhere(),
    reporting("current_database", database).aliases(&["current_catalog"]).nullable().only(Systems::COCKROACH),
    reporting("current_schema", |_| Ok(Datum::text("public"))).only(Systems::COCKROACH),
    reporting("current_user", |_| Ok(Datum::text("root")))
        .aliases(&["session_user", "user"])
        .only(Systems::COCKROACH),
    Function::new("connection_id", &[], returns::unsigned, |call| Ok(Datum::UInt(call.env.connection_id)))
        .per_statement(),
    Function::new("row_count", &[], returns::bigint, |call| Ok(Datum::Int(call.env.row_count)))
        .per_statement(),
    Function::new("found_rows", &[], returns::bigint, |call| Ok(Datum::Int(call.env.found_rows as i64)))
        .per_statement(),
    Function::new("last_insert_id", &[Arg::Int], returns::unsigned, last_insert_id)
        .required(0)
        .volatility(Volatility::PerCallWithArgs),
    Function::rewritten("charset", &[Arg::Any], |args, env| {
        Ok(name(collation(&args[0], env).charset().name()))
    }),
    Function::rewritten("collation", &[Arg::Any], |args, env| Ok(name(collation(&args[0], env).name()))),
    Function::rewritten("coercibility", &[Arg::Any], coercibility),
    Function::new("sleep", &[Arg::Double], returns::int, sleep).never_null().per_call(),
    Function::new("get_lock", &[Arg::Text, Arg::Double], returns::int, get_lock).nullable().per_call(),
    Function::new("release_lock", &[Arg::Text], returns::int, release_lock).nullable().per_call(),
    Function::new("release_all_locks", &[], returns::int, release_all_locks).per_call(),
    Function::new("is_free_lock", &[Arg::Text], returns::int, |call| Ok((!is_locked(call)).into()))
        .nullable()
        .per_call(),
    Function::new("is_used_lock", &[Arg::Text], returns::unsigned, is_used_lock).nullable().per_call(),
];

pub(super) fn system_string<const LENGTH: u32>(call: &mut Binding) -> Result<DataType> {
    if call.env.rules().values.strict_types {
        return returns::long_string(call);
    }
    call.coercibility = Coercibility::System;
    Ok(DataType::varchar(LENGTH, Collation::UTF8MB3_GENERAL_CI))
}

fn database<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.env.database.clone().map_or(Datum::Null, Datum::text))
}

fn last_insert_id<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if let Some(id) = call.args.first().and_then(Datum::as_integer) {
        call.env.last_insert_id = id as u64;
    }
    Ok(Datum::UInt(call.env.last_insert_id))
}

fn collation(operand: &Expr, env: &Env) -> Collation {
    match build::derivation(operand, env) {
        (_, Coercibility::Numeric) => Collation::BINARY,
        (collation, _) => collation,
    }
}

fn name(name: &'static str) -> Expr {
    Expr::constant(Datum::text(name), DataType::varchar(64, Collation::UTF8MB3_GENERAL_CI))
}

fn coercibility(args: Vec<Expr>, env: &Env) -> Result<Expr> {
    Ok(Expr::constant(Datum::Int(build::derivation(&args[0], env).1 as i64), DataType::INT))
}

/// Wakes now and then to see whether the statement was cancelled.
fn sleep<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    const NAP: Duration = Duration::from_millis(20);
    if call.args[0].is_null() || call.double(0) < 0.0 {
        call.context().warn(errors::incorrect_arguments("sleep."))?;
    }
    let (start, length) =
        (Instant::now(), Duration::try_from_secs_f64(call.double(0).max(0.0)).unwrap_or(Duration::MAX));
    while let Some(left) = length.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
        call.env.guard.tick()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(Datum::Int(0))
}

fn lock_name(call: &Call) -> String {
    call.text(0).to_lowercase()
}

fn is_locked(call: &Call) -> bool {
    call.env.function_state.locks.contains_key(&lock_name(call))
}

/// No other session can be holding it.
fn get_lock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let name = lock_name(call);
    *call.env.function_state.locks.entry(name).or_default() += 1;
    Ok(true.into())
}

fn release_lock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let name = lock_name(call);
    let locks = &mut call.env.function_state.locks;
    let Some(held) = locks.remove(&name) else { return Ok(Datum::Null) };
    if held > 1 {
        locks.insert(name, held - 1);
    }
    Ok(true.into())
}

fn release_all_locks<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::Int(call.env.function_state.locks.drain().map(|(_, held)| held).sum()))
}

fn is_used_lock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(if is_locked(call) { Datum::UInt(call.env.connection_id) } else { Datum::Null })
}
