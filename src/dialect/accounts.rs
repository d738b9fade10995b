//! The privileges that each server has, and how its accounts differ.

use std::ops::{BitAnd, BitOr, Sub};

use super::{Dialect, Rules};

pub(crate) struct AccountRules {
    /// MariaDB's grammar and output: `IDENTIFIED BY PASSWORD`, `IDENTIFIED VIA`, a GRANT that sets a password and
    /// so creates its user, and a statement about several users that succeeds for those that it can.
    pub passwords_in_grants: bool,
    /// The authentication plugins that are loaded, the default first.
    pub plugins: &'static [&'static str],
    /// In characters.
    pub longest_user: usize,
    /// REVOKE fails for a privilege that is not held, even if another is held at that level.
    pub revokes_only_what_is_held: bool,
    /// CREATE TABLE with a foreign key needs the REFERENCES privilege on the parent.
    pub checks_references: bool,
    /// SELECT … FOR UPDATE needs UPDATE, DELETE or LOCK TABLES.
    pub checks_locking_reads: bool,
}

pub(crate) const NATIVE_PLUGIN: &str = "mysql_native_password";
pub(crate) const SHA2_PLUGIN: &str = "caching_sha2_password";

const MYSQL_8_4: AccountRules = AccountRules {
    passwords_in_grants: false,
    plugins: &[SHA2_PLUGIN, "sha256_password"],
    longest_user: 32,
    revokes_only_what_is_held: true,
    checks_references: true,
    checks_locking_reads: true,
};
const MYSQL_8_0: AccountRules = AccountRules {
    plugins: &[SHA2_PLUGIN, "sha256_password", NATIVE_PLUGIN],
    revokes_only_what_is_held: false,
    ..MYSQL_8_4
};
const MARIADB: AccountRules = AccountRules {
    passwords_in_grants: true,
    plugins: &[NATIVE_PLUGIN, "mysql_old_password", "unix_socket"],
    longest_user: 128,
    revokes_only_what_is_held: false,
    checks_references: false,
    checks_locking_reads: false,
};

impl Rules {
    pub fn accounts(&self) -> &'static AccountRules {
        match self.dialect {
            Dialect::MariaDb | Dialect::MariaDb10_2 => &MARIADB,
            Dialect::MySql8_0_16 | Dialect::PolarDbX => &MYSQL_8_0,
            _ => &MYSQL_8_4,
        }
    }

    /// Every privilege that the server has, GRANT OPTION included, in the order of SHOW GRANTS.
    pub fn privileges(&self) -> impl Iterator<Item = Privilege> {
        let own = if self.speaks_mariadb() { MARIADB_PRIVILEGES } else { MYSQL_PRIVILEGES };
        let dynamic = DYNAMIC.split_whitespace().filter(|_| !self.speaks_mariadb()).map(|name| (name, "", 0));
        (COMMON.iter().chain(own).copied().chain(dynamic).enumerate()).map(|(bit, (name, column, levels))| {
            Privilege {
                name: if name == "REPLICATION CLIENT" && self.speaks_mariadb() {
                    "BINLOG MONITOR"
                } else {
                    name
                },
                column,
                bit: Privileges(1 << bit),
                levels,
                is_dynamic: !self.speaks_mariadb() && column.is_empty(),
            }
        })
    }

    /// `name` is in upper case.
    pub fn privilege(&self, name: &str) -> Option<Privilege> {
        let name = match name {
            "REPLICATION CLIENT" if self.speaks_mariadb() => "BINLOG MONITOR",
            "REPLICATION REPLICA" if self.speaks_mariadb() => "REPLICATION SLAVE",
            "REPLICA MONITOR" => "SLAVE MONITOR",
            name => name,
        };
        self.privileges().find(|privilege| privilege.name == name)
    }

    /// What ALL PRIVILEGES means at a level: [`GLOBAL`], [`DATABASE`], [`TABLE`] or [`ROUTINE`].
    pub fn all_privileges(&self, level: u8) -> Privileges {
        let valid = self.privileges().filter(|privilege| privilege.levels & level == level);
        valid.fold(Privileges::NONE, |all, privilege| all | privilege.bit) - Privileges::GRANT_OPTION
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Privilege {
    pub name: &'static str,
    /// Its column in `mysql.user`, without `_priv`; empty if it has none.
    pub column: &'static str,
    pub bit: Privileges,
    /// Where it can be granted, besides globally.
    pub levels: u8,
    /// One of MySQL's that SHOW GRANTS lists on a line of their own.
    pub is_dynamic: bool,
}

pub(crate) const GLOBAL: u8 = 0;
pub(crate) const DATABASE: u8 = 1;
pub(crate) const TABLE: u8 = 2;
pub(crate) const ROUTINE: u8 = 4;

/// A set of privileges, a bit for each of [`Rules::privileges`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Privileges(u128);

impl Privileges {
    pub const NONE: Self = Self(0);
    pub const EVERY: Self = Self(u128::MAX);

    pub fn contains(self, wanted: Self) -> bool {
        self & wanted == wanted
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }
}

impl BitOr for Privileges {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Privileges {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Privileges {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// A privilege's name, column and levels.
type Row = (&'static str, &'static str, u8);

/// Lists the privileges that both servers have, and gives a constant to those that the engine asks for.
macro_rules! common {
    ($($($constant:ident:)? $name:literal, $column:literal, $levels:expr;)*) => {
        const COMMON: &[Row] = &[$(($name, $column, $levels)),*];
        impl Privileges {
            $($(pub const $constant: Self = Self(1 << position($name));)?)*
        }
    };
}

const fn position(name: &str) -> usize {
    let mut at = 0;
    while !is_same(COMMON[at].0.as_bytes(), name.as_bytes()) {
        at += 1;
    }
    at
}

/// `==`, which a constant can't call.
const fn is_same(left: &[u8], right: &[u8]) -> bool {
    match (left, right) {
        ([a, left @ ..], [b, right @ ..]) => *a == *b && is_same(left, right),
        _ => left.len() == right.len(),
    }
}

common! {
    SELECT: "SELECT", "Select", DATABASE | TABLE;
    INSERT: "INSERT", "Insert", DATABASE | TABLE;
    UPDATE: "UPDATE", "Update", DATABASE | TABLE;
    DELETE: "DELETE", "Delete", DATABASE | TABLE;
    CREATE: "CREATE", "Create", DATABASE | TABLE;
    DROP: "DROP", "Drop", DATABASE | TABLE;
    "RELOAD", "Reload", GLOBAL;
    "SHUTDOWN", "Shutdown", GLOBAL;
    "PROCESS", "Process", GLOBAL;
    "FILE", "File", GLOBAL;
    GRANT_OPTION: "GRANT OPTION", "Grant", DATABASE | TABLE | ROUTINE;
    REFERENCES: "REFERENCES", "References", DATABASE | TABLE;
    INDEX: "INDEX", "Index", DATABASE | TABLE;
    ALTER: "ALTER", "Alter", DATABASE | TABLE;
    SHOW_DATABASES: "SHOW DATABASES", "Show_db", GLOBAL;
    "SUPER", "Super", GLOBAL;
    CREATE_TEMPORARY_TABLES: "CREATE TEMPORARY TABLES", "Create_tmp_table", DATABASE;
    LOCK_TABLES: "LOCK TABLES", "Lock_tables", DATABASE;
    EXECUTE: "EXECUTE", "Execute", DATABASE | ROUTINE;
    "REPLICATION SLAVE", "Repl_slave", GLOBAL;
    "REPLICATION CLIENT", "Repl_client", GLOBAL;
    CREATE_VIEW: "CREATE VIEW", "Create_view", DATABASE | TABLE;
    SHOW_VIEW: "SHOW VIEW", "Show_view", DATABASE | TABLE;
    CREATE_ROUTINE: "CREATE ROUTINE", "Create_routine", DATABASE;
    ALTER_ROUTINE: "ALTER ROUTINE", "Alter_routine", DATABASE | ROUTINE;
    "CREATE USER", "Create_user", GLOBAL;
    EVENT: "EVENT", "Event", DATABASE;
    TRIGGER: "TRIGGER", "Trigger", DATABASE | TABLE;
    "CREATE TABLESPACE", "Create_tablespace", GLOBAL;
}

const MYSQL_PRIVILEGES: &[Row] =
    &[("CREATE ROLE", "Create_role", GLOBAL), ("DROP ROLE", "Drop_role", GLOBAL)];

const MARIADB_PRIVILEGES: &[Row] = &[
    ("DELETE HISTORY", "Delete_history", DATABASE | TABLE),
    ("SET USER", "", GLOBAL),
    ("FEDERATED ADMIN", "", GLOBAL),
    ("CONNECTION ADMIN", "", GLOBAL),
    ("READ_ONLY ADMIN", "", GLOBAL),
    ("REPLICATION SLAVE ADMIN", "", GLOBAL),
    ("REPLICATION MASTER ADMIN", "", GLOBAL),
    ("BINLOG ADMIN", "", GLOBAL),
    ("BINLOG REPLAY", "", GLOBAL),
    ("SLAVE MONITOR", "", GLOBAL),
];

const DYNAMIC: &str = "ALLOW_NONEXISTENT_DEFINER APPLICATION_PASSWORD_ADMIN AUDIT_ABORT_EXEMPT AUDIT_ADMIN \
    AUTHENTICATION_POLICY_ADMIN BACKUP_ADMIN BINLOG_ADMIN BINLOG_ENCRYPTION_ADMIN CLONE_ADMIN CONNECTION_ADMIN \
    ENCRYPTION_KEY_ADMIN FIREWALL_EXEMPT FLUSH_OPTIMIZER_COSTS FLUSH_PRIVILEGES FLUSH_STATUS FLUSH_TABLES \
    FLUSH_USER_RESOURCES GROUP_REPLICATION_ADMIN GROUP_REPLICATION_STREAM INNODB_REDO_LOG_ARCHIVE \
    INNODB_REDO_LOG_ENABLE OPTIMIZE_LOCAL_TABLE PASSWORDLESS_USER_ADMIN PERSIST_RO_VARIABLES_ADMIN \
    REPLICATION_APPLIER REPLICATION_SLAVE_ADMIN RESOURCE_GROUP_ADMIN RESOURCE_GROUP_USER ROLE_ADMIN \
    SENSITIVE_VARIABLES_OBSERVER SERVICE_CONNECTION_ADMIN SESSION_VARIABLES_ADMIN SET_ANY_DEFINER SHOW_ROUTINE \
    SYSTEM_USER SYSTEM_VARIABLES_ADMIN TABLE_ENCRYPTION_ADMIN TELEMETRY_LOG_ADMIN TRANSACTION_GTID_TAG \
    XA_RECOVER_ADMIN";
