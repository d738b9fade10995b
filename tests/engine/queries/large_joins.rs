//! Joins that are dear enough for the planner to sample their tables and try every order.

use fastrand::Rng;
use tenetdb::Dialect;

use crate::support::{pick, rows, session};

const TABLES: &str = "
    CREATE TABLE land (id INT PRIMARY KEY, name VARCHAR(9));
    CREATE TABLE shop (id INT PRIMARY KEY, land INT, KEY (land));
    CREATE TABLE item (id INT PRIMARY KEY, size INT);
    CREATE TABLE sale (id INT PRIMARY KEY, shop INT, item INT, qty INT, KEY (shop));
    INSERT INTO item WITH RECURSIVE r (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r WHERE n < 299)
        SELECT n, NULLIF(n % 7, 3) FROM r;
    INSERT INTO land SELECT id, CONCAT('n', id) FROM item WHERE id < 25;
    INSERT INTO shop SELECT id, id % 25 FROM item WHERE id < 100;
    INSERT INTO sale SELECT i.id * 40 + s.id, (i.id + s.id) % 100, (i.id * s.id) % 310, s.id % 9
        FROM item i, shop s WHERE s.id < 40;
";

const CONDITIONS: &[&str] = &[
    "land.name = 'n3'",
    "land.name LIKE 'n1%'",
    "item.size IN (1, 2, NULL)",
    "sale.qty BETWEEN 2 AND 3",
    "(item.size = 1 AND sale.qty < 3 OR item.size IS NULL AND sale.qty > 6)",
    "sale.qty > (SELECT MIN(other.size) FROM item other WHERE other.id = sale.shop)",
    "NOT EXISTS (SELECT 1 FROM item other WHERE other.id = sale.item + 5 AND other.size = 2)",
];

#[test]
fn the_chosen_order_gives_the_rows_of_the_written_one() {
    let (mut db, mut random) = (session(Dialect::MySql, TABLES), Rng::with_seed(1));
    for _ in 0..12 {
        let filter = [0; 3].map(|_| pick(&mut random, CONDITIONS)).join(" AND ");
        let rest = format!(
            "COUNT(*), SUM(sale.id), SUM(item.id) FROM sale {} JOIN item ON item.id = sale.item
             JOIN shop ON shop.id = sale.shop JOIN land ON land.id = shop.land WHERE {filter}",
            pick(&mut random, &["", "LEFT"])
        );
        let written = rows(&mut db, &format!("SELECT STRAIGHT_JOIN {rest}"));
        assert_eq!(rows(&mut db, &format!("SELECT {rest}")), written, "{rest}");
    }
}

#[test]
fn each_table_gets_its_share_of_an_or() {
    let query = "EXPLAIN FORMAT=TREE SELECT 1 FROM sale, item
        WHERE item.id = sale.item AND item.size = 1 AND sale.qty = 2 OR item.id = sale.item AND item.size = 2 AND sale.qty = 5";
    let plan = rows(&mut session(Dialect::MySql, TABLES), query).join("\n");
    for filter in ["item.size = 1 OR item.size = 2", "sale.qty = 2 OR sale.qty = 5", "Hash lookup"] {
        assert!(plan.contains(filter), "{plan}");
    }
}
