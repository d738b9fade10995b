//! Constants.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{CastStyle, Expr, Literal, Offset};
use crate::syntax::errors::invalid_string;
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::{packed, unescape_postgres};
use crate::value::Charset;

impl Grammar<'_, '_> {
    /// The constant that starts here, if one does.
    pub fn literal(&mut self) -> Result<Option<Expr>> {
        let offset = Offset(self.position());
        let before_text = matches!(self.token_at(1), Token::SingleQuotedString(_));
        let value = match self.token() {
            Token::SingleQuotedString(_) => self.joined_strings(Vec::new(), None)?,
            Token::Number(..) if self.source.sql()[offset.0] | 0x20 == b'n' => {
                let first = self.source.string_at(offset.0 + 1..self.bytes().end).into_owned();
                let charset = (!self.is_postgres()).then(|| "utf8mb3".to_owned());
                self.advance();
                self.joined_strings(first, charset)?
            }
            Token::Number(..) => {
                let value = self.unquoted_literal()?;
                self.then(value)
            }
            _ => match self.word() {
                "NULL" => self.then(Literal::Null),
                "TRUE" => self.then(Literal::Bool(true)),
                "FALSE" => self.then(Literal::Bool(false)),
                "DATE" if before_text => Literal::Date(self.text_after_keyword()?),
                "TIME" if before_text => Literal::Time(self.text_after_keyword()?),
                "TIMESTAMP" if before_text => Literal::Timestamp(self.text_after_keyword()?),
                "" | "INTERVAL" => return Ok(None),
                _ if self.is_postgres() => {
                    return if before_text && self.at_name() { self.typed_text() } else { Ok(None) };
                }
                _ => match self.introducer()? {
                    Some(charset) => self.introduced(charset)?,
                    None => return Ok(None),
                },
            },
        };
        Ok(Some(Expr::Literal { value, offset }))
    }

    fn text_after_keyword(&mut self) -> Result<String> {
        self.advance();
        self.text()
    }

    /// PostgreSQL's `type 'text'`.
    fn typed_text(&mut self) -> Result<Option<Expr>> {
        let to = Box::new(self.cast_type()?);
        Ok(self.literal()?.map(|text| Expr::Cast { operand: Box::new(text), to, style: CastStyle::Operator }))
    }

    /// Appends the strings that come next. In PostgreSQL one continues another only on a new line.
    fn append_strings(&mut self, bytes: &mut Vec<u8>) {
        let start = self.position();
        while self.at_text() {
            let is_first = self.position() == start && bytes.is_empty();
            if self.is_postgres()
                && !is_first
                && !self.source.sql()[self.previous_end()..self.position()].contains(&b'\n')
            {
                break;
            }
            bytes.extend_from_slice(&self.source.string_at(self.bytes()));
            self.advance();
        }
    }

    fn joined_strings(&mut self, mut bytes: Vec<u8>, charset: Option<String>) -> Result<Literal> {
        let at = self.position();
        self.append_strings(&mut bytes);
        if self.source.charset == Charset::Binary && charset.is_none() {
            return Ok(Literal::Bytes(bytes));
        }
        match self.source.decode(&bytes) {
            Ok(text) => Ok(Literal::Text { text: text.into_owned(), charset }),
            Err(bad) if self.is_postgres() => Err(self.source.invalid_text(&bytes, bad, at)),
            Err(_) => Ok(match str::from_utf8(&bytes) {
                Ok(text) if self.source.charset == Charset::Utf8mb3 => {
                    Literal::Text { text: text.to_owned(), charset }
                }
                _ => Literal::RawText(bytes),
            }),
        }
    }

    /// The character set that the next word introduces a string in, as `_latin1` does.
    fn introducer(&self) -> Result<Option<Charset>> {
        let Some(name) = self.word().strip_prefix('_') else { return Ok(None) };
        if !matches!(self.token_at(1), Token::SingleQuotedString(_) | Token::Number(..)) {
            return Ok(None);
        }
        match Charset::from_name(&name.to_ascii_lowercase(), self.source.rules) {
            Ok(charset) => Ok(Some(charset)),
            Err(unsupported) if unsupported.is(Code::NOT_SUPPORTED_YET) => Err(unsupported),
            Err(_) => Ok(None),
        }
    }

    fn introduced(&mut self, charset: Charset) -> Result<Literal> {
        self.advance();
        let mut bytes = self.string_bytes()?;
        self.append_strings(&mut bytes);
        if charset == Charset::Binary {
            return Ok(Literal::Bytes(bytes));
        }
        let bytes = charset.aligned(bytes.into());
        let text = charset.decode(&bytes).map_err(|bad| invalid_string(charset.name(), &bytes[bad..]))?;
        Ok(Literal::Text { text: text.into_owned(), charset: Some(charset.name().to_owned()) })
    }

    /// The value of the next token, which the scanner took for a literal but is not in plain quotes.
    pub fn unquoted_literal(&self) -> Result<Literal> {
        let (postgres, written) = (self.is_postgres(), &self.source.sql()[self.bytes()]);
        let text = |bytes: &[u8]| {
            Ok(Literal::Text { text: self.source.decode_strictly(bytes, self.position())?, charset: None })
        };
        let value = match written {
            [b'0', b'x', digits @ ..] if postgres => {
                i64::from_str_radix(&String::from_utf8_lossy(digits), 16).ok().map(Literal::Int)
            }
            [b'0', b'x', digits @ ..] => packed(digits, 4).map(Literal::Hex),
            [b'0', b'b', digits @ ..] => packed(digits, 1).map(Literal::Bit),
            [b'0'..=b'9' | b'.', ..] => return number(&String::from_utf8_lossy(written), postgres),
            [b'x' | b'X', _, digits @ .., _] if digits.len() % 2 == 0 => packed(digits, 4)
                .map(if self.allows(Form::HexStrings) { Literal::Bytes } else { Literal::Hex }),
            [b'b', quoted @ ..] if postgres => unescape_postgres(quoted).map(Literal::Bytes),
            [b'b' | b'B', _, digits @ .., _] => packed(digits, 1).map(Literal::Bit),
            [b'e' | b'E', quoted @ ..] => {
                return text(&unescape_postgres(quoted).ok_or_else(|| self.unexpected())?);
            }
            [b'$', rest @ ..] => {
                let tag = rest.iter().take_while(|&&byte| byte != b'$').count() + 2;
                return text(&written[tag..written.len() - tag]);
            }
            b"\\N" if self.allows(Form::NullEscape) => Some(Literal::Null),
            _ => None,
        };
        value.ok_or_else(|| self.unexpected())
    }
}

fn number(text: &str, postgres: bool) -> Result<Literal> {
    if let Ok(value) = text.parse() {
        return Ok(Literal::Int(value));
    }
    if !text.contains(['e', 'E']) {
        let unsigned = text.parse().ok().filter(|_| !postgres);
        return Ok(unsigned.map_or_else(|| Literal::Decimal(text.to_owned()), Literal::UInt));
    }
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Literal::Double { value, text: text.to_owned() }),
        _ => Err(Error::new(
            Code::ILLEGAL_VALUE_FOR_TYPE,
            format!("Illegal double '{text:.192}' value found during parsing"),
        )),
    }
}
