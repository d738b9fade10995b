//! The commands that the client executes itself, with their long and short names.

pub const HELP: &str = r"End a statement with ; or, for a line per column, with \G.

  source FILE      \.   Run a script.
  use NAME         \u   Change the current database.
  delimiter TEXT   \d   Change what ends a statement.
  charset NAME     \C   Change the character set, as SET NAMES does.
  tee FILE         \T   Append all output to a file too.
  notee            \t   Stop that.
  warnings         \W   Show the warnings of each statement.
  nowarning        \w   Stop showing them.
                   \c   Forget the statement being typed.
  \dump [FILE]          Save all databases as SQL.
  \diagram [FILE]       Draw the current database as a Mermaid ER diagram.
  help             \h   Show this text.
  quit             \q   Leave. The data is lost, unless you \dump it first.

Tab completes keywords, tables and columns. Ctrl-R searches the history.
Ctrl-C clears the line, or cancels and undoes the running statement. Ctrl-D leaves.
A * in the prompt marks an open transaction.

Statements that a server doesn't have:
  EXPLAIN CASCADE DELETE ...   What a DELETE or UPDATE would touch, or what would block it.
  EXPLAIN ALTER TABLE ...      Whether it would block writes, lose data or fail.
  SHOW VIOLATIONS [FROM t]     The rows that got in while checks were off.
  SHOW CONSTRAINTS FROM t      Every constraint of a table.
  CREATE DATABASE b TEMPLATE a
                               A copy of database a, made at once whatever its size.
";

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Source,
    Quit,
    Help,
    ShowWarnings(bool),
    Dump,
    Diagram,
    Charset,
    Tee,
    NoTee,
    /// `pager`, `nopager` and `prompt`, which change only what a terminal shows.
    Appearance,
}

impl Command {
    /// Long names ignore case; short ones such as `\W` and `\w` differ.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "source" | r"\." => Self::Source,
            "quit" | "exit" | r"\q" => Self::Quit,
            "help" | "?" | r"\h" | r"\?" => Self::Help,
            "warnings" => Self::ShowWarnings(true),
            "nowarning" => Self::ShowWarnings(false),
            r"\w" => Self::ShowWarnings(name == r"\W"),
            "charset" => Self::Charset,
            r"\c" if name == r"\C" => Self::Charset,
            "tee" => Self::Tee,
            "notee" => Self::NoTee,
            r"\t" if name == r"\T" => Self::Tee,
            r"\t" => Self::NoTee,
            "pager" | "nopager" | "prompt" => Self::Appearance,
            _ if matches!(name, r"\P" | r"\n" | r"\R") => Self::Appearance,
            r"\dump" => Self::Dump,
            r"\diagram" => Self::Diagram,
            _ => return None,
        })
    }

    pub fn takes_file(self) -> bool {
        matches!(self, Self::Source | Self::Dump | Self::Diagram | Self::Tee)
    }

    pub fn touches_file(self, argument: &str) -> bool {
        self.takes_file() && !argument.is_empty()
    }
}

/// A file name as people type it: perhaps in quotes, perhaps with a semicolon after it.
pub fn file_argument(argument: &str) -> String {
    let name = argument.trim_end_matches([';', ' ']);
    let unquoted = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote));
    let name = unquoted.unwrap_or(name);
    match name.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest).to_string_lossy().into_owned(),
        None => name.to_owned(),
    }
}
