//! The quirks of stored programs.

use super::{MARIADB, MARIADB_10_11, Quirk};

impl Quirk {
    /// BEGIN NOT ATOMIC, IF, CASE and the loops run outside stored programs too, and there is a FOR loop.
    pub const COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS: Self = Self(MARIADB);
    /// A function's parameter may say IN.
    pub const FUNCTION_PARAMETERS_HAVE_MODES: Self = Self(MARIADB_10_11);
    /// CALL counts the rows that all the statements have affected, rather than the last one.
    pub const CALL_SUMS_AFFECTED_ROWS: Self = Self(MARIADB);
    /// A stored program may hold CHECK TABLE.
    pub const PROGRAMS_MAY_CHECK_TABLES: Self = Self(MARIADB);
    /// There is no GET STACKED DIAGNOSTICS.
    pub const HANDLERS_SHARE_THE_DIAGNOSTICS_AREA: Self = Self(MARIADB);
    /// SIGNAL's MESSAGE_TEXT may have 512 characters rather than 128.
    pub const LONG_SIGNAL_MESSAGES: Self = Self(MARIADB_10_11);
    /// CLASS_ORIGIN and SUBCLASS_ORIGIN are empty unless SIGNAL sets them.
    pub const CONDITIONS_HAVE_NO_ORIGIN: Self = Self(MARIADB);
    /// A trigger is kept as the text of its CREATE, in a file of its name. So the name is case-sensitive, and
    /// errors qualify it.
    pub const TRIGGERS_ARE_FILES: Self = Self(MARIADB);
    /// With a BEFORE INSERT or BEFORE UPDATE trigger, every column takes a NULL at first. Then the NULLs and the
    /// missing values are judged together, in the order of the columns and for each row.
    pub const TRIGGERS_MAKE_ALL_COLUMNS_NULLABLE: Self = Self(MARIADB);
    /// INSERT … SELECT reports a column without a value and a default before any trigger could supply one.
    pub const TRIGGERS_CANNOT_COMPLETE_SELECTED_ROWS: Self = Self(MARIADB);
    /// A BEFORE UPDATE trigger sees the new ON UPDATE CURRENT_TIMESTAMP even in a row that stays as it is, and
    /// the row keeps it only if it has changed in the end. MySQL decides before the trigger, once and for all.
    pub const STAMPS_ROWS_AFTER_TRIGGERS: Self = Self(MARIADB);
    /// AFTER UPDATE triggers fire even for a row that UPDATE IGNORE skips because of a key or a foreign key.
    pub const SKIPPED_UPDATES_FIRE_TRIGGERS: Self = Self(MARIADB);
    /// There is SHOW PACKAGE STATUS.
    pub const LISTS_PACKAGES: Self = Self(MARIADB);
    /// A routine's RETURNS always prints its collation, and the table `mysql.proc` lists the routines.
    pub const ROUTINES_IN_MYSQL_PROC: Self = Self(MARIADB);
}
