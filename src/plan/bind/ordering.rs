//! ORDER BY and LIMIT.

use super::binder::{Binder, Bound};
use super::block::{Clause, Item};
use super::select::OrderAndLimit;
use crate::dialect::Quirk;
use crate::dialect::queries::GroupedColumns;
use crate::error::Result;
use crate::expr::{Expr, analysis, build};
use crate::plan::tree::{Limit, Node, Operator, SlotSet, SortKey};
use crate::syntax::ast::{self, Literal};
use crate::value::DataType;

/// Each key, and whether it descends.
pub(super) type Order = Vec<(Expr, bool)>;

impl Binder<'_> {
    /// The position, from 0, that a bare number such as that of `ORDER BY 2` stands for.
    pub(super) fn position(&self, node: &ast::Expr, count: usize) -> Result<Option<usize>> {
        let clause = self.block().clause;
        let position = match node.unnested() {
            ast::Expr::Literal { value: Literal::Int(position), .. } => *position as usize,
            ast::Expr::Literal { value: Literal::Text { .. } | Literal::Decimal(_), .. }
                if self.rules.queries.standard_name_resolution =>
            {
                return Err(self.errors.constant_is_no_position(clause));
            }
            ast::Expr::Unary { op: ast::UnaryOp::Plus, operand } => return self.position(operand, count),
            _ => return Ok(None),
        };
        let is_listed = (1..=count).contains(&position);
        if is_listed { Ok(Some(position - 1)) } else { Err(self.errors.unknown_position(position, clause)) }
    }

    fn order(&mut self, items: &[ast::OrderItem]) -> Result<Order> {
        self.block_mut().clause = Clause::OrderBy;
        items.iter().map(|item| Ok((self.order_key(&item.expr)?, item.descending))).collect()
    }

    /// In ORDER BY, a select-list alias takes precedence over a table's column of the same name.
    fn order_key(&mut self, node: &ast::Expr) -> Result<Expr> {
        let block = self.block();
        let item = match (self.position(node, block.items.len())?, node.unnested()) {
            (Some(position), _) => Some(&block.items[position]),
            (None, ast::Expr::Column(name)) => self.item_named(block, name)?,
            _ => None,
        };
        item.map(|item| item.value.clone()).map_or_else(|| self.expr(node), Ok)
    }

    pub(super) fn select_order(&mut self, select: &ast::Select, items: &[ast::OrderItem]) -> Result<Order> {
        let grouping = &self.block().grouping;
        let was_grouped = !grouping.keys.is_empty() || !grouping.calls.is_empty();
        if items.is_empty() && self.rules.queries.group_by_sorts && !select.rollup && !select.distinct {
            return Ok(grouping.keys.iter().map(|(_, key)| (key.clone(), false)).collect());
        }
        let order = self.order(items)?;
        if !was_grouped && !self.rules.has(Quirk::ORDER_BY_MAY_AGGREGATE) {
            let aggregates = self.block().grouping.result_slots();
            if let Some(at) = order.iter().position(|(key, _)| aggregates.is_read_by(key)) {
                return Err(self.errors.aggregate_orders_plain_query(at + 1));
            }
        }
        if select.distinct {
            order.iter().enumerate().try_for_each(|(at, (key, _))| self.check_distinct_order(key, at + 1))?;
        }
        Ok(order)
    }

    /// With DISTINCT, ORDER BY may read only what is selected. Otherwise the order would depend on which
    /// duplicate was kept.
    fn check_distinct_order(&self, key: &Expr, number: usize) -> Result<()> {
        let block = self.block();
        let is_checked =
            self.checks_grouping() && self.rules.queries.grouped_columns != GroupedColumns::Listed;
        if !is_checked || block.items.iter().any(|item| item.value == *key) {
            return Ok(());
        }
        let is_selected = |slot: usize| {
            block.items.iter().any(|item| match block.column_in_slot(slot) {
                Some(id) => item.value == self.column_value(block, id),
                None => SlotSet::read_by(&item.value).contains(slot),
            })
        };
        let aggregates = block.grouping.result_slots();
        for slot in SlotSet::read_by(key).iter().filter(|&slot| !is_selected(slot)) {
            if let Some(id) = block.column_in_slot(slot) {
                return Err(self.errors.order_not_distinct(number, Some(&block.full_name(id))));
            } else if aggregates.contains(slot) {
                return Err(self.errors.order_not_distinct(number, None));
            }
        }
        Ok(())
    }

    /// A column that is also a key is computed once, before the sort; the others after it.
    pub(super) fn sort(&mut self, node: Node, order: Order, columns: &mut [Item]) -> Node {
        let (mut computed, mut keys) = (Vec::new(), Vec::new());
        for (mut key, descending) in order.into_iter().filter(|(key, _)| !key.is_constant()) {
            let shown = columns.iter_mut().find(|column| column.value == key);
            keys.push(SortKey { field: self.assign_slot(&mut key, &mut computed), descending });
            if let Some(column) = shown {
                column.value = key;
            }
        }
        if keys.is_empty() { node } else { node.project(computed).then(Operator::Sort { keys, limit: None }) }
    }

    /// Sorts the rows of the open block, which has no select list.
    pub fn sort_rows(&mut self, node: Node, items: &[ast::OrderItem]) -> Result<Node> {
        let order = self.order(items)?;
        Ok(self.sort(node, order, &mut []))
    }

    /// Orders and limits a result by its own columns alone.
    pub(super) fn order_result(
        &mut self,
        mut bound: Bound,
        tail: OrderAndLimit,
        counts_all: bool,
    ) -> Result<Bound> {
        if tail.order_by.is_empty() && tail.limit.is_none() {
            return Ok(bound);
        }
        self.in_block(|binder| {
            if !tail.order_by.is_empty() {
                binder.check_result_order(tail.order_by)?;
                let node = binder.add_derived_table(bound, "", "");
                binder.select_list(&[ast::SelectItem::Wildcard(None, ast::Offset::default())])?;
                let node = binder.sort_rows(node, tail.order_by)?;
                bound = Bound { node, columns: std::mem::take(&mut binder.block_mut().items) };
            }
            Ok(Bound { node: binder.limit(bound.node, tail.limit, counts_all)?, columns: bound.columns })
        })
    }

    fn check_result_order(&self, items: &[ast::OrderItem]) -> Result<()> {
        fn has_aggregate(node: &ast::Expr) -> bool {
            matches!(node, ast::Expr::Function(call) if analysis::is_aggregate(&call.name))
                || node.children().into_iter().any(has_aggregate)
        }
        for (at, item) in items.iter().enumerate() {
            if let Some(table) = analysis::columns(&item.expr).iter().find_map(|column| column.table.as_ref())
            {
                return Err(self.errors.table_orders_union(table));
            } else if has_aggregate(&item.expr) {
                return Err(self.errors.aggregate_orders_union(at + 1));
            }
        }
        Ok(())
    }

    pub fn limit(&mut self, node: Node, limit: Option<&ast::Limit>, counts_all: bool) -> Result<Node> {
        let Some(limit) = limit else { return Ok(node) };
        self.block_mut().clause = Clause::Limit;
        let mut bind =
            |count: &Option<ast::Expr>| count.as_ref().map(|count| self.row_count(count)).transpose();
        let limit = Limit { count: bind(&limit.count)?, offset: bind(&limit.offset)?, counts_all };
        Ok(node.then(Operator::Limit(Box::new(limit))))
    }

    /// A number of rows, which may not depend on the row.
    pub(super) fn row_count(&mut self, node: &ast::Expr) -> Result<Expr> {
        let count = self.expr(node)?;
        if !SlotSet::read_by(&count).is_empty() {
            return Err(self.errors.variable_count(self.block().clause));
        }
        if let ast::Expr::Placeholder(index) = node {
            self.context.env.assumptions.note_row_count(*index);
        }
        let is_fraction = count.ty.is_numeric() && !count.ty.is_integer();
        if is_fraction
            && matches!(node, ast::Expr::Placeholder(_))
            && !self.rules.has(Quirk::ROUNDS_ROW_COUNT_PARAMETERS)
        {
            let error = self.errors.bad_count(if self.context.env.has_client {
                "mysqld_stmt_execute"
            } else {
                "EXECUTE"
            });
            return Err(error.explain(
                "A number of rows must be sent as an integer or a string, not as a DOUBLE or a DECIMAL.",
            ));
        }
        Ok(if count.ty.is_integer() {
            count
        } else {
            build::convert(count, &DataType::BIGINT, self.context.env)
        })
    }
}
