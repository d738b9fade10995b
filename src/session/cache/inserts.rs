//! INSERT … VALUES with any number of rows. It is a head, its rows and perhaps a tail:
//!
//! ```text
//! INSERT INTO t (a, b) VALUES  (1, 'x'), (2, NULL)  ON DUPLICATE KEY UPDATE b = VALUES(b)
//! ```
//!
//! Only head, one row and tail are ever parsed, and a plan is used only if the parser made of them an INSERT of just
//! that row. Rows of plain literals are read straight into values. Any other row, such as `(3, NOW())`, gets the
//! plan that the cache has for the statement with that row alone.

use std::sync::Arc;

use super::template::Keep;
use super::{Cache, DEEPEST, Kept, MOST_VARIANTS};
use crate::catalog::Column;
use crate::error::Result;
use crate::expr::{Env, Expr, ExprKind, build};
use crate::session::planned::{Params, Plan, Planned};
use crate::session::{RowSink, Session, Summary};
use crate::syntax;
use crate::syntax::literals::{self, Kinds, Literals, PlainText, Reading, RowSpans};
use crate::value::{Class, DataType, Datum};

/// A statement of fewer rows is parsed whole the first time that its head is met.
const FEW_ROWS: usize = 16;

/// The plan for one head and tail, which takes whole rows of literals as its parameters.
pub(super) struct LiteralInsert {
    tail: Box<[u8]>,
    /// For each value of a row.
    kinds: Vec<Kinds>,
    kept: Kept<Planned>,
}

impl Session {
    /// Runs an INSERT of plain literals, or gives `None` having done nothing: all rows are read before the first is
    /// written.
    #[inline]
    pub(super) fn insert_literal_rows<'a>(
        &mut self,
        Cache { inserts, .. }: &mut Cache,
        sql: &'a [u8],
        reading: Reading,
        values: &mut Vec<Datum<'a>>,
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        let (entry, start) = match inserts.latest_prefix_of(sql) {
            Some(latest) => latest,
            None => {
                let head = &sql[..literals::values_start(sql)?];
                let known = inserts.find(head);
                (known.unwrap_or_else(|| self.stack_for(DEEPEST).run(|| inserts.make_room(head))), head.len())
            }
        };
        let plans = inserts.at(entry);
        if !plans.first().is_some_and(|insert| insert.kept.is_current(self)) {
            self.plan_literal_insert(plans, sql, start, reading, b"")?;
        }
        let tail = literals::read_rows(sql, start, reading, &plans[0].kinds, values)?;
        let serves = |insert: &LiteralInsert| {
            // Not `==`: on some processors `memcmp` is very slow for an empty slice, whose address is invalid.
            insert.tail.len() == tail.len()
                && (tail.is_empty() || *insert.tail == *tail)
                && insert.kept.holds(self, &[])
                && !self.is_outgrown(&insert.kept.plan)
        };
        let found = match plans.iter().position(serves) {
            Some(found) => found,
            // So many tails show that they hold a literal which changes. The shape of the statement will do better.
            None if plans.len() == MOST_VARIANTS => return None,
            None => self.plan_literal_insert(plans, sql, start, reading, tail).map(|()| 0)?,
        };
        Some(self.run_planned(&plans[found].kept.plan, values, sink))
    }

    /// Plans the head and the first row of `sql` with this tail.
    #[cold]
    fn plan_literal_insert(
        &self,
        plans: &mut Vec<LiteralInsert>,
        sql: &[u8],
        start: usize,
        reading: Reading,
        tail: &[u8],
    ) -> Option<()> {
        let text = [&sql[..literals::first_row(sql, start, reading)?], str::from_utf8(tail).ok()?.as_bytes()]
            .concat();
        let parsed = syntax::parse(&text, &self.parse_options(self.client_charset)).ok()?;
        self.stack_for(parsed.depth).run(move || {
            let parsed = Some(parsed).filter(|parsed| parsed.depth <= DEEPEST && parsed.placeholders == 0)?;
            let plan = || self.plan_statement(&parsed.statement, parsed.depth, Params::default());
            let mut kept = self.plan_to_keep(plan).ok()?;
            let Plan::Write(plan) = &mut kept.plan.plan else { return None };
            let kinds = plan.take_rows_from_params()?.map(|column| kinds_taken(column, &self.env)).collect();
            self.add_plan(plans, LiteralInsert { tail: tail.into(), kinds, kept }, |insert| &insert.kept);
            Some(())
        })
    }

    /// Runs an INSERT of several rows on a kept plan for each, or gives `None` having done nothing.
    pub(super) fn insert_rows_by_shape<'a>(
        &mut self,
        Cache { templates, shape, settings, .. }: &mut Cache,
        text: &PlainText<'a>,
        RowSpans { head, rows, tail }: &RowSpans,
        literals: &mut Literals<'a>,
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        let (sql, folder) = (text.bytes(), &mut settings.as_mut()?.folder);
        // Rows that each need a plan of their own are cheaper to parse together.
        let is_promising = rows.len() >= FEW_ROWS || templates.is_repeat(&sql[head.clone()]);
        let mut spare_plans = if is_promising { 4 + rows.len() / 8 } else { 0 };
        let mut planned = Vec::with_capacity(rows.len());
        for row in rows {
            shape.lift(text, &[head.clone(), row.clone(), tail.clone()], literals)?;
            let keep = if spare_plans > 0 { Keep::AtOnce } else { Keep::Never };
            let template = self.template_for(templates, shape, sql, literals, keep)?;
            let latest = template.latest_plan();
            let (kept, params) = template.plan_for(literals, self, folder)?;
            planned.push((Arc::clone(kept), params));
            if template.latest_plan() != latest {
                spare_plans = spare_plans.checked_sub(1)?;
            }
        }
        let (first, _) = planned.first()?;
        let Plan::Write(first_plan) = &first.plan.plan else { return None };
        let rows = planned.iter().map(|(kept, params)| match &kept.plan.plan {
            Plan::Write(plan) if !kept.is_for_one_run() => {
                plan.row_of(first_plan, &literals.values[params.clone()])
            }
            _ => None,
        });
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        Some(self.run_planned_rows(&first.plan, &[], &rows, sink))
    }
}

/// The literals that the binder would hand to a column untouched.
fn kinds_taken(column: &Column, env: &Env) -> Kinds {
    let is_untouched = |ty| {
        let bound = build::for_column(Expr::param(0, ty), &column.ty, &column.name, env);
        bound.is_ok_and(|value| matches!(value.kind, ExprKind::Param(_)))
    };
    if column.generated.is_some() {
        return Kinds::empty();
    }
    let mut kinds = Kinds::NULL;
    kinds.set(Kinds::INTEGER, is_untouched(DataType::BIGINT));
    kinds.set(Kinds::FRACTION, is_untouched(DataType::decimal(2, 1)));
    kinds.set(Kinds::TEXT, is_untouched(DataType::varchar(1, env.connection_collation)));
    // Anywhere else, what bytes mean depends on how they were written.
    let takes_bytes = column.ty.class() == Class::Bytes || matches!(column.ty, DataType::Bit { .. });
    kinds.set(Kinds::BYTES, takes_bytes && !env.rules().values.strict_types);
    kinds
}
