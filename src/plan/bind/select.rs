//! A query and its SELECT: binds the clauses, and stacks their operators in the order of evaluation.

use std::mem;

use super::binder::{Binder, Bound};
use super::block::{Clause, ColumnId, Item, slot_for};
use super::column_names::default_name;
use super::locking::apply_locking_clauses;
use crate::catalog::show::is_system_database;
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::plan::tree::{Field, Node, Operator, SlotSet, bare_slot};
use crate::syntax::ast::{self, QueryBody, SelectItem};

/// MySQL's limit for a result.
const MOST_COLUMNS: usize = 4096;

/// What may follow any query body.
#[derive(Clone, Copy, Default)]
pub(super) struct OrderAndLimit<'q> {
    pub order_by: &'q [ast::OrderItem],
    pub limit: Option<&'q ast::Limit>,
}

impl<'q> OrderAndLimit<'q> {
    pub fn of(query: &'q ast::Query) -> Self {
        Self { order_by: &query.order_by, limit: query.limit.as_ref() }
    }
}

impl Binder<'_> {
    pub fn query(&mut self, query: &ast::Query) -> Result<Bound> {
        let bound =
            self.with_ctes(query.with.as_ref(), |binder| binder.body(&query.body, OrderAndLimit::of(query)))?;
        self.check_may_lock(query)?;
        apply_locking_clauses(query, bound)
    }

    fn check_may_lock(&self, query: &ast::Query) -> Result<()> {
        if query.locks.is_empty() || !self.views.is_empty() {
            return Ok(());
        }
        let (schema, current) = (&self.context.catalog.schema, self.context.env.database.as_deref());
        query.tables().iter().filter(|used| used.for_update).try_for_each(|used| {
            self.rights()?
                .check_locking_read(schema.qualify(used.name.database.as_deref(), current)?, &used.name.name)
        })
    }

    pub(super) fn body(&mut self, body: &QueryBody, tail: OrderAndLimit) -> Result<Bound> {
        let bound = match body {
            QueryBody::Select(select) => return self.in_block(|binder| binder.select(select, tail)),
            // Without a LIMIT the parentheses change nothing, and the outer ORDER BY sees the tables.
            QueryBody::Nested(inner) if inner.limit.is_none() => {
                let order_by = if tail.order_by.is_empty() { &inner.order_by } else { tail.order_by };
                let tail = OrderAndLimit { order_by, ..tail };
                let bound = self.with_ctes(inner.with.as_ref(), |binder| binder.body(&inner.body, tail))?;
                return apply_locking_clauses(inner, bound);
            }
            QueryBody::Nested(inner) => self.query(inner)?,
            QueryBody::Values(rows) => self.in_block(|binder| binder.values(rows))?,
            QueryBody::SetOperations { first, rest } => self.set_operations(first, rest)?,
        };
        self.order_result(bound, tail, counts_all(body))
    }

    fn select(&mut self, select: &ast::Select, tail: OrderAndLimit) -> Result<Bound> {
        let rows = self.from(&select.from)?;
        self.declare_windows(&select.windows)?;
        let block = self.block_mut();
        (block.is_select, block.clause) = (true, Clause::Select);
        self.select_list(&select.items)?;
        let rows = rows.filter(self.condition(select.filter.as_ref(), Clause::Where)?);
        self.group_by(select, tail)?;
        let mut precomputed =
            if select.having.is_some() { self.precompute_volatile_items() } else { Vec::new() };
        let mut having = self.condition(select.having.as_ref(), Clause::Having)?;
        let mut order = self.select_order(select, tail.order_by)?;

        let order_keys = order.iter_mut().map(|(key, _)| key).collect();
        let mut node = self.group(rows, select, &mut precomputed, having.as_mut(), order_keys)?;
        node = self.apply_windows(node.project(precomputed).filter(having));
        let mut columns = mem::take(&mut self.block_mut().items);
        if select.distinct {
            node = self.distinct(node, &mut columns, &mut order);
        }
        node = self.sort(node, order, &mut columns);
        Ok(Bound { node: self.limit(node, tail.limit, select.calc_found_rows)?, columns })
    }

    pub fn select_list(&mut self, items: &[SelectItem]) -> Result<()> {
        for item in items {
            match item {
                SelectItem::Wildcard(table, offset) => self.wildcard(table.as_ref(), *offset)?,
                SelectItem::Expr { expr, alias, text } => {
                    let item = self.item(expr, alias.as_deref(), text)?;
                    self.block_mut().items.push(item);
                }
            }
            if self.block().items.len() > MOST_COLUMNS {
                return Err(self.errors.too_many_columns());
            }
        }
        // A table of CockroachDB's may have nothing but its hidden `rowid`.
        if self.block().items.is_empty() && !items.is_empty() {
            return Err(Error::unsupported("a result with no columns"));
        }
        Ok(())
    }

    fn item(&mut self, expr: &ast::Expr, alias: Option<&str>, text: &str) -> Result<Item> {
        let value = self.expr(expr)?;
        let source = match expr.unnested() {
            ast::Expr::Column(name) => self.table_column(self.block(), name)?,
            _ => None,
        };
        let block = self.block();
        let keeps_case = |id: &ColumnId| {
            !self.rules.has(Quirk::SYSTEM_COLUMNS_NAMED_AS_WRITTEN)
                && is_system_database(block.tables[id.table].database)
        };
        let name = alias.or(source.filter(keeps_case).map(|id| &*block.column(id).name));
        let name = name.map_or_else(|| default_name(expr, text, self.rules), str::to_owned);
        let selected = source.filter(|_| self.context.env.has_client).map(|id| block.selected(id));
        Ok(Item { name, value, source: source.and_then(|id| block.column(id).source), selected })
    }

    fn wildcard(&mut self, table: Option<&ast::TableName>, offset: ast::Offset) -> Result<()> {
        let block = self.block();
        let columns: Vec<ColumnId> = match table {
            None if block.tables.is_empty() => return Err(self.errors.no_tables()),
            None => block.columns.clone(),
            Some(name) => {
                let at = block
                    .tables
                    .iter()
                    .position(|table| table.is_named(name.database.as_deref(), &name.name));
                let unknown = || {
                    let error = self.errors.unknown_table(name, self.context.env.database.as_deref());
                    error.suggest(&name.name, block.tables.iter().map(|table| &table.name))
                };
                block.columns_of(at.ok_or_else(unknown)?).collect()
            }
        };
        let shown: Vec<ColumnId> = columns.into_iter().filter(|&id| !block.column(id).hidden).collect();
        let items = shown.iter().map(|&id| {
            let column = block.column(id);
            let selected = self.context.env.has_client.then(|| block.selected(id));
            Item {
                name: column.name.to_string(),
                value: self.column_value(block, id),
                source: column.source,
                selected,
            }
        });
        let items: Vec<Item> = items.collect();
        self.block_mut().items.extend(items);
        self.note_wildcard(offset, &shown);
        Ok(())
    }

    /// Computes select items such as `RAND()` before HAVING, so that HAVING tests the same value that is
    /// returned.
    fn precompute_volatile_items(&mut self) -> Vec<(usize, Expr)> {
        let windows = self.block().windows.result_slots();
        let (mut items, mut precomputed) = (mem::take(&mut self.block_mut().items), Vec::new());
        for Item { value, .. } in &mut items {
            if !self.stability().holds_for(value) && !windows.is_read_by(value) {
                self.compute(value, &mut precomputed);
            }
        }
        self.block_mut().items = items;
        precomputed
    }

    fn distinct(&mut self, node: Node, columns: &mut [Item], order: &mut [(Expr, bool)]) -> Node {
        let mut computed = Vec::new();
        let mut fields = Vec::new();
        for column in columns {
            let keys: Vec<_> = order.iter_mut().filter(|(key, _)| *key == column.value).collect();
            *column = column.clone().rounded();
            fields.push(self.assign_slot(&mut column.value, &mut computed));
            keys.into_iter().for_each(|(key, _)| key.clone_from(&column.value));
        }
        node.project(computed).then(Operator::Distinct(fields))
    }

    /// Replaces `value` with a reference to a slot. Unless it was one already, its computation is added to
    /// `computed`.
    pub(super) fn assign_slot(&mut self, value: &mut Expr, computed: &mut Vec<(usize, Expr)>) -> Field {
        let slot = bare_slot(value).unwrap_or_else(|| self.compute(value, computed));
        Field { slot, ty: value.ty.clone() }
    }

    /// As `assign_slot`, but a slot that is not among `own` is copied too.
    pub(super) fn assign_own_slot(
        &mut self,
        own: &SlotSet,
        value: &mut Expr,
        computed: &mut Vec<(usize, Expr)>,
    ) -> Field {
        let slot = bare_slot(value).filter(|&slot| own.contains(slot));
        Field { slot: slot.unwrap_or_else(|| self.compute(value, computed)), ty: value.ty.clone() }
    }

    fn compute(&mut self, value: &mut Expr, computed: &mut Vec<(usize, Expr)>) -> usize {
        let slot = self.new_slot();
        computed.push((slot, mem::replace(value, slot_for(slot, value))));
        slot
    }

    /// The slot in which `inputs` computes `value`; it is added if it isn't there.
    pub(super) fn input_for(&mut self, value: Expr, inputs: &mut Vec<(usize, Expr)>) -> Field {
        let ty = value.ty.clone();
        let known = inputs.iter().find(|(_, input)| *input == value && self.stability().holds_for(&value));
        let slot = known.map(|(slot, _)| *slot).unwrap_or_else(|| {
            let slot = self.new_slot();
            inputs.push((slot, value));
            slot
        });
        Field { slot, ty }
    }
}

/// SQL_CALC_FOUND_ROWS stands in the first SELECT, and is about the whole query.
fn counts_all(body: &QueryBody) -> bool {
    match body {
        QueryBody::Select(select) => select.calc_found_rows,
        QueryBody::Nested(query) => counts_all(&query.body),
        QueryBody::SetOperations { first, .. } => counts_all(first),
        QueryBody::Values(_) => false,
    }
}
