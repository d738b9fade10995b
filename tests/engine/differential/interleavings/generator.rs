//! Statements on a few small tables, with keys so few that sessions often meet.

use fastrand::Rng;

const LEVELS: [&str; 8] = [
    "REPEATABLE READ",
    "REPEATABLE READ",
    "REPEATABLE READ",
    "REPEATABLE READ",
    "READ COMMITTED",
    "READ COMMITTED",
    "READ UNCOMMITTED",
    "SERIALIZABLE",
];

const TABLES: [&str; 3] = ["item", "part", "note"];

pub struct Generator {
    rng: Rng,
    pub sessions: usize,
    /// By session, how many statements it has been given.
    given: Vec<usize>,
    /// By session, whether its last BEGIN has had no COMMIT or ROLLBACK.
    has_begun: Vec<bool>,
    /// The share of statements, in percent, that go to each of the first two tables. The third gets the rest.
    shares: [u32; 2],
    columns_added: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let sessions = rng.usize(2..=4);
        let shares = [[100, 0], [100, 0], [50, 50], [50, 50], [45, 35], [20, 0]][rng.usize(..6)];
        Self {
            rng,
            sessions,
            given: vec![0; sessions],
            has_begun: vec![false; sessions],
            shares,
            columns_added: 0,
        }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).copied()
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn set_up(&mut self) -> Vec<String> {
        let actions = ["RESTRICT", "CASCADE", "SET NULL"];
        let (on_delete, on_update) = (self.one_of(&actions), self.one_of(&actions));
        vec![
            "CREATE TABLE item (id INT PRIMARY KEY, code INT UNIQUE, kind INT, n INT NOT NULL CHECK (n >= 0), KEY (kind))".into(),
            format!(
                "CREATE TABLE part (id INT AUTO_INCREMENT PRIMARY KEY, item INT, n INT, \
                 FOREIGN KEY (item) REFERENCES item (id) ON DELETE {on_delete} ON UPDATE {on_update})"
            ),
            "CREATE TABLE note (kind INT, n INT)".into(),
            "INSERT INTO item VALUES (10, 50, 10, 1), (20, 40, 20, 2), (30, 30, 20, 3), (40, 20, 40, 4), (50, NULL, 50, 5)".into(),
            "INSERT INTO part (item, n) VALUES (10, 1), (10, 2), (30, 3)".into(),
            "INSERT INTO note VALUES (10, 1), (20, 2), (30, 3)".into(),
        ]
    }

    pub fn last_reads() -> [String; 3] {
        TABLES.map(|table| format!("SELECT * FROM {table}"))
    }

    pub fn statement(&mut self, session: usize) -> String {
        self.given[session] += 1;
        if self.given[session] == 1 {
            return format!("SET SESSION TRANSACTION ISOLATION LEVEL {}", self.one_of(&LEVELS));
        }
        if self.rng.u32(..100) < if self.has_begun[session] { 15 } else { 70 } {
            self.has_begun[session] ^= true;
            return self
                .one_of(match self.has_begun[session] {
                    true => &["BEGIN", "BEGIN", "BEGIN", "START TRANSACTION WITH CONSISTENT SNAPSHOT"],
                    false => &["COMMIT", "COMMIT", "COMMIT", "ROLLBACK", "ROLLBACK"],
                })
                .into();
        }
        let share = self.rng.u32(..100);
        match self.rng.u32(..100) {
            0..2 => "SAVEPOINT s".into(),
            2..4 => "ROLLBACK TO s".into(),
            5 => format!("SET autocommit = {}", self.rng.u32(..2)),
            4 if !self.has_begun[session] => {
                self.columns_added += 1;
                format!("ALTER TABLE note ADD c{} INT", self.columns_added)
            }
            _ if share < self.shares[0] => self.on_item(),
            _ if share < self.shares[0] + self.shares[1] => self.on_part(),
            _ => self.on_note(),
        }
    }

    /// Mostly one that a row has at the start.
    fn key(&mut self) -> u32 {
        if self.rng.u32(..3) > 0 { 10 * self.rng.u32(1..=5) } else { self.new_key() }
    }

    fn new_key(&mut self) -> u32 {
        5 * self.rng.u32(1..=12)
    }

    fn locking(&mut self) -> &'static str {
        self.one_of(&[
            " FOR UPDATE",
            " FOR UPDATE",
            " FOR UPDATE",
            " LOCK IN SHARE MODE",
            " LOCK IN SHARE MODE",
            " FOR UPDATE NOWAIT",
            " FOR UPDATE SKIP LOCKED",
        ])
    }

    fn item_condition(&mut self) -> String {
        let (key, other) = (self.key(), self.key());
        match self.rng.u32(..20) {
            0..7 => format!("id = {key}"),
            7..9 => format!("code = {key}"),
            9..12 => format!("kind = {key}"),
            12..14 => format!("id BETWEEN {key} AND {}", key + 5 * self.rng.u32(1..4)),
            14 => format!("id {} {key}", self.one_of(&["<", "<=", ">", ">="])),
            15 => format!("id IN ({key}, {other})"),
            16 => format!("{} BETWEEN {key} AND {}", self.one_of(&["code", "kind"]), key + 5),
            17 => format!("id = {key} AND n > 2"),
            _ => format!("n {} {}", self.one_of(&["=", ">"]), self.rng.u32(1..6)),
        }
    }

    fn item_row(&mut self) -> String {
        let code = if self.rng.u32(..3) == 0 { "NULL".into() } else { self.new_key().to_string() };
        format!("({}, {code}, {}, {})", self.new_key(), self.key(), self.rng.u32(1..6))
    }

    fn on_item(&mut self) -> String {
        let (condition, row) = (self.item_condition(), self.item_row());
        match self.rng.u32(..44) {
            0..4 => "SELECT * FROM item".into(),
            4..8 => format!("SELECT * FROM item WHERE {condition}"),
            8 => format!("SELECT COUNT(*), MAX(n) FROM item WHERE {condition}"),
            9..15 => format!("SELECT * FROM item WHERE {condition}{}", self.locking()),
            15 => format!(
                "SELECT * FROM item ORDER BY id{} LIMIT 1{}",
                self.one_of(&["", " DESC"]),
                self.locking()
            ),
            16..21 => format!("UPDATE item SET n = n + 1 WHERE {condition}"),
            21..23 => format!("UPDATE item SET n = n - 2 WHERE {condition}"),
            23..25 => format!("UPDATE item SET kind = {} WHERE {condition}", self.key()),
            25..27 => format!(
                "UPDATE item SET {} = {} WHERE id = {}",
                self.one_of(&["code", "id"]),
                self.new_key(),
                self.key()
            ),
            27..31 => format!("DELETE FROM item WHERE {condition}"),
            31..36 => format!("INSERT INTO item VALUES {row}"),
            36 => format!("INSERT INTO item VALUES {row}, {}", self.item_row()),
            37 => format!("INSERT IGNORE INTO item VALUES {row}"),
            38 => format!("INSERT INTO item VALUES {row} ON DUPLICATE KEY UPDATE n = n + 1"),
            39 => format!(
                "SELECT COUNT(*) FROM item{}",
                self.one_of(&["", " LOCK IN SHARE MODE", " FOR UPDATE"])
            ),
            40 => format!("SELECT id, kind FROM item WHERE kind = {}{}", self.key(), self.locking()),
            41 => format!("DELETE FROM item WHERE id > {} ORDER BY id LIMIT 1", self.key()),
            42 => format!(
                "UPDATE item SET n = (SELECT COUNT(*) FROM part WHERE item = {0}) WHERE id = {0}",
                self.key()
            ),
            _ => format!("REPLACE INTO item VALUES {row}"),
        }
    }

    fn on_part(&mut self) -> String {
        let (id, item) = (self.rng.u32(1..6), self.key());
        match self.rng.u32(..14) {
            0..2 => "SELECT * FROM part".into(),
            2 => format!("SELECT * FROM part WHERE item = {item}{}", self.locking()),
            3 => format!(
                "SELECT part.n, item.n FROM part JOIN item ON item.id = part.item WHERE part.id = {id}"
            ),
            4..9 => format!("INSERT INTO part (item, n) VALUES ({item}, 0)"),
            9 => format!("UPDATE part SET item = {item} WHERE id = {id}"),
            10 => format!("UPDATE part SET n = n + 1 WHERE item = {item}"),
            11 => format!("DELETE FROM part WHERE item = {item}"),
            _ => format!("DELETE FROM part WHERE id = {id}"),
        }
    }

    fn on_note(&mut self) -> String {
        let kind = self.key();
        match self.rng.u32(..10) {
            0..2 => "SELECT * FROM note".into(),
            2 => "SELECT COUNT(*) FROM note".into(),
            3 => format!("SELECT * FROM note WHERE kind = {kind}{}", self.locking()),
            4..6 => format!("INSERT INTO note (kind, n) VALUES ({kind}, 0)"),
            6 => format!("INSERT INTO note (kind, n) SELECT kind, n FROM item WHERE id = {kind}"),
            7..9 => format!("UPDATE note SET n = n + 1 WHERE kind = {kind}"),
            _ => format!("DELETE FROM note WHERE kind = {kind}"),
        }
    }
}
