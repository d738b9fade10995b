//! Runs a batch of generated scripts on both engines and reports those that differ.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, thread};

use super::answer::{Answer, our_answers};
use super::server::Server;
use super::shrink::shrink;

/// Shrinking takes hundreds of runs, so only a few scripts get it.
const SCRIPTS_SHRUNK: u64 = 5;

pub struct Mismatch {
    /// The position of the statement in its script.
    pub at: usize,
    pub kind: String,
    theirs: Answer,
    pub ours: Answer,
    /// It comes with fast paths on and off.
    pub is_on_every_path: bool,
}

/// The first statement on which we differ from the server, with fast paths on or off.
pub fn first_mismatch(server: &Server, script: &[String]) -> Option<Mismatch> {
    let theirs = server.run(script);
    let find = |fast_paths| {
        our_answers(script, fast_paths).enumerate().find(|(at, ours)| !ours.agrees_with(&theirs[*at]))
    };
    let ((at, ours), when) = match (find(true), find(false)) {
        (None, None) => return None,
        (Some(fast), Some(plain)) if fast.0 == plain.0 => (fast, ""),
        (Some(fast), plain) if plain.as_ref().is_none_or(|plain| fast.0 < plain.0) => {
            (fast, " (only with fast paths)")
        }
        (_, plain) => (plain?, " (only without fast paths)"),
    };
    let verb = script[at].split(' ').next().unwrap_or_default();
    let kind = format!("{verb}: MariaDB gives {}, we give {}{when}", theirs[at].kind(), ours.kind());
    Some(Mismatch { at, kind, theirs: theirs[at].clone(), ours, is_on_every_path: when.is_empty() })
}

/// Runs `generate(seed)` for one seed after another, until `quick_size` statements have run.
/// Each statement must be of one line, with no delimiter.
pub fn compare_scripts(test: &str, quick_size: u64, generate: impl Fn(u64) -> Vec<String> + Sync) {
    let Some(server) = Server::start(test) else { return };
    let (seeds, size) = chosen_seeds(quick_size);
    let (scripts, statements) = (AtomicU64::new(0), AtomicU64::new(0));
    // For each kind of mismatch, how far into its script it came, and the script's seed.
    let found = Mutex::new(BTreeMap::<String, Vec<(usize, u64)>>::new());
    on_all_cores(seeds.take_while(|_| statements.load(Ordering::Relaxed) < size), |seed| {
        let script = generate(seed);
        scripts.fetch_add(1, Ordering::Relaxed);
        statements.fetch_add(script.len() as u64, Ordering::Relaxed);
        if let Some(mismatch) = first_mismatch(&server, &script) {
            found.lock().unwrap().entry(mismatch.kind).or_default().push((mismatch.at, seed));
        }
    });

    let mut kinds = Vec::from_iter(found.into_inner().unwrap());
    kinds.sort_by_key(|(_, cases)| std::cmp::Reverse(cases.len()));
    print_kinds(&server, &mut kinds, generate);
    let failed: usize = kinds.iter().map(|(_, cases)| cases.len()).sum();
    println!("{statements:?} statements in {scripts:?} scripts; {failed} scripts differ");
    assert_eq!(failed, 0, "scripts differ from MariaDB");
}

/// The seeds to run, and after how many statements to stop.
fn chosen_seeds(quick_size: u64) -> (Box<dyn Iterator<Item = u64> + Send>, u64) {
    let Ok(list) = env::var("TENET_SEEDS") else {
        return (Box::new(setting("TENET_SEED", 1)..), setting("TENET_STATEMENTS", quick_size));
    };
    let seeds = list.split(',').map(|seed| seed.parse().expect("TENET_SEEDS must be a list of numbers"));
    (Box::new(Vec::from_iter(seeds).into_iter()), u64::MAX)
}

fn on_all_cores<T>(items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let items = Mutex::new(items);
    let next = || items.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get) {
            scope.spawn(|| std::iter::from_fn(next).for_each(&work));
        }
    });
}

/// Prints each script that differs. The first of every kind is shrunk before the second of any.
fn print_kinds(
    server: &Server,
    kinds: &mut [(String, Vec<(usize, u64)>)],
    generate: impl Fn(u64) -> Vec<String> + Sync,
) {
    let mut scripts = Vec::new();
    for (kind, cases) in kinds {
        cases.sort_unstable();
        scripts
            .extend(cases.iter().enumerate().map(|(rank, &case)| (rank, kind.as_str(), cases.len(), case)));
    }
    scripts.sort_by_key(|&(rank, ..)| rank);
    let most_shrunk = setting("TENET_SHRINK", SCRIPTS_SHRUNK);
    on_all_cores((0..).zip(scripts), |(number, (_, kind, count, (at, seed)))| {
        let details = match number < most_shrunk {
            true => shrunk(server, generate(seed)),
            false => format!("-- At: {}", generate(seed)[at]),
        };
        println!("\n-- {kind}. Scripts: {count}. TENET_SEEDS={seed}\n{details}");
    });
}

fn shrunk(server: &Server, script: Vec<String>) -> String {
    let Some((script, mismatch)) = shrink(server, script) else {
        return "-- The mismatch did not come again.".to_owned();
    };
    format!("{};\n-- MariaDB: {}\n-- tenet:   {}", script.join(";\n"), mismatch.theirs, mismatch.ours)
}

pub fn setting(variable: &str, default: u64) -> u64 {
    env::var(variable)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{variable} must be a number")))
}
