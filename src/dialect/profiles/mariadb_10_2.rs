//! MariaDB as the manual of 10.2 describes it.

use super::mariadb;
use crate::dialect::sessions::SessionRules;
use crate::dialect::syntax::SyntaxRules;
use crate::dialect::values::ValueRules;
use crate::dialect::writes::{ErrorInCheck, WriteRules};
use crate::dialect::{Dialect, Rules, Wording, wording};

pub(in crate::dialect) const RULES: Rules = Rules {
    dialect: Dialect::MariaDb10_2,
    name: "mariadb-10.2",
    wording: Wording::MariaDb,
    syntax: SyntaxRules { version: 100299, ..mariadb::RULES.syntax },
    values: ValueRules { missing_collations: &["0900", "gb18030", "uca1400"], ..mariadb::RULES.values },
    writes: WriteRules {
        word: wording::mariadb_10_2,
        error_in_check: ErrorInCheck::Warns,
        ..mariadb::RULES.writes
    },
    sessions: SessionRules { version: "10.2.44-MariaDB-tenet", ..mariadb::RULES.sessions },
    ..mariadb::RULES
};
