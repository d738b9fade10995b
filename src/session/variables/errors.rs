//! The errors of reading and setting variables.

use std::fmt::Display;

use super::table::Variable;
use crate::dialect::Rules;
use crate::error::{Code, Error};

pub(super) fn unknown(name: &str, rules: &Rules) -> Error {
    let error = match rules.speaks_postgres() {
        true => {
            Error::new(Code::PG_UNDEFINED_OBJECT, format!("unrecognized configuration parameter \"{name}\""))
        }
        false => Error::new(Code::UNKNOWN_SYSTEM_VARIABLE, format!("Unknown system variable '{name}'")),
    };
    error.suggest(name, Variable::all(rules).map(|variable| variable.name))
}

pub(super) fn wrong_value(name: &str, value: impl Display) -> Error {
    Error::new(Code::WRONG_VALUE_FOR_VAR, format!("Variable '{name}' can't be set to the value of '{value}'"))
}

pub(super) fn wrong_type(name: &str) -> Error {
    Error::new(Code::WRONG_TYPE_FOR_VAR, format!("Incorrect argument type to variable '{name}'"))
}

pub(super) fn clamped(name: &str, value: i128) -> Error {
    Error::new(Code::TRUNCATED_WRONG_VALUE, format!("Truncated incorrect {name} value: '{value}'"))
}

/// `kind` is `read only`, `GLOBAL` or `SESSION`.
pub(super) fn is_a(name: &str, kind: &str) -> Error {
    Error::new(Code::INCORRECT_GLOBAL_LOCAL_VAR, format!("Variable '{name}' is a {kind} variable"))
}

pub(super) fn only_global(name: &str) -> Error {
    Error::new(
        Code::GLOBAL_VARIABLE,
        format!("Variable '{name}' is a GLOBAL variable and should be set with SET GLOBAL"),
    )
}

pub(super) fn only_session(name: &str) -> Error {
    Error::new(
        Code::LOCAL_VARIABLE,
        format!("Variable '{name}' is a SESSION variable and can't be used with SET GLOBAL"),
    )
}

pub(super) fn inherited(name: &str) -> Error {
    Error::new(
        Code::VARIABLE_IS_READONLY,
        format!("SESSION variable '{name}' is read-only. Use SET GLOBAL to assign the value"),
    )
}

pub(super) fn collation_of_other_charset(collation: &str, charset: &str) -> Error {
    Error::new(
        Code::COLLATION_CHARSET_MISMATCH,
        format!("COLLATION '{collation}' is not valid for CHARACTER SET '{charset}'"),
    )
}

pub(super) fn unknown_engine(name: &str) -> Error {
    Error::new(Code::UNKNOWN_STORAGE_ENGINE, format!("Unknown storage engine '{name}'"))
}

pub(super) fn non_standard_keys_deprecated() -> Error {
    Error::new(
        Code::WARN_DEPRECATED_WITH_NOTE,
        "'restrict_fk_on_non_standard_key' is deprecated and will be removed in a future release. Foreign key \
         referring to non-unique or partial keys is unsafe and may break replication.",
    )
}
