//! A statement's whole plan: its main tree, and those of its subqueries.

use std::sync::Arc;

use super::{Field, Node, Operator};
use crate::catalog::{Catalog, StoredProgram};
use crate::dialect::Rules;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind};
use crate::store::StoreId;

#[derive(Debug)]
pub(crate) struct Program {
    pub root: Node,
    /// By the id that expressions and `Shared` nodes give. One that was turned into a join is empty.
    pub subplans: Vec<Subplan>,
    pub slot_count: usize,
    pub node_count: usize,
    /// Whether the plan caches rows between runs of a node, in a hash table or as a subquery's result.
    pub caches_rows: bool,
    /// Conversions of literals whose failure fails the statement even if no row needs them.
    pub typed_literals: Vec<Expr>,
    pub stack: StackNeed,
    pub rules: &'static Rules,
    /// The sizes of the tables when the plan was chosen.
    pub table_sizes: Vec<(StoreId, usize)>,
}

impl Program {
    #[inline]
    pub fn calls_function(&self) -> bool {
        self.subplans.iter().any(|subplan| matches!(subplan.kind, SubplanKind::Call { .. }))
    }

    #[inline]
    pub fn calls_writing_function(&self) -> bool {
        self.subplans.iter().any(|subplan| matches!(subplan.kind, SubplanKind::Call { writes: true, .. }))
    }

    /// Whether a table has grown so much that another plan may be far better. The plan is right either way.
    #[inline]
    pub fn is_outgrown(&self, catalog: &Catalog) -> bool {
        self.table_sizes.iter().any(|&(table, rows)| catalog.store.table(table).len() > 8 * rows + 64)
    }
}

/// The stack that working on a plan can take beyond what the depth of the statement's text implies:
/// joins, views and CTEs make a deep tree out of flat text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StackNeed(usize);

impl StackNeed {
    /// Generous for one level of an expression or of the tree, in any pass.
    const LEVEL: usize = if cfg!(debug_assertions) { 16 << 10 } else { 4 << 10 };
    /// What a plan may take without asking for it.
    const FREE: usize = 16 * Self::LEVEL;
    /// Enough for the deepest text that the parser takes.
    pub const ANY_STATEMENT: Self = Self(1024 * Self::LEVEL);

    pub fn add_levels(&mut self, levels: usize) {
        self.0 = (self.0 + levels * Self::LEVEL).min(256 << 20);
    }

    #[inline]
    pub fn provide<R>(self, work: impl FnOnce() -> R) -> R {
        if self.0 <= Self::FREE { work() } else { stacker::maybe_grow(self.0, 2 * self.0, work) }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Subplan {
    pub root: Node,
    pub kind: SubplanKind,
    /// The slots that hold a row of its result.
    pub columns: Vec<Field>,
    /// While these stay the same, so does the result, unless it is `volatile`.
    pub outer_slots: Vec<usize>,
    pub volatile: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum SubplanKind {
    #[default]
    Exists,
    /// At most one row. The expression's operand, if it has one, is the position of the column that it wants.
    Row,
    /// Whether `op` holds between the expression's operands and any row, compared in these modes.
    /// With more than one column `op` is `=`.
    Any { op: CompareOp, modes: Vec<CompareAs> },
    /// A CTE.
    Table,
    /// A stored function, which has no tree. The expression's operands are its arguments.
    Call { function: Arc<StoredProgram>, writes: bool },
}

/// Decides which expressions are deterministic within the statement, so that the optimiser may move, repeat
/// or skip them.
#[derive(Clone, Copy)]
pub(crate) struct Stability<'p> {
    pub subplans: &'p [Subplan],
    /// The statement has an `@v := …`, so a variable can change from row to row.
    pub assigns_variables: bool,
}

impl Stability<'_> {
    /// Whether the same slots always give the same value.
    pub fn holds_for(self, expr: &Expr) -> bool {
        let mut varies = |node: &Expr| match node.kind {
            ExprKind::Subquery { id, .. } => self.subplans[id].volatile,
            ExprKind::UserVariable(_) => self.assigns_variables,
            _ => false,
        };
        expr.is_deterministic() && !expr.any(&mut varies)
    }

    pub fn holds_for_tree(self, root: &Node) -> bool {
        let mut stable = true;
        root.walk(&mut |node| node.operator.for_each_expr(&mut |expr| stable &= self.holds_for(expr)));
        stable
    }
}

/// Adds the ids of the subplans that `expr` runs.
pub(crate) fn add_subplans_of_expr(expr: &Expr, ids: &mut Vec<usize>) {
    if let ExprKind::Subquery { id, .. } = expr.kind {
        ids.push(id);
    }
    expr.children().for_each(|child| add_subplans_of_expr(child, ids));
}

/// Adds the ids of the subplans that one operator runs.
pub(crate) fn add_subplans_of(operator: &Operator, ids: &mut Vec<usize>) {
    if let Operator::Shared { subplan, .. } = operator {
        ids.push(*subplan);
    }
    operator.for_each_expr(&mut |expr| add_subplans_of_expr(expr, ids));
}

pub(crate) fn has_subquery(expr: &Expr) -> bool {
    expr.any(&mut |node| matches!(node.kind, ExprKind::Subquery { .. }))
}
