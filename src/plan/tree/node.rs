//! An operator with its inputs.

use super::{JoinKind, Operator, Scan, SlotSet};
use crate::expr::{Expr, ExprKind};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub operator: Operator,
    pub inputs: Vec<Node>,
    /// Unique in the finished program.
    pub id: usize,
    /// In the finished program, the slots of the input that are read further up: what an operator
    /// that holds rows back must save, and what an outer join must pad.
    pub kept: Vec<usize>,
}

/// No row at all: what is left behind when a node is taken.
impl Default for Node {
    fn default() -> Self {
        Self::leaf(Operator::Values { rows: Vec::new(), slots: 0..0 })
    }
}

impl Node {
    pub fn new(operator: Operator, inputs: Vec<Self>) -> Self {
        Self { operator, inputs, id: 0, kept: Vec::new() }
    }

    pub fn leaf(operator: Operator) -> Self {
        Self::new(operator, Vec::new())
    }

    /// What a query without FROM reads.
    pub fn one_row() -> Self {
        Self::leaf(Operator::Values { rows: vec![Vec::new()], slots: 0..0 })
    }

    /// Makes this the input of `operator`.
    pub fn then(self, operator: Operator) -> Self {
        Self::new(operator, vec![self])
    }

    pub fn join(self, kind: JoinKind, right: Self) -> Self {
        Self::new(Operator::Join(kind), vec![self, right])
    }

    /// Splits conjunctions, leaves out TRUE, and adds to a filter that is there already.
    pub fn filter(self, conditions: impl IntoIterator<Item = Expr>) -> Self {
        let (mut all, input) = self.split_filter();
        conditions.into_iter().for_each(|condition| add_conjuncts(condition, &mut all));
        if all.is_empty() { input } else { input.then(Operator::Filter(all)) }
    }

    pub fn project(self, values: Vec<(usize, Expr)>) -> Self {
        if values.is_empty() { self } else { self.then(Operator::Project(values)) }
    }

    /// The conditions and the input of a filter; any other node has no conditions and is its own input.
    pub fn split_filter(mut self) -> (Vec<Expr>, Self) {
        match self.operator {
            Operator::Filter(conditions) => (conditions, self.inputs.swap_remove(0)),
            _ => (Vec::new(), self),
        }
    }

    /// As `split_filter`, by reference.
    pub fn as_filter(&self) -> (&[Expr], &Self) {
        match &self.operator {
            Operator::Filter(conditions) => (conditions, &self.inputs[0]),
            _ => (&[], self),
        }
    }

    pub fn as_scan(&self) -> Option<&Scan> {
        match &self.operator {
            Operator::Scan(scan) => Some(scan),
            _ => None,
        }
    }

    pub fn replace_with(&mut self, change: impl FnOnce(Self) -> Self) {
        *self = change(std::mem::take(self));
    }

    /// Visits this node and then all below it.
    pub fn walk<'n>(&'n self, visit: &mut impl FnMut(&'n Self)) {
        visit(self);
        self.inputs.iter().for_each(|input| input.walk(visit));
    }

    /// Visits all below this node and then the node itself.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Self)) {
        self.inputs.iter_mut().for_each(|input| input.rewrite(visit));
        visit(self);
    }

    pub fn height(&self) -> usize {
        1 + self.inputs.iter().map(Self::height).max().unwrap_or(0)
    }

    /// Every slot that is written here or below.
    pub fn slots(&self) -> SlotSet {
        let mut written = SlotSet::default();
        self.walk(&mut |node| node.operator.add_writes(&mut written));
        written
    }

    /// The slots that it reads and something else writes. With none, it gives the same rows on every run.
    pub fn outer_slots(&self) -> SlotSet {
        let mut read = SlotSet::default();
        self.walk(&mut |node| node.operator.add_reads(&mut read));
        read.without(&self.slots())
    }
}

pub(crate) fn add_conjuncts(condition: Expr, conjuncts: &mut Vec<Expr>) {
    match condition.kind {
        ExprKind::And(operands) => operands.into_iter().for_each(|operand| add_conjuncts(operand, conjuncts)),
        _ if condition.is_const_that(|value| value.as_integer().is_some_and(|truth| truth != 0)) => {}
        _ => conjuncts.push(condition),
    }
}
