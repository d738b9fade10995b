//! The system tables that list what the server knows by name: reserved words, functions and time zones.

use super::directory::{FAMILY, information, mysql};
use super::inventory::Inventory;
use super::listing::{Listing, ListingBuilder};
use super::system_table::Definition;
use super::system_table::Source::Catalog;
use crate::dialect::Rules;
use crate::dialect::exprs::Systems;
use crate::expr::functions;
use crate::syntax::reserved_words;

pub(super) const TABLES: &[Definition] = &[
    information("KEYWORDS", FAMILY, Catalog(keywords)),
    information("SQL_FUNCTIONS", Systems::MARIADB, Catalog(sql_functions)),
    mysql("time_zone", FAMILY, Catalog(time_zones)),
    mysql("time_zone_name", FAMILY, Catalog(time_zone_names)),
];

/// Only the reserved ones, which are what a client needs to quote.
fn keywords(_: &Inventory, rules: &Rules) -> Listing {
    let mut words: Vec<_> = reserved_words(rules).iter().copied().collect();
    words.sort_unstable();
    ListingBuilder::new(&words, rules).add("WORD", |word| *word).add_optional("RESERVED", |_| 1_i64).finish()
}

fn sql_functions(_: &Inventory, rules: &Rules) -> Listing {
    let names: Vec<_> = functions::names(rules).map(str::to_uppercase).collect();
    ListingBuilder::new(&names, rules).add("FUNCTION", String::as_str).finish()
}

/// Each with its id.
fn zones() -> Vec<(u64, String)> {
    let mut names: Vec<_> = jiff::tz::db().available().map(|name| name.to_string()).collect();
    names.sort_unstable();
    (1..).zip(names).collect()
}

fn time_zones(_: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&zones(), rules)
        .add("Time_zone_id", |zone| zone.0)
        .add("Use_leap_seconds", |_| "N")
        .finish()
}

fn time_zone_names(_: &Inventory, rules: &Rules) -> Listing {
    ListingBuilder::new(&zones(), rules)
        .add("Name", |zone| zone.1.as_str())
        .add("Time_zone_id", |zone| zone.0)
        .finish()
}
