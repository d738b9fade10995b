//! Accounts, their privileges, and the checks of those.
//!
//! ```sql
//! CREATE USER app IDENTIFIED BY 'secret';
//! GRANT SELECT ON `shop%`.* TO app;
//! GRANT INSERT ON shop.orders TO app;
//! ```
//!
//! gives the [`Account`] `'app'@'%'` two grants. What it may do with `shop.orders` is the union of its global
//! privileges, those of the most specific database pattern that matches, and those of the table: [`Rights`]
//! works that out. Privileges are checked when a statement is planned. Accounts are part of the schema, so a
//! GRANT or a REVOKE changes its version and every kept plan is made again.

mod password;
mod programs;
mod rights;
mod statements;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use password::Password;
pub(crate) use rights::Rights;

use crate::dialect::Rules;
use crate::dialect::accounts::{GLOBAL, Privileges};
use crate::syntax::ast::{AccountName, GrantLevel};

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub plugin: &'static str,
    pub password: Password,
    /// `NONE`, `SSL` or `X509`.
    pub requires: &'static str,
    pub never_expires: bool,
    pub locked: bool,
    /// No set is empty.
    pub grants: BTreeMap<GrantLevel, Privileges>,
}

impl Account {
    /// One without a password or a privilege.
    pub fn new(rules: &Rules) -> Self {
        Self {
            plugin: rules.accounts().plugins[0],
            password: Password::default(),
            requires: "NONE",
            never_expires: false,
            locked: false,
            grants: BTreeMap::new(),
        }
    }

    /// Those granted at exactly this level.
    pub fn privileges(&self, level: &GrantLevel) -> Privileges {
        self.grants.get(level).copied().unwrap_or_default()
    }

    pub fn set_privileges(&mut self, level: &GrantLevel, privileges: Privileges) {
        match privileges.is_empty() {
            true => self.grants.remove(level),
            false => self.grants.insert(level.clone(), privileges),
        };
    }

    /// Those that hold for everything in a database, besides the global ones.
    fn in_database(&self, database: &str) -> Privileges {
        let matching = self.grants.iter().filter_map(|(level, privileges)| match level {
            GrantLevel::Database(pattern) if pattern == database => Some((usize::MAX, *privileges)),
            GrantLevel::Database(pattern) if matches(pattern, database) => {
                Some((specificity(pattern), *privileges))
            }
            _ => None,
        });
        matching
            .max_by_key(|(specificity, _)| *specificity)
            .map(|(_, privileges)| privileges)
            .unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Accounts(pub(super) BTreeMap<AccountName, Arc<Account>>);

impl Accounts {
    /// Only root, who may do anything.
    pub fn new(rules: &Rules) -> Self {
        let mut root = Account::new(rules);
        root.set_privileges(&GrantLevel::Global, rules.all_privileges(GLOBAL) | Privileges::GRANT_OPTION);
        Self(BTreeMap::from([(AccountName::root(), Arc::new(root))]))
    }

    pub fn get(&self, name: &AccountName) -> Option<&Account> {
        self.0.get(name).map(Arc::as_ref)
    }

    /// In order of user and host.
    pub fn iter(&self) -> impl Iterator<Item = (&AccountName, &Account)> {
        self.0.iter().map(|(name, account)| (name, &**account))
    }

    /// The account that a client logs in to: the one with the most specific host. `localhost` stands for the
    /// loopback addresses too, and root may come from anywhere, as a server in a container is set up.
    pub fn for_login(&self, user: &str, host: &str) -> Option<(&AccountName, &Account)> {
        let hosts = if host == "localhost" { &["localhost", "127.0.0.1", "::1"][..] } else { &[host] };
        let candidates = self.iter().filter(|(name, _)| name.user == user);
        let rank = |name: &AccountName| {
            let is_match = hosts.iter().any(|host| matches(&name.host, host));
            (is_match || *name == AccountName::root())
                .then(|| (is_match, specificity(&name.host), name.host == host))
        };
        candidates.filter(|(name, _)| rank(name).is_some()).max_by_key(|(name, _)| rank(name))
    }
}

/// A name without a wildcard comes first, and then the pattern whose first wildcard is the latest.
fn specificity(pattern: &str) -> usize {
    pattern.replace("\\_", "..").find(['%', '_']).unwrap_or(usize::MAX - 1)
}

/// LIKE, for the patterns of hosts and databases.
fn matches(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    // Whether the pattern so far matches the name's first i characters.
    let mut reached: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    let mut pattern = pattern.chars();
    while let Some(character) = pattern.next() {
        if character == '%' {
            (1..reached.len()).for_each(|at| reached[at] |= reached[at - 1]);
            continue;
        }
        let literal = if character == '\\' { pattern.next().unwrap_or('\\') } else { character };
        for at in (0..reached.len()).rev() {
            reached[at] = at > 0 && reached[at - 1] && (character == '_' || name[at - 1] == literal);
        }
    }
    reached[name.len()]
}
