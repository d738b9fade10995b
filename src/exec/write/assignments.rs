//! The SET list of an UPDATE or an upsert.

use super::errors;
use crate::catalog::TableDef;
use crate::catalog::write::{Footprint, RowBuilder, UpdateColumns};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::{Env, Expr, ExprKind, Frame, build};
use crate::plan::SourceBuilder;
use crate::plan::tree::SlotSet;
use crate::syntax::ast;
use crate::value::{DataType, Datum, SqlMode};

/// The assignments to one table, whose row is in the frame from `first_slot` on.
#[derive(Debug)]
pub(super) struct Assignments {
    first_slot: usize,
    pub columns: Vec<usize>,
    /// `columns`, and the generated columns that the statement reads.
    pub named: Vec<usize>,
    /// For each of `columns`; `None` for DEFAULT.
    values: Vec<Option<Expr>>,
    /// Whether every value reads the row as it was, instead of as the earlier ones left it.
    simultaneous: bool,
    /// NULL for the AUTO_INCREMENT column means zero, as it does in ON DUPLICATE KEY UPDATE.
    pub null_auto_increment_is_zero: bool,
    /// The server updates this table in a second pass; see [`Self::defer_to_second_pass`].
    pub in_second_pass: bool,
    /// A row must pass the checks even if it stays as it is.
    pub checks_unchanged: bool,
    /// A BEFORE UPDATE trigger may yet replace a NULL, so NOT NULL is judged after it.
    pub defers_nulls: bool,
    /// `None` if rows are decoded whole.
    pub footprint: Option<Footprint>,
}

impl Assignments {
    pub fn new(first_slot: usize, env: &Env) -> Self {
        let by_mode = env.values.sql_mode.contains(SqlMode::SIMULTANEOUS_ASSIGNMENT);
        let simultaneous = by_mode || env.rules().writes.simultaneous_assignment;
        Self {
            first_slot,
            columns: Vec::new(),
            named: Vec::new(),
            values: Vec::new(),
            simultaneous,
            null_auto_increment_is_zero: false,
            in_second_pass: false,
            checks_unchanged: false,
            defers_nulls: false,
            footprint: None,
        }
    }

    pub fn bind<'c>(
        &mut self,
        (table, column): (&TableDef, usize),
        value: &'c ast::Expr,
        source: &mut SourceBuilder<'c>,
        env: &Env,
    ) -> Result<()> {
        if self.columns.contains(&column) && env.rules().writes.simultaneous_assignment {
            return Err(errors::column_twice(env.rules(), &table.columns[column].name));
        }
        let value = bind_value(table, column, value, source, env)?;
        self.push(column, value);
        Ok(())
    }

    pub fn push(&mut self, column: usize, value: Option<Expr>) {
        self.columns.push(column);
        self.named.push(column);
        self.values.push(value);
    }

    /// Whether a value reads a column that is assigned, or a generated column that follows from one.
    pub fn reads_assigned(&self, table: &TableDef) -> bool {
        let written = [self.columns.clone(), table.generated_from(&self.columns)].concat();
        let is_written = |slot: usize| written.iter().any(|column| self.first_slot + column == slot);
        let mut values = self.values.iter().flatten();
        values
            .any(|value| value.any(&mut |node| matches!(node.kind, ExprKind::Slot(slot) if is_written(slot))))
    }

    /// Follows the server's rules for a table that a multi-table UPDATE can't change while it reads it. The
    /// server collects the new values in a temporary table and writes them afterwards. So every assignment
    /// sees the old row, and a value for a generated column must fit its type but is then dropped without a
    /// warning.
    pub fn defer_to_second_pass(&mut self) {
        (self.simultaneous, self.in_second_pass) = (true, true);
    }

    #[inline]
    pub fn update_columns(&self) -> UpdateColumns<'_> {
        UpdateColumns {
            assigned: &self.columns,
            generated: &self.named,
            checks_unchanged: self.checks_unchanged,
            footprint: self.footprint.as_ref(),
            skips_in: None,
        }
    }

    /// For values that read only their own row, which starts at slot 0. DEFAULT may read any of it.
    pub fn footprint_in(&self, table: &TableDef) -> Option<Footprint> {
        let mut read = Vec::new();
        for value in &self.values {
            value.as_ref()?.for_each_slot(&mut |slot| read.push(slot));
        }
        Footprint::new(table, &self.columns, read)
    }

    /// Whether the server reads the old value of every assigned column. Only then can it tell that a row is
    /// unchanged, and skip its checks.
    pub fn can_compare(&self, table: &TableDef, mentioned: &SlotSet) -> bool {
        let mut is_read = vec![table.columns.iter().any(|column| column.on_update_now); table.columns.len()];
        table.checks.iter().flat_map(|check| &check.expr.columns).for_each(|&column| is_read[column] = true);
        for (position, column) in table.columns.iter().enumerate().rev() {
            is_read[position] |= mentioned.contains(self.first_slot + position) || table.is_indexed(position);
            let Some(generated) = &column.generated else { continue };
            if is_read[position] || generated.stored || self.columns.contains(&position) {
                generated.expr.columns.iter().chain([&position]).for_each(|&column| is_read[column] = true);
            }
        }
        self.columns.iter().all(|&column| is_read[column])
    }

    pub fn has_subquery(&self) -> bool {
        self.values
            .iter()
            .flatten()
            .any(|value| value.any(&mut |node| matches!(node.kind, ExprKind::Subquery { .. })))
    }

    pub fn has_default(&self) -> bool {
        self.values.iter().any(Option::is_none)
    }

    /// Puts the new values, converted, into the row's slots.
    #[inline]
    pub fn apply<'a>(&'a self, builder: &RowBuilder<'a>, frame: &mut Frame<'a, '_>) -> Result<()> {
        let mut pending = Vec::new();
        for (&column, value) in self.columns.iter().zip(&self.values) {
            let value = match value {
                Some(expr) if builder.table.columns[column].generated.is_some() => {
                    match self.in_second_pass {
                        true => builder.assign(column, &mut expr.eval(frame)?, &expr.ty, frame.env)?,
                        false => ignore_generated_value(
                            builder.table,
                            column,
                            expr.ty == DataType::Null,
                            frame.env,
                        )?,
                    }
                    continue;
                }
                Some(expr) => {
                    let mut value = expr.eval(frame)?;
                    if self.null_auto_increment_is_zero
                        && value.is_null()
                        && builder.table.columns[column].auto_increment
                    {
                        value = builder.table.columns[column].ty.zero_value();
                    }
                    if !(self.defers_nulls && value.is_null()) {
                        builder.assign(column, &mut value, &expr.ty, frame.env)?;
                    }
                    value
                }
                None => self.default_of(column, builder, frame)?,
            };
            match self.simultaneous {
                true => pending.push((column, value)),
                false => frame.slots[self.first_slot + column].set(value),
            }
        }
        if self.simultaneous {
            pending.into_iter().for_each(|(column, value)| frame.slots[self.first_slot + column] = value);
        }
        Ok(())
    }

    #[inline(never)]
    fn default_of<'a>(
        &self,
        column: usize,
        builder: &RowBuilder<'a>,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Datum<'a>> {
        let mut row = frame.slots[self.first_slot..][..builder.table.columns.len()].to_vec();
        builder.assign_default(column, &mut row, frame.env)?;
        Ok(row.swap_remove(column))
    }
}

/// The generated columns of `table` whose names are in these expressions.
pub(super) fn generated_columns_in<'e>(
    table: &TableDef,
    exprs: impl Iterator<Item = &'e ast::Expr>,
) -> Vec<usize> {
    let (mut pending, mut found) = (Vec::from_iter(exprs), Vec::new());
    while let Some(expr) = pending.pop() {
        match expr {
            ast::Expr::Column(column) | ast::Expr::InsertedValue(column) => {
                found.extend(
                    table.find_column(&column.name).filter(|&at| table.columns[at].generated.is_some()),
                );
            }
            _ => pending.extend(expr.children()),
        }
    }
    found
}

/// Binds a value for a column; `None` is DEFAULT.
pub(super) fn bind_value<'c>(
    table: &TableDef,
    column: usize,
    value: &'c ast::Expr,
    source: &mut SourceBuilder<'c>,
    env: &Env,
) -> Result<Option<Expr>> {
    if *value == ast::Expr::Default {
        return Ok(None);
    }
    refuse_generated_value(table, column, env)?;
    let column = &table.columns[column];
    build::for_column(source.bind(value)?, &column.ty, &column.name, env).map(Some)
}

pub(super) fn refuse_generated_value(table: &TableDef, column: usize, env: &Env) -> Result<()> {
    match table.columns[column].generated.is_some() && !env.rules().has(Quirk::IGNORES_GENERATED_VALUE) {
        true => Err(errors::generated_value(env.rules(), table, column)),
        false => Ok(()),
    }
}

/// Ignores a value given for a generated column, as MariaDB does: with a warning, unless it is the literal
/// NULL.
#[cold]
pub(super) fn ignore_generated_value(
    table: &TableDef,
    column: usize,
    is_null_literal: bool,
    env: &mut Env,
) -> Result<()> {
    if is_null_literal {
        Ok(())
    } else {
        env.values.warn(errors::generated_value(env.rules(), table, column))
    }
}
