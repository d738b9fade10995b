//! A printed expression reads back with the same meaning, in every notation.

use fastrand::Rng;

use super::{normal, readable};
use crate::dialect::{Dialect, Rules};
use crate::error::Result;
use crate::expr::{Env, Expr, Frame, Scope, bind};
use crate::syntax::{self, ParseOptions, ast};
use crate::value::{self, Charset, Collation, Context, DataType, Datum};

/// `I`, `B` and `S` stand for an integer, a boolean and a string.
const COMMON: [&[&str]; 3] = [
    &[
        "I + I",
        "I - I",
        "I * I",
        "I % 3",
        "- I",
        "~ I & 7",
        "I | I",
        "I >> 1",
        "abs(I)",
        "coalesce(I, I)",
        "CASE WHEN B THEN I ELSE I END",
        "CASE I WHEN I THEN I END",
        "length(S)",
        "mod(I, 2)",
    ],
    &[
        "B AND B",
        "B OR B OR B",
        "NOT B",
        "I < I",
        "I <> I",
        "B = B",
        "I IS NULL",
        "B IS NOT TRUE",
        "I IN (I)",
        "I NOT IN (I, I)",
        "I NOT BETWEEN I AND I",
        "B BETWEEN B AND B",
        "S NOT LIKE S",
    ],
    &["lower(S)", "concat(S, S)", "trim(LEADING 'a' FROM S)", "CASE WHEN B THEN S ELSE S END"],
];
const LOOSE: [&[&str]; 3] = [
    &["B", "I DIV 2", "I ^ I", "instr(S, S)", "CAST(S AS SIGNED)", "if(I, I, I)"],
    &["I", "B XOR B", "I <=> I", "! I", "S NOT REGEXP 'a'", "(I, I) > (I, I)", "isnull(I)"],
    &["BINARY S", "CAST(I AS CHAR(2))", "bin(I)"],
];
const STRICT: [&[&str]; 3] =
    [&["I // 2", "I # I", "B::INT"], &["I IS DISTINCT FROM I", "S !~* 'a'"], &["S || S"]];
const LEAVES: [&[&str]; 3] =
    [&["a", "b", "0", "1", "5"], &["true", "false", "a > 0"], &["'a%'", "'it''s'", "'\n'"]];

fn generate(sort: usize, depth: usize, own: &[&[&str]; 3], rng: &mut Rng) -> String {
    let forms = if depth == 0 { LEAVES[sort].to_vec() } else { [COMMON[sort], own[sort]].concat() };
    let form = forms[rng.usize(..forms.len())];
    let mut sql = String::new();
    for piece in form.split_inclusive(|next: char| !next.is_alphabetic()) {
        let word = piece.trim_end_matches(|next: char| !next.is_alphabetic());
        match ["I", "B", "S"].iter().position(|sort| *sort == word) {
            Some(sort) => {
                sql += &format!("({}){}", generate(sort, rng.usize(..depth), own, rng), &piece[1..])
            }
            None => sql += piece,
        }
    }
    sql
}

struct TwoColumns(Env);

impl Scope for TwoColumns {
    fn env(&self) -> &Env {
        &self.0
    }

    fn intercept(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        let ast::Expr::Column(column) = node else { return Ok(None) };
        Ok(Some(Expr::slot(usize::from(column.name == "b"), DataType::BIGINT, true)))
    }
}

fn parse(sql: &str, rules: &'static Rules) -> ast::Expr {
    let options = ParseOptions { rules, sql_mode: rules.values.default_sql_mode, charset: Charset::Utf8mb4 };
    let parsed = syntax::parse(format!("SELECT {sql}").as_bytes(), &options);
    let statement = parsed.unwrap_or_else(|error| panic!("{sql}: {error}")).statement;
    if let ast::Statement::Query(query) = &statement
        && let ast::QueryBody::Select(select) = &query.body
        && let [ast::SelectItem::Expr { expr, alias: None, .. }] = &select.items[..]
    {
        return expr.clone();
    }
    panic!("{sql} is not one expression")
}

/// The value for each of a few rows; `None` for an error.
fn meaning(node: &ast::Expr, rules: &'static Rules) -> Vec<Option<String>> {
    let mut scope = TwoColumns(Env::new(Context::new(rules), Collation::default_for(rules)));
    let Ok(expr) = bind(node, &mut scope) else { return Vec::new() };
    let rows = [[Datum::Int(2), Datum::Int(-3)], [Datum::Int(0), Datum::Null], [Datum::Null, Datum::Int(1)]];
    let evaluate = |row: [Datum; 2]| {
        let value = expr.eval(&mut Frame::new(row.into(), &[], &mut scope.0)).ok()?;
        Some(value::display(&value, &expr.ty))
    };
    rows.map(evaluate).into()
}

#[test]
fn printed_expressions_keep_their_meaning() {
    for dialect in [Dialect::MySql, Dialect::MariaDb, Dialect::PolarDbX, Dialect::Cockroach] {
        let rules = dialect.rules();
        let own = if rules.values.strict_types { &STRICT } else { &LOOSE };
        let mut rng = Rng::with_seed(1);
        for _ in 0..500 {
            let sql = generate(rng.usize(..3), 4, own, &mut rng);
            let original = parse(&sql, rules);
            for printed in [normal(&original, rules), readable(&original, rules)] {
                let read_back = meaning(&parse(&printed, rules), rules);
                assert_eq!(read_back, meaning(&original, rules), "{dialect}: {sql} was printed as {printed}");
            }
            let printed = normal(&original, rules);
            assert_eq!(normal(&parse(&printed, rules), rules), printed, "{dialect}: {sql}");
        }
    }
}
