//! CREATE TABLE: from a list of elements, LIKE another table, or for the result of a query.

use super::build::build;
use super::draft::{Draft, DraftColumn};
use super::names::{self, Named};
use super::storage::spec_of;
use super::{DdlExecutor, QueryColumn, errors, note_or_fail};
use crate::catalog::{Column, ColumnDefault, Relation, TableId};
use crate::dialect::Quirk;
use crate::dialect::schema::CheckNames;
use crate::error::Result;
use crate::syntax::ast::{CreateTable, TableElement, TableName, TableOption, TableSource};
use crate::value::{Class, Collation, DataType, IntSize, TextSize};

/// A longer computed string gets a TEXT column.
const LONGEST_SELECTED_VARCHAR: u32 = 512;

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

    /// The column that holds a query's result, or describes it in a view.
    pub(super) fn selected_column(&self, selected: &QueryColumn) -> Column {
        let rules = self.rules;
        let mut column = Column::new(selected.name.clone(), selected.ty.clone());
        if rules.has(Quirk::SELECTED_COLUMNS_LOSE_ATTRIBUTES) {
            column.ty = match column.ty {
                DataType::Null | DataType::VarChar { .. } if selected.source.is_none() => {
                    DataType::longtext(self.env.server_collation)
                }
                DataType::Decimal { .. } if selected.source.is_none() => DataType::AnyDecimal,
                other => other,
            };
            return column;
        }
        column.nullable = selected.nullable;
        let zero = ColumnDefault::Value(selected.ty.zero_value());
        match selected.source.map(|(table, position)| &self.catalog.schema.table(table).columns[position]) {
            Some(source) => {
                column.default = match &source.default {
                    _ if source.auto_increment => zero,
                    ColumnDefault::Expr(default) if !default.columns.is_empty() => ColumnDefault::None,
                    default => default.clone(),
                };
                column.on_update_now = source.on_update_now;
                column.explicit_collation = source.explicit_collation;
                column.comment.clone_from(&source.comment);
            }
            None => {
                column.ty = storable(&selected.ty);
                let is_simple = column.ty.is_numeric()
                    || matches!(column.ty, DataType::VarChar { .. })
                    || column.ty.class() == Class::Time;
                if !rules.has(Quirk::SELECTED_COLUMNS_GET_NO_DEFAULT) && !column.nullable && is_simple {
                    column.default = zero;
                }
            }
        }
        column
    }
}

/// The type of a column for the values of an expression.
fn storable(ty: &DataType) -> DataType {
    match *ty {
        DataType::Null => DataType::Char { length: 0, collation: Collation::BINARY },
        DataType::Bool => DataType::int(IntSize::Int, false),
        DataType::VarChar { length, collation } if length > LONGEST_SELECTED_VARCHAR => {
            let bytes = u64::from(length) * u64::from(collation.charset().max_bytes());
            DataType::Text { size: TextSize::holding(bytes), collation }
        }
        _ => ty.clone(),
    }
}
