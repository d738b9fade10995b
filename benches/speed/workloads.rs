//! Seeded SQL that both engines accept, a statement to a line.

use fastrand::Rng;
use tenetdb::Value;

const SHOP: &str = "\
CREATE TABLE member (id INT PRIMARY KEY, email VARCHAR(60) NOT NULL UNIQUE, town INT NOT NULL, \
  age INT CHECK (age BETWEEN 18 AND 120));
CREATE TABLE sale (id INT PRIMARY KEY, member_id INT NOT NULL, items INT NOT NULL, cents INT NOT NULL, \
  remark VARCHAR(40), CHECK (items > 0 AND cents >= 0), \
  FOREIGN KEY (member_id) REFERENCES member (id) ON DELETE CASCADE ON UPDATE CASCADE);
CREATE INDEX sale_member ON sale (member_id);
";
const TOTALS: &str =
    "SELECT COUNT(*), SUM(age) FROM member;\nSELECT COUNT(*), SUM(member_id), SUM(cents) FROM sale;\n";
const BATCH: usize = 1000;

fn inserts(table: &str, rows: impl Iterator<Item = String>, batch: usize) -> String {
    let rows: Vec<String> = rows.collect();
    let statements =
        rows.chunks(batch).map(|rows| format!("INSERT INTO {table} VALUES {};\n", rows.join(",")));
    format!("BEGIN;\n{}COMMIT;\n", statements.collect::<String>())
}

fn members(count: usize, batch: usize, random: &mut Rng) -> String {
    let row = |id| {
        format!("({id},'m{:x}.{id}@example.org',{},{})", random.u32(..), random.u8(..50), random.u8(18..91))
    };
    SHOP.to_owned() + &inserts("member", (1..=count).map(row), batch)
}

/// So many rows in all, four sales to a member.
fn shop(rows: usize, batch: usize, random: &mut Rng) -> String {
    let script = members(rows / 5, batch, random);
    let row = |id| {
        let (member, items, cents) = (random.usize(1..=rows / 5), random.u8(1..10), random.u32(..100_000));
        format!("({id},{member},{items},{cents},'remark {}')", random.u32(..1 << 24))
    };
    script + &inserts("sale", (1..=rows / 5 * 4).map(row), batch)
}

fn points(rows: usize, random: &mut Rng) -> String {
    let script = shop(rows / 5, BATCH, random);
    let pair = |_| {
        let [read, written] = [0; 2].map(|_| random.usize(1..=rows / 7));
        format!(
            "SELECT member_id, cents FROM sale WHERE id = {read};\n\
             UPDATE sale SET cents = cents + {} WHERE id = {written};\n",
            random.u8(1..10)
        )
    };
    script + &(0..rows / 4).map(pair).collect::<String>()
}

fn cascades(rows: usize, random: &mut Rng) -> String {
    let (script, count) = (shop(rows / 2, BATCH, random), rows / 10);
    let moves = shuffled(count, random).take(count / 2);
    let moves: String =
        moves.map(|id| format!("UPDATE member SET id = id + {count} WHERE id = {id};\n")).collect();
    script + &moves + "DELETE FROM member WHERE town < 25;\n"
}

fn reports(rows: usize, random: &mut Rng) -> String {
    let script = shop(rows / 2, BATCH, random);
    let round = |_| {
        let (least, items, digits) = (random.u32(..50_000), random.u8(1..6), random.u8(10..100));
        format!(
            "SELECT m.town, COUNT(*), SUM(s.cents) FROM sale s JOIN member m ON m.id = s.member_id \
               WHERE s.cents > {least} GROUP BY m.town ORDER BY m.town;\n\
             SELECT id, cents FROM sale WHERE items > {items} ORDER BY cents DESC, id LIMIT 10;\n\
             SELECT COUNT(DISTINCT member_id) FROM sale WHERE remark LIKE '%{digits}%';\n\
             SELECT COUNT(*) FROM member m WHERE NOT EXISTS \
               (SELECT 1 FROM sale s WHERE s.member_id = m.id AND s.cents > {least});\n"
        )
    };
    script + &(0..5).map(round).collect::<String>()
}

/// String and composite keys in random order, DECIMAL, dates and text beyond ASCII.
fn ledger(rows: usize, random: &mut Rng) -> String {
    const NAMES: [&str; 6] = ["Zoë", "Müller", "Ångström", "Смирнов", "山田", "Okafor"];
    let count = rows / 5;
    let code = |number: usize| format!("ACCT-{:08X}", (number as u32).wrapping_mul(0x9e37_79b1));
    let account = |number: usize| format!("('{}','{} {number}')", code(number), NAMES[number % NAMES.len()]);
    let accounts = inserts("account", (0..count).map(account), BATCH);
    let entries = shuffled(count * 4, random).map(|number| {
        let date = format!("20{:02}-{:02}-{:02}", random.u8(10..30), random.u8(1..13), random.u8(1..29));
        format!(
            "('{}',{},'{date}',{}.{:02})",
            code(number % count),
            number / count,
            random.u16(1..),
            random.u8(..100)
        )
    });
    "CREATE TABLE account (code VARCHAR(20) PRIMARY KEY, holder VARCHAR(40) NOT NULL UNIQUE);\n\
     CREATE TABLE entry (code VARCHAR(20), line INT, booked DATE NOT NULL, amount DECIMAL(12,2) CHECK (amount > 0), \
       PRIMARY KEY (code, line), FOREIGN KEY (code) REFERENCES account (code));\n"
        .to_owned()
        + &accounts
        + &inserts("entry", entries, BATCH)
        + "SELECT COUNT(*), MIN(booked), MAX(booked) FROM entry;\n"
}

/// Each statement has its own alias, so that none has the shape of another.
fn unrepeated(rows: usize, random: &mut Rng) -> String {
    let script = shop(rows / 100, BATCH, random);
    let query = |number| {
        format!(
            "SELECT cents AS c{number}, remark FROM sale WHERE id = {} AND items > 2;\n",
            random.usize(1..=rows / 200)
        )
    };
    script + &(0..rows / 10).map(query).collect::<String>()
}

/// Copies a table, and deletes every row of the copy. SQLite has a short cut for each.
fn refilled(rows: usize, random: &mut Rng) -> String {
    let columns = "(id INT PRIMARY KEY, cents INT, remark VARCHAR(40))";
    let values = (0..rows / 2).map(|id| format!("({id},{},'remark {}')", random.u16(..), random.u16(..)));
    format!("CREATE TABLE original {columns};\nCREATE TABLE copy {columns};\n")
        + &inserts("original", values, BATCH)
        + &"DELETE FROM copy;\nINSERT INTO copy SELECT * FROM original;\n".repeat(10)
        + "SELECT COUNT(*), SUM(cents) FROM copy;\n"
}

fn shuffled(count: usize, random: &mut Rng) -> std::vec::IntoIter<usize> {
    let mut numbers: Vec<usize> = (1..=count).collect();
    random.shuffle(&mut numbers);
    numbers.into_iter()
}

pub fn scripts(rows: usize) -> Vec<(&'static str, String)> {
    let random = &mut Rng::with_seed(1);
    vec![
        ("dump", shop(rows, BATCH, random) + TOTALS),
        ("inserts", shop(rows, 1, random) + TOTALS),
        ("points", points(rows, random) + TOTALS),
        ("cascades", cascades(rows, random) + TOTALS),
        ("reports", reports(rows, random) + TOTALS),
        ("ledger", ledger(rows, random)),
        ("startup", shop(5, BATCH, random) + TOTALS),
        ("unrepeated", unrepeated(rows, random)),
        ("refilled", refilled(rows, random)),
    ]
}

pub struct Prepared {
    pub name: &'static str,
    pub setup: String,
    pub sql: &'static str,
    pub runs: Vec<Vec<Value>>,
}

pub fn prepared(rows: usize) -> Vec<Prepared> {
    let random = &mut Rng::with_seed(2);
    let numbers =
        |numbers: &[usize]| numbers.iter().map(|&number| Value::Int(number as i64)).collect::<Vec<_>>();
    let (filled, member_count) = (shop(rows / 2, BATCH, random), rows / 10);
    let keys: Vec<Vec<Value>> = shuffled(member_count * 4, random).map(|id| numbers(&[id])).collect();
    let parents: Vec<Vec<Value>> = shuffled(member_count, random).map(|id| numbers(&[id])).collect();
    let sale = |id| {
        let values = numbers(&[id, random.usize(1..=member_count), 1 + id % 9, id % 1000]);
        [values, vec![Value::Text(format!("remark {id}"))]].concat()
    };
    let sales = (1..=member_count * 4).map(sale).collect();
    let workload =
        |name, setup: &String, sql, runs| Prepared { name, setup: format!("{setup}BEGIN;\n"), sql, runs };
    vec![
        workload(
            "insert",
            &members(member_count, BATCH, random),
            "INSERT INTO sale VALUES (?, ?, ?, ?, ?)",
            sales,
        ),
        workload("select", &filled, "SELECT member_id, cents FROM sale WHERE id = ?", keys.clone()),
        workload("update", &filled, "UPDATE sale SET cents = cents + 1 WHERE id = ?", keys),
        workload("cascade", &filled, "DELETE FROM member WHERE id = ?", parents),
    ]
}

/// The same rows, with one constraint each time.
pub fn constraints(rows: usize) -> Vec<(&'static str, String)> {
    const PARENTS: usize = 1000;
    let random = &mut Rng::with_seed(3);
    let parents = inserts("parent", (0..PARENTS).map(|id| format!("({id})")), BATCH);
    let values = (1..).zip(shuffled(rows, random));
    let values = inserts("t", values.map(|(a, b)| format!("({a},{b},{},'name {b}')", b % PARENTS)), BATCH);
    let kinds = [
        ("none", "a INT, b INT, c INT, d VARCHAR(20))"),
        ("not_null", "a INT NOT NULL, b INT NOT NULL, c INT NOT NULL, d VARCHAR(20) NOT NULL)"),
        ("check", "a INT, b INT, c INT, d VARCHAR(20), CHECK (a > 0 AND c BETWEEN 0 AND 999))"),
        ("primary_key", "a INT PRIMARY KEY, b INT, c INT, d VARCHAR(20))"),
        ("unique_number", "a INT, b INT UNIQUE, c INT, d VARCHAR(20))"),
        ("unique_text", "a INT, b INT, c INT, d VARCHAR(20) UNIQUE)"),
        (
            "foreign_key",
            "a INT, b INT, c INT, d VARCHAR(20), FOREIGN KEY (c) REFERENCES parent (id));\nCREATE INDEX t_c ON t (c)",
        ),
    ];
    let script = |columns| {
        format!("CREATE TABLE parent (id INT PRIMARY KEY);\n{parents}CREATE TABLE t ({columns};\n{values}")
    };
    kinds.into_iter().map(|(name, columns)| (name, script(columns))).collect()
}
