//! Values as programs see them.

use std::borrow::Cow;
use std::fmt;

use crate::dialect::Rules;
use crate::value::{self, Class, Collation, DataType, Datum, Decimal};

/// One field of a result, or one argument of a prepared statement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// SQL's NULL.
    Null,
    /// A boolean of CockroachDB. MySQL's are integers.
    Bool(bool),
    /// An integer of any SQL type, signed or not.
    Int(i64),
    /// An integer above `i64::MAX`.
    UInt(u64),
    /// A FLOAT or DOUBLE.
    Float(f64),
    /// An exact number, in its digits: `-12.50`.
    Decimal(String),
    /// A character string; also a date, a time, a UUID or JSON, as a client prints it.
    Text(String),
    /// A binary string.
    Bytes(Vec<u8>),
}

/// The family of SQL types that a column or a function's result belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// The type of a bare `NULL`.
    Null,
    /// CockroachDB's BOOL.
    Bool,
    /// The integer types and YEAR.
    Integer,
    /// DECIMAL.
    Decimal,
    /// FLOAT and DOUBLE.
    Float,
    /// Character strings, ENUM, SET and UUID.
    Text,
    /// Binary strings, BIT and geometry.
    Binary,
    /// DATE.
    Date,
    /// DATETIME and TIMESTAMP.
    DateTime,
    /// TIME.
    Time,
    /// JSON.
    Json,
}

impl Value {
    pub(crate) fn from_datum(datum: &Datum, ty: &DataType) -> Self {
        let printed = || {
            let mut bytes = Vec::new();
            value::write_text(datum, ty, &mut bytes);
            bytes
        };
        let text = || String::from_utf8_lossy(&printed()).into_owned();
        match datum {
            Datum::Null => Self::Null,
            Datum::Int(number) if *ty == DataType::Bool => Self::Bool(*number != 0),
            Datum::Int(number) => Self::Int(*number),
            Datum::UInt(_) if matches!(ty, DataType::Bit { .. }) => Self::Bytes(printed()),
            Datum::UInt(number) => Self::from(*number),
            // Through its digits, so that a FLOAT 0.1 is 0.1 and not its nearest `f32`.
            Datum::Double(number) if *ty != DataType::DOUBLE => {
                Self::Float(text().parse().unwrap_or(*number))
            }
            Datum::Double(number) => Self::Float(*number),
            Datum::Decimal(_) => Self::Decimal(text()),
            Datum::Bytes(bytes) => Self::Bytes(bytes.to_vec()),
            Datum::Text(text) | Datum::Json(text) => Self::Text(text.to_string()),
            Datum::Date(_) | Datum::DateTime(_) | Datum::Time(_) => Self::Text(text()),
        }
    }

    /// As the literal that spells it. `None` for a number that SQL has no literal for.
    pub(super) fn to_datum(&self, collation: Collation, rules: &Rules) -> Option<(Datum<'_>, DataType)> {
        let datum = match self {
            Self::Null => Datum::Null,
            Self::Bool(truth) => return Some(((*truth).into(), ValueKind::Bool.data_type(rules))),
            Self::Int(number) => Datum::Int(*number),
            Self::UInt(number) => i64::try_from(*number).map_or(Datum::UInt(*number), Datum::Int),
            Self::Float(number) => Datum::Double(Some(*number).filter(|number| number.is_finite())?),
            Self::Decimal(digits) => Datum::Decimal(Decimal::parse(digits)?),
            Self::Text(text) if collation == Collation::BINARY => {
                Datum::Bytes(Cow::Borrowed(text.as_bytes()))
            }
            Self::Text(text) => Datum::text(text.as_str()),
            Self::Bytes(bytes) => Datum::Bytes(Cow::Borrowed(bytes)),
        };
        let ty = DataType::of(&datum, collation);
        Some((datum, ty))
    }
}

impl ValueKind {
    pub(super) fn of(ty: &DataType) -> Self {
        match (ty, ty.class()) {
            (DataType::Bool, _) => Self::Bool,
            (DataType::Bit { .. }, _) | (_, Class::Bytes) => Self::Binary,
            (_, Class::Null) => Self::Null,
            (_, Class::Int | Class::UInt) => Self::Integer,
            (_, Class::Decimal) => Self::Decimal,
            (_, Class::Double) => Self::Float,
            (_, Class::Text) => Self::Text,
            (_, Class::Date) => Self::Date,
            (_, Class::DateTime) => Self::DateTime,
            (_, Class::Time) => Self::Time,
            (_, Class::Json) => Self::Json,
        }
    }

    /// The widest type of the family.
    pub(super) fn data_type(self, rules: &Rules) -> DataType {
        match self {
            Self::Null => DataType::Null,
            Self::Bool if rules.values.strict_types => DataType::Bool,
            Self::Bool | Self::Integer => DataType::BIGINT,
            Self::Decimal => DataType::AnyDecimal,
            Self::Float => DataType::DOUBLE,
            Self::Text => DataType::longtext(Collation::default_for(rules)),
            Self::Binary => DataType::LONGBLOB,
            Self::Date => DataType::Date,
            Self::DateTime => DataType::DateTime { fsp: DataType::MAX_FSP },
            Self::Time => DataType::Time { fsp: DataType::MAX_FSP },
            Self::Json => DataType::Json,
        }
    }
}

/// As a client prints it, with `NULL` for null. Bytes that are not UTF-8 show as U+FFFD.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.pad("NULL"),
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::UInt(number) => number.fmt(f),
            Self::Float(number) if !number.is_finite() => number.fmt(f),
            Self::Float(number) => f.pad(&value::display(&Datum::Double(*number), &DataType::DOUBLE)),
            Self::Decimal(text) | Self::Text(text) => f.pad(text),
            Self::Bytes(bytes) => f.pad(&String::from_utf8_lossy(bytes)),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from!(bool => Bool, i32 => Int, u32 => Int, i64 => Int, f64 => Float);
value_from!(&str => Text, String => Text, &[u8] => Bytes, Vec<u8> => Bytes);

impl From<u64> for Value {
    fn from(number: u64) -> Self {
        i64::try_from(number).map_or(Self::UInt(number), Self::Int)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
