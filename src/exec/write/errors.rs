//! Errors in the text of an INSERT, UPDATE or DELETE, as opposed to violations by its rows.

use crate::catalog::TableDef;
use crate::dialect::{Quirk, Rules, Wording};
use crate::error::{Code, Error};

pub(super) fn unknown_column(rules: &Rules, table: &TableDef, name: &str, clause: &str) -> Error {
    no_such_column(rules, name, clause).suggest(name, table.visible_columns().map(|(_, column)| &column.name))
}

pub(super) fn no_such_column(rules: &Rules, name: &str, clause: &str) -> Error {
    match rules.speaks_postgres() {
        true => Error::new(Code::PG_UNDEFINED_COLUMN, format!("column \"{name}\" does not exist")),
        false => Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{name}' in '{clause}'")),
    }
}

pub(super) fn column_twice(rules: &Rules, name: &str) -> Error {
    match rules.speaks_postgres() {
        true => {
            Error::new(Code::PG_SYNTAX_ERROR, format!("multiple assignments to the same column \"{name}\""))
        }
        false => Error::new(Code::FIELD_SPECIFIED_TWICE, format!("Column '{name}' specified twice")),
    }
}

pub(super) fn value_count(rules: &Rules, row: usize, values: usize, columns: usize) -> Error {
    if rules.speaks_postgres() {
        let excess = if values > columns {
            "expressions than target columns"
        } else {
            "target columns than expressions"
        };
        return Error::new(
            Code::PG_SYNTAX_ERROR,
            format!("INSERT has more {excess}, {values} expressions for {columns} targets"),
        );
    }
    Error::new(Code::WRONG_VALUE_COUNT_ON_ROW, format!("Column count doesn't match value count at row {row}"))
        .explain(format!("Columns: {columns}. Values in that row: {values}."))
}

pub(super) fn generated_value(rules: &Rules, table: &TableDef, column: usize) -> Error {
    let (column, table) = (&table.columns[column].name, &table.name);
    if rules.speaks_postgres() {
        return Error::new(
            Code::PG_OBJECT_NOT_IN_PREREQUISITE_STATE,
            format!("cannot write directly to computed column \"{column}\""),
        );
    }
    let (code, verdict) = if rules.has(Quirk::IGNORES_GENERATED_VALUE) {
        (Code::MARIADB_WARNING_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN, "has been ignored")
    } else {
        (Code::NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN, "is not allowed.")
    };
    let message = format!("The value specified for generated column '{column}' in table '{table}' {verdict}");
    Error::new(code, message).explain("Leave the column out, or write DEFAULT for it.")
}

pub(super) fn target_in_subquery(rules: &Rules, table: &str) -> Error {
    let message = match rules.wording {
        Wording::MariaDb => format!(
            "Table '{table}' is specified twice, both as a target for 'DELETE' and as a separate source for data"
        ),
        _ => format!("You can't specify target table '{table}' for update in FROM clause"),
    };
    Error::new(Code::UPDATE_TABLE_USED, message)
        .explain("Wrap the subquery in a derived table: (SELECT … FROM (SELECT …) AS copy).")
}

pub(super) fn not_updatable(name: &str, verb: &str) -> Error {
    Error::new(Code::NON_UPDATABLE_TABLE, format!("The target table {name} of the {verb} is not updatable"))
}

pub(super) fn unknown_delete_target(name: &str) -> Error {
    Error::new(Code::UNKNOWN_TABLE, format!("Unknown table '{name}' in MULTI DELETE"))
}

pub(super) fn repeated_delete_target(name: &str) -> Error {
    Error::new(Code::NONUNIQ_TABLE, format!("Not unique table/alias: '{name}'"))
}

pub(super) fn ambiguous_column(rules: &Rules, name: &str) -> Error {
    Error::new(
        Code::NON_UNIQ_ERROR,
        format!("Column '{name}' in {} is ambiguous", rules.writes.clause_names[1]),
    )
    .explain("Both the table and the SELECT have it. Put a table's name before it.")
}

pub(super) fn key_updated_twice(first: &str, second: &str) -> Error {
    let message = format!(
        "Primary key/partition key update is not allowed since the table is updated both as '{first}' and '{second}'"
    );
    Error::new(Code::MULTI_UPDATE_KEY_CONFLICT, message)
}

pub(super) fn no_conflict_key() -> Error {
    Error::new(
        Code::PG_INVALID_COLUMN_REFERENCE,
        "there is no unique or exclusion constraint matching the ON CONFLICT specification",
    )
}

pub(super) fn row_upserted_twice() -> Error {
    Error::new(
        Code::PG_CARDINALITY_VIOLATION,
        "UPSERT or INSERT...ON CONFLICT command cannot affect row a second time",
    )
}
