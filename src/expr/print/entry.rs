//! The forms in which an expression is printed.

use super::printer::Printer;
use super::queries::Names;
use super::unbind::unbind;
use crate::dialect::Rules;
use crate::dialect::exprs::Notation;
use crate::expr::Expr;
use crate::syntax::ast;
use crate::value::Datum;

/// Servers cut the expression in a message to this many characters.
const LONGEST_IN_MESSAGE: usize = 192;

/// As the server prints it in SHOW CREATE TABLE, between the parentheses of `CHECK (…)`.
pub(crate) fn normal(expr: &ast::Expr, rules: &Rules) -> String {
    let mut printer = Printer::new(rules.exprs.notation, rules);
    printer.qualifies_columns = false;
    printer.root(expr);
    printer.out
}

/// As a person would write it, for explanations: `price > 0 AND kind IN ('a', 'b')`.
pub(crate) fn readable(expr: &ast::Expr, rules: &Rules) -> String {
    let own = rules.exprs.notation;
    let plain =
        Notation { name_quote: own.name_quote, postgres_syntax: own.postgres_syntax, ..Notation::PLAIN };
    let mut printer = Printer::new(plain, rules);
    printer.quotes_every_name = false;
    printer.root(expr);
    printer.out
}

/// In the dialect's normal form, for SHOW CREATE VIEW and dumps. It reads back with the same meaning and
/// the same column names.
pub(crate) fn query(query: &ast::Query, rules: &Rules) -> String {
    query_with(query, Names::Implied, rules)
}

/// As `query`, for a view without a column list, which has made `columns` valid and distinct.
pub(crate) fn query_naming(query: &ast::Query, columns: &[String], rules: &Rules) -> String {
    query_with(query, Names::Given(columns), rules)
}

fn query_with(query: &ast::Query, names: Names, rules: &Rules) -> String {
    let mut printer = Printer::new(Notation { introducers: false, ..rules.exprs.notation }, rules);
    printer.query(query, names);
    printer.out
}

/// A name, quoted as the dialect prints it.
pub(crate) fn identifier(name: &str, rules: &Rules) -> String {
    let mut printer = Printer::new(rules.exprs.notation, rules);
    printer.name(name);
    printer.out
}

/// A bound expression for EXPLAIN, its slots named by their labels. A parameter beyond `params` is `?`.
pub(crate) fn bound(expr: &Expr, params: &[Datum], rules: &Rules) -> String {
    readable(&unbind(expr, params, false, rules), rules)
}

/// A bound expression as a server's error quotes it.
pub(in crate::expr) fn in_message(expr: &Expr, params: &[Datum], rules: &Rules) -> String {
    let mut printer = Printer::new(Notation { introducers: false, ..rules.exprs.notation }, rules);
    printer.root(&unbind(expr, params, true, rules));
    printer.out.chars().take(LONGEST_IN_MESSAGE).collect()
}
