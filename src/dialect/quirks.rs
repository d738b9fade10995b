//! The small ways in which one server departs from MySQL 8.4, each with the systems that have it.
//!
//! What a user would know a system by is a rule in its profile. A quirk is what only a side-by-side run shows:
//! `UNHEX('z')` is NULL everywhere, but MySQL also warns. So UNHEX warns unless
//! `rules.has(Quirk::BAD_INPUT_GIVES_SILENT_NULL)`.

mod programs;

use super::{Dialect, Rules};

/// The systems that have the quirk, a bit for each. MySQL 8.4 has none.
#[derive(Clone, Copy)]
pub(crate) struct Quirk(u8);

const MYSQL_8_0_16: u8 = bit(Dialect::MySql8_0_16);
const POLARDBX: u8 = bit(Dialect::PolarDbX);
const MARIADB_10_11: u8 = bit(Dialect::MariaDb);
const MARIADB: u8 = MARIADB_10_11 | bit(Dialect::MariaDb10_2);
const COCKROACH: u8 = bit(Dialect::Cockroach);

const fn bit(dialect: Dialect) -> u8 {
    1 << dialect as u8
}

impl Rules {
    #[inline]
    pub fn has(&self, quirk: Quirk) -> bool {
        quirk.0 & bit(self.dialect) != 0
    }
}

impl Quirk {
    // Columns and keys.

    /// `SELECT * FROM nowhere.t` reports the missing table, not the missing database.
    pub const UNKNOWN_DATABASE_IS_NO_SUCH_TABLE: Self = Self(MARIADB | COCKROACH);
    /// Constraints written in a column are named and listed after those of the table.
    pub const COLUMN_CONSTRAINTS_LAST: Self = Self(COCKROACH);
    /// A key in descending order makes the index that was added for a foreign key redundant.
    pub const DESCENDING_KEY_REPLACES_FOREIGN_KEY_INDEX: Self = Self(MARIADB | COCKROACH);
    /// A table's TABLESPACE and STORAGE clauses are read and forgotten.
    pub const IGNORES_TABLESPACES: Self = Self(MARIADB);
    /// A BLOB, a binary string or a JSON column may name a collation of text.
    pub const BINARY_TYPES_TAKE_ANY_COLLATION: Self = Self(MARIADB | COCKROACH);
    /// `BIT(0)` and `YEAR(3)` are corrected rather than refused.
    pub const CORRECTS_TYPE_SIZES: Self = Self(MARIADB);
    /// Display widths, ZEROFILL, `FLOAT(M, D)` and unsigned fractions draw no warning.
    pub const NO_TYPE_DEPRECATIONS: Self = Self(MYSQL_8_0_16 | MARIADB | COCKROACH);
    /// A FLOAT or DOUBLE column may be AUTO_INCREMENT.
    pub const FLOAT_AUTO_INCREMENT: Self = Self(MYSQL_8_0_16 | MARIADB);
    /// `DATETIME(3) DEFAULT CURRENT_TIMESTAMP` is accepted, though the two precisions differ.
    pub const NOW_TAKES_COLUMN_PRECISION: Self = Self(MARIADB | COCKROACH);
    /// A default that is too long or too large is an error only when a row takes it.
    pub const DEFAULTS_CHECKED_ON_USE: Self = Self(COCKROACH);
    /// A new generated column can't read a column that a foreign key's action may write or delete by.
    pub const GENERATED_COLUMNS_AVOID_ACTIONS: Self = Self(COCKROACH);
    /// A default can't read another column.
    pub const DEFAULTS_READ_NO_COLUMNS: Self = Self(COCKROACH);
    /// A default may read variables. A virtual column that nothing depends on may read variables and the
    /// clock.
    pub const VOLATILE_VIRTUAL_COLUMNS: Self = Self(MARIADB);
    /// An invisible NOT NULL column must have a default.
    pub const INVISIBLE_NEEDS_DEFAULT: Self = Self(MARIADB);
    /// A stored or indexed generated column can't have a value that depends on `sql_mode`.
    pub const REFUSES_SQL_MODE_DEPENDENCE: Self = Self(MARIADB);
    /// In CREATE TABLE … SELECT, a computed NOT NULL column has no default. MySQL gives it its type's zero.
    pub const SELECTED_COLUMNS_GET_NO_DEFAULT: Self = Self(MARIADB | COCKROACH);
    /// In CREATE TABLE … SELECT, columns lose NOT NULL and their defaults.
    pub const SELECTED_COLUMNS_LOSE_ATTRIBUTES: Self = Self(COCKROACH);
    /// Keys are listed as created, rather than with the unique ones first.
    pub const KEYS_IN_CREATION_ORDER: Self = Self(COCKROACH);
    /// A primary key's column that was declared NULL becomes NOT NULL, rather than being refused.
    pub const PRIMARY_KEY_OVERRIDES_NULL: Self = Self(MARIADB | COCKROACH);
    /// A generated column can't be in the primary key, even if it is stored.
    pub const NO_GENERATED_PRIMARY_KEY: Self = Self(MARIADB);
    /// `KEY (g)` on a geometry column is an ordinary key, not a SPATIAL one.
    pub const PLAIN_KEYS_ON_GEOMETRY: Self = Self(MARIADB);
    /// What a key can't honour is dropped rather than refused: ASC or DESC where it has no order, and the part
    /// of a prefix that is longer than a TINYTEXT.
    pub const CORRECTS_KEY_PARTS: Self = Self(MARIADB | COCKROACH);
    /// `id INT PRIMARY KEY UNIQUE` and `id SERIAL PRIMARY KEY` make one key. MySQL makes two.
    pub const PRIMARY_KEY_ABSORBS_UNIQUE: Self = Self(MARIADB | COCKROACH);
    /// The binary log is off by default. MySQL's logs rows, and so refuses DDL that it couldn't replay: a
    /// foreign key in CREATE TABLE … SELECT, and an added column whose default is random.
    pub const NO_BINARY_LOG: Self = Self(MARIADB | COCKROACH);

    // Partitions.

    /// Partitioning is a layer above the storage engine, not a part of InnoDB: any engine can have it, FULLTEXT
    /// indexes too, and a column that it reads can be renamed.
    pub const PARTITIONS_ABOVE_ENGINE: Self = Self(MARIADB);
    /// A LIST can have a DEFAULT partition, for the values that no other lists.
    pub const DEFAULT_PARTITION: Self = Self(MARIADB);

    // Checks and foreign keys.

    /// Checks are evaluated and printed as written, rather than in order of name.
    pub const CHECKS_IN_WRITTEN_ORDER: Self = Self(MARIADB | COCKROACH);
    /// A check need not be a comparison, and a column's check may read other columns.
    pub const ANY_EXPRESSION_AS_CHECK: Self = Self(MARIADB | COCKROACH);
    /// A check or a generated column may call a deterministic function that the library's user registered.
    pub const CHECKS_TAKE_REGISTERED_FUNCTIONS: Self = Self(MARIADB);
    /// A stored expression prints a column as its definition spells it, rather than as written.
    pub const RESPELLS_COLUMN_NAMES: Self = Self(MARIADB);
    /// The foreign-key actions that a checked column can't have are also refused on the columns that it is
    /// generated from, and on a column under its name from before an ALTER TABLE.
    pub const CHECKS_RESTRICT_BASE_COLUMNS: Self = Self(MARIADB);
    /// In `FOREIGN KEY x (…)`, x names the constraint as well as its index.
    pub const INDEX_NAME_NAMES_FOREIGN_KEY: Self = Self(MARIADB);
    /// A foreign key may hold a virtual column, and may have ON DELETE CASCADE on a column that a stored one
    /// is generated from.
    pub const FOREIGN_KEYS_ON_GENERATED_COLUMNS: Self = Self(MARIADB);

    // ALTER TABLE.

    /// Changing text to a binary string of the same size copies the table.
    pub const BINARY_CONVERSION_COPIES: Self = Self(MARIADB);
    /// A VARCHAR of under 128 bytes may grow past 255 without a copy, and so may a CHAR that only changes to utf8mb4.
    pub const SHORT_STRINGS_GROW_IN_PLACE: Self = Self(MARIADB);
    /// Any change of an ENUM's or SET's collation copies the table.
    pub const ENUM_COLLATION_CHANGE_COPIES: Self = Self(MARIADB);
    /// DROP CONSTRAINT can't remove a UNIQUE key; DROP INDEX must.
    pub const DROP_CONSTRAINT_SKIPS_UNIQUE: Self = Self(COCKROACH);
    /// MODIFY and ALTER COLUMN may name a column that the same statement adds.
    pub const MODIFIES_ADDED_COLUMNS: Self = Self(MARIADB);
    /// After DROP DEFAULT a nullable column still defaults to NULL. In MySQL it has no default at all.
    pub const DROP_DEFAULT_LEAVES_NULL: Self = Self(MARIADB | COCKROACH);
    /// SET DEFAULT and DROP DEFAULT act on an AUTO_INCREMENT column, though SHOW CREATE TABLE doesn't show
    /// it.
    pub const AUTO_INCREMENT_TAKES_DEFAULT: Self = Self(MARIADB);
    /// If a dropped column breaks both a key and another column's expression, the key's error is reported.
    pub const KEY_ERRORS_COME_FIRST: Self = Self(MARIADB);
    /// The keys are sorted again only if one is added, or the clustered key no longer qualifies.
    pub const KEEPS_KEY_ORDER: Self = Self(MARIADB);
    /// RENAME TABLE finds a temporary table, as ALTER TABLE does.
    pub const RENAMES_TEMPORARY_TABLES: Self = Self(MARIADB | COCKROACH);
    /// When a column becomes a number, its strings and doubles are converted as by CAST, rather than as by
    /// INSERT.
    pub const ALTER_CASTS_TO_NUMBERS: Self = Self(MARIADB);
    /// Under NO_ZERO_DATE, a zero date as a default, or for a new column's stored rows, fails even outside
    /// strict mode.
    pub const ADDED_ZERO_DATE_ALWAYS_FAILS: Self = Self(MARIADB);

    // Writes.

    /// `INSERT INTO t VALUES (1)` gives the other columns their defaults.
    pub const INSERT_MAY_OMIT_LAST_VALUES: Self = Self(COCKROACH);
    /// In `UPDATE t SET a = 1 FROM u`, `a` is a column of `t` even if `u` has one too.
    pub const SET_NAMES_ONLY_THE_TARGET: Self = Self(COCKROACH);
    /// An UPDATE checks and counts a row even if it changes nothing, and an upsert counts 1.
    pub const COUNTS_UNCHANGED_ROWS: Self = Self(COCKROACH);
    /// A missing value or a failed check is an error only for a row that is really written: not for the row
    /// that an upsert proposes, nor in a statement with no rows.
    pub const CHECKS_ONLY_WRITTEN_ROWS: Self = Self(COCKROACH);
    /// INSERT … SELECT reports a missing value even if it selects no row.
    pub const REPORTS_MISSING_VALUES_WITHOUT_ROWS: Self = Self(MARIADB);
    /// Each NULL for a NOT NULL column gets its own warning. MySQL gives one for each column.
    pub const WARNS_OF_EVERY_NULL: Self = Self(MARIADB);
    /// NULL given to a NOT NULL TIMESTAMP means the present time.
    pub const NULL_TIMESTAMP_IS_NOW: Self = Self(MARIADB);
    /// Outside strict mode, NULL given to a NOT NULL ENUM becomes its first member, not the empty string.
    pub const NULL_ENUM_IS_FIRST_MEMBER: Self = Self(MARIADB);
    /// A value for a generated column is a warning, which strict mode makes an error, and NULL is allowed.
    pub const IGNORES_GENERATED_VALUE: Self = Self(MARIADB);
    /// A generated value that doesn't fit goes unnoticed if it is virtual and no key or check reads it, and
    /// only warns in an INSERT without a column list.
    pub const LENIENT_GENERATED_COLUMNS: Self = Self(MARIADB);
    /// An AUTO_INCREMENT column that has run out fails. MySQL repeats the largest value, and gets a
    /// duplicate.
    pub const AUTO_INCREMENT_OVERFLOW_FAILS: Self = Self(MARIADB);
    /// Once a row with a generated id has met a duplicate, later rows of the statement count as having that
    /// id: REPLACE deletes no row to make room for theirs, and an upsert hands it out again.
    pub const REMEMBERS_DUPLICATE_ID: Self = Self(MARIADB_10_11);
    /// A column that ON DUPLICATE KEY UPDATE assigns may be left out of VALUES, default or not. Any other
    /// missing value is reported before a fault in that clause.
    pub const UPSERT_SUPPLIES_MISSING_VALUES: Self = Self(MARIADB);
    /// INSERT IGNORE of a single row still fails on a check.
    pub const IGNORE_FAILS_ON_SINGLE_ROW: Self = Self(MARIADB);
    /// A write that leaves a row as it is still tests its checks in an upsert, where it assigns a column that
    /// it doesn't read, and where it assigns NULL over NULL in a column with a default.
    pub const CHECKS_SOME_UNCHANGED_ROWS: Self = Self(MARIADB);
    /// UPDATE IGNORE gives no warning for a row that a key refused. The counts of UPDATE IGNORE and of a
    /// joined DELETE IGNORE can include such rows, or leave out others.
    pub const IGNORE_MISCOUNTS_ROWS: Self = Self(MARIADB);
    /// An INSERT that selects from its own table copies the rows first, and `sql_mode` applies to the dates
    /// in the copy.
    pub const CHECKS_COPIED_DATES: Self = Self(MARIADB);
    /// Strict mode doesn't fail on a bad conversion in the WHERE of a DELETE, or of an UPDATE that sorts its
    /// rows or changes the clustered key, nor where INSERT … SELECT with a column list reads a string as a
    /// number.
    pub const STRICT_MODE_SKIPS_SEARCHES: Self = Self(MARIADB);
    /// `UPDATE … SET c = DEFAULT` fails if there is no default, in any mode and even for no row.
    pub const UPDATE_NEEDS_DEFAULT: Self = Self(MARIADB);
    /// `UPDATE t … WHERE a IN (SELECT … FROM t)` is allowed, and likewise in a DELETE of one table.
    pub const SUBQUERY_MAY_READ_TARGET: Self = Self(MARIADB | COCKROACH);

    // Queries.

    /// The subquery of IN, ANY or ALL may have a LIMIT.
    pub const LIMIT_IN_ANY_SUBQUERY: Self = Self(COCKROACH);
    /// `SELECT 1 FROM t ORDER BY COUNT(*)` makes one group, rather than being an error.
    pub const ORDER_BY_MAY_AGGREGATE: Self = Self(MARIADB | COCKROACH);
    /// `OVER (ORDER BY 1)` is allowed.
    pub const NUMBERS_AS_WINDOW_KEYS: Self = Self(MARIADB | COCKROACH);
    /// `SELECT COUNT(*) AS n … ORDER BY n + 1` is an error.
    pub const NO_AGGREGATE_ALIAS_IN_EXPRESSIONS: Self = Self(MARIADB);
    /// A derived table or a CTE can't read the columns of an enclosing query.
    pub const NO_CORRELATED_DERIVED_TABLES: Self = Self(MARIADB);
    /// A result column from information_schema is named as the query wrote it, not in capitals.
    pub const SYSTEM_COLUMNS_NAMED_AS_WRITTEN: Self = Self(MARIADB | COCKROACH);
    /// In information_schema, `=` finds a database or a table by its exact name, though the column ignores
    /// case.
    pub const SYSTEM_TABLES_MATCH_EXACT_NAMES: Self = Self(MARIADB);
    /// The first column of a foreign key has position 0 in InnoDB's dictionary tables.
    pub const INNODB_COUNTS_KEY_PARTS_FROM_ZERO: Self = Self(MARIADB);
    /// EXPLAIN has the layouts of MySQL 5.5: `partitions` and `filtered` only on request, and no verb in
    /// `select_type`. ANALYZE adds columns to the same table.
    pub const OLDER_EXPLAIN_LAYOUT: Self = Self(MARIADB);
    /// CHECKSUM TABLE counts a NULL only in the row's bitmap.
    pub const CHECKSUM_SKIPS_NULLS: Self = Self(MARIADB);
    /// A statement may name a temporary table more than once.
    pub const REOPENS_TEMPORARY_TABLES: Self = Self(MARIADB | COCKROACH);
    /// `WITH c AS (…) SELECT * FROM C` finds the CTE.
    pub const CTE_NAMES_IGNORE_CASE: Self = Self(MARIADB);
    /// A CTE that nothing reads must be valid too.
    pub const CHECKS_UNUSED_CTES: Self = Self(MARIADB | COCKROACH);
    /// Past the depth limit a recursive CTE stops with a warning, not an error.
    pub const RECURSION_LIMIT_WARNS: Self = Self(MARIADB);
    /// RANK, LAG and the like need an ORDER BY in their window, and no ranking function takes a frame.
    pub const RANKING_NEEDS_ORDER: Self = Self(MARIADB);
    /// ROW_NUMBER, RANK and the like are signed.
    pub const SIGNED_RANKS: Self = Self(MARIADB | COCKROACH);
    /// STDDEV, VARIANCE and the like print with a fixed number of decimals.
    pub const FIXED_POINT_STATISTICS: Self = Self(MARIADB);

    // Expressions.

    /// A string and an integer always compare as decimals. MySQL does so only for a constant against a
    /// column.
    pub const STRING_AND_INTEGER_COMPARE_AS_DECIMALS: Self = Self(MARIADB_10_11);
    /// A decimal is rounded to the scale of its type before it is compared, so `1/3 = 0.3333`.
    pub const ROUNDS_BEFORE_COMPARING: Self = Self(MARIADB);
    /// GREATEST and LEAST read strings as numbers if any argument is one, rather than numbers as strings.
    pub const GREATEST_PREFERS_NUMBERS: Self = Self(MARIADB);
    /// `&`, `|` and the like read binary strings as numbers, rather than byte by byte.
    pub const NO_BITWISE_BINARY_STRINGS: Self = Self(MARIADB | COCKROACH);
    /// The operands of `&`, `|` and the like are read as decimals and rounded.
    pub const BIT_OPERANDS_ARE_ROUNDED: Self = Self(MARIADB);
    /// `ROUND(x, n)` has exactly `n` fractional digits, even if `x` has fewer or is a double.
    pub const ROUND_PADS_SCALE: Self = Self(MARIADB | COCKROACH);
    /// FORMAT drops the sign of a double that it rounds to zero.
    pub const FORMAT_DROPS_NEGATIVE_ZERO: Self = Self(MARIADB | COCKROACH);
    /// A double that comes out as -0 is 0.
    pub const DROPS_NEGATIVE_ZERO: Self = Self(MARIADB);
    /// UNHEX of what is not hexadecimal, and a geometry function of what is no geometry, give NULL and
    /// nothing else.
    pub const BAD_INPUT_GIVES_SILENT_NULL: Self = Self(MARIADB);
    /// As a number, an ENUM or a SET is an integer, not a double.
    pub const ENUM_AS_INTEGER: Self = Self(MARIADB);
    /// YEAR() is signed, and so is the difference of two unsigned decimals. In MySQL both overflow below 0.
    pub const SIGNED_YEARS_AND_DECIMALS: Self = Self(MYSQL_8_0_16 | MARIADB | COCKROACH);
    /// A geometry is treated as the BLOB that holds it: `<` and MIN compare its bytes, and a new NOT NULL column
    /// is empty in the stored rows.
    pub const GEOMETRIES_ARE_BLOBS: Self = Self(MARIADB);
    /// A TEXT or BLOB column that is read as a number warns like any other string. In MySQL it is silent.
    pub const TEXT_COLUMNS_WARN_AS_NUMBERS: Self = Self(MARIADB);

    // Conversions.

    /// Every numeric type reads a string by the integers' rules, and spaces after a number earn a note.
    pub const UNIFORM_NUMBER_STRINGS: Self = Self(MARIADB);
    /// A number too large for a cast gives a warning of its own, and a negative fraction casts to unsigned 0.
    pub const REPORTS_CAST_OVERFLOW: Self = Self(MARIADB);
    /// Bytes that are invalid in a character set cast to `?`, not to NULL.
    pub const INVALID_BYTES_CAST_TO_QUESTION_MARKS: Self = Self(MARIADB);
    /// What is no valid date still compares with a date, and passes through STR_TO_DATE and the period
    /// functions. MySQL gives an error or NULL.
    pub const LENIENT_DATES: Self = Self(MARIADB);
    /// `'2020--01--02'` is no date, and a date stored in a YEAR column warns.
    pub const STRICT_DATE_LITERALS: Self = Self(MARIADB);
    /// `'2020/01/02'` is stored with no warning that its delimiters are deprecated.
    pub const NO_DATE_DELIMITER_WARNING: Self = Self(MYSQL_8_0_16 | MARIADB);
    /// The last TIME is 838:59:59.999999, not 838:59:59.
    pub const LAST_TIME_HAS_FRACTION: Self = Self(MARIADB);
    /// Fractional digits beyond six, or on a number that is only a date, earn a note.
    pub const NOTES_LOST_FRACTIONS: Self = Self(MARIADB);
    /// A number of eight digits given for a TIME is a date, not too many hours.
    pub const LONG_NUMBERS_ARE_DATES: Self = Self(MARIADB);
    /// UNIX_TIMESTAMP gives NULL outside its range, not 0.
    pub const UNIX_TIME_OUT_OF_RANGE_IS_NULL: Self = Self(MARIADB);
    /// A TIME plus days is a TIME, not a DATETIME on today's date, and a string plus an interval keeps its
    /// number of fractional digits.
    pub const DATE_ARITHMETIC_KEEPS_TYPE: Self = Self(MARIADB);

    // Views.

    /// A view's columns are stored as written, without the name of their table.
    pub const VIEWS_KEEP_BARE_NAMES: Self = Self(COCKROACH);
    /// Nothing can be written through a view.
    pub const VIEWS_ARE_READ_ONLY: Self = Self(COCKROACH);
    /// Nothing can be written through a view that selects RAND() or UUID(). A correlated subquery is no bar.
    pub const VOLATILE_VIEWS_ARE_READ_ONLY: Self = Self(MARIADB);
    /// An UPDATE may go through a view with an outer join, and one through a join may have ORDER BY and LIMIT.
    pub const UPDATES_OUTER_JOIN_VIEWS: Self = Self(MARIADB);
    /// An UPDATE or a DELETE through a view takes no notice of the view's ORDER BY.
    pub const WRITES_IGNORE_VIEW_ORDER: Self = Self(MARIADB);
    /// An INSERT through a view is judged by the columns that it lists, not by all of the view's.
    pub const LENIENT_VIEW_INSERTS: Self = Self(MARIADB);
    /// The CHECK OPTION of a view counts for nothing when a write goes through another view on top of it.
    pub const ONLY_THE_NAMED_VIEW_CHECKS: Self = Self(MARIADB);

    // Which error is reported.

    /// `LOG(0)` warns of a division by zero.
    pub const BAD_LOGARITHM_IS_DIVISION_BY_ZERO: Self = Self(MARIADB);
    /// A row or a geometry where a plain value belongs gets an error that names the two types.
    pub const NAMES_ILLEGAL_TYPES: Self = Self(MARIADB);
    /// February 30th outside strict mode, and a time stored in a DATE, are both reported as "Data truncated".
    pub const BAD_DATES_ARE_TRUNCATED: Self = Self(MARIADB);
    /// "Incorrect value" names the column with its database and table.
    pub const ERRORS_QUALIFY_COLUMNS: Self = Self(MARIADB_10_11);
    /// "Too big scale" and "Too big precision" don't repeat the number.
    pub const SIZE_ERRORS_OMIT_THE_SIZE: Self = Self(MARIADB);
    /// The name of a table or a database that is too long is reported as "Incorrect", not as "too long".
    pub const LONG_TABLE_NAME_IS_INCORRECT: Self = Self(MARIADB);
    /// Where VERSION() is not allowed, the error names it without parentheses.
    pub const ERRORS_NAME_VERSION_BARE: Self = Self(MARIADB);

    // The client/server protocol.

    /// The greeting says that the server is MariaDB, and offers its extensions.
    pub const MARIADB_PROTOCOL: Self = Self(MARIADB);
    /// The greeting asks for `mysql_native_password`, not `caching_sha2_password`.
    pub const NATIVE_PASSWORD_BY_DEFAULT: Self = Self(MARIADB | POLARDBX);
    /// A computed integer is described as an INT if it fits one. MySQL describes each as a BIGINT.
    pub const NARROW_COMPUTED_INTEGERS: Self = Self(MARIADB);
    /// `LIMIT ?` takes a DOUBLE or a DECIMAL, which is how JavaScript's drivers send every number.
    pub const ROUNDS_ROW_COUNT_PARAMETERS: Self = Self(MARIADB | COCKROACH);

    // Sessions.

    /// PREPARE fails if the name is taken, rather than replace that statement.
    pub const PREPARE_NEEDS_FREE_NAME: Self = Self(COCKROACH);
    /// A switch takes the string `'true'`, and a text or a time zone takes a number: `SET TIME ZONE 2`.
    pub const LOOSE_SETTING_VALUES: Self = Self(COCKROACH);
    /// ALTER USER IF EXISTS fails for a missing account all the same.
    pub const ALTER_USER_IF_EXISTS_STILL_FAILS: Self = Self(MARIADB);
    /// `mysql.user` has the columns of MySQL 5.5, such as `Password`, and those for roles.
    pub const USER_TABLE_HAS_OLD_COLUMNS: Self = Self(MARIADB);
    /// PREPARE takes any statement but its own kind. MySQL has a list.
    pub const PREPARES_ANY_STATEMENT: Self = Self(MARIADB | COCKROACH);
    /// RENAME TABLE is refused under LOCK TABLES, and a table that ALTER renames loses its lock.
    pub const NO_RENAME_UNDER_LOCK_TABLES: Self = Self(MARIADB);
    /// A write lock on a table also locks the tables that refer to it.
    pub const LOCK_TABLES_INCLUDES_CHILDREN: Self = Self(MARIADB);
    /// SHOW WARNINGS still lists old conditions after a statement that uses no table and raises none.
    pub const WARNINGS_OUTLIVE_TABLELESS_STATEMENTS: Self = Self(MARIADB);
    /// Table options print as `ENGINE = InnoDB`, and always with `DEFAULT COLLATE`.
    pub const SPACED_TABLE_OPTIONS: Self = Self(POLARDBX);
}
