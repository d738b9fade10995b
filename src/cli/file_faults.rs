//! Finds the faults that are the file's and not the SQL's: text pasted from a page or a terminal, or a file of
//! another kind.
//!
//! The server would refuse such a file too, so the error stands. But its message doesn't name the cause, which
//! is often invisible, so these explanations are printed even without `--explain`.

use tenetdb::{Dialect, Error};

use super::input::Place;
use super::sql_text::starts_with;

/// How a line that is not SQL begins, and what to do about it.
const FOREIGN_LINES: &[(&[&str], &str)] = &[
    (&["\x1B["], "There are a terminal's colour codes here. Save the file again with colours off."),
    (&["```", "~~~"], "There is a Markdown fence here. Keep only the SQL between the fences."),
    (
        &["mysql>", "mariadb>", "MariaDB [", "MySQL [", "tenet>", "tenet [", "Query OK,"],
        "This was pasted from the client, with its prompts or answers. Keep only the statements, without `mysql>` and `->`.",
    ),
    (
        &[
            "mysqldump:",
            "mysqldump.exe:",
            "mariadb-dump:",
            "mysql: [",
            "Warning: Using a password",
            "Enter password:",
            "Usage: mysqldump",
        ],
        "A message of the program that made the dump was saved in it, as `2>&1` or `docker exec -t` does. Delete that line.",
    ),
];

/// How a file that is not SQL begins.
const FOREIGN_FILES: &[(&[&str], &str)] = &[
    (
        &["<?xml", "<mysqldump", "<resultset"],
        "This is XML, not SQL. Dump again without --xml, or create the tables and read their rows with LOAD XML.",
    ),
    (&["<!DOCTYPE", "<!doctype", "<html"], "This is a web page, not SQL. Download the raw file."),
    (&["version https://git-lfs"], "This is a Git LFS pointer, not the file itself. Run `git lfs pull`."),
    (&["SQLite format 3"], "This is an SQLite database, not SQL."),
    (&["PGDMP"], "This is an archive of pg_dump, not SQL."),
];

/// The error's own explanation if it is `wanted`, and in any case what is wrong with the file.
pub fn explanation(
    sql: &[u8],
    error: &Error,
    place: Place<'_>,
    dialect: Dialect,
    wanted: bool,
) -> Vec<String> {
    let mut lines =
        if wanted || is_misencoded(sql, error) { error.explanation().to_vec() } else { Vec::new() };
    lines.extend(in_text(sql, error).or_else(|| other_server(place, dialect)));
    lines
}

/// What is wrong with the text of a statement that failed.
pub fn in_text(sql: &[u8], error: &Error) -> Option<String> {
    // Class 42 is that of syntax errors and unknown names.
    let is_about_words = error.sqlstate().starts_with("42");
    let matching = |line: &[u8], kinds: &[(&[&str], &'static str)]| {
        let begins = |start: &&str| line.trim_ascii_start().starts_with(start.as_bytes());
        kinds.iter().find(|(starts, _)| starts.iter().any(begins)).map(|(_, advice)| (*advice).to_owned())
    };
    let mut line_starts = unquoted(sql).filter(|&at| at == 0 || sql[at - 1] == b'\n' || sql[at] == 0x1B);
    let pasted =
        || line_starts.find_map(|at| matching(&sql[at..], FOREIGN_LINES)).or_else(|| pasted_character(sql));
    matching(sql, FOREIGN_FILES).or(is_about_words.then(pasted).flatten())
}

/// A server takes a curly quote or an invisible character for part of a name, so a definition that has one may
/// succeed and leave a name that nobody can type.
#[inline]
pub fn in_definition(sql: &[u8]) -> Option<String> {
    let is_definition = || starts_with(sql, &["CREATE"]) || starts_with(sql, &["ALTER"]);
    let may_be_one = matches!(sql.first(), Some(b'C' | b'c' | b'A' | b'a'));
    (may_be_one && !sql.is_ascii() && is_definition()).then(|| pasted_character(sql)).flatten()
}

fn is_misencoded(sql: &[u8], error: &Error) -> bool {
    let is_about_bytes = error.message().starts_with("Incorrect string value")
        || error.message().contains(" character string: ");
    is_about_bytes && str::from_utf8(sql).is_err()
}

fn pasted_character(sql: &[u8]) -> Option<String> {
    unquoted(sql).filter(|&at| sql[at] >= 0xC2).find_map(|at| {
        let c = sql[at..sql.len().min(at + 4)].utf8_chunks().next()?.valid().chars().next()?;
        let (name, fix) = match c {
            '‘' | '’' | '‚' | '“' | '”' | '„' => ("a curly quote", "Use a straight one."),
            '\u{A0}' | '\u{202F}' => ("a no-break space", "Use a plain one."),
            '\u{2000}'..='\u{200A}' | '\u{2028}' | '\u{2029}' | '\u{3000}' => ("a typographic space", "Use a plain one."),
            '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => ("a zero-width character", "Delete it."),
            '–' | '—' | '−' => ("a typographic dash", "Use hyphens."),
            '，' | '；' | '（' | '）' => ("a full-width punctuation mark", "Use the ASCII one."),
            _ => return None,
        };
        let before = String::from_utf8_lossy(&sql[..at]);
        let (line, column) = (before.split('\n').count(), before.rsplit('\n').next()?.chars().count() + 1);
        Some(format!(
            "There is {name} (U+{:04X}) at line {line}, column {column} of the statement, which is read as part of a name. {fix}",
            u32::from(c)
        ))
    })
}

/// The positions that are in no string, quoted name or comment. An opening quote's is among them.
fn unquoted(sql: &[u8]) -> impl Iterator<Item = usize> {
    let end_of = |mark: &[u8], from: usize| {
        memchr::memmem::find(&sql[from..], mark).map_or(sql.len(), |at| from + at + mark.len())
    };
    std::iter::successors(Some(0).filter(|_| !sql.is_empty()), move |&at| {
        let next = match sql[at..] {
            [b'#', ..] | [b'-', b'-', ..] => end_of(b"\n", at),
            [b'/', b'*', third, ..] if third != b'!' => end_of(b"*/", at + 2),
            [b'`', ..] => end_of(b"`", at + 1),
            [quote @ (b'\'' | b'"'), ..] => {
                let mut end = at + 1;
                while sql.get(end).is_some_and(|&byte| byte != quote) {
                    end += if sql[end] == b'\\' { 2 } else { 1 };
                }
                end + 1
            }
            _ => at + 1,
        };
        (next < sql.len()).then_some(next)
    })
}

fn other_server(place: Place<'_>, dialect: Dialect) -> Option<String> {
    let family = |dialect: Dialect| dialect.name().split('-').next();
    let origin = place.dumped_from.filter(|&origin| family(origin) != family(dialect))?;
    Some(format!(
        "The file is a dump from {origin}, and this is the verdict of {dialect}. To load it as it was made, pass --dialect {origin}."
    ))
}
