//! CREATE TABLE: from a list of elements, LIKE another table, or for the result of a query.

use super::build::build;
use super::draft::{Draft, DraftColumn};
use super::names::{self, Named};
use super::storage::spec_of;
use super::{DdlExecutor, QueryColumn, errors, note_or_fail};
use crate::catalog::{Relation, TableId};
use crate::dialect::Quirk;
use crate::dialect::schema::CheckNames;
use crate::error::Result;
use crate::syntax::ast::{CreateTable, TableElement, TableName, TableOption, TableSource};

impl DdlExecutor<'_> {
    pub(super) fn create_table(
        &mut self,
        create: &CreateTable,
        selected: &[QueryColumn],
    ) -> Result<Option<TableId>> {
        names::check(&create.name.name, Named::Table, self.env.rules())?;
        let database = self.database_of(&create.name)?;
        let inherited = self.catalog.schema.database(&database)?.collation;
        let mut draft = match &create.source {
            Some(TableSource::Like(model)) => self.draft_like(model, database, &create.name.name)?,
            _ => {
                let mut draft = Draft::empty(database, create.name.name.clone(), inherited, self.env.rules());
                let engine = if create.temporary {
                    self.env.default_temporary_engine
                } else {
                    self.env.default_engine
                };
                draft.options.engine = engine.unwrap_or(draft.options.engine);
                draft
            }
        };
        draft.temporary = create.temporary;
        draft.set_options(create.options.iter(), inherited, self.env)?;
        if let Some(partitioning) = &create.partitioning {
            let names_engine = create.options.iter().any(|option| matches!(option, TableOption::Engine(_)));
            draft.set_partitioning(partitioning, names_engine, self.env)?;
        }
        let mut elements: Vec<_> = create.elements.iter().collect();
        if self.rules.has(Quirk::COLUMN_CONSTRAINTS_LAST) {
            elements.sort_by_key(|element| !matches!(element, TableElement::Column(_)));
        }
        for element in elements {
            draft.add(element, self.env)?;
        }
        self.add_selected(&mut draft, selected)?;
        if !selected.is_empty()
            && !draft.foreign_keys.is_empty()
            && draft.keeps_foreign_keys()
            && self.env.logs_rows()
        {
            return Err(errors::foreign_key_with_select());
        }
        if !self.handle_existing_table(&draft, create)? {
            return Ok(None);
        }
        let first_value = draft.auto_increment;
        let mut table = build(draft, self.catalog, self.env)?.table;
        let id = table.id;
        table.storage = self.catalog.store.create_table(spec_of(&table));
        if let Some(next) = first_value.filter(|_| table.auto_increment_column().is_some()) {
            self.catalog.store.raise_auto_increment(table.storage, next);
        }
        self.put_table(table);
        self.link_waiting_keys(id, true)?;
        self.note_pending(id, |pending| pending.created = true);
        Ok(Some(id))
    }

    /// Applies OR REPLACE or IF NOT EXISTS to an existing table of the same name. Returns false if nothing is
    /// to be created.
    fn handle_existing_table(&mut self, draft: &Draft, create: &CreateTable) -> Result<bool> {
        let schema = &self.catalog.schema;
        let existing = match draft.temporary {
            true => schema.find_temporary(&draft.database, &draft.name).map(Relation::Table),
            false => schema.find_permanent(&draft.database, &draft.name),
        };
        match existing {
            None => Ok(true),
            Some(Relation::Table(table)) if create.or_replace => {
                self.remove_tables(&[table.id], false).map(|()| true)
            }
            Some(Relation::View(_)) if create.or_replace => {
                Err(errors::is_a_view(&draft.database, &draft.name))
            }
            Some(_) => note_or_fail(create.if_not_exists, self.wording.table_exists(&draft.name), self.env)
                .map(|()| false),
        }
    }

    fn draft_like(&self, model: &TableName, database: String, name: &str) -> Result<Draft> {
        if model.name == name && self.database_of(model)? == database {
            return Err(errors::not_unique_table(name));
        }
        let mut draft = Draft::of(&self.find_table(model)?, self.env.rules());
        (draft.base, draft.database, draft.name) = (None, database, name.to_owned());
        draft.foreign_keys.clear();
        if self.rules.checks.names == CheckNames::TableAndNumber {
            draft.checks.iter_mut().for_each(|check| (check.name, check.origin) = (None, None));
        }
        Ok(draft)
    }

    /// Adds the columns of CREATE TABLE … SELECT after the declared ones. A declared column with the same
    /// name as a selected one supplies its definition, and moves to its position.
    fn add_selected(&self, draft: &mut Draft, selected: &[QueryColumn]) -> Result<()> {
        let mut declared = draft.columns.len();
        for column in selected {
            names::check(&column.name, Named::Column, self.env.rules())?;
            let defined = match draft.find_column(&column.name).filter(|&position| position < declared) {
                Some(position) => {
                    declared -= 1;
                    draft.columns.remove(position)
                }
                None => DraftColumn::of(0, &self.selected_column(column)),
            };
            draft.columns.push(DraftColumn { origin: None, ..defined });
        }
        Ok(())
    }
}
