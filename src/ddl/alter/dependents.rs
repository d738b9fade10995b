//! What becomes of the keys, checks and expressions that name a dropped or renamed column.

use std::mem;

use foldhash::HashMap;

use super::Edit;
use crate::catalog::IndexKind;
use crate::ddl::build::{Role, for_each_column};
use crate::ddl::draft::{DraftCheck, DraftDefault, DraftIndex};
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::dialect::schema::{DroppedKeyColumn, DroppedWith, NameCase};
use crate::error::Result;
use crate::expr::analysis;
use crate::syntax::ast::{self, KeySource};
use crate::value::DataType;

/// The new name of each renamed column, and `None` for each dropped one.
struct ColumnChanges {
    by_old_name: HashMap<String, Option<String>>,
    case: NameCase,
}

impl ColumnChanges {
    fn of(&self, name: &str) -> Option<&Option<String>> {
        if self.by_old_name.is_empty() { None } else { self.by_old_name.get(&self.case.fold(name)) }
    }

    fn is_dropped(&self, name: &str) -> bool {
        self.of(name) == Some(&None)
    }

    fn rename(&self, name: &mut String) {
        if let Some(Some(new)) = self.of(name) {
            name.clone_from(new);
        }
    }
}

impl Edit<'_> {
    /// Updates the indexes, checks, expressions and foreign keys for the dropped and renamed columns. It runs
    /// before any is added, so they all still use the old names.
    pub fn follow_columns(&mut self) -> Result<()> {
        let changes = self.changes();
        for mut index in mem::take(&mut self.draft.indexes) {
            if self.follow_in_index(&mut index, &changes)? {
                self.draft.indexes.push(index);
            }
        }
        self.follow_in_columns(&changes)?;
        let affected =
            if changes.by_old_name.is_empty() { Vec::new() } else { mem::take(&mut self.draft.checks) };
        for mut check in affected {
            if !self.goes_with_columns(&check, &changes) {
                check.column.iter_mut().for_each(|owner| changes.rename(owner));
                let role = Role::Check(check.name.as_deref().unwrap_or_default());
                if let Some(base) = self.dropped_base(&check, &changes) {
                    return Err(self.wording.column_in_use(role, base, &self.old.name));
                }
                self.follow(&mut check.expr, role, check.column.is_some(), &changes)?;
                self.draft.checks.push(check);
            }
        }
        self.follow_in_foreign_keys(&changes);
        for (_, members) in &mut self.draft.families {
            members.retain(|name| !changes.is_dropped(name));
            members.iter_mut().for_each(|name| changes.rename(name));
        }
        self.draft.families.retain(|(_, members)| !members.is_empty());
        Ok(())
    }

    fn changes(&self) -> ColumnChanges {
        let mut new_names = vec![None; self.old.columns.len()];
        for draft in &self.draft.columns {
            if let Some(origin) = draft.origin {
                new_names[origin] = Some(&draft.column.name);
            }
        }
        let case = self.rules.schema.name_case;
        let changed = self.old.columns.iter().zip(new_names).filter(|(old, new)| *new != Some(&old.name));
        ColumnChanges {
            by_old_name: changed.map(|(old, new)| (case.fold(&old.name), new.cloned())).collect(),
            case,
        }
    }

    fn follow(
        &self,
        expr: &mut ast::Expr,
        role: Role,
        is_of_column: bool,
        changes: &ColumnChanges,
    ) -> Result<()> {
        let is_left_to_binding = is_of_column && self.rules.has(Quirk::KEY_ERRORS_COME_FIRST);
        let mut blocked = None;
        for_each_column(expr, &mut |column| match changes.of(&column.name) {
            None => {}
            Some(Some(new)) if self.rules.changes.renames_in_expressions => column.name.clone_from(new),
            Some(Some(new)) if self.draft.same_name(new, &column.name) => {}
            // Binding the expression will refuse it, unless a column of that name is added.
            Some(None) if is_left_to_binding => {}
            Some(_) => drop(blocked.get_or_insert_with(|| column.name.clone())),
        });
        blocked.map_or(Ok(()), |column| Err(self.wording.column_in_use(role, &column, &self.old.name)))
    }

    /// A definition that this statement wrote already has the new names.
    fn follow_in_columns(&mut self, changes: &ColumnChanges) -> Result<()> {
        let mut columns = mem::take(&mut self.draft.columns);
        for draft in &mut columns {
            let Some(old) = draft.origin.map(|origin| &self.old.columns[origin]) else { continue };
            if let Some((expr, _)) = &mut draft.generated
                && !draft.redefined
            {
                self.follow(expr, Role::Generated(&old.name), true, changes)?;
            }
            if let DraftDefault::Expr(expr) = &mut draft.default {
                self.follow(expr, Role::Default(&old.name), true, changes)?;
            }
        }
        self.draft.columns = columns;
        Ok(())
    }

    /// Removes from the draft each foreign key that loses a column. Unless the dialect drops such a key, it
    /// stays in `kept_foreign_keys`, which makes the statement fail later with the server's error.
    fn follow_in_foreign_keys(&mut self, changes: &ColumnChanges) {
        let may_go = self.rules.changes.dropped_key_column == DroppedKeyColumn::NeedsCascade;
        for mut key in mem::take(&mut self.draft.foreign_keys) {
            let loses_own = key.columns.iter().any(|name| changes.is_dropped(name));
            self.draft.kept_foreign_keys.extend(key.origin.filter(|_| !(loses_own && may_go)));
            let is_own_parent = self.draft.is_own_parent(&key);
            if loses_own || is_own_parent && key.parent_columns.iter().any(|name| changes.is_dropped(name)) {
                continue;
            }
            let targets = key.parent_columns.iter_mut().filter(|_| is_own_parent);
            key.columns.iter_mut().chain(targets).for_each(|name| changes.rename(name));
            self.draft.foreign_keys.push(key);
        }
    }

    fn goes_with_columns(&self, check: &DraftCheck, changes: &ColumnChanges) -> bool {
        if let Some(owner) = &check.column {
            return changes.is_dropped(owner);
        }
        let mentions = analysis::columns(&check.expr);
        mentions.iter().any(|column| changes.is_dropped(&column.name))
            && match self.rules.checks.dropped_with {
                DroppedWith::ItsOnlyColumn => {
                    mentions.iter().all(|column| self.draft.same_name(&column.name, &mentions[0].name))
                }
                DroppedWith::AllItsColumns => {
                    mentions.iter().all(|column| self.is_dropped_with_bases(&column.name, changes))
                }
                DroppedWith::AnyOfItsColumns => true,
            }
    }

    /// A dropped column that a table check reads indirectly, through a generated column.
    fn dropped_base(&self, check: &DraftCheck, changes: &ColumnChanges) -> Option<&str> {
        let applies = self.rules.has(Quirk::CHECKS_RESTRICT_BASE_COLUMNS) && check.column.is_none();
        let read = &self.old.checks[check.origin.filter(|_| applies)?].expr.columns;
        let generated = read.iter().filter_map(|&at| self.old.columns[at].generated.as_ref());
        let mut bases = generated
            .flat_map(|generated| &generated.expr.columns)
            .map(|&at| self.old.columns[at].name.as_str());
        bases.find(|name| changes.is_dropped(name))
    }

    /// Whether a column is dropped and, if it is generated, so are all columns that it is computed from.
    fn is_dropped_with_bases(&self, name: &str, changes: &ColumnChanges) -> bool {
        let generated = self.old.find_column(name).and_then(|at| self.old.columns[at].generated.as_ref());
        let mut bases = generated.into_iter().flat_map(|generated| &generated.expr.columns);
        changes.is_dropped(name) && bases.all(|&base| changes.is_dropped(&self.old.columns[base].name))
    }

    /// Updates an index for the dropped and renamed columns. Returns false if the index is dropped with them.
    fn follow_in_index(&self, index: &mut DraftIndex, changes: &ColumnChanges) -> Result<bool> {
        let index_name = index.name.clone().unwrap_or_default();
        let mut lost = index.options.storing.iter().find(|name| changes.is_dropped(name)).cloned();
        index.options.storing.iter_mut().for_each(|name| changes.rename(name));
        for mut part in mem::take(&mut index.parts) {
            match &mut part.key {
                KeySource::Expr(expr) => self.follow(expr, Role::KeyPart(&index_name), false, changes)?,
                KeySource::Column { name, prefix } => {
                    let is_dropped = changes.is_dropped(name);
                    changes.rename(name);
                    // A column that is dropped and added again keeps its place in keys.
                    let found = self.draft.find_column(name).map(|at| &self.draft.columns[at]);
                    let Some(draft) = found.filter(|draft| !is_dropped || draft.origin.is_none()) else {
                        lost.get_or_insert_with(|| name.clone());
                        continue;
                    };
                    prefix.take_if(|prefix| !takes_prefix(&draft.column.ty, *prefix));
                }
            }
            index.parts.push(part);
        }
        let Some(lost) = lost.filter(|_| !index.parts.is_empty()) else { return Ok(!index.parts.is_empty()) };
        match self.rules.changes.dropped_key_column {
            DroppedKeyColumn::NeedsCascade if self.cascade => Ok(false),
            DroppedKeyColumn::NeedsCascade => Err(errors::column_in_index(&lost, &index_name)),
            DroppedKeyColumn::ShrinksUnlessUnique
                if matches!(index.kind, IndexKind::Primary | IndexKind::Unique) =>
            {
                Err(errors::no_key_column(&lost)
                    .explain(format!("The unique key `{index_name}` needs it; drop that key first.")))
            }
            _ => Ok(true),
        }
    }
}

fn takes_prefix(ty: &DataType, prefix: u64) -> bool {
    match ty {
        DataType::Char { length, .. } | DataType::VarChar { length, .. } => prefix <= u64::from(*length),
        _ => matches!(ty, DataType::Text { .. } | DataType::Geometry(_)),
    }
}
