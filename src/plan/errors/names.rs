//! Names that mean nothing, or more than one thing.

use super::Errors;
use crate::catalog::View;
use crate::dialect::Wording;
use crate::error::{Code, Error};
use crate::plan::bind::Clause;
use crate::syntax::ast::{ColumnRef, TableName};

fn written(column: &ColumnRef) -> String {
    let parts = column.database.iter().chain(&column.table).chain([&column.name]);
    parts.map(String::as_str).collect::<Vec<_>>().join(".")
}

impl Errors {
    fn place(self, clause: Clause) -> &'static str {
        match clause {
            Clause::Window if self.0 == Wording::MariaDb => "SELECT",
            _ if self.0 == Wording::MariaDb => clause.keyword(),
            Clause::From => "from clause",
            Clause::TableFunction => "a table function argument",
            Clause::On => "on clause",
            Clause::Where => "where clause",
            Clause::GroupBy => "group statement",
            Clause::Having => "having clause",
            Clause::OrderBy => "order clause",
            _ => "field list",
        }
    }

    fn no_such_column(self, name: &str, clause: Clause) -> Error {
        Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{name}' in '{}'", self.place(clause)))
    }

    pub(in crate::plan) fn unknown_column(self, column: &ColumnRef, clause: Clause) -> Error {
        let name = written(column);
        self.or_postgres(
            self.no_such_column(&name, clause),
            Code::PG_UNDEFINED_COLUMN,
            format!("column \"{name}\" does not exist"),
        )
    }

    /// For an unknown column whose table is unknown too.
    pub(in crate::plan) fn unknown_qualifier(self, mut error: Error, table: &str, clause: Clause) -> Error {
        if clause == Clause::TableFunction && self.0 != Wording::MariaDb {
            error =
                Error::new(Code::UNKNOWN_TABLE, format!("Unknown table '{table}' in {}", self.place(clause)));
        }
        self.or_postgres(error, Code::PG_UNDEFINED_TABLE, format!("no data source matches prefix: {table}"))
            .explain(format!(
                "No table is called `{table}` here; a table that has an alias goes by that alone."
            ))
    }

    pub(in crate::plan) fn unknown_position(self, position: usize, clause: Clause) -> Error {
        let error = self.no_such_column(&position.to_string(), clause);
        self.or_postgres(
            error,
            Code::PG_INVALID_COLUMN_REFERENCE,
            format!("{} position {position} is not in select list", clause.keyword()),
        )
    }

    pub(in crate::plan) fn constant_is_no_position(self, clause: Clause) -> Error {
        Error::new(Code::PG_SYNTAX_ERROR, format!("non-integer constant in {}", clause.keyword()))
    }

    pub(in crate::plan) fn ambiguous_column(self, column: &ColumnRef, clause: Clause) -> Error {
        let name = written(column);
        let error = Error::new(
            Code::NON_UNIQ_ERROR,
            format!("Column '{name}' in {} is ambiguous", self.place(clause)),
        );
        self.or_postgres(
            error,
            Code::PG_AMBIGUOUS_COLUMN,
            format!("column reference \"{name}\" is ambiguous"),
        )
    }

    pub(in crate::plan) fn duplicate_column(self, name: &str) -> Error {
        Error::new(Code::DUP_FIELDNAME, format!("Duplicate column name '{name}'"))
    }

    pub(in crate::plan) fn no_default(self, name: &str) -> Error {
        Error::new(Code::NO_DEFAULT_FOR_FIELD, format!("Field '{name}' doesn't have a default value"))
    }

    /// For `name.*`.
    pub(in crate::plan) fn unknown_table(self, name: &TableName, current: Option<&str>) -> Error {
        let shown = match (self.0, &name.database, current) {
            (Wording::MariaDb, None, Some(current)) => format!("{current}.{name}"),
            _ => name.to_string(),
        };
        let error = Error::new(Code::BAD_TABLE_ERROR, format!("Unknown table '{shown}'"));
        self.or_postgres(error, Code::PG_UNDEFINED_TABLE, format!("no data source matches pattern: {name}.*"))
    }

    pub(in crate::plan) fn no_tables(self) -> Error {
        self.or_postgres(
            Error::new(Code::NO_TABLES_USED, "No tables used"),
            Code::PG_INVALID_NAME,
            "cannot use \"*\" without a FROM clause",
        )
    }

    pub(in crate::plan) fn duplicate_alias(self, name: &str) -> Error {
        let error = Error::new(Code::NONUNIQ_TABLE, format!("Not unique table/alias: '{name}'"));
        self.or_postgres(
            error,
            Code::PG_DUPLICATE_ALIAS,
            format!("source name \"{name}\" specified more than once (missing AS clause)"),
        )
    }

    pub(in crate::plan) fn duplicate_cte(self, name: &str) -> Error {
        let error = self.or_mariadb(
            self.duplicate_alias(name),
            Code::MARIADB_DUP_QUERY_NAME,
            format!("Duplicate query name `{name}` in WITH clause"),
        );
        self.or_postgres(
            error,
            Code::PG_DUPLICATE_ALIAS,
            format!("WITH query name {name} specified more than once"),
        )
    }

    pub(in crate::plan) fn unknown_index(self, index: &str, table: &str) -> Error {
        let error =
            Error::new(Code::KEY_DOES_NOT_EXITS, format!("Key '{index}' doesn't exist in table '{table}'"));
        self.or_postgres(error, Code::PG_UNCATEGORIZED, format!("index \"{index}\" not found"))
    }

    pub(in crate::plan) fn cannot_reopen(self, name: &str) -> Error {
        Error::new(Code::CANT_REOPEN_TABLE, format!("Can't reopen table: '{name}'"))
            .explain("MySQL lets a statement name a temporary table only once.")
    }

    pub(in crate::plan) fn table_orders_union(self, table: &str) -> Error {
        let place = if self.0 == Wording::MariaDb { "ORDER BY" } else { "global ORDER clause" };
        let error = Error::new(
            Code::TABLENAME_NOT_ALLOWED_HERE,
            format!("Table '{table}' from one of the SELECTs cannot be used in {place}"),
        );
        self.or_postgres(error, Code::PG_UNDEFINED_TABLE, format!("no data source matches prefix: {table}"))
    }

    pub(in crate::plan) fn view_recursion(self, view: &View) -> Error {
        Error::new(
            Code::VIEW_RECURSIVE,
            format!("`{}`.`{}` contains view recursion", view.database, view.name),
        )
    }

    /// A missing table, column or function is blamed on the view; any other `cause` stands as it is.
    pub(crate) fn invalid_view(self, view: &View, cause: Error) -> Error {
        if ![
            Code::BAD_DB_ERROR,
            Code::BAD_FIELD_ERROR,
            Code::NO_SUCH_TABLE,
            Code::SP_DOES_NOT_EXIST,
            Code::PROCACCESS_DENIED_ERROR,
            Code::TABLEACCESS_DENIED_ERROR,
            Code::VIEW_INVALID,
        ]
        .iter()
        .any(|&number| cause.is(number))
        {
            return cause;
        }
        let message = format!(
            "View '{}.{}' references invalid table(s) or column(s) or function(s) or definer/invoker of view \
             lack rights to use them",
            view.database, view.name
        );
        Error::new(Code::VIEW_INVALID, message).explain(cause.message())
    }
}
