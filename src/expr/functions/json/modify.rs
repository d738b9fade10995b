//! Changing and merging documents.

use super::arguments::{Arguments, Outcome, PathFault, Stop, check_depth, document_type, run};
use super::path::{Leg, find_mut};
use crate::expr::functions::table::Body;
use crate::expr::functions::{Arg, Function};
use crate::value::json::Json;

/// A document, then pairs of a path and a value.
const fn editor(name: &'static str, body: Body) -> Function {
    Function::new(name, &[Arg::Any; 3], document_type, body).repeats(2).handles_nulls()
}

const fn of_several(name: &'static str, body: Body) -> Function {
    Function::new(name, &[Arg::Any; 2], document_type, body).repeats(1).handles_nulls()
}

pub(super) const FUNCTIONS: &[Function] = &[
    editor("json_set", |call| run(call, |args| edit(args, Edit::Set))),
    editor("json_insert", |call| run(call, |args| edit(args, Edit::Insert))),
    editor("json_replace", |call| run(call, |args| edit(args, Edit::Replace))),
    editor("json_array_append", |call| run(call, |args| edit(args, Edit::Append))),
    editor("json_array_insert", |call| run(call, |args| edit(args, Edit::InsertCell))),
    of_several("json_remove", |call| run(call, remove)),
    of_several("json_merge_preserve", |call| run(call, merge_preserve)).aliases(&["json_merge"]),
    of_several("json_merge_patch", |call| run(call, merge_patch)),
];

#[derive(Clone, Copy, PartialEq)]
enum Edit {
    Set,
    Insert,
    Replace,
    Append,
    InsertCell,
}

fn edit(args: Arguments, edit: Edit) -> Outcome {
    let mut document = args.document(0)?;
    for index in (1..args.count()).step_by(2) {
        let (legs, value) = (args.single_path(index)?.legs, args.value(index + 1)?);
        match (edit, find_mut(&legs, &mut document)) {
            (Edit::InsertCell, _) => {
                let Some((Leg::Cell(cell), parent)) = legs.split_last() else {
                    return Err(args.refuse_path(PathFault::NotACell, index));
                };
                if let Some(Json::Array(items)) = find_mut(parent, &mut document) {
                    items.insert(cell.position(items.len()).clamp(0, items.len() as i64) as usize, value);
                }
            }
            (Edit::Set | Edit::Replace, Some(old)) => *old = value,
            (Edit::Set | Edit::Insert, None) => add(&legs, value, &mut document),
            (Edit::Append, Some(old)) => {
                *old = Json::Array(into_items(std::mem::take(old)).chain([value]).collect())
            }
            (Edit::Append, None) if args.json_is_text() => return Err(Stop::Null),
            (Edit::Insert, Some(_)) | (Edit::Replace | Edit::Append, None) => {}
        }
        check_depth(&document)?;
    }
    args.result(document)
}

/// Anything but an array counts as an array of itself.
fn into_items(value: Json<'_>) -> impl Iterator<Item = Json<'_>> {
    if let Json::Array(items) = value { items } else { vec![value] }.into_iter()
}

/// Adds a value where there is none, if its parent exists.
fn add<'a>(legs: &[Leg], value: Json<'a>, document: &mut Json<'a>) {
    let Some((last, parent)) = legs.split_last() else { return };
    match (last, find_mut(parent, document)) {
        (Leg::Member(name), Some(Json::Object(members))) => members.push((name.clone().into(), value)),
        (Leg::Cell(cell), Some(parent)) => {
            let mut items: Vec<_> = into_items(std::mem::take(parent)).collect();
            items.insert(if cell.position(items.len()) < 0 { 0 } else { items.len() }, value);
            *parent = Json::Array(items);
        }
        _ => {}
    }
}

fn remove(args: Arguments) -> Outcome {
    let mut document = args.document(0)?;
    for index in 1..args.count() {
        let legs = args.single_path(index)?.legs;
        let (last, parent) = legs.split_last().ok_or_else(|| args.refuse_path(PathFault::Root, index))?;
        match (last, find_mut(parent, &mut document)) {
            (Leg::Member(name), Some(Json::Object(members))) => members.retain(|(key, _)| key != name),
            (Leg::Cell(cell), Some(Json::Array(items))) => {
                if let Some(position) = cell.within(items.len()) {
                    items.remove(position);
                }
            }
            _ => {}
        }
    }
    args.result(document)
}

fn merge_preserve(args: Arguments) -> Outcome {
    let first = args.document(0)?;
    args.result(
        (1..args.count())
            .try_fold(first, |merged, index| args.document(index).map(|next| merge(merged, next)))?,
    )
}

fn merge<'a>(first: Json<'a>, second: Json<'a>) -> Json<'a> {
    match (first, second) {
        (Json::Object(mut members), Json::Object(added)) => {
            for (name, value) in added {
                match members.iter_mut().find(|(key, _)| *key == name) {
                    Some((_, old)) => *old = merge(std::mem::take(old), value),
                    None => members.push((name, value)),
                }
            }
            Json::Object(members)
        }
        (first, second) => Json::Array(into_items(first).chain(into_items(second)).collect()),
    }
}

/// A NULL makes the result unknown, until a patch that is not an object replaces it whole.
fn merge_patch(args: Arguments) -> Outcome {
    let document =
        |index: usize| if args.values[index].is_null() { Ok(None) } else { args.document(index).map(Some) };
    let mut merged = document(0)?;
    for index in 1..args.count() {
        merged = match document(index)? {
            Some(changes @ Json::Object(_)) => merged.map(|target| patch(target, changes)),
            replacement => replacement,
        };
    }
    args.result(merged.ok_or(Stop::Null)?)
}

/// RFC 7396.
fn patch<'a>(target: Json<'a>, changes: Json<'a>) -> Json<'a> {
    let Json::Object(changes) = changes else { return changes };
    let mut members = if let Json::Object(members) = target { members } else { Vec::new() };
    for (name, change) in changes {
        match members.iter_mut().find(|(key, _)| *key == name) {
            _ if change == Json::Null => members.retain(|(key, _)| *key != name),
            Some((_, old)) => *old = patch(std::mem::take(old), change),
            None => members.push((name, patch(Json::Null, change))),
        }
    }
    Json::Object(members)
}
