//! Zero dates in an INSERT that selects from its own table, as MariaDB treats them.
//!
//! ```sql
//! -- Some row of t has born = '0000-00-00', and sql_mode is strict with NO_ZERO_DATE.
//! INSERT INTO t (id) SELECT id + 100 FROM t ORDER BY born DESC LIMIT 1;
//! ```
//!
//! This fails, though it inserts no zero date. The server first copies the selected columns and the sort keys of every
//! row into a temporary table, and checks each date on the way. We need no such table, so we run a second query that
//! returns what it would hold, and check the dates in that.

use crate::catalog::Catalog;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::exec::query;
use crate::expr::Env;
use crate::plan::{PlanContext, QueryPlan, plan_query};
use crate::syntax::ast;
use crate::value::{self, Place, SqlMode};

/// Plans a query that returns the rows of that temporary table; `None` if none of them can fail.
pub(super) fn plan(query: &ast::Query, context: &PlanContext) -> Option<QueryPlan> {
    let mode = context.env.values.sql_mode;
    let forbids_dates = mode.is_strict() && mode.intersects(SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE);
    if !context.env.rules().has(Quirk::CHECKS_COPIED_DATES) || !forbids_dates || context.env.audit.is_some() {
        return None;
    }
    let mut copied = ast::Query { order_by: Vec::new(), limit: None, ..query.clone() };
    let ast::QueryBody::Select(select) = &mut copied.body else { return None };
    let keys = query.order_by.iter().map(|key| key.expr.clone());
    select.items.extend(keys.map(|expr| ast::SelectItem::Expr { expr, alias: None, text: String::new() }));
    select.items.retain(|item| {
        matches!(
            item,
            ast::SelectItem::Wildcard(..) | ast::SelectItem::Expr { expr: ast::Expr::Column(_), .. }
        )
    });
    if query.order_by.is_empty() {
        copied.limit.clone_from(&query.limit);
    }
    plan_query(&copied, context).ok().filter(|plan| plan.columns.iter().any(|column| column.ty.is_temporal()))
}

/// Runs the query from [`plan`], and fails as the server does at the first date that `sql_mode` forbids.
pub(super) fn check_dates(
    plan: &QueryPlan,
    catalog: &Catalog,
    env: &mut Env,
    params: &[value::Datum],
) -> Result<()> {
    let (mut context, mut number) = (value::Context::new(env.rules()), 0);
    (context.sql_mode, context.warnings_are_errors) = (env.values.sql_mode, true);
    query::run(plan, catalog, env, params, &mut |row| {
        number += 1;
        let mut dates =
            row.iter().zip(&plan.columns).filter(|(value, _)| value.is_forbidden_date(context.sql_mode));
        let Some((value, column)) = dates.next() else { return Ok(()) };
        let place = Place { schema: "", table: "(temporary)", column: &column.name, row: number };
        value::assign(&mut value.borrowed(), &column.ty, &column.ty, place, &mut context)
    })
}
