//! Evaluates a table's CHECK constraints on a row.

use std::mem;
use std::sync::Arc;

use super::RowBuilder;
use super::report::Report;
use super::row::{decode_owned, on_row};
use super::skipped::describe_later;
use crate::catalog::{Check, TableDef};
use crate::dialect::Rules;
use crate::dialect::writes::ErrorInCheck;
use crate::error::{Error, Level, Result};
use crate::expr::{Env, Expr, ExprKind, print};
use crate::store::{Packed, Record, Table};
use crate::syntax::ast;
use crate::value::{Datum, with_strictness};

/// What is known of a row beside its values.
#[derive(Default)]
pub(crate) struct CheckedRow<'r> {
    /// For an update, the row before it.
    pub old: Option<Record<'r>>,
    /// The packed row, if its values have been decoded only as far as the checks read them.
    pub whole: Option<(&'r Table, &'r Packed)>,
    /// The table, if IGNORE will skip a row that fails.
    pub skips_in: Option<&'r Arc<TableDef>>,
}

impl<'t> RowBuilder<'t> {
    /// Evaluates all enforced checks.
    #[inline(always)]
    pub fn check(&self, values: &mut Vec<Datum<'t>>, row: &CheckedRow, env: &mut Env) -> Result<()> {
        self.check_storable(values, env)?;
        let conditions = || self.table.checks.iter().map(|check| &check.expr.bound);
        if conditions().all(|condition| condition.is_surely_true(values)) {
            debug_assert!(conditions().all(|condition| matches!(passes(condition, values, env), Ok(true))));
            return Ok(());
        }
        self.evaluate_checks(values, row, env)
    }

    #[inline(never)]
    fn evaluate_checks(&self, values: &mut Vec<Datum<'t>>, row: &CheckedRow, env: &mut Env) -> Result<()> {
        let is_audited = self.audit(env).is_some();
        for check in &self.table.checks {
            // For an update, an audit evaluates only the checks on changed columns. It reported the others
            // when the row was inserted.
            let is_touched = |old: Record| check.expr.columns.iter().any(|&at| old.get(at) != values[at]);
            let applies = match is_audited {
                true => row.old.is_none_or(is_touched),
                false => check.enforced && env.check_constraint_checks,
            };
            if applies {
                self.evaluate_check(check, values, (row, false), env)?;
            }
        }
        Ok(())
    }

    /// Evaluates one check on an existing row, as ALTER TABLE does. A failure is worded differently.
    pub(super) fn check_stored(
        &self,
        check: &'t Check,
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        self.evaluate_check(check, values, (&CheckedRow::default(), true), env)
    }

    #[inline]
    fn evaluate_check(
        &self,
        check: &'t Check,
        values: &mut Vec<Datum<'t>>,
        row: (&CheckedRow, bool),
        env: &mut Env,
    ) -> Result<()> {
        match passes(&check.expr.bound, values, env) {
            Ok(true) => Ok(()),
            outcome => self.refuse(check, values, row, outcome.err(), env),
        }
    }

    #[cold]
    fn refuse(
        &self,
        check: &'t Check,
        values: &mut Vec<Datum<'t>>,
        (row, stored): (&CheckedRow, bool),
        cause: Option<Error>,
        env: &mut Env,
    ) -> Result<()> {
        let failing = if cause.is_none() { failing_parts(check, values, env) } else { Vec::new() };
        let whole = match row.whole {
            Some((table, packed)) => decode_owned(self.table, table.unpack(packed)),
            None => values.iter().map(|value| value.borrowed().into_owned()).collect(),
        };
        if let Some(table) = row.skips_in.filter(|_| cause.is_none()) {
            let check = check.clone();
            let word = move |report: &Report| violation(report, &check, stored, &failing);
            return Err(describe_later((table, whole, self.number), env, word));
        }
        let mut violation = violation(&self.report(&whole, env), check, stored, &failing);
        if let Some(cause) = &cause {
            violation = violation.explain(format!("It could not be evaluated: {cause}"));
        }
        if let Some(audit) = self.audit(env) {
            audit.record_violation(check.expr.columns.iter().copied(), violation);
            return Ok(());
        }
        let Some(cause) = cause else { return Err(violation) };
        let style = env.rules().writes.error_in_check;
        if matches!(style, ErrorInCheck::Violates | ErrorInCheck::Precedes) {
            env.values.warnings.push(Level::Error, cause.clone());
            env.values.warnings.push(Level::Error, violation.clone());
        }
        Err(match style {
            ErrorInCheck::Violates => violation,
            _ => violation.explanation().iter().cloned().fold(cause, Error::explain),
        })
    }
}

#[inline]
fn passes<'t>(condition: &'t Expr, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Result<bool> {
    let rules = env.rules();
    let strict = env.values.warnings_are_errors && rules.writes.error_in_check != ErrorInCheck::Warns;
    let verdict = with_strictness(env, strict, |env| on_row(values, env, |frame| condition.test(frame)));
    Ok(verdict?.unwrap_or(!rules.writes.unknown_fails_check))
}

/// For a check such as `a > 0 AND b > 0`, the positions of the operands that fail.
fn failing_parts<'t>(check: &'t Check, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Vec<usize> {
    if !matches!(check.expr.source.unnested(), ast::Expr::And(_)) {
        return Vec::new();
    }
    let mut bound = Vec::new();
    bound_conjuncts(&check.expr.bound, &mut bound);
    // Evaluating the parts again must not repeat their warnings.
    let warnings = mem::take(&mut env.values.warnings);
    let failing =
        (0..bound.len()).filter(|&at| matches!(passes(bound[at], values, env), Ok(false))).collect();
    env.values.warnings = warnings;
    failing
}

fn violation(report: &Report, check: &Check, stored: bool, failing: &[usize]) -> Error {
    let line = |&at: &usize| format!("The part that fails: {}", print_part(check, at, report.env.rules()));
    failing.iter().map(line).fold(report.check(check, stored), Error::explain)
}

/// As it was written, unless binding has changed the number of operands.
fn print_part(check: &Check, position: usize, rules: &'static Rules) -> String {
    let (mut written, mut bound) = (Vec::new(), Vec::new());
    written_conjuncts(&check.expr.source, &mut written);
    bound_conjuncts(&check.expr.bound, &mut bound);
    match written.len() == bound.len() {
        true => print::readable(written[position], rules),
        false => print::bound(bound[position], &[], rules),
    }
}

fn written_conjuncts<'e>(expr: &'e ast::Expr, parts: &mut Vec<&'e ast::Expr>) {
    match expr.unnested() {
        ast::Expr::And(tables) => tables.iter().for_each(|side| written_conjuncts(side, parts)),
        other => parts.push(other),
    }
}

fn bound_conjuncts<'e>(expr: &'e Expr, parts: &mut Vec<&'e Expr>) {
    match &expr.kind {
        ExprKind::And(tables) => tables.iter().for_each(|side| bound_conjuncts(side, parts)),
        _ => parts.push(expr),
    }
}
