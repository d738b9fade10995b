//! INSERT, REPLACE and UPSERT: where their rows come from.

use std::sync::Arc;

use super::assignments::{bind_value, generated_columns_in};
use super::conflict::OnConflict;
use super::insert_rows::{Cell, PlannedRow, Rows};
use super::insert_select::{insert_rows, plan_select};
use super::returning::{Returning, Sink};
use super::target::fit_width;
use super::{InsertOptions, Inserter, RowOrigin, Target, WriteSummary, buffered_dates, errors, privileges};
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, TableDef};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::exec::{calls, query};
use crate::expr::{Env, Expr, ExprKind, Frame};
use crate::plan::{PlanContext, QueryPlan, SourceBuilder, SourcePlan};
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
    /// For an INSERT that selects from its own table: a query whose dates must be valid; see
    /// [`buffered_dates`].
    buffered: Option<QueryPlan>,
}

impl InsertPlan {
    pub fn new(insert: &ast::Insert, context: &PlanContext) -> Result<Self> {
        let (named, replaces) =
            ((&insert.table, &*insert.partitions), insert.on_duplicate == ast::OnDuplicate::Replace);
        let target = Target::resolve(named, insert.columns.as_deref(), ("INSERT", replaces), context)?;
        privileges::check_upsert(insert, target.table.id, context)?;
        let table = &Arc::clone(&target.table);
        let mut source = SourceBuilder::new(context, None, &[])?;
        let first_slot = target.add_row(insert.alias.as_deref(), &mut source)?;
        let (mut target, rows, on_conflict) = match &insert.source {
            ast::InsertSource::Values(rows) => {
                let mut target = fit_width(target, insert, rows.first().map_or(0, Vec::len), context.env)?;
                let rows = bind_rows(rows, &target, &mut source, context.env)?;
                let on_conflict = OnConflict::plan(insert, &insert.on_duplicate, &target, context)?;
                if let OnConflict::Update(upsert) = &on_conflict
                    && context.env.rules().has(Quirk::UPSERT_SUPPLIES_MISSING_VALUES)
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

    /// `given`, unless it is empty, takes the place of the plan's own rows.
    #[inline]
    pub fn run(
        &self,
        catalog: &mut Catalog,
        env: &mut Env,
        (params, given): (&[Datum], &[PlannedRow]),
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        let width = self.target.columns.len();
        match &self.rows {
            Rows::Params => self.insert_params(catalog, env, params, sink),
            Rows::Values { .. } if !given.is_empty() => self.insert_planned(catalog, env, given, sink),
            Rows::Values { cells, count: 1 } => {
                self.insert_planned(catalog, env, &[PlannedRow { plan: self, cells, params }], sink)
            }
            Rows::Values { cells, count } => {
                let row =
                    |number| PlannedRow { plan: self, cells: &cells[number * width..][..width], params };
                self.insert_planned(catalog, env, &Vec::from_iter((0..*count).map(row)), sink)
            }
            Rows::Query(query) => {
                let inserter = self.start(RowOrigin::Query, catalog, env)?;
                if let Some(buffered) = &self.buffered {
                    buffered_dates::check_dates(buffered, inserter.catalog, inserter.env, params)?;
                }
                insert_rows(inserter, query, params, &mut |inserter, row| {
                    self.emit(inserter, row, params, sink)
                })
            }
        }
    }

    #[inline(never)]
    fn insert_params(
        &self,
        catalog: &mut Catalog,
        env: &mut Env,
        values: &[Datum],
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        let (columns, mut row, collation) = (&self.target.columns, Vec::new(), env.connection_collation);
        let text = DataType::varchar(1, collation);
        let mut inserter =
            self.start(RowOrigin::Values((values.len() / columns.len()) as u64), catalog, env)?;
        for given in values.chunks_exact(columns.len()) {
            inserter.begin_row(&mut row);
            for (value, &column) in given.iter().zip(columns) {
                // The type of a literal shows in how it is stored as a string, though never a string's length.
                match value {
                    &Datum::Int(number) => {
                        row[column].set_integer(number);
                        inserter.convert(column, &mut row, &DataType::BIGINT)?;
                    }
                    Datum::Text(string) => {
                        row[column].set(Datum::text(&**string));
                        inserter.convert(column, &mut row, &text)?;
                    }
                    _ => {
                        row[column].set(value.borrowed());
                        inserter.convert(column, &mut row, &DataType::of(value, collation))?;
                    }
                }
            }
            let written = inserter.end_row(&mut row, &[], &[])?;
            self.emit(&mut inserter, written, &[], sink)?;
        }
        inserter.env.statement.recycle(row);
        inserter.finish()
    }

    #[inline(never)]
    fn insert_planned(
        &self,
        catalog: &mut Catalog,
        env: &mut Env,
        rows: &[PlannedRow],
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        let mut inserter = self.start(RowOrigin::Values(rows.len() as u64), catalog, env)?;
        let mut row = Vec::new();
        for &PlannedRow { plan, cells, params } in rows {
            // Each plan numbers the parameters of the upsert in its own way.
            inserter.on_conflict = &plan.on_conflict;
            let written = plan.insert_cells(cells, &mut inserter, &mut row, params)?;
            plan.emit(&mut inserter, written, params, sink)?;
        }
        inserter.env.statement.recycle(row);
        inserter.finish()
    }

    /// Sends what RETURNING asks of a row that was written.
    #[inline]
    fn emit(
        &self,
        inserter: &mut Inserter,
        row: Option<RowId>,
        params: &[Datum],
        sink: &mut Sink,
    ) -> Result<()> {
        let (Some(returning), Some(row)) = (&self.returning, row) else { return Ok(()) };
        returning.emit(
            (&self.target.table, row),
            (&self.source, params),
            inserter.catalog,
            inserter.env,
            sink,
        )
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
        // In `VALUES (1, a + 1)` a value may read another column, which holds its default until it is
        // assigned.
        if !cells.iter().all(|cell| matches!(cell, Cell::Independent(_))) {
            self.target
                .columns
                .iter()
                .for_each(|&at| row[at] = RowBuilder::literal_default(&table.columns[at]));
        }
        let mut defaulted = Vec::new();
        for (cell, &column) in cells.iter().zip(&self.target.columns) {
            let (value, ty) = match cell {
                Cell::Independent(expr) => match expr.given(params) {
                    Some(value) => (value.borrowed(), &expr.ty),
                    None => (expr.eval(&mut Frame::new(Vec::new(), params, inserter.env))?, &expr.ty),
                },
                Cell::Dependent(expr) => {
                    let (catalog, env) = (&mut *inserter.catalog, &mut *inserter.env);
                    let value =
                        calls::with_writing_calls(&self.source.program, catalog, env, |catalog, env| {
                            let mut frame = query::frame(&self.source, catalog, env, params);
                            frame.slots[self.first_slot..][..row.len()].clone_from_slice(row);
                            Ok(expr.eval(&mut frame)?.into_owned())
                        });
                    (value?, &expr.ty)
                }
                Cell::Default => {
                    inserter.require_default(column)?;
                    defaulted.push(column);
                    continue;
                }
            };
            row[column].set(value);
            inserter.convert(column, row, ty)?;
        }
        inserter.end_row(row, &defaulted, params)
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
                Some(expr) => Cell::Independent(expr),
            });
        }
    }
    Ok(Rows::Values { cells, count: rows.len() })
}
