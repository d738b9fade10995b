//! The `sql_mode` variable.

use std::fmt;

use super::Rules;
use crate::error::{Code, Error, Result};

bitflags::bitflags! {
    /// In the order that servers print them.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct SqlMode: u64 {
        const REAL_AS_FLOAT = 1;
        const PIPES_AS_CONCAT = 1 << 1;
        const ANSI_QUOTES = 1 << 2;
        const IGNORE_SPACE = 1 << 3;
        const ONLY_FULL_GROUP_BY = 1 << 5;
        const NO_UNSIGNED_SUBTRACTION = 1 << 6;
        const NO_DIR_IN_CREATE = 1 << 7;
        const NO_TABLE_OPTIONS = 1 << 14;
        const ANSI = 1 << 18;
        const NO_AUTO_VALUE_ON_ZERO = 1 << 19;
        const NO_BACKSLASH_ESCAPES = 1 << 20;
        const STRICT_TRANS_TABLES = 1 << 21;
        const STRICT_ALL_TABLES = 1 << 22;
        const NO_ZERO_IN_DATE = 1 << 23;
        const NO_ZERO_DATE = 1 << 24;
        const ALLOW_INVALID_DATES = 1 << 25;
        const ERROR_FOR_DIVISION_BY_ZERO = 1 << 26;
        const TRADITIONAL = 1 << 27;
        const NO_AUTO_CREATE_USER = 1 << 28;
        const HIGH_NOT_PRECEDENCE = 1 << 29;
        const NO_ENGINE_SUBSTITUTION = 1 << 30;
        const TIME_TRUNCATE_FRACTIONAL = 1 << 32;
        const SIMULTANEOUS_ASSIGNMENT = 1 << 33;
        const TIME_ROUND_FRACTIONAL = 1 << 34;
    }
}

impl SqlMode {
    /// Reads a comma-separated list, expanding ANSI and TRADITIONAL. Error 1231 for a mode that this
    /// server lacks.
    pub fn parse(list: &str, rules: &Rules) -> Result<Self> {
        list.trim_end().split(',').filter(|name| !name.is_empty()).try_fold(Self::empty(), |modes, name| {
            let upper = name.to_ascii_uppercase();
            match Self::from_name(&upper).filter(|mode| !rules.values.missing_sql_modes.contains(*mode)) {
                Some(mode) => Ok(modes | mode.expanded(rules)),
                None if rules.values.unsupported_sql_modes.split(' ').any(|mode| mode == upper) => {
                    Err(Error::unsupported(format_args!("sql_mode {upper}")))
                }
                None => {
                    let message = format!("Variable 'sql_mode' can't be set to the value of '{name}'");
                    let known = rules.values.missing_sql_modes.complement();
                    Err(Error::new(Code::WRONG_VALUE_FOR_VAR, message)
                        .suggest(name, known.iter_names().map(|(name, _)| name)))
                }
            }
        })
    }

    fn expanded(self, rules: &Rules) -> Self {
        let implied = match self {
            Self::ANSI => {
                let grouping = rules.values.default_sql_mode & Self::ONLY_FULL_GROUP_BY;
                Self::REAL_AS_FLOAT
                    | Self::PIPES_AS_CONCAT
                    | Self::ANSI_QUOTES
                    | Self::IGNORE_SPACE
                    | grouping
            }
            Self::TRADITIONAL => {
                let strict =
                    Self::STRICT_TRANS_TABLES | Self::STRICT_ALL_TABLES | Self::ERROR_FOR_DIVISION_BY_ZERO;
                let dates = Self::NO_ZERO_IN_DATE | Self::NO_ZERO_DATE;
                strict | dates | Self::NO_AUTO_CREATE_USER | Self::NO_ENGINE_SUBSTITUTION
            }
            _ => Self::empty(),
        };
        self | (implied - rules.values.missing_sql_modes)
    }

    #[inline]
    pub fn is_strict(self) -> bool {
        self.intersects(Self::STRICT_TRANS_TABLES.union(Self::STRICT_ALL_TABLES))
    }
}

impl fmt::Display for SqlMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter_names().map(|(name, _)| name).collect::<Vec<_>>().join(","))
    }
}
