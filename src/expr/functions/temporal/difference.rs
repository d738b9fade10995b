//! How far apart two dates or times are.

use super::arguments::unit_of;
use super::interval::{clock_fields, month_fields};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::errors::incorrect_arguments;
use crate::expr::functions::{Arg, Binding, Call, Function, returns};
use crate::value::{DataType, Date, DateTime, Datum, Time};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("datediff", &[Arg::Any, Arg::Any], returns::bigint, datediff).nullable(),
    Function::new("timediff", &[Arg::Any, Arg::Any], timediff_type, timediff).nullable(),
    Function::new("timestampdiff", &[Arg::Any, Arg::Any, Arg::Int], returns::bigint, timestampdiff)
        .nullable(),
    Function::new("period_add", &[Arg::Int, Arg::Int], returns::bigint, period_add),
    Function::new("period_diff", &[Arg::Int, Arg::Int], returns::bigint, period_diff),
];

fn datediff<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let dates = call.complete_date(0)?.zip(call.complete_date(1)?);
    Ok(dates.map_or(Datum::Null, |(end, start)| Datum::Int(end.day_number() - start.day_number())))
}

fn timediff_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::Time { fsp: call.temporal_fsp(0).max(call.temporal_fsp(1)) })
}

/// NULL unless both arguments are of one kind.
fn timediff<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let is_date = |index: usize| matches!(call.args[index], Datum::Date(_));
    let micros = match (call.has_date(0), call.has_date(1)) {
        _ if is_date(0) != is_date(1) => None,
        (true, true) => {
            call.moment(0)?.zip(call.moment(1)?).map(|(end, start)| end.unix_micros() - start.unix_micros())
        }
        (false, false) => {
            call.duration(0)?.zip(call.duration(1)?).map(|(end, start)| end.packed() - start.packed())
        }
        _ => None,
    };
    micros.map_or(Ok(Datum::Null), |micros| call.time_result(Time::from_packed(micros)).map(Datum::Time))
}

fn timestampdiff<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let unit = unit_of(call.args.last());
    let Some((start, end)) = call.complete_moment(0)?.zip(call.complete_moment(1)?) else {
        return Ok(Datum::Null);
    };
    match (clock_fields(unit), month_fields(unit)) {
        ([size], _) => Ok(Datum::Int((end.unix_micros() - start.unix_micros()) / size)),
        (_, [size]) if start <= end => Ok(Datum::Int(whole_months(start, end) / size)),
        (_, [size]) => Ok(Datum::Int(-whole_months(end, start) / size)),
        _ => Err(incorrect_arguments(call.name)),
    }
}

fn whole_months(start: DateTime, end: DateTime) -> i64 {
    let month = |moment: DateTime| i64::from(moment.date().year() * 12 + moment.date().month());
    let within_month = |moment: DateTime| (moment.date().day(), moment.time());
    month(end) - month(start) - i64::from(within_month(end) < within_month(start))
}

/// The months from the year 0 to a period, YYMM or YYYYMM.
fn period_months(call: &Call, index: usize) -> Result<i64> {
    let period = call.int(index);
    let (year, month) = (period / 100, period % 100);
    if !(1..=12).contains(&month) && !call.env.rules().has(Quirk::LENIENT_DATES) {
        return Err(incorrect_arguments(call.name));
    }
    Ok(if period <= 0 { 0 } else { full_year(year) * 12 + month - 1 })
}

fn full_year(year: i64) -> i64 {
    if (0..100).contains(&year) { Date::full_year(year as u32).into() } else { year }
}

fn period_add<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let start = period_months(call, 0)?;
    let months = start.saturating_add(call.int(1));
    let period = full_year(months / 12).saturating_mul(100).saturating_add(months % 12 + 1);
    Ok(Datum::Int(if start == 0 || months <= 0 { 0 } else { period }))
}

fn period_diff<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::Int(period_months(call, 0)? - period_months(call, 1)?))
}
