//! The log of `--explain` and `-v`, on standard error.

use std::io::{self, Write};

use tenetdb::{LogEntry, Value};

use crate::cli::output::messages;

const MOST_SQL_CHARACTERS: usize = 4000;
const MOST_VALUE_CHARACTERS: usize = 100;

pub fn write(entry: &LogEntry<'_>, verbose: bool, explain: bool) {
    if !verbose && entry.error.is_none() {
        return;
    }
    let mut lines = vec![messages::shortened(entry.sql.trim(), MOST_SQL_CHARACTERS)];
    if !entry.parameters.is_empty() {
        lines.push(format!("with {}", entry.parameters.iter().map(shown).collect::<Vec<_>>().join(", ")));
    }
    if let Some(error) = entry.error {
        lines.push(messages::error_line(error, ""));
        lines.extend(error.explanation().iter().filter(|_| explain).map(|line| format!("  {line}")));
    }
    // Only an entry's first line starts at the margin, and no client's text can steer the terminal.
    let text = messages::indented(&lines, 4)
        .replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{FFFD}");
    let _ = io::stderr().write_all(format!("[{}] {}", entry.connection_id, text.trim_start()).as_bytes());
}

fn shown(value: &Value) -> String {
    let text = messages::shortened(&value.to_string(), MOST_VALUE_CHARACTERS);
    match value {
        Value::Text(_) => format!("'{}'", text.replace('\'', "''")),
        Value::Bytes(bytes) => messages::counted(bytes.len(), "byte"),
        _ => text,
    }
}
