//! How JSON functions read documents, paths and values, and what they say to bad ones.

use std::borrow::Cow;

use super::path::Path;
use crate::error::{Code, Error, Result};
use crate::expr::functions::{Binding, Call};
use crate::expr::{Env, Expr};
use crate::value::errors::{invalid_json_argument, json_from_binary, json_too_deep};
use crate::value::json::{Invalid, Json, Layout, MAX_DEPTH};
use crate::value::{self, Collation, DataType, Datum, TextSize};

/// What MariaDB's JSON is an alias of.
const JSON_AS_TEXT: DataType = DataType::longtext(Collation::UTF8MB4_BIN);

pub(super) fn document_type(call: &mut Binding) -> Result<DataType> {
    Ok(if call.env.rules().values.json_is_text { JSON_AS_TEXT } else { DataType::Json })
}

/// Text that is never taken for a document when it is put inside one.
pub(super) fn text_type(call: &mut Binding) -> Result<DataType> {
    let rules = call.env.rules();
    let size = if rules.values.json_is_text { TextSize::Medium } else { TextSize::Long };
    let collation = if rules.values.strict_types {
        Collation::default_for(call.env.rules())
    } else {
        Collation::UTF8MB4_BIN
    };
    Ok(DataType::Text { size, collation })
}

/// A scalar from a document; as text, it keeps the document's collation.
pub(super) fn scalar_type(call: &mut Binding) -> Result<DataType> {
    let collation = call
        .ty(0)
        .collation()
        .filter(|own| call.env.rules().values.json_is_text && *own != Collation::BINARY);
    if collation.is_some() {
        call.coercibility = call.args[0].coercibility;
    }
    Ok(text_type(call)?.with_collation(collation.unwrap_or(Collation::UTF8MB4_BIN)))
}

/// Why a function stops early.
pub(super) enum Stop {
    /// An argument is NULL, or the answer is.
    Null,
    Fail(Error),
    /// The answer is NULL, with a warning.
    Warn(Error),
    /// The answer is false, with a note.
    Note(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

pub(super) type Outcome<T = Datum<'static>> = Result<T, Stop>;

pub(super) fn run<'a>(call: &mut Call<'a, '_>, body: impl FnOnce(Arguments) -> Outcome) -> Result<Datum<'a>> {
    match body(Arguments { function: call.name, values: call.args, exprs: call.exprs, env: call.env }) {
        Ok(result) if call.has_room(result.as_bytes().map_or(0, <[u8]>::len))? => Ok(result),
        Ok(_) | Err(Stop::Null) => Ok(Datum::Null),
        Err(Stop::Fail(error)) => Err(error),
        Err(Stop::Note(cause)) => {
            call.context().note(cause);
            Ok(false.into())
        }
        Err(Stop::Warn(cause)) => call.null_with(cause),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arguments<'c> {
    pub function: &'static str,
    pub values: &'c [Datum<'c>],
    pub exprs: &'c [Expr],
    pub env: &'c Env,
}

/// A fault in a path, as MySQL's error and as MariaDB's warning.
#[derive(Clone, Copy)]
pub(super) enum PathFault {
    Syntax { at: usize, is_at_end: bool },
    Wildcard,
    Root,
    NotACell,
}

impl<'c> Arguments<'c> {
    pub fn count(self) -> usize {
        self.values.len()
    }

    pub fn json_is_text(self) -> bool {
        self.env.rules().values.json_is_text
    }

    pub fn text(self, index: usize) -> Outcome<Cow<'c, str>> {
        match &self.values[index] {
            Datum::Null => Err(Stop::Null),
            value => Ok(value::to_text(value.borrowed(), &self.exprs[index].ty)),
        }
    }

    pub fn document(self, index: usize) -> Outcome<Json<'c>> {
        match &self.values[index] {
            Datum::Null => Err(Stop::Null),
            Datum::Json(text) => self.parse(text, index),
            Datum::Text(text) if self.json_is_text() => self.parse(text, index),
            Datum::Text(text) => self.parse(text, index).map(Json::normalized),
            _ if self.json_is_text() => self.parse(&self.text(index)?, index).map(Json::into_owned),
            Datum::Bytes(_) => Err(json_from_binary().into()),
            _ => {
                let (argument, function) = (index + 1, self.function);
                let message = format!(
                    "Invalid data type for JSON data in argument {argument} to function {function}; a JSON string or JSON type is required."
                );
                Err(Error::new(Code::INVALID_TYPE_FOR_JSON, message).into())
            }
        }
    }

    pub fn parse(self, text: &str, index: usize) -> Outcome<Json<'_>> {
        Json::parse_with(text, self.json_is_text()).map_err(|invalid| {
            if self.json_is_text() {
                Stop::Warn(self.invalid_text(invalid, text, index))
            } else {
                Stop::Fail(invalid_json_argument(invalid, index + 1, self.function))
            }
        })
    }

    /// MariaDB's words for it.
    fn invalid_text(self, invalid: Invalid, text: &str, index: usize) -> Error {
        let place = self.place(index);
        let (code, message) = match invalid {
            Invalid::Syntax { position, .. } if position < text.len() => (
                Code::MARIADB_JSON_SYNTAX,
                format!("Syntax error in JSON text in {place} at position {}", position + 1),
            ),
            Invalid::Syntax { .. } => {
                (Code::MARIADB_JSON_EOS, format!("Unexpected end of JSON text in {place}"))
            }
            Invalid::TooDeep => (
                Code::MARIADB_JSON_DEPTH,
                format!("Limit of 32 on JSON nested structures depth is reached in {place}"),
            ),
        };
        Error::new(code, message)
    }

    fn place(self, index: usize) -> String {
        format!("argument {} to function '{}'", index + 1, self.function)
    }

    /// An SQL value to put inside a document: a string stays a string, and NULL is JSON's null.
    pub fn value(self, index: usize) -> Outcome<Json<'c>> {
        let (value, expr) = (&self.values[index], &self.exprs[index]);
        Ok(match value {
            Datum::Json(text) => self.parse(text, index)?,
            Datum::Int(truth) if expr.is_boolean() => Json::Bool(*truth != 0),
            Datum::Null => Json::Null,
            _ if !self.json_is_text() => Json::scalar(value.borrowed(), &expr.ty),
            Datum::Text(text) if expr.ty == JSON_AS_TEXT => {
                self.parse(text, index).unwrap_or(Json::String(Cow::Borrowed(text)))
            }
            _ if expr.ty.is_numeric() => Json::Number(self.text(index)?),
            _ => Json::String(self.text(index)?),
        })
    }

    pub fn path(self, index: usize) -> Outcome<Path> {
        let text = self.text(index)?;
        Path::parse(&text, self.json_is_text())
            .map_err(|at| self.refuse_path(PathFault::Syntax { at, is_at_end: at >= text.len() }, index))
    }

    /// A path to at most one value.
    pub fn single_path(self, index: usize) -> Outcome<Path> {
        Some(self.path(index)?)
            .filter(Path::is_single)
            .ok_or_else(|| self.refuse_path(PathFault::Wildcard, index))
    }

    /// The value at the path in argument `index`, or the whole document if the call has no such argument.
    pub fn part_of<'d>(self, document: &'d Json<'c>, index: usize) -> Outcome<&'d Json<'c>> {
        if index >= self.count() {
            return Ok(document);
        }
        self.single_path(index)?.find(document).first().copied().ok_or(Stop::Null)
    }

    pub fn refuse_path(self, fault: PathFault, index: usize) -> Stop {
        if self.json_is_text() {
            let place = self.place(index);
            let (code, message) = match fault {
                PathFault::Syntax { is_at_end: true, .. } => {
                    (Code::MARIADB_JSON_PATH_EOS, format!("Unexpected end of JSON path in {place}"))
                }
                PathFault::Syntax { at, .. } => (
                    Code::MARIADB_JSON_PATH_SYNTAX,
                    format!("Syntax error in JSON path in {place} at position {}", at + 1),
                ),
                PathFault::Wildcard => (
                    Code::MARIADB_JSON_PATH_NO_WILDCARD,
                    format!("Wildcards or range in JSON path not allowed in {place}"),
                ),
                PathFault::Root => {
                    (Code::MARIADB_JSON_PATH_EMPTY, format!("Path expression '$' is not allowed in {place}."))
                }
                PathFault::NotACell => return Stop::Null,
            };
            return Stop::Warn(Error::new(code, message));
        }
        let (code, message) = match fault {
            PathFault::Syntax { at, .. } => (
                Code::INVALID_JSON_PATH,
                format!(
                    "Invalid JSON path expression. The error is around character position {}.",
                    at.max(1)
                ),
            ),
            PathFault::Wildcard => (
                Code::INVALID_JSON_PATH_WILDCARD,
                "In this situation, path expressions may not contain the * and ** tokens or an array range."
                    .into(),
            ),
            PathFault::Root => {
                (Code::JSON_VACUOUS_PATH, "The path expression '$' is not allowed in this context.".into())
            }
            PathFault::NotACell => (
                Code::INVALID_JSON_PATH_ARRAY_CELL,
                "A path expression is not a path to a cell in an array.".into(),
            ),
        };
        Stop::Fail(Error::new(code, message))
    }

    /// Reads `'one'` or `'all'`.
    pub fn wants_all(self, index: usize) -> Outcome<bool> {
        let function = self.function;
        match self.text(index)?.to_ascii_lowercase().as_str() {
            "one" => Ok(false),
            "all" => Ok(true),
            _ if self.json_is_text() => {
                let message = format!("Argument 2 to function '{function}' must be \"one\" or \"all\".");
                Err(Stop::Warn(Error::new(Code::MARIADB_JSON_ONE_OR_ALL, message)))
            }
            _ => {
                let message =
                    format!("The oneOrAll argument to {function} may take these values: 'one' or 'all'.");
                Err(Error::new(Code::JSON_BAD_ONE_OR_ALL_ARG, message).into())
            }
        }
    }

    pub fn result(self, mut document: Json) -> Outcome {
        check_depth(&document)?;
        if self.json_is_text() {
            return Ok(Datum::text(document.to_text(Layout::Spaced)));
        }
        document.sort_members(!self.env.rules().values.strict_types);
        Ok(Datum::Json(document.to_text(Layout::Spaced).into()))
    }
}

pub(super) fn check_depth(document: &Json) -> Result<()> {
    if document.nesting() > MAX_DEPTH { Err(json_too_deep()) } else { Ok(()) }
}
