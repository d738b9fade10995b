//! MySQL's words for a refused row.

use crate::error::{Code, Error, Reference, Violation, ViolationDetail};

/// The most bytes that a message gives to a foreign key's description.
const LONGEST_DETAIL: usize = 192;

/// A key's parts. No dash follows an empty start.
pub(super) fn joined(parts: &[String]) -> String {
    parts[parts.iter().take_while(|part| part.is_empty()).count()..].join("-")
}

pub(in crate::dialect) fn word(violation: &Violation, detail: ViolationDetail) -> Error {
    let Violation { table, constraint: name, .. } = violation;
    let row = violation.row_number.unwrap_or(1);
    match detail {
        ViolationDetail::Null => Error::new(Code::BAD_NULL_ERROR, format!("Column '{name}' cannot be null")),
        ViolationDetail::NullInFile => Error::new(
            Code::WARN_NULL_TO_NOTNULL,
            format!("Column set to default value; NULL supplied to NOT NULL column '{name}' at row {row}"),
        ),
        ViolationDetail::StoredNull { copied: false } => {
            Error::new(Code::INVALID_USE_OF_NULL, "Invalid use of NULL value")
        }
        ViolationDetail::StoredNull { copied: true } => {
            Error::new(Code::WARN_DATA_TRUNCATED, format!("Data truncated for column '{name}' at row {row}"))
        }
        ViolationDetail::NoDefault { .. } => {
            Error::new(Code::NO_DEFAULT_FOR_FIELD, format!("Field '{name}' doesn't have a default value"))
        }
        ViolationDetail::Check { .. } => {
            Error::new(Code::CHECK_CONSTRAINT_VIOLATED, format!("Check constraint '{name}' is violated."))
        }
        ViolationDetail::Duplicate { entry } => {
            let entry: String = joined(&entry).chars().take(64).collect();
            duplicate(&entry, &format!("{table}.{name}"))
        }
        ViolationDetail::NoParent { key, .. } | ViolationDetail::StoredOrphan { key, .. } => {
            no_parent(&describe(violation, &key, "NO ACTION"))
        }
        ViolationDetail::StillReferenced { key, .. } | ViolationDetail::CascadedNull { key, .. } => {
            still_referenced(&describe(violation, &key, "NO ACTION"))
        }
        ViolationDetail::CascadedDuplicate { table: origin, record } => {
            let record = joined(&record);
            let message = format!(
                "Foreign key constraint for table '{origin}', record '{record}' would lead to a duplicate \
                 entry in table '{table}', key '{name}'"
            );
            Error::new(Code::FOREIGN_DUPLICATE_KEY_WITH_CHILD_INFO, message)
        }
        ViolationDetail::CascadeTooDeep { .. } => {
            Error::new(Code::FK_DEPTH_EXCEEDED, "Foreign key cascade delete/update exceeds max depth of 15.")
        }
    }
}

pub(super) fn duplicate(entry: &str, key: &str) -> Error {
    Error::new(Code::DUP_ENTRY, format!("Duplicate entry '{entry}' for key '{key}'"))
}

pub(super) fn no_parent(detail: &str) -> Error {
    Error::new(Code::NO_REFERENCED_ROW_2, format!("Cannot add or update a child row: {}", fails(detail)))
}

pub(super) fn still_referenced(detail: &str) -> Error {
    Error::new(Code::ROW_IS_REFERENCED_2, format!("Cannot delete or update a parent row: {}", fails(detail)))
}

fn fails(detail: &str) -> String {
    let end = (0..=LONGEST_DETAIL).rfind(|&end| detail.is_char_boundary(end)).unwrap_or(0);
    format!("a foreign key constraint fails ({})", &detail[..end])
}

/// As InnoDB describes a foreign key; it leaves out the `implied` action.
pub(super) fn describe(violation: &Violation, key: &Reference, implied: &str) -> String {
    let quote = |name: &str| format!("`{}`", name.replace('`', "``"));
    let list = |names: &mut dyn Iterator<Item = &str>| names.map(quote).collect::<Vec<_>>().join(", ");
    let elsewhere = key.parent_database != violation.database;
    let mut text = format!(
        "{}.{}, CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {}{} ({})",
        quote(&violation.database),
        quote(&violation.table),
        quote(&violation.constraint),
        list(&mut key.columns.iter().copied()),
        if elsewhere { quote(key.parent_database) + "." } else { String::new() },
        quote(key.parent_table),
        list(&mut key.parent_columns.iter().map(String::as_str)),
    );
    for (event, action) in [("DELETE", key.on_delete), ("UPDATE", key.on_update)] {
        if action != implied && action != "SET DEFAULT" {
            text += &format!(" ON {event} {action}");
        }
    }
    text
}
