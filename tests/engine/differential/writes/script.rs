//! Puts a schema, writes, ALTERs and transactions together into one script, and runs the test.

use tenetdb::{Database, Dialect, Session};

use super::model::{Column, Dice, Table, comma_list};
use super::{ddl, dml, programs};
use crate::differential::answer::{Answer, answer};
use crate::differential::compare_scripts;

const STATEMENTS_PER_SCRIPT: usize = 300;

const TRANSACTION_CONTROL: &[&str] = &[
    "BEGIN",
    "BEGIN",
    "BEGIN",
    "COMMIT",
    "COMMIT",
    "ROLLBACK",
    "ROLLBACK",
    "SAVEPOINT a",
    "SAVEPOINT a",
    "SAVEPOINT b",
    "ROLLBACK TO a",
    "ROLLBACK TO b",
    "RELEASE SAVEPOINT a",
    "SET autocommit = 0",
    "SET autocommit = 1",
];

const SETTINGS: &[&str] = &[
    "SET foreign_key_checks = 0",
    "SET check_constraint_checks = 0",
    "SET sql_mode = ''",
    "SET sql_mode = 'TRADITIONAL,NO_AUTO_VALUE_ON_ZERO'",
];
const DEFAULT_SETTINGS: &str = "SET foreign_key_checks = 1, check_constraint_checks = 1, sql_mode = DEFAULT";

/// The server's error for an ALTER TABLE that may have dropped foreign keys before it failed.
const FAILED_HALFWAY: u16 = 1025;

/// The tables at either end of a foreign key that no index of theirs serves.
const KEYS_WITHOUT_INDEX: &str = "
    WITH indexes (name, columns) AS (
        SELECT table_name, GROUP_CONCAT(IF(sub_part IS NULL, column_name, '-') ORDER BY seq_in_index)
        FROM information_schema.statistics WHERE index_type = 'BTREE' GROUP BY table_name, index_name
    ), parts AS (
        SELECT * FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL
    ), ends (name, columns) AS (
        SELECT table_name, GROUP_CONCAT(column_name ORDER BY ordinal_position) FROM parts GROUP BY constraint_name
        UNION SELECT referenced_table_name, GROUP_CONCAT(referenced_column_name ORDER BY ordinal_position)
        FROM parts GROUP BY constraint_name
    )
    SELECT name FROM ends WHERE name IN (SELECT table_name FROM information_schema.tables) AND NOT EXISTS (
        SELECT 1 FROM indexes
        WHERE indexes.name = ends.name AND CONCAT(indexes.columns, ',') LIKE CONCAT(ends.columns, ',%')
    )";

#[test]
fn writes_agree_with_mariadb() {
    compare_scripts("the differential test of writes", 6_000, script);
}

#[test]
fn programs_agree_with_mariadb() {
    compare_scripts("the differential test of stored programs", 3_000, script_with_programs);
}

/// The same kind of writes, on tables with triggers, and within procedures and functions too.
pub fn script_with_programs(seed: u64) -> Vec<String> {
    let mut generator = Generator { has_programs: true, ..Generator::new(seed) };
    // Beside a BEFORE trigger MariaDB is erratic about a column that has no default: see docs/programs.md.
    generator.dice.uses_defaults = false;
    programs::SET_UP.into_iter().for_each(|sql| drop(generator.push(sql.to_owned())));
    generator.script()
}

pub fn script(seed: u64) -> Vec<String> {
    Generator::new(seed).script()
}

/// Not through an index, in which the server can keep a deleted row's spelling of a virtual value.
fn select(table: &Table) -> String {
    format!("SELECT * FROM {} USE INDEX ()", table.name)
}

struct Generator {
    dice: Dice,
    has_programs: bool,
    tables: Vec<Table>,
    script: Vec<String>,
    /// Runs along, to tell which changes to the schema succeed.
    session: Session,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let session = Session::new(Database::new(Dialect::MariaDb));
        Self { dice: Dice::new(seed), has_programs: false, tables: Vec::new(), script: Vec::new(), session }
    }

    fn script(mut self) -> Vec<String> {
        let wanted = 1 + self.dice.below(5);
        while self.script.len() < STATEMENTS_PER_SCRIPT {
            if self.tables.len() < wanted {
                self.create_table();
            } else if self.has_programs && self.dice.percent(8) {
                self.program();
            } else {
                self.any_statement();
            }
        }
        self.select_all();
        self.script
    }

    fn push(&mut self, sql: String) -> Answer {
        let answer = answer(&mut self.session, &sql);
        self.script.push(sql);
        answer
    }

    fn create_table(&mut self) {
        let mut table = Table { name: self.dice.new_name("t"), ..Table::default() };
        let sql = ddl::create_table(&mut self.dice, &mut table, &self.tables);
        if let Answer::Affected(_) = self.push(sql) {
            self.tables.push(table);
        }
    }

    fn any_statement(&mut self) {
        let (dice, tables) = (&mut self.dice, &self.tables);
        let at = dice.below(tables.len());
        let table = &tables[at];
        let sql = match dice.below(1000) {
            0..530 => dml::insert(dice, table, tables),
            530..740 => dml::update(dice, table, tables),
            740..820 => dml::delete(dice, table, tables),
            820..880 => select(table),
            880..885 => "SELECT LAST_INSERT_ID()".to_owned(),
            885..940 => dice.word(TRANSACTION_CONTROL).to_owned(),
            940..946 => dice.word(SETTINGS).to_owned(),
            946..968 => DEFAULT_SETTINGS.to_owned(),
            968..971 => format!("TRUNCATE TABLE {}", table.name),
            971..973 => return self.drop_table(at),
            _ => return self.alter_table(at),
        };
        self.push(sql);
    }

    fn program(&mut self) {
        let (dice, tables) = (&mut self.dice, &self.tables);
        let table = dice.pick(tables);
        let statements = match dice.below(10) {
            0..4 => vec![programs::trigger(dice, table, tables)],
            4..8 => programs::routine(dice, tables),
            _ => vec![programs::READ_TRAIL.to_owned(), "DELETE FROM trail".to_owned()],
        };
        statements.into_iter().for_each(|sql| drop(self.push(sql)));
    }

    fn drop_table(&mut self, at: usize) {
        if let Answer::Affected(_) = self.push(format!("DROP TABLE {}", self.tables[at].name)) {
            self.tables.remove(at);
        }
    }

    fn alter_table(&mut self, at: usize) {
        let mut altered = self.tables[at].clone();
        let sql = ddl::alter_table(&mut self.dice, &mut altered, &self.tables);
        // With checks off, InnoDB lets a virtual column go and keeps the foreign keys that name it.
        let drops_generated =
            |column: &Column| column.generated && sql.contains(&format!("DROP COLUMN {}", column.name));
        if self.tables[at].columns.iter().any(drops_generated) {
            self.push("SET foreign_key_checks = 1".to_owned());
        }
        let is_damaged = match self.push(sql) {
            Answer::Error { number, .. } => number == FAILED_HALFWAY,
            _ => {
                self.tables[at] = altered;
                let Answer::Rows(tables) = answer(&mut self.session, KEYS_WITHOUT_INDEX) else {
                    panic!("the search for keys without an index failed");
                };
                !tables.is_empty()
            }
        };
        if is_damaged {
            self.start_afresh();
        }
    }

    fn select_all(&mut self) {
        self.script.extend(self.tables.iter().map(select));
        self.script.extend(self.has_programs.then(|| programs::READ_TRAIL.to_owned()));
    }

    /// Leaves a schema that InnoDB's dictionary no longer describes: what the server does with one depends on
    /// which tables it has cached.
    fn start_afresh(&mut self) {
        self.select_all();
        let names = comma_list(self.tables.drain(..).map(|table| table.name));
        for sql in ["SET foreign_key_checks = 0", &format!("DROP TABLE {names}"), DEFAULT_SETTINGS] {
            self.push(sql.to_owned());
        }
    }
}
