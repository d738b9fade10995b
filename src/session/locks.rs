//! What LOCK TABLES and READ ONLY forbid. A session that holds table locks may use nothing but those
//! tables, and a script that forgets so fails on a real server. Other sessions are kept out by the store.

use super::definitions::is_temporary;
use super::{Session, errors};
use crate::catalog::{ReferentialAction, Relation, TableDef, show};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::store::{ALL_TABLES, TableMode, Until};
use crate::syntax::ast::{AlterAction, Ddl, PartitionCommand, TableLock, TableName, TableSource, TableUse};

#[derive(Default)]
pub(super) struct Locks {
    /// `None` outside LOCK TABLES.
    tables: Option<Vec<Lock>>,
    /// FLUSH TABLES WITH READ LOCK.
    global_read: bool,
}

struct Lock {
    database: String,
    name: String,
    /// The name that a statement has to use.
    alias: String,
    write: bool,
}

impl Lock {
    fn described(&self) -> (&str, &str, bool) {
        (&self.database, &self.name, self.write)
    }

    fn is_on(&self, database: &str, name: &str) -> bool {
        self.database == database && self.name == name
    }
}

impl Session {
    pub(super) fn lock_tables(&mut self, tables: &[TableLock]) -> Result<()> {
        self.commit()?;
        self.release_table_locks();
        let mut locks: Vec<Lock> = Vec::new();
        for TableLock { table, alias, write } in tables {
            let (database, alias) = (self.database_of(table)?, alias.as_ref().unwrap_or(&table.name));
            if locks.iter().any(|lock| lock.database == database && lock.alias == *alias) {
                return Err(errors::alias_not_unique(alias));
            }
            if let Relation::Table(found) =
                self.engine.catalog.schema.relation(Some(database), &table.name, None)?
                && *write
            {
                self.check_writable(found, "LOCK")?;
            }
            locks.push(Lock {
                database: database.into(),
                name: table.name.clone(),
                alias: alias.clone(),
                write: *write,
            });
        }
        self.add_implied_locks(&mut locks);
        self.hold_table_locks(locks.iter().map(Lock::described).collect())?;
        self.locks.tables = Some(locks);
        self.settings_version += 1;
        Ok(())
    }

    fn add_implied_locks(&self, locks: &mut Vec<Lock>) {
        let mut next = 0;
        while let Some(lock) = locks.get(next) {
            next += 1;
            for (database, name, write) in self.implied_by(lock) {
                if !locks.iter().any(|lock| lock.is_on(database, name) && lock.write >= write) {
                    locks.push(Lock {
                        database: database.clone(),
                        name: name.clone(),
                        alias: name.clone(),
                        write,
                    });
                }
            }
        }
    }

    /// The database, name and mode of each table that is locked along with another, or with a view.
    fn implied_by(&self, lock: &Lock) -> Vec<(&String, &String, bool)> {
        let schema = &self.engine.catalog.schema;
        match schema.find(&lock.database, &lock.name) {
            Some(Relation::View(view)) => {
                view.reads.iter().map(|(database, name)| (database, name, lock.write)).collect()
            }
            Some(Relation::Table(table))
                if lock.write && self.env.rules().has(Quirk::LOCK_TABLES_INCLUDES_CHILDREN) =>
            {
                let children = schema.children(table.id).iter().map(|&child| {
                    let (table, key) = (schema.table(child.table), schema.foreign_key(child));
                    let changes =
                        |action| matches!(action, ReferentialAction::Cascade | ReferentialAction::SetNull);
                    (&table.database, &table.name, changes(key.on_delete) || changes(key.on_update))
                });
                children.collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn has_locked(&self, database: &str, name: &str) -> bool {
        self.locks.tables.iter().flatten().any(|lock| lock.is_on(database, name))
    }

    pub(super) fn unlock_tables(&mut self) -> Result<()> {
        if self.locks.tables.is_some() {
            self.commit()?;
        }
        self.locks = Locks::default();
        self.engine.catalog.store.unlock_tables(|_| true);
        self.settings_version += 1;
        Ok(())
    }

    pub(super) fn release_table_locks(&mut self) {
        if self.locks.tables.take().is_some() {
            self.engine.catalog.store.unlock_tables(|table| table != ALL_TABLES);
            self.settings_version += 1;
        }
    }

    pub(super) fn flush(&mut self, read_lock: bool) -> Result<()> {
        self.commit()?;
        if read_lock {
            self.check_no_table_locks()?;
            self.engine.catalog.store.lock_table(ALL_TABLES, TableMode::ReadOnly, Until::Unlocked)?;
            self.locks.global_read = true;
            self.settings_version += 1;
        }
        Ok(())
    }

    fn database_of<'a>(&'a self, table: &'a TableName) -> Result<&'a str> {
        self.engine.catalog.schema.qualify(table.database.as_deref(), self.env.database.as_deref())
    }

    fn needs_no_lock(&self, database: &str, name: &str) -> bool {
        show::is_system_database(database)
            || self.engine.catalog.schema.find_temporary(database, name).is_some()
    }

    /// Under LOCK TABLES each mention of a table takes a lock of its own, under the same alias. FOR UPDATE
    /// counts as a write.
    pub(super) fn check_locked<'a>(&self, uses: impl FnOnce() -> Vec<TableUse<'a>>) -> Result<()> {
        if self.locks.tables.is_none() && !self.locks.global_read && !self.transaction.is_read_only() {
            return Ok(());
        }
        let mut unused = self.locks.tables.as_ref().map(Vec::from_iter);
        for TableUse { name: table, alias, for_update } in uses() {
            let (database, alias) = (self.database_of(table)?, alias.unwrap_or(&table.name));
            if self.needs_no_lock(database, &table.name) {
                continue;
            }
            if for_update {
                self.check_may_write("FOR UPDATE")?;
            }
            let Some(unused) = &mut unused else { continue };
            let position = (unused.iter())
                .position(|lock| lock.is_on(database, &table.name) && lock.alias == alias)
                .ok_or_else(|| errors::not_locked(alias))?;
            if !unused.swap_remove(position).write && for_update {
                return Err(errors::locked_for_reading(alias));
            }
        }
        Ok(())
    }

    /// `verb` names the statement.
    pub(super) fn check_writable(&self, table: &TableDef, verb: &str) -> Result<()> {
        if table.temporary {
            return Ok(());
        }
        self.check_may_write(verb)?;
        self.check_write_locked(&table.database, &table.name)
    }

    pub(super) fn check_may_write(&self, verb: &str) -> Result<()> {
        if self.transaction.is_read_only() {
            return Err(errors::read_only_transaction(verb, self.env.rules()));
        }
        if self.locks.global_read { Err(errors::conflicting_read_lock()) } else { Ok(()) }
    }

    pub(super) fn check_write_locked(&self, database: &str, name: &str) -> Result<()> {
        if self.strongest_lock(database, name)? { Ok(()) } else { Err(errors::locked_for_reading(name)) }
    }

    /// For a statement that opens a table under any alias.
    pub(super) fn check_accessible(&self, table: &TableName) -> Result<()> {
        self.strongest_lock(self.database_of(table)?, &table.name).map(drop)
    }

    /// Whether the locks let the session write a table; an error if they don't even let it read.
    fn strongest_lock(&self, database: &str, name: &str) -> Result<bool> {
        let Some(locks) = self.locks.tables.as_ref().filter(|_| !self.needs_no_lock(database, name)) else {
            return Ok(true);
        };
        let modes = locks.iter().filter(|lock| lock.is_on(database, name)).map(|lock| lock.write);
        modes.max().ok_or_else(|| errors::not_locked(name))
    }

    /// Nobody may change information_schema, and we have no way to change the tables of `mysql`.
    pub(super) fn check_not_system(&self, table: &TableName) -> Result<()> {
        let Ok(database) = self.database_of(table) else { return Ok(()) };
        if show::is_system_database(database) {
            return Err(errors::system_database());
        }
        if show::is_server_database(database, self.env.rules())
            && self.engine.catalog.schema.find_database(database).is_none()
            && self.engine.catalog.schema.find_temporary(database, &table.name).is_none()
        {
            let refusal = Error::unsupported(format_args!("changing the database {database}"));
            return Err(refusal
                .explain("Its tables can only be read. CREATE USER, GRANT and their like change accounts."));
        }
        Ok(())
    }

    pub(super) fn check_no_table_locks(&self) -> Result<()> {
        if self.locks.tables.is_some() { Err(errors::active_table_locks()) } else { Ok(()) }
    }

    pub(super) fn check_definable(&self, ddl: &Ddl) -> Result<()> {
        let changed = changed_tables(ddl);
        changed.iter().try_for_each(|table| self.check_not_system(table))?;
        if matches!(ddl, Ddl::CreateDatabase { name, .. } | Ddl::DropDatabase { name, .. } if show::is_system_database(name))
        {
            return Err(errors::system_database());
        }
        if self.transaction.is_read_only() || !is_temporary(ddl) {
            self.check_may_write("DDL")?;
        }
        if self.locks.tables.is_none() {
            return Ok(());
        }
        if let Ddl::CreateTable(table) = ddl
            && let Some(TableSource::Like(name)) = &table.source
        {
            self.check_accessible(name)?;
        }
        let check = |table: &TableName| self.check_write_locked(self.database_of(table)?, &table.name);
        match ddl {
            _ if is_temporary(ddl) => Ok(()),
            // A later pair may move on what an earlier one has named.
            Ddl::RenameTable { .. } if !self.env.rules().has(Quirk::NO_RENAME_UNDER_LOCK_TABLES) => {
                changed.into_iter().filter(|table| self.base_table(table).is_ok()).try_for_each(check)
            }
            Ddl::RenameTable { .. } | Ddl::CreateView(_) => self.check_no_table_locks(),
            _ if changed.is_empty() => self.check_no_table_locks(),
            _ => changed.into_iter().try_for_each(check),
        }
    }

    /// After DDL has succeeded, a renamed table takes its lock along and a dropped one loses it.
    pub(super) fn follow_definition(&mut self, ddl: &Ddl) -> Result<()> {
        let Some(mut locks) = self.locks.tables.take() else { return Ok(()) };
        let renames: Vec<(&TableName, &TableName)> = match ddl {
            _ if self.env.rules().has(Quirk::NO_RENAME_UNDER_LOCK_TABLES) => Vec::new(),
            Ddl::RenameTable { renames, .. } => renames.iter().map(|(from, to)| (from, to)).collect(),
            Ddl::AlterTable(table) => (table.actions.iter())
                .filter_map(|action| match action {
                    AlterAction::RenameTable(to) => Some((&table.name, to)),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        };
        for (from, to) in renames {
            let (Ok(old), Ok(new)) = (self.database_of(from), self.database_of(to)) else { continue };
            for lock in locks.iter_mut().filter(|lock| lock.is_on(old, &from.name)) {
                let alias = if lock.alias == lock.name { &to.name } else { &lock.alias }.clone();
                *lock = Lock { database: new.into(), name: to.name.clone(), alias, write: lock.write };
            }
        }
        locks.retain(|lock| self.engine.catalog.schema.find(&lock.database, &lock.name).is_some());
        // A table that was rebuilt has new storage, which nobody else can have locked yet.
        let held = self.hold_table_locks(locks.iter().map(Lock::described).collect());
        // Dropping the last locked table ends LOCK TABLES.
        self.locks.tables = (!locks.is_empty()).then_some(locks);
        if self.locks.tables.is_none() {
            self.engine.catalog.store.unlock_tables(|table| table != ALL_TABLES);
        }
        held
    }
}

pub(super) fn changed_tables(ddl: &Ddl) -> Vec<&TableName> {
    match ddl {
        Ddl::CreateTable(table) => vec![&table.name],
        Ddl::AlterTable(alter) => match alter.actions.last() {
            Some(AlterAction::Partition(PartitionCommand::Exchange { table, .. })) => {
                vec![&alter.name, table]
            }
            _ => vec![&alter.name],
        },
        Ddl::CreateView(view) => vec![&view.name],
        Ddl::DropTable { names, .. } | Ddl::Truncate { tables: names, .. } => names.iter().collect(),
        Ddl::CreateIndex { table, .. } | Ddl::DropIndex { table: Some(table), .. } => vec![table],
        Ddl::RenameTable { renames, .. } => renames.iter().map(|(from, _)| from).collect(),
        _ => Vec::new(),
    }
}
