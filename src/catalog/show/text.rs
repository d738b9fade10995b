//! Pieces of SQL text that SHOW CREATE, information_schema and dumps share.

use crate::catalog::{Column, ColumnDefault, ForeignKey, StoredExpr, TableDef, View};
use crate::dialect::Rules;
use crate::expr::Env;
use crate::expr::print::{self, identifier};
use crate::syntax::ast;
use crate::value::{self, DataType, Datum};

/// A string as SHOW CREATE TABLE quotes it in the MySQL family.
pub(super) fn quoted(text: &str) -> String {
    let mut sql = String::from("'");
    for character in text.chars() {
        match character {
            '\0' => sql.push_str("\\0"),
            '\n' => sql.push_str("\\n"),
            '\r' => sql.push_str("\\r"),
            '\\' => sql.push_str("\\\\"),
            '\'' => sql.push_str("''"),
            _ => sql.push(character),
        }
    }
    sql + "'"
}

/// Printed SQL with its names in double quotes, as a server shows it under ANSI_QUOTES.
pub(super) fn with_ansi_quotes(sql: &str) -> String {
    let (mut ansi, mut open) = (String::new(), None);
    let mut characters = sql.chars().peekable();
    while let Some(character) = characters.next() {
        match (open, character) {
            (Some('\''), '\\') => ansi.extend([character].into_iter().chain(characters.next())),
            (Some('`'), '`') if characters.next_if_eq(&'`').is_some() => ansi.push('`'),
            (Some('`'), '"') => ansi.push_str("\"\""),
            (None, '`' | '\'') | (Some('`'), '`') | (Some('\''), '\'') => {
                open = open.xor(Some(character));
                ansi.push(if character == '`' { '"' } else { character });
            }
            _ => ansi.push(character),
        }
    }
    ansi
}

pub(super) fn qualified_name(database: &str, name: &str, rules: &Rules) -> String {
    format!("{}.{}", identifier(database, rules), identifier(name, rules))
}

pub(super) fn name_list<'a>(names: impl IntoIterator<Item = &'a String>, rules: &Rules) -> String {
    names.into_iter().map(|name| identifier(name, rules)).collect::<Vec<_>>().join(", ")
}

pub(super) fn column_list(table: &TableDef, columns: &[usize], rules: &Rules) -> String {
    name_list(columns.iter().map(|&column| &table.columns[column].name), rules)
}

pub(super) fn definer(view: &View) -> (&str, &str) {
    (&view.definer.user, &view.definer.host)
}

/// Without a column list, the query itself has to give the view's columns their names.
pub(super) fn view_query(view: &View, rules: &Rules) -> String {
    match view.definition.columns.is_empty() {
        true => print::query_naming(&view.definition.query, &view.columns, rules),
        false => print::query(&view.definition.query, rules),
    }
}

/// `CONSTRAINT name FOREIGN KEY (…) REFERENCES …`
pub(super) fn foreign_key_clause(table: &TableDef, key: &ForeignKey, rules: &Rules) -> String {
    format!("CONSTRAINT {} {}", identifier(&key.name, rules), foreign_key_details(table, key, rules))
}

pub(super) fn foreign_key_details(table: &TableDef, key: &ForeignKey, rules: &Rules) -> String {
    let postgres = rules.syntax.postgres_grammar;
    let parent = match key.parent_database == table.database {
        true => identifier(&key.parent_table, rules),
        false => qualified_name(&key.parent_database, &key.parent_table, rules),
    };
    let mut sql = format!(
        "FOREIGN KEY ({}) REFERENCES {parent}{}({})",
        column_list(table, &key.columns, rules),
        if postgres { "" } else { " " },
        name_list(&key.parent_columns, rules),
    );
    if postgres && key.match_full {
        sql += " MATCH FULL";
    }
    for (event, action) in [("DELETE", key.on_delete), ("UPDATE", key.on_update)] {
        if action != rules.foreign_keys.default_action {
            sql += &format!(" ON {event} {}", action.keyword());
        }
    }
    sql
}

pub(super) fn column_type(column: &Column, rules: &Rules) -> String {
    let sql = column.ty.sql(rules);
    match column.type_alias {
        Some(keyword) => format!("{keyword}{}", sql.trim_start_matches(char::is_alphabetic)),
        None => sql,
    }
}

pub(super) fn expression(stored: &StoredExpr, rules: &'static Rules) -> String {
    print::normal(&stored.source, rules)
}

/// MySQL's dictionary holds an expression with its quotes escaped, and shows it so.
pub(super) fn dictionary_text(sql: String, rules: &Rules) -> String {
    match rules.show.escapes_expressions {
        true => sql.replace('\\', "\\\\").replace('\'', "\\'"),
        false => sql,
    }
}

/// `CURRENT_TIMESTAMP`, with the column's precision.
pub(super) fn current_timestamp(column: &Column, rules: &Rules) -> String {
    let precision = column.ty.scale().filter(|&digits| digits > 0);
    match (rules.show.defaults_as_sql, precision) {
        (true, None) => "current_timestamp()".into(),
        (true, Some(digits)) => format!("current_timestamp({digits})"),
        (false, None) => "CURRENT_TIMESTAMP".into(),
        (false, Some(digits)) => format!("CURRENT_TIMESTAMP({digits})"),
    }
}

/// A column's default in the MySQL family.
pub(super) enum DefaultText {
    /// A value that SQL quotes.
    String(String),
    /// SQL as it stands.
    Bare(String),
    /// SQL that needs parentheses after DEFAULT.
    Expression(String),
}

impl DefaultText {
    pub fn of(column: &Column, env: &Env) -> Option<Self> {
        match &column.default {
            ColumnDefault::None => None,
            _ if column.auto_increment => None,
            ColumnDefault::Value(value) => Some(Self::of_value(value, &column.ty, env)),
            ColumnDefault::Expr(stored) => Some(Self::of_expression(stored, column, env.rules())),
        }
    }

    fn of_value(value: &Datum, ty: &DataType, env: &Env) -> Self {
        let as_sql = env.rules().show.defaults_as_sql;
        let mut bytes = Vec::new();
        match (value, ty) {
            (Datum::UInt(bits), DataType::Bit { .. }) => return Self::Bare(format!("b'{bits:b}'")),
            (Datum::DateTime(utc), DataType::Timestamp { .. }) => {
                value::write_text(&Datum::DateTime(env.values.time_zone.to_local(*utc)), ty, &mut bytes);
            }
            _ => value::write_text(value, ty, &mut bytes),
        }
        match String::from_utf8(bytes) {
            Ok(text) if as_sql && ty.is_numeric() => Self::Bare(text),
            // MariaDB keeps the default of a TEXT or BLOB column as an expression.
            Ok(text) if as_sql && matches!(ty, DataType::Text { .. }) => {
                let literal = ast::Expr::literal(ast::Literal::Text { text, charset: None });
                Self::Bare(print::normal(&literal, env.rules()))
            }
            Ok(text) => Self::String(text),
            Err(invalid) => {
                let digits: String = invalid.as_bytes().iter().map(|byte| format!("{byte:02X}")).collect();
                Self::Bare(format!("0x{}", if as_sql { digits.to_lowercase() } else { digits }))
            }
        }
    }

    fn of_expression(stored: &StoredExpr, column: &Column, rules: &'static Rules) -> Self {
        let as_sql = rules.show.defaults_as_sql;
        match if as_sql { stored.source.unnested() } else { &stored.source } {
            ast::Expr::Function(call) if call.name == "now" && !as_sql => {
                Self::Bare(current_timestamp(column, rules))
            }
            ast::Expr::Function(call)
                if call.name == "now" && call.args.is_empty() && column.ty.is_temporal() =>
            {
                Self::Bare(current_timestamp(column, rules))
            }
            ast::Expr::Function(_)
            | ast::Expr::Literal { .. }
            | ast::Expr::Column(_)
            | ast::Expr::Trim { .. }
            | ast::Expr::Extract { .. }
            | ast::Expr::TimestampDiff { .. }
                if as_sql =>
            {
                Self::Bare(expression(stored, rules))
            }
            _ => Self::Expression(expression(stored, rules)),
        }
    }

    /// What follows the word DEFAULT.
    pub fn sql(self) -> String {
        match self {
            Self::String(text) => quoted(&text),
            Self::Bare(sql) => sql,
            Self::Expression(sql) => format!("({sql})"),
        }
    }
}
