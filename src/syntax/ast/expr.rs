//! Expressions.

use super::{Literal, OrderItem, Query, TypeName, VariableRef};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    /// `offset` is the byte of the statement at which the token starts, its introducer included.
    Literal {
        value: Literal,
        offset: Offset,
    },
    /// `?` or `$n`, counted from 0.
    Placeholder(usize),
    /// A literal that the statement cache has lifted out; the parser never makes one.
    Lifted(Lifted),
    Column(ColumnRef),
    /// In a stored program: a parameter, a local variable, or a field of NEW or OLD.
    Variable(VariableRef),
    /// `@name`
    UserVariable(String),
    /// `@name := value`
    Assign {
        variable: String,
        value: Box<Expr>,
    },
    /// `@@[scope.]name`
    SystemVariable(SystemVariable),
    /// The bare word DEFAULT: only a whole item of an INSERT's row, or the value of an assignment.
    Default,
    /// `DEFAULT(column)`
    DefaultOf(ColumnRef),
    /// `VALUES(column)`, or MariaDB's `VALUE(column)`.
    InsertedValue(ColumnRef),
    /// Parentheses as written, which CockroachDB prints again.
    Nested(Box<Expr>),
    /// `(a, b)` or `ROW(a, b)`
    Row(Vec<Expr>),
    /// Two or more operands, as with `Or`.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `IS DISTINCT FROM` arrives as NOT over `NullSafeEq`.
    Compare {
        op: CompareOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Is {
        operand: Box<Expr>,
        test: IsTest,
        negated: bool,
    },
    Between {
        operand: Box<Expr>,
        low: Box<Expr>,
        high: Box<Expr>,
        negated: bool,
    },
    InList {
        operand: Box<Expr>,
        list: Vec<Expr>,
        negated: bool,
    },
    Like {
        op: LikeOp,
        operand: Box<Expr>,
        pattern: Box<Expr>,
        escape: Option<Box<Expr>>,
        negated: bool,
    },
    Case {
        operand: Option<Box<Expr>>,
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Cast {
        operand: Box<Expr>,
        to: Box<TypeName>,
        style: CastStyle,
    },
    /// `CONVERT(operand USING charset)` and `CHAR(… USING charset)`; the name is in lower case.
    Convert {
        operand: Box<Expr>,
        charset: String,
    },
    /// The name is in lower case.
    Collate {
        operand: Box<Expr>,
        collation: String,
    },
    /// `INTERVAL value unit`: only an operand of `+` or `-`, or the second argument of DATE_ADD,
    /// DATE_SUB, ADDDATE or SUBDATE. `TIMESTAMPADD(unit, n, d)` arrives as `date_add(d, INTERVAL n unit)`.
    Interval {
        value: Box<Expr>,
        unit: TimeUnit,
    },
    Extract {
        unit: TimeUnit,
        operand: Box<Expr>,
    },
    TimestampDiff {
        unit: TimeUnit,
        start: Box<Expr>,
        end: Box<Expr>,
    },
    /// `TRIM([side] [remove] FROM operand)`; plain `TRIM(x)` is a `Function`.
    Trim {
        side: TrimSide,
        remove: Option<Box<Expr>>,
        operand: Box<Expr>,
    },
    Function(Box<Function>),
    Subquery(Box<Query>),
    Exists(Box<Query>),
    InSubquery {
        operand: Box<Expr>,
        query: Box<Query>,
        negated: bool,
    },
    /// `operand op ALL (query)`, or ANY and SOME if not `all`.
    Quantified {
        operand: Box<Expr>,
        op: CompareOp,
        all: bool,
        query: Box<Query>,
    },
}

/// A position in the statement. All are equal, so that `a + 1` equals `a + 1` wherever it stands.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub(crate) struct Offset(pub usize);

impl PartialEq for Offset {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The tree holds no value for it, so only the binder can learn that, and what it learns is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lifted {
    /// Its place among the statement's literals.
    pub number: usize,
    pub role: LiftedAs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiftedAs {
    Value,
    /// In a select list, where it may decide the type of a column.
    SelectedValue,
    /// A whole IN list, whose only item it is.
    List,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ColumnRef {
    pub database: Option<String>,
    pub table: Option<String>,
    pub name: String,
    pub offset: Offset,
}

impl ColumnRef {
    /// A name that the statement's text doesn't hold.
    pub fn bare(name: impl Into<String>) -> Self {
        Self { database: None, table: None, name: name.into(), offset: Offset::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SystemVariable {
    /// `None` if no scope was written.
    pub scope: Option<VariableScope>,
    /// In lower case.
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VariableScope {
    /// Also LOCAL.
    Session,
    /// Also PERSIST.
    Global,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Plus,
    Minus,
    /// `NOT` and `!`
    Not,
    BitNot,
    /// `BINARY x`
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `DIV`, or CockroachDB's `//`.
    IntDivide,
    Modulo,
    /// CockroachDB's `^`.
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    /// Logical XOR.
    Xor,
    /// `||`, where it is not OR.
    Concat,
    /// `->`
    JsonExtract,
    /// `->>`
    JsonExtractText,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompareOp {
    Eq,
    NotEq,
    Lt,
    LtEq,
    Gt,
    GtEq,
    NullSafeEq,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IsTest {
    Null,
    True,
    False,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LikeOp {
    Like,
    /// CockroachDB's LIKE that ignores case.
    ILike,
    /// REGEXP, RLIKE, or CockroachDB's `~`.
    Regexp,
    /// CockroachDB's `~*`.
    IRegexp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CastStyle {
    /// `CAST(x AS t)` or `CONVERT(x, t)`
    Function,
    /// `x::t`
    Operator,
    /// `x:::t`
    Annotation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TrimSide {
    Both,
    Leading,
    Trailing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Microsecond,
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
    SecondMicrosecond,
    MinuteMicrosecond,
    MinuteSecond,
    HourMicrosecond,
    HourSecond,
    HourMinute,
    DayMicrosecond,
    DaySecond,
    DayMinute,
    DayHour,
    YearMonth,
}

impl TimeUnit {
    /// Each unit with its keyword, in the order of the variants.
    pub const ALL: [(Self, &str); 20] = [
        (Self::Microsecond, "microsecond"),
        (Self::Second, "second"),
        (Self::Minute, "minute"),
        (Self::Hour, "hour"),
        (Self::Day, "day"),
        (Self::Week, "week"),
        (Self::Month, "month"),
        (Self::Quarter, "quarter"),
        (Self::Year, "year"),
        (Self::SecondMicrosecond, "second_microsecond"),
        (Self::MinuteMicrosecond, "minute_microsecond"),
        (Self::MinuteSecond, "minute_second"),
        (Self::HourMicrosecond, "hour_microsecond"),
        (Self::HourSecond, "hour_second"),
        (Self::HourMinute, "hour_minute"),
        (Self::DayMicrosecond, "day_microsecond"),
        (Self::DaySecond, "day_second"),
        (Self::DayMinute, "day_minute"),
        (Self::DayHour, "day_hour"),
        (Self::YearMonth, "year_month"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// A scalar, aggregate or window function. Forms with keywords arrive as plain calls:
/// CURRENT_DATE as `current_date()`, `SUBSTRING(s FROM a FOR b)` as `substring(s, a, b)`,
/// `POSITION(a IN b)` as `locate(a, b)`, `a MEMBER OF (b)` as `member_of(a, b)`,
/// `a SOUNDS LIKE b` as `soundex(a) = soundex(b)`, `GET_FORMAT(DATE, x)` as `get_format('DATE', x)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Function {
    /// Only a stored function can have one.
    pub database: Option<String>,
    /// In lower case.
    pub name: String,
    /// Empty for `COUNT(*)`.
    pub args: Vec<Expr>,
    pub distinct: bool,
    /// GROUP_CONCAT's.
    pub order_by: Vec<OrderItem>,
    pub separator: Option<String>,
    pub over: Option<Window>,
}

/// `OVER w` is a window with only a `base`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Window {
    pub base: Option<String>,
    pub partition_by: Vec<Expr>,
    pub order_by: Vec<OrderItem>,
    pub frame: Option<WindowFrame>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WindowFrame {
    pub units: FrameUnits,
    pub start: FrameBound,
    /// CURRENT ROW if there was no BETWEEN.
    pub end: FrameBound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameUnits {
    Rows,
    Range,
}

/// A distance is a literal, a placeholder or an `Interval`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FrameBound {
    UnboundedPreceding,
    Preceding(Box<Expr>),
    CurrentRow,
    Following(Box<Expr>),
    UnboundedFollowing,
}

impl Expr {
    /// A literal that stands nowhere in the statement.
    pub fn literal(value: Literal) -> Self {
        Self::Literal { value, offset: Offset(usize::MAX) }
    }

    pub fn column(name: impl Into<String>) -> Self {
        Self::Column(ColumnRef::bare(name))
    }

    pub fn call(name: &str, args: Vec<Expr>) -> Self {
        Self::Function(Box::new(Function { name: name.to_owned(), args, ..Function::default() }))
    }

    /// The expression inside any written parentheses.
    pub fn unnested(&self) -> &Self {
        let mut expr = self;
        while let Self::Nested(inner) = expr {
            expr = inner;
        }
        expr
    }
}
