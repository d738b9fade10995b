//! Random expressions over all types and functions, and random values written into every type of column.
//! What they look like is in `grammar.txt`.

use std::collections::HashMap;
use std::sync::LazyLock;

use fastrand::Rng;

use super::compare_scripts;

/// How many operators and functions may lie one within another.
const GREATEST_DEPTH: u32 = 2;

static GRAMMAR: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut rules = HashMap::<_, Vec<_>>::new();
    let mut current = "";
    for line in include_str!("grammar.txt").lines() {
        match line.strip_prefix("  ") {
            Some(choices) => rules.entry(current).or_default().extend(choices.split(" ; ")),
            None => current = line.trim_end_matches(':'),
        }
    }
    rules
});

fn expand(rule: &str, depth: u32, rng: &mut Rng) -> String {
    let (choices, depth) = match GRAMMAR.get(format!("{rule}_leaf").as_str()) {
        Some(leaves) if depth == GREATEST_DEPTH || (depth > 0 && rng.u32(..3) > 0) => (leaves, depth),
        Some(_) => (&GRAMMAR[rule], depth + 1),
        None => (&GRAMMAR[rule], depth),
    };
    let mut pieces = choices[rng.usize(..choices.len())].split('@');
    let mut sql = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let text = piece.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_');
        sql += &expand(&piece[..piece.len() - text.len()], depth, rng);
        sql += text;
    }
    sql
}

#[test]
fn expressions_agree_with_mariadb() {
    compare_scripts("the differential test of expressions", 2000, expressions);
}

pub fn expressions(seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let rules = ["create", "row", "row", "row"].into_iter().chain(["query"; 100]);
    rules.map(|rule| expand(rule, 0, &mut rng)).collect()
}

#[test]
fn assignments_agree_with_mariadb() {
    compare_scripts("the differential test of assignments", 2000, assignments);
}

pub fn assignments(seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let mut script = Vec::new();
    for _ in 0..5 {
        script.extend(["mode", "target"].map(|rule| expand(rule, 0, &mut rng)));
        for _ in 0..20 {
            // The warnings' texts name the database, which differs between the two sides.
            script.extend([expand("write", 0, &mut rng), "SELECT @@warning_count > 0".to_owned()]);
        }
        script.push("SELECT c FROM t".to_owned());
    }
    script
}
