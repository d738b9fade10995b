//! The plan that each rule of the optimiser leads to. Not in `sql-tests/`, which also runs without them.

use tenetdb::Dialect;

use crate::support::{rows, session};

const TABLES: &str = "
    CREATE TABLE c (id INT PRIMARY KEY, email VARCHAR(20) UNIQUE, region INT);
    CREATE TABLE p (id INT PRIMARY KEY, c INT NOT NULL, day INT, cents INT, KEY by_day (c, day));
    INSERT INTO c WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 50)
        SELECT n, CONCAT('u', n), n % 5 FROM r;
    INSERT INTO p SELECT a.id * 10 + b.id, a.id, b.id, a.id * b.id FROM c a, c b WHERE b.id < 10;
";

fn explain(statement: &str) -> Vec<String> {
    rows(&mut session(Dialect::MySql, TABLES), &format!("EXPLAIN {statement}"))
}

#[test]
fn a_composite_index_gives_range_and_order() {
    let plan =
        ["-> Index range scan on p using by_day (c = 3, day > 2) (reverse), filter: p.c = 3 and p.day > 2"];
    assert_eq!(explain("SELECT cents FROM p WHERE c = 3 AND day > 1 + 1 ORDER BY day DESC"), plan);
}

#[test]
fn an_or_unites_two_indexes() {
    let plan = [
        "-> Index union on c using email (email like 'u1%'), PRIMARY (id in (1, 2)), filter: c.email LIKE 'u1%' OR c.id IN (1, 2)",
    ];
    assert_eq!(explain("SELECT id FROM c WHERE email LIKE 'u1%' OR id IN (1, 2)"), plan);
}

#[test]
fn a_lone_max_reads_one_row() {
    let plan = [
        "-> Aggregate: max(p.id)",
        "    -> Limit: 1",
        "        -> Index scan on p using PRIMARY (reverse), filter: p.id IS NOT NULL",
    ];
    assert_eq!(explain("SELECT MAX(id) FROM p"), plan);
}

#[test]
fn a_limited_sort_is_top_n() {
    let plan = ["-> Limit: 3", "    -> Top-N sort: p.cents", "        -> Table scan on p"];
    assert_eq!(explain("SELECT id FROM p ORDER BY cents LIMIT 3"), plan);
}

#[test]
fn a_filtered_left_join_is_reordered() {
    let plan = [
        "-> Index or hash inner join",
        "    -> Index lookup on c using email (email = 'u7'), filter: c.email = 'u7'",
        "    -> Hash lookup: p.c = c.id (the second input serves the first probes)",
        "        -> Table scan on p",
        "        -> Index lookup on p using by_day (c = c.id), filter: c.id = p.c",
    ];
    assert_eq!(explain("SELECT p.id FROM p LEFT JOIN c ON c.id = p.c WHERE c.email = 'u7'"), plan);
}

#[test]
fn the_common_part_of_an_or_makes_a_hash_join() {
    let plan = [
        "-> Hash inner join",
        "    -> Table scan on p, filter: p.day = 1 OR p.day = 2",
        "    -> Filter: p.cents = c.region AND p.day = 1 OR p.cents = c.region AND p.day = 2",
        "        -> Hash lookup: c.region = p.cents (the second input serves the first probes)",
        "            -> Table scan on c",
        "            -> Table scan on c, filter: p.cents = c.region",
    ];
    assert_eq!(
        explain(
            "SELECT p.id FROM p, c WHERE (p.cents = c.region AND day = 1) OR (p.cents = c.region AND day = 2)"
        ),
        plan
    );
}

#[test]
fn not_exists_is_an_antijoin() {
    let plan = [
        "-> Index or hash antijoin",
        "    -> Table scan on c",
        "    -> Hash lookup: p.c = c.id (the second input serves the first probes)",
        "        -> Table scan on p",
        "        -> Index lookup on p using by_day (c = c.id), filter: p.c = c.id",
    ];
    assert_eq!(explain("SELECT id FROM c WHERE NOT EXISTS (SELECT 1 FROM p WHERE p.c = c.id)"), plan);
}

#[test]
fn a_condition_enters_a_grouped_table() {
    let plan =
        ["-> Group by p.c: count(*)", "    -> Index lookup on p using by_day (c = 2), filter: p.c = 2"];
    assert_eq!(explain("SELECT n FROM (SELECT c, COUNT(*) AS n FROM p GROUP BY c) x WHERE c = 2"), plan);
}

#[test]
fn an_uncorrelated_subquery_runs_once() {
    let plan = [
        "-> Table scan on c, filter: c.region > (subquery 1)",
        "    -> Subquery 1 (run once)",
        "        -> Aggregate: avg(p.day)",
        "            -> Table scan on p",
    ];
    assert_eq!(explain("SELECT id FROM c WHERE region > (SELECT AVG(day) FROM p)"), plan);
}

#[test]
fn a_delete_uses_an_index() {
    let plan = [
        "-> Delete from p",
        "    -> Index range scan on p using by_day (c in (1, 2)), filter: p.c IN (1, 2)",
    ];
    assert_eq!(explain("DELETE FROM p WHERE c IN (1, 2)"), plan);
}

#[test]
fn analyze_counts_rows_and_runs() {
    let plan = explain("ANALYZE SELECT (SELECT SUM(cents) FROM p WHERE p.c = c.region) FROM c");
    let line = |operator: &str| plan.iter().find(|line| line.contains(operator)).unwrap();
    assert!(line("Table scan on c").ends_with("rows=50 loops=1)"), "{plan:#?}");
    // Once for each of the five regions.
    assert!(line("Aggregate").ends_with("rows=5 loops=5)"), "{plan:#?}");
}

#[test]
fn the_traditional_format_names_each_way_of_reading() {
    let query = "FORMAT=TRADITIONAL SELECT email FROM p JOIN c ON c.id = p.c WHERE p.id = 11";
    let plan = [
        "1|SIMPLE|p|NULL|const|PRIMARY|PRIMARY|4|const|1|100.00|NULL",
        "1|SIMPLE|c|NULL|eq_ref|PRIMARY|PRIMARY|4|test.p.c|1|100.00|NULL",
    ];
    assert_eq!(explain(query), plan);
    let by_prefix = explain("FORMAT=TRADITIONAL SELECT cents FROM p WHERE c = 3 ORDER BY cents");
    assert_eq!(by_prefix, ["1|SIMPLE|p|NULL|ref|by_day|by_day|4|const|9|100.00|Using filesort"]);
    let by_range = explain("FORMAT=TRADITIONAL SELECT id FROM c WHERE email IN ('u1', 'u2')");
    assert_eq!(by_range, ["1|SIMPLE|c|NULL|range|email|email|83|NULL|2|100.00|Using where"]);
}

#[test]
fn a_join_of_system_tables_starts_at_the_named_table_and_looks_the_other_up() {
    let plan = explain(
        "SELECT column_name FROM information_schema.columns c
         JOIN information_schema.tables t ON c.table_name = t.table_name WHERE t.table_name = 'p'",
    );
    assert_eq!(plan[0], "-> Index or hash inner join");
    assert!(plan[2].ends_with("Table scan on information_schema.TABLES"), "{plan:#?}");
}
