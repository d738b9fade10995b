//! The client's own commands, which stand between statements and end with their line.

use std::ops::Range;

use super::marks::{Ahead, Incomplete};
use crate::syntax::lexer::Quoting;

/// A longer line is taken for SQL, which also bounds how often a line that arrives in pieces is read.
const LONGEST_LINE: usize = 4096;
const LONGEST_NAME: usize = 16;
const WORDS: &[&str] = &[
    "delimiter",
    "use",
    "source",
    "quit",
    "exit",
    "help",
    "warnings",
    "nowarning",
    "connect",
    "status",
    "charset",
    "system",
    "tee",
    "notee",
    "pager",
    "nopager",
    "prompt",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Delimiter,
    Use,
    /// Passed on to the program that runs the script, which executes or refuses it.
    Other,
}

/// Positions count from the command's first byte.
pub(super) struct Command {
    pub meaning: Meaning,
    pub name_length: usize,
    pub argument: Range<usize>,
    pub length: usize,
}

/// The command that starts here, where a statement could.
#[inline]
pub(super) fn command(
    ahead: Ahead,
    delimiter: &[u8],
    quoting: Quoting,
) -> Result<Option<Command>, Incomplete> {
    // The statements that scripts are mostly made of are ruled out at once.
    match ahead.bytes.first_chunk().map(|start: &[u8; 4]| start.map(|byte| byte | 0x20)).as_ref() {
        Some(b"inse" | b"sele" | b"upda" | b"dele") => Ok(None),
        _ => read_command(ahead, delimiter, quoting),
    }
}

fn read_command(ahead: Ahead, delimiter: &[u8], quoting: Quoting) -> Result<Option<Command>, Incomplete> {
    let Some(name_length) = name_length(ahead, delimiter)? else { return Ok(None) };
    let name = &ahead.bytes[..name_length];
    let meaning = match name {
        b"\\g" | b"\\G" => return Ok(None),
        b"\\c" | b"\\connect" if quoting.postgres => Meaning::Use,
        b"\\c" => return Ok(None),
        b"\\W" | b"\\w" => {
            return Ok(Some(Command { meaning: Meaning::Other, name_length, argument: 2..2, length: 2 }));
        }
        b"\\u" | b"\\r" => Meaning::Use,
        b"\\d" if !quoting.postgres => Meaning::Delimiter,
        [b'\\', ..] => Meaning::Other,
        _ if name.eq_ignore_ascii_case(b"delimiter") => Meaning::Delimiter,
        _ if name.eq_ignore_ascii_case(b"use") || name.eq_ignore_ascii_case(b"connect") => Meaning::Use,
        _ => Meaning::Other,
    };
    let name_quote = if quoting.postgres { b'"' } else { b'`' };
    let mut in_name = false;
    for end in name_length..LONGEST_LINE {
        let length = match ahead.byte(end)? {
            Some(byte) if byte == name_quote && meaning == Meaning::Use => {
                in_name = !in_name;
                continue;
            }
            None | Some(b'\n') if in_name => break,
            _ if in_name => continue,
            None | Some(b'\n') => end,
            _ if meaning != Meaning::Delimiter && ahead.has_at(end, delimiter)? => end + delimiter.len(),
            _ => continue,
        };
        let text = &ahead.bytes[name_length..end];
        let start = end - text.trim_ascii_start().len();
        let argument = start..start + text.trim_ascii().len();
        // USE may have its database on the next line, and is then plain SQL.
        let is_sql = meaning == Meaning::Use && argument.is_empty() && name[0] != b'\\';
        return Ok((!is_sql).then_some(Command { meaning, name_length, argument, length }));
    }
    Ok(None)
}

fn name_length(ahead: Ahead, delimiter: &[u8]) -> Result<Option<usize>, Incomplete> {
    let escaped = ahead.bytes[0] == b'\\';
    let mut length = usize::from(escaped);
    while length < LONGEST_NAME && ahead.byte(length)?.is_some_and(|byte| byte.is_ascii_alphabetic()) {
        length += 1;
    }
    if escaped {
        let is_symbol = length == 1 && ahead.byte(1)?.is_some_and(|byte| byte.is_ascii_punctuation());
        return Ok(Some(length + usize::from(is_symbol)));
    }
    let is_word = WORDS.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(&ahead.bytes[..length]))
        && (ahead.byte(length)?.is_none_or(|byte| byte.is_ascii_whitespace())
            || ahead.has_at(length, delimiter)?);
    Ok(is_word.then_some(length))
}

/// The first word of an argument, or all that its quotes hold, with a doubled quote made single.
pub(super) fn first_word(argument: &[u8]) -> Vec<u8> {
    let [quote @ (b'\'' | b'"' | b'`'), rest @ ..] = argument else {
        return argument.iter().copied().take_while(|byte| !byte.is_ascii_whitespace()).collect();
    };
    let mut word = Vec::new();
    let mut bytes = rest.iter().peekable();
    while let Some(byte) = bytes.next() {
        if byte == quote && bytes.next_if_eq(&quote).is_none() {
            break;
        }
        word.push(*byte);
    }
    word
}

/// The USE statement that a command stands for. The mysql client quotes the name, so `use my-db` works.
pub(super) fn use_statement(argument: &[u8], quoting: Quoting) -> Vec<u8> {
    let mut sql = b"USE ".to_vec();
    if quoting.postgres || argument.is_empty() {
        sql.extend_from_slice(argument);
        return sql;
    }
    sql.push(b'`');
    for byte in first_word(argument) {
        sql.extend(std::iter::repeat_n(byte, if byte == b'`' { 2 } else { 1 }));
    }
    sql.push(b'`');
    sql
}
