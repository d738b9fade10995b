//! The listings of character sets and collations.

use super::listing::{Listing, ListingBuilder};
use crate::dialect::Rules;
use crate::value::{Charset, Collation};

pub(super) const SHOW_CHARSET: &[(&str, &str)] = &[
    ("Charset", "CHARACTER_SET_NAME"),
    ("Description", "DESCRIPTION"),
    ("Default collation", "DEFAULT_COLLATE_NAME"),
    ("Maxlen", "MAXLEN"),
];

pub(super) const SHOW_COLLATION: &[(&str, &str)] = &[
    ("Collation", "COLLATION_NAME"),
    ("Charset", "CHARACTER_SET_NAME"),
    ("Id", "ID"),
    ("Default", "IS_DEFAULT"),
    ("Compiled", "IS_COMPILED"),
    ("Sortlen", "SORTLEN"),
    ("Pad_attribute", "PAD_ATTRIBUTE"),
];

pub(super) fn character_sets(rules: &Rules) -> Listing {
    let mut charsets: Vec<_> = Charset::all(rules).collect();
    charsets.sort_by_key(|charset| charset.name());
    ListingBuilder::new(&charsets, rules)
        .add("CHARACTER_SET_NAME", |charset| charset.name())
        .add("DEFAULT_COLLATE_NAME", |charset| charset.default_collation(rules).name())
        .add("DESCRIPTION", |charset| charset.description())
        .add("MAXLEN", |charset| i64::from(charset.max_bytes()))
        .finish()
}

pub(super) fn collations(rules: &Rules) -> Listing {
    let mut collations = Collation::all(rules);
    collations.sort_by_key(|collation| collation.name());
    let mut builder = ListingBuilder::new(&collations, rules);
    builder
        .add("COLLATION_NAME", |collation| collation.name())
        .add("CHARACTER_SET_NAME", |collation| collation.charset().name())
        .add("ID", |collation| i64::from(collation.id()))
        .add("IS_DEFAULT", |&collation| if is_charset_default(collation, rules) { "Yes" } else { "" })
        .add("IS_COMPILED", |_| "Yes")
        .add("SORTLEN", |_| 1_i64);
    builder.add_optional("PAD_ATTRIBUTE", |collation| if collation.pads() { "PAD SPACE" } else { "NO PAD" });
    builder.finish()
}

pub(super) fn applicability(rules: &Rules) -> Listing {
    let collations = Collation::all(rules);
    let mut builder = ListingBuilder::new(&collations, rules);
    // MariaDB's UCA 14 collations serve several character sets under one short name.
    let short_name = |name: &'static str| name.find("uca1400").map_or(name, |at| &name[at..]);
    builder
        .add("COLLATION_NAME", |collation| short_name(collation.name()))
        .add("CHARACTER_SET_NAME", |collation| collation.charset().name());
    if rules.show.optional_columns.contains(&"FULL_COLLATION_NAME") {
        builder
            .add("FULL_COLLATION_NAME", |collation| collation.name())
            .add("ID", |collation| i64::from(collation.id()))
            .add("IS_DEFAULT", |&collation| if is_charset_default(collation, rules) { "Yes" } else { "" });
    }
    builder.finish()
}

pub(super) fn is_charset_default(collation: Collation, rules: &Rules) -> bool {
    collation.charset().default_collation(rules) == collation
}
