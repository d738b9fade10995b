//! UNION, INTERSECT, EXCEPT and VALUES: rows from several places, brought to common types.

use super::binder::{Binder, Bound};
use super::block::{Clause, Item};
use super::column_names::values_name;
use super::select::OrderAndLimit;
use crate::error::{Code, Error, Result};
use crate::expr::{Coercibility, Expr, build, print};
use crate::plan::tree::{Field, Node, Operator, bare_slot};
use crate::syntax::ast::{self, QueryBody, SetOp};

impl Binder<'_> {
    pub(super) fn set_operations(&mut self, first: &QueryBody, rest: &[ast::SetOperation]) -> Result<Bound> {
        let bodies = std::iter::once(first).chain(rest.iter().map(|step| &step.operand));
        let branches = bodies.map(|body| self.body(body, OrderAndLimit::default())).collect::<Result<_>>()?;
        self.combine(branches, rest.iter().map(|step| (step.op, step.all)).collect())
    }

    /// There is one more branch than there are steps.
    fn combine(&mut self, branches: Vec<Bound>, steps: Vec<(SetOp, bool)>) -> Result<Bound> {
        let width = branches[0].columns.len();
        if let Some(other) = branches.iter().find(|branch| branch.columns.len() != width) {
            return Err(self.errors.different_widths(width, other.columns.len()));
        }
        let slots = self.allocate(width);
        let mut columns = Vec::new();
        for (at, slot) in slots.clone().enumerate() {
            let values: Vec<&Expr> = branches.iter().map(|branch| &branch.columns[at].value).collect();
            columns.push(self.common_column(branches[0].columns[at].name.clone(), slot, &values, "UNION")?);
        }
        let inputs = branches.into_iter().map(|Bound { node, columns: own }| {
            let values = self.converted(own.into_iter().map(|column| column.rounded().value), &columns);
            node.project(slots.clone().zip(values).collect())
        });
        let operator = Operator::SetOperations { columns: fields(&columns), steps };
        Ok(Bound { node: Node::new(operator, inputs.collect()), columns })
    }

    pub(super) fn values(&mut self, written: &[Vec<ast::Expr>]) -> Result<Bound> {
        self.block_mut().clause = Clause::Values;
        let first = written.first().map_or(&[][..], Vec::as_slice);
        let mut rows: Vec<Vec<Expr>> = Vec::new();
        for (row, number) in written.iter().zip(1..) {
            if row.len() != first.len() || row.is_empty() {
                return Err(self.errors.values_width(number, first.len(), row.len()));
            }
            rows.push(row.iter().map(|value| self.expr(value)).collect::<Result<_>>()?);
        }
        let slots = self.allocate(first.len());
        let mut columns = Vec::new();
        for (at, slot) in slots.clone().enumerate() {
            let text = || print::readable(&first[at], self.context.env.rules());
            let name = values_name(at, &first[at], text, self.rules);
            columns.push(self.common_column(
                name,
                slot,
                &Vec::from_iter(rows.iter().map(|row| &row[at])),
                "VALUES",
            )?);
        }
        let rows = rows.into_iter().map(|row| self.converted(row.into_iter(), &columns)).collect();
        Ok(Bound { node: Node::leaf(Operator::Values { rows, slots }), columns })
    }

    fn common_column(&self, name: String, slot: usize, values: &[&Expr], operation: &str) -> Result<Item> {
        let (ty, coercibility) = build::common_type(values, operation, self.context.env)?;
        if coercibility == Coercibility::None {
            return Err(Error::new(
                Code::CANT_AGGREGATE_NCOLLATIONS,
                format!("Illegal mix of collations for operation '{operation}'"),
            )
            .explain(format!("The values of `{name}` have different collations. COLLATE can choose one.")));
        }
        let value = Expr { coercibility, ..Expr::slot(slot, ty, values.iter().any(|value| value.nullable)) };
        Ok(Item { name, value, source: None, selected: None })
    }

    fn converted(&self, values: impl Iterator<Item = Expr>, columns: &[Item]) -> Vec<Expr> {
        values
            .zip(columns)
            .map(|(value, column)| build::convert(value, &column.value.ty, self.context.env))
            .collect()
    }
}

/// The slots of a set operation's columns.
pub(super) fn fields(columns: &[Item]) -> Vec<Field> {
    let field = |Item { value, .. }: &Item| Some(Field { slot: bare_slot(value)?, ty: value.ty.clone() });
    columns.iter().filter_map(field).collect()
}
