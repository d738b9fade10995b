//! The bound expression: names resolved to slots, every node typed, every conversion explicit.

use std::sync::Arc;

use super::functions::{Function, Registered};
use super::pattern::RegexCache;
use super::{ArithmeticOp, CompareAs, Constant, ValueList};
use crate::syntax::ast::CompareOp;
use crate::syntax::literals::INT_DIGITS;
use crate::value::{Collation, DataType, Datum, IntSize};

/// The type of a predicate where there are no real booleans.
pub(super) const TRUTH_VALUE: DataType =
    DataType::Int { size: IntSize::Int, unsigned: false, zerofill: false, width: Some(1) };

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: DataType,
    pub nullable: bool,
    pub coercibility: Coercibility,
    /// What messages and EXPLAIN call this node. No part of its identity.
    pub label: Option<Arc<Label>>,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.ty == other.ty
    }
}

/// Row comparisons have no node: the binder spells them out with `And`, `Or` and `Compare`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind {
    Const(Constant),
    /// `0x41` or `b'1'`: bytes, unless the context wants a number.
    HexLiteral(Vec<u8>),
    Slot(usize),
    /// A value that each run brings, such as that of a `?`. Planning knows only its type.
    Param(usize),
    /// Operands of `And`, `Or` and `Not` are numbers or booleans: true unless zero.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    IsNull {
        operand: Box<Expr>,
        negated: bool,
    },
    /// `IS [NOT] TRUE` and `IS [NOT] FALSE`, which are never NULL.
    IsTruth {
        operand: Box<Expr>,
        truth: bool,
        negated: bool,
    },
    Compare {
        op: CompareOp,
        mode: CompareAs,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Between {
        mode: CompareAs,
        operand: Box<Expr>,
        low: Box<Expr>,
        high: Box<Expr>,
        negated: bool,
    },
    In {
        mode: CompareAs,
        operand: Box<Expr>,
        list: ValueList,
        negated: bool,
    },
    /// Both sides are strings; the binary collation matches bytes.
    Like {
        collation: Collation,
        operand: Box<Expr>,
        pattern: Box<Expr>,
        escape: Option<char>,
        negated: bool,
    },
    /// Both sides are numbers; the node's type says which arithmetic is done.
    Arithmetic {
        op: ArithmeticOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// A conversion to the node's type.
    Cast {
        operand: Box<Expr>,
        kind: CastKind,
    },
    /// Conditions and results in turn, then the ELSE result.
    Case(Vec<Expr>),
    /// The first operand that is not NULL.
    Coalesce(Vec<Expr>),
    Call {
        function: &'static Function,
        args: Vec<Expr>,
        regex: RegexCache,
    },
    CallRegistered {
        function: Arc<Registered>,
        args: Vec<Expr>,
    },
    /// Evaluates `subject` once, then `body`, which may use it many times.
    With {
        subject: Box<Expr>,
        body: Box<Expr>,
    },
    /// The subject of the nearest `With`.
    Subject,
    /// The name is in lower case.
    UserVariable(String),
    AssignVariable {
        name: String,
        value: Box<Expr>,
    },
    /// The same for every row, but unknown until the statement runs: evaluated once per frame.
    Once(Box<Expr>),
    /// Run by the frame's [`Subqueries`](super::Subqueries). `operands` are the left side of IN, ANY or
    /// ALL; `outer_slots` are the slots of enclosing queries that it reads.
    Subquery {
        id: usize,
        operands: Vec<Expr>,
        outer_slots: Vec<usize>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Label {
    /// `database` and `table` are empty where there is none.
    Column { database: String, table: String, name: String },
    /// Printed as it is, such as `sum(a)` for the slot of an aggregate.
    Text(String),
}

/// As COERCIBILITY() reports it: when two collations meet, the lower number wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coercibility {
    Explicit,
    /// Two collations met and neither won.
    None,
    Implicit,
    System,
    Literal,
    Numeric,
    Ignorable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CastKind {
    /// Written by the user: cut or rounded to the type's size.
    Explicit,
    /// Put in by the binder: changes the class, and loses nothing that it can keep.
    Implicit,
    /// As `Implicit`, but what is lost draws no warning.
    Quiet,
    /// As `Implicit`, for a side of a comparison, where servers have their own rules for bad dates and years.
    /// It holds the name of the other side's type, for errors.
    Comparison(&'static str),
    /// A constant string takes the character set of the other operands of this operation, or fails.
    Repertoire(&'static str),
    /// A stored TIMESTAMP, from UTC to the session's time zone.
    ToSessionZone,
}

macro_rules! children {
    ($kind:expr, $slice:path, $items:ident, $list:ident) => {{
        let (boxed, list): ([Option<_>; 3], _) = match $kind {
            ExprKind::Const(_)
            | ExprKind::HexLiteral(_)
            | ExprKind::Slot(_)
            | ExprKind::Param(_)
            | ExprKind::Subject
            | ExprKind::UserVariable(_) => ([None, None, None], None),
            ExprKind::Not(operand)
            | ExprKind::Once(operand)
            | ExprKind::IsNull { operand, .. }
            | ExprKind::IsTruth { operand, .. }
            | ExprKind::Cast { operand, .. }
            | ExprKind::AssignVariable { value: operand, .. } => ([Some(operand), None, None], None),
            ExprKind::Compare { left, right, .. }
            | ExprKind::Arithmetic { left, right, .. }
            | ExprKind::With { subject: left, body: right }
            | ExprKind::Like { operand: left, pattern: right, .. } => ([Some(left), Some(right), None], None),
            ExprKind::Between { operand, low, high, .. } => ([Some(operand), Some(low), Some(high)], None),
            ExprKind::In { operand, list, .. } => ([Some(operand), None, None], Some(list.$items())),
            ExprKind::And(list)
            | ExprKind::Or(list)
            | ExprKind::Case(list)
            | ExprKind::Coalesce(list)
            | ExprKind::Call { args: list, .. }
            | ExprKind::CallRegistered { args: list, .. }
            | ExprKind::Subquery { operands: list, .. } => ([None, None, None], Some(list.$list())),
        };
        boxed.into_iter().flatten().map($slice).chain(list.into_iter().flatten())
    }};
}

impl Expr {
    pub fn new(kind: ExprKind, ty: DataType, nullable: bool) -> Self {
        let coercibility = match ty {
            DataType::Null => Coercibility::Ignorable,
            _ if ty.is_string() => Coercibility::Implicit,
            _ => Coercibility::Numeric,
        };
        Self { kind, ty, nullable, coercibility, label: None }
    }

    pub fn slot(slot: usize, ty: DataType, nullable: bool) -> Self {
        Self::new(ExprKind::Slot(slot), ty, nullable)
    }

    pub fn constant(value: Datum<'static>, ty: DataType) -> Self {
        let nullable = matches!(value, Datum::Null);
        Self::new(ExprKind::Const(value.into()), ty, nullable).with_literal_coercibility()
    }

    /// Stands for a placeholder's value of type `ty`; a NULL has the type `DataType::Null`.
    pub fn param(index: usize, ty: DataType) -> Self {
        let nullable = ty == DataType::Null;
        Self::new(ExprKind::Param(index), ty, nullable).with_literal_coercibility()
    }

    fn with_literal_coercibility(mut self) -> Self {
        self.coercibility = self.coercibility.max(Coercibility::Literal);
        self
    }

    pub fn labelled(mut self, label: Label) -> Self {
        self.label = Some(Arc::new(label));
        self
    }

    /// For a reference to a stored column: a TIMESTAMP is held in UTC and read in the session's zone.
    pub fn in_session_zone(self) -> Self {
        if !matches!(self.ty, DataType::Timestamp { .. }) {
            return self;
        }
        let (ty, nullable) = (self.ty.clone(), self.nullable);
        Self::new(ExprKind::Cast { operand: Box::new(self), kind: CastKind::ToSessionZone }, ty, nullable)
    }

    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        children!(&self.kind, Box::as_ref, exprs, as_slice)
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        children!(&mut self.kind, Box::as_mut, exprs_mut, as_mut_slice)
    }

    /// Whether `found` holds for this node or any below it.
    pub fn any(&self, found: &mut impl FnMut(&Expr) -> bool) -> bool {
        found(self) || !self.is_plain_leaf() && self.children().any(|child| child.any(found))
    }

    /// Most nodes are, and this is much cheaper than finding that there are no children.
    #[inline]
    fn is_plain_leaf(&self) -> bool {
        matches!(self.kind, ExprKind::Slot(_) | ExprKind::Const(_))
    }

    /// Visits every slot that evaluation reads, those of correlated subqueries too.
    pub fn for_each_slot(&self, visit: &mut impl FnMut(usize)) {
        match &self.kind {
            ExprKind::Slot(slot) => return visit(*slot),
            ExprKind::Const(_) => return,
            ExprKind::Subquery { outer_slots, .. } => outer_slots.iter().for_each(|&slot| visit(slot)),
            _ => {}
        }
        self.children().for_each(|child| child.for_each_slot(visit));
    }

    /// The same for every row of a statement, and needs no slot or subquery. It may read parameters.
    pub fn is_constant(&self) -> bool {
        !self.any(&mut |node| {
            matches!(node.kind, ExprKind::Slot(_) | ExprKind::Subject | ExprKind::Subquery { .. })
                || node.is_volatile()
        })
    }

    /// Within a statement, the same slots give the same value: it may be moved, repeated or skipped.
    pub fn is_deterministic(&self) -> bool {
        !self.any(&mut Self::is_volatile)
    }

    pub(super) fn is_volatile(&self) -> bool {
        match &self.kind {
            ExprKind::Call { function, args, .. } => function.is_volatile(args.len()),
            ExprKind::CallRegistered { function, .. } => !function.deterministic,
            ExprKind::AssignVariable { .. } => true,
            _ => false,
        }
    }

    /// Whether it is a truth value rather than a number, as JSON tells them apart.
    pub fn is_boolean(&self) -> bool {
        self.ty == DataType::Bool || (self.ty == TRUTH_VALUE && !matches!(self.kind, ExprKind::Slot(_)))
    }

    /// Where JSON is mere text, a direct JSON_EXTRACT still compares and counts as the scalar that it found.
    pub(super) fn is_extracted_json_text(&self) -> bool {
        matches!(self.kind, ExprKind::Call { function, .. } if function.name == "json_extract")
            && self.ty.is_string()
    }

    /// The most digits that it has as an exact number.
    pub fn precision(&self) -> u8 {
        match self.integer_digits() {
            Some(digits) => digits,
            None if self.is_boolean() => 1,
            None => self.ty.precision(),
        }
    }

    /// The most characters that it has as text.
    pub fn max_length(&self) -> u64 {
        match (self.integer_digits(), &self.ty) {
            (Some(digits), DataType::Int { zerofill: false, .. }) => {
                u64::from(digits) + u64::from(self.is_const_that(|value| value.as_integer() < Some(0)))
            }
            (_, DataType::Text { size, collation }) => {
                (size.max_bytes() / collation.charset().max_bytes()).into()
            }
            _ => self.ty.max_length().into(),
        }
    }

    /// Moves the expression out, to wrap it in place.
    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::null())
    }

    pub fn null() -> Self {
        Self::constant(Datum::Null, DataType::Null)
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match &self.kind {
            ExprKind::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The value of a `Const`, for planning. A kept plan then serves only statements with the same value.
    pub fn as_const(&self) -> Option<&Datum<'static>> {
        self.as_constant()?.read()
    }

    /// Whether it is a `Const` that passes `test`. A kept plan then serves any value with the same answer.
    pub fn is_const_that(&self, test: fn(&Datum) -> bool) -> bool {
        self.as_constant().and_then(|constant| constant.test(test)) == Some(true)
    }

    /// Whether it is a LIKE pattern that starts with a wildcard, so that no index can serve it.
    pub fn is_open_pattern(&self) -> bool {
        self.is_const_that(|pattern| pattern.as_str().is_some_and(|text| text.starts_with(['%', '_'])))
    }

    /// Whether [`precision`](Self::precision) is that of an INT literal at most. It asks less of a constant.
    pub(super) fn has_few_digits(&self) -> bool {
        let is_long = |value: &Datum| digits(value) > INT_DIGITS.into();
        match self.as_constant().filter(|_| self.ty.is_integer()) {
            Some(constant) if constant.test(|value| value.is_null()) == Some(false) => {
                !self.is_const_that(is_long)
            }
            _ => self.precision() <= INT_DIGITS,
        }
    }

    fn integer_digits(&self) -> Option<u8> {
        self.as_constant()?.measure(digits).filter(|&digits| digits > 0).map(|digits| digits as u8)
    }

    /// Turns off the warnings of its implicit conversions from a string column to a number.
    pub fn read_numbers_quietly(&mut self) {
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            if let ExprKind::Cast { operand, kind: kind @ CastKind::Implicit } = &mut node.kind
                && matches!(operand.kind, ExprKind::Slot(_))
                && operand.ty.is_string()
                && node.ty.is_numeric()
            {
                *kind = CastKind::Quiet;
            }
            pending.extend(node.children_mut());
        }
    }
}

/// Those of an integer; 0 for any other value.
fn digits(value: &Datum) -> u64 {
    value.as_integer().map_or(0, |value| u64::from(value.unsigned_abs().checked_ilog10().unwrap_or(0)) + 1)
}
