//! The MySQL 8.4 server, with InnoDB and its default settings. The other profiles say how they differ from it.

use crate::dialect::exprs::{ExprRules, NotLike, Notation, Parentheses, RegexLibrary, Systems, TruthTests};
use crate::dialect::queries::{GroupedColumns, QueryRules, ValuesColumnNames};
use crate::dialect::schema::{
    BarredActions, ChangeRules, CheckNames, CheckRules, ColumnRules, DroppedKeyColumn, DroppedWith,
    ForeignKeyOrder, ForeignKeyRules, KeyNames, KeyRules, NameCase, Namespace, OffPage, OmittedColumns,
    OnlineDdl, ParentKey, ReferentialAction, SchemaRules,
};
use crate::dialect::sessions::{SessionRules, SystemVariables};
use crate::dialect::show::ShowRules;
use crate::dialect::syntax::{Form, ReservedWords, SyntaxRules, set_of};
use crate::dialect::values::{DefaultCollation, STRICT, TypeNames, ValueRules};
use crate::dialect::writes::{ErrorInCheck, WriteRules};
use crate::dialect::{Dialect, Rules, SqlMode, Wording, locks, wording};
use crate::error::Code;

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::MySql,
    name: "mysql",
    wording: Wording::MySql,
    syntax: SyntaxRules {
        postgres_grammar: false,
        reserved_words: ReservedWords::MySql8_4,
        version: 80499,
        server: "MySQL",
        forms: FORMS,
    },
    values: ValueRules {
        default_sql_mode: STRICT
            .union(SqlMode::ONLY_FULL_GROUP_BY)
            .union(SqlMode::NO_ZERO_IN_DATE)
            .union(SqlMode::NO_ZERO_DATE),
        missing_sql_modes: SqlMode::NO_TABLE_OPTIONS
            .union(SqlMode::NO_AUTO_CREATE_USER)
            .union(SqlMode::SIMULTANEOUS_ASSIGNMENT)
            .union(SqlMode::TIME_ROUND_FRACTIONAL),
        unsupported_sql_modes: "PAD_CHAR_TO_FULL_LENGTH",
        default_collation: DefaultCollation::Unicode0900,
        missing_collations: &["uca1400", "nopad", "myanmar", "_w2", "mysql561"],
        type_names: TypeNames::MySql,
        max_decimal_scale: 30,
        strict_types: false,
        rounds_fractional_seconds: true,
        reads_zone_offsets: true,
        incorrect_value_error: Code::TRUNCATED_WRONG_VALUE_FOR_FIELD,
        last_unix_time: 32_536_771_199,
        json_is_text: false,
    },
    exprs: ExprRules {
        functions: Systems::MYSQL,
        calls_that_read_settings: &[("unix_timestamp", 1)],
        regex: RegexLibrary::Icu,
        notation: Notation {
            parentheses: Parentheses::Always,
            compact: true,
            rewritten: true,
            introducers: true,
            truth_tests: TruthTests::OfAllValues,
            not_like: NotLike::Prefix,
            regexp_as_call: true,
            ..Notation::PLAIN
        },
    },
    schema: SchemaRules {
        name_case: NameCase::IgnoreCase,
        check_name_case: NameCase::IgnoreCase,
        restricts_names: true,
        hidden_rowid: false,
        engines: &["InnoDB", "MyISAM", "MEMORY", "CSV"],
        constraint_names: Namespace::PerKind,
    },
    columns: ColumnRules {
        max_varchar_bytes: 65535,
        parenthesised_defaults: true,
        off_page: OffPage::AnyColumn,
    },
    keys: KeyRules { names: KeyNames::FirstColumn, max_parts: 16, adapts_long_keys: false },
    checks: CheckRules {
        names: CheckNames::TableAndNumber,
        owned_by_columns: false,
        volatile_functions: false,
        barred_actions: BarredActions::Rewriting,
        tests_stored_rows: true,
        can_be_bypassed: false,
        dropped_with: DroppedWith::ItsOnlyColumn,
    },
    foreign_keys: ForeignKeyRules {
        inline_references: false,
        default_action: ReferentialAction::NoAction,
        set_default: ReferentialAction::SetDefault,
        omitted_columns: OmittedColumns::Error,
        parent_key: ParentKey::Unique,
        order: ForeignKeyOrder::ByName(NameCase::IgnoreCase),
        kept_by_engine: false,
        indexes_only_empty_tables: false,
    },
    changes: ChangeRules {
        clauses_in_turn: false,
        transactional: false,
        renames_in_expressions: false,
        dropped_key_column: DroppedKeyColumn::Shrinks,
        partial_drops: false,
        views_protect_tables: false,
        online: OnlineDdl::MySql,
    },
    writes: WriteRules {
        word: wording::mysql,
        unknown_fails_check: false,
        error_in_check: ErrorInCheck::Violates,
        simultaneous_assignment: false,
        standard_foreign_keys: false,
        adds_column_with_zero: true,
        clause_names: ["field list", "field list"],
    },
    queries: QueryRules {
        values_column_names: ValuesColumnNames::FromZero,
        grouped_columns: GroupedColumns::Dependent,
        group_by_sorts: false,
        grouping_functions: true,
        standard_name_resolution: false,
        json_array_separator: ", ",
    },
    show: ShowRules {
        postgres_catalog: false,
        optional_columns: &[
            "DEFAULT_ENCRYPTION",
            "ENFORCED",
            "EXPRESSION",
            "IS_VISIBLE",
            "PAD_ATTRIBUTE",
            "RESERVED",
            "SRS_ID",
        ],
        names_ignore_case: false,
        defaults_as_sql: false,
        always_prints_collation: false,
        version_comments: true,
        escapes_expressions: true,
        extra_separator: " ",
    },
    sessions: SessionRules {
        version: "8.4.0-tenet",
        variables: SystemVariables::MySql,
        isolation_variable: Some("transaction_isolation"),
        read_only_variable: "transaction_read_only",
        postgres_transactions: false,
        locks: locks::MYSQL,
    },
};

pub(super) const FORMS: u64 = set_of(&[
    Form::CastToJsonAndYear,
    Form::CheckEnforcement,
    Form::ColumnConstraintsAnywhere,
    Form::ColumnHints,
    Form::DatabaseEncryption,
    Form::DeleteAlias,
    Form::DerivedAliasError,
    Form::DerivedColumnNames,
    Form::DropIndexOptions,
    Form::ForShare,
    Form::FunctionalKeyParts,
    Form::IntervalFrames,
    Form::JsonArrows,
    Form::LagDefault,
    Form::Lateral,
    Form::MemberOf,
    Form::RedundantWords,
    Form::RowAlias,
    Form::RowValues,
    Form::TableQuery,
    Form::ValidationClause,
    Form::Visibility,
    Form::WithBeforeWrite,
]);
