//! The session's own errors.

use std::io;

use crate::catalog::TableDef;
use crate::dialect::Rules;
use crate::error::{Code, Error};

/// An error of one of our own sinks, on its way through [`sink_failed`].
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(Error);

pub(super) fn sink_refused(error: Error) -> io::Error {
    io::Error::other(Refusal(error))
}

#[cold]
pub(super) fn sink_failed(cause: io::Error) -> Error {
    if let Some(Refusal(error)) = cause.get_ref().and_then(|inner| inner.downcast_ref()) {
        return error.clone();
    }
    Error::new(Code::NET_ERROR_ON_WRITE, "Got an error writing communication packets")
        .explain(cause.to_string())
}

pub(super) fn client_command(name: &str) -> Error {
    Error::unsupported(format_args!("the client command {name} in a script that the library runs"))
}

pub(super) fn function_exists(name: &str) -> Error {
    Error::new(Code::UDF_EXISTS, format!("Function '{name}' already exists"))
}

pub(super) fn function_failed(name: &str, message: &str) -> Error {
    Error::new(Code::UDF_ERROR, format!("{name} UDF failed; {message}"))
}

pub(super) fn too_many_rows() -> Error {
    Error::new(Code::TOO_MANY_ROWS, "Result consisted of more than one row")
}

pub(super) fn column_counts_differ() -> Error {
    Error::new(
        Code::WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
        "The used SELECT statements have a different number of columns",
    )
}

pub(super) fn no_data() -> Error {
    Error::new(Code::SP_FETCH_NO_DATA, "No data - zero rows fetched, selected, or processed")
}

pub(super) fn analyzed_write() -> Error {
    Error::unsupported("EXPLAIN ANALYZE of a statement that writes")
}

pub(super) fn unsafe_update(rules: &Rules) -> Error {
    let stop = if rules.speaks_mariadb() { "" } else { ". " };
    let message = format!(
        "You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column{stop}"
    );
    Error::new(Code::UPDATE_WITHOUT_KEY_IN_SAFE_MODE, message)
        .explain("Add a condition on a key, or any condition and a LIMIT; or SET sql_safe_updates = 0.")
}

pub(super) fn transaction_aborted() -> Error {
    Error::new(
        Code::PG_IN_FAILED_SQL_TRANSACTION,
        "current transaction is aborted, commands ignored until end of transaction block",
    )
    .explain("An earlier statement of this transaction failed. ROLLBACK, or ROLLBACK TO a savepoint.")
}

pub(super) fn misplaced_transaction_control(begins: bool) -> Error {
    let amount = if begins { "already a" } else { "no" };
    Error::new(Code::PG_UNCATEGORIZED, format!("there is {amount} transaction in progress"))
}

pub(super) fn no_such_savepoint(name: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(
            Code::PG_S_E_INVALID_SPECIFICATION,
            format!("savepoint \"{name}\" does not exist"),
        );
    }
    Error::new(Code::SP_DOES_NOT_EXIST, format!("SAVEPOINT {name} does not exist"))
        .explain("A savepoint ends with its transaction, which DDL and LOCK TABLES commit too.")
}

pub(super) fn read_only_transaction(verb: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(
            Code::PG_READ_ONLY_SQL_TRANSACTION,
            format!("cannot execute {verb} in a read-only transaction"),
        );
    }
    let stop = if rules.speaks_mariadb() { "" } else { "." };
    Error::new(
        Code::CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
        format!("Cannot execute statement in a READ ONLY transaction{stop}"),
    )
}

pub(super) fn transaction_in_progress() -> Error {
    Error::new(
        Code::CANT_CHANGE_TX_CHARACTERISTICS,
        "Transaction characteristics can't be changed while a transaction is in progress",
    )
}

pub(super) fn system_database() -> Error {
    Error::new(
        Code::DBACCESS_DENIED_ERROR,
        "Access denied for user 'root'@'localhost' to database 'information_schema'",
    )
}

pub(super) fn alias_not_unique(alias: &str) -> Error {
    Error::new(Code::NONUNIQ_TABLE, format!("Not unique table/alias: '{alias}'"))
}

pub(super) fn not_locked(name: &str) -> Error {
    Error::new(Code::TABLE_NOT_LOCKED, format!("Table '{name}' was not locked with LOCK TABLES")).explain(
        "Until UNLOCK TABLES a statement may use only the locked tables, each once under its locked name.",
    )
}

pub(super) fn locked_for_reading(name: &str) -> Error {
    Error::new(
        Code::TABLE_NOT_LOCKED_FOR_WRITE,
        format!("Table '{name}' was locked with a READ lock and can't be updated"),
    )
}

pub(super) fn active_table_locks() -> Error {
    let message =
        "Can't execute the given command because you have active locked tables or an active transaction";
    Error::new(Code::LOCK_OR_ACTIVE_TRANSACTION, message)
}

pub(super) fn conflicting_read_lock() -> Error {
    Error::new(
        Code::CANT_UPDATE_WITH_READLOCK,
        "Can't execute the query because you have a conflicting read lock",
    )
}

pub(super) fn empty_query() -> Error {
    Error::new(Code::EMPTY_QUERY, "Query was empty")
}

pub(super) fn not_preparable() -> Error {
    Error::new(Code::UNSUPPORTED_PS, "This command is not supported in the prepared statement protocol yet")
}

pub(super) fn prepared_exists(name: &str) -> Error {
    Error::new(Code::PG_DUPLICATE_PSTATEMENT, format!("prepared statement \"{name}\" already exists"))
}

pub(super) fn too_many_prepared(most: u64) -> Error {
    let message =
        format!("Can't create more than max_prepared_stmt_count statements (current value: {most})");
    Error::new(Code::MAX_PREPARED_STMT_COUNT_REACHED, message)
}

pub(super) fn unknown_prepared(name: &str, command: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(
            Code::PG_INVALID_SQL_STATEMENT_NAME,
            format!("prepared statement \"{name}\" does not exist"),
        );
    }
    Error::new(
        Code::UNKNOWN_STMT_HANDLER,
        format!("Unknown prepared statement handler ({name}) given to {command}"),
    )
}

fn wrong_arguments() -> Error {
    Error::new(Code::WRONG_ARGUMENTS, "Incorrect arguments to EXECUTE")
}

pub(super) fn wrong_argument_count(wanted: usize, given: usize) -> Error {
    wrong_arguments()
        .explain(format!("The statement has {wanted} placeholders, and {given} values were given."))
}

pub(super) fn not_a_number() -> Error {
    wrong_arguments().explain("A Float must be finite, and a Decimal must hold the digits of a number.")
}

pub(super) fn trigger_on_system_table() -> Error {
    Error::new(Code::NO_TRIGGERS_ON_SYSTEM_SCHEMA, "Triggers can not be created on system tables")
}

pub(super) fn replaces_its_source(TableDef { name, temporary, .. }: &TableDef) -> Error {
    if *temporary {
        return Error::new(Code::CANT_REOPEN_TABLE, format!("Can't reopen table: '{name}'"));
    }
    let message = format!(
        "Table '{name}' is specified twice, both as a target for 'CREATE' and as a separate source for data"
    );
    Error::new(Code::UPDATE_TABLE_USED, message)
        .explain("OR REPLACE drops the table before the query reads it.")
}

pub(super) fn no_database_named() -> Error {
    Error::new(Code::NO_DB_ERROR, "No database selected")
}
