//! SLEEP() and the functions of named locks.
//!
//! In a shared database they must not wait where they stand, since no other statement could run meanwhile. They
//! stop the statement with a [`Pause`]. The session waits, notes the function's result, and runs the statement
//! again; then each call that has been made already gives its noted result.

use std::time::{Duration, Instant};

use super::{Arg, Call, Function, returns};
use crate::error::{Code, Error, Result};
use crate::expr::{Env, errors};
use crate::value::Datum;

#[derive(Debug)]
pub(crate) enum Pause {
    Sleep(Duration),
    NamedLock(String, Duration),
}

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("sleep", &[Arg::Double], returns::int, sleep).never_null().per_call(),
    Function::new("get_lock", &[Arg::Text, Arg::Double], returns::int, get_lock).nullable().per_call(),
    Function::new("release_lock", &[Arg::Text], returns::int, release_lock).nullable().per_call(),
    Function::new("release_all_locks", &[], returns::int, release_all_locks).per_call(),
    Function::new("is_free_lock", &[Arg::Text], returns::int, |call| Ok(owner(call).is_none().into()))
        .nullable()
        .per_call(),
    Function::new("is_used_lock", &[Arg::Text], returns::unsigned, |call| {
        Ok(owner(call).map_or(Datum::Null, Datum::UInt))
    })
    .nullable()
    .per_call(),
];

/// Makes a call, unless the statement made it before it had to wait.
fn once<'a>(env: &mut Env, call: impl FnOnce(&mut Env) -> Result<Option<i64>>) -> Result<Datum<'a>> {
    if env.statement.retry.next_result == env.statement.retry.results.len() {
        let result = call(env)?;
        if !env.statement.retry.is_possible {
            return Ok(result.map_or(Datum::Null, Datum::Int));
        }
        env.statement.retry.results.push(result);
    }
    let retry = &mut env.statement.retry;
    retry.next_result += 1;
    Ok(retry.results[retry.next_result - 1].map_or(Datum::Null, Datum::Int))
}

fn pause<T>(env: &mut Env, pause: Pause) -> Result<T> {
    env.statement.retry.pause = Some(pause);
    Err(Error::lock_wait())
}

/// A negative number is for ever.
fn seconds(number: f64) -> Duration {
    Duration::try_from_secs_f64(number).unwrap_or(Duration::MAX)
}

fn sleep<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    /// A lone session wakes this often to see whether the statement was cancelled.
    const NAP: Duration = Duration::from_millis(20);
    if call.args[0].is_null() || call.double(0) < 0.0 {
        call.context().warn(errors::incorrect_arguments("sleep."))?;
    }
    let (start, length) = (Instant::now(), seconds(call.double(0).max(0.0)));
    if call.env.statement.retry.is_possible && !length.is_zero() {
        return once(call.env, |env| pause(env, Pause::Sleep(length)));
    }
    while let Some(left) = length.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
        call.env.guard.tick()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(Datum::Int(0))
}

fn lock_name(call: &Call) -> String {
    call.text(0).to_lowercase()
}

fn check_lock_name(name: &str) -> Result<()> {
    const LONGEST: usize = 64;
    let (code, message) = match name.chars().count() {
        0 => (
            Code::USER_LOCK_WRONG_NAME,
            "Incorrect user-level lock name ''. The name is empty, NULL, or can not be expressed in the current \
             character-set."
                .to_owned(),
        ),
        1..=LONGEST => return Ok(()),
        _ => (
            Code::USER_LOCK_OVERLONG_NAME,
            format!("User-level lock name '{name:.192}' should not exceed {LONGEST} characters."),
        ),
    };
    Err(Error::new(code, message))
}

fn owner(call: &Call) -> Option<u64> {
    call.env.named_locks().owner(&lock_name(call))
}

fn get_lock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let (name, timeout) = (lock_name(call), seconds(call.double(1)));
    if call.env.rules().sessions.locks.checks_lock_names {
        check_lock_name(call.text(0))?;
    } else if name.is_empty() || call.double(1) < 0.0 {
        return Ok(Datum::Null);
    }
    once(call.env, |env| match env.named_locks().take(&name, env.connection_id, false) {
        false if !timeout.is_zero() => pause(env, Pause::NamedLock(name, timeout)),
        is_taken => Ok(Some(is_taken.into())),
    })
}

fn release_lock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let name = lock_name(call);
    once(call.env, |env| {
        let woken = &mut env.statement.retry.woken;
        Ok(env.function_state.named_locks.release(&name, env.connection_id, woken).map(i64::from))
    })
}

fn release_all_locks<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    once(call.env, |env| {
        Ok(Some(
            env.function_state.named_locks.release_all(env.connection_id, &mut env.statement.retry.woken),
        ))
    })
}
