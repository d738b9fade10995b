//! The rewrites that the parsers of MySQL and MariaDB make, which show when they print an expression.
//! `CHECK (NOT (a IN (1)))` comes back from SHOW CREATE TABLE as `a <> 1`.

use crate::dialect::Rules;
use crate::dialect::exprs::{NotLike, Notation, TruthTests};
use crate::expr::{analysis, functions, with_stack};
use crate::syntax::ast::{
    BinaryOp, CastStyle, CompareOp, Expr, Function, IsTest, LikeOp, Literal, TimeUnit, TypeKind, TypeName,
    UnaryOp,
};

pub(super) fn rewritten(expr: &Expr, notation: &Notation, rules: &Rules) -> Expr {
    let mut copy = expr.clone();
    Rewriter { notation, rules }.tree(&mut copy);
    copy
}

struct Rewriter<'r> {
    notation: &'r Notation,
    rules: &'r Rules,
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Default)
}

fn number(value: i64) -> Expr {
    Expr::literal(Literal::Int(value))
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr::Binary { op, left: Box::new(left), right: Box::new(right) }
}

pub(super) fn unary(op: UnaryOp, operand: Expr) -> Expr {
    Expr::Unary { op, operand: Box::new(operand) }
}

pub(super) fn cast(operand: Expr, to: TypeName) -> Expr {
    Expr::Cast { operand: Box::new(operand), to: Box::new(to), style: CastStyle::Function }
}

pub(super) fn shifted_date(date: Expr, amount: Expr, unit: TimeUnit, subtracts: bool) -> Expr {
    binary(
        if subtracts { BinaryOp::Subtract } else { BinaryOp::Add },
        date,
        Expr::Interval { value: Box::new(amount), unit },
    )
}

impl Rewriter<'_> {
    fn tree(&self, expr: &mut Expr) {
        // To a JSON function, TRUE and 1 are different values.
        let makes_json = matches!(expr, Expr::Function(call) if call.name.starts_with("json_"));
        for child in expr.children_mut() {
            if !(makes_json && matches!(child, Expr::Literal { .. })) {
                with_stack(|| self.tree(child));
            }
        }
        *expr = self.node(take(expr));
    }

    /// The node's operands are already rewritten.
    fn node(&self, expr: Expr) -> Expr {
        match expr {
            Expr::Nested(inner) | Expr::Unary { op: UnaryOp::Plus, operand: inner } => *inner,
            Expr::Literal { value: Literal::Bool(truth), .. } if self.notation.booleans_as_numbers => {
                number(truth.into())
            }
            Expr::And(operands) => self.chain(operands, true),
            Expr::Or(operands) => self.chain(operands, false),
            Expr::Unary { op: UnaryOp::Not, operand } => self.negated(*operand),
            Expr::Unary { op: UnaryOp::Binary, operand } => cast(*operand, TypeName::new(TypeKind::Binary)),
            Expr::Binary { op, left, right } => self.binary(op, *left, *right),
            Expr::Is { operand, test: IsTest::Null | IsTest::Unknown, negated } => {
                Expr::Is { operand, test: IsTest::Null, negated }
            }
            Expr::Is { operand, test, negated } => {
                Expr::Is { operand: Box::new(self.condition(*operand)), test, negated }
            }
            Expr::InList { operand, mut list, negated } if list.len() == 1 => {
                let op = if negated { CompareOp::NotEq } else { CompareOp::Eq };
                Expr::Compare { op, left: operand, right: Box::new(list.remove(0)) }
            }
            Expr::Like { op, operand, pattern, escape, negated: true } => {
                self.negated(self.node(Expr::Like { op, operand, pattern, escape, negated: false }))
            }
            Expr::Like { op: LikeOp::Regexp, operand, pattern, .. } if self.notation.regexp_as_call => {
                Expr::call("regexp_like", vec![*operand, *pattern])
            }
            Expr::Case { operand: None, branches, otherwise } => {
                let branches =
                    branches.into_iter().map(|(when, then)| (self.condition(when), then)).collect();
                Expr::Case { operand: None, branches, otherwise }
            }
            Expr::Trim { side, remove: None, operand } => {
                Expr::call(["trim", "ltrim", "rtrim"][side as usize], vec![*operand])
            }
            Expr::Function(call) => self.call(*call),
            other => other,
        }
    }

    /// Rewrites a value that is tested for truth outside AND, OR and NOT, such as the first argument of IF.
    fn condition(&self, expr: Expr) -> Expr {
        if self.notation.truth_tests == TruthTests::OfAllValues { self.logical_operand(expr) } else { expr }
    }

    /// Makes a test for truth explicit where the server does: `a` becomes `0 <> a` or `a <> 0`.
    fn logical_operand(&self, expr: Expr) -> Expr {
        let differs = |left, right| Expr::Compare {
            op: CompareOp::NotEq,
            left: Box::new(left),
            right: Box::new(right),
        };
        match self.notation.truth_tests {
            TruthTests::OfAllValues if !analysis::is_predicate(&expr, self.rules) => differs(number(0), expr),
            TruthTests::OfColumns if matches!(expr, Expr::Column(_)) => differs(expr, number(0)),
            _ => expr,
        }
    }

    fn chain(&self, operands: Vec<Expr>, is_and: bool) -> Expr {
        let mut flat = Vec::with_capacity(operands.len());
        for operand in operands {
            match operand {
                Expr::And(inner) if is_and => flat.extend(inner),
                Expr::Or(inner) if !is_and => flat.extend(inner),
                other => flat.push(self.logical_operand(other)),
            }
        }
        if is_and { Expr::And(flat) } else { Expr::Or(flat) }
    }

    /// `NOT expr`, with the negation pushed inwards as far as the server pushes it.
    fn negated(&self, expr: Expr) -> Expr {
        let all = |operands: Vec<Expr>| {
            with_stack(|| operands.into_iter().map(|operand| self.negated(operand)).collect())
        };
        let mut expr = self.logical_operand(expr);
        match &mut expr {
            Expr::And(operands) => return self.chain(all(std::mem::take(operands)), false),
            Expr::Or(operands) => return self.chain(all(std::mem::take(operands)), true),
            Expr::Unary { op: UnaryOp::Not, operand } if analysis::is_predicate(operand, self.rules) => {
                return take(operand);
            }
            Expr::Binary { op: BinaryOp::Xor, left, .. } => **left = self.negated(take(left)),
            Expr::Compare { op, .. } if *op != CompareOp::NullSafeEq => *op = op.opposite(),
            Expr::Is { test: IsTest::Null, negated, .. }
            | Expr::Between { negated, .. }
            | Expr::InList { negated, .. }
            | Expr::InSubquery { negated, .. } => *negated = !*negated,
            Expr::Is { negated, .. } if self.notation.truth_tests == TruthTests::OfAllValues => {
                *negated = !*negated
            }
            Expr::Like { op: LikeOp::Like, negated, .. } if self.notation.not_like != NotLike::Prefix => {
                *negated = !*negated
            }
            _ => return unary(UnaryOp::Not, expr),
        }
        expr
    }

    fn binary(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        match op {
            BinaryOp::Add if matches!(left, Expr::Interval { .. }) => binary(op, right, left),
            BinaryOp::Xor => binary(op, self.condition(left), self.condition(right)),
            BinaryOp::Concat => Expr::call("concat", vec![left, right]),
            BinaryOp::JsonExtract => Expr::call("json_extract", vec![left, right]),
            BinaryOp::JsonExtractText => {
                Expr::call("json_unquote", vec![Expr::call("json_extract", vec![left, right])])
            }
            _ => binary(op, left, right),
        }
    }

    fn call(&self, mut call: Function) -> Expr {
        if let Some(function) = functions::find(&call.name, self.rules) {
            call.name = self.notation.function_name(function.name).to_owned();
        }
        let shift = functions::date_shift(&call.name, self.rules);
        match (call.name.as_str(), &mut call.args[..], shift) {
            (_, [date, Expr::Interval { value, unit }], Some(subtracts)) => {
                return shifted_date(take(date), take(value), *unit, subtracts);
            }
            (_, [date, days], Some(subtracts)) => {
                return shifted_date(take(date), take(days), TimeUnit::Day, subtracts);
            }
            ("mod", [left, right], _) => return binary(BinaryOp::Modulo, take(left), take(right)),
            ("isnull", [operand], _) => {
                return Expr::Is { operand: Box::new(take(operand)), test: IsTest::Null, negated: false };
            }
            ("instr", [text, sought], _) => return Expr::call("locate", vec![take(sought), take(text)]),
            ("bin", [value], _) => return Expr::call("conv", vec![take(value), number(10), number(2)]),
            ("oct", [value], _) => return Expr::call("conv", vec![take(value), number(10), number(8)]),
            ("date", [value], _) => return cast(take(value), TypeName::new(TypeKind::Date)),

            ("week", [_], _) if !self.rules.exprs.calls_that_read_settings.contains(&("week", 1)) => {
                call.args.push(number(0))
            }
            ("weekofyear", [date], _) => return Expr::call("week", vec![take(date), number(3)]),
            ("yearweek", [_], _) => call.args.push(number(0)),
            ("datediff", [end, start], _) => {
                let [end, start] = [end, start].map(|date| Expr::call("to_days", vec![take(date)]));
                return binary(BinaryOp::Subtract, end, start);
            }
            ("if", [condition, ..], _) => *condition = self.condition(take(condition)),
            ("round", [_], _) | ("count", [], _) => call.args.push(number(0)),
            _ => {}
        }
        Expr::Function(Box::new(call))
    }
}
