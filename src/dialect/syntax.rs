//! What the grammar accepts.

#[derive(Debug)]
pub(crate) struct SyntaxRules {
    /// PostgreSQL's quoting, comments, operators, types and statements, in place of MySQL's.
    pub postgres_grammar: bool,
    pub reserved_words: ReservedWords,
    /// `/*!80016 … */` is SQL if its number is no higher than this.
    pub version: u32,
    /// The server that a syntax error names.
    pub server: &'static str,
    /// The forms that this server has and some other lacks, a bit for each.
    pub(super) forms: u64,
}

impl SyntaxRules {
    /// MySQL has it from 8.0.4, and MariaDB from 10.6.
    pub fn has_json_table(&self) -> bool {
        !self.postgres_grammar && matches!(self.version, 80_004..100_000 | 100_600..)
    }

    pub fn allows(&self, form: Form) -> bool {
        self.forms >> form as u8 & 1 == 1
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ReservedWords {
    MySql8_0,
    MySql8_4,
    MariaDb,
    Cockroach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `ALTER IGNORE TABLE`, `ALTER ONLINE TABLE`, `ALGORITHM = NOCOPY`.
    AlterModifiers,
    /// `ANALYZE SELECT …`, `EXPLAIN EXTENDED SELECT …`
    AnalyzeStatement,
    /// `DEFAULT f(x)`, without parentheses around it.
    BareDefaults,
    /// `VALUES (1), (2)` as a query.
    BareValues,
    /// `CAST(x AS INT)`, `CAST(x AS VARCHAR(n))`.
    CastToColumnTypes,
    /// `CAST(x AS JSON)`, `CAST(x AS YEAR)`.
    CastToJsonAndYear,
    /// `a IN (1) IN (1)`, `a LIKE b + 1`, `a IS TRUE = 1`.
    ChainedPredicates,
    /// `[NOT] ENFORCED`, `ALTER CHECK`, `DROP CHECK`.
    CheckEnforcement,
    /// `CHECK name (expr)`
    CheckNameAfterKeyword,
    /// A column's checks may be named, repeat and stand anywhere, and a generated column may be NOT NULL.
    ColumnConstraintsAnywhere,
    /// `COLUMN_FORMAT`, `STORAGE`, `SRID`.
    ColumnHints,
    /// `COMMENT` on a database.
    DatabaseComments,
    /// `ENCRYPTION` on a database.
    DatabaseEncryption,
    /// A third argument of DATE_FORMAT, which we refuse by name.
    DateLocale,
    /// `DELETE FROM t alias`
    DeleteAlias,
    /// A derived table with no alias gets past the grammar, to error 1248.
    DerivedAliasError,
    /// `(SELECT …) t (a, b)`
    DerivedColumnNames,
    /// ALGORITHM and LOCK after DROP INDEX.
    DropIndexOptions,
    /// Any `name = value` is an option for the engine to judge (1911).
    EngineDefinedOptions,
    /// EXECUTE IMMEDIATE, and expressions where PREPARE and EXECUTE otherwise take variables.
    ExecuteImmediate,
    /// `FOR SHARE`, `FOR UPDATE OF t`.
    ForShare,
    /// `KEY ((a + b))`
    FunctionalKeyParts,
    /// `GROUP BY a DESC`
    GroupByDirection,
    /// `GROUP_CONCAT(a LIMIT n)`, and JSON_ARRAYAGG with the same clauses as GROUP_CONCAT.
    GroupConcatLimit,
    /// `x'41'` is only ever a string, while `0x41` is a number too.
    HexStrings,
    /// `IF [NOT] EXISTS` on columns, indexes, constraints, views, and in ALTER and RENAME TABLE.
    IfExistsEverywhere,
    /// `[NOT] IGNORED` on an index.
    IgnoredIndexes,
    /// `RANGE INTERVAL 1 DAY PRECEDING`
    IntervalFrames,
    /// `->`, `->>`
    JsonArrows,
    /// The third argument of LAG and LEAD.
    LagDefault,
    Lateral,
    /// ORDER BY and LIMIT in an UPDATE of several tables.
    LimitInJoinedUpdate,
    /// `WAIT n` after a table's name in DDL, or after a locking clause.
    LockWait,
    /// `/*M! … */` is SQL, and `/*! … */` for MySQL 5.7 or later is not.
    MariaDbComments,
    MemberOf,
    /// `\N` for NULL.
    NullEscape,
    /// `OFFSET n ROWS` without LIMIT, and `FETCH FIRST`.
    OffsetFetch,
    /// `CREATE OR REPLACE` of a table, an index or a database.
    OrReplace,
    /// SHOW PACKAGE STATUS, which lists nothing here.
    Packages,
    /// PERSISTENT for STORED.
    Persistent,
    /// UUID and INET6, and error 4161 for a word that names no type.
    PluginTypes,
    /// `SELECT SQL_CACHE`
    QueryCache,
    /// `LIMIT … ROWS EXAMINED n` and `CYCLE … RESTRICT`, which we refuse by name.
    QueryLimits,
    /// Words with no effect: `UNSIGNED SIGNED UNSIGNED`, the `=` of `TABLESPACE = t`, and DELAYED.
    RedundantWords,
    /// RETURNING after INSERT, REPLACE and DELETE.
    Returning,
    /// `INSERT … VALUES (…) AS new`
    RowAlias,
    /// `VALUES ROW(1), ROW(2)`
    RowValues,
    /// Sequences, which we refuse by name.
    Sequences,
    /// `SET STATEMENT name = value FOR statement`.
    SetStatement,
    /// BROADCAST, DBPARTITION BY, GLOBAL INDEX and the like, which we refuse by name.
    Sharding,
    /// System versioning, periods and compressed columns, which we refuse by name.
    SystemVersioning,
    /// `TABLE t` as a query.
    TableQuery,
    /// The text that a syntax error quotes drops a comma at its start, and ends with `...` if it is cut short.
    TrimmedErrorText,
    /// `ALTER TABLE … WITH VALIDATION`
    ValidationClause,
    /// `VALUE(column)` for `VALUES(column)`.
    ValueFunction,
    /// VISIBLE on a column or after ALTER INDEX, and INVISIBLE on an index.
    Visibility,
    /// WITH before UPDATE or DELETE.
    WithBeforeWrite,
}

pub(super) const fn set_of(forms: &[Form]) -> u64 {
    match forms {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u8 | set_of(rest),
    }
}
