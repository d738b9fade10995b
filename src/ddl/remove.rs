//! DROP TABLE and TRUNCATE.

use foldhash::HashSet;

use super::storage::{renumber_indexes, spec_of};
use super::{DdlExecutor, errors, link, note_or_fail};
use crate::catalog::{Change, ChildRef, Relation, TableDef, TableId};
use crate::error::{Error, Result};
use crate::syntax::ast::TableName;

impl DdlExecutor<'_> {
    pub(super) fn drop_tables(
        &mut self,
        names: &[TableName],
        if_exists: bool,
        temporary: bool,
        cascade: bool,
    ) -> Result<()> {
        let (mut tables, mut missing, mut views) = (Vec::new(), Vec::new(), Vec::new());
        for (database, name) in self.distinct_names(names)? {
            match self.catalog.schema.find(&database, &name) {
                Some(Relation::Table(table)) if table.temporary || !temporary => tables.push(table.id),
                Some(Relation::View(_)) if !temporary => views.push((database, name)),
                _ => missing.push((database, name)),
            }
        }

        // CockroachDB refuses DROP TABLE of a view even with IF EXISTS.
        let is_only_a_note = if_exists && (views.is_empty() || !self.rules.changes.views_protect_tables);
        if is_only_a_note {
            self.wording
                .tables_skipped(&missing, &views)
                .into_iter()
                .for_each(|note| self.env.values.note(note));
        } else if let Some(error) = self.wording.tables_not_dropped(&missing, &views) {
            self.fail_partially(false, self.suggest_for(error, &missing))?;
        }
        for &id in &tables {
            let table = self.table(id);
            self.handle_dependent_views(&table.database, &table.name, cascade)?;
        }
        if !self.rules.changes.partial_drops {
            return self.remove_tables(&tables, cascade);
        }
        for id in tables {
            if let Err(error) = self.remove_tables(&[id], cascade) {
                self.partial_failure = Some(error);
            }
        }
        Ok(())
    }

    /// Each name with its database; none may be given twice.
    pub(super) fn distinct_names(&self, names: &[TableName]) -> Result<Vec<(String, String)>> {
        let (mut seen, mut distinct) = (HashSet::default(), Vec::new());
        for name in names {
            let qualified = (self.database_of(name)?, name.name.clone());
            if seen.insert(qualified.clone()) {
                distinct.push(qualified);
            } else if self.rules.schema.restricts_names {
                return Err(errors::not_unique_table(&name.name));
            }
        }
        Ok(distinct)
    }

    /// Reports that some objects of a DROP can't be dropped. Depending on the dialect, the statement stops or
    /// drops the rest.
    pub(super) fn fail_partially(&mut self, is_note: bool, error: Error) -> Result<()> {
        match note_or_fail(is_note, error, self.env) {
            Err(error) if self.rules.changes.partial_drops => self.partial_failure = Some(error),
            outcome => outcome?,
        }
        Ok(())
    }

    fn suggest_for(&self, error: Error, missing: &[(String, String)]) -> Error {
        let schema = &self.catalog.schema;
        match missing.first().and_then(|(database, name)| Some((schema.find_database(database)?, name))) {
            Some((database, name)) => error.suggest(name, database.names.near(name)),
            None => error,
        }
    }

    /// Removes tables together. Foreign keys from outside refuse it, or with `cascade` go too.
    pub(super) fn remove_tables(&mut self, tables: &[TableId], cascade: bool) -> Result<()> {
        let dropped: HashSet<TableId> = tables.iter().copied().collect();
        let children = |executor: &Self| -> Vec<ChildRef> {
            tables.iter().flat_map(|&id| executor.referring_keys(id)).collect()
        };
        let outside: Vec<ChildRef> =
            children(self).into_iter().filter(|child| !dropped.contains(&child.table)).collect();
        match outside.first() {
            Some(_) if cascade && self.rules.changes.transactional => self.drop_foreign_keys(outside),
            Some(&child) if self.env.foreign_key_checks => {
                let schema = &self.catalog.schema;
                return Err(self
                    .wording
                    .drop_of_parent(schema.table(child.table), schema.foreign_key(child)));
            }
            _ => {}
        }
        for child in children(self) {
            self.edit_foreign_key(child, |key| key.link = None);
        }
        for &id in tables {
            let storage = self.catalog.schema.table(id).storage;
            if self.catalog.schema.pending().contains_key(&id) {
                self.catalog.change(Change::Pending { id, state: None });
            }
            self.remove_triggers(id);
            self.catalog.change(Change::Table { id, definition: None });
            self.catalog.store.drop_table(storage);
        }
        Ok(())
    }

    pub(super) fn truncate(&mut self, names: &[TableName], cascade: bool) -> Result<()> {
        let mut tables = Vec::new();
        for name in names {
            let database = self.database_of(name)?;
            if let Some(Relation::View(_)) = self.catalog.schema.find(&database, &name.name) {
                return Err(self.wording.truncate_of_view(&database, &name.name));
            }
            tables.push(self.find_table(name)?.id);
        }
        let mut listed: HashSet<TableId> = tables.iter().copied().collect();
        while let Some(id) = tables.pop() {
            let (schema, table) = (&self.catalog.schema, self.catalog.schema.table(id));
            for child in self.referring_keys(id) {
                if cascade && listed.insert(child.table) {
                    tables.push(child.table);
                } else if !listed.contains(&child.table) && self.env.foreign_key_checks {
                    let schema = &self.catalog.schema;
                    return Err(self
                        .wording
                        .truncate_of_parent(schema.table(child.table), schema.foreign_key(child)));
                }
            }
            if self.env.foreign_key_checks
                && self.rules.foreign_keys.kept_by_engine
                && let Some(key) = link::broken_key(schema, table)
            {
                return Err(errors::truncate_with_broken_key(table, key));
            }
            self.recreate(id);
        }
        Ok(())
    }

    /// Recreates a table with no rows. As in InnoDB, that also renumbers its indexes in their listed order.
    fn recreate(&mut self, id: TableId) {
        let (mut table, rules) = (TableDef::clone(&self.table(id)), self.rules);
        let places: Vec<_> = (0..table.indexes.len()).map(Some).collect();
        renumber_indexes(&mut table, &places, rules);
        let storage = self.catalog.store.create_table(spec_of(&table));
        self.catalog.store.drop_table(std::mem::replace(&mut table.storage, storage));
        for child in self.other_children(id) {
            let Some(link) = &self.catalog.schema.foreign_key(child).link else { continue };
            if let Some(index) =
                link::parent_index(&table, &link.columns, rules).filter(|&index| index != link.index)
            {
                self.edit_foreign_key(child, |key| key.link.iter_mut().for_each(|link| link.index = index));
            }
        }
        self.put_table(table);
    }
}
