//! The statements that change accounts and their privileges.

mod grants;
pub(super) mod routines;
mod users;

use std::sync::Arc;

use crate::catalog::accounts::Account;
use crate::catalog::{Catalog, Change};
use crate::dialect::Rules;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::syntax::ast::{AccountName, AccountStatement, Who};

/// Runs any but the SHOW statements. After an error the caller rolls back.
pub(crate) fn execute(statement: &AccountStatement, catalog: &mut Catalog, env: &mut Env) -> Result<()> {
    let mut editor = AccountEditor { rules: env.rules(), catalog, env };
    let outcome = match statement {
        AccountStatement::Create { users, options, if_not_exists, or_replace } => {
            editor.create_users(users, options, *if_not_exists, *or_replace)
        }
        AccountStatement::Alter { users, options, if_exists } => {
            editor.alter_users(users, options, *if_exists)
        }
        AccountStatement::Drop { users, if_exists } => editor.drop_users(users, *if_exists),
        AccountStatement::Rename(pairs) => editor.rename_users(pairs),
        AccountStatement::SetPassword { user, secret } => editor.set_password(user, secret),
        AccountStatement::Grant { what, users, options } => editor.grant(what, users, options),
        AccountStatement::Revoke { what, users, if_exists, ignores_unknown_users } => {
            editor.revoke(what, users, *if_exists, *ignores_unknown_users)
        }
        AccountStatement::RevokeAll(users) => editor.revoke_all(users),
        AccountStatement::ShowGrants(_) | AccountStatement::ShowCreate(_) => Ok(()),
    };
    // MariaDB keeps what it did for the other users of the list.
    if outcome.is_err() && editor.rules.accounts().passwords_in_grants {
        editor.catalog.commit();
    }
    outcome
}

struct AccountEditor<'a> {
    catalog: &'a mut Catalog,
    env: &'a mut Env,
    rules: &'static Rules,
}

impl AccountEditor<'_> {
    fn name(&self, who: &Who) -> AccountName {
        who.as_ref().unwrap_or(&self.env.identity.account).clone()
    }

    fn get(&self, name: &AccountName) -> Option<Account> {
        self.catalog.schema.accounts.get(name).cloned()
    }

    fn put(&mut self, name: AccountName, account: Option<Account>) {
        self.catalog.change(Change::Account { name, account: account.map(Arc::new) });
    }
}

/// Error 1396, if the statement has failed for any of its users.
fn failed_for(operation: &str, users: &[AccountName], why: &str) -> Result<()> {
    if users.is_empty() {
        return Ok(());
    }
    let names: Vec<String> = users.iter().map(AccountName::to_string).collect();
    Err(Error::new(Code::CANNOT_USER, format!("Operation {operation} failed for {}", names.join(",")))
        .explain(why))
}

pub(crate) fn no_matching_user(name: &AccountName, rules: &Rules) -> Error {
    let code = if rules.speaks_mariadb() { Code::MARIADB_PASSWORD_NO_MATCH } else { Code::PASSWORD_NO_MATCH };
    Error::new(code, "Can't find any matching row in the user table")
        .explain(format!("There is no account {name}."))
}

pub(crate) fn no_such_grant(AccountName { user, host }: &AccountName) -> Error {
    Error::new(
        Code::NONEXISTING_GRANT,
        format!("There is no such grant defined for user '{user}' on host '{host}'"),
    )
}
