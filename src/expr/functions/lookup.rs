//! Finding a function by name.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::{
    Function, bits, choice, encoding, geometry, hash, identifiers, json, math, network, regexp, rounding,
    session, strings, temporal, waiting,
};
use crate::dialect::Rules;
use crate::dialect::exprs::Systems;
use crate::expr::analysis;

const TOPICS: &[&[&[Function]]] = &[
    strings::TABLES,
    temporal::TABLES,
    json::TABLES,
    &[math::FUNCTIONS, rounding::FUNCTIONS, bits::FUNCTIONS, choice::FUNCTIONS, regexp::FUNCTIONS],
    &[encoding::FUNCTIONS, hash::FUNCTIONS, identifiers::FUNCTIONS, network::FUNCTIONS],
    &[session::FUNCTIONS, waiting::FUNCTIONS, geometry::FUNCTIONS],
];

/// Entries that implement special syntax, and can't be called by name. Neither can those named by a symbol.
const SYNTAX_ONLY: &[&str] = &[
    "date_add_interval",
    "date_sub_interval",
    "extract",
    "timestampdiff",
    "json_fetch",
    "json_fetch_text",
    "regexp",
    "trim_both",
    "trim_leading",
    "trim_trailing",
    "xor",
];

static BY_NAME: LazyLock<HashMap<&str, Vec<&Function>>> = LazyLock::new(|| {
    let mut by_name = HashMap::<_, Vec<_>>::default();
    for function in TOPICS.iter().copied().flatten().copied().flatten() {
        for name in function.aliases.iter().chain([&function.name]) {
            by_name.entry(*name).or_default().push(function);
        }
    }
    by_name
});

fn entry(name: &str, systems: Systems) -> Option<&'static Function> {
    BY_NAME.get(name)?.iter().copied().find(|function| function.systems.intersects(systems))
}

/// The built-in function that a call by this name, in lower case, means.
pub(crate) fn find(name: &str, rules: &Rules) -> Option<&'static Function> {
    let callable = name.starts_with(char::is_alphabetic) && !SYNTAX_ONLY.contains(&name);
    entry(name, rules.exprs.functions).filter(|_| callable)
}

/// The grammar has already decided that the dialect has the syntax, so any system's entry will do.
pub(in crate::expr) fn find_for_syntax(name: &str, rules: &Rules) -> Option<&'static Function> {
    entry(name, rules.exprs.functions).or_else(|| entry(name, Systems::all()))
}

pub(crate) fn names(rules: &Rules) -> impl Iterator<Item = &'static str> {
    let mut names: Vec<_> = BY_NAME.keys().copied().filter(|name| find(name, rules).is_some()).collect();
    names.sort_unstable();
    names.into_iter()
}

/// For DATE_ADD and related functions, whose argument is an interval: whether the function subtracts.
pub(in crate::expr) fn date_shift(name: &str, rules: &Rules) -> Option<bool> {
    match name {
        _ if !rules.exprs.functions.intersects(Systems::MYSQL_FAMILY) => None,
        "date_add" | "adddate" => Some(false),
        "date_sub" | "subdate" => Some(true),
        _ => None,
    }
}

/// Whether a call by this name, in lower case, means something without any registered function.
pub(crate) fn is_builtin(name: &str, rules: &Rules) -> bool {
    find(name, rules).is_some() || date_shift(name, rules).is_some() || analysis::is_aggregate(name)
}
