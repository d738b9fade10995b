//! Measures how selective a table's filters are, by trying them on some of its rows.
//!
//! Guesses go wrong by orders of magnitude: `name = 'PERU'` may keep one row in 25 or one in a million, and
//! `day >= '2024-03-01' AND day < '2024-04-01'` keeps far fewer than its two halves suggest.

use super::join_costs::{Graph, Model};
use crate::catalog::Catalog;
use crate::plan::tree::SlotSet;
use crate::store::{Record, RowId, Table};

const SAMPLE_ROWS: usize = 250;

/// Replaces the model's guesses where it can. Each condition is measured on the rows that the table's
/// earlier ones have kept.
pub(super) fn measure_selectivities(model: &mut Model, graph: &Graph, catalog: &Catalog) {
    for scan in graph.relations.iter().filter_map(|(_, node)| node.as_scan()) {
        let (table, own) = (catalog.store.table(scan.storage), scan.column_slots().collect::<SlotSet>());
        let mut sample = None;
        for ((condition, _), known) in graph.conditions.iter().zip(&mut model.conditions) {
            if !(condition.is_plain_test() && own.is_read_by(condition) && own.covers(condition)) {
                continue;
            }
            let rows = sample.get_or_insert_with(|| sample_of(table));
            let verdict = |record: &Record| condition.estimate(&|slot| record.get(slot - scan.first_slot));
            let Some(verdicts) = rows.iter().map(verdict).collect::<Option<Vec<bool>>>() else { continue };
            let (before, mut verdicts) = (rows.len(), verdicts.into_iter());
            rows.retain(|_| verdicts.next() == Some(true));
            if rows.is_empty() {
                // All that is known is that it is rare. An index may know better.
                known.selectivity = known.selectivity.min(0.5 / before as f64);
                break;
            }
            known.selectivity = rows.len() as f64 / before as f64;
        }
    }
}

/// Rows from all over the table, the same ones each time, so that a plan can be reproduced.
fn sample_of(table: &Table) -> Vec<Record<'_>> {
    if table.len() <= SAMPLE_ROWS {
        return table.rows().map(|row| table.record(row)).collect();
    }
    let mut random = fastrand::Rng::with_seed(0);
    let rows = (0..SAMPLE_ROWS).map(|_| RowId(random.u32(..table.row_id_limit())));
    rows.filter_map(|row| Some(table.record_of(table.version(row)?))).collect()
}
