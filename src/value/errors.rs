//! What MySQL and MariaDB say when a value doesn't convert.

use super::json::{Invalid, MAX_DEPTH};
use super::print::printable;
use super::{Context, Place};
use crate::dialect::Quirk;
use crate::error::{Code, Error};

/// Servers quote at most this many characters of a value.
const LONGEST_QUOTE: usize = 128;

/// The start of a value, as a message quotes it.
pub(super) fn quoted(value: &str) -> String {
    value.chars().take(LONGEST_QUOTE).collect()
}

/// `kind` is `DOUBLE`, `INTEGER`, `date`, `CHAR(3)`…
pub(crate) fn truncated_value(kind: &str, value: &str) -> Error {
    Error::new(Code::TRUNCATED_WRONG_VALUE, format!("Truncated incorrect {kind} value: '{}'", quoted(value)))
}

pub(crate) fn incorrect_value(kind: &str, value: &str) -> Error {
    Error::new(Code::TRUNCATED_WRONG_VALUE, format!("Incorrect {kind} value: '{}'", quoted(value)))
}

pub(crate) fn cast_overflow(value: &str, kind: &str) -> Error {
    Error::new(
        Code::MARIADB_DATA_OVERFLOW,
        format!("Got overflow when converting '{}' to {kind}. Value truncated", quoted(value)),
    )
}

pub(super) fn invalid_string(charset: &str, bytes: &[u8]) -> Error {
    let digits: String = bytes.iter().take(3).map(|byte| format!("{byte:02X}")).collect();
    Error::new(Code::INVALID_CHARACTER_STRING, format!("Invalid {charset} character string: '{digits}'"))
}

pub(crate) fn json_too_deep() -> Error {
    Error::new(Code::JSON_DOCUMENT_TOO_DEEP, "The JSON document exceeds the maximum depth.")
        .explain(format!("Arrays and objects may nest {MAX_DEPTH} deep."))
}

pub(crate) fn json_from_binary() -> Error {
    Error::new(
        Code::INVALID_JSON_CHARSET,
        "Cannot create a JSON value from a string with CHARACTER SET 'binary'.",
    )
}

/// `argument` counts from 1.
pub(crate) fn invalid_json_argument(invalid: Invalid, argument: usize, function: &str) -> Error {
    let Invalid::Syntax { reason, position } = invalid else { return json_too_deep() };
    let message = format!(
        "Invalid JSON text in argument {argument} to function {function}: \"{reason}\" at position {position}."
    );
    Error::new(Code::INVALID_JSON_TEXT_IN_PARAM, message)
}

pub(super) fn not_geometry() -> Error {
    Error::new(
        Code::CANT_CREATE_GEOMETRY_OBJECT,
        "Cannot get geometry object from data you send to the GEOMETRY field",
    )
}

impl Place<'_> {
    pub fn out_of_range(&self) -> Error {
        Error::new(
            Code::WARN_DATA_OUT_OF_RANGE,
            format!("Out of range value for column '{}' at row {}", self.column, self.row),
        )
    }

    pub(super) fn truncated(&self) -> Error {
        Error::new(
            Code::WARN_DATA_TRUNCATED,
            format!("Data truncated for column '{}' at row {}", self.column, self.row),
        )
    }

    pub(super) fn too_long(&self) -> Error {
        Error::new(
            Code::DATA_TOO_LONG,
            format!("Data too long for column '{}' at row {}", self.column, self.row),
        )
    }

    /// Error 1366; `kind` is `integer`, `decimal`, `string`…
    pub(super) fn incorrect(&self, kind: &str, value: &str, cx: &Context) -> Error {
        Error::new(cx.rules.values.incorrect_value_error, self.incorrect_text(kind, value, cx))
    }

    /// The same words as error 1292, for dates, times and UUIDs.
    pub(super) fn unreadable(&self, kind: &str, value: &str, cx: &Context) -> Error {
        Error::new(Code::TRUNCATED_WRONG_VALUE, self.incorrect_text(kind, value, cx))
    }

    fn incorrect_text(&self, kind: &str, value: &str, cx: &Context) -> String {
        let Self { schema, table, column, row } = self;
        let column = if cx.rules.has(Quirk::ERRORS_QUALIFY_COLUMNS) {
            format!("`{schema}`.`{table}`.`{column}`")
        } else {
            format!("'{column}'")
        };
        format!("Incorrect {kind} value: '{}' for column {column} at row {row}", quoted(value))
    }

    /// `bytes` start at the first character that the column can't hold.
    pub(super) fn incorrect_string(&self, bytes: &[u8], cx: &Context) -> Error {
        let (shown, rest) = bytes.split_at(bytes.len().min(6));
        self.incorrect("string", &(printable(shown) + if rest.is_empty() { "" } else { "..." }), cx)
    }

    pub(super) fn invalid_json(&self, invalid: Invalid) -> Error {
        let Invalid::Syntax { reason, position } = invalid else { return json_too_deep() };
        let Self { table, column, .. } = self;
        let message = format!(
            "Invalid JSON text: \"{reason}\" at position {position} in value for column '{table}.{column}'."
        );
        Error::new(Code::INVALID_JSON_TEXT, message)
    }

    /// The server names the expression that gave the value, which is nearly always a JSON_EXTRACT.
    pub(super) fn invalid_json_cast(&self, kind: &str) -> Error {
        let message =
            format!("Invalid JSON value for CAST to {kind} from column json_extract at row {}", self.row);
        Error::new(Code::INVALID_JSON_VALUE_FOR_CAST, message)
    }

    pub(super) fn deprecated_delimiter(
        &self,
        text: &str,
        (position, found, standard): (usize, char, char),
    ) -> Error {
        let (text, row) = (quoted(text), self.row);
        let message = format!(
            "Delimiter '{found}' in position {position} in datetime value '{text}' at row {row} is deprecated. \
             Prefer the standard '{standard}'."
        );
        Error::new(Code::WARN_DEPRECATED_DATETIME_DELIMITER, message)
    }

    pub(super) fn cannot_cast(&self, source: &str, target: &str) -> Error {
        let Self { schema, table, column, .. } = self;
        let message =
            format!("Cannot cast '{source}' as '{target}' in assignment of `{schema}`.`{table}`.`{column}`");
        Error::new(Code::MARIADB_ILLEGAL_PARAMETER_DATA_TYPES2_FOR_OPERATION, message)
    }

    pub(super) fn invalid_timestamp(&self) -> Error {
        Error::new(
            Code::WARN_INVALID_TIMESTAMP,
            format!("Invalid TIMESTAMP value in column '{}' at row {}", self.column, self.row),
        )
    }
}
