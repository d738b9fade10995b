//! What a change to a parent row does to its children: RESTRICT, CASCADE, SET NULL and SET DEFAULT.

use std::mem;

use super::references::{End, References};
use super::writer::RowWriter;
use super::{NullPolicy, RowBuilder, decode};
use crate::catalog::{ChildRef, ForeignKey, ParentLink, ReferentialAction, TableDef};
use crate::error::{Breach, Error, Reference, Result};
use crate::store::{Packed, Record, RowId, Version};
use crate::value::{Datum, stored_form, with_strictness};

/// InnoDB's limit on the rows in one chain of cascades, the statement's own included.
const DEEPEST_CASCADE: usize = 15;
/// How many blocking children an explanation shows, and how many it counts.
const BLOCKERS_SHOWN: usize = 3;
const BLOCKERS_COUNTED: usize = 10_000;

/// A parent's key has gone (`new` is `None`) or changed, as one foreign key sees it.
#[derive(Clone, Copy)]
pub(super) struct ParentChange {
    key: ChildRef,
    old: Version,
    new: Option<Version>,
}

/// The definitions that a change involves.
#[derive(Clone, Copy)]
struct Sides<'c> {
    parent: &'c TableDef,
    link: &'c ParentLink,
    child: &'c TableDef,
    key: &'c ForeignKey,
    /// `Restrict` for all that act so.
    action: ReferentialAction,
}

/// InnoDB doesn't notice that a parent's virtual column has changed.
#[inline]
fn seems_kept(parent: &TableDef, column: usize, old: Record, new: Record) -> bool {
    old.same_in(new, column) || parent.columns[column].is_virtual()
}

impl<'c> RowWriter<'c> {
    /// Deals with the children of a row whose entry has just left one of its table's indexes.
    #[inline]
    pub fn release_children(
        &mut self,
        table: &TableDef,
        index: usize,
        old: Version,
        new: Option<Version>,
    ) -> Result<()> {
        if !self.env.foreign_key_checks {
            return Ok(());
        }
        for &key in self.schema.children(table.id) {
            let change = ParentChange { key, old, new };
            let sides = self.sides(change);
            let stored = self.store.table(table.storage);
            let is_kept = |new| {
                sides
                    .link
                    .columns
                    .iter()
                    .all(|&at| seems_kept(table, at, stored.record_of(old), stored.record_of(new)))
            };
            if sides.link.index != index || new.is_some_and(is_kept) {
                continue;
            }
            match (self.env.rules().writes.standard_foreign_keys, sides.action) {
                // InnoDB doesn't look at the key whose action is updating this row, from either end.
                (false, _)
                    if new.is_some() && self.writer.path.last().is_some_and(|&(acting, _)| acting == key) => {
                }
                (false, ReferentialAction::Restrict) => self.restrict(change, sides)?,
                (false, _) => self.act(change, sides)?,
                (true, ReferentialAction::Restrict) => {
                    self.writer.pending_parents.push((change, self.writer.position()))
                }
                (true, _) => {
                    self.writer.cause.cascades = true;
                    self.writer.pending_actions.push_back((change, self.writer.position()));
                }
            }
        }
        Ok(())
    }

    /// The standard's order: all actions, from a queue so that they have no depth limit, then the refusals.
    pub fn finish_parents(&mut self) -> Result<()> {
        while let Some((change, position)) = self.writer.pending_actions.pop_front() {
            self.writer.resume(position);
            self.act(change, self.sides(change))?;
        }
        for (change, position) in mem::take(&mut self.writer.pending_parents) {
            let sides @ Sides { parent, link, .. } = self.sides(change);
            let old = self.store.table(parent.storage).record_of(change.old);
            let references = References { schema: self.schema, store: self.store };
            let end = End::of_parent(parent, link);
            if !references.has_row(end, end, old, &mut self.writer.key) {
                self.writer.resume(position);
                self.restrict(change, sides)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn sides(&self, change: ParentChange) -> Sides<'c> {
        let (child, key) = (self.schema.table(change.key.table), self.schema.foreign_key(change.key));
        let link = key.link.as_ref().expect("a table's children are linked to it");
        let action = match if change.new.is_some() { key.on_update } else { key.on_delete } {
            ReferentialAction::NoAction => ReferentialAction::Restrict,
            ReferentialAction::SetDefault if !self.env.rules().writes.standard_foreign_keys => {
                ReferentialAction::Restrict
            }
            action => action,
        };
        Sides { parent: self.schema.table(link.table), link, child, key, action }
    }

    #[inline]
    fn children(&mut self, change: ParentChange, sides: Sides, most: usize) -> Vec<RowId> {
        let old = self.store.table(sides.parent.storage).record_of(change.old);
        let references = References { schema: self.schema, store: self.store };
        let (child, parent) =
            (End::of_child(sides.child, sides.key), End::of_parent(sides.parent, sides.link));
        references.rows(child, parent, old, most, &mut self.writer.key)
    }

    fn restrict(&mut self, change: ParentChange, sides: Sides) -> Result<()> {
        // An audit lets the parent go, and finds the orphans in the final data.
        if self.audit().is_some() {
            return Ok(());
        }
        let most = if self.writer.trace.is_some() { usize::MAX } else { BLOCKERS_COUNTED };
        let children = self.children(change, sides, most);
        if children.is_empty() {
            return Ok(());
        }
        if let Some(trace) = &mut self.writer.trace {
            trace.count_blockers(change.key, change.new.is_none(), children.len());
            return Ok(());
        }
        let rule = self.hop(change.key, change.new.is_none()).rule();
        let count = match children.len() {
            1 => format!("1 row of {} refers", sides.child.name),
            BLOCKERS_COUNTED => format!("At least {BLOCKERS_COUNTED} rows of {} refer", sides.child.name),
            count => format!("{count} rows of {} refer", sides.child.name),
        };
        let cause = self.writer.cause;
        let why = format!("{count} to it, and {} is {rule}:", sides.key.name);
        Err(self.blocked(sides, &children, why, |key| Breach::StillReferenced { key, cause }))
    }

    #[inline]
    fn act(&mut self, change: ParentChange, sides: Sides) -> Result<()> {
        let children = self.children(change, sides, usize::MAX);
        if children.is_empty() {
            return Ok(());
        }
        let deletes = change.new.is_none() && sides.action == ReferentialAction::Cascade;
        if !self.env.rules().writes.standard_foreign_keys {
            self.check_innodb_limits(sides, deletes, &children)?;
        }
        let stored = self.store.table(sides.child.storage);
        let found: Vec<(RowId, Version)> =
            children.iter().filter_map(|&row| Some((row, stored.version(row)?))).collect();
        let mut packed = Packed::default();
        for (row, version) in found {
            // An earlier sibling's cascade may have deleted this row, or cleared its key.
            let stored = self.store.table(sides.child.storage);
            let Some(present) = stored.version(row) else { continue };
            let is_kept = |&at: &usize| stored.record_of(present).same_in(stored.record_of(version), at);
            if present != version && !sides.key.columns.iter().all(is_kept) {
                continue;
            }
            if !deletes {
                self.rewrite_child(change, sides, row, &mut packed)?;
            }
            self.writer.path.push((change.key, change.new.is_none()));
            let outer =
                self.writer.trace.as_mut().map(|trace| trace.descend(change.key, change.new.is_none()));
            if deletes {
                self.delete(sides.child, row)?
            } else {
                self.update(sides.child, row, &packed)?
            }
            self.writer.trace.iter_mut().zip(outer).for_each(|(trace, outer)| trace.current = outer);
            self.writer.path.pop();
        }
        Ok(())
    }

    fn check_innodb_limits(&self, sides: Sides, deletes: bool, children: &[RowId]) -> Result<()> {
        let updates_child = |&(key, deleting): &(ChildRef, bool)| {
            key.table == sides.child.id
                && !(deleting && self.schema.foreign_key(key).on_delete == ReferentialAction::Cascade)
        };
        let is_updated = self.writer.updated.is_some_and(|(table, _)| table == sides.child.id);
        if !deletes && (is_updated || self.writer.path.iter().any(updates_child)) {
            let cause = self.writer.cause;
            let why =
                format!("InnoDB can't cascade into {}, which the same change is updating:", sides.child.name);
            return Err(self.blocked(sides, children, why, |key| Breach::StillReferenced { key, cause }));
        }
        if self.writer.path.len() + 1 >= DEEPEST_CASCADE {
            let why =
                format!("A chain of cascades may hold {DEEPEST_CASCADE} rows, and this would be one more:");
            return Err(self.blocked(sides, children, why, |key| Breach::CascadeTooDeep { key }));
        }
        Ok(())
    }

    /// Packs a child with the key that the action gives it.
    fn rewrite_child(
        &mut self,
        change: ParentChange,
        sides: Sides,
        row: RowId,
        packed: &mut Packed,
    ) -> Result<()> {
        let Sides { parent, link, child, key, action } = sides;
        let (stored, standard) =
            (self.store.table(child.storage), self.env.rules().writes.standard_foreign_keys);
        let new_parent = change.new.map(|new| self.store.table(parent.storage).record_of(new));
        let builder = RowBuilder {
            table: child,
            number: self.writer.row_number,
            nulls: NullPolicy::Warn,
            audits: false,
        };
        let mut values = decode(child, stored.record(row));
        let old_parent = self.store.table(parent.storage).record_of(change.old);
        for (&column, &source) in key.columns.iter().zip(&link.columns) {
            // The child keeps its own spelling of a part that the update leaves alone.
            let is_kept = new_parent.is_some_and(|new| seems_kept(parent, source, old_parent, new));
            if action == ReferentialAction::Cascade && is_kept && !standard {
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
                return Err(
                    self.blocked(sides, &[row], why, |key| Breach::CascadedNull { key, column: name })
                );
            }
            let (from, to) = (&parent.columns[source].ty, &child.columns[column].ty);
            if action != ReferentialAction::Cascade || from == to || values[column].is_null() {
                continue;
            }
            let value = &mut values[column];
            let (fits, converted) = if link.compares_stored_bytes && !stored_form::read_alike(from, to) {
                let same_bytes = stored_form::reinterpret(mem::take(value), from, to);
                (same_bytes.map(|same| *value = same).is_some(), Ok(()))
            } else if !standard && !stored_form::carry_text(value, from, to) {
                (false, Ok(()))
            } else {
                let converted =
                    with_strictness(self.env, true, |env| builder.convert_stored(column, value, from, env));
                (converted.is_ok() || standard, converted)
            };
            if !fits {
                let (cause, why) =
                    (self.writer.cause, format!("The new key doesn't fit {}.{name}:", child.name));
                return Err(self.blocked(sides, &[row], why, |key| Breach::StillReferenced { key, cause }));
            }
            converted?;
        }
        builder.generate_from(&key.columns, &mut values, self.env)?;
        if standard {
            builder.check(&mut values, None, self.env)?;
        }
        stored.pack(&values, Some(stored.record(row)), packed);
        Ok(())
    }

    /// The error for children that a parent's change can't get past; `why` introduces them.
    #[cold]
    fn blocked<'k>(
        &'k self,
        sides: Sides<'k>,
        children: &[RowId],
        why: String,
        breach: impl FnOnce(Reference<'k>) -> Breach<'k>,
    ) -> Error {
        let record = |&row: &RowId| self.store.last_record(sides.child.storage, row);
        let error = self.describe(sides.child, record(&children[0]), |report| {
            report.blocker(self.schema, sides.key, breach)
        });
        let shown = children.iter().take(BLOCKERS_SHOWN);
        let rows = shown
            .map(|row| self.describe(sides.child, record(row), |report| format!("  {}", report.show_row())));
        rows.fold(error.explain(why), Error::explain)
    }
}
