//! Dates and times printed by a pattern.

use super::week::WeekMode;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::functions::{Arg, Binding, Call, Function, returns};
use crate::value::{DataType, Date, Datum, Time};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("date_format", &[Arg::Any, Arg::Text], formatted_type, date_format).nullable(),
    Function::new("time_format", &[Arg::Any, Arg::Text], formatted_type, time_format).nullable(),
    Function::new("get_format", &[Arg::Text, Arg::Text], returns::string::<17>, get_format).nullable(),
];

pub(super) const MONTH_NAMES: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub(super) const DAY_NAMES: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// Each standard's patterns for a date, a time and both.
const STANDARDS: [(&str, [&str; 3]); 5] = [
    ("USA", ["%m.%d.%Y", "%h:%i:%s %p", "%Y-%m-%d %H.%i.%s"]),
    ("JIS", ["%Y-%m-%d", "%H:%i:%s", "%Y-%m-%d %H:%i:%s"]),
    ("ISO", ["%Y-%m-%d", "%H:%i:%s", "%Y-%m-%d %H:%i:%s"]),
    ("EUR", ["%d.%m.%Y", "%H.%i.%s", "%Y-%m-%d %H.%i.%s"]),
    ("INTERNAL", ["%Y%m%d", "%H%i%s", "%Y%m%d%H%i%s"]),
];

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Literal(char),
    /// The letter after a `%`.
    Field(char),
}

/// `%T` and `%r` come as the fields that they stand for.
pub(super) fn pieces(pattern: &str) -> impl Iterator<Item = Piece> {
    let (mut rest, mut expansion) = (pattern.chars(), "".chars());
    std::iter::from_fn(move || {
        loop {
            let source = if expansion.as_str().is_empty() { &mut rest } else { &mut expansion };
            match source.next()? {
                '%' => match source.next() {
                    Some('T') => expansion = "%H:%i:%s".chars(),
                    Some('r') => expansion = "%h:%i:%s %p".chars(),
                    letter => return Some(letter.map_or(Piece::Literal('%'), Piece::Field)),
                },
                c => return Some(Piece::Literal(c)),
            }
        }
    })
}

/// The pattern is the second argument; no field grows more than sixfold.
pub(super) fn formatted_type(call: &mut Binding) -> Result<DataType> {
    Ok(call.string(6 * u64::from(call.ty(1).max_length())))
}

fn date_format<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.moment(0)?.map_or(Datum::Null, |moment| formatted(Some(moment.date()), moment.time(), call)))
}

fn time_format<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.duration(0)?.map_or(Datum::Null, |time| formatted(None, time, call)))
}

/// NULL for an empty pattern, or one that asks for what the value lacks.
pub(super) fn formatted(date: Option<Date>, time: Time, call: &Call) -> Datum<'static> {
    let mut text = String::from(if time.is_negative() { "-" } else { "" });
    let date = date.or(Some(Date::ZERO).filter(|_| !call.env.rules().has(Quirk::LENIENT_DATES)));
    let written = pieces(call.text(1)).try_for_each(|piece| match piece {
        Piece::Literal(c) => {
            text.push(c);
            Some(())
        }
        Piece::Field(letter) => write_field(letter, date, time, &mut text),
    });
    if written.is_none() || call.text(1).is_empty() { Datum::Null } else { call.string_result(text) }
}

fn write_field(letter: char, date: Option<Date>, time: Time, out: &mut String) -> Option<()> {
    let dated = || date.filter(|date| date.year() != 0 || date.month() != 0);
    let month_name = || MONTH_NAMES.get((date?.month() as usize).checked_sub(1)?);
    let day_name = || Some(DAY_NAMES[dated()?.weekday() as usize]);
    let week = |mode| Some(WeekMode(mode).week_of(dated()?));
    let hour_of_twelve = (time.hour() + 11) % 12 + 1;
    let field = match letter {
        'Y' => Field::Number(date?.year(), 4),
        'y' => Field::Number(date?.year() % 100, 2),
        'm' => Field::Number(date?.month(), 2),
        'c' => Field::Number(date?.month(), 1),
        'M' => Field::Word(month_name()?),
        'b' => Field::Word(&month_name()?[..3]),
        'd' => Field::Number(date?.day(), 2),
        'e' | 'D' => Field::Number(date?.day(), 1),
        'j' => Field::Number(dated()?.day_of_year(), 3),
        'W' => Field::Word(day_name()?),
        'a' => Field::Word(&day_name()?[..3]),
        'w' => Field::Number((dated()?.weekday() + 1) % 7, 1),
        'U' => Field::Number(week(0)?.1, 2),
        'u' => Field::Number(week(1)?.1, 2),
        'V' => Field::Number(week(2)?.1, 2),
        'v' => Field::Number(week(3)?.1, 2),
        'X' => Field::Number(week(2)?.0, 4),
        'x' => Field::Number(week(3)?.0, 4),
        'H' => Field::Number(time.hour(), 2),
        'k' => Field::Number(time.hour(), 1),
        'h' | 'I' => Field::Number(hour_of_twelve, 2),
        'l' => Field::Number(hour_of_twelve, 1),
        'p' => Field::Word(if time.hour() % 24 < 12 { "AM" } else { "PM" }),
        'i' => Field::Number(time.minute(), 2),
        'S' | 's' => Field::Number(time.second(), 2),
        'f' => Field::Number(time.microsecond(), 6),
        _ => Field::Letter(letter),
    };
    field.write(out);
    if letter == 'D' {
        out.push_str(ordinal_suffix(date?.day()));
    }
    Some(())
}

enum Field {
    /// With its least number of digits.
    Number(u32, usize),
    Word(&'static str),
    Letter(char),
}

impl Field {
    fn write(self, out: &mut String) {
        match self {
            Self::Number(value, width) => {
                let mut buffer = itoa::Buffer::new();
                let digits = buffer.format(value);
                out.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
                out.push_str(digits);
            }
            Self::Word(word) => out.push_str(word),
            Self::Letter(letter) => out.push(letter),
        }
    }
}

fn ordinal_suffix(day: u32) -> &'static str {
    match day {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    }
}

fn get_format<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let kind = ["DATE", "TIME"].iter().position(|kind| kind.eq_ignore_ascii_case(call.text(0))).unwrap_or(2);
    let standard = STANDARDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(call.text(1)));
    Ok(standard.map_or(Datum::Null, |(_, patterns)| call.string_result(patterns[kind].to_owned())))
}
