//! INSERT, REPLACE and UPSERT: where their rows come from.

use std::sync::Arc;

use super::assignments::{bind_value, generated_columns_in, refuse_generated_value};
use super::conflict::OnConflict;
use super::returning::{Returning, Sink};
use super::{InsertOptions, Inserter, RowOrigin, Target, WriteSummary, buffered_dates, errors, target};
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, TableDef};
use crate::error::Result;
use crate::exec::query;
use crate::expr::{Env, Expr, ExprKind, Frame, build};
use crate::plan::{PlanContext, QueryPlan, SourceBuilder, SourcePlan, plan_query, plan_query_with};
use crate::store::RowId;
use crate::syntax::ast;
use crate::value::{DataType, Datum};

#[derive(Debug)]
pub(super) struct InsertPlan {
    pub target: Target,
    pub rows: Rows,
    ignore: bool,
    pub on_conflict: OnConflict,
    pub returning: Option<Returning>,
    /// For the expressions of VALUES and RETURNING, which see the row from `first_slot` on.
    pub source: SourcePlan,
    first_slot: usize,
    /// What the server would copy aside before it writes, if the dates in that can fail the statement.
    buffered: Option<QueryPlan>,
}

#[derive(Debug)]
pub(super) enum Rows {
    /// Row after row, a cell for each of the target's columns.
    Values { cells: Vec<Cell>, count: u64 },
    /// Columns beyond the target's are further parameters, for an upsert.
    Query(Box<QueryPlan>),
}

#[derive(Debug)]
pub(super) enum Cell {
    Default,
    Alone(Expr),
    /// Reads the row's other columns, or runs a subquery.
    Dependent(Expr),
}

impl InsertPlan {
    pub fn new(insert: &ast::Insert, context: &PlanContext) -> Result<Self> {
        let table = target::writable(&insert.table, context)?;
        let target = Target::named(table, insert.columns.as_deref(), context.env)?;
        let mut source = SourceBuilder::new(context, None, &[])?;
        let first_slot = source.add_row(table.id, insert.alias.as_ref().unwrap_or(&table.name), false);
        let (mut target, rows, on_conflict) = match &insert.source {
            ast::InsertSource::Values(rows) => {
                let mut target = fit_width(target, insert, rows.first().map_or(0, Vec::len), context.env)?;
                let rows = bind_rows(rows, &target, &mut source, context.env)?;
                let on_conflict = OnConflict::plan(insert, &insert.on_duplicate, &target, context)?;
                if let OnConflict::Update(upsert) = &on_conflict
                    && context.env.rules().writes.upsert_gives_values
                {
                    target.missing.retain(|column| !upsert.assignments.columns.contains(column));
                }
                (target, rows, on_conflict)
            }
            ast::InsertSource::Query(query) => plan_select(insert, query, target, context)?,
        };
        if let (OnConflict::Update(upsert), ast::OnDuplicate::Update(written)) =
            (&on_conflict, &insert.on_duplicate)
        {
            target.named.extend(&upsert.assignments.columns);
            target
                .named
                .extend(generated_columns_in(table, written.iter().map(|assignment| &assignment.value)));
        }
        let returning = Returning::bind(&insert.returning, (table, first_slot), &mut source)?;
        let source = source.finish(None, &[], None)?;
        let buffered = match (&insert.source, &rows) {
            (ast::InsertSource::Query(query), Rows::Query(plan))
                if plan.tables_read.contains(&table.id) && !insert.ignore =>
            {
                buffered_dates::plan(query, context)
            }
            _ => None,
        };
        Ok(Self { target, rows, ignore: insert.ignore, on_conflict, returning, source, first_slot, buffered })
    }

    #[inline(always)]
    fn start<'s>(
        &'s self,
        origin: RowOrigin,
        catalog: &'s mut Catalog,
        env: &'s mut Env,
    ) -> Result<Inserter<'s>> {
        let options = InsertOptions { ignore: self.ignore, replace: false, origin };
        let mut inserter = Inserter::new(&self.target, catalog, env, options)?;
        inserter.on_conflict = &self.on_conflict;
        if matches!(&self.on_conflict, OnConflict::Update(upsert) if upsert.index.is_some()) {
            inserter.written = Some(Default::default());
            inserter.writer.set_verb("upsert");
        }
        Ok(inserter)
    }

    pub fn run(
        &self,
        catalog: &mut Catalog,
        env: &mut Env,
        params: &[Datum],
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        let mut emit = |inserter: &mut Inserter, row: Option<RowId>| match (&self.returning, row) {
            (Some(returning), Some(row)) => returning.emit(
                (&self.target.table, row),
                (&self.source, params),
                inserter.catalog,
                inserter.env,
                sink,
            ),
            _ => Ok(()),
        };
        let (cells, count) = match &self.rows {
            Rows::Query(query) => {
                let inserter = self.start(RowOrigin::Query, catalog, env)?;
                if let Some(buffered) = &self.buffered {
                    buffered_dates::judge(buffered, inserter.catalog, inserter.env, params)?;
                }
                return insert_rows(inserter, query, params, &mut emit);
            }
            Rows::Values { cells, count } => (cells, *count),
        };
        let mut inserter = self.start(RowOrigin::Values(count), catalog, env)?;
        let (width, mut row) = (self.target.columns.len(), Vec::new());
        for number in 0..count as usize {
            let written =
                self.insert_cells(&cells[number * width..][..width], &mut inserter, &mut row, params)?;
            emit(&mut inserter, written)?;
        }
        inserter.finish()
    }

    fn insert_cells<'a, 's: 'a>(
        &'a self,
        cells: &'a [Cell],
        inserter: &mut Inserter<'s>,
        row: &mut Vec<Datum<'a>>,
        params: &'a [Datum<'a>],
    ) -> Result<Option<RowId>> {
        let table: &TableDef = &self.target.table;
        inserter.begin_row(row);
        // A value may read any column, and finds its default until that is given.
        self.target.columns.iter().for_each(|&at| row[at] = RowBuilder::literal_default(&table.columns[at]));
        let mut defaulted = Vec::new();
        for (cell, &column) in cells.iter().zip(&self.target.columns) {
            let (value, ty) = match cell {
                Cell::Alone(expr) => {
                    (expr.eval(&mut Frame::new(Vec::new(), params, inserter.env))?, &expr.ty)
                }
                Cell::Dependent(expr) => {
                    let mut frame = query::frame(&self.source, inserter.catalog, inserter.env, params);
                    frame.slots[self.first_slot..][..row.len()].clone_from_slice(row);
                    (expr.eval(&mut frame)?.into_owned(), &expr.ty)
                }
                Cell::Default => {
                    inserter.require_default(column)?;
                    defaulted.push(column);
                    continue;
                }
            };
            row[column] = value;
            inserter.convert(column, row, ty)?;
        }
        inserter.end_row(row, &defaulted, params)
    }
}

/// The target for rows of `width` values.
fn fit_width(mut target: Target, insert: &ast::Insert, width: usize, env: &Env) -> Result<Target> {
    let may_be_short = insert.columns.is_none() && (width == 0 || env.rules().writes.allows_short_rows);
    if may_be_short && width < target.columns.len() {
        target.columns.truncate(width);
        return Ok(Target::new(&Arc::clone(&target.table), target.columns));
    }
    match width == target.columns.len() {
        true => Ok(target),
        false => Err(errors::value_count(env.rules(), 1, width, target.columns.len())),
    }
}

fn bind_rows<'c>(
    rows: &'c [Vec<ast::Expr>],
    target: &Target,
    source: &mut SourceBuilder<'c>,
    env: &Env,
) -> Result<Rows> {
    let mut cells = Vec::with_capacity(rows.len() * target.columns.len());
    for (number, row) in (1..).zip(rows) {
        if row.len() != target.columns.len() {
            return Err(errors::value_count(env.rules(), number, row.len(), target.columns.len()));
        }
        for (value, &column) in row.iter().zip(&target.columns) {
            let is_dependent =
                &mut |node: &Expr| matches!(node.kind, ExprKind::Slot(_) | ExprKind::Subquery { .. });
            cells.push(match bind_value(&target.table, column, value, source, env)? {
                None => Cell::Default,
                Some(expr) if expr.any(is_dependent) => Cell::Dependent(expr),
                Some(expr) => Cell::Alone(expr),
            });
        }
    }
    Ok(Rows::Values { cells, count: rows.len() as u64 })
}

fn plan_select(
    insert: &ast::Insert,
    query: &ast::Query,
    target: Target,
    context: &PlanContext,
) -> Result<(Target, Rows, OnConflict)> {
    let is_quiet = insert.columns.is_some() && context.env.rules().writes.selects_numbers_quietly;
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
        && env.rules().writes.requires_defaults_before_upsert
        && env.values.sql_mode.is_strict()
        && !insert.ignore
        && context.catalog.audit.is_none()
    {
        return Err(RowBuilder::first(&target.table).missing_value(column, env));
    }
    let (mut clause, mut query) = (insert.on_duplicate.clone(), query.clone());
    if let ast::OnDuplicate::Update(assignments) = &mut clause {
        let mut borrower =
            Borrower { table: &target.table, query: &mut query, plan: &mut plan, context, borrowed: 0 };
        assignments.iter_mut().try_for_each(|assignment| borrower.visit(&mut assignment.value))?;
    }
    let extra = &plan.columns[target.columns.len()..];
    let types: Vec<DataType> =
        context.param_types.iter().cloned().chain(extra.iter().map(|column| column.ty.clone())).collect();
    let params: Vec<Datum> =
        context.params.iter().map(Datum::borrowed).chain(extra.iter().map(|_| Datum::Null)).collect();
    let on_conflict = OnConflict::plan(
        insert,
        &clause,
        &target,
        &PlanContext { params: &params, param_types: &types, ..*context },
    )?;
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
struct Borrower<'b, 'c> {
    table: &'b TableDef,
    query: &'b mut ast::Query,
    plan: &'b mut QueryPlan,
    context: &'b PlanContext<'c>,
    borrowed: usize,
}

impl Borrower<'_, '_> {
    fn visit(&mut self, expr: &mut ast::Expr) -> Result<()> {
        let ast::Expr::Column(column) = &*expr else {
            return expr.children_mut().into_iter().try_for_each(|child| self.visit(child));
        };
        let is_own = self.table.find_column(&column.name).is_some();
        if is_own && column.table.as_ref() == Some(&self.table.name) {
            return Ok(());
        }
        let mut widened = self.query.clone();
        let ast::QueryBody::Select(select) = &mut widened.body else { return Ok(()) };
        if !select.group_by.is_empty() {
            return Ok(());
        }
        select.items.push(ast::SelectItem::Expr { expr: expr.clone(), alias: None, text: String::new() });
        let Ok(plan) = plan_query(&widened, self.context) else { return Ok(()) };
        if is_own && column.table.is_none() {
            return Err(errors::ambiguous_column(self.context.env.rules(), &column.name));
        }
        (*self.query, *self.plan) = (widened, plan);
        *expr = ast::Expr::Param(self.context.param_types.len() + self.borrowed);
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

fn insert_rows(
    mut inserter: Inserter,
    query: &QueryPlan,
    params: &[Datum],
    emit: &mut dyn FnMut(&mut Inserter, Option<RowId>) -> Result<()>,
) -> Result<WriteSummary> {
    let mut values: Vec<Datum<'static>> = Vec::new();
    // The query has the session's guard while it runs, so its rows are counted against a copy.
    let mut guard = inserter.env.guard.clone();
    let read = query::run(query, inserter.catalog, inserter.env, params, &mut |row| {
        values.extend(row.iter().map(|value| value.borrowed().into_owned()));
        guard
            .charge(size_of_val(row) + row.iter().filter_map(Datum::as_bytes).map(<[u8]>::len).sum::<usize>())
    });
    let types: Vec<DataType> = query.columns.iter().map(|column| column.ty.clone()).collect();
    let mut row = Vec::new();
    for result in values.chunks_mut(types.len()) {
        let (given, extra) = result.split_at_mut(inserter.target.columns.len());
        let all_params: Vec<Datum> = params.iter().chain(&*extra).map(Datum::borrowed).collect();
        let written = inserter.insert_values(&mut row, given, &types, &all_params)?;
        emit(&mut inserter, written)?;
    }
    // The rows before the one that the query failed on had their chance to fail first.
    read.and_then(|()| inserter.finish())
}

/// An INSERT whose rows come as plain literals, without a syntax tree or expressions.
#[derive(Debug)]
pub(crate) struct LiteralInsert {
    plan: InsertPlan,
}

impl LiteralInsert {
    /// `plan` is that of the statement with one such row; `None` if it does more than insert.
    pub(super) fn new(plan: InsertPlan) -> Option<Self> {
        let is_plain =
            matches!(plan.on_conflict, OnConflict::Fail | OnConflict::Replace) && plan.returning.is_none();
        (is_plain && !plan.target.columns.is_empty()).then_some(Self { plan })
    }

    /// The column that each value of a row is for.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &crate::catalog::Column> {
        self.plan.target.columns.iter().map(|&column| &self.plan.target.table.columns[column])
    }

    /// `values` are whole rows, one after the other.
    #[inline]
    pub fn run(&self, values: &mut [Datum], catalog: &mut Catalog, env: &mut Env) -> Result<WriteSummary> {
        let width = self.plan.target.columns.len();
        let mut inserter = self.plan.start(RowOrigin::Values((values.len() / width) as u64), catalog, env)?;
        let mut row = Vec::new();
        for given in values.chunks_exact_mut(width) {
            inserter.insert_values(&mut row, given, &[], &[])?;
        }
        drop(row);
        inserter.finish()
    }
}
