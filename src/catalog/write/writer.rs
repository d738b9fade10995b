//! The writer of one statement: what it carries from row to row, what IGNORE skips, and what is left to its end.

mod locks;
mod rows;

use std::collections::VecDeque;

pub(super) use rows::RowWriter;

use super::trace::Trace;
use crate::catalog::{Catalog, ChildRef, TableDef, TableId};
use crate::error::{Cause, Code, Error, Level, Result};
use crate::expr::Env;
use crate::store::{Conflict, Mark, Packed, RowId, Version};

/// An existing row that has the same unique key as a new one, and that key's index.
#[derive(Clone, Copy)]
pub(crate) struct Duplicate {
    pub index: usize,
    pub existing: RowId,
}

/// A parent row that was deleted (`new` is `None`) or updated, and one foreign key that refers to it.
#[derive(Clone, Copy)]
pub(super) struct ParentChange {
    pub key: ChildRef,
    pub old: Version,
    pub new: Option<Version>,
}

/// Writes the rows of one statement. After an error the caller must roll back.
pub(crate) struct Writer {
    /// Which row of the statement is being written, from 1.
    pub row_number: u64,
    /// If the last rejected row was a duplicate: the number of that index in the store.
    pub duplicate_in: Option<usize>,
    /// If it had no parent: the number of that foreign key's index.
    pub orphan_in: Option<usize>,
    pub(super) cause: Cause,
    ignore: bool,
    trigger_has_failed: bool,
    /// REPLACE and upserts lock a duplicate exclusively, since they go on to change it.
    pub(super) overwrites_duplicates: bool,
    /// The cascade that led to the current row: each foreign key, and whether its parent row was deleted or
    /// updated.
    pub(super) path: Vec<(ChildRef, bool)>,
    /// While an UPDATE's row is written and its cascades run: its table and its old version.
    pub(super) updated: Option<(TableId, Version)>,
    pending: Option<Box<Pending>>,
    pub(super) trace: Option<Box<Trace>>,
    pub(super) key: Vec<u8>,
}

/// What the SQL standard's rules leave to the end of the statement.
#[derive(Default)]
pub(super) struct Pending {
    pub actions: VecDeque<(ParentChange, CascadePosition)>,
    pub parents: Vec<(ParentChange, CascadePosition)>,
    children: Vec<(ChildRef, RowId, CascadePosition)>,
}

/// Where the writer was when it deferred a check or an action to the end of the statement, for the error
/// message.
pub(super) struct CascadePosition {
    row_number: u64,
    /// Only the last steps of a long cascade.
    path: Vec<(ChildRef, bool)>,
    trace_node: usize,
}

impl Writer {
    /// `verb` is `insert`, `update`, `upsert` or `delete`.
    #[inline]
    pub fn new(verb: &'static str, ignore: bool) -> Self {
        Self {
            row_number: 0,
            duplicate_in: None,
            orphan_in: None,
            cause: Cause { verb, cascades: false },
            ignore,
            trigger_has_failed: false,
            overwrites_duplicates: false,
            path: Vec::new(),
            updated: None,
            pending: None,
            trace: None,
            key: Vec::new(),
        }
    }

    /// Whether an audit takes this statement's faults. IGNORE asks for bad rows to be skipped, so it has none.
    #[inline]
    pub fn audits(&self) -> bool {
        !self.ignore
    }

    #[inline]
    pub fn ignores(&self) -> bool {
        self.ignore
    }

    pub(super) fn pending(&mut self) -> &mut Pending {
        self.pending.get_or_insert_default()
    }

    pub fn stop_ignoring(&mut self) {
        self.ignore = false;
    }

    /// IGNORE is about the statement's own rows. It doesn't excuse a trigger.
    pub fn note_failed_trigger(&mut self) {
        (self.ignore, self.trigger_has_failed) = (false, true);
    }

    pub fn set_verb(&mut self, verb: &'static str) {
        self.cause.verb = verb;
    }

    #[inline]
    fn on<'c>(&'c mut self, catalog: &'c mut Catalog, env: &'c mut Env) -> RowWriter<'c> {
        RowWriter { schema: &catalog.schema, store: &mut catalog.store, env, writer: self }
    }

    /// Adds a row; a duplicate is an error.
    #[inline]
    pub fn insert(
        &mut self,
        catalog: &mut Catalog,
        env: &mut Env,
        table: &TableDef,
        row: &Packed,
    ) -> Result<RowId> {
        self.on(catalog, env).insert(table, row)
    }

    /// Adds a row. If it is a duplicate, changes nothing and returns the existing row.
    pub fn try_insert(
        &mut self,
        catalog: &mut Catalog,
        env: &mut Env,
        table: &TableDef,
        row: &Packed,
    ) -> Result<Result<RowId, Duplicate>> {
        self.overwrites_duplicates = true;
        let mut rows = self.on(catalog, env);
        rows.lock_hashed_duplicates(table, row)?;
        if let Some(duplicate) = rows.hashed_duplicate(table, row, None) {
            return Ok(Err(duplicate));
        }
        let (mark, row) = rows.add(table, row)?;
        for index in 0..rows.store.table(table.storage).index_count() {
            if let Some(Conflict { index, existing, .. }) = rows.insert_new_entry(table, index, row, mark)? {
                if let Some(pending) = &mut rows.writer.pending {
                    pending.children.retain(|&(key, child, _)| (key.table, child) != (table.id, row));
                }
                rows.store.rollback_to(mark, drop);
                return Ok(Err(Duplicate { index, existing }));
            }
        }
        rows.notify_audit(table, row);
        Ok(Ok(row))
    }

    #[inline]
    pub fn update(
        &mut self,
        catalog: &mut Catalog,
        env: &mut Env,
        table: &TableDef,
        row: RowId,
        new: &Packed,
    ) -> Result<()> {
        self.updated = catalog.store.table(table.storage).version(row).map(|old| (table.id, old));
        let mark = catalog.mark();
        let outcome = self.on(catalog, env).update(table, row, new);
        self.updated = None;
        outcome.inspect_err(|error| undo_if_waiting(error, mark, catalog))
    }

    #[inline]
    pub fn delete(
        &mut self,
        catalog: &mut Catalog,
        env: &mut Env,
        table: &TableDef,
        row: RowId,
    ) -> Result<()> {
        let mark = catalog.mark();
        self.on(catalog, env).delete(table, row).inspect_err(|error| undo_if_waiting(error, mark, catalog))
    }

    /// Runs the cascades and foreign key checks that the dialect defers to the end of the statement.
    #[inline(always)]
    pub fn finish(&mut self, catalog: &mut Catalog, env: &mut Env) -> Result<()> {
        if self.pending.is_some() { self.finish_pending(catalog, env) } else { Ok(()) }
    }

    #[inline(never)]
    fn finish_pending(&mut self, catalog: &mut Catalog, env: &mut Env) -> Result<()> {
        let mut rows = self.on(catalog, env);
        rows.finish_deferred_actions()?;
        for (key, row, position) in std::mem::take(&mut rows.writer.pending().children) {
            let table = rows.schema.table(key.table);
            if rows.store.table(table.storage).version(row).is_some()
                && !rows.has_parent(table, key.foreign_key, row)
            {
                rows.writer.resume(position);
                return Err(rows.orphan(table, key.foreign_key, row));
            }
        }
        Ok(())
    }

    /// Under IGNORE, turns a row's violation into a warning and undoes the row; otherwise passes it on.
    #[cold]
    pub fn skip_row(&mut self, error: Error, mark: Mark, catalog: &mut Catalog, env: &mut Env) -> Result<()> {
        // The server can't go on after a cascade has met a duplicate (1761) or its depth limit (3008).
        let is_fatal =
            || error.is(Code::FOREIGN_DUPLICATE_KEY_WITH_CHILD_INFO) || error.is(Code::FK_DEPTH_EXCEEDED);
        let is_of_row = || error.violation().is_some() || error.is(Code::HA_ERR_AUTOINC_ERANGE);
        if !self.ignore || !error.is_deferred() && (is_fatal() || !is_of_row()) {
            // A statement of a function or a trigger is not undone by itself, and a handler may go on after it.
            // Only the row that is half written must go.
            if env.programs.within_statement.is_some() && !self.trigger_has_failed && !error.ends_caller() {
                catalog.rollback_to(mark);
            }
            return Err(error);
        }
        catalog.rollback_to(mark);
        self.path.clear();
        env.values.warnings.push(Level::Warning, error);
        Ok(())
    }

    pub(super) fn position(&self) -> CascadePosition {
        let path = self.path[self.path.len().saturating_sub(8)..].to_vec();
        CascadePosition {
            row_number: self.row_number,
            path,
            trace_node: self.trace.as_ref().map_or(0, |trace| trace.current),
        }
    }

    pub(super) fn resume(&mut self, position: CascadePosition) {
        (self.row_number, self.path) = (position.row_number, position.path);
        self.trace.iter_mut().for_each(|trace| trace.current = position.trace_node);
    }
}

/// Others run while a statement waits, and must not find old index entries of a row that has changed.
#[cold]
fn undo_if_waiting(error: &Error, row_start: Mark, catalog: &mut Catalog) {
    if error.is_lock_wait() {
        catalog.undo_for_retry(row_start);
    }
}
