//! Operators, and the parentheses around them.

use super::printer::Printer;
use super::rewrite::rewritten;
use crate::dialect::exprs::{NotLike, Parentheses};
use crate::expr::with_stack;
use crate::syntax::ast::{BinaryOp, CastStyle, CompareOp, Expr, IsTest, LikeOp, UnaryOp};

/// A longer AND or OR chain is printed flat even where each link has parentheses, to stay readable by a parser.
const LONGEST_NESTED_CHAIN: usize = 32;

/// How tightly an operation binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Precedence {
    Any,
    Assign,
    Or,
    Xor,
    And,
    Not,
    IsTruth,
    Compare,
    Predicate,
    BitOr,
    BitAnd,
    Shift,
    Interval,
    Add,
    Multiply,
    BitXor,
    Concat,
    Unary,
    Collate,
    Atom,
}

impl Printer<'_> {
    /// A whole expression, such as a clause of a query.
    pub fn root(&mut self, expr: &Expr) {
        if self.notation.rewritten {
            self.expr(&rewritten(expr, &self.notation, self.rules));
        } else {
            self.expr(expr);
        }
    }

    pub fn expr(&mut self, expr: &Expr) {
        self.operand(expr, Precedence::Any);
    }

    pub fn exprs(&mut self, exprs: &[Expr]) {
        self.parenthesised(|printer| printer.list(exprs, Self::expr));
    }

    /// Prints an operand, in parentheses if its precedence is below `least`.
    pub fn operand(&mut self, expr: &Expr, least: Precedence) {
        self.operand_where(expr, least, |precedence| precedence < least);
    }

    /// Prints an operand that needs parentheses even at equal precedence, as the right side of `a - (b - c)`
    /// does.
    fn tighter(&mut self, expr: &Expr, than: Precedence) {
        self.operand_where(expr, than, |precedence| precedence <= than);
    }

    fn operand_where(&mut self, expr: &Expr, place: Precedence, too_loose: impl Fn(Precedence) -> bool) {
        let expr = self.visible(expr);
        let precedence = self.precedence(expr);
        let wrapped = match self.notation.parentheses {
            Parentheses::Always => {
                !matches!(precedence, Precedence::Atom | Precedence::Unary)
                    || matches!(expr, Expr::Case { .. })
            }
            // PostgreSQL shares MySQL's precedence only for logic and arithmetic, so anything else gets
            // parentheses.
            Parentheses::Needed if self.notation.postgres_syntax && place > Precedence::Not => {
                too_loose(precedence)
                    || !matches!(
                        precedence,
                        Precedence::Interval
                            | Precedence::Add
                            | Precedence::Multiply
                            | Precedence::Unary
                            | Precedence::Atom
                    )
            }
            Parentheses::Needed => too_loose(precedence),
            Parentheses::AroundOperands => precedence != Precedence::Atom && place != Precedence::Any,
        };
        with_stack(
            || if wrapped { self.parenthesised(|printer| printer.node(expr)) } else { self.node(expr) },
        );
    }

    /// Without the parentheses that were written, unless the notation keeps them.
    fn visible<'e>(&self, expr: &'e Expr) -> &'e Expr {
        if self.notation.parentheses == Parentheses::AroundOperands { expr } else { expr.unnested() }
    }

    /// `!a` rather than `NOT a`.
    fn negates_with_a_sign(&self) -> bool {
        self.notation.compact && self.notation.parentheses == Parentheses::Needed
    }

    fn precedence(&self, expr: &Expr) -> Precedence {
        match expr {
            Expr::Assign { .. } => Precedence::Assign,
            Expr::Or(_) => Precedence::Or,
            Expr::And(_) => Precedence::And,
            Expr::Unary { op: UnaryOp::Not, .. } if !self.negates_with_a_sign() => Precedence::Not,
            Expr::Unary { op: UnaryOp::Minus, operand }
                if self.notation.parentheses == Parentheses::AroundOperands
                    && matches!(**operand, Expr::Literal { .. }) =>
            {
                Precedence::Atom
            }
            Expr::Unary { .. } => Precedence::Unary,
            Expr::Is { test: IsTest::Null, .. } | Expr::Compare { .. } | Expr::Quantified { .. } => {
                Precedence::Compare
            }
            Expr::Is { .. } => Precedence::IsTruth,
            Expr::Between { .. } | Expr::InList { .. } | Expr::InSubquery { .. } | Expr::Like { .. } => {
                Precedence::Predicate
            }
            Expr::Binary { right, .. } if matches!(**right, Expr::Interval { .. }) => Precedence::Interval,
            Expr::Binary { op, .. } => self.binary_operator(*op).1,
            Expr::Collate { .. } => Precedence::Collate,
            _ => Precedence::Atom,
        }
    }

    fn binary_operator(&self, op: BinaryOp) -> (&'static str, Precedence) {
        let postgres = self.notation.postgres_syntax;
        match op {
            BinaryOp::Add => ("+", Precedence::Add),
            BinaryOp::Subtract => ("-", Precedence::Add),
            BinaryOp::Multiply => ("*", Precedence::Multiply),
            BinaryOp::Divide => ("/", Precedence::Multiply),
            BinaryOp::IntDivide => (if postgres { "//" } else { "DIV" }, Precedence::Multiply),
            BinaryOp::Modulo => (self.notation.modulo, Precedence::Multiply),
            BinaryOp::Power => ("^", Precedence::BitXor),
            BinaryOp::BitXor if postgres => ("#", Precedence::BitOr),
            BinaryOp::BitXor => ("^", Precedence::BitXor),
            BinaryOp::BitAnd => ("&", Precedence::BitAnd),
            BinaryOp::BitOr => ("|", Precedence::BitOr),
            BinaryOp::ShiftLeft => ("<<", Precedence::Shift),
            BinaryOp::ShiftRight => (">>", Precedence::Shift),
            BinaryOp::Xor => (if self.notation.compact { "xor" } else { "XOR" }, Precedence::Xor),
            BinaryOp::Concat => ("||", Precedence::Concat),
            BinaryOp::JsonExtract => ("->", Precedence::Collate),
            BinaryOp::JsonExtractText => ("->>", Precedence::Collate),
        }
    }

    fn node(&mut self, expr: &Expr) {
        match expr {
            Expr::Nested(inner) => self.parenthesised(|printer| printer.expr(inner)),
            Expr::And(operands) => self.chain(operands, " and ", Precedence::And),
            Expr::Or(operands) => self.chain(operands, " or ", Precedence::Or),
            Expr::Unary { op, operand } => match (op, &**operand) {
                (UnaryOp::Not, Expr::Compare { op: CompareOp::NullSafeEq, left, right })
                    if self.notation.postgres_syntax =>
                {
                    self.tighter(left, Precedence::Compare);
                    self.text(" IS DISTINCT FROM ");
                    self.tighter(right, Precedence::Compare);
                }
                _ => self.unary(*op, operand),
            },
            Expr::Binary { op, left, right } => self.binary(*op, left, right, self.precedence(expr)),
            Expr::Compare { op, left, right } => {
                self.comparison(left, *op);
                self.tighter(right, Precedence::Compare);
            }
            Expr::Quantified { operand, op, all, query } => {
                self.comparison(operand, *op);
                self.keyword(if *all { "all " } else { "any " });
                self.subquery(query);
            }
            Expr::Is { operand, test, negated } => {
                self.operand(operand, Precedence::Compare);
                self.keyword(if *negated { " is not " } else { " is " });
                self.keyword(["null", "true", "false", "unknown"][*test as usize]);
            }
            Expr::Between { operand, low, high, negated } => {
                self.predicate(operand, *negated, "between ");
                self.tighter(low, Precedence::Predicate);
                self.keyword(" and ");
                self.operand(high, Precedence::Predicate);
            }
            Expr::InList { operand, list, negated } => {
                self.predicate(operand, *negated, "in ");
                self.exprs(list);
            }
            Expr::InSubquery { operand, query, negated } => {
                self.predicate(operand, *negated, "in ");
                self.subquery(query);
            }
            Expr::Like { op, operand, pattern, escape, negated } => {
                self.like(*op, [operand, pattern], escape.as_deref(), *negated)
            }
            Expr::Collate { operand, collation } => {
                self.operand(operand, Precedence::Collate);
                self.keyword(" collate ");
                self.text(collation);
            }
            Expr::Assign { variable, value } => {
                self.user_variable(variable);
                self.text(" := ");
                self.expr(value);
            }
            Expr::Cast { operand, to, style: style @ (CastStyle::Operator | CastStyle::Annotation) } => {
                self.operand(operand, Precedence::Atom);
                self.text(if *style == CastStyle::Operator { "::" } else { ":::" });
                self.type_name(to);
            }
            _ => self.atom(expr),
        }
    }

    fn chain(&mut self, operands: &[Expr], keyword: &str, precedence: Precedence) {
        let nests = self.notation.parentheses == Parentheses::AroundOperands
            && operands.len() <= LONGEST_NESTED_CHAIN;
        let inner_links = if nests { operands.len().saturating_sub(2) } else { 0 };
        self.text(&"(".repeat(inner_links));
        self.separated(operands.iter().enumerate(), keyword, |printer, (index, operand)| {
            printer.operand(operand, precedence);
            printer.keyword_if((1..=inner_links).contains(&index), ")");
        });
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr) {
        let always = self.notation.parentheses == Parentheses::Always;
        let (prefix, least) = match op {
            UnaryOp::Plus => ("+", Precedence::Unary),
            UnaryOp::Minus => ("-", Precedence::Unary),
            UnaryOp::BitNot => ("~", Precedence::Unary),
            UnaryOp::Binary => ("binary ", Precedence::Unary),
            UnaryOp::Not if always => ("not", Precedence::Any),
            UnaryOp::Not if self.negates_with_a_sign() => ("!", Precedence::Unary),
            UnaryOp::Not => ("not ", Precedence::Concat),
        };
        self.keyword(prefix);
        // Two signs in a row could read as a comment or as another operator.
        let signed = op != UnaryOp::Not && matches!(self.visible(operand), Expr::Unary { .. });
        if always || (signed && !self.notation.compact) {
            self.parenthesised(|printer| printer.expr(operand));
        } else {
            self.operand(operand, least);
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, precedence: Precedence) {
        let (symbol, _) = self.binary_operator(op);
        let space = if precedence == Precedence::Collate { "" } else { " " };
        self.operand(left, precedence);
        self.out.extend([space, symbol, space]);
        self.tighter(right, precedence);
    }

    /// The left side and the operator.
    fn comparison(&mut self, left: &Expr, op: CompareOp) {
        self.operand(left, Precedence::Compare);
        let symbol = match op {
            CompareOp::NotEq => self.notation.not_equal,
            CompareOp::NullSafeEq if self.notation.postgres_syntax => "IS NOT DISTINCT FROM",
            _ => op.symbol(),
        };
        self.out.extend([" ", symbol, " "]);
    }

    /// The left side and the keyword.
    fn predicate(&mut self, operand: &Expr, negated: bool, keyword: &str) {
        self.tighter(operand, Precedence::Predicate);
        self.keyword(if negated { " not " } else { " " });
        self.keyword(keyword);
    }

    fn like(&mut self, op: LikeOp, [operand, pattern]: [&Expr; 2], escape: Option<&Expr>, negated: bool) {
        let postgres = self.notation.postgres_syntax;
        self.tighter(operand, Precedence::Predicate);
        self.keyword(match op {
            _ if !negated => " ",
            LikeOp::Regexp | LikeOp::IRegexp if postgres => " !",
            _ if self.notation.not_like == NotLike::InfixAfterTwoSpaces => "  not ",
            _ => " not ",
        });
        self.keyword(["like ", "ilike ", if postgres { "~ " } else { "regexp " }, "~* "][op as usize]);
        self.operand(pattern, Precedence::Unary);
        if let Some(escape) = escape {
            self.keyword(" escape ");
            self.operand(escape, Precedence::Unary);
        }
    }
}
