//! Runs the statements about accounts, and lets a client log in to one.

use std::sync::Arc;

use super::results::deliver;
use super::{RowSink, Session, Summary};
use crate::catalog::Change;
use crate::catalog::accounts::{Account, Password, Rights};
use crate::catalog::show::{ListingBuilder, grant_statements, user_definition};
use crate::ddl::accounts::{self, no_matching_user, no_such_grant};
use crate::error::{Code, Error, Result};
use crate::expr::Identity;
use crate::syntax::ast::{AccountName, AccountStatement};

impl Session {
    #[inline]
    pub(super) fn rights(&self) -> Rights<'_> {
        Rights::new(&self.engine.catalog.schema, &self.env)
    }

    pub(super) fn account_statement(
        &mut self,
        statement: &AccountStatement,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let (AccountStatement::ShowGrants(who) | AccountStatement::ShowCreate(who)) = statement else {
            self.commit()?;
            self.check_may_write("DDL")?;
            return accounts::execute(statement, &mut self.engine.catalog, &mut self.env)
                .map(|()| Summary::default());
        };
        let (name, rules) = (who.as_ref().unwrap_or(&self.env.identity.account), self.env.rules());
        let (heading, lines) = match (statement, self.engine.catalog.schema.accounts.get(name)) {
            (AccountStatement::ShowGrants(_), None) => return Err(no_such_grant(name)),
            (AccountStatement::ShowGrants(_), Some(account)) => {
                ("Grants", grant_statements(name, account, rules).into_iter().map(|(_, line)| line).collect())
            }
            (_, Some(account)) => {
                ("CREATE USER", vec![format!("CREATE USER {}", user_definition(name, account, rules))])
            }
            (_, None) if rules.speaks_mariadb() => return Err(no_matching_user(name, rules)),
            (_, None) => {
                return Err(Error::new(
                    Code::CANNOT_USER,
                    format!("Operation SHOW CREATE USER failed for {name}"),
                ));
            }
        };
        let heading = format!("{heading} for {}@{}", name.user, name.host);
        deliver(ListingBuilder::new(&lines, rules).add(&heading, String::clone).finish(), sink)
    }

    /// The password of the account that a client would log in to. `None` if there is no such account, or if its
    /// password is one that can't be checked.
    pub(crate) fn password_for(&mut self, user: &str, host: &str) -> Option<Password> {
        let found = self.with_outline(|session| {
            session
                .engine
                .catalog
                .schema
                .accounts
                .for_login(user, host)
                .map(|(_, account)| account.password.clone())
        });
        found.filter(|password| password.foreign_hash.is_none())
    }

    /// Makes it the session of a user whose password has been checked.
    pub(crate) fn log_in(&mut self, user: &str, host: &str) -> Result<()> {
        let client = AccountName::new(user, host);
        self.env.identity = self.with_outline(|session| {
            let denied = || Error::new(Code::ACCESS_DENIED_ERROR, format!("Access denied for user {client}"));
            let (name, account) =
                session.engine.catalog.schema.accounts.for_login(user, host).ok_or_else(denied)?;
            let rules = session.env.rules();
            match account {
                // No connection has TLS.
                Account { requires: "SSL" | "X509", .. } => Err(denied()),
                Account { locked: true, .. } if rules.speaks_mariadb() => Err(Error::new(
                    Code::MARIADB_ACCOUNT_HAS_BEEN_LOCKED,
                    "Access denied, this account is locked",
                )),
                Account { locked: true, .. } => Err(Error::new(
                    Code::ACCOUNT_HAS_BEEN_LOCKED,
                    format!("Access denied for user {client}. Account is locked."),
                )),
                _ => Ok(Identity { account: name.clone(), global: Rights::global_at_login(account, rules) }),
            }
        })?;
        self.env.client = client;
        self.note_login(user);
        self.settings_version += 1;
        Ok(())
    }

    pub(crate) fn set_root_password(&mut self, password: &str) {
        self.with_engine(|session| {
            let (schema, name) = (&mut session.engine.catalog.schema, AccountName::root());
            if let Some(root) = schema.accounts.get(&name) {
                let root = Account { password: Password::new(password.as_bytes()), ..root.clone() };
                schema.apply(Change::Account { name, account: Some(Arc::new(root)) });
            }
        });
    }
}
