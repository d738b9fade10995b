//! The conditions that a statement raised, as SHOW WARNINGS lists them.

use std::fmt;

use super::Error;

/// MySQL's default `max_error_count`: later conditions are counted but not kept.
const MOST_KEPT: usize = 1024;

/// How grave a condition is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Nothing was lost.
    Note,
    /// The statement went on, with a value changed or a row skipped.
    Warning,
    /// The statement failed.
    Error,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// One line of SHOW WARNINGS.
#[derive(Clone, Debug)]
pub struct Warning {
    level: Level,
    cause: Error,
}

impl Warning {
    /// How grave it is.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Its number, message and explanation.
    pub fn cause(&self) -> &Error {
        &self.cause
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    kept: Vec<Warning>,
    count: u64,
}

impl Warnings {
    pub fn push(&mut self, level: Level, cause: Error) {
        self.count += 1;
        if !self.is_full() {
            self.kept.push(Warning { level, cause });
        }
    }

    pub fn append(&mut self, later: &Self) {
        self.count += later.count;
        self.kept.extend(later.kept.iter().take(MOST_KEPT - self.kept.len()).cloned());
    }

    /// Once full, a condition is only counted, so it is not worth explaining.
    pub fn is_full(&self) -> bool {
        self.kept.len() >= MOST_KEPT
    }

    pub fn kept(&self) -> &[Warning] {
        &self.kept
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.count != 0 {
            self.kept.clear();
            self.count = 0;
        }
    }
}
