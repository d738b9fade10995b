//! What each order of joins would cost, and the search for the cheapest.

use super::estimate::Estimator;
use crate::expr::{CompareOp, Expr, ExprKind};
use crate::plan::tree::{JoinKind, Node, SlotSet, bare_slot};

/// A bit for each relation.
pub(super) type Relations = u128;

const MOST_STARTS: usize = 6;
/// The work of trying every order doubles with each relation.
const MOST_SEARCHED: usize = 10;

/// Costs, in units of one row scanned.
const HASH_ROW: f64 = 4.0;
const INDEX_PROBE: f64 = 6.0;
/// The rows that the clustered index finds lie side by side, and those of another index all over memory.
const CLUSTERED_ROW: f64 = 1.5;
const SECONDARY_ROW: f64 = 10.0;
/// A join that could probe an index does so until that has cost this much for each row of the table. Then it
/// hashes the table. So the choice is right within a small factor, however wrong the estimates are.
pub(super) const PROBING_BUDGET: f64 = 2.0;

/// The cost of finding so many rows with one probe.
pub(super) fn probe_cost(rows: f64, is_clustered: bool) -> f64 {
    INDEX_PROBE + rows * if is_clustered { CLUSTERED_ROW } else { SECONDARY_ROW }
}

/// A run of joins, taken apart.
#[derive(Default)]
pub(super) struct Graph {
    /// In written order, each with the kind of join that brings it in.
    pub relations: Vec<(JoinKind, Node)>,
    /// Each with the relation whose outer, semi- or anti-join it belongs to, if it does.
    pub conditions: Vec<(Expr, Option<usize>)>,
}

/// The cost model of a [`Graph`]: estimated row counts and selectivities.
pub(super) struct Model {
    relations: Vec<Relation>,
    pub conditions: Vec<Condition>,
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

pub(super) struct Condition {
    pub relations: Relations,
    pub selectivity: f64,
    /// Whether it belongs to the join of an outer, semi- or anti-joined relation.
    is_owned: bool,
    /// The relations whose rows it can look up by hash, and those for which an index can serve it.
    hashed: Relations,
    indexed: Relations,
    /// Those of `indexed` for which it is the clustered index.
    clustered: Relations,
}

/// An order as far as it has been chosen.
#[derive(Clone, Copy)]
struct Progress {
    placed: Relations,
    rows: f64,
    cost: f64,
}

impl Progress {
    const NOTHING: Self = Self { placed: 0, rows: 1.0, cost: 0.0 };
}

impl Model {
    pub fn of(graph: &Graph, estimator: &Estimator) -> Self {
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

    /// The relations that may come next.
    fn candidates(&self, placed: Relations) -> impl Iterator<Item = usize> {
        (0..self.relations.len()).filter(move |&at| {
            let Relation { kind, needs, .. } = self.relations[at];
            placed >> at & 1 == 0 && needs & !placed == 0 && (placed != 0 || kind == JoinKind::Inner)
        })
    }

    /// The best of all orders, by dynamic programming over the sets of relations. `None` if they are too many.
    pub fn cheapest_order(&self) -> Option<Vec<usize>> {
        let count = Some(self.relations.len()).filter(|&count| count <= MOST_SEARCHED)?;
        // For each set, the cheapest way to join it, and the relation that comes last in that.
        let mut best: Vec<Option<(Progress, usize)>> = vec![None; 1 << count];
        best[0] = Some((Progress::NOTHING, 0));
        for set in 0..best.len() {
            let Some((before, _)) = best[set] else { continue };
            let steps: Vec<_> = self.candidates(before.placed).map(|at| (at, self.add(before, at))).collect();
            let has_linked = steps.iter().any(|(_, (_, is_linked))| *is_linked);
            for (at, (after, is_linked)) in steps {
                let known = &mut best[after.placed as usize];
                if (is_linked || !has_linked) && known.is_none_or(|(known, _)| after.cost < known.cost) {
                    *known = Some((after, at));
                }
            }
        }
        let (mut order, mut set) = (Vec::new(), best.len() - 1);
        while set != 0 {
            let (_, last) = best[set]?;
            order.push(last);
            set ^= 1 << last;
        }
        order.reverse();
        Some(order)
    }

    pub fn rows_after_each(&self, order: &[usize]) -> Vec<f64> {
        let step = |progress: &mut Progress, &at| {
            *progress = self.add(*progress, at).0;
            Some(progress.rows)
        };
        order.iter().scan(Progress::NOTHING, step).collect()
    }

    /// A good order, and its cost.
    pub fn greedy_order(&self) -> (Vec<usize>, f64) {
        let mut starts: Vec<_> =
            self.candidates(0).map(|at| (at, self.add(Progress::NOTHING, at).0)).collect();
        starts.sort_by(|(_, a), (_, b)| a.rows.total_cmp(&b.rows));
        starts.truncate(MOST_STARTS);
        starts.sort_by_key(|(at, _)| *at);
        let orders = starts.into_iter().map(|(first, progress)| self.complete(first, progress));
        orders.min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or_default()
    }

    /// The order and its cost. A cross product is the last resort, whatever the estimates say.
    fn complete(&self, first: usize, mut progress: Progress) -> (Vec<usize>, f64) {
        let mut order = vec![first];
        loop {
            let steps = self.candidates(progress.placed).map(|at| (at, self.add(progress, at)));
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
        let (mut is_linked, mut is_clustered) = (relation.needs != 0, false);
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
            is_clustered |= condition.clustered & bit != 0;
        }
        let (probes, size) = (before.rows.max(1.0), relation.rows);
        let rescanned =
            probes * size * if relation.is_correlated && before.placed != 0 { HASH_ROW } else { 1.0 };
        let hashed = size + size * own * HASH_ROW + probes * (1.0 + size * own * by_hash.unwrap_or(1.0));
        let indexed = by_index.map_or(f64::MAX, |share| probes * probe_cost(size * share, is_clustered));
        let hashed =
            hashed + if by_index.is_some() && before.placed != 0 { size * PROBING_BUDGET } else { 0.0 };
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
        let (mut hashed, mut indexed, mut clustered) = (0, 0, 0);
        let mut consider = |key: &Expr, others: Relations, is_equality: bool| {
            let own = read_by(key);
            if own.is_power_of_two() && own & others == 0 {
                hashed |= if is_equality && others != 0 { own } else { 0 };
                indexed |=
                    if bare_slot(key).is_some_and(|slot| estimator.leads_index(slot)) { own } else { 0 };
                clustered |= if bare_slot(key).is_some_and(|slot| estimator.leads_clustered_index(slot)) {
                    own
                } else {
                    0
                };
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
            clustered,
        }
    }
}
