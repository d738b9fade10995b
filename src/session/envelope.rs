//! What happens around every statement: it becomes atomic, autocommits, and leaves its counts and warnings.

use std::mem;
use std::sync::atomic::Ordering;

use super::{Session, Summary};
use crate::dialect::Quirk;
use crate::error::{Error, Level, Result, Warnings};

impl Session {
    /// Runs `body` as one statement. When all goes well this allocates nothing and makes no system call.
    #[inline]
    pub(super) fn statement(&mut self, body: impl FnOnce(&mut Self) -> Result<Summary>) -> Result<Summary> {
        self.catalog.store.flush_deferred_entries();
        self.atomically(body)
    }

    /// The same for a statement that can do with the indexes as a load has left them.
    #[inline]
    pub(super) fn atomically(&mut self, body: impl FnOnce(&mut Self) -> Result<Summary>) -> Result<Summary> {
        self.begin_statement();
        let mut result = body(self);
        match &mut result {
            Ok(summary) => {
                self.env.row_count = if summary.returned.is_some() { -1 } else { summary.affected as i64 };
                summary.warnings = self.end_statement();
            }
            Err(error) => self.fail_statement(error),
        }
        result
    }

    #[inline]
    fn begin_statement(&mut self) {
        self.keeps_diagnostics = false;
        self.transaction.statement_start = self.catalog.mark();
        self.env.begin_statement();
        self.env.guard.interrupt.store(false, Ordering::Relaxed);
        let stored = if self.options.max_memory.is_some() { self.catalog.store.memory() } else { 0 };
        self.env.guard.begin(stored);
    }

    /// Returns the number of conditions that the statement raised.
    #[inline]
    fn end_statement(&mut self) -> u64 {
        if !self.transaction.is_open() {
            self.catalog.commit();
        }
        if self.env.values.warnings.count() != 0 {
            return self.publish_warnings();
        }
        if !self.keeps_diagnostics {
            self.diagnostics.clear();
        }
        0
    }

    #[cold]
    fn fail_statement(&mut self, error: &mut Error) {
        self.catalog.rollback_to(self.transaction.statement_start);
        self.env.row_count = -1;
        self.env.values.warnings_are_errors = false;
        let rules = self.env.rules();
        *error = self.env.rules().reported(error.clone());
        if rules.sessions.postgres_transactions {
            self.abort_transaction();
        }
        // A failed check has listed its cause and itself already.
        let warnings = &mut self.env.values.warnings;
        if !warnings.kept().iter().any(|warning| warning.level() == Level::Error) {
            warnings.push(Level::Error, error.clone());
        }
        self.end_statement();
    }

    #[cold]
    fn publish_warnings(&mut self) -> u64 {
        self.diagnostics = mem::take(&mut self.env.values.warnings);
        if self.variables.drops_notes {
            let mut graver = Warnings::default();
            for warning in self.diagnostics.kept().iter().filter(|warning| warning.level() != Level::Note) {
                graver.push(warning.level(), warning.cause().clone());
            }
            self.diagnostics = graver;
        }
        self.diagnostics.count()
    }

    /// For a statement that uses no table.
    #[inline]
    pub(super) fn note_no_tables(&mut self) {
        self.keeps_diagnostics = self.env.rules().has(Quirk::WARNINGS_OUTLIVE_TABLELESS_STATEMENTS);
    }
}
