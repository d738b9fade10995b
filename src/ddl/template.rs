//! `CREATE DATABASE copy TEMPLATE original`, which is tenet's own statement.
//!
//! Only the definitions are copied. Each new table shares its rows and indexes with the original until one
//! of the two is written to, so the time doesn't depend on the rows.

use foldhash::HashMap;

use super::{DdlExecutor, names};
use crate::catalog::{Relation, TableDef, TableId, View};
use crate::error::Result;
use crate::syntax::ast::{DatabaseOptions, Requalify};

impl DdlExecutor<'_> {
    pub(super) fn copy_database(&mut self, name: &str, original: &str, if_not_exists: bool) -> Result<u64> {
        names::check_writable(original)?;
        let database = self.catalog.schema.database(original)?;
        let (mut tables, mut views) = (Vec::new(), Vec::new());
        for relation in self.catalog.schema.relations(database) {
            match relation {
                Relation::Table(table) => tables.push(table.clone()),
                Relation::View(view) => views.push(view.clone()),
            }
        }
        let options = DatabaseOptions {
            charset: None,
            collation: Some(database.collation.name().to_owned()),
            comment: Some(database.comment.clone()),
        };
        if self.create_database(name, if_not_exists, false, &options)? == 0 {
            return Ok(0);
        }
        let requalify = Requalify { from: original, to: name };
        self.copy_tables(tables, &requalify)?;
        views.into_iter().for_each(|view| self.copy_view(view, &requalify));
        self.copy_programs(original, name)?;
        Ok(1)
    }

    fn copy_tables(&mut self, tables: Vec<TableDef>, requalify: &Requalify) -> Result<()> {
        // Foreign keys may form a cycle, so they are added once all tables exist.
        let mut copies: HashMap<TableId, TableId> = HashMap::default();
        let mut foreign_keys = Vec::new();
        for mut table in tables {
            let id = self.catalog.schema.next_table_id();
            copies.insert(std::mem::replace(&mut table.id, id), id);
            requalify.name(&mut table.database);
            table.storage = self.catalog.store.copy_table(table.storage);
            foreign_keys.push((id, std::mem::take(&mut table.foreign_keys)));
            self.put_table(table);
        }
        for (id, mut keys) in foreign_keys {
            for key in &mut keys {
                requalify.name(&mut key.parent_database);
                if let Some(link) = &mut key.link {
                    link.table = copies.get(&link.table).copied().unwrap_or(link.table);
                }
            }
            if !keys.is_empty() {
                self.edit_table(id, |table| table.foreign_keys = keys);
            }
            self.link_waiting_keys(id, false)?;
        }
        Ok(())
    }

    fn copy_view(&mut self, mut view: View, requalify: &Requalify) {
        requalify.name(&mut view.database);
        requalify.qualifier(&mut view.default_database);
        view.reads.iter_mut().for_each(|(database, _)| requalify.name(database));
        requalify.qualifier(&mut view.definition.name.database);
        requalify.query(&mut view.definition.query);
        self.put_view(view);
    }
}
