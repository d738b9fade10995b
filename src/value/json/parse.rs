//! A JSON parser that fails where MySQL's does, in its words, and keeps numbers and members as written.

use std::borrow::Cow;

use super::Json;
use crate::value::number_text::split_digits;

/// How deep arrays and objects may nest.
pub(crate) const MAX_DEPTH: usize = 100;
const MAX_LENIENT_DEPTH: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invalid {
    /// `position` is a byte offset.
    Syntax {
        reason: &'static str,
        position: usize,
    },
    TooDeep,
}

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Invalid> {
        Self::parse_with(text, false)
    }

    /// MariaDB's parser, the lenient one, takes any escape, any exponent and `1.`, but less nesting.
    pub fn parse_with(text: &'a str, is_lenient: bool) -> Result<Self, Invalid> {
        let mut parser = Parser { text, at: 0, is_lenient };
        if parser.peek().is_none() {
            return parser.fail("The document is empty.");
        }
        let document = parser.value(0)?;
        match parser.peek() {
            Some(_) => parser.fail("The document root must not be followed by other values."),
            None => Ok(document),
        }
    }

    /// The string literal that `text` starts with, and its length in `text`.
    pub fn parse_string(text: &'a str) -> Result<(Cow<'a, str>, usize), Invalid> {
        let mut parser = Parser { text, at: 0, is_lenient: false };
        Ok((parser.string()?, parser.at))
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    is_lenient: bool,
}

impl<'a> Parser<'a> {
    fn fail<T>(&self, reason: &'static str) -> Result<T, Invalid> {
        Err(Invalid::Syntax { reason, position: self.at })
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Skips white space.
    fn peek(&mut self) -> Option<u8> {
        self.at += self.rest().iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')).count();
        self.rest().first().copied()
    }

    /// Takes the very next byte if it is one of these.
    fn take(&mut self, any_of: &[u8]) -> bool {
        let found = self.rest().first().is_some_and(|byte| any_of.contains(byte));
        self.at += usize::from(found);
        found
    }

    fn take_token(&mut self, token: u8) -> bool {
        self.peek();
        self.take(&[token])
    }

    fn value(&mut self, depth: usize) -> Result<Json<'a>, Invalid> {
        match self.peek() {
            Some(b'[' | b'{') if depth == if self.is_lenient { MAX_LENIENT_DEPTH } else { MAX_DEPTH } => {
                Err(Invalid::TooDeep)
            }
            Some(b'[') => {
                let missing = "Missing a comma or ']' after an array element.";
                self.list(b']', missing, |parser| parser.value(depth + 1)).map(Json::Array)
            }
            Some(b'{') => {
                let missing = "Missing a comma or '}' after an object member.";
                self.list(b'}', missing, |parser| parser.member(depth + 1)).map(Json::Object)
            }
            Some(b'"') => self.string().map(Json::String),
            Some(b'n') => self.word("null", Json::Null),
            Some(b't') => self.word("true", Json::Bool(true)),
            Some(b'f') => self.word("false", Json::Bool(false)),
            _ => self.number(),
        }
    }

    fn list<T>(
        &mut self,
        close: u8,
        missing_comma: &'static str,
        item: impl Fn(&mut Self) -> Result<T, Invalid>,
    ) -> Result<Vec<T>, Invalid> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.take_token(close) {
            if !items.is_empty() && !self.take_token(b',') {
                return self.fail(missing_comma);
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn member(&mut self, depth: usize) -> Result<(Cow<'a, str>, Json<'a>), Invalid> {
        if self.peek() != Some(b'"') {
            return self.fail("Missing a name for object member.");
        }
        let name = self.string()?;
        if !self.take_token(b':') {
            return self.fail("Missing a colon after a name of object member.");
        }
        Ok((name, self.value(depth)?))
    }

    fn word(&mut self, word: &str, value: Json<'a>) -> Result<Json<'a>, Invalid> {
        if word.bytes().all(|byte| self.take(&[byte])) { Ok(value) } else { self.fail("Invalid value.") }
    }

    fn digits(&mut self, if_none: &'static str) -> Result<(), Invalid> {
        let count = split_digits(self.rest()).0.len();
        self.at += count;
        if count == 0 { self.fail(if_none) } else { Ok(()) }
    }

    fn number(&mut self) -> Result<Json<'a>, Invalid> {
        let start = self.at;
        self.take(b"-");
        if !self.take(b"0") {
            self.digits("Invalid value.")?;
        }
        if self.take(b".") {
            self.digits("Miss fraction part in number.")
                .or_else(|invalid| if self.is_lenient { Ok(()) } else { Err(invalid) })?;
        }
        let has_exponent = self.take(b"eE");
        if has_exponent {
            self.take(b"+-");
            self.digits("Miss exponent in number.")?;
        }
        let spelling = &self.text[start..self.at];
        let may_overflow = has_exponent || spelling.len() > f64::MAX_10_EXP as usize;
        if may_overflow && !self.is_lenient && !spelling.parse().is_ok_and(f64::is_finite) {
            return Err(Invalid::Syntax {
                reason: "Number too big to be stored in double.",
                position: start,
            });
        }
        Ok(Json::Number(spelling.into()))
    }

    /// Starts at the opening quote.
    fn string(&mut self) -> Result<Cow<'a, str>, Invalid> {
        self.at += 1;
        let mut decoded = Cow::Borrowed("");
        loop {
            let plain = self.rest().iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count();
            decoded += &self.text[self.at..self.at + plain];
            self.at += plain;
            match self.rest().first() {
                Some(b'"') => break,
                Some(b'\\') => decoded.to_mut().push(self.escape()?),
                None | Some(0) => return self.fail("Missing a closing quotation mark in string."),
                Some(_) => return self.fail("Invalid encoding in string."),
            }
        }
        self.at += 1;
        Ok(decoded)
    }

    fn escape(&mut self) -> Result<char, Invalid> {
        let (c, length) = match self.rest().get(1) {
            Some(&same @ (b'"' | b'\\' | b'/')) => (same.into(), 2),
            Some(b'b') => ('\u{8}', 2),
            Some(b'f') => ('\u{C}', 2),
            Some(b'n') => ('\n', 2),
            Some(b'r') => ('\r', 2),
            Some(b't') => ('\t', 2),
            Some(b'u') => {
                let Some(first) = self.code_unit(0) else {
                    return self.fail("Incorrect hex digit after \\u escape in string.");
                };
                match char::decode_utf16([first].into_iter().chain(self.code_unit(6))).next() {
                    Some(Ok(c)) => (c, 6 * c.len_utf16()),
                    _ => return self.fail("The surrogate pair in string is invalid."),
                }
            }
            Some(&other @ b' '..=b'~') if self.is_lenient => (other.into(), 2),
            _ => return self.fail("Invalid escape character in string."),
        };
        self.at += length;
        Ok(c)
    }

    /// The `\uXXXX` that starts this many bytes ahead.
    fn code_unit(&self, ahead: usize) -> Option<u16> {
        let digits = self.rest().get(ahead..ahead + 6)?.strip_prefix(b"\\u")?;
        digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
    }
}
