//! CockroachDB's conversions: a value either converts or is refused.

mod temporal;
mod text;

use self::text::{parse, unreadable};
use super::number::Number;
use super::{Class, Context, DataType, Datum, Decimal, Rounding, to_bytes, to_text, uuid};
use crate::error::{Code, Error, Result};
use crate::value::Collation;

/// A column takes its own kind of value, a number that it can hold, or a string that spells either.
pub(super) fn assign(
    value: &mut Datum,
    from: &DataType,
    to: &DataType,
    column: &str,
    cx: &Context,
) -> Result<()> {
    let source = source_type(value, from, cx);
    let is_fraction = |decimal: &Decimal| decimal.round(0, Rounding::TowardZero) != *decimal;
    let is_accepted = match (&*value, to.class()) {
        (Datum::Text(_), _) => true,
        _ if source == DataType::Bool || *to == DataType::Bool => source == *to,
        (Datum::Decimal(decimal), Class::Int) => !is_fraction(decimal),
        (Datum::Int(_) | Datum::UInt(_), _) => to.is_numeric(),
        (Datum::Decimal(_) | Datum::Double(_), class) => matches!(class, Class::Decimal | Class::Double),
        (Datum::Date(_) | Datum::DateTime(_), class) => matches!(class, Class::Date | Class::DateTime),
        (value, class) => value.class() == class,
    };
    if !is_accepted {
        let (source, target) = (source.family_name(), to.family_name());
        let message = format!("value type {source} doesn't match type {target} of column \"{column}\"");
        return Err(Error::new(Code::PG_DATATYPE_MISMATCH, message));
    }
    let converted = convert(value.borrowed(), &source, to, cx)?;
    *value = match fit(converted, to, Some(column), cx)? {
        Datum::DateTime(local) if matches!(to, DataType::Timestamp { .. }) => {
            Datum::DateTime(cx.time_zone.to_utc(local))
        }
        fitted => fitted.into_owned(),
    };
    Ok(())
}

pub(super) fn cast<'a>(value: Datum<'a>, from: &DataType, to: &DataType, cx: &Context) -> Result<Datum<'a>> {
    let source = source_type(&value, from, cx);
    match (convert(value, &source, to, cx)?, to) {
        (Datum::Text(text), DataType::Char { length, .. } | DataType::VarChar { length, .. }) => {
            Ok(Datum::Text(text.chars().take(*length as usize).collect()))
        }
        (converted, _) => fit(converted, to, None, cx),
    }
}

fn source_type(value: &Datum, from: &DataType, cx: &Context) -> DataType {
    if from.class() == value.class() {
        from.clone()
    } else {
        DataType::of(value, Collation::default_for(cx.rules))
    }
}

/// To the class of `to`. An integer stays a decimal until `fit` has checked its range.
fn convert<'a>(value: Datum<'a>, from: &DataType, to: &DataType, cx: &Context) -> Result<Datum<'a>> {
    let number = || Number::of(&value, from);
    Ok(match (&value, to.class()) {
        (Datum::Bytes(bytes), Class::Text) if *to == DataType::Uuid => Datum::text(uuid::format(
            uuid::read(&value).ok_or_else(|| unreadable(&String::from_utf8_lossy(bytes), to))?,
        )),
        (_, Class::Text) if *to != DataType::Uuid => Datum::Text(to_text(value, from)),
        (Datum::Text(text), _) => parse(text, to, cx)?,
        (Datum::Json(_), Class::Json) | (Datum::Bytes(_), Class::Bytes) | (_, Class::Null) => value,
        _ if from.is_numeric() && *to == DataType::Bool => (number().to_f64() != 0.0).into(),
        (Datum::Int(_), Class::Int) => value,
        (Datum::Double(double), Class::Int) => Datum::Decimal(Decimal::from_i128(*double as i128, 0)),
        (_, Class::Double) if from.is_numeric() => Datum::Double(number().to_f64()),
        (_, Class::Int | Class::UInt | Class::Decimal) if from.is_numeric() => Datum::Decimal(
            number()
                .to_decimal()
                .map_err(|_| Error::new(Code::PG_NUMERIC_VALUE_OUT_OF_RANGE, "decimal out of range"))?,
        ),
        (Datum::Date(date), Class::DateTime) => Datum::DateTime(date.midnight()),
        (Datum::DateTime(moment), Class::Date) => Datum::Date(moment.date()),
        (Datum::DateTime(moment), Class::Time) => Datum::Time(moment.time()),
        (_, class) if class == value.class() => value,
        (Datum::Json(_), Class::Bytes) => Datum::Bytes(to_bytes(value, from)),
        _ => {
            let message = format!("invalid cast: {} -> {}", from.family_name(), to.family_name());
            return Err(Error::new(Code::PG_CANNOT_COERCE, message));
        }
    })
}

/// Checks a converted value against the width of its type.
fn fit<'a>(value: Datum<'a>, to: &DataType, column: Option<&str>, cx: &Context) -> Result<Datum<'a>> {
    let name = || to.sql(cx.rules);
    let place = || column.map(|column| format!(" (column \"{column}\")")).unwrap_or_default();
    Ok(match (value, to) {
        (value, DataType::Int { .. } | DataType::Bit { .. }) => {
            let whole = Number::of(&value, to).to_i128();
            if !to.integer_range().is_some_and(|range| range.contains(&whole)) {
                return Err(Error::new(
                    Code::PG_NUMERIC_VALUE_OUT_OF_RANGE,
                    format!("integer out of range for type {}{}", name().to_lowercase(), place()),
                ));
            }
            Datum::integer(whole, to.is_unsigned())
        }
        (Datum::Decimal(decimal), DataType::Decimal { precision, scale, .. }) => {
            let rounded = decimal.round((*scale).into(), Rounding::HalfUp);
            if !rounded.fits(*precision) {
                let limit =
                    if precision == scale { "1".to_owned() } else { format!("10^{}", precision - scale) };
                let rule = format!(
                    "value with precision {precision}, scale {scale} must round to an absolute value less than {limit}"
                );
                return Err(Error::new(
                    Code::PG_NUMERIC_VALUE_OUT_OF_RANGE,
                    if column.is_none() { rule } else { format!("type {}{}: {rule}", name(), place()) },
                ));
            }
            Datum::Decimal(rounded)
        }
        (Datum::Text(text), DataType::Char { length, .. } | DataType::VarChar { length, .. })
            if text.chars().count() > *length as usize =>
        {
            return Err(Error::new(
                Code::PG_STRING_DATA_RIGHT_TRUNCATION,
                format!("value too long for type {}{}", name(), place()),
            ));
        }
        (Datum::DateTime(moment), DataType::DateTime { fsp } | DataType::Timestamp { fsp }) => {
            let moment = if matches!(to, DataType::DateTime { .. }) { moment.wall_clock() } else { moment };
            Datum::DateTime(cx.fit_datetime(moment, *fsp).unwrap_or(moment.truncate(*fsp)))
        }
        (Datum::Time(time), DataType::Time { fsp }) => Datum::Time(time.round(*fsp)),
        (value, _) => value,
    })
}
