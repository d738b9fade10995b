//! FOR UPDATE and FOR SHARE: marks the scans that are to lock their rows.

use super::binder::Bound;
use crate::error::{Code, Error, Result};
use crate::plan::tree::{Node, Operator};
use crate::syntax::ast::{LockingClause, Query};

/// A clause covers the tables of its own FROM, with those inside its views, but not those of subqueries or
/// derived tables.
pub(super) fn apply_locking_clauses(query: &Query, mut bound: Bound) -> Result<Bound> {
    if query.locks.is_empty() {
        return Ok(bound);
    }
    let uses = query.tables();
    let aliases: Vec<&str> = uses.iter().map(|used| used.alias.unwrap_or(&used.name.name)).collect();
    let mut named: Vec<&String> = Vec::new();
    for LockingClause { locking, tables } in &query.locks {
        for table in tables {
            if !aliases.contains(&table.as_str()) {
                let message = format!("Unresolved table name `{table}` in locking clause.");
                return Err(Error::new(Code::UNRESOLVED_TABLE_LOCK, message).suggest(table, &aliases));
            }
            if named.contains(&table) {
                let message = format!("Table `{table}` appears in multiple locking clauses.");
                return Err(Error::new(Code::DUPLICATE_TABLE_LOCK, message));
            }
            named.push(table);
        }
        let mut scanned = Vec::new();
        bound.node.walk(&mut |node| scanned.extend(node.as_scan().map(|scan| scan.alias.clone())));
        let names_view = tables.iter().any(|table| !scanned.contains(table));
        for_each_leaf(&mut bound.node, &mut |operator| {
            if let Operator::Scan(scan) = operator
                && !scan.is_derived
                && (tables.is_empty()
                    || tables.contains(&scan.alias)
                    || names_view && !aliases.contains(&scan.alias.as_str()))
            {
                scan.locking = scan.locking.or(Some(*locking));
            }
        });
    }
    Ok(bound)
}

/// After a UNION, the clause belongs to the last SELECT.
fn for_each_leaf(node: &mut Node, visit: &mut dyn FnMut(&mut Operator)) {
    let skipped =
        if matches!(node.operator, Operator::SetOperations { .. }) { node.inputs.len() - 1 } else { 0 };
    if node.inputs.is_empty() {
        visit(&mut node.operator);
    }
    node.inputs[skipped..].iter_mut().for_each(|input| for_each_leaf(input, visit));
}
