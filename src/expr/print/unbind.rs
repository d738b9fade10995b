//! A bound expression as a syntax tree, for printing only. Implicit conversions are left out.

use super::entry::readable;
use super::rewrite::{binary, cast, shifted_date, unary};
use crate::dialect::Rules;
use crate::expr::{CastKind, Expr, ExprKind, Label, ValueList, with_stack};
use crate::syntax::ast::{self, BinaryOp, IsTest, LikeOp, Literal, TimeUnit, TypeKind, TypeName, UnaryOp};
use crate::value::{self, Class, Collation, DataType, Datum};

/// The subject of a `With` is repeated wherever it is used, so a longer one is cut.
const LONGEST_SUBJECT: usize = 80;

pub(super) fn unbind(expr: &Expr, params: &[Datum], names_databases: bool, rules: &Rules) -> ast::Expr {
    Unbinder { params, names_databases, rules, subject: "" }.tree(expr)
}

#[derive(Clone, Copy)]
struct Unbinder<'u> {
    params: &'u [Datum<'u>],
    names_databases: bool,
    rules: &'u Rules,
    subject: &'u str,
}

/// The printer copies the text of a double, whatever it is.
fn verbatim(text: impl Into<String>) -> ast::Expr {
    ast::Expr::literal(Literal::Double { value: 0.0, text: text.into() })
}

impl Unbinder<'_> {
    fn tree(self, expr: &Expr) -> ast::Expr {
        match expr.label.as_deref() {
            Some(Label::Text(text)) => verbatim(text),
            Some(Label::Column { database, table, name }) => {
                let given = |part: &String| Some(part.clone()).filter(|part| !part.is_empty());
                let database = given(database).filter(|_| self.names_databases);
                ast::Expr::Column(ast::ColumnRef {
                    database,
                    table: given(table),
                    ..ast::ColumnRef::bare(name.as_str())
                })
            }
            None => with_stack(|| self.node(expr)),
        }
    }

    fn all(self, exprs: &[Expr]) -> Vec<ast::Expr> {
        exprs.iter().map(|expr| self.tree(expr)).collect()
    }

    fn node(self, expr: &Expr) -> ast::Expr {
        use ast::Expr as Node;
        let boxed = |operand: &Expr| Box::new(self.tree(operand));
        match &expr.kind {
            ExprKind::Const(constant) => self.value(constant.value_in(self.params), &expr.ty),
            ExprKind::Param(index) => {
                self.params.get(*index).map_or(Node::Placeholder(*index), |value| self.value(value, &expr.ty))
            }
            ExprKind::HexLiteral(bytes) => Node::literal(Literal::Hex(bytes.clone())),
            ExprKind::Slot(slot) => verbatim(format!("#{slot}")),
            ExprKind::And(operands) => Node::And(self.all(operands)),
            ExprKind::Or(operands) => Node::Or(self.all(operands)),
            ExprKind::Not(operand) => unary(UnaryOp::Not, self.tree(operand)),
            ExprKind::IsNull { operand, negated } => {
                Node::Is { operand: boxed(operand), test: IsTest::Null, negated: *negated }
            }
            ExprKind::IsTruth { operand, truth, negated } => Node::Is {
                operand: boxed(operand),
                test: if *truth { IsTest::True } else { IsTest::False },
                negated: *negated,
            },
            ExprKind::Compare { op, left, right, .. } => {
                Node::Compare { op: *op, left: boxed(left), right: boxed(right) }
            }
            ExprKind::Between { operand, low, high, negated, .. } => Node::Between {
                operand: boxed(operand),
                low: boxed(low),
                high: boxed(high),
                negated: *negated,
            },
            ExprKind::In { operand, list, negated, .. } => {
                let list = match list {
                    ValueList::Exprs(exprs) => self.all(exprs),
                    ValueList::Sorted(list) => {
                        let typed = |value| {
                            self.value(value, &DataType::of(value, Collation::default_for(self.rules)))
                        };
                        list.values_in(self.params).iter().map(typed).collect()
                    }
                };
                Node::InList { operand: boxed(operand), list, negated: *negated }
            }
            ExprKind::Like { operand, pattern, negated, .. } => Node::Like {
                op: LikeOp::Like,
                operand: boxed(operand),
                pattern: boxed(pattern),
                escape: None,
                negated: *negated,
            },
            ExprKind::Arithmetic { op, left, right } => {
                use BinaryOp::{Add, Divide, IntDivide, Modulo, Multiply, Subtract};
                binary(
                    [Add, Subtract, Multiply, Divide, IntDivide, Modulo][*op as usize],
                    self.tree(left),
                    self.tree(right),
                )
            }
            ExprKind::Cast { operand, kind: CastKind::Explicit } => {
                cast(self.tree(operand), type_name(&expr.ty))
            }
            ExprKind::Cast { operand, .. } | ExprKind::Once(operand) => self.tree(operand),
            ExprKind::Case(parts) => {
                let branches = parts
                    .chunks_exact(2)
                    .map(|branch| (self.tree(&branch[0]), self.tree(&branch[1])))
                    .collect();
                Node::Case { operand: None, branches, otherwise: parts.last().map(boxed) }
            }
            ExprKind::Coalesce(operands) => Node::call("coalesce", self.all(operands)),
            ExprKind::Call { function, args, .. } => call(function.name, self.all(args), args.last()),
            ExprKind::CallRegistered { function, args } => Node::call(&function.name, self.all(args)),
            ExprKind::With { subject, body } => {
                let text: String =
                    readable(&self.tree(subject), self.rules).chars().take(LONGEST_SUBJECT).collect();
                Unbinder { subject: &format!("({text})"), ..self }.tree(body)
            }
            ExprKind::Subject => verbatim(self.subject),
            ExprKind::UserVariable(name) => Node::UserVariable(name.clone()),
            ExprKind::AssignVariable { name, value } => {
                Node::Assign { variable: name.clone(), value: boxed(value) }
            }
            ExprKind::Subquery { id, .. } => verbatim(format!("(subquery {})", id + 1)),
        }
    }

    fn value(self, value: &Datum, ty: &DataType) -> ast::Expr {
        verbatim(value::literal(value, ty, self.rules))
    }
}

/// The syntax that an entry of the function table stands for. `last` may be a unit of time.
fn call(name: &str, args: Vec<ast::Expr>, last: Option<&Expr>) -> ast::Expr {
    let unit = last.and_then(Expr::as_const).and_then(Datum::as_integer);
    let unit = unit
        .and_then(|index| TimeUnit::ALL.get(usize::try_from(index).ok()?))
        .map_or(TimeUnit::Day, |(unit, _)| *unit);
    let mut args = args.into_iter();
    let mut next = || args.next().unwrap_or(ast::Expr::Default);
    let op = match name {
        "-" => return unary(UnaryOp::Minus, next()),
        "~" => return unary(UnaryOp::BitNot, next()),
        "date_add_interval" | "date_sub_interval" => {
            return shifted_date(next(), next(), unit, name == "date_sub_interval");
        }
        "extract" => return ast::Expr::Extract { unit, operand: Box::new(next()) },
        "timestampdiff" => {
            return ast::Expr::TimestampDiff { unit, start: Box::new(next()), end: Box::new(next()) };
        }
        "regexp" | "~*" => {
            let op = if name == "regexp" { LikeOp::Regexp } else { LikeOp::IRegexp };
            return ast::Expr::Like {
                op,
                operand: Box::new(next()),
                pattern: Box::new(next()),
                escape: None,
                negated: false,
            };
        }
        "&" => BinaryOp::BitAnd,
        "|" => BinaryOp::BitOr,
        "^" => BinaryOp::BitXor,
        "<<" => BinaryOp::ShiftLeft,
        ">>" => BinaryOp::ShiftRight,
        "xor" => BinaryOp::Xor,
        "||" => BinaryOp::Concat,
        _ => return ast::Expr::call(name, args.collect()),
    };
    binary(op, next(), next())
}

fn type_name(ty: &DataType) -> TypeName {
    let (kind, length) = match ty.class() {
        _ if *ty == DataType::Bool => (TypeKind::Bool, None),
        Class::Null | Class::Int | Class::UInt => (TypeKind::BigInt, None),
        Class::Double => (TypeKind::Double, None),
        Class::Decimal => (TypeKind::Decimal, Some(ty.precision().into())),
        Class::Text => (TypeKind::Char, Some(ty.max_length().into())),
        Class::Bytes => (TypeKind::Binary, Some(ty.max_length().into())),
        Class::Date => (TypeKind::Date, None),
        Class::DateTime => (TypeKind::DateTime, None),
        Class::Time => (TypeKind::Time, None),
        Class::Json => (TypeKind::Json, None),
    };
    let scale = ty.scale().filter(|_| kind == TypeKind::Decimal).map(u64::from);
    TypeName { length, scale, unsigned: ty.is_unsigned(), ..TypeName::new(kind) }
}
