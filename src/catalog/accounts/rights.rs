//! What one account may do with one object, and the server's error if it may not.

use super::Account;
use crate::catalog::show::is_system_database;
use crate::catalog::{Relation, Schema, TableId, View};
use crate::dialect::Rules;
use crate::dialect::accounts::{DATABASE, GLOBAL, Privileges, TABLE};
use crate::error::{Code, Error, Result};
use crate::expr::{Env, Identity};
use crate::syntax::ast::{AccountName, GrantLevel, TableName};

/// The rights of the session's account, or of a definer.
#[derive(Clone, Copy)]
pub(crate) struct Rights<'a> {
    pub(super) schema: &'a Schema,
    pub(super) env: &'a Env,
    pub(super) name: &'a AccountName,
    global: Privileges,
}

impl<'a> Rights<'a> {
    #[inline]
    pub fn new(schema: &'a Schema, env: &'a Env) -> Self {
        let global = if env.skips_privileges.get() { Privileges::EVERY } else { env.identity.global };
        Self { schema, env, name: &env.identity.account, global }
    }

    /// The rights with which a view reads its tables.
    pub fn within(self, view: &'a View) -> Result<Self> {
        match view.definition.security == Some("INVOKER") {
            true => Ok(self),
            false => self.as_definer(&view.definer),
        }
    }

    pub fn as_definer(self, definer: &'a AccountName) -> Result<Self> {
        // A dump creates its views whether or not their definers exist.
        if self.env.skips_privileges.get() || self.env.restores_dump {
            return Ok(self);
        }
        let account = self.schema.accounts.get(definer).ok_or_else(|| Self::missing_definer(definer))?;
        Ok(Self { name: definer, global: account.privileges(&GrantLevel::Global), ..self })
    }

    pub fn identity(self) -> Identity {
        Identity { account: self.name.clone(), global: self.global }
    }

    pub fn missing_definer(definer: &AccountName) -> Error {
        Error::new(Code::NO_SUCH_USER, format!("The user specified as a definer ({definer}) does not exist")).explain(
            format!("It runs with its definer's privileges. CREATE USER {definer} and GRANT them, or leave out DEFINER."),
        )
    }

    /// Whether it may do anything at all, so that no check is needed.
    #[inline]
    pub fn is_unlimited(self) -> bool {
        self.global == Privileges::EVERY
    }

    pub(super) fn rules(self) -> &'static Rules {
        self.env.rules()
    }

    fn account(self) -> Option<&'a Account> {
        self.schema.accounts.get(self.name)
    }

    /// Those that hold for an object, from its own level and from those above.
    pub fn privileges(self, level: &GrantLevel) -> Privileges {
        let Some(account) = self.account().filter(|_| !self.is_unlimited()) else { return self.global };
        match level {
            GrantLevel::Global => self.global,
            GrantLevel::Database(database) => self.global | account.in_database(database),
            GrantLevel::Table(database, _) | GrantLevel::Routine(_, database, _) => {
                self.global | account.in_database(database) | account.privileges(level)
            }
        }
    }

    /// Whether it has any privilege in a database, which lets it USE and see the database.
    pub fn sees_database(self, database: &str) -> bool {
        let is_within = |level: &GrantLevel| matches!(level, GrantLevel::Table(of, _) | GrantLevel::Routine(_, of, _) if of == database);
        self.is_unlimited()
            || is_system_database(database)
            || self.has_any(&GrantLevel::Database(database.to_owned()), DATABASE)
            || self.account().is_some_and(|account| account.grants.keys().any(is_within))
    }

    /// Whether SHOW DATABASES lists it.
    pub fn lists_database(self, database: &str) -> bool {
        self.global.contains(Privileges::SHOW_DATABASES) || self.sees_database(database)
    }

    pub fn sees_table(self, database: &str, name: &str) -> bool {
        self.is_unlimited()
            || is_system_database(database)
            || self.has_any(&GrantLevel::Table(database.to_owned(), name.to_owned()), TABLE)
    }

    fn has_any(self, level: &GrantLevel, kind: u8) -> bool {
        !(self.privileges(level) & self.rules().all_privileges(kind)).is_empty()
    }

    /// Needs all of `wanted` on a table or view, which need not exist.
    #[inline]
    pub fn check_table(self, wanted: Privileges, database: &str, name: &str) -> Result<()> {
        if self.global.contains(wanted) { Ok(()) } else { self.check_granted(wanted, database, name) }
    }

    /// The same, for a name as a statement has it. A temporary table needs no privilege.
    pub fn check_named(self, wanted: Privileges, table: &TableName) -> Result<()> {
        if self.global.contains(wanted) {
            return Ok(());
        }
        let database = self.database_of(table)?;
        match self.schema.find_temporary(database, &table.name) {
            Some(_) => Ok(()),
            None => self.check_granted(wanted, database, &table.name),
        }
    }

    pub(super) fn database_of<'n>(self, table: &'n TableName) -> Result<&'n str>
    where
        'a: 'n,
    {
        self.schema.qualify(table.database.as_deref(), self.env.database.as_deref())
    }

    fn check_granted(self, wanted: Privileges, database: &str, name: &str) -> Result<()> {
        let lacking = wanted - self.privileges(&GrantLevel::Table(database.to_owned(), name.to_owned()));
        if lacking.is_empty() || wanted == Privileges::SELECT && is_system_database(database) {
            return Ok(());
        }
        Err(self.table_denied(&self.names(lacking), database, name))
    }

    pub(super) fn table_denied(self, command: &str, database: &str, name: &str) -> Error {
        let table = match self.rules().speaks_mariadb() {
            true => format!("`{database}`.`{name}`"),
            false => format!("'{name}'"),
        };
        let message = format!("{command} command denied to user {} for table {table}", self.client());
        self.with_remedy(
            Error::new(Code::TABLEACCESS_DENIED_ERROR, message),
            command,
            &format!("{database}.{name}"),
        )
    }

    /// For SELECT … FOR UPDATE, which in MySQL takes some right to change the table.
    pub fn check_locking_read(self, database: &str, name: &str) -> Result<()> {
        let enough = [Privileges::UPDATE, Privileges::DELETE, Privileges::LOCK_TABLES];
        if !self.rules().accounts().checks_locking_reads
            || self.schema.find_temporary(database, name).is_some()
            || enough.into_iter().any(|wanted| self.check_table(wanted, database, name).is_ok())
        {
            return Ok(());
        }
        Err(self.table_denied("SELECT with locking clause", database, name))
    }

    /// For an UPDATE or a DELETE that reads a column of the table that it writes.
    pub fn check_column_read(self, table: &TableName, column: &str) -> Result<()> {
        self.check_named(Privileges::SELECT, table).map_err(|error| {
            let (client, table) = (self.client(), &table.name);
            let message =
                format!("SELECT command denied to user {client} for column '{column}' in table '{table}'");
            error.reword(Code::COLUMNACCESS_DENIED_ERROR, message)
        })
    }

    /// A write through a view needs its privilege at every view on the way down to `table`, each with the rights
    /// of the view above it.
    pub fn check_write_through(self, wanted: Privileges, view: &'a View, table: TableId) -> Result<()> {
        let (mut pending, mut seen) = (vec![(view, self.within(view)?)], Vec::new());
        while let Some((view, rights)) = pending.pop() {
            for (database, name) in &view.reads {
                match self.schema.find_permanent(database, name) {
                    Some(Relation::Table(read)) if read.id == table => {}
                    Some(Relation::View(inner)) if !seen.contains(&(database, name)) => {
                        seen.push((database, name));
                        pending.push((inner, rights.within(inner)?));
                        // Only a view that stands alone in the one above is sure to be on the way.
                        if view.reads.len() > 1 {
                            continue;
                        }
                    }
                    _ => continue,
                }
                rights.check_table(wanted, database, name)?;
            }
        }
        Ok(())
    }

    /// Needs all of `wanted` on a whole database.
    pub fn check_database(self, wanted: Privileges, database: &str) -> Result<()> {
        let lacking = wanted - self.privileges(&GrantLevel::Database(database.to_owned()));
        if lacking.is_empty() {
            return Ok(());
        }
        Err(self.with_remedy(self.database_denied(database), &self.names(lacking), &format!("{database}.*")))
    }

    pub fn database_denied(self, database: &str) -> Error {
        let message = format!("Access denied for user {} to database '{database}'", self.name);
        Error::new(Code::DBACCESS_DENIED_ERROR, message)
    }

    /// Needs EXECUTE or ALTER ROUTINE. `kind` is `PROCEDURE` or `FUNCTION`.
    pub fn check_routine(
        self,
        wanted: Privileges,
        kind: &'static str,
        database: &str,
        name: &str,
    ) -> Result<()> {
        if self.global.contains(wanted)
            || self
                .privileges(&GrantLevel::Routine(kind, database.to_owned(), name.to_lowercase()))
                .contains(wanted)
        {
            return Ok(());
        }
        let command = self.names(wanted);
        let message = format!(
            "{} command denied to user {} for routine '{database}.{name}'",
            command.to_lowercase(),
            self.name
        );
        let error = Error::new(Code::PROCACCESS_DENIED_ERROR, message);
        Err(self.with_remedy(error, &command, &format!("{kind} {database}.{name}")))
    }

    /// Needs one of the global privileges of these names. Those that the server lacks are passed over.
    pub fn check_global(self, names: &[&str]) -> Result<()> {
        if self.is_unlimited() {
            return Ok(());
        }
        let choices: Vec<_> = names.iter().filter_map(|name| self.rules().privilege(name)).collect();
        if choices.iter().any(|privilege| self.global.contains(privilege.bit)) {
            return Ok(());
        }
        let names: Vec<&str> = choices.iter().map(|privilege| privilege.name).collect();
        let list = names.join(if self.rules().speaks_mariadb() { ", " } else { " or " });
        let message =
            format!("Access denied; you need (at least one of) the {list} privilege(s) for this operation");
        Err(Error::new(Code::SPECIFIC_ACCESS_DENIED_ERROR, message))
    }

    /// Error 1045, which a server also gives for a lacking global privilege in GRANT and LOAD DATA.
    pub fn denied(self) -> Error {
        let has_password =
            self.account().is_some_and(|account| !account.password.hash(account.plugin).is_empty());
        let using = if has_password { "YES" } else { "NO" };
        Error::new(
            Code::ACCESS_DENIED_ERROR,
            format!("Access denied for user {} (using password: {using})", self.name),
        )
    }

    /// The global privileges for a session that logs in to `account`.
    pub fn global_at_login(account: &Account, rules: &Rules) -> Privileges {
        let global = account.privileges(&GrantLevel::Global);
        let has_all = global.contains(rules.all_privileges(GLOBAL) | Privileges::GRANT_OPTION);
        if has_all { Privileges::EVERY } else { global }
    }

    /// The account's user, at the host that the client has come from.
    fn client(self) -> AccountName {
        let is_own = self.name.user == self.env.client.user;
        AccountName::new(&self.name.user, if is_own { &self.env.client.host } else { &self.name.host })
    }

    pub(super) fn names(self, privileges: Privileges) -> String {
        let held = self.rules().privileges().filter(|privilege| privileges.contains(privilege.bit));
        held.map(|privilege| privilege.name.trim_end_matches(" OPTION")).collect::<Vec<_>>().join(", ")
    }

    fn with_remedy(self, error: Error, privileges: &str, object: &str) -> Error {
        error.explain(format!("{} lacks {privileges} on {object}.", self.name))
    }
}
