//! JSON_SCHEMA_VALID: draft 4 of JSON Schema, as MySQL has it. Keywords that it doesn't know, or that have
//! a value of the wrong type, are ignored, as they are there.

use std::cell::{Cell, RefCell};

use foldhash::{HashMap, HashSet};
use regex::Regex;

use super::arguments::{Arguments, Outcome, run};
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error};
use crate::expr::functions::{Arg, Function, returns};
use crate::value::json::{Json, MAX_DEPTH};

pub(super) const FUNCTIONS: &[Function] =
    &[Function::new("json_schema_valid", &[Arg::Any; 2], returns::boolean, |call| run(call, schema_valid))
        .nullable()
        .predicate()
        .only(Systems::MYSQL)];

/// References can loop, or multiply the work without end; these stop them.
const MOST_NESTED_CHECKS: usize = 4 * MAX_DEPTH;
const MOST_REFERENCES: usize = 10_000_000;

fn schema_valid(args: Arguments) -> Outcome {
    let (schema, document) = (args.document(0)?, args.document(1)?);
    if !matches!(schema, Json::Object(_)) {
        let message =
            format!("Invalid JSON type in argument 1 to function {}; an object is required.", args.function);
        return Err(Error::new(Code::INVALID_JSON_TYPE, message).into());
    }
    let validator = Validator {
        root: &schema,
        patterns: RefCell::default(),
        references: Cell::new(0),
        refusal: Cell::new(None),
    };
    let is_valid = validator.accepts(&schema, &document, 0);
    match validator.refusal.get() {
        Some(feature) => Err(Error::unsupported(feature).into()),
        None => Ok(is_valid.into()),
    }
}

struct Validator<'s> {
    root: &'s Json<'s>,
    patterns: RefCell<HashMap<String, Option<Regex>>>,
    references: Cell<usize>,
    /// An unsupported feature that the schema uses, which makes the result unreliable.
    refusal: Cell<Option<&'static str>>,
}

fn number(value: &Json) -> Option<f64> {
    if let Json::Number(spelling) = value { spelling.parse().ok() } else { None }
}

fn has_type(value: &Json, name: &Json) -> bool {
    match (value, name) {
        (Json::Number(spelling), Json::String(name)) if name == "integer" => !spelling.contains(['.', 'e']),
        (_, Json::String(name)) => name == value.kind(),
        (_, Json::Array(names)) => names.iter().any(|name| has_type(value, name)),
        _ => true,
    }
}

/// The keywords that look at no other schema.
fn meets_limit(keyword: &str, rule: &Json, schema: &Json, value: &Json) -> bool {
    let is_exclusive = |flag| schema.member(flag) == Some(&Json::Bool(true));
    let measure = match (keyword, value) {
        ("minimum" | "maximum" | "multipleOf", _) => number(value),
        ("minLength" | "maxLength", Json::String(text)) => Some(text.chars().count() as f64),
        ("minItems" | "maxItems", Json::Array(items)) => Some(items.len() as f64),
        ("minProperties" | "maxProperties", Json::Object(members)) => Some(members.len() as f64),
        _ => None,
    };
    let (Some(measure), Some(limit)) = (measure, number(rule)) else { return true };
    match keyword {
        "multipleOf" => limit <= 0.0 || (measure.abs() / limit).floor() * limit >= measure.abs(),
        "minimum" if is_exclusive("exclusiveMinimum") => measure > limit,
        "maximum" if is_exclusive("exclusiveMaximum") => measure < limit,
        _ if keyword.starts_with("min") => measure >= limit,
        _ => measure <= limit,
    }
}

fn has_members(value: &Json, names: &[Json]) -> bool {
    names.iter().all(|name| !matches!(name, Json::String(name) if value.member(name).is_none()))
}

impl Validator<'_> {
    fn accepts(&self, schema: &Json, value: &Json, depth: usize) -> bool {
        if depth > MOST_NESTED_CHECKS || self.references.get() > MOST_REFERENCES {
            self.refusal.set(Some("endless references in JSON Schema"));
        }
        match (schema, schema.member("$ref")) {
            _ if self.refusal.get().is_some() => false,
            (_, Some(Json::String(pointer))) => {
                self.resolve(pointer).is_none_or(|target| self.accepts(target, value, depth + 1))
            }
            (Json::Object(keywords), _) => {
                keywords.iter().all(|(keyword, rule)| self.meets(keyword, rule, schema, value, depth))
            }
            _ => true,
        }
    }

    fn meets(&self, keyword: &str, rule: &Json, schema: &Json, value: &Json, depth: usize) -> bool {
        let accepts = |schema: &Json, value: &Json| self.accepts(schema, value, depth + 1);
        let admits = |value: &Json| *rule != Json::Bool(false) && accepts(rule, value);
        match (keyword, rule, value) {
            ("type", ..) => has_type(value, rule),
            ("enum", Json::Array(choices), _) => {
                choices.is_empty() || choices.iter().any(|choice| choice.equals(value))
            }
            ("allOf", Json::Array(schemas), _) => schemas.iter().all(|schema| accepts(schema, value)),
            ("anyOf", Json::Array(schemas), _) => schemas.iter().any(|schema| accepts(schema, value)),
            ("oneOf", Json::Array(schemas), _) => {
                schemas.iter().filter(|schema| accepts(schema, value)).count() == 1
            }
            ("not", ..) => !accepts(rule, value),
            ("pattern", Json::String(pattern), Json::String(text)) => self.is_match(pattern, text),
            ("items", Json::Array(schemas), Json::Array(items)) => {
                schemas.iter().zip(items).all(|(schema, item)| accepts(schema, item))
            }
            ("items", _, Json::Array(items)) => items.iter().all(|item| accepts(rule, item)),
            ("additionalItems", _, Json::Array(items)) => match schema.member("items") {
                Some(Json::Array(schemas)) => items.iter().skip(schemas.len()).all(admits),
                _ => true,
            },
            ("uniqueItems", Json::Bool(true), Json::Array(items)) => {
                items.iter().map(Json::key).collect::<HashSet<_>>().len() == items.len()
            }
            ("required", Json::Array(names), Json::Object(_)) => has_members(value, names),
            ("properties", Json::Object(schemas), _) => schemas
                .iter()
                .all(|(name, schema)| value.member(name).is_none_or(|member| accepts(schema, member))),
            ("patternProperties", Json::Object(schemas), Json::Object(members)) => {
                schemas.iter().all(|(pattern, schema)| {
                    members
                        .iter()
                        .all(|(name, member)| !self.is_match(pattern, name) || accepts(schema, member))
                })
            }
            ("additionalProperties", _, Json::Object(members)) => {
                members.iter().all(|(name, member)| self.is_declared(name, schema) || admits(member))
            }
            ("dependencies", Json::Object(needs), _) => needs.iter().all(|(name, need)| match need {
                _ if value.member(name).is_none() => true,
                Json::Array(names) => has_members(value, names),
                schema => accepts(schema, value),
            }),
            _ => meets_limit(keyword, rule, schema, value),
        }
    }

    fn is_declared(&self, name: &str, schema: &Json) -> bool {
        schema.member("properties").is_some_and(|properties| properties.member(name).is_some())
            || matches!(schema.member("patternProperties"), Some(Json::Object(schemas))
                if schemas.iter().any(|(pattern, _)| self.is_match(pattern, name)))
    }

    fn is_match(&self, pattern: &str, text: &str) -> bool {
        let mut patterns = self.patterns.borrow_mut();
        let regex = patterns.entry(pattern.to_owned()).or_insert_with(|| Regex::new(pattern).ok());
        if regex.is_none() && ["(?=", "(?!", "\\1"].iter().any(|syntax| pattern.contains(syntax)) {
            self.refusal.set(Some("look-ahead and back references in JSON Schema patterns"));
        }
        regex.as_ref().is_none_or(|regex| regex.is_match(text))
    }

    fn resolve(&self, pointer: &str) -> Option<&Json<'_>> {
        self.references.set(self.references.get() + 1);
        let Some(local) = pointer.strip_prefix('#') else {
            self.refusal.set(Some("references in JSON Schema"));
            return None;
        };
        local.split('/').skip(1).try_fold(self.root, |value, step| match value {
            Json::Array(items) => items.get(step.parse::<usize>().ok()?),
            _ => value.member(&step.replace("~1", "/").replace("~0", "~")),
        })
    }
}
