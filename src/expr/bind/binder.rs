//! The walk over a syntax tree.

use super::{arithmetic, call, cast, compare, conditional, fold, like, literal, logic, row};
use crate::error::{Error, Result};
use crate::expr::{ArithmeticOp, Assumption, Coercibility, Env, Expr, ExprKind, errors, with_stack};
use crate::syntax::ast::{self, BinaryOp, IsTest, TrimSide, UnaryOp};
use crate::value::DataType;

/// What names mean where an expression stands.
pub(crate) trait Scope {
    fn env(&self) -> &Env;

    /// Asked first at each node; `None` leaves the node to the binder. The scope must take columns, system
    /// variables, parameters, DEFAULT, VALUES(), aggregates, window functions and subqueries (a comparison
    /// of a row with a subquery too): any that it leaves is an error, such as 1054 or 1111.
    fn intercept(&mut self, node: &ast::Expr) -> Result<Option<Expr>>;
}

pub(crate) fn bind(node: &ast::Expr, scope: &mut dyn Scope) -> Result<Expr> {
    with_stack(|| match scope.intercept(node)? {
        Some(expr) => Ok(expr),
        None => bind_node(node, scope),
    })
}

/// Binds what is tested for truth. `clause`, such as `WHERE`, is for the error of a dialect with real booleans.
pub(crate) fn bind_condition(node: &ast::Expr, scope: &mut dyn Scope, clause: &str) -> Result<Expr> {
    logic::condition(bind(node, scope)?, clause, scope.env())
}

pub(super) fn bind_all<'n>(
    nodes: impl IntoIterator<Item = &'n ast::Expr>,
    scope: &mut dyn Scope,
) -> Result<Vec<Expr>> {
    nodes.into_iter().map(|node| bind(node, scope)).collect()
}

fn bind_node(node: &ast::Expr, scope: &mut dyn Scope) -> Result<Expr> {
    use ast::Expr as Node;
    match node {
        Node::Literal { value, .. } => literal::literal(value, scope.env()),
        Node::Lifted(lifted) => literal::lifted(*lifted, scope.env()),
        Node::Nested(inner) => bind(inner, scope),
        Node::UserVariable(name) => Ok(user_variable(name, scope.env())),
        Node::Assign { variable, value } => assign_variable(variable, value, scope),
        Node::And(operands) => Ok(logic::and(conditions(operands, "AND", scope)?, scope.env())),
        Node::Or(operands) => Ok(logic::or(conditions(operands, "OR", scope)?, scope.env())),
        Node::Unary { op, operand } => unary(*op, operand, scope),
        Node::Binary { op, left, right } => binary(*op, left, right, scope),
        Node::Compare { op, left, right } => row::bind_comparison(*op, left, right, scope),
        Node::Is { operand, test, negated } => is(operand, *test, *negated, scope),
        Node::Between { negated, .. } => {
            compare::between(bind_all(node.children(), scope)?, *negated, scope.env())
        }
        Node::InList { operand, list, negated } => row::bind_in_list(operand, list, *negated, scope),
        Node::Like { op, negated, .. } => {
            like::like(*op, bind_all(node.children(), scope)?, *negated, scope.env())
        }
        Node::Case { operand, branches, otherwise } => {
            conditional::bind_case(operand.as_deref(), branches, otherwise.as_deref(), scope)
        }
        Node::Cast { operand, to, .. } => cast::bind_cast(operand, to, scope),
        Node::Convert { operand, charset } => {
            let converted = cast::to_charset(bind(operand, scope)?, charset, scope.env())?;
            // `CHAR(… USING charset)` arrives as a conversion, but its result yields to a column as a literal does.
            let is_char = matches!(&**operand, Node::Function(call) if call.name == "char");
            Ok(if is_char { Expr { coercibility: Coercibility::Literal, ..converted } } else { converted })
        }
        Node::Collate { operand, collation } => cast::collate(bind(operand, scope)?, collation, scope.env()),
        Node::Extract { unit, .. } => {
            call::with_unit("extract", bind_all(node.children(), scope)?, *unit, scope.env())
        }
        Node::TimestampDiff { unit, .. } => {
            call::with_unit("timestampdiff", bind_all(node.children(), scope)?, *unit, scope.env())
        }
        Node::Trim { side, remove, operand } => trim(*side, remove.as_deref(), operand, scope),
        Node::Function(function) => call::bind_call(function, scope),
        _ => Err(refusal(node, scope.env())),
    }
}

/// Why a node that only a scope can bind is not allowed in this one.
fn refusal(node: &ast::Expr, env: &Env) -> Error {
    use ast::Expr as Node;
    match node {
        Node::Column(column) | Node::DefaultOf(column) | Node::InsertedValue(column) => {
            errors::unknown_column(column, env)
        }
        Node::Row(_) => errors::operand_columns(1),
        Node::Placeholder(_) => errors::misplaced("?"),
        Node::Default => errors::misplaced("DEFAULT"),
        Node::Interval { .. } => errors::misplaced("INTERVAL"),
        Node::SystemVariable(_) => Error::unsupported("a system variable in this place"),
        _ => Error::unsupported("a subquery in this place"),
    }
}

fn conditions(nodes: &[ast::Expr], place: &str, scope: &mut dyn Scope) -> Result<Vec<Expr>> {
    nodes.iter().map(|node| bind_condition(node, scope, place)).collect()
}

/// A variable has the type of what it holds when the statement starts.
fn user_variable(name: &str, env: &Env) -> Expr {
    let name = name.to_lowercase();
    let held = env.user_variable_type(&name);
    env.assumptions.note(|| Assumption::UserVariable(name.clone(), held.cloned()));
    let ty = held.cloned().unwrap_or(DataType::longtext(env.connection_collation));
    let mut expr = Expr::new(ExprKind::UserVariable(name), ty, true);
    if held.is_none() {
        expr.coercibility = Coercibility::Ignorable;
    }
    expr
}

fn assign_variable(name: &str, value: &ast::Expr, scope: &mut dyn Scope) -> Result<Expr> {
    let value = bind(value, scope)?;
    let (ty, nullable) = (value.ty.clone(), value.nullable);
    let kind = ExprKind::AssignVariable { name: name.to_lowercase(), value: Box::new(value) };
    Ok(fold::fold_constants(Expr::new(kind, ty, nullable), scope.env()))
}

fn unary(op: UnaryOp, operand: &ast::Expr, scope: &mut dyn Scope) -> Result<Expr> {
    let operand = bind(operand, scope)?;
    let env = scope.env();
    match op {
        UnaryOp::Plus => Ok(operand),
        UnaryOp::Minus => call::operator("-", vec![operand], env),
        UnaryOp::BitNot => call::operator("~", vec![operand], env),
        UnaryOp::Not => Ok(logic::not(logic::condition(operand, "NOT", env)?, env)),
        UnaryOp::Binary => cast::to_charset(operand, "binary", env),
    }
}

fn binary(op: BinaryOp, left: &ast::Expr, right: &ast::Expr, scope: &mut dyn Scope) -> Result<Expr> {
    match (op, left, right) {
        (BinaryOp::Add | BinaryOp::Subtract, date, ast::Expr::Interval { value, unit })
        | (BinaryOp::Add, ast::Expr::Interval { value, unit }, date) => {
            let args = bind_all([date, value], scope)?;
            call::shift_date(args, *unit, op == BinaryOp::Subtract, scope.env())
        }
        _ => binary_operator(op, bind(left, scope)?, bind(right, scope)?, scope.env()),
    }
}

fn binary_operator(op: BinaryOp, left: Expr, right: Expr, env: &Env) -> Result<Expr> {
    let strict = env.rules().values.strict_types;
    let symbol = match op {
        BinaryOp::Add => return arithmetic::arithmetic(ArithmeticOp::Add, left, right, env),
        BinaryOp::Subtract => return arithmetic::arithmetic(ArithmeticOp::Subtract, left, right, env),
        BinaryOp::Multiply => return arithmetic::arithmetic(ArithmeticOp::Multiply, left, right, env),
        BinaryOp::Divide => return arithmetic::arithmetic(ArithmeticOp::Divide, left, right, env),
        BinaryOp::IntDivide => return arithmetic::arithmetic(ArithmeticOp::IntegerDivide, left, right, env),
        BinaryOp::Modulo => return arithmetic::arithmetic(ArithmeticOp::Modulo, left, right, env),
        BinaryOp::Power => "pow",
        BinaryOp::BitAnd => "&",
        BinaryOp::BitOr => "|",
        BinaryOp::BitXor => "^",
        BinaryOp::ShiftLeft => "<<",
        BinaryOp::ShiftRight => ">>",
        BinaryOp::Xor => "xor",
        BinaryOp::Concat if strict => "||",
        BinaryOp::Concat => "concat",
        BinaryOp::JsonExtract if strict => "json_fetch",
        BinaryOp::JsonExtract => "json_extract",
        BinaryOp::JsonExtractText if strict => "json_fetch_text",
        BinaryOp::JsonExtractText => {
            let extracted = call::operator("json_extract", vec![left, right], env)?;
            return call::operator("json_unquote", vec![extracted], env);
        }
    };
    call::operator(symbol, vec![left, right], env)
}

fn is(operand: &ast::Expr, test: IsTest, negated: bool, scope: &mut dyn Scope) -> Result<Expr> {
    let operand = bind(operand, scope)?;
    match test {
        IsTest::Null | IsTest::Unknown => Ok(logic::is_null(operand, negated, scope.env())),
        IsTest::True | IsTest::False => logic::is_truth(operand, test == IsTest::True, negated, scope.env()),
    }
}

fn trim(
    side: TrimSide,
    remove: Option<&ast::Expr>,
    operand: &ast::Expr,
    scope: &mut dyn Scope,
) -> Result<Expr> {
    let name = match side {
        TrimSide::Both => "trim_both",
        TrimSide::Leading => "trim_leading",
        TrimSide::Trailing => "trim_trailing",
    };
    call::operator(name, bind_all([operand].into_iter().chain(remove), scope)?, scope.env())
}
