//! Adding an INTERVAL or a time to a date or a time.

use super::arguments::unit_of;
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::expr::functions::{Arg, Binding, Call, Function};
use crate::syntax::ast::TimeUnit;
use crate::value::temporal::{DAY, HOUR, MINUTE, SECOND, read_datetime};
use crate::value::{self, Class, DataType, DateTime, Datum, Time};

const WITH_UNIT: &[Arg] = &[Arg::Any, Arg::Any, Arg::Int];
const PAIR: &[Arg] = &[Arg::Any, Arg::Any];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("date_add_interval", WITH_UNIT, sum_type, |call| add_interval(call, 1))
        .nullable()
        .everywhere(),
    Function::new("date_sub_interval", WITH_UNIT, sum_type, |call| add_interval(call, -1))
        .nullable()
        .everywhere(),
    Function::new("addtime", PAIR, time_sum_type, |call| add_time(call, 1)).nullable(),
    Function::new("subtime", PAIR, time_sum_type, |call| add_time(call, -1)).nullable(),
    Function::new("timestamp", PAIR, timestamp_type, timestamp).required(1).nullable(),
    Function::new("add_months", &[Arg::Any, Arg::Int], month_sum_type, add_months)
        .nullable()
        .only(Systems::MARIADB),
];

/// The longest date or time as a string.
const TEMPORAL_LENGTH: u64 = 29;

/// Saturated where it is too long for any date.
#[derive(Clone, Copy)]
enum Interval {
    Months(i64),
    Micros(i64),
}

/// The microseconds in each field of a unit; none for a unit that counts months.
pub(super) fn clock_fields(unit: TimeUnit) -> &'static [i64] {
    match unit {
        TimeUnit::Microsecond => &[1],
        TimeUnit::Second => &[SECOND],
        TimeUnit::Minute => &[MINUTE],
        TimeUnit::Hour => &[HOUR],
        TimeUnit::Day => &[DAY],
        TimeUnit::Week => &[7 * DAY],
        TimeUnit::SecondMicrosecond => &[SECOND, 1],
        TimeUnit::MinuteMicrosecond => &[MINUTE, SECOND, 1],
        TimeUnit::MinuteSecond => &[MINUTE, SECOND],
        TimeUnit::HourMicrosecond => &[HOUR, MINUTE, SECOND, 1],
        TimeUnit::HourSecond => &[HOUR, MINUTE, SECOND],
        TimeUnit::HourMinute => &[HOUR, MINUTE],
        TimeUnit::DayMicrosecond => &[DAY, HOUR, MINUTE, SECOND, 1],
        TimeUnit::DaySecond => &[DAY, HOUR, MINUTE, SECOND],
        TimeUnit::DayMinute => &[DAY, HOUR, MINUTE],
        TimeUnit::DayHour => &[DAY, HOUR],
        TimeUnit::Month | TimeUnit::Quarter | TimeUnit::Year | TimeUnit::YearMonth => &[],
    }
}

/// The months in each field of a unit.
pub(super) fn month_fields(unit: TimeUnit) -> &'static [i64] {
    match unit {
        TimeUnit::Month => &[1],
        TimeUnit::Quarter => &[3],
        TimeUnit::Year => &[12],
        TimeUnit::YearMonth => &[12, 1],
        _ => &[],
    }
}

fn is_whole_days(unit: TimeUnit) -> bool {
    clock_fields(unit).iter().all(|&field| field >= DAY)
}

/// `amount` is the type of the interval's value.
fn interval_fsp(unit: TimeUnit, amount: &DataType) -> u8 {
    match clock_fields(unit) {
        [.., 1] => DataType::MAX_FSP,
        [SECOND] => amount.scale().unwrap_or(DataType::MAX_FSP).min(DataType::MAX_FSP),
        _ => 0,
    }
}

fn read_interval(call: &mut Call, unit: TimeUnit, sign: i64) -> Result<Option<Interval>> {
    let is_months = clock_fields(unit).is_empty();
    let total = match if is_months { month_fields(unit) } else { clock_fields(unit) } {
        [SECOND] => Some(call.micros(1)?.into()),
        [size] => {
            Some(value::to_int(&call.args[1], &call.exprs[1].ty, &mut call.env.values)? * i128::from(*size))
        }
        sizes => sum_fields(&value::to_text(call.args[1].borrowed(), call.arg_type(1)), sizes, !is_months),
    };
    let signed = total.map(|total: i128| sign * total.clamp((-i64::MAX).into(), i64::MAX.into()) as i64);
    Ok(signed.map(if is_months { Interval::Months } else { Interval::Micros }))
}

/// Reads `'-1 2:03'`: numbers separated by any other characters. If there are too few, the leading fields are
/// the missing ones.
fn sum_fields(text: &str, sizes: &[i64], may_have_fraction: bool) -> Option<i128> {
    let numbers: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
    let sizes = &sizes[sizes.len().checked_sub(numbers.len())?..];
    let magnitude = numbers.iter().zip(sizes).try_fold(0, |total, (digits, &size)| {
        let count: u64 =
            if size == 1 && may_have_fraction { format!("{digits:0<6.6}").parse() } else { digits.parse() }
                .ok()?;
        Some(total + i128::from(count) * i128::from(size))
    })?;
    Some(if text.trim_start().starts_with('-') { -magnitude } else { magnitude })
}

fn sum_type(call: &mut Binding) -> Result<DataType> {
    let unit = unit_of(call.args[2].as_const());
    let rules = call.env.rules();
    let fsp = interval_fsp(unit, call.ty(1)).max(call.ty(0).scale().unwrap_or(0));
    let has_days = clock_fields(unit).first().is_none_or(|&field| field >= DAY);
    Ok(match call.ty(0) {
        DataType::Time { .. } if rules.values.strict_types => DataType::Time { fsp: DataType::AUTO_FSP },
        DataType::Timestamp { .. } if rules.values.strict_types => {
            DataType::Timestamp { fsp: DataType::AUTO_FSP }
        }
        _ if rules.values.strict_types => DataType::DateTime { fsp: DataType::AUTO_FSP },
        DataType::Date if is_whole_days(unit) => DataType::Date,
        DataType::Time { .. } if !has_days || rules.has(Quirk::DATE_ARITHMETIC_KEEPS_TYPE) => {
            DataType::Time { fsp }
        }
        ty if ty.is_temporal() => DataType::DateTime { fsp },
        _ => call.string(TEMPORAL_LENGTH),
    })
}

fn overflow<'a>(call: &mut Call<'a, '_>, field: &str) -> Result<Datum<'a>> {
    let cause =
        Error::new(Code::DATETIME_FUNCTION_OVERFLOW, format!("Datetime function: {field} field overflow"));
    call.null_with(cause)
}

fn add_interval<'a>(call: &mut Call<'a, '_>, sign: i64) -> Result<Datum<'a>> {
    let unit = unit_of(call.args.last());
    let Some(interval) = read_interval(call, unit, sign)? else { return Ok(Datum::Null) };
    shift(call, interval, unit)
}

fn month_sum_type(call: &mut Binding) -> Result<DataType> {
    Ok(if call.ty(0).is_temporal() { call.ty(0).clone() } else { call.string(TEMPORAL_LENGTH) })
}

fn add_months<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    shift(call, Interval::Months(call.int(1)), TimeUnit::Month)
}

fn shift<'a>(call: &mut Call<'a, '_>, interval: Interval, unit: TimeUnit) -> Result<Datum<'a>> {
    if call.ty.class() == Class::Time {
        let Interval::Micros(micros) = interval else { return overflow(call, "time") };
        let sum = Time::from_packed(call.time(0).packed().saturating_add(micros));
        return if sum.clamped(call.env.rules()) == sum {
            Ok(Datum::Time(sum))
        } else {
            overflow(call, "time")
        };
    }
    let Some(start) = call.complete_moment(0)?.filter(|start| call.is_on_calendar(0, start)) else {
        if call.arg_type(0).is_temporal() {
            let shown = value::display(&call.args[0], &DataType::DateTime { fsp: 0 });
            call.context().warn(value::errors::incorrect_value("datetime", &shown))?;
        }
        return Ok(Datum::Null);
    };
    let sum = match interval {
        Interval::Months(months) => {
            start.date().add_months(months).map(|date| DateTime::new(date, start.time()))
        }
        Interval::Micros(micros) => start.add_micros(micros).filter(|sum| sum.date().year() > 0),
    };
    let Some(sum) = sum else { return overflow(call, "datetime") };
    match call.ty.class() {
        Class::Date => Ok(Datum::Date(sum.date())),
        Class::DateTime => Ok(Datum::DateTime(sum)),
        _ => {
            let reading = read_datetime(&call.args[0], &call.env.values);
            let (has_time, fsp) =
                reading.map_or((true, 0), |reading| (reading.has_both_parts, reading.fsp()));
            let sum =
                if !has_time && is_whole_days(unit) { Datum::Date(sum.date()) } else { Datum::DateTime(sum) };
            let is_unknown = call.arg_type(0).is_string() && !call.exprs[0].is_constant();
            let fsp =
                if is_unknown { DataType::MAX_FSP } else { fsp.max(interval_fsp(unit, call.arg_type(1))) };
            Ok(call
                .temporal_result(sum, call.env.rules().has(Quirk::DATE_ARITHMETIC_KEEPS_TYPE).then_some(fsp)))
        }
    }
}

fn time_sum_type(call: &mut Binding) -> Result<DataType> {
    if !call.ty(0).is_temporal() {
        return Ok(call.string(TEMPORAL_LENGTH));
    }
    let fsp = call.temporal_fsp(0).max(call.temporal_fsp(1));
    Ok(if call.is_dated(0) { DataType::DateTime { fsp } } else { DataType::Time { fsp } })
}

/// The second argument of ADDTIME and related functions, which must not have a date.
fn added_micros(call: &mut Call) -> Result<Option<i64>> {
    if call.has_date(1) { Ok(None) } else { Ok(call.duration(1)?.map(Time::packed)) }
}

fn add_time<'a>(call: &mut Call<'a, '_>, sign: i64) -> Result<Datum<'a>> {
    let sum = if call.has_date(0) {
        let (Some(start), Some(micros)) = (call.complete_moment(0)?, added_micros(call)?) else {
            return Ok(Datum::Null);
        };
        let Some(sum) = start.add_micros(sign * micros) else { return overflow(call, "datetime") };
        Datum::DateTime(sum)
    } else {
        let (Some(start), Some(micros)) = (call.duration(0)?, added_micros(call)?) else {
            return Ok(Datum::Null);
        };
        Datum::Time(call.time_result(Time::from_packed(start.packed() + sign * micros))?)
    };

    Ok(call.temporal_result(sum, None))
}

fn timestamp_type(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::DateTime {
        fsp: (0..call.args.len()).map(|index| call.temporal_fsp(index)).max().unwrap_or(0),
    })
}

fn timestamp<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let moment = match call.args.len() {
        1 => call.moment(0)?,
        _ => call
            .complete_moment(0)?
            .zip(added_micros(call)?)
            .and_then(|(start, micros)| start.add_micros(micros)),
    };
    Ok(moment.map_or(Datum::Null, Datum::DateTime))
}
