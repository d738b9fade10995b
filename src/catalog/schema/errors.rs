//! The errors of a look-up by name.

use crate::dialect::Wording;
use crate::error::{Code, Error};

pub(crate) fn no_database_selected() -> Error {
    Error::new(Code::NO_DB_ERROR, "No database selected")
}

pub(crate) fn primary_key_missing() -> Error {
    Error::new(Code::PG_UNCATEGORIZED, "requested table does not have a primary key")
        .explain("This transaction dropped the primary key; add the new one before using the table.")
}

impl Wording {
    pub(crate) fn unknown_database(self, name: &str) -> Error {
        match self {
            Self::Cockroach => {
                Error::new(Code::PG_INVALID_CATALOG_NAME, format!("database \"{name}\" does not exist"))
            }
            _ => Error::new(Code::BAD_DB_ERROR, format!("Unknown database '{name}'")),
        }
    }

    /// `written` is the database as the statement gave it, and `database` the one that it means.
    pub(crate) fn no_such_table(self, written: Option<&str>, database: &str, name: &str) -> Error {
        if self == Self::Cockroach {
            let prefix = written.map(|database| format!("{database}.")).unwrap_or_default();
            return Error::new(
                Code::PG_UNDEFINED_TABLE,
                format!("relation \"{prefix}{name}\" does not exist"),
            );
        }
        Error::new(Code::NO_SUCH_TABLE, format!("Table '{database}.{name}' doesn't exist"))
    }

    /// `wanted` is `BASE TABLE` or `VIEW`.
    pub(crate) fn wrong_object(self, database: &str, name: &str, wanted: &str) -> Error {
        match self {
            Self::MySql => Error::new(Code::WRONG_OBJECT, format!("'{database}.{name}' is not {wanted}")),
            Self::MariaDb => {
                Error::new(Code::WRONG_OBJECT, format!("'{database}.{name}' is not of type '{wanted}'"))
            }
            Self::Cockroach => {
                let wanted = if wanted == "VIEW" { "view" } else { "table" };
                Error::new(Code::PG_WRONG_OBJECT_TYPE, format!("\"{name}\" is not a {wanted}"))
            }
        }
    }
}

pub(crate) fn unknown_partition(name: &str, table: &str) -> Error {
    Error::new(Code::UNKNOWN_PARTITION, format!("Unknown partition '{name}' in table '{table}'"))
}

pub(crate) fn partition_clause_on_plain_table() -> Error {
    Error::new(Code::PARTITION_CLAUSE_ON_NONPARTITIONED, "PARTITION () clause on non partitioned table")
}
