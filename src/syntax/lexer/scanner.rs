//! Finds where each token starts and ends, as the server's lexer does. It allocates nothing.

use std::ops::Range;

use memchr::{memchr, memchr2, memmem};
use sqlparser::tokenizer::Token;

use super::strings::{Quoting, is_name_byte, string_end};

#[derive(Debug, PartialEq)]
pub(in crate::syntax) enum Kind {
    Word,
    /// Unquoted, but never a keyword: it touches a `.` or follows an `@`.
    Name,
    QuotedName,
    /// In plain quotes.
    Text,
    /// A number, or a string with a prefix or between dollars.
    Literal,
    Placeholder,
    Symbol(Token),
    /// Fits no rule, so the parser fails when it gets here.
    Invalid,
}

/// The `..` of `FOR i IN 1..9`. sqlparser has no such token, so one that we never use stands in.
pub(in crate::syntax) const RANGE_DOTS: Token = Token::RArrow;

pub(in crate::syntax) struct Scanner<'a> {
    sql: &'a [u8],
    quoting: Quoting,
    at: usize,
    in_version_comment: bool,
    /// The end of the last name, to tell `t.5` from `.5`.
    name_end: Option<usize>,
    /// Where a name must follow, after `name.` or `@`.
    name_start: Option<usize>,
}

impl Iterator for Scanner<'_> {
    type Item = (Kind, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let comments_closed = self.skip_blanks().is_some();
        let start = self.at;
        if start == self.sql.len() {
            return std::mem::take(&mut self.in_version_comment).then_some((Kind::Invalid, start..start));
        }
        let token = if comments_closed { self.token() } else { None };
        let (kind, end) = token.unwrap_or((Kind::Invalid, self.sql.len()));
        if matches!(kind, Kind::Word | Kind::Name | Kind::QuotedName) {
            self.name_end = Some(end);
        }
        self.at = end;
        Some((kind, start..end))
    }
}

impl<'a> Scanner<'a> {
    pub fn new(sql: &'a [u8], quoting: Quoting) -> Self {
        Self { sql, quoting, at: 0, in_version_comment: false, name_end: None, name_start: None }
    }

    /// Where the blanks and comments from `at` on end. `None` if one is never closed, or holds SQL for this server.
    pub fn blanks_end(sql: &'a [u8], at: usize, quoting: Quoting) -> Option<usize> {
        let mut scanner = Self { at, ..Self::new(sql, quoting) };
        scanner.skip_blanks().filter(|()| !scanner.in_version_comment).map(|()| scanner.at)
    }

    fn byte(&self, at: usize) -> u8 {
        self.sql.get(at).copied().unwrap_or(0)
    }

    fn run_end(&self, from: usize, belongs: impl Fn(u8) -> bool) -> usize {
        from + self.sql[from..].iter().take_while(|&&byte| belongs(byte)).count()
    }

    fn digits_end(&self, from: usize) -> usize {
        self.run_end(from, |byte| byte.is_ascii_digit())
    }

    /// Stops at a token, or with `None` at a comment that is never closed.
    #[inline]
    fn skip_blanks(&mut self) -> Option<()> {
        self.at += usize::from(self.byte(self.at) == b' ');
        let may_skip_more = matches!(self.byte(self.at), 0..=b' ' | b'#' | b'-' | b'/' | b'*');
        if may_skip_more { self.skip_blanks_and_comments() } else { Some(()) }
    }

    fn skip_blanks_and_comments(&mut self) -> Option<()> {
        loop {
            let rest = &self.sql[self.at..];
            let line_length = || memchr(b'\n', rest).unwrap_or(rest.len());
            self.at += match rest {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'#', ..] if !self.quoting.postgres => line_length(),
                [b'-', b'-'] | [b'-', b'-', ..=b' ', ..] => line_length(),
                [b'-', b'-', ..] if self.quoting.postgres => line_length(),
                [b'/', b'*', ..] => self.comment_length(rest)?,
                [b'*', b'/', ..] if self.in_version_comment => {
                    self.in_version_comment = false;
                    2
                }
                _ => return Some(()),
            };
        }
    }

    /// All of a comment, or only the opening of a version comment that this server reads.
    fn comment_length(&mut self, comment: &[u8]) -> Option<usize> {
        let mark = match comment[2..] {
            _ if self.quoting.postgres => return block_comment_length(comment, usize::MAX),
            [b'!', ..] => 3,
            [b'M', b'!', ..] if self.quoting.mariadb_comments => 4,
            _ => return block_comment_length(comment, 1),
        };
        let digits = match self.digits_end(self.at + mark) - self.at - mark {
            0..=4 => 0,
            6.. if self.quoting.mariadb_comments || self.byte(self.at + mark + 6).is_ascii_whitespace() => 6,
            _ => 5,
        };
        let version =
            comment[mark..mark + digits].iter().fold(0, |n, digit| n * 10 + u32::from(digit - b'0'));
        let is_for_mysql = self.quoting.mariadb_comments && mark == 3 && (50700..=99999).contains(&version);
        if version > self.quoting.version || is_for_mysql {
            return block_comment_length(comment, 2);
        }
        self.in_version_comment = true;
        Some(mark + digits)
    }

    /// The token at `at` and its end; `None` for a quote that is never closed.
    fn token(&mut self) -> Option<(Kind, usize)> {
        let (at, postgres) = (self.at, self.quoting.postgres);
        let (first, second) = (self.sql[at], self.byte(at + 1));
        if self.name_start == Some(at) && is_name_byte(first) {
            let is_variable = self.sql[at - 1] == b'@';
            return Some((
                Kind::Name,
                self.run_end(at, |byte| is_name_byte(byte) || is_variable && byte == b'.'),
            ));
        }
        Some(match first {
            b'`' if postgres => (Kind::Invalid, at + 1),
            b'\'' | b'"' | b'`' => {
                let kind = if self.quoting.is_string(first) { Kind::Text } else { Kind::QuotedName };
                (kind, string_end(self.sql, at, self.quoting.escapes_in(first))?)
            }
            b'n' | b'N' if second == b'\'' => {
                (Kind::Literal, string_end(self.sql, at + 1, self.quoting.backslash_escapes)?)
            }
            b'e' | b'E' | b'b' if second == b'\'' && postgres => {
                (Kind::Literal, string_end(self.sql, at + 1, true)?)
            }
            b'x' | b'X' | b'b' | b'B' if second == b'\'' => {
                (Kind::Literal, string_end(self.sql, at + 1, false)?)
            }
            b'\\' if second == b'N' => (Kind::Literal, at + 2),
            b'?' if !postgres => (Kind::Placeholder, at + 1),
            b'$' if postgres => self.dollar()?,
            b'0'..=b'9' => self.number(),
            b'.' if second == b'.' => (Kind::Symbol(RANGE_DOTS), at + 2),
            b'.' if self.name_end == Some(at) => {
                self.name_start = Some(at + 1);
                (Kind::Symbol(Token::Period), at + 1)
            }
            b'.' if second.is_ascii_digit() => self.number(),
            b'@' if second == b'@' => (Kind::Symbol(Token::AtAt), at + 2),
            b'@' => {
                self.name_start = Some(at + 1);
                (Kind::Symbol(Token::AtSign), at + 1)
            }
            _ if is_name_byte(first) => self.word(),
            _ => match symbol(&self.sql[at..], postgres) {
                Some((token, length)) => (Kind::Symbol(token), at + length),
                None => (Kind::Invalid, at + 1),
            },
        })
    }

    fn word(&self) -> (Kind, usize) {
        let end = self.run_end(self.at, is_name_byte);
        let qualifies = self.byte(end) == b'.' && is_name_byte(self.byte(end + 1));
        (if qualifies { Kind::Name } else { Kind::Word }, end)
    }

    /// A number; or, in MySQL, a name that starts with digits.
    fn number(&self) -> (Kind, usize) {
        let word_end = self.run_end(self.at, is_name_byte);
        match &self.sql[self.at..word_end] {
            [b'0', b'x', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) => {
                return (Kind::Literal, word_end);
            }
            [b'0', b'b', digits @ ..]
                if !digits.is_empty() && digits.iter().all(|d| matches!(d, b'0' | b'1')) =>
            {
                return (Kind::Literal, word_end);
            }
            _ => {}
        }
        let whole_end = self.digits_end(self.at);
        let has_point = self.byte(whole_end) == b'.' && self.byte(whole_end + 1) != b'.';
        let end = if has_point { self.digits_end(whole_end + 1) } else { whole_end };
        if self.byte(end) | 0x20 == b'e' {
            let digits = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
            if self.byte(digits).is_ascii_digit() {
                return (Kind::Literal, self.digits_end(digits));
            }
            if has_point {
                return (Kind::Invalid, end + 1);
            }
        }
        if !has_point && word_end > end && !self.quoting.postgres {
            self.word()
        } else {
            (Kind::Literal, end)
        }
    }

    /// `$1`, or a string between `$tag$`s.
    fn dollar(&self) -> Option<(Kind, usize)> {
        if self.byte(self.at + 1).is_ascii_digit() {
            return Some((Kind::Placeholder, self.digits_end(self.at + 1)));
        }
        let body = self.run_end(self.at + 1, |byte| is_name_byte(byte) && byte != b'$') + 1;
        if self.byte(body - 1) != b'$' {
            return Some((Kind::Invalid, self.at + 1));
        }
        let tag = &self.sql[self.at..body];
        Some((Kind::Literal, body + memmem::find(&self.sql[body..], tag)? + tag.len()))
    }
}

/// The length of a comment in which others may nest, up to `most_depth` in all.
fn block_comment_length(comment: &[u8], most_depth: usize) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        at += memchr2(b'*', b'/', comment.get(at..)?)?;
        match comment.get(at..at + 2)? {
            b"*/" => (at, depth) = (at + 2, depth - 1),
            b"/*" if depth < most_depth => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

fn symbol(text: &[u8], postgres: bool) -> Option<(Token, usize)> {
    Some(match text {
        [b',', ..] => (Token::Comma, 1),
        [b'(', ..] => (Token::LParen, 1),
        [b')', ..] => (Token::RParen, 1),
        [b'<', b'=', b'>', ..] if !postgres => (Token::Spaceship, 3),
        [b'<', b'=', ..] => (Token::LtEq, 2),
        [b'<', b'>', ..] | [b'!', b'=', ..] => (Token::Neq, 2),
        [b'<', b'<', ..] => (Token::ShiftLeft, 2),
        [b'<', ..] => (Token::Lt, 1),
        [b'>', b'=', ..] => (Token::GtEq, 2),
        [b'>', b'>', ..] => (Token::ShiftRight, 2),
        [b'>', ..] => (Token::Gt, 1),
        [b'=', ..] => (Token::Eq, 1),
        [b'+', ..] => (Token::Plus, 1),
        [b'-', b'>', b'>', ..] => (Token::LongArrow, 3),
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'-', ..] => (Token::Minus, 1),
        [b'*', ..] => (Token::Mul, 1),
        [b'/', b'/', ..] if postgres => (Token::DuckIntDiv, 2),
        [b'/', ..] => (Token::Div, 1),
        [b'%', ..] => (Token::Mod, 1),
        [b'|', b'|', ..] => (Token::StringConcat, 2),
        [b'|', ..] => (Token::Pipe, 1),
        [b'&', b'&', ..] => (Token::Overlap, 2),
        [b'&', ..] => (Token::Ampersand, 1),
        [b'^', ..] => (Token::Caret, 1),
        [b'#', ..] => (Token::Sharp, 1),
        [b'~', b'*', ..] if postgres => (Token::TildeAsterisk, 2),
        [b'~', ..] => (Token::Tilde, 1),
        [b'!', b'~', b'*', ..] if postgres => (Token::ExclamationMarkTildeAsterisk, 3),
        [b'!', b'~', ..] if postgres => (Token::ExclamationMarkTilde, 2),
        [b'!', ..] if !postgres => (Token::ExclamationMark, 1),
        [b':', b'=', ..] if !postgres => (Token::Assignment, 2),
        // sqlparser has no `:::`, so its lone colon stands in.
        [b':', b':', b':', ..] if postgres => (Token::Colon, 3),
        [b':', b':', ..] if postgres => (Token::DoubleColon, 2),
        [b'{', ..] if !postgres => (Token::LBrace, 1),
        [b'}', ..] => (Token::RBrace, 1),
        [b'.', ..] => (Token::Period, 1),
        [b';', ..] => (Token::SemiColon, 1),
        _ => return None,
    })
}

/// Whether a statement that starts so has a body, whose own statements end with `;`.
pub(in crate::syntax) fn starts_stored_program(head: &[u8], quoting: Quoting) -> bool {
    let mut words = Scanner::new(head, quoting)
        .filter(|(kind, _)| *kind == Kind::Word)
        .map(|(_, bytes)| head[bytes].to_ascii_uppercase());
    match words.next().as_deref() {
        Some(b"CREATE" | b"ALTER") => words
            .find_map(|word| match word.as_slice() {
                b"TRIGGER" | b"PROCEDURE" | b"FUNCTION" | b"EVENT" | b"PACKAGE" => Some(true),
                b"TABLE" | b"VIEW" | b"INDEX" | b"DATABASE" | b"SCHEMA" => Some(false),
                _ => None,
            })
            .unwrap_or(false),
        Some(b"BEGIN") => words.next().is_some_and(|word| word == b"NOT"),
        Some(b"IF" | b"CASE" | b"WHILE" | b"LOOP" | b"REPEAT" | b"FOR") => true,
        _ => false,
    }
}
