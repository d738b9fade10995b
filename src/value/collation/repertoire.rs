//! Which characters an old version of Unicode had.

use regex_syntax::hir::{Class, ClassUnicode, HirKind};

pub(super) struct Repertoire(ClassUnicode);

impl Repertoire {
    /// The regex crates carry Unicode's `Age` property already, so we need no table of our own.
    pub fn of_unicode(version: &str) -> Self {
        match regex_syntax::parse(&format!(r"\p{{age={version}}}")).map(|pattern| pattern.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => Self(class),
            _ => unreachable!("{version} is a version of Unicode"),
        }
    }

    pub fn has(&self, c: char) -> bool {
        let ranges = self.0.ranges();
        ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
    }
}
