//! The rows of JSON_TABLE.
//!
//! ```sql
//! JSON_TABLE('[{"id": 1, "tags": ["a", "b"]}, {"id": 2}]', '$[*]'
//!     COLUMNS (id INT PATH '$.id', NESTED PATH '$.tags[*]' COLUMNS (tag TEXT PATH '$')))
//! ```
//!
//! gives `(1, 'a')`, `(1, 'b')` and `(2, NULL)`. A NESTED PATH is left-joined to its parent. Those beside each
//! other take turns, each with the columns of the others NULL.

use std::fmt;
use std::ops::Range;

use super::arguments::{Arguments, PathFault, Stop};
use super::path::Path;
use crate::error::{Code, Error, Result};
use crate::expr::{Env, Expr};
use crate::syntax::ast::{self, JsonFallback};
use crate::value::json::{Json, Layout};
use crate::value::{self, Context, DataType, Datum, Place, with_strictness};

pub(crate) struct JsonTable {
    alias: String,
    /// The name and type of each column, nested ones too, in written order.
    pub columns: Vec<(String, DataType)>,
    root: Level,
}

/// One `'path' COLUMNS (…)`.
struct Level {
    path: Path,
    /// Its columns and those of the levels within it.
    span: Range<usize>,
    /// Each with its position in the row.
    own: Vec<(usize, Source)>,
    nested: Vec<Level>,
}

enum Source {
    Ordinality,
    Exists(Path),
    Value { path: Path, is_json: bool, on_empty: JsonFallback, on_error: JsonFallback },
}

type Row = Vec<Datum<'static>>;

/// Resolves a column's type as CREATE TABLE does.
type Typing<'t> = dyn Fn(&ast::JsonValueColumn) -> Result<DataType> + 't;

impl JsonTable {
    pub fn new(written: &ast::JsonTable, type_of: &Typing, env: &Env) -> Result<Self> {
        let mut columns = Vec::new();
        let root = Level::new(&written.rows, &mut columns, type_of, env)?;
        let table = Self { alias: written.alias.clone(), columns, root };
        table.check_defaults(&table.root, env)?;
        Ok(table)
    }

    /// In MySQL a default is a document, which must suit its column.
    fn check_defaults(&self, level: &Level, env: &Env) -> Result<()> {
        for (at, source) in level.own.iter().filter(|_| !env.rules().values.json_is_text) {
            let Source::Value { is_json, on_empty, on_error, .. } = source else { continue };
            for fallback in [on_empty, on_error] {
                if let JsonFallback::Default(text) = fallback
                    && arguments(&[], &[], env).parse(text, 0).map_err(failure)?.is_container()
                    && !is_json
                {
                    let message = format!("Invalid default value for '{}'", self.columns[*at].0);
                    return Err(Error::new(Code::INVALID_DEFAULT, message));
                }
            }
        }
        level.nested.iter().try_for_each(|level| self.check_defaults(level, env))
    }

    /// `document` is the value of `expr`.
    pub fn rows(&self, document: Datum, expr: &Expr, env: &mut Env) -> Result<Vec<Row>> {
        let document = match arguments(&[document], std::slice::from_ref(expr), env).document(0) {
            Ok(document) => document.into_owned(),
            Err(Stop::Null) => return Ok(Vec::new()),
            Err(stop) => return Err(failure(stop)),
        };
        let (mut row, mut rows) = (vec![Datum::Null; self.columns.len()], Vec::new());
        with_strictness(env, false, |env| self.add_rows(&self.root, &document, &mut row, &mut rows, env))?;
        Ok(rows)
    }

    /// Returns whether the level's path found anything.
    fn add_rows(
        &self,
        level: &Level,
        within: &Json,
        row: &mut Row,
        rows: &mut Vec<Row>,
        env: &mut Env,
    ) -> Result<bool> {
        let found = level.path.find(within);
        for (ordinal, &item) in (1..).zip(&found) {
            env.guard.tick()?;
            for (at, source) in &level.own {
                let cell = Cell { table: self, column: *at, row: rows.len() as u64 + 1 };
                row[*at] = cell.value(source, item, ordinal, env)?;
            }
            let mut has_nested_rows = false;
            for nested in &level.nested {
                has_nested_rows |= self.add_rows(nested, item, row, rows, env)?;
            }
            if !has_nested_rows {
                let texts = row.iter().filter_map(Datum::as_bytes).map(<[u8]>::len);
                env.guard.charge(size_of_val(&row[..]) + texts.sum::<usize>())?;
                rows.push(row.clone());
            }
        }
        row[level.span.clone()].fill(Datum::Null);
        Ok(!found.is_empty())
    }
}

impl fmt::Debug for JsonTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JsonTable").field("alias", &self.alias).finish_non_exhaustive()
    }
}

impl Level {
    fn new(
        written: &ast::JsonRows,
        columns: &mut Vec<(String, DataType)>,
        type_of: &Typing,
        env: &Env,
    ) -> Result<Self> {
        let parse = |text: &str| {
            let refuse = |at| {
                arguments(&[], &[], env).refuse_path(PathFault::Syntax { at, is_at_end: at >= text.len() }, 1)
            };
            Path::parse(text, env.rules().values.json_is_text).map_err(|at| failure(refuse(at)))
        };
        let (path, start, mut own, mut nested) =
            (parse(&written.path)?, columns.len(), Vec::new(), Vec::new());
        for column in &written.columns {
            let (name, ty, source) = match column {
                ast::JsonColumn::Nested(rows) => {
                    nested.push(Self::new(rows, columns, type_of, env)?);
                    continue;
                }
                ast::JsonColumn::Ordinality(name) if env.rules().values.json_is_text => {
                    (name, DataType::INT, Source::Ordinality)
                }
                ast::JsonColumn::Ordinality(name) => (name, DataType::BIGINT, Source::Ordinality),
                ast::JsonColumn::Value(column) if column.exists => {
                    (&column.name, type_of(column)?, Source::Exists(parse(&column.path)?))
                }
                ast::JsonColumn::Value(column) => {
                    let (on_empty, on_error) = (column.on_empty.clone(), column.on_error.clone());
                    let is_json = column.ty.kind == ast::TypeKind::Json;
                    (
                        &column.name,
                        type_of(column)?,
                        Source::Value { path: parse(&column.path)?, is_json, on_empty, on_error },
                    )
                }
            };
            own.push((columns.len(), source));
            columns.push((name.clone(), ty));
        }
        Ok(Self { path, span: start..columns.len(), own, nested })
    }
}

/// One column of one row, while its value is worked out.
struct Cell<'t> {
    table: &'t JsonTable,
    column: usize,
    row: u64,
}

/// Why a path gave no value that the column can take.
enum Fault {
    Empty,
    Container,
    Several,
    Conversion(Error),
}

impl Cell<'_> {
    fn value(&self, source: &Source, item: &Json, ordinal: i64, env: &mut Env) -> Result<Datum<'static>> {
        let (path, is_json, on_empty, on_error) = match source {
            Source::Ordinality => return Ok(Datum::Int(ordinal)),
            Source::Exists(path) => {
                return self.convert(Datum::Int((!path.find(item).is_empty()).into()), &mut env.values);
            }
            Source::Value { path, is_json, on_empty, on_error } => (path, *is_json, on_empty, on_error),
        };
        let is_text = env.rules().values.json_is_text;
        let outcome = match path.find(item)[..] {
            [] => Err(Fault::Empty),
            [value] => self.store(value, is_json, env),
            ref all if is_json && !is_text => {
                self.store(&Json::Array(all.iter().copied().cloned().collect()), true, env)
            }
            _ => Err(Fault::Several),
        };
        let fault = match outcome {
            Ok(value) => return Ok(value),
            Err(fault) => fault,
        };
        match if matches!(fault, Fault::Empty) { on_empty } else { on_error } {
            JsonFallback::Null => Ok(Datum::Null),
            JsonFallback::Error => Err(self.error(fault, is_text)),
            JsonFallback::Default(text) if is_text => {
                self.convert(Datum::text(text.clone()), &mut env.values)
            }
            JsonFallback::Default(text) => {
                let default =
                    arguments(&[], &[], env).parse(text, 0).map_err(failure)?.normalized().into_owned();
                self.store(&default, is_json, env).map_err(|fault| self.error(fault, is_text))
            }
        }
    }

    /// MariaDB makes a value fit, with a warning, where MySQL turns to ON ERROR.
    fn store(&self, value: &Json, is_json: bool, env: &mut Env) -> Result<Datum<'static>, Fault> {
        let (ty, is_text) = (&self.table.columns[self.column].1, env.rules().values.json_is_text);
        let value = match value {
            _ if is_json && is_text => return Ok(Datum::text(value.to_text(Layout::Compact))),
            Json::Null => return Ok(Datum::Null),
            _ if is_json => return Ok(Datum::Json(value.to_text(Layout::Spaced).into())),
            Json::Array(_) | Json::Object(_) => return Err(Fault::Container),
            Json::Bool(truth) if ty.is_string() => Datum::text(truth.to_string()),
            Json::Bool(truth) => Datum::Int((*truth).into()),
            Json::Number(text) | Json::String(text) => Datum::text(text.to_string()),
        };
        if is_text {
            return self.convert(value, &mut env.values).map_err(Fault::Conversion);
        }
        let mut strict = Context::new(env.rules());
        (strict.time_zone, strict.warnings_are_errors) = (env.values.time_zone.clone(), true);
        self.convert(value, &mut strict).map_err(Fault::Conversion)
    }

    fn convert(&self, mut value: Datum<'static>, context: &mut Context) -> Result<Datum<'static>> {
        let (column, ty) = &self.table.columns[self.column];
        let place = Place { schema: "*any*", table: "json_table", column, row: self.row };
        value::assign(&mut value, &DataType::Null, ty, place, context).map(|()| value)
    }

    fn error(&self, fault: Fault, is_text: bool) -> Error {
        let ((name, ty), table) = (&self.table.columns[self.column], &self.table.alias);
        let (code, message) = match (fault, is_text) {
            (Fault::Empty, true) => (
                Code::MARIADB_JSON_TABLE_ERROR_ON_FIELD,
                format!("Field '{name}' can't be set for JSON_TABLE '{table}'."),
            ),
            (Fault::Container, true) => (
                Code::MARIADB_JSON_TABLE_SCALAR_EXPECTED,
                format!(
                    "Can't store an array or an object in the scalar column '{name}' of JSON_TABLE '{table}'."
                ),
            ),
            (Fault::Several, true) => (
                Code::MARIADB_JSON_TABLE_MULTIPLE_MATCHES,
                format!(
                    "Can't store multiple matches of the path in the column '{name}' of JSON_TABLE '{table}'."
                ),
            ),
            (Fault::Empty, false) => {
                (Code::MISSING_JSON_TABLE_VALUE, format!("Missing value for JSON_TABLE column '{name}'"))
            }
            (Fault::Container | Fault::Several, false) => (
                Code::WRONG_JSON_TABLE_VALUE,
                format!("Can't store an array or an object in the scalar JSON_TABLE column '{name}'"),
            ),
            (Fault::Conversion(cause), true) => return cause,
            (Fault::Conversion(cause), false) if cause.is(Code::WARN_DATA_OUT_OF_RANGE) || ty.is_string() => {
                (
                    Code::JT_VALUE_OUT_OF_RANGE,
                    format!("Value is out of range for JSON_TABLE's column '{name}'"),
                )
            }
            (Fault::Conversion(cause), false) => {
                let target = match ty {
                    DataType::Int { .. } => "INTEGER",
                    DataType::Decimal { .. } => "DECIMAL",
                    _ if cause.is(Code::TRUNCATED_WRONG_VALUE) => "DATE/TIME/DATETIME/TIMESTAMP",
                    _ => "DOUBLE",
                };
                let row = self.row;
                (
                    Code::INVALID_JSON_VALUE_FOR_CAST,
                    format!("Invalid JSON value for CAST to {target} from column {name} at row {row}"),
                )
            }
        };
        Error::new(code, message)
    }
}

fn arguments<'c>(values: &'c [Datum<'c>], exprs: &'c [Expr], env: &'c Env) -> Arguments<'c> {
    let function = if env.rules().values.json_is_text { "JSON_TABLE" } else { "json_table" };
    Arguments { function, values, exprs, env }
}

/// What is only a warning for one of MariaDB's JSON functions is an error here.
fn failure(stop: Stop) -> Error {
    match stop {
        Stop::Fail(error) | Stop::Warn(error) | Stop::Note(error) => error,
        Stop::Null => Error::new(Code::WRONG_ARGUMENTS, "Incorrect arguments to JSON_TABLE"),
    }
}
