//! The errors of rows that IGNORE skips. A statement may skip a million rows, and its warnings are seldom read, so
//! each keeps a copy of its row and is described only if somebody asks.

use std::sync::Arc;

use super::RowWriter;
use crate::catalog::TableDef;
use crate::catalog::write::report::{Report, parent_index_name};
use crate::error::{Error, ViolationDetail};
use crate::expr::Env;
use crate::store::{Conflict, Record, RowId};
use crate::value::{Context, Datum};

impl RowWriter<'_> {
    /// The error for a duplicate, if it can wait.
    pub(super) fn skipped_duplicate(&self, table: &TableDef, conflict: Conflict) -> Option<Error> {
        let (table, index) = (self.skipping_in(table)?, conflict.index);
        let existing = copy(&table, self.store.last_record(table.storage, conflict.existing));
        Some(self.describe_later(table, conflict.row, move |report| {
            let index =
                report.table.index_stored_at(index).expect("only a declared key can have a duplicate");
            report.duplicate(index, &existing, None)
        }))
    }

    /// The error for a row without a parent, if it can wait.
    pub(super) fn skipped_orphan(&self, table: &TableDef, key: usize, row: RowId) -> Option<Error> {
        let (table, cause) = (self.skipping_in(table)?, self.writer.cause);
        let parent_index = parent_index_name(self.schema, &table, &table.foreign_keys[key]).to_owned();
        Some(self.describe_later(table, row, move |report| {
            let key = &report.table.foreign_keys[key];
            report.orphan_under(&parent_index, key, |key| ViolationDetail::NoParent { key, cause })
        }))
    }

    /// The schema's own definition of the table, if IGNORE applies and no cascade has led to the row.
    fn skipping_in(&self, table: &TableDef) -> Option<Arc<TableDef>> {
        let shared = (self.writer.ignore && self.writer.path.is_empty())
            .then(|| self.schema.shared_table(table.id))?;
        std::ptr::eq(&**shared, table).then(|| Arc::clone(shared))
    }

    fn describe_later(
        &self,
        table: Arc<TableDef>,
        row: RowId,
        word: impl FnOnce(&Report) -> Error + Send + 'static,
    ) -> Error {
        let (values, number) =
            (copy(&table, self.store.table(table.storage).record(row)), Some(self.writer.row_number));
        let (rules, zone, collation) =
            (self.env.rules(), self.env.values.time_zone.clone(), self.env.connection_collation);
        Error::deferred(move || {
            let mut env = Env::new(Context::new(rules), collation);
            env.values.time_zone = zone;
            word(&Report { table: &table, values: &values, number, path: Vec::new(), env: &env })
        })
    }
}

fn copy(table: &TableDef, record: Record) -> Vec<Datum<'static>> {
    (0..table.columns.len()).map(|column| record.get(column).into_owned()).collect()
}
