//! JSON paths, such as `$.items[0].name` and `$**.id`.

use std::ops::Range;

use foldhash::HashSet;

use crate::value::json::{Json, write_string};

pub(super) struct Path {
    pub legs: Vec<Leg>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Leg {
    Member(String),
    AnyMember,
    Cell(Index),
    /// Both ends are included.
    Cells(Index, Index),
    AnyCell,
    /// `**`: the value itself and everything within it.
    Descendants,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Index {
    FromFirst(u32),
    FromLast(u32),
}

impl Index {
    /// In an array of `length` items; it may lie before or after them.
    pub fn position(self, length: usize) -> i64 {
        match self {
            Self::FromFirst(offset) => offset.into(),
            Self::FromLast(offset) => length as i64 - 1 - i64::from(offset),
        }
    }

    pub fn within(self, length: usize) -> Option<usize> {
        usize::try_from(self.position(length)).ok().filter(|&position| position < length)
    }
}

fn cells(first: Index, last: Index, length: usize) -> Range<usize> {
    let clamp = |position: i64| position.clamp(0, length as i64) as usize;
    let start = clamp(first.position(length));
    start..clamp(last.position(length) + 1).max(start)
}

impl Path {
    /// The error is the byte at which the text stops being a path.
    /// A lenient path may start with `lax` or `strict`, count back with `[-1]`, and leave any name unquoted.
    pub fn parse(text: &str, is_lenient: bool) -> Result<Self, usize> {
        let mut parser = Parser { rest: text, is_lenient };
        parser.legs().map(|legs| Self { legs }).ok_or(text.len() - parser.rest.len())
    }

    pub fn is_single(&self) -> bool {
        self.legs.iter().all(|leg| matches!(leg, Leg::Member(_) | Leg::Cell(_)))
    }

    /// The values that the path matches, each once. As in MySQL, `[0]` of a value that is not an array is
    /// that value.
    pub fn find<'d, 'a>(&self, document: &'d Json<'a>) -> Vec<&'d Json<'a>> {
        let (mut found, mut may_repeat) = (vec![document], false);
        for leg in &self.legs {
            let mut next = Vec::new();
            found.into_iter().for_each(|value| leg.step(value, &mut next));
            may_repeat |= *leg == Leg::Descendants;
            if may_repeat {
                let mut seen = HashSet::default();
                next.retain(|value| seen.insert(std::ptr::from_ref(*value)));
            }
            found = next;
        }
        found
    }
}

impl Leg {
    fn step<'d, 'a>(&self, value: &'d Json<'a>, found: &mut Vec<&'d Json<'a>>) {
        let items = if let Json::Array(items) = value { items } else { std::slice::from_ref(value) };
        match (self, value) {
            (Self::Member(name), _) => found.extend(value.member(name)),
            (Self::AnyMember, Json::Object(_)) | (Self::AnyCell, Json::Array(_)) => {
                found.extend(value.children())
            }
            (Self::AnyMember | Self::AnyCell, _) => {}
            (Self::Cell(index), _) => found.extend(&items[cells(*index, *index, items.len())]),
            (Self::Cells(first, last), _) => found.extend(&items[cells(*first, *last, items.len())]),
            (Self::Descendants, _) => {
                found.push(value);
                value.children().for_each(|child| self.step(child, found));
            }
        }
    }
}

/// As `Path::find`, for a single path's legs.
pub(super) fn find_mut<'d, 'a>(legs: &[Leg], document: &'d mut Json<'a>) -> Option<&'d mut Json<'a>> {
    legs.iter().try_fold(document, |value, leg| match (leg, value) {
        (Leg::Member(name), Json::Object(members)) => {
            members.iter_mut().find(|(key, _)| key == name).map(|(_, value)| value)
        }
        (Leg::Cell(index), Json::Array(items)) => {
            index.within(items.len()).map(|position| &mut items[position])
        }
        (Leg::Cell(index), value) => index.within(1).map(|_| value),
        _ => None,
    })
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with(|c: char| c.is_ascii_digit())
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
}

pub(super) fn write_member(name: &str, path: &mut String) {
    path.push('.');
    if is_identifier(name) { path.push_str(name) } else { write_string(name, path) }
}

struct Parser<'t> {
    rest: &'t str,
    is_lenient: bool,
}

impl Parser<'_> {
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn legs(&mut self) -> Option<Vec<Leg>> {
        if self.is_lenient && !self.take("lax") {
            self.take("strict");
        }
        self.take("$").then_some(())?;
        let mut legs = Vec::new();
        while !self.rest.trim_start().is_empty() {
            legs.push(if self.take(".") {
                self.member()?
            } else if self.take("[") {
                self.cell().filter(|_| self.take("]"))?
            } else {
                (legs.last() != Some(&Leg::Descendants) && self.take("**")).then_some(Leg::Descendants)?
            });
        }
        (legs.last() != Some(&Leg::Descendants)).then_some(legs)
    }

    fn member(&mut self) -> Option<Leg> {
        if self.take("*") {
            return Some(Leg::AnyMember);
        }
        let (name, length) = if self.rest.starts_with('"') {
            Json::parse_string(self.rest).ok()?
        } else {
            let length = self
                .rest
                .find(|c: char| matches!(c, '.' | '[' | '*') || (c.is_whitespace() && !self.is_lenient))
                .unwrap_or(self.rest.len());
            (self.rest[..length].into(), length)
        };
        let is_valid = self.rest.starts_with('"') || is_identifier(&name) || (self.is_lenient && length > 0);
        self.rest = &self.rest[length..];
        is_valid.then(|| Leg::Member(name.into_owned()))
    }

    fn cell(&mut self) -> Option<Leg> {
        if self.take("*") {
            return Some(Leg::AnyCell);
        }
        let first = self.index()?;
        if !self.take("to") {
            return Some(Leg::Cell(first));
        }
        match (first, self.index()?) {
            (Index::FromFirst(low), Index::FromFirst(high))
            | (Index::FromLast(high), Index::FromLast(low))
                if low > high =>
            {
                None
            }
            (first, last) => Some(Leg::Cells(first, last)),
        }
    }

    fn index(&mut self) -> Option<Index> {
        if self.take("last") {
            return Some(Index::FromLast(if self.take("-") { self.number()? } else { 0 }));
        }
        if self.is_lenient && self.take("-") {
            return self.number()?.checked_sub(1).map(Index::FromLast);
        }
        self.number().map(Index::FromFirst)
    }

    fn number(&mut self) -> Option<u32> {
        let start = self.rest.trim_start();
        self.rest = start.trim_start_matches(|c: char| c.is_ascii_digit());
        start[..start.len() - self.rest.len()].parse().ok()
    }
}
