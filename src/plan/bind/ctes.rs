//! Common table expressions. The first reference to a CTE is bound inline, like a derived table, so that the
//! optimiser can rewrite it. All further references share one materialised subplan.

use std::ops::Range;
use std::rc::Rc;

use super::binder::{Binder, Bound};
use super::block::{Item, slot_for};
use super::select::OrderAndLimit;
use super::set_operations::fields;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::Expr;
use crate::plan::errors::RecursionFault;
use crate::plan::tree::{Coerce, JoinKind, Node, Operator, StackNeed, SubplanKind};
use crate::syntax::ast::{self, QueryBody, SetOp};
use crate::value::{Collation, DataType};

#[derive(Default)]
pub(super) struct Ctes {
    all: Vec<Cte>,
    /// The last one in scope; each names the one before it.
    visible: Option<usize>,
}

struct Cte {
    definition: Rc<ast::Cte>,
    recursive: bool,
    previous: Option<usize>,
    /// How many blocks were open where it was defined.
    blocks: usize,
    state: State,
}

#[derive(Clone)]
enum State {
    Unread,
    ReadOnce,
    Shared {
        subplan: usize,
        columns: Vec<Item>,
    },
    /// Its first part is being bound, which may not read it.
    Anchoring,
    /// A further part is being bound, in which it stands for the last round's rows.
    Recursing {
        round_slot: usize,
        columns: Vec<Item>,
        reads: usize,
    },
}

impl Binder<'_> {
    pub fn declare_ctes(&mut self, with: Option<&ast::With>) -> Result<()> {
        let Some(with) = with else { return Ok(()) };
        for (at, cte) in with.tables.iter().enumerate() {
            if with.tables[..at].iter().any(|earlier| earlier.name == cte.name) {
                return Err(self.errors.duplicate_cte(&cte.name));
            }
            let previous = self.ctes.visible.replace(self.ctes.all.len());
            let (definition, blocks) = (Rc::new(cte.clone()), self.blocks.len());
            self.ctes.all.push(Cte {
                definition,
                recursive: with.recursive,
                previous,
                blocks,
                state: State::Unread,
            });
        }
        Ok(())
    }

    pub(super) fn with_ctes(
        &mut self,
        with: Option<&ast::With>,
        bind: impl FnOnce(&mut Self) -> Result<Bound>,
    ) -> Result<Bound> {
        let (visible, first) = (self.ctes.visible, self.ctes.all.len());
        self.declare_ctes(with)?;
        let declared = first..self.ctes.all.len();
        let bound = bind(self)?;
        for at in declared.rev() {
            if self.rules.has(Quirk::CHECKS_UNUSED_CTES) && matches!(self.ctes.all[at].state, State::Unread) {
                self.bind_cte(at)?;
            }
        }
        self.ctes.visible = visible;
        Ok(bound)
    }

    /// `None` if the name is of no CTE in scope.
    pub(super) fn cte_reference(&mut self, name: &ast::TableName) -> Result<Option<Bound>> {
        let all = &self.ctes.all;
        let mut in_scope = std::iter::successors(self.ctes.visible, |&at| all[at].previous);
        let is_named = |own: &str| {
            own == name.name
                || self.rules.has(Quirk::CTE_NAMES_IGNORE_CASE) && self.same_name(own, &name.name)
        };
        let found = in_scope.find(|&at| name.database.is_none() && is_named(&all[at].definition.name));
        found.map(|at| self.read_cte(at, &name.name)).transpose()
    }

    fn read_cte(&mut self, at: usize, name: &str) -> Result<Bound> {
        match self.ctes.all[at].state.clone() {
            State::Shared { subplan, columns } => {
                let outer_slots = self.subplans[subplan].outer_slots.clone();
                Ok(self.reader(columns, |slots| Operator::Shared {
                    name: name.into(),
                    subplan,
                    outer_slots,
                    slots,
                }))
            }
            State::Anchoring => {
                let fault = match self.ctes.all[at].definition.query.body {
                    QueryBody::SetOperations { .. } if self.blocks.len() > self.ctes.all[at].blocks + 1 => {
                        RecursionFault::ReadTwice
                    }
                    QueryBody::SetOperations { .. } => RecursionFault::NoAnchor,
                    _ => RecursionFault::NoUnion,
                };
                Err(self.errors.recursion(fault, name))
            }
            State::Recursing { round_slot, columns, reads } => {
                self.ctes.all[at].state =
                    State::Recursing { round_slot, columns: columns.clone(), reads: reads + 1 };
                Ok(self.reader(columns, |slots| Operator::WorkingTable {
                    name: name.into(),
                    round_slot,
                    slots,
                }))
            }
            state => {
                let Bound { node, mut columns } = self.bind_cte(at)?;
                let mut recurses = false;
                node.walk(&mut |node| recurses |= matches!(node.operator, Operator::Recursive { .. }));
                let stability = self.stability();
                let is_stable =
                    stability.holds_for_tree(&node) && columns.iter().all(|c| stability.holds_for(&c.value));
                if matches!(state, State::Unread) && is_stable && !recurses {
                    self.ctes.all[at].state = State::ReadOnce;
                    return Ok(Bound { node, columns });
                }
                let mut values: Vec<Expr> = columns.iter().map(|column| column.value.clone()).collect();
                let subplan = self.add_subplan(node, &mut values, SubplanKind::Table);
                self.subplans[subplan].volatile = false;
                columns.iter_mut().zip(values).for_each(|(column, value)| column.value = value);
                self.ctes.all[at].state = State::Shared { subplan, columns };
                self.read_cte(at, name)
            }
        }
    }

    /// An operator that reads materialised rows into new slots.
    fn reader(&mut self, mut columns: Vec<Item>, operator: impl FnOnce(Range<usize>) -> Operator) -> Bound {
        let slots = self.allocate(columns.len());
        columns
            .iter_mut()
            .zip(slots.clone())
            .for_each(|(column, slot)| column.value = slot_for(slot, &column.value));
        Bound { node: Node::leaf(operator(slots)), columns }
    }

    /// Binds the definition in the scope where it was written.
    fn bind_cte(&mut self, at: usize) -> Result<Bound> {
        let Cte { ref definition, recursive, previous, blocks, .. } = self.ctes.all[at];
        let definition = Rc::clone(definition);
        let visible = std::mem::replace(&mut self.ctes.visible, if recursive { Some(at) } else { previous });
        self.ctes.all[at].state = State::Anchoring;
        let query = &definition.query;
        let bind = |binder: &mut Self| match &query.body {
            QueryBody::SetOperations { first, rest } if recursive => binder
                .with_ctes(query.with.as_ref(), |binder| {
                    binder.recursive_union(at, &definition, first, rest)
                }),
            _ => binder.query(query),
        };
        // It is bound on top of whatever reads it, so the depths of a chain add up.
        let bound = StackNeed::ANY_STATEMENT.provide(|| self.as_derived(blocks, bind));
        self.ctes.visible = visible;
        let mut bound = bound?;
        self.rename_columns(&mut bound.columns, &definition.columns, &definition.name)?;
        Ok(bound)
    }

    fn recursive_union(
        &mut self,
        at: usize,
        cte: &ast::Cte,
        first: &QueryBody,
        rest: &[ast::SetOperation],
    ) -> Result<Bound> {
        let anchors = rest.iter().take_while(|step| !reads(&step.operand, &cte.name)).count();
        let (more_anchors, steps) = rest.split_at(anchors);
        let tail = OrderAndLimit::of(&cte.query);
        let mut anchor = self.set_operations(first, more_anchors)?;
        if steps.is_empty() {
            return self.order_result(anchor, tail, false);
        } else if !tail.order_by.is_empty() {
            return Err(self.errors.recursion(RecursionFault::Ordered, &cte.name));
        }
        self.rename_columns(&mut anchor.columns, &cte.columns, &cte.name)?;
        anchor.columns.iter_mut().for_each(|column| column.value.nullable = true);
        let columns = fields(&anchor.columns);
        let round_slot = self.new_slot();
        let mut inputs = Vec::new();
        for step in steps {
            self.ctes.all[at].state =
                State::Recursing { round_slot, columns: anchor.columns.clone(), reads: 0 };
            let bound = self.body(&step.operand, OrderAndLimit::default())?;
            let is_read_once = matches!(self.ctes.all[at].state, State::Recursing { reads: 1, .. });
            check_step(&bound.node, round_slot, step, is_read_once)
                .map_err(|fault| self.errors.recursion(fault, &cte.name))?;
            inputs.push(self.fit(bound, &anchor.columns)?);
        }
        let all = Operator::SetOperations {
            columns: columns.clone(),
            steps: vec![(SetOp::Union, true); steps.len() - 1],
        };
        let operator =
            Operator::Recursive { columns, distinct: steps.iter().any(|step| !step.all), round_slot };
        let node = Node::new(operator, vec![anchor.node, Node::new(all, inputs)]);
        self.order_result(Bound { node, columns: anchor.columns }, tail, false)
    }

    /// The anchor alone determines the types; later rows must fit them.
    fn fit(&self, step: Bound, columns: &[Item]) -> Result<Node> {
        if step.columns.len() != columns.len() {
            return Err(self.errors.different_widths(columns.len(), step.columns.len()));
        }
        let (mut values, mut fits) = (Vec::new(), Vec::new());
        for ((own, column), field) in step.columns.into_iter().zip(columns).zip(fields(columns)) {
            // A NULL makes a BINARY(0) column.
            let to =
                if field.ty == DataType::Null { DataType::varchar(0, Collation::BINARY) } else { field.ty };
            fits.push(Coerce { slot: field.slot, name: column.name.clone(), from: own.value.ty.clone(), to });
            values.push((field.slot, own.value));
        }
        Ok(step.node.project(values).then(Operator::Coerce(fits)))
    }
}

/// Whether a FROM clause of `body` names `table`, at any depth of joins and derived tables.
fn reads(body: &QueryBody, table: &str) -> bool {
    fn names(from: &ast::TableRef, table: &str) -> bool {
        match from {
            ast::TableRef::Table { name, .. } => name.database.is_none() && name.name == table,
            ast::TableRef::JsonTable(_) => false,
            ast::TableRef::Derived { query, .. } => reads(&query.body, table),
            ast::TableRef::Join(join) => names(&join.left, table) || names(&join.right, table),
        }
    }
    match body {
        QueryBody::Select(select) => select.from.iter().any(|from| names(from, table)),
        QueryBody::Nested(query) => reads(&query.body, table),
        QueryBody::SetOperations { first, rest } => {
            reads(first, table) || rest.iter().any(|step| reads(&step.operand, table))
        }
        QueryBody::Values(_) => false,
    }
}

/// Checks the recursive part of a CTE. Each iteration sees only the rows of the previous one, so aggregates,
/// DISTINCT, ORDER BY and the like would give wrong results, and are refused.
fn check_step(
    root: &Node,
    round_slot: usize,
    step: &ast::SetOperation,
    is_read_once: bool,
) -> Result<(), RecursionFault> {
    let is_fed = |node: &Node| node.outer_slots().contains(round_slot);
    let mut fault = match step.op {
        SetOp::Union if !is_fed(root) => Some(RecursionFault::NoAnchor),
        SetOp::Union if is_read_once => None,
        _ => Some(RecursionFault::ReadTwice),
    };
    root.walk(&mut |node| {
        let found = match &node.operator {
            Operator::Aggregate(_) | Operator::Window(_) if is_fed(node) => RecursionFault::Aggregated,
            Operator::Sort { .. } | Operator::Limit(_) | Operator::Distinct(_) if is_fed(node) => {
                RecursionFault::Ordered
            }
            Operator::Join(JoinKind::Left) if is_fed(&node.inputs[1]) => RecursionFault::OuterJoined,
            _ => return,
        };
        fault.get_or_insert(found);
    });
    fault.map_or(Ok(()), Err)
}
