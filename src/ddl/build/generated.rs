//! Generated columns, those behind functional key parts included.

use super::mode_dependence::deciding_mode;
use super::{Builder, Role};
use crate::catalog::record_size::is_large;
use crate::catalog::{Column, ForeignKey, Generated, IndexKind};
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::dialect::schema::ReferentialAction::{Cascade, SetDefault, SetNull};
use crate::error::Result;
use crate::expr::print;
use crate::syntax::ast;
use crate::value::DataType;

/// A string expression of at least this many characters has the type TEXT, which can't be indexed.
const LONGEST_VARCHAR: u32 = 16383;

impl Builder<'_> {
    pub(super) fn add_generated_columns(&mut self) -> Result<()> {
        for position in 0..self.draft.columns.len() {
            let Some((source, stored)) = &self.draft.columns[position].generated else { continue };
            let role = Role::Generated(&self.draft.columns[position].column.name);
            let is_indexed = self.table.is_indexed(position);
            let may_vary = self.rules.has(Quirk::VOLATILE_VIRTUAL_COLUMNS) && !stored && !is_indexed;
            if *stored
                && self.draft.columns[position].redefined
                && self.rules.has(Quirk::CHECKS_RESTRICT_BASE_COLUMNS)
            {
                self.check_former_actions(source, role)?;
            }
            self.check_hazards(source, role, may_vary)
                .or_else(|error| self.env.refuse_unless_restoring(error))?;
            let expr = self.bind_for_column(source, role, position)?;
            for &read in &expr.columns {
                let other = &self.draft.columns[read];
                if other.generated.is_some() && (read >= position || self.rules.values.strict_types) {
                    return Err(self.wording.reads_later_column(role, &other.column.name));
                }
                if self.volatile_columns.contains(&read) && !may_vary {
                    return Err(errors::cannot_use(&other.column.name, role));
                }
                if other.column.auto_increment && !may_vary {
                    return Err(self.wording.reads_auto_increment(role, &other.column.name));
                }
            }
            if self.rules.has(Quirk::REFUSES_SQL_MODE_DEPENDENCE)
                && !may_vary
                && let Some(mode) = deciding_mode(&expr, &self.table.columns[position].ty, &self.table)
            {
                let error = errors::cannot_use(&print::normal(&expr.source, self.env.rules()), role);
                return Err(error.explain(format!("Its value would depend on the sql_mode {mode}.")));
            }
            let varies = |read: &usize| {
                self.table.columns[*read].auto_increment || self.volatile_columns.contains(read)
            };
            if !expr.bound.is_deterministic() || expr.columns.iter().any(varies) {
                self.volatile_columns.push(position);
            }
            self.table.columns[position].generated = Some(Generated { expr, stored: *stored });
        }
        Ok(())
    }

    pub(super) fn check_actions_under_new_generated_columns(&self) -> Result<()> {
        if !self.rules.has(Quirk::GENERATED_COLUMNS_AVOID_ACTIONS) {
            return Ok(());
        }
        let mut referencing =
            self.table.foreign_keys.iter().flat_map(|key| &key.columns).map(|&at| &self.table.columns[at]);
        // The server refuses it in ALTER TABLE too. We can't: that is how a dump of ours adds such a key.
        if let Some(column) =
            referencing.find(|column| column.generated.is_some() && self.draft.base.is_none())
        {
            return Err(errors::foreign_key_on_generated_column(&column.name));
        }
        let new_columns = self.table.columns.iter().zip(&self.origins).filter(|(_, origin)| origin.is_none());
        let mut read = new_columns
            .filter_map(|(column, _)| column.generated.as_ref())
            .flat_map(|generated| &generated.expr.columns);
        let acts = |key: &&ForeignKey| {
            [key.on_delete, key.on_update]
                .iter()
                .any(|action| matches!(action, Cascade | SetNull | SetDefault))
        };
        match read.find_map(|column| {
            self.table.foreign_keys.iter().filter(acts).find(|key| key.columns.contains(column))
        }) {
            Some(key) => Err(errors::generated_over_action(&key.name)),
            None => Ok(()),
        }
    }

    /// Adds the hidden column that a functional key part indexes, and returns its position.
    pub(super) fn add_functional_column(
        &mut self,
        source: &ast::Expr,
        index: &str,
        kind: IndexKind,
        part: usize,
    ) -> Result<usize> {
        let role = Role::KeyPart(index);
        if let Some(refusal) = errors::functional_key_of_kind(kind) {
            return Err(refusal);
        }
        if matches!(source.unnested(), ast::Expr::Column(_)) {
            return Err(errors::functional_key_on_column());
        }
        self.check_hazards(source, role, false).or_else(|error| self.env.refuse_unless_restoring(error))?;
        let expr = self.bind(source, role)?;
        if let Some(&read) = expr.columns.iter().find(|&&read| self.table.columns[read].auto_increment) {
            return Err(self.wording.reads_auto_increment(role, &self.table.columns[read].name));
        }
        let ty = match expr.bound.ty {
            DataType::VarChar { length: LONGEST_VARCHAR.., collation } => DataType::longtext(collation),
            ref other => other.clone(),
        };
        if is_large(&ty) || matches!(ty, DataType::Null | DataType::VarChar { length: 0, .. }) {
            return Err(errors::functional_key_of_type(&ty, &print::normal(&expr.source, self.rules)));
        }
        let same = |old: &Column| {
            old.functional && old.generated.as_ref().is_some_and(|old| old.expr.source == expr.source)
        };
        let taken = |old: usize| self.origins.contains(&Some(old));
        let origin =
            self.draft.base.as_ref().and_then(|base| {
                (0..base.columns.len()).find(|&old| same(&base.columns[old]) && !taken(old))
            });
        self.origins.push(origin);
        self.table.columns.push(Column {
            generated: Some(Generated { expr, stored: false }),
            hidden: true,
            functional: true,
            ..Column::new(format!("!hidden!{index}!{part}!0"), ty)
        });
        Ok(self.table.columns.len() - 1)
    }
}
