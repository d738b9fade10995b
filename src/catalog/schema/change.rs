//! The few primitive changes that all DDL is made of. Applying one returns its inverse.

use std::mem;
use std::sync::Arc;

use super::registry::Slot;
use super::{ChildRef, DatabaseDef, ProgramChange, Schema, TableDef, TableId, View};
use crate::catalog::accounts::Account;
use crate::syntax::ast::{AccountName, AlterAction};
use crate::value::Collation;

/// What the open transaction has done to a table's definition. Used only where DDL is transactional
/// (CockroachDB).
#[derive(Clone, Debug, Default)]
pub(crate) struct Pending {
    pub created: bool,
    pub altered: bool,
    pub primary_key_changed: bool,
    /// The table can't be used, nor the transaction committed, until a new key is added.
    pub primary_key_dropped: bool,
    /// It had no rows when a foreign key was added, so that key may make its own index at COMMIT.
    pub was_empty: bool,
    /// New columns and changes to constraints, which take effect at COMMIT.
    pub deferred: Vec<AlterAction>,
}

/// Sets one object to a definition, or removes it.
#[derive(Debug)]
pub(crate) enum Change {
    /// `options` are the database's collation and comment; `None` removes it, which requires it to be empty.
    Database {
        name: String,
        options: Option<(Collation, String)>,
    },
    Table {
        id: TableId,
        definition: Option<Arc<TableDef>>,
    },
    View {
        database: String,
        name: String,
        definition: Option<Arc<View>>,
    },
    Account {
        name: AccountName,
        account: Option<Arc<Account>>,
    },
    Program(ProgramChange),
    Pending {
        id: TableId,
        state: Option<Pending>,
    },
}

impl Schema {
    pub fn apply(&mut self, change: Change) -> Change {
        self.version += 1;
        match change {
            Change::Database { name, options } => {
                Change::Database { options: self.set_database(&name, options), name }
            }
            Change::Table { id, definition } => {
                Change::Table { id, definition: self.set_table(id, definition) }
            }
            Change::View { database, name, definition } => {
                let DatabaseDef { views, names, .. } = &mut self.databases[&database];
                names.set_view(&name, definition.is_some());
                let definition = match definition {
                    Some(view) => views.insert(name.clone(), view),
                    None => views.remove(&name),
                };
                Change::View { database, name, definition }
            }
            Change::Account { name, account } => {
                let account = match account {
                    Some(account) => self.accounts.0.insert(name.clone(), account),
                    None => self.accounts.0.remove(&name),
                };
                Change::Account { name, account }
            }
            Change::Program(change) => Change::Program(self.programs.apply(change)),
            Change::Pending { id, state: Some(state) } => {
                Change::Pending { id, state: self.pending.insert(id, state) }
            }
            Change::Pending { id, state: None } => Change::Pending { id, state: self.pending.remove(&id) },
        }
    }

    fn set_database(
        &mut self,
        name: &str,
        options: Option<(Collation, String)>,
    ) -> Option<(Collation, String)> {
        let Some((collation, comment)) = options else {
            return self.databases.shift_remove(name).map(|database| (database.collation, database.comment));
        };
        if let Some(database) = self.databases.get_mut(name) {
            return Some((
                mem::replace(&mut database.collation, collation),
                mem::replace(&mut database.comment, comment),
            ));
        }
        self.databases.insert_sorted(
            name.to_owned(),
            DatabaseDef { comment, ..DatabaseDef::new(name.to_owned(), collation) },
        );
        None
    }

    fn set_table(&mut self, id: TableId, definition: Option<Arc<TableDef>>) -> Option<Arc<TableDef>> {
        if id.0 == self.slots.len() {
            self.slots.push(Slot::default());
        }
        let before = mem::replace(&mut self.slots[id.0].table, definition.clone());
        if let Some(table) = &before {
            self.remove_names(table);
            self.remove_references(table);
        }
        if let Some(table) = &definition {
            self.vacant.remove(&id);
            self.add_names(table);
            self.add_references(table);
        } else {
            self.vacant.insert(id);
        }
        before
    }

    fn add_names(&mut self, table: &TableDef) {
        if table.temporary {
            self.temporary.entry(table.database.clone()).or_default().insert(table.name.clone(), table.id);
            return;
        }
        let rules = self.rules;
        let database = &mut self.databases[&table.database];
        database.tables.insert(table.name.clone(), table.id);
        database.names.add_table(table);
        let checks =
            table.checks.iter().map(|check| (rules.schema.check_name_case.fold(&check.name), table.id));
        database.check_names.extend(checks);
        let foreign_keys =
            table.foreign_keys.iter().map(|key| (rules.schema.name_case.fold(&key.name), table.id));
        database.foreign_key_names.extend(foreign_keys);
    }

    fn remove_names(&mut self, table: &TableDef) {
        if table.temporary {
            self.temporary.entry(table.database.clone()).or_default().remove(&table.name);
            return;
        }
        let rules = self.rules;
        let database = &mut self.databases[&table.database];
        database.tables.remove(&table.name);
        database.names.remove_table(table);
        for check in &table.checks {
            database.check_names.remove(&rules.schema.check_name_case.fold(&check.name));
        }
        for key in &table.foreign_keys {
            database.foreign_key_names.remove(&rules.schema.name_case.fold(&key.name));
        }
    }

    fn add_references(&mut self, table: &TableDef) {
        for (position, key) in table.foreign_keys.iter().enumerate() {
            let child = ChildRef { table: table.id, foreign_key: position };
            let Some(link) = &key.link else {
                let parent = (key.parent_database.clone(), key.parent_table.clone());
                self.waiting_keys.entry(parent).or_default().push(child);
                continue;
            };
            let order = |child: ChildRef| (&self.table(child.table).database, &self.foreign_key(child).name);
            let at = self.children(link.table).partition_point(|&sibling| order(sibling) <= order(child));
            self.slots[link.table.0].children.insert(at, child);
        }
    }

    fn remove_references(&mut self, table: &TableDef) {
        for key in &table.foreign_keys {
            if let Some(link) = &key.link {
                self.slots[link.table.0].children.retain(|child| child.table != table.id);
                continue;
            }
            let parent = (key.parent_database.clone(), key.parent_table.clone());
            let waiting = self.waiting_keys.entry(parent.clone()).or_default();
            waiting.retain(|child| child.table != table.id);
            if waiting.is_empty() {
                self.waiting_keys.remove(&parent);
            }
        }
    }
}
