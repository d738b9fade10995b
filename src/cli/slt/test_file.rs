//! The text of a test file: reading it for the parser, and rewriting single records in it.

use std::fs;
use std::io;
use std::ops::Range;
use std::path::Path;

use sqllogictest::{DefaultColumnType, ParseError};

use crate::cli::files::{file_error, replace_file};

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// Starts the comments that stand for `waits` and `resumes`, which the crate's parser doesn't know.
pub const OWN_DIRECTIVE: char = '\0';

pub type Record = sqllogictest::Record<DefaultColumnType>;

pub struct TestFile<'a> {
    pub path: &'a Path,
    lines: Vec<String>,
    line_end: &'static str,
    /// The byte-order mark, if the file has one.
    mark: &'static str,
    /// New text for ranges of `lines`.
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> TestFile<'a> {
    pub fn read(path: &'a Path) -> io::Result<Self> {
        let unreadable = |error| file_error("read", path, &error);
        let bytes = fs::read(path).map_err(unreadable)?;
        let text = tenetdb::decode_text(bytes.as_slice()).map_err(unreadable)?;
        // Decoding drops both, so they are looked for in the bytes. UTF-16 has a zero between CR and LF.
        let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let line_end = if matches!(first_line, [.., b'\r'] | [.., b'\r', 0]) { "\r\n" } else { "\n" };
        let mark = if bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) { BYTE_ORDER_MARK } else { "" };
        Ok(Self { path, lines: text.lines().map(str::to_owned).collect(), line_end, mark, edits: Vec::new() })
    }

    /// The crate's parser takes neither a comment after a directive nor a blank line of spaces, as SQLite's does.
    pub fn records(&self) -> Result<Vec<Record>, ParseError> {
        let mut text = String::new();
        let mut in_body = false;
        for line in &self.lines {
            let mut words = line.split_whitespace();
            let (first, second) = (words.next(), words.next());
            if first.is_none() {
                in_body = false;
            } else if !in_body && matches!(first, Some("waits" | "resumes")) {
                text += &format!(
                    "#{OWN_DIRECTIVE}{}",
                    line.split_once(" #").map_or(line.as_str(), |(words, _)| words)
                );
            } else if in_body || second == Some("error") {
                text += line;
            } else {
                text += line.split_once(" #").map_or(line.as_str(), |(directive, _)| directive);
            }
            in_body |= matches!(first, Some("statement" | "query" | "system" | "let"));
            text.push('\n');
        }
        sqllogictest::parse_with_name(&text, self.path.display().to_string())
    }

    /// Whether a record names a connection, or one in an included file might.
    pub fn may_have_connections(&self) -> bool {
        self.lines.iter().any(|line| matches!(line.split_whitespace().next(), Some("connection" | "include")))
    }

    /// The lines of the record that starts at `line`, up to the blank one.
    fn span(&self, line: u32) -> Range<usize> {
        let start = line as usize - 1;
        start..start + self.lines[start..].iter().take_while(|line| !line.trim().is_empty()).count()
    }

    pub fn has_results(&self, line: u32) -> bool {
        self.lines[self.span(line)].iter().any(|line| line == "----")
    }

    /// Puts `record` in the place of the one at `line`.
    pub fn edit(&mut self, line: u32, record: &Record) {
        let span = self.span(line);
        let text = record.to_string();
        let mut lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        // An unchanged directive keeps its spacing and its comment.
        let old_directive = &self.lines[span.start];
        if old_directive
            .split_whitespace()
            .take_while(|word| !word.starts_with('#'))
            .eq(lines[0].split_whitespace())
        {
            lines[0] = old_directive;
        }
        // The text of an error under `----` ends only at two blank lines.
        let is_blank = |at: usize| self.lines.get(at).is_none_or(|line| line.trim().is_empty());
        if text.ends_with("\n\n") && !is_blank(span.end + 1) {
            lines.push("");
        }
        let text = lines.join(self.line_end);
        self.edits.push((span, text));
    }

    pub fn save(mut self) -> io::Result<()> {
        if self.edits.is_empty() {
            return Ok(());
        }
        self.edits.sort_by_key(|(span, _)| span.start);
        for (span, text) in self.edits.into_iter().rev() {
            self.lines.splice(span, [text]);
        }
        replace_file(self.path, |out| {
            out.write_all(self.mark.as_bytes())?;
            self.lines.iter().try_for_each(|line| write!(out, "{line}{}", self.line_end))
        })
    }
}
