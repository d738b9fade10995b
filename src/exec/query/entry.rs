//! How the rest of the engine runs a plan.

use std::rc::Rc;

use super::executor::{Executor, row_count};
use super::flow::Flow;
use super::seek::Seek;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::expr::{Env, Frame};
use crate::plan::explain::{Measure, describe};
use crate::plan::tree::{Access, Operator, Program};
use crate::plan::{QueryPlan, SourcePlan};
use crate::store::RowId;
use crate::value::Datum;

/// Hands each row to `sink`, and sets `Env::found_rows`.
pub(crate) fn run(
    plan: &QueryPlan,
    catalog: &Catalog,
    env: &mut Env,
    params: &[Datum],
    sink: &mut dyn FnMut(&[Datum]) -> Result<()>,
) -> Result<()> {
    let mut frame = empty_frame(&plan.program, env, params);
    let executor = Executor::new(&plan.program, catalog);
    if plan.program.subplans.is_empty() {
        let outcome = send_rows(plan, &executor, &mut frame, sink);
        frame.recycle();
        return outcome;
    }
    let executor = Rc::new(executor);
    frame.subqueries = Some(executor.clone());
    send_rows(plan, &executor, &mut frame, sink)
}

#[inline]
fn send_rows<'a>(
    plan: &'a QueryPlan,
    executor: &Executor<'a>,
    frame: &mut Frame<'a, '_>,
    sink: &mut dyn FnMut(&[Datum]) -> Result<()>,
) -> Result<()> {
    let mut sent = 0;
    executor.run_program(frame, &mut |frame| {
        sent += 1;
        sink(&frame.slots[plan.row.clone()]).map(|()| Flow::More)
    })?;
    frame.env.found_rows = executor.found_rows.get().unwrap_or(sent);
    Ok(())
}

/// The value of a query such as `SELECT a + 1`, which has no table, without running its operators. `None` for any
/// other query.
#[inline]
pub(crate) fn only_value(
    plan: &QueryPlan,
    env: &mut Env,
    params: &[Datum],
) -> Option<Result<Datum<'static>>> {
    let Program { root, subplans, typed_literals, stack, slot_count, .. } = &plan.program;
    let (Operator::Project(values), [input]) = (&root.operator, &root.inputs[..]) else { return None };
    let (Operator::Values { rows, slots }, [(slot, value)]) = (&input.operator, &values[..]) else {
        return None;
    };
    let is_lone = rows.len() == 1 && slots.is_empty() && plan.row == (*slot..slot + 1);
    (is_lone && subplans.is_empty() && typed_literals.is_empty()).then(|| {
        let mut frame = Frame::of_nulls(*slot_count, params, env);
        let value = stack.provide(|| value.eval(&mut frame)).map(Datum::into_owned);
        frame.recycle();
        value
    })
}

/// The lines of EXPLAIN; with `analyze` the query is run, and they hold its rows and times.
pub(crate) fn explain(
    plan: &QueryPlan,
    catalog: &Catalog,
    env: &mut Env,
    params: &[Datum],
    analyze: bool,
) -> Result<Vec<String>> {
    let measures = if analyze { measure(plan, catalog, env, params)? } else { Vec::new() };
    Ok(describe(&plan.program, catalog, params, &measures))
}

/// Runs a query, and tells what each of its nodes did.
pub(crate) fn measure(
    plan: &QueryPlan,
    catalog: &Catalog,
    env: &mut Env,
    params: &[Datum],
) -> Result<Vec<Measure>> {
    let executor = Rc::new(Executor::measuring(&plan.program, catalog));
    let mut frame = empty_frame(&plan.program, env, params);
    frame.subqueries = Some(executor.clone());
    send_rows(plan, &executor, &mut frame, &mut |_| Ok(()))?;
    Ok(executor.measures())
}

/// The lines of EXPLAIN for the rows of an UPDATE or a DELETE.
pub(crate) fn explain_source(plan: &SourcePlan, catalog: &Catalog) -> Vec<String> {
    describe(&plan.program, catalog, &[], &[])
}

#[inline(always)]
fn empty_frame<'a, 'e>(program: &Program, env: &'e mut Env, params: &'a [Datum<'a>]) -> Frame<'a, 'e> {
    Frame::of_nulls(program.slot_count, params, env)
}

/// A frame of NULLs on which the expressions bound for `plan` can be evaluated, subqueries included.
#[inline]
pub(crate) fn frame<'a, 'e>(
    plan: &'a SourcePlan,
    catalog: &'a Catalog,
    env: &'e mut Env,
    params: &'a [Datum<'a>],
) -> Frame<'a, 'e> {
    let mut frame = empty_frame(&plan.program, env, params);
    if !plan.program.subplans.is_empty() {
        frame.subqueries = Some(Rc::new(Executor::new(&plan.program, catalog)));
    }
    frame
}

/// Calls `visit` with each source row in the slots of `frame`, which comes from [`frame`].
#[inline]
pub(crate) fn for_each_row<'a, 'e>(
    plan: &'a SourcePlan,
    catalog: &'a Catalog,
    frame: &mut Frame<'a, 'e>,
    visit: &mut dyn FnMut(&mut Frame<'a, 'e>) -> Result<()>,
) -> Result<()> {
    Executor::new(&plan.program, catalog).run_program(frame, &mut |frame| visit(frame).map(|()| Flow::More))
}

/// The row that `WHERE id = 7` finds, or its absence, without running the plan. `None` for any other plan, and if
/// the search has to take locks.
#[inline(always)]
pub(crate) fn only_row(plan: &SourcePlan, catalog: &Catalog, params: &[Datum]) -> Option<Option<RowId>> {
    let scan = plan.program.root.as_scan()?;
    let Access::Index(path) = &scan.access else { return None };
    let is_only_lookup = scan.key_steps == scan.steps.len()
        && scan.word_tests.is_empty()
        && plan.late_condition.is_none()
        && plan.late_limit.is_none()
        && plan.program.typed_literals.is_empty();
    if !is_only_lookup || catalog.store.is_isolating() {
        return None;
    }
    let table = catalog.store.table(scan.storage);
    let row = Seek { table, path }.integer_point(|value| value.given(params))?;
    if let Some(row) = row {
        table.prefetch(row);
    }
    Some(row)
}

/// How many rows the caller may write, of those that the plan finds.
#[inline]
pub(crate) fn late_limit(plan: &SourcePlan, env: &mut Env, params: &[Datum]) -> Result<u64> {
    let Some(count) = &plan.late_limit else { return Ok(u64::MAX) };
    Ok(row_count(count, "LIMIT", &mut Frame::new(Vec::new(), params, env))?.unwrap_or(u64::MAX))
}

/// The row that a table's `row_slot` holds.
#[inline]
pub(crate) fn row_id(slot: &Datum) -> Option<RowId> {
    match *slot {
        Datum::UInt(row) => Some(RowId(row as u32)),
        _ => None,
    }
}
