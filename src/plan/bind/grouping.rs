//! GROUP BY, and what may be read after it.

use std::mem;

use super::binder::Binder;
use super::block::{Clause, slot_for};
use super::dependence::determined_slots;
use super::select::OrderAndLimit;
use crate::dialect::queries::GroupedColumns;
use crate::error::Result;
use crate::expr::{CastKind, Expr, ExprKind};
use crate::plan::errors::Ungrouped;
use crate::plan::tree::{Aggregate, Field, Node, Operator, SlotSet, bare_slot};
use crate::syntax::ast;
use crate::value::SqlMode;

/// An expression that is evaluated after grouping, and where it stands.
struct PostGroupExpr<'e> {
    clause: Clause,
    /// Counted from 1 within the clause.
    number: usize,
    value: &'e mut Expr,
}

impl Binder<'_> {
    pub(super) fn checks_grouping(&self) -> bool {
        self.rules.queries.grouped_columns == GroupedColumns::ByPrimaryKey
            || self.context.env.values.sql_mode.contains(SqlMode::ONLY_FULL_GROUP_BY)
    }

    pub(super) fn group_by(&mut self, select: &ast::Select, tail: OrderAndLimit) -> Result<()> {
        if select.rollup && self.rules.queries.group_by_sorts && !tail.order_by.is_empty() {
            return Err(self.errors.rollup_with_order());
        }
        self.block_mut().clause = Clause::GroupBy;
        for node in &select.group_by {
            let key = self.group_key(node)?;
            let slot = self.aggregate_input(self.blocks.len() - 1, key.clone()).slot;
            self.block_mut().grouping.keys.push((slot, key));
        }
        Ok(())
    }

    /// In GROUP BY, a table's column takes precedence over a select-list alias of the same name.
    fn group_key(&mut self, node: &ast::Expr) -> Result<Expr> {
        let block = self.block();
        let item = match (self.position(node, block.items.len())?, node.unnested()) {
            (Some(position), _) => Some(&block.items[position]),
            (None, ast::Expr::Column(name)) if self.matches(block, name).count() != 1 => {
                self.item_named(block, name)?
            }
            _ => None,
        };
        let Some(item) = item else { return self.expr(node) };
        if block.grouping.result_slots().is_read_by(&item.value)
            || block.windows.result_slots().is_read_by(&item.value)
        {
            return Err(self.errors.cannot_group_on(&item.name));
        }
        let (value, position) =
            (item.value.clone(), block.items.iter().position(|other| std::ptr::eq(other, item)));
        if let (ast::Expr::Column(name), Some(position)) = (node.unnested(), position) {
            self.note_grouped_alias(name, position);
        }
        Ok(value)
    }

    /// The slot that holds `value` for each row that the block at `level` groups.
    pub(super) fn aggregate_input(&mut self, level: usize, value: Expr) -> Field {
        if let Some(slot) = bare_slot(&value).filter(|&slot| slot >= self.blocks[level].first_slot) {
            return Field { slot, ty: value.ty };
        }
        let mut inputs = mem::take(&mut self.blocks[level].grouping.inputs);
        let field = self.input_for(value, &mut inputs);
        self.blocks[level].grouping.inputs = inputs;
        field
    }

    /// Groups `rows` if the query asks for it. What is evaluated afterwards, the select list and the
    /// windows' inputs too, is checked and made to read the slots of the keys.
    pub(super) fn group(
        &mut self,
        rows: Node,
        select: &ast::Select,
        precomputed: &mut [(usize, Expr)],
        having: Option<&mut Expr>,
        order: Vec<&mut Expr>,
    ) -> Result<Node> {
        let groupings = self.grouping_calls(select.rollup)?;
        let block = self.block_mut();
        let rows = rows.project(mem::take(&mut block.grouping.inputs));
        if block.grouping.keys.is_empty() && block.grouping.calls.is_empty() {
            return Ok(rows);
        }
        let (mut items, mut window_inputs) =
            (mem::take(&mut block.items), mem::take(&mut block.windows.inputs));
        let mut late = Vec::new();
        add_post_group(&mut late, Clause::Select, items.iter_mut().map(|item| &mut item.value));
        add_post_group(&mut late, Clause::Select, precomputed.iter_mut().map(|(_, value)| value));
        add_post_group(&mut late, Clause::Window, window_inputs.iter_mut().map(|(_, value)| value));
        add_post_group(&mut late, Clause::Having, having);
        add_post_group(&mut late, Clause::OrderBy, order);
        late.iter_mut().for_each(|late| self.read_keys(late, select.rollup));
        let reads_ungrouped = self.check_ungrouped(&rows, &late, select.rollup)?;

        let block = self.block_mut();
        if block.grouping.keys.is_empty() {
            let columns = block.column_slots();
            items.iter_mut().for_each(|item| item.value.nullable |= columns.is_read_by(&item.value));
        }
        (block.items, block.windows.inputs) = (items, window_inputs);
        let keys =
            block.grouping.keys.iter().map(|(slot, key)| Field { slot: *slot, ty: key.ty.clone() }).collect();
        let calls = mem::take(&mut block.grouping.calls);
        let aggregate = Aggregate { keys, calls, rollup: select.rollup, groupings, reads_ungrouped };
        Ok(rows.then(Operator::Aggregate(Box::new(aggregate))))
    }

    fn grouping_calls(&self, rollup: bool) -> Result<Vec<(usize, Vec<usize>)>> {
        let grouping = &self.block().grouping;
        if !rollup && !grouping.groupings.is_empty() {
            return Err(self.errors.misplaced_aggregate(Clause::Select));
        }
        let position = |(at, arg): (usize, &Expr)| {
            let found = grouping.keys.iter().position(|(_, key)| key == arg);
            found.ok_or_else(|| self.errors.grouping_of_no_key(at + 1))
        };
        let positions = |args: &[Expr]| args.iter().enumerate().map(position).collect::<Result<_>>();
        grouping.groupings.iter().map(|(slot, args)| Ok((*slot, positions(args)?))).collect()
    }

    /// Makes an expression read the GROUP BY keys from their slots. In its select list MySQL matches only
    /// whole items, unless there is a ROLLUP: `GROUP BY a + 1` allows `a + 1`, but not `a + 1 + 1`.
    fn read_keys(&self, late: &mut PostGroupExpr, rollup: bool) {
        let within = rollup || late.clause != Clause::Select || self.rules.queries.standard_name_resolution;
        replace_keys(late.value, &self.block().grouping.keys, within, rollup);
    }

    /// Whether the query reads a column that is not in GROUP BY. Under ONLY_FULL_GROUP_BY that is an error,
    /// unless the keys determine the column.
    fn check_ungrouped(&self, rows: &Node, late: &[PostGroupExpr], rollup: bool) -> Result<bool> {
        let block = self.block();
        let mut keys = SlotSet::default();
        for (slot, key) in &block.grouping.keys {
            keys.insert(*slot);
            keys.extend(stored_timestamp(key));
        }
        let ungrouped = block.column_slots().without(&keys);
        if !late.iter().any(|late| ungrouped.is_read_by(late.value)) {
            return Ok(false);
        } else if !self.checks_grouping() {
            return Ok(true);
        }
        let rule = if rollup { GroupedColumns::Listed } else { self.rules.queries.grouped_columns };
        let undetermined =
            ungrouped.without(&determined_slots(rows, keys, rule, &self.context.catalog.schema));
        let has_keys = !block.grouping.keys.is_empty();
        for &PostGroupExpr { clause, number, ref value } in late {
            let is_checked = match self.rules.queries.grouped_columns {
                GroupedColumns::Dependent => has_keys || clause != Clause::OrderBy,
                GroupedColumns::Listed => clause == Clause::Select,
                GroupedColumns::ByPrimaryKey => true,
            };
            let mut first = None;
            value.for_each_slot(&mut |slot| first = first.or(undetermined.contains(slot).then_some(slot)));
            if let Some(id) = first.filter(|_| is_checked).and_then(|slot| block.column_in_slot(slot)) {
                let (full_name, name) = (&block.full_name(id), &block.column(id).name);
                return Err(self.errors.ungrouped(Ungrouped { clause, number, full_name, name, has_keys }));
            }
        }
        Ok(true)
    }
}

fn add_post_group<'e>(
    late: &mut Vec<PostGroupExpr<'e>>,
    clause: Clause,
    values: impl IntoIterator<Item = &'e mut Expr>,
) {
    late.extend(values.into_iter().zip(1..).map(|(value, number)| PostGroupExpr { clause, number, value }));
}

/// The slot of a TIMESTAMP column that `key` reads in the session's zone.
fn stored_timestamp(key: &Expr) -> Option<usize> {
    match &key.kind {
        ExprKind::Cast { operand, kind: CastKind::ToSessionZone } => bare_slot(operand),
        _ => None,
    }
}

/// Returns whether `expr` now reads a key that a ROLLUP can make NULL.
fn replace_keys(expr: &mut Expr, keys: &[(usize, Expr)], within: bool, rollup: bool) -> bool {
    let mut replaced = false;
    if let Some((slot, _)) = keys.iter().find(|(_, key)| key == expr && (rollup || !key.is_constant())) {
        *expr = Expr { label: expr.label.take(), ..slot_for(*slot, expr) };
        replaced = rollup;
    } else if within {
        for child in expr.children_mut().filter(|child| !child.is_constant()) {
            replaced |= replace_keys(child, keys, within, rollup);
        }
    }
    expr.nullable |= replaced;
    replaced
}
