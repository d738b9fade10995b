//! What the server refuses in a stored program's text.

use crate::error::{Code, Error};
use crate::syntax::ast::{ProgramKind, TopLevelOnly, TriggerEvent, TriggerRow};

pub(super) fn wrong_name(name: &str, kind: ProgramKind) -> Error {
    Error::new(Code::SP_WRONG_NAME, format!("Incorrect routine name '{name}'")).explain(format!(
        "The name of a {} can't be empty or end with a space.",
        kind.keyword().to_lowercase()
    ))
}

pub(super) fn name_too_long(name: &str) -> Error {
    Error::new(Code::TOO_LONG_IDENT, format!("Identifier name '{name:.100}' is too long"))
        .explain("A name may have 64 characters.")
}

pub(super) fn duplicate_parameter(name: &str) -> Error {
    Error::new(Code::SP_DUP_PARAM, format!("Duplicate parameter: {name}"))
}

pub(super) fn duplicate_variable(name: &str) -> Error {
    Error::new(Code::SP_DUP_VAR, format!("Duplicate variable: {name}"))
}

pub(super) fn duplicate_condition(name: &str) -> Error {
    Error::new(Code::SP_DUP_COND, format!("Duplicate condition: {name}"))
}

pub(super) fn duplicate_cursor(name: &str) -> Error {
    Error::new(Code::SP_DUP_CURS, format!("Duplicate cursor: {name}"))
}

pub(super) fn duplicate_handler() -> Error {
    Error::new(Code::SP_DUP_HANDLER, "Duplicate handler declared in the same block")
}

pub(super) fn duplicate_item(item: &str) -> Error {
    Error::new(Code::DUP_SIGNAL_SET, format!("Duplicate condition information item '{item}'"))
}

pub(super) fn declaration_out_of_order(is_cursor: bool) -> Error {
    let error = match is_cursor {
        true => Error::new(Code::SP_CURSOR_AFTER_HANDLER, "Cursor declaration after handler declaration"),
        false => Error::new(
            Code::SP_VARCOND_AFTER_CURSHNDLR,
            "Variable or condition declaration after cursor or handler declaration",
        ),
    };
    error.explain("A block declares its variables and conditions first, then its cursors, then its handlers.")
}

pub(super) fn undeclared_variable(name: &str) -> Error {
    Error::new(Code::SP_UNDECLARED_VAR, format!("Undeclared variable: {name}"))
        .explain(format!("DECLARE it at the start of the block, or write @{name} for a user variable."))
}

pub(super) fn undefined_cursor(name: &str) -> Error {
    Error::new(Code::SP_CURSOR_MISMATCH, format!("Undefined CURSOR: {name}"))
}

pub(super) fn undefined_condition(name: &str) -> Error {
    Error::new(Code::SP_COND_MISMATCH, format!("Undefined CONDITION: {name}"))
}

pub(super) fn cursor_with_into() -> Error {
    Error::new(Code::SP_BAD_CURSOR_SELECT, "Cursor SELECT must not have INTO")
}

pub(super) fn condition_zero() -> Error {
    Error::new(Code::WRONG_VALUE, "Incorrect CONDITION value: '0'")
}

pub(super) fn bad_sqlstate(text: &str) -> Error {
    Error::new(Code::SP_BAD_SQLSTATE, format!("Bad SQLSTATE: '{text}'"))
        .explain("An SQLSTATE has five digits or capital letters, and doesn't start with 00.")
}

pub(super) fn signal_without_sqlstate() -> Error {
    Error::new(
        Code::SIGNAL_BAD_CONDITION_TYPE,
        "SIGNAL/RESIGNAL can only use a CONDITION defined with SQLSTATE",
    )
}

pub(super) fn label_redefined(name: &str) -> Error {
    Error::new(Code::SP_LABEL_REDEFINE, format!("Redefining label {name}"))
}

pub(super) fn end_label_mismatch(name: &str) -> Error {
    Error::new(Code::SP_LABEL_MISMATCH, format!("End-label {name} without match"))
}

pub(super) fn no_matching_label(verb: &str, name: &str) -> Error {
    Error::new(Code::SP_LILABEL_MISMATCH, format!("{verb} with no matching label: {name}"))
        .explain("The label must be that of an enclosing loop, or for LEAVE a block. A handler sees none outside itself.")
}

pub(super) fn return_outside_function() -> Error {
    Error::new(Code::SP_BADRETURN, "RETURN is only allowed in a FUNCTION")
        .explain("To end early, give the body a label and LEAVE it.")
}

pub(super) fn variable_in_view() -> Error {
    Error::new(Code::VIEW_SELECT_VARIABLE, "View's SELECT contains a variable or parameter")
}

pub(super) fn limit_of_wrong_type() -> Error {
    Error::new(Code::WRONG_SPVAR_TYPE_IN_LIMIT, "A variable of a non-integer based type in LIMIT clause")
}

pub(super) fn no_such_row(row: TriggerRow, event: TriggerEvent) -> Error {
    let message = format!("There is no {} row in on {} trigger", row.keyword(), event.keyword());
    Error::new(Code::TRG_NO_SUCH_ROW_IN_TRG, message)
}

pub(super) fn read_only_row(row: TriggerRow) -> Error {
    let timing = if row == TriggerRow::New { "after " } else { "" };
    let message = format!("Updating of {} row is not allowed in {timing}trigger", row.keyword());
    Error::new(Code::TRG_CANT_CHANGE_ROW, message)
        .explain("Only a BEFORE trigger can change the row, through NEW.")
}

pub(super) fn not_in_programs(statement: &str) -> Error {
    Error::new(Code::SP_BADSTATEMENT, format!("{statement} is not allowed in stored procedures"))
}

pub(super) fn create_within_program(kind: ProgramKind) -> Error {
    let message = format!("Can't create a {} from within another stored routine", kind.keyword());
    Error::new(Code::SP_NO_RECURSIVE_CREATE, message)
}

pub(super) fn drop_within_program(kind: ProgramKind) -> Error {
    let message = format!("Can't drop or alter a {} from within another stored routine", kind.keyword());
    Error::new(Code::SP_NO_DROP_SP, message)
}

pub(super) fn event_within_program() -> Error {
    Error::new(
        Code::EVENT_RECURSION_FORBIDDEN,
        "Recursion of EVENT DDL statements is forbidden when body is present",
    )
}

/// A function or a trigger, as `kind` says, does what only a procedure may, or calls a procedure that does.
pub(crate) fn not_within_statement(reason: TopLevelOnly, kind: ProgramKind) -> Error {
    let not_allowed = |what: &str| {
        Error::new(
            Code::STMT_NOT_ALLOWED_IN_SF_OR_TRG,
            format!("{what} is not allowed in stored function or trigger"),
        )
    };
    match reason {
        TopLevelOnly::DynamicSql => not_allowed("Dynamic SQL"),
        TopLevelOnly::Reset => not_allowed("RESET"),
        TopLevelOnly::Flush => not_allowed("FLUSH"),
        TopLevelOnly::ResultSet => {
            let message =
                format!("Not allowed to return a result set from a {}", kind.keyword().to_lowercase());
            Error::new(Code::SP_NO_RETSET, message).explain("Use SELECT … INTO, or a cursor.")
        }
        TopLevelOnly::SetAutocommit => Error::new(
            Code::SP_CANT_SET_AUTOCOMMIT,
            "Not allowed to set autocommit from a stored function or trigger",
        ),
        TopLevelOnly::Commit => Error::new(
            Code::COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
            "Explicit or implicit commit is not allowed in stored function or trigger.",
        )
        .explain("DDL commits too, TRUNCATE included, unless it creates or drops a TEMPORARY table."),
    }
}
