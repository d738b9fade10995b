//! What a trigger adds to a load. Each costs its time less that of `none`.

use criterion::{Criterion, Throughput};

use crate::engines::{Engine, Sqlite, Tenet};
use crate::{ROWS, group};

const TABLES: &str = "CREATE TABLE sale (id INT PRIMARY KEY, cents INT NOT NULL);
    CREATE TABLE trail (sale INT, cents INT); CREATE TABLE total (id INT PRIMARY KEY, cents BIGINT);
    INSERT INTO total VALUES (1, 0);";
const RESULTS: &str = "SELECT COUNT(*) FROM sale; SELECT COUNT(*) FROM trail; SELECT cents FROM total;";

/// A name, the event and table, and the body in MySQL's SQL and in SQLite's.
const TRIGGERS: [(&str, &str, &str, &str); 4] = [
    ("on_another_table", "AFTER DELETE ON trail", "DELETE FROM total", "DELETE FROM total"),
    (
        "guard",
        "BEFORE INSERT ON sale",
        "IF NEW.cents < 0 THEN SIGNAL SQLSTATE '45000'; END IF",
        "SELECT RAISE(ABORT, 'negative') WHERE NEW.cents < 0",
    ),
    ("audit_trail", "AFTER INSERT ON sale", AUDIT, AUDIT),
    ("running_total", "AFTER INSERT ON sale", TOTAL, TOTAL),
];
const AUDIT: &str = "INSERT INTO trail VALUES (NEW.id, NEW.cents)";
const TOTAL: &str = "UPDATE total SET cents = cents + NEW.cents WHERE id = 1";

pub fn loads(criterion: &mut Criterion) {
    let rows: Vec<String> = (0..ROWS).map(|id| format!("({id},{})", id * 7919 % 100_000)).collect();
    let inserts: String =
        rows.chunks(1000).map(|rows| format!("INSERT INTO sale VALUES {};\n", rows.join(","))).collect();
    let script = |trigger: &str| format!("{TABLES}\n{trigger}\nBEGIN;\n{inserts}COMMIT;\n{RESULTS}");
    let with_triggers = TRIGGERS.map(|(name, event, ours, theirs)| {
        let create = |body| format!("CREATE TRIGGER g {event} FOR EACH ROW BEGIN {body}; END");
        (
            name,
            script(&format!("DELIMITER //\n{}//\nDELIMITER ;", create(ours))),
            script(&(create(theirs) + ";")),
        )
    });
    for (name, ours, theirs) in [("none", script(""), script(""))].into_iter().chain(with_triggers) {
        assert_eq!(
            Tenet::open().script(&ours),
            Sqlite::open().script(&theirs),
            "the results of {name} differ"
        );
        let mut group = group(criterion, &format!("trigger/{name}"));
        group.throughput(Throughput::Elements(ROWS as u64));
        group.bench_function("tenet", |bencher| bencher.iter(|| Tenet::open().script(&ours)));
        group.bench_function("sqlite", |bencher| bencher.iter(|| Sqlite::open().script(&theirs)));
    }
}
