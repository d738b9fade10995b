//! The many spellings of a date or a time that MySQL accepts.

use super::zone::parse_offset;
use super::{Date, DateTime, Fault, Reading, Time};
use crate::dialect::Quirk;
use crate::value::number_text::{digits_value, is_space, split_digits, split_sign, trim_start};
use crate::value::{Context, DataType};

/// Digits after a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Fraction {
    /// A whole second, if the seventh digit rounded it up that far.
    pub micros: u32,
    pub digits: usize,
}

impl Fraction {
    pub fn new(digits: &[u8], cx: &Context) -> Self {
        let kept = digits.len().min(DataType::MAX_FSP.into());
        let micros =
            digits_value(&digits[..kept]) as u32 * 10u32.pow(u32::from(DataType::MAX_FSP) - kept as u32);
        let rounds_up = digits.get(kept).is_some_and(|&next| next >= b'5') && cx.rounds_fractional_seconds();
        Self { micros: micros + u32::from(rounds_up), digits: digits.len() }
    }

    fn split<'t>(text: &'t [u8], cx: &Context) -> (Self, &'t [u8]) {
        let [b'.', after @ ..] = text else { return (Self::default(), text) };
        let (digits, rest) = split_digits(after);
        (Self::new(digits, cx), rest)
    }
}

/// Year, month, day, hour, minute and second.
pub(super) type Fields = [u32; 6];

#[inline]
pub(super) fn assemble(fields: Fields, micros: u32) -> Result<DateTime, Fault> {
    let [year, month, day, hour, minute, second] = fields;
    let date = Date::new(year, month, day).filter(|_| hour < 24 && minute < 60 && second < 60);
    date.ok_or(Fault::Malformed)?
        .midnight()
        .with_time(Time::new(hour, minute, second, micros))
        .ok_or(Fault::OutOfRange)
}

/// `YYYY-MM-DD` and `YYYY-MM-DD hh:mm:ss`, which is nearly all that dumps hold.
#[inline]
fn standard_fields(text: &[u8]) -> Option<Fields> {
    let pair = |high: u8, low: u8| {
        let (high, low) = (high.wrapping_sub(b'0'), low.wrapping_sub(b'0'));
        (high < 10 && low < 10).then(|| u32::from(high * 10 + low))
    };
    let [a, b, c, d, b'-', e, f, b'-', g, h, ref time @ ..] = *text else { return None };
    let (year, month, day) = (pair(a, b)? * 100 + pair(c, d)?, pair(e, f)?, pair(g, h)?);
    match *time {
        [] => Some([year, month, day, 0, 0, 0]),
        [b' ', a, b, b':', c, d, b':', e, f] => {
            Some([year, month, day, pair(a, b)?, pair(c, d)?, pair(e, f)?])
        }
        _ => None,
    }
}

/// A day that exists, in the standard spelling.
#[inline]
pub(crate) fn standard_datetime(text: &str) -> Option<DateTime> {
    assemble(standard_fields(text.as_bytes())?, 0).ok().filter(|moment| moment.date().is_real())
}

#[inline]
pub(super) fn datetime(text: &[u8], cx: &Context) -> Result<Reading<DateTime>, Fault> {
    match standard_fields(text) {
        Some(fields) => Ok(Reading { has_both_parts: text.len() > 10, ..Reading::new(assemble(fields, 0)?) }),
        None => lenient_datetime(trim_start(text), cx),
    }
}

fn lenient_datetime(text: &[u8], cx: &Context) -> Result<Reading<DateTime>, Fault> {
    let Scanned { mut fields, count, has_short_year, rest } =
        scan_fields(text, !cx.rules.has(Quirk::STRICT_DATE_LITERALS));
    if count < 3 {
        return Err(Fault::Malformed);
    }
    let (fraction, rest) = if count == 6 { Fraction::split(rest, cx) } else { (Fraction::default(), rest) };
    if has_short_year && (fields != [0; 6] || fraction.micros != 0) {
        fields[0] = Date::full_year(fields[0]);
    }
    let mut reading = Reading::new(assemble(fields, fraction.micros)?);
    (reading.has_both_parts, reading.digits, reading.is_irregular) = (count > 3, fraction.digits, true);
    match zone_offset(rest.trim_ascii_end(), cx).filter(|_| count == 6 || cx.rules.values.strict_types) {
        Some(east) => {
            let utc = Some(reading.value)
                .filter(|value| value.date().is_real())
                .and_then(|value| value.add_micros(-east));
            reading.value = cx.time_zone.to_local_instant(utc.ok_or(Fault::OutOfRange)?);
        }
        None => reading.has_junk = !trim_start(rest).is_empty(),
    }
    Ok(reading)
}

struct Scanned<'t> {
    fields: Fields,
    count: usize,
    has_short_year: bool,
    rest: &'t [u8],
}

fn scan_fields(text: &[u8], repeats_delimiters: bool) -> Scanned<'_> {
    let run = text.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'T').count();
    let is_compact = run > 4 && matches!(text[run..].trim_ascii_end().first(), None | Some(b'.'));
    let digits_in_run = text[..run].iter().filter(|byte| byte.is_ascii_digit()).count();
    let year_width = if digits_in_run == 8 || digits_in_run >= 14 { 4 } else { 2 };
    let mut scanned = Scanned { fields: [0; 6], count: 0, has_short_year: false, rest: text };
    while scanned.count < 6 {
        let (mut digits, _) = split_digits(scanned.rest);
        if is_compact {
            digits = &digits[..digits.len().min(if scanned.count == 0 { year_width } else { 2 })];
        }
        if digits.is_empty() {
            break;
        }
        scanned.has_short_year |= scanned.count == 0 && digits.len() == 2;
        scanned.fields[scanned.count] = u32::try_from(digits_value(digits)).unwrap_or(u32::MAX);
        scanned.count += 1;
        scanned.rest = &scanned.rest[digits.len()..];
        if scanned.count < 6 {
            scanned.rest = skip_delimiter(scanned.rest, scanned.count == 3, repeats_delimiters);
        }
    }
    scanned
}

/// Any punctuation separates two fields. White space or `T` may only separate the date from the time.
fn skip_delimiter(text: &[u8], before_time: bool, repeats: bool) -> &[u8] {
    let is_delimiter = |byte: u8| byte.is_ascii_punctuation() || (before_time && is_space(byte));
    match text {
        [b'T', rest @ ..] if before_time => rest,
        _ if repeats => &text[text.iter().take_while(|&&byte| is_delimiter(byte)).count()..],
        [first, rest @ ..] if first.is_ascii_punctuation() => rest,
        _ if before_time => trim_start(text),
        _ => text,
    }
}

/// The first delimiter that is not the standard one: its position, itself, and the standard one.
pub(crate) fn odd_delimiter(text: &str) -> Option<(usize, char, char)> {
    let is_compact = split_digits(trim_start(text.as_bytes())).0.len() > 4;
    let after_digits = text
        .as_bytes()
        .windows(2)
        .zip(1..)
        .filter(|(pair, _)| pair[0].is_ascii_digit() && !pair[1].is_ascii_digit());
    let delimiters = after_digits
        .zip(*b"-- ::")
        .map(|((pair, position), standard)| (position, char::from(pair[1]), char::from(standard)));
    delimiters
        .filter(|_| !is_compact)
        .find(|&(_, found, standard)| found != standard && found.is_ascii_punctuation())
}

/// Microseconds east of UTC, if that is all that `text` holds.
fn zone_offset(text: &[u8], cx: &Context) -> Option<i64> {
    let text =
        str::from_utf8(text).ok().filter(|text| !text.is_empty() && cx.rules.values.reads_zone_offsets)?;
    if !cx.rules.values.strict_types {
        return parse_offset(text).filter(|_| text.len() == "+00:00".len() && text != "-00:00");
    }
    match text.trim_start() {
        "Z" | "z" | "UTC" | "GMT" => Some(0),
        offset if offset.contains(':') => parse_offset(offset),
        offset if offset.len() <= "+00".len() => parse_offset(&format!("{offset}:00")),
        offset => offset
            .split_at_checked("+00".len())
            .and_then(|(hours, minutes)| parse_offset(&format!("{hours}:{minutes}"))),
    }
}

/// `[-][D ]hh[:mm[:ss]][.ffffff]`, `hhmmss`, or a whole datetime. The result is not clamped.
pub(super) fn time(text: &[u8], cx: &Context) -> Result<Reading<Time>, Fault> {
    let (negative, text) = split_sign(trim_start(text));
    let text = trim_start(text);
    if text.len() >= "YYMMDDhhmmss".len()
        && let Ok(reading) = datetime(text, cx)
        && reading.has_both_parts
        && (text.iter().any(|&byte| is_space(byte) || byte == b'T') || split_digits(text).0.len() >= 12)
    {
        return Ok(reading.map(DateTime::time));
    }
    let ([hours, minutes, seconds], rest) = scan_time(text).ok_or(Fault::Malformed)?;
    let (fraction, rest) = Fraction::split(rest, cx);
    if matches!(rest, [b'e' | b'E', after @ ..] if split_sign(after).1.first().is_some_and(u8::is_ascii_digit))
    {
        return Err(Fault::Malformed);
    }
    if minutes >= 60 || seconds >= 60 {
        return Err(Fault::OutOfRange);
    }
    let hours = u32::try_from(hours).unwrap_or(u32::MAX).min(MOST_HOURS);
    let value = Time::new(hours, minutes as u32, seconds as u32, fraction.micros).negated_if(negative);
    Ok(Reading { digits: fraction.digits, has_junk: !trim_start(rest).is_empty(), ..Reading::new(value) })
}

/// More than lie between any two dates, and few enough that their microseconds can't overflow.
pub(super) const MOST_HOURS: u32 = 100_000_000;

fn scan_time(text: &[u8]) -> Option<([u64; 3], &[u8])> {
    let (digits, mut rest) = split_digits(text);
    let first = Some(digits_value(digits)).filter(|&value| !digits.is_empty() && value <= u32::MAX.into())?;
    let mut fields = [first, 0, 0];
    match (rest, trim_start(rest)) {
        ([space, ..], after @ [digit, _, ..]) if is_space(*space) && digit.is_ascii_digit() => {
            let (hours, after) = split_digits(after);
            (fields[0], rest) = (digits_value(hours).saturating_add(first * 24), after);
        }
        ([b':', digit, ..], _) if digit.is_ascii_digit() => {}
        _ => return Some(([first / 10_000, first / 100 % 100, first % 100], rest)),
    }
    for field in &mut fields[1..] {
        let [b':', after @ ..] = rest else { break };
        let (digits @ [_, ..], after) = split_digits(after) else { break };
        (*field, rest) = (digits_value(digits), after);
    }
    Some((fields, rest))
}
