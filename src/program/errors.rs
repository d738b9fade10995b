//! The errors of a running program.

use crate::catalog::{StoredProgram, TableDef};
use crate::error::{Code, Error};

pub(super) fn recursion_limit(limit: u64, name: &str) -> Error {
    let message = format!(
        "Recursive limit {limit} (as set by the max_sp_recursion_depth variable) was exceeded for routine {name}"
    );
    Error::new(Code::SP_RECURSION_LIMIT, message)
}

pub(super) fn recursive_function() -> Error {
    Error::new(Code::SP_NO_RECURSION, "Recursive stored functions and triggers are not allowed.")
}

pub(super) fn argument_count(procedure: &StoredProgram, expected: usize, given: usize) -> Error {
    let StoredProgram { database, name, .. } = procedure;
    let message = format!(
        "Incorrect number of arguments for PROCEDURE {database}.{name}; expected {expected}, got {given}"
    );
    Error::new(Code::SP_WRONG_NO_OF_ARGS, message)
}

pub(super) fn argument_is_no_variable(procedure: &StoredProgram, number: usize) -> Error {
    let StoredProgram { database, name, .. } = procedure;
    let message = format!(
        "OUT or INOUT argument {number} for routine {database}.{name} is not a variable or NEW pseudo-variable in \
         BEFORE trigger"
    );
    Error::new(Code::SP_NOT_VAR_ARG, message)
}

pub(super) fn ended_without_return(name: &str) -> Error {
    Error::new(Code::SP_NORETURNEND, format!("FUNCTION {name} ended without RETURN"))
}

pub(super) fn case_not_found() -> Error {
    Error::new(Code::SP_CASE_NOT_FOUND, "Case not found for CASE statement")
        .explain("No WHEN matches, and there is no ELSE. To do nothing, write ELSE BEGIN END;")
}

pub(super) fn column_counts_differ() -> Error {
    Error::new(
        Code::WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
        "The used SELECT statements have a different number of columns",
    )
    .explain("INTO needs one variable for each column.")
}

pub(super) fn no_data() -> Error {
    Error::new(Code::SP_FETCH_NO_DATA, "No data - zero rows fetched, selected, or processed")
}

pub(super) fn too_many_rows() -> Error {
    Error::new(Code::TOO_MANY_ROWS, "Result consisted of more than one row")
}

pub(super) fn fetch_past_end() -> Error {
    no_data().explain("The cursor has no more rows. A HANDLER FOR NOT FOUND is how a loop learns that.")
}

pub(super) fn fetch_count(columns: usize, variables: usize) -> Error {
    Error::new(Code::SP_WRONG_NO_OF_FETCH_ARGS, "Incorrect number of FETCH variables")
        .explain(format!("The cursor's columns: {columns}. The variables: {variables}."))
}

pub(super) fn cursor_already_open() -> Error {
    Error::new(Code::SP_CURSOR_ALREADY_OPEN, "Cursor is already open")
}

pub(super) fn cursor_not_open() -> Error {
    Error::new(Code::SP_CURSOR_NOT_OPEN, "Cursor is not open")
}

pub(super) fn resignal_without_handler() -> Error {
    Error::new(Code::RESIGNAL_WITHOUT_ACTIVE_HANDLER, "RESIGNAL when handler not active")
}

pub(super) fn stacked_without_handler() -> Error {
    Error::new(Code::GET_STACKED_DA_WITHOUT_ACTIVE_HANDLER, "GET STACKED DIAGNOSTICS when handler not active")
}

pub(super) fn bad_condition_number() -> Error {
    Error::new(Code::DA_INVALID_CONDITION_NUMBER, "Invalid condition number")
}

pub(super) fn bad_item(item: &str, value: &str) -> Error {
    Error::new(Code::WRONG_VALUE_FOR_VAR, format!("Variable '{item}' can't be set to the value of '{value}'"))
}

pub(super) fn item_too_long(item: &str, longest: usize) -> Error {
    Error::new(Code::COND_ITEM_TOO_LONG, format!("Data too long for condition item '{item}'"))
        .explain(format!("It may have {longest} characters."))
}

pub(super) fn item_truncated(item: &str) -> Error {
    Error::new(Code::WARN_COND_ITEM_TRUNCATED, format!("Data truncated for condition item '{item}'"))
}

pub(super) fn table_in_use(table: &TableDef) -> Error {
    let name = &table.name;
    if table.temporary {
        return Error::new(Code::CANT_REOPEN_TABLE, format!("Can't reopen table: '{name}'"));
    }
    let message = format!(
        "Can't update table '{name}' in stored function/trigger because it is already used by statement which \
         invoked this stored function/trigger."
    );
    Error::new(Code::CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG, message)
        .explain("That statement reads or writes the table. To change a trigger's own row, SET NEW.column in a BEFORE trigger.")
}

pub(super) fn read_only_transaction() -> Error {
    Error::new(
        Code::CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
        "Cannot execute statement in a READ ONLY transaction.",
    )
}

pub(super) fn no_such_savepoint(name: &str) -> Error {
    Error::new(Code::SP_DOES_NOT_EXIST, format!("SAVEPOINT {name} does not exist"))
        .explain("A function or a trigger sees only the savepoints that it has set itself.")
}
