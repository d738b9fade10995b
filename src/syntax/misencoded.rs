//! Traces a refused value back to a script that is in the wrong encoding.
//!
//! The parser must let any bytes through in a string, since they may be meant for a BLOB. Only when a text
//! column refuses them is it clear that they were a mistake.

use super::lexer::{Kind, Scanner};
use super::parse::ParseOptions;
use super::source::Source;
use crate::error::{Code, Error};

/// `cause`, explained with the place and the likely reason, if it is about a string of `sql` that is invalid
/// in the client's character set. The statement should then fail with it, even if it was only a warning.
#[cold]
pub(crate) fn misencoded(cause: &Error, sql: &[u8], options: &ParseOptions) -> Option<Error> {
    if str::from_utf8(sql).is_ok() {
        return None;
    }
    let quoted = cause.message().strip_prefix("Incorrect string value: '");
    if quoted.is_none() && !cause.is(Code::INVALID_DEFAULT) {
        return None;
    }
    let source = Source::new(sql, options);
    let sql = source.sql();
    let mut strings = Scanner::new(sql, source.quoting).filter(|(kind, _)| *kind == Kind::Text);
    strings.find_map(|(_, bytes)| {
        let at = bytes.start + source.decode(&sql[bytes.clone()]).err()?;
        let is_binary = sql[..bytes.start].trim_ascii_end().ends_with(b"_binary");
        let is_the_one = quoted.is_none_or(|quoted| quoted.starts_with(&format!("\\x{:02X}", sql[at])));
        (is_the_one && !is_binary).then(|| source.blame_encoding(cause.clone(), sql[at], at))
    })
}
