//! Reads a table of information_schema, describing only the tables that the query can want.
//!
//! For `WHERE table_schema = DATABASE() AND table_name = 'book'`, the first condition is tried on each database's
//! name, and the second is looked up in the catalog's [`NameIndex`]. Only `book` is then described. That merely
//! leaves out rows that would fail: every condition is still tested on the rows that are made.

use std::ops::Range;

use super::executor::{Executor, all_hold};
use super::flow::{Flow, Sink};
use crate::catalog::show::{Entry, Inventory, SYSTEM_DATABASE, SystemTable, standard_names};
use crate::catalog::{DatabaseDef, NameIndex, NameRole, Relation};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind, Frame, ValueList};
use crate::plan::tree::{bare_slot, has_subquery};
use crate::value::{Collation, Datum};

/// The conditions on a row whose columns are in `slots`.
#[derive(Clone, Copy)]
struct Filter<'a, 's> {
    conditions: &'a [Expr],
    slots: &'s Range<usize>,
}

impl<'a> Executor<'a> {
    /// Gives the rows for which `conditions` hold.
    #[inline(never)]
    pub(super) fn system_table<'e>(
        &self,
        (table, slots): (SystemTable, &Range<usize>),
        conditions: &'a [Expr],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let filter = Filter { conditions, slots };
        let exact = filter.exact_names(table, frame)?;
        for row in self.candidate_rows(table, filter, frame)? {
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

    fn candidate_rows(
        &self,
        table: SystemTable,
        filter: Filter<'a, '_>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Vec<Vec<Datum<'static>>>> {
        let (catalog, rules) = (self.catalog, frame.env.rules());
        let database_column = table.database_column(rules);
        let (mut databases, mut relations) = (Vec::new(), Vec::new());
        for database in Inventory::visible_databases(catalog, frame.env) {
            if filter.admits(database_column, standard_names(&database.name, rules).1, frame)? {
                databases.push(database);
            }
        }
        if table.is_about_relations() {
            relations = self.candidate_relations(table, &databases, filter, frame)?;
        }
        let has_system_database = filter.admits(database_column, SYSTEM_DATABASE, frame)?;
        let mut system_tables = Vec::new();
        if has_system_database && table.lists_system_tables(rules) {
            let name_column = table.find_column("TABLE_NAME", rules);
            for listed in SystemTable::in_database(SYSTEM_DATABASE, rules) {
                system_tables.extend(filter.admits(name_column, listed.name(), frame)?.then_some(listed));
            }
        }
        let env = &*frame.env;
        let relations = relations
            .into_iter()
            .map(|relation| Entry { relation, catalog, env })
            .filter(Entry::is_visible)
            .collect();
        let inventory = Inventory {
            context: Some((catalog, env)),
            databases,
            has_system_database,
            relations,
            system_tables,
        };
        Ok(table.rows(&inventory, rules))
    }

    /// In order of database and name.
    fn candidate_relations(
        &self,
        table: SystemTable,
        databases: &[&'a DatabaseDef],
        filter: Filter<'a, '_>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Vec<Relation<'a>>> {
        let (schema, name_columns) = (&self.catalog.schema, table.name_columns(frame.env.rules()));
        let sought = name_columns
            .iter()
            .find_map(|&(column, role)| Some((role, filter.sought_values(column, frame.params)?)));
        let own_name =
            name_columns.iter().find(|(_, role)| *role == NameRole::Table).map(|(column, _)| *column);
        let mut found = Vec::new();
        for database in databases {
            let mut names = Vec::new();
            match sought {
                Some((role, (exprs, sorted))) => {
                    for value in
                        exprs.iter().map(|expr| expr.eval(frame)).chain(sorted.iter().cloned().map(Ok))
                    {
                        let value = value?;
                        names.extend(database.names.tables(role, value.as_str().unwrap_or_default()));
                    }
                }
                None => {
                    for name in schema.table_names(database) {
                        names.extend(filter.admits(own_name, name, frame)?.then_some(name.as_str()));
                    }
                }
            }
            names.sort_unstable();
            names.dedup();
            found.extend(names.into_iter().filter_map(|name| schema.find_permanent(&database.name, name)));
        }
        Ok(found)
    }
}

impl<'a> Filter<'a, '_> {
    /// Whether an expression can be evaluated ahead of a row, given only the value in the slot `known`.
    fn needs_only(self, expr: &Expr, known: Option<usize>) -> bool {
        let reads_more = &mut |node: &Expr| matches!(node.kind, ExprKind::Slot(slot) if Some(slot) != known && self.slots.contains(&slot));
        expr.is_deterministic() && !has_subquery(expr) && !expr.any(reads_more)
    }

    /// False if the conditions on `column` alone rule out a row that has `name` there.
    fn admits(self, column: Option<usize>, name: &'a str, frame: &mut Frame<'a, '_>) -> Result<bool> {
        let Some(slot) = column.map(|column| self.slots.start + column) else { return Ok(true) };
        frame.slots[slot] = Datum::text(name);
        for condition in self.conditions.iter().filter(|condition| self.needs_only(condition, Some(slot))) {
            if condition.test(frame)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The values of `column = value` or `column IN (values)`, if the name index finds all that they equal.
    /// They are expressions, or the constants of a long list.
    fn sought_values(self, column: usize, params: &'a [Datum<'a>]) -> Option<(&'a [Expr], &'a [Datum<'a>])> {
        let is_column = |side: &Expr| bare_slot(side) == Some(self.slots.start + column);
        self.conditions.iter().find_map(|condition| {
            let (mode, values, sorted) = match &condition.kind {
                ExprKind::Compare { op: CompareOp::Eq, mode, left, right } if is_column(left) => {
                    (mode, std::slice::from_ref(&**right), &[][..])
                }
                ExprKind::Compare { op: CompareOp::Eq, mode, left, right } if is_column(right) => {
                    (mode, std::slice::from_ref(&**left), &[][..])
                }
                ExprKind::In { mode, operand, list, negated: false, .. } if is_column(operand) => {
                    match list {
                        ValueList::Exprs(exprs) => (mode, &exprs[..], &[][..]),
                        ValueList::Sorted(list) => (mode, &[][..], list.values_in(params)),
                    }
                }
                _ => return None,
            };
            let is_covered = |collation: Collation| collation == NameIndex::COLLATION || collation.is_bin();
            (matches!(*mode, CompareAs::Text(collation) if is_covered(collation))
                && values.iter().all(|value| self.needs_only(value, None)))
            .then_some((values, sorted))
        })
    }

    /// The columns that must hold a name letter for letter, since the server opens the file of that name.
    fn exact_names(self, table: SystemTable, frame: &mut Frame<'a, '_>) -> Result<Vec<(usize, Datum<'a>)>> {
        let rules = frame.env.rules();
        let looked_up = ["TABLE_SCHEMA", "TABLE_NAME", "SCHEMA_NAME"]
            .into_iter()
            .filter(|_| rules.has(Quirk::SYSTEM_TABLES_MATCH_EXACT_NAMES));
        let mut found = Vec::new();
        for column in looked_up.filter_map(|name| table.find_column(name, rules)) {
            for condition in self.conditions {
                let ExprKind::Compare { op: CompareOp::Eq, left, right, .. } = &condition.kind else {
                    continue;
                };
                for (side, name) in [(left, right), (right, left)] {
                    if bare_slot(side) == Some(self.slots.start + column) && name.is_constant() {
                        found.push((column, name.eval(frame)?));
                    }
                }
            }
        }
        Ok(found)
    }
}
