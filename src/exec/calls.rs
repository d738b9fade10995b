//! Calls stored functions from within a statement.
//!
//! A function that only reads is simply run, in the middle of the scan that needs its value. One that writes
//! can't be, since the scan holds references into the store. So the statement's reading is stopped at such a
//! call, the function runs alone, and the reading starts again; calls that have finished then give their
//! remembered results. For `SELECT next_id() FROM t`, with two rows:
//!
//! | attempt | row 1 | row 2 |
//! | --- | --- | --- |
//! | 1 | stops; the function runs, and gives 7 | |
//! | 2 | 7 | stops; the function runs, and gives 8 |
//! | 3 | 7 | 8 |
//!
//! Every attempt meets the same rows, because a function may not change a table that its caller uses (error
//! 1442). Each function still runs once for each row, and in order.

use std::mem;

use super::query;
use crate::catalog::{Access, Catalog, StoredProgram};
use crate::error::{Error, Result};
use crate::expr::{Env, Expr, FinishedCall, Frame, Typed};
use crate::plan::QueryPlan;
use crate::plan::tree::Program;
use crate::syntax::ast::ProgramKind;
use crate::value::Datum;

/// The value of a call with these operands.
#[inline(never)]
pub(super) fn evaluate<'a>(
    (function, writes): (&StoredProgram, bool),
    operands: &'a [Expr],
    catalog: &Catalog,
    frame: &mut Frame<'a, '_>,
) -> Result<Datum<'a>> {
    let args = operands.iter().map(|arg| Ok((arg.eval(frame)?.into_owned(), arg.ty.clone())));
    let args: Vec<Typed> = args.collect::<Result<_>>()?;
    let env = &mut *frame.env;
    let Some(replay) = &mut env.programs.replay else {
        return match writes {
            true => Err(Error::unsupported("a function that writes, in this place")),
            false => function.runner.call(function, args, Access::Read(catalog), env),
        };
    };
    if replay.next == replay.finished.len() {
        if writes {
            replay.pending = Some((function.database.clone(), function.name.clone(), args));
            // Never seen: `with_writing_calls` looks at `pending` first.
            return Err(Error::unsupported("a function that writes"));
        }
        run_and_remember(function, args.clone(), Access::Read(catalog), env)?;
    }
    repeat_next(&args, operands, env)
}

fn run_and_remember(function: &StoredProgram, args: Vec<Typed>, access: Access, env: &mut Env) -> Result<()> {
    let (variables, earlier) = (env.user_variables.clone(), mem::take(&mut env.values.warnings));
    let result = function.runner.call(function, args.clone(), access, env);
    let warnings = mem::replace(&mut env.values.warnings, earlier);
    let user_variables = (env.user_variables != variables).then(|| env.user_variables.clone());
    let finished = FinishedCall { args, result: result?, warnings, user_variables };
    if let Some(replay) = &mut env.programs.replay {
        replay.finished.push(finished);
    }
    Ok(())
}

/// Gives the result of the next finished call, and repeats what it did to the connection's own state.
fn repeat_next(args: &[Typed], operands: &[Expr], env: &mut Env) -> Result<Datum<'static>> {
    let Some(replay) = &mut env.programs.replay else { return Ok(Datum::Null) };
    let call = &replay.finished[replay.next];
    replay.next += 1;
    let is_same =
        |((new, old), operand): ((&Typed, &Typed), &Expr)| new.0 == old.0 || !operand.is_deterministic();
    if args.len() != call.args.len() || !args.iter().zip(&call.args).zip(operands).all(is_same) {
        return Err(Error::unsupported(
            "a function that writes, in a statement whose rows are chosen by chance",
        ));
    }
    env.values.warnings.append(&call.warnings);
    if let Some(variables) = &call.user_variables {
        env.user_variables.clone_from(variables);
    }
    Ok(call.result.clone())
}

/// Runs `read`, which evaluates expressions of `program`, as often as its calls of functions that write need.
/// Each time it must start afresh.
#[inline]
pub(crate) fn with_writing_calls<T>(
    program: &Program,
    catalog: &mut Catalog,
    env: &mut Env,
    mut read: impl FnMut(&Catalog, &mut Env) -> Result<T>,
) -> Result<T> {
    if !program.calls_writing_function() {
        return read(catalog, env);
    }
    let mut value = None;
    replay(program, catalog, env, &mut |catalog, env| read(catalog, env).map(|read| value = Some(read)))?;
    Ok(value.expect("the last attempt has succeeded"))
}

#[cold]
fn replay(
    program: &Program,
    catalog: &mut Catalog,
    env: &mut Env,
    read: &mut dyn FnMut(&Catalog, &mut Env) -> Result<()>,
) -> Result<()> {
    let (variables, warnings) = (env.user_variables.clone(), env.values.warnings.clone());
    let used_before = env.programs.tables_in_use.len();
    env.programs.tables_in_use.extend(program.table_sizes.iter().map(|(table, _)| table));
    env.programs.replay = Some(Box::default());
    let outcome = loop {
        let charged = env.guard.used();
        let outcome = read(catalog, env);
        let Some((database, name, args)) = env.programs.replay.as_mut().and_then(|replay| {
            replay.next = 0;
            replay.pending.take()
        }) else {
            break outcome;
        };
        env.guard.begin(charged);
        let function =
            catalog.schema.programs.get(ProgramKind::Function, &database, &name, env.rules()).cloned();
        if let Err(error) =
            function.and_then(|function| run_and_remember(&function, args, Access::Write(catalog), env))
        {
            break Err(error);
        }
        env.user_variables.clone_from(&variables);
        env.values.warnings = warnings.clone();
    };
    env.programs.replay = None;
    env.programs.tables_in_use.truncate(used_before);
    outcome
}

/// [`query::run`] for a query that may call functions that write.
#[inline]
pub(crate) fn run_query(
    plan: &QueryPlan,
    catalog: &mut Catalog,
    env: &mut Env,
    params: &[Datum],
    sink: &mut dyn FnMut(&[Datum]) -> Result<()>,
) -> Result<()> {
    if !plan.program.calls_writing_function() {
        return query::run(plan, catalog, env, params, sink);
    }
    let mut values = Vec::new();
    let outcome = replay(&plan.program, catalog, env, &mut |catalog, env| {
        values.clear();
        query::run(plan, catalog, env, params, &mut |row| {
            values.extend(row.iter().map(|value| value.borrowed().into_owned()));
            Ok(())
        })
    });
    values.chunks(plan.row.len()).try_for_each(sink).and(outcome)
}
