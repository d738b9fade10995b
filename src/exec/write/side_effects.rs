//! Lets an UPDATE or a DELETE see the effects of its own cascades, as it does in InnoDB.
//!
//! ```sql
//! -- boss refers to id, ON DELETE SET NULL. The rows (id, boss) are (1, NULL) and (2, 1).
//! DELETE FROM staff WHERE boss IS NULL;
//! ```
//!
//! InnoDB deletes row 1 before it reads row 2, whose `boss` is NULL by then, so both go. We find all rows
//! before we write any. So a condition that a cascade can affect is left out of the search, and is tested
//! just before each row is written. This module works out what the cascades can change.

use foldhash::HashSet;

use super::target::ChangedTable;
use crate::catalog::{Catalog, ForeignKey, ReferentialAction, Schema, TableId};
use crate::error::Result;
use crate::exec::query;
use crate::expr::Env;
use crate::plan::{SideEffects, SourcePlan};
use crate::store::RowId;
use crate::value::Datum;

/// Whether the action changes or deletes the child rows, rather than refuse.
fn changes_children(action: ReferentialAction) -> bool {
    matches!(action, ReferentialAction::Cascade | ReferentialAction::SetNull)
}

/// The tables that cascades from `table` can change, beginning with the foreign keys that `starts` accepts.
fn tables_reached(schema: &Schema, table: TableId, starts: impl Fn(&ForeignKey) -> bool) -> HashSet<TableId> {
    let children =
        |table: TableId| schema.children(table).iter().map(|&child| (child.table, schema.foreign_key(child)));
    let mut pending: Vec<TableId> =
        children(table).filter(|(_, key)| starts(key)).map(|(child, _)| child).collect();
    let mut tables = HashSet::default();
    while let Some(table) = pending.pop() {
        if tables.insert(table) {
            let acting = children(table)
                .filter(|(_, key)| changes_children(key.on_delete) || changes_children(key.on_update));
            pending.extend(acting.map(|(child, _)| child));
        }
    }
    tables
}

/// A DELETE can cascade back into its own table, and there set columns to NULL or delete rows that it has yet to reach.
pub(super) fn of_delete(target: &ChangedTable, ignore: bool, schema: &Schema) -> SideEffects {
    let table = &*target.table;
    let tables = tables_reached(schema, table.id, |key| changes_children(key.on_delete));
    let may_be_nulled = |key: &&ForeignKey| {
        key.link.as_ref().is_some_and(|link| link.table == table.id || tables.contains(&link.table))
            && (key.on_delete == ReferentialAction::SetNull || changes_children(key.on_update))
    };
    let nulled: Vec<usize> =
        table.foreign_keys.iter().filter(may_be_nulled).flat_map(|key| key.columns.clone()).collect();
    let slots = |columns: &[usize]| columns.iter().map(|column| target.first_slot + column).collect();
    SideEffects {
        nulled: slots(&nulled),
        recomputed: slots(&table.generated_from(&nulled)),
        skips_rows: ignore || tables.contains(&table.id),
        tables,
    }
}

/// InnoDB refuses a cascade back into the table being updated, so only other tables can change.
pub(super) fn of_update(target: &ChangedTable, assigned: &[usize], schema: &Schema) -> SideEffects {
    let may_change =
        |column: &usize| assigned.contains(column) || target.table.columns[*column].generated.is_some();
    let starts = |key: &ForeignKey| {
        changes_children(key.on_update)
            && key.link.as_ref().is_some_and(|link| link.columns.iter().any(may_change))
    };
    SideEffects { tables: tables_reached(schema, target.table.id, starts), ..SideEffects::default() }
}

/// The next row of `found` that still exists and satisfies the conditions that were left out of the search.
#[inline]
pub(super) fn next_matching_row<T>(
    found: &mut impl Iterator<Item = T>,
    row_of: impl Fn(&T) -> RowId,
    (target, source, params): (&ChangedTable, &SourcePlan, &[Datum]),
    catalog: &Catalog,
    env: &mut Env,
) -> Result<Option<T>> {
    let stored = catalog.store.table(target.table.storage);
    // A cascade may have got there first, or a join have found the row twice.
    let mut present = found.filter(|item| stored.version(row_of(item)).is_some());
    let Some(condition) = &source.late_condition else { return Ok(present.next()) };
    let mut frame = query::frame(source, catalog, env, params);
    for item in present {
        frame.env.guard.tick()?;
        let record = stored.record(row_of(&item));
        (0..target.table.columns.len())
            .for_each(|column| frame.slots[target.first_slot + column] = record.get(column));
        if condition.test(&mut frame)? == Some(true) {
            return Ok(Some(item));
        }
    }
    Ok(None)
}
