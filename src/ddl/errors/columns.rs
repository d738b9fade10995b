//! Refusals of a column's type and attributes.

use super::objects::engine_refusal;
use crate::catalog::TableDef;
use crate::dialect::Rules;
use crate::dialect::Wording::{self, *};
use crate::error::{Code, Error, Result};
use crate::expr;
use crate::value::DataType;

pub(crate) const DISPLAY_WIDTH_DEPRECATED: &str =
    "Integer display width is deprecated and will be removed in a future release.";
pub(crate) const FLOAT_DIGITS_DEPRECATED: &str = "Specifying number of digits for floating point data types is deprecated and will be removed in a future release.";
pub(crate) const UNSIGNED_FRACTION_DEPRECATED: &str = "UNSIGNED for decimal and floating point data types is deprecated and support for it will be removed in a future release.";
pub(crate) const NATIONAL_DEPRECATED: &str = "NATIONAL/NCHAR/NVARCHAR implies the character set UTF8MB3, which will be replaced by \
    UTF8MB4 in a future release. Please consider using CHAR(x) CHARACTER SET UTF8MB4 in order to be unambiguous.";
pub(crate) const ZEROFILL_DEPRECATED: &str = "The ZEROFILL attribute is deprecated and will be removed in a future release. Use the \
    LPAD function to zero-pad numbers, or store the formatted numbers in a CHAR column.";

impl Wording {
    /// `altered` is the table's name if it exists already.
    pub(crate) fn duplicate_column(self, name: &str, altered: Option<&str>) -> Error {
        match (self, altered) {
            (Cockroach, Some(table)) => Error::new(
                Code::PG_DUPLICATE_COLUMN,
                format!("column \"{name}\" of relation \"{table}\" already exists"),
            ),
            (Cockroach, None) => {
                Error::new(Code::PG_DUPLICATE_COLUMN, format!("duplicate column name: \"{name}\""))
            }
            _ => Error::new(Code::DUP_FIELDNAME, format!("Duplicate column name '{name}'")),
        }
    }

    pub(crate) fn unknown_column(self, name: &str, table: &TableDef) -> Error {
        let known = table.visible_columns().map(|(_, column)| &column.name).filter(|known| *known != name);
        self.unknown_column_at(name, &table.name).suggest(name, known)
    }

    pub(super) fn unknown_column_at(self, name: &str, place: &str) -> Error {
        match self {
            Cockroach => Error::new(Code::PG_UNDEFINED_COLUMN, format!("column \"{name}\" does not exist")),
            _ => Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{name}' in '{place}'")),
        }
    }

    pub(crate) fn no_visible_column(self) -> Error {
        match self {
            MariaDb => no_columns(),
            _ => Error::new(
                Code::TABLE_MUST_HAVE_A_VISIBLE_COLUMN,
                "A table must have at least one visible column.",
            ),
        }
    }

    /// `for_any_engine` is false if only InnoDB objects.
    pub(crate) fn too_many_columns(self, table: &TableDef, for_any_engine: bool) -> Error {
        match self {
            MariaDb if !for_any_engine => engine_refusal(table, 185, "Too many columns"),
            _ => Error::new(Code::TOO_MANY_FIELDS, "Too many columns"),
        }
    }

    pub(crate) fn display_width(self, column: &str, most: u64) -> Error {
        let noun = if self == MariaDb { "" } else { "column " };
        Error::new(
            Code::TOO_BIG_DISPLAYWIDTH,
            format!("Display width out of range for {noun}'{column}' (max = {most})"),
        )
    }

    pub(crate) fn scale_above_precision(self, column: &str, precision: u64, scale: u64) -> Error {
        let stop = match self {
            Cockroach => {
                return Error::new(
                    Code::PG_INVALID_PARAMETER_VALUE,
                    format!("scale ({scale}) must be between 0 and precision ({precision})"),
                );
            }
            MySql => ".",
            MariaDb => "",
        };
        Error::new(
            Code::M_BIGGER_THAN_D,
            format!("For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '{column}'){stop}"),
        )
    }

    pub(crate) fn generated_with(self, attribute: &str) -> Error {
        match self {
            Cockroach => {
                Error::new(Code::PG_INVALID_TABLE_DEFINITION, "computed columns cannot have default values")
            }
            _ => {
                Error::new(Code::WRONG_USAGE, format!("Incorrect usage of {attribute} and generated column"))
            }
        }
    }

    pub(crate) fn changes_virtual_status(self) -> Error {
        match self {
            MariaDb => Error::new(
                Code::MARIADB_UNSUPPORTED_ACTION_ON_GENERATED_COLUMN,
                "This is not yet supported for generated columns",
            ),
            _ => Error::new(
                Code::UNSUPPORTED_ACTION_ON_GENERATED_COLUMN,
                "'Changing the STORED status' is not supported for generated columns.",
            ),
        }
    }
}

pub(crate) fn scale_too_big(column: &str, scale: u64, most: u8, rules: &Rules) -> Error {
    match rules.wording {
        Cockroach => Error::unsupported(format_args!("a scale above {most}")),
        _ => expr::too_big_scale(scale, column, most, rules),
    }
}

pub(crate) fn precision_too_big(column: &str, precision: u64, most: u8, rules: &Rules) -> Error {
    match rules.wording {
        Cockroach if most == DataType::MAX_FSP => {
            Error::new(Code::PG_SYNTAX_ERROR, format!("precision {precision} out of range"))
        }
        Cockroach => Error::unsupported(format_args!("a precision above {most}")),
        _ => expr::too_big_precision(precision, column, most, rules),
    }
}

pub(crate) fn no_columns() -> Error {
    Error::new(Code::TABLE_MUST_HAVE_COLUMNS, "A table must have at least 1 column")
}

pub(crate) fn column_too_long(column: &str, most: u64) -> Error {
    Error::new(
        Code::TOO_BIG_FIELDLENGTH,
        format!("Column length too big for column '{column}' (max = {most}); use BLOB or TEXT instead"),
    )
}

pub(crate) fn wrong_column_specifier(column: &str) -> Error {
    Error::new(Code::WRONG_FIELD_SPEC, format!("Incorrect column specifier for column '{column}'"))
}

pub(crate) fn invalid_default(column: &str) -> Error {
    Error::new(Code::INVALID_DEFAULT, format!("Invalid default value for '{column}'"))
}

pub(crate) fn large_column_default(column: &str) -> Error {
    Error::new(
        Code::BLOB_CANT_HAVE_DEFAULT,
        format!("BLOB, TEXT, GEOMETRY or JSON column '{column}' can't have a default value"),
    )
    .explain("In parentheses it is an expression, which is allowed: DEFAULT ('…').")
}

pub(crate) fn invalid_on_update(column: &str) -> Error {
    Error::new(Code::INVALID_ON_UPDATE, format!("Invalid ON UPDATE clause for '{column}' column"))
        .explain("ON UPDATE CURRENT_TIMESTAMP suits a DATETIME or TIMESTAMP of the same precision.")
}

pub(crate) fn checked_srid(srid: u64, ty: &DataType) -> Result<u32> {
    if !matches!(ty, DataType::Geometry(_)) {
        return Err(Error::new(Code::WRONG_USAGE, "Incorrect usage of SRID and non-geometry column"));
    }
    u32::try_from(srid)
        .map_err(|_| Error::new(Code::DATA_OUT_OF_RANGE, "SRID value is out of range in 'SRID'"))
}

pub(crate) fn conflicting_nulls(column: &str) -> Error {
    Error::new(
        Code::PG_SYNTAX_ERROR,
        format!("conflicting NULL/NOT NULL declarations for column \"{column}\""),
    )
}

pub(crate) fn multiple_defaults(column: &str) -> Error {
    Error::new(Code::PG_SYNTAX_ERROR, format!("multiple default values specified for column \"{column}\""))
}

pub(crate) fn column_in_two_families(column: &str) -> Error {
    Error::new(Code::PG_INVALID_TABLE_DEFINITION, format!("column \"{column}\" is in more than one family"))
}
