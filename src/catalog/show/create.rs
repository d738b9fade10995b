//! CREATE statements as MySQL and MariaDB print them.

use super::charsets::is_charset_default;
use super::text::{self, DefaultText, current_timestamp, expression, foreign_key_clause, quoted};
use crate::catalog::{Catalog, Check, Column, DatabaseDef, Index, IndexKind, KeyPart, TableDef, View};
use crate::dialect::syntax::Form;
use crate::dialect::{Quirk, Rules};
use crate::expr::Env;
use crate::expr::print::identifier;
use crate::value::{Collation, DataType, SqlMode};

/// Each with the version that its comment names, and what stands before its value.
const HINTS_BEFORE_ENGINE: [(&str, u32, char); 3] =
    [("TABLESPACE", 50100, ' '), ("STORAGE", 50100, ' '), ("AUTOEXTEND_SIZE", 80023, '=')];
const HINTS_AFTER_COMMENT: [&str; 5] =
    ["CONNECTION", "ENCRYPTED", "ENCRYPTION_KEY_ID", "PAGE_COMPRESSED", "PAGE_COMPRESSION_LEVEL"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Show,
    /// Leaves out what the dump adds after the rows, and what would read back differently.
    Dump,
}

pub(super) fn database(database: &DatabaseDef, if_not_exists: bool, rules: &Rules) -> String {
    let name = identifier(&database.name, rules);
    let condition = if if_not_exists { "/*!32312 IF NOT EXISTS*/ " } else { "" };
    let mut sql = format!(
        "CREATE DATABASE {condition}{name} /*!40100 DEFAULT CHARACTER SET {}",
        database.collation.charset().name()
    );
    if names_its_collation(database.collation, rules) {
        sql += &format!(" COLLATE {}", database.collation.name());
    }
    sql += if rules.syntax.allows(Form::DatabaseEncryption) {
        " */ /*!80016 DEFAULT ENCRYPTION='N' */"
    } else {
        " */"
    };
    [sql].into_iter().chain(comment(&database.comment)).collect::<Vec<_>>().join(" ")
}

/// MySQL leaves out a character set's default collation, but for utf8mb4, where it has changed.
fn names_its_collation(collation: Collation, rules: &Rules) -> bool {
    collation != Collation::BINARY
        && (rules.show.always_prints_collation
            || collation == Collation::default_for(rules)
            || !is_charset_default(collation, rules))
}

/// `name` is SQL, with or without the database.
pub(super) fn view(view: &View, name: &str, rules: &'static Rules) -> String {
    let definition = &view.definition;
    let (user, host) = text::definer(view);
    let mut sql = format!(
        "CREATE ALGORITHM={} DEFINER={}@{} SQL SECURITY {} VIEW {name}",
        definition.algorithm.unwrap_or("UNDEFINED"),
        identifier(user, rules),
        identifier(host, rules),
        definition.security.unwrap_or("DEFINER"),
    );
    if !definition.columns.is_empty() {
        let columns: Vec<_> = definition.columns.iter().map(|name| identifier(name, rules)).collect();
        sql += &format!(" ({})", columns.join(","));
    }
    sql += &format!(" AS {}", text::view_query(view, rules));
    if let Some(level) = definition.check_option {
        sql += &format!(" WITH {level} CHECK OPTION");
    }
    sql
}

pub(super) fn table(table: &TableDef, catalog: &Catalog, env: &Env, purpose: Purpose) -> String {
    let printer = Printer { table, env, rules: env.rules(), purpose };
    let columns = table.columns.iter().enumerate().filter(|(_, column)| !column.functional);
    let mut lines: Vec<String> = columns.map(|(position, column)| printer.column(position, column)).collect();
    lines.extend(table.indexes.iter().map(|index| printer.index(index)));
    lines.extend(table.foreign_keys.iter().map(|key| foreign_key_clause(table, key, printer.rules)));
    let is_inline = |check: &&Check| {
        check.column.is_none() && (purpose == Purpose::Show || printer.rules.checks.tests_stored_rows)
    };
    lines.extend(table.checks.iter().filter(is_inline).map(|check| check_clause(check, printer.rules)));
    let options = printer.options(catalog.store.table(table.storage).auto_increment());
    let is_bare =
        purpose == Purpose::Show && env.values.sql_mode.intersects(SqlMode::ANSI | SqlMode::NO_TABLE_OPTIONS);
    format!(
        "CREATE {}TABLE {} (\n  {}\n){}{}",
        if table.temporary { "TEMPORARY " } else { "" },
        identifier(&table.name, printer.rules),
        lines.join(",\n  "),
        if is_bare { String::new() } else { format!(" {options}") },
        super::partitions::clause(table, printer.rules, purpose),
    )
}

pub(super) fn check_clause(check: &Check, rules: &'static Rules) -> String {
    let enforcement = if check.enforced { "" } else { " /*!80016 NOT ENFORCED */" };
    format!(
        "CONSTRAINT {} CHECK ({}){enforcement}",
        identifier(&check.name, rules),
        expression(&check.expr, rules)
    )
}

struct Printer<'a> {
    table: &'a TableDef,
    env: &'a Env,
    rules: &'static Rules,
    purpose: Purpose,
}

impl Printer<'_> {
    fn column(&self, position: usize, column: &Column) -> String {
        let (rules, commented) = (self.rules, self.rules.show.version_comments);
        let mut words = vec![identifier(&column.name, rules), column.ty.sql(rules)];
        words.extend(self.collation_clauses(column));
        if let Some(generated) = &column.generated {
            let storage = if generated.stored { "STORED" } else { "VIRTUAL" };
            words.push(format!("GENERATED ALWAYS AS ({}) {storage}", expression(&generated.expr, rules)));
        }
        if !column.nullable {
            words.push("NOT NULL".into());
        } else if matches!(column.ty, DataType::Timestamp { .. })
            && (column.generated.is_none() || rules.syntax.allows(Form::ColumnConstraintsAnywhere))
        {
            words.push("NULL".into());
        }
        words.extend(column.srid.map(|srid| format!("/*!80003 SRID {srid} */")));
        words.extend(column.hints.iter().map(|hint| format!("/*!50606 {hint} */")));
        words.extend((column.hidden && !commented).then(|| "INVISIBLE".into()));
        words.extend(self.default(column).map(|default| format!("DEFAULT {default}")));
        words.extend(column.on_update_now.then(|| format!("ON UPDATE {}", current_timestamp(column, rules))));
        words.extend(column.auto_increment.then(|| "AUTO_INCREMENT".into()));
        words.extend((column.hidden && commented).then(|| "/*!80023 INVISIBLE */".into()));
        words.extend(comment(&column.comment));
        let own_checks = self.table.checks.iter().filter(|check| check.column == Some(position));
        words.extend(own_checks.map(|check| format!("CHECK ({})", expression(&check.expr, rules))));
        words.join(" ")
    }

    fn collation_clauses(&self, column: &Column) -> Vec<String> {
        let Some(collation) = column_collation(&column.ty) else { return Vec::new() };
        let inherited = collation == self.table.options.collation;
        let explicit = column.explicit_collation && !self.rules.show.always_prints_collation;
        let charset = explicit || !inherited;
        let collate = if self.rules.show.always_prints_collation || self.purpose == Purpose::Dump {
            charset && collation != Collation::BINARY
        } else if inherited {
            explicit || !is_charset_default(collation, self.rules)
        } else {
            explicit || names_its_collation(collation, self.rules)
        };
        let charset = charset.then(|| format!("CHARACTER SET {}", collation.charset().name()));
        charset.into_iter().chain(collate.then(|| format!("COLLATE {}", collation.name()))).collect()
    }

    fn default(&self, column: &Column) -> Option<String> {
        let unspoken = column.generated.is_some()
            || column.auto_increment
            || column.default_dropped
            || matches!(column.ty, DataType::Text { .. }) && !self.rules.show.defaults_as_sql;
        match DefaultText::of(column, self.env) {
            Some(default) => Some(default.sql()),
            None => (column.nullable && !unspoken).then(|| "NULL".into()),
        }
    }

    fn index(&self, index: &Index) -> String {
        let name = identifier(&index.name, self.rules);
        let mut words = vec![match index.kind {
            IndexKind::Primary => "PRIMARY KEY".into(),
            IndexKind::Unique => format!("UNIQUE KEY {name}"),
            IndexKind::Plain => format!("KEY {name}"),
            IndexKind::Fulltext => format!("FULLTEXT KEY {name}"),
            IndexKind::Spatial => format!("SPATIAL KEY {name}"),
        }];
        let parts: Vec<_> = index.parts.iter().map(|part| self.key_part(part)).collect();
        words.push(format!("({})", parts.join(",")));
        words.extend(index.using.as_ref().map(|method| format!("USING {method}")));
        words.extend(index.key_block_size.map(|size| format!("KEY_BLOCK_SIZE={size}")));
        words.extend(comment(&index.comment));
        if !index.visible {
            words.push(
                if self.rules.syntax.allows(Form::IgnoredIndexes) {
                    "IGNORED"
                } else {
                    "/*!80000 INVISIBLE */"
                }
                .into(),
            );
        }
        if let Some(parser) = &index.parser {
            let clause = format!("WITH PARSER {}", identifier(parser, self.rules));
            words.push(if self.rules.show.version_comments {
                format!("/*!50100 {clause} */ ")
            } else {
                clause
            });
        }
        words.join(" ")
    }

    fn key_part(&self, part: &KeyPart) -> String {
        let column = &self.table.columns[part.column];
        let mut sql = match &column.generated {
            Some(generated) if column.functional => format!("({})", expression(&generated.expr, self.rules)),
            _ => identifier(&column.name, self.rules),
        };
        if let Some(length) = part.prefix {
            sql += &format!("({length})");
        }
        if part.descending { sql + " DESC" } else { sql }
    }

    fn options(&self, next_id: u64) -> String {
        let options = &self.table.options;
        let spaced = self.rules.has(Quirk::SPACED_TABLE_OPTIONS);
        let mut pairs = vec![("ENGINE", options.engine.to_owned())];
        if next_id > 1 && self.table.auto_increment_column().is_some() {
            pairs.push(("AUTO_INCREMENT", next_id.to_string()));
        }
        pairs.push(("DEFAULT CHARSET", options.collation.charset().name().into()));
        if spaced || names_its_collation(options.collation, self.rules) {
            pairs.push((if spaced { "DEFAULT COLLATE" } else { "COLLATE" }, options.collation.name().into()));
        }
        let mut placement = String::new();
        for (name, version, sign) in HINTS_BEFORE_ENGINE {
            if let Some(value) = options.hint(name) {
                placement += &format!("/*!{version} {name}{sign}{value} */ ");
            }
        }
        let hints = (options.hints.iter().map(|(name, value)| (name.as_str(), value.clone())))
            .filter(|(name, _)| HINTS_BEFORE_ENGINE.iter().all(|(early, ..)| early != name));
        let (late, early): (Vec<_>, Vec<_>) = hints.partition(|(name, _)| HINTS_AFTER_COMMENT.contains(name));
        let comment = (!options.comment.is_empty()).then(|| ("COMMENT", quoted(&options.comment)));
        pairs.extend(early.into_iter().chain(comment).chain(late));
        let equals = if spaced { " = " } else { "=" };
        placement
            + &pairs
                .iter()
                .map(|(name, value)| format!("{name}{equals}{value}"))
                .collect::<Vec<_>>()
                .join(" ")
    }
}

/// The collation that a server shows for a column: binary strings have none.
pub(super) fn column_collation(ty: &DataType) -> Option<Collation> {
    let has_members = matches!(ty, DataType::Enum(_) | DataType::Set(_));
    ty.collation().filter(|&collation| has_members || collation != Collation::BINARY)
}

fn comment(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| format!("COMMENT {}", quoted(text)))
}
