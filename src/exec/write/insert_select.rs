//! Rows that come from a query: INSERT … SELECT and CREATE TABLE … SELECT.

use std::borrow::Cow;

use super::assignments::refuse_generated_value;
use super::conflict::OnConflict;
use super::insert_rows::Rows;
use super::target::fit_width;
use super::{InsertOptions, Inserter, Target, WriteSummary, errors};
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, TableDef};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::exec::calls;
use crate::expr::{Env, Expr, build};
use crate::plan::{PlanContext, QueryPlan, plan_query, plan_query_with};
use crate::store::RowId;
use crate::syntax::ast;
use crate::value::{DataType, Datum};

pub(super) fn plan_select(
    insert: &ast::Insert,
    query: &ast::Query,
    target: Target,
    context: &PlanContext,
) -> Result<(Target, Rows, OnConflict)> {
    let is_quiet = insert.columns.is_some() && context.env.rules().has(Quirk::STRICT_MODE_SKIPS_SEARCHES);
    let mut plan = plan_query_with(query, context, |value| {
        if is_quiet {
            value.read_numbers_quietly();
        }
    })?;
    let mut target = fit_width(target, insert, plan.columns.len(), context.env)?;
    let is_unfilled =
        |column: &usize| target.omitted.contains(column) && target.table.columns[*column].lacks_default();
    target.missing.extend(target.auto_increment.filter(is_unfilled));
    if is_quiet && !target.generated.is_empty() {
        let quiet = target.quiet.insert(Box::new(TableDef::clone(&target.table)));
        let generated = quiet.columns.iter_mut().flat_map(|column| &mut column.generated);
        generated.for_each(|generated| generated.expr.bound.read_numbers_quietly());
    }
    for (number, (output, &position)) in plan.columns.iter().zip(&target.columns).enumerate() {
        let column = &target.table.columns[position];
        refuse_generated_value(&target.table, position, context.env)?;
        let ty = output.ty.clone();
        let value = if may_be_literal(query, number) { Expr::param(0, ty) } else { Expr::slot(0, ty, true) };
        build::for_column(value, &column.ty, &column.name, context.env)?;
    }
    let env = context.env;
    if let (Some(&column), ast::OnDuplicate::Update(_)) = (target.missing.first(), &insert.on_duplicate)
        && env.rules().has(Quirk::UPSERT_SUPPLIES_MISSING_VALUES)
        && env.values.sql_mode.is_strict()
        && !insert.ignore
        && context.env.audit.is_none()
    {
        return Err(RowBuilder::first(&target.table).missing_value(column, env));
    }
    let (mut clause, mut query) = (insert.on_duplicate.clone(), query.clone());
    if let ast::OnDuplicate::Update(assignments) = &mut clause {
        let mut rewriter = SelectColumnRewriter {
            target: &target,
            query: &mut query,
            plan: &mut plan,
            context,
            borrowed: 0,
        };
        assignments.iter_mut().try_for_each(|assignment| rewriter.visit(&mut assignment.value))?;
    }
    let extra = &plan.columns[target.columns.len()..];
    let types: Vec<DataType> =
        context.param_types.iter().cloned().chain(extra.iter().map(|column| column.ty.clone())).collect();
    let on_conflict =
        OnConflict::plan(insert, &clause, &target, &PlanContext { param_types: &types, ..*context })?;
    Ok((target, Rows::Query(Box::new(plan)), on_conflict))
}

/// Under strict typing a literal takes the type of the column that it is for, and nothing else does.
fn may_be_literal(query: &ast::Query, column: usize) -> bool {
    let ast::QueryBody::Select(select) = &query.body else { return true };
    let is_literal =
        |item: &ast::SelectItem| matches!(item, ast::SelectItem::Expr { expr, .. } if is_constant(expr));
    let has_wildcard = select.items.iter().any(|item| matches!(item, ast::SelectItem::Wildcard(..)));
    if has_wildcard { select.items.iter().any(is_literal) } else { is_literal(&select.items[column]) }
}

fn is_constant(expr: &ast::Expr) -> bool {
    !matches!(expr, ast::Expr::Column(_))
        && expr.subquery().is_none()
        && expr.children().into_iter().all(is_constant)
}

/// Lets ON DUPLICATE KEY UPDATE read the tables of the SELECT: each such column is added to the
/// query's result, and comes back as a parameter.
struct SelectColumnRewriter<'b, 'c> {
    target: &'b Target,
    query: &'b mut ast::Query,
    plan: &'b mut QueryPlan,
    context: &'b PlanContext<'c>,
    borrowed: usize,
}

impl SelectColumnRewriter<'_, '_> {
    fn visit(&mut self, expr: &mut ast::Expr) -> Result<()> {
        let ast::Expr::Column(column) = &*expr else {
            return expr.children_mut().into_iter().try_for_each(|child| self.visit(child));
        };
        let is_own = self.target.find_column(&column.name, self.context.env).is_some();
        if is_own && column.table.as_deref() == Some(self.target.name()) {
            return Ok(());
        }
        let mut widened = self.query.clone();
        let mut body = &mut widened.body;
        while let ast::QueryBody::Nested(inner) = body {
            body = &mut inner.body;
        }
        let ast::QueryBody::Select(select) = body else { return Ok(()) };
        if !select.group_by.is_empty() {
            return Ok(());
        }
        select.items.push(ast::SelectItem::Expr { expr: expr.clone(), alias: None, text: String::new() });
        let Ok(plan) = plan_query(&widened, self.context) else { return Ok(()) };
        if is_own && column.table.is_none() {
            return Err(errors::ambiguous_column(self.context.env.rules(), &column.name));
        }
        (*self.query, *self.plan) = (widened, plan);
        *expr = ast::Expr::Placeholder(self.context.param_types.len() + self.borrowed);
        self.borrowed += 1;
        Ok(())
    }
}

/// Inserts a query's result, as CREATE TABLE … SELECT does.
pub(crate) fn insert_query(
    target: &Target,
    query: &QueryPlan,
    catalog: &mut Catalog,
    env: &mut Env,
    params: &[Datum],
    options: InsertOptions,
) -> Result<WriteSummary> {
    insert_rows(Inserter::new(target, catalog, env, options)?, query, params, &mut |_, _| Ok(()))
}

pub(super) fn insert_rows(
    mut inserter: Inserter,
    query: &QueryPlan,
    params: &[Datum],
    emit: &mut dyn FnMut(&mut Inserter, Option<RowId>) -> Result<()>,
) -> Result<WriteSummary> {
    let mut values: Vec<Datum<'static>> = Vec::new();
    // The running query borrows the session's guard, so the buffered rows are charged to a copy of it.
    let mut guard = inserter.env.guard.clone();
    let read = calls::run_query(query, inserter.catalog, inserter.env, params, &mut |row| {
        values.extend(row.iter().map(|value| value.borrowed().into_owned()));
        guard
            .charge(size_of_val(row) + row.iter().filter_map(Datum::as_bytes).map(<[u8]>::len).sum::<usize>())
    });
    let types: Vec<DataType> = query.columns.iter().map(|column| column.ty.clone()).collect();
    let mut row = Vec::new();
    for result in values.chunks_mut(types.len()) {
        let (given, extra) = result.split_at_mut(inserter.target.columns.len());
        let all_params: Cow<[Datum]> = match extra {
            [] => params.into(),
            _ => params.iter().chain(&*extra).map(Datum::borrowed).collect(),
        };
        let written = inserter.insert_values(&mut row, given, &types, &all_params)?;
        emit(&mut inserter, written)?;
    }
    // The server inserts each row before it reads the next, so an error in inserting comes before one in the
    // query.
    read.and_then(|()| inserter.finish())
}
