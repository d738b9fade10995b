//! Functions that report on the session or on an expression.

use std::sync::Arc;

use super::{Arg, Binding, Call, Function, NamedLocks, Volatility, returns, table::Body};
use crate::dialect::exprs::Systems;
use crate::error::Result;
use crate::expr::{Coercibility, Env, Expr, build};
use crate::syntax::ast::AccountName;
use crate::value::{Collation, DataType, Datum};

/// What functions remember from one call to the next.
#[derive(Default)]
pub(in crate::expr) struct FunctionState {
    pub(super) uuid_time: u64,
    pub(super) uuid_node: Option<u64>,
    pub(super) last_serial: u64,
    pub(super) named_locks: Arc<NamedLocks>,
}

impl Env {
    pub fn named_locks(&self) -> &NamedLocks {
        &self.function_state.named_locks
    }

    /// Makes GET_LOCK() contend with other sessions.
    pub fn share_named_locks(&mut self, locks: Arc<NamedLocks>) {
        self.function_state.named_locks = locks;
    }
}

const fn reporting(name: &'static str, body: Body) -> Function {
    Function::new(name, &[], system_string::<288>, body).per_statement()
}

fn user_at_host(name: &AccountName) -> Datum<'static> {
    Datum::text(format!("{}@{}", name.user, name.host))
}

pub(super) const FUNCTIONS: &[Function] = &[
    reporting("database", database).aliases(&["schema"]).nullable(),
    reporting("user", |call| Ok(user_at_host(&call.env.client))).aliases(&["session_user", "system_user"]),
    reporting("current_user", |call| Ok(user_at_host(&call.env.identity.account))),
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
        call.env.statement.given_insert_id = Some(id as u64);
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
