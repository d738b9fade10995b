//! Every statement of `sql-tests/` and of the generators, several times over: as it is, with other literals and
//! comments, and under random settings. `TENET_SEED` gives other choices, and `TENET_SCRIPTS` more scripts.

use std::path::{Path, PathBuf};
use std::{env, fs, panic};

use fastrand::Rng;
use tenetdb::Dialect;

use super::Twins;
use crate::support::pick;

/// Each with its value; DEFAULT undoes it.
const SETTINGS: &[(&str, &str)] = &[
    ("sql_mode", "''"),
    ("sql_mode", "'TRADITIONAL'"),
    ("sql_mode", "'ANSI'"),
    ("sql_mode", "'NO_BACKSLASH_ESCAPES,NO_UNSIGNED_SUBTRACTION,NO_AUTO_VALUE_ON_ZERO'"),
    ("sql_safe_updates", "1"),
    ("sql_select_limit", "0"),
    ("time_zone", "'+05:30'"),
    ("collation_connection", "latin1_swedish_ci"),
    ("collation_connection", "utf8mb4_bin"),
    ("div_precision_increment", "1"),
    ("foreign_key_checks", "0"),
];
const NUMBERS: &[&str] = &["0", "1", "2", "3", "7", "10", "13", "99", "300"];
const STRINGS: &[&str] = &["''", "'a'", "'%'", "'a%'", "'('", "'12'", "'2024-02-29'", "'2023-02-29'", "'é'"];
/// A statement that holds one of these gives another answer each time, or takes its time.
const UNREPEATABLE: &[&str] = &[
    "rand()",
    "random",
    "uuid(",
    "uuid_short",
    "sysdate",
    "sleep",
    "analyze",
    "unique_rowid",
    "clock_",
    "_time",
    "status",
    "processlist",
];
/// Where there is no `SET timestamp`.
const CLOCKS: &[&str] = &["now(", "current_", "localtime", "timestamp(", "'now'"];

fn setting(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |number| number.parse().expect("a number"))
}

/// Whether the twins agree. The first difference is printed, and other scripts are still tried.
fn agrees(dialect: Dialect, origin: &str, script: &[String], seed: u64) -> bool {
    panic::catch_unwind(|| repeat_script(dialect, origin, script, &mut Rng::with_seed(seed))).is_ok()
}

fn repeat_script(dialect: Dialect, origin: &str, script: &[String], random: &mut Rng) {
    let mut twins = Twins::new(dialect, origin);
    let has_clock_stopped = twins.run("SET timestamp = 1700000000");
    for sql in script {
        let lower = sql.to_lowercase().replace("current_time", "current_").replace("utc_time", "utc_");
        let mentions = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        if mentions(UNREPEATABLE)
            || lower.starts_with("set timestamp")
            || !has_clock_stopped && mentions(CLOCKS)
        {
            continue;
        }
        let verbs = ["select", "with", "(", "insert", "replace", "upsert", "update", "delete"];
        if verbs.iter().any(|verb| lower.starts_with(verb)) {
            rehearse(&mut twins, sql, random);
        }
        twins.run(sql);
    }
}

/// Runs the statement and variations of it, and undoes them, so that the script goes on as it was written.
fn rehearse(twins: &mut Twins, sql: &str, random: &mut Rng) {
    let (name, value) = SETTINGS[random.usize(..SETTINGS.len())];
    let has_setting = random.u8(..4) == 0 && twins.run(&format!("SET @old = @@{name}, {name} = {value}"));
    let is_nested = twins.sessions[0].in_transaction();
    twins.run(if is_nested { "SAVEPOINT rehearsal" } else { "BEGIN" });
    // A shape gets its plan when it comes again, and the variations then try to use that plan.
    let comment = pick(random, &["", "", " /* # */", " -- #"]);
    for round in 0..4 {
        let varied = if round == 1 { sql.to_owned() } else { vary(sql, random) };
        twins.run(&(varied + &comment.replace('#', &round.to_string())));
    }
    twins.run(if is_nested { "ROLLBACK TO SAVEPOINT rehearsal" } else { "ROLLBACK" });
    if has_setting {
        twins.run(&format!("SET {name} = @old"));
    }
}

/// The statement with about two of its integers and strings replaced.
fn vary(sql: &str, random: &mut Rng) -> String {
    let (mut pieces, mut rest) = (Vec::new(), sql);
    while let Some(first) = rest.chars().next() {
        let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
        let length = match first {
            '\'' | '`' | '"' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            _ if is_in_word(first) => rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    let is_number = |piece: &str| piece.bytes().all(|byte| byte.is_ascii_digit());
    let literals: Vec<_> =
        (0..pieces.len()).filter(|&at| is_number(pieces[at]) || pieces[at].starts_with('\'')).collect();
    for _ in 0..literals.len().min(2) {
        let at = literals[random.usize(..literals.len())];
        pieces[at] = pick(random, if is_number(pieces[at]) { NUMBERS } else { STRINGS });
    }
    pieces.concat()
}

fn test_files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let files = paths.into_iter().flat_map(|path| if path.is_dir() { test_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "slt")).collect()
}

/// The SQL of each `statement` and `query` record.
fn statements(file: &str) -> Vec<String> {
    let sql_of = |record: &str| {
        let lines =
            record.lines().skip_while(|line| !line.starts_with("statement") && !line.starts_with("query"));
        let sql: Vec<_> = lines.skip(1).take_while(|line| *line != "----").collect();
        (!sql.is_empty()).then(|| sql.join("\n"))
    };
    file.split("\n\n").filter_map(sql_of).collect()
}

#[test]
fn the_statements_of_sql_tests_give_the_same_when_repeated() {
    let (seed, mut count, mut all_agree) = (setting("TENET_SEED", 1), 0, true);
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("sql-tests");
    for path in test_files(&root) {
        let name = path.strip_prefix(&root).unwrap();
        let dialect = name.iter().find_map(|folder| folder.to_str()?.parse().ok()).unwrap_or_default();
        let script = statements(&fs::read_to_string(&path).unwrap());
        all_agree &= agrees(dialect, &name.display().to_string(), &script, seed);
        count += script.len();
    }
    assert!(all_agree);
    assert!(count > 1500, "only {count} statements were found");
}

#[cfg(unix)]
#[test]
fn generated_statements_give_the_same_when_repeated() {
    let (first, mut all_agree) = (setting("TENET_SEED", 1), true);
    for seed in first..first + setting("TENET_SCRIPTS", 1) {
        for (turn, (name, generate)) in (seed..).zip(crate::differential::GENERATORS) {
            let dialect = [Dialect::MariaDb, Dialect::MySql][turn as usize % 2];
            all_agree &= agrees(dialect, &format!("{name}, seed {seed}"), &generate(seed), seed);
        }
    }
    assert!(all_agree);
}
