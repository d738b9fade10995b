//! How results are printed.

use serde_json::json;

use crate::workspace::tenet;

const TABLE: &str = r#"
    CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(20), price DECIMAL(5,2));
    INSERT INTO t VALUES (1, '日本', 1.5), (20, NULL, NULL), (3, 'a\tb\n"c",\\\0', -3), (4, '', 0);
"#;

fn print(args: &[&str], query: &str) -> String {
    tenet(args, &format!("{TABLE}{query}")).ok()
}

#[test]
fn rows_are_tab_separated_and_escaped() {
    let query = "SELECT * FROM t WHERE id IN (3, 20); SELECT * FROM t WHERE id = 0;";
    assert_eq!(print(&[], query), "id\tname\tprice\n3\ta\\tb\\n\"c\",\\\\\\0\t-3.00\n20\tNULL\tNULL\n");
    assert_eq!(print(&["-N", "--raw"], query), "3\ta\tb\n\"c\",\\\0\t-3.00\n20\tNULL\tNULL\n");
}

#[test]
fn a_table_aligns_numbers_and_wide_characters() {
    let expected = "\
+----+------+-------+------+
| id | name | price | p    |
+----+------+-------+------+
|  1 | 日本 |  1.50 |    1 |
| 20 | NULL |  NULL |    0 |
+----+------+-------+------+
";
    assert_eq!(print(&["-t"], "SELECT *, price > 1 AND id = 1 AS p FROM t WHERE id IN (1, 20)"), expected);
}

#[test]
fn a_table_shows_unprintable_bytes_in_hex() {
    assert_eq!(print(&["-tN"], "SELECT x'00ff41'"), "+----------+\n| 0x00FF41 |\n+----------+\n");
}

#[test]
fn vertical_output_has_a_line_per_column() {
    let expected = "*************************** 1. row ***************************\n   id: 1\n name: 日本\nprice: 1.50\n";
    assert_eq!(print(&["-E"], "SELECT * FROM t WHERE id = 1"), expected);
    assert_eq!(print(&[], r"SELECT * FROM t WHERE id = 1\G SELECT 2;"), format!("{expected}2\n2\n"));
}

#[test]
fn csv_tells_null_from_the_empty_string() {
    let csv = print(&["--format", "csv"], "SELECT id, name AS `a,b` FROM t WHERE id > 1");
    assert_eq!(csv, "id,\"a,b\"\n3,\"a\tb\n\"\"c\"\",\\\0\"\n4,\"\"\n20,\n");
}

#[test]
fn json_has_an_array_for_each_result() {
    let queries = r#"SELECT * FROM t WHERE id IN (3, 20); SELECT id FROM t WHERE id = 0;
        CREATE TABLE u (z INT(4) ZEROFILL, j JSON, b BLOB); INSERT INTO u VALUES (7, '{"k": [1]}', x'00ff');
        SELECT *, z FROM u;"#;
    let text = print(&["--format", "json"], queries);
    let results: Vec<serde_json::Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = [
        json!([{"id": 3, "name": "a\tb\n\"c\",\\\0", "price": -3.0}, {"id": 20, "name": null, "price": null}]),
        json!([]),
        json!([{"z": 7, "j": {"k": [1]}, "b": "0x00FF", "z_2": 7}]),
    ];
    assert_eq!(results, expected);
}

#[test]
fn warnings_follow_their_statement_but_stay_out_of_data() {
    let warning = "Warning (Code 1365): Division by 0\n";
    assert_eq!(tenet(&["-N", "--show-warnings"], "SELECT 1/0").ok(), format!("NULL\n{warning}"));
    assert_eq!(tenet(&["-N"], "SELECT 1/0;\n\\W\nSELECT 1/0;").ok(), format!("NULL\nNULL\n{warning}"));
    assert_eq!(
        tenet(&["-N", "--show-warnings", "--format=json"], "SELECT 1/0").parts(),
        ("[[null]]\n", warning, 0)
    );
}

#[test]
fn verbose_echoes_statements_and_then_counts() {
    let echo = "--------------\nSELECT 1\n--------------\n\n";
    assert_eq!(tenet(&["-Nv"], "SELECT 1;").ok(), format!("{echo}1\n"));
    assert_eq!(tenet(&["-Nvv"], "SELECT 1;").ok(), format!("{echo}1\n1 row in set\n\n"));
    let update = print(&["-vv"], "UPDATE t SET price = 0 WHERE id IN (1, 4)");
    assert!(
        update.ends_with("Query OK, 1 row affected\nRows matched: 2  Changed: 1  Warnings: 0\n\n"),
        "{update}"
    );
}

#[test]
fn a_diagram_shows_keys_and_keeps_names_as_text() {
    let script = "CREATE TABLE author (id INT PRIMARY KEY, email VARCHAR(9) UNIQUE);
        CREATE TABLE `a \"book\"` (`a b` INT NOT NULL, editor INT UNIQUE,
          CONSTRAINT wrote FOREIGN KEY (`a b`) REFERENCES author (id),
          CONSTRAINT edits FOREIGN KEY (editor) REFERENCES author (id));
        \\diagram\n";
    let expected = r#"erDiagram
    "a #34;book#34;" {
        int a_b FK "a b"
        int editor FK, UK
    }
    author {
        int id PK
        varchar email UK
    }
    author |o--o| "a #34;book#34;" : "edits"
    author ||--o{ "a #34;book#34;" : "wrote"
"#;
    assert_eq!(tenet(&[], script).ok(), expected);
}

#[test]
fn excel_marks_text_that_a_spreadsheet_would_run_and_csv_leaves_it() {
    let script = "SELECT '=1+1' AS `@a`, -5 AS n, ' -x' AS b, 'é;=2' AS c; SELECT NULL AS d, '' AS e";
    assert_eq!(
        tenet(&["--format=excel"], script).ok(),
        "\u{FEFF}'@a,n,b,c\r\n'=1+1,-5,' -x,\"é;=2\"\r\nd,e\r\n,\"\"\r\n"
    );
    assert_eq!(tenet(&["--format=csv"], script).ok(), "@a,n,b,c\n=1+1,-5, -x,é;=2\nd,e\n,\"\"\n");
}

#[test]
fn a_procedure_prints_each_result_even_if_it_then_fails() {
    let script = "DELIMITER //\n\
        CREATE PROCEDURE p() BEGIN SELECT 1 AS a; SELECT 2 AS b; SIGNAL SQLSTATE '45000'; END//\nCALL p()";
    assert_eq!(tenet(&["--format", "json"], script).stdout.matches("]\n").count(), 2);
    let boxed = |name, value| format!("+---+\n| {name} |\n+---+\n| {value} |\n+---+\n");
    assert_eq!(tenet(&["--table"], script).stdout, boxed('a', 1) + &boxed('b', 2));
}
