//! Chooses the order in which tables are joined.
//!
//! A run of joins is taken apart into relations and conditions. From each of the most promising
//! first relations, the cheapest next one is added until none is left, and the cheapest order wins.

use super::estimate::Estimator;
use super::rules::Optimiser;
use crate::expr::{CompareOp, Expr, ExprKind};
use crate::plan::tree::{JoinKind, Node, Operator, SlotSet, Stability, bare_slot};

/// A bit for each relation.
type Relations = u128;

const MOST_STARTS: usize = 6;

/// Costs, in units of one row scanned.
const HASH_ROW: f64 = 4.0;
const INDEX_PROBE: f64 = 6.0;
const INDEX_ROW: f64 = 4.0;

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
    let model =
        Model::of(&graph, &Estimator::new(optimiser.catalog, graph.relations.iter().map(|(_, node)| node)));
    *root = graph.join_in(&model.best_order(), &model);
}

#[derive(Default)]
struct Graph {
    /// In written order, each with the kind of join that brings it in.
    relations: Vec<(JoinKind, Node)>,
    /// Each with the relation whose outer, semi- or anti-join it belongs to, if it does.
    conditions: Vec<(Expr, Option<usize>)>,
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

    /// Each condition is tested as soon as its relations are there.
    fn join_in(mut self, order: &[usize], model: &Model) -> Node {
        let mut conditions: Vec<_> = self.conditions.into_iter().zip(&model.conditions).collect();
        let (mut joined, mut placed) = (None::<Node>, 0);
        for &at in order {
            placed |= 1 << at;
            let (kind, right) = (self.relations[at].0, std::mem::take(&mut self.relations[at].1));
            let ready = conditions.extract_if(.., |(_, condition)| condition.relations & !placed == 0);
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

/// The cost model of a [`Graph`]: estimated row counts and selectivities.
struct Model {
    relations: Vec<Relation>,
    conditions: Vec<Condition>,
}

struct Relation {
    kind: JoinKind,
    /// Those that must come before it.
    needs: Relations,
    rows: f64,
    /// It depends on outer slots, so it can't be kept in a hash table.
    is_correlated: bool,
    /// The positions of the conditions that read it.
    conditions: Vec<usize>,
}

struct Condition {
    relations: Relations,
    selectivity: f64,
    /// Whether it belongs to the join of an outer, semi- or anti-joined relation.
    is_owned: bool,
    /// The relations whose rows it can look up by hash, and those for which an index can serve it.
    hashed: Relations,
    indexed: Relations,
}

/// An order as far as it has been chosen.
#[derive(Clone, Copy)]
struct Progress {
    placed: Relations,
    rows: f64,
    cost: f64,
}

impl Model {
    fn of(graph: &Graph, estimator: &Estimator) -> Self {
        let mut owners: Vec<Relations> = Vec::new();
        for (at, (_, node)) in graph.relations.iter().enumerate() {
            for slot in node.slots().iter() {
                owners.resize(owners.len().max(slot + 1), 0);
                owners[slot] = 1 << at;
            }
        }
        let writers =
            |slots: SlotSet| slots.iter().filter_map(|slot| owners.get(slot)).fold(0, |all, one| all | one);
        let read_by = |expr: &Expr| writers(SlotSet::read_by(expr));
        let conditions: Vec<Condition> = graph
            .conditions
            .iter()
            .map(|(expr, owner)| Condition::of(expr, *owner, &read_by, estimator))
            .collect();
        let relations = graph.relations.iter().enumerate().map(|(at, (kind, node))| {
            let reading: Vec<usize> =
                (0..conditions.len()).filter(|&c| conditions[c].relations >> at & 1 == 1).collect();
            let on = reading.iter().filter(|&&c| graph.conditions[c].1 == Some(at));
            let outer = node.outer_slots();
            let is_correlated = !outer.is_empty();
            let needs = on.fold(writers(outer), |needs, &c| needs | conditions[c].relations) & !(1 << at);
            Relation { kind: *kind, needs, rows: estimator.rows(node), is_correlated, conditions: reading }
        });
        Self { relations: relations.collect(), conditions }
    }

    fn best_order(&self) -> Vec<usize> {
        let nothing = Progress { placed: 0, rows: 1.0, cost: 0.0 };
        let can_start =
            |at: &usize| self.relations[*at].kind == JoinKind::Inner && self.relations[*at].needs == 0;
        let mut starts: Vec<_> =
            (0..self.relations.len()).filter(can_start).map(|at| (at, self.add(nothing, at).0)).collect();
        starts.sort_by(|(_, a), (_, b)| a.rows.total_cmp(&b.rows));
        starts.truncate(MOST_STARTS);
        starts.sort_by_key(|(at, _)| *at);
        let orders = starts.into_iter().map(|(first, progress)| self.complete(first, progress));
        orders.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(order, _)| order).unwrap_or_default()
    }

    /// The order and its cost. A cross product is the last resort, whatever the estimates say.
    fn complete(&self, first: usize, mut progress: Progress) -> (Vec<usize>, f64) {
        let mut order = vec![first];
        loop {
            let is_ready = |at: &usize| {
                progress.placed >> at & 1 == 0 && self.relations[*at].needs & !progress.placed == 0
            };
            let steps = (0..self.relations.len()).filter(is_ready).map(|at| (at, self.add(progress, at)));
            let best = steps.min_by(|(_, (a, a_is_linked)), (_, (b, b_is_linked))| {
                b_is_linked.cmp(a_is_linked).then(a.rows.total_cmp(&b.rows))
            });
            let Some((next, (further, _))) = best else { return (order, progress.cost) };
            order.push(next);
            progress = further;
        }
    }

    /// Also says whether anything links the relation to those before it.
    fn add(&self, before: Progress, at: usize) -> (Progress, bool) {
        let (relation, bit) = (&self.relations[at], 1 << at);
        let placed = before.placed | bit;
        let (mut own, mut by_hash, mut by_index, mut all, mut after) = (1.0, None, None, 1.0, 1.0);
        let mut is_linked = relation.needs != 0;
        for condition in
            relation.conditions.iter().map(|&c| &self.conditions[c]).filter(|c| c.relations & !placed == 0)
        {
            let narrow = |share: Option<f64>| Some(share.unwrap_or(1.0) * condition.selectivity);
            if relation.kind != JoinKind::Inner && !condition.is_owned {
                after *= condition.selectivity;
                continue;
            }
            all *= condition.selectivity;
            is_linked |= condition.relations != bit;
            own *= if condition.relations == bit { condition.selectivity } else { 1.0 };
            by_hash = if condition.hashed & bit != 0 { narrow(by_hash) } else { by_hash };
            by_index = if condition.indexed & bit != 0 { narrow(by_index) } else { by_index };
        }
        let (probes, size) = (before.rows.max(1.0), relation.rows);
        let rescanned =
            probes * size * if relation.is_correlated && before.placed != 0 { HASH_ROW } else { 1.0 };
        let hashed = size + size * own * HASH_ROW + probes * (1.0 + size * own * by_hash.unwrap_or(1.0));
        let indexed = by_index.map_or(f64::MAX, |share| probes * (INDEX_PROBE + size * share * INDEX_ROW));
        let cost = rescanned.min(indexed).min(if relation.is_correlated { f64::MAX } else { hashed });
        let per_row = match relation.kind {
            JoinKind::Inner => size * all,
            JoinKind::Left => (size * all).max(1.0),
            JoinKind::Semi => (size * all).min(0.9),
            JoinKind::Anti => 0.9,
        };
        let rows = before.rows * per_row * after;
        (Progress { placed, rows, cost: before.cost + cost + rows }, is_linked)
    }
}

impl Condition {
    fn of(
        expr: &Expr,
        owner: Option<usize>,
        read_by: &impl Fn(&Expr) -> Relations,
        estimator: &Estimator,
    ) -> Self {
        let relations = read_by(expr) | owner.map_or(0, |at| 1 << at);
        let (mut hashed, mut indexed) = (0, 0);
        let mut consider = |key: &Expr, others: Relations, is_equality: bool| {
            let own = read_by(key);
            if own.is_power_of_two() && own & others == 0 {
                hashed |= if is_equality && others != 0 { own } else { 0 };
                indexed |=
                    if bare_slot(key).is_some_and(|slot| estimator.leads_index(slot)) { own } else { 0 };
            }
        };
        match &expr.kind {
            ExprKind::Compare { op, left, right, .. } if *op != CompareOp::NotEq => {
                consider(left, read_by(right), *op == CompareOp::Eq);
                consider(right, read_by(left), *op == CompareOp::Eq);
            }
            ExprKind::Between { operand, negated: false, .. }
            | ExprKind::In { operand, negated: false, .. } => {
                consider(operand, expr.children().skip(1).fold(0, |all, bound| all | read_by(bound)), false);
            }
            _ => {}
        }
        Self {
            relations,
            selectivity: estimator.selectivity(expr),
            is_owned: owner.is_some(),
            hashed,
            indexed,
        }
    }
}
