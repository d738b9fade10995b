//! Every way to write a literal, in every type of column.

use fastrand::Rng;
use tenetdb::Dialect;

use super::Twins;
use crate::support::pick;

const LITERALS: &[&str] = &[
    "0",
    "1",
    "2",
    "007",
    "-1",
    "-0",
    "- 3",
    "+4",
    "255",
    "2024",
    "20240229",
    "9223372036854775807",
    "9223372036854775808",
    "-9223372036854775808",
    "18446744073709551616",
    "1.5",
    "-2.25",
    "0.10",
    "-0.0",
    "3.",
    ".5",
    "12345678901234567890.123",
    "1e2",
    "-1.5E-3",
    "1e400",
    "1e",
    "NULL",
    "null",
    "TRUE",
    "false",
    "DEFAULT",
    "''",
    "'a'",
    "'A '",
    "\"b\"",
    "'1'",
    "'1x'",
    "'it''s'",
    "'a\\'b'",
    "'\\n\\%'",
    "'a' 'b'",
    "'é'",
    "'😀'",
    "'%'",
    "'a%'",
    "'2024-02-29'",
    "'2023-02-29'",
    "'2024-02-29 10:11:12.5'",
    "'{\"a\": 1}'",
    "N'é'",
    "_binary 'a'",
    "_latin1'a'",
    "0x41",
    "0x4",
    "x'41'",
    "X''",
    "x'4'",
    "b'1'",
    "b''",
    "B'100000001'",
    "b'2'",
    "1 + 1",
    "1 /* 2 */",
];
const MYSQL_TYPES: &[&str] = &[
    "INT",
    "TINYINT UNSIGNED",
    "BIGINT",
    "BIGINT UNSIGNED",
    "DECIMAL(6,2)",
    "DECIMAL(30,5)",
    "FLOAT",
    "DOUBLE",
    "CHAR(3)",
    "VARCHAR(30)",
    "VARCHAR(5) CHARSET latin1",
    "VARBINARY(5)",
    "BIT(8)",
    "YEAR",
    "DATE",
    "DATETIME",
    "TIME(1)",
    "ENUM('a','b')",
    "SET('a','b')",
    "JSON",
];
const COCKROACH_TYPES: &[&str] = &[
    "INT",
    "INT2",
    "DECIMAL(6,2)",
    "DECIMAL",
    "FLOAT",
    "STRING(3)",
    "BYTES",
    "BOOL",
    "DATE",
    "TIMESTAMP",
    "JSONB",
];
const STATEMENTS: &[&str] = &[
    "INSERT INTO t (v) VALUES (#)",
    "INSERT IGNORE INTO t (v) VALUES (#), (#)",
    "INSERT INTO t (v) VALUES (#), (#, #)",
    "INSERT INTO t (v) VALUES (COALESCE(#, #))",
    "SELECT v FROM t WHERE v = # ORDER BY id",
    "SELECT v FROM t WHERE v > # ORDER BY id LIMIT 3",
    "SELECT v FROM t WHERE v IN (#, #) ORDER BY id",
    "SELECT v FROM t WHERE v LIKE # ORDER BY id",
    "SELECT #",
    "SELECT # AS a, COALESCE(v, #) AS b FROM t ORDER BY id LIMIT 1 -- #",
    "INSERT INTO t (id, v) VALUES (1, #), (2, #) ON DUPLICATE KEY UPDATE v = #",
    "SELECT v, id - id FROM t WHERE ROUND(1.55, #) > 1.57 ORDER BY id LIMIT 1",
    "SELECT COUNT(*) FROM t GROUP BY v ORDER BY # LIMIT 0",
    "UPDATE t SET v = # WHERE v <> # ORDER BY id LIMIT 1",
    "DELETE FROM t WHERE v = -#",
    "SELECT v FROM t ORDER BY id LIMIT #",
    "SELECT v FROM t ORDER BY v, id LIMIT 2 OFFSET #",
    "UPDATE t SET v = NULL WHERE v = # ORDER BY id LIMIT #",
    "SELECT v /* it's # */ FROM t WHERE v = /**/ # ORDER BY id",
    "SELECT v FROM t WHERE v = /*!50000 # + */ 1 /*/* */ ORDER BY id",
    "SELECT v FROM t WHERE v = # UNION (SELECT v FROM t WHERE v < #) ORDER BY 1",
    "WITH c AS (SELECT id, v FROM t WHERE v <> #) SELECT a.v FROM c a JOIN c b USING (id) ORDER BY a.id",
    "SELECT EXISTS (SELECT 1 FROM t WHERE v = #) AS found, (SELECT COUNT(*) FROM t WHERE v = #) AS n",
    "SELECT (SELECT COUNT(*) FROM t WHERE v = #)",
    "INSERT INTO t (v) SELECT #",
    "INSERT INTO t (v) SELECT COALESCE(#, v) FROM t WHERE v = # LIMIT 1",
];
/// For a statement of several rows, each in one of two of these forms.
const ROWS: &[&str] = &[
    "(#)",
    "(#)",
    "(DEFAULT)",
    "(-#)",
    "(# + #)",
    "(CONCAT(#, ')', #))",
    "(ROUND(#, #))",
    "(COALESCE(v, #))",
    "(CAST(# AS CHAR(2)))",
    "((SELECT #))",
    "(FLOOR(RAND(3) * 100))",
    "(@last := #)",
    "(@last)",
    "(#, #)",
];
const AFTER_ROWS: &[&str] = &[
    "",
    "",
    "",
    " ON DUPLICATE KEY UPDATE v = #",
    " ON CONFLICT DO NOTHING",
    " RETURNING v, #",
    " LIMIT 1",
    ",",
];
const SETTINGS: &[&str] = &[
    "SET sql_mode = ''",
    "SET sql_mode = DEFAULT",
    "SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'",
    "SET NAMES utf8mb3",
    "SET NAMES utf8mb4",
];

/// Runs random statements on a table with a column of each type, with the fast paths on and off.
fn compare_paths(key: &str, steps: usize, statement: impl Fn(&mut Rng) -> String) {
    for (dialect, types, id) in [
        (Dialect::MySql, MYSQL_TYPES, "id INT AUTO_INCREMENT PRIMARY KEY"),
        (Dialect::MariaDb, MYSQL_TYPES, "id INT AUTO_INCREMENT PRIMARY KEY"),
        (Dialect::Cockroach, COCKROACH_TYPES, "id SERIAL PRIMARY KEY"),
    ] {
        for (seed, ty) in types.iter().enumerate() {
            let mut twins = Twins::new(dialect, ty);
            let mut compare = |sql: &str| _ = twins.run(sql);
            compare(&format!("CREATE TABLE t ({id}, v {ty})"));
            compare(&format!("CREATE {key} by_value ON t (v)"));
            let random = &mut Rng::with_seed(seed as u64);
            for step in 1..=steps {
                let sql = statement(random);
                // A shape gets its plan when it comes again.
                (0..2).for_each(|_| compare(&sql));
                if step % (steps / 4) == 0 {
                    compare(pick(random, SETTINGS));
                }
            }
            compare("SELECT v FROM t ORDER BY id");
        }
    }
}

fn fill(form: &str, literals: &[&'static str], random: &mut Rng) -> String {
    form.split('#').map(str::to_owned).reduce(|sql, rest| sql + pick(random, literals) + &rest).unwrap()
}

#[test]
fn any_literal_in_any_column_gives_the_same_with_the_fast_paths_off() {
    compare_paths("INDEX", 60, |random| fill(pick(random, STATEMENTS), LITERALS, random));
}

#[test]
fn rows_that_share_a_shape_give_the_same_with_the_fast_paths_off() {
    compare_paths("UNIQUE INDEX", 30, |random| {
        // Neighbours in the list are mostly of one type, so shapes repeat.
        let literals = &LITERALS[random.usize(..LITERALS.len() - 2)..][..3];
        let forms = [pick(random, ROWS), pick(random, ROWS)];
        let rows: Vec<_> = (0..12).map(|_| pick(random, &forms)).collect();
        let verb = pick(random, &["INSERT", "INSERT", "INSERT IGNORE", "REPLACE"]);
        let form = format!("{verb} INTO t (v) VALUES {}{}", rows.join(", "), pick(random, AFTER_ROWS));
        fill(&form, literals, random)
    });
}

#[test]
fn long_lists_give_the_same_with_the_fast_paths_off() {
    const FORMS: &[&str] = &[
        "SELECT v FROM t WHERE v IN (@) ORDER BY id",
        "SELECT v FROM t WHERE v NOT IN (@) AND id IN (1, 2, 3, 5, 8, 13, 21, 34, 55) ORDER BY id",
        "SELECT v IN (@) AS found, 1 IN (@) AS constant FROM t ORDER BY id LIMIT 3",
        "SELECT v IN (@) FROM t ORDER BY id LIMIT 3",
        "UPDATE t SET v = # WHERE v IN (@) ORDER BY id LIMIT 1",
        "INSERT IGNORE INTO t (v) VALUES (#), (#), (#)",
    ];
    const ITEMS: &[&[&str]] = &[
        &["0", "1", "2", "007", "255", "2024", "20240229", "12345678901"],
        &["''", "'a'", "'A '", "'b'", "'1'", "'é'", "'it''s'"],
        &["'2024-02-29'", "'2024-02-29 10:11:12.5'", "'2020-01-01'", "'2020-01-02'", "'2023-02-29'"],
        &["'1'", "'2'", "'255'", "'1.5'"],
        &["1", "2", "2", "2", "NULL", "'a'", "-1", "1.5"],
    ];
    compare_paths("INDEX", 16, |random| {
        let items = ITEMS[random.usize(..ITEMS.len())];
        // The last items are the ones that may fail, and some lists should have none of them.
        let items = &items[..items.len() - random.usize(..2)];
        let list = vec!["#"; random.usize(7..12)].join(", ");
        fill(&pick(random, FORMS).replace('@', &list), items, random)
    });
}
