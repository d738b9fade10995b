//! The present moment, Unix time and time zones.

use super::arguments::{seconds_datum, seconds_type};
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::Result;
use crate::expr::errors::too_big_precision;
use crate::expr::functions::{Arg, Binding, Call, Function, Volatility};
use crate::value::errors::truncated_value;
use crate::value::temporal::SECOND;
use crate::value::{Class, DataType, DateTime, Datum, TimeZone, display};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("now", &[Arg::Int], datetime_type, now)
        .required(0)
        .aliases(&["current_timestamp", "localtime", "localtimestamp"])
        .per_statement(),
    Function::new("curdate", &[], date_type, now).aliases(&["current_date"]).per_statement(),
    Function::new("curtime", &[Arg::Int], time_type, now)
        .required(0)
        .aliases(&["current_time"])
        .per_statement(),
    Function::new("sysdate", &[Arg::Int], datetime_type, wall_clock).required(0).per_call(),
    Function::new("utc_timestamp", &[Arg::Int], datetime_type, utc_now).required(0).per_statement(),
    Function::new("utc_date", &[], date_type, utc_now).per_statement(),
    Function::new("utc_time", &[Arg::Int], time_type, utc_now).required(0).per_statement(),
    Function::new("unix_timestamp", &[Arg::Any], unix_time_type, unix_timestamp)
        .required(0)
        .nullable()
        .volatility(Volatility::PerStatementWithoutArgs),
    Function::new("from_unixtime", &[Arg::Any, Arg::Text], from_unix_time_type, from_unixtime)
        .required(1)
        .nullable()
        .volatility(Volatility::PerSetting),
    Function::new("convert_tz", &[Arg::Any, Arg::Text, Arg::Text], converted_type, convert_tz).nullable(),
    Function::new("now", &[], zoned_type, now)
        .aliases(&["statement_timestamp", "transaction_timestamp"])
        .per_statement()
        .only(Systems::COCKROACH),
    Function::new("current_timestamp", &[Arg::Int], zoned_type, now)
        .required(0)
        .aliases(&["localtimestamp"])
        .per_statement()
        .only(Systems::COCKROACH),
    Function::new("current_date", &[], date_type, now).per_statement().only(Systems::COCKROACH),
    Function::new("current_time", &[], precise_time_type, now)
        .aliases(&["localtime"])
        .per_statement()
        .only(Systems::COCKROACH),
    Function::new("clock_timestamp", &[], zoned_type, wall_clock).per_call().only(Systems::COCKROACH),
];

/// The argument of `NOW(3)`.
fn requested_fsp(call: &Binding) -> Result<Option<u8>> {
    match call.constant(0).and_then(Datum::as_integer) {
        Some(fsp @ 0..=6) => Ok(Some(fsp as u8)),
        Some(fsp) => Err(too_big_precision(fsp as u64, call.name, DataType::MAX_FSP, call.env.rules())),
        None => Ok(None),
    }
}

fn datetime_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::DateTime { fsp: requested_fsp(call)?.unwrap_or(0) })
}

fn time_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::Time { fsp: requested_fsp(call)?.unwrap_or(0) })
}

pub(super) fn date_type(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::Date)
}

fn zoned_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::Timestamp { fsp: requested_fsp(call)?.unwrap_or(DataType::AUTO_FSP) })
}

fn precise_time_type(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::Time { fsp: DataType::AUTO_FSP })
}

/// The part of a moment that the result type holds.
fn as_result(moment: DateTime, call: &Call) -> Datum<'static> {
    match call.ty.class() {
        Class::Date => Datum::Date(moment.date()),
        Class::Time => Datum::Time(moment.time().truncate(call.fsp())),
        _ => Datum::DateTime(moment.truncate(call.fsp())),
    }
}

fn now<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(as_result(call.local_now(), call))
}

fn utc_now<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(as_result(DateTime::from_unix_micros(call.env.statement_time()).unwrap_or(DateTime::ZERO), call))
}

fn wall_clock<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(as_result(call.env.values.time_zone.to_local(DateTime::now()), call))
}

fn is_unix_time(micros: i64, call: &Call) -> bool {
    micros >= 0 && micros / SECOND <= call.env.rules().values.last_unix_time
}

fn unix_time_type(call: &mut Binding) -> Result<DataType> {
    Ok(seconds_type(if call.args.is_empty() { 0 } else { call.temporal_fsp(0) }))
}

fn unix_timestamp<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if call.args.is_empty() {
        return Ok(Datum::Int(call.env.statement_time() / SECOND));
    }
    let local =
        call.moment(0)?.filter(|moment| !moment.date().has_zero_part() && call.is_on_calendar(0, moment));
    let micros = local.map(|local| call.env.values.time_zone.to_utc(local).unix_micros());
    let fallback = (!call.env.rules().has(Quirk::UNIX_TIME_OUT_OF_RANGE_IS_NULL)).then_some(0);
    let micros = micros.filter(|&micros| is_unix_time(micros, call)).or(fallback);
    Ok(micros.map_or(Datum::Null, |micros| seconds_datum(micros, call.ty)))
}

fn from_unix_time_type(call: &mut Binding) -> Result<DataType> {
    match call.args.len() {
        1 => Ok(DataType::DateTime { fsp: call.seconds_fsp(0) }),
        _ => super::format::formatted_type(call),
    }
}

fn from_unixtime<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let micros = call.micros(0)?;
    let Some(utc) = DateTime::from_unix_micros(micros).filter(|_| is_unix_time(micros, call)) else {
        if micros < 0 || !call.env.rules().has(Quirk::UNIX_TIME_OUT_OF_RANGE_IS_NULL) {
            return Ok(Datum::Null);
        }
        return call.null_with(truncated_value("unixtime", &display(&call.args[0], call.arg_type(0))));
    };
    let local = call.env.values.time_zone.to_local(utc);
    Ok(match call.args.len() {
        1 => Datum::DateTime(local),
        _ => super::format::formatted(Some(local.date()), local.time(), call),
    })
}

fn converted_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::DateTime { fsp: call.temporal_fsp(0) })
}

/// A moment outside the range of Unix time is left as it is.
fn convert_tz<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let zone = |position| TimeZone::parse(call.text(position), call.env.rules());
    let (Ok(from), Ok(to)) = (zone(1), zone(2)) else { return Ok(Datum::Null) };
    let Some(local) = call.complete_moment(0)? else { return Ok(Datum::Null) };
    let utc = from.to_utc(local);
    let is_converted = utc.unix_micros() >= SECOND && is_unix_time(utc.unix_micros(), call);
    Ok(Datum::DateTime(if is_converted { to.to_local(utc) } else { local }))
}
