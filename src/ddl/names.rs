//! Which names are allowed, and those that a server makes up.

use crate::catalog::show::is_system_database;
use crate::catalog::{Schema, TableDef};
use crate::dialect::schema::Namespace;
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Result};

const LONGEST_NAME: usize = 64;

pub(super) const CHECK_INFIX: &str = "_chk_";
pub(super) const FOREIGN_KEY_INFIX: &str = "_ibfk_";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Named {
    Database,
    Table,
    Column,
    Index,
    Constraint,
}

pub(super) fn is_too_long(name: &str) -> bool {
    name.chars().count() > LONGEST_NAME
}

pub(super) fn check(name: &str, kind: Named, rules: &Rules) -> Result<()> {
    if !rules.schema.restricts_names {
        return Ok(());
    }
    let incorrect = |(code, noun)| Error::new(code, format!("Incorrect {noun} name '{name:.100}'"));
    let noun = match kind {
        Named::Database => Some((Code::WRONG_DB_NAME, "database")),
        Named::Table => Some((Code::WRONG_TABLE_NAME, "table")),
        Named::Column => Some((Code::WRONG_COLUMN_NAME, "column")),
        Named::Index => Some((Code::WRONG_NAME_FOR_INDEX, "index")),
        Named::Constraint => None,
    };
    if is_too_long(name) {
        let is_file_name = matches!(kind, Named::Database | Named::Table);
        let error = match noun.filter(|_| is_file_name && rules.has(Quirk::LONG_TABLE_NAME_IS_INCORRECT)) {
            Some(noun) => incorrect(noun),
            None => Error::new(Code::TOO_LONG_IDENT, format!("Identifier name '{name:.100}' is too long")),
        };
        return Err(error
            .explain(format!("It has {} characters; the limit is {LONGEST_NAME}.", name.chars().count())));
    }
    match noun {
        Some(noun) if name.is_empty() || name.ends_with(' ') => {
            Err(incorrect(noun).explain("A name can't be empty or end in a space."))
        }
        _ => Ok(()),
    }
}

/// A foreign key's parent table or column need not exist yet, but its name must be one that it could have.
pub(super) fn check_reference(name: &str, kind: Named, rules: &Rules) -> Result<()> {
    let (code, noun) = match kind {
        Named::Table => (Code::WRONG_TABLE_NAME, "table"),
        _ => (Code::WRONG_COLUMN_NAME, "column"),
    };
    check(name, kind, rules)
        .map_err(|error| error.reword(code, format!("Incorrect {noun} name '{name:.100}'")))
}

pub(super) fn check_writable(database: &str) -> Result<()> {
    if is_system_database(database) {
        let message = format!("Access denied for user 'root'@'localhost' to database '{database}'");
        return Err(Error::new(Code::DBACCESS_DENIED_ERROR, message));
    }
    Ok(())
}

/// Refuses the names that `table` is about to take, if its database has them already.
pub(super) fn check_unique_in_database<'n>(
    table: &TableDef,
    checks: impl Iterator<Item = &'n String>,
    foreign_keys: impl Iterator<Item = &'n String>,
    schema: &Schema,
    rules: &Rules,
) -> Result<()> {
    if table.temporary || rules.schema.constraint_names == Namespace::PerTable {
        return Ok(());
    }
    let clash = |error: Error, owner| {
        error.explain(format!(
            "Table `{}` has one of that name, and they are unique in a database.",
            schema.table(owner).name
        ))
    };
    for name in checks.filter(|_| rules.schema.constraint_names == Namespace::PerKind) {
        if let Some(owner) = schema.check_owner(&table.database, name).filter(|&owner| owner != table.id) {
            return Err(clash(rules.wording.duplicate_check(name), owner));
        }
    }
    for name in foreign_keys {
        if let Some(owner) = schema.foreign_key_owner(&table.database, name) {
            return Err(clash(rules.wording.duplicate_foreign_key(name, table), owner));
        }
    }
    Ok(())
}

/// The N of a name of the form `{table}{infix}N`.
pub(super) fn generated_suffix<'n>(name: &'n str, table: &str, infix: &str) -> Option<&'n str> {
    let digits = name.strip_prefix(table)?.strip_prefix(infix)?;
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// The names `{table}{infix}N` that follow the highest among `existing`.
pub(super) fn numbered<'n>(
    table: &str,
    infix: &str,
    existing: impl Iterator<Item = &'n String>,
) -> impl Iterator<Item = String> {
    let numbers = existing.filter_map(|name| generated_suffix(name, table, infix)?.parse::<u32>().ok());
    let stem = format!("{table}{infix}");
    (u64::from(numbers.max().unwrap_or(0)) + 1..).map(move |number| format!("{stem}{number}"))
}

/// `stem` if it is free, else the first free one of `{stem}{separator}N`, counting from `first`.
pub(super) fn unused(stem: &str, separator: &str, first: u64, is_taken: impl Fn(&str) -> bool) -> String {
    let (mut name, mut number) = (stem.to_owned(), first);
    while is_taken(&name) {
        name = format!("{stem}{separator}{number}");
        number += 1;
    }
    name
}
