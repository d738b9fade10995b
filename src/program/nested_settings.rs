//! System variables within functions and triggers.
//!
//! The session keeps them, and is out of reach. So it copies those that any function or trigger reads into the
//! `Env` before a statement, and takes over those that were set after it. The few that steer a statement have
//! their place in the `Env` anyway, and change at once.

use crate::error::{Error, Result};
use crate::expr::{Env, Typed};
use crate::syntax::ast::{SystemVariable, VariableScope};
use crate::value::{self, Collation, DataType, Datum, SqlMode};

/// They would change what the rest of the program does, but only the session can put them into effect.
const NEED_THE_SESSION: &[&str] = &[
    "auto_increment_increment",
    "auto_increment_offset",
    "character_set_connection",
    "collation_connection",
    "cte_max_recursion_depth",
    "div_precision_increment",
    "insert_id",
    "lc_time_names",
    "max_recursive_iterations",
    "time_zone",
    "timestamp",
];

fn is_global(variable: &SystemVariable) -> bool {
    variable.scope == Some(VariableScope::Global)
}

pub(super) fn read(variable: &SystemVariable, env: &Env) -> Result<Typed> {
    let text = |text: String| (Datum::text(text), DataType::longtext(Collation::UTF8MB3_GENERAL_CI));
    let is_it =
        |known: &SystemVariable| known.name == variable.name && is_global(known) == is_global(variable);
    match variable.name.as_str() {
        _ if is_global(variable) => {}
        "sql_mode" => return Ok(text(env.values.sql_mode.to_string())),
        "collation_connection" => return Ok(text(env.connection_collation.name().to_owned())),
        "last_insert_id" | "identity" => {
            return Ok((Datum::UInt(env.last_insert_id), DataType::BIGINT_UNSIGNED));
        }
        _ => {}
    }
    let changed = env.programs.changed_settings.iter().rev().find(|(known, _)| is_it(known));
    let copied = || env.programs.session.settings.iter().find(|(known, _)| known == variable);
    match (changed, copied()) {
        (Some((_, Some(value))), _) => Ok(value.clone()),
        (None, Some((_, value))) => value.clone(),
        _ => Err(Error::unsupported(format_args!("reading @@{} here", variable.name))),
    }
}

/// `value` is `None` for DEFAULT. The session judges it when the calling statement ends.
pub(super) fn set(variable: &SystemVariable, value: Option<Typed>, env: &mut Env) -> Result<()> {
    let name = if is_global(variable) { "" } else { variable.name.as_str() };
    let unsupported =
        || Error::unsupported(format_args!("setting {name} like this in a function or a trigger"));
    let text = value.as_ref().map(|(value, ty)| value::to_text(value.borrowed(), ty).to_ascii_uppercase());
    let number = || text.as_ref().and_then(|text| text.parse::<u64>().ok()).ok_or_else(unsupported);
    let is_on = || !matches!(text.as_deref(), Some("0" | "OFF" | "FALSE"));
    match name {
        _ if NEED_THE_SESSION.contains(&name) => return Err(unsupported()),
        // It ends with the program, so the session need not hear of it.
        "sql_mode" => {
            env.values.sql_mode = SqlMode::parse(&text.ok_or_else(unsupported)?, env.rules())?;
            return Ok(());
        }
        "foreign_key_checks" => env.foreign_key_checks = is_on(),
        "check_constraint_checks" => env.check_constraint_checks = is_on(),
        "group_concat_max_len" => {
            env.limits.group_concat_max_len = number()?.max(4).try_into().unwrap_or(usize::MAX)
        }
        "max_sp_recursion_depth" => env.programs.max_recursion = number()?.min(255),
        _ => {}
    }
    env.programs.plans.clear();
    env.programs.changed_settings.retain(|(known, _)| known != variable);
    env.programs.changed_settings.push((variable.clone(), value));
    Ok(())
}
