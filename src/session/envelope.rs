//! What happens around every statement: it becomes atomic, autocommits, and leaves its counts and warnings.

use std::mem;
use std::sync::atomic::Ordering;

use super::shared::Request;
use super::{RowSink, Session, Summary};
use crate::dialect::Quirk;
use crate::error::{Error, Level, Result, Warnings};

impl Session {
    /// Runs `body` as the statement that the client has sent.
    #[inline]
    pub(super) fn client_statement(
        &mut self,
        request: Request,
        sink: &mut dyn RowSink,
        mut body: impl FnMut(&mut Self, &mut dyn RowSink) -> Result<Summary>,
    ) -> Result<Summary> {
        if self.variables.time_limit.is_some()
            && let Request::Query(sql) | Request::Execute(sql) = request
        {
            self.start_timer(sql);
        }
        let result = if self.sharing.is_some() {
            self.shared_client_statement(request, sink, &mut body)
        } else {
            self.env.guard.interrupt.store(false, Ordering::Relaxed);
            self.statement(sink, body)
        };
        self.stop_timer();
        result
    }

    /// Runs `body` as one statement. When all goes well this allocates nothing and makes no system call.
    ///
    /// A procedure calls it again, from within, for each of its own statements. In a shared database `body`
    /// runs once more for each time that it had to wait for a lock.
    #[inline]
    pub(super) fn statement(
        &mut self,
        sink: &mut dyn RowSink,
        mut body: impl FnMut(&mut Self, &mut dyn RowSink) -> Result<Summary>,
    ) -> Result<Summary> {
        if self.sharing.is_some() {
            return self.shared_statement(sink, &mut body);
        }
        self.begin_statement();
        let result = body(self, sink);
        self.finish_statement(result)
    }

    #[inline]
    pub(super) fn finish_statement(&mut self, mut result: Result<Summary>) -> Result<Summary> {
        if !self.env.programs.changed_settings.is_empty() {
            let adopted = self.adopt_changed_settings();
            result = result.and_then(|summary| adopted.map(|()| summary));
        }
        match &mut result {
            Ok(summary) => {
                self.env.row_count = if summary.returned.is_some() { -1 } else { summary.affected as i64 };
                summary.warnings = self.end_statement();
            }
            Err(error) => self.fail_statement(error),
        }
        // If this was a procedure's statement, a failure of the CALL is not to undo it.
        self.transaction.statement_start = self.engine.catalog.mark();
        result
    }

    #[inline]
    pub(super) fn begin_statement(&mut self) {
        self.engine.statements += 1;
        self.variables.statements += 1;
        self.keeps_diagnostics = false;
        self.transaction.statement_start = self.engine.catalog.mark();
        self.env.statement.reset();
        self.begin_memory_account();
    }

    #[inline]
    pub(super) fn begin_memory_account(&mut self) {
        let stored = if self.options.max_memory.is_some() { self.engine.catalog.store.memory() } else { 0 };
        self.env.guard.begin(stored);
        if self.engine.catalog.schema.programs.has_nested() {
            self.prepare_for_nested_programs();
        }
    }

    /// Returns the number of conditions that the statement raised.
    #[inline]
    fn end_statement(&mut self) -> u64 {
        if !self.transaction.is_open() {
            self.engine.catalog.commit();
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
        self.engine.catalog.rollback_to(self.transaction.statement_start);
        self.env.row_count = -1;
        self.env.values.warnings_are_errors = false;
        let rules = self.env.rules();
        *error = self.env.rules().reported(self.time_limit_error(error).unwrap_or_else(|| error.clone()));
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
