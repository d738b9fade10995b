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
    /// A conversion either keeps the value or fails: there are no warnings, and a column takes only its
    /// own kind of value or a string that spells one.
    pub exact_conversions: bool,
    /// A backslash in a string literal starts an escape.
    pub backslash_escapes: bool,
    /// Fractions of a second that don't fit are rounded, not cut off, unless sql_mode says otherwise.
    pub rounds_fractional_seconds: bool,
    /// `'2020-01-02 03:04:05+01:00'` is a datetime.
    pub reads_zone_offsets: bool,
    /// A time zone may be from -13:59 to +14:00, not only from -12:59 to +13:00.
    pub wide_zone_offsets: bool,
    /// `'2020--01--02'` is a date.
    pub repeats_date_delimiters: bool,
    /// The last TIME is 838:59:59.999999, not 838:59:59.
    pub last_time_has_fraction: bool,
    /// Outside strict mode, February 30th gives warning 1264 and not 1265.
    pub invalid_date_is_out_of_range: bool,
    /// In strict mode, the note for the lost time of a DATE is 1292 and not 1265.
    pub strict_rewords_date_notes: bool,
    /// Every numeric type judges a string as the integers do, and spaces after a number earn a note.
    pub uniform_number_strings: bool,
    /// A number too large for a cast gives 1916, and a negative fraction or double casts to unsigned 0.
    pub reports_cast_overflow: bool,
    /// Bytes that are invalid in a character set cast to NULL, not to `?`.
    pub invalid_string_casts_to_null: bool,
    /// Fractional digits beyond six, or on a number that is only a date, earn a note.
    pub notes_lost_fractions: bool,
    /// A number of eight digits given for a TIME is a date, not too many hours.
    pub long_numbers_are_dates: bool,
    /// A column's date with other delimiters than `-` and `:` gives warning 4095.
    pub deprecates_date_delimiters: bool,
    /// A date goes into a YEAR column without a warning.
    pub year_takes_dates: bool,
    /// Errors 1292 and 1366 name a column with its database and table.
    pub qualifies_column_names: bool,
    /// Error 1366, whose SQLSTATE differs.
    pub incorrect_value_error: Code,
    /// The last second that UNIX_TIMESTAMP, FROM_UNIXTIME and CONVERT_TZ reach.
    pub last_unix_time: i64,
    /// UNIX_TIMESTAMP gives 0 and not NULL outside that range.
    pub unix_time_falls_to_zero: bool,
    /// A TIME plus days or months is a DATETIME on today's date, not a TIME.
    pub time_plus_days_is_datetime: bool,
    /// Date arithmetic on a string prints as many fractional digits as went in, not 0 or 6.
    pub date_strings_keep_precision: bool,
    /// STR_TO_DATE and the period functions let through what is no date.
    pub lenient_date_functions: bool,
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
