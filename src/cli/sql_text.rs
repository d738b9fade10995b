//! The little that the client itself has to know about SQL text.

use tenetdb::{Dialect, Session, Value};

/// Whether the statement's first words are `keywords`, in any case.
pub fn starts_with(sql: &[u8], keywords: &[&str]) -> bool {
    let mut words = words(sql);
    keywords
        .iter()
        .all(|keyword| words.next().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes())))
}

/// Whether it is LOAD DATA LOCAL or LOAD XML LOCAL.
pub fn is_local_load(sql: &[u8]) -> bool {
    starts_with(sql, &["LOAD"])
        && words(sql)
            .take_while(|word| !word.eq_ignore_ascii_case(b"INFILE"))
            .any(|word| word.eq_ignore_ascii_case(b"LOCAL"))
}

pub fn set_names(charset: &str) -> String {
    format!("SET NAMES '{}'", charset.replace(['\'', '\\'], "?"))
}

pub fn has_word(sql: &[u8], keyword: &str) -> bool {
    words(sql).any(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
}

fn words(sql: &[u8]) -> impl Iterator<Item = &[u8]> {
    sql.split(|byte| !byte.is_ascii_alphabetic() && *byte != b'_').filter(|word| !word.is_empty())
}

pub fn quote_name(name: &str, dialect: Dialect) -> String {
    let quote = if dialect == Dialect::Cockroach { '"' } else { '`' };
    format!("{quote}{}{quote}", name.replace(quote, &format!("{quote}{quote}")))
}

/// Fields of an information_schema view about the current database, as text. NULL is empty.
pub fn schema_rows<const N: usize>(
    session: &mut Session,
    view: &str,
    fields: [&str; N],
    order: &str,
) -> tenetdb::Result<Vec<[String; N]>> {
    let database = Value::from(session.current_database());
    // CockroachDB keeps the database's name in the catalog column, and `public` in the schema column.
    let filter =
        if session.dialect() == Dialect::Cockroach { "table_catalog = $1" } else { "table_schema = ?" };
    let sql = format!(
        "SELECT {} FROM information_schema.{view} WHERE {filter} ORDER BY {order}",
        fields.join(", ")
    );
    let query = session.prepare(&sql)?;
    let outcome = session.execute_prepared(&query, &[database])?;
    let text = |value: &Value| if *value == Value::Null { String::new() } else { value.to_string() };
    Ok(outcome.rows().iter().map(|row| std::array::from_fn(|at| text(&row[at]))).collect())
}
