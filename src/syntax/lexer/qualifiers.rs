//! Replaces a database's name in SQL text.

use sqlparser::tokenizer::Token;

use super::{Kind, Quoting, Scanner, unescape};
use crate::syntax::ParseOptions;

/// The text with `new` in place of each `old` that begins a qualified name; `None` if there is none.
pub(crate) fn replace_qualifier(text: &str, old: &str, new: &str, options: &ParseOptions) -> Option<String> {
    let tokens: Vec<_> =
        Scanner::new(text.as_bytes(), Quoting::new(options.rules, options.sql_mode)).collect();
    let is = |at: usize, symbol: Token| tokens.get(at).is_some_and(|(kind, _)| *kind == Kind::Symbol(symbol));
    let (mut replaced, mut copied) = (String::new(), 0);
    for (at, (kind, bytes)) in tokens.iter().enumerate() {
        let written = &text.as_bytes()[bytes.clone()];
        let is_old = match kind {
            Kind::Word | Kind::Name => written == old.as_bytes(),
            Kind::QuotedName => *unescape(written, false) == *old.as_bytes(),
            _ => false,
        };
        let continues_name = [Token::Period, Token::AtSign, Token::AtAt]
            .into_iter()
            .any(|symbol| is(at.wrapping_sub(1), symbol));
        if is_old && is(at + 1, Token::Period) && !continues_name {
            replaced.extend([&text[copied..bytes.start], new]);
            copied = bytes.end;
        }
    }
    (copied != 0).then(|| replaced + &text[copied..])
}
