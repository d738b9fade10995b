//! Refusals that only an ALTER TABLE meets.

use crate::catalog::TableDef;
use crate::dialect::Rules;
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error};
use crate::value::DataType;

pub(crate) const DROPS_PRIMARY_KEY: &str =
    "Dropping a primary key is not allowed without also adding a new primary key";
pub(crate) const ADDS_FOREIGN_KEY: &str = "Adding foreign keys needs foreign_key_checks=OFF";
pub(crate) const RENAMES_REFERENCE: &str = "Columns participating in a foreign key are renamed";
pub(crate) const VIRTUAL_COLUMNS_NOT_ALONE: &str =
    "INPLACE ADD or DROP of virtual columns cannot be combined with other ALTER TABLE actions";
pub(crate) const ONE_FULLTEXT_AT_A_TIME: &str =
    "InnoDB presently supports one FULLTEXT index creation at a time";
pub(crate) const FULLTEXT_NEEDS_LOCK: &str = "Fulltext index creation requires a lock";
pub(crate) const SPATIAL_NEEDS_LOCK: &str = "Do not support online operation on table with GIS index";
pub(crate) const COUNTER_NEEDS_LOCK: &str = "Adding an auto-increment column requires a lock";
pub(crate) const IGNORE_NEEDS_COPY: &str =
    "Creating unique indexes with IGNORE requires COPY algorithm to remove duplicate rows";
pub(crate) const OPTIONS_NEED_REBUILD: &str = "Changing table options requires the table to be rebuilt";
pub(crate) const TYPE_NEEDS_REBUILD: &str = "Need to rebuild the table to change column type";
pub(crate) const CONVERTS_NULLS: &str = "cannot silently convert NULL values, as required in this SQL_MODE";
pub(crate) const NULL_IN_KEY: &str =
    "All parts of a PRIMARY KEY must be NOT NULL; if you need NULL in a key, use UNIQUE instead";
pub(crate) const LOSES_DOCUMENT_ID: &str = "Cannot drop or rename FTS_DOC_ID";
pub(crate) const INDEXES_NEW_VIRTUAL_COLUMN: &str = "ADD COLUMN col...VIRTUAL, ADD INDEX(col)";
pub(crate) const INDEXED_VIRTUAL_COLUMNS: &str = "online rebuild with indexed virtual columns";
pub(crate) const COPY_NEEDS_LOCK: &str = "COPY algorithm requires a lock";

impl Wording {
    /// `kind` is `COLUMN`, `INDEX`, `FOREIGN KEY` or `CONSTRAINT`.
    pub(crate) fn cannot_drop(self, kind: &str, name: &str) -> Error {
        match (self, kind) {
            (MySql, "CONSTRAINT") => {
                Error::new(Code::CONSTRAINT_NOT_FOUND, format!("Constraint '{name}' does not exist."))
            }
            (MySql, _) => Error::new(
                Code::CANT_DROP_FIELD_OR_KEY,
                format!("Can't DROP '{name}'; check that column/key exists"),
            ),
            (MariaDb, _) => Error::new(
                Code::CANT_DROP_FIELD_OR_KEY,
                format!("Can't DROP {kind} `{name}`; check that it exists"),
            ),
            (Cockroach, "COLUMN") => self.unknown_column_at(name, ""),
            (Cockroach, _) => Error::new(
                Code::PG_UNDEFINED_OBJECT,
                format!("{} \"{name}\" does not exist", kind.to_lowercase()),
            ),
        }
    }

    /// `None` where the server simply takes the first.
    pub(crate) fn ambiguous_constraint(self, name: &str, clause: &str) -> Option<Error> {
        let message = format!(
            "Table has multiple constraints with the name '{name}'. Please use constraint specific '{clause}' clause."
        );
        (self == MySql).then(|| Error::new(Code::MULTIPLE_CONSTRAINTS_WITH_SAME_NAME, message))
    }

    pub(crate) fn unknown_order_column(self, name: &str) -> Error {
        self.unknown_column_at(name, if self == MariaDb { "ORDER BY" } else { "order clause" })
    }

    pub(crate) fn changes_column_type(self) -> &'static str {
        if self == MariaDb { "Cannot change column type" } else { "Cannot change column type INPLACE" }
    }

    pub(crate) fn document_id_added(self) -> Option<Error> {
        let message = "InnoDB rebuilding table to add column FTS_DOC_ID";
        (self == MySql).then(|| Error::new(Code::HA_ERR_WRONG_INDEX, message))
    }

    pub(crate) fn algorithm_refused(self, clause: &str, reason: Option<&str>, instead: &str) -> Error {
        let stop = if self == MariaDb { "" } else { "." };
        match reason {
            Some(reason) => Error::new(
                Code::ALTER_OPERATION_NOT_SUPPORTED_REASON,
                format!("{clause} is not supported. Reason: {reason}. Try {instead}{stop}"),
            ),
            None => Error::new(
                Code::ALTER_OPERATION_NOT_SUPPORTED,
                format!("{clause} is not supported for this operation. Try {instead}{stop}"),
            ),
        }
    }
}

pub(crate) fn all_columns_dropped() -> Error {
    Error::new(
        Code::CANT_REMOVE_ALL_FIELDS,
        "You can't delete all columns with ALTER TABLE; use DROP TABLE instead",
    )
}

pub(crate) fn check_not_found(name: &str) -> Error {
    Error::new(
        Code::CHECK_CONSTRAINT_NOT_FOUND,
        format!("Check constraint '{name}' is not found in the table."),
    )
}

pub(crate) fn enforcement_of_key(name: &str) -> Error {
    Error::new(
        Code::ALTER_CONSTRAINT_ENFORCEMENT_NOT_SUPPORTED,
        format!(
            "Altering constraint enforcement is not supported for the constraint '{name}'. Enforcement state alter is not \
             supported for the PRIMARY, UNIQUE and FOREIGN KEY type constraints."
        ),
    )
}

pub(crate) fn drop_of_unique_constraint(name: &str) -> Error {
    let message = format!(
        "cannot drop UNIQUE constraint \"{name}\" using ALTER TABLE DROP CONSTRAINT, use DROP INDEX CASCADE instead"
    );
    unimplemented(&message)
}

pub(crate) fn drop_of_primary_index(name: &str) -> Error {
    Error::new(
        Code::PG_UNCATEGORIZED,
        format!(
            "index \"{name}\" is in use as unique constraint (use CASCADE if you really want to drop it)"
        ),
    )
    .explain("It is the primary key, which ALTER PRIMARY KEY changes.")
}

pub(crate) fn ambiguous_index(name: &str, first: &str, second: &str) -> Error {
    Error::new(
        Code::PG_AMBIGUOUS_PARAMETER,
        format!("index name \"{name}\" is ambiguous (found in {first} and {second})"),
    )
}

pub(crate) fn column_in_primary_key(column: &str) -> Error {
    Error::new(
        Code::PG_INVALID_COLUMN_REFERENCE,
        format!("column \"{column}\" is referenced by the primary key"),
    )
}

pub(crate) fn column_in_index(column: &str, index: &str) -> Error {
    Error::new(
        Code::PG_INVALID_COLUMN_REFERENCE,
        format!("column \"{column}\" is referenced by existing index \"{index}\""),
    )
}

pub(crate) fn nullable_primary_key_column(column: &str) -> Error {
    Error::new(Code::PG_INVALID_TABLE_DEFINITION, format!("column \"{column}\" is in a primary index"))
}

pub(crate) fn nullable_in_primary_key(column: &str) -> Error {
    Error::new(
        Code::PG_INVALID_SCHEMA_DEFINITION,
        format!("cannot use nullable column \"{column}\" in primary key"),
    )
}

pub(crate) fn type_conversion(from: &DataType, to: &DataType, rules: &Rules) -> Error {
    unimplemented(&format!(
        "type conversion from {} to {} requires overwriting existing values",
        from.sql(rules),
        to.sql(rules)
    ))
}

pub(crate) fn primary_key_not_replaced(table: &str) -> Error {
    Error::new(
        Code::PG_UNCATEGORIZED,
        format!("primary key of table {table} dropped without subsequent addition of new primary key"),
    )
}

pub(crate) fn primary_key_change_not_alone(table: &str) -> Error {
    unimplemented(&format!(
        "cannot perform a primary key change on {table} with other schema changes on {table} in the same transaction"
    ))
}

pub(crate) fn generated_over_action(foreign_key: &str) -> Error {
    Error::new(
        Code::PG_INVALID_TABLE_DEFINITION,
        "computed columns cannot reference non-restricted FK columns",
    )
    .explain(format!(
        "It reads a column of {foreign_key}, which has a CASCADE, SET NULL or SET DEFAULT action."
    ))
}

pub(crate) fn foreign_key_on_generated_column(column: &str) -> Error {
    unimplemented(&format!("computed column \"{column}\" cannot be a foreign key reference"))
}

pub(crate) fn reference_from_column_being_added() -> Error {
    unimplemented("adding a REFERENCES constraint while the column is being added not supported")
}

pub(crate) fn constraint_being_added(name: &str) -> Error {
    let message = format!("constraint \"{name}\" in the middle of being added, try again later");
    Error::new(Code::PG_OBJECT_NOT_IN_PREREQUISITE_STATE, message).explain("It takes effect only at COMMIT.")
}

pub(crate) fn schema_change_after_write() -> Error {
    unimplemented(
        "schema change statement cannot follow a statement that has written in the same transaction",
    )
}

pub(crate) fn schema_change_aborted(cause: Error) -> Error {
    let message = format!(
        "transaction committed but schema change aborted with error: ({}): {}",
        cause.sqlstate(),
        cause.message()
    );
    cause.reword(Code::PG_TRANSACTION_COMMITTED_WITH_SCHEMA_CHANGE_FAILURE, message)
}

fn unimplemented(what: &str) -> Error {
    Error::new(Code::PG_FEATURE_NOT_SUPPORTED, format!("unimplemented: {what}"))
}

/// The server blames a duplicate in a copy's first key on AUTO_INCREMENT, if the key starts with that column.
pub(crate) fn after_resequencing(error: Error, table: &TableDef) -> Error {
    let key = table.indexes.first().filter(|key| key.columns().next() == table.auto_increment_column());
    let is_of_key = key.zip(error.violation()).is_some_and(|(key, met)| met.constraint == key.name);
    match error.message().strip_prefix("Duplicate entry").filter(|_| is_of_key) {
        Some(rest) => {
            let message =
                format!("ALTER TABLE causes auto_increment resequencing, resulting in duplicate entry{rest}");
            error.with_message(message)
        }
        None => error,
    }
}
