//! MySQL as the manual of 8.0.16 describes it.

use super::mysql;
use crate::dialect::schema::{BarredActions, CheckRules, NameCase, SchemaRules};
use crate::dialect::sessions::SessionRules;
use crate::dialect::syntax::{ReservedWords, SyntaxRules};
use crate::dialect::values::{TypeNames, ValueRules};
use crate::dialect::{Dialect, Rules, Wording, locks};

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::MySql8_0_16,
    name: "mysql-8.0.16",
    wording: Wording::MySql,
    syntax: SyntaxRules { version: 80016, reserved_words: ReservedWords::MySql8_0, ..mysql::RULES.syntax },
    values: ValueRules {
        type_names: TypeNames::MySqlWithWidths,
        reads_zone_offsets: false,
        last_unix_time: i32::MAX as i64,
        ..mysql::RULES.values
    },
    schema: SchemaRules { check_name_case: NameCase::IgnoreAccents, ..mysql::RULES.schema },
    checks: CheckRules { barred_actions: BarredActions::All, ..mysql::RULES.checks },
    sessions: SessionRules { version: "8.0.16-tenet", locks: locks::MYSQL_8_0_16, ..mysql::RULES.sessions },
    ..mysql::RULES
};
