//! The comparison and arithmetic operators of a bound expression.

use std::cmp::Ordering;

use crate::syntax::ast::CompareOp;
use crate::value::Collation;

impl CompareOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "=",
            Self::NotEq => "<>",
            Self::Lt => "<",
            Self::LtEq => "<=",
            Self::Gt => ">",
            Self::GtEq => ">=",
            Self::NullSafeEq => "<=>",
        }
    }

    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        // A bit each for less, equal and greater, so that there is no branch.
        let accepted: u8 = match self {
            Self::Lt => 0b001,
            Self::Eq | Self::NullSafeEq => 0b010,
            Self::LtEq => 0b011,
            Self::Gt => 0b100,
            Self::NotEq => 0b101,
            Self::GtEq => 0b110,
        };
        accepted >> (ordering as i8 + 1) & 1 != 0
    }

    /// The operator that holds where this one doesn't, NULLs aside.
    pub fn opposite(self) -> Self {
        match self {
            Self::Eq | Self::NullSafeEq => Self::NotEq,
            Self::NotEq => Self::Eq,
            Self::Lt => Self::GtEq,
            Self::LtEq => Self::Gt,
            Self::Gt => Self::LtEq,
            Self::GtEq => Self::Lt,
        }
    }

    /// The operator that gives the same answer with its sides swapped.
    pub fn flipped(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::LtEq => Self::GtEq,
            Self::Gt => Self::Lt,
            Self::GtEq => Self::LtEq,
            symmetric => symmetric,
        }
    }
}

/// What a comparison runs in. Each mode takes several kinds of datum as they are, so that a column
/// stays a bare slot: `int_column > 1.5` is `Exact` over an `Int` and a `Decimal`, with no cast.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CompareAs {
    /// `Int`, `UInt` and `Decimal`, by exact value.
    Exact,
    /// Any numbers, each as the nearest double.
    Double,
    /// `Text` under a collation other than binary.
    Text(Collation),
    /// `Bytes`, and `Text` by its bytes.
    Bytes,
    /// `DateTime`, and `Date` as its midnight.
    DateTime,
    Time,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArithmeticOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

impl ArithmeticOp {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "DIV", "%"][self as usize]
    }
}
