//! What can be known of an expression before it is bound.

use super::{Env, functions};
use crate::dialect::{Quirk, Rules};
use crate::syntax::ast::{self, BinaryOp, Literal, UnaryOp};

const AGGREGATES: &[&str] = &[
    "avg",
    "bit_and",
    "bit_or",
    "bit_xor",
    "bool_and",
    "bool_or",
    "count",
    "group_concat",
    "json_arrayagg",
    "json_objectagg",
    "max",
    "min",
    "std",
    "stddev",
    "stddev_pop",
    "stddev_samp",
    "string_agg",
    "sum",
    "var_pop",
    "var_samp",
    "variance",
];

/// Something that a CHECK, a default or a generated column may be forbidden to hold.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Hazard {
    /// A built-in function, by the name that the server's error gives it, such as `now`.
    NonDeterministic(String),
    Registered {
        name: String,
        deterministic: bool,
    },
    /// Neither built in nor registered: to a server, a stored function.
    UnknownFunction(String),
    UserVariable(String),
    SystemVariable(String),
    Subquery,
    Placeholder,
    Aggregate(String),
    Window(String),
    /// `VALUES(column)`
    InsertedValue,
}

/// Every node outside subqueries, in written order.
fn nodes(expr: &ast::Expr) -> impl Iterator<Item = &ast::Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().into_iter().rev());
        Some(node)
    })
}

/// All of them, in written order.
pub(crate) fn hazards(expr: &ast::Expr, env: &Env) -> Vec<Hazard> {
    let hazard = |node: &ast::Expr| match node {
        ast::Expr::UserVariable(name) | ast::Expr::Assign { variable: name, .. } => {
            Some(Hazard::UserVariable(name.clone()))
        }
        ast::Expr::SystemVariable(variable) => Some(Hazard::SystemVariable(variable.name.clone())),
        ast::Expr::Variable(_) | ast::Expr::Placeholder(_) | ast::Expr::Lifted(_) => {
            Some(Hazard::Placeholder)
        }
        ast::Expr::InsertedValue(_) => Some(Hazard::InsertedValue),
        ast::Expr::Function(call) => call_hazard(call, env),
        _ => node.subquery().map(|_| Hazard::Subquery),
    };
    nodes(expr).filter_map(hazard).collect()
}

fn call_hazard(call: &ast::Function, env: &Env) -> Option<Hazard> {
    let (name, rules) = (call.name.clone(), env.rules());
    if call.database.is_some() {
        return Some(Hazard::UnknownFunction(name));
    }
    if let Some(function) = functions::find(&name, rules).filter(|_| call.over.is_none()) {
        let count = call.args.len();
        let reads_settings = rules.exprs.calls_that_read_settings.contains(&(function.name, count));
        // A wrong number of arguments is left for the binder to refuse.
        let deterministic = (function.is_deterministic(count) && !reads_settings) || !function.accepts(count);
        let inner_name = match function.name {
            "version" if !rules.has(Quirk::ERRORS_NAME_VERSION_BARE) => "version()",
            name => rules.exprs.notation.function_name(name),
        };
        return (!deterministic).then(|| Hazard::NonDeterministic(inner_name.to_owned()));
    }
    Some(match env.functions.get(&name) {
        _ if call.over.is_some() => Hazard::Window(name),
        _ if is_aggregate(&name) => Hazard::Aggregate(name),
        Some(function) => Hazard::Registered { name, deterministic: function.deterministic },
        None if functions::is_missing_and_volatile(&name) => Hazard::NonDeterministic(name),
        None if functions::is_builtin(&name, rules) || functions::is_missing(&name, rules) => return None,
        None => Hazard::UnknownFunction(name),
    })
}

/// Whether the top node gives a truth value, as MySQL demands of a CHECK.
pub(crate) fn is_predicate(expr: &ast::Expr, rules: &Rules) -> bool {
    use ast::Expr as Node;
    match expr.unnested() {
        Node::And(_) | Node::Or(_) | Node::Compare { .. } | Node::Is { .. } | Node::Between { .. } => true,
        Node::InList { .. }
        | Node::Like { .. }
        | Node::Exists(_)
        | Node::InSubquery { .. }
        | Node::Quantified { .. } => true,
        Node::Unary { op: UnaryOp::Not, .. } | Node::Binary { op: BinaryOp::Xor, .. } => true,
        Node::Literal { value: Literal::Bool(_), .. } => true,
        Node::Function(call) => match functions::find(&call.name, rules) {
            Some(function) => function.is_predicate,
            // Binding will refuse it by name, which tells more.
            None => {
                functions::is_missing(&call.name, rules) && !functions::is_missing_and_volatile(&call.name)
            }
        },
        _ => false,
    }
}

/// Every mention of a column outside subqueries, in written order.
pub(crate) fn columns(expr: &ast::Expr) -> Vec<&ast::ColumnRef> {
    let mentions = nodes(expr).filter_map(|node| match node {
        ast::Expr::Column(column) | ast::Expr::DefaultOf(column) => Some(column),
        _ => None,
    });
    mentions.collect()
}

/// Whether `name`, in lower case, is an aggregate function of any dialect.
pub(crate) fn is_aggregate(name: &str) -> bool {
    AGGREGATES.contains(&name)
}

pub(crate) fn is_postgres_aggregate(name: &str) -> bool {
    matches!(name, "bool_and" | "bool_or" | "every" | "string_agg")
}

/// The name that MySQL gives a result column without an alias, if it is not the text of its expression.
pub(crate) fn implied_name(expr: &ast::Expr) -> Option<&str> {
    match expr.unnested() {
        ast::Expr::Unary { op: UnaryOp::Plus, operand } => implied_name(operand),
        ast::Expr::Column(column) => Some(&column.name),
        ast::Expr::Variable(variable) => Some(&variable.name),
        ast::Expr::Literal { value: Literal::Text { text, .. }, .. } => Some(text.trim_start()),
        ast::Expr::Literal { value: Literal::Null, .. } => Some("NULL"),
        _ => None,
    }
}
