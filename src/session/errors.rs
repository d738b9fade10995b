//! The session's own errors, and CockroachDB's SQLSTATEs for those that have only MySQL's words.

use std::io;

use super::prepared::MOST_PREPARED;
use crate::catalog::TableDef;
use crate::dialect::Rules;
use crate::error::Error;

/// Keeps the message, but gives it the SQLSTATE that CockroachDB has for such a fault.
pub(super) fn without_number(error: Error) -> Error {
    let Some(number) = error.number() else { return error };
    let sqlstate = match number {
        1235 | 1295 => "0A000",
        1242 | 1172 => "21000",
        1406 => "22001",
        1264 | 1690 => "22003",
        1292 => "22007",
        1365 => "22012",
        1300 => "22021",
        1210 | 1231 | 1232 | 1298 | 1425 | 1426 | 1427 | 1074 => "22023",
        1139 | 3685..=3700 => "2201B",
        1265 | 1366 | 3140 | 3141 => "22P02",
        1048 | 1138 | 1364 => "23502",
        1451 | 1452 => "23503",
        1062 => "23505",
        1568 => "25001",
        1008 | 1046 | 1049 => "3D000",
        1044 | 1290 => "42501",
        1064 | 1065 | 1110 | 1136 | 1222 | 1241 | 1353 => "42601",
        1059 => "42622",
        1060 => "42701",
        1052 => "42702",
        1054 | 1072 => "42703",
        1091 | 1176 | 1193 => "42704",
        1061 => "42710",
        1066 => "42712",
        1055 | 1056 | 1111 | 1140 => "42803",
        1267 | 1270 | 1271 => "42804",
        1288 | 1347 | 1471 => "42809",
        1305 | 1582 => "42883",
        1051 | 1109 | 1146 => "42P01",
        1007 => "42P04",
        1050 => "42P07",
        3065 => "42P10",
        3593 => "42P20",
        3170 => "53200",
        1116 | 1117 | 1153 | 1301 | 1461 | 3008 | 3636 => "54000",
        1436 | 1473 => "54001",
        1238 => "55P02",
        1317 => "57014",
        1160 => "58030",
        _ => "XXUUU",
    };
    let message = error.message().to_owned();
    error.reword(0, sqlstate, message)
}

#[cold]
pub(super) fn sink_failed(cause: io::Error) -> Error {
    Error::new(1160, "08S01", "Got an error writing communication packets").explain(cause.to_string())
}

pub(super) fn client_command(name: &str) -> Error {
    Error::unsupported(format_args!("the client command {name} in a script that the library runs"))
}

pub(super) fn function_exists(name: &str) -> Error {
    Error::new(1125, "HY000", format!("Function '{name}' already exists"))
}

pub(super) fn function_failed(name: &str, message: &str) -> Error {
    Error::new(3200, "HY000", format!("{name} UDF failed; {message}"))
}

pub(super) fn too_many_rows() -> Error {
    Error::new(1172, "42000", "Result consisted of more than one row")
}

pub(super) fn column_counts_differ() -> Error {
    Error::new(1222, "21000", "The used SELECT statements have a different number of columns")
}

pub(super) fn no_data() -> Error {
    Error::new(1329, "02000", "No data - zero rows fetched, selected, or processed")
}

pub(super) fn analyzed_write() -> Error {
    Error::unsupported("EXPLAIN ANALYZE of a statement that writes")
}

pub(super) fn unsafe_update() -> Error {
    let message = "You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column";
    Error::new(1175, "HY000", message)
        .explain("Add a condition on a key, or any condition and a LIMIT; or SET sql_safe_updates = 0.")
}

pub(super) fn transaction_aborted() -> Error {
    Error::new(0, "25P02", "current transaction is aborted, commands ignored until end of transaction block")
        .explain("An earlier statement of this transaction failed. ROLLBACK, or ROLLBACK TO a savepoint.")
}

pub(super) fn misplaced_transaction_control(begins: bool) -> Error {
    let amount = if begins { "already a" } else { "no" };
    Error::new(0, "XXUUU", format!("there is {amount} transaction in progress"))
}

pub(super) fn no_such_savepoint(name: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(0, "3B001", format!("savepoint \"{name}\" does not exist"));
    }
    Error::new(1305, "42000", format!("SAVEPOINT {name} does not exist"))
        .explain("A savepoint ends with its transaction, which DDL and LOCK TABLES commit too.")
}

pub(super) fn read_only_transaction(verb: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(0, "25006", format!("cannot execute {verb} in a read-only transaction"));
    }
    let stop = if rules.speaks_mariadb() { "" } else { "." };
    Error::new(1792, "25006", format!("Cannot execute statement in a READ ONLY transaction{stop}"))
}

pub(super) fn transaction_in_progress() -> Error {
    Error::new(
        1568,
        "25001",
        "Transaction characteristics can't be changed while a transaction is in progress",
    )
}

pub(super) fn system_database() -> Error {
    Error::new(1044, "42000", "Access denied for user 'root'@'localhost' to database 'information_schema'")
}

pub(super) fn alias_not_unique(alias: &str) -> Error {
    Error::new(1066, "42000", format!("Not unique table/alias: '{alias}'"))
}

pub(super) fn not_locked(name: &str) -> Error {
    Error::new(1100, "HY000", format!("Table '{name}' was not locked with LOCK TABLES")).explain(
        "Until UNLOCK TABLES a statement may use only the locked tables, each once under its locked name.",
    )
}

pub(super) fn locked_for_reading(name: &str) -> Error {
    Error::new(1099, "HY000", format!("Table '{name}' was locked with a READ lock and can't be updated"))
}

pub(super) fn active_table_locks() -> Error {
    let message =
        "Can't execute the given command because you have active locked tables or an active transaction";
    Error::new(1192, "HY000", message)
}

pub(super) fn conflicting_read_lock() -> Error {
    Error::new(1223, "HY000", "Can't execute the query because you have a conflicting read lock")
}

pub(super) fn empty_query() -> Error {
    Error::new(1065, "42000", "Query was empty")
}

pub(super) fn not_preparable() -> Error {
    Error::new(1295, "HY000", "This command is not supported in the prepared statement protocol yet")
}

pub(super) fn prepared_exists(name: &str) -> Error {
    Error::new(0, "42P05", format!("prepared statement \"{name}\" already exists"))
}

pub(super) fn too_many_prepared() -> Error {
    let message =
        format!("Can't create more than max_prepared_stmt_count statements (current value: {MOST_PREPARED})");
    Error::new(1461, "42000", message)
}

pub(super) fn unknown_prepared(name: &str, command: &str, rules: &Rules) -> Error {
    if rules.speaks_postgres() {
        return Error::new(0, "26000", format!("prepared statement \"{name}\" does not exist"));
    }
    Error::new(1243, "HY000", format!("Unknown prepared statement handler ({name}) given to {command}"))
}

fn wrong_arguments() -> Error {
    Error::new(1210, "HY000", "Incorrect arguments to EXECUTE")
}

pub(super) fn wrong_argument_count(wanted: usize, given: usize) -> Error {
    wrong_arguments()
        .explain(format!("The statement has {wanted} placeholders, and {given} values were given."))
}

pub(super) fn not_a_number() -> Error {
    wrong_arguments().explain("A Float must be finite, and a Decimal must hold the digits of a number.")
}

pub(super) fn no_such_program(kind: &str, database: &str, name: &str) -> Error {
    match kind {
        "TRIGGER" => Error::new(1360, "HY000", "Trigger does not exist"),
        "EVENT" => Error::new(1305, "42000", format!("Event {name} does not exist")),
        _ => Error::new(1305, "42000", format!("{kind} {database}.{name} does not exist")),
    }
}

pub(super) fn replaces_its_source(TableDef { name, temporary, .. }: &TableDef) -> Error {
    if *temporary {
        return Error::new(1137, "HY000", format!("Can't reopen table: '{name}'"));
    }
    let message = format!(
        "Table '{name}' is specified twice, both as a target for 'CREATE' and as a separate source for data"
    );
    Error::new(1093, "HY000", message).explain("OR REPLACE drops the table before the query reads it.")
}
