//! The values that COM_STMT_EXECUTE carries: a bitmap of the NULLs, the types if they are new, then the values.

use std::borrow::Cow;

use super::errors;
use super::fields::Fields;
use super::flags::field_type;
use crate::error::Result;
use crate::value::{Charset, Collation, DataType, Date, DateTime, Datum, Decimal, Time};

const UNSIGNED: u8 = 0x80;

/// What a statement remembers of each of its parameters.
#[derive(Clone, Default)]
pub(super) struct Parameter {
    /// The type and its flags; `None` until the client has sent them.
    ty: Option<[u8; 2]>,
    /// What COM_STMT_SEND_LONG_DATA has sent for the next execution.
    pub long_data: Option<Vec<u8>>,
}

/// How the client's strings are read.
#[derive(Clone, Copy)]
pub(super) struct Strings {
    pub charset: Charset,
    pub collation: Collation,
}

/// Uses up the long data.
pub(super) fn read<'p>(
    mut fields: Fields<'p>,
    parameters: &mut [Parameter],
    strings: Strings,
) -> Result<(Vec<Datum<'p>>, Vec<DataType>)> {
    let mut values = Vec::with_capacity(parameters.len());
    if !parameters.is_empty() {
        let nulls = fields.bytes(parameters.len().div_ceil(8))?;
        if fields.byte()? != 0 {
            for parameter in parameters.iter_mut() {
                parameter.ty = Some([fields.byte()?, fields.byte()?]);
            }
        }
        for (at, parameter) in parameters.iter_mut().enumerate() {
            values.push(match (parameter.ty, parameter.long_data.take()) {
                (Some([code, _]), Some(bytes)) => string(&bytes, code, strings).into_owned(),
                _ if nulls[at / 8] >> (at % 8) & 1 == 1 => Datum::Null,
                (Some([code, flags]), None) => read_value(&mut fields, code, flags & UNSIGNED != 0, strings)?,
                (None, _) => return Err(wrong_value()),
            });
        }
    }
    let types = values.iter().map(|value| DataType::of(value, strings.collation)).collect();
    Ok((values, types))
}

fn wrong_value() -> crate::error::Error {
    errors::wrong_arguments("mysqld_stmt_execute")
}

#[inline]
fn read_value<'p>(fields: &mut Fields<'p>, code: u8, unsigned: bool, strings: Strings) -> Result<Datum<'p>> {
    let mut integer = |size: usize| {
        let (number, unused_bits) = (fields.integer(size)?, 64 - 8 * size);
        Ok(match unsigned {
            true => i64::try_from(number).map_or(Datum::UInt(number), Datum::Int),
            false => Datum::Int((number << unused_bits) as i64 >> unused_bits),
        })
    };
    match code {
        field_type::NULL => Ok(Datum::Null),
        field_type::TINY => integer(1),
        field_type::SHORT | field_type::YEAR => integer(2),
        field_type::LONG | field_type::INT24 => integer(4),
        field_type::LONGLONG => integer(8),
        field_type::FLOAT => double(f32::from_bits(fields.integer(4)? as u32).into()),
        field_type::DOUBLE => double(f64::from_bits(fields.integer(8)?)),
        field_type::DATE | field_type::DATETIME | field_type::TIMESTAMP => {
            date_time(fields.length_encoded_bytes()?, code == field_type::DATE, strings)
        }
        field_type::TIME => time(fields.length_encoded_bytes()?),
        field_type::DECIMAL | field_type::NEWDECIMAL => {
            let digits = fields.length_encoded_bytes()?;
            let number = str::from_utf8(digits).ok().and_then(Decimal::parse);
            Ok(number.map_or_else(|| string(digits, code, strings), Datum::Decimal))
        }
        field_type::VARCHAR
        | field_type::BIT
        | field_type::JSON
        | field_type::ENUM
        | field_type::SET
        | field_type::TINY_BLOB..=field_type::GEOMETRY => {
            Ok(string(fields.length_encoded_bytes()?, code, strings))
        }
        _ => Err(wrong_value()),
    }
}

fn double(number: f64) -> Result<Datum<'static>> {
    if number.is_finite() { Ok(Datum::Double(number)) } else { Err(errors::number_out_of_range(number)) }
}

/// Many drivers send binary data as a string. If it is no text in the client's character set it stays binary.
#[inline]
fn string(bytes: &[u8], code: u8, strings: Strings) -> Datum<'_> {
    let is_binary =
        matches!(code, field_type::TINY_BLOB..=field_type::BLOB | field_type::BIT | field_type::GEOMETRY)
            || strings.collation == Collation::BINARY;
    match (!is_binary).then(|| strings.charset.decode(bytes)) {
        Some(Ok(text)) => Datum::Text(strings.collation.charset().restrict(text)),
        _ => Datum::Bytes(Cow::Borrowed(bytes)),
    }
}

/// Parts that are left out at the end are zero.
fn parts<const N: usize>(bytes: &[u8], sizes: [usize; N]) -> [u32; N] {
    let mut fields = Fields(bytes);
    sizes.map(|size| fields.integer(size).unwrap_or_default() as u32)
}

/// One that no calendar has is passed on as text, to get the verdict that such a literal would.
fn date_time(bytes: &[u8], is_date: bool, strings: Strings) -> Result<Datum<'static>> {
    let [year, month, day, hour, minute, second, micros] = parts(bytes, [2, 1, 1, 1, 1, 1, 4]);
    let date = Date::new(year, month, day).filter(|date| date.is_real());
    Ok(match date {
        Some(date) if is_date => Datum::Date(date),
        Some(date) if hour < 24 && minute < 60 && second < 60 && micros < 1_000_000 => {
            Datum::DateTime(DateTime::new(date, Time::new(hour, minute, second, micros)))
        }
        _ => {
            let mut text = format!("{year:04}-{month:02}-{day:02}");
            if !is_date {
                text += &format!(" {hour:02}:{minute:02}:{second:02}");
            }
            string(text.as_bytes(), field_type::STRING, strings).into_owned()
        }
    })
}

fn time(bytes: &[u8]) -> Result<Datum<'static>> {
    const MOST_HOURS: u32 = 838;
    let [negative, days, hour, minute, second, micros] = parts(bytes, [1, 4, 1, 1, 1, 4]);
    if minute >= 60 || second >= 60 || micros >= 1_000_000 {
        return Err(wrong_value());
    }
    let time = match days.saturating_mul(24).saturating_add(hour) {
        hours @ ..=MOST_HOURS => Time::new(hours, minute, second, micros),
        _ => Time::new(MOST_HOURS, 59, 59, 0),
    };
    Ok(Datum::Time(time.negated_if(negative != 0)))
}
