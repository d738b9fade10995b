//! The clauses that add, change, move and convert columns.

use super::Edit;
use crate::catalog::{Column, ColumnDefault, IndexKind};
use crate::ddl::draft::{DraftColumn, DraftDefault, TypeResolver, collation_named, fit_varchar};
use crate::ddl::errors;
use crate::ddl::names::{self, Named};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::analysis::{self, Hazard};
use crate::syntax::ast::{self, AlterAction, ColumnChange, ColumnPosition, Literal};
use crate::value::{Charset, Collation, DataType, Datum, TextSize};

impl Edit<'_> {
    pub fn edit_columns(&mut self, actions: &[&AlterAction], inherited: Collation) -> Result<()> {
        let conversion = self.conversion(actions, inherited)?;
        if let Some(collation) = conversion {
            self.draft.options.collation = collation;
        }
        let mut definitions = Vec::new();
        for action in actions {
            definitions.push(match action {
                AlterAction::AddColumn { column, .. } | AlterAction::ChangeColumn { column, .. } => {
                    Some(self.draft.define_column(column, self.env)?)
                }
                _ => None,
            });
        }
        self.check_replicable_defaults(actions, &definitions)?;
        // Find all changed columns by their old names before moving any, so that two can swap names.
        for (action, definition) in actions.iter().zip(&mut definitions) {
            self.change_in_place(action, definition)?;
        }
        for (action, definition) in actions.iter().zip(definitions) {
            self.add_or_move(action, definition)?;
        }
        for action in actions {
            if let AlterAction::AlterColumn { name, change, .. } = action {
                self.alter_column(name, change)?;
            }
        }
        if self.draft.columns.is_empty() {
            return Err(errors::all_columns_dropped());
        }
        match conversion {
            Some(collation) => {
                (0..self.draft.columns.len()).try_for_each(|position| self.convert(position, collation))
            }
            None => Ok(()),
        }
    }

    /// The binary log has an ALTER TABLE as its text, so a replica must compute the same values from it.
    fn check_replicable_defaults(
        &self,
        actions: &[&AlterAction],
        defined: &[Option<DraftColumn>],
    ) -> Result<()> {
        const UNSAFE: &[&str] =
            &["uuid", "uuid_short", "rand", "random_bytes", "sysdate", "user", "current_user"];
        if !self.env.logs_rows()
            || !actions.iter().any(|action| matches!(action, AlterAction::AddColumn { .. }))
        {
            return Ok(());
        }
        for draft in defined.iter().flatten() {
            for hazard in draft.default_expr().into_iter().flat_map(|expr| analysis::hazards(expr, self.env))
            {
                if let Hazard::NonDeterministic(function) = hazard
                    && UNSAFE.contains(&function.as_str())
                {
                    return Err(errors::unsafe_default(&draft.column.name, &function));
                }
            }
        }
        Ok(())
    }

    pub fn drop_column(&mut self, name: &str) -> Result<()> {
        let Some(position) = self.draft.find_column(name) else {
            self.missing.get_or_insert_with(|| self.wording.cannot_drop("COLUMN", name));
            return Ok(());
        };
        if self.rules.schema.hidden_rowid && self.is_in_primary_key(name) {
            return Err(errors::column_in_primary_key(name));
        }
        self.draft.columns.remove(position);
        Ok(())
    }

    fn is_in_primary_key(&self, name: &str) -> bool {
        let mut keys = self.draft.indexes.iter().filter(|index| index.kind == IndexKind::Primary);
        keys.any(|index| index.column_names().flatten().any(|part| self.draft.same_name(part, name)))
    }

    /// The column of this name, unless another clause of the statement has already changed it.
    fn unclaimed(&self, name: &str) -> Option<usize> {
        self.draft
            .columns
            .iter()
            .position(|draft| !draft.changed && self.draft.same_name(&draft.column.name, name))
    }

    /// Applies a CHANGE, MODIFY or RENAME COLUMN without moving the column. Consumes `definition` if the
    /// column exists.
    fn change_in_place(&mut self, action: &AlterAction, definition: &mut Option<DraftColumn>) -> Result<()> {
        match action {
            AlterAction::ChangeColumn { name, .. } => {
                if let Some(position) = self.unclaimed(name)
                    && let Some(new) = definition.take()
                {
                    self.redefine(position, new)?;
                }
            }
            AlterAction::RenameColumn { name, to, .. } => {
                let position =
                    self.unclaimed(name).ok_or_else(|| self.wording.unknown_column(name, self.old))?;
                names::check_reference(to, Named::Column, self.rules)?;
                let draft = &mut self.draft.columns[position];
                (draft.column.name, draft.changed) = (to.clone(), true);
            }
            _ => {}
        }
        Ok(())
    }

    fn redefine(&mut self, position: usize, new: DraftColumn) -> Result<()> {
        let old = &self.draft.columns[position];
        if old.origin.is_some() && old.is_virtual() != new.is_virtual() {
            return Err(self.wording.changes_virtual_status());
        }
        if self.rules.checks.owned_by_columns {
            let owner = old.origin.map(|origin| &self.old.columns[origin].name);
            self.draft.checks.retain(|check| check.column.is_none() || check.column.as_ref() != owner);
        }
        self.draft.columns[position] = DraftColumn { origin: old.origin, changed: true, ..new };
        Ok(())
    }

    fn add_or_move(&mut self, action: &AlterAction, definition: Option<DraftColumn>) -> Result<()> {
        match (action, definition) {
            (AlterAction::AddColumn { position, .. }, Some(new)) => self.place(new, position.as_ref()),
            (AlterAction::ChangeColumn { name, position, .. }, Some(new)) => {
                let added = self
                    .draft
                    .find_column(&new.column.name)
                    .filter(|&at| self.draft.columns[at].origin.is_none());
                let added = added.filter(|_| self.rules.has(Quirk::MODIFIES_ADDED_COLUMNS));
                self.draft.columns.remove(added.ok_or_else(|| self.wording.unknown_column(name, self.old))?);
                self.place(new, position.as_ref())
            }
            (AlterAction::ChangeColumn { column, position: Some(position), .. }, None) => {
                let Some(at) = self.draft.find_column(&column.name) else { return Ok(()) };
                let moved = self.draft.columns.remove(at);
                self.place(moved, Some(position))
            }
            _ => Ok(()),
        }
    }

    fn place(&mut self, column: DraftColumn, position: Option<&ColumnPosition>) -> Result<()> {
        let at = match position {
            None => self.draft.columns.len(),
            Some(ColumnPosition::First) => 0,
            Some(ColumnPosition::After(name)) => {
                self.draft.find_column(name).ok_or_else(|| self.wording.unknown_column(name, self.old))? + 1
            }
        };
        self.draft.columns.insert(at, column);
        Ok(())
    }

    fn alter_column(&mut self, name: &str, change: &ColumnChange) -> Result<()> {
        let is_known = |&at: &usize| {
            self.draft.columns[at].origin.is_some() || self.rules.has(Quirk::MODIFIES_ADDED_COLUMNS)
        };
        let position = self
            .unclaimed(name)
            .filter(is_known)
            .ok_or_else(|| self.wording.unknown_column(name, self.old))?;
        if *change == ColumnChange::DropNotNull && self.is_in_primary_key(name) {
            return Err(errors::nullable_primary_key_column(name));
        }
        let draft = &mut self.draft.columns[position];
        draft.changed = true;
        match change {
            ColumnChange::SetDefault(_)
                if draft.generated.is_some() && !self.rules.has(Quirk::VOLATILE_VIRTUAL_COLUMNS) =>
            {
                return Err(self.wording.generated_with("DEFAULT"));
            }
            ColumnChange::SetDefault(_) if draft.generated.is_some() => {}
            ColumnChange::SetDefault(_)
                if draft.column.auto_increment && !self.rules.has(Quirk::AUTO_INCREMENT_TAKES_DEFAULT) => {}
            // CockroachDB checks a default only when a row uses it, and prints it as it was written.
            ColumnChange::SetDefault(expr) if self.rules.has(Quirk::DEFAULTS_CHECKED_ON_USE) => {
                draft.set_default(DraftDefault::Expr(expr.clone()))
            }
            ColumnChange::SetDefault(expr) => {
                draft.column.on_update_now &= !self.rules.has(Quirk::NOW_TAKES_COLUMN_PRECISION);
                draft.set_default(DraftDefault::Written(expr.clone()));
                draft.check_null_default(self.rules)?;
            }
            ColumnChange::DropDefault => {
                draft.set_default(DraftDefault::Unchanged);
                let rules = self.rules;
                draft.column.default_dropped = match draft.origin {
                    None if rules.has(Quirk::MODIFIES_ADDED_COLUMNS) => true,
                    _ if draft.column.auto_increment => rules.has(Quirk::AUTO_INCREMENT_TAKES_DEFAULT),
                    _ => !rules.has(Quirk::DROP_DEFAULT_LEAVES_NULL) && draft.generated.is_none(),
                };
            }
            ColumnChange::SetNotNull => draft.column.nullable = false,
            ColumnChange::DropNotNull => draft.column.nullable = true,
            ColumnChange::SetVisible(visible) => draft.column.hidden = !visible,
            ColumnChange::SetType(written) => {
                let Column { ty, type_alias, .. } =
                    TypeResolver::new(name, written, self.env).column(None, self.draft.options.collation)?;
                if !widens(&draft.column.ty, &ty) {
                    return Err(errors::type_conversion(&draft.column.ty, &ty, self.env.rules()));
                }
                (draft.column.ty, draft.column.type_alias) = (ty, type_alias);
            }
        }
        Ok(())
    }

    fn conversion(&self, actions: &[&AlterAction], inherited: Collation) -> Result<Option<Collation>> {
        let clause = actions.iter().rev().find_map(|action| match action {
            AlterAction::Convert { charset, collation } => Some((charset.as_deref(), collation.as_deref())),
            _ => None,
        });
        let Some((charset, collation)) = clause else { return Ok(None) };
        let collation = collation.filter(|&name| name != "default");
        let target = collation_named(charset, collation, self.env.rules())?.unwrap_or(inherited);
        for action in actions {
            if let AlterAction::Option(crate::syntax::ast::TableOption::Charset(name)) = action
                && let Ok(named) = Charset::from_name(name, self.env.rules())
                && named != target.charset()
            {
                return Err(crate::ddl::draft::conflicting_charsets(named, target.charset()));
            }
        }
        Ok(Some(target))
    }

    /// CONVERT TO CHARACTER SET for one column. A TEXT type may grow, so that it still holds as many
    /// characters.
    fn convert(&mut self, position: usize, to: Collation) -> Result<()> {
        let draft = &mut self.draft.columns[position];
        let Some(from) = draft.column.ty.collation().filter(|from| from.charset() != Charset::Binary) else {
            return Ok(());
        };

        draft.column.ty = match draft.column.ty {
            DataType::VarChar { length, .. } => fit_varchar(&draft.column.name, length, to, self.env)?,
            DataType::Text { size, .. } => {
                let characters = size.max_bytes() / from.charset().max_bytes();
                let size =
                    size.max(TextSize::holding(u64::from(characters) * u64::from(to.charset().max_bytes())));
                DataType::Text { size, collation: to }
            }
            DataType::Enum(_) | DataType::Set(_) if to == Collation::BINARY => {
                return Err(Error::unsupported("converting an ENUM or SET to the binary character set"));
            }
            ref other => other.with_collation(to),
        };
        if let ColumnDefault::Value(Datum::Text(text)) = &draft.column.default {
            let literal = Literal::Text { text: text.to_string(), charset: None };
            draft.set_default(DraftDefault::Written(ast::Expr::literal(literal)));
        }
        Ok(())
    }
}

/// Whether every value of `from` is valid in `to` without conversion. CockroachDB allows no other change of
/// type.
fn widens(from: &DataType, to: &DataType) -> bool {
    match (from, to) {
        (DataType::Int { size: from, .. }, DataType::Int { size: to, .. }) => from <= to,
        (DataType::Float { .. }, DataType::Double { .. })
        | (DataType::Decimal { .. }, DataType::AnyDecimal) => true,
        (
            DataType::Decimal { precision, scale, .. },
            DataType::Decimal { precision: more, scale: same, .. },
        ) => precision <= more && scale == same,
        _ if from.collation().is_some() => {
            from.collation() == to.collation() && from.max_length() <= to.max_length()
        }
        _ => from == to,
    }
}
