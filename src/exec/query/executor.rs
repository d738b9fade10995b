//! The state of one run of a plan, and the streaming operators: those that buffer no rows.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::caches::{LookupState, SubqueryCache};
use super::flow::{Flow, Sink, go_on};
use super::rows::Rows;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::expr::functions::JsonTable;
use crate::expr::{Expr, Frame};
use crate::plan::errors::Errors;
use crate::plan::explain::Measure;
use crate::plan::tree::{Coerce, JoinKind, Limit, Node, Operator, Program, bare_slot};
use crate::value::{self, Datum, Place};

/// The state of one run of a plan. Creating it allocates nothing unless the plan caches rows.
pub(super) struct Executor<'a> {
    pub program: &'a Program,
    pub catalog: &'a Catalog,
    /// By node.
    pub lookups: Vec<LookupState<'a>>,
    /// By subplan.
    pub answers: Vec<RefCell<SubqueryCache<'a>>>,
    /// By the `round_slot` of each recursion that is under way. `None` until one starts, because dropping even
    /// an empty map would cost every query a call.
    pub working_tables: RefCell<Option<BTreeMap<usize, Rc<Rows<'a>>>>>,
    /// Set by a LIMIT that counts all rows.
    pub found_rows: Cell<Option<u64>>,
    /// By node, for EXPLAIN ANALYZE; otherwise empty.
    measures: Vec<Cell<Measure>>,
}

impl<'a> Executor<'a> {
    #[inline]
    pub fn new(program: &'a Program, catalog: &'a Catalog) -> Self {
        let mut executor = Self {
            program,
            catalog,
            lookups: Vec::new(),
            answers: Vec::new(),
            working_tables: RefCell::default(),
            found_rows: Cell::new(None),
            measures: Vec::new(),
        };
        if program.caches_rows {
            executor.lookups.resize_with(program.node_count, LookupState::default);
            executor.answers.resize_with(program.subplans.len(), RefCell::default);
        }
        executor
    }

    pub fn measuring(program: &'a Program, catalog: &'a Catalog) -> Self {
        Self { measures: vec![Cell::default(); program.node_count], ..Self::new(program, catalog) }
    }

    pub fn measures(&self) -> Vec<Measure> {
        self.measures.iter().map(Cell::get).collect()
    }

    #[inline]
    pub fn run_program<'e>(&self, frame: &mut Frame<'a, 'e>, sink: &mut Sink<'_, 'a, 'e>) -> Result<()> {
        if self.catalog.store.is_isolating() {
            self.open_tables()?;
        }
        if !self.program.typed_literals.is_empty() {
            self.check_typed_literals(frame)?;
        }
        self.program.stack.provide(|| self.run(&self.program.root, frame, sink)).map(drop)
    }

    /// Fails if a literal can't be converted to the type that it is compared with. Warnings are dropped here,
    /// since they are raised again when a row needs the value.
    fn check_typed_literals(&self, frame: &mut Frame<'a, '_>) -> Result<()> {
        let warnings = std::mem::take(&mut frame.env.values.warnings);
        let outcome =
            self.program.typed_literals.iter().try_for_each(|literal| literal.eval(frame).map(drop));
        frame.env.values.warnings = warnings;
        outcome
    }

    /// Gives `Stop` only if `sink` did.
    #[inline]
    pub fn run<'e>(
        &self,
        node: &'a Node,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        if self.measures.is_empty() {
            self.dispatch(node, frame, sink)
        } else {
            self.run_measured(node, frame, sink)
        }
    }

    #[cold]
    fn run_measured<'e>(
        &self,
        node: &'a Node,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let (start, mut rows, mut above) = (Instant::now(), 0, Duration::ZERO);
        let flow = self.dispatch(node, frame, &mut |frame| {
            let handed_over = Instant::now();
            let flow = sink(frame);
            (rows, above) = (rows + 1, above + handed_over.elapsed());
            flow
        });
        let so_far = self.measures[node.id].get();
        let time = so_far.time + start.elapsed().saturating_sub(above);
        self.measures[node.id].set(Measure { runs: so_far.runs + 1, rows: so_far.rows + rows, time });
        flow
    }

    /// The operators are not inlined, so that this stays a mere jump.
    fn dispatch<'e>(
        &self,
        node: &'a Node,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        match &node.operator {
            Operator::Scan(scan) => self.scan(scan, frame, sink),
            Operator::System { table, slots } => self.system_table((*table, slots), &[], frame, sink),
            Operator::Values { rows, slots } => values(rows, slots, frame, sink),
            Operator::JsonTable { document, table, slots } => json_table(document, table, slots, frame, sink),
            Operator::Shared { subplan, slots, .. } => self.shared(*subplan, slots, frame, sink),
            Operator::WorkingTable { round_slot, slots, .. } => {
                self.working_table(*round_slot, slots, frame, sink)
            }
            Operator::Filter(conditions) => self.filter(node, conditions, frame, sink),
            Operator::OneTimeFilter(conditions) if all_hold(conditions, frame)? => {
                self.run(&node.inputs[0], frame, sink)
            }
            Operator::OneTimeFilter(_) => Ok(Flow::More),
            Operator::Project(values) => self.project(node, values, frame, sink),
            Operator::Coerce(columns) => self.fit(node, columns, frame, sink),
            Operator::Join(kind) => self.join(node, *kind, frame, sink),
            Operator::Lookup(lookup) => self.lookup(node, lookup, frame, sink),
            Operator::Aggregate(aggregate) => self.aggregate(node, aggregate, frame, sink),
            Operator::Window(window) => self.window(node, window, frame, sink),
            Operator::Distinct(columns) => self.distinct(node, columns, frame, sink),
            Operator::Sort { keys, limit } => self.sort(node, keys, limit.as_deref(), frame, sink),
            Operator::Limit(limit) => self.limit(node, limit, frame, sink),
            Operator::SetOperations { columns, steps } => {
                self.set_operations(node, columns, steps, frame, sink)
            }
            Operator::Recursive { columns, distinct, round_slot } => {
                self.recurse(node, columns, *distinct, *round_slot, frame, sink)
            }
        }
    }

    #[inline(never)]
    fn filter<'e>(
        &self,
        node: &'a Node,
        conditions: &'a [Expr],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        if let Operator::System { table, slots } = &node.inputs[0].operator {
            return self.system_table((*table, slots), conditions, frame, sink);
        }
        self.run(&node.inputs[0], frame, &mut |frame| {
            if all_hold(conditions, frame)? { sink(frame) } else { Ok(Flow::More) }
        })
    }

    #[inline(never)]
    fn project<'e>(
        &self,
        node: &'a Node,
        values: &'a [(usize, Expr)],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        self.run(&node.inputs[0], frame, &mut |frame| {
            for (slot, value) in values {
                match bare_slot(value).map(|from| &frame.slots[from]) {
                    Some(&Datum::Int(number)) => frame.slots[*slot].set_integer(number),
                    Some(&Datum::Text(Cow::Borrowed(text))) => frame.slots[*slot].set(Datum::text(text)),
                    _ => {
                        let value = value.eval(frame)?;
                        frame.slots[*slot].set(value);
                    }
                }
            }
            sink(frame)
        })
    }

    #[inline(never)]
    fn fit<'e>(
        &self,
        node: &'a Node,
        columns: &[Coerce],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        self.run(&node.inputs[0], frame, &mut |frame| {
            let strict = frame.env.values.sql_mode.is_strict();
            value::with_strictness(&mut frame.env.values, strict, |context| {
                columns.iter().try_for_each(|Coerce { slot, name, from, to }| {
                    let place = Place { schema: "", table: "", column: name, row: 1 };
                    value::assign(&mut frame.slots[*slot], from, to, place, context)
                })
            })?;
            sink(frame)
        })
    }

    #[inline(never)]
    fn join<'e>(
        &self,
        node: &'a Node,
        kind: JoinKind,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let (left, right) = (&node.inputs[0], &node.inputs[1]);
        let pad = |frame: &mut Frame| node.kept.iter().for_each(|&slot| frame.slots[slot] = Datum::Null);
        match kind {
            JoinKind::Inner => self.run(left, frame, &mut |frame| self.run(right, frame, sink)),
            JoinKind::Left => self.run(left, frame, &mut |frame| {
                let mut is_matched = false;
                let flow = self.run(right, frame, &mut |frame| {
                    is_matched = true;
                    sink(frame)
                });
                if is_matched || flow.is_err() {
                    return flow;
                }
                pad(frame);
                sink(frame)
            }),
            JoinKind::Semi | JoinKind::Anti => self.run(left, frame, &mut |frame| {
                if self.has_row(right, frame)? != (kind == JoinKind::Semi) {
                    return Ok(Flow::More);
                }
                pad(frame);
                sink(frame)
            }),
        }
    }

    #[inline]
    pub fn has_row(&self, node: &'a Node, frame: &mut Frame<'a, '_>) -> Result<bool> {
        Ok(self.run(node, frame, &mut |_| Ok(Flow::Stop))? == Flow::Stop)
    }

    #[inline(never)]
    fn limit<'e>(
        &self,
        node: &'a Node,
        limit: &'a Limit,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let wanted = limited_rows(limit, frame)?;
        let (mut seen, mut flow) = (0, Flow::More);
        if !wanted.is_empty() || limit.counts_all {
            self.run(&node.inputs[0], frame, &mut |frame| {
                if wanted.contains(&seen) {
                    flow = sink(frame)?;
                }
                seen += 1;
                Ok(if seen >= wanted.end && !limit.counts_all { Flow::Stop } else { flow })
            })?;
        }
        if limit.counts_all {
            self.found_rows.set(Some(seen));
        }
        Ok(flow)
    }
}

#[inline(never)]
fn json_table<'a, 'e>(
    document: &'a Expr,
    table: &'a JsonTable,
    slots: &Range<usize>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    for row in table.rows(document.eval(frame)?, document, frame.env)? {
        slots.clone().zip(row).for_each(|(slot, value)| frame.slots[slot] = value);
        go_on!(sink(frame));
    }
    Ok(Flow::More)
}

#[inline(never)]
fn values<'a, 'e>(
    rows: &'a [Vec<Expr>],
    slots: &Range<usize>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    for row in rows {
        frame.env.guard.tick()?;
        for (slot, value) in slots.clone().zip(row) {
            frame.slots[slot] = value.eval(frame)?;
        }
        go_on!(sink(frame));
    }
    Ok(Flow::More)
}

#[inline]
pub(super) fn all_hold<'a>(conditions: &'a [Expr], frame: &mut Frame<'a, '_>) -> Result<bool> {
    for condition in conditions {
        if condition.test(frame)? != Some(true) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The numbers, from 0, of the rows that a limit lets through.
pub(super) fn limited_rows<'a>(limit: &'a Limit, frame: &mut Frame<'a, '_>) -> Result<Range<u64>> {
    let mut count = |count: &'a Option<Expr>, what| {
        count.as_ref().map_or(Ok(None), |count| row_count(count, what, frame))
    };
    let start = count(&limit.offset, "OFFSET")?.unwrap_or(0);
    Ok(start..start.saturating_add(count(&limit.count, "LIMIT")?.unwrap_or(u64::MAX)))
}

/// `None` for NULL; `what` is for the error about a negative number.
pub(super) fn row_count<'a>(count: &'a Expr, what: &str, frame: &mut Frame<'a, '_>) -> Result<Option<u64>> {
    // `LIMIT NULL` means no limit in PostgreSQL, and 0 in MySQL.
    let number = count.eval(frame)?.as_integer().or((!frame.env.rules().values.strict_types).then_some(0));
    number.map(|number| u64::try_from(number).map_err(|_| Errors::of(frame.env).bad_count(what))).transpose()
}
