//! The MariaDB 10.11 server.

use super::mysql;
use crate::dialect::exprs::{ExprRules, NotLike, Notation, RegexLibrary, Systems, TruthTests};
use crate::dialect::queries::{GroupedColumns, QueryRules, ValuesColumnNames};
use crate::dialect::schema::{
    ChangeRules, CheckNames, CheckRules, ColumnRules, DroppedKeyColumn, DroppedWith, ForeignKeyOrder,
    ForeignKeyRules, KeyRules, NameCase, Namespace, OffPage, OmittedColumns, OnlineDdl, ParentKey,
    ReferentialAction, SchemaRules,
};
use crate::dialect::sessions::{SessionRules, SystemVariables};
use crate::dialect::show::ShowRules;
use crate::dialect::syntax::{Form, ReservedWords, SyntaxRules, set_of};
use crate::dialect::values::{DefaultCollation, STRICT, TypeNames, ValueRules};
use crate::dialect::writes::{ErrorInCheck, WriteRules};
use crate::dialect::{Dialect, Rules, SqlMode, Wording, locks, wording};
use crate::error::Code;

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::MariaDb,
    name: "mariadb",
    wording: Wording::MariaDb,
    syntax: SyntaxRules {
        postgres_grammar: false,
        reserved_words: ReservedWords::MariaDb,
        version: 101199,
        server: "MariaDB",
        forms: FORMS,
    },
    values: ValueRules {
        default_sql_mode: STRICT.union(SqlMode::NO_AUTO_CREATE_USER),
        missing_sql_modes: SqlMode::TIME_TRUNCATE_FRACTIONAL,
        unsupported_sql_modes: "PAD_CHAR_TO_FULL_LENGTH EMPTY_STRING_IS_NULL IGNORE_BAD_TABLE_OPTIONS \
        NO_KEY_OPTIONS NO_FIELD_OPTIONS ORACLE MSSQL POSTGRESQL DB2 MAXDB MYSQL323 MYSQL40",
        default_collation: DefaultCollation::General,
        missing_collations: &["0900", "gb18030"],
        type_names: TypeNames::MariaDb,
        max_decimal_scale: 38,
        rounds_fractional_seconds: false,
        reads_zone_offsets: false,
        incorrect_value_error: Code::MARIADB_TRUNCATED_WRONG_VALUE_FOR_FIELD,
        last_unix_time: i32::MAX as i64,
        json_is_text: true,
        ..mysql::RULES.values
    },
    exprs: ExprRules {
        functions: Systems::MARIADB,
        calls_that_read_settings: &[
            ("date_format", 2),
            ("dayname", 1),
            ("monthname", 1),
            ("from_unixtime", 1),
            ("from_unixtime", 2),
            ("week", 1),
        ],
        regex: RegexLibrary::Pcre,
        notation: Notation {
            compact: true,
            rewritten: true,
            truth_tests: TruthTests::OfColumns,
            booleans_as_numbers: true,
            modulo: "MOD",
            rows_have_keyword: false,
            not_like: NotLike::InfixAfterTwoSpaces,
            function_names: &[
                ("length", "octet_length"),
                ("lower", "lcase"),
                ("upper", "ucase"),
                ("now", "current_timestamp"),
            ],
            ..Notation::PLAIN
        },
    },
    schema: SchemaRules {
        engines: &["InnoDB", "MyISAM", "MEMORY", "CSV", "Aria"],
        constraint_names: Namespace::ChecksPerTable,
        ..mysql::RULES.schema
    },
    columns: ColumnRules {
        max_varchar_bytes: 65532,
        parenthesised_defaults: false,
        off_page: OffPage::LongColumns,
    },
    keys: KeyRules { max_parts: 32, adapts_long_keys: true, ..mysql::RULES.keys },
    checks: CheckRules {
        names: CheckNames::Number,
        owned_by_columns: true,
        dropped_with: DroppedWith::AllItsColumns,
        can_be_bypassed: true,
        ..mysql::RULES.checks
    },
    foreign_keys: ForeignKeyRules {
        inline_references: true,
        default_action: ReferentialAction::Restrict,
        set_default: ReferentialAction::Restrict,
        omitted_columns: OmittedColumns::SameNames,
        parent_key: ParentKey::AnyIndex,
        order: ForeignKeyOrder::ByName(NameCase::Exact),
        kept_by_engine: true,
        ..mysql::RULES.foreign_keys
    },
    changes: ChangeRules {
        renames_in_expressions: true,
        dropped_key_column: DroppedKeyColumn::ShrinksUnlessUnique,
        partial_drops: true,
        online: OnlineDdl::MariaDb,
        ..mysql::RULES.changes
    },
    writes: WriteRules {
        word: wording::mariadb,
        error_in_check: ErrorInCheck::Precedes,
        clause_names: ["INSERT INTO", "UPDATE"],
        ..mysql::RULES.writes
    },
    queries: QueryRules {
        values_column_names: ValuesColumnNames::FirstRow,
        grouped_columns: GroupedColumns::Listed,
        group_by_sorts: true,
        grouping_functions: false,
        json_array_separator: ",",
        ..mysql::RULES.queries
    },
    show: ShowRules {
        postgres_catalog: false,
        optional_columns: &[
            "ALGORITHM",
            "FULL_COLLATION_NAME",
            "IGNORED",
            "IS_GENERATED",
            "LEVEL",
            "MAX_INDEX_LENGTH",
            "SCHEMA_COMMENT",
            "TEMPORARY",
        ],
        names_ignore_case: true,
        defaults_as_sql: true,
        always_prints_collation: true,
        version_comments: false,
        escapes_expressions: false,
        extra_separator: ", ",
    },
    sessions: SessionRules {
        version: "10.11.0-MariaDB-tenet",
        variables: SystemVariables::MariaDb,
        isolation_variable: Some("tx_isolation"),
        read_only_variable: "tx_read_only",
        locks: locks::MARIADB,
        ..mysql::RULES.sessions
    },
};

const FORMS: u64 = set_of(&[
    Form::AlterModifiers,
    Form::AnalyzeStatement,
    Form::BareDefaults,
    Form::BareValues,
    Form::CastToColumnTypes,
    Form::ChainedPredicates,
    Form::DatabaseComments,
    Form::DateLocale,
    Form::EngineDefinedOptions,
    Form::ExecuteImmediate,
    Form::Packages,
    Form::SetStatement,
    Form::GroupByDirection,
    Form::GroupConcatLimit,
    Form::HexStrings,
    Form::IfExistsEverywhere,
    Form::IgnoredIndexes,
    Form::LimitInJoinedUpdate,
    Form::LockWait,
    Form::MariaDbComments,
    Form::NullEscape,
    Form::OffsetFetch,
    Form::OrReplace,
    Form::Persistent,
    Form::PluginTypes,
    Form::QueryCache,
    Form::QueryLimits,
    Form::Returning,
    Form::Sequences,
    Form::SystemVersioning,
    Form::TrimmedErrorText,
    Form::ValueFunction,
]);
