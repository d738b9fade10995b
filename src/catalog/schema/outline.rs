//! The little of a schema that a client needs in order to connect: the accounts, and the names of the databases.

use std::sync::Arc;

use super::{DatabaseDef, Schema};
use crate::catalog::accounts::Accounts;
use crate::value::Collation;

pub(crate) struct Outline {
    databases: Vec<(String, Collation)>,
    accounts: Accounts,
}

impl Schema {
    pub fn outline(&self) -> Outline {
        let databases = self.databases().map(|database| (database.name.clone(), database.collation));
        Outline { databases: databases.collect(), accounts: self.accounts.clone() }
    }

    pub fn has_outline(&self, outline: &Outline) -> bool {
        let databases = self.databases().map(|database| (&database.name, &database.collation));
        let [own, other] =
            [&self.accounts, &outline.accounts].map(|accounts| accounts.0.values().map(Arc::as_ptr));
        own.eq(other) && databases.eq(outline.databases.iter().map(|(name, collation)| (name, collation)))
    }

    /// Gives a schema that has no tables the accounts and the databases of another.
    pub fn adopt_outline(&mut self, outline: &Outline) {
        let empty = |(name, collation): &(String, Collation)| {
            (name.clone(), DatabaseDef::new(name.clone(), *collation))
        };
        self.databases = outline.databases.iter().map(empty).collect();
        self.accounts = outline.accounts.clone();
    }
}
