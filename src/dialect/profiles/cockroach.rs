//! CockroachDB v20.1.

use super::mysql;
use crate::dialect::exprs::{ExprRules, Notation, Parentheses, RegexLibrary, Systems};
use crate::dialect::queries::{GroupedColumns, QueryRules, ValuesColumnNames};
use crate::dialect::schema::{
    BarredActions, ChangeRules, CheckNames, CheckRules, ColumnRules, DroppedKeyColumn, DroppedWith,
    ForeignKeyOrder, ForeignKeyRules, KeyNames, KeyRules, NameCase, Namespace, OmittedColumns, OnlineDdl,
    SchemaRules,
};
use crate::dialect::sessions::{SessionRules, SystemVariables};
use crate::dialect::show::ShowRules;
use crate::dialect::syntax::{Form, ReservedWords, SyntaxRules, set_of};
use crate::dialect::values::{DefaultCollation, TypeNames, ValueRules};
use crate::dialect::writes::{ErrorInCheck, WriteRules};
use crate::dialect::{Dialect, Rules, SqlMode, Wording, locks, wording};

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::Cockroach,
    name: "cockroach",
    wording: Wording::Cockroach,
    syntax: SyntaxRules {
        postgres_grammar: true,
        reserved_words: ReservedWords::Cockroach,
        version: 0,
        server: "CockroachDB",
        forms: FORMS,
    },
    values: ValueRules {
        default_sql_mode: mysql::RULES.values.default_sql_mode.union(SqlMode::NO_AUTO_VALUE_ON_ZERO),
        default_collation: DefaultCollation::CodePoints,
        type_names: TypeNames::Cockroach,
        max_decimal_scale: 65,
        strict_types: true,
        ..mysql::RULES.values
    },
    exprs: ExprRules {
        functions: Systems::COCKROACH,
        regex: RegexLibrary::Re2,
        notation: Notation {
            parentheses: Parentheses::AroundOperands,
            name_quote: None,
            postgres_syntax: true,
            not_equal: "!=",
            rows_have_keyword: false,
            ..Notation::PLAIN
        },
        ..mysql::RULES.exprs
    },
    schema: SchemaRules {
        name_case: NameCase::Exact,
        check_name_case: NameCase::Exact,
        restricts_names: false,
        hidden_rowid: true,
        engines: &[],
        constraint_names: Namespace::PerTable,
    },
    columns: ColumnRules { parenthesised_defaults: false, ..mysql::RULES.columns },
    keys: KeyRules { names: KeyNames::TableAndColumns, max_parts: usize::MAX, ..mysql::RULES.keys },
    checks: CheckRules {
        names: CheckNames::Columns,
        volatile_functions: true,
        barred_actions: BarredActions::None,
        dropped_with: DroppedWith::AnyOfItsColumns,
        ..mysql::RULES.checks
    },
    foreign_keys: ForeignKeyRules {
        inline_references: true,
        omitted_columns: OmittedColumns::PrimaryKey,
        order: ForeignKeyOrder::AsCreated,
        indexes_only_empty_tables: true,
        ..mysql::RULES.foreign_keys
    },
    changes: ChangeRules {
        clauses_in_turn: true,
        transactional: true,
        renames_in_expressions: true,
        dropped_key_column: DroppedKeyColumn::NeedsCascade,
        views_protect_tables: true,
        online: OnlineDdl::Always,
        ..mysql::RULES.changes
    },
    writes: WriteRules {
        word: wording::cockroach,
        error_in_check: ErrorInCheck::Stands,
        simultaneous_assignment: true,
        standard_foreign_keys: true,
        adds_column_with_zero: false,
        ..mysql::RULES.writes
    },
    queries: QueryRules {
        values_column_names: ValuesColumnNames::FromOne,
        grouped_columns: GroupedColumns::ByPrimaryKey,
        grouping_functions: false,
        standard_name_resolution: true,
        ..mysql::RULES.queries
    },
    show: ShowRules {
        postgres_catalog: true,
        optional_columns: &["INITIALLY_DEFERRED", "IS_DEFERRABLE"],
        escapes_expressions: false,
        ..mysql::RULES.show
    },
    sessions: SessionRules {
        version: "CockroachDB CCL v20.1.0 (tenet)",
        variables: SystemVariables::Postgres,
        isolation_variable: None,
        read_only_variable: "default_transaction_read_only",
        postgres_transactions: true,
        locks: locks::MYSQL,
    },
};

const FORMS: u64 = set_of(&[
    Form::BareValues,
    Form::ColumnConstraintsAnywhere,
    Form::DeleteAlias,
    Form::DerivedColumnNames,
    Form::ForShare,
    Form::HexStrings,
    Form::IfExistsEverywhere,
    Form::IntervalFrames,
    Form::JsonArrows,
    Form::Lateral,
    Form::OffsetFetch,
    Form::Returning,
    Form::Sequences,
    Form::TableQuery,
    Form::WithBeforeWrite,
]);
