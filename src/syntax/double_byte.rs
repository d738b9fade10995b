//! Statements in sjis, gbk, big5 and their kin, where the second byte of a character can look like `\` or a backtick.
//!
//! Such a statement is turned into UTF-8 before the lexer sees it. In sjis `'表'` is 27 95 5C 27, which the lexer
//! would take for an escaped quote; it gets 27 E8 A1 A8 27 instead. Strings that hold bytes rather than text, as a
//! dump's BLOBs do, keep them.

use std::borrow::Cow;

use super::lexer::{Quoting, escaped_byte, is_name_byte};
use crate::value::Charset;

#[cold]
pub(super) fn to_utf8(mut sql: &[u8], charset: Charset, quoting: Quoting) -> Vec<u8> {
    let mut out = Vec::with_capacity(sql.len() + sql.len() / 2);
    // What ends the comment or quoted name that we are in.
    let mut closer: &[u8] = b"";
    while let [first, rest @ ..] = sql {
        let mut length = charset.char_length(sql);
        match (first, rest) {
            _ if !closer.is_empty() => closer = if sql.starts_with(closer) { b"" } else { closer },
            _ if quoting.is_string(*first) => {
                let Some((bytes, after)) = read_string(sql, charset, quoting) else { break };
                write_string(&bytes, *first, charset, quoting, &mut out);
                sql = after;
                continue;
            }
            (b'`' | b'"', _) => closer = &sql[..1],
            (b'#', _) | (b'-', [b'-', ..=b' ', ..]) => closer = b"\n",
            (b'/', [b'*', b'!', ..] | [b'*', b'M', b'!', ..]) => {}
            (b'/', [b'*', ..]) => (closer, length) = (b"*/", 2),
            _ => {}
        }
        let character;
        (character, sql) = sql.split_at(length);
        out.extend_from_slice(charset.decode(character).as_deref().map_or(character, str::as_bytes));
    }
    // This is a string that is never closed, if anything. The lexer reports it.
    out.extend_from_slice(sql);
    out
}

/// The statement with letters in place of each double-byte character, for finding positions in the original.
pub(super) fn masked(sql: &[u8], charset: Charset) -> Cow<'_, [u8]> {
    let (mut masked, mut at) = (Cow::Borrowed(sql), 0);
    while charset.hides_ascii() && at < sql.len() {
        let length = if sql[at] == b'\\' { 2 } else { charset.char_length(&sql[at..]) };
        if !sql[at].is_ascii() {
            masked.to_mut()[at..at + length].fill(b'x');
        }
        at += length;
    }
    masked
}

/// The bytes that the string at the start spells, and what follows it.
fn read_string(sql: &[u8], charset: Charset, quoting: Quoting) -> Option<(Vec<u8>, &[u8])> {
    let (quote, mut rest, mut bytes) = (sql[0], &sql[1..], Vec::new());
    loop {
        let length = match *rest {
            [] => return None,
            [b'\\', escaped, ..] if quoting.backslash_escapes => {
                bytes.extend(matches!(escaped, b'%' | b'_').then_some(b'\\'));
                bytes.push(escaped_byte(escaped));
                2
            }
            [first, second, ..] if first == quote && second == quote => {
                bytes.push(quote);
                2
            }
            [first, ..] if first == quote => return Some((bytes, &rest[1..])),
            _ => {
                let length = charset.char_length(rest);
                bytes.extend_from_slice(&rest[..length]);
                length
            }
        };
        rest = &rest[length..];
    }
}

fn write_string(bytes: &[u8], quote: u8, charset: Charset, quoting: Quoting, out: &mut Vec<u8>) {
    let word_before = out.trim_ascii_end().rsplit(|&byte| !is_name_byte(byte)).next().unwrap_or_default();
    let has_introducer = word_before.starts_with(b"_");
    let text = charset.decode(bytes).ok().filter(|_| !has_introducer);
    if text.is_none() && !has_introducer {
        out.extend_from_slice(b" _binary");
    }
    out.push(quote);
    for &byte in text.as_deref().map_or(bytes, str::as_bytes) {
        let is_doubled = byte == quote || byte == b'\\' && quoting.backslash_escapes;
        out.extend(std::iter::repeat_n(byte, 1 + usize::from(is_doubled)));
    }
    out.push(quote);
}
