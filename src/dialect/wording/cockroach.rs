//! CockroachDB's words for a refused row.

use crate::error::{Cause, Code, Error, Violation, ViolationDetail};

pub(in crate::dialect) fn word(violation: &Violation, detail: ViolationDetail) -> Error {
    let Violation { database, table, constraint: name, values, .. } = violation;
    let list = |separator| values.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(separator);
    let failed_on_row =
        |check: &str| format!("validation of CHECK \"{check}\" failed on row: {}", pairs(&violation.row));
    let (code, message) = match detail {
        ViolationDetail::NoDefault { in_primary_key: true } => {
            (Code::PG_INVALID_FOREIGN_KEY, format!("missing \"{name}\" primary key column"))
        }
        ViolationDetail::Null | ViolationDetail::NullInFile | ViolationDetail::NoDefault { .. } => (
            Code::PG_NOT_NULL_VIOLATION,
            format!("null value in column \"{name}\" violates not-null constraint"),
        ),
        ViolationDetail::StoredNull { .. } => {
            let cause = failed_on_row(&format!("{name} IS NOT NULL"));
            (Code::PG_CHECK_VIOLATION, format!("validation of NOT NULL constraint failed: {cause}"))
        }
        ViolationDetail::Check { expression, stored: true, .. } => {
            (Code::PG_CHECK_VIOLATION, failed_on_row(&expression))
        }
        ViolationDetail::Check { expression, .. } => {
            (Code::PG_CHECK_VIOLATION, format!("failed to satisfy CHECK constraint ({expression})"))
        }
        ViolationDetail::Duplicate { .. } | ViolationDetail::CascadedDuplicate { .. } => {
            let columns = values.iter().map(|(column, _)| column.as_str()).collect::<Vec<_>>().join(",");
            let key = format!("({columns})=({})", list(","));
            (
                Code::PG_UNIQUE_VIOLATION,
                format!("duplicate key value {key} violates unique constraint \"{name}\""),
            )
        }
        ViolationDetail::NoParent { key, cause: Cause { cascades: true, .. } } => {
            let place =
                format!("{}@{} [{}]", key.parent_table, key.parent_index, key.parent_columns.join(" "));
            (
                Code::PG_FOREIGN_KEY_VIOLATION,
                format!("foreign key violation: value [{}] not found in {place}", list(" ")),
            )
        }
        ViolationDetail::NoParent { cause: Cause { verb, .. }, .. } => (
            Code::PG_FOREIGN_KEY_VIOLATION,
            format!("{verb} on table \"{table}\" violates foreign key constraint \"{name}\""),
        ),
        ViolationDetail::StoredOrphan { key, identity } => {
            let (row, parent) = (pairs(&[values.clone(), identity].concat()), key.parent_table);
            (
                Code::PG_FOREIGN_KEY_VIOLATION,
                format!("foreign key violation: \"{table}\" row {row} has no match in \"{parent}\""),
            )
        }
        ViolationDetail::StillReferenced { key, cause: Cause { cascades: false, verb } } => {
            let subject = format!("{verb} on table \"{}\"", key.parent_table);
            (
                Code::PG_FOREIGN_KEY_VIOLATION,
                format!("{subject} violates foreign key constraint \"{name}\" on table \"{table}\""),
            )
        }
        ViolationDetail::StillReferenced { key, .. } | ViolationDetail::CascadeTooDeep { key } => {
            let key = format!("values [{}] in columns [{}]", list(" "), key.parent_columns.join(" "));
            (
                Code::PG_FOREIGN_KEY_VIOLATION,
                format!("foreign key violation: {key} referenced in table \"{table}\""),
            )
        }
        ViolationDetail::CascadedNull { column, .. } => {
            let column = format!("{database}.public.{table}.{column}");
            (
                Code::PG_NULL_VALUE_NOT_ALLOWED,
                format!("cannot cascade a null value into \"{column}\" as it violates a NOT NULL constraint"),
            )
        }
    };
    Error::new(code, message)
}

fn pairs(row: &[(String, String)]) -> String {
    row.iter().map(|(column, value)| format!("{column}={value}")).collect::<Vec<_>>().join(", ")
}
