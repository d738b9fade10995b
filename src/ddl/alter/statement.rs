//! The statements that alter a table, and the steps of one alteration.

use std::slice;

use super::algorithm::AlgorithmChoice;
use super::{Alteration, Edit};
use crate::catalog::write::RowCounts;
use crate::catalog::{IndexKind, TableId};
use crate::ddl::build::build;
use crate::ddl::{DdlExecutor, errors, note_or_fail};
use crate::error::Result;
use crate::syntax::ast::{AlterAction, AlterTable, IndexDef, PartitionCommand, TableElement, TableName};

/// How an alteration treats the stored rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExistingRows {
    Validated,
    /// ALTER IGNORE: those that fail are dropped.
    DroppedIfInvalid,
    /// A dry run that checks only the definition. The caller undoes it.
    Untouched,
}

impl DdlExecutor<'_> {
    pub(in crate::ddl) fn alter_table(&mut self, alter: &AlterTable) -> Result<RowCounts> {
        let id = match self.find_table(&alter.name) {
            Err(error)
                if self.catalog.schema.find(&self.database_of(&alter.name)?, &alter.name.name).is_none() =>
            {
                return note_or_fail(alter.if_exists, error, self.env).map(|()| RowCounts::default());
            }
            found => found?.id,
        };
        if let Some(AlterAction::Partition(PartitionCommand::Exchange { name, table, validates })) =
            alter.actions.last()
        {
            return self
                .exchange_partition(&self.table(id), name, table, *validates)
                .map(|()| RowCounts::default());
        }
        self.alter(
            id,
            &alter.actions,
            if alter.ignore { ExistingRows::DroppedIfInvalid } else { ExistingRows::Validated },
        )
    }

    pub(in crate::ddl) fn create_index(
        &mut self,
        table: &TableName,
        index: &IndexDef,
        or_replace: bool,
    ) -> Result<RowCounts> {
        let table = self.find_table(table)?;
        let replaced = index.name.clone().filter(|name| or_replace && table.find_index(name).is_some());
        let drop = replaced.map(|name| AlterAction::DropIndex { name, if_exists: false });
        let actions: Vec<_> =
            drop.into_iter().chain([AlterAction::Add(TableElement::Index(index.clone()))]).collect();
        self.alter(table.id, &actions, ExistingRows::Validated)
    }

    pub(in crate::ddl) fn drop_index(
        &mut self,
        table: Option<&TableName>,
        name: &str,
        if_exists: bool,
        cascade: bool,
    ) -> Result<RowCounts> {
        let Some(id) = self.table_of_index(table, name, if_exists)? else { return Ok(RowCounts::default()) };
        let action = AlterAction::DropIndex { name: name.to_owned(), if_exists };
        if !self.rules.changes.clauses_in_turn {
            return self.alter(id, &[action], ExistingRows::Validated);
        }
        if self.table(id).find_index(name).is_some_and(|index| index.kind == IndexKind::Primary) {
            return Err(errors::drop_of_primary_index(name));
        }
        self.alter_together(id, &[action], ExistingRows::Validated, cascade)
    }

    pub(in crate::ddl) fn rename_index(
        &mut self,
        table: Option<&TableName>,
        name: &str,
        to: &str,
        if_exists: bool,
    ) -> Result<()> {
        let Some(id) = self.table_of_index(table, name, if_exists)? else { return Ok(()) };
        let action = AlterAction::RenameIndex { name: name.to_owned(), to: to.to_owned(), if_exists };
        self.alter(id, &[action], ExistingRows::Validated).map(drop)
    }

    /// Without a table's name, the index is looked for in all tables of the current database.
    fn table_of_index(
        &mut self,
        table: Option<&TableName>,
        index: &str,
        if_exists: bool,
    ) -> Result<Option<TableId>> {
        if let Some(table) = table {
            return Ok(Some(self.find_table(table)?.id));
        }
        let schema = &self.catalog.schema;
        let database = schema.qualify(None, self.env.database.as_deref())?;
        let mut owners =
            schema.tables().filter(|table| table.database == database && table.find_index(index).is_some());
        match (owners.next(), owners.next()) {
            (Some(first), Some(second)) => Err(errors::ambiguous_index(index, &first.name, &second.name)),
            (Some(table), None) => Ok(Some(table.id)),
            (None, _) => {
                note_or_fail(if_exists, self.wording.cannot_drop("INDEX", index), self.env).map(|()| None)
            }
        }
    }

    fn alter(&mut self, id: TableId, actions: &[AlterAction], rows: ExistingRows) -> Result<RowCounts> {
        let mut affected = RowCounts::default();
        if self.rules.changes.clauses_in_turn {
            actions.iter().try_for_each(|action| self.alter_or_defer(id, action))?;
        } else if !actions.iter().all(AlterAction::keeps_definition) {
            affected = self.alter_together(id, actions, rows, false)?;
        }
        let new_name = actions.iter().rev().find_map(|action| match action {
            AlterAction::RenameTable(to) => Some(to),
            _ => None,
        });
        let table = self.table(id);
        if let Some(to) = new_name
            && (to.name != table.name || self.database_of(to)? != table.database)
        {
            self.rename_table(id, to)?;
        }
        if actions.iter().any(|action| matches!(action, AlterAction::EnableKeys(_)))
            && let Some(note) = self.wording.keys_stay_enabled(&table)
        {
            self.env.values.note(note);
        }
        Ok(affected)
    }

    pub(in crate::ddl) fn alter_one_by_one(
        &mut self,
        id: TableId,
        actions: &[AlterAction],
        tests_rows: bool,
    ) -> Result<()> {
        let rows = if tests_rows { ExistingRows::Validated } else { ExistingRows::Untouched };
        actions.iter().try_for_each(|action| {
            self.handle_views_of_column(id, action)?;
            let cascade = matches!(action, AlterAction::DropColumn { cascade: true, .. });
            self.alter_together(id, slice::from_ref(action), rows, cascade).map(drop)
        })
    }

    /// With `cascade`, the keys and foreign keys that need a dropped column or index go with it.
    fn alter_together(
        &mut self,
        id: TableId,
        actions: &[AlterAction],
        rows: ExistingRows,
        cascade: bool,
    ) -> Result<RowCounts> {
        let old = self.table(id);
        let inherited = self
            .catalog
            .schema
            .find_database(&old.database)
            .map_or(old.options.collation, |database| database.collation);
        let replaces_key = self.pending(id).primary_key_dropped;
        let mut edit = Edit::new(&old, self.env, cascade, replaces_key);
        let actions = edit.applicable(actions);
        edit.apply(&actions, inherited)?;
        let Edit { draft, retested, .. } = edit;
        let (counter, kept_foreign_keys) = (draft.auto_increment, draft.kept_foreign_keys.clone());
        let built = build(draft, self.catalog, self.env)?;
        let renamed_parent_column = self.renamed_parent_column(&old, &built);
        let change = Alteration {
            renamed_parent_column,
            old: &old,
            built,
            actions: &actions,
            kept_foreign_keys,
            retested,
            counter,
            rows,
            cascade,
        };
        // A MariaDB bug: when it copies a table, InnoDB searches the statement's text for DROP FOREIGN KEY,
        // so a foreign key named by DROP CONSTRAINT is kept.
        let is_missed = |action: &&AlterAction| matches!(action, AlterAction::DropConstraint { name, .. } if old.foreign_keys.iter().any(|key| key.name == *name));
        if self.rules.foreign_keys.kept_by_engine
            && actions.iter().any(is_missed)
            && AlgorithmChoice::of(&change, self.env).copies()
        {
            let remaining: Vec<AlterAction> =
                actions.iter().copied().filter(|action| !is_missed(action)).cloned().collect();
            return self.alter_together(id, &remaining, rows, cascade);
        }
        self.remove_partition_rows(&change)?;
        self.install(change)
    }
}
