//! The rows that an UPDATE or a DELETE works on, and the scope of any statement's expressions.

use std::rc::Rc;

use foldhash::HashSet;

use super::bind::{Binder, Clause, MergedView, StoredTable};
use super::optimise::null_rejected_slots;
use super::tree::{Node, Operator, Program, SlotSet, add_subplans_of, add_subplans_of_expr, bare_slot};
use super::{OutputColumn, PlanContext};
use crate::catalog::TableId;
use crate::error::Result;
use crate::expr::{Expr, ExprKind, build};
use crate::syntax::ast;
use crate::value::DataType;

/// One table of a FROM clause, or a row added by [`SourceBuilder::add_row`].
#[derive(Clone, Debug)]
pub(crate) struct SourceTable {
    /// The alias, or else the table's name.
    pub name: String,
    /// `None` for a derived table, a CTE and a view, and then the slots mean nothing.
    pub table: Option<TableId>,
    /// Column i is in slot `first_slot + i`, as stored. Only columns that were asked for are filled.
    pub first_slot: usize,
    /// Holds the `RowId` (see `exec::query::row_id`), or NULL where an outer join found no row.
    pub row_slot: usize,
    /// Set if the name is that of a view that was merged into the statement.
    pub view: Option<Rc<MergedView>>,
}

impl SourceTable {
    /// One of a merged view's stored tables, under the view's name.
    pub fn through(&self, StoredTable { id, first_slot, row_slot }: StoredTable) -> Self {
        Self { table: Some(id), first_slot, row_slot, ..self.clone() }
    }
}

#[derive(Debug)]
pub(crate) struct SourcePlan {
    /// The stored tables that subqueries read outside any derived table, for error 1093.
    pub tables_in_subqueries: Vec<TableId>,
    /// Those of them that are read through a view, each with the view's alias, for error 1443.
    pub tables_behind_views: Vec<(TableId, String)>,
    pub program: Program,
    /// The part of WHERE that the caller is to test on each row when its turn comes; see [`SideEffects`].
    pub late_condition: Option<Expr>,
    /// The LIMIT, if the caller is to apply it.
    pub late_limit: Option<Expr>,
    /// The slots that the statement's text reads.
    pub mentioned: SlotSet,
    /// A server reads every row of the table, in the order of the clustered index.
    pub reads_whole_table: bool,
    pub bounds: SafeUpdateBounds,
}

/// What restricts the rows of an UPDATE or a DELETE, for `sql_safe_updates`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SafeUpdateBounds {
    /// There is a condition that is not a constant.
    pub filtered: bool,
    /// There is a condition that can use an index.
    pub keyed: bool,
    pub limited: bool,
}

/// What writing one row may do to the rows that come after it.
#[derive(Default)]
pub(crate) struct SideEffects {
    /// The tables whose rows may change.
    pub tables: HashSet<TableId>,
    /// The slots of the written table that may become NULL, and those that may become anything.
    pub nulled: SlotSet,
    pub recomputed: SlotSet,
    /// A row that was found may not be written after all, and then doesn't count for LIMIT.
    pub skips_rows: bool,
}

/// Plans the rows that a statement works on, and binds expressions over them.
pub(crate) struct SourceBuilder<'c> {
    binder: Binder<'c>,
    rows: Node,
    /// The slots that the caller will read.
    required: SlotSet,
    mentioned: SlotSet,
    effects: SideEffects,
}

impl<'c> SourceBuilder<'c> {
    /// With no `from` there is one row without columns.
    pub fn new(context: &PlanContext<'c>, with: Option<&ast::With>, from: &[ast::TableRef]) -> Result<Self> {
        let mut binder = Binder::new(*context);
        binder.declare_ctes(with)?;
        binder.open_block()?;
        let rows = binder.writable_from(from)?;
        // The order of the rows decides what a write does, so it stays as the user has fixed it.
        binder.keeps_join_order = matches!(from, [table @ ast::TableRef::Join(_)] if is_straight(table));
        binder.block_mut().clause = if from.is_empty() { Clause::Values } else { Clause::Set };
        Ok(Self {
            binder,
            rows,
            required: SlotSet::default(),
            mentioned: SlotSet::default(),
            effects: SideEffects::default(),
        })
    }

    /// In written order.
    pub fn tables(&self) -> Vec<SourceTable> {
        let block = self.binder.block();
        let tables = block.tables.iter().enumerate().map(|(at, table)| SourceTable {
            view: block.merged_view(at).cloned(),
            name: table.name.clone(),
            table: table.stored.map(|stored| stored.id),
            first_slot: table.stored.map_or(0, |stored| stored.first_slot),
            row_slot: table.stored.map_or(0, |stored| stored.row_slot),
        });
        tables.collect()
    }

    /// Brings into scope a row of `table` whose slots the caller fills: the row being inserted, or
    /// `excluded`. If `qualified_only`, its columns need the name before them. Returns its first slot.
    pub fn add_row(&mut self, table: TableId, name: &str, qualified_only: bool) -> usize {
        let table = self.binder.context.catalog.schema.table(table);
        let unqualified = self.binder.block().columns.len();
        let first_slot = self.binder.add_stored_table(table, name).first_slot;
        if qualified_only {
            self.binder.block_mut().columns.truncate(unqualified);
        }
        first_slot
    }

    /// As `add_row`, for a row that is inserted through a view. `None` if the view can't be merged.
    pub fn add_view_row(&mut self, view: &ast::TableName, alias: &str) -> Result<Option<Rc<MergedView>>> {
        let (name, alias) = (view.clone(), Some(alias.to_owned()));
        let table = ast::TableRef::Table { name, alias, index_hints: Vec::new(), partitions: Vec::new() };
        self.binder.writable_from(&[table])?;
        let block = self.binder.block();
        Ok(block.merged_view(block.tables.len() - 1).cloned())
    }

    /// Gives other names to the columns at these positions of the last row added, and hides the rest.
    pub fn rename_row(&mut self, columns: &[(usize, &str)]) {
        let Some(table) = self.binder.block_mut().tables.last_mut() else { return };
        for (position, column) in table.columns.iter_mut().enumerate() {
            let name = columns.iter().find(|(renamed, _)| *renamed == position);
            column.name = name.map_or("", |(_, name)| name).to_owned().into();
        }
    }

    /// Makes `VALUES(column)` read the row of `table` that starts at `first_slot`.
    pub fn set_inserted_row(&mut self, table: TableId, first_slot: usize) {
        self.binder.inserted_row = Some((table, first_slot));
        self.binder.block_mut().clause = Clause::DuplicateUpdate;
    }

    /// The position in `tables()` and the column's position in that table.
    pub fn resolve(&mut self, column: &ast::ColumnRef) -> Result<(usize, usize)> {
        self.binder.own_column(column).map(|found| (found.table, found.position))
    }

    /// Binds an expression; the columns that it reads will be filled.
    pub fn bind(&mut self, expr: &ast::Expr) -> Result<Expr> {
        let bound = self.binder.expr(expr)?;
        self.keep(&bound);
        Ok(bound)
    }

    /// Binds a condition of the caller's own, such as that of `DO UPDATE … WHERE`.
    pub fn bind_condition(&mut self, condition: &ast::Expr) -> Result<Expr> {
        let bound = crate::expr::bind_condition(condition, &mut self.binder, Clause::Where.keyword())?;
        self.keep(&bound);
        Ok(bound)
    }

    /// Binds a RETURNING list.
    pub fn bind_items(&mut self, items: &[ast::SelectItem]) -> Result<(Vec<OutputColumn>, Vec<Expr>)> {
        let clause = std::mem::replace(&mut self.binder.block_mut().clause, Clause::Returning);
        self.binder.select_list(items)?;
        self.binder.block_mut().clause = clause;
        let items = std::mem::take(&mut self.binder.block_mut().items);
        items.iter().for_each(|item| self.keep(&item.value));
        Ok(items.into_iter().map(|item| (item.describe(), item.value)).unzip())
    }

    /// Makes the plan fill the columns that an expression reads, and keep its subqueries.
    pub fn keep(&mut self, expr: &Expr) {
        self.required.add_read_by(expr);
        self.mentioned.add_read_by(expr);
        self.binder.note_outside_use(expr);
    }

    /// Makes the plan fill a slot even if no bound expression reads it.
    pub fn require(&mut self, slot: usize) {
        self.required.insert(slot);
    }

    /// Makes the plan leave the conditions and the LIMIT that these effects can change to the caller, as
    /// `late_condition` and `late_limit`. There must be only one table.
    pub fn set_side_effects(&mut self, effects: SideEffects) {
        self.effects = effects;
    }

    /// Without ORDER BY, the rows of a single table come in the order of the index that is scanned.
    pub fn finish(
        mut self,
        filter: Option<&ast::Expr>,
        order_by: &[ast::OrderItem],
        limit: Option<&ast::Expr>,
    ) -> Result<SourcePlan> {
        let rows = self.rows.filter(self.binder.condition(filter, Clause::Where)?);
        let keys = self.binder.leading_key_slots();
        let mut bounds = SafeUpdateBounds { filtered: false, keyed: false, limited: limit.is_some() };
        rows.walk(&mut |node| {
            for condition in node.as_filter().0 {
                bounds.filtered |= !condition.is_constant();
                bounds.keyed |= can_use_key(condition, &keys);
            }
        });
        rows.walk(&mut |node| node.operator.add_reads(&mut self.mentioned));
        let tables_in_subqueries = std::mem::take(&mut self.binder.tables_in_subqueries);
        // A server that has to sort the rows, or whose subqueries read their table, finds them all first.
        let rereads =
            rows.as_filter().1.as_scan().is_none_or(|scan| tables_in_subqueries.contains(&scan.table));
        let (conditions, input) = rows.split_filter();
        let (conditions, late) = match order_by.is_empty() && !rereads {
            true => self.binder.split_conditions(conditions, &self.effects),
            false => (conditions, Vec::new()),
        };
        let late_condition = (!late.is_empty()).then(|| build::and(late, self.binder.context.env));
        late_condition.iter().for_each(|condition| self.binder.note_outside_use(condition));
        let rows = self.binder.sort_rows(input.filter(conditions), order_by)?;
        rows.walk(&mut |node| node.operator.add_reads(&mut self.mentioned));
        let limit = limit.map(|count| ast::Limit { count: Some(count.clone()), offset: None });
        let (mut rows, mut late_limit) = (self.binder.limit(rows, limit.as_ref(), false)?, None);
        if let Operator::Limit(bound) = &mut rows.operator
            && limit.is_some()
            && !rereads
            && (self.effects.skips_rows || late_condition.is_some())
        {
            late_limit = bound.count.take();
            rows = rows.inputs.swap_remove(0);
        }
        let tables_in_subqueries =
            [tables_in_subqueries, std::mem::take(&mut self.binder.tables_in_subqueries)].concat();
        let tables_behind_views = std::mem::take(&mut self.binder.tables_behind_views);
        let program = self.binder.into_program(rows, self.required);
        Ok(SourcePlan {
            tables_in_subqueries,
            tables_behind_views,
            reads_whole_table: !bounds.keyed && order_by.is_empty(),
            bounds,
            late_condition,
            late_limit,
            mentioned: self.mentioned,
            program,
        })
    }
}

impl Binder<'_> {
    /// The conditions for the search, and those that must wait for each row's turn.
    fn split_conditions(&self, conditions: Vec<Expr>, effects: &SideEffects) -> (Vec<Expr>, Vec<Expr>) {
        let (mut early, mut late, env) = (Vec::new(), Vec::new(), self.context.env);
        for condition in conditions {
            let mut subplans = Vec::new();
            add_subplans_of_expr(&condition, &mut subplans);
            let nulled = SlotSet::read_by(&condition).intersection(&effects.nulled);
            // A server works out an uncorrelated subquery once.
            if subplans.iter().any(|&id| self.subplans[id].outer_slots.is_empty()) {
                early.push(condition);
            } else if self.reads_any(subplans, &effects.tables)
                || effects.recomputed.is_read_by(&condition)
                || !nulled.clone().without(&null_rejected_slots(&condition)).is_empty()
            {
                late.push(condition);
            } else {
                // A NULL can only make it false, so it may still choose an index.
                let still_set = |slot| build::is_null(Expr::slot(slot, DataType::BIGINT, true), true, env);
                late.extend(nulled.iter().map(still_set));
                early.push(condition);
            }
        }
        (early, late)
    }

    fn reads_any(&self, mut subplans: Vec<usize>, tables: &HashSet<TableId>) -> bool {
        let (mut found, mut seen) = (false, HashSet::default());
        while let Some(id) = subplans.pop() {
            if seen.insert(id) {
                self.subplans[id].root.walk(&mut |node| {
                    found |= node.as_scan().is_some_and(|scan| tables.contains(&scan.table));
                    add_subplans_of(&node.operator, &mut subplans);
                });
            }
        }
        found
    }
}

fn is_straight(table: &ast::TableRef) -> bool {
    match table {
        ast::TableRef::Join(join) => join.straight && is_straight(&join.left) && is_straight(&join.right),
        _ => true,
    }
}

/// Whether a server could serve `condition` from an index that starts with one of `keys`. It is asked of
/// the condition as written, so that the verdict doesn't depend on our plan.
fn can_use_key(condition: &Expr, keys: &SlotSet) -> bool {
    let is_key = |side: &Expr| bare_slot(side).is_some_and(|slot| keys.contains(slot));
    match &condition.kind {
        ExprKind::And(operands) => operands.iter().any(|operand| can_use_key(operand, keys)),
        ExprKind::Or(operands) => operands.iter().all(|operand| can_use_key(operand, keys)),
        ExprKind::Like { operand, pattern, negated, .. } => {
            is_key(operand) && !negated && !pattern.is_open_pattern()
        }
        ExprKind::Compare { .. }
        | ExprKind::Between { .. }
        | ExprKind::In { .. }
        | ExprKind::IsNull { .. }
        | ExprKind::Subquery { .. } => {
            condition.children().filter(|side| !SlotSet::read_by(side).is_empty()).map(is_key).eq([true])
        }
        _ => false,
    }
}
