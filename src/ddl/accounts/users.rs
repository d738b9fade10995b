//! CREATE, ALTER, RENAME and DROP USER, and SET PASSWORD.

use super::{AccountEditor, failed_for, no_matching_user};
use crate::catalog::accounts::{Account, Password};
use crate::dialect::Quirk;
use crate::dialect::accounts::{NATIVE_PLUGIN, SHA2_PLUGIN};
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{AccountName, Secret, UserOptions, UserSpec, Who};

const EXISTS: &str = "The account exists already.";
const IS_MISSING: &str = "There is no such account. A name without a host means the host '%'.";

impl AccountEditor<'_> {
    pub(super) fn create_users(
        &mut self,
        users: &[UserSpec],
        options: &UserOptions,
        if_not_exists: bool,
        or_replace: bool,
    ) -> Result<()> {
        let mut failed = Vec::new();
        for user in users {
            let name = self.name(&user.name);
            let account = self.changed(Account::new(self.rules), user, options)?;
            match self.get(&name) {
                Some(_) if if_not_exists => self.env.values.note(match self.rules.speaks_mariadb() {
                    true => Error::new(
                        Code::MARIADB_USER_CREATE_EXISTS,
                        format!("Can't create user {name}; it already exists"),
                    ),
                    false => Error::new(
                        Code::USER_ALREADY_EXISTS,
                        format!("Authorization ID {name} already exists."),
                    ),
                }),
                Some(_) if !or_replace => failed.push(name),
                _ => self.put(name, Some(account)),
            }
        }
        failed_for("CREATE USER", &failed, EXISTS)
    }

    pub(super) fn alter_users(
        &mut self,
        users: &[UserSpec],
        options: &UserOptions,
        if_exists: bool,
    ) -> Result<()> {
        let mut failed = Vec::new();
        for user in users {
            let name = self.name(&user.name);
            match self.get(&name) {
                Some(account) => self.put(name, Some(self.changed(account, user, options)?)),
                None if if_exists && !self.rules.has(Quirk::ALTER_USER_IF_EXISTS_STILL_FAILS) => {
                    self.env.values.note(does_not_exist(&name))
                }
                None => failed.push(name),
            }
        }
        match failed_for("ALTER USER", &failed, IS_MISSING) {
            Err(error) if if_exists => self.env.values.note(error),
            outcome => outcome?,
        }
        Ok(())
    }

    pub(super) fn drop_users(&mut self, users: &[Who], if_exists: bool) -> Result<()> {
        let mut failed = Vec::new();
        for user in users {
            let name = self.name(user);
            match self.get(&name) {
                Some(_) => self.put(name, None),
                None if if_exists => self.env.values.note(match self.rules.speaks_mariadb() {
                    true => Error::new(
                        Code::MARIADB_USER_DROP_EXISTS,
                        format!("Can't drop user {name}; it doesn't exist"),
                    ),
                    false => does_not_exist(&name),
                }),
                None => failed.push(name),
            }
        }
        failed_for("DROP USER", &failed, IS_MISSING)
    }

    pub(super) fn rename_users(&mut self, pairs: &[(Who, Who)]) -> Result<()> {
        let mut failed = Vec::new();
        for (from, to) in pairs {
            let (from, to) = (self.name(from), self.name(to));
            match (self.get(&from), self.get(&to)) {
                (account @ Some(_), None) => {
                    self.put(from, None);
                    self.put(to, account);
                }
                _ => failed.push(from),
            }
        }
        failed_for("RENAME USER", &failed, "The old name must exist, and the new one must not.")
    }

    pub(super) fn set_password(&mut self, user: &Who, secret: &Secret) -> Result<()> {
        let name = self.name(user);
        let account = self.get(&name).ok_or_else(|| no_matching_user(&name, self.rules))?;
        let password = self.password(secret, account.plugin)?;
        self.put(name, Some(Account { password, ..account }));
        Ok(())
    }

    /// The account with a statement's IDENTIFIED clause and options applied.
    pub(super) fn changed(
        &self,
        mut account: Account,
        user: &UserSpec,
        options: &UserOptions,
    ) -> Result<Account> {
        if let Some(plugin) = &user.plugin {
            let not_loaded =
                || Error::new(Code::PLUGIN_IS_NOT_LOADED, format!("Plugin '{plugin}' is not loaded"));
            let loaded = self
                .rules
                .accounts()
                .plugins
                .iter()
                .find(|loaded| *loaded == plugin)
                .ok_or_else(not_loaded)?;
            if ![NATIVE_PLUGIN, SHA2_PLUGIN].contains(loaded) {
                return Err(Error::unsupported(format_args!("the authentication plugin {plugin}")));
            }
            (account.plugin, account.password) = (loaded, Password::default());
        }
        if let Some(secret) = &user.secret {
            account.password = self.password(secret, account.plugin)?;
        }
        Ok(Account {
            requires: options.requires.unwrap_or(account.requires),
            never_expires: options.never_expires.unwrap_or(account.never_expires),
            locked: options.locked.unwrap_or(account.locked),
            ..account
        })
    }

    fn password(&self, secret: &Secret, plugin: &str) -> Result<Password> {
        match secret {
            Secret::Password(password) => Ok(Password::new(password)),
            Secret::Hash(hash) => {
                Password::from_hash(hash, plugin).ok_or_else(|| match self.rules.speaks_mariadb() {
                    true => Error::new(
                        Code::PASSWD_LENGTH,
                        "Password hash should be a 41-digit hexadecimal number",
                    ),
                    false => Error::new(
                        Code::PASSWORD_FORMAT,
                        "The password hash doesn't have the expected format.",
                    ),
                })
            }
        }
    }
}

fn does_not_exist(name: &AccountName) -> Error {
    Error::new(Code::USER_DOES_NOT_EXIST, format!("Authorization ID {name} does not exist."))
}
