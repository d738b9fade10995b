//! Chooses the index that a filtered table is read through.

use super::estimate::{CLOSED_RANGE, OPEN_RANGE, rows_per_key, usable_indexes};
use super::hash_lookups::as_key;
use super::index_ranges::Restrictions;
use super::rules::Optimiser;
use crate::expr::Expr;
use crate::plan::tree::{Access, IndexAccess, IndexRange, Node, Operator, Scan, SlotSet, Span};
use crate::store::Table;

/// What a row costs through a secondary index, where one in clustered order costs 1.
const SECONDARY_ROW: f64 = 3.0;
/// An OR of more operands is served by one index or by none.
const MOST_UNITED: usize = 32;

pub(super) fn choose(root: &mut Node, optimiser: &mut Optimiser) {
    root.rewrite(&mut |node| {
        if let (Operator::Filter(conditions), [input]) = (&node.operator, &mut node.inputs[..])
            && let Operator::Scan(scan) = &mut input.operator
        {
            scan.access = best_access(scan, conditions, optimiser);
            // A one-sided range reads much of the table on every probe. If there is also an equality, a hash
            // join on that is far better.
            let own = scan.column_slots().collect();
            if is_open_probe(&scan.access)
                && conditions.iter().any(|condition| as_key(condition, &own).is_some())
            {
                scan.access = Access::Index(IndexAccess::WHOLE_TABLE);
            }
        }
    });
}

fn is_open_probe(access: &Access) -> bool {
    let is_open =
        |range: &IndexRange| range.equal.is_empty() && range.rest.as_ref().is_some_and(Span::is_open);
    access.paths().iter().any(|path| path.correlated && path.ranges.iter().any(is_open))
}

/// Any index that applies is preferred to none: a range that turns out wide is dropped when it is run.
pub(super) fn best_access(scan: &Scan, conditions: &[Expr], optimiser: &Optimiser) -> Access {
    let restrictions = Restrictions::of(conditions, scan, optimiser.stability);
    let table = optimiser.catalog.store.table(scan.storage);
    let best_path = |restrictions: &Restrictions| {
        let paths = usable_indexes(optimiser.catalog, scan).flat_map(|(index, definition)| {
            let ways = restrictions.ranges(&definition.parts).into_iter();
            ways.map(move |ranges| {
                let correlated = ranges
                    .iter()
                    .flat_map(IndexRange::exprs)
                    .any(|bound| !SlotSet::read_by(bound).is_empty());
                IndexAccess { index, ranges, correlated, ..IndexAccess::WHOLE_TABLE }
            })
        });
        cheapest(paths.collect(), |path| cost(path, table))
    };
    let unions = restrictions.alternatives.iter().filter(|operands| operands.len() <= MOST_UNITED);
    let unions = unions.filter_map(|operands| operands.iter().map(best_path).collect::<Option<Vec<_>>>());
    let unions =
        unions.filter(|paths| paths.iter().any(|path| path.index != paths[0].index)).map(Access::Union);
    let all = best_path(&restrictions).map(Access::Index).into_iter().chain(unions).collect();
    let best = cheapest(all, |access: &Access| access.paths().iter().map(|path| cost(path, table)).sum());
    best.unwrap_or(Access::Index(IndexAccess::WHOLE_TABLE))
}

/// Doesn't ask the cost of a sole candidate.
fn cheapest<T>(mut candidates: Vec<T>, cost: impl Fn(&T) -> f64) -> Option<T> {
    if candidates.len() < 2 {
        return candidates.pop();
    }
    let costed = candidates.into_iter().map(|candidate| (cost(&candidate), candidate));
    costed.min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, candidate)| candidate)
}

fn cost(path: &IndexAccess, table: &Table) -> f64 {
    // A table that is nearly empty now must not make a range look as good as a key.
    let size = table.len().max(100) as f64;
    let mut per_key = vec![None; table.index(path.index).spec().parts.len() + 1];
    per_key[0] = Some(size);
    let rows = path.ranges.iter().map(|range| {
        let parts = range.equal.len();
        let keys: f64 = range.equal.iter().map(|part| part.values.estimated_len() as f64).product();
        let share = match &range.rest {
            None => 1.0,
            Some(span) if span.is_open() => OPEN_RANGE,
            Some(_) => CLOSED_RANGE,
        };
        keys * (share * *per_key[parts].get_or_insert_with(|| rows_per_key(table, path.index, parts)))
            .max(1.0)
    });
    rows.sum::<f64>() * if path.index == 0 { 1.0 } else { SECONDARY_ROW }
}
