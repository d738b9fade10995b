//! Everything that is defined, and its look-up by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::programs::Programs;
use super::{ChildRef, ForeignKey, NameIndex, Pending, TableDef, TableId, View, errors};
use crate::catalog::accounts::Accounts;
use crate::dialect::{Quirk, Rules};
use crate::error::{Error, Result};
use crate::value::Collation;

/// The database that exists, and is current, at the start.
pub(crate) const FIRST_DATABASE: &str = "test";

/// A database and a name in it.
pub(super) type QualifiedName = (String, String);

/// By database and name.
pub(in crate::catalog) type TemporaryTables = HashMap<String, HashMap<String, TableId>>;

#[derive(Clone)]
pub(crate) struct Schema {
    pub rules: &'static Rules,
    pub(super) version: u64,
    pub accounts: Accounts,
    pub(super) databases: IndexMap<String, DatabaseDef, RandomState>,
    /// Those of the connection that is at work. They are apart from `databases`, and outlive DROP DATABASE.
    pub(in crate::catalog) temporary: TemporaryTables,
    pub programs: Programs,
    pub(super) slots: Vec<Slot>,
    pub(super) vacant: BTreeSet<TableId>,
    /// Foreign keys whose parent table doesn't exist, as `foreign_key_checks = 0` allows, by the parent's
    /// name.
    pub(super) waiting_keys: HashMap<QualifiedName, Vec<ChildRef>>,
    pub(super) pending: BTreeMap<TableId, Pending>,
}

#[derive(Clone, Default)]
pub(super) struct Slot {
    pub table: Option<Arc<TableDef>>,
    /// Sorted by database and constraint name, the order in which InnoDB visits them.
    pub children: Vec<ChildRef>,
}

#[derive(Clone, Debug)]
pub(crate) struct DatabaseDef {
    pub name: String,
    /// The default for new tables.
    pub collation: Collation,
    pub comment: String,
    pub names: NameIndex,
    pub(super) tables: HashMap<String, TableId>,
    pub(super) views: HashMap<String, Arc<View>>,
    /// The owner of each check and foreign key, by folded name. Only meaningful where names are per database.
    pub(super) check_names: HashMap<String, TableId>,
    pub(super) foreign_key_names: HashMap<String, TableId>,
}

impl DatabaseDef {
    pub(super) fn new(name: String, collation: Collation) -> Self {
        Self {
            name,
            collation,
            comment: String::new(),
            names: NameIndex::default(),
            tables: HashMap::default(),
            views: HashMap::default(),
            check_names: HashMap::default(),
            foreign_key_names: HashMap::default(),
        }
    }
}

/// What a name in a FROM clause can mean.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation<'a> {
    Table(&'a TableDef),
    View(&'a View),
}

impl<'a> Relation<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Table(table) => &table.name,
            Self::View(view) => &view.name,
        }
    }
}

impl Schema {
    pub fn new(rules: &'static Rules) -> Self {
        let first = DatabaseDef::new(FIRST_DATABASE.into(), Collation::default_for(rules));
        Self {
            rules,
            version: 0,
            accounts: Accounts::new(rules),
            databases: IndexMap::from_iter([(first.name.clone(), first)]),
            temporary: HashMap::default(),
            programs: Programs::default(),
            slots: Vec::new(),
            vacant: BTreeSet::new(),
            waiting_keys: HashMap::default(),
            pending: BTreeMap::new(),
        }
    }

    /// Grows with every change, an undone one too.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// `id` must come from this version of the schema.
    #[inline]
    pub fn table(&self, id: TableId) -> &TableDef {
        self.shared_table(id)
    }

    #[inline]
    pub fn shared_table(&self, id: TableId) -> &Arc<TableDef> {
        self.slots[id.0].table.as_ref().expect("a table id is not used after its table is dropped")
    }

    /// The foreign keys that are linked to a table, its own included.
    #[inline]
    pub fn children(&self, id: TableId) -> &[ChildRef] {
        &self.slots[id.0].children
    }

    #[inline]
    pub fn foreign_key(&self, child: ChildRef) -> &ForeignKey {
        &self.table(child.table).foreign_keys[child.foreign_key]
    }

    /// In order of name.
    pub fn databases(&self) -> impl Iterator<Item = &DatabaseDef> {
        self.databases.values()
    }

    pub fn find_database(&self, name: &str) -> Option<&DatabaseDef> {
        self.databases.get(name)
    }

    pub fn database(&self, name: &str) -> Result<&DatabaseDef> {
        self.find_database(name)
            .ok_or_else(|| self.rules.wording.unknown_database(name).suggest(name, self.databases.keys()))
    }

    /// The database that a name means: the written one, or else the current one. It may not exist.
    pub fn qualify<'a>(&self, written: Option<&'a str>, current: Option<&'a str>) -> Result<&'a str> {
        written.or(current).ok_or_else(errors::no_database_selected)
    }

    /// A database's tables and views in order of name, without temporary tables.
    pub fn relations<'a>(&'a self, database: &'a DatabaseDef) -> Vec<Relation<'a>> {
        let tables = database.tables.values().map(|&id| Relation::Table(self.table(id)));
        let mut all: Vec<_> =
            tables.chain(database.views.values().map(|view| Relation::View(view))).collect();
        all.sort_unstable_by_key(|relation| relation.name());
        all
    }

    pub fn table_names<'a>(&self, database: &'a DatabaseDef) -> impl Iterator<Item = &'a String> {
        database.tables.keys().chain(database.views.keys())
    }

    /// Every table, temporary ones too, in no particular order.
    pub fn tables(&self) -> impl Iterator<Item = &TableDef> {
        self.slots.iter().filter_map(|slot| slot.table.as_deref())
    }

    /// A temporary table hides a table or view of the same name.
    pub fn find(&self, database: &str, name: &str) -> Option<Relation<'_>> {
        self.find_temporary(database, name)
            .map(Relation::Table)
            .or_else(|| self.find_permanent(database, name))
    }

    pub fn find_temporary(&self, database: &str, name: &str) -> Option<&TableDef> {
        Some(self.table(*self.temporary.get(database)?.get(name)?))
    }

    pub fn find_permanent(&self, database: &str, name: &str) -> Option<Relation<'_>> {
        let database = self.databases.get(database)?;
        match database.tables.get(name) {
            Some(&id) => Some(Relation::Table(self.table(id))),
            None => database.views.get(name).map(|view| Relation::View(view)),
        }
    }

    /// The table or view that a statement names; `current` is the session's database.
    pub fn relation(&self, written: Option<&str>, name: &str, current: Option<&str>) -> Result<Relation<'_>> {
        let database = self.qualify(written, current)?;
        match self.find(database, name) {
            Some(Relation::Table(table)) if self.lacks_primary_key(table) => {
                Err(errors::primary_key_missing())
            }
            Some(relation) => Ok(relation),
            None => Err(self.not_found(written, database, name)),
        }
    }

    /// As [`Self::relation`], but a view is an error.
    pub fn base_table(&self, written: Option<&str>, name: &str, current: Option<&str>) -> Result<&TableDef> {
        match self.relation(written, name, current)? {
            Relation::Table(table) => Ok(table),
            Relation::View(view) => Err(self.rules.wording.wrong_object(&view.database, name, "BASE TABLE")),
        }
    }

    fn lacks_primary_key(&self, table: &TableDef) -> bool {
        self.pending.get(&table.id).is_some_and(|pending| pending.primary_key_dropped)
    }

    /// What the open transaction has done to each table, where DDL takes part in transactions.
    pub fn pending(&self) -> &BTreeMap<TableId, Pending> {
        &self.pending
    }

    pub fn end_transaction(&mut self) {
        self.pending.clear();
    }

    /// Every view, in no particular order.
    pub fn views(&self) -> impl Iterator<Item = &View> {
        self.databases.values().flat_map(|database| database.views.values().map(Arc::as_ref))
    }

    #[cold]
    pub fn not_found(&self, written: Option<&str>, database: &str, name: &str) -> Error {
        if self.rules.show.postgres_catalog && matches!(database, "pg_catalog" | "crdb_internal") {
            return Error::unsupported(format_args!("the tables of {database}"));
        }
        let error = self.rules.wording.no_such_table(written, database, name);
        match self.database(database) {
            Ok(found) => error.suggest(name, found.names.near(name)),
            Err(unknown) if !self.rules.has(Quirk::UNKNOWN_DATABASE_IS_NO_SUCH_TABLE) => unknown,
            Err(_) => error.explain(format!("There is no database `{database}`.")),
        }
    }

    /// The id that the next new table gets.
    pub fn next_table_id(&self) -> TableId {
        self.vacant.first().copied().unwrap_or(TableId(self.slots.len()))
    }

    /// The foreign keys that name a table but are not linked to it.
    pub fn waiting_keys(&self, database: &str, name: &str) -> &[ChildRef] {
        self.waiting_keys.get(&(database.to_owned(), name.to_owned())).map_or(&[], Vec::as_slice)
    }

    pub fn check_owner(&self, database: &str, name: &str) -> Option<TableId> {
        self.databases.get(database)?.check_names.get(&self.rules.schema.check_name_case.fold(name)).copied()
    }

    pub fn foreign_key_owner(&self, database: &str, name: &str) -> Option<TableId> {
        self.databases.get(database)?.foreign_key_names.get(&self.rules.schema.name_case.fold(name)).copied()
    }
}
