//! STR_TO_DATE: dates and times read by a pattern.

use super::format::{DAY_NAMES, MONTH_NAMES, Piece, pieces};
use super::week::WeekMode;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::errors::incorrect_value;
use crate::expr::functions::{Arg, Binding, Call, Function, Volatility};
use crate::value::errors::truncated_value;
use crate::value::{DataType, Date, DateTime, Datum, Time};

pub(super) const FUNCTIONS: &[Function] =
    &[Function::new("str_to_date", &[Arg::Text, Arg::Text], scanned_type, str_to_date)
        .nullable()
        .volatility(Volatility::PerSetting)];

/// A date, a time or both, as the fields of a constant pattern call for.
fn scanned_type(call: &mut Binding) -> Result<DataType> {
    let Some(pattern) = call.constant(1).and_then(Datum::as_str) else {
        return Ok(DataType::DateTime { fsp: DataType::MAX_FSP });
    };
    let has = |letters: &str| {
        pieces(pattern).any(|piece| matches!(piece, Piece::Field(letter) if letters.contains(letter)))
    };
    let fsp = if has("f") { DataType::MAX_FSP } else { 0 };
    Ok(match (has("MVUXYWabcjmvuxyw"), has("HISThiklrsf")) {
        (true, true) => DataType::DateTime { fsp },
        (false, true) => DataType::Time { fsp },
        (_, false) => DataType::Date,
    })
}

fn str_to_date<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let text = call.take_text(0);
    let mut scanner = Scanner { rest: &text, ..Scanner::default() };
    let moment = scanner
        .scan(call.text(1))
        .filter(|moment| matches!(call.ty, DataType::Time { .. }) || is_allowed(*moment, call));
    let Some(moment) = moment else {
        let cause = incorrect_value("datetime", &text, call.name);
        return call.null_with(cause);
    };
    let (kind, result) = match call.ty {
        DataType::Date => ("date", Datum::Date(moment.date())),
        DataType::Time { .. } => {
            let days = Time::new(24 * moment.date().day(), 0, 0, 0);
            ("time", Datum::Time(Time::from_packed(days.packed() + moment.time().packed())))
        }
        _ => ("datetime", Datum::DateTime(moment)),
    };
    if !scanner.rest.trim_start().is_empty() {
        call.context().warn(truncated_value(kind, &text))?;
    }
    Ok(result)
}

/// Here MySQL's NO_ZERO_DATE forbids any zero part, the year too.
fn is_allowed(moment: DateTime, call: &Call) -> bool {
    let mode = call.env.values.sql_mode;
    let has_zero = moment.date().has_zero_part() || moment.date().year() == 0;
    call.env.rules().has(Quirk::LENIENT_DATES)
        || (moment.is_allowed(mode) && (!has_zero || DateTime::ZERO.is_allowed(mode)))
}

#[derive(Default)]
struct Scanner<'t> {
    rest: &'t str,
    year: u32,
    month: u32,
    day: u32,
    hour: u32,
    minute: u32,
    second: u32,
    micros: u32,
    /// The hours that AM or PM add, once an hour on the twelve-hour clock has been read.
    half_day: Option<u32>,
    day_of_year: u32,
    /// Monday is 0.
    weekday: Option<u32>,
    week: Option<(WeekMode, u32)>,
    /// The year of `%X` or `%x`, with the mode of the week that it goes with.
    week_year: Option<(WeekMode, u32)>,
}

impl Scanner<'_> {
    /// Fields that the text ends before are zero.
    fn scan(&mut self, pattern: &str) -> Option<DateTime> {
        for piece in pieces(pattern) {
            self.rest = self.rest.trim_start();
            match piece {
                _ if self.rest.is_empty() => break,
                Piece::Literal(c) if c.is_whitespace() => {}
                Piece::Literal(c) => self.rest = self.rest.strip_prefix(c)?,
                Piece::Field(letter) => self.field(letter)?,
            }
        }
        let hour = match self.half_day {
            Some(added) => Some(self.hour % 12 + added).filter(|_| (1..=12).contains(&self.hour))?,
            None => self.hour,
        };
        let time = Time::new(hour, self.minute, self.second, self.micros);
        (hour < 24 && self.minute < 60 && self.second < 60).then_some(())?;
        Some(DateTime::new(self.date()?, time))
    }

    fn field(&mut self, letter: char) -> Option<()> {
        match letter {
            'Y' | 'y' => {
                let (year, digits) = self.counted_number(if letter == 'Y' { 4 } else { 2 })?;
                self.year = if digits <= 2 { Date::full_year(year) } else { year };
            }
            'm' | 'c' => self.month = self.number(2)?,
            'M' | 'b' => self.month = self.name(&MONTH_NAMES, letter == 'b')? + 1,
            'd' | 'e' => self.day = self.number(2)?,
            'D' => (self.day, self.rest) = (self.number(2)?, self.rest.get(2..).unwrap_or_default()),
            'j' => self.day_of_year = self.number(3)?,
            'W' | 'a' => self.weekday = Some(self.name(&DAY_NAMES, letter == 'a')?),
            'w' => self.weekday = Some((self.number(1).filter(|&day| day < 7)? + 6) % 7),
            'U' | 'u' | 'V' | 'v' => {
                let mode = WeekMode("UuVv".find(letter)? as u8);
                self.week = Some((
                    mode,
                    self.number(2).filter(|week| (mode.spans_years().into()..=53).contains(week))?,
                ));
            }
            'X' | 'x' => {
                self.week_year = Some((WeekMode(if letter == 'X' { 2 } else { 3 }), self.number(4)?))
            }
            'H' | 'k' => self.hour = self.number(2)?,
            'h' | 'I' | 'l' => (self.hour, self.half_day) = (self.number(2)?, Some(0)),
            'p' => {
                let (word, rest) = self.rest.split_at_checked(2).filter(|_| self.half_day.is_some())?;
                let half = ["AM", "PM"].iter().position(|half| half.eq_ignore_ascii_case(word))?;
                (self.half_day, self.rest) = (Some(12 * half as u32), rest);
            }
            'i' => self.minute = self.number(2)?,
            'S' | 's' => self.second = self.number(2)?,
            'f' => {
                self.micros =
                    self.counted_number(6).map(|(value, digits)| value * 10u32.pow(6 - digits as u32))?
            }
            '.' => self.rest = self.rest.trim_start_matches(|c: char| c.is_ascii_punctuation()),
            '@' => self.rest = self.rest.trim_start_matches(char::is_alphabetic),
            '#' => self.rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit()),
            _ => return None,
        }
        Some(())
    }

    fn date(&self) -> Option<Date> {
        let day_number = match (self.week, self.weekday) {
            (Some((mode, week)), Some(weekday)) => {
                let year = match self.week_year {
                    Some((wanted, year)) if wanted.0 == mode.0 => year,
                    None if !mode.spans_years() => self.year,
                    _ => return None,
                };
                let into_week = if mode.starts_on_monday() { weekday } else { (weekday + 1) % 7 };
                mode.first_day(year) + (i64::from(week) - 1) * 7 + i64::from(into_week)
            }
            _ if self.day_of_year > 0 => {
                Date::new(self.year, 1, 1)?.day_number() + i64::from(self.day_of_year) - 1
            }
            _ => return Date::new(self.year, self.month, self.day),
        };
        Date::from_day_number(day_number)
    }

    fn number(&mut self, most_digits: usize) -> Option<u32> {
        self.counted_number(most_digits).map(|(value, _)| value)
    }

    fn counted_number(&mut self, most_digits: usize) -> Option<(u32, usize)> {
        let (digits, rest) =
            self.rest.split_at(self.rest.bytes().take(most_digits).take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        Some((digits.parse().ok()?, digits.len()))
    }

    /// The position of the one name that the next word starts.
    fn name(&mut self, names: &[&str], abbreviated: bool) -> Option<u32> {
        let (word, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_alphabetic).count());
        self.rest = rest;
        let starts =
            |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let mut matches =
            (0..).zip(names).filter(|(_, name)| starts(if abbreviated { &name[..3] } else { name }));
        matches.next().filter(|_| matches.next().is_none()).map(|(position, _)| position)
    }
}
