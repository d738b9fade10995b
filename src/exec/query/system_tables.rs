//! Reads a table of information_schema, describing only the tables that the query can want.

use std::ops::Range;

use foldhash::HashSet;

use super::executor::{Executor, all_hold};
use super::flow::{Flow, Sink};
use crate::catalog::show::SystemTable;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{CompareOp, Expr, ExprKind, Frame};
use crate::plan::tree::{bare_slot, has_subquery};
use crate::value::Datum;

impl<'a> Executor<'a> {
    /// Gives the rows for which `conditions` hold.
    pub(super) fn system_table<'e>(
        &self,
        (table, slots): (SystemTable, &Range<usize>),
        conditions: &'a [Expr],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let names = match table.find_column("TABLE_NAME", frame.env.rules()) {
            Some(column) => self.wanted_names(slots.start + column, slots, conditions, frame)?,
            None => None,
        };
        let exact = exact_names((table, slots), conditions, frame)?;
        for row in table.rows(self.catalog, frame.env, names.as_ref()) {
            frame.env.guard.tick()?;
            if exact.iter().any(|(column, name)| {
                name.as_bytes().is_some_and(|name| row[*column].as_bytes() != Some(name))
            }) {
                continue;
            }
            slots.clone().zip(row).for_each(|(slot, value)| frame.slots[slot] = value);
            if all_hold(conditions, frame)? && sink(frame)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::More)
    }

    /// The names that pass the conditions which read nothing of a row but `name_slot`; `None` if there are none such.
    fn wanted_names(
        &self,
        name_slot: usize,
        slots: &Range<usize>,
        conditions: &'a [Expr],
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<HashSet<&'a str>>> {
        let reads_more = &mut |node: &Expr| matches!(node.kind, ExprKind::Slot(slot) if slot != name_slot && slots.contains(&slot));
        let is_on_name =
            |test: &&Expr| test.is_deterministic() && !has_subquery(test) && !test.any(reads_more);
        let tests: Vec<&Expr> = conditions.iter().filter(is_on_name).collect();
        if tests.is_empty() {
            return Ok(None);
        }
        let (schema, mut wanted) = (&self.catalog.schema, HashSet::default());
        'names: for name in schema.databases().flat_map(|database| schema.table_names(database)) {
            frame.slots[name_slot] = Datum::text(name.as_str());
            for test in &tests {
                if test.test(frame)? != Some(true) {
                    continue 'names;
                }
            }
            wanted.insert(name.as_str());
        }
        Ok(Some(wanted))
    }
}

/// The columns that must hold a name letter for letter, since the server opens the file of that name.
fn exact_names<'a>(
    (table, slots): (SystemTable, &Range<usize>),
    conditions: &'a [Expr],
    frame: &mut Frame<'a, '_>,
) -> Result<Vec<(usize, Datum<'a>)>> {
    let rules = frame.env.rules();
    let looked_up = ["TABLE_SCHEMA", "TABLE_NAME", "SCHEMA_NAME"]
        .into_iter()
        .filter(|_| rules.has(Quirk::SYSTEM_TABLES_MATCH_EXACT_NAMES));
    let mut found = Vec::new();
    for column in looked_up.filter_map(|name| table.find_column(name, rules)) {
        for condition in conditions {
            let ExprKind::Compare { op: CompareOp::Eq, left, right, .. } = &condition.kind else { continue };
            for (side, name) in [(left, right), (right, left)] {
                if bare_slot(side) == Some(slots.start + column) && name.is_constant() {
                    found.push((column, name.eval(frame)?));
                }
            }
        }
    }
    Ok(found)
}
