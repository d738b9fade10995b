//! Collations: which strings are equal, and in what order they sort.
//!
//! A collation gives each character a few bytes of weight, and strings compare as their weights do. Plain
//! ASCII takes one table look-up a byte. Anything else goes through [`weights`], and the Unicode collations
//! from there to [`uca`]. Comparisons and key bytes are made from the same weights, so they agree.

mod definitions;
mod listed;
mod order;
mod repertoire;
mod uca;
mod weights;

use std::fmt;

use self::definitions::{BYTE_WEIGHTS, DEFINITIONS, Definition};
use self::weights::Scheme;
use super::Charset;
use crate::dialect::Rules;
use crate::dialect::values::DefaultCollation;
use crate::error::{Code, Error, Result};

/// A position in [`DEFINITIONS`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Collation(u16);

impl Collation {
    pub const BINARY: Self = Self(0);
    pub const UTF8MB4_0900_AI_CI: Self = Self(1);
    pub const UTF8MB4_GENERAL_CI: Self = Self(2);
    pub const UTF8MB4_BIN: Self = Self(3);
    /// Code point order with no padding: CockroachDB's strings.
    pub const UTF8MB4_0900_BIN: Self = Self(4);
    /// The collation of identifiers and system strings.
    pub const UTF8MB3_GENERAL_CI: Self = Self(5);
    pub const UTF8MB3_BIN: Self = Self(6);
    pub const LATIN1_SWEDISH_CI: Self = Self(7);

    /// What a server gives to text that names no character set.
    pub fn default_for(rules: &Rules) -> Self {
        match rules.values.default_collation {
            DefaultCollation::Unicode0900 => Self::UTF8MB4_0900_AI_CI,
            DefaultCollation::General => Self::UTF8MB4_GENERAL_CI,
            DefaultCollation::CodePoints => Self::UTF8MB4_0900_BIN,
        }
    }

    /// Error 1273 for a name that this server doesn't know, 1235 for one that we lack.
    pub fn from_name(name: &str, rules: &Rules) -> Result<Self> {
        let lower = name.to_ascii_lowercase();
        let full = match lower.split_once('_') {
            Some(("utf8", rest)) => format!("utf8mb3_{rest}"),
            Some(("uca1400", _)) => format!("utf8mb4_{lower}"),
            _ => lower,
        };
        if rules.values.knows_collation(&full) {
            if let Some(found) = DEFINITIONS.iter().position(|definition| definition.name == full) {
                return Ok(Self(found as u16));
            }
            if definitions::is_unimplemented(&full, rules) {
                return Err(Error::unsupported(format_args!("collation {full}")));
            }
        }
        let unknown = Error::new(Code::UNKNOWN_COLLATION, format!("Unknown collation: '{name}'"));
        Err(if DEFINITIONS.iter().any(|definition| definition.name == full) {
            unknown.explain(format!("It belongs to another server; {} doesn't have it.", rules.name))
        } else {
            unknown.suggest(name, Self::all(rules).into_iter().map(Self::name))
        })
    }

    /// Those that this server has.
    pub fn all(rules: &Rules) -> Vec<Self> {
        let all = (0..DEFINITIONS.len() as u16).map(Self);
        all.filter(|collation| rules.values.knows_collation(collation.name())).collect()
    }

    /// The first of a character set's collations that passes the test.
    pub(super) fn first_of(charset: Charset, test: impl Fn(Self) -> bool) -> Self {
        let mut all = (0..DEFINITIONS.len() as u16).map(Self);
        all.find(|&collation| collation.charset() == charset && test(collation))
            .expect("each has a default and a _bin")
    }

    #[inline]
    fn definition(self) -> &'static Definition {
        &DEFINITIONS[usize::from(self.0)]
    }

    #[inline]
    fn byte_weights(self) -> &'static [u8; 256] {
        &BYTE_WEIGHTS[usize::from(self.0)]
    }

    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The server's number for it.
    pub fn id(self) -> u16 {
        self.definition().id
    }

    #[inline]
    pub fn charset(self) -> Charset {
        self.definition().charset
    }

    /// Whether trailing spaces are ignored.
    #[inline]
    pub fn pads(self) -> bool {
        self.definition().pads
    }

    /// Whether it orders by code: `binary` and the `_bin` collations.
    pub fn is_bin(self) -> bool {
        matches!(self.definition().scheme, Scheme::CodePoint | Scheme::Encoded)
    }

    pub fn is_case_sensitive(self) -> bool {
        !self.name().ends_with("_ci")
    }
}

impl fmt::Debug for Collation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
