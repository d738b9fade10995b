//! Materialises an input that would be run repeatedly, in a hash table keyed by its equality conditions. This
//! is how hash joins arise, and how a correlated subquery on an unindexed column avoids a scan for each row.

use super::estimate::{rows_per_key, system_name_slots};
use super::indexes::best_access;
use super::join_costs::{PROBING_BUDGET, probe_cost};
use super::rules::Optimiser;
use crate::expr::{ArithmeticOp, CastKind, CompareAs, CompareOp, Expr, ExprKind};
use crate::plan::tree::{
    Access, IndexAccess, JoinKind, Lookup, LookupKey, Node, Operator, Scan, SlotSet, bare_slot,
};

pub(super) fn hash_repeated_inputs(root: &mut Node, optimiser: &mut Optimiser) {
    visit(root, optimiser.is_repeated, optimiser);
}

fn visit(node: &mut Node, is_repeated: bool, optimiser: &mut Optimiser) {
    if is_repeated && is_worth_keeping(node, optimiser) {
        return node.replace_with(|node| keep(node, optimiser));
    }
    let repeats_second = matches!(node.operator, Operator::Join(_) | Operator::Recursive { .. });
    let is_repeated = is_repeated && !matches!(node.operator, Operator::Lookup(_));
    for (at, input) in node.inputs.iter_mut().enumerate() {
        visit(input, is_repeated || repeats_second && at == 1, optimiser);
    }
    if let (Operator::Join(JoinKind::Semi | JoinKind::Anti), [_, right]) =
        (&node.operator, &mut node.inputs[..])
        && let Operator::Lookup(lookup) = &mut right.operator
    {
        lookup.first_only = true;
        // If the index alone says whether there is a row, a probe costs less than hashing that key's rows would.
        if let Some((conditions, direct)) = right.inputs.get(1).map(Node::as_filter)
            && let Some(point) = direct.as_scan().and_then(|scan| scan.access.paths().first()?.as_point())
            && conditions.len() == point.equal.len()
            && lookup.rows_per_direct_probe.is_some()
        {
            lookup.rows_per_direct_probe = Some((probe_cost(0.0, true) / PROBING_BUDGET) as usize);
        }
    }
}

fn is_worth_keeping(node: &Node, optimiser: &Optimiser) -> bool {
    let (conditions, input) = node.as_filter();
    if !input.outer_slots().is_empty() || !optimiser.stability.holds_for_tree(input) {
        return false;
    }
    let own = input.slots();
    let is_stable = |condition: &&Expr| optimiser.stability.holds_for(condition);
    let has_key = conditions.iter().filter(is_stable).any(|condition| as_key(condition, &own).is_some());
    let is_filtered = conditions.iter().filter(is_stable).any(|condition| own.covers(condition));
    match &input.operator {
        Operator::Scan(scan) => match &scan.access {
            Access::Index(path) if path.ordered => false,
            Access::Index(path) if path.correlated => has_key && is_probed_by_keys(path),
            access => !access.is_correlated() && (has_key || is_filtered),
        },
        Operator::Values { .. } | Operator::Shared { .. } | Operator::Lookup(_) => has_key,
        _ => true,
    }
}

fn is_probed_by_keys(path: &IndexAccess) -> bool {
    path.as_point().is_some_and(|point| point.equal.iter().all(|part| !part.null_matches))
}

/// For `own = outer`, either way round: the two sides, and how they compare.
pub(super) fn as_key<'e>(condition: &'e Expr, own: &SlotSet) -> Option<(&'e Expr, &'e Expr, CompareAs)> {
    let ExprKind::Compare { op: CompareOp::Eq, mode, left, right } = &condition.kind else { return None };
    let is_key = |(key, probe): &(&Expr, &Expr)| {
        own.is_read_by(key) && own.covers(key) && !own.is_read_by(probe) && !own.covers(probe)
    };
    [(&**left, &**right), (&**right, &**left)]
        .into_iter()
        .find(is_key)
        .map(|(key, probe)| (key, probe, *mode))
}

/// Whether it reads a row's string as a number or a date, or divides by a row's value.
fn may_warn(condition: &Expr) -> bool {
    condition.any(&mut |node| match &node.kind {
        ExprKind::Cast { operand, kind } => {
            *kind != CastKind::Quiet
                && operand.ty.is_string()
                && !node.ty.is_string()
                && !operand.is_constant()
        }
        ExprKind::Arithmetic {
            op: ArithmeticOp::Divide | ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo,
            right,
            ..
        } => !right.is_constant(),
        _ => false,
    })
}

fn keep(node: Node, optimiser: &mut Optimiser) -> Node {
    let (conditions, mut input) = node.split_filter();
    let own = input.slots();
    let (mut local, mut equalities, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    let (mut lookup, mut computed) = (Lookup::default(), Vec::new());
    for condition in conditions {
        // A condition that can fail a strict write must see the rows that those before it let through: no more,
        // and no fewer.
        let waits = match may_warn(&condition) {
            true => !(rest.is_empty() && equalities.is_empty()),
            false => own.covers(&condition) && equalities.iter().any(may_warn),
        };
        if waits || !optimiser.stability.holds_for(&condition) {
            rest.push(condition);
        } else if let Some((key, probe, mode)) = as_key(&condition, &own) {
            let slot = bare_slot(key).unwrap_or_else(|| {
                computed.push((optimiser.slot_count, key.clone()));
                optimiser.slot_count += 1;
                optimiser.slot_count - 1
            });
            lookup.keys.push(LookupKey { slot, probe: probe.clone(), mode });
            equalities.push(condition);
        } else {
            if own.covers(&condition) { &mut local } else { &mut rest }.push(condition);
        }
    }
    let name_slots = system_name_slots(&input, optimiser.catalog);
    let is_found_by_name = lookup.keys.iter().any(|key| name_slots.contains(&key.slot));
    lookup.rows_per_direct_probe = is_found_by_name.then_some(1);
    let direct = (input.as_scan().is_some() || is_found_by_name)
        .then(|| input.clone().filter(local.clone().into_iter().chain(equalities)));
    if let Operator::Scan(scan) = &mut input.operator {
        lookup.rows_per_direct_probe = rows_worth_one_probe(scan, optimiser);
        scan.access = best_access(scan, &local, optimiser);
    }
    visit(&mut input, false, optimiser);
    let inputs = std::iter::once(input.filter(local).project(computed)).chain(direct).collect();
    Node::new(Operator::Lookup(lookup), inputs).filter(rest)
}

/// How many of the table's rows could be hashed for the cost of one probe; `None` if there is no index to probe.
fn rows_worth_one_probe(scan: &Scan, optimiser: &Optimiser) -> Option<usize> {
    let path = scan.access.paths().first().filter(|path| path.correlated)?;
    let parts = path.as_point()?.equal.len();
    let found = rows_per_key(optimiser.catalog.store.table(scan.storage), path.index, parts);
    Some((probe_cost(found, path.index == 0) / PROBING_BUDGET) as usize)
}
