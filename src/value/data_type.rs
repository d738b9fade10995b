//! The types of columns and expressions.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Collation, Date, DateTime, Datum, Decimal, Members, Time};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum DataType {
    /// The type of the literal NULL.
    Null,
    /// A real boolean, held as 0 or 1. MySQL's BOOLEAN is `TINYINT(1)` instead.
    Bool,
    /// `width` is the display width, if one was written.
    Int {
        size: IntSize,
        unsigned: bool,
        zerofill: bool,
        width: Option<u8>,
    },
    /// A column's values have exactly this scale; an expression's may carry more, and are printed rounded.
    Decimal {
        precision: u8,
        scale: u8,
        unsigned: bool,
        zerofill: bool,
    },
    /// PostgreSQL's DECIMAL without a precision: each value keeps its own scale.
    AnyDecimal,
    /// `digits` is the (M, D) of `FLOAT(M, D)`. The value is an `f32` held as an `f64`.
    Float {
        digits: Option<(u8, u8)>,
        unsigned: bool,
        zerofill: bool,
    },
    Double {
        digits: Option<(u8, u8)>,
        unsigned: bool,
        zerofill: bool,
    },
    Bit {
        bits: u8,
    },
    Year,
    Date,
    /// `fsp` is the number of fractional digits, 0 to 6.
    DateTime {
        fsp: u8,
    },
    /// Held in UTC. [`assign`](super::assign) converts from the session's zone; readers convert back.
    Timestamp {
        fsp: u8,
    },
    Time {
        fsp: u8,
    },
    /// `length` counts characters. The binary collation makes these three BINARY, VARBINARY and BLOB.
    Char {
        length: u32,
        collation: Collation,
    },
    VarChar {
        length: u32,
        collation: Collation,
    },
    Text {
        size: TextSize,
        collation: Collation,
    },
    Enum(Arc<Members>),
    Set(Arc<Members>),
    Json,
    /// Held as lower-case text with hyphens.
    Uuid,
    /// Opaque bytes: a four-byte SRID, then WKB.
    Geometry(GeometryKind),
}

/// Which variant of [`Datum`] holds a type's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Null,
    Int,
    UInt,
    Double,
    Decimal,
    Text,
    Bytes,
    Date,
    DateTime,
    Time,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IntSize {
    Tiny = 1,
    Small = 2,
    Medium = 3,
    Int = 4,
    Big = 8,
}

impl IntSize {
    #[inline]
    pub const fn bytes(self) -> usize {
        self as usize
    }

    #[inline]
    pub const fn range(self, unsigned: bool) -> RangeInclusive<i128> {
        let span = 1i128 << (8 * self.bytes());
        if unsigned { 0..=span - 1 } else { -(span / 2)..=span / 2 - 1 }
    }

    /// The display width that a server gives a column declared without one.
    pub const fn default_width(self, unsigned: bool) -> u8 {
        let sign = !unsigned as u8;
        match self {
            Self::Tiny => 3 + sign,
            Self::Small => 5 + sign,
            Self::Medium => 8 + sign,
            Self::Int => 10 + sign,
            Self::Big => 20,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TextSize {
    Tiny,
    Regular,
    Medium,
    Long,
}

impl TextSize {
    #[inline]
    pub const fn max_bytes(self) -> u32 {
        match self {
            Self::Tiny => 0xFF,
            Self::Regular => 0xFFFF,
            Self::Medium => 0xFF_FFFF,
            Self::Long => u32::MAX,
        }
    }

    /// The smallest size that holds this many bytes.
    pub fn holding(bytes: u64) -> Self {
        let sizes = [Self::Tiny, Self::Regular, Self::Medium];
        sizes.into_iter().find(|size| bytes <= size.max_bytes().into()).unwrap_or(Self::Long)
    }
}

/// Numbered as in WKB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GeometryKind {
    Any,
    Point,
    LineString,
    Polygon,
    MultiPoint,
    MultiLineString,
    MultiPolygon,
    Collection,
}

impl DataType {
    pub const INT: Self = Self::int(IntSize::Int, false);
    pub const BIGINT: Self = Self::int(IntSize::Big, false);
    pub const BIGINT_UNSIGNED: Self = Self::int(IntSize::Big, true);
    pub const FLOAT: Self = Self::Float { digits: None, unsigned: false, zerofill: false };
    pub const DOUBLE: Self = Self::Double { digits: None, unsigned: false, zerofill: false };
    pub const LONGBLOB: Self = Self::longtext(Collation::BINARY);
    pub const MAX_FSP: u8 = 6;
    /// An `fsp` that keeps microseconds and prints them without trailing zeros, as PostgreSQL does.
    pub const AUTO_FSP: u8 = 7;

    pub const fn int(size: IntSize, unsigned: bool) -> Self {
        Self::Int { size, unsigned, zerofill: false, width: None }
    }

    pub const fn decimal(precision: u8, scale: u8) -> Self {
        Self::Decimal { precision, scale, unsigned: false, zerofill: false }
    }

    pub const fn varchar(length: u32, collation: Collation) -> Self {
        Self::VarChar { length, collation }
    }

    pub const fn longtext(collation: Collation) -> Self {
        Self::Text { size: TextSize::Long, collation }
    }

    /// The type of a literal with this value; `collation` is the one that text gets.
    pub fn of(value: &Datum, collation: Collation) -> Self {
        let length = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        match value {
            Datum::Null => Self::Null,
            Datum::Int(_) => Self::BIGINT,
            Datum::UInt(_) => Self::BIGINT_UNSIGNED,
            Datum::Double(_) => Self::DOUBLE,
            Datum::Decimal(value) => Self::decimal(value.precision(), value.scale()),
            Datum::Text(text) => Self::varchar(length(text.chars().count()), collation),
            Datum::Bytes(bytes) => Self::varchar(length(bytes.len()), Collation::BINARY),
            Datum::Date(_) => Self::Date,
            Datum::DateTime(value) => Self::DateTime { fsp: value.time().needed_fsp() },
            Datum::Time(value) => Self::Time { fsp: value.needed_fsp() },
            Datum::Json(_) => Self::Json,
        }
    }

    #[inline]
    pub fn class(&self) -> Class {
        match self {
            Self::Null => Class::Null,
            Self::Bool | Self::Int { unsigned: false, .. } | Self::Year => Class::Int,
            Self::Int { unsigned: true, .. } | Self::Bit { .. } => Class::UInt,
            Self::Decimal { .. } | Self::AnyDecimal => Class::Decimal,
            Self::Float { .. } | Self::Double { .. } => Class::Double,
            Self::Date => Class::Date,
            Self::DateTime { .. } | Self::Timestamp { .. } => Class::DateTime,
            Self::Time { .. } => Class::Time,
            Self::Char { collation, .. } | Self::VarChar { collation, .. } | Self::Text { collation, .. } => {
                if *collation == Collation::BINARY {
                    Class::Bytes
                } else {
                    Class::Text
                }
            }
            Self::Enum(_) | Self::Set(_) | Self::Uuid => Class::Text,
            Self::Json => Class::Json,
            Self::Geometry(_) => Class::Bytes,
        }
    }

    /// The collation of CHAR, VARCHAR, TEXT, their binary twins, ENUM and SET.
    #[inline]
    pub fn collation(&self) -> Option<Collation> {
        match self {
            Self::Char { collation, .. } | Self::VarChar { collation, .. } | Self::Text { collation, .. } => {
                Some(*collation)
            }
            Self::Enum(members) | Self::Set(members) => Some(members.collation()),
            _ => None,
        }
    }

    /// The same type under another collation; one that has none is unchanged.
    pub fn with_collation(&self, collation: Collation) -> Self {
        let members = |old: &Members| Arc::new(Members::new(old.names().to_vec(), collation));
        match self {
            Self::Char { length, .. } => Self::Char { length: *length, collation },
            Self::VarChar { length, .. } => Self::VarChar { length: *length, collation },
            Self::Text { size, .. } => Self::Text { size: *size, collation },
            Self::Enum(old) => Self::Enum(members(old)),
            Self::Set(old) => Self::Set(members(old)),
            other => other.clone(),
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.class(), Class::Int | Class::UInt)
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.class(), Class::Int | Class::UInt | Class::Decimal | Class::Double)
    }

    pub fn is_string(&self) -> bool {
        matches!(self.class(), Class::Text | Class::Bytes)
    }

    pub fn is_temporal(&self) -> bool {
        matches!(self.class(), Class::Date | Class::DateTime | Class::Time)
    }

    pub fn is_zerofill(&self) -> bool {
        matches!(
            self,
            Self::Int { zerofill: true, .. }
                | Self::Decimal { zerofill: true, .. }
                | Self::Float { zerofill: true, .. }
                | Self::Double { zerofill: true, .. }
        )
    }

    #[inline]
    pub fn is_unsigned(&self) -> bool {
        match self {
            Self::Int { unsigned, .. }
            | Self::Decimal { unsigned, .. }
            | Self::Float { unsigned, .. }
            | Self::Double { unsigned, .. } => *unsigned,
            _ => matches!(self, Self::Bit { .. }),
        }
    }

    /// From the least value of an integer type to the greatest.
    #[inline]
    pub fn integer_range(&self) -> Option<RangeInclusive<i128>> {
        match self {
            Self::Int { size, unsigned, .. } => Some(size.range(*unsigned)),
            Self::Bool => Some(0..=1),
            Self::Bit { bits } => Some(0..=(1 << bits) - 1),
            Self::Year => Some(0..=2155),
            _ => None,
        }
    }

    /// Digits after the point, where the type fixes them: of a number, or of a time's seconds.
    pub fn scale(&self) -> Option<u8> {
        match self {
            Self::Null | Self::Bool | Self::Int { .. } | Self::Bit { .. } | Self::Year | Self::Date => {
                Some(0)
            }
            Self::Decimal { scale, .. } => Some(*scale),
            Self::Float { digits, .. } | Self::Double { digits, .. } => digits.map(|(_, scale)| scale),
            Self::DateTime { fsp } | Self::Timestamp { fsp } | Self::Time { fsp } => {
                Some(Self::MAX_FSP.min(*fsp))
            }
            _ => None,
        }
    }

    /// The most decimal digits that a value has when it is used as an exact number.
    pub fn precision(&self) -> u8 {
        let digits = |largest: u128| largest.ilog10() as u8 + 1;
        match self {
            Self::Null | Self::Bool => 1,
            Self::Int { size, unsigned, .. } => digits(size.range(*unsigned).end().unsigned_abs()),
            Self::Bit { bits } => digits(1 << bits),
            Self::Decimal { precision, .. } => *precision,
            Self::Year => 4,
            Self::Date => 8,
            Self::DateTime { fsp } | Self::Timestamp { fsp } => 14 + fsp,
            Self::Time { fsp } => 7 + fsp,
            _ => Decimal::MAX_PRECISION,
        }
    }

    /// The most characters that a value has as text.
    pub fn max_length(&self) -> u32 {
        let fraction = |digits: u8| if digits == 0 { 0 } else { u32::from(digits) + 1 };
        match self {
            Self::Null => 0,
            Self::Bool => 5,
            Self::Int { size, unsigned, .. } => size.default_width(*unsigned).into(),
            Self::Decimal { precision, scale, unsigned, .. } => {
                u32::from(*precision) + u32::from(*scale > 0) + u32::from(!unsigned)
            }
            Self::AnyDecimal => u32::from(Decimal::MAX_PRECISION) + 2,
            Self::Float { digits, .. } => digits.map_or(12, |(width, _)| width.into()),
            Self::Double { digits, .. } => digits.map_or(22, |(width, _)| width.into()),
            Self::Bit { bits } => (*bits).into(),
            Self::Year => 4,
            Self::Date => 10,
            Self::DateTime { fsp } | Self::Timestamp { fsp } => 19 + fraction(*fsp),
            Self::Time { fsp } => 10 + fraction(*fsp),
            Self::Char { length, .. } | Self::VarChar { length, .. } => *length,
            Self::Text { size, .. } => size.max_bytes(),
            Self::Enum(members) => members.lengths().max().unwrap_or(0),
            Self::Set(members) => members.lengths().map(|length| length + 1).sum::<u32>().saturating_sub(1),
            Self::Uuid => 36,
            Self::Json | Self::Geometry(_) => u32::MAX,
        }
    }

    /// What a NOT NULL column gets in place of NULL outside strict mode. An ENUM gets its error value, '';
    /// one that is merely left out gets its first member instead.
    pub fn zero_value(&self) -> Datum<'static> {
        match (self.class(), self) {
            (Class::Bytes, Self::Char { length, .. }) => Datum::Bytes(vec![0; *length as usize].into()),
            (_, Self::Uuid) => Datum::text("00000000-0000-0000-0000-000000000000"),
            (Class::Null, _) => Datum::Null,
            (Class::Int, _) => Datum::Int(0),
            (Class::UInt, _) => Datum::UInt(0),
            (Class::Double, _) => Datum::Double(0.0),
            (Class::Decimal, _) => Datum::Decimal(Decimal::new(0, self.scale().unwrap_or(0))),
            (Class::Text, _) => Datum::text(""),
            (Class::Bytes, _) => Datum::Bytes(Cow::Borrowed(&[])),
            (Class::Date, _) => Datum::Date(Date::ZERO),
            (Class::DateTime, _) => Datum::DateTime(DateTime::ZERO),
            (Class::Time, _) => Datum::Time(Time::ZERO),
            (Class::Json, _) => Datum::Json("null".into()),
        }
    }
}
