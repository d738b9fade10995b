//! Inserts, updates and deletes rows, enforcing unique keys and foreign keys.
//!
//! It works an index at a time in InnoDB's order, because that order decides which of two errors a statement
//! gets, and what a row that refers to itself can do.

mod locks;

use std::collections::VecDeque;

use super::decode;
use super::references::References;
use super::report::{CascadeStep, Report};
use super::trace::Trace;
use crate::catalog::{Catalog, Change, ChildRef, Schema, TableDef, TableId};
use crate::error::{Cause, Code, Error, Level, Result, ViolationDetail};
use crate::expr::{AuditLog, Env};
use crate::store::{Conflict, Mark, Packed, Record, RowId, Store, Version};

/// About what an index entry takes, for the memory limit.
const ENTRY_BYTES: usize = 24;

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

/// A [`Writer`] together with all that it borrows to write a row.
pub(super) struct RowWriter<'c> {
    pub schema: &'c Schema,
    pub store: &'c mut Store<Change>,

    pub env: &'c mut Env,
    pub writer: &'c mut Writer,
}

impl RowWriter<'_> {
    #[inline]
    pub fn audit(&self) -> Option<&AuditLog> {
        self.env.audit.as_deref().filter(|_| self.writer.audits())
    }

    #[inline(always)]
    fn add(&mut self, table: &TableDef, packed: &Packed) -> Result<(Mark, RowId)> {
        self.env.guard.tick()?;
        self.env.guard.charge(packed.size() + ENTRY_BYTES * table.indexes.len().max(1))?;
        if let Some(partitioning) = &table.partitioning {
            self.require_partition(table, partitioning, packed)?;
        }
        Ok((self.store.mark(), self.store.add_row(table.storage, packed)))
    }

    #[inline]
    fn insert(&mut self, table: &TableDef, packed: &Packed) -> Result<RowId> {
        self.lock_hashed_duplicates(table, packed)?;
        let (mark, row) = self.add(table, packed)?;
        if let Some(Duplicate { index, existing }) = self.hashed_duplicate(table, packed, None) {
            self.refuse_duplicate(table, Conflict { index, row, existing })?;
        }
        for index in 0..self.store.table(table.storage).index_count() {
            if let Some(conflict) = self.insert_new_entry(table, index, row, mark)? {
                self.refuse_duplicate(table, conflict)?;
                if index == 0 {
                    return self.discard_row(table, row, mark).map(|()| row);
                }
            }
        }
        self.notify_audit(table, row);
        Ok(row)
    }

    /// Tells the audit, if there is one, that the row is stored.
    #[inline(always)]
    fn notify_audit(&self, table: &TableDef, row: RowId) {
        if let Some(audit) = self.audit() {
            self.place_in_audit(audit, table, row);
        }
    }

    #[cold]
    fn place_in_audit(&self, audit: &AuditLog, table: &TableDef, row: RowId) {
        let record = self.store.table(table.storage).record(row);
        let whole_row = || self.describe(table, record, |report| report.whole_row());
        audit.place(table.storage, row, self.writer.row_number, whole_row);
    }

    /// Finds a duplicate in a UNIQUE … USING HASH key. MariaDB checks these before InnoDB sees the row, so
    /// their errors come first. An audit checks them with the other indexes.
    #[inline(always)]
    fn hashed_duplicate(
        &mut self,
        table: &TableDef,
        packed: &Packed,
        own: Option<RowId>,
    ) -> Option<Duplicate> {
        table
            .indexes
            .iter()
            .any(|index| index.using.is_some())
            .then(|| self.search_hashed_keys(table, packed, own))?
    }

    #[inline(never)]
    fn search_hashed_keys(
        &mut self,
        table: &TableDef,
        packed: &Packed,
        own: Option<RowId>,
    ) -> Option<Duplicate> {
        let is_audited = self.audit().is_some();
        let hashed = table.indexes.iter().filter(|index| table.is_hashed(index) && !is_audited);
        hashed.filter_map(|index| index.stored_at).find_map(|index| {
            let stored = self.store.table(table.storage);
            let existing = stored.duplicate_of(stored.unpack(packed), index, &mut self.writer.key)?;
            (Some(existing) != own).then_some(Duplicate { index, existing })
        })
    }

    /// In an audit, undoes a row whose primary key is a duplicate, after recording its duplicates in other
    /// keys.
    #[cold]
    fn discard_row(&mut self, table: &TableDef, row: RowId, mark: Mark) -> Result<()> {
        for index in 1..self.store.table(table.storage).index_count() {
            let stored = self.store.table(table.storage);
            if let Some(existing) = stored.duplicate_of(stored.record(row), index, &mut self.writer.key) {
                self.refuse_duplicate(table, Conflict { index, row, existing })?;
            }
        }
        self.notify_audit(table, row);
        self.store.rollback_to(mark, drop);
        Ok(())
    }

    #[inline]
    pub fn update(&mut self, table: &TableDef, row: RowId, packed: &Packed) -> Result<()> {
        self.env.guard.tick()?;
        self.env.guard.charge(packed.size() + ENTRY_BYTES)?;
        if let Some(partitioning) = &table.partitioning {
            self.require_partition(table, partitioning, packed)?;
        }
        let isolates = self.store.isolates(table.storage);
        if isolates {
            self.lock_row(table, row)?;
            self.lock_hashed_duplicates(table, packed)?;
        }
        let mark = self.store.mark();
        let (old, new) = self.store.replace_row(table.storage, row, packed);
        if let Some(Duplicate { index, existing }) = self.hashed_duplicate(table, packed, Some(row)) {
            self.refuse_duplicate(table, Conflict { index, row, existing })?;
        }
        if self.store.table(table.storage).may_move_entries(packed) {
            self.move_entries(table, (row, packed), (old, new), mark)?;
        }
        self.notify_audit(table, row);
        Ok(())
    }

    /// Brings the indexes up to date with a row that was replaced at `mark`.
    #[inline(never)]
    fn move_entries(
        &mut self,
        table: &TableDef,
        (row, packed): (RowId, &Packed),
        (old, new): (Version, Version),
        mark: Mark,
    ) -> Result<()> {
        let isolates = self.store.isolates(table.storage);
        for index in 0..self.store.table(table.storage).index_count() {
            let stored = self.store.table(table.storage);
            if !stored.entry_may_differ(index, packed) || !stored.entry_differs(index, old, new) {
                continue;
            }
            if stored.keeps_key(index, old, new) && !isolates && !self.is_watched(table, index) {
                continue;
            }
            if isolates && index != 0 {
                self.lock_for_removal(table, index, old)?;
            }
            self.store.unlink(table.storage, index, row, old);
            self.apply_referential_actions(table, index, old, Some(new))?;
            if let Some(conflict) = self.insert_index_entry(table, index, row, Some(old))? {
                self.refuse_duplicate(table, conflict)?;
                if index == 0 {
                    self.store.rollback_to(mark, drop);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether anything could tell that an entry was taken out of the index and put back.
    fn is_watched(&self, table: &TableDef, index: usize) -> bool {
        let mut links =
            self.schema.children(table.id).iter().flat_map(|&key| &self.schema.foreign_key(key).link);
        self.env.audit.is_some()
            || table.foreign_keys.iter().any(|key| key.index == index)
            || links.any(|link| link.index == index)
    }

    #[inline]
    pub fn delete(&mut self, table: &TableDef, row: RowId) -> Result<()> {
        self.env.guard.tick()?;
        let isolates = self.store.isolates(table.storage);
        if isolates {
            self.lock_row(table, row)?;
        }
        let old = self.store.remove_row(table.storage, row);
        for index in 0..self.store.table(table.storage).index_count() {
            if isolates && index != 0 {
                self.lock_for_removal(table, index, old)?;
            }
            self.store.unlink(table.storage, index, row, old);
            self.apply_referential_actions(table, index, old, None)?;
        }
        Ok(())
    }

    /// For a row that was added at `mark`. While a statement waits, others may find its last row in only some
    /// indexes, as in InnoDB, but not in none.
    #[inline]
    fn insert_new_entry(
        &mut self,
        table: &TableDef,
        index: usize,
        row: RowId,
        mark: Mark,
    ) -> Result<Option<Conflict>> {
        self.insert_index_entry(table, index, row, None).inspect_err(|error| {
            if index == 0 && error.is_lock_wait() {
                self.store.rollback_to(mark, drop);
            }
        })
    }

    /// Checks the foreign keys that use this index, and then adds the row to it. Returns the duplicate, if
    /// there is one.
    #[inline(always)]
    fn insert_index_entry(
        &mut self,
        table: &TableDef,
        index: usize,
        row: RowId,
        old: Option<Version>,
    ) -> Result<Option<Conflict>> {
        // An audit checks foreign keys once, when the whole script has run.
        if self.env.foreign_key_checks && self.audit().is_none() {
            for (position, key) in table.foreign_keys.iter().enumerate() {
                if key.index == index && self.store.is_isolating() {
                    self.lock_parent(table, position, row)?;
                }
                if key.index == index && !self.has_parent(table, position, row) {
                    self.handle_missing_parent(table, position, row, old)?;
                }
            }
        }
        if self.store.isolates(table.storage) {
            self.lock_for_insertion(table, index, row)?;
        }
        Ok(self.store.link(table.storage, index, row).err())
    }

    #[inline(always)]
    fn has_parent(&mut self, table: &TableDef, key: usize, row: RowId) -> bool {
        let references = References { schema: self.schema, store: self.store };
        let record = self.store.table(table.storage).record(row);
        references.is_satisfied(
            table,
            &table.foreign_keys[key],
            record,
            &mut self.env.statement.key_buffer,
            self.env.values.rules,
        )
    }

    #[cold]
    fn handle_missing_parent(
        &mut self,
        table: &TableDef,
        key: usize,
        row: RowId,
        old: Option<Version>,
    ) -> Result<()> {
        let reference = ChildRef { table: table.id, foreign_key: key };
        if self.env.rules().writes.standard_foreign_keys {
            let stored = self.store.table(table.storage);
            let is_kept = |old| {
                table.foreign_keys[key]
                    .columns
                    .iter()
                    .all(|&at| stored.record_of(old).same_in(stored.record(row), at))
            };
            if !old.is_some_and(is_kept) {
                let position = self.writer.position();
                self.writer.pending().children.push((reference, row, position));
            }
            return Ok(());
        }
        // During ON UPDATE CASCADE the parent's new key is not in its index yet, so that foreign key is not
        // checked.
        match self.writer.path.last() {
            Some(&(cascading, _)) if cascading == reference => Ok(()),
            _ => {
                self.writer.orphan_in = Some(table.foreign_keys[key].index);
                Err(self.skipped_orphan(table, key, row).unwrap_or_else(|| self.orphan(table, key, row)))
            }
        }
    }

    fn orphan(&self, table: &TableDef, key: usize, row: RowId) -> Error {
        let (record, cause) = (self.store.table(table.storage).record(row), self.writer.cause);
        self.describe(table, record, |report| {
            report
                .orphan(self.schema, &table.foreign_keys[key], |key| ViolationDetail::NoParent { key, cause })
        })
    }

    /// Raises the duplicate-key error. An audit records it instead, and the row is kept without this index
    /// entry.
    #[cold]
    fn refuse_duplicate(&mut self, table: &TableDef, conflict: Conflict) -> Result<()> {
        self.writer.duplicate_in = Some(conflict.index);
        self.skipped_duplicate(table, conflict).map_or(Ok(()), Err)?;
        let stored = self.store.table(table.storage);
        let index = table.index_stored_at(conflict.index).expect("only a declared key can have a duplicate");
        let existing = self.store.last_record(table.storage, conflict.existing);
        let error = self.describe(table, stored.record(conflict.row), |report| {
            let existing = decode(table, existing);
            match self.writer.updated.filter(|_| !self.writer.path.is_empty()) {
                Some((origin, old)) => {
                    let origin = self.schema.table(origin);
                    let record = self.store.table(origin.storage).record_of(old);
                    self.describe(origin, record, |origin| report.duplicate(index, &existing, Some(origin)))
                }
                None => report.duplicate(index, &existing, None),
            }
        });
        let Some(audit) = self.audit() else { return Err(error) };
        if !audit.has_substitute(table.storage, conflict.existing, index.columns()) {
            audit.record_violation(index.columns(), error);
        }
        Ok(())
    }

    pub fn describe<'r, T>(
        &'r self,
        table: &'r TableDef,
        record: Record,
        word: impl FnOnce(&Report<'r, '_>) -> T,
    ) -> T {
        let path = self.writer.path.iter().map(|&(key, deleting)| self.step(key, deleting)).collect();
        let number = Some(self.writer.row_number);
        word(&Report { table, values: &decode(table, record), number, path, env: self.env })
    }

    pub fn step(&self, key: ChildRef, deleting: bool) -> CascadeStep<'_> {
        CascadeStep { child: self.schema.table(key.table), key: self.schema.foreign_key(key), deleting }
    }
}
