//! The privileges that a write needs on the tables that it names. Those of its subqueries are checked when they
//! are bound.

use super::target::ChangedTable;
use crate::catalog::accounts::Rights;
use crate::catalog::{Relation, TableId};
use crate::dialect::accounts::Privileges;
use crate::error::Result;
use crate::plan::errors::Errors;
use crate::plan::{PlanContext, SourcePlan};
use crate::syntax::ast::{self, OnDuplicate, Statement, TableRef};

fn rights<'c>(context: &PlanContext<'c>) -> Rights<'c> {
    Rights::new(&context.catalog.schema, context.env)
}

/// ON DUPLICATE KEY UPDATE needs UPDATE as well as INSERT.
pub(super) fn check_upsert(insert: &ast::Insert, table: TableId, context: &PlanContext) -> Result<()> {
    if !matches!(insert.on_duplicate, OnDuplicate::Update(_)) {
        return Ok(());
    }
    rights(context).check_named(Privileges::UPDATE, &insert.table)?;
    check_below_view(Privileges::UPDATE, &insert.table, table, context)
}

/// Comes before planning, so that nobody learns from an error what a forbidden table has.
pub(super) fn check_before_planning(statement: &Statement, context: &PlanContext) -> Result<()> {
    let (from, wanted) = match statement {
        _ if rights(context).is_unlimited() => return Ok(()),
        Statement::Update(update) => (&update.tables, Privileges::UPDATE),
        Statement::Delete(delete) => (&delete.tables, Privileges::DELETE),
        _ => return Ok(()),
    };
    if matches!(statement, Statement::Delete(delete) if !delete.targets.is_empty()) {
        return named_tables(from)
            .try_for_each(|(name, _)| rights(context).check_named(Privileges::SELECT, name));
    }
    let is_join = !matches!(from[..], [TableRef::Table { .. }]);
    named_tables(from).try_for_each(|(name, _)| match rights(context).check_named(wanted, name) {
        Err(_) if is_join => rights(context).check_named(Privileges::SELECT, name),
        outcome => outcome,
    })
}

/// An UPDATE or a DELETE needs `wanted` on the tables that it changes, and SELECT on those that it reads.
pub(super) fn check_changed<'t>(
    wanted: Privileges,
    (from, has_filter): (&[TableRef], bool),
    changed: impl Iterator<Item = &'t ChangedTable> + Clone,
    source: &SourcePlan,
    context: &PlanContext,
) -> Result<()> {
    let rights = rights(context);
    for (name, alias) in named_tables(from) {
        let Some(target) = changed.clone().find(|target| target.alias == alias) else {
            rights.check_named(Privileges::SELECT, name)?;
            continue;
        };
        rights.check_named(wanted, name)?;
        check_below_view(wanted, name, target.table.id, context)?;
        // Through a view, the slots that are read include those of the view's own WHERE.
        let mut columns =
            target.table.columns.iter().enumerate().filter(|_| has_filter || !target.is_through_view);
        if let Some((_, column)) = columns.find(|(at, _)| source.mentioned.contains(target.first_slot + at)) {
            rights.check_column_read(name, &column.name)?;
        }
    }
    Ok(())
}

/// If `name` is a view, its definer must be allowed to write `table`.
pub(super) fn check_below_view(
    wanted: Privileges,
    name: &ast::TableName,
    table: TableId,
    context: &PlanContext,
) -> Result<()> {
    match context.catalog.schema.relation(
        name.database.as_deref(),
        &name.name,
        context.env.database.as_deref(),
    ) {
        Ok(Relation::View(view)) => (rights(context).check_write_through(wanted, view, table))
            .map_err(|cause| Errors::of(context.env).invalid_view(view, cause)),
        _ => Ok(()),
    }
}

/// Each with its alias.
fn named_tables(from: &[TableRef]) -> impl Iterator<Item = (&ast::TableName, &str)> {
    from.iter().flat_map(TableRef::joined).filter_map(|table| match table {
        TableRef::Table { name, alias, .. } => Some((name, alias.as_deref().unwrap_or(&name.name))),
        _ => None,
    })
}
