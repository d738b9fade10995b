//! Regular expressions, compiled once for each place that uses them. Matching takes linear time, but for
//! look-around and back-references, which backtrack up to a limit.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::regexp_errors::{Fault, gave_up};
use super::translate::translate;
use crate::dialect::exprs::RegexLibrary;
use crate::error::Result;

/// Room for a compiled pattern: enough for `\w{1,1000}` over all of Unicode.
const LARGEST_PROGRAM: usize = 64 << 20;

const MOST_BACKTRACKS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::expr) struct RegexOptions {
    pub ignore_case: bool,
    pub multi_line: bool,
    pub dot_matches_newline: bool,
    /// Only whether there is a match matters, not where it ends.
    pub only_tests: bool,
}

#[derive(Debug)]
pub(in crate::expr) struct Compiled {
    pattern: String,
    options: RegexOptions,
    engine: Engine,
}

#[derive(Debug)]
enum Engine {
    Linear(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

/// The bytes of a match, and of each group in it that took part.
pub(in crate::expr) struct Found {
    pub whole: Range<usize>,
    /// The first is the whole match.
    pub groups: Vec<Option<Range<usize>>>,
}

impl Found {
    fn new(groups: impl Iterator<Item = Option<Range<usize>>>) -> Self {
        let groups: Vec<_> = groups.collect();
        Self { whole: groups.first().cloned().flatten().unwrap_or_default(), groups }
    }
}

impl Compiled {
    pub fn is_match(&self, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(|_| gave_up()),
        }
    }

    pub fn matches<'m>(&'m self, text: &'m str) -> Box<dyn Iterator<Item = Result<Found>> + 'm> {
        match &self.engine {
            Engine::Linear(regex) => Box::new(
                regex
                    .captures_iter(text)
                    .map(|groups| Ok(Found::new(groups.iter().map(|group| Some(group?.range()))))),
            ),
            Engine::Backtracking(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                Ok(Found::new(groups.map_err(|_| gave_up())?.iter().map(|group| Some(group?.range()))))
            })),
        }
    }
}

/// The pattern that a call used last. It is not part of the call's identity.
#[derive(Debug, Default)]
pub(crate) struct RegexCache(Mutex<Option<Arc<Compiled>>>);

impl RegexCache {
    pub(in crate::expr) fn get(
        &self,
        pattern: &str,
        options: RegexOptions,
        library: RegexLibrary,
    ) -> Result<Arc<Compiled>> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(compiled) =
            last.as_ref().filter(|last| last.pattern == pattern && last.options == options)
        {
            return Ok(Arc::clone(compiled));
        }
        let engine =
            compile(pattern, options, library, LARGEST_PROGRAM).map_err(|fault| fault.error(library))?;
        Ok(Arc::clone(last.insert(Arc::new(Compiled { pattern: pattern.to_owned(), options, engine }))))
    }
}

impl Clone for RegexCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for RegexCache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Checks a pattern's syntax cheaply: with a size limit of 0, the compiler stops as soon as it has parsed it.
pub(in crate::expr) fn check_syntax(pattern: &str, library: RegexLibrary) -> Result<()> {
    match compile(pattern, RegexOptions::default(), library, 0) {
        Ok(_) | Err(Fault::TooLarge) => Ok(()),
        Err(fault) => Err(fault.error(library)),
    }
}

fn compile(
    pattern: &str,
    options: RegexOptions,
    library: RegexLibrary,
    room: usize,
) -> Result<Engine, Fault> {
    if pattern.is_empty() && library == RegexLibrary::Icu {
        return Err(Fault::Empty);
    }
    if library == RegexLibrary::Icu && (pattern.contains("[[:<:]]") || pattern.contains("[[:>:]]")) {
        return Err(Fault::OldWordBoundary);
    }
    let translated = translate(pattern, options, library);
    let linear = regex::RegexBuilder::new(&translated)
        .case_insensitive(options.ignore_case)
        .multi_line(options.multi_line)
        .dot_matches_new_line(options.dot_matches_newline)
        .size_limit(room)
        .build();
    match linear.map_err(Fault::from) {
        Err(fault) if fault.needs_backtracking() && library != RegexLibrary::Re2 => {
            fancy_regex::RegexBuilder::new(&translated)
                .case_insensitive(options.ignore_case)
                .multi_line(options.multi_line)
                .dot_matches_new_line(options.dot_matches_newline)
                .backtrack_limit(MOST_BACKTRACKS)
                .build()
                .map(Engine::Backtracking)
                .map_err(|cause| Fault::Syntax(cause.to_string()))
        }
        linear => linear.map(Engine::Linear),
    }
}
