//! What the generator remembers of a schema, and the small random parts that statements share.

use fastrand::Rng;

use super::types::{Family, INT, OTHER_TYPES, Type};

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub ty: &'static Type,
    pub generated: bool,
    pub auto_increment: bool,
    /// It is, or was, part of a key.
    pub keyed: bool,
    /// A key has, or had, only its first character.
    pub prefixed: bool,
    /// A check reads it, or did.
    pub checked: bool,
}

#[derive(Clone, Default)]
pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    /// The columns of each key that a foreign key may refer to.
    pub keys: Vec<Vec<String>>,
    /// The names that a DROP clause can try, each after its keyword, as in `INDEX k3`.
    pub droppable: Vec<String>,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn add_key(&mut self, key: Vec<String>) {
        self.columns.iter_mut().for_each(|column| column.keyed |= key.contains(&column.name));
        self.keys.push(key);
    }

    /// The columns whose names are in `sql`.
    pub fn columns_in<'t>(&'t mut self, sql: &'t str) -> impl Iterator<Item = &'t mut Column> {
        let words = || sql.split(|c: char| !c.is_ascii_alphanumeric());
        self.columns.iter_mut().filter(move |column| words().any(|word| word == column.name))
    }

    /// An ORDER BY list under which only identical rows tie. It ends in an expression, so that the server sorts
    /// whichever index it chooses: a sort reads all rows before the first is written.
    pub fn total_order(&self, direction: &str) -> String {
        let by_value = self.columns.iter().map(|column| format!("{}{direction}", column.name));
        let strings = self.columns.iter().filter(|column| column.ty.family == Family::Text);
        let last = self.columns.first().map(|column| format!("{} IS NULL", column.name));
        comma_list(by_value.chain(strings.map(|column| format!("HEX({})", column.name))).chain(last))
    }
}

pub fn comma_list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect::<Vec<_>>().join(", ")
}

pub struct Dice {
    rng: Rng,
    names_made: u32,
    /// Whether a write may leave an ordinary column to its default.
    pub uses_defaults: bool,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), names_made: 0, uses_defaults: true }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.usize(..limit)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    pub fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    /// `text`, that many times in a hundred.
    pub fn maybe(&mut self, chance: usize, text: &'static str) -> &'static str {
        if self.percent(chance) { text } else { "" }
    }

    pub fn new_name(&mut self, prefix: &str) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    pub fn ty(&mut self) -> &'static Type {
        if self.percent(45) { &INT } else { self.pick(OTHER_TYPES) }
    }

    /// One column, or sometimes two.
    pub fn some_columns<'a>(&mut self, table: &'a Table) -> Vec<&'a Column> {
        let (first, second) = (self.pick(&table.columns), self.pick(&table.columns));
        if first.name != second.name && self.percent(30) { vec![first, second] } else { vec![first] }
    }

    /// A value to store: most often one that fits.
    pub fn value(&mut self, column: &Column) -> &'static str {
        match self.below(100) {
            0..95 if column.generated => "DEFAULT",
            0..40 if column.auto_increment => "NULL",
            0..8 => "NULL",
            8..10 if self.uses_defaults => "DEFAULT",
            8..15 => self.word(column.ty.odd),
            _ => self.word(column.ty.usual),
        }
    }

    /// A condition on `column`, and perhaps on others of `columns`.
    pub fn condition(&mut self, column: &Column, columns: &[Column]) -> String {
        let (name, usual) = (&column.name, column.ty.usual);
        let operator = self.word(&["=", "<>", "<>", "<", "<=", ">", ">=", "<=>"]);
        match self.below(12) {
            0 => format!("{name} IS{} NULL", self.maybe(60, " NOT")),
            1 => format!("{name}{} IN ({}, {})", self.maybe(50, " NOT"), self.word(usual), self.word(usual)),
            2 => format!(
                "{name}{} BETWEEN {} AND {}",
                self.maybe(50, " NOT"),
                self.word(usual),
                self.word(usual)
            ),
            3 | 4 => {
                let other = self.pick(columns);
                let (left, right) = (self.condition(column, columns), self.condition(other, columns));
                format!("({left} {} {right})", self.word(&["AND", "OR", "OR"]))
            }
            5 => format!("{} {operator} {}", self.derived(column), self.word(usual)),
            6 => {
                let alike: Vec<_> = columns.iter().filter(|other| other.ty.sql == column.ty.sql).collect();
                format!("{name} {operator} {}", self.pick(&alike).name)
            }
            7 if column.ty.family == Family::Text => format!("{name}{} LIKE 'a%'", self.maybe(50, " NOT")),
            _ => format!("{name} {operator} {}", self.word(usual)),
        }
    }

    /// An expression over `column`, of about its type.
    pub fn derived(&mut self, column: &Column) -> String {
        let name = &column.name;
        let other = self.word(column.ty.usual);
        match (column.ty.family, self.below(5)) {
            (Family::Integer | Family::Fraction, 0..4) => {
                format!("{name} {}", self.word(&["+ 1", "+ 1", "- 1", "* 2", "+ 100", "% 3", "DIV 2", "/ 2"]))
            }
            (Family::Text, 0 | 1) => format!("CONCAT({name}, {other})"),
            (Family::Text, 2) => format!("UPPER({name})"),
            (Family::Text, 3) => format!("LEFT({name}, 1)"),
            _ => format!("COALESCE({name}, {other})"),
        }
    }
}
