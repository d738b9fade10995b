//! The errors of rows that IGNORE skips. A statement may skip a million rows, and its warnings are seldom read, so
//! each keeps a copy of its row and is described only if somebody asks.

use std::sync::Arc;

use super::report::{Report, parent_index_name};
use super::row::decode_owned;
use super::writer::RowWriter;
use crate::catalog::{ChildRef, TableDef};
use crate::error::{Error, ViolationDetail};
use crate::expr::Env;
use crate::store::{Conflict, RowId};
use crate::value::{Context, Datum};

impl RowWriter<'_> {
    /// The error for a duplicate, if it can wait.
    pub(super) fn skipped_duplicate(&self, table: &TableDef, conflict: Conflict) -> Option<Error> {
        let (table, index) = (self.skipping_in(table)?, conflict.index);
        let existing = decode_owned(table, self.store.last_record(table.storage, conflict.existing));
        Some(self.describe_later(table, conflict.row, move |report| {
            let index =
                report.table.index_stored_at(index).expect("only a declared key can have a duplicate");
            report.duplicate(index, &existing, None)
        }))
    }

    /// The error for a row without a parent, if it can wait.
    pub(super) fn skipped_orphan(&self, table: &TableDef, key: usize, row: RowId) -> Option<Error> {
        let (table, cause) = (self.skipping_in(table)?, self.writer.cause);
        let parent_index = parent_index_name(self.schema, table, &table.foreign_keys[key]).to_owned();
        Some(self.describe_later(table, row, move |report| {
            let key = &report.table.foreign_keys[key];
            report.orphan_under(&parent_index, key, |key| ViolationDetail::NoParent { key, cause })
        }))
    }

    /// The error for a parent's change that these child rows block, if it can wait. `why` explains it.
    pub(super) fn skipped_parent(
        &self,
        key: ChildRef,
        shown: &[RowId],
        why: impl FnOnce(&TableDef) -> String + Send + 'static,
    ) -> Option<Error> {
        let (child, cause) = (self.skipping_in(self.schema.table(key.table))?, self.writer.cause);
        let parent_index = parent_index_name(self.schema, child, self.schema.foreign_key(key)).to_owned();
        let rows: Vec<_> = shown
            .iter()
            .map(|&row| decode_owned(child, self.store.last_record(child.storage, row)))
            .collect();
        Some(self.describe_later(child, shown[0], move |report| {
            let key = &report.table.foreign_keys[key.foreign_key];
            let detail = |key| ViolationDetail::StillReferenced { key, cause };
            report.blocker(&parent_index, key, detail, (why(report.table), &rows))
        }))
    }

    /// The schema's own definition of the table, if IGNORE applies and no cascade has led to the row.
    fn skipping_in(&self, table: &TableDef) -> Option<&Arc<TableDef>> {
        let shared = (self.writer.ignores() && self.writer.path.is_empty())
            .then(|| self.schema.shared_table(table.id))?;
        std::ptr::eq(&**shared, table).then_some(shared)
    }

    fn describe_later(
        &self,
        table: &Arc<TableDef>,
        row: RowId,
        word: impl FnOnce(&Report) -> Error + Send + 'static,
    ) -> Error {
        let values = decode_owned(table, self.store.last_record(table.storage, row));
        describe_later((table, values, self.writer.row_number), self.env, word)
    }
}

/// An error that `word` makes, when it is first needed, of a row with these values and this number.
pub(super) fn describe_later(
    (table, values, number): (&Arc<TableDef>, Vec<Datum<'static>>, u64),
    env: &Env,
    word: impl FnOnce(&Report) -> Error + Send + 'static,
) -> Error {
    let (table, rules) = (Arc::clone(table), env.rules());
    let (zone, collation) = (env.values.time_zone.clone(), env.connection_collation);
    Error::deferred(move || {
        let mut env = Env::new(Context::new(rules), collation);
        env.values.time_zone = zone;
        word(&Report { table: &table, values: &values, number: Some(number), path: Vec::new(), env: &env })
    })
}
