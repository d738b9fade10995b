//! How values are converted and compared.

use super::SqlMode;
use crate::error::Code;

/// The utf8mb4 collations that a server may default to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DefaultCollation {
    Unicode0900,
    General,
    CodePoints,
}

#[derive(Debug)]
pub(crate) struct ValueRules {
    pub default_sql_mode: SqlMode,
    /// The modes of other servers that this one refuses.
    pub missing_sql_modes: SqlMode,
    /// The modes of this server that we refuse, parted by spaces.
    pub unsupported_sql_modes: &'static str,
    /// The server's collation, and the default one of utf8mb4.
    pub default_collation: DefaultCollation,
    /// The server has no collation whose name holds one of these.
    pub missing_collations: &'static [&'static str],
    pub type_names: TypeNames,
    pub max_decimal_scale: u8,
    /// PostgreSQL's types, arithmetic and aggregates in place of MySQL's. Booleans are a type, only a literal
    /// is converted implicitly, and a conversion either keeps the value or fails: `'12abc' + 1` is an error.
    pub strict_types: bool,
    /// Fractions of a second that don't fit are rounded, not cut off, unless sql_mode says otherwise.
    pub rounds_fractional_seconds: bool,
    /// `'2020-01-02 03:04:05+01:00'` is a datetime, and a time zone may be from -13:59 to +14:00 rather than
    /// from -12:59 to +13:00.
    pub reads_zone_offsets: bool,
    /// Error 1366, whose SQLSTATE differs.
    pub incorrect_value_error: Code,
    /// The last second that UNIX_TIMESTAMP, FROM_UNIXTIME and CONVERT_TZ reach.
    pub last_unix_time: i64,
    /// There is no JSON type: its functions take and give text, keep members as they were written, and
    /// answer bad input with NULL and a warning.
    pub json_is_text: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeNames {
    MySql,
    /// `int(11)` and `year(4)`, as before 8.0.19.
    MySqlWithWidths,
    MariaDb,
    Cockroach,
}

impl ValueRules {
    pub fn knows_collation(&self, name: &str) -> bool {
        !self.missing_collations.iter().any(|part| name.contains(part))
    }
}

pub(super) const STRICT: SqlMode = SqlMode::STRICT_TRANS_TABLES
    .union(SqlMode::ERROR_FOR_DIVISION_BY_ZERO)
    .union(SqlMode::NO_ENGINE_SUBSTITUTION);
