//! Errors about the definitions of stored programs.

use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error};
use crate::syntax::ast::ProgramKind;

pub(in crate::ddl) fn exists(kind: ProgramKind, database: &str, name: &str, rules: &Rules) -> Error {
    match kind {
        ProgramKind::Trigger if rules.has(Quirk::TRIGGERS_ARE_FILES) => {
            Error::new(Code::TRG_ALREADY_EXISTS, format!("Trigger '{database}.{name}' already exists"))
        }
        ProgramKind::Trigger => Error::new(Code::TRG_ALREADY_EXISTS, "Trigger already exists").explain(
            format!("`{database}` has a trigger `{name}`. Its name must be unique in the database."),
        ),
        ProgramKind::Event => {
            Error::new(Code::EVENT_ALREADY_EXISTS, format!("Event '{name}' already exists"))
        }
        _ => Error::new(Code::SP_ALREADY_EXISTS, format!("{} {name} already exists", kind.keyword())),
    }
}

/// The note of DROP EVENT IF EXISTS, which has another code than the error.
pub(in crate::ddl) fn no_event_to_drop(name: &str, error: Error) -> Error {
    error.reword(Code::SP_DOES_NOT_EXIST, format!("Event {name} does not exist"))
}

pub(in crate::ddl) fn comment_too_long(comment: &str) -> Error {
    let message = format!("Comment for routine '{comment:.64}' is too long (max = {})", u16::MAX);
    Error::new(Code::TOO_LONG_ROUTINE_COMMENT, message)
}

pub(in crate::ddl) fn named_like_native(name: &str) -> Error {
    let message = format!("This function '{name}' has the same name as a native function");
    Error::new(Code::NATIVE_FCT_NAME_COLLISION, message)
        .explain("Only a call that names the database reaches it.")
}

pub(in crate::ddl) fn trigger_in_wrong_schema() -> Error {
    Error::new(Code::TRG_IN_WRONG_SCHEMA, "Trigger in wrong schema")
        .explain("A trigger and its table must be in the same database.")
}

pub(in crate::ddl) fn trigger_on_temporary_table(table: &str) -> Error {
    Error::new(Code::TRG_ON_VIEW_OR_TEMP_TABLE, format!("Trigger's '{table}' is view or temporary table"))
}

pub(in crate::ddl) fn no_trigger_to_follow(name: &str, rules: &Rules) -> Error {
    let message =
        format!("Referenced trigger '{name}' for the given action time and event type does not exist");
    match rules.has(Quirk::TRIGGERS_ARE_FILES) {
        true => Error::new(Code::MARIADB_REFERENCED_TRG_DOES_NOT_EXIST, message),
        false => Error::new(Code::REFERENCED_TRG_DOES_NOT_EXIST, message + "."),
    }
}

pub(in crate::ddl) fn bad_schedule_value(clause: &str, value: &str) -> Error {
    Error::new(Code::WRONG_VALUE, format!("Incorrect {clause} value: '{value}'"))
}

pub(in crate::ddl) fn bad_interval() -> Error {
    Error::new(Code::EVENT_INTERVAL_NOT_POSITIVE_OR_TOO_BIG, "INTERVAL is either not positive or too big")
}

pub(in crate::ddl) fn ends_before_start() -> Error {
    Error::new(Code::EVENT_ENDS_BEFORE_STARTS, "ENDS is either invalid or before STARTS")
}

pub(in crate::ddl) fn event_same_name() -> Error {
    Error::new(Code::EVENT_SAME_NAME, "Same old and new event name")
}

pub(in crate::ddl) fn event_disabled() -> Error {
    Error::new(
        Code::EVENT_EXEC_TIME_IN_THE_PAST,
        "Event execution time is in the past. Event has been disabled",
    )
}

const IN_THE_PAST: &str = "Event execution time is in the past and ON COMPLETION NOT PRESERVE is set.";

pub(in crate::ddl) fn created_in_the_past(rules: &Rules) -> Error {
    let stop = if rules.has(Quirk::ROUTINES_IN_MYSQL_PROC) { "" } else { "." };
    let message = format!("{IN_THE_PAST} The event was dropped immediately after creation{stop}");
    Error::new(Code::EVENT_CANNOT_CREATE_IN_THE_PAST, message)
}

pub(in crate::ddl) fn altered_into_the_past() -> Error {
    let message = format!("{IN_THE_PAST} The event was not changed. Specify a time in the future.");
    Error::new(Code::EVENT_CANNOT_ALTER_IN_THE_PAST, message)
}

pub(in crate::ddl) fn no_return(database: &str, name: &str) -> Error {
    Error::new(Code::SP_NORETURN, format!("No RETURN found in FUNCTION {database}.{name}"))
}

pub(in crate::ddl) fn unsupported_in_body(message: &str, line: usize) -> Error {
    Error::new(Code::NOT_SUPPORTED_YET, message).explain(format!(
        "The statement on line {line} of the body was not checked, and fails if it is reached."
    ))
}

/// MySQL's answer to CREATE TRIGGER IF NOT EXISTS. `table` is `None` if the trigger belongs to another one.
pub(in crate::ddl) fn trigger_exists_already(database: &str, name: &str, table: Option<&str>) -> Error {
    match table {
        Some(table) => Error::new(
            Code::WARN_TRG_ALREADY_EXISTS,
            format!("Trigger '{name}' already exists on the table '{database}'.'{table}'."),
        ),
        None => Error::new(
            Code::IF_NOT_EXISTS_UNSUPPORTED_TRG_EXISTS_ON_DIFFERENT_TABLE,
            format!(
                "Trigger '{database}'.'{name}' already exists on a different table. The 'IF NOT EXISTS' clause is \
                 only supported for triggers associated with the same table."
            ),
        ),
    }
}
