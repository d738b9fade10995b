//! A faulty pattern, in the words of each server's library.

use crate::dialect::exprs::RegexLibrary;
use crate::error::{Code, Error};

/// Words of our engines' reports, and ICU's error for that fault.
const ICU_ERRORS: [(&str, Code, &str); 8] = [
    ("unclosed group", Code::REGEXP_MISMATCHED_PAREN, "Mismatched parenthesis in regular expression."),
    ("unopened group", Code::REGEXP_MISMATCHED_PAREN, "Mismatched parenthesis in regular expression."),
    (
        "unclosed character class",
        Code::REGEXP_MISSING_CLOSE_BRACKET,
        "The regular expression contains an unclosed bracket expression.",
    ),
    (
        "class range",
        Code::REGEXP_INVALID_RANGE,
        "The regular expression contains an [x-y] character range where x comes after y.",
    ),
    ("count range", Code::REGEXP_MAX_LT_MIN, "The maximum is less than the minumum in a {min,max} interval."),
    ("counted repetition", Code::REGEXP_BAD_INTERVAL, "Incorrect description of a {min,max} interval."),
    ("back reference", Code::REGEXP_INVALID_BACK_REF, "Invalid back-reference in regular expression."),
    ("escape", Code::REGEXP_BAD_ESCAPE_SEQUENCE, "Unrecognized escape sequence in regular expression."),
];

pub(super) enum Fault {
    Empty,
    /// `[[:<:]]` or `[[:>:]]`, which MySQL had until 8.0.
    OldWordBoundary,
    TooLarge,
    /// With the engine's reason.
    Syntax(String),
}

impl From<regex::Error> for Fault {
    fn from(cause: regex::Error) -> Self {
        match cause {
            regex::Error::Syntax(report) => {
                Self::Syntax(report.rsplit("error: ").next().unwrap_or_default().to_owned())
            }
            _ => Self::TooLarge,
        }
    }
}

impl Fault {
    pub fn needs_backtracking(&self) -> bool {
        matches!(self, Self::Syntax(reason) if reason.contains("look-around") || reason.contains("backreferences"))
    }

    pub fn error(self, library: RegexLibrary) -> Error {
        match (self, library) {
            (Self::Empty, _) => {
                Error::new(Code::REGEXP_ILLEGAL_ARGUMENT, "Illegal argument to a regular expression.")
            }
            (Self::OldWordBoundary, _) => {
                Self::Empty.error(library).explain(r"Write '\\b' for [[:<:]] and [[:>:]].")
            }
            (Self::TooLarge, _) => Error::new(
                Code::REGEXP_PATTERN_TOO_BIG,
                "The regular expression pattern exceeds limits on size or complexity.",
            ),
            (Self::Syntax(reason), RegexLibrary::Pcre) => {
                Error::new(Code::REGEXP_ERROR, format!("Regex error '{reason}'"))
            }
            (Self::Syntax(reason), RegexLibrary::Re2) => Error::new(
                Code::PG_INVALID_REGULAR_EXPRESSION,
                format!("invalid regular expression: {reason}"),
            ),
            (Self::Syntax(reason), RegexLibrary::Icu) => {
                let known = ICU_ERRORS.into_iter().find(|(words, ..)| reason.contains(words));
                let (_, code, message) = known.unwrap_or((
                    "",
                    Code::REGEXP_RULE_SYNTAX,
                    "Syntax error in regular expression on line 1, character 1.",
                ));
                Error::new(code, message).explain(format!("The pattern has a fault: {reason}."))
            }
        }
    }
}

pub(super) fn gave_up() -> Error {
    Error::new(Code::REGEXP_TIME_OUT, "Timeout exceeded in regular expression match.")
        .explain("Look-around and back-references need backtracking, and this match needed too much.")
}
