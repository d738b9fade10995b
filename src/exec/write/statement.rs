//! The plan of any statement that writes rows, and the ways to run or explain it.

use super::conflict::OnConflict;
use super::delete::DeletePlan;
use super::insert::InsertPlan;
use super::insert_rows::{PlannedRow, Rows};
use super::returning::Sink;
use super::update::UpdatePlan;
use super::{WriteSummary, errors, privileges, trigger_trace, views};
use crate::catalog::write::Writer;
use crate::catalog::{Catalog, Column, TableDef, TableId};
use crate::dialect::{Quirk, Rules};
use crate::error::{Error, Result};
use crate::exec::query;
use crate::expr::Env;
use crate::plan::tree::Program;
use crate::plan::{OutputColumn, PlanContext, SourcePlan};
use crate::store::{StatementKind, StoreId};
use crate::syntax::ast;
use crate::value::Datum;

#[derive(Debug)]
pub(crate) struct WritePlan {
    kind: Kind,
    ignore: bool,
    /// The tables that it reads or writes, if it runs triggers or functions that may write. They may not change these.
    guarded_tables: Vec<StoreId>,
}

#[derive(Debug)]
enum Kind {
    Insert(Box<InsertPlan>),
    Update(Box<UpdatePlan>),
    Delete(Box<DeletePlan>),
}

pub(crate) fn plan(statement: &ast::Statement, context: &PlanContext) -> Result<WritePlan> {
    privileges::check_before_planning(statement, context)?;
    let (kind, ignore) = match statement {
        ast::Statement::Insert(insert) => {
            (Kind::Insert(Box::new(InsertPlan::new(insert, context)?)), insert.ignore)
        }
        ast::Statement::Update(update) => {
            (Kind::Update(Box::new(UpdatePlan::new(update, context)?)), update.ignore)
        }
        ast::Statement::Delete(delete) => {
            (Kind::Delete(Box::new(DeletePlan::new(delete, context)?)), delete.ignore)
        }
        _ => return Err(Error::unsupported("this statement as a write")),
    };
    let mut plan = WritePlan { kind, ignore, guarded_tables: Vec::new() };
    if context.catalog.schema.programs.has_nested() {
        plan.guarded_tables = plan.tables_to_guard(context.catalog);
    }
    let rules = context.env.rules();
    let names_targets = matches!(statement, ast::Statement::Delete(delete) if !delete.targets.is_empty());
    if !rules.has(Quirk::SUBQUERY_MAY_READ_TARGET) && !reads_target_under_alias(statement) || names_targets {
        plan.refuse_reading_targets(rules)?;
    }
    Ok(plan)
}

/// Whether it is an INSERT whose subqueries read its table, each under another name. A server lets them.
fn reads_target_under_alias(statement: &ast::Statement) -> bool {
    let ast::Statement::Insert(insert) = statement else { return false };
    let mentions = statement.tables();
    let mut others = mentions.iter().skip(1).filter(|used| used.name.name == insert.table.name).peekable();
    others.peek().is_some() && others.all(|used| used.alias.is_some_and(|alias| alias != insert.table.name))
}

impl WritePlan {
    /// The tables that it writes, not counting cascades.
    pub fn targets(&self) -> impl Iterator<Item = TableId> {
        self.tables().map(|table| table.id)
    }

    pub fn returning(&self) -> Option<&[OutputColumn]> {
        let returning = match &self.kind {
            Kind::Insert(plan) => &plan.returning,
            Kind::Update(plan) => &plan.returning,
            Kind::Delete(plan) => &plan.returning,
        };
        returning.as_ref().map(|returning| &returning.columns[..])
    }

    /// Whether a table has grown so much that another plan may be far better.
    #[inline]
    pub fn is_outgrown(&self, catalog: &Catalog) -> bool {
        match &self.kind {
            Kind::Insert(insert) => match (&insert.rows, &insert.on_conflict) {
                (Rows::Query(query), _) => query.program.is_outgrown(catalog),
                (_, OnConflict::Update(upsert)) if upsert.source.program.is_outgrown(catalog) => true,
                _ => insert.source.program.is_outgrown(catalog),
            },
            Kind::Update(update) => update.source.program.is_outgrown(catalog),
            Kind::Delete(delete) => delete.source.program.is_outgrown(catalog),
        }
    }

    /// What finds the rows; `None` for INSERT … VALUES.
    pub fn program(&self) -> Option<&Program> {
        match &self.kind {
            Kind::Insert(insert) => match &insert.rows {
                Rows::Query(query) => Some(&query.program),
                Rows::Values { .. } | Rows::Params => None,
            },
            Kind::Update(update) => Some(&update.source.program),
            Kind::Delete(delete) => Some(&delete.source.program),
        }
    }

    /// Whether `sql_safe_updates` lets it run.
    pub fn is_safe(&self) -> bool {
        self.sources().all(|SourcePlan { bounds, .. }| match self.kind {
            Kind::Insert(_) => true,
            Kind::Update(_) => bounds.keyed || bounds.limited,
            Kind::Delete(_) => bounds.keyed || bounds.limited && bounds.filtered,
        })
    }

    /// The only row of an INSERT … VALUES, to be inserted as one of the rows of `statement`, which differs from it in
    /// nothing but its row.
    pub fn row_of<'r>(&'r self, statement: &Self, params: &'r [Datum<'r>]) -> Option<PlannedRow<'r>> {
        let (Kind::Insert(plan), Kind::Insert(whole)) = (&self.kind, &statement.kind) else { return None };
        let Rows::Values { cells, count: 1 } = &plan.rows else { return None };
        // The statement is set up, and takes its locks, by its own plan, which must then know every subquery.
        let is_covered = std::ptr::eq(plan, whole) || plan.source.program.subplans.is_empty();
        (is_covered && cells.len() == whole.target.columns.len()).then_some(PlannedRow {
            plan,
            cells,
            params,
        })
    }

    /// Makes an INSERT … VALUES of one row take any number of rows of literals as its parameters. Gives the column
    /// that each value of a row is for, or `None` for any other statement.
    pub fn take_rows_from_params(&mut self) -> Option<impl Iterator<Item = &Column>> {
        let Kind::Insert(plan) = &mut self.kind else { return None };
        matches!(&plan.rows, Rows::Values { cells, count: 1 } if !cells.is_empty())
            .then(|| plan.rows = Rows::Params)?;
        Some(plan.target.columns.iter().map(|&column| &plan.target.table.columns[column]))
    }

    fn tables(&self) -> impl Iterator<Item = &TableDef> {
        (0..).map_while(|number| match &self.kind {
            Kind::Insert(plan) => (number == 0).then(|| &*plan.target.table),
            Kind::Update(plan) => plan.targets.get(number).map(|(changed, _)| &*changed.table),
            Kind::Delete(plan) => plan.targets.get(number).map(|changed| &*changed.table),
        })
    }

    /// Fails if a subquery reads a table that the statement writes.
    fn refuse_reading_targets(&self, rules: &Rules) -> Result<()> {
        let written_through: Vec<Option<&str>> = match &self.kind {
            Kind::Insert(plan) => vec![plan.target.view.as_ref().map(|_| plan.target.name())],
            Kind::Update(plan) => plan.targets.iter().map(|(changed, _)| changed.view()).collect(),
            Kind::Delete(plan) => plan.targets.iter().map(|changed| changed.view()).collect(),
        };
        for (table, view) in self.tables().zip(written_through) {
            let Some(source) = self.sources().find(|source| source.tables_in_subqueries.contains(&table.id))
            else {
                continue;
            };
            let read_through = source.tables_behind_views.iter().find(|(id, _)| *id == table.id);
            let (read_through, target) = (read_through.map(|(_, view)| &**view), view.unwrap_or(&table.name));
            return Err(match read_through.or(view).filter(|_| read_through != view) {
                Some(hiding) => views::target_behind_view(hiding, &self.verb().to_uppercase(), target, rules),
                None => errors::target_in_subquery(rules, target),
            });
        }
        Ok(())
    }

    fn sources(&self) -> impl Iterator<Item = &SourcePlan> {
        let (main, upsert) = match &self.kind {
            Kind::Insert(plan) => match &plan.on_conflict {
                OnConflict::Update(upsert) => (&plan.source, Some(&upsert.source)),
                _ => (&plan.source, None),
            },
            Kind::Update(plan) => (&plan.source, None),
            Kind::Delete(plan) => (&plan.source, None),
        };
        [main].into_iter().chain(upsert)
    }

    fn tables_to_guard(&self, catalog: &Catalog) -> Vec<StoreId> {
        let mut programs: Vec<_> = self.sources().map(|source| &source.program).collect();
        if let Kind::Insert(insert) = &self.kind
            && let Rows::Query(query) = &insert.rows
        {
            programs.push(&query.program);
        }
        let has_triggers = self.targets().any(|table| catalog.schema.programs.triggers_of(table).is_some());
        if !has_triggers && !programs.iter().any(|program| program.calls_writing_function()) {
            return Vec::new();
        }
        let read = programs.iter().flat_map(|program| &program.table_sizes).map(|(table, _)| *table);
        self.tables().map(|table| table.storage).chain(read).collect()
    }

    fn verb(&self) -> &'static str {
        match self.kind {
            Kind::Insert(_) => "insert",
            Kind::Update(_) => "update",
            Kind::Delete(_) => "delete",
        }
    }

    #[inline(always)]
    fn writer(&self) -> Writer {
        Writer::new(self.verb(), self.ignore)
    }

    /// An UPDATE or a DELETE uses `writer`, if there is one.
    #[inline(always)]
    fn run_with(
        &self,
        writer: Option<&mut Writer>,
        catalog: &mut Catalog,
        env: &mut Env,
        (params, rows): (&[Datum], &[PlannedRow]),
        sink: &mut Sink,
    ) -> Result<WriteSummary> {
        env.values.warnings_are_errors = env.values.sql_mode.is_strict() && !self.ignore;
        let outer = catalog.store.set_statement_kind(match &self.kind {
            Kind::Insert(_) => StatementKind::Insert,
            Kind::Update(plan) if !plan.is_join => StatementKind::Update,
            Kind::Update(_) | Kind::Delete(_) => StatementKind::Other,
        });
        let used_before = env.programs.tables_in_use.len();
        if !self.guarded_tables.is_empty() {
            env.programs.tables_in_use.extend(&self.guarded_tables);
        }
        let summary = match (&self.kind, writer) {
            (Kind::Insert(plan), _) => plan.run(catalog, env, (params, rows), sink),
            (Kind::Update(plan), Some(writer)) => plan.run(writer, catalog, env, params, sink),
            (Kind::Delete(plan), Some(writer)) => plan.run(writer, catalog, env, params, sink),
            (Kind::Update(plan), None) => plan.run(&mut self.writer(), catalog, env, params, sink),
            (Kind::Delete(plan), None) => plan.run(&mut self.writer(), catalog, env, params, sink),
        };
        env.values.warnings_are_errors = false;
        env.programs.tables_in_use.truncate(used_before);
        catalog.store.set_statement_kind(outer);
        summary
    }
}

/// `sink` takes the rows of RETURNING. Any `rows` take the place of an INSERT's own. After an error the caller rolls back.
#[inline]
pub(crate) fn run(
    plan: &WritePlan,
    catalog: &mut Catalog,
    env: &mut Env,
    (params, rows): (&[Datum], &[PlannedRow]),
    sink: &mut Sink,
) -> Result<WriteSummary> {
    plan.run_with(None, catalog, env, (params, rows), sink)
}

/// [`run`] for a statement of a trigger or a function, which EXPLAIN CASCADE may be watching.
pub(crate) fn run_nested(
    plan: &WritePlan,
    catalog: &mut Catalog,
    env: &mut Env,
    params: &[Datum],
) -> Result<u64> {
    let verb = match plan.kind {
        Kind::Insert(_) => "inserted",
        Kind::Update(_) => "updated",
        Kind::Delete(_) => "deleted",
    };
    let traced = env.programs.trace.as_ref().and_then(|_| plan.tables().next());
    traced.inspect(|table| trigger_trace::note_write(table, verb, 0, catalog, env));
    let affected = run(plan, catalog, env, (params, &[]), &mut |_| Ok(()))?.affected;
    traced.inspect(|table| trigger_trace::note_write(table, verb, affected, catalog, env));
    Ok(affected)
}

/// The lines of EXPLAIN.
pub(crate) fn explain(
    plan: &WritePlan,
    catalog: &Catalog,
    env: &mut Env,
    params: &[Datum],
) -> Result<Vec<String>> {
    let (action, below) = match &plan.kind {
        Kind::Insert(insert) => match &insert.rows {
            Rows::Query(rows) => ("Insert into", query::explain(rows, catalog, env, params, false)?),
            Rows::Values { .. } | Rows::Params => ("Insert into", Vec::new()),
        },
        Kind::Update(update) => ("Update", query::explain_source(&update.source, catalog)),
        Kind::Delete(delete) => ("Delete from", query::explain_source(&delete.source, catalog)),
    };
    let head = format!("-> {action} {}", table_names(plan));
    Ok([head].into_iter().chain(below.into_iter().map(|line| format!("    {line}"))).collect())
}

/// The lines of EXPLAIN CASCADE. It runs the statement, and then undoes it.
pub(crate) fn explain_cascade(
    plan: &WritePlan,
    catalog: &mut Catalog,
    env: &mut Env,
    params: &[Datum],
) -> Result<Vec<String>> {
    if let Kind::Insert(_) = plan.kind {
        return Err(Error::unsupported("EXPLAIN CASCADE of anything but UPDATE and DELETE"));
    }
    let (mark, mut writer) = (catalog.mark(), plan.writer());
    writer.start_trace();
    let (outcome, triggers) = trigger_trace::traced(catalog, env, |catalog, env| {
        plan.run_with(Some(&mut writer), catalog, env, (params, &[]), &mut |_| Ok(()))
    });
    catalog.rollback_to(mark);
    let (rows, verdict) = match outcome {
        Ok(summary) => (summary.affected, Vec::new()),
        Err(error) if error.violation().is_some() || error.is_signalled() => {
            let explanation = error.explanation().iter().map(|line| format!("  {line}"));
            (writer.row_number, [format!("It would fail: {error}")].into_iter().chain(explanation).collect())
        }
        Err(error) => return Err(error),
    };
    let (branches, is_blocked) = writer.traced(&catalog.schema);
    let head =
        format!("{}: {rows} row{} {}d", table_names(plan), if rows == 1 { "" } else { "s" }, plan.verb());
    let blocked = is_blocked.then(|| match plan.ignore {
        true => "IGNORE would skip the rows that are blocked.".to_owned(),
        false => "It would fail: a foreign key blocks it.".to_owned(),
    });
    Ok([head].into_iter().chain(branches).chain(triggers).chain(blocked).chain(verdict).collect())
}

fn table_names(plan: &WritePlan) -> String {
    plan.tables().map(|table| table.name.as_str()).collect::<Vec<_>>().join(", ")
}
