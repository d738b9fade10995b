//! GRANT and REVOKE.

use super::{AccountEditor, no_matching_user, no_such_grant};
use crate::catalog::accounts::{Account, Rights};
use crate::catalog::show::is_system_database;
use crate::dialect::accounts::Privileges;
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::{AccountName, Grant, GrantLevel, UserOptions, UserSpec, Who};
use crate::value::SqlMode;

impl AccountEditor<'_> {
    pub(super) fn grant(&mut self, what: &Grant, users: &[UserSpec], options: &UserOptions) -> Result<()> {
        let level = self.level_of(what)?;
        Rights::new(&self.catalog.schema, self.env).check_grant_object(&level, what.privileges)?;
        let mut outcome = Ok(());
        for user in users {
            let name = self.name(&user.name);
            match self.get(&name).map_or_else(|| self.created_by_grant(&name, user), Ok) {
                Ok(account) => {
                    let mut account = self.changed(account, user, options)?;
                    account.set_privileges(&level, account.privileges(&level) | what.privileges);
                    self.put(name, Some(account));
                }
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        outcome
    }

    fn created_by_grant(&self, name: &AccountName, user: &UserSpec) -> Result<Account> {
        if !self.rules.accounts().passwords_in_grants {
            let error = Error::new(
                Code::CANT_CREATE_USER_WITH_GRANT,
                "You are not allowed to create a user with GRANT",
            );
            return Err(error.explain(format!("There is no account {name}. CREATE USER comes first.")));
        }
        let is_identified = user.secret.is_some() || user.plugin.is_some();
        match is_identified || !self.env.values.sql_mode.contains(SqlMode::NO_AUTO_CREATE_USER) {
            true => Ok(Account::new(self.rules)),
            false => Err(no_matching_user(name, self.rules)),
        }
    }

    pub(super) fn revoke(
        &mut self,
        what: &Grant,
        users: &[Who],
        if_exists: bool,
        ignores_unknown: bool,
    ) -> Result<()> {
        let (level, mut outcome) = (self.level_of(what)?, Ok(()));
        for user in users {
            let name = self.name(user);
            let Some(mut account) = self.get(&name) else {
                if ignores_unknown {
                    let message = format!("Authorization ID {} does not exist.", name.user);
                    self.env
                        .values
                        .warnings
                        .push(Level::Warning, Error::new(Code::USER_DOES_NOT_EXIST, message));
                } else {
                    let level = if self.rules.speaks_mariadb() { &GrantLevel::Global } else { &level };
                    outcome = outcome.and(Err(not_granted(&name, level)));
                }
                continue;
            };
            let held = account.privileges(&level);
            let is_strict = self.rules.accounts().revokes_only_what_is_held
                && !what.is_all
                && !what.privileges.is_empty();
            let counted = if is_strict { held & what.privileges } else { held };
            match level != GrantLevel::Global && counted.is_empty() {
                true if if_exists => {
                    self.env.values.warnings.push(Level::Warning, not_granted(&name, &level))
                }
                true => outcome = outcome.and(Err(not_granted(&name, &level))),
                false => {
                    account.set_privileges(&level, held - what.privileges);
                    self.put(name, Some(account));
                }
            }
        }
        outcome
    }

    pub(super) fn revoke_all(&mut self, users: &[Who]) -> Result<()> {
        let mut outcome = Ok(());
        for user in users {
            let name = self.name(user);
            let Some(account) = self.get(&name) else {
                let message = "Can't revoke all privileges for one or more of the requested users";
                outcome =
                    Err(Error::new(Code::REVOKE_GRANTS, message)
                        .explain(format!("There is no account {name}.")));
                continue;
            };
            self.put(name, Some(Account { grants: Default::default(), ..account }));
        }
        outcome
    }

    /// The level with its database named. Fails if one of the privileges makes no sense there.
    fn level_of(&self, Grant { privileges, on, .. }: &Grant) -> Result<GrantLevel> {
        let schema = &self.catalog.schema;
        let named = |written: &Option<String>| match schema
            .qualify(written.as_deref(), self.env.database.as_deref())?
        {
            database if is_system_database(database) => {
                Err(Rights::new(schema, self.env).database_denied(database))
            }
            database => Ok(database.to_owned()),
        };
        let level = match on {
            GrantLevel::Global => GrantLevel::Global,
            GrantLevel::Database(database) => GrantLevel::Database(named(database)?),
            GrantLevel::Table(database, name) => GrantLevel::Table(named(database)?, name.clone()),
            GrantLevel::Routine(kind, database, name) => {
                GrantLevel::Routine(kind, named(database)?, name.clone())
            }
        };
        let misplaced = *privileges - self.rules.all_privileges(on.kind()) - Privileges::GRANT_OPTION;
        let Some(first) = self.rules.privileges().find(|privilege| misplaced.contains(privilege.bit)) else {
            return Ok(level);
        };
        let error = match level {
            _ if first.is_dynamic => Error::new(
                Code::ILLEGAL_PRIVILEGE_LEVEL,
                format!("Illegal privilege level specified for {}", first.name),
            ),
            GrantLevel::Database(_) => {
                Error::new(Code::WRONG_USAGE, "Incorrect usage of DB GRANT and GLOBAL PRIVILEGES")
            }
            _ => Error::new(
                Code::ILLEGAL_GRANT_FOR_TABLE,
                "Illegal GRANT/REVOKE command; please consult the manual to see which privileges can be used",
            ),
        };
        Err(error.explain(format!("{} can't be granted at this level.", first.name)))
    }
}

fn not_granted(name: &AccountName, level: &GrantLevel) -> Error {
    let error = no_such_grant(name);
    let (code, object) = match level {
        GrantLevel::Table(_, table) => (Code::NONEXISTING_TABLE_GRANT, format!("table '{table}'")),
        GrantLevel::Routine(_, _, routine) => (Code::NONEXISTING_PROC_GRANT, format!("routine '{routine}'")),
        _ => return error,
    };
    Error::new(code, format!("{error} on {object}"))
}
