//! One DDL statement at work: its dispatch, its atomicity, and what all statements need.

use std::sync::Arc;

use super::names;
use crate::catalog::write::RowCounts;
use crate::catalog::{Catalog, Change, Relation, TableDef, TableId};
use crate::dialect::Rules;
use crate::dialect::Wording;
use crate::error::{Error, Result};
use crate::expr::Env;
use crate::syntax::ast::{Ddl, TableName};

pub(super) struct Editor<'a> {
    pub catalog: &'a mut Catalog,
    pub env: &'a mut Env,
    pub rules: &'static Rules,
    pub words: Wording,
    /// The statement is part of a transaction that goes on after it.
    pub in_transaction: bool,
    /// The failure of a statement whose other work stands, as with MariaDB's DROP of several tables.
    pub partial_failure: Option<Error>,
}

impl<'a> Editor<'a> {
    pub fn new(catalog: &'a mut Catalog, env: &'a mut Env, in_transaction: bool) -> Self {
        let (rules, words) = (env.rules(), env.rules().wording);
        let in_transaction = in_transaction && rules.changes.transactional;
        Self { catalog, env, rules, words, in_transaction, partial_failure: None }
    }

    pub fn run<T>(
        catalog: &'a mut Catalog,
        env: &'a mut Env,
        in_transaction: bool,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut editor = Self::new(catalog, env, in_transaction);
        let start = editor.catalog.mark();
        editor.begin_statement()?;
        match work(&mut editor).and_then(|outcome| editor.end_statement().map(|()| outcome)) {
            Ok(outcome) => match editor.partial_failure {
                None => Ok(outcome),
                Some(error) => {
                    // The caller undoes a failed statement, so what is to stand must be final.
                    editor.catalog.keep_definitions_since(start);
                    Err(error)
                }
            },
            Err(error) => {
                editor.catalog.rollback_to(start);
                Err(error)
            }
        }
    }

    pub fn execute(&mut self, ddl: &Ddl) -> Result<RowCounts> {
        match ddl {
            Ddl::CreateDatabase { name, if_not_exists, or_replace, options } => {
                return self.create_database(name, *if_not_exists, *or_replace, options).map(Into::into);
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

    /// The database that a name means, which DDL may change.
    pub fn database_of(&self, name: &TableName) -> Result<String> {
        let database = self.catalog.schema.qualify(name.database.as_deref(), self.env.database.as_deref())?;
        names::check_writable(database)?;
        Ok(database.to_owned())
    }

    pub fn table(&self, id: TableId) -> Arc<TableDef> {
        Arc::clone(self.catalog.schema.shared_table(id))
    }

    pub fn find_table(&self, name: &TableName) -> Result<Arc<TableDef>> {
        let database = self.database_of(name)?;
        match self.catalog.schema.find(&database, &name.name) {
            Some(Relation::Table(table)) => Ok(self.table(table.id)),
            Some(Relation::View(_)) => Err(self.words.wrong_object(&database, &name.name, "BASE TABLE")),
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
