//! CockroachDB's SQLSTATEs for the errors that the engine raises only in MySQL's words.

use crate::dialect::{Rules, Wording};
use crate::error::{Code, Error};

impl Rules {
    /// `error` as this system reports it. CockroachDB has no error numbers, so there the message stays and
    /// the code becomes the one that it has for such a fault.
    #[cold]
    pub fn reported(&self, error: Error) -> Error {
        if self.wording != Wording::Cockroach || error.number().is_none() {
            return error;
        }
        let (code, message) = (postgres_code(error.code()), error.message().to_owned());
        error.reword(code, message)
    }
}

fn postgres_code(mysql: Code) -> Code {
    match mysql {
        Code::NOT_SUPPORTED_YET | Code::UNSUPPORTED_PS => Code::PG_FEATURE_NOT_SUPPORTED,
        Code::SUBQUERY_NO_1_ROW | Code::TOO_MANY_ROWS => Code::PG_CARDINALITY_VIOLATION,
        Code::DATA_TOO_LONG => Code::PG_STRING_DATA_RIGHT_TRUNCATION,
        Code::WARN_DATA_OUT_OF_RANGE | Code::DATA_OUT_OF_RANGE => Code::PG_NUMERIC_VALUE_OUT_OF_RANGE,
        Code::TRUNCATED_WRONG_VALUE => Code::PG_INVALID_DATETIME_FORMAT,
        Code::DIVISION_BY_ZERO => Code::PG_DIVISION_BY_ZERO,
        Code::INVALID_CHARACTER_STRING => Code::PG_CHARACTER_NOT_IN_REPERTOIRE,
        Code::WRONG_ARGUMENTS
        | Code::WRONG_VALUE_FOR_VAR
        | Code::WRONG_TYPE_FOR_VAR
        | Code::UNKNOWN_TIME_ZONE
        | Code::TOO_BIG_SCALE
        | Code::TOO_BIG_PRECISION
        | Code::M_BIGGER_THAN_D
        | Code::TOO_BIG_FIELDLENGTH => Code::PG_INVALID_PARAMETER_VALUE,
        Code::REGEXP_ERROR
        | Code::REGEXP_ILLEGAL_ARGUMENT
        | Code::REGEXP_INDEX_OUTOFBOUNDS_ERROR
        | Code::REGEXP_RULE_SYNTAX
        | Code::REGEXP_BAD_ESCAPE_SEQUENCE
        | Code::REGEXP_MISMATCHED_PAREN
        | Code::REGEXP_BAD_INTERVAL
        | Code::REGEXP_MAX_LT_MIN
        | Code::REGEXP_INVALID_BACK_REF
        | Code::REGEXP_MISSING_CLOSE_BRACKET
        | Code::REGEXP_INVALID_RANGE
        | Code::REGEXP_STACK_OVERFLOW
        | Code::REGEXP_TIME_OUT
        | Code::REGEXP_PATTERN_TOO_BIG => Code::PG_INVALID_REGULAR_EXPRESSION,
        Code::WARN_DATA_TRUNCATED
        | Code::TRUNCATED_WRONG_VALUE_FOR_FIELD
        | Code::INVALID_JSON_TEXT
        | Code::INVALID_JSON_TEXT_IN_PARAM => Code::PG_INVALID_TEXT_REPRESENTATION,
        Code::BAD_NULL_ERROR | Code::INVALID_USE_OF_NULL | Code::NO_DEFAULT_FOR_FIELD => {
            Code::PG_NOT_NULL_VIOLATION
        }
        Code::ROW_IS_REFERENCED_2 | Code::NO_REFERENCED_ROW_2 => Code::PG_FOREIGN_KEY_VIOLATION,
        Code::DUP_ENTRY => Code::PG_UNIQUE_VIOLATION,
        Code::CANT_CHANGE_TX_CHARACTERISTICS => Code::PG_ACTIVE_SQL_TRANSACTION,
        Code::DB_DROP_EXISTS | Code::NO_DB_ERROR | Code::BAD_DB_ERROR => Code::PG_INVALID_CATALOG_NAME,
        Code::DBACCESS_DENIED_ERROR | Code::OPTION_PREVENTS_STATEMENT => Code::PG_INSUFFICIENT_PRIVILEGE,
        Code::PARSE_ERROR
        | Code::EMPTY_QUERY
        | Code::FIELD_SPECIFIED_TWICE
        | Code::WRONG_VALUE_COUNT_ON_ROW
        | Code::WRONG_NUMBER_OF_COLUMNS_IN_SELECT
        | Code::OPERAND_COLUMNS
        | Code::VIEW_WRONG_LIST => Code::PG_SYNTAX_ERROR,
        Code::TOO_LONG_IDENT => Code::PG_NAME_TOO_LONG,
        Code::DUP_FIELDNAME => Code::PG_DUPLICATE_COLUMN,
        Code::NON_UNIQ_ERROR => Code::PG_AMBIGUOUS_COLUMN,
        Code::BAD_FIELD_ERROR | Code::KEY_COLUMN_DOES_NOT_EXITS => Code::PG_UNDEFINED_COLUMN,
        Code::CANT_DROP_FIELD_OR_KEY | Code::KEY_DOES_NOT_EXITS | Code::UNKNOWN_SYSTEM_VARIABLE => {
            Code::PG_UNDEFINED_OBJECT
        }
        Code::DUP_KEYNAME => Code::PG_DUPLICATE_OBJECT,
        Code::NONUNIQ_TABLE => Code::PG_DUPLICATE_ALIAS,
        Code::WRONG_FIELD_WITH_GROUP
        | Code::WRONG_GROUP_FIELD
        | Code::INVALID_GROUP_FUNC_USE
        | Code::MIX_OF_GROUP_FUNC_AND_FIELDS => Code::PG_GROUPING_ERROR,
        Code::CANT_AGGREGATE_2COLLATIONS
        | Code::CANT_AGGREGATE_3COLLATIONS
        | Code::CANT_AGGREGATE_NCOLLATIONS => Code::PG_DATATYPE_MISMATCH,
        Code::NON_UPDATABLE_TABLE | Code::WRONG_OBJECT | Code::NON_INSERTABLE_TABLE => {
            Code::PG_WRONG_OBJECT_TYPE
        }
        Code::SP_DOES_NOT_EXIST | Code::WRONG_PARAMCOUNT_TO_NATIVE_FCT => Code::PG_UNDEFINED_FUNCTION,
        Code::BAD_TABLE_ERROR | Code::UNKNOWN_TABLE | Code::NO_SUCH_TABLE => Code::PG_UNDEFINED_TABLE,
        Code::DB_CREATE_EXISTS => Code::PG_DUPLICATE_DATABASE,
        Code::TABLE_EXISTS_ERROR => Code::PG_DUPLICATE_TABLE,
        Code::FIELD_IN_ORDER_NOT_SELECT => Code::PG_INVALID_COLUMN_REFERENCE,
        Code::WINDOW_INVALID_WINDOW_FUNC_USE => Code::PG_WINDOWING_ERROR,
        Code::CAPACITY_EXCEEDED => Code::PG_OUT_OF_MEMORY,
        Code::TOO_MANY_TABLES
        | Code::TOO_MANY_FIELDS
        | Code::NET_PACKET_TOO_LARGE
        | Code::WARN_ALLOWED_PACKET_OVERFLOWED
        | Code::MAX_PREPARED_STMT_COUNT_REACHED
        | Code::FK_DEPTH_EXCEEDED
        | Code::CTE_MAX_RECURSION_DEPTH => Code::PG_PROGRAM_LIMIT_EXCEEDED,
        Code::STACK_OVERRUN_NEED_MORE | Code::TOO_HIGH_LEVEL_OF_NESTING_FOR_SELECT => {
            Code::PG_STATEMENT_TOO_COMPLEX
        }
        Code::INCORRECT_GLOBAL_LOCAL_VAR => Code::PG_CANT_CHANGE_RUNTIME_PARAM,
        Code::QUERY_INTERRUPTED => Code::PG_QUERY_CANCELED,
        Code::NET_ERROR_ON_WRITE => Code::PG_IO_ERROR,
        _ => Code::PG_UNCATEGORIZED,
    }
}
