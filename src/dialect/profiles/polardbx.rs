//! PolarDB-X 5.4.20, which is MySQL wherever its manual is silent.

use super::mysql;
use crate::dialect::exprs::{ExprRules, Notation};
use crate::dialect::schema::CheckRules;
use crate::dialect::sessions::SessionRules;
use crate::dialect::syntax::{Form, ReservedWords, SyntaxRules, set_of};
use crate::dialect::values::{DefaultCollation, ValueRules};
use crate::dialect::writes::WriteRules;
use crate::dialect::{Dialect, Rules, Wording};

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::PolarDbX,
    name: "polardbx",
    wording: Wording::MySql,
    syntax: SyntaxRules {
        forms: mysql::FORMS | set_of(&[Form::CheckNameAfterKeyword, Form::Sharding, Form::Sequences]),
        reserved_words: ReservedWords::MySql8_0,
        ..mysql::RULES.syntax
    },
    values: ValueRules { default_collation: DefaultCollation::General, ..mysql::RULES.values },
    exprs: ExprRules { notation: Notation::PLAIN, ..mysql::RULES.exprs },
    checks: CheckRules { tests_stored_rows: false, ..mysql::RULES.checks },
    writes: WriteRules { unknown_fails_check: true, ..mysql::RULES.writes },
    sessions: SessionRules { version: "8.0.32-PXC-5.4.20-tenet", ..mysql::RULES.sessions },
    ..mysql::RULES
};
