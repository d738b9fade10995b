//! Reads the records of LOAD DATA, by the server's rules for terminators, enclosures and escapes.

use memchr::{memchr, memchr_iter, memmem};

use super::errors;
use super::file::Input;
use super::record::{RECORD_BYTES, Reader, Record};
use crate::error::{Error, Level, Result, Warnings};
use crate::syntax::ast::Delimiters;
use crate::syntax::escaped_byte;
use crate::value::Charset;

const CHUNK: usize = 256 << 10;

pub(super) struct Delimited<'p> {
    input: Input<'p>,
    format: Format<'p>,
    /// How many fields to read from each line.
    width: usize,
    buffer: Vec<u8>,
    /// All of `buffer` before this has been read.
    used: usize,
    ended: bool,
    line: u64,
}

struct Format<'p> {
    delimiters: &'p Delimiters,
    /// Empty if only the count of fields ends a record.
    line_end: &'p [u8],
    /// Whether CRLF ends a line too, though the statement says LF.
    crlf: bool,
    /// The bytes that can begin a terminator, an enclosure or an escape.
    is_special: [bool; 256],
    /// The character set, if the second byte of a character could be taken for one of those.
    double_byte: Option<Charset>,
}

impl<'p> Delimited<'p> {
    /// Reads the start of the file, and the `skip` lines that the statement ignores.
    pub fn new(
        input: Input<'p>,
        declared: Charset,
        delimiters: &'p Delimiters,
        width: usize,
        skip: u64,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let format = Format::new(delimiters);
        let mut reader = Self { input, format, width, buffer: Vec::new(), used: 0, ended: false, line: 1 };
        reader.refill()?;
        let charset = reader.input.charset(declared);
        if charset.min_bytes() > 1 {
            let advice =
                "Name the file's encoding with CHARACTER SET. UTF-16 is read if it has a byte-order mark.";
            return Err(
                Error::unsupported(format_args!("LOAD DATA of a file in {}", charset.name())).explain(advice)
            );
        }
        if charset.hides_ascii() {
            reader.format.double_byte = Some(charset);
            reader.format.is_special[0x80..].fill(true);
        }
        reader.allow_for_editors(skip, warnings);
        reader.check_separator(warnings);
        for _ in 0..skip {
            if reader.format.line_end.is_empty() || reader.scan(|cursor| cursor.skip_line())?.is_none() {
                break;
            }
        }
        Ok(reader)
    }

    pub fn input(&self) -> &Input<'p> {
        &self.input
    }

    /// Handles a byte-order mark, UTF-16 and other line ends, which editors write and the server would
    /// misread. Each gets a warning.
    fn allow_for_editors(&mut self, skip: u64, warnings: &mut Warnings) {
        let mut warn = |cause| warnings.push(Level::Warning, errors::misread(self.input.path, cause));
        if self.input.is_utf16() {
            warn("is in UTF-16, which the server can't load; save it as UTF-8");
        } else if self.input.had_bom() && skip == 0 {
            warn("starts with a byte-order mark (BOM), which the server would leave in the first field");
        }
        let first_end = memchr(b'\n', &self.buffer);
        let has_crlf = first_end.is_some_and(|end| self.buffer[..end].ends_with(b"\r"));
        match self.format.line_end {
            b"\n" if has_crlf => {
                self.format.crlf = true;
                self.format.is_special[usize::from(b'\r')] = true;
                warn(
                    r"has CRLF line ends, and the server would leave a carriage return (CR) in each last field; add LINES TERMINATED BY '\r\n'",
                );
            }
            b"\n" if first_end.is_none() && self.buffer.contains(&b'\r') => {
                self.format.line_end = b"\r";
                self.format.is_special[usize::from(b'\r')] = true;
                warn(
                    r"has CR line ends, and the server would read it as one line; add LINES TERMINATED BY '\r'",
                );
            }
            b"\r\n" if first_end.is_some() && memmem::find(&self.buffer, b"\r\n").is_none() => {
                let cause = r"has LF line ends, so it is read as one line; write LINES TERMINATED BY '\n'";
                warnings.push(
                    Level::Warning,
                    errors::misread(self.input.path, cause).explain("At most one row is loaded."),
                );
            }
            _ => {}
        }
    }

    /// Warns if the first line would have the right number of fields with another separator, as in the files
    /// with semicolons that spreadsheets save where the decimal mark is a comma.
    fn check_separator(&self, warnings: &mut Warnings) {
        let first_line = self.buffer.split(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
        let fields = |separator: &[u8]| memmem::find_iter(first_line, separator).count() + 1;
        if !matches!(self.format.line_end, b"\n" | b"\r\n" | b"\r")
            || fields(&self.format.delimiters.field_end) >= self.width
        {
            return;
        }
        let is_announced = |separator: &str| first_line.strip_prefix(b"sep=") == Some(separator.as_bytes());
        let fits = |separator: &&str| fields(separator.as_bytes()) == self.width || is_announced(separator);
        if let Some(separator) = [";", ",", "\t", "|"].into_iter().find(fits).map(str::escape_default) {
            let cause = format!(
                "seems to have '{separator}' between its fields; write FIELDS TERMINATED BY '{separator}'"
            );
            let effect =
                "Without that, the server too puts several fields into one column and leaves others empty.";
            warnings.push(Level::Warning, errors::misread(self.input.path, &cause).explain(effect));
        }
    }

    /// At least doubles what is unread, so that reading a long record again and again stays linear.
    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        if self.buffer.len() >= RECORD_BYTES {
            let cause = format!("line {} is longer than {} MiB", self.line, RECORD_BYTES >> 20);
            return Err(errors::cannot_read(self.input.path, &cause));
        }
        let count = CHUNK.max(self.buffer.len());
        self.ended = self.input.append(&mut self.buffer, count)?;
        Ok(())
    }

    /// Runs `read` on the unread bytes, and again on more of them until it stops short of their end.
    fn scan<T>(&mut self, mut read: impl FnMut(&mut Cursor) -> T) -> Result<Option<T>> {
        loop {
            let unread = &self.buffer[self.used..];
            if unread.is_empty() && self.ended {
                return Ok(None);
            }
            let mut cursor = Cursor { rest: unread, format: &self.format };
            let outcome = read(&mut cursor);
            // A terminator that the buffer's end cuts in two must not be mistaken for a shorter one.
            let margin = self.format.line_end.len();
            if cursor.rest.len() > margin || self.ended {
                let length = unread.len() - cursor.rest.len();
                self.line += memchr_iter(b'\n', &unread[..length]).count() as u64;
                self.used += length;
                return Ok(Some(outcome));
            }
            self.refill()?;
        }
    }
}

impl Reader for Delimited<'_> {
    fn read(&mut self, record: &mut Record, warnings: &mut Warnings) -> Result<bool> {
        record.line = self.line;
        let width = self.width;
        let Some(end) = self.scan(|cursor| cursor.record(record, width))? else { return Ok(false) };
        if end == End::Unclosed {
            let cause = format!(
                "has a quote on line {} that is never closed, so one field takes all the rest",
                record.line
            );
            warnings.push(
                Level::Warning,
                errors::misread(self.input.path, &cause).explain("The later lines are not loaded as rows."),
            );
        }
        Ok(!record.fields.is_empty())
    }
}

impl<'p> Format<'p> {
    fn new(delimiters: &'p Delimiters) -> Self {
        let Delimiters { field_end, line_end, enclosure, escape, .. } = delimiters;
        let mut is_special = [false; 256];
        for &byte in field_end.first().into_iter().chain(line_end.first()).chain(enclosure).chain(escape) {
            is_special[usize::from(byte)] = true;
        }
        Self {
            delimiters,
            line_end: if line_end == field_end { &[] } else { line_end },
            crlf: false,
            is_special,
            double_byte: None,
        }
    }
}

/// What ended a field.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Field,
    Line,
    File,
    /// The end of the file, inside an enclosure.
    Unclosed,
}

struct Cursor<'a> {
    rest: &'a [u8],
    format: &'a Format<'a>,
}

impl Cursor<'_> {
    fn eat(&mut self, mark: &[u8]) -> bool {
        let rest = self.rest.strip_prefix(mark).filter(|_| !mark.is_empty());
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn char_length(&self) -> usize {
        self.format.double_byte.map_or(1, |charset| charset.char_length(self.rest))
    }

    fn eat_line_end(&mut self) -> bool {
        self.eat(self.format.line_end) || self.format.crlf && self.eat(b"\r\n")
    }

    fn eat_end(&mut self) -> Option<End> {
        if self.rest.is_empty() {
            Some(End::File)
        } else if self.eat_line_end() {
            Some(End::Line)
        } else {
            self.eat(&self.format.delimiters.field_end).then_some(End::Field)
        }
    }

    /// Leaves `record` without fields if the file has no more lines that start as they should.
    fn record(&mut self, record: &mut Record, width: usize) -> End {
        record.clear();
        let prefix = &self.format.delimiters.line_start;
        if !prefix.is_empty() {
            self.rest =
                memmem::find(self.rest, prefix).map_or(&[], |start| &self.rest[start + prefix.len()..]);
        }
        let mut end = End::Field;
        while end == End::Field && record.fields.len() < width && !self.rest.is_empty() {
            end = self.field(record);
        }
        record.has_more = end == End::Field && self.skip_line();
        end
    }

    fn field(&mut self, record: &mut Record) -> End {
        let Delimiters { enclosure, escape, .. } = *self.format.delimiters;
        let (start, bytes) = (record.bytes.len(), &mut record.bytes);
        let quote = enclosure.filter(|&quote| self.eat(&[quote]));
        let mut has_escaped_n = false;
        let end = loop {
            let plain =
                self.rest.iter().take_while(|&&byte| !self.format.is_special[usize::from(byte)]).count();
            bytes.extend_from_slice(&self.rest[..plain]);
            self.rest = &self.rest[plain..];
            match *self.rest {
                [] if quote.is_some() => {
                    bytes.splice(start..start, quote);
                    break End::Unclosed;
                }
                // An escape that is also the enclosure escapes only itself.
                [first, next, ..] if Some(first) == escape && (escape != enclosure || next == first) => {
                    has_escaped_n |= next == b'N';
                    bytes.push(escaped_byte(next));
                    self.rest = &self.rest[2..];
                }
                [first, ..] if Some(first) == quote => {
                    self.rest = &self.rest[1..];
                    if !self.eat(&[first])
                        && let Some(end) = self.eat_end()
                    {
                        break end;
                    }
                    bytes.push(first);
                }
                _ => {
                    if quote.is_none()
                        && let Some(end) = self.eat_end()
                    {
                        break end;
                    }
                    let character;
                    (character, self.rest) = self.rest.split_at(self.char_length());
                    bytes.extend_from_slice(character);
                }
            }
        };
        let is_null = match &bytes[start..] {
            b"N" => has_escaped_n,
            b"NULL" => enclosure.is_some() && quote.is_none(),
            _ => false,
        };
        record.fields.push((!is_null).then_some(start..bytes.len()));
        end
    }

    /// Goes past the next line end, enclosed or not, and says whether anything came before it.
    fn skip_line(&mut self) -> bool {
        let mut skipped = false;
        while !self.format.line_end.is_empty() && !self.rest.is_empty() && !self.eat_line_end() {
            let is_escape = Some(self.rest[0]) == self.format.delimiters.escape;
            self.rest = self.rest.get(self.char_length() + usize::from(is_escape)..).unwrap_or_default();
            skipped = true;
        }
        skipped
    }
}
