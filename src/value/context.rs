//! The session's settings that steer a conversion, and where its warnings go.

use super::{SqlMode, TimeZone};
use crate::dialect::Rules;
use crate::error::{Error, Level, Result, Warnings};

#[derive(Debug)]
pub(crate) struct Context {
    pub rules: &'static Rules,
    pub sql_mode: SqlMode,
    pub time_zone: TimeZone,
    /// `SET timestamp`: microseconds since the epoch at which the clock stands still.
    pub fixed_time: Option<i64>,
    pub warnings: Warnings,
    /// Set while a statement writes rows in strict mode without IGNORE.
    pub warnings_are_errors: bool,
}

impl Context {
    pub fn new(rules: &'static Rules) -> Self {
        Self {
            rules,
            sql_mode: rules.values.default_sql_mode,
            time_zone: TimeZone::default(),
            fixed_time: None,
            warnings: Warnings::default(),
            warnings_are_errors: false,
        }
    }

    /// Reports a loss: an error in a strict write, otherwise a warning.
    #[cold]
    pub fn warn(&mut self, cause: Error) -> Result<()> {
        if self.is_strict() {
            return Err(cause);
        }
        self.warnings.push(Level::Warning, cause);
        Ok(())
    }

    #[cold]
    pub fn note(&mut self, cause: Error) {
        self.warnings.push(Level::Note, cause);
    }

    /// Whether [`warn`](Self::warn) fails.
    pub fn is_strict(&self) -> bool {
        self.warnings_are_errors || self.rules.values.strict_types
    }
}

impl AsMut<Self> for Context {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

/// Runs `work` with warnings as errors, or not, whatever the statement's own setting.
#[inline]
pub(crate) fn with_strictness<H: AsMut<Context>, T>(
    holder: &mut H,
    strict: bool,
    work: impl FnOnce(&mut H) -> T,
) -> T {
    let before = std::mem::replace(&mut holder.as_mut().warnings_are_errors, strict);
    let outcome = work(holder);
    holder.as_mut().warnings_are_errors = before;
    outcome
}
