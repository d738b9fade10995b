//! Checks the foreign keys that an ALTER TABLE adds, as MariaDB does. There InnoDB checks them rather than
//! the SQL layer: it sees the table as it was before the statement, and its error depends on whether the
//! table is copied.

use std::sync::Arc;

use super::Alteration;
use crate::catalog::{ForeignKey, IndexOrigin, ParentLink, TableDef};
use crate::ddl::link::{self, LinkError, LinkRequirements, Reference};
use crate::ddl::names::{self, FOREIGN_KEY_INFIX};
use crate::ddl::{DdlExecutor, errors};
use crate::error::Result;
use crate::syntax::ast::{AlterAction, ColumnOption, ForeignKeyDef, TableElement};

const SEES_OLD_TABLE: &str = "A table that refers to itself is judged as it was before this ALTER TABLE.";

impl DdlExecutor<'_> {
    pub(super) fn check_new_foreign_keys(&self, change: &Alteration, copies: bool) -> Result<()> {
        let (schema, new) = (&self.catalog.schema, &change.built.table);
        for key in change.new_foreign_keys() {
            let parent = link::parent_of(schema, new, key);
            let is_own = parent.is_some_and(|parent| parent.id == new.id);
            let parent = if is_own { Some(change.old) } else { parent };
            let outcome = match copies {
                true => link::link_new(schema, new, key, parent, self.env).map(drop),
                false => self.check_new_key_in_place(change, key, parent),
            };
            let outcome = outcome.and_then(|()| match new.index_stored_at(key.index) {
                None => Err(self.wording.foreign_key_too_long(new, key)),
                Some(_) => Ok(()),
            });
            let fits_new_table = is_own && key.link.is_some() && !link::sets_null(key);
            outcome.map_err(|error| if fits_new_table { error.explain(SEES_OLD_TABLE) } else { error })?;
        }
        Ok(())
    }

    /// For each new key that a copy tests its rows against: its position, the table in which the server looks
    /// for parents, and the link to that.
    pub(super) fn parents_of_new_keys(&self, change: &Alteration) -> Vec<(usize, Arc<TableDef>, ParentLink)> {
        let (schema, new) = (&self.catalog.schema, &change.built.table);
        let applies = self.env.foreign_key_checks && self.env.audit.is_none();
        let keys = new.foreign_keys.iter().zip(&change.built.foreign_key_origins).enumerate();
        let mut found = Vec::new();
        for (position, (key, _)) in keys.filter(|(_, (_, origin))| applies && origin.is_none()) {
            let Some(parent) = link::parent_of(schema, new, key).map(|parent| self.table(parent.id)) else {
                continue;
            };
            if let Ok(link) =
                (Reference { child: new, key, parent: &parent }).link(LinkRequirements::new(self.env, None))
            {
                found.push((position, parent, link));
            }
        }
        found
    }

    fn check_new_key_in_place(
        &self,
        change: &Alteration,
        key: &ForeignKey,
        parent: Option<&TableDef>,
    ) -> Result<()> {
        let child = &change.built.table;
        if let Some(stored) = link::stored_under_cascade(child, key) {
            return Err(self.wording.cascade_on_stored_base(key, stored, true));
        }
        let origins: Option<Vec<_>> =
            key.columns.iter().map(|&column| change.built.origins[column]).collect();
        let former_index = origins.and_then(|columns| link::index_starting_with(change.old, &columns));
        let was_indexed = former_index.is_some();
        let keeps_index =
            former_index.and_then(|index| change.old.index_stored_at(index)).is_some_and(|index| {
                index.origin != IndexOrigin::Declared || child.find_index(&index.name).is_some()
            });
        let was_virtual = |&at: &usize| child.columns[at].is_virtual() && change.built.origins[at].is_some();
        if !was_indexed && key.columns.iter().any(was_virtual) {
            return Err(errors::unindexed_virtual_key(child, key));
        }
        if let Some(parent) = parent {
            let targets: Option<Vec<_>> =
                key.parent_columns.iter().map(|name| parent.find_column(name)).collect();
            let has_index =
                targets.is_some_and(|columns| link::index_starting_with(parent, &columns).is_some());
            let reference = Reference { child, key, parent };
            let link = reference.link(LinkRequirements::new(self.env, None));
            // A self-reference to the old name of a column that is being renamed is accepted, and then has no
            // parent.
            let is_renamed = |&at: &usize| {
                change.new_position(at).is_some_and(|new| child.columns[new].name != parent.columns[at].name)
            };
            let outlasts = |link: &ParentLink| {
                key.link.is_some() || parent.id == child.id && link.columns.iter().any(is_renamed)
            };
            link.and_then(|link| Some(link).filter(outlasts).ok_or(LinkError::NoIndex))
                .map_err(|problem| reference.in_place_error(&problem, has_index && !keeps_index, self.env))?;
        }
        link::check_set_null(child, key, true, self.wording)
            .map_err(|error| errors::refused_in_place(error, child, key))
    }
}

/// During an in-place rebuild MariaDB numbers unnamed foreign keys from `t_ibfk_1` again, and fails if that
/// name is taken.
pub(super) fn check_generated_key_names(change: &Alteration) -> Result<()> {
    let unnamed = change.actions.iter().flat_map(|action| keys_written_in(action));
    let unnamed = unnamed.filter(|key| key.name.is_none() && key.index_name.is_none()).count();
    let old = change.old;
    let mut names = names::numbered(&old.name, FOREIGN_KEY_INFIX, std::iter::empty()).take(unnamed);
    match names.find(|name| old.foreign_keys.iter().any(|key| key.name == *name)) {
        Some(name) => Err(errors::generated_name_taken(old, &name)),
        None => Ok(()),
    }
}

fn keys_written_in(action: &AlterAction) -> Vec<&ForeignKeyDef> {
    match action {
        AlterAction::Add(TableElement::ForeignKey(key)) => vec![key],
        AlterAction::AddColumn { column, .. } | AlterAction::ChangeColumn { column, .. } => {
            let keys = column.options.iter().filter_map(|option| match option {
                ColumnOption::References(key) => Some::<&ForeignKeyDef>(key),
                _ => None,
            });
            keys.collect()
        }
        _ => Vec::new(),
    }
}
