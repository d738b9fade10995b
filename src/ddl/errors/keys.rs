//! Refusals of a key's definition.

use crate::catalog::{IndexKind, IndexOrigin, TableDef};
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error, Level};
use crate::value::DataType;

impl Wording {
    pub(crate) fn multiple_primary_keys(self, table: &str, altered: bool) -> Error {
        match self {
            Cockroach => {
                let code = if altered { Code::PG_INVALID_TABLE_DEFINITION } else { Code::PG_UNCATEGORIZED };
                Error::new(code, format!("multiple primary keys for table \"{table}\" are not allowed"))
            }
            _ => Error::new(Code::MULTIPLE_PRI_KEY, "Multiple primary key defined"),
        }
    }

    pub(crate) fn duplicate_index(self, name: &str, origin: IndexOrigin) -> Error {
        match (self, origin) {
            (Cockroach, _) => {
                Error::new(Code::PG_DUPLICATE_TABLE, format!("duplicate index name: \"{name}\""))
            }
            (_, IndexOrigin::ForeignKey) => duplicate_key_name(name)
                .explain("The index that is made for a foreign key takes the key's name."),
            _ => duplicate_key_name(name),
        }
    }

    /// The note of an IF NOT EXISTS.
    pub(crate) fn existing_key(self, name: &str, kind: IndexKind) -> Error {
        match kind {
            IndexKind::Primary => Error::new(Code::DUP_KEYNAME, "Multiple primary key defined"),
            _ => self.duplicate_index(name, IndexOrigin::Declared),
        }
    }

    pub(crate) fn repeated_index(self, name: &str, table: &TableDef) -> Option<(Level, Error)> {
        const FATE: &str = "This is deprecated and will be disallowed in a future release";
        let TableDef { database, name: table, .. } = table;
        match self {
            MySql => Some((
                Level::Warning,
                Error::new(
                    Code::DUP_INDEX,
                    format!("Duplicate index '{name}' defined on the table '{database}.{table}'. {FATE}."),
                ),
            )),
            MariaDb => {
                Some((Level::Note, Error::new(Code::DUP_INDEX, format!("Duplicate index `{name}`. {FATE}"))))
            }
            Cockroach => None,
        }
    }

    pub(crate) fn key_column_missing(self, name: &str, table: &TableDef) -> Error {
        match self {
            Cockroach => self.unknown_column(name, table),
            _ => no_key_column(name).suggest(name, table.visible_columns().map(|(_, column)| &column.name)),
        }
    }

    pub(crate) fn duplicate_key_column(self, column: &str, index: &str) -> Error {
        match self {
            Cockroach => Error::new(
                Code::PG_UNCATEGORIZED,
                format!("index \"{index}\" contains duplicate column \"{column}\""),
            ),
            _ => self.duplicate_column(column, None),
        }
    }

    pub(crate) fn unknown_index(self, name: &str, table: &TableDef) -> Error {
        match self {
            Cockroach => self.cannot_drop("INDEX", name),
            _ => Error::new(
                Code::KEY_DOES_NOT_EXITS,
                format!("Key '{name}' doesn't exist in table '{}'", table.name),
            ),
        }
    }

    pub(crate) fn generated_primary_key(self) -> Error {
        match self {
            MariaDb => Error::new(
                Code::MARIADB_PRIMARY_KEY_BASED_ON_GENERATED_COLUMN,
                "Primary key cannot be defined upon a generated column",
            ),
            _ => Error::new(
                Code::UNSUPPORTED_ACTION_ON_GENERATED_COLUMN,
                "'Defining a virtual generated column as primary key' is not supported for generated columns.",
            ),
        }
    }

    pub(crate) fn search_key_on_virtual_column(self, kind: IndexKind) -> Error {
        let kind = if kind == IndexKind::Fulltext { "Fulltext" } else { "Spatial" };
        let error = match self {
            MariaDb => self.changes_virtual_status(),
            _ => Error::new(
                Code::UNSUPPORTED_ACTION_ON_GENERATED_COLUMN,
                format!("'{kind} index on virtual generated column' is not supported for generated columns."),
            ),
        };
        error.explain("Make the column STORED.")
    }

    pub(crate) fn rtree_without_geometry(self) -> Error {
        match self {
            MariaDb => Error::new(Code::WRONG_ARGUMENTS, "Incorrect arguments to RTREE INDEX"),
            _ => self.spatial_key_type(),
        }
    }

    pub(crate) fn invisible_primary_key(self) -> Error {
        match self {
            MariaDb => {
                Error::new(Code::MARIADB_PK_INDEX_CANT_BE_IGNORED, "A primary key cannot be marked as IGNORE")
            }
            _ => Error::new(Code::PK_INDEX_CANT_BE_INVISIBLE, "A primary key index cannot be invisible"),
        }
    }

    pub(crate) fn json_key(self, column: &str) -> Error {
        match self {
            Cockroach => Error::new(
                Code::PG_FEATURE_NOT_SUPPORTED,
                format!("unimplemented: column {column} is of type jsonb and thus is not indexable"),
            ),
            _ => Error::new(
                Code::JSON_USED_AS_KEY,
                format!(
                    "JSON column '{column}' supports indexing only via generated columns on a specified JSON path."
                ),
            ),
        }
    }

    pub(crate) fn spatial_key_parts(self) -> Error {
        match self {
            MariaDb => self.spatial_key_type(),
            _ => too_many_key_parts(1),
        }
    }

    pub(crate) fn spatial_key_type(self) -> Error {
        match self {
            MariaDb => Error::new(Code::WRONG_ARGUMENTS, "Incorrect arguments to SPATIAL INDEX"),
            _ => Error::new(
                Code::SPATIAL_MUST_HAVE_GEOM_COL,
                "A SPATIAL index may only contain a geometrical type column",
            ),
        }
    }

    /// Whether the server comes with this full-text parser.
    pub(crate) fn has_parser(self, name: &str) -> bool {
        self == MySql && name.eq_ignore_ascii_case("ngram")
    }
}

fn duplicate_key_name(name: &str) -> Error {
    Error::new(Code::DUP_KEYNAME, format!("Duplicate key name '{name}'"))
}

pub(crate) fn no_key_column(name: &str) -> Error {
    Error::new(Code::KEY_COLUMN_DOES_NOT_EXITS, format!("Key column '{name}' doesn't exist in table"))
}

pub(crate) fn reserved_index_name(name: &str) -> Error {
    Error::new(Code::WRONG_NAME_FOR_INDEX, format!("Incorrect index name '{name}'"))
        .explain("The server keeps this name for the clustered key.")
}

pub(crate) fn too_many_key_parts(most: usize) -> Error {
    Error::new(Code::TOO_MANY_KEY_PARTS, format!("Too many key parts specified; max {most} parts allowed"))
}

pub(crate) fn null_in_primary_key(column: &str) -> Error {
    Error::new(
        Code::PRIMARY_CANT_HAVE_NULL,
        "All parts of a PRIMARY KEY must be NOT NULL; if you need NULL in a key, use UNIQUE instead",
    )
    .explain(format!("`{column}` is declared NULL or DEFAULT NULL."))
}

pub(crate) fn key_without_length(column: &str) -> Error {
    Error::new(
        Code::BLOB_KEY_WITHOUT_LENGTH,
        format!("BLOB/TEXT column '{column}' used in key specification without a key length"),
    )
}

pub(crate) fn wrong_prefix(column: &str, ty: &str, prefix: u32) -> Error {
    Error::new(Code::WRONG_SUB_KEY,
        "Incorrect prefix key; the used key part isn't a string, the used length is longer than the key part, or the \
         storage engine doesn't support unique prefix keys",
    )
    .explain(format!("`{column}` is {ty}, and the prefix is {prefix}."))
}

pub(crate) fn wrong_auto_key() -> Error {
    Error::new(
        Code::WRONG_AUTO_KEY,
        "Incorrect table definition; there can be only one auto column and it must be defined as a key",
    )
}

/// A key is hashed because it `is_long`, or else because it says USING HASH.
pub(crate) fn hashed_auto_increment(column: &str, index: &str, is_long: bool) -> Error {
    match is_long {
        true => Error::new(Code::MARIADB_NO_AUTOINCREMENT_WITH_UNIQUE, format!("AUTO_INCREMENT column `{column}` cannot be used in the UNIQUE index `{index}`"))
            .explain("The key is so long that it is kept as a hash, which is computed before the column has its value."),
        false => Error::new(Code::MARIADB_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED, format!("Function or expression 'AUTO_INCREMENT' cannot be used in the USING HASH clause of `{column}`")),
    }
}

pub(crate) fn unique_geometry_key() -> Error {
    Error::new(Code::SPATIAL_UNIQUE_INDEX, "Spatial indexes can't be primary or unique indexes.")
}

pub(crate) fn primary_key_required() -> Error {
    Error::new(
        Code::TABLE_WITHOUT_PK,
        "Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is \
         set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a \
         primary key can cause performance problems in row-based replication, so please consult your DBA before changing \
         this setting.",
    )
}

pub(crate) fn functional_key_of_kind(kind: IndexKind) -> Option<Error> {
    match kind {
        IndexKind::Primary => Some(Error::new(
            Code::FUNCTIONAL_INDEX_PRIMARY_KEY,
            "The primary key cannot be a functional index",
        )),
        IndexKind::Fulltext => {
            Some(Error::new(Code::FULLTEXT_FUNCTIONAL_INDEX, "Fulltext functional index is not supported."))
        }
        IndexKind::Spatial => {
            Some(Error::new(Code::SPATIAL_FUNCTIONAL_INDEX, "Spatial functional index is not supported."))
        }
        IndexKind::Unique | IndexKind::Plain => None,
    }
}

pub(crate) fn functional_key_on_column() -> Error {
    Error::new(
        Code::FUNCTIONAL_INDEX_ON_FIELD,
        "Functional index on a column is not supported. Consider using a regular index instead.",
    )
}

pub(crate) fn functional_key_of_type(ty: &DataType, text: &str) -> Error {
    match ty {
        DataType::Text { .. } => Error::new(
            Code::FUNCTIONAL_INDEX_ON_LOB,
            "Cannot create a functional index on an expression that returns a BLOB or TEXT. Please consider using CAST.",
        ),
        DataType::Null | DataType::VarChar { .. } => Error::new(
            Code::WRONG_KEY_COLUMN_FUNCTIONAL_INDEX,
            format!("The used storage engine cannot index the expression '{text}'."),
        ),
        DataType::Geometry(_) => {
            Error::new(Code::SPATIAL_FUNCTIONAL_INDEX, "Spatial functional index is not supported.")
        }
        _ => Error::new(
            Code::FUNCTIONAL_INDEX_ON_JSON_OR_GEOMETRY_FUNCTION,
            "Cannot create a functional index on a function that returns a JSON or GEOMETRY value.",
        ),
    }
}
