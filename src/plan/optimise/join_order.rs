//! Chooses the order in which tables are joined.
//!
//! A run of joins is taken apart into relations and conditions. From each of the most promising first
//! relations, the cheapest next one is added until none is left. If even the best of those orders is dear,
//! more planning pays: the filters are tried on a sample of the rows, and every order is considered.

use super::estimate::Estimator;
use super::join_costs::{Graph, Model, Relations};
use super::rules::Optimiser;
use super::sampling;
use crate::plan::tree::{JoinKind, Node, Operator, Stability, has_subquery};

/// In units of one row scanned. It is a few times what the further planning takes.
const WORTH_MORE_PLANNING: f64 = 20_000.0;

pub(super) fn reorder(root: &mut Node, optimiser: &mut Optimiser) {
    if optimiser.keeps_join_order {
        return;
    }
    if !matches!(root.operator, Operator::Join(_)) {
        return root.inputs.iter_mut().for_each(|input| reorder(input, optimiser));
    }
    let mut graph = Graph::default();
    graph.add(std::mem::take(root), Relations::BITS as usize, optimiser.stability);
    graph.relations.iter_mut().for_each(|(_, node)| reorder(node, optimiser));
    let estimator = Estimator::new(optimiser.catalog, graph.relations.iter().map(|(_, node)| node));
    let mut model = Model::of(&graph, &estimator);
    let (mut order, cost) = model.greedy_order();
    if cost > WORTH_MORE_PLANNING {
        sampling::measure_selectivities(&mut model, &graph, optimiser.catalog);
        order = model.cheapest_order().unwrap_or_else(|| model.greedy_order().0);
    }
    *root = graph.join_in(&order, &model);
}

impl Graph {
    /// Takes `node` apart into at most `room` relations.
    fn add(&mut self, node: Node, room: usize, stability: Stability) {
        let mut node = self.strip_filter(node, None, stability);
        let Operator::Join(kind) = node.operator else { return self.relations.push((JoinKind::Inner, node)) };
        let (right, left) = (node.inputs.swap_remove(1), node.inputs.swap_remove(0));
        if room < 2 {
            return self.relations.push((JoinKind::Inner, left.join(kind, right)));
        }
        let before = self.relations.len();
        self.add(left, room - 1, stability);
        if kind == JoinKind::Inner {
            return self.add(right, room - (self.relations.len() - before), stability);
        }
        let right = self.strip_filter(right, Some(self.relations.len()), stability);
        self.relations.push((kind, right));
    }

    fn strip_filter(&mut self, node: Node, owner: Option<usize>, stability: Stability) -> Node {
        if !node.as_filter().0.iter().all(|condition| stability.holds_for(condition)) {
            return node;
        }
        let (conditions, input) = node.split_filter();
        self.conditions.extend(conditions.into_iter().map(|condition| (condition, owner)));
        input
    }

    /// Each condition is tested as soon as its relations are there, but a subquery waits for any joins that
    /// leave it far fewer rows to run for.
    fn join_in(mut self, order: &[usize], model: &Model) -> Node {
        let mut conditions: Vec<_> = self.conditions.into_iter().zip(&model.conditions).collect();
        let (mut joined, mut placed) = (None::<Node>, 0);
        let rows = model.rows_after_each(order);
        for (step, &at) in order.iter().enumerate() {
            placed |= 1 << at;
            let fewer_follow = rows[step + 1..].iter().any(|&later| later < rows[step] / 2.0);
            let (kind, right) = (self.relations[at].0, std::mem::take(&mut self.relations[at].1));
            let ready = conditions.extract_if(.., |((expr, owner), condition)| {
                condition.relations & !placed == 0 && !(fewer_follow && owner.is_none() && has_subquery(expr))
            });
            let (on, after): (Vec<_>, Vec<_>) = ready
                .map(|(condition, _)| condition)
                .partition(|(_, owner)| kind == JoinKind::Inner || owner.is_some());
            let right = right.filter(on.into_iter().map(|(condition, _)| condition));
            let node = match joined {
                Some(left) => left.join(kind, right),
                None => right,
            };
            joined = Some(node.filter(after.into_iter().map(|(condition, _)| condition)));
        }
        joined.unwrap_or_default()
    }
}
