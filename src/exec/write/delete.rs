//! DELETE, from one table or from a join.

use super::returning::{Returning, Sink};
use super::target::ChangedTable;
use super::triggers::TableTriggers;
use super::{WriteSummary, errors, privileges, side_effects, views};
use crate::catalog::Catalog;
use crate::catalog::write::Writer;
use crate::dialect::Quirk;
use crate::dialect::accounts::Privileges;
use crate::error::Result;
use crate::exec::{calls, query};
use crate::expr::Env;
use crate::plan::{PlanContext, SourceBuilder, SourcePlan};
use crate::syntax::ast;
use crate::value::Datum;

#[derive(Debug)]
pub(super) struct DeletePlan {
    pub source: SourcePlan,
    pub targets: Vec<ChangedTable>,
    pub returning: Option<Returning>,
    /// A MariaDB quirk of the multi-table `DELETE IGNORE`: it reports 0 rows if the last one was skipped.
    reports_zero_rows: bool,
}

impl DeletePlan {
    pub fn new(delete: &ast::Delete, context: &PlanContext) -> Result<Self> {
        let plan = Self::as_written(delete, context)?;
        let Some(single) = as_single_table(delete) else { return Ok(plan) };
        let single = Self::as_written(&single, context)?;
        let finds_all_first = single.source.tables_in_subqueries.contains(&single.targets[0].table.id);
        let reports_zero_rows = context.env.rules().has(Quirk::IGNORE_MISCOUNTS_ROWS) && !finds_all_first;
        Ok(Self { reports_zero_rows, ..if single.source.late_condition.is_some() { single } else { plan } })
    }

    fn as_written(delete: &ast::Delete, context: &PlanContext) -> Result<Self> {
        // A server qualifies each target before it looks for it, so even an alias needs a current database.
        for target in &delete.targets {
            context.catalog.schema.qualify(target.database.as_deref(), context.env.database.as_deref())?;
        }
        let mut source = SourceBuilder::new(context, delete.with.as_ref(), &delete.tables)?;
        let (tables, mut chosen) = (source.tables(), Vec::new());
        for ast::TableName { name, .. } in &delete.targets {
            let at = tables.iter().position(|table| table.name == *name);
            let at = at.ok_or_else(|| errors::unknown_delete_target(name))?;
            if chosen.contains(&at) {
                return Err(errors::repeated_delete_target(name));
            }
            chosen.push(at);
        }
        chosen.extend(delete.targets.is_empty().then_some(0));
        chosen.sort_unstable();
        let targets = chosen.into_iter().map(|at| {
            let table = views::deleted_table(&tables[at], context.env)?;
            let notes_missing_key =
                delete.limit.is_some() && views::limit_lacks_key(&table, "DELETE", context)?;
            Ok(ChangedTable {
                notes_missing_key,
                ..ChangedTable::new(&table, &delete.tables, "DELETE", context)?
            })
        });
        let targets: Vec<ChangedTable> = targets.collect::<Result<_>>()?;
        targets.iter().for_each(|target| source.require(target.row_slot));
        let returning =
            Returning::bind(&delete.returning, (&targets[0].table, targets[0].first_slot), &mut source)?;
        if tables.len() == 1 && !context.env.rules().writes.standard_foreign_keys {
            source.set_side_effects(side_effects::of_delete(
                &targets[0],
                delete.ignore,
                &context.catalog.schema,
            ));
        }
        let source = source.finish(delete.filter.as_ref(), &delete.order_by, delete.limit.as_ref())?;
        let from = (&*delete.tables, delete.filter.is_some());
        privileges::check_changed(Privileges::DELETE, from, targets.iter(), &source, context)?;
        Ok(Self { source, targets, returning, reports_zero_rows: false })
    }

    pub fn run(
        &self,
        writer: &mut Writer,
        catalog: &mut Catalog,
        env: &mut Env,
        params: &[Datum],
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        env.values.warnings_are_errors &= !env.rules().has(Quirk::STRICT_MODE_SKIPS_SEARCHES);
        if self.targets[0].notes_missing_key {
            views::note_missing_key(env);
        }
        let mut found = vec![Vec::new(); self.targets.len()];
        let search = calls::with_writing_calls(&self.source.program, catalog, env, |catalog, env| {
            found.iter_mut().for_each(Vec::clear);
            if let (Some(row), [rows]) = (query::only_row(&self.source, catalog, params), &mut found[..]) {
                rows.extend(row);
                return Ok(());
            }
            let mut frame = query::frame(&self.source, catalog, env, params);
            query::for_each_row(&self.source, catalog, &mut frame, &mut |frame| {
                for (rows, target) in found.iter_mut().zip(&self.targets) {
                    rows.extend(
                        query::row_id(&frame.slots[target.row_slot]).filter(|row| rows.last() != Some(row)),
                    );
                }
                frame.env.guard.charge(size_of::<u32>())
            })
        });
        let (limit, mut affected, mut skipped_last) =
            (query::late_limit(&self.source, env, params)?, 0, false);
        for (rows, target) in found.into_iter().zip(&self.targets) {
            let (table, mut rows) = (&*target.table, rows.into_iter());
            let triggers = TableTriggers::of(table, &catalog.schema);
            while affected < limit
                && let Some(row) = side_effects::next_matching_row(
                    &mut rows,
                    |&row| row,
                    (target, &self.source, params),
                    catalog,
                    env,
                )?
            {
                writer.row_number += 1;
                if let Some(returning) = &self.returning {
                    returning.emit((table, row), (&self.source, params), catalog, env, sink)?;
                }
                let delete = |writer: &mut Writer, catalog: &mut Catalog, env: &mut Env| {
                    let mark = catalog.mark();
                    let deleted = writer.delete(catalog, env, table, row);
                    deleted
                        .map(|()| true)
                        .or_else(|error| writer.skip_row(error, mark, catalog, env).map(|()| false))
                };
                let outcome = match &triggers {
                    Some(triggers) => triggers.delete((table, row), writer, catalog, env, delete),
                    None => delete(writer, catalog, env),
                };
                skipped_last =
                    !outcome.inspect_err(|_| catalog.store.unlock_rows_after(table.storage, row, &[]))?;
                affected += u64::from(!skipped_last);
            }
        }
        // The server writes each row before it reads the next, so an error in writing comes before one in the
        // search.
        if affected < limit {
            search?;
        }
        writer.finish(catalog, env)?;
        let affected = if self.reports_zero_rows && skipped_last { 0 } else { affected };
        Ok(WriteSummary { affected, ..WriteSummary::default() })
    }
}

/// `DELETE a FROM a STRAIGHT_JOIN b ON …` as `DELETE FROM a WHERE EXISTS (SELECT 1 FROM b WHERE …)`, which is
/// how a server runs it: each row goes before the next is joined.
fn as_single_table(delete: &ast::Delete) -> Option<ast::Delete> {
    let ([target], [ast::TableRef::Join(join)]) = (&delete.targets[..], &delete.tables[..]) else {
        return None;
    };
    let ast::TableRef::Table { name, alias, .. } = &join.left else { return None };
    let on = match &join.condition {
        _ if !join.straight || *alias.as_ref().unwrap_or(&name.name) != target.name => return None,
        ast::JoinCondition::On(condition) => Some(condition),
        ast::JoinCondition::None => None,
        _ => return None,
    };
    let one = ast::Expr::literal(ast::Literal::Int(1));
    let select = ast::Select {
        items: vec![ast::SelectItem::Expr { expr: one, alias: None, text: String::new() }],
        from: vec![join.right.clone()],
        filter: on.into_iter().chain(&delete.filter).cloned().reduce(|a, b| ast::Expr::And(vec![a, b])),
        ..ast::Select::default()
    };
    let filter = Some(ast::Expr::Exists(Box::new(select.into())));
    Some(ast::Delete { targets: Vec::new(), tables: vec![join.left.clone()], filter, ..delete.clone() })
}
