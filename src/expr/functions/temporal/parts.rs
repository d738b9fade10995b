//! The parts of a date or a time.

use super::arguments::{seconds_datum, seconds_type, unit_of};
use super::clock::date_type;
use super::format::{DAY_NAMES, MONTH_NAMES};
use super::week::WeekMode;
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::{Error, Result};
use crate::expr::errors::invalid_parameter;
use crate::expr::functions::table::{Body, Returns};
use crate::expr::functions::{Arg, Binding, Call, Function, returns};
use crate::syntax::ast::TimeUnit;
use crate::value::temporal::{DAY, HOUR, MINUTE, SECOND};
use crate::value::{DataType, Date, DateTime, Datum, IntSize, Time};

const fn part(name: &'static str, returns: Returns, body: Body) -> Function {
    Function::new(name, &[Arg::Any], returns, body).nullable()
}

pub(super) const FUNCTIONS: &[Function] = &[
    part("year", year_type, year),
    part("quarter", returns::int, |call| of_date(call, quarter)),
    part("month", returns::int, |call| of_date(call, Date::month)),
    part("dayofmonth", returns::int, |call| of_date(call, Date::day)).aliases(&["day"]),
    part("dayofyear", returns::int, |call| of_day(call, |date| date.day_of_year().into())),
    part("dayofweek", returns::int, |call| of_day(call, |date| ((date.weekday() + 1) % 7 + 1).into())),
    part("weekday", returns::int, |call| of_day(call, |date| date.weekday().into())),
    part("weekofyear", returns::int, |call| of_day(call, |date| WeekMode(3).week_of(date).1.into())),
    part("to_days", returns::bigint, |call| of_day(call, Date::day_number)),
    part("to_seconds", returns::bigint, to_seconds),
    part("hour", returns::int, |call| of_time(call, Time::hour)),
    part("minute", returns::int, |call| of_time(call, Time::minute)),
    part("second", returns::int, |call| of_time(call, Time::second)),
    part("microsecond", returns::int, |call| of_time(call, Time::microsecond)),
    part("time_to_sec", returns::int, time_to_sec).only(Systems::MYSQL),
    part("time_to_sec", |call| Ok(seconds_type(call.temporal_fsp(0))), time_to_sec).only(Systems::MARIADB),
    part("dayname", returns::string::<9>, dayname),
    part("monthname", returns::string::<9>, monthname),
    part("last_day", date_type, last_day),
    part("date", date_type, date),
    part("time", |call| Ok(DataType::Time { fsp: call.temporal_fsp(0) }), time),
    Function::new("week", &[Arg::Any, Arg::Int], returns::int, week).required(1).handles_nulls(),
    Function::new("yearweek", &[Arg::Any, Arg::Int], returns::int, yearweek).required(1).handles_nulls(),
    Function::new("extract", &[Arg::Any, Arg::Int], returns::bigint, extract).nullable(),
    Function::new("extract", &[Arg::Any, Arg::Int], returns::double, extract_field).only(Systems::COCKROACH),
    Function::new("date_trunc", &[Arg::Text, Arg::Any], truncated_type, date_trunc).only(Systems::COCKROACH),
];

fn quarter(date: Date) -> u32 {
    date.month().div_ceil(3)
}

#[inline]
fn of_date(call: &mut Call, part: fn(Date) -> u32) -> Result<Datum<'static>> {
    Ok(call.moment(0)?.map_or(Datum::Null, |moment| Datum::Int(part(moment.date()).into())))
}

/// For the functions that need a complete date, with no zero month or day.
fn of_day(call: &mut Call, part: impl Fn(Date) -> i64) -> Result<Datum<'static>> {
    Ok(call.complete_date(0)?.map_or(Datum::Null, |date| Datum::Int(part(date))))
}

fn of_time(call: &mut Call, part: fn(Time) -> u32) -> Result<Datum<'static>> {
    Ok(call.duration(0)?.map_or(Datum::Null, |time| Datum::Int(part(time).into())))
}

fn to_seconds<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let seconds = |moment: DateTime| (moment.date().day_number() * DAY + moment.time().packed()) / SECOND;
    Ok(call.complete_moment(0)?.map_or(Datum::Null, |moment| Datum::Int(seconds(moment))))
}

fn time_to_sec<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.duration(0)?.map_or(Datum::Null, |time| seconds_datum(time.packed(), call.ty)))
}

fn dayname<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let name = call.complete_date(0)?.map(|date| DAY_NAMES[date.weekday() as usize]);
    Ok(name.map_or(Datum::Null, |name| call.string_result(name.to_owned())))
}

fn monthname<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let name =
        call.moment(0)?.and_then(|moment| MONTH_NAMES.get((moment.date().month() as usize).checked_sub(1)?));
    Ok(name.map_or(Datum::Null, |name| call.string_result((*name).to_owned())))
}

fn last_day<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let date = call.moment(0)?.map(DateTime::date).filter(|date| date.month() != 0);
    Ok(date
        .and_then(|date| Date::new(date.year(), date.month(), date.days_in_month()))
        .map_or(Datum::Null, Datum::Date))
}

fn date<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let moment = call.moment_under(call.env.values.sql_mode, 0)?;
    Ok(moment.map_or(Datum::Null, |moment| Datum::Date(moment.date())))
}

fn time<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.duration(0)?.map_or(Datum::Null, |time| Datum::Time(time.truncate(call.fsp()))))
}

/// A NULL mode is mode 0.
fn week<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let mode = WeekMode(call.int_or(1, 0) as u8);
    if call.args[0].is_null() { Ok(Datum::Null) } else { of_day(call, |date| mode.week_of(date).1.into()) }
}

fn yearweek<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let mode = WeekMode(call.int_or(1, 0) as u8 | 2);
    let number = |(year, week): (u32, u32)| i64::from(year * 100 + week);
    if call.args[0].is_null() { Ok(Datum::Null) } else { of_day(call, |date| number(mode.week_of(date))) }
}

fn extract<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match unit_of(call.args.last()) {
        TimeUnit::Year => of_date(call, Date::year),
        TimeUnit::YearMonth => of_date(call, |date| date.year() * 100 + date.month()),
        TimeUnit::Quarter => of_date(call, quarter),
        TimeUnit::Month => of_date(call, Date::month),
        TimeUnit::Week => of_day(call, |date| WeekMode(0).week_of(date).1.into()),
        TimeUnit::Day => of_date(call, Date::day),
        unit => extract_clock_fields(call, unit),
    }
}

/// Runs the fields of a unit together as decimal digits.
fn extract_clock_fields(call: &mut Call, unit: TimeUnit) -> Result<Datum<'static>> {
    let day = if call.has_date(0) { call.moment(0)?.map_or(0, |moment| moment.date().day()) } else { 0 };
    let Some(time) = call.duration(0)? else { return Ok(Datum::Null) };
    let (day, hour) = match !call.env.rules().has(Quirk::DATE_ARITHMETIC_KEEPS_TYPE) {
        true => (day, time.hour()),
        false => (day + time.hour() / 24, time.hour() % 24),
    };
    let number = super::interval::clock_fields(unit).iter().fold(0, |number, &field| match field {
        DAY => i64::from(day),
        HOUR => number * 100 + i64::from(hour),
        MINUTE => number * 100 + i64::from(time.minute()),
        SECOND => number * 100 + i64::from(time.second()),
        _ => number * SECOND + i64::from(time.microsecond()),
    });
    Ok(Datum::Int(if time.is_negative() { -number } else { number }))
}

/// CockroachDB's EXTRACT.
fn extract_field<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let Some(moment) = call.moment(0)? else { return Ok(Datum::Null) };
    let (date, time) = (moment.date(), moment.time());
    let micros = (time.packed() % MINUTE) as f64;
    Ok(Datum::Double(match unit_of(call.args.last()) {
        TimeUnit::Year => date.year().into(),
        TimeUnit::Quarter => quarter(date).into(),
        TimeUnit::Month => date.month().into(),
        TimeUnit::Week => WeekMode(3).week_of(date).1.into(),
        TimeUnit::Day => date.day().into(),
        TimeUnit::Hour => time.hour().into(),
        TimeUnit::Minute => time.minute().into(),
        TimeUnit::Second => micros / SECOND as f64,
        TimeUnit::Microsecond => micros,
        unit => return Err(unsupported_timespan(call, TimeUnit::ALL[unit as usize].1)),
    }))
}

fn unsupported_timespan(call: &Call, name: &str) -> Error {
    invalid_parameter(call.name, format_args!("unsupported timespan: {name}"))
}

fn truncated_type(call: &mut Binding) -> Result<DataType> {
    let fsp = DataType::AUTO_FSP;
    Ok(if matches!(call.ty(1), DataType::DateTime { .. }) {
        DataType::DateTime { fsp }
    } else {
        DataType::Timestamp { fsp }
    })
}

fn date_trunc<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let Some(moment) = call.moment(1)? else { return Ok(Datum::Null) };
    let date = moment.date();
    let first_of = |month| Date::new(date.year(), month, 1).map(Date::midnight);
    let multiple_of = |unit: i64| moment.add_micros(-(moment.time().packed() % unit));
    let start = match call.text(0).to_ascii_lowercase().trim_end_matches('s') {
        "year" => first_of(1),
        "quarter" => first_of((quarter(date) * 3).saturating_sub(2)),
        "month" => first_of(date.month()),
        "week" => date.midnight().add_micros(-DAY * i64::from(date.weekday())),
        "day" => multiple_of(DAY),
        "hour" => multiple_of(HOUR),
        "minute" => multiple_of(MINUTE),
        "second" => multiple_of(SECOND),
        "millisecond" => multiple_of(1000),
        "microsecond" => Some(moment),
        _ => return Err(unsupported_timespan(call, call.text(0))),
    };
    Ok(start.map_or(Datum::Null, Datum::DateTime))
}

fn year<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let year = call.moment(0)?.map(|moment| moment.date().year());
    Ok(year.map_or(Datum::Null, |year| Datum::integer(year.into(), call.ty.is_unsigned())))
}

fn year_type(call: &mut Binding) -> Result<DataType> {
    match call.env.rules().has(Quirk::SIGNED_YEARS_AND_DECIMALS) {
        true => returns::int(call),
        false => Ok(DataType::int(IntSize::Small, true)),
    }
}
