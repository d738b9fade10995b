//! Queries whose result is settled: whatever has a LIMIT is ordered by all its columns.

use fastrand::Rng;

use super::tables::{self, COLUMNS, Kind, TABLES};

const QUERIES: usize = 60;

/// Ends a query whose order is settled too.
pub const ORDERED: &str = " /* ordered */";

pub struct Generator {
    pub random: Rng,
    aliases: usize,
}

/// Tables, and then queries and some writes.
pub fn script(seed: u64, with_indexes: bool) -> Vec<String> {
    let mut generator = Generator { random: Rng::with_seed(seed), aliases: 0 };
    let mut script: Vec<String> =
        TABLES.iter().flat_map(|table| tables::create(&mut generator.random, table, with_indexes)).collect();
    script.push(format!("CREATE VIEW v AS {}", generator.table_query()));
    script.extend((0..QUERIES).map(|_| generator.statement()));
    script
}

impl Generator {
    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        crate::support::pick(&mut self.random, choices)
    }

    fn statement(&mut self) -> String {
        self.aliases = 0;
        let scope = ["p".to_owned()];
        match self.random.u8(..60) {
            0 => {
                format!("DELETE FROM p WHERE {} AND {}", self.condition(&scope, 0), self.condition(&scope, 0))
            }
            1 => format!("UPDATE p SET a = a + 1 WHERE {}", self.condition(&scope, 0)),
            _ => self.query(),
        }
    }

    fn query(&mut self) -> String {
        let kinds: Vec<Kind> = (0..self.random.usize(1..=3)).map(|_| self.kind()).collect();
        let body = match self.random.u8(..10) {
            0 => self.set_operations(&kinds),
            1 | 2 => self.grouped(&kinds),
            3 => self.windowed(&kinds),
            _ => self.plain(&kinds),
        };
        if self.random.bool() {
            return body;
        }
        let direction = self.pick(&["", " DESC"]);
        let keys = (1..=kinds.len())
            .map(|key| format!("{key}{}", self.pick(&[direction, direction, direction, ""])));
        let keys = keys.collect::<Vec<_>>().join(", ");
        format!("{body} ORDER BY {keys}{}{ORDERED}", self.pick(&["", " LIMIT 1", " LIMIT 5", " LIMIT 2, 3"]))
    }

    /// FROM and WHERE, and the scope that they make.
    fn rows(&mut self) -> (String, Vec<String>) {
        let count = [1, 1, 1, 2, 2, 3][self.random.usize(..6)];
        let (from, scope) = self.from(count, 1);
        let filter = if self.random.u8(..5) == 0 {
            String::new()
        } else {
            format!(" WHERE {}", self.condition(&scope, 2))
        };
        (format!("FROM {from}{filter}"), scope)
    }

    fn plain(&mut self, kinds: &[Kind]) -> String {
        let (rows, scope) = self.rows();
        let items = kinds.iter().map(|&kind| match self.random.u8(..20) {
            0 => self.scalar_subquery(&scope, kind, 0),
            1 if kind == Kind::Number => format!("({})", self.condition(&scope, 1)),
            _ => self.value(&scope, kind),
        });
        let items = items
            .zip(1..)
            .map(|(item, number)| format!("{item} AS c{number}"))
            .collect::<Vec<_>>()
            .join(", ");
        format!("SELECT {}{items} {rows}", self.pick(&["", "", "", "DISTINCT "]))
    }

    fn grouped(&mut self, kinds: &[Kind]) -> String {
        let (rows, scope) = self.rows();
        let (key_kinds, others) = kinds.split_at(self.random.usize(..=kinds.len()));
        let keys: Vec<String> = key_kinds.iter().map(|&kind| self.column(&scope, kind)).collect();
        let items: Vec<String> =
            keys.iter().cloned().chain(others.iter().map(|&kind| self.aggregate(&scope, kind))).collect();
        let select = format!("SELECT {} {rows}", items.join(", "));
        let having = match self.random.u8(..4) {
            _ if keys.is_empty() => return select,
            0 => " HAVING COUNT(*) > 1".to_owned(),
            1 => format!(" HAVING {} >= {}", keys[0], tables::constant(&mut self.random, kinds[0])),
            _ => String::new(),
        };
        format!("{select} GROUP BY {}{having}", keys.join(", "))
    }

    /// Over one table, whose `id` settles the order that ROWS and LAG need.
    fn windowed(&mut self, kinds: &[Kind]) -> String {
        let (table, scope) = (self.pick(&TABLES), ["w".to_owned()]);
        let items = kinds.iter().map(|&kind| {
            let partition = self.pick(&["", "PARTITION BY b ", "PARTITION BY s, u "]);
            let key = self.pick(&["a", "a DESC", "d", "f DESC"]);
            let edges = [
                "UNBOUNDED PRECEDING",
                "2 PRECEDING",
                "1 PRECEDING",
                "CURRENT ROW",
                "1 FOLLOWING",
                "3 FOLLOWING",
            ];
            let start = self.random.usize(..edges.len());
            let end =
                edges.get(self.random.usize(start.max(1)..=edges.len())).unwrap_or(&"UNBOUNDED FOLLOWING");
            let frame = format!("BETWEEN {} AND {end}", edges[start]);
            let (value, aggregate) =
                (self.column(&scope, kind), self.aggregate(&scope, kind).replace("DISTINCT ", ""));
            let (call, rest) = match self.random.u8(..6) {
                0 if kind == Kind::Number => {
                    (self.pick(&["RANK()", "DENSE_RANK()"]).to_owned(), String::new())
                }
                1 if kind == Kind::Number => {
                    (self.pick(&["ROW_NUMBER()", "NTILE(3)"]).to_owned(), ", id".to_owned())
                }
                2 => (format!("{}({value}, 2)", self.pick(&["LAG", "LEAD"])), ", id".to_owned()),
                3 => (aggregate, format!(", id ROWS {frame}")),
                4 => (aggregate, format!(" RANGE {frame}")),
                _ => (aggregate, String::new()),
            };
            format!("{call} OVER ({partition}ORDER BY {key}{rest})")
        });
        let items = items.collect::<Vec<_>>().join(", ");
        format!("SELECT {items} FROM {table} w WHERE {}", self.condition(&scope, 1))
    }

    fn set_operations(&mut self, kinds: &[Kind]) -> String {
        let (mut sql, mut previous) = (self.plain(kinds), "");
        for _ in 0..self.random.usize(1..=2) {
            let op = self.pick(&["UNION", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"]);
            // On this chain MariaDB 10.11 can loop, past any time limit, until its temporary files fill the disk.
            let op = if (previous, op) == ("INTERSECT ALL", "EXCEPT ALL") { "EXCEPT" } else { op };
            (sql, previous) = (format!("{sql} {op} {}", self.plain(kinds)), op);
        }
        sql
    }

    /// A join of so many tables, and their aliases. With `depth` they may be views and derived tables.
    pub fn from(&mut self, count: usize, depth: u8) -> (String, Vec<String>) {
        if count == 1 {
            let table = match self.random.u8(..8) {
                0 if depth > 0 => format!("({})", self.table_query()),
                1 if depth > 0 => "v".to_owned(),
                _ => self.pick(&TABLES).to_owned(),
            };
            self.aliases += 1;
            return (format!("{table} x{}", self.aliases), vec![format!("x{}", self.aliases)]);
        }
        let on_left = self.random.usize(1..count);
        let ((left, left_scope), (right, right_scope)) =
            (self.from(on_left, depth), self.from(count - on_left, depth));
        let mut on = self.link(&left_scope, &right_scope);
        let scope = [left_scope, right_scope].concat();
        if self.random.u8(..3) == 0 {
            on = format!("{on} AND {}", self.condition(&scope, depth));
        }
        (
            format!("({left} {} {right} ON {on})", self.pick(&["JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN"])),
            scope,
        )
    }

    /// A query with the columns of a table.
    fn table_query(&mut self) -> String {
        let count = 1 + usize::from(self.random.u8(..4) == 0);
        let (from, scope) = self.from(count, 0);
        let rows = format!(
            "FROM {from} WHERE {}",
            if self.random.bool() { self.condition(&scope, 0) } else { "TRUE".into() }
        );
        let shape = self.random.u8(..6);
        let items = COLUMNS.map(|(name, kind)| match (shape, name) {
            (0, "a") => format!("{}.a", scope[0]),
            (0, _) => format!("{} AS {name}", self.aggregate(&scope, kind)),
            _ => format!("{} AS {name}", self.value(&scope, kind)),
        });
        let select = format!("{} {rows}", items.join(", "));
        match shape {
            0 => format!("SELECT {select} GROUP BY {}.a", scope[0]),
            1 => format!("SELECT DISTINCT {select}"),
            2 => format!(
                "SELECT {select} {} SELECT * FROM {}",
                self.pick(&["UNION", "UNION ALL"]),
                self.pick(&TABLES)
            ),
            3 => format!("SELECT {select} ORDER BY 1, 2, 3, 4, 5, 6, 7, 8 LIMIT 7"),
            _ => format!("SELECT {select}"),
        }
    }
}
