//! Accounts as statements and as tables: SHOW GRANTS, SHOW CREATE USER, `mysql.user` and its like.

use super::directory::{FAMILY, information, mysql};
use super::inventory::Inventory;
use super::listing::{Listing, ListingBuilder, yes_no};
use super::system_table::{Definition, Source::Catalog};
use super::text::{qualified_name, quoted};
use crate::catalog::accounts::{Account, Rights};
use crate::dialect::accounts::{DATABASE, GLOBAL, Privilege, Privileges, ROUTINE, TABLE};
use crate::dialect::{Quirk, Rules};
use crate::expr::print::identifier;
use crate::syntax::ast::{AccountName, GrantLevel};

pub(super) const TABLES: &[Definition] = &[
    information("SCHEMA_PRIVILEGES", FAMILY, Catalog(|all, rules| privileges_at(DATABASE, all, rules))),
    information("TABLE_PRIVILEGES", FAMILY, Catalog(|all, rules| privileges_at(TABLE, all, rules))),
    information("USER_PRIVILEGES", FAMILY, Catalog(|all, rules| privileges_at(GLOBAL, all, rules))),
    mysql("db", FAMILY, Catalog(database_grants)),
    mysql("procs_priv", FAMILY, Catalog(|all, rules| object_grants(ROUTINE, all, rules))),
    mysql("tables_priv", FAMILY, Catalog(|all, rules| object_grants(TABLE, all, rules))),
    mysql("user", FAMILY, Catalog(users)),
];

fn account_name(name: &AccountName, rules: &Rules) -> String {
    format!("{}@{}", identifier(&name.user, rules), identifier(&name.host, rules))
}

/// The IDENTIFIED and REQUIRE clauses, as MariaDB writes them.
fn short_identification(account: &Account) -> String {
    let hash = account.password.hash(account.plugin);
    let identified =
        if hash.is_empty() { hash } else { format!(" IDENTIFIED BY PASSWORD {}", quoted(&hash)) };
    if account.requires == "NONE" { identified } else { format!("{identified} REQUIRE {}", account.requires) }
}

/// What follows `CREATE USER`.
pub(crate) fn user_definition(name: &AccountName, account: &Account, rules: &Rules) -> String {
    let name = account_name(name, rules);
    if rules.accounts().passwords_in_grants {
        let expiry = if account.never_expires { " PASSWORD EXPIRE NEVER" } else { "" };
        let lock = if account.locked { " ACCOUNT LOCK" } else { "" };
        return format!("{name}{}{lock}{expiry}", short_identification(account));
    }
    let hash = account.password.hash(account.plugin);
    format!(
        "{name} IDENTIFIED WITH '{}'{} REQUIRE {} PASSWORD EXPIRE {} ACCOUNT {} PASSWORD HISTORY DEFAULT \
         PASSWORD REUSE INTERVAL DEFAULT PASSWORD REQUIRE CURRENT DEFAULT",
        account.plugin,
        if hash.is_empty() { hash } else { format!(" AS {}", quoted(&hash)) },
        account.requires,
        if account.never_expires { "NEVER" } else { "DEFAULT" },
        if account.locked { "LOCK" } else { "UNLOCK" },
    )
}

/// An account's grants, with a global one first even if it is empty.
fn grants(account: &Account) -> impl Iterator<Item = (&GrantLevel, Privileges)> {
    let usage = (!account.grants.contains_key(&GrantLevel::Global))
        .then_some((&GrantLevel::Global, Privileges::NONE));
    usage.into_iter().chain(account.grants.iter().map(|(level, privileges)| (level, *privileges)))
}

/// Without GRANT OPTION.
fn listed(privileges: Privileges, rules: &Rules) -> impl Iterator<Item = Privilege> {
    rules
        .privileges()
        .filter(move |privilege| (privileges - Privileges::GRANT_OPTION).contains(privilege.bit))
}

/// The lines of SHOW GRANTS, each with its level.
pub(crate) fn grant_statements<'a>(
    name: &AccountName,
    account: &'a Account,
    rules: &Rules,
) -> Vec<(&'a GrantLevel, String)> {
    let mut lines = Vec::new();
    for (level, privileges) in grants(account) {
        let is_global = *level == GrantLevel::Global;
        let object = match level {
            GrantLevel::Global => "*.*".to_owned(),
            GrantLevel::Database(database) => format!("{}.*", identifier(database, rules)),
            GrantLevel::Table(database, table) => qualified_name(database, table, rules),
            GrantLevel::Routine(kind, database, routine) => {
                format!("{kind} {}", qualified_name(database, routine, rules))
            }
        };
        let names = |is_dynamic: bool| {
            let own = listed(privileges, rules).filter(|privilege| privilege.is_dynamic == is_dynamic);
            own.map(|privilege| privilege.name).collect::<Vec<_>>().join(if is_dynamic { "," } else { ", " })
        };
        let shows_password = is_global && rules.accounts().passwords_in_grants;
        let says_all = shows_password || matches!(level.kind(), DATABASE | TABLE);
        let first = match names(false) {
            _ if says_all && privileges.contains(rules.all_privileges(level.kind())) => {
                "ALL PRIVILEGES".to_owned()
            }
            names if names.is_empty() => "USAGE".to_owned(),
            names => names,
        };
        let identified = if shows_password { short_identification(account) } else { String::new() };
        let option = if privileges.contains(Privileges::GRANT_OPTION) { " WITH GRANT OPTION" } else { "" };
        for names in [first, names(true)].into_iter().filter(|names| !names.is_empty()) {
            let grantee = account_name(name, rules);
            lines.push((level, format!("GRANT {names} ON {object} TO {grantee}{identified}{option}")));
        }
    }
    lines
}

/// One account's privileges at one level.
#[derive(Clone, Copy)]
struct Held<'a> {
    name: &'a AccountName,
    account: &'a Account,
    level: &'a GrantLevel,
    privileges: Privileges,
}

impl<'a> Held<'a> {
    /// Those at one kind of level. Who may not read `mysql.user` sees only their own.
    fn all(kind: u8, inventory: &Inventory<'a>) -> Vec<Self> {
        let Some((catalog, env)) = inventory.context else { return Vec::new() };
        let rights = Rights::new(&catalog.schema, env);
        let sees_all = ["user", "db", "tables_priv", "procs_priv"]
            .iter()
            .any(|table| rights.check_table(Privileges::SELECT, "mysql", table).is_ok());
        let accounts =
            catalog.schema.accounts.iter().filter(|(name, _)| sees_all || **name == env.identity.account);
        let held = accounts.flat_map(|(name, account)| {
            grants(account).map(move |(level, privileges)| Self { name, account, level, privileges })
        });
        held.filter(|held| held.level.kind() == kind).collect()
    }

    /// The database, and the table or routine.
    fn names(self) -> (&'a str, &'a str) {
        match self.level {
            GrantLevel::Global => ("", ""),
            GrantLevel::Database(database) => (database, ""),
            GrantLevel::Table(database, name) | GrantLevel::Routine(_, database, name) => (database, name),
        }
    }
}

fn y_or_n(truth: bool) -> &'static str {
    if truth { "Y" } else { "N" }
}

/// information_schema's tables: a row for each privilege.
fn privileges_at(kind: u8, inventory: &Inventory, rules: &Rules) -> Listing {
    let mut rows: Vec<(Held, &str)> = Vec::new();
    for held in Held::all(kind, inventory) {
        let names: Vec<&str> = listed(held.privileges, rules).map(|privilege| privilege.name).collect();
        rows.extend(names.is_empty().then_some("USAGE").into_iter().chain(names).map(|name| (held, name)));
    }
    let mut builder = ListingBuilder::new(&rows, rules);
    builder.add("GRANTEE", |(held, _)| held.name.to_string()).add("TABLE_CATALOG", |_| "def");
    if kind != GLOBAL {
        builder.add("TABLE_SCHEMA", |(held, _)| held.names().0);
    }
    if kind == TABLE {
        builder.add("TABLE_NAME", |(held, _)| held.names().1);
    }
    builder
        .add("PRIVILEGE_TYPE", |(_, name)| *name)
        .add("IS_GRANTABLE", |(held, _)| yes_no(held.privileges.contains(Privileges::GRANT_OPTION)))
        .finish()
}

fn add_flags<'a>(builder: &mut ListingBuilder<'a, Held<'a>>, privileges: impl Iterator<Item = Privilege>) {
    for Privilege { column, bit, .. } in privileges.filter(|privilege| !privilege.column.is_empty()) {
        builder.add(&format!("{column}_priv"), |held| y_or_n(held.privileges.contains(bit)));
    }
}

fn users(inventory: &Inventory, rules: &Rules) -> Listing {
    let (rows, has_old_columns) =
        (Held::all(GLOBAL, inventory), rules.has(Quirk::USER_TABLE_HAS_OLD_COLUMNS));
    let hash = |held: &Held| held.account.password.hash(held.account.plugin);
    let is_late = |privilege: &Privilege| privilege.name.ends_with(" ROLE");
    let mut builder = ListingBuilder::new(&rows, rules);
    builder.add("Host", |held| held.name.host.as_str()).add_exact("User", |held| held.name.user.as_str());
    if has_old_columns {
        builder.add("Password", hash);
    }
    add_flags(&mut builder, rules.privileges().filter(|privilege| !is_late(privilege)));
    builder.add("ssl_type", |held| match held.account.requires {
        "NONE" => "",
        "SSL" => "ANY",
        other => other,
    });
    for heading in ["ssl_cipher", "x509_issuer", "x509_subject"] {
        builder.add(heading, |_| "");
    }
    for heading in ["max_questions", "max_updates", "max_connections", "max_user_connections"] {
        builder.add(heading, |_| 0u64);
    }
    builder
        .add("plugin", |held| held.account.plugin)
        .add("authentication_string", hash)
        .add("password_expired", |_| "N");
    if has_old_columns {
        return builder
            .add("is_role", |_| "N")
            .add("default_role", |_| "")
            .add("max_statement_time", |_| "0.000000")
            .finish();
    }
    builder
        .add_nulls("password_last_changed")
        .add("password_lifetime", |held| held.account.never_expires.then_some(0u64))
        .add("account_locked", |held| y_or_n(held.account.locked));
    add_flags(&mut builder, rules.privileges().filter(is_late));
    builder
        .add_nulls("Password_reuse_history Password_reuse_time Password_require_current User_attributes")
        .finish()
}

fn add_grantee<'a>(builder: &mut ListingBuilder<'a, Held<'a>>) {
    builder
        .add("Host", |held| held.name.host.as_str())
        .add_exact("Db", |held| held.names().0)
        .add_exact("User", |held| held.name.user.as_str());
}

fn database_grants(inventory: &Inventory, rules: &Rules) -> Listing {
    let rows = Held::all(DATABASE, inventory);
    let mut builder = ListingBuilder::new(&rows, rules);
    add_grantee(&mut builder);
    let mut columns: Vec<_> =
        rules.privileges().filter(|privilege| privilege.levels & DATABASE != 0).collect();
    // Here Execute_priv comes after Alter_routine_priv.
    let at = |bit| columns.iter().position(|privilege| privilege.bit == bit).unwrap_or_default();
    let moved = at(Privileges::EXECUTE)..=at(Privileges::ALTER_ROUTINE);
    columns[moved].rotate_left(1);
    add_flags(&mut builder, columns.into_iter());
    builder.finish()
}

/// `mysql.tables_priv` and `mysql.procs_priv`.
fn object_grants(kind: u8, inventory: &Inventory, rules: &Rules) -> Listing {
    let rows = Held::all(kind, inventory);
    let members = |held: &Held| {
        let own = rules.privileges().filter(|privilege| held.privileges.contains(privilege.bit));
        let member = |privilege: Privilege| match privilege.column {
            "Create_view" => "Create View",
            "Show_view" => "Show view",
            "Alter_routine" => "Alter Routine",
            "Delete_history" => "Delete versioning rows",
            column => column,
        };
        own.map(member).collect::<Vec<_>>().join(",")
    };
    let mut builder = ListingBuilder::new(&rows, rules);
    add_grantee(&mut builder);
    if kind == TABLE {
        builder.add_exact("Table_name", |held| held.names().1).add_nulls("Grantor Timestamp");
        return builder.add("Table_priv", members).add("Column_priv", |_| "").finish();
    }
    builder
        .add("Routine_name", |held| held.names().1)
        .add("Routine_type", |held| if let GrantLevel::Routine(kind, ..) = held.level { *kind } else { "" })
        .add_nulls("Grantor")
        .add("Proc_priv", members)
        .add_nulls("Timestamp")
        .finish()
}
