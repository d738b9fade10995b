//! JOIN, with ON, USING or NATURAL.

use std::mem;

use super::binder::Binder;
use super::block::{Clause, Column, ColumnId, Mark, Table};
use crate::error::{Error, Result};
use crate::expr::{CompareOp, Expr, build};
use crate::plan::tree::{JoinKind, Node, Operator};
use crate::syntax::ast::{self, ColumnRef, JoinCondition, SetOp};

impl Binder<'_> {
    pub(super) fn join(&mut self, join: &ast::Join) -> Result<Node> {
        let (start, tables_before) = (self.block().mark(), self.table_count);
        let left = self.table_ref(&join.left)?;
        let middle = self.block().mark();
        let keeps_right = matches!(join.kind, ast::JoinKind::Right | ast::JoinKind::Full);
        // Such a join reads its right side first, so that side can't see the left.
        let scope_start = self.block().scope_start;
        if keeps_right && start.tables == scope_start.tables {
            self.block_mut().scope_start = middle;
        }
        let right = self.table_ref(&join.right);
        self.block_mut().scope_start = scope_start;
        let right = right?;
        if keeps_right && right.outer_slots().overlaps(&left.slots()) {
            return Err(Error::unsupported(
                "a LATERAL table that reads the left side of a RIGHT or FULL JOIN",
            ));
        }
        let pairs = self.common_columns(&join.condition, start, middle)?;
        if matches!(join.condition, JoinCondition::Natural | JoinCondition::Using(_)) {
            self.note_common_columns(join.offset, &pairs);
        }
        let conditions = match &join.condition {
            JoinCondition::On(condition) => Vec::from_iter(self.on(condition, start)?),
            _ => pairs.iter().map(|&pair| self.equal(pair)).collect::<Result<_>>()?,
        };
        let end = self.block().mark();
        if matches!(join.kind, ast::JoinKind::Left | ast::JoinKind::Full) {
            self.block_mut().make_nullable(middle.tables..end.tables);
        }
        if keeps_right {
            self.block_mut().make_nullable(start.tables..middle.tables);
        }
        let node = match join.kind {
            ast::JoinKind::Inner => left.join(JoinKind::Inner, right.filter(conditions)),
            ast::JoinKind::Left => left.join(JoinKind::Left, right.filter(conditions)),
            ast::JoinKind::Right => right.join(JoinKind::Left, left.filter(conditions)),
            ast::JoinKind::Full => {
                self.count_tables(self.table_count - tables_before)?;
                full_join(left, right, conditions)
            }
        };
        match join.condition {
            JoinCondition::None | JoinCondition::On(_) => Ok(node),
            _ => self.merge_columns(node, join.kind, &pairs, start, middle),
        }
    }

    fn on(&mut self, condition: &ast::Expr, start: Mark) -> Result<Option<Expr>> {
        let scope_start = mem::replace(&mut self.block_mut().scope_start, start);
        let condition = self.condition(Some(condition), Clause::On);
        let block = self.block_mut();
        (block.scope_start, block.clause) = (scope_start, Clause::From);
        condition
    }

    /// The left and right column of each name that USING or NATURAL joins on.
    fn common_columns(
        &self,
        condition: &JoinCondition,
        start: Mark,
        middle: Mark,
    ) -> Result<Vec<[ColumnId; 2]>> {
        let block = self.block();
        let (left, right) = block.columns[start.columns..].split_at(middle.columns - start.columns);
        let name_of = |id: &ColumnId| &*block.column(*id).name;
        let names: Vec<&str> = match condition {
            JoinCondition::Using(names) => names.iter().map(String::as_str).collect(),
            JoinCondition::Natural => {
                let shown = |id: &&ColumnId| !block.column(**id).hidden;
                let on_right =
                    |name: &&str| right.iter().filter(shown).any(|id| self.same_name(name_of(id), name));
                left.iter().filter(shown).map(name_of).filter(on_right).collect()
            }
            _ => Vec::new(),
        };
        let find = |side: &[ColumnId], name: &str| {
            let written = || ColumnRef::bare(name);
            let mut found = side.iter().filter(|id| self.same_name(name_of(id), name));
            match (found.next(), found.next()) {
                (Some(&only), None) => Ok(only),
                (Some(_), Some(_)) => Err(self.errors.ambiguous_column(&written(), Clause::From)),
                _ => Err(self
                    .errors
                    .unknown_column(&written(), Clause::From)
                    .suggest(name, side.iter().map(name_of))),
            }
        };
        names.into_iter().map(|name| Ok([find(left, name)?, find(right, name)?])).collect()
    }

    fn equal(&self, pair: [ColumnId; 2]) -> Result<Expr> {
        let [left, right] = pair.map(|id| self.column_value(self.block(), id));
        build::compare(CompareOp::Eq, left, right, self.context.env)
    }

    /// Leaves one column of each pair, and puts these first; then come the other columns of the side
    /// whose rows are all kept, and then the rest.
    fn merge_columns(
        &mut self,
        node: Node,
        kind: ast::JoinKind,
        pairs: &[[ColumnId; 2]],
        start: Mark,
        middle: Mark,
    ) -> Result<Node> {
        let leading = usize::from(kind == ast::JoinKind::Right);
        let mut columns = self.block_mut().columns.split_off(start.columns);
        if kind == ast::JoinKind::Right {
            columns.rotate_left(middle.columns - start.columns);
        }
        let merged: Vec<[ColumnId; 2]> =
            columns.iter().filter_map(|id| pairs.iter().find(|pair| pair[leading] == *id)).copied().collect();
        columns.retain(|id| !pairs.as_flattened().contains(id));
        let node = if kind == ast::JoinKind::Full {
            node.project(self.add_coalesced(&merged)?)
        } else {
            self.block_mut().columns.extend(merged.iter().map(|pair| pair[leading]));
            node
        };
        self.block_mut().columns.extend(columns);
        Ok(node)
    }

    /// In a full join either side can be missing, so the merged columns are new ones.
    fn add_coalesced(&mut self, pairs: &[[ColumnId; 2]]) -> Result<Vec<(usize, Expr)>> {
        let (mut values, mut columns) = (Vec::new(), Vec::new());
        for (pair, slot) in pairs.iter().zip(self.allocate(pairs.len())) {
            let sides = pair.map(|id| self.column_value(self.block(), id));
            let value = build::coalesce(sides.into(), self.context.env)?;
            columns.push(Column::holding(self.block().column(pair[0]).name.clone(), slot, &value));
            values.push((slot, value));
        }
        self.block_mut().add_table(Table { name: String::new(), database: "", columns, stored: None });
        Ok(values)
    }
}

/// The left join, and then the right rows that have no match.
fn full_join(left: Node, right: Node, conditions: Vec<Expr>) -> Node {
    let unmatched = right.clone().join(JoinKind::Anti, left.clone().filter(conditions.clone()));
    let both = Operator::SetOperations { columns: Vec::new(), steps: vec![(SetOp::Union, true)] };
    Node::new(both, vec![left.join(JoinKind::Left, right.filter(conditions)), unmatched])
}
