//! A table's own foreign keys: their names, their columns, and what their actions may touch.

use std::mem;

use foldhash::HashSet;

use super::{Builder, Role};
use crate::catalog::{ColumnDefault, ForeignKey, ParentLink, ReferentialAction};
use crate::ddl::draft::DraftForeignKey;
use crate::ddl::errors;
use crate::ddl::link::{self, LinkRequirements, Reference, rewriting_action};
use crate::ddl::names::{self, FOREIGN_KEY_INFIX, Named};
use crate::dialect::Quirk;
use crate::dialect::schema::{BarredActions, ForeignKeyOrder, KeyNames, OmittedColumns};
use crate::error::{Level, Result};
use crate::expr::analysis;
use crate::syntax::ast;

impl Builder<'_> {
    /// Comes before the indexes, which may be named after the keys.
    pub(super) fn name_foreign_keys(&mut self) -> Result<()> {
        let mut keys = mem::take(&mut self.draft.foreign_keys);
        if self.rules.has(Quirk::COLUMN_CONSTRAINTS_LAST) {
            keys.sort_by_key(|key| key.in_column);
        }
        let mut taken: HashSet<String> = keys.iter().filter_map(|key| key.name.clone()).collect();
        let former = self.draft.base.iter().flat_map(|base| &base.foreign_keys).map(|key| &key.name);
        let mut numbered = names::numbered(&self.table.name, FOREIGN_KEY_INFIX, former);
        for key in keys.iter_mut().filter(|key| key.origin.is_none()) {
            self.complete_parent_columns(key)?;
            key.parent_columns
                .iter()
                .try_for_each(|name| names::check_reference(name, Named::Column, self.rules))?;
            if key.name.is_none() {
                key.name = match self.rules.keys.names {
                    KeyNames::FirstColumn => numbered.next(),
                    KeyNames::TableAndColumns => {
                        let stem = format!("fk_{}_ref_{}", key.columns[0], key.parent_table);
                        Some(names::unused(&stem, "_", 1, |name| taken.contains(name)))
                    }
                };
                taken.extend(key.name.clone());
            }
            names::check(key.name.as_deref().unwrap_or_default(), Named::Constraint, self.env.rules())?;
        }
        self.draft.foreign_keys = keys;
        Ok(())
    }

    fn complete_parent_columns(&self, key: &mut DraftForeignKey) -> Result<()> {
        if key.parent_columns.is_empty() {
            key.parent_columns = match self.rules.foreign_keys.omitted_columns {
                OmittedColumns::Error => Vec::new(),
                OmittedColumns::SameNames => key.columns.clone(),
                OmittedColumns::PrimaryKey if self.draft.is_own_parent(key) => {
                    let primary = self.draft.find_primary_key().map(|index| &self.draft.indexes[index]);
                    primary
                        .iter()
                        .flat_map(|index| index.column_names().flatten())
                        .map(str::to_owned)
                        .collect()
                }
                OmittedColumns::PrimaryKey => {
                    let parent =
                        self.schema.base_table(None, &key.parent_table, Some(&key.parent_database))?;
                    parent.column_names(parent.primary_key().into_iter().flat_map(|index| index.columns()))
                }
            };
        }
        if key.parent_columns.len() != key.columns.len() {
            return Err(self.wording.column_counts_differ(
                key.name.as_deref(),
                key.columns.len(),
                key.parent_columns.len(),
            ));
        }
        Ok(())
    }

    /// Resolves and validates the foreign keys. Returns the position that each had before an ALTER TABLE, or
    /// `None` if it is new.
    pub(super) fn add_foreign_keys(&mut self) -> Result<Vec<Option<usize>>> {
        let drafts = mem::take(&mut self.draft.foreign_keys);
        if !self.draft.keeps_foreign_keys() {
            return Ok(Vec::new());
        }
        let mut keys = Vec::new();
        for draft in &drafts {
            let key = self.foreign_key(draft)?;
            self.check_dependent_expressions(&key, draft.origin.is_none())?;
            keys.push((key, draft.origin));
        }
        let mut last_index = self.table.indexes.iter().filter_map(|index| index.stored_at).max().unwrap_or(0);
        let mut taken = HashSet::default();
        for (key, origin) in &mut keys {
            self.check_actions(key, origin.is_none())?;
            key.index = match link::index_starting_with(&self.table, &key.columns) {
                Some(index) => index,
                None if origin.is_none() && !self.engine_checks_keys() => {
                    return Err(self.wording.foreign_key_too_long(&self.table, key));
                }
                // An existing foreign key whose index is dropped gets a hidden one, which only the store
                // knows of.
                None => {
                    last_index += 1;
                    last_index
                }
            };
            match origin {
                Some(_) => key.link = self.tentative_link(key, *origin),
                None => self.link_new_key(key)?,
            }
            if !taken.insert(self.rules.schema.name_case.fold(&key.name)) {
                return Err(self.wording.duplicate_foreign_key(&key.name, &self.table));
            }
        }
        if let ForeignKeyOrder::ByName(case) = self.rules.foreign_keys.order {
            keys.sort_by_cached_key(|(key, _)| case.fold(&key.name));
        }
        let origins;
        (self.table.foreign_keys, origins) = keys.into_iter().unzip();
        Ok(origins)
    }

    fn foreign_key(&self, draft: &DraftForeignKey) -> Result<ForeignKey> {
        if self.table.temporary {
            return Err(self
                .wording
                .cannot_add_foreign_key(&self.table)
                .explain("A temporary table can't have one."));
        }
        let position = |name: &String| {
            self.table.find_column(name).ok_or_else(|| self.wording.key_column_missing(name, &self.table))
        };
        Ok(ForeignKey {
            name: draft.name.clone().unwrap_or_default(),
            columns: draft.columns.iter().map(position).collect::<Result<_>>()?,
            index: 0,
            parent_database: draft.parent_database.clone(),
            parent_table: draft.parent_table.clone(),
            parent_columns: draft.parent_columns.clone(),
            link: None,
            on_delete: draft.on_delete,
            on_update: draft.on_update,
            match_full: draft.match_full,
            validated: draft.validated,
        })
    }

    fn check_actions(&self, key: &ForeignKey, is_new: bool) -> Result<()> {
        for column in key.columns.iter().map(|&column| &self.table.columns[column]) {
            if column.is_virtual() && !self.rules.has(Quirk::FOREIGN_KEYS_ON_GENERATED_COLUMNS) {
                return Err(errors::virtual_foreign_key(&key.name, &column.name));
            }

            let has_no_default = !column.nullable && column.default == ColumnDefault::None;
            if [key.on_delete, key.on_update].contains(&ReferentialAction::SetDefault)
                && has_no_default
                && is_new
                && self.rules.values.strict_types
            {
                return Err(errors::set_default_without_default(&self.table, &column.name));
            }
        }
        Ok(())
    }

    /// Refuses an expression that names a column which an existing foreign key's action can change. It goes
    /// by the old table's names, so it also finds a column that this statement drops or renames.
    pub(super) fn check_former_actions(&self, source: &ast::Expr, role: Role) -> Result<()> {
        let Some(base) = &self.draft.base else { return Ok(()) };
        let mentions = analysis::columns(source);
        let kept = self.draft.kept_foreign_keys.iter().map(|&position| &base.foreign_keys[position]);
        for key in kept.filter(|key| rewriting_action(key.on_update, key.on_delete).is_some()) {
            let is_changed = |name: &str| base.find_column(name).is_some_and(|at| key.columns.contains(&at));
            if let Some(column) = mentions.iter().find(|column| is_changed(&column.name)) {
                return Err(self.wording.action_on_expression(role, &column.name, &key.name));
            }
        }
        Ok(())
    }

    /// InnoDB runs a cascade without evaluating checks or stored generated columns. So the server refuses an
    /// action that would change a column which one of those reads.
    fn check_dependent_expressions(&self, key: &ForeignKey, is_new: bool) -> Result<()> {
        let rewrites = rewriting_action(key.on_update, key.on_delete).is_some();
        let is_forbidden = match self.rules.checks.barred_actions {
            BarredActions::None => return Ok(()),
            BarredActions::Rewriting => rewrites,
            BarredActions::All => rewrites || key.on_delete == ReferentialAction::Cascade,
        };
        let mut changed = key.columns.clone();
        if let Some(base) = self
            .draft
            .base
            .as_ref()
            .filter(|_| self.rules.has(Quirk::CHECKS_RESTRICT_BASE_COLUMNS) && !is_new)
        {
            // The server goes by the names that the key knew, and so misses a column that is being renamed.
            changed.retain(|&at| {
                self.origins[at].is_none_or(|old| base.columns[old].name == self.table.columns[at].name)
            });
        }
        changed.extend(self.table.generated_from(&changed));
        let first_of = |columns: &[usize], among: &[usize]| {
            columns
                .iter()
                .find(|column| among.contains(column))
                .map(|&column| &self.table.columns[column].name)
        };
        for dependent in self.table.columns.iter().filter(|_| rewrites) {
            let Some(generated) = &dependent.generated else { continue };
            if let Some(column) = first_of(&generated.expr.columns, &changed)
                && generated.stored
            {
                return Err(self.wording.action_on_expression(
                    Role::Generated(&dependent.name),
                    column,
                    &key.name,
                ));
            }
        }
        if !self.rules.has(Quirk::FOREIGN_KEYS_ON_GENERATED_COLUMNS)
            && let Some(stored) = link::stored_under_cascade(&self.table, key)
        {
            let is_in_place = is_new && self.draft.base.is_some() && !self.env.foreign_key_checks;
            return Err(self.wording.cascade_on_stored_base(key, stored, is_in_place));
        }
        let affected =
            if self.rules.has(Quirk::CHECKS_RESTRICT_BASE_COLUMNS) { &changed } else { &key.columns };
        for check in self.table.checks.iter().filter(|_| is_forbidden) {
            if let Some(column) = first_of(&check.expr.columns, affected) {
                return Err(self.wording.action_on_expression(Role::Check(&check.name), column, &key.name));
            }
        }
        Ok(())
    }

    /// Links a foreign key if that is possible, and reports no error: `alter` does that later, in the
    /// server's order.
    fn tentative_link(&self, key: &ForeignKey, origin: Option<usize>) -> Option<ParentLink> {
        let base = self.draft.base.as_ref()?;
        let former = origin.and_then(|origin| base.foreign_keys[origin].link.as_ref());
        let requirements =
            LinkRequirements::new(self.env, former.map(|link| (self.schema.table(link.table), link)));
        let parent = link::parent_of(self.schema, &self.table, key)?;
        Reference { child: &self.table, key, parent }.link(requirements).ok()
    }

    fn engine_checks_keys(&self) -> bool {
        self.draft.base.is_some() && self.rules.foreign_keys.kept_by_engine
    }

    fn link_new_key(&mut self, key: &mut ForeignKey) -> Result<()> {
        let parent = link::parent_of(self.schema, &self.table, key);
        key.link = match self.engine_checks_keys() {
            true => self.tentative_link(key, None),
            false => link::link_new(self.schema, &self.table, key, parent, self.env)?,
        };
        let (Some(parent), Some(link)) = (parent, &key.link) else { return Ok(()) };
        key.parent_columns = parent.column_names(link.columns.iter().copied());
        if !link::is_unique(parent, link)
            && let Some(warning) = self.wording.non_unique_parent(&key.name)
        {
            self.env.values.warnings.push(Level::Warning, warning);
        }
        Ok(())
    }
}
