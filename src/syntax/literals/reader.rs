//! One literal at a time: plain numbers and quoted strings.

use std::borrow::Cow;

use memchr::memchr2;

use crate::syntax::lexer::{Quoting, is_name_byte, string_end, unescape};
use crate::value::{Charset, Datum, Decimal};

/// Any number of so many digits fits an `i64`.
const SAFE_DIGITS: usize = 18;

/// Fewer bytes are checked for UTF-8 one at a time, so it is quicker to check only the strings among them.
const CHECKED_AT_ONCE: usize = 64;

/// The settings under which a literal is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub quoting: Quoting,
    /// The highest byte that the session's character sets leave as it is.
    highest_byte: u8,
}

impl Reading {
    /// `None` if even ASCII strings aren't plain text.
    pub fn new(quoting: Quoting, client: Charset, connection: Charset) -> Option<Self> {
        let highest = |charset| match charset {
            Charset::Utf8mb4 => Some(u8::MAX),
            Charset::Utf8mb3 => Some(LAST_OF_THREE_BYTES),
            Charset::Binary => None,
            _ => Some(0x7f),
        };
        Some(Self { quoting, highest_byte: highest(client)?.min(highest(connection)?) })
    }
}

/// UTF-8 has a higher byte only in characters that utf8mb3 lacks.
pub(super) const LAST_OF_THREE_BYTES: u8 = 0xef;

pub(super) struct Reader<'a> {
    pub sql: &'a [u8],
    /// The same bytes if they are many and UTF-8, as nearly all are: one check then serves every string.
    pub text: Option<&'a str>,
    pub quoting: Quoting,
    pub at: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(sql: &'a [u8], reading: Reading, at: usize) -> Option<Self> {
        if reading.highest_byte < u8::MAX && sql.iter().copied().max() > Some(reading.highest_byte) {
            return None;
        }
        let text = (sql.len() >= CHECKED_AT_ONCE).then(|| simdutf8::basic::from_utf8(sql).ok()).flatten();
        Some(Self { sql, text, quoting: reading.quoting, at })
    }

    /// The next byte; 0 at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.sql.get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    fn digits(&mut self, mut value: i64) -> i64 {
        let mut at = self.at;
        while let Some(digit @ 0..=9) = self.sql.get(at).map(|byte| byte.wrapping_sub(b'0')) {
            value = value.wrapping_mul(10).wrapping_add(digit.into());
            at += 1;
        }
        self.at = at;
        value
    }

    /// An integer that is sure to fit; otherwise the reader stays where it is.
    #[inline(always)]
    pub fn plain_integer(&mut self) -> Option<i64> {
        let start = self.at;
        let number = match self.sql.get(start..).and_then(<[u8]>::first_chunk).and_then(short_number) {
            Some((number, length)) => {
                self.at += length;
                number
            }
            None => self.digits(0),
        };
        let next = self.peek();
        if (1..=SAFE_DIGITS).contains(&(self.at - start))
            && (matches!(next, b',' | b')') || next != b'.' && !is_name_byte(next))
        {
            return Some(number);
        }
        self.at = start;
        None
    }

    /// A string in single quotes with nothing to unescape; otherwise the reader stays where it is.
    #[inline(always)]
    pub fn plain_text(&mut self) -> Option<&'a str> {
        let body = self.sql.get(self.at..)?.strip_prefix(b"'")?;
        let length = memchr2(b'\'', b'\\', body)?;
        if body[length] != b'\'' || body.get(length + 1) == Some(&b'\'') {
            return None;
        }
        let text = match self.text {
            Some(text) => text.get(self.at + 1..self.at + 1 + length)?,
            None => str::from_utf8(&body[..length]).ok()?,
        };
        self.at += length + 2;
        Some(text)
    }

    /// `12` or `12.50`, at its first digit; `sign` is 1 or -1.
    #[inline]
    pub fn number(&mut self, sign: i64) -> Option<Datum<'a>> {
        match self.plain_integer() {
            Some(number) => Some(Datum::Int(number * sign)),
            None => self.fraction(sign),
        }
    }

    fn fraction(&mut self, sign: i64) -> Option<Datum<'a>> {
        let start = self.at;
        let whole = self.digits(0);
        let point = self.at;
        if self.peek() != b'.' {
            return self.long_number(start, sign);
        }
        self.at += 1;
        let (mantissa, scale) = (self.digits(whole), self.at - point - 1);
        if scale == 0 || self.peek() == b'.' {
            return None;
        }
        match is_name_byte(self.peek()) || self.at - start > SAFE_DIGITS + 1 {
            true => self.long_number(start, sign),
            false => Some(Datum::Decimal(Decimal::new(mantissa * sign, scale as u8))),
        }
    }

    /// A number with an exponent, or with more digits than are safe; the reader is after those.
    #[cold]
    fn long_number(&mut self, start: usize, sign: i64) -> Option<Datum<'a>> {
        let has_exponent = self.peek() | 0x20 == b'e' && !self.quoting.postgres;
        if has_exponent {
            self.at += 1;
            self.at += usize::from(matches!(self.peek(), b'+' | b'-'));
            self.digits(0);
        }
        if is_name_byte(self.peek()) || self.peek() == b'.' {
            return None;
        }
        let text = str::from_utf8(&self.sql[start..self.at]).ok()?;
        if has_exponent {
            return text
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .map(|value| Datum::Double(value * sign as f64));
        }
        if text.contains('.') {
            let value = Decimal::parse(text).filter(|value| text.len() <= 60 && value.scale() <= 30)?;
            return Some(Datum::Decimal(if sign < 0 { value.negated() } else { value }));
        }
        let unsigned = || text.parse().ok().filter(|_| sign > 0 && !self.quoting.postgres).map(Datum::UInt);
        text.parse().ok().map(|value: i64| Datum::Int(value * sign)).or_else(unsigned)
    }

    /// A string at its opening quote: text, or bytes if it isn't UTF-8.
    #[inline]
    pub fn string(&mut self) -> Option<Datum<'a>> {
        if let Some(text) = self.plain_text() {
            return Some(Datum::text(text));
        }
        Some(match self.bytes()? {
            Cow::Borrowed(bytes) => str::from_utf8(bytes).map_or(Datum::Bytes(bytes.into()), Datum::text),
            Cow::Owned(bytes) => String::from_utf8(bytes)
                .map_or_else(|error| Datum::Bytes(error.into_bytes().into()), Datum::text),
        })
    }

    /// What the string at the reader spells.
    pub fn bytes(&mut self) -> Option<Cow<'a, [u8]>> {
        let (open, escapes) = (self.at, self.quoting.backslash_escapes);
        self.at = string_end(self.sql, open, escapes)?;
        Some(unescape(&self.sql[open..self.at], escapes))
    }
}

/// The value and the length of the one to seven digits that the bytes start with. It has no loop, whose end the
/// processor would mispredict for numbers of differing lengths.
#[inline(always)]
fn short_number(bytes: &[u8; 8]) -> Option<(i64, usize)> {
    const EACH: u64 = u64::MAX / 0xff;
    let digits = u64::from_le_bytes(*bytes) ^ (EACH * u64::from(b'0'));
    // The top bit of each byte that is above 9, at least up to the first such byte.
    let others = (digits.wrapping_add(EACH * (0x7f - 9)) | digits) & (EACH * 0x80);
    let length = Some(others.trailing_zeros() / 8).filter(|length| (1..8).contains(length))?;
    // Padded with zeros to eight digits, which are then joined in pairs, in fours and all together.
    let ones = digits << (64 - 8 * length);
    let hundreds = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let myriads = (hundreds * 100 + (hundreds >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((myriads.wrapping_mul(10_000) + (myriads >> 32)) as u32 as i64, length as usize))
}

#[cfg(test)]
mod tests {
    use super::short_number;

    #[test]
    fn a_short_number_ends_at_any_other_byte() {
        for digits in ["0", "9", "10", "007", "4096", "99999", "123456", "9999999"] {
            for end in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
                let mut bytes = [b'9'; 8];
                bytes[..digits.len()].copy_from_slice(digits.as_bytes());
                bytes[digits.len()] = end;
                assert_eq!(short_number(&bytes), Some((digits.parse().unwrap(), digits.len())));
            }
        }
        assert_eq!((short_number(b"12345678"), short_number(b"x1234567")), (None, None));
    }
}
