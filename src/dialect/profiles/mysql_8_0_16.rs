//! MySQL as the manual of 8.0.16 describes it.

use super::mysql;
use crate::dialect::exprs::ExprRules;
use crate::dialect::schema::{BarredActions, CheckRules, ColumnRules, NameCase, SchemaRules};
use crate::dialect::sessions::SessionRules;
use crate::dialect::syntax::{ReservedWords, SyntaxRules};
use crate::dialect::values::{TypeNames, ValueRules};
use crate::dialect::{Rules, Wording};

pub(in crate::dialect) static RULES: Rules = Rules {
    name: "mysql-8.0.16",
    wording: Wording::MySql,
    syntax: SYNTAX,
    values: VALUES,
    exprs: EXPRS,
    schema: SCHEMA,
    writes: mysql::WRITES,
    queries: mysql::QUERIES,
    sessions: SESSIONS,
};

pub(super) const SYNTAX: SyntaxRules =
    SyntaxRules { version: 80016, reserved_words: ReservedWords::MySql8_0, ..mysql::SYNTAX };

pub(super) const VALUES: ValueRules = ValueRules {
    type_names: TypeNames::MySqlWithWidths,
    reads_zone_offsets: false,
    wide_zone_offsets: false,
    deprecates_date_delimiters: false,
    last_unix_time: i32::MAX as i64,
    ..mysql::VALUES
};

pub(super) const EXPRS: ExprRules = ExprRules { reports_impossible_conversion: false, ..mysql::EXPRS };

pub(super) const SCHEMA: SchemaRules = SchemaRules {
    check_name_case: NameCase::IgnoreAccents,
    columns: ColumnRules {
        warns_of_deprecated_types: false,
        float_auto_increment: true,
        ..mysql::SCHEMA.columns
    },
    checks: CheckRules { barred_actions: BarredActions::All, ..mysql::SCHEMA.checks },
    ..mysql::SCHEMA
};

pub(super) const SESSIONS: SessionRules = SessionRules { version: "8.0.16-tenet", ..mysql::SESSIONS };
