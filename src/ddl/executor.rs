//! Runs one DDL statement atomically, and has the helpers that all kinds of DDL share.

use std::sync::Arc;

use super::alter::Preview;
use super::names;
use crate::catalog::write::RowCounts;
use crate::catalog::{Catalog, Change, Relation, TableDef, TableId};
use crate::dialect::Rules;
use crate::dialect::Wording;
use crate::error::{Error, Result};
use crate::expr::Env;
use crate::syntax::ast::{Ddl, TableName};

pub(super) struct DdlExecutor<'a> {
    pub catalog: &'a mut Catalog,
    pub env: &'a mut Env,
    pub rules: &'static Rules,
    pub wording: Wording,
    /// The statement is part of a transaction that goes on after it.
    pub in_transaction: bool,
    /// An error to report although the rest of the statement takes effect. MariaDB's `DROP TABLE a, b` drops
    /// `b` even if `a` is missing.
    pub partial_failure: Option<Error>,
    /// Set under EXPLAIN ALTER TABLE.
    pub preview: Option<Preview>,
}

impl<'a> DdlExecutor<'a> {
    pub fn new(catalog: &'a mut Catalog, env: &'a mut Env, in_transaction: bool) -> Self {
        let (rules, wording) = (env.rules(), env.rules().wording);
        let in_transaction = in_transaction && rules.changes.transactional;
        Self { catalog, env, rules, wording, in_transaction, partial_failure: None, preview: None }
    }

    pub fn run<T>(
        catalog: &'a mut Catalog,
        env: &'a mut Env,
        in_transaction: bool,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut executor = Self::new(catalog, env, in_transaction);
        let start = executor.catalog.mark();
        executor.begin_statement()?;
        match work(&mut executor).and_then(|outcome| executor.end_statement().map(|()| outcome)) {
            Ok(outcome) => match executor.partial_failure {
                None => Ok(outcome),
                Some(error) => {
                    // Commit now, or the caller would undo the part that succeeded.
                    executor.catalog.keep_definitions_since(start);
                    Err(error)
                }
            },
            Err(error) => {
                executor.catalog.rollback_to(start);
                Err(error)
            }
        }
    }

    pub fn execute(&mut self, ddl: &Ddl) -> Result<RowCounts> {
        match ddl {
            Ddl::CreateDatabase { name, if_not_exists, or_replace, options } => {
                return self.create_database(name, *if_not_exists, *or_replace, options).map(Into::into);
            }
            Ddl::CopyDatabase { name, original, if_not_exists } => {
                return self.copy_database(name, original, *if_not_exists).map(Into::into);
            }
            Ddl::AlterDatabase { name, options } => {
                return self.alter_database(name.as_deref(), options).map(Into::into);
            }
            Ddl::DropDatabase { name, if_exists, restrict } => {
                return self.drop_database(name, *if_exists, *restrict).map(Into::into);
            }
            Ddl::AlterTable(alter) => return self.alter_table(alter),
            Ddl::CreateIndex { table, index, or_replace } => {
                return self.create_index(table, index, *or_replace);
            }
            Ddl::DropIndex { table, name, if_exists, cascade } => {
                return self.drop_index(table.as_ref(), name, *if_exists, *cascade);
            }
            Ddl::RenameIndex { table, name, to, if_exists } => {
                self.rename_index(table.as_ref(), name, to, *if_exists)?
            }
            Ddl::CreateTable(create) => drop(self.create_table(create, &[])?),
            Ddl::DropTable { names, if_exists, temporary, cascade } => {
                self.drop_tables(names, *if_exists, *temporary, *cascade)?
            }
            Ddl::RenameTable { renames, if_exists } => self.rename_all(renames, *if_exists)?,
            Ddl::Truncate { tables, cascade } => self.truncate(tables, *cascade)?,
            Ddl::CreateView(create) => self.create_view(create, &[])?,
            Ddl::DropView { names, if_exists, cascade } => self.drop_views(names, *if_exists, *cascade)?,
        }
        Ok(RowCounts::default())
    }

    /// The database of a name. Fails for `information_schema`, which DDL may not change.
    pub fn database_of(&self, name: &TableName) -> Result<String> {
        let database = self.catalog.schema.qualify(name.database.as_deref(), self.env.database.as_deref())?;
        names::check_writable(database)?;
        name.database.iter().try_for_each(|name| names::check(name, names::Named::Database, self.rules))?;
        names::check(&name.name, names::Named::Table, self.rules)?;
        Ok(database.to_owned())
    }

    pub fn table(&self, id: TableId) -> Arc<TableDef> {
        Arc::clone(self.catalog.schema.shared_table(id))
    }

    pub fn find_table(&self, name: &TableName) -> Result<Arc<TableDef>> {
        let database = self.database_of(name)?;
        match self.catalog.schema.find(&database, &name.name) {
            Some(Relation::Table(table)) => Ok(self.table(table.id)),
            Some(Relation::View(_)) => Err(self.wording.wrong_object(&database, &name.name, "BASE TABLE")),
            None => Err(self.catalog.schema.not_found(name.database.as_deref(), &database, &name.name)),
        }
    }

    pub fn put_table(&mut self, table: TableDef) {
        self.catalog.change(Change::Table { id: table.id, definition: Some(Arc::new(table)) });
    }

    pub fn edit_table(&mut self, id: TableId, edit: impl FnOnce(&mut TableDef)) {
        let mut table = self.catalog.schema.table(id).clone();
        edit(&mut table);
        self.put_table(table);
    }
}

/// Under IF [NOT] EXISTS a refusal is only a note.
pub(super) fn note_or_fail(is_note: bool, error: Error, env: &mut Env) -> Result<()> {
    if !is_note {
        return Err(error);
    }
    env.values.note(error);
    Ok(())
}
