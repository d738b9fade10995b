//! The members of an ENUM or SET type.

use foldhash::HashMap;

use super::Collation;

#[derive(Debug, PartialEq)]
pub(crate) struct Members {
    names: Vec<String>,
    collation: Collation,
    /// The first position of each name, by its exact spelling.
    positions: HashMap<String, usize>,
}

impl Members {
    pub fn new(names: Vec<String>, collation: Collation) -> Self {
        let positions = names.iter().cloned().enumerate().rev().map(|(at, name)| (name, at)).collect();
        Self { names, collation, positions }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    #[inline]
    pub fn collation(&self) -> Collation {
        self.collation
    }

    pub(super) fn lengths(&self) -> impl Iterator<Item = u32> {
        self.names.iter().map(|name| name.chars().count() as u32)
    }

    /// The position, from 0, of the member that equals `text` under the collation.
    #[inline]
    pub fn find(&self, text: &str) -> Option<usize> {
        let equal = |name: &String| self.collation.compare(name, text).is_eq();
        self.positions.get(text).copied().or_else(|| self.names.iter().position(equal))
    }

    /// An ENUM value's number, from 1; 0 for the error value.
    #[inline]
    pub fn ordinal(&self, text: &str) -> u64 {
        self.find(text).map_or(0, |position| position as u64 + 1)
    }

    /// The ENUM value with this number; '' for the error value.
    #[inline]
    pub fn by_ordinal(&self, ordinal: u64) -> &str {
        self.names.get((ordinal as usize).wrapping_sub(1)).map_or("", String::as_str)
    }

    /// A SET value's number: a bit for each member that it lists.
    pub fn mask(&self, text: &str) -> u64 {
        // The empty text is the empty set, even if a member has no name.
        let names = text.split(',').filter(|_| !text.is_empty());
        names.filter_map(|name| self.find(name)).fold(0, |mask, bit| mask | 1 << (bit % 64))
    }

    /// The SET value with this number.
    pub fn by_mask(&self, mask: u64) -> String {
        let listed = self.names.iter().zip(0..64).filter(|(_, bit)| mask >> bit & 1 == 1);
        listed.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(",")
    }
}
