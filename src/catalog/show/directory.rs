//! Which system tables there are, and where the rows of each come from.

use super::system_table::Source::{Catalog, Relations, Session};
use super::system_table::{Definition, SYSTEM_DATABASE, Source};
use super::vocabulary;
use super::{
    accounts, charsets, columns, constraints, empty_tables, extensions, indexes, innodb, partitions,
    programs, tables,
};
use crate::dialect::exprs::Systems;

pub(super) const MYSQL: &str = "mysql";
pub(super) const PERFORMANCE: &str = "performance_schema";

pub(super) const EVERYWHERE: Systems = Systems::all();
pub(super) const FAMILY: Systems = Systems::MYSQL_FAMILY;

pub(super) const fn information(name: &'static str, systems: Systems, source: Source) -> Definition {
    Definition { database: SYSTEM_DATABASE, name, systems, source }
}

pub(super) const fn mysql(name: &'static str, systems: Systems, source: Source) -> Definition {
    Definition { database: MYSQL, name, systems, source }
}

pub(super) const fn performance(name: &'static str, systems: Systems, source: Source) -> Definition {
    Definition { database: PERFORMANCE, name, systems, source }
}

pub(super) static TABLES: &[&[Definition]] = &[
    SCHEMA,
    // The state of the server.
    SERVER,
    accounts::TABLES,
    empty_tables::TABLES,
    extensions::TABLES,
    innodb::TABLES,
    programs::TABLES,
    vocabulary::TABLES,
];

#[rustfmt::skip]
const SCHEMA: &[Definition] = &[
    information("CHARACTER_SETS", FAMILY, Catalog(|_, rules| charsets::character_sets(rules))),
    information("CHECK_CONSTRAINTS", EVERYWHERE, Relations(|all, rules| constraints::checks(&all.relations, rules))),
    information("COLLATIONS", FAMILY, Catalog(|_, rules| charsets::collations(rules))),
    information("COLLATION_CHARACTER_SET_APPLICABILITY", FAMILY, Catalog(|_, rules| charsets::applicability(rules))),
    information("COLUMNS", EVERYWHERE, Relations(columns::with_system_columns)),
    information("ENGINES", FAMILY, Catalog(|_, rules| tables::engines(rules))),
    information("KEY_COLUMN_USAGE", EVERYWHERE, Relations(|all, rules| constraints::key_column_usage(&all.relations, rules))),
    information("PARTITIONS", FAMILY, Relations(|all, rules| partitions::partitions(&all.relations, rules))),
    information("REFERENTIAL_CONSTRAINTS", EVERYWHERE, Relations(|all, rules| constraints::referential(&all.relations, rules))),
    information("SCHEMATA", EVERYWHERE, Catalog(tables::schemata)),
    information("STATISTICS", EVERYWHERE, Relations(|all, rules| indexes::statistics(&all.relations, rules))),
    information("TABLES", EVERYWHERE, Relations(tables::with_system_tables)),
    information("TABLE_CONSTRAINTS", EVERYWHERE, Relations(|all, rules| constraints::table_constraints(&all.relations, rules))),
    information("VIEWS", EVERYWHERE, Relations(|all, rules| tables::views(&all.relations, rules))),
];

const NAME_AND_VALUE: Source = Session("VARIABLE_NAME VARIABLE_VALUE");

const SYSTEM_VARIABLES: &str = "VARIABLE_NAME SESSION_VALUE GLOBAL_VALUE GLOBAL_VALUE_ORIGIN DEFAULT_VALUE \
    VARIABLE_SCOPE VARIABLE_TYPE VARIABLE_COMMENT NUMERIC_MIN_VALUE NUMERIC_MAX_VALUE NUMERIC_BLOCK_SIZE ENUM_VALUE_LIST \
    READ_ONLY COMMAND_LINE_ARGUMENT GLOBAL_VALUE_PATH";

const PROCESSES: Source = Session("ID:int USER HOST DB COMMAND TIME:int STATE INFO");

const SERVER: &[Definition] = &[
    information("PROCESSLIST", Systems::MYSQL, PROCESSES),
    information(
        "PROCESSLIST",
        Systems::MARIADB,
        Session("ID:int USER HOST DB COMMAND TIME:int STATE INFO TIME_MS:int"),
    ),
    performance("processlist", Systems::MYSQL, PROCESSES),
    information("GLOBAL_VARIABLES", Systems::MARIADB, NAME_AND_VALUE),
    information("SESSION_VARIABLES", Systems::MARIADB, NAME_AND_VALUE),
    information("GLOBAL_STATUS", Systems::MARIADB, NAME_AND_VALUE),
    information("SESSION_STATUS", Systems::MARIADB, NAME_AND_VALUE),
    information("SYSTEM_VARIABLES", Systems::MARIADB, Session(SYSTEM_VARIABLES)),
    information(
        "user_variables",
        Systems::MARIADB,
        Session("VARIABLE_NAME VARIABLE_VALUE VARIABLE_TYPE CHARACTER_SET_NAME"),
    ),
    performance("user_variables_by_thread", FAMILY, Session("THREAD_ID:int VARIABLE_NAME VARIABLE_VALUE")),
    performance("global_status", FAMILY, NAME_AND_VALUE),
    performance("session_status", FAMILY, NAME_AND_VALUE),
    performance("global_variables", Systems::MYSQL, NAME_AND_VALUE),
    performance("session_variables", Systems::MYSQL, NAME_AND_VALUE),
];

/// Whether a server has a table that we lack. Such a table is refused by name, not reported as a typing mistake.
pub(super) fn is_missing(database: &str, name: &str) -> bool {
    let prefixes: &[&str] = match database {
        SYSTEM_DATABASE => &[
            "INNODB_",
            "ST_",
            "THREAD_POOL_",
            "RESOURCE_GROUPS",
            "KEY_CACHES",
            "USER_ATTRIBUTES",
            "VIEW_ROUTINE_USAGE",
            "SPATIAL_REF_SYS",
        ],
        PERFORMANCE => &[""],
        _ => &["help_", "innodb_", "slave_", "gtid_", "time_zone", "general_log", "slow_log"],
    };
    prefixes.iter().any(|prefix| name.starts_with(prefix))
}
