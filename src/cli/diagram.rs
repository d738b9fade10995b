//! `\diagram`: the current database as a Mermaid entity-relationship diagram.

use std::collections::HashSet;

use indexmap::IndexMap;
use tenetdb::Session;

use super::sql_text::schema_rows;

/// Words that Mermaid's grammar takes for its own when they stand unquoted.
const MERMAID_WORDS: &[&str] = &[
    "accdescr",
    "acctitle",
    "class",
    "classdef",
    "direction",
    "end",
    "erdiagram",
    "fk",
    "many",
    "one",
    "optionally",
    "pk",
    "style",
    "subgraph",
    "title",
    "to",
    "u",
    "uk",
];

#[derive(Default)]
struct Entity {
    columns: Vec<Attribute>,
    /// By kind and name, since a unique key and a foreign key may share a name.
    keys: IndexMap<(KeyKind, String), Key>,
}

struct Attribute {
    name: String,
    data_type: String,
    nullable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum KeyKind {
    Primary,
    Foreign,
    Unique,
}

#[derive(Default)]
struct Key {
    columns: Vec<String>,
    parent: String,
}

pub fn diagram(session: &mut Session) -> tenetdb::Result<String> {
    let entities = read_entities(session)?;
    let mut text = "erDiagram\n".to_owned();
    for (name, entity) in &entities {
        text += &format!("    {} {{\n", entity_name(name));
        for column in &entity.columns {
            text += &format!("        {}\n", attribute_line(entity, column));
        }
        text += "    }\n";
    }
    for (name, entity) in &entities {
        for ((_, constraint), key) in entity.keys.iter().filter(|((kind, _), _)| *kind == KeyKind::Foreign) {
            let (parent, child) = (entity_name(&key.parent), entity_name(name));
            text += &format!("    {parent} {} {child} : {}\n", cardinality(entity, key), quoted(constraint));
        }
    }
    Ok(text)
}

fn read_entities(session: &mut Session) -> tenetdb::Result<IndexMap<String, Entity>> {
    let mut entities = IndexMap::new();
    for [table, table_type] in schema_rows(session, "tables", ["table_name", "table_type"], "table_name")? {
        if table_type == "BASE TABLE" {
            entities.insert(table, Entity::default());
        }
    }
    let fields = ["table_name", "column_name", "data_type", "is_nullable"];
    for [table, name, data_type, nullable] in schema_rows(session, "columns", fields, "ordinal_position")? {
        if let Some(entity) = entities.get_mut(&table) {
            entity.columns.push(Attribute { name, data_type, nullable: nullable == "YES" });
        }
    }
    let fields = ["table_name", "constraint_name", "constraint_type"];
    let constraints: HashSet<_> =
        schema_rows(session, "table_constraints", fields, "table_name")?.into_iter().collect();
    let fields = ["table_name", "constraint_name", "column_name", "referenced_table_name"];
    for [table, name, column, parent] in
        schema_rows(session, "key_column_usage", fields, "constraint_name, ordinal_position")?
    {
        let kind = if !parent.is_empty() {
            KeyKind::Foreign
        } else if constraints.contains(&[table.clone(), name.clone(), "PRIMARY KEY".to_owned()]) {
            KeyKind::Primary
        } else {
            KeyKind::Unique
        };
        if let Some(entity) = entities.get_mut(&table) {
            let key = entity.keys.entry((kind, name)).or_default();
            key.columns.push(column);
            key.parent = parent;
        }
    }
    Ok(entities)
}

fn attribute_line(entity: &Entity, column: &Attribute) -> String {
    let is_in = |kind| {
        entity.keys.iter().any(|((other, _), key)| *other == kind && key.columns.contains(&column.name))
    };
    let marks = [(KeyKind::Primary, "PK"), (KeyKind::Foreign, "FK"), (KeyKind::Unique, "UK")];
    let marks: Vec<&str> = marks.into_iter().filter(|(kind, _)| is_in(*kind)).map(|(_, mark)| mark).collect();
    // An attribute's name can't be quoted, so an awkward one goes into the comment.
    let comment = if is_plain(&column.name) { String::new() } else { quoted(&column.name) };
    let parts = [plain(&column.data_type), plain(&column.name), marks.join(", "), comment];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A child has exactly one parent unless its key may be NULL; a parent has many children unless that key is unique.
fn cardinality(child: &Entity, foreign_key: &Key) -> String {
    let optional =
        child.columns.iter().any(|column| column.nullable && foreign_key.columns.contains(&column.name));
    let unique = child.keys.iter().any(|((kind, _), key)| {
        *kind != KeyKind::Foreign && key.columns.iter().all(|column| foreign_key.columns.contains(column))
    });
    format!("{}--{}", if optional { "|o" } else { "||" }, if unique { "o|" } else { "o{" })
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !MERMAID_WORDS.iter().any(|word| word.eq_ignore_ascii_case(name))
}

fn plain(name: &str) -> String {
    let word = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if is_plain(&word) { word } else { format!("_{word}") }
}

fn entity_name(name: &str) -> String {
    if is_plain(name) { name.to_owned() } else { quoted(name) }
}

/// Anything that could end the string, or be read as markup, becomes one of Mermaid's entity codes.
fn quoted(text: &str) -> String {
    let escape = |c: char| {
        if c.is_alphanumeric() || " _-.".contains(c) { c.to_string() } else { format!("#{};", u32::from(c)) }
    };
    let escaped: String = text.chars().map(escape).collect();
    // Mermaid takes any line that holds `direction TB` for that statement, even inside quotes.
    let has_direction = escaped.to_ascii_lowercase().contains("direction ");
    format!("\"{}\"", if has_direction { escaped.replace(' ', "#32;") } else { escaped })
}
