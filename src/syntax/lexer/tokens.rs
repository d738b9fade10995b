//! Converts the scanner's output to sqlparser's tokens.
//!
//! A token's span holds byte offsets, and the grammar reads literals and the spelling of names from the
//! statement's text. So a literal's token is empty, and an unquoted word's is in upper case, ready to match.

use std::ops::Range;

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Word};

use super::scanner::{Kind, Scanner};
use super::strings::unescape;
use super::words::keyword;
use crate::error::Result;
use crate::syntax::limits;
use crate::syntax::source::Source;

pub(super) fn span_of(bytes: Range<usize>) -> Span {
    Span::new(Location::new(1, bytes.start as u64), Location::new(1, bytes.end as u64))
}

pub(in crate::syntax) fn bytes_of(span: Span) -> Range<usize> {
    span.start.column as usize..span.end.column as usize
}

/// The token in upper case if it can be a keyword, or else the empty string.
pub(in crate::syntax) fn bare_word(token: &Token) -> &str {
    match token {
        Token::Word(Word { value, quote_style: None, .. }) => value,
        _ => "",
    }
}

/// The statement's tokens, without the semicolons at its end, and then `Token::EOF`.
pub(in crate::syntax) fn tokenize(source: &Source) -> Result<Vec<TokenWithSpan>> {
    let sql = source.sql();
    let mut tokens: Vec<TokenWithSpan> = Vec::with_capacity((sql.len() / 4).clamp(8, 1024));
    for (kind, bytes) in Scanner::new(sql, source.quoting) {
        if tokens.len() == limits::TOKENS {
            return Err(limits::too_large(format!(
                "{} million words and symbols",
                limits::TOKENS / 1_000_000
            )));
        }
        let token = match kind {
            Kind::Word => word(source, bytes.clone())?,
            Kind::Name => quoted(source.spelling(bytes.clone())?),
            Kind::QuotedName => {
                quoted(source.decode_identifier(&unescape(&sql[bytes.clone()], false), bytes.start)?)
            }
            Kind::Text => text(source, bytes.clone(), tokens.last()),
            Kind::Literal => Token::Number(String::new(), false),
            Kind::Placeholder => Token::Question,
            Kind::Symbol(token) => token,
            Kind::Invalid => Token::Char('?'),
        };
        tokens.push(TokenWithSpan::new(token, span_of(bytes)));
    }
    while tokens.pop_if(|last| last.token == Token::SemiColon).is_some() {}
    tokens.push(TokenWithSpan::new(Token::EOF, span_of(sql.len()..sql.len())));
    Ok(tokens)
}

fn word(source: &Source, bytes: Range<usize>) -> Result<Token> {
    let mut value = source.decode_strictly(&source.sql()[bytes.clone()], bytes.start)?;
    value.make_ascii_uppercase();
    Ok(Token::Word(Word { keyword: keyword(&value, source.rules), value, quote_style: None }))
}

fn quoted(value: String) -> Token {
    Token::Word(Word { value, quote_style: Some('`'), keyword: Keyword::NoKeyword })
}

/// sqlparser drops the span of a string that is an alias, so one that could be has its text filled in.
fn text(source: &Source, bytes: Range<usize>, previous: Option<&TokenWithSpan>) -> Token {
    if previous.is_some_and(|previous| matches!(previous.token, Token::Comma | Token::LParen | Token::Eq)) {
        return Token::SingleQuotedString(String::new());
    }
    Token::SingleQuotedString(source.decode_lossy(&source.string_at(bytes)))
}
