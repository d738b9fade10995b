//! Converts a stored row to the columns of its table's new definition.

use std::borrow::Cow;
use std::mem;

use super::report::Report;
use super::row::now;
use super::{RowBuilder, decode};
use crate::catalog::{ColumnDefault, TableDef};
use crate::dialect::Quirk;
use crate::error::{Result, ViolationDetail};
use crate::expr::Env;
use crate::store::Record;
use crate::value::{self, Class, DataType, Datum, with_strictness};

/// Returns the values of `old` in the new columns; `sources` gives the old position of each. If the server
/// `copies` the table, unchanged dates are also checked against the current `sql_mode`.
pub(super) fn convert_row<'a>(
    builder: &RowBuilder<'a>,
    (from, old): (&TableDef, Record<'a>),
    sources: &[Option<usize>],
    copies: bool,
    env: &mut Env,
) -> Result<Vec<Datum<'a>>> {
    let to = builder.table;
    let mut values = Vec::with_capacity(sources.len());
    for (position, (column, source)) in to.columns.iter().zip(sources).enumerate() {
        let Some(source) = source.filter(|_| column.generated.is_none()) else {
            check_added_column(builder, position, env)?;
            values.push(RowBuilder::literal_default(column));
            continue;
        };
        let (mut value, old_type) = (old.get(source), &from.columns[source].ty);
        let is_stamped =
            matches!(column.ty, DataType::Timestamp { .. }) && env.rules().has(Quirk::NULL_TIMESTAMP_IS_NOW);
        if value.is_null() && is_stamped {
            builder.assign(position, &mut value, old_type, env)?;
        } else if value.is_null()
            && !column.nullable
            && copies
            && matches!(column.ty, DataType::Timestamp { .. })
        {
            value = now(&column.ty, env);
        } else if value.is_null() && !column.nullable && !column.auto_increment {
            let old_values = decode(from, old);
            let mut renamed = Cow::Borrowed(from);
            if from.columns[source].name != column.name {
                renamed.to_mut().columns[source].name.clone_from(&column.name);
            }
            let report = Report { table: &renamed, values: &old_values, ..builder.report(&[], env) };
            let error = report.null(source, ViolationDetail::StoredNull { copied: copies });
            value = builder.substitute_zero(position, error, env)?;
            // In place, InnoDB takes the default that the column had before.
            if let ColumnDefault::Value(former) = &from.columns[source].default
                && !(copies || former.is_null() || matches!(old_type, DataType::Text { .. }))
            {
                value = former.clone();
            }
        } else if *old_type != column.ty || copies && value.is_forbidden_date(env.values.sql_mode) {
            convert_value(builder, position, &mut value, old_type, env)?;
        }
        values.push(value);
    }
    for (position, _) in sources.iter().enumerate().filter(|(_, source)| source.is_none()) {
        builder.evaluate_default(position, &mut values, env)?;
    }
    Ok(values)
}

/// Converts a value whose column changes type. The server doesn't always do this as INSERT would: it reads
/// the old value as a number or as text, whichever the new type asks for.
fn convert_value(
    builder: &RowBuilder,
    position: usize,
    value: &mut Datum,
    from: &DataType,
    env: &mut Env,
) -> Result<()> {
    let to = &builder.table.columns[position].ty;
    let casts = env.rules().has(Quirk::ALTER_CASTS_TO_NUMBERS);
    let is_double = from.class() == Class::Double;
    let is_fraction = is_double || from.class() == Class::Decimal;
    // A number is read as the JSON text that it prints as.
    if *to == DataType::Json && from.is_numeric() && !value.is_null() && !env.rules().values.strict_types {
        *value = Datum::text(value::display(value, from));
        return builder.convert(position, value, &DataType::Null, env);
    }
    let through = match to.class() {
        Class::Int | Class::UInt if casts && *to != DataType::Year && (from.is_string() || is_double) => {
            DataType::BIGINT
        }
        _ if casts && from.is_temporal() && matches!(to, DataType::Bit { .. }) => DataType::BIGINT,
        Class::Decimal if casts && (from.is_string() || is_double) => DataType::AnyDecimal,
        Class::Text if is_fraction && matches!(to, DataType::Enum(_) | DataType::Set(_)) && casts => {
            DataType::BIGINT
        }
        Class::Double if casts && from.is_string() => DataType::DOUBLE,
        Class::Text | Class::Bytes if is_printed_for(from, to, env) && !value.is_null() => {
            *value = Datum::text(value::display(value, from));
            return builder.convert(position, value, &DataType::Null, env);
        }
        Class::Text | Class::Bytes if is_cut_in_copy(from, to, env) && builder.audit(env).is_none() => {
            value::cut(value, to, builder.place(position), &mut env.values)?;
            return builder.convert(position, value, from, env);
        }
        // The server converts through DATETIME, and its message says so.
        Class::Date if casts && !from.is_temporal() => {
            return builder.convert(position, value, from, env).map_err(|error| {
                let message = error.message().replacen("Incorrect date value", "Incorrect datetime value", 1);
                error.with_message(message)
            });
        }
        _ => return builder.convert_stored(position, value, from, env),
    };
    if let Datum::Double(double) = *value
        && through == DataType::BIGINT
        && double.abs() >= i64::MAX as f64
        && !(to.is_unsigned() && double > 0.0 && double < u64::MAX as f64)
    {
        env.values.warn(value::errors::cast_overflow(&value::display(value, from), "INT"))?;
    }
    if let Datum::Double(double) = *value
        && matches!(to, DataType::Bit { .. } | DataType::Enum(_) | DataType::Set(_))
    {
        *value = Datum::Double(double.round_ties_even());
    }
    if is_double && through == DataType::BIGINT {
        return builder.convert(position, value, from, env);
    }
    *value = value::cast(mem::take(value), from, &through, &mut env.values)?;
    builder.convert(position, value, &through, env)
}

/// Whether a string column only gets shorter and keeps its stored form, so that the server copies its bytes.
fn is_cut_in_copy(from: &DataType, to: &DataType, env: &Env) -> bool {
    let has_short_length = |ty: &DataType| {
        ty.collation()
            .is_some_and(|own| u64::from(ty.max_length()) * u64::from(own.charset().max_bytes()) < 256)
    };
    let keeps_form = match (from, to) {
        (DataType::Char { .. }, DataType::Char { .. }) => true,
        (DataType::VarChar { .. }, DataType::VarChar { .. }) => {
            has_short_length(from) == has_short_length(to)
        }
        _ => false,
    };
    keeps_form && from.collation() == to.collation() && !env.rules().values.strict_types
}

/// Whether a number becomes a string as it is printed: with its zeros, and with no digit given up to make it fit.
fn is_printed_for(from: &DataType, to: &DataType, env: &Env) -> bool {
    from.is_numeric()
        && !matches!(from, DataType::Bit { .. })
        && matches!(to, DataType::Char { .. } | DataType::VarChar { .. })
        && !env.rules().values.strict_types
}

/// A new NOT NULL column without a default gives the stored rows its type's zero, where that is allowed.
fn check_added_column(builder: &RowBuilder, position: usize, env: &mut Env) -> Result<()> {
    let column = &builder.table.columns[position];
    let rules = env.rules();
    if column.nullable || column.generated.is_some() || !matches!(column.default, ColumnDefault::None) {
        return Ok(());
    }
    if !rules.writes.adds_column_with_zero {
        return Err(builder.report(&[], env).null(position, ViolationDetail::Null));
    }
    if matches!(column.ty, DataType::Geometry(_)) && !rules.has(Quirk::GEOMETRIES_ARE_BLOBS) {
        return Err(builder.report(&[], env).null(position, ViolationDetail::StoredNull { copied: false }));
    }
    if matches!(column.ty, DataType::Date | DataType::DateTime { .. }) {
        let mut zero = Datum::text(value::display(&column.ty.zero_value(), &column.ty));
        let strict = env.values.warnings_are_errors || rules.has(Quirk::ADDED_ZERO_DATE_ALWAYS_FAILS);
        with_strictness(env, strict, |env| builder.convert(position, &mut zero, &DataType::Null, env))?;
    }
    Ok(())
}
