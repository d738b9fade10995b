//! Rules that avoid a sort, or most of its work.

use super::estimate::usable_indexes;
use super::rules::Optimiser;
use crate::expr::{Expr, ExprKind};
use crate::plan::tree::{Access, AggregateFunction, IndexAccess, Limit, Node, Operator, Scan, SortKey};
use crate::store::Table;
use crate::value::{Class, DataType, Datum};

/// Leaves out a sort whose order an index can give.
pub(super) fn drop_sorts(root: &mut Node, optimiser: &mut Optimiser) {
    visit(root, false, optimiser);
}

fn visit(node: &mut Node, is_limited: bool, optimiser: &Optimiser) {
    let limits = matches!(&node.operator, Operator::Limit(limit) if !limit.counts_all);
    node.inputs.iter_mut().for_each(|input| visit(input, limits, optimiser));
    if let Operator::Sort { keys, .. } = &node.operator
        && use_index_order(&mut node.inputs[0], keys, is_limited, optimiser)
    {
        *node = node.inputs.swap_remove(0);
    }
}

/// A lone MIN or MAX needs only the first row in the order of an index.
pub(super) fn extremes_from_index(root: &mut Node, optimiser: &mut Optimiser) {
    root.rewrite(&mut |node| {
        let Operator::Aggregate(aggregate) = &node.operator else { return };
        let ([], [(_, call)], false) = (&aggregate.keys[..], &aggregate.calls[..], aggregate.reads_ungrouped)
        else {
            return;
        };
        let (AggregateFunction::Min | AggregateFunction::Max, [field]) = (&call.function, &call.args[..])
        else {
            return;
        };
        // These are indexed by number, but MIN and MAX compare their text.
        let is_numbered = matches!(field.ty, DataType::Enum(_) | DataType::Set(_));
        let key = SortKey { field: field.clone(), descending: call.function == AggregateFunction::Max };
        if !is_numbered && use_index_order(&mut node.inputs[0], &[key], true, optimiser) {
            let operand = Box::new(Expr::slot(field.slot, field.ty.clone(), true));
            let not_null = Expr::new(ExprKind::IsNull { operand, negated: true }, DataType::INT, false);
            let one = Limit {
                count: Some(Expr::constant(Datum::Int(1), DataType::BIGINT)),
                offset: None,
                counts_all: false,
            };
            node.inputs[0].replace_with(|rows| rows.filter([not_null]).then(Operator::Limit(Box::new(one))));
        }
    });
}

/// A sort under `LIMIT n OFFSET m` need keep only the first n + m rows.
pub(super) fn top_n(root: &mut Node, _: &mut Optimiser) {
    root.rewrite(&mut |node| {
        if let (Operator::Limit(outer), [input]) = (&node.operator, &mut node.inputs[..])
            && let Operator::Sort { limit, .. } = &mut input.operator
            && outer.count.is_some()
            && !outer.counts_all
        {
            *limit = Some(outer.clone());
        }
    });
}

/// Makes `node` give its rows in the order of `keys`, if its first table's index can. Reading a whole
/// table through a secondary index is no faster than sorting it, so that needs `is_limited`.
fn use_index_order(node: &mut Node, keys: &[SortKey], is_limited: bool, optimiser: &Optimiser) -> bool {
    let (conditions, input) = node.as_filter();
    if input.as_scan().is_some_and(|scan| scan.access.is_whole_index())
        && conditions.iter().any(|condition| !input.slots().covers(condition))
    {
        // The scan is repeated, and is better off with a hash table.
        return false;
    }
    match &mut node.operator {
        Operator::Filter(_) | Operator::OneTimeFilter(_) | Operator::Project(_) | Operator::Join(_) => {
            use_index_order(&mut node.inputs[0], keys, is_limited, optimiser)
        }
        Operator::Scan(scan) => {
            let Access::Index(present) = &scan.access else { return false };
            let table = optimiser.catalog.store.table(scan.storage);
            let others =
                usable_indexes(optimiser.catalog, scan).filter(|_| is_limited && present.ranges.is_empty());
            let mut indexes = std::iter::once(present.index).chain(others.map(|(index, _)| index));
            let found =
                indexes.find_map(|index| Some((index, direction(scan, table, index, present, keys)?)));
            if let (Some((index, reverse)), Access::Index(path)) = (found, &mut scan.access) {
                (path.index, path.reverse, path.ordered) = (index, reverse, true);
            }
            found.is_some()
        }
        _ => false,
    }
}

/// Whether an index must be read backwards to give the order of `keys`; `None` if it can't give it.
fn direction(scan: &Scan, table: &Table, index: usize, path: &IndexAccess, keys: &[SortKey]) -> Option<bool> {
    let own = &table.index(index).spec().parts;
    let fixed: Vec<usize> = match &path.ranges[..] {
        [range] => {
            let single = range.equal.iter().zip(own).filter(|(equal, part)| {
                equal.values.single().is_some_and(|value| !is_inexact(value)) && part.prefix.is_none()
            });
            single.map(|(_, part)| part.column).collect()
        }
        _ => Vec::new(),
    };
    let tiebreak = table.index(0).spec().parts.iter().filter(|part| !own.contains(part));
    let mut parts = own.iter().chain(tiebreak).filter(|part| !fixed.contains(&part.column));
    let mut reverse = None;
    for key in keys {
        let column = scan.column_in(key.field.slot)?;
        if !fixed.contains(&column) {
            let part = parts.next().filter(|part| part.column == column && part.prefix.is_none())?;
            let backwards = part.descending != key.descending;
            (*reverse.get_or_insert(backwards) == backwards).then_some(())?;
        }
    }
    Some(reverse.unwrap_or(false))
}

/// A large double equals more than one integer.
fn is_inexact(value: &Expr) -> bool {
    value.ty.class() == Class::Double
}
