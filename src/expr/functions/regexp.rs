//! The regular-expression functions and operators.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Arg, Binding, Call, Function, returns};
use crate::dialect::exprs::{RegexLibrary, Systems};
use crate::error::{Code, Error, Result};
use crate::expr::errors;
use crate::expr::pattern::{self, Compiled, Found, RegexOptions};
use crate::value::{DataType, Datum};

const TWO: &[Arg] = &[Arg::String; 2];
const THREE: &[Arg] = &[Arg::String; 3];
const LIKE: &[Arg] = &[Arg::String, Arg::String, Arg::Text];
const INSTR: &[Arg] = &[Arg::String, Arg::String, Arg::Int, Arg::Int, Arg::Int, Arg::Text];
const SUBSTR: &[Arg] = &[Arg::String, Arg::String, Arg::Int, Arg::Int, Arg::Text];
const REPLACE: &[Arg] = &[Arg::String, Arg::String, Arg::String, Arg::Int, Arg::Int, Arg::Text];
const FLAGGED_REPLACE: &[Arg] = &[Arg::String, Arg::String, Arg::String, Arg::Text];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("regexp", TWO, test_type, test).compares_strings().everywhere(),
    Function::new("~*", TWO, test_type, test).compares_strings().only(Systems::COCKROACH),
    Function::new("regexp_like", LIKE, test_type, test)
        .required(2)
        .predicate()
        .compares_strings()
        .only(Systems::MYSQL),
    Function::new("regexp_instr", INSTR, returns::bigint, instr)
        .required(2)
        .compares_strings()
        .only(Systems::MYSQL),
    Function::new("regexp_instr", TWO, returns::int, instr).compares_strings().only(Systems::MARIADB),
    Function::new("regexp_substr", SUBSTR, returns::like_first, substr)
        .required(2)
        .nullable()
        .compares_strings()
        .only(Systems::MYSQL),
    Function::new("regexp_substr", TWO, returns::like_first, substr)
        .compares_strings()
        .only(Systems::MARIADB),
    Function::new("regexp_replace", REPLACE, returns::long_string, replace)
        .required(3)
        .nullable()
        .compares_strings()
        .only(Systems::MYSQL),
    Function::new("regexp_replace", THREE, returns::long_string, replace)
        .nullable()
        .compares_strings()
        .only(Systems::MARIADB),
    Function::new("regexp_replace", FLAGGED_REPLACE, returns::long_string, replace_by_flags)
        .required(3)
        .only(Systems::COCKROACH),
    Function::new("regexp_extract", TWO, returns::long_string, extract).nullable().only(Systems::COCKROACH),
];

/// A faulty constant pattern is refused even if no row is ever tested, as in a new CHECK.
fn test_type(call: &mut Binding) -> Result<DataType> {
    if let Some(pattern) = call.args[1].as_const().and_then(Datum::as_str) {
        pattern::check_syntax(pattern, call.env.rules().exprs.regex)?;
    }
    returns::boolean(call)
}

/// In a binary string each byte is a character.
fn characters<'d>(value: &'d Datum) -> Cow<'d, str> {
    match value {
        Datum::Bytes(bytes) => bytes.iter().copied().map(char::from).collect(),
        text => text.as_str().unwrap_or_default().into(),
    }
}

fn result<'a>(call: &Call<'a, '_>, text: &str) -> Datum<'a> {
    match call.args[0] {
        Datum::Bytes(_) => Datum::Bytes(text.chars().map(|byte| byte as u8).collect()),
        _ => Datum::text(text.to_owned()),
    }
}

/// The second argument, under the flags in argument `flags`, if that is given.
fn compiled(call: &Call, flags: usize, only_tests: bool) -> Result<Arc<Compiled>> {
    let library = call.env.rules().exprs.regex;
    let ignore_case = !call.collation().is_case_sensitive() || call.name == "~*";
    let mut options = RegexOptions { ignore_case, only_tests, ..RegexOptions::default() };
    for flag in call.args.get(flags).and_then(Datum::as_str).unwrap_or_default().chars() {
        match flag {
            'c' | 'i' => options.ignore_case = flag == 'i',
            'm' => options.multi_line = true,
            'n' => options.dot_matches_newline = true,
            'u' => {}
            'g' if library == RegexLibrary::Re2 => {}
            _ => return Err(errors::incorrect_arguments(call.name)),
        }
    }
    call.regex.get(&characters(&call.args[1]), options, library)
}

/// The byte offset in `text` of the position, from 1, in argument `index`.
fn start(call: &Call, text: &str, index: usize) -> Result<usize> {
    let skipped = usize::try_from(call.int_or(index, 1).saturating_sub(1)).ok();
    let mut offsets = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
    let offset = skipped.and_then(|skipped| offsets.nth(skipped));
    offset.ok_or_else(|| {
        Error::new(Code::REGEXP_INDEX_OUTOFBOUNDS_ERROR, "Index out of bounds in regular expression search.")
    })
}

/// The match that the fourth argument asks for, under the flags in argument `flags`.
fn occurrence(call: &Call, flags: usize, text: &str) -> Result<Option<Found>> {
    let compiled = compiled(call, flags, false)?;
    skipping(call.int_or(3, 1).max(1) as usize - 1, compiled.matches(text)).next().transpose()
}

/// Skips matches, but never an error.
fn skipping(
    count: usize,
    matches: impl Iterator<Item = Result<Found>>,
) -> impl Iterator<Item = Result<Found>> {
    matches
        .enumerate()
        .filter(move |(index, found)| *index >= count || found.is_err())
        .map(|(_, found)| found)
}

fn test<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(compiled(call, 2, true)?.is_match(&characters(&call.args[0]))?.into())
}

fn instr<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let text = characters(&call.args[0]);
    let from = start(call, &text, 2)?;
    let offset = match (call.int_or(4, 0), occurrence(call, 5, &text[from..])?) {
        (0 | 1, None) => return Ok(Datum::Int(0)),
        (0, Some(found)) => found.whole.start,
        (1, Some(found)) => found.whole.end,
        _ => return Err(errors::incorrect_arguments("regexp_instr: return_option must be 1 or 0.")),
    };
    Ok(Datum::Int(text[..from + offset].chars().count() as i64 + 1))
}

fn substr<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let text = characters(&call.args[0]);
    let searched = &text[start(call, &text, 2)?..];
    Ok(match occurrence(call, 4, searched)? {
        Some(found) => result(call, &searched[found.whole]),
        None if call.env.rules().exprs.regex == RegexLibrary::Pcre => result(call, ""),
        None => Datum::Null,
    })
}

/// The first group, or the whole match if the pattern has none.
fn extract<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let Some(found) = occurrence(call, 2, call.text(0))? else { return Ok(Datum::Null) };
    Ok(result(call, &call.text(0)[found.groups.get(1).cloned().flatten().unwrap_or(found.whole)]))
}

fn replace<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let from = start(call, &characters(&call.args[0]), 3)?;
    let only = usize::try_from(call.int_or(4, 0).saturating_sub(1)).ok();
    replace_matches(call, &*compiled(call, 5, false)?, from, only)
}

/// Only the first match, unless the flags hold `g`.
fn replace_by_flags<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let global = call.args.len() > 3 && call.text(3).contains('g');
    replace_matches(call, &*compiled(call, 3, false)?, 0, (!global).then_some(0))
}

/// Replaces the matches after byte `from`: all, or `only` the one with this number, from 0.
fn replace_matches<'a>(
    call: &mut Call<'a, '_>,
    compiled: &Compiled,
    from: usize,
    only: Option<usize>,
) -> Result<Datum<'a>> {
    let (text, template) = (characters(&call.args[0]), characters(&call.args[2]));
    let (before, searched) = text.split_at(from);
    let (library, limit) = (call.env.rules().exprs.regex, call.env.limits.max_allowed_packet);
    let (mut replaced, mut done) = (before.to_owned(), 0);
    let (skipped, most) = only.map_or((0, usize::MAX), |number| (number, 1));
    // MariaDB replaces no empty match.
    let is_passed_over = |found: &Found| library == RegexLibrary::Pcre && found.whole.is_empty();
    let matches = compiled.matches(searched).filter(|found| !found.as_ref().is_ok_and(is_passed_over));
    for found in skipping(skipped, matches).take(most) {
        call.env.guard.tick()?;
        let found = found?;
        replaced.push_str(&searched[done..found.whole.start]);
        let group =
            |number: usize| found.groups.get(number).cloned().flatten().map_or("", |range| &searched[range]);
        expand(&template, group, library, limit, &mut replaced);
        done = found.whole.end;
    }
    replaced.push_str(&searched[done..]);
    let value = result(call, &replaced);
    Ok(if call.has_room(replaced.len())? { value } else { Datum::Null })
}

/// A group is `$1` for ICU and `\1` for the others. Stops once `out` is beyond `limit`.
fn expand<'t>(
    template: &str,
    group: impl Fn(usize) -> &'t str,
    library: RegexLibrary,
    limit: usize,
    out: &mut String,
) {
    let marker = if library == RegexLibrary::Icu { '$' } else { '\\' };
    let mut rest = template.chars().peekable();
    while let Some(next) = rest.next().filter(|_| out.len() <= limit) {
        match rest.next_if(|digit| next == marker && digit.is_ascii_digit()) {
            Some(digit) => out.push_str(group(digit as usize - '0' as usize)),
            None if next == '\\' => out.extend(rest.next()),
            None => out.push(next),
        }
    }
}
