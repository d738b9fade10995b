//! EXPLAIN ALTER TABLE: what the statement would do, found by running it on a copy of the table.
//!
//! The first run is the statement itself, so its verdict is the real one. If a row makes it fail, a second
//! run goes on past each such row, to count them. Both are undone.

use std::cell::RefCell;
use std::mem;

use super::Alteration;
use super::algorithm::{Algorithm, AlgorithmChoice, Lock};
use crate::catalog::write::RefusedRows;
use crate::catalog::{Column, TableDef};
use crate::ddl::DdlExecutor;
use crate::error::{Result, shorten};
use crate::expr::{Env, print};
use crate::store::{Record, Table};
use crate::syntax::ast::AlterTable;
use crate::value::{self, DataType, Datum, Place};

/// So many rows are shown of those that fail, and of the values that change in a column.
const SHOWN: usize = 5;

/// What a run of the statement notes on its way.
#[derive(Default)]
pub(in crate::ddl) struct Preview {
    /// About the algorithm and the lock.
    method: Vec<String>,
    losses: Vec<String>,
    /// Set for the second run.
    pub(super) refused: Option<RefCell<RefusedRows>>,
}

impl DdlExecutor<'_> {
    pub(in crate::ddl) fn explain_alter(&mut self, alter: &AlterTable) -> Result<Vec<String>> {
        let (table, mark) = (self.find_table(&alter.name)?, self.catalog.mark());
        // The copy leaves out what other sessions haven't committed.
        let storage = self.catalog.store.copy_table(table.storage);
        let lines = self.explain_on(&TableDef { storage, ..TableDef::clone(&table) }, alter);
        self.catalog.rollback_to(mark);
        lines
    }

    fn explain_on(&mut self, table: &TableDef, alter: &AlterTable) -> Result<Vec<String>> {
        let rows = self.catalog.store.table(table.storage).len();
        let (verdict, Preview { mut method, mut losses, .. }) =
            self.try_alter(table, alter, Preview::default());
        if method.is_empty() && verdict.is_ok() {
            method.push("Algorithm: none. No row is copied, and no index is built.".to_owned());
            method.push("Writes are blocked only for a moment.".to_owned());
        }
        if let Ok(left) = verdict
            && left < rows
        {
            losses.insert(0, format!("Drops: {} of {rows}.", counted(rows - left, "row")));
        }
        let mut lines = method;
        match verdict {
            Ok(_) if losses.is_empty() => lines.push("Data: nothing is dropped or changed.".to_owned()),
            _ => lines.append(&mut losses),
        }
        let Err(error) = verdict else {
            lines.push(format!("It would succeed on the table's {}.", counted(rows, "row")));
            return Ok(lines);
        };
        self.env.guard.tick()?;
        let error = self.rules.reported(error);
        let number = error.number().map_or_else(String::new, |number| format!(" with error {number}"));
        lines.push(format!("It would fail{number}: {}", error.message()));
        let survey =
            Preview { refused: Some(RefCell::new(RefusedRows::keeping(SHOWN))), ..Preview::default() };
        let refused = self.try_alter(table, alter, survey).1.refused.unwrap_or_default().into_inner();
        self.env.guard.tick()?;
        if refused.count == 0 {
            lines.extend(error.explanation().iter().map(|line| format!("  {line}")));
            return Ok(lines);
        }
        lines.push(format!("Rows that make it fail: {} of {rows}.", refused.count));
        let stored = self.catalog.store.table(table.storage);
        for (row, error) in &refused.first {
            lines.push(format!("  {}: {}", identify(table, stored.record(*row), self.env), error.message()));
        }
        lines.extend(the_rest(refused.count));
        Ok(lines)
    }

    /// Gives the number of rows that the table would have afterwards.
    fn try_alter(
        &mut self,
        table: &TableDef,
        alter: &AlterTable,
        preview: Preview,
    ) -> (Result<usize>, Preview) {
        let (mark, warnings) = (self.catalog.mark(), mem::take(&mut self.env.values.warnings));
        let audit = self.env.audit.take();
        let copy = self.catalog.store.copy_table(table.storage);
        self.edit_table(table.id, |table| table.storage = copy);
        self.preview = Some(preview);
        let verdict = self.alter_table(alter);
        let left = verdict.map(|_| self.catalog.store.table(self.table(table.id).storage).len());
        self.catalog.rollback_to(mark);
        (self.env.values.warnings, self.env.audit) = (warnings, audit);
        (left, self.preview.take().unwrap_or_default())
    }

    /// Called before anything is checked, so that a statement that fails is described too.
    pub(super) fn preview_method(&mut self, change: &Alteration, choice: &AlgorithmChoice) {
        let Some(preview) = &mut self.preview else { return };
        let work = match choice.algorithm {
            Algorithm::Instant => "Only the definition changes",
            Algorithm::NoCopy => "The table is not rebuilt",
            Algorithm::InPlace => "The table is rebuilt in place",
            Algorithm::Copy => "Every row is copied to a new table",
        };
        let writes = match choice.lock {
            Lock::None => "go on meanwhile (LOCK=NONE)",
            Lock::Shared => "are blocked until it ends, and reads go on (LOCK=SHARED)",
            Lock::Exclusive => "and reads are blocked until it ends (LOCK=EXCLUSIVE)",
        };
        preview.method = vec![format!("Algorithm: {}. {work}.", choice.algorithm_name())];
        let reason = choice.algorithm_cause.sentence();
        preview.method.extend(reason.iter().map(|reason| format!("  {reason}")));
        preview.method.push(format!("Writes {writes}."));
        let other_reason = choice.lock_cause.sentence().filter(|own| Some(own) != reason.as_ref());
        preview.method.extend(other_reason.map(|reason| format!("  {reason}")));

        let stored = self.catalog.store.table(change.old.storage);
        preview.losses.clear();
        for (position, column) in change.old.columns.iter().enumerate() {
            if change.new_position(position).is_none() && !column.is_virtual() {
                let values = stored.rows().filter(|&row| !stored.record(row).is_null(position)).count();
                let name = print::identifier(&column.name, self.rules);
                preview.losses.push(format!("Drops: column {name}, with {}.", counted(values, "value")));
            }
        }
    }

    /// Called once the rows have been copied to a new table.
    pub(super) fn preview_changed_values(&mut self, change: &Alteration) {
        let Some(preview) = &mut self.preview else { return };
        let (old, new) = (change.old, &change.built.table);
        let [before, after] = [old, new].map(|table| self.catalog.store.table(table.storage));
        // If ALTER IGNORE has dropped rows, the others can't be paired.
        if before.len() != after.len() {
            return;
        }
        for (position, origin) in change.built.origins.iter().enumerate() {
            let Some(origin) = *origin else { continue };
            let (from, to) = (&old.columns[origin], &new.columns[position]);
            if from.ty == to.ty && from.nullable == to.nullable && to.generated.is_none() {
                continue;
            }
            let (mut count, mut shown) = (0, Vec::new());
            for (was, is) in pairs(before, after) {
                let (old_value, new_value) = (was.get(origin), is.get(position));
                if is_same_value((&old_value, from), (&new_value, to), self.env) {
                    continue;
                }
                count += 1;
                if count <= SHOWN {
                    let (old_value, new_value) =
                        (show(&old_value, &from.ty, self.env), show(&new_value, &to.ty, self.env));
                    shown
                        .push(format!("  {}: {old_value} becomes {new_value}", identify(old, was, self.env)));
                }
            }
            if count > 0 {
                let name = print::identifier(&to.name, self.rules);
                preview.losses.push(format!("Changes: {} of column {name}.", counted(count, "value")));
                preview.losses.extend(shown.into_iter().chain(the_rest(count)));
            }
        }
    }
}

/// Each old row with its copy. A new table numbers its rows as they come, and they came in clustered order.
fn pairs<'t>(before: &'t Table, after: &'t Table) -> impl Iterator<Item = (Record<'t>, Record<'t>)> {
    let mut copies: Vec<_> = after.rows().collect();
    copies.sort_unstable();
    before.rows().zip(copies).map(|(old, new)| (before.record(old), after.record(new)))
}

/// A value counts as kept if it prints the same, or converting it back gives what was there: 5 and 5.00, but
/// not '007' and 7.
fn is_same_value((old, from): (&Datum, &Column), (new, to): (&Datum, &Column), env: &mut Env) -> bool {
    if old.is_null() || new.is_null() {
        return old.is_null() == new.is_null();
    }
    let text = value::display(old, &from.ty);
    let (mut back, place) = (new.borrowed(), Place { schema: "", table: "", column: &from.name, row: 1 });
    text == value::display(new, &to.ty)
        || value::assign(&mut back, &to.ty, &from.ty, place, &mut env.values).is_ok()
            && value::display(&back, &from.ty) == text
}

/// A row by its primary key, or else by its first columns.
fn identify(table: &TableDef, record: Record, env: &Env) -> String {
    let columns: Vec<usize> = match table.primary_key() {
        Some(key) => key.columns().collect(),
        None => table.visible_columns().map(|(position, _)| position).take(SHOWN).collect(),
    };
    let field = |at: usize| {
        format!("{} = {}", table.columns[at].name, show(&record.get(at), &table.columns[at].ty, env))
    };
    columns.into_iter().map(field).collect::<Vec<_>>().join(", ")
}

fn show(value: &Datum, ty: &DataType, env: &Env) -> String {
    shorten(&value::literal(value, ty, env.rules()))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn the_rest(count: usize) -> Option<String> {
    (count > SHOWN).then(|| format!("  … and {} more", count - SHOWN))
}
