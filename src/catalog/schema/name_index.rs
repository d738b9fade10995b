//! Finds a database's tables by the names that they hold, so that a query of information_schema about one
//! table or constraint need not look at the others.

use std::collections::BTreeSet;

use super::TableDef;
use crate::value::Collation;

/// What a name is to a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameRole {
    /// The table's or view's own.
    Table,
    /// That of a table that its foreign keys refer to.
    Parent,
    /// That of one of its checks or foreign keys.
    Constraint,
}

/// A role, a name as [`NameIndex::COLLATION`] sorts it, and the exact name of a table.
type Entry = (NameRole, Vec<u8>, String);

#[derive(Clone, Debug, Default)]
pub(crate) struct NameIndex {
    entries: BTreeSet<Entry>,
    /// The names of the tables and views as they are.
    exact: BTreeSet<String>,
}

impl NameIndex {
    /// Names that are equal under this collation find the same tables.
    pub const COLLATION: Collation = Collation::UTF8MB3_GENERAL_CI;

    /// In order of name.
    pub fn tables(&self, role: NameRole, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        let first = entry(role, name, "");
        let from_first = self.entries.range(first.clone()..);
        from_first
            .take_while(move |found| found.0 == role && found.1 == first.1)
            .map(|found| found.2.as_str())
    }

    /// The names worth suggesting for a mistyped one: those that sort near it. Comparing it with all would make a
    /// dump's `DROP TABLE IF EXISTS` statements take quadratic time.
    pub fn near(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        const EACH_SIDE: usize = 32;
        let place = entry(NameRole::Table, name, "");
        let before = self.entries.range(..place.clone()).rev().take(EACH_SIDE);
        let around = before.chain(self.entries.range(place..).take(EACH_SIDE));
        around.filter(|found| found.0 == NameRole::Table).map(|found| found.2.as_str())
    }

    /// Counts views too.
    pub fn table_count(&self) -> usize {
        self.exact.len()
    }

    /// The tables and views whose names start with `prefix`, letter for letter, in order.
    pub fn starting_with<'a>(&'a self, prefix: &str) -> impl Iterator<Item = &'a str> {
        self.exact
            .range(prefix.to_owned()..)
            .map(String::as_str)
            .take_while(move |name| name.starts_with(prefix))
    }

    pub(super) fn add_table(&mut self, table: &TableDef) {
        self.entries.extend(entries(table));
        self.exact.insert(table.name.clone());
    }

    pub(super) fn remove_table(&mut self, table: &TableDef) {
        for entry in entries(table) {
            self.entries.remove(&entry);
        }
        self.exact.remove(&table.name);
    }

    pub(super) fn set_view(&mut self, name: &str, exists: bool) {
        let entry = entry(NameRole::Table, name, name);
        if exists {
            self.entries.insert(entry);
            self.exact.insert(name.to_owned());
        } else {
            self.entries.remove(&entry);
            self.exact.remove(name);
        }
    }
}

fn entry(role: NameRole, name: &str, table: &str) -> Entry {
    let mut key = Vec::new();
    NameIndex::COLLATION.write_key(name, &mut key);
    (role, key, table.to_owned())
}

fn entries(table: &TableDef) -> impl Iterator<Item = Entry> {
    let checks = table.checks.iter().map(|check| (NameRole::Constraint, &check.name));
    let foreign_keys = (table.foreign_keys.iter())
        .flat_map(|key| [(NameRole::Constraint, &key.name), (NameRole::Parent, &key.parent_table)]);
    let names = checks.chain(foreign_keys).chain([(NameRole::Table, &table.name)]);
    names.map(|(role, name)| entry(role, name, &table.name))
}
