//! The MariaDB 10.11 server.

use super::mysql;
use crate::dialect::exprs::{ExprRules, NotLike, Notation, RegexLibrary, Systems, TruthTests};
use crate::dialect::queries::{GroupedColumns, QueryRules};
use crate::dialect::schema::{
    ChangeRules, CheckNames, CheckRules, ColumnRules, DroppedKeyColumn, DroppedWith, ForeignKeyOrder,
    ForeignKeyRules, KeyRules, NameCase, Namespace, OffPage, OmittedColumns, OnlineDdl, ParentKey,
    ReferentialAction, SchemaRules,
};
use crate::dialect::sessions::SessionRules;
use crate::dialect::syntax::{Form, ReservedWords, SyntaxRules, set_of};
use crate::dialect::values::{DefaultCollation, STRICT, TypeNames, ValueRules};
use crate::dialect::writes::{ErrorInCheck, WriteRules};
use crate::dialect::{Rules, SqlMode, Wording, wording};
use crate::error::Code;

pub(in crate::dialect) static RULES: Rules = Rules {
    name: "mariadb",
    wording: Wording::MariaDb,
    syntax: SYNTAX,
    values: VALUES,
    exprs: EXPRS,
    schema: SCHEMA,
    writes: WRITES,
    queries: QUERIES,
    sessions: SESSIONS,
};

pub(super) const FORMS: u64 = set_of(&[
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

pub(super) const SYNTAX: SyntaxRules = SyntaxRules {
    postgres_grammar: false,
    reserved_words: ReservedWords::MariaDb,
    version: 101199,
    server: "MariaDB",
    forms: FORMS,
};

pub(super) const VALUES: ValueRules = ValueRules {
    default_sql_mode: STRICT.union(SqlMode::NO_AUTO_CREATE_USER),
    missing_sql_modes: SqlMode::TIME_TRUNCATE_FRACTIONAL,
    unsupported_sql_modes: "PAD_CHAR_TO_FULL_LENGTH EMPTY_STRING_IS_NULL IGNORE_BAD_TABLE_OPTIONS \
        NO_KEY_OPTIONS NO_FIELD_OPTIONS ORACLE MSSQL POSTGRESQL DB2 MAXDB MYSQL323 MYSQL40",
    default_collation: DefaultCollation::General,
    missing_collations: &["0900"],
    type_names: TypeNames::MariaDb,
    max_decimal_scale: 38,
    rounds_fractional_seconds: false,
    reads_zone_offsets: false,
    wide_zone_offsets: false,
    repeats_date_delimiters: false,
    last_time_has_fraction: true,
    invalid_date_is_out_of_range: false,
    strict_rewords_date_notes: false,
    uniform_number_strings: true,
    reports_cast_overflow: true,
    invalid_string_casts_to_null: false,
    notes_lost_fractions: true,
    long_numbers_are_dates: true,
    deprecates_date_delimiters: false,
    year_takes_dates: false,
    qualifies_column_names: true,
    incorrect_value_error: Code::MARIADB_TRUNCATED_WRONG_VALUE_FOR_FIELD,
    last_unix_time: i32::MAX as i64,
    unix_time_falls_to_zero: false,
    time_plus_days_is_datetime: false,
    date_strings_keep_precision: true,
    lenient_date_functions: true,
    json_is_text: true,
    ..mysql::VALUES
};

pub(super) const EXPRS: ExprRules = ExprRules {
    functions: Systems::MARIADB,
    calls_that_read_settings: &[
        ("date_format", 2),
        ("dayname", 1),
        ("monthname", 1),
        ("from_unixtime", 1),
        ("from_unixtime", 2),
        ("week", 1),
    ],
    strict_types: false,
    text_meets_integer_as_decimal: true,
    rounds_before_comparing: true,
    compares_dates_loosely: true,
    extremes_compare_as_numbers: true,
    bitwise_on_binary_strings: false,
    bit_operands_as_decimal: true,
    rounding_pads_scale: true,
    formats_negative_zero: false,
    bad_logarithm_is_division_by_zero: true,
    unhex_warns: false,
    invalid_geometry_is_error: false,
    reports_impossible_conversion: false,
    names_illegal_types: true,
    members_are_integers: true,
    repeats_excessive_size: false,
    drops_negative_zero: true,
    names_version_as_a_call: false,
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
};

pub(super) const SCHEMA: SchemaRules = SchemaRules {
    table_lookup_reports_database: false,
    engines: &["InnoDB", "MyISAM", "MEMORY", "CSV", "Aria"],
    constraint_names: Namespace::ChecksPerTable,
    columns: ColumnRules {
        max_varchar_bytes: 65532,
        refuses_odd_sizes: false,
        warns_of_deprecated_types: false,
        float_auto_increment: true,
        parenthesised_defaults: false,
        exact_now_precision: false,
        volatile_virtual_columns: true,
        invisible_needs_default: true,
        selected_default_to_zero: false,
        off_page: OffPage::LongColumns,
        refuses_mode_dependence: true,
        ..mysql::SCHEMA.columns
    },
    keys: KeyRules {
        max_parts: 32,
        refuses_null_in_primary_key: false,
        generated_primary_key: false,
        adapts_long_keys: true,
        geometry_keys_are_spatial: false,
        ..mysql::SCHEMA.keys
    },
    checks: CheckRules {
        names: CheckNames::Number,
        sorted_by_name: false,
        owned_by_columns: true,
        column_checks_stay_local: false,
        needs_predicate: false,
        registered_functions: true,
        respells_columns: true,
        dropped_with: DroppedWith::AllItsColumns,
        can_be_bypassed: true,
        bars_actions_on_bases: true,
        ..mysql::SCHEMA.checks
    },
    foreign_keys: ForeignKeyRules {
        inline_references: true,
        default_action: ReferentialAction::Restrict,
        set_default: ReferentialAction::Restrict,
        omitted_columns: OmittedColumns::SameNames,
        parent_key: ParentKey::AnyIndex,
        order: ForeignKeyOrder::ByName(NameCase::Exact),
        index_name_names_constraint: true,
        virtual_columns: true,
        bars_cascade_on_stored_base: false,
        refuses_cascading_null: true,
        breakable: true,
        judged_by_engine: true,
        with_select: true,
        ..mysql::SCHEMA.foreign_keys
    },
    changes: ChangeRules {
        renames_in_expressions: true,
        dropped_key_column: DroppedKeyColumn::ShrinksUnlessUnique,
        modifies_added_columns: true,
        freezes_foreign_key_types: true,
        copies_keep_parent_rows: true,
        partial_drops: true,
        online: OnlineDdl::MariaDb,
        renames_temporary_tables: true,
        drops_null_default: false,
        counter_takes_default: true,
        binds_column_expressions_last: true,
        keeps_key_order: true,
        ..mysql::SCHEMA.changes
    },
    ..mysql::SCHEMA
};

pub(super) const WRITES: WriteRules = WriteRules {
    word: wording::mariadb,
    error_in_check: ErrorInCheck::Precedes,
    null_timestamp_is_now: true,
    ignores_generated_value: true,
    auto_increment_saturates: false,
    remembers_duplicate_id: true,
    requires_defaults_before_upsert: true,
    ignore_spares_lone_row: false,
    upsert_gives_values: true,
    upsert_checks_unchanged_row: true,
    compares_only_read_columns: true,
    miscounts_ignored_joins: true,
    update_skips_quietly: true,
    judges_buffered_dates: true,
    selects_numbers_quietly: true,
    update_needs_default: true,
    writes_every_virtual_column: false,
    generates_laxly_without_column_list: true,
    alter_casts_to_numbers: true,
    null_enum_is_first: true,
    null_over_default_differs: true,
    searches_laxly: true,
    subquery_may_read_target: true,
    always_judges_added_date: true,
    clause_names: ["INSERT INTO", "UPDATE"],
    ..mysql::WRITES
};

pub(super) const QUERIES: QueryRules = QueryRules {
    grouped_columns: GroupedColumns::Listed,
    group_by_sorts: true,
    grouping_functions: false,
    order_by_may_aggregate: true,
    numbers_as_window_keys: true,
    aggregate_aliases_in_expressions: false,
    correlated_derived_tables: false,
    system_columns_keep_case: false,
    looks_up_exact_names: true,
    cte_names_ignore_case: true,
    reopens_temporary_tables: true,
    checks_unused_ctes: true,
    recursion_limit_warns: true,
    judges_ranking_windows: true,
    unsigned_ranks: false,
    fixed_point_statistics: true,
    json_array_separator: ",",
    ..mysql::QUERIES
};

pub(super) const SESSIONS: SessionRules = SessionRules {
    version: "10.11.0-MariaDB-tenet",
    locks_follow_renames: false,
    locks_reach_children: true,
    warnings_outlive_tableless_statements: true,
    ..mysql::SESSIONS
};
