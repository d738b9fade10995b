//! The renaming of tables and views, and what follows the name.

use super::names::{self, CHECK_INFIX, FOREIGN_KEY_INFIX, Named};
use super::{DdlExecutor, errors, note_or_fail};
use crate::catalog::{Relation, Schema, TableDef, TableId, View};
use crate::dialect::Quirk;
use crate::dialect::schema::{CheckNames, ForeignKeyOrder, KeyNames};
use crate::error::Result;
use crate::syntax::ast::TableName;

impl DdlExecutor<'_> {
    pub(super) fn rename_all(&mut self, renames: &[(TableName, TableName)], if_exists: bool) -> Result<()> {
        for (from, to) in renames {
            let database = self.database_of(from)?;
            let schema = &self.catalog.schema;
            let find = if self.rules.has(Quirk::RENAMES_TEMPORARY_TABLES) {
                Schema::find
            } else {
                Schema::find_permanent
            };
            match find(schema, &database, &from.name) {
                Some(Relation::Table(table)) => self.rename_table(table.id, to)?,
                Some(Relation::View(view)) => self.rename_view(view.clone(), to)?,
                None => {
                    let missing =
                        self.catalog.schema.not_found(from.database.as_deref(), &database, &from.name);
                    note_or_fail(if_exists, missing, self.env)?;
                }
            }
        }
        Ok(())
    }

    /// Checks that the new name is valid and free, and returns its database.
    fn destination(&self, to: &TableName, temporary: bool) -> Result<String> {
        names::check(&to.name, Named::Table, self.env.rules())?;
        let (schema, database) = (&self.catalog.schema, self.database_of(to)?);
        schema.database(&database)?;
        let is_taken = match temporary {
            true => schema.find_temporary(&database, &to.name).is_some(),
            false => schema.find_permanent(&database, &to.name).is_some(),
        };
        if is_taken { Err(self.wording.table_exists(&to.name)) } else { Ok(database) }
    }

    fn rename_view(&mut self, view: View, to: &TableName) -> Result<()> {
        let database = self.destination(to, false)?;
        if database != view.database {
            return Err(errors::view_changes_schema(&view.database, &database));
        }
        self.handle_dependent_views(&view.database, &view.name, false)?;
        self.remove_view(&view.database, &view.name);
        self.put_view(View { name: to.name.clone(), ..view });
        Ok(())
    }

    pub(super) fn rename_table(&mut self, id: TableId, to: &TableName) -> Result<()> {
        let old = self.table(id);
        let database = self.destination(to, old.temporary)?;
        self.check_movable(id, &database)?;
        self.handle_dependent_views(&old.database, &old.name, false)?;
        let table = TableDef { database, name: to.name.clone(), ..TableDef::clone(&old) };
        self.check_constraint_names(table.clone(), &old)?;
        let (database, name) = (table.database.clone(), table.name.clone());
        self.put_table(table);
        for child in self.catalog.schema.children(id).to_vec() {
            self.edit_foreign_key(child, |key| {
                (key.parent_database, key.parent_table) = (database.clone(), name.clone())
            });
        }
        // An error in linking still calls the table's foreign keys by their old names.
        self.link_waiting_keys(id, true)?;
        let mut table = TableDef::clone(&self.table(id));
        self.rename_constraints(&mut table, &old)?;
        self.put_table(table);
        Ok(())
    }

    /// Renames constraints such as `old_chk_1` and `old_ibfk_1` after the new table, even if the user chose
    /// those names.
    fn rename_constraints(&self, table: &mut TableDef, old: &TableDef) -> Result<()> {
        let new_name = table.name.clone();
        let follow = |name: &mut String, infix: &str| {
            if let Some(number) = names::generated_suffix(name, &old.name, infix) {
                *name = format!("{new_name}{infix}{number}");
            }
            names::check(name, Named::Constraint, self.env.rules())
        };
        if self.rules.checks.names == CheckNames::TableAndNumber {
            table.checks.iter_mut().try_for_each(|check| follow(&mut check.name, CHECK_INFIX))?;
        }
        if self.rules.keys.names == KeyNames::FirstColumn {
            table.foreign_keys.iter_mut().try_for_each(|key| follow(&mut key.name, FOREIGN_KEY_INFIX))?;
        }
        if !self.rules.has(Quirk::CHECKS_IN_WRITTEN_ORDER) && !table.temporary {
            table.checks.sort_by_cached_key(|check| check.name.to_lowercase());
        }
        if let ForeignKeyOrder::ByName(case) = self.rules.foreign_keys.order {
            table.foreign_keys.sort_by_cached_key(|key| case.fold(&key.name));
        }
        Ok(())
    }

    /// Refuses a name that the constraints of a renamed or moved table would have, if it is taken.
    fn check_constraint_names(&self, mut table: TableDef, old: &TableDef) -> Result<()> {
        self.rename_constraints(&mut table, old)?;
        let table = &table;
        if let Some(pair) = table
            .checks
            .windows(2)
            .find(|pair| !self.rules.has(Quirk::CHECKS_IN_WRITTEN_ORDER) && pair[0].name == pair[1].name)
        {
            return Err(self.wording.duplicate_check(&pair[0].name));
        }
        if let Some(pair) = table.foreign_keys.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(self.wording.duplicate_foreign_key(&pair[0].name, table));
        }
        let is_new = |name: &&String| {
            table.database != old.database || !old.foreign_keys.iter().any(|key| key.name == **name)
        };
        let foreign_keys = table.foreign_keys.iter().map(|key| &key.name).filter(is_new);
        let checks = table.checks.iter().map(|check| &check.name);
        names::check_unique_in_database(table, checks, foreign_keys, &self.catalog.schema, self.env.rules())
    }
}
