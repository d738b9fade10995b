//! MariaDB's words for a refused row, where they are not MySQL's.

use super::mysql;
use crate::error::{Code, Error, Violation, ViolationDetail};

const LONGEST_ENTRY: usize = 64;

pub(in crate::dialect) fn word(violation: &Violation, detail: ViolationDetail) -> Error {
    let describe = |key| mysql::describe(violation, &key, "RESTRICT");
    match detail {
        ViolationDetail::StoredNull { .. } => {
            mysql::word(violation, ViolationDetail::StoredNull { copied: true })
        }
        ViolationDetail::Check { of_column: true, .. } => check_failed(
            Code::MARIADB_CONSTRAINT_FAILED,
            &format!("{}.{}", violation.table, violation.constraint),
            violation,
        ),
        ViolationDetail::Check { .. } => {
            check_failed(Code::MARIADB_CONSTRAINT_FAILED, &violation.constraint, violation)
        }
        ViolationDetail::Duplicate { entry } => {
            let mut entry = mysql::joined(&entry);
            if entry.chars().count() > LONGEST_ENTRY {
                entry = entry.chars().take(LONGEST_ENTRY - 3).chain("...".chars()).collect();
            }
            mysql::duplicate(&entry, &violation.constraint)
        }
        ViolationDetail::NoParent { key, .. } | ViolationDetail::StoredOrphan { key, .. } => {
            mysql::no_parent(&describe(key))
        }
        ViolationDetail::StillReferenced { key, .. } | ViolationDetail::CascadedNull { key, .. } => {
            mysql::still_referenced(&describe(key))
        }
        ViolationDetail::CascadeTooDeep { key } => {
            Error::new(Code::GET_ERRMSG, format!("Got error 193 '{}' from InnoDB", describe(key)))
        }
        shared => mysql::word(violation, shared),
    }
}

pub(in crate::dialect) fn word_10_2(violation: &Violation, detail: ViolationDetail) -> Error {
    match detail {
        ViolationDetail::Check { .. } => {
            check_failed(Code::MARIADB_10_2_CONSTRAINT_FAILED, &violation.constraint, violation)
        }
        shared => word(violation, shared),
    }
}

fn check_failed(code: Code, name: &str, Violation { database, table, .. }: &Violation) -> Error {
    Error::new(code, format!("CONSTRAINT `{name}` failed for `{database}`.`{table}`"))
}
