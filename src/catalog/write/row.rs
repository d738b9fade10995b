//! Makes the values of a row fit its table: conversion, NOT NULL and defaults.

use std::mem;

use super::report::Report;
use crate::catalog::{Column, ColumnDefault, StoredExpr, TableDef};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result, ViolationDetail, ViolationKind, show_fields};
use crate::expr::{AuditLog, Env, Frame};
use crate::store::Record;
use crate::value::{self, DataType, DateTime, Datum, Members, Place, SqlMode, with_strictness};

/// What a NULL for a NOT NULL column does. Where it only warns, the column gets its type's zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NullPolicy {
    /// An error in every `sql_mode`, as in a single-row INSERT.
    Fail,
    /// An error in strict mode, and otherwise a warning.
    Warn,
    /// As `Warn`, with the message of LOAD DATA.
    WarnOfFile,
}

/// Converts, completes and checks the values of one row. Value i belongs to column i.
#[derive(Clone, Copy)]
pub(crate) struct RowBuilder<'t> {
    pub table: &'t TableDef,
    /// Which row of the statement it is, from 1.
    pub number: u64,
    pub nulls: NullPolicy,
    /// Whether faults go to the audit, if there is one, and the row goes on.
    pub audits: bool,
}

impl<'t> RowBuilder<'t> {
    /// A builder for row 1, to word an error that is found while planning.
    pub fn first(table: &'t TableDef) -> Self {
        Self { table, number: 1, nulls: NullPolicy::Fail, audits: false }
    }

    /// The audit that takes this row's faults.
    #[inline]
    pub fn audit<'e>(&self, env: &'e Env) -> Option<&'e AuditLog> {
        env.audit.as_deref().filter(|_| self.audits)
    }

    /// Converts a value for a column.
    #[inline(always)]
    pub fn assign(&self, column: usize, value: &mut Datum, from: &DataType, env: &mut Env) -> Result<()> {
        let Column { ty, nullable, .. } = &self.table.columns[column];
        if !value::fits_as_it_is(value, from, ty) {
            return self.convert(column, value, from, env);
        }
        if value.is_null() && !nullable {
            *value = self.replace_null(column, env)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn place(&self, column: usize) -> Place<'t> {
        let TableDef { database, name, columns, .. } = self.table;
        Place { schema: database, table: name, column: &columns[column].name, row: self.number }
    }

    #[inline(never)]
    pub(super) fn convert(
        &self,
        column: usize,
        value: &mut Datum,
        from: &DataType,
        env: &mut Env,
    ) -> Result<()> {
        let (ty, place) = (&self.table.columns[column].ty, self.place(column));
        if self.audit(env).is_none() {
            return value::assign(value, from, ty, place, &mut env.values);
        }
        let given = value.clone();
        let assign = |value: &mut Datum, strict: bool, env: &mut Env| {
            with_strictness(&mut env.values, strict, |context| value::assign(value, from, ty, place, context))
        };
        if let Err(error) = assign(value, true, env) {
            self.substitute_zero(
                column,
                self.report(&[], env).unstorable_value(error, column, &given, from),
                env,
            )?;
            // The nearest value keeps the row in the table, so that its children don't look orphaned.
            *value = given;
            if assign(value, false, env).is_err() {
                *value = ty.zero_value();
            }
        }
        Ok(())
    }

    /// Converts a value that comes straight from a record, and so holds a TIMESTAMP in UTC.
    pub(super) fn convert_stored(
        &self,
        column: usize,
        value: &mut Datum,
        from: &DataType,
        env: &mut Env,
    ) -> Result<()> {
        if let (Datum::DateTime(moment), DataType::Timestamp { .. }) = (&mut *value, from) {
            *moment = env.values.time_zone.to_local_instant(*moment);
        }
        self.convert(column, value, from, env)
    }

    #[cold]
    fn replace_null(&self, column: usize, env: &mut Env) -> Result<Datum<'static>> {
        let ty = &self.table.columns[column].ty;
        if matches!(ty, DataType::Timestamp { .. }) && env.rules().has(Quirk::NULL_TIMESTAMP_IS_NOW) {
            return Ok(now(ty, env));
        }
        let detail = if self.nulls == NullPolicy::WarnOfFile {
            ViolationDetail::NullInFile
        } else {
            ViolationDetail::Null
        };
        let error = self.report(&[], env).null(column, detail);
        if self.nulls == NullPolicy::Fail && self.audit(env).is_none() {
            return Err(error);
        }
        let is_repeated = !env.rules().has(Quirk::WARNS_OF_EVERY_NULL)
            && !env.values.is_strict()
            && env.values.warnings.kept().iter().any(|warning| warning.cause().message() == error.message());
        let zero = if is_repeated { ty.zero_value() } else { self.substitute_zero(column, error, env)? };
        Ok(match ty {
            DataType::Enum(members) if env.rules().has(Quirk::NULL_ENUM_IS_FIRST_MEMBER) => {
                first_member(members).into_owned()
            }
            _ => zero,
        })
    }

    /// Reports a missing or NULL value, and returns the type's implicit default (0, `''`) to use instead. In
    /// strict mode it fails.
    pub(super) fn substitute_zero(
        &self,
        column: usize,
        error: Error,
        env: &mut Env,
    ) -> Result<Datum<'static>> {
        match self.audit(env) {
            Some(audit) => audit.record_bad_value(column, error),
            None => env.values.warn(error)?,
        }
        Ok(self.table.columns[column].ty.zero_value())
    }

    /// The value of an omitted column: its constant default, NULL, or the type's implicit default. A default
    /// that is an expression overwrites it later.
    #[inline]
    pub fn literal_default(column: &'t Column) -> Datum<'t> {
        match (&column.default, &column.ty) {
            (ColumnDefault::Value(value), _) => value.borrowed(),
            _ if column.nullable || column.auto_increment => Datum::Null,
            (_, DataType::Enum(members)) => first_member(members),
            (_, ty) => ty.zero_value(),
        }
    }

    /// Whether omitting the column is error 1364. An ENUM never is: it gets its first member.
    pub fn needs_value(column: &Column) -> bool {
        column.lacks_default() && !matches!(column.ty, DataType::Enum(_))
    }

    #[cold]
    pub fn report_missing_value(&self, column: usize, env: &mut Env) -> Result<()> {
        self.substitute_zero(column, self.missing_value(column, env), env).map(drop)
    }

    pub fn missing_value(&self, column: usize, env: &Env) -> Error {
        let in_primary_key =
            self.table.primary_key().is_some_and(|key| key.columns().any(|part| part == column));
        self.report(&[], env).null(column, ViolationDetail::NoDefault { in_primary_key })
    }

    /// Evaluates a column's default, if that is an expression; it may read the row's other values.
    #[inline]
    pub fn evaluate_default(&self, column: usize, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Result<()> {
        match &self.table.columns[column].default {
            ColumnDefault::Expr(default) => {
                if default.columns.iter().any(|&read| self.table.columns[read].generated.is_some()) {
                    self.generate_before(column, values, env)?;
                }
                self.compute(column, default, values, env)
            }
            ColumnDefault::Value(date) if date.is_forbidden_date(env.values.sql_mode) => {
                self.refuse_default_date(column, date, env)
            }
            _ => Ok(()),
        }
    }

    /// A default such as `'0000-00-00'` that an earlier `sql_mode` allowed is judged like a given value.
    #[cold]
    fn refuse_default_date(&self, column: usize, date: &Datum, env: &mut Env) -> Result<()> {
        let Column { name, ty, .. } = &self.table.columns[column];
        let outcome = if env.rules().speaks_mariadb() {
            let message =
                format!("Incorrect default value '{}' for column '{name}'", value::display(date, ty));
            env.values.warn(Error::new(Code::MARIADB_INVALID_DEFAULT_VALUE_FOR_FIELD, message))
        } else {
            self.convert(column, &mut date.borrowed(), ty, env)
        };
        outcome.map_err(|error| {
            error.explain(format!("It is the default of `{name}`, from an earlier sql_mode."))
        })
    }

    /// Whether [`Self::evaluate_default`] may have anything to do for the column.
    pub fn evaluates_default(column: &Column) -> bool {
        match &column.default {
            ColumnDefault::Value(value) => {
                value.is_forbidden_date(SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE)
            }
            default => matches!(default, ColumnDefault::Expr(_)),
        }
    }

    /// What `column = DEFAULT` assigns.
    pub fn assign_default(&self, column: usize, values: &mut Vec<Datum<'t>>, env: &mut Env) -> Result<()> {
        if Self::needs_value(&self.table.columns[column]) {
            self.report_missing_value(column, env)?;
        }
        values[column] = match &self.table.columns[column] {
            Column { auto_increment: true, default: ColumnDefault::None, ty, .. } => ty.zero_value(),
            column => Self::literal_default(column),
        };
        self.evaluate_default(column, values, env)
    }

    pub(super) fn compute(
        &self,
        column: usize,
        expr: &'t StoredExpr,
        values: &mut Vec<Datum<'t>>,
        env: &mut Env,
    ) -> Result<()> {
        let computed = on_row(values, env, |frame| expr.bound.eval(frame))
            .and_then(|mut value| self.assign(column, &mut value, &expr.bound.ty, env).map(|()| value));
        values[column] = computed.map_err(|error| self.of_functional_key(column, error))?;
        Ok(())
    }

    /// Tells the audit that a trigger has refused the row with `error`.
    pub fn record_trigger_refusal(&self, trigger: &str, values: &[Datum], error: Error, env: &Env) {
        let violation = self.report(values, env).violation(ViolationKind::Trigger, trigger, []);
        let error =
            error.explain(format!("The row: {}", show_fields(&violation.row))).with_violation(violation);
        env.audit.iter().for_each(|audit| audit.record_violation(std::iter::empty(), error.clone()));
    }

    /// What ON UPDATE CURRENT_TIMESTAMP gives the column.
    pub fn current_time(&self, column: usize, env: &mut Env) -> Datum<'static> {
        now(&self.table.columns[column].ty, env)
    }

    pub(super) fn report<'r>(&'r self, values: &'r [Datum<'r>], env: &'r Env) -> Report<'r, 'r> {
        Report { table: self.table, values, number: Some(self.number), path: Vec::new(), env }
    }
}

fn first_member(members: &Members) -> Datum<'_> {
    Datum::text(members.names().first().map_or("", |name| name))
}

/// The statement's time as a DATETIME or TIMESTAMP column holds it.
pub(super) fn now(ty: &DataType, env: &mut Env) -> Datum<'static> {
    let utc = DateTime::from_unix_micros(env.statement_time()).unwrap_or(DateTime::ZERO);
    let moment =
        if matches!(ty, DataType::Timestamp { .. }) { utc } else { env.values.time_zone.to_local(utc) };
    Datum::DateTime(moment.truncate(ty.scale().unwrap_or(0)))
}

/// Lends a row's values to a frame, as the slots that stored expressions read.
#[inline]
pub(super) fn on_row<'a, T>(
    values: &mut Vec<Datum<'a>>,
    env: &mut Env,
    evaluate: impl FnOnce(&mut Frame<'a, '_>) -> T,
) -> T {
    let mut frame = Frame::new(mem::take(values), &[], env);
    let result = evaluate(&mut frame);
    *values = frame.into_slots();
    result
}

/// All values of a stored row.
#[inline]
pub(crate) fn decode<'a>(table: &TableDef, record: Record<'a>) -> Vec<Datum<'a>> {
    let mut values = Vec::with_capacity(table.columns.len());
    values.extend((0..table.columns.len()).map(|column| record.get(column)));
    values
}

/// All values of a stored row, copied so that they outlive a change to the store.
pub(crate) fn decode_owned(table: &TableDef, record: Record) -> Vec<Datum<'static>> {
    (0..table.columns.len()).map(|column| record.get(column).into_owned()).collect()
}
