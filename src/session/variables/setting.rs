//! A variable's value, and the values that it takes.

use std::fmt;

use super::errors;
use crate::dialect::Quirk;
use crate::error::{Level, Result};
use crate::value::{self, Charset, Collation, Context, DataType, Datum, SqlMode, TimeZone};

#[derive(Clone, Copy, Debug)]
pub(super) enum Domain {
    Switch,
    /// A value outside the bounds is clamped, with a warning.
    Number(u64, u64),
    Seconds,
    /// One of these words, or its position among them.
    Choice(&'static [&'static str]),
    /// Any of these words with commas between, or a number with a bit for each.
    Flags(&'static [&'static str]),
    Text,
    Charset,
    Collation,
    Mode,
    Zone,
    Engine,
}

#[derive(Clone, Debug)]
pub(super) enum Setting {
    Null,
    Switch(bool),
    Number(u64),
    Seconds(f64),
    Text(String),
    Charset(Charset),
    Collation(Collation),
    Mode(SqlMode),
    Zone(TimeZone),
    Engine(&'static str),
}

impl Domain {
    /// The value that SET gives the variable `name`.
    pub fn accept(self, name: &str, value: &Datum, ty: &DataType, cx: &mut Context) -> Result<Setting> {
        match (self, value.as_integer()) {
            (Self::Charset, _) if value.is_null() && name == "character_set_results" => Ok(Setting::Null),
            (Self::Number(..) | Self::Seconds, _) if value.is_null() => Err(errors::wrong_type(name)),
            _ if value.is_null() => Err(errors::wrong_value(name, "NULL")),
            (Self::Seconds, _) if ty.is_numeric() => {
                Ok(Setting::Seconds(value::to_double(value, ty, cx)?.max(0.0)))
            }
            (_, Some(number)) => self.accept_number(name, number, cx),
            (Self::Number(..) | Self::Seconds, _) => Err(errors::wrong_type(name)),
            _ if ty.is_string() => self.accept_word(name, &value::to_text(value.borrowed(), ty), cx),
            _ => Err(errors::wrong_type(name)),
        }
    }

    fn accept_number(self, name: &str, number: i128, cx: &mut Context) -> Result<Setting> {
        let rules = cx.rules;
        let by_id =
            || Collation::all(rules).into_iter().find(|collation| i128::from(collation.id()) == number);
        let accepted = match self {
            Self::Number(least, most) => {
                let clamped = number.clamp(least.into(), most.into());
                if clamped != number {
                    cx.warnings.push(Level::Warning, errors::clamped(name, number));
                }
                Some(Setting::Number(clamped as u64))
            }
            Self::Switch => (0..=1).contains(&number).then_some(Setting::Switch(number == 1)),
            Self::Choice(words) => usize::try_from(number)
                .ok()
                .and_then(|at| words.get(at))
                .map(|&word| Setting::Text(word.into())),
            Self::Flags(words) => (0..1 << words.len()).contains(&number).then(|| {
                let chosen = words.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1);
                Setting::Text(chosen.map(|(_, &word)| word).collect::<Vec<_>>().join(","))
            }),
            Self::Charset => by_id().map(|collation| Setting::Charset(collation.charset())),
            Self::Collation => by_id().map(Setting::Collation),
            Self::Mode => match u64::try_from(number).ok().and_then(SqlMode::from_bits) {
                Some(mode) => Some(Setting::Mode(SqlMode::parse(&mode.to_string(), rules)?)),
                None => None,
            },
            Self::Text | Self::Zone if rules.has(Quirk::LOOSE_SETTING_VALUES) => {
                let word =
                    if matches!(self, Self::Zone) { format!("{number:+03}:00") } else { number.to_string() };
                Some(self.accept_word(name, &word, cx)?)
            }
            Self::Seconds | Self::Text | Self::Zone | Self::Engine => return Err(errors::wrong_type(name)),
        };
        accepted.ok_or_else(|| errors::wrong_value(name, number))
    }

    /// Also reads the defaults of the table.
    pub fn accept_word(self, name: &str, word: &str, cx: &Context) -> Result<Setting> {
        let is_among =
            |words: &[&'static str]| words.iter().copied().find(|known| known.eq_ignore_ascii_case(word));
        let accepted = match self {
            Self::Switch => {
                let is_loose = cx.rules.has(Quirk::LOOSE_SETTING_VALUES);
                let spelt = is_among(if is_loose { &["ON", "TRUE", "OFF", "FALSE"] } else { &["ON", "OFF"] });
                spelt.map(|word| Setting::Switch(matches!(word, "ON" | "TRUE")))
            }
            Self::Number(..) => word.parse().ok().map(Setting::Number),
            Self::Seconds => word.parse().ok().map(Setting::Seconds),
            Self::Choice(words) => is_among(words).map(|word| Setting::Text(word.into())),
            Self::Flags(words) => {
                let is_known = |flag: &str| {
                    flag.is_empty() || words.iter().any(|known| known.eq_ignore_ascii_case(flag))
                };
                (word.eq_ignore_ascii_case("all") || word.split(',').all(is_known))
                    .then(|| Setting::Text(word.to_lowercase()))
            }
            Self::Text => Some(Setting::Text(word.into())),
            Self::Charset => Some(Setting::Charset(Charset::from_name(word, cx.rules)?)),
            Self::Collation => Some(Setting::Collation(Collation::from_name(word, cx.rules)?)),
            Self::Mode => Some(Setting::Mode(SqlMode::parse(word, cx.rules)?)),
            Self::Engine => Some(Setting::Engine(
                cx.rules.schema.engine(word).ok_or_else(|| errors::unknown_engine(word))?,
            )),
            Self::Zone => Some(Setting::Zone(TimeZone::parse(word, cx.rules)?)),
        };
        accepted.ok_or_else(|| errors::wrong_value(name, word))
    }
}

impl Setting {
    /// As `@@name` gives it.
    pub fn typed(&self) -> (Datum<'static>, DataType) {
        let text = DataType::varchar(1024, Collation::UTF8MB3_GENERAL_CI);
        match self {
            Self::Null => (Datum::Null, text),
            Self::Switch(on) => ((*on).into(), DataType::BIGINT),
            Self::Number(number) => (Datum::UInt(*number), DataType::BIGINT_UNSIGNED),
            Self::Seconds(seconds) => (
                Datum::Double(*seconds),
                DataType::Double { digits: Some((21, 6)), unsigned: false, zerofill: false },
            ),
            _ => (Datum::text(self.to_string()), text),
        }
    }
}

/// As SHOW VARIABLES lists it.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Switch(on) => f.write_str(if *on { "ON" } else { "OFF" }),
            Self::Number(number) => number.fmt(f),
            Self::Seconds(seconds) => write!(f, "{seconds:.6}"),
            Self::Text(text) => f.write_str(text),
            Self::Charset(charset) => f.write_str(charset.name()),
            Self::Collation(collation) => f.write_str(collation.name()),
            Self::Engine(engine) => f.write_str(engine),
            Self::Mode(mode) => mode.fmt(f),
            Self::Zone(zone) => zone.fmt(f),
        }
    }
}
