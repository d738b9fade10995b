//! The privileges that each kind of statement needs, apart from those on the rows that it reads and writes,
//! which the planner checks.

use super::Rights;
use crate::catalog::Relation;
use crate::catalog::show::SystemTable;
use crate::dialect::accounts::Privileges;
use crate::error::Result;
use crate::syntax::ast::*;

const SETS_DEFINER: &[&str] = &["SUPER", "SET_ANY_DEFINER", "SET USER"];

impl Rights<'_> {
    #[inline]
    pub fn check_statement(self, statement: &Statement) -> Result<()> {
        if self.is_unlimited() { Ok(()) } else { self.check_limited(statement) }
    }

    fn check_limited(self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Ddl(ddl) => self.check_ddl(ddl),
            Statement::Account(statement) => self.check_account_statement(statement),
            Statement::Program(statement) => self.check_program_statement(statement),
            Statement::Show(show) => self.check_show(&show.subject),
            Statement::Use(database) => self.check_visible(database),
            Statement::Load(load) if !load.local && self.check_global(&["FILE"]).is_err() => {
                Err(self.denied())
            }
            Statement::Set(items) if items.iter().any(is_global) => {
                self.check_global(&["SUPER", "SYSTEM_VARIABLES_ADMIN"])
            }
            Statement::Flush { .. } => self.check_global(&["RELOAD"]),
            Statement::LockTables(locks) => locks.iter().try_for_each(|lock| {
                let database = self.database_of(&lock.table)?;
                if self.schema.find_temporary(database, &lock.table.name).is_none() {
                    self.check_database(Privileges::LOCK_TABLES, database)?;
                }
                self.check_named(Privileges::SELECT, &lock.table)
            }),
            Statement::Checksum { tables, .. } => self.check_all(Privileges::SELECT, tables),
            Statement::Explain { statement, .. } => self.check_explained(statement),
            Statement::Maintain { operation: "check", tables } => {
                tables.iter().try_for_each(|table| self.check_seen(table))
            }
            Statement::Maintain { tables, .. } => {
                self.check_all(Privileges::SELECT | Privileges::INSERT, tables)
            }
            _ => Ok(()),
        }
    }

    /// EXPLAIN ALTER TABLE runs the statement on a copy, and shows stored values.
    fn check_explained(self, statement: &Statement) -> Result<()> {
        let Statement::Ddl(ddl) = statement else { return Ok(()) };
        self.check_ddl(ddl)?;
        match &**ddl {
            Ddl::AlterTable(alter) => self.check_named(Privileges::SELECT, &alter.name),
            _ => Ok(()),
        }
    }

    fn check_all(self, wanted: Privileges, tables: &[TableName]) -> Result<()> {
        tables.iter().try_for_each(|table| self.check_named(wanted, table))
    }

    fn check_visible(self, database: &str) -> Result<()> {
        if self.sees_database(database) { Ok(()) } else { Err(self.database_denied(database)) }
    }

    /// Any privilege on the table will do.
    fn check_seen(self, table: &TableName) -> Result<()> {
        match self.sees_table(self.database_of(table)?, &table.name) {
            true => Ok(()),
            false => self.check_named(Privileges::SELECT, table),
        }
    }

    /// For an object that is to run as `definer`.
    pub fn check_definer(self, definer: Option<&AccountName>) -> Result<()> {
        if definer.is_none_or(|definer| definer == self.name) {
            Ok(())
        } else {
            self.check_global(SETS_DEFINER)
        }
    }

    fn check_ddl(self, ddl: &Ddl) -> Result<()> {
        let with_drop = |wanted, drops: bool| if drops { wanted | Privileges::DROP } else { wanted };
        match ddl {
            Ddl::CreateDatabase { name, or_replace, .. } => {
                self.check_database(with_drop(Privileges::CREATE, *or_replace), name)
            }
            Ddl::CopyDatabase { name, original, .. } => {
                self.check_database(Privileges::SELECT, original)?;
                self.check_database(Privileges::CREATE | Privileges::INSERT, name)
            }
            Ddl::AlterDatabase { name, .. } => {
                let database = self.schema.qualify(name.as_deref(), self.env.database.as_deref())?;
                self.check_database(Privileges::ALTER, database)
            }
            Ddl::DropDatabase { name, .. } => self.check_database(Privileges::DROP, name),
            Ddl::CreateTable(table) => {
                let database = self.database_of(&table.name)?;
                let fills = matches!(table.source, Some(TableSource::Query { .. }));
                let wanted = if fills { Privileges::CREATE | Privileges::INSERT } else { Privileges::CREATE };
                match table.temporary {
                    true => self.check_database(Privileges::CREATE_TEMPORARY_TABLES, database)?,
                    false => {
                        self.check_table(with_drop(wanted, table.or_replace), database, &table.name.name)?
                    }
                }
                if let Some(TableSource::Like(original)) = &table.source {
                    self.check_named(Privileges::SELECT, original)?;
                }
                table.elements.iter().try_for_each(|element| self.check_references(element, database))
            }
            Ddl::AlterTable(alter) => {
                self.check_named(Privileges::ALTER, &alter.name)?;
                alter.actions.iter().try_for_each(|action| self.check_alter(&alter.name, action))
            }
            Ddl::DropTable { temporary: true, .. } => Ok(()),
            Ddl::DropTable { names, .. }
            | Ddl::DropView { names, .. }
            | Ddl::Truncate { tables: names, .. } => self.check_all(Privileges::DROP, names),
            Ddl::RenameTable { renames, .. } => {
                renames.iter().try_for_each(|(from, to)| self.check_rename(from, to))
            }
            Ddl::CreateIndex { table, .. } => self.check_named(Privileges::INDEX, table),
            Ddl::DropIndex { table, .. } | Ddl::RenameIndex { table, .. } => {
                self.check_all(Privileges::INDEX, table.as_slice())
            }
            Ddl::CreateView(view) => {
                let (database, name) = (self.database_of(&view.name)?, &view.name.name);
                self.check_table(Privileges::CREATE_VIEW, database, name)?;
                self.check_table(with_drop(Privileges::NONE, view.or_replace || view.alter), database, name)?;
                // ALTER VIEW keeps the definer.
                let kept = match self.schema.find_permanent(database, name) {
                    Some(Relation::View(old)) if view.alter => Some(old.definer.clone()),
                    _ => None,
                };
                let written = view.definer.as_ref().map(|(user, host)| AccountName::new(user, host));
                self.check_definer(written.or(kept).as_ref())
            }
        }
    }

    fn check_alter(self, table: &TableName, action: &AlterAction) -> Result<()> {
        match action {
            AlterAction::RenameTable(to) => self.check_rename(table, to),
            AlterAction::Add(element) => self.check_references(element, self.database_of(table)?),
            AlterAction::Partition(PartitionCommand::Drop { .. } | PartitionCommand::Truncate(_)) => {
                self.check_named(Privileges::DROP, table)
            }
            AlterAction::Partition(PartitionCommand::Exchange { table: other, .. }) => {
                let wanted = Privileges::ALTER | Privileges::INSERT | Privileges::CREATE | Privileges::DROP;
                self.check_named(wanted, table).and_then(|()| self.check_named(wanted, other))
            }
            _ => Ok(()),
        }
    }

    fn check_rename(self, from: &TableName, to: &TableName) -> Result<()> {
        self.check_named(Privileges::ALTER | Privileges::DROP, from)?;
        self.check_table(Privileges::CREATE | Privileges::INSERT, self.database_of(to)?, &to.name)
    }

    fn check_references(self, element: &TableElement, database: &str) -> Result<()> {
        match element {
            TableElement::ForeignKey(key) if self.rules().accounts().checks_references => {
                let parent = &key.parent;
                self.check_table(
                    Privileges::REFERENCES,
                    parent.database.as_deref().unwrap_or(database),
                    &parent.name,
                )
            }
            _ => Ok(()),
        }
    }

    fn check_show(self, subject: &ShowSubject) -> Result<()> {
        match subject {
            ShowSubject::Tables { database, .. } | ShowSubject::TableStatus { database } => {
                self.check_visible(self.schema.qualify(database.as_deref(), self.env.database.as_deref())?)
            }
            ShowSubject::CreateDatabase { name, .. } => self.check_visible(name),
            ShowSubject::Columns { table, .. }
            | ShowSubject::Index(table)
            | ShowSubject::Constraints(table) => self.check_seen(table),
            ShowSubject::CreateTable(table) | ShowSubject::CreateView(table) => {
                let database = self.database_of(table)?;
                match self.schema.find(database, &table.name) {
                    Some(Relation::View(_)) => {
                        self.check_named(Privileges::SELECT, table)?;
                        self.check_named(Privileges::SHOW_VIEW, table)
                    }
                    _ => self.check_seen(table).map_err(|_| self.table_denied("SHOW", database, &table.name)),
                }
            }
            ShowSubject::CreateProgram(kind, name) => {
                match self.schema.programs.find(*kind, self.database_of(name)?, &name.name, self.rules()) {
                    Some(program) if !self.sees_program(program) => self.check_may_run(program),
                    _ => Ok(()),
                }
            }
            // It shows the rows of any table.
            ShowSubject::Violations(None) => self.check_global(&["SELECT"]),
            ShowSubject::Violations(Some(table)) => self.check_named(Privileges::SELECT, table),
            _ => Ok(()),
        }
    }

    fn check_account_statement(self, statement: &AccountStatement) -> Result<()> {
        let is_own = |who: &Who| who.as_ref().is_none_or(|name| name == self.name);
        // The right to change the `mysql` database is as good as CREATE USER.
        let manages_users =
            |wanted| self.check_database(wanted, "mysql").or_else(|_| self.check_global(&["CREATE USER"]));
        match statement {
            AccountStatement::Create { .. } => manages_users(Privileges::INSERT),
            AccountStatement::Drop { .. } => manages_users(Privileges::DELETE),
            AccountStatement::Alter { users, options, .. }
                if !self.rules().accounts().passwords_in_grants
                    && *options == UserOptions::default()
                    && users.iter().all(|user| is_own(&user.name) && user.plugin.is_none()) =>
            {
                Ok(())
            }
            AccountStatement::Alter { .. } | AccountStatement::Rename(_) | AccountStatement::RevokeAll(_) => {
                manages_users(Privileges::UPDATE)
            }
            AccountStatement::SetPassword { user, .. } if !is_own(user) => {
                self.check_database(Privileges::UPDATE, "mysql")
            }
            AccountStatement::ShowGrants(user) | AccountStatement::ShowCreate(user) if !is_own(user) => {
                self.check_database(Privileges::SELECT, "mysql")
            }
            AccountStatement::Grant { what, users, options } => {
                self.check_grantable(what)?;
                let changes_accounts = users.iter().any(|user| {
                    let is_new =
                        user.name.as_ref().is_some_and(|name| self.schema.accounts.get(name).is_none());
                    user.secret.is_some()
                        || user.plugin.is_some()
                        || is_new && self.rules().accounts().passwords_in_grants
                });
                match changes_accounts || *options != UserOptions::default() {
                    true => manages_users(Privileges::UPDATE),
                    false => Ok(()),
                }
            }
            AccountStatement::Revoke { what, .. } => self.check_grantable(what),
            _ => Ok(()),
        }
    }

    /// Fails if what a GRANT is on doesn't exist. A database need not, nor a table if CREATE is granted on it.
    pub fn check_grant_object(self, level: &GrantLevel, privileges: Privileges) -> Result<()> {
        match level {
            GrantLevel::Table(database, name)
                if !privileges.contains(Privileges::CREATE)
                    && self.schema.find_permanent(database, name).is_none()
                    && matches!(SystemTable::find(database, name, self.schema, self.rules()), Ok(None)) =>
            {
                Err(self.rules().wording.no_such_table(Some(database), database, name))
            }
            GrantLevel::Routine(kind, database, name) => match ProgramKind::from_keyword(kind) {
                Some(kind) => self.schema.programs.get(kind, database, name, self.rules()).map(drop),
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// One can pass on only what one holds, and with GRANT OPTION.
    fn check_grantable(self, Grant { privileges, on, .. }: &Grant) -> Result<()> {
        let wanted = *privileges | Privileges::GRANT_OPTION;
        let named = |database: &Option<String>| {
            self.schema.qualify(database.as_deref(), self.env.database.as_deref()).map(str::to_owned)
        };
        match on {
            GrantLevel::Global if self.privileges(&GrantLevel::Global).contains(wanted) => Ok(()),
            GrantLevel::Global => Err(self.denied()),
            GrantLevel::Database(database) => {
                let pattern = named(database)?;
                // A pattern covers more than the one name that it spells, unless it is the very one that is held.
                let held = self
                    .schema
                    .accounts
                    .get(self.name)
                    .map(|own| own.privileges(&GrantLevel::Database(pattern.clone())));
                let is_held =
                    (held.unwrap_or_default() | self.privileges(&GrantLevel::Global)).contains(wanted);
                match pattern.contains('%') && !is_held {
                    true => Err(self.database_denied(&pattern)),
                    false => self.check_database(wanted, &pattern),
                }
            }
            GrantLevel::Table(database, name) => self.check_table(wanted, &named(database)?, name),
            GrantLevel::Routine(kind, database, name) => {
                self.check_routine(wanted, kind, &named(database)?, name)
            }
        }
    }
}

fn is_global(item: &SetItem) -> bool {
    match item {
        SetItem::System { variable: SystemVariable { scope, .. }, .. }
        | SetItem::Transaction { scope, .. } => *scope == Some(VariableScope::Global),
        _ => false,
    }
}
