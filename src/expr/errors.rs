//! The errors and warnings of expressions.

use std::fmt::Display;

use super::{Coercibility, Env, Expr, print};
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error};
use crate::syntax::ast::ColumnRef;
use crate::value::{Charset, Class, Collation, DataType, Datum};

pub(super) fn unknown_column(column: &ColumnRef, env: &Env) -> Error {
    let parts = [column.database.as_deref(), column.table.as_deref(), Some(&column.name)];
    let name = parts.into_iter().flatten().collect::<Vec<_>>().join(".");
    if env.rules().values.strict_types {
        return Error::new(Code::PG_UNDEFINED_COLUMN, format!("column \"{name}\" does not exist"));
    }
    Error::new(Code::BAD_FIELD_ERROR, format!("Unknown column '{name}' in 'field list'"))
}

pub(super) fn misplaced(what: &str) -> Error {
    let hint = "check the manual for the right syntax to use";
    Error::new(Code::PARSE_ERROR, format!("You have an error in your SQL syntax; {hint} near '{what}'"))
}

pub(super) fn misplaced_aggregate() -> Error {
    Error::new(Code::INVALID_GROUP_FUNC_USE, "Invalid use of group function")
}

pub(super) fn misplaced_window(name: &str) -> Error {
    Error::new(
        Code::WINDOW_INVALID_WINDOW_FUNC_USE,
        format!("You cannot use the window function '{name}' in this context.'"),
    )
}

pub(super) fn operand_columns(count: usize) -> Error {
    Error::new(Code::OPERAND_COLUMNS, format!("Operand should contain {count} column(s)"))
}

pub(super) fn illegal_parameter_types(left: &str, right: &str, operation: &str) -> Error {
    Error::new(
        Code::MARIADB_ILLEGAL_PARAMETER_DATA_TYPES2_FOR_OPERATION,
        format!("Illegal parameter data types {left} and {right} for operation '{operation}'"),
    )
}

pub(super) fn not_for_geometry(operation: &str, [left, right]: [&DataType; 2], env: &Env) -> Error {
    let rules = env.rules();
    if rules.has(Quirk::NAMES_ILLEGAL_TYPES) {
        return illegal_parameter_types(left.keyword(rules), right.keyword(rules), operation);
    }
    incorrect_arguments(operation)
}

pub(super) fn geometry_operand(operation: &str, ty: &DataType, env: &Env) -> Error {
    let rules = env.rules();
    if !rules.has(Quirk::NAMES_ILLEGAL_TYPES) {
        return incorrect_arguments(operation).explain("A geometry is no number, and has no order.");
    }
    let message = format!("Illegal parameter data type {} for operation '{operation}'", ty.keyword(rules));
    Error::new(Code::MARIADB_ILLEGAL_PARAMETER_DATA_TYPE_FOR_OPERATION, message)
}

pub(super) fn internal_function(name: &str) -> Error {
    Error::new(
        Code::NO_ACCESS_TO_NATIVE_FCT,
        format!("Access to native function '{}' is rejected.", name.to_uppercase()),
    )
}

pub(super) fn cast_too_long() -> Error {
    Error::new(
        Code::TOO_BIG_DISPLAYWIDTH,
        "Display width out of range for column 'cast as char' (max = 4294967295)",
    )
}

pub(super) fn cast_bytes_too_many() -> Error {
    Error::new(Code::DATA_OUT_OF_RANGE, "char(n) value is out of range in 'cast_as_char'")
}

pub(super) fn unknown_function(name: &str, env: &Env) -> Error {
    match &env.database {
        _ if env.rules().values.strict_types => {
            Error::new(Code::PG_UNDEFINED_FUNCTION, format!("unknown function: {name}()"))
        }
        Some(database) => {
            Error::new(Code::SP_DOES_NOT_EXIST, format!("FUNCTION {database}.{name} does not exist"))
        }
        None => Error::new(Code::NO_DB_ERROR, "No database selected"),
    }
}

pub(super) fn parameter_count(name: &str) -> Error {
    Error::new(
        Code::WRONG_PARAMCOUNT_TO_NATIVE_FCT,
        format!("Incorrect parameter count in the call to native function '{name}'"),
    )
}

pub(super) fn incorrect_arguments(to: &str) -> Error {
    Error::new(Code::WRONG_ARGUMENTS, format!("Incorrect arguments to {to}"))
}

pub(super) fn incorrect_value(kind: &str, value: impl Display, function: &str) -> Error {
    Error::new(
        Code::WRONG_VALUE_FOR_TYPE,
        format!("Incorrect {kind} value: '{value}' for function {function}"),
    )
}

pub(super) fn incorrect_temporal(type_name: &str, value: impl Display) -> Error {
    Error::new(Code::WRONG_VALUE, format!("Incorrect {type_name} value: '{value}'"))
}

pub(super) fn result_too_long(function: &str, limit: usize) -> Error {
    let message = format!("Result of {function}() was larger than max_allowed_packet ({limit}) - truncated");
    Error::new(Code::WARN_ALLOWED_PACKET_OVERFLOWED, message)
}

pub(super) fn division_by_zero(env: &Env) -> Error {
    if env.rules().values.strict_types {
        return Error::new(Code::PG_DIVISION_BY_ZERO, "division by zero");
    }
    Error::new(Code::DIVISION_BY_ZERO, "Division by 0")
}

/// The value of `node` doesn't fit its type.
#[cold]
pub(super) fn out_of_range(node: &Expr, params: &[Datum], env: &Env) -> Error {
    let (name, strict_name) = match node.ty.class() {
        Class::Int => ("BIGINT", "integer"),
        Class::UInt => ("BIGINT UNSIGNED", "integer"),
        Class::Decimal if node.ty.is_unsigned() => ("DECIMAL UNSIGNED", "decimal"),
        Class::Decimal => ("DECIMAL", "decimal"),
        _ => ("DOUBLE", "float"),
    };
    if env.rules().values.strict_types {
        return Error::new(Code::PG_NUMERIC_VALUE_OUT_OF_RANGE, format!("{strict_name} out of range"));
    }
    let text = print::in_message(node, params, env.rules());
    Error::new(Code::DATA_OUT_OF_RANGE, format!("{name} value is out of range in '{text}'"))
}

pub(super) fn collation_mix(operands: &[(Collation, Coercibility)], operation: &str) -> Error {
    let named = |(collation, coercibility): &(Collation, Coercibility)| {
        let names = ["EXPLICIT", "NONE", "IMPLICIT", "SYSCONST", "COERCIBLE", "NUMERIC", "IGNORABLE"];
        format!("({},{})", collation.name(), names[*coercibility as usize])
    };
    let (code, list) = match operands {
        [a, b] => (Code::CANT_AGGREGATE_2COLLATIONS, format!(" {} and {}", named(a), named(b))),
        [a, b, c] => (Code::CANT_AGGREGATE_3COLLATIONS, format!(" {}, {}, {}", named(a), named(b), named(c))),
        _ => (Code::CANT_AGGREGATE_NCOLLATIONS, String::new()),
    };
    Error::new(code, format!("Illegal mix of collations{list} for operation '{operation}'")).explain(
        "Neither collation takes precedence. Choose one with COLLATE, or CONVERT(… USING …) one side.",
    )
}

pub(super) fn impossible_conversion(from: Collation, to: Collation, operation: &str) -> Error {
    let literal = (from, Coercibility::Literal);
    let count = match operation {
        "in" => 4,
        "between" => 3,
        _ => 2,
    };
    let mix = collation_mix(&[(to, Coercibility::Implicit), literal, literal, literal][..count], operation);
    let error = Error::new(mix.code(), mix.message());
    error.explain(format!("The string has a character that {} lacks.", to.charset().name()))
}

pub(super) fn invalid_string(charset: Charset, from_fault: &[u8]) -> Error {
    let digits: String = from_fault.iter().take(3).map(|byte| format!("{byte:02X}")).collect();
    Error::new(
        Code::INVALID_CHARACTER_STRING,
        format!("Invalid {} character string: '{digits}'", charset.name()),
    )
}

pub(super) fn binary_with_text(left: Collation, right: Collation, function: &str) -> Error {
    let (left, right) = (left.name(), right.name());
    let message =
        format!("Character set '{left}' cannot be used in conjunction with '{right}' in call to {function}.");
    Error::new(Code::CHARACTER_SET_MISMATCH, message)
        .explain("To match case, use REGEXP_LIKE(value, pattern, 'c') or a _bin collation.")
}

pub(super) fn collation_mismatch(collation: Collation, charset: &str) -> Error {
    let name = collation.name();
    Error::new(
        Code::COLLATION_CHARSET_MISMATCH,
        format!("COLLATION '{name}' is not valid for CHARACTER SET '{charset}'"),
    )
}

pub(crate) fn too_big_precision(precision: u64, of: &str, most: u8, rules: &Rules) -> Error {
    let message = match !rules.has(Quirk::SIZE_ERRORS_OMIT_THE_SIZE) {
        true => format!("Too-big precision {precision} specified for '{of}'. Maximum is {most}."),
        false => format!("Too big precision specified for '{of}'. Maximum is {most}"),
    };
    Error::new(Code::TOO_BIG_PRECISION, message)
}

pub(crate) fn too_big_scale(scale: u64, of: &str, most: u8, rules: &Rules) -> Error {
    let message = match !rules.has(Quirk::SIZE_ERRORS_OMIT_THE_SIZE) {
        true => format!("Too big scale {scale} specified for column '{of}'. Maximum is {most}."),
        false => format!("Too big scale specified for '{of}'. Maximum is {most}"),
    };
    Error::new(Code::TOO_BIG_SCALE, message)
}

pub(super) fn scale_above_precision() -> Error {
    Error::new(
        Code::M_BIGGER_THAN_D,
        "For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '').",
    )
}

/// `kind` is `binary` or `comparison`.
pub(super) fn unsupported_operator(kind: &str, left: &Expr, symbol: &str, right: &Expr) -> Error {
    let (left, right) = (left.ty.family_name(), right.ty.family_name());
    Error::new(
        Code::PG_INVALID_PARAMETER_VALUE,
        format!("unsupported {kind} operator: <{left}> {symbol} <{right}>"),
    )
}

pub(super) fn unsupported_unary_operator(symbol: &str, operand: &Expr) -> Error {
    Error::new(
        Code::PG_INVALID_PARAMETER_VALUE,
        format!("unsupported unary operator: {symbol} <{}>", operand.ty.family_name()),
    )
}

pub(super) fn unknown_signature(name: &str, args: &[Expr]) -> Error {
    let types: Vec<_> = args.iter().map(|arg| arg.ty.family_name()).collect();
    Error::new(Code::PG_UNDEFINED_FUNCTION, format!("unknown signature: {name}({})", types.join(", ")))
}

pub(super) fn not_a_condition(place: &str, ty: &DataType) -> Error {
    let found = ty.family_name();
    let message = match place {
        "AND" | "OR" | "NOT" => format!("incompatible {place} argument type: {found}"),
        "CASE" | "IF" => format!("incompatible condition type: {found}"),
        _ => format!("argument of {place} must be type bool, not type {found}"),
    };
    Error::new(Code::PG_DATATYPE_MISMATCH, message)
}

pub(super) fn unmatched_types(operation: &str, expected: &DataType, found: &DataType) -> Error {
    let (operation, expected, found) =
        (operation.to_uppercase(), expected.family_name(), found.family_name());
    Error::new(
        Code::PG_DATATYPE_MISMATCH,
        format!("{operation} types {expected} and {found} cannot be matched"),
    )
}

pub(super) fn wrong_type_for_column(value: &DataType, column: &DataType, name: &str) -> Error {
    let (value, column) = (value.family_name(), column.family_name());
    Error::new(
        Code::PG_DATATYPE_MISMATCH,
        format!("value type {value} doesn't match type {column} of column \"{name}\""),
    )
}

/// A function of a strictly typed dialect refuses an argument.
pub(super) fn invalid_parameter(function: &str, why: impl Display) -> Error {
    Error::new(Code::PG_INVALID_PARAMETER_VALUE, format!("{function}(): {why}"))
}
