//! Subqueries within expressions: scalar, row, EXISTS, IN, ANY and ALL.

use super::binder::{Binder, Bound};
use super::block::slot_for;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{CompareOp, Expr, ExprKind, build};
use crate::plan::tree::{Node, Operator, Subplan, SubplanKind};
use crate::syntax::ast::{self, QueryBody};
use crate::value::{DataType, Datum};

impl Binder<'_> {
    /// `None` if the node is neither a subquery nor a comparison of a row with one.
    pub(super) fn subquery_expr(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        let env = self.context.env;
        let is_query = |side: &ast::Expr| matches!(side.unnested(), ast::Expr::Subquery(_));
        let is_row = |side: &ast::Expr| is_query(side) || matches!(side.unnested(), ast::Expr::Row(_));
        Ok(Some(match node {
            ast::Expr::Subquery(query) => {
                let columns = self.row_subquery(query)?;
                let [only] = columns.try_into().map_err(|_| self.errors.operand_columns(1))?;
                only
            }
            ast::Expr::Exists(query) => self.exists(query)?,
            ast::Expr::InSubquery { operand, query, negated } => {
                let any = self.any(operand, CompareOp::Eq, query)?;
                if *negated { build::not(any, env) } else { any }
            }
            ast::Expr::Quantified { operand, op, all: false, query } => self.any(operand, *op, query)?,
            // ALL is true unless the opposite holds for any row.
            ast::Expr::Quantified { operand, op, all: true, query } => {
                build::not(self.any(operand, op.opposite(), query)?, env)
            }
            ast::Expr::Compare { op, left, right }
                if is_row(left) && is_row(right) && (is_query(left) || is_query(right)) =>
            {
                let left = self.row(left)?;
                self.compare_row(*op, left, right)?
            }
            ast::Expr::InList { operand, list, negated }
                if is_row(operand)
                    && list.iter().all(is_row)
                    && (is_query(operand) || list.iter().any(is_query)) =>
            {
                let left = self.row(operand)?;
                let tests = list.iter().map(|item| self.compare_row(CompareOp::Eq, left.clone(), item));
                let any = build::or(tests.collect::<Result<_>>()?, env);
                if *negated { build::not(any, env) } else { any }
            }
            _ => return Ok(None),
        }))
    }

    fn compare_row(&mut self, op: CompareOp, left: Vec<Expr>, right: &ast::Expr) -> Result<Expr> {
        let right = self.row(right)?;
        if left.len() != right.len() {
            return Err(self.errors.operand_columns(left.len()));
        }
        build::compare_rows(op, left, right, self.context.env)
    }

    /// The values of a row; a scalar is a row of one.
    fn row(&mut self, node: &ast::Expr) -> Result<Vec<Expr>> {
        match node.unnested() {
            ast::Expr::Row(values) => values.iter().map(|value| self.expr(value)).collect(),
            ast::Expr::Subquery(query) => self.row_subquery(query),
            _ => Ok(vec![self.expr(node)?]),
        }
    }

    fn row_subquery(&mut self, query: &ast::Query) -> Result<Vec<Expr>> {
        let Bound { node, columns } = self.query(query)?;
        let mut values: Vec<Expr> = columns.into_iter().map(|column| column.value).collect();
        let id = self.add_subplan(node, &mut values, SubplanKind::Row);
        let column = |(at, value): (usize, &Expr)| {
            let position = Expr::constant(Datum::Int(at as i64), DataType::BIGINT);
            let operands = if at == 0 { Vec::new() } else { vec![position] };
            Expr { kind: self.subquery_kind(id, operands), nullable: true, ..slot_for(0, value) }
        };
        Ok(values.iter().enumerate().map(column).collect())
    }

    fn exists(&mut self, query: &ast::Query) -> Result<Expr> {
        let rows = unordered(self.query(query)?.node);
        let id = self.add_subplan(rows, &mut [], SubplanKind::Exists);
        Ok(Expr::new(self.subquery_kind(id, Vec::new()), build::boolean_type(self.context.env), false))
    }

    fn any(&mut self, operand: &ast::Expr, op: CompareOp, query: &ast::Query) -> Result<Expr> {
        if is_limited(query) && !self.rules.has(Quirk::LIMIT_IN_ANY_SUBQUERY) {
            return Err(self.errors.limit_in_subquery());
        }
        let left = self.row(operand)?;
        let Bound { node, columns } = self.query(query)?;
        if left.len() > 1 && op != CompareOp::Eq {
            return Err(self.errors.operand_columns(1));
        } else if left.len() != columns.len() {
            return Err(self.errors.operand_columns(left.len()));
        }
        let (mut operands, mut values, mut modes) = (Vec::new(), Vec::new(), Vec::new());
        for (operand, column) in left.into_iter().zip(columns) {
            let mut pair = [operand, column.value];
            modes.push(build::comparable(&mut pair, op.symbol(), self.context.env)?);
            let [operand, value] = pair;
            operands.push(operand);
            values.push(value);
        }
        let nullable = operands.iter().chain(&values).any(|side| side.nullable);
        let id = self.add_subplan(unordered(node), &mut values, SubplanKind::Any { op, modes });
        Ok(Expr::new(self.subquery_kind(id, operands), build::boolean_type(self.context.env), nullable))
    }

    /// Each of `values` gets a slot of the subplan, which takes its place.
    pub(super) fn add_subplan(&mut self, rows: Node, values: &mut [Expr], kind: SubplanKind) -> usize {
        let (own, mut computed, mut columns) = (rows.slots(), Vec::new(), Vec::new());
        for value in values {
            columns.push(self.assign_own_slot(&own, value, &mut computed));
        }
        let root = rows.project(computed);
        let (outer_slots, volatile) =
            (root.outer_slots().iter().collect(), !self.stability().holds_for_tree(&root));
        self.stack.add_levels(2);
        self.subplans.push(Subplan { root, kind, columns, outer_slots, volatile });
        self.subplans.len() - 1
    }

    fn subquery_kind(&self, id: usize, operands: Vec<Expr>) -> ExprKind {
        ExprKind::Subquery { id, operands, outer_slots: self.subplans[id].outer_slots.clone() }
    }
}

fn is_limited(query: &ast::Query) -> bool {
    query.limit.is_some() || matches!(&query.body, QueryBody::Nested(inner) if is_limited(inner))
}

/// Where only the presence of a row counts, neither order nor repeats do.
fn unordered(mut rows: Node) -> Node {
    while matches!(rows.operator, Operator::Sort { .. } | Operator::Distinct(_)) {
        rows = rows.inputs.swap_remove(0);
    }
    rows
}
