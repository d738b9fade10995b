//! Merges a view into a statement that writes, so that the rows keep their identity.
//!
//! ```sql
//! CREATE VIEW puppy AS SELECT id, age * 12 AS months FROM pet WHERE age < 2 WITH CHECK OPTION;
//! DELETE FROM puppy WHERE months = 0;
//! ```
//!
//! A query reads `puppy` as a derived table, whose rows are only values. Here its FROM and WHERE become part
//! of the statement's, and each of its columns stands for an expression over the slots of `pet`. So the plan
//! is that of `DELETE FROM pet WHERE age < 2 AND age * 12 = 0`.

use std::mem;
use std::rc::Rc;

use super::binder::Binder;
use super::block::{Block, Clause, Column, ColumnId, StoredTable, Table};
use crate::catalog::{Relation, TableId, View};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{Expr, ExprKind};
use crate::plan::tree::Node;
use crate::syntax::ast;

/// The most nodes in one column's expression. Views that each use a column of the one below twice double
/// the count at each step.
const LARGEST_COLUMN: usize = 1000;

/// A view whose query has become part of the statement's.
#[derive(Debug)]
pub(crate) struct MergedView {
    pub database: String,
    pub name: String,
    pub columns: Vec<ViewColumn>,
    /// The stored tables of its FROM clause, through any merged views.
    pub tables: Vec<StoredTable>,
    pub is_join: bool,
    pub has_outer_join: bool,
    /// It joins a view or a derived table that can't be written.
    pub has_read_only_view: bool,
    pub has_derived_table: bool,
    /// The tables that its subqueries read.
    pub tables_in_subqueries: Vec<TableId>,
    /// What a written row must satisfy.
    pub check_option: Vec<Expr>,
    /// Its WHERE and ON conditions, and those of the views below it.
    conditions: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct ViewColumn {
    pub name: String,
    pub origin: ColumnOrigin,
    pub(super) value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnOrigin {
    /// The column at this position of a stored table.
    Stored(StoredTable, usize),
    /// A column of a derived table, or of a view that can't be merged.
    Derived,
    Expression,
}

/// Which views of the FROM clause that is being bound are merged.
#[derive(Clone, Copy, Default)]
pub(super) struct Merging {
    pub is_on: bool,
    /// An outer join must be able to replace a column by NULL, so an expression gets a slot of its own.
    has_outer_join: bool,
}

impl<'c> Binder<'c> {
    /// Binds the FROM clause of a statement that writes.
    pub fn writable_from(&mut self, tables: &[ast::TableRef]) -> Result<Node> {
        let outer = self.merging;
        let has_outer_join = outer.has_outer_join || tables.iter().any(ast::TableRef::has_outer_join);
        self.merging = Merging { is_on: true, has_outer_join };
        let rows = self.from(tables);
        self.merging = outer;
        rows
    }

    pub(super) fn is_in_writable_from(&self) -> bool {
        self.merging.is_on && self.blocks.len() == 1 && self.derived_depth == 0
    }

    /// Brings a view into scope, merged if the statement may write to it.
    pub(super) fn add_view(&mut self, view: &'c View, alias: &str) -> Result<Node> {
        if let Some((query, select)) =
            view.mergeable(self.context.env.rules()).filter(|_| self.is_in_writable_from())
            && let Some(rows) = self.merge_view(view, (query, select), alias)?
        {
            return Ok(rows);
        }
        if self.blocks.len() > 1 && self.derived_depth == 0 {
            self.note_view_in_subquery(view, alias);
        }
        let bound = self.view(view)?;
        Ok(self.add_derived_table(bound, &view.database, alias))
    }

    /// A server merges such a view into the subquery, which then reads its tables as if it named them.
    fn note_view_in_subquery(&mut self, view: &'c View, alias: &str) {
        let (schema, rules) = (&self.context.catalog.schema, self.context.env.rules());
        let (mut views, mut next) = (vec![view], 0);
        while let Some(&view) = views.get(next) {
            next += 1;
            for (database, name) in view.reads.iter().filter(|_| view.mergeable(rules).is_some()) {
                match schema.find_permanent(database, name) {
                    Some(Relation::Table(table)) => {
                        self.tables_in_subqueries.push(table.id);
                        self.tables_behind_views.push((table.id, alias.to_owned()));
                    }
                    Some(Relation::View(inner)) if !views.iter().any(|&seen| std::ptr::eq(seen, inner)) => {
                        views.push(inner)
                    }
                    _ => {}
                }
            }
        }
    }

    /// `None` if the view turns out to be one that the server doesn't merge.
    fn merge_view(
        &mut self,
        view: &'c View,
        (query, select): (&ast::Query, &ast::Select),
        alias: &str,
    ) -> Result<Option<Node>> {
        self.enter_view(view)?;
        let (blocks, ctes) = (mem::take(&mut self.blocks), mem::take(&mut self.ctes));
        let subqueries_before = self.tables_in_subqueries.len();
        let merged = self.declare_ctes(query.with.as_ref()).and_then(|()| {
            self.in_block(|binder| binder.merged_select(view, select, &query.order_by, subqueries_before))
        });
        (self.blocks, self.ctes) = (blocks, ctes);
        self.views.pop();
        let (rows, merged, columns) = merged.map_err(|cause| self.errors.invalid_view(view, cause))?;
        if !merged.columns.iter().all(|column| self.may_merge(view, &column.value)) {
            self.tables_in_subqueries.truncate(subqueries_before);
            return Ok(None);
        }
        self.tables_behind_views.extend(merged.tables_in_subqueries.iter().map(|&id| (id, alias.to_owned())));
        let block = self.block_mut();
        block.merged_views.push((block.tables.len(), Rc::new(merged)));
        block.add_table(Table { name: alias.to_owned(), database: &view.database, columns, stored: None });
        Ok(Some(rows))
    }

    /// Merging would evaluate a column once for each mention, which the servers avoid in different cases.
    fn may_merge(&self, view: &View, value: &Expr) -> bool {
        if self.rules.has(Quirk::VOLATILE_VIEWS_ARE_READ_ONLY) {
            return value.is_deterministic();
        }
        let is_correlated = &mut |node: &Expr| {
            let mut reads_row = false;
            node.for_each_slot(&mut |_| reads_row = true);
            matches!(node.kind, ExprKind::Subquery { .. }) && reads_row
        };
        view.definition.algorithm == Some("MERGE") || !value.any(is_correlated)
    }

    fn merged_select(
        &mut self,
        view: &View,
        select: &ast::Select,
        order_by: &[ast::OrderItem],
        subqueries_before: usize,
    ) -> Result<(Node, MergedView, Vec<Column<'c>>)> {
        let rows = self.writable_from(&select.from)?;
        self.block_mut().clause = Clause::Select;
        self.select_list(&select.items)?;
        let filter = self.condition(select.filter.as_ref(), Clause::Where)?;
        let mut own = Vec::from_iter(filter.clone());
        for condition in select.from.iter().flat_map(ast::TableRef::join_conditions) {
            own.extend(self.condition(Some(condition), Clause::On)?);
        }
        let order_by = if self.rules.has(Quirk::WRITES_IGNORE_VIEW_ORDER) { &[] } else { order_by };
        let rows = self.sort_rows(rows.filter(filter), order_by)?;
        let (mut computed, mut in_scope, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        let items = mem::take(&mut self.block_mut().items);
        for ((item, written), name) in items.into_iter().zip(&select.items).zip(&view.columns) {
            let (mut value, origin) = (item.value, self.origin_of(written)?);
            self.check_column_size(&value)?;
            let slot = match origin {
                ColumnOrigin::Stored(table, position) => table.first_slot + position,
                _ if self.merging.has_outer_join => {
                    self.assign_own_slot(&rows.slots(), &mut value, &mut computed).slot
                }
                _ => self.new_slot(),
            };
            in_scope.push(Column { source: item.source, ..Column::holding(name.clone(), slot, &value) });
            columns.push(ViewColumn { name: name.clone(), origin, value });
        }
        let block = self.block();
        let below = || block.merged_views.iter().map(|(_, view)| view);
        let unmerged = || {
            let tables = block.tables.iter().enumerate();
            tables.filter(|&(at, table)| table.stored.is_none() && block.merged_view(at).is_none())
        };
        let conditions: Vec<Expr> =
            own.iter().chain(below().flat_map(|view| &view.conditions)).cloned().collect();
        let inherited = below()
            .filter(|_| !self.rules.has(Quirk::ONLY_THE_NAMED_VIEW_CHECKS))
            .flat_map(|view| view.check_option.iter().cloned());
        let check_option = match view.definition.check_option {
            Some("CASCADED") => conditions.clone(),
            Some(_) => own.into_iter().chain(inherited).collect(),
            None => inherited.collect(),
        };
        let merged = MergedView {
            database: view.database.clone(),
            name: view.name.clone(),
            columns,
            tables: block.stored_tables().collect(),
            is_join: block.tables.len() > 1 || below().any(|view| view.is_join),
            has_outer_join: select.from.iter().any(ast::TableRef::has_outer_join)
                || below().any(|view| view.has_outer_join),
            has_read_only_view: unmerged().any(|(_, table)| !table.database.is_empty())
                || below().any(|view| view.has_read_only_view),
            has_derived_table: unmerged().any(|(_, table)| table.database.is_empty())
                || below().any(|view| view.has_derived_table),
            tables_in_subqueries: self.tables_in_subqueries[subqueries_before..].to_vec(),
            check_option,
            conditions,
        };
        Ok((rows.project(computed), merged, in_scope))
    }

    fn check_column_size(&mut self, value: &Expr) -> Result<()> {
        let mut nodes = 0;
        if value.any(&mut |_| {
            nodes += 1;
            nodes > LARGEST_COLUMN
        }) {
            return Err(self.errors.nested_too_deeply());
        }
        self.stack.add_levels(nodes);
        Ok(())
    }

    fn origin_of(&self, item: &ast::SelectItem) -> Result<ColumnOrigin> {
        let ast::SelectItem::Expr { expr, .. } = item else { return Ok(ColumnOrigin::Derived) };
        let Some(name) = expr.as_writable_column() else { return Ok(ColumnOrigin::Expression) };
        let (block, id) = (self.block(), self.own_column(name)?);
        Ok(match (block.tables[id.table].stored, block.merged_view(id.table)) {
            (Some(table), _) => ColumnOrigin::Stored(table, block.column(id).slot - table.first_slot),
            (None, Some(view)) => view.columns[id.position].origin,
            (None, None) => ColumnOrigin::Derived,
        })
    }
}

impl Block<'_> {
    /// The view that the table at this position is.
    pub fn merged_view(&self, table: usize) -> Option<&Rc<MergedView>> {
        self.merged_views.iter().find(|(at, _)| *at == table).map(|(_, view)| view)
    }

    /// What a column stands for, if it is one of a merged view.
    pub(super) fn merged_value(&self, id: ColumnId) -> Option<Expr> {
        let value = self.merged_view(id.table)?.columns[id.position].value.clone();
        Some(Expr { nullable: self.column(id).nullable, ..value })
    }

    /// Its own, and those of its merged views.
    pub(super) fn stored_tables(&self) -> impl Iterator<Item = StoredTable> {
        let merged = self.merged_views.iter().flat_map(|(_, view)| view.tables.iter().copied());
        self.tables.iter().filter_map(|table| table.stored).chain(merged)
    }
}
