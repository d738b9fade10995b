//! What a change to a parent row does to its children: RESTRICT, CASCADE, SET NULL and SET DEFAULT.

use std::mem;

use smallvec::SmallVec;

use super::references::{End, References, RowIds};
use super::report::{CascadeStep, parent_index_name};
use super::writer::{ParentChange, RowWriter};
use super::{CheckedRow, NullPolicy, RowBuilder, decode};
use crate::catalog::{ChildRef, ForeignKey, ParentLink, ReferentialAction, TableDef};
use crate::error::{Error, Reference, Result, ViolationDetail};
use crate::store::{Packed, Record, ReferenceCheck, RowId, Version};
use crate::value::{Datum, stored_form, with_strictness};

/// InnoDB's limit on the rows in one chain of cascades, the statement's own included.
const DEEPEST_CASCADE: usize = 15;
/// How many of the child rows that block a change an explanation shows, and how many it counts.
const BLOCKERS_SHOWN: usize = 3;
const BLOCKERS_COUNTED: usize = 10_000;
const PREFETCHED: usize = 16;

/// A foreign key with its parent and child tables.
#[derive(Clone, Copy)]
struct KeyTables<'c> {
    parent: &'c TableDef,
    link: &'c ParentLink,
    child: &'c TableDef,
    key: &'c ForeignKey,
    /// The action for this change. NO ACTION, and SET DEFAULT under InnoDB, are given as `Restrict`.
    action: ReferentialAction,
}

/// Whether an update leaves a parent's column the same. InnoDB never notices a change to a virtual column.
#[inline]
fn looks_unchanged(parent: &TableDef, column: usize, old: Record, new: Record) -> bool {
    old.same_in(new, column) || parent.columns[column].is_virtual()
}

impl<'c> RowWriter<'c> {
    /// Applies the ON DELETE or ON UPDATE action of each foreign key that refers to this index. The row's old
    /// entry has just been removed from it.
    #[inline(always)]
    pub fn apply_referential_actions(
        &mut self,
        table: &TableDef,
        index: usize,
        old: Version,
        new: Option<Version>,
    ) -> Result<()> {
        if !self.env.foreign_key_checks || self.schema.children(table.id).is_empty() {
            return Ok(());
        }
        self.act_on_children(table, index, old, new)
    }

    fn act_on_children(
        &mut self,
        table: &TableDef,
        index: usize,
        old: Version,
        new: Option<Version>,
    ) -> Result<()> {
        for &key in self.schema.children(table.id) {
            let change = ParentChange { key, old, new };
            let tables = self.tables(change);
            let stored = self.store.table(table.storage);
            let is_kept = |new| {
                tables
                    .link
                    .columns
                    .iter()
                    .all(|&at| looks_unchanged(table, at, stored.record_of(old), stored.record_of(new)))
            };
            if tables.link.index != index || new.is_some_and(is_kept) {
                continue;
            }
            match (self.env.rules().writes.standard_foreign_keys, tables.action) {
                // InnoDB skips the foreign key whose own cascade is updating this row.
                (false, _)
                    if new.is_some() && self.writer.path.last().is_some_and(|&(acting, _)| acting == key) => {
                }
                (false, ReferentialAction::Restrict) => self.restrict(change, tables)?,
                (false, _) => self.apply_action(change, tables)?,
                (true, ReferentialAction::Restrict) => {
                    let position = self.writer.position();
                    self.writer.pending().parents.push((change, position));
                }
                (true, _) => {
                    self.writer.cause.cascades = true;
                    let position = self.writer.position();
                    self.writer.pending().actions.push_back((change, position));
                }
            }
        }
        Ok(())
    }

    /// Ends a statement under the SQL standard's rules: runs the queued cascades, and then checks RESTRICT
    /// and NO ACTION. Being a queue rather than a recursion, it has no depth limit.
    pub fn finish_deferred_actions(&mut self) -> Result<()> {
        while let Some((change, position)) = self.writer.pending().actions.pop_front() {
            self.writer.resume(position);
            self.apply_action(change, self.tables(change))?;
        }
        for (change, position) in mem::take(&mut self.writer.pending().parents) {
            let tables @ KeyTables { parent, link, .. } = self.tables(change);
            let old = self.store.table(parent.storage).record_of(change.old);
            let references = References { schema: self.schema, store: self.store };
            let end = End::of_parent(parent, link);
            if !references.has_row(end, end, old, &mut self.writer.key) {
                self.writer.resume(position);
                self.restrict(change, tables)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn tables(&self, change: ParentChange) -> KeyTables<'c> {
        let (child, key) = (self.schema.table(change.key.table), self.schema.foreign_key(change.key));
        let link = key.link.as_ref().expect("a table's children are linked to it");
        let action = match if change.new.is_some() { key.on_update } else { key.on_delete } {
            ReferentialAction::NoAction => ReferentialAction::Restrict,
            ReferentialAction::SetDefault if !self.env.rules().writes.standard_foreign_keys => {
                ReferentialAction::Restrict
            }
            action => action,
        };
        KeyTables { parent: self.schema.table(link.table), link, child, key, action }
    }

    #[inline]
    fn children(&mut self, change: ParentChange, tables: KeyTables, most: usize) -> Result<RowIds> {
        let old = self.store.table(tables.parent.storage).record_of(change.old);
        let references = References { schema: self.schema, store: self.store };
        let (child, parent) =
            (End::of_child(tables.child, tables.key), End::of_parent(tables.parent, tables.link));
        if self.store.is_isolating() {
            let restricts = tables.action == ReferentialAction::Restrict;
            let check = if restricts { ReferenceCheck::First } else { ReferenceCheck::Cascade };
            references.lock(child, parent, old, check, &mut self.writer.key)?;
        }
        Ok(references.rows(child, parent, old, most, &mut self.writer.key))
    }

    fn restrict(&mut self, change: ParentChange, tables: KeyTables) -> Result<()> {
        // An audit allows the change, and reports the orphaned children at the end.
        if self.audit().is_some() {
            return Ok(());
        }
        let most = if self.writer.trace.is_some() { usize::MAX } else { BLOCKERS_COUNTED };
        let children = self.children(change, tables, most)?;
        if children.is_empty() {
            return Ok(());
        }
        if let Some(trace) = &mut self.writer.trace {
            trace.count_blockers(change.key, change.new.is_none(), children.len());
            return Ok(());
        }
        let (count, cause) = (children.len(), self.writer.cause);
        let why = move |child: &TableDef| why_restricted(child, change, count);
        let skipped = self.skipped_parent(change.key, &children[..count.min(BLOCKERS_SHOWN)], why);
        Err(skipped.unwrap_or_else(|| {
            self.blocked(tables, &children, why(tables.child), |key| ViolationDetail::StillReferenced {
                key,
                cause,
            })
        }))
    }

    #[inline]
    fn apply_action(&mut self, change: ParentChange, tables: KeyTables) -> Result<()> {
        let children = self.children(change, tables, usize::MAX)?;
        if children.is_empty() {
            return Ok(());
        }
        let deletes = change.new.is_none() && tables.action == ReferentialAction::Cascade;
        if !self.env.rules().writes.standard_foreign_keys {
            self.check_innodb_limits(tables, deletes, &children)?;
        }
        let stored = self.store.table(tables.child.storage);
        let found: SmallVec<[(RowId, Version); PREFETCHED]> =
            children.iter().filter_map(|&row| Some((row, stored.version(row)?))).collect();
        let mut packed = None;
        for (number, &(row, version)) in found.iter().enumerate() {
            if number % PREFETCHED == 0 {
                self.prefetch(tables.child, &found[number..found.len().min(number + PREFETCHED)], deletes);
            }
            // An earlier sibling's cascade may have deleted this row, or cleared its key.
            let stored = self.store.table(tables.child.storage);
            let Some(present) = stored.version(row) else { continue };
            let is_kept = |&at: &usize| stored.record_of(present).same_in(stored.record_of(version), at);
            if present != version && !tables.key.columns.iter().all(is_kept) {
                continue;
            }
            if !deletes {
                self.rewrite_child(change, tables, row, packed.get_or_insert_default())?;
            }
            self.writer.path.push((change.key, change.new.is_none()));
            let outer =
                self.writer.trace.as_mut().map(|trace| trace.descend(change.key, change.new.is_none()));
            match &packed {
                None => self.delete(tables.child, row)?,
                Some(packed) => self.update(tables.child, row, packed)?,
            }
            self.writer.trace.iter_mut().zip(outer).for_each(|(trace, outer)| trace.current = outer);
            self.writer.path.pop();
        }
        Ok(())
    }

    /// Children lie anywhere in memory. If they are asked for together, the waits for them overlap.
    fn prefetch(&mut self, table: &TableDef, rows: &[(RowId, Version)], deletes: bool) {
        let stored = self.store.table(table.storage);
        rows.iter().for_each(|&(row, _)| stored.prefetch(row));
        if deletes && rows.len() > 1 {
            rows.iter().for_each(|&(_, version)| stored.prefetch_entry(0, version, &mut self.writer.key));
        }
    }

    fn check_innodb_limits(&self, tables: KeyTables, deletes: bool, children: &[RowId]) -> Result<()> {
        let updates_child = |&(key, deleting): &(ChildRef, bool)| {
            key.table == tables.child.id
                && !(deleting && self.schema.foreign_key(key).on_delete == ReferentialAction::Cascade)
        };
        let is_updated = self.writer.updated.is_some_and(|(table, _)| table == tables.child.id);
        if !deletes && (is_updated || self.writer.path.iter().any(updates_child)) {
            let cause = self.writer.cause;
            let why = format!(
                "InnoDB can't cascade into {}, which the same change is updating:",
                tables.child.name
            );
            return Err(
                self.blocked(tables, children, why, |key| ViolationDetail::StillReferenced { key, cause })
            );
        }
        if self.writer.path.len() + 1 >= DEEPEST_CASCADE {
            let why =
                format!("A chain of cascades may hold {DEEPEST_CASCADE} rows, and this would be one more:");
            return Err(self.blocked(tables, children, why, |key| ViolationDetail::CascadeTooDeep { key }));
        }
        Ok(())
    }

    /// Builds in `packed` the child row as CASCADE, SET NULL or SET DEFAULT leaves it.
    fn rewrite_child(
        &mut self,
        change: ParentChange,
        tables: KeyTables,
        row: RowId,
        packed: &mut Packed,
    ) -> Result<()> {
        let KeyTables { parent, link, child, key, action } = tables;
        let (stored, standard) =
            (self.store.table(child.storage), self.env.rules().writes.standard_foreign_keys);
        let new_parent = change.new.map(|new| self.store.table(parent.storage).record_of(new));
        let builder = RowBuilder {
            table: child,
            number: self.writer.row_number,
            nulls: NullPolicy::Warn,
            audits: false,
        };
        let (old, needs_whole_row) = (stored.record(row), standard || child.has_generated_column());
        let mut values =
            if needs_whole_row { decode(child, old) } else { self.env.statement.nulls(child.columns.len()) };
        let old_parent = self.store.table(parent.storage).record_of(change.old);
        for (&column, &source) in key.columns.iter().zip(&link.columns) {
            // In a composite key, InnoDB copies only the columns that changed. So a child's `'A'` stays
            // `'A'`, although the parent has `'a'`.
            let is_kept = new_parent.is_some_and(|new| looks_unchanged(parent, source, old_parent, new));
            if action == ReferentialAction::Cascade && is_kept && !standard {
                values[column] = old.get(column);
                continue;
            }
            values[column] = match (action, new_parent) {
                (ReferentialAction::Cascade, Some(new)) => new.get(source),
                (ReferentialAction::SetDefault, _) => RowBuilder::literal_default(&child.columns[column]),
                _ => Datum::Null,
            };
            if action == ReferentialAction::SetDefault {
                builder.evaluate_default(column, &mut values, self.env)?;
            }
            let name = child.columns[column].name.as_str();
            if values[column].is_null() && !child.columns[column].nullable {
                let why =
                    format!("The cascade would put NULL into {}.{name}, which is NOT NULL:", child.name);
                return Err(self.blocked(tables, &[row], why, |key| ViolationDetail::CascadedNull {
                    key,
                    column: name,
                }));
            }
            let (from, to) = (&parent.columns[source].ty, &child.columns[column].ty);
            if action != ReferentialAction::Cascade || from == to || values[column].is_null() {
                continue;
            }
            let value = &mut values[column];
            let (fits, converted) = if link.compares_stored_bytes && !stored_form::have_same_format(from, to)
            {
                let same_bytes = stored_form::reinterpret(mem::take(value), from, to);
                (same_bytes.map(|same| *value = same).is_some(), Ok(()))
            } else if !standard && !stored_form::pad_and_check_fit(value, from, to) {
                (false, Ok(()))
            } else {
                let converted =
                    with_strictness(self.env, true, |env| builder.convert_stored(column, value, from, env));
                (converted.is_ok() || standard, converted)
            };
            if !fits {
                let (cause, why) =
                    (self.writer.cause, format!("The new key doesn't fit {}.{name}:", child.name));
                return Err(
                    self.blocked(tables, &[row], why, |key| ViolationDetail::StillReferenced { key, cause })
                );
            }
            converted?;
        }
        if !needs_whole_row {
            stored.patch(old, &key.columns, &values, packed);
            self.env.statement.recycle(values);
            return Ok(());
        }
        builder.generate_from(&key.columns, &mut values, self.env)?;
        if standard {
            builder.check(&mut values, &CheckedRow::default(), self.env)?;
        }
        stored.pack(&values, Some(old), packed);
        Ok(())
    }

    /// The error for a parent's change that these child rows block. The explanation is `why`, followed by the
    /// first few of them.
    #[cold]
    fn blocked<'k>(
        &'k self,
        tables: KeyTables<'k>,
        children: &[RowId],
        why: String,
        detail: impl FnOnce(Reference<'k>) -> ViolationDetail<'k>,
    ) -> Error {
        let record = |&row: &RowId| self.store.last_record(tables.child.storage, row);
        let shown: Vec<_> =
            children.iter().take(BLOCKERS_SHOWN).map(|row| decode(tables.child, record(row))).collect();
        let parent_index = parent_index_name(self.schema, tables.child, tables.key);
        self.describe(tables.child, record(&children[0]), |report| {
            report.blocker(parent_index, tables.key, detail, (why, &shown))
        })
    }
}

/// Explains that `count` rows of `child` forbid a change to their parent.
fn why_restricted(child: &TableDef, change: ParentChange, count: usize) -> String {
    let key = &child.foreign_keys[change.key.foreign_key];
    let rule = CascadeStep { child, key, deleting: change.new.is_none() }.rule();
    let count = match count {
        1 => format!("1 row of {} refers", child.name),
        BLOCKERS_COUNTED => format!("At least {BLOCKERS_COUNTED} rows of {} refer", child.name),
        count => format!("{count} rows of {} refer", child.name),
    };
    format!("{count} to it, and {} is {rule}:", key.name)
}
