//! An UPDATE that decodes and writes only some columns does just what one of whole rows does.

use fastrand::Rng;
use tenetdb::{Database, Dialect, Options, Session};

use crate::support::{pick, rows};

const ROWS: u32 = 8;
const TYPES: &[&str] = &[
    "TINYINT",
    "MEDIUMINT UNSIGNED",
    "BIGINT",
    "DECIMAL(7,2)",
    "DECIMAL(30,2)",
    "DOUBLE",
    "VARCHAR(150)",
    "TINYBLOB",
];

fn value(ty: &str, random: &mut Rng) -> String {
    match ty {
        _ if random.u8(..5) == 0 => "NULL".to_owned(),
        // Two long ones need wide offsets.
        "VARCHAR(150)" | "TINYBLOB" => {
            format!("REPEAT('{}', {})", random.u8(..3), [0, 1, 140][random.usize(..3)])
        }
        _ => random.i8(-2..12).to_string(),
    }
}

/// Some have more than 64 columns, with keys and checks among the last.
fn definition(types: &[&str], random: &mut Rng) -> String {
    let mut parts: Vec<String> = (0..).zip(types).map(|(number, ty)| format!("c{number} {ty}")).collect();
    let last_few = types.len().saturating_sub(6)..types.len();
    for column in last_few.filter(|&column| types[column] != "TINYBLOB") {
        let order = pick(random, &["ASC", "DESC"]);
        match random.u8(..5) {
            0 => parts.push(format!("KEY (c{column} {order})")),
            1 => parts.push(format!("UNIQUE (c{column} {order})")),
            2 if types[column] != "VARCHAR(150)" => {
                parts.push(format!("CHECK (c{column} >= 0 AND c{column} < 11)"))
            }
            _ => {}
        }
    }
    let stamp = pick(random, &["", "ON UPDATE CURRENT_TIMESTAMP"]);
    format!("CREATE TABLE t (id INT PRIMARY KEY, {}, touched DATETIME {stamp})", parts.join(", "))
}

fn statement(types: &[&str], step: u32, random: &mut Rng) -> String {
    let assignment = |random: &mut Rng| {
        let column = types.len() - 1 - random.usize(..types.len().min(8));
        match random.u8(..8) {
            0 => format!("id = {}", random.u32(..2 * ROWS)),
            1 => format!("c{column} = c{}", random.usize(..types.len())),
            2 => format!("c{column} = c{column}"),
            _ => format!("c{column} = {}", value(types[column], random)),
        }
    };
    let assignments: Vec<String> = (0..random.u8(1..4)).map(|_| assignment(random)).collect();
    let (ignore, test) = (pick(random, &["", "IGNORE"]), pick(random, &["=", "=", "<="]));
    match random.u8(..30) {
        0 => format!(
            "ALTER TABLE t ADD added{step} {} FIRST",
            pick(random, &["INT DEFAULT 4", "CHAR(3) DEFAULT 'new'"])
        ),
        1..4 => format!("SET timestamp = {}", 1_000_000 + step),
        _ => format!(
            "UPDATE {ignore} t SET {} WHERE id {test} {}",
            assignments.join(", "),
            random.u32(..2 * ROWS)
        ),
    }
}

#[test]
fn partial_updates_agree_with_those_of_whole_rows() {
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let dialect = [Dialect::MySql, Dialect::MariaDb][seed as usize % 2];
        let count = [3, 9, 66][seed as usize % 3];
        let types: Vec<&str> =
            (0..count).map(|at| if at + 9 < count { "TINYINT" } else { pick(random, TYPES) }).collect();
        let ids: Vec<String> = (0..ROWS).map(|id| format!("({})", 2 * id)).collect();
        let start = format!(
            "SET timestamp = 1; {}; INSERT INTO t (id) VALUES {}",
            definition(&types, random),
            ids.join(", ")
        );
        let mut sessions = [true, false].map(|optimizer| {
            let mut options = Options::default();
            options.optimizer = optimizer;
            let mut session = Session::with_options(Database::new(dialect), options);
            session.execute_script(&start).unwrap();
            session
        });
        for step in 0..150 {
            let sql = statement(&types, step, random);
            let [partial, whole] = sessions.each_mut().map(|session| {
                let outcome = session.execute(&sql).map(|outcome| outcome.summary().info());
                let outcome = format!("{outcome:?} {:?}", session.warnings());
                (outcome, rows(session, "SELECT * FROM t ORDER BY id"), rows(session, "CHECK TABLE t"))
            });
            assert_eq!(partial, whole, "seed {seed}: {sql}");
            assert!(partial.2[0].ends_with("OK"), "seed {seed}: {sql}");
        }
    }
}
