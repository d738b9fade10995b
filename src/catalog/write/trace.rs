//! Counts what a statement's cascades touch, for EXPLAIN CASCADE.

use super::Writer;
use super::report::CascadeStep;
use crate::catalog::{ChildRef, ReferentialAction, Schema};
use crate::syntax::ast::TriggerEvent;

/// A tree of foreign keys. Node 0 is the statement itself.
pub(super) struct Trace {
    nodes: Vec<Node>,
    pub current: usize,
}

struct Node {
    parent: usize,
    /// The key and whether its parent rows were deleted; `None` for the root.
    via: Option<(ChildRef, bool)>,
    rows: usize,
    blocks: bool,
}

impl Trace {
    /// Counts a row reached through `key` and goes to its node. Returns the node to come back to.
    pub fn descend(&mut self, key: ChildRef, deleting: bool) -> usize {
        let node = self.node(key, deleting);
        self.nodes[node].rows += 1;
        std::mem::replace(&mut self.current, node)
    }

    pub fn count_blockers(&mut self, key: ChildRef, deleting: bool, rows: usize) {
        let node = self.node(key, deleting);
        self.nodes[node].rows += rows;
        self.nodes[node].blocks = true;
    }

    /// A key that is met again further down keeps its first node, so that a cycle stays one branch.
    fn node(&mut self, key: ChildRef, deleting: bool) -> usize {
        let via = Some((key, deleting));
        let mut ancestors =
            std::iter::successors(Some(self.current), |&at| (at != 0).then(|| self.nodes[at].parent));
        let known = ancestors.find(|&at| self.nodes[at].via == via);
        let known = known
            .or_else(|| self.nodes.iter().position(|node| node.parent == self.current && node.via == via));
        known.unwrap_or_else(|| {
            self.nodes.push(Node { parent: self.current, via, rows: 0, blocks: false });
            self.nodes.len() - 1
        })
    }

    fn draw(&self, schema: &Schema) -> Vec<String> {
        let below = |parent: usize, indent: &str| {
            let nodes = (1..self.nodes.len()).rev().filter(|&at| self.nodes[at].parent == parent);
            nodes.enumerate().map(|(from_end, at)| (at, indent.to_owned(), from_end == 0)).collect::<Vec<_>>()
        };
        let (mut lines, mut waiting) = (Vec::new(), below(0, ""));
        while let Some((at, indent, is_last)) = waiting.pop() {
            let (branch, stem) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            lines.extend(self.nodes[at].describe(schema).map(|text| format!("{indent}{branch}{text}")));
            waiting.extend(below(at, &(indent + stem)));
        }
        lines
    }
}

impl Node {
    fn describe(&self, schema: &Schema) -> Option<String> {
        let (key, deleting) = self.via?;
        let step = CascadeStep { child: schema.table(key.table), key: schema.foreign_key(key), deleting };
        let effect = match if deleting { step.key.on_delete } else { step.key.on_update } {
            _ if self.blocks => {
                if self.rows == 1 {
                    "blocks it"
                } else {
                    "block it"
                }
            }
            ReferentialAction::Cascade if deleting => "deleted",
            ReferentialAction::SetNull => "set to NULL",
            ReferentialAction::SetDefault => "set to the default",
            _ => "updated",
        };
        let rows = if self.rows == 1 { "1 row".to_owned() } else { format!("{} rows", self.rows) };
        let event = if effect == "deleted" { TriggerEvent::Delete } else { TriggerEvent::Update };
        let triggers =
            schema.programs.triggers_of(key.table).into_iter().flat_map(|triggers| triggers.iter());
        let skips_trigger =
            !self.blocks && triggers.filter_map(|program| program.trigger()).any(|it| it.event == event);
        let remark = if skips_trigger { ", which fires none of its triggers" } else { "" };
        Some(format!("{}: {rows} {effect} ({}, {}){remark}", step.child.name, step.key.name, step.rule()))
    }
}

impl Writer {
    /// From now on cascades are counted, and children that would block a change are counted instead.
    pub fn start_trace(&mut self) {
        let root = Node { parent: 0, via: None, rows: 0, blocks: false };
        self.trace = Some(Box::new(Trace { nodes: vec![root], current: 0 }));
    }

    pub fn is_tracing(&self) -> bool {
        self.trace.is_some()
    }

    /// The branches under the statement's own line, and whether any of them blocks it.
    pub fn traced(&self, schema: &Schema) -> (Vec<String>, bool) {
        let draw = |trace: &Trace| (trace.draw(schema), trace.nodes.iter().any(|node| node.blocks));
        self.trace.as_deref().map(draw).unwrap_or_default()
    }
}
