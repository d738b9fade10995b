//! CREATE, ALTER and DROP DATABASE.

use super::draft::collation_named;
use super::names::{self, Named};
use super::{DdlExecutor, errors, note_or_fail};
use crate::catalog::{Change, Relation};
use crate::error::Result;
use crate::syntax::ast::DatabaseOptions;
use crate::value::Collation;

impl DdlExecutor<'_> {
    pub(super) fn create_database(
        &mut self,
        name: &str,
        if_not_exists: bool,
        or_replace: bool,
        options: &DatabaseOptions,
    ) -> Result<u64> {
        names::check(name, Named::Database, self.env.rules())?;
        names::check_writable(name)?;
        let collation = self.database_collation(options)?.unwrap_or(self.env.server_collation);
        let mut affected = 1;
        if self.catalog.schema.find_database(name).is_some() {
            if !or_replace {
                return note_or_fail(if_not_exists, self.wording.database_exists(name), self.env).map(|()| 0);
            }
            affected += self.drop_database(name, false, false)?;
        }
        let comment = options.comment.clone().unwrap_or_default();
        self.catalog.change(Change::Database { name: name.to_owned(), options: Some((collation, comment)) });
        Ok(affected)
    }

    pub(super) fn alter_database(&mut self, name: Option<&str>, options: &DatabaseOptions) -> Result<u64> {
        let name = self.catalog.schema.qualify(name, self.env.database.as_deref())?.to_owned();
        names::check_writable(&name)?;
        let former = self.catalog.schema.database(&name)?;
        let collation = self.database_collation(options)?.unwrap_or(former.collation);
        let comment = options.comment.as_ref().unwrap_or(&former.comment).clone();
        self.catalog.change(Change::Database { name, options: Some((collation, comment)) });
        Ok(1)
    }

    fn database_collation(&self, options: &DatabaseOptions) -> Result<Option<Collation>> {
        let [charset, collation] = [&options.charset, &options.collation]
            .map(|name| name.as_deref().filter(|&name| name != "default"));
        collation_named(charset, collation, self.env.rules())
    }

    /// Returns the number of tables and views that it held.
    pub(super) fn drop_database(&mut self, name: &str, if_exists: bool, restrict: bool) -> Result<u64> {
        names::check_writable(name)?;
        let Some(database) = self.catalog.schema.find_database(name) else {
            names::check(name, Named::Database, self.rules)?;
            return note_or_fail(if_exists, self.wording.database_missing(name), self.env).map(|()| 0);
        };
        let (mut tables, mut views) = (Vec::new(), Vec::new());
        for relation in self.catalog.schema.relations(database) {
            match relation {
                Relation::Table(table) => tables.push(table.id),
                Relation::View(view) => views.push(view.name.clone()),
            }
        }
        let count = tables.len() + views.len();
        if restrict && count != 0 {
            return Err(errors::database_not_empty(name));
        }
        for view in views {
            self.remove_view(name, &view);
        }
        self.remove_tables(&tables, self.rules.changes.transactional)?;
        self.remove_programs(name);
        self.catalog.change(Change::Database { name: name.to_owned(), options: None });
        // CockroachDB keeps the name, and so needs nothing put back if the transaction is undone.
        if !self.rules.changes.transactional {
            self.env.database.take_if(|current| current == name);
        }
        Ok(count as u64)
    }
}
