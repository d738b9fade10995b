//! Refusals of a foreign key's definition, and of changes that would break one.

use super::expressions::cannot_use;
use super::objects::engine_refusal;
use crate::catalog::{Column, ForeignKey, Index, Relation, Schema, TableDef};
use crate::ddl::build::Role;
use crate::ddl::link::{LinkError, Reference};
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error};
use crate::expr::Env;
use crate::value::DataType;

const FAILED_TO_ADD: &str = "Failed to add the foreign key constraint";
const INCORRECTLY_FORMED: &str = "Foreign key constraint is incorrectly formed";

/// The end of a foreign key at which a table is being altered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Child,
    Parent,
}

fn quoted_list(names: &[String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

fn needed_by(child: &TableDef, key: &str) -> String {
    format!("The foreign key `{key}` of `{}` needs it.", child.name)
}

fn referenced_by(parent: &str, child: &TableDef) -> Error {
    Error::new(
        Code::PG_UNCATEGORIZED,
        format!("\"{parent}\" is referenced by foreign key from table \"{}\"", child.name),
    )
}

impl<'a> Reference<'a> {
    /// The child's column and the parent's, at one position of the key.
    pub fn pair(self, number: usize) -> (&'a Column, Option<&'a Column>) {
        let target = self.parent.find_column(&self.key.parent_columns[number]);
        (&self.child.columns[self.key.columns[number]], target.map(|position| &self.parent.columns[position]))
    }

    fn cause(self, problem: &LinkError, env: &Env) -> String {
        let (parent, targets) = (&self.parent.name, &self.key.parent_columns);
        let describe = |table: &TableDef, column: &Column| {
            let collation = column.ty.collation().filter(|_| !env.rules().values.strict_types);
            let collation =
                collation.map(|collation| format!(" COLLATE {}", collation.name())).unwrap_or_default();
            format!("`{}`.`{}` is {}{collation}", table.name, column.name, column.ty.sql(env.rules()))
        };
        match *problem {
            LinkError::NoColumn(number) => format!("`{parent}` has no column `{}`.", targets[number]),
            LinkError::Virtual(number) => format!("`{parent}`.`{}` is a virtual column.", targets[number]),
            LinkError::Incompatible(number) | LinkError::UnlikeStoredBytes(number) => {
                let (own, target) = self.pair(number);
                format!(
                    "{}, but {}.",
                    describe(self.child, own),
                    target.map(|target| describe(self.parent, target)).unwrap_or_default()
                )
            }
            LinkError::CascadesNull(number) => {
                format!(
                    "ON UPDATE CASCADE could carry a NULL from `{parent}`.`{}` into a NOT NULL column.",
                    targets[number]
                )
            }
            LinkError::NoIndex => format!("No index of `{parent}` starts with ({}).", quoted_list(targets)),
            LinkError::NotUnique => {
                format!("No primary or unique key of `{parent}` is exactly ({}).", quoted_list(targets))
            }
        }
    }

    /// The error for a foreign key that MariaDB adds in place. `finds_index` says that InnoDB finds the
    /// parent's index although the types differ, which happens if the child's columns had no index to compare
    /// it with.
    pub fn in_place_error(self, problem: &LinkError, finds_index: bool, env: &Env) -> Error {
        let error = self.refusal(problem, self.child, env);
        match problem {
            LinkError::UnlikeStoredBytes(_) => return error,
            LinkError::Incompatible(_) if finds_index => {
                return refused_in_place(error, self.child, self.key);
            }
            _ => {}
        }
        let (key, parent) = (&self.key.name, &self.parent.name);
        let message = format!(
            "{FAILED_TO_ADD}. Missing index for constraint '{key}' in the referenced table '{parent}'"
        );
        error.reword(Code::FK_NO_INDEX_PARENT, message)
    }

    /// For a new table that an existing key names as its parent.
    pub fn waiting_key_error(self, problem: &LinkError, env: &Env) -> Error {
        let waiting = format!(
            "The foreign key `{}` of `{}` already refers to this table.",
            self.key.name, self.child.name
        );
        self.refusal(problem, self.parent, env).explain(waiting)
    }

    pub fn refusal(self, problem: &LinkError, created: &TableDef, env: &Env) -> Error {
        let (key, parent) = (&self.key.name, &self.parent.name);
        let missing = |code, what: &str| {
            Error::new(
                code,
                format!(
                    "{FAILED_TO_ADD}. Missing {what} for constraint '{key}' in the referenced table '{parent}'"
                ),
            )
        };
        let target = |number: usize| &self.key.parent_columns[number];
        let wording = env.rules().wording;
        let error = match (wording, problem) {
            (_, LinkError::UnlikeStoredBytes(_)) => {
                Error::unsupported("a foreign key between unlike types that are stored alike")
            }
            (MariaDb, _) => engine_refusal(created, 150, INCORRECTLY_FORMED),
            (MySql, &LinkError::NoColumn(number)) => {
                missing(Code::FK_NO_COLUMN_PARENT, &format!("column '{}'", target(number)))
            }
            (MySql, &LinkError::Virtual(number)) => virtual_foreign_key(key, target(number)),
            (MySql, &(LinkError::Incompatible(number) | LinkError::CascadesNull(number))) => {
                let (own, target) = (&self.pair(number).0.name, target(number));
                Error::new(
                    Code::FK_INCOMPATIBLE_COLUMNS,
                    format!(
                        "Referencing column '{own}' and referenced column '{target}' in foreign key constraint '{key}' are incompatible."
                    ),
                )
            }
            (MySql, LinkError::NoIndex) => missing(Code::FK_NO_INDEX_PARENT, "index"),
            (MySql, LinkError::NotUnique) => missing(Code::FK_NO_UNIQUE_INDEX_PARENT, "unique key"),
            (Cockroach, &LinkError::NoColumn(number)) => {
                return wording.unknown_column(target(number), self.parent);
            }
            (Cockroach, &LinkError::Incompatible(number)) => {
                let (own, other) = self.pair(number);
                let (family, other) =
                    (own.ty.family_name(), other.map_or("", |other| other.ty.family_name()));
                Error::new(
                    Code::PG_DATATYPE_MISMATCH,
                    format!(
                        "type of \"{}\" ({family}) does not match foreign key \"{parent}\".\"{}\" ({other})",
                        own.name,
                        target(number)
                    ),
                )
            }
            (Cockroach, _) => Error::new(
                Code::PG_FOREIGN_KEY_VIOLATION,
                format!("there is no unique constraint matching given keys for referenced table {parent}"),
            ),
        };
        error.explain(self.cause(problem, env))
    }

    /// For an existing key that an ALTER TABLE would break; `lost` is the parent's index that served it.
    pub fn broken(
        self,
        problem: &LinkError,
        lost: Option<&Index>,
        side: Side,
        copies: bool,
        env: &Env,
    ) -> Error {
        let wording = env.rules().wording;
        let column = |number: usize| match side {
            Side::Child => &self.pair(number).0.name,
            Side::Parent => &self.key.parent_columns[number],
        };
        match (wording, problem, lost) {
            (_, LinkError::NoIndex | LinkError::NotUnique, Some(lost)) => {
                wording.index_in_use(lost, self.parent, self.child, &self.key.name, Side::Parent, copies)
            }
            (MariaDb, &LinkError::CascadesNull(number), _) if side == Side::Child => wording
                .set_null_on_not_null(self.child, column(number), &self.key.name, false)
                .explain(self.cause(problem, env)),
            (
                MariaDb,
                &(LinkError::Incompatible(number)
                | LinkError::UnlikeStoredBytes(number)
                | LinkError::CascadesNull(number)),
                _,
            ) => wording
                .changed_reference_column(column(number), self.child, self.key, side, true)
                .explain(self.cause(problem, env)),
            _ => self.refusal(problem, self.child, env),
        }
    }
}

impl Wording {
    pub(crate) fn cannot_add_foreign_key(self, table: &TableDef) -> Error {
        match self {
            MySql => Error::new(Code::CANNOT_ADD_FOREIGN, "Cannot add foreign key constraint"),
            MariaDb => engine_refusal(table, 150, INCORRECTLY_FORMED),
            Cockroach => Error::new(
                Code::PG_INVALID_TABLE_DEFINITION,
                "constraints on temporary tables may reference only temporary tables",
            ),
        }
    }

    pub(crate) fn foreign_key_too_long(self, table: &TableDef, key: &ForeignKey) -> Error {
        let reason = format!("The columns of `{}` are too long to be indexed whole.", key.name);
        let is_spatial = key.columns.iter().any(|&at| matches!(table.columns[at].ty, DataType::Geometry(_)));
        if self == MySql && is_spatial {
            let (key, table) = (&key.name, &table.name);
            let message = format!(
                "{FAILED_TO_ADD}. Missing index for constraint '{key}' in the foreign table '{table}'"
            );
            return Error::new(Code::FK_NO_INDEX_CHILD, message)
                .explain("A SPATIAL key can't serve a foreign key.");
        }
        self.cannot_add_foreign_key(table).explain(reason)
    }

    pub(crate) fn column_counts_differ(self, name: Option<&str>, own: usize, targets: usize) -> Error {
        if self == Cockroach {
            return Error::new(
                Code::PG_SYNTAX_ERROR,
                format!(
                    "{own} columns must reference exactly {own} columns in referenced table (found {targets})"
                ),
            );
        }
        let name = name.unwrap_or("foreign key without name");
        Error::new(
            Code::WRONG_FK_DEF,
            format!(
                "Incorrect foreign key definition for '{name}': Key reference and table reference don't match"
            ),
        )
        .explain(format!("The key has {own} columns, and REFERENCES lists {targets}."))
    }

    pub(crate) fn duplicate_foreign_key(self, name: &str, table: &TableDef) -> Error {
        match self {
            MySql => Error::new(Code::FK_DUP_NAME, format!("Duplicate foreign key constraint name '{name}'")),
            MariaDb => engine_refusal(table, 121, "Duplicate key on write or update")
                .explain(format!("The name `{name}` is taken.")),
            Cockroach => self.duplicate_check(name),
        }
    }

    pub(crate) fn non_unique_parent(self, key: &str) -> Option<Error> {
        let message = format!(
            "Foreign key '{key}' refers to non-unique key or partial key. This is deprecated and will be removed in a future release."
        );
        (self == MySql).then(|| Error::new(Code::WARN_DEPRECATED_NON_STANDARD_KEY, message))
    }

    pub(crate) fn set_null_on_not_null(
        self,
        table: &TableDef,
        column: &str,
        key: &str,
        is_new: bool,
    ) -> Error {
        match self {
            Cockroach => action_on_not_null("SET NULL", table, column, ""),
            MariaDb if is_new => self
                .cannot_add_foreign_key(table)
                .explain(format!("The action is SET NULL, but `{column}` is NOT NULL.")),
            _ => Error::new(
                Code::FK_COLUMN_NOT_NULL,
                format!(
                    "Column '{column}' cannot be NOT NULL: needed in a foreign key constraint '{key}' SET NULL"
                ),
            ),
        }
    }

    pub(crate) fn action_on_generated_column(self, action: &str) -> Error {
        let message = format!("Cannot define foreign key with {action} clause on a generated column");
        match self {
            MySql => Error::new(Code::WRONG_FK_OPTION_FOR_GENERATED_COLUMN, format!("{message}.")),
            MariaDb => Error::new(Code::MARIADB_WRONG_FK_OPTION_FOR_GENERATED_COLUMN, message),
            Cockroach => Error::new(
                Code::PG_FEATURE_NOT_SUPPORTED,
                "unimplemented: computed columns cannot be a foreign key reference",
            ),
        }
    }

    /// A check or generated column reads a column that an action of `key` changes.
    pub(crate) fn action_on_expression(self, role: Role, column: &str, key: &str) -> Error {
        let error = match (self, role) {
            (MariaDb, _) => cannot_use(column, role),
            (_, Role::Check(name)) => {
                return Error::new(
                    Code::CHECK_CONSTRAINT_CLAUSE_USING_FK_REFER_ACTION_COLUMN,
                    format!(
                        "Column '{column}' cannot be used in a check constraint '{name}': needed in a foreign key constraint '{key}' referential action."
                    ),
                );
            }
            _ => Error::new(Code::CANNOT_ADD_FOREIGN, "Cannot add foreign key constraint"),
        };
        error.explain(format!("An action of the foreign key `{key}` would change `{column}`, and no check or stored expression sees such a change."))
    }

    /// `in_place` is for a key that ALTER TABLE adds without copying the table.
    pub(crate) fn cascade_on_stored_base(self, key: &ForeignKey, stored: &str, in_place: bool) -> Error {
        let message = "Cannot add foreign key on the base column of stored column";
        let error = match self {
            MariaDb => Error::new(Code::HA_ERR_UNSUPPORTED, message),
            _ if in_place => Error::new(Code::CANNOT_ADD_FOREIGN_BASE_COL_STORED, format!("{message}. ")),
            _ => Error::new(Code::CANNOT_ADD_FOREIGN, "Cannot add foreign key constraint"),
        };
        error.explain(format!(
            "`{}` has ON DELETE CASCADE, and the stored column `{stored}` is computed from its columns. A VIRTUAL one may be.",
            key.name
        ))
    }

    /// `copies` says whether the server copies the `altered` table.
    pub(crate) fn index_in_use(
        self,
        lost: &Index,
        altered: &TableDef,
        child: &TableDef,
        key: &str,
        side: Side,
        copies: bool,
    ) -> Error {
        let error = match (self, side) {
            (Cockroach, Side::Child) => Error::new(
                Code::PG_UNCATEGORIZED,
                format!("index \"{}\" is in use as a foreign key constraint", lost.name),
            ),
            (Cockroach, Side::Parent) => referenced_by(&altered.name, child),
            (MariaDb, _) if copies => copy_not_renamed(altered),
            _ => Error::new(
                Code::DROP_INDEX_FK,
                format!("Cannot drop index '{}': needed in a foreign key constraint", lost.name),
            ),
        };
        error.explain(needed_by(child, key))
    }

    /// `index` is the secondary index that serves the key, which MariaDB misses first unless it `copies` the table.
    pub(crate) fn dropped_reference_column(
        self,
        column: &str,
        index: Option<&Index>,
        copies: bool,
        child: &TableDef,
        key: &ForeignKey,
        side: Side,
    ) -> Error {
        let (TableDef { database, name: table, .. }, name) = (child, &key.name);
        let start = format!("Cannot drop column '{column}': needed in a foreign key constraint");
        match (self, side, index) {
            (Cockroach, ..) => referenced_by(&key.parent_table, child),
            (MariaDb, _, Some(index)) if !copies => {
                self.index_in_use(index, child, child, name, side, copies)
            }
            (MariaDb, Side::Child, _) if !copies => {
                Error::new(Code::FK_COLUMN_CANNOT_DROP, format!("{start} '{database}/{name}'"))
            }
            (_, Side::Child, _) => Error::new(Code::FK_COLUMN_CANNOT_DROP, format!("{start} '{name}'")),
            (MariaDb, Side::Parent, _) => Error::new(
                Code::FK_COLUMN_CANNOT_DROP_CHILD,
                format!("{start} '{name}' of table `{database}`.`{table}`"),
            ),
            (MySql, Side::Parent, _) => {
                Error::new(Code::FK_COLUMN_CANNOT_DROP_CHILD, format!("{start} '{name}' of table '{table}'"))
            }
        }
    }

    /// In place it is InnoDB that refuses, and it writes a table's name as `db/t`.
    pub(crate) fn changed_reference_column(
        self,
        column: &str,
        child: &TableDef,
        key: &ForeignKey,
        side: Side,
        copies: bool,
    ) -> Error {
        let TableDef { database, name: table, .. } = child;
        let (key, table) = match copies {
            true => (key.name.clone(), format!("{database}.{table}")),
            false => (format!("{database}/{}", key.name), format!("{database}/{table}")),
        };
        let start = format!("Cannot change column '{column}': used in a foreign key constraint '{key}'");
        match side {
            Side::Child => Error::new(Code::FK_COLUMN_CANNOT_CHANGE, start),
            Side::Parent => {
                Error::new(Code::FK_COLUMN_CANNOT_CHANGE_CHILD, format!("{start} of table '{table}'"))
            }
        }
    }

    pub(crate) fn engine_change_with_foreign_keys(self) -> Error {
        match self {
            MariaDb => parent_row_in_use(Code::ROW_IS_REFERENCED)
                .explain("Only InnoDB keeps foreign keys, and this table takes part in one."),
            _ => Error::new(
                Code::FK_CANNOT_CHANGE_ENGINE,
                "Cannot change table's storage engine because the table participates in a foreign key constraint.",
            ),
        }
    }

    pub(crate) fn drop_of_parent(self, child: &TableDef, key: &ForeignKey) -> Error {
        let ForeignKey { name, parent_table: parent, .. } = key;
        match self {
            MySql => Error::new(
                Code::FK_CANNOT_DROP_PARENT,
                format!(
                    "Cannot drop table '{parent}' referenced by a foreign key constraint '{name}' on table '{}'.",
                    child.name
                ),
            ),
            MariaDb => parent_row_in_use(Code::ROW_IS_REFERENCED_2)
                .explain(format!("The foreign key `{name}` of `{}` refers to `{parent}`.", child.name)),
            Cockroach => referenced_by(parent, child),
        }
    }

    pub(crate) fn truncate_of_parent(self, child: &TableDef, key: &ForeignKey) -> Error {
        let ForeignKey { name, parent_database, parent_table, .. } = key;
        let details = match self {
            Cockroach => return referenced_by(parent_table, child),
            MySql => String::new(),
            MariaDb => {
                let (own, targets) = (
                    quoted_list(&child.column_names(key.columns.iter().copied())),
                    quoted_list(&key.parent_columns),
                );
                format!(" FOREIGN KEY ({own}) REFERENCES `{parent_database}`.`{parent_table}` ({targets})")
            }
        };
        let constraint = format!("`{}`.`{}`, CONSTRAINT `{name}`{details}", child.database, child.name);
        Error::new(
            Code::TRUNCATE_ILLEGAL_FK,
            format!("Cannot truncate a table referenced in a foreign key constraint ({constraint})"),
        )
    }
}

pub(crate) fn parent_not_found(
    schema: &Schema,
    child: &TableDef,
    key: &ForeignKey,
    wording: Wording,
) -> Error {
    let (database, name) = (&key.parent_database, &key.parent_table);
    let error = match wording {
        MySql => {
            Error::new(Code::FK_CANNOT_OPEN_PARENT, format!("Failed to open the referenced table '{name}'"))
        }
        MariaDb => wording.cannot_add_foreign_key(child),
        Cockroach => wording.no_such_table(None, &child.database, name),
    };
    match schema.find(database, name) {
        Some(Relation::View(_)) => error.explain(format!("`{name}` is a view.")),
        Some(Relation::Table(parent)) if parent.temporary => {
            error.explain(format!("`{name}` is a temporary table."))
        }
        Some(Relation::Table(parent)) => error
            .explain(format!("`{name}` has ENGINE={}, which keeps no foreign keys.", parent.options.engine)),
        None => {
            let known = schema.find_database(database).map(|database| database.names.near(name));
            error
                .explain(format!("There is no table `{database}`.`{name}` yet."))
                .suggest(name, known.into_iter().flatten())
        }
    }
}

/// Rewords the refusal of a key that MariaDB adds without copying the table.
pub(crate) fn refused_in_place(error: Error, child: &TableDef, key: &ForeignKey) -> Error {
    let (TableDef { database, name: table, .. }, key) = (child, &key.name);
    let message = format!(
        "{FAILED_TO_ADD} on table '{table}'. Incorrect options in FOREIGN KEY constraint '{database}/{key}'"
    );
    error.reword(Code::FK_INCORRECT_OPTION, message)
}

pub(crate) fn unindexed_virtual_key(child: &TableDef, key: &ForeignKey) -> Error {
    let (key, table) = (&key.name, &child.name);
    Error::new(
        Code::FK_NO_INDEX_CHILD,
        format!("{FAILED_TO_ADD}. Missing index for constraint '{key}' in the foreign table '{table}'"),
    )
    .explain("The key has a virtual column; add its index in an earlier statement.")
}

pub(crate) fn generated_name_taken(table: &TableDef, name: &str) -> Error {
    Error::new(
        Code::FK_FAIL_ADD_SYSTEM,
        format!("{FAILED_TO_ADD} '{}/{name}' to system tables", table.database),
    )
    .explain(
        "When MariaDB rebuilds a table in place, it numbers new foreign keys from 1 again. Name the key.",
    )
}

pub(crate) fn parent_row_lost(child: &TableDef, key: &ForeignKey) -> Error {
    let (key, table) = (&key.name, &child.name);
    Error::new(
        Code::MARIADB_FK_CANNOT_DELETE_PARENT,
        format!(
            "Cannot delete rows from table which is parent in a foreign key constraint '{key}' of table '{table}'"
        ),
    )
}

pub(crate) fn truncate_with_broken_key(table: &TableDef, key: &ForeignKey) -> Error {
    Error::new(Code::CANNOT_ADD_FOREIGN, format!("Cannot add foreign key constraint for `{}`", table.name))
        .explain(lacks_index(key))
}

pub(crate) fn lacks_index(key: &ForeignKey) -> String {
    format!("No index fits one end of the foreign key `{}`.", key.name)
}

/// MariaDB finds some broken keys only as it puts the copy of a table in place.
pub(crate) fn copy_not_renamed(TableDef { database, name, .. }: &TableDef) -> Error {
    let files = format!("'./{database}/#sql-alter' to './{database}/{name}'");
    Error::new(
        Code::ERROR_ON_RENAME,
        format!("Error on rename of {files} (errno: 150 \"{INCORRECTLY_FORMED}\")"),
    )
}

fn parent_row_in_use(code: Code) -> Error {
    Error::new(code, "Cannot delete or update a parent row: a foreign key constraint fails")
}

fn action_on_not_null(action: &str, table: &TableDef, column: &str, more: &str) -> Error {
    let column = format!("{}.public.{}.{column}", table.database, table.name);
    Error::new(
        Code::PG_INVALID_FOREIGN_KEY,
        format!(
            "cannot add a {action} cascading action on column \"{column}\" which has a NOT NULL constraint{more}"
        ),
    )
}

pub(crate) fn set_default_without_default(table: &TableDef, column: &str) -> Error {
    action_on_not_null("SET DEFAULT", table, column, " and a NULL default expression")
}

pub(crate) fn foreign_key_with_select() -> Error {
    Error::new(Code::FOREIGN_KEY_WITH_ATOMIC_CREATE_SELECT, "Foreign key creation is not allowed with CREATE TABLE as SELECT and CREATE TABLE with START TRANSACTION statement.")
        .explain("A server refuses this while it writes a row-based binary log, as it does by default.")
}

pub(crate) fn virtual_foreign_key(key: &str, column: &str) -> Error {
    Error::new(
        Code::FK_CANNOT_USE_VIRTUAL_COLUMN,
        format!("Foreign key '{key}' uses virtual column '{column}' which is not supported."),
    )
}

pub(crate) fn foreign_key_needs_index(columns: &[String]) -> Error {
    let columns: Vec<String> = columns.iter().map(|name| format!("\"{name}\"")).collect();
    Error::new(
        Code::PG_FOREIGN_KEY_VIOLATION,
        format!("foreign key requires an existing index on columns ({})", columns.join(", ")),
    )
    .explain("The table has rows, so no index is made for the key; CREATE INDEX first.")
}
