//! The parser's errors in the server's words, each explained with the line at fault and a caret.

use memchr::{memchr, memchr_iter, memrchr};

use super::lexer::{Kind, Scanner, is_reserved, is_space_sensitive};
use super::source::Source;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error};

/// How many characters the server quotes after "near".
const NEAR: usize = 80;
/// How many bytes of the line the explanation shows on each side of the caret.
const CONTEXT: usize = 60;

impl Source {
    /// The statement can't go on with the token at `at`.
    #[cold]
    pub fn syntax_error(&self, at: usize) -> Error {
        let error = self.point_at(self.bare_syntax_error(at), at);
        match self.likely_cause(at) {
            Some(cause) => error.explain(cause),
            None => error,
        }
    }

    /// The word at `at` would do as a name if it were not reserved.
    #[cold]
    pub fn name_expected(&self, at: usize) -> Error {
        let (error, word) = (self.syntax_error(at), self.token_text(at));
        if is_space_sensitive(&word.to_uppercase()) {
            return error.explain(format!(
                "`{word}(` calls a function. As a name it needs quotes, or a space after it."
            ));
        }
        if !is_reserved(&word, self.rules) || error.explanation().len() > 2 {
            return error;
        }
        let quote = if self.quoting.postgres { '"' } else { '`' };
        error.explain(format!(
            "{} is a reserved word. As a name it needs quotes: {quote}{word}{quote}.",
            word.to_uppercase()
        ))
    }

    /// `bytes`, which stand at `at`, are not valid in the client's character set from `bad` on.
    #[cold]
    pub fn invalid_text(&self, bytes: &[u8], bad: usize, at: usize) -> Error {
        let error = match self.quoting.postgres {
            true => Error::new(Code::PG_CHARACTER_NOT_IN_REPERTOIRE, "invalid UTF-8 byte sequence"),
            false => invalid_string(self.charset.name(), &bytes[bad..]),
        };
        self.blame_encoding(error, bytes[bad], at)
    }

    pub fn blame_encoding(&self, error: Error, byte: u8, at: usize) -> Error {
        let (line, charset) = (self.line_of(at), self.charset.name());
        self.point_at(error, at)
            .explain(format!("Byte 0x{byte:02X}, on line {line} of the statement, is not valid {charset}."))
            .explain("If the file's encoding is latin1 or Windows-1252, save it as UTF-8 or begin it with SET NAMES latin1.")
    }

    fn line_of(&self, at: usize) -> usize {
        memchr_iter(b'\n', &self.sql()[..at]).count() + 1
    }

    /// Adds the line that holds `at`, and a caret under it.
    pub fn point_at(&self, error: Error, at: usize) -> Error {
        let (before, after) = self.sql().split_at(at);
        let before = &before[memrchr(b'\n', before).map_or(0, |end| end + 1)..];
        let after = &after[..memchr(b'\n', after).unwrap_or(after.len())];
        let shown = |bytes: &[u8]| self.decode_lossy(bytes).replace(char::is_control, " ");
        let lead = match before.len().checked_sub(CONTEXT) {
            Some(cut @ 1..) => format!("...{}", shown(&before[cut..]).trim_start_matches('\u{FFFD}')),
            _ => shown(before),
        };
        let tail = match after.get(..CONTEXT) {
            Some(kept) if kept.len() < after.len() => {
                format!("{}...", shown(kept).trim_end_matches('\u{FFFD}'))
            }
            _ => shown(after),
        };
        let caret = format!("{}^", " ".repeat(lead.chars().count()));
        error.explain(lead + &tail).explain(caret)
    }

    fn bare_syntax_error(&self, at: usize) -> Error {
        if self.quoting.postgres {
            let token = self.token_text(at);
            let token = match token.as_bytes() {
                [] => "EOF".to_owned(),
                [b'\'' | b'"', .., b'\'' | b'"'] => token[1..token.len() - 1].to_owned(),
                _ => token.to_lowercase(),
            };
            return Error::new(Code::PG_SYNTAX_ERROR, format!("at or near \"{token}\": syntax error"));
        }
        let rest = &self.sql()[at..];
        let is_trimmed = self.rules.syntax.allows(Form::TrimmedErrorText);
        let rest = rest.strip_prefix(b",").filter(|_| is_trimmed).unwrap_or(rest);
        let rest = self.decode_lossy(&rest[..rest.len().min(4 * NEAR + 4)]);
        let near: String = if rest.chars().count() > NEAR && is_trimmed {
            rest.chars().take(NEAR - 3).chain("...".chars()).collect()
        } else {
            rest.chars().take(NEAR).collect()
        };
        let (server, line) = (self.rules.syntax.server, self.line_of(at));
        let message = format!(
            "You have an error in your SQL syntax; check the manual that corresponds to your {server} server \
             version for the right syntax to use near '{near}' at line {line}"
        );
        Error::new(Code::PARSE_ERROR, message)
    }

    pub fn token_text(&self, at: usize) -> String {
        let rest = &self.sql()[at..];
        let token = Scanner::new(rest, self.quoting).next().map_or(&[][..], |(_, bytes)| &rest[bytes]);
        self.decode_lossy(&token[..token.len().min(4 * NEAR)])
    }

    fn likely_cause(&self, at: usize) -> Option<&'static str> {
        let (before, rest) = self.sql().split_at(at);
        let is_invalid = matches!(Scanner::new(rest, self.quoting).next(), Some((Kind::Invalid, _)));
        let word = self.token_text(at).to_uppercase();
        let ends_list = matches!(word.as_str(), "" | ")" | "FROM" | "WHERE");
        Some(match rest {
            [b'`', ..] if self.quoting.postgres => "Names are quoted with double quotes here, not backticks.",
            [b'\'' | b'"' | b'`', ..] if is_invalid => "This quote is never closed.",
            [b'/', b'*', ..] => "This comment is never closed.",
            [b'"', ..] if self.quoting.double_quoted_strings => {
                "Double quotes make a string. Quote a name with backticks, or add ANSI_QUOTES to sql_mode."
            }
            [b'[', ..] => "Square brackets don't quote names here.",
            [b':', b':', ..] => "`::` is PostgreSQL's cast. Write CAST(value AS type).",
            [0, ..] => "This is a NUL byte. The file may be binary, or partly UTF-16.",
            _ if ends_list && before.trim_ascii_end().ends_with(b",") => {
                "The comma before this has nothing after it."
            }
            _ if word == "OUTER" => {
                "Only LEFT and RIGHT joins can be outer. For a full join, take the UNION of the two."
            }
            _ if word == "DELIMITER" => {
                "DELIMITER takes a word with no backslash, on its own line between statements."
            }
            _ if word.contains(['\u{A0}', '‘', '’', '“', '”', '\u{FEFF}']) => {
                "There is a typographic quote or an invisible character here, as text pasted from a page often has."
            }
            [] => "The statement ends too early.",
            _ => return None,
        })
    }
}

#[cold]
pub(crate) fn invalid_string(charset: &str, from_bad_byte: &[u8]) -> Error {
    let hex: String = from_bad_byte.iter().take(3).map(|byte| format!("{byte:02X}")).collect();
    Error::new(Code::INVALID_CHARACTER_STRING, format!("Invalid {charset} character string: '{hex}'"))
}

#[cold]
pub(super) fn wrong_usage(first: &str, second: &str) -> Error {
    Error::new(Code::WRONG_USAGE, format!("Incorrect usage of {first} and {second}"))
}

#[cold]
pub(super) fn unknown_option(name: &str) -> Error {
    Error::new(Code::MARIADB_UNKNOWN_OPTION, format!("Unknown option '{name}'"))
}
