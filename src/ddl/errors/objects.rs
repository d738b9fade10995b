//! Refusals about databases, tables and views as a whole.

use crate::catalog::TableDef;
use crate::ddl::build::DOCUMENT_ID;
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error};

fn listed(names: &[(String, String)]) -> String {
    names.iter().map(|(database, name)| format!("{database}.{name}")).collect::<Vec<_>>().join(",")
}

impl Wording {
    pub(crate) fn database_exists(self, name: &str) -> Error {
        match self {
            Cockroach => {
                Error::new(Code::PG_DUPLICATE_DATABASE, format!("database \"{name}\" already exists"))
            }
            _ => {
                Error::new(Code::DB_CREATE_EXISTS, format!("Can't create database '{name}'; database exists"))
            }
        }
    }

    pub(crate) fn database_missing(self, name: &str) -> Error {
        match self {
            Cockroach => self.unknown_database(name),
            _ => Error::new(
                Code::DB_DROP_EXISTS,
                format!("Can't drop database '{name}'; database doesn't exist"),
            ),
        }
    }

    pub(crate) fn table_exists(self, name: &str) -> Error {
        match self {
            Cockroach => Error::new(Code::PG_DUPLICATE_TABLE, format!("relation \"{name}\" already exists")),
            _ => Error::new(Code::TABLE_EXISTS_ERROR, format!("Table '{name}' already exists")),
        }
    }

    /// For the names in a DROP TABLE that are nothing, or are views.
    pub(crate) fn tables_not_dropped(
        self,
        missing: &[(String, String)],
        views: &[(String, String)],
    ) -> Option<Error> {
        let (database, name) = views.first().or(missing.first())?;
        Some(match self {
            Cockroach if views.is_empty() => self.no_such_table(None, database, name),
            Cockroach => self.wrong_object(database, name, "BASE TABLE"),
            MariaDb if missing.is_empty() => {
                Error::new(Code::MARIADB_IT_IS_A_VIEW, format!("'{}' is a view", listed(views)))
            }
            _ => Error::new(
                Code::BAD_TABLE_ERROR,
                format!("Unknown table '{}'", listed(&[missing, views].concat())),
            ),
        })
    }

    pub(crate) fn unknown_views(self, names: &[(String, String)]) -> Error {
        match (self, names) {
            (Cockroach, [(database, name), ..]) => self.no_such_table(None, database, name),
            (MariaDb, _) => {
                Error::new(Code::MARIADB_UNKNOWN_VIEW, format!("Unknown VIEW: '{}'", listed(names)))
            }
            _ => Error::new(Code::BAD_TABLE_ERROR, format!("Unknown table '{}'", listed(names))),
        }
    }

    pub(crate) fn truncate_of_view(self, database: &str, name: &str) -> Error {
        match self {
            Cockroach => self.wrong_object(database, name, "BASE TABLE"),
            _ => self.no_such_table(None, database, name).explain(format!("`{name}` is a view.")),
        }
    }

    pub(crate) fn view_column_count(self, named: usize, selected: usize) -> Error {
        match self {
            MySql => Error::new(
                Code::VIEW_WRONG_LIST,
                "In definition of view, derived table or common table expression, SELECT list and column names list have different column counts",
            ),
            MariaDb => Error::new(
                Code::VIEW_WRONG_LIST,
                "View's SELECT and view's field list have different column counts",
            ),
            Cockroach => Error::new(
                Code::PG_SYNTAX_ERROR,
                format!("CREATE VIEW specifies {named} column names, but data source has {selected} columns"),
            ),
        }
    }

    pub(crate) fn check_option_on_read_only_view(self, database: &str, name: &str) -> Error {
        match self {
            MariaDb => Error::new(
                Code::VIEW_NONUPD_CHECK,
                format!("CHECK OPTION on non-updatable view `{database}`.`{name}`"),
            ),
            _ => Error::new(
                Code::VIEW_NONUPD_CHECK,
                format!("CHECK OPTION on non-updatable view '{database}.{name}'"),
            ),
        }
    }

    pub(crate) fn wrong_table_option(self, table: &TableDef) -> Error {
        match self {
            MariaDb => engine_refusal(table, 140, "Wrong create options"),
            _ => no_such_engine_option(table),
        }
    }

    pub(crate) fn compressed_temporary_table(self, table: &TableDef) -> Error {
        let error = match self {
            MariaDb => Error::new(
                Code::MARIADB_UNSUPPORTED_COMPRESSED_TABLE,
                "InnoDB refuses to write tables with ROW_FORMAT=COMPRESSED or KEY_BLOCK_SIZE.",
            ),
            _ => no_such_engine_option(table),
        };
        error.explain("A temporary table can't be compressed.")
    }

    /// For an ALTER TABLE that leaves a FULLTEXT key beside a column which InnoDB can't number its rows by.
    pub(crate) fn wrong_document_id(self, column: &str) -> Option<Error> {
        (self == MySql && column.eq_ignore_ascii_case(DOCUMENT_ID)).then(|| {
            let message = format!("Column '{column}' is of wrong type for an InnoDB FULLTEXT index");
            Error::new(Code::INNODB_FT_WRONG_DOCID_COLUMN, message)
                .explain("It must be FTS_DOC_ID BIGINT UNSIGNED NOT NULL.")
        })
    }

    /// The notes of DROP TABLE IF EXISTS. MySQL has one for each name.
    pub(crate) fn tables_skipped(
        self,
        missing: &[(String, String)],
        views: &[(String, String)],
    ) -> Vec<Error> {
        match self {
            MySql => missing
                .chunks(1)
                .chain(views.chunks(1))
                .filter_map(|name| self.tables_not_dropped(name, &[]))
                .collect(),
            _ => Vec::from_iter(self.tables_not_dropped(missing, views)),
        }
    }

    /// The note for ENABLE KEYS and DISABLE KEYS.
    pub(crate) fn keys_stay_enabled(self, table: &TableDef) -> Option<Error> {
        (self == MySql && table.options.engine == "InnoDB").then(|| no_such_engine_option(table))
    }

    pub(crate) fn memory_with_blobs(self) -> Error {
        match self {
            MariaDb => Error::new(
                Code::TABLE_CANT_HANDLE_BLOB,
                "Storage engine MEMORY doesn't support BLOB/TEXT columns",
            ),
            _ => Error::new(
                Code::TABLE_CANT_HANDLE_BLOB,
                "The used table type doesn't support BLOB/TEXT columns",
            ),
        }
    }

    pub(crate) fn memory_with_fulltext(self) -> Error {
        match self {
            MariaDb => Error::new(
                Code::TABLE_CANT_HANDLE_FT,
                "The storage engine MEMORY doesn't support FULLTEXT indexes",
            ),
            _ => {
                Error::new(Code::TABLE_CANT_HANDLE_FT, "The used table type doesn't support FULLTEXT indexes")
            }
        }
    }
}

/// MariaDB's one error for whatever InnoDB refuses.
pub(super) fn engine_refusal(table: &TableDef, errno: u16, text: &str) -> Error {
    Error::new(
        Code::CANT_CREATE_TABLE,
        format!("Can't create table `{}`.`{}` (errno: {errno} \"{text}\")", table.database, table.name),
    )
}

fn no_such_engine_option(table: &TableDef) -> Error {
    Error::new(
        Code::ILLEGAL_HA,
        format!("Table storage engine for '{}' doesn't have this option", table.name),
    )
}

pub(crate) fn database_not_empty(name: &str) -> Error {
    Error::new(
        Code::PG_DEPENDENT_OBJECTS_STILL_EXIST,
        format!("database \"{name}\" is not empty and RESTRICT was specified"),
    )
}

pub(crate) fn is_a_view(database: &str, name: &str) -> Error {
    Error::new(Code::MARIADB_IT_IS_A_VIEW, format!("'{database}.{name}' is a view"))
}

pub(crate) fn not_unique_table(name: &str) -> Error {
    Error::new(Code::NONUNIQ_TABLE, format!("Not unique table/alias: '{name}'"))
}

pub(crate) fn view_changes_schema(from: &str, to: &str) -> Error {
    Error::new(Code::FORBID_SCHEMA_CHANGE, format!("Changing schema from '{from}' to '{to}' is not allowed"))
}

pub(crate) fn view_depends_on(name: &str, view: &str) -> Error {
    Error::new(
        Code::PG_DEPENDENT_OBJECTS_STILL_EXIST,
        format!("cannot drop or rename relation \"{name}\" because view \"{view}\" depends on it"),
    )
}

pub(crate) fn view_depends_on_column(verb: &str, column: &str, view: &str) -> Error {
    Error::new(
        Code::PG_DEPENDENT_OBJECTS_STILL_EXIST,
        format!("cannot {verb} column \"{column}\" because view \"{view}\" depends on it"),
    )
}

pub(crate) fn row_too_large() -> Error {
    Error::new(
        Code::TOO_BIG_ROWSIZE,
        "Row size too large. The maximum row size for the used table type, not counting BLOBs, is 65535. This includes \
         storage overhead, check the manual. You have to change some columns to TEXT or BLOBs",
    )
}

/// What a comment belongs to.
#[derive(Clone, Copy)]
pub(crate) enum Commented {
    Table,
    Column,
    Index,
}

impl Commented {
    pub fn longest(self) -> usize {
        if matches!(self, Self::Table) { 2048 } else { 1024 }
    }

    pub fn too_long(self, owner: &str) -> Error {
        let (code, noun) = match self {
            Self::Table => (Code::TOO_LONG_TABLE_COMMENT, "table"),
            Self::Column => (Code::TOO_LONG_FIELD_COMMENT, "field"),
            Self::Index => (Code::TOO_LONG_INDEX_COMMENT, "index"),
        };
        Error::new(code, format!("Comment for {noun} '{owner}' is too long (max = {})", self.longest()))
    }
}
