//! Evaluates a table's CHECK constraints on a row.

use std::mem;

use super::RowBuilder;
use super::row::on_row;
use crate::catalog::Check;
use crate::dialect::writes::ErrorInCheck;
use crate::error::{Error, Level, Result};
use crate::expr::{Env, Expr, ExprKind, print};
use crate::store::Record;
use crate::syntax::ast;
use crate::value::{Datum, with_strictness};

impl<'t> RowBuilder<'t> {
    /// Evaluates all enforced checks. For an update, `old` is the row before it.
    #[inline]
    pub fn check(&self, values: &mut Vec<Datum<'t>>, old: Option<Record>, env: &mut Env) -> Result<()> {
        self.check_storable(values, env)?;
        if self.audit(env).is_some() {
            // For an update, an audit evaluates only the checks on changed columns. It reported the others
            // when the row was inserted.
            let is_changed = |&column: &usize| old.is_none_or(|old| old.get(column) != values[column]);
            let touched = |check: &&Check| old.is_none() || check.expr.columns.iter().any(is_changed);
            let checks: Vec<&Check> = self.table.checks.iter().filter(touched).collect();
            return checks.into_iter().try_for_each(|check| self.check_one(check, values, false, env));
        }
        if !env.check_constraint_checks {
            return Ok(());
        }
        let mut enforced = self.table.checks.iter().filter(|check| check.enforced);
        enforced.try_for_each(|check| self.check_one(check, values, false, env))
    }

    /// Evaluates one check. `stored` is true for an existing row that an ALTER TABLE validates, which is
    /// worded differently.
    #[inline]
    pub(super) fn check_one(
        &self,
        check: &'t Check,
        values: &mut Vec<Datum<'t>>,
        stored: bool,
        env: &mut Env,
    ) -> Result<()> {
        match passes(&check.expr.bound, values, env) {
            Ok(true) => Ok(()),
            outcome => self.refuse(check, values, stored, outcome.err(), env),
        }
    }

    #[cold]
    fn refuse(
        &self,
        check: &'t Check,
        values: &mut Vec<Datum<'t>>,
        stored: bool,
        cause: Option<Error>,
        env: &mut Env,
    ) -> Result<()> {
        let why = match &cause {
            Some(cause) => vec![format!("It could not be evaluated: {cause}")],
            None => failing_parts(check, values, env),
        };
        let violation = why.into_iter().fold(self.report(values, env).check(check, stored), Error::explain);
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

/// For a check such as `a > 0 AND b > 0`, a line of explanation for each operand that fails.
fn failing_parts<'t>(check: &'t Check, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Vec<String> {
    let (mut written, mut bound) = (Vec::new(), Vec::new());
    written_conjuncts(&check.expr.source, &mut written);
    bound_conjuncts(&check.expr.bound, &mut bound);
    let rules = env.rules();
    let texts: Vec<String> = match written.len() {
        1 => return Vec::new(),
        count if count == bound.len() => written.iter().map(|part| print::readable(part, rules)).collect(),
        _ => bound.iter().map(|part| print::bound(part, &[], rules)).collect(),
    };
    // Evaluating the parts again must not repeat their warnings.
    let warnings = mem::take(&mut env.values.warnings);
    let failing =
        bound.into_iter().zip(texts).filter(|(part, _)| matches!(passes(part, values, env), Ok(false)));
    let lines = failing.map(|(_, text)| format!("The part that fails: {text}")).collect();
    env.values.warnings = warnings;
    lines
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
