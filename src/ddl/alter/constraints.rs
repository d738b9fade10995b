//! The clauses that drop, change and add keys, checks and foreign keys.

use super::Edit;
use crate::catalog::{IndexKind, IndexOrigin};
use crate::ddl::draft::DraftIndex;
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::{self, AlterAction, TableElement};

/// A constraint, by its position in the draft.
#[derive(Clone, Copy)]
pub(super) enum Constraint {
    Check(usize),
    ForeignKey(usize),
    Key(usize),
}

impl Edit<'_> {
    pub fn constraints_named(&self, name: &str) -> Vec<Constraint> {
        let draft = &self.draft;
        let key = draft
            .find_index(name)
            .filter(|&at| matches!(draft.indexes[at].kind, IndexKind::Primary | IndexKind::Unique));
        let all = [
            draft.find_check(name).map(Constraint::Check),
            draft.find_foreign_key(name).map(Constraint::ForeignKey),
            key.map(Constraint::Key),
        ];
        all.into_iter().flatten().collect()
    }

    /// `clause` is `DROP` or `ALTER`.
    fn constraint_named(&self, name: &str, clause: &str) -> Result<Constraint> {
        let found = self.constraints_named(name);
        if let Some(ambiguous) = self.wording.ambiguous_constraint(name, clause).filter(|_| found.len() > 1) {
            return Err(ambiguous);
        }
        found.first().copied().ok_or_else(|| {
            let checks = self.old.checks.iter().map(|check| &check.name);
            let keys = self.old.indexes.iter().filter(|index| index.is_unique()).map(|index| &index.name);
            let known = checks.chain(keys).chain(self.old.foreign_keys.iter().map(|key| &key.name));
            self.wording.cannot_drop("CONSTRAINT", name).suggest(name, known.filter(|known| *known != name))
        })
    }

    pub fn drop_named(&mut self, action: &AlterAction) -> Result<()> {
        let (draft, wording) = (&self.draft, self.wording);
        let found = match action {
            AlterAction::DropColumn { name, .. } => return self.drop_column(name),
            AlterAction::DropPrimaryKey => draft
                .find_primary_key()
                .map(Constraint::Key)
                .ok_or_else(|| wording.cannot_drop("INDEX", "PRIMARY")),
            AlterAction::DropIndex { name, .. } => {
                draft.find_index(name).map(Constraint::Key).ok_or_else(|| {
                    wording
                        .cannot_drop("INDEX", name)
                        .suggest(name, draft.indexes.iter().filter_map(|index| index.name.as_ref()))
                })
            }
            AlterAction::DropForeignKey { .. }
                if !draft.keeps_foreign_keys()
                    && !self.rules.foreign_keys.kept_by_engine
                    && self.old.options.engine == draft.options.engine =>
            {
                return Ok(());
            }
            AlterAction::DropForeignKey { name, .. } => {
                draft.find_foreign_key(name).map(Constraint::ForeignKey).ok_or_else(|| {
                    wording
                        .cannot_drop("FOREIGN KEY", name)
                        .suggest(name, draft.foreign_keys.iter().filter_map(|key| key.name.as_ref()))
                })
            }
            AlterAction::DropCheck { name } => {
                draft.find_check(name).map(Constraint::Check).ok_or_else(|| errors::check_not_found(name))
            }
            AlterAction::DropConstraint { name, .. } => match self.constraint_named(name, "DROP") {
                Ok(Constraint::Key(_)) if self.rules.has(Quirk::DROP_CONSTRAINT_SKIPS_UNIQUE) => {
                    Err(errors::drop_of_unique_constraint(name))
                }
                Ok(Constraint::Key(_))
                    if self.old.find_index(name).is_some_and(|index| self.old.is_hashed(index)) =>
                {
                    Err(self
                        .wording
                        .cannot_drop("CONSTRAINT", name)
                        .explain("Only DROP INDEX finds a key that is USING HASH."))
                }
                found => found,
            },
            _ => return Ok(()),
        };
        match found {
            Ok(Constraint::Check(at)) => drop(self.draft.checks.remove(at)),
            Ok(Constraint::ForeignKey(at)) => drop(self.draft.foreign_keys.remove(at)),
            Ok(Constraint::Key(at)) => drop(self.draft.indexes.remove(at)),
            Err(error) => drop(self.missing.get_or_insert(error)),
        }
        Ok(())
    }

    pub fn change_constraint(&mut self, action: &AlterAction) -> Result<()> {
        match action {
            AlterAction::SetEnforced { name, enforced, check_only } => {
                self.set_enforced(name, *enforced, *check_only)?
            }
            AlterAction::SetIndexVisible { name, visible, .. } => {
                let at =
                    self.draft.find_index(name).ok_or_else(|| self.wording.unknown_index(name, self.old))?;
                self.draft.indexes[at].options.invisible = !visible;
            }
            AlterAction::ValidateConstraint(name) => {
                let validated = match self.constraint_named(name, "ALTER")? {
                    Constraint::Check(at) => &mut self.draft.checks[at].validated,
                    Constraint::ForeignKey(at) => &mut self.draft.foreign_keys[at].validated,
                    Constraint::Key(_) => return Ok(()),
                };
                if !std::mem::replace(validated, true) {
                    self.retested.push(name.clone());
                }
            }
            AlterAction::RenameConstraint { name, to } => {
                let constraint = self.constraint_named(name, "ALTER")?;
                if name != to && !self.constraints_named(to).is_empty() {
                    return Err(self.wording.duplicate_check(to));
                }
                *match constraint {
                    Constraint::Check(at) => &mut self.draft.checks[at].name,
                    Constraint::ForeignKey(at) => &mut self.draft.foreign_keys[at].name,
                    Constraint::Key(at) => &mut self.draft.indexes[at].name,
                } = Some(to.clone());
            }
            AlterAction::OrderBy(columns) => {
                if let Some(unknown) = columns.iter().find(|name| self.draft.find_column(name).is_none()) {
                    return Err(self.wording.unknown_order_column(unknown));
                }
                if self.draft.is_innodb() && self.draft.find_primary_key().is_some() {
                    let message = format!(
                        "ORDER BY ignored as there is a user-defined clustered index in the table '{}'",
                        self.old.name
                    );
                    self.env.values.warnings.push(Level::Warning, Error::new(Code::UNKNOWN_ERROR, message));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn set_enforced(&mut self, name: &str, enforced: bool, check_only: bool) -> Result<()> {
        // If this statement drops the check, the error is still "check not found" rather than "constraint not
        // found".
        let was_check =
            self.old.checks.iter().any(|check| self.rules.schema.check_name_case.same(&check.name, name));
        let found = match self.draft.find_check(name) {
            None if check_only || was_check => return Err(errors::check_not_found(name)),
            Some(at) if check_only => Constraint::Check(at),
            _ => self.constraint_named(name, "ALTER")?,
        };
        let Constraint::Check(at) = found else { return Err(errors::enforcement_of_key(name)) };
        let check = &mut self.draft.checks[at];
        check.enforced = enforced;
        if self.old.checks.iter().any(|old| Some(&old.name) == check.name.as_ref() && !old.enforced) {
            self.retested.extend(check.name.clone());
        }
        Ok(())
    }

    /// Applies all RENAME INDEX clauses together, so that two indexes can swap names.
    pub fn rename_indexes(&mut self, actions: &[&AlterAction]) -> Result<()> {
        let mut renames = Vec::new();
        for action in actions {
            let AlterAction::RenameIndex { name, to, .. } = action else { continue };
            if let Some(reserved) = [name, to]
                .into_iter()
                .find(|name| name.eq_ignore_ascii_case("PRIMARY") && !self.rules.schema.hidden_rowid)
            {
                return Err(errors::reserved_index_name(reserved));
            }
            let unclaimed =
                self.draft.find_index(name).filter(|at| !renames.iter().any(|(claimed, _)| claimed == at));
            renames.push((unclaimed.ok_or_else(|| self.wording.unknown_index(name, self.old))?, to));
        }
        for (at, to) in renames {
            let index = &mut self.draft.indexes[at];
            index.name = Some(to.clone());
            if index.origin == IndexOrigin::ForeignKey {
                index.origin = IndexOrigin::Declared;
            }
        }
        Ok(())
    }

    pub fn add_constraints(&mut self, action: &AlterAction) -> Result<()> {
        match action {
            AlterAction::AddColumn { column, .. } | AlterAction::ChangeColumn { column, .. } => {
                if self.rules.checks.owned_by_columns {
                    // A MODIFY replaces the check of a column that this statement adds, too.
                    self.draft.checks.retain(|check| {
                        check.origin.is_some() || check.column.as_ref() != Some(&column.name)
                    });
                }
                self.draft.add_constraints_of(column, self.env)
            }
            AlterAction::Add(TableElement::Index(index))
                if index.kind == IndexKind::Primary && self.rules.schema.hidden_rowid =>
            {
                let is_rowid = self.old.primary_key().is_some_and(|key| key.origin == IndexOrigin::RowId);
                if !is_rowid && !self.replaces_key {
                    return Err(self.wording.multiple_primary_keys(&self.old.name, true));
                }
                self.replace_primary_key(&index.parts)
            }
            AlterAction::AlterPrimaryKey(parts) => self.replace_primary_key(parts),
            AlterAction::Add(element) => self.draft.add(element, self.env),
            _ => Ok(()),
        }
    }

    /// The old key stays as a unique one, unless it was dropped or was the `rowid`.
    fn replace_primary_key(&mut self, parts: &[ast::KeyPart]) -> Result<()> {
        let new = DraftIndex::new(IndexKind::Primary, None, parts.to_vec());
        let columns = new.column_names().flatten().filter_map(|name| self.old.find_column(name));
        if let Some(column) = columns.map(|column| &self.old.columns[column]).find(|column| column.nullable) {
            return Err(errors::nullable_in_primary_key(&column.name));
        }
        let former = self.draft.find_primary_key().map(|at| self.draft.indexes.remove(at));
        if let Some(former) = former.filter(|former| {
            former.origin != IndexOrigin::RowId && !self.replaces_key && former.parts != new.parts
        }) {
            self.draft.indexes.push(DraftIndex::new(IndexKind::Unique, None, former.parts));
        }
        self.draft.indexes.insert(0, new);
        Ok(())
    }
}
