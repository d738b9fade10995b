//! The grants that come and go with a routine.

use std::sync::Arc;

use crate::catalog::accounts::{Account, Rights};
use crate::catalog::{Catalog, Change, StoredProgram};
use crate::dialect::accounts::Privileges;
use crate::expr::Env;
use crate::syntax::ast::AccountName;

/// Whoever creates a routine may run and change it, as with `automatic_sp_privileges = ON`.
pub(in crate::ddl) fn program_created(program: &StoredProgram, catalog: &mut Catalog, env: &mut Env) {
    let definer = AccountName::new(&program.definer.0, &program.definer.1);
    if catalog.schema.accounts.get(&definer).is_none() {
        env.values.note(Rights::missing_definer(&definer));
    }
    let (name, wanted) = (&env.identity.account, Privileges::EXECUTE | Privileges::ALTER_ROUTINE);
    if let (Some(level), Some(account)) = (program.grant_level(), catalog.schema.accounts.get(name))
        && !Rights::new(&catalog.schema, env).privileges(&level).contains(wanted)
    {
        let mut account = account.clone();
        account.set_privileges(&level, account.privileges(&level) | wanted);
        catalog.change(Change::Account { name: name.clone(), account: Some(Arc::new(account)) });
    }
}

/// Unlike those on a table, the grants on a routine end with it.
pub(in crate::ddl) fn program_dropped(program: &StoredProgram, catalog: &mut Catalog) {
    let Some(level) = program.grant_level() else { return };
    let holders = catalog.schema.accounts.iter().filter(|(_, account)| account.grants.contains_key(&level));
    let holders: Vec<(AccountName, Account)> =
        holders.map(|(name, account)| (name.clone(), account.clone())).collect();
    for (name, mut account) in holders {
        account.grants.remove(&level);
        catalog.change(Change::Account { name, account: Some(Arc::new(account)) });
    }
}
