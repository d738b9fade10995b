//! Cuts a stream of bytes into statements and client commands.
//!
//! It is a state machine that never goes back over what it has scanned, except after a stored program, so its
//! work is linear and its output the same however the bytes are chunked.

use std::fmt;
use std::ops::Range;

use memchr::{memchr, memchr2, memchr3};

use super::commands::{self, Command, Meaning};
use super::marks::{Ahead, Comment, Incomplete, plain_length};
use super::piece::{Pending, Piece};
use crate::dialect::Rules;
use crate::syntax::lexer::{Quoting, has_escape_prefix, is_name_byte, starts_stored_program};
use crate::syntax::limits::STATEMENT_BYTES;
use crate::syntax::{ParseOptions, first_statement};
use crate::value::{Charset, SqlMode};

enum State {
    Code,
    Quote {
        quote: u8,
        escapes: bool,
    },
    Dollars {
        tag: Vec<u8>,
    },
    LineComment,
    /// `opened` is set for one between statements, which is an error if it is never closed.
    BlockComment {
        depth: usize,
        opened: Option<u64>,
    },
}

enum Found {
    Statement {
        bytes: Range<usize>,
        vertical: bool,
    },
    /// SQL that is not in the input as such.
    Rewritten(Vec<u8>),
    Command {
        name: String,
        argument: String,
    },
}

/// `Some` once a piece is complete.
type Step = Result<Option<Found>, Incomplete>;

pub(crate) struct Splitter {
    buffer: Vec<u8>,
    /// All before this has been scanned.
    scanned: usize,
    state: State,
    /// Where the unfinished statement starts.
    start: Option<usize>,
    /// Whether that statement defines a stored program, whose body may hold `;`. It is worked out at the
    /// first `;`.
    is_program: Option<bool>,
    delimiter: Vec<u8>,
    /// A `;` has ended a statement under another delimiter. The client is still collecting text for the server, so
    /// it takes no line for a command of its own, not even DELIMITER.
    is_in_batch: bool,
    /// The client's.
    charset: Charset,
    /// The line of the byte at `scanned`.
    line: u64,
    /// The line of the unfinished statement, and then of the piece.
    piece_line: u64,
    piece: Found,
    /// A CR at the end of a chunk, which the next may show to be half of a CRLF.
    pending_cr: bool,
    /// The file ends its lines with a lone CR, as a comment on its first line has shown. Without this, one
    /// `--` would comment out the rest of the file.
    cr_ends_lines: bool,
    finished: bool,
}

impl Splitter {
    pub fn new() -> Self {
        Self {
            buffer: Vec::new(),
            scanned: 0,
            state: State::Code,
            start: None,
            is_program: None,
            delimiter: b";".to_vec(),
            is_in_batch: false,
            charset: Charset::Utf8mb4,
            line: 1,
            piece_line: 1,
            piece: Found::Rewritten(Vec::new()),
            pending_cr: false,
            cr_ends_lines: false,
            finished: false,
        }
    }

    /// Appends input. Like the mysql client it turns CRLF into LF, inside strings too.
    pub fn push(&mut self, mut bytes: &[u8]) {
        self.drop_used_input();
        self.finished = false;
        if !bytes.is_empty() && std::mem::take(&mut self.pending_cr) && bytes[0] != b'\n' {
            self.buffer.push(b'\r');
        }
        while let Some(at) = memchr(b'\r', bytes) {
            let is_lone = bytes.get(at + 1).is_some_and(|&next| next != b'\n');
            self.buffer.extend_from_slice(&bytes[..at + usize::from(is_lone)]);
            bytes = &bytes[at + 1..];
            self.pending_cr = bytes.is_empty();
        }
        self.buffer.extend_from_slice(bytes);
    }

    /// Ends the input, so that a last statement needs no delimiter.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// Scans on to the next complete piece, and says whether there was one.
    pub fn advance(&mut self, rules: &'static Rules, sql_mode: SqlMode, charset: Charset) -> bool {
        self.charset = charset;
        let quoting = Quoting::new(rules, sql_mode);
        let mut found = None;
        while found.is_none() && self.scanned < self.buffer.len() {
            match self.step(quoting) {
                Ok(piece) => found = piece,
                Err(Incomplete) => return false,
            }
        }
        if found.is_none() && self.finished {
            found = self.last_statement();
        }
        if let Some(Found::Statement { bytes, .. }) = &mut found
            && self.is_program.take() == Some(true)
        {
            self.end_after_program(bytes, &ParseOptions { rules, sql_mode, charset });
        }
        found.map(|piece| self.piece = piece).is_some()
    }

    /// The client sends `CREATE PROCEDURE … END; CALL p(); $$` as one text, and the server runs each statement in
    /// it. So the piece ends with the program, and what follows is scanned again.
    #[cold]
    fn end_after_program(&mut self, piece: &mut Range<usize>, options: &ParseOptions) {
        let (program, rest) = first_statement(&self.buffer[piece.clone()], options);
        if !rest.is_empty() {
            piece.end = piece.start + program.len();
            self.line -= memchr::memchr_iter(b'\n', &self.buffer[piece.end..self.scanned]).count() as u64;
            (self.scanned, self.state, self.is_in_batch) =
                (piece.end + 1, State::Code, self.delimiter != b";");
        }
    }

    /// The piece that `advance` has just found.
    #[inline]
    pub fn piece(&self) -> Piece<'_> {
        let line = self.piece_line;
        match &self.piece {
            Found::Statement { bytes, vertical } => {
                Piece::Statement { sql: &self.buffer[bytes.clone()], line, vertical: *vertical }
            }
            Found::Rewritten(sql) => Piece::Statement { sql, line, vertical: false },
            Found::Command { name, argument } => Piece::Command { name, argument, line },
        }
    }

    pub fn pending(&self) -> Pending {
        match self.state {
            State::Quote { quote, .. } => Pending::Quote(char::from(quote)),
            State::Dollars { .. } => Pending::Quote('$'),
            State::BlockComment { .. } => Pending::Comment,
            _ if self.start.is_some() || self.scanned < self.buffer.len() => Pending::Statement,
            _ => Pending::Nothing,
        }
    }

    /// Forgets the unfinished input.
    pub fn clear(&mut self) {
        while self.scanned < self.buffer.len() {
            self.pass_byte();
        }
        (self.start, self.state, self.is_in_batch) = (None, State::Code, false);
    }

    /// Frees what has been handed out, and the part of a statement that lies beyond the size limit.
    fn drop_used_input(&mut self) {
        self.piece = Found::Rewritten(Vec::new());
        let used = self.start.unwrap_or(self.scanned);
        // Dropping only when half of the buffer is used keeps the total copying linear.
        if used > 0 && used >= self.buffer.len() / 2 {
            self.cut(0..used);
            self.start = self.start.map(|_| 0);
        }
        if let Some(start) = self.start
            && self.scanned - start > STATEMENT_BYTES + 1
        {
            self.cut(start + STATEMENT_BYTES + 1..self.scanned);
        }
    }

    fn cut(&mut self, bytes: Range<usize>) {
        self.scanned -= bytes.len();
        self.buffer.drain(bytes);
    }

    /// Skips one byte, and counts it if it is a newline. Every search stops at newlines, so none is missed.
    #[inline]
    fn pass_byte(&mut self) {
        self.line += u64::from(self.buffer[self.scanned] == b'\n');
        self.scanned += 1;
    }

    fn ahead(&self) -> Ahead<'_> {
        Ahead { bytes: &self.buffer[self.scanned..], last: self.finished }
    }

    /// Scans at least one byte, or changes the state.
    #[inline]
    fn step(&mut self, quoting: Quoting) -> Step {
        match self.state {
            State::Code if self.start.is_some() => return self.scan_statement(quoting),
            State::Code => return self.scan_between_statements(quoting),
            State::Quote { quote, escapes } => self.scan_quote(quote, escapes)?,
            State::Dollars { .. } => self.scan_dollars()?,
            State::LineComment => self.scan_line_comment(),
            State::BlockComment { depth, opened } => self.scan_block_comment(depth, opened, quoting)?,
        }
        Ok(None)
    }

    /// Moves to what a search of the unscanned bytes found, or else to their end.
    fn skip_to(&mut self, found: Option<usize>) -> bool {
        self.scanned = found.map_or(self.buffer.len(), |offset| self.scanned + offset);
        found.is_some()
    }

    fn scan_between_statements(&mut self, quoting: Quoting) -> Step {
        // Files that were joined with `cat` have byte-order marks in the middle, and DOS ended one with Ctrl-Z.
        const BOM: &[u8] = "\u{FEFF}".as_bytes();
        loop {
            match self.buffer.get(self.scanned) {
                Some(b' ' | b'\t'..=b'\r' | 0x1A) => self.pass_byte(),
                Some(_) => break,
                None => return Ok(None),
            }
        }
        let may_be_comment = matches!(self.buffer[self.scanned], b'#' | b'-' | b'/');
        if self.ahead().has_at(0, BOM)? {
            self.scanned += BOM.len();
        } else if !(may_be_comment && self.enter_comment(quoting)?) {
            let command = commands::command(self.ahead(), &self.delimiter, quoting)?;
            self.piece_line = self.line;
            if let Some(command) = command.filter(|_| !self.is_in_batch || self.buffer[self.scanned] == b'\\')
            {
                return Ok(self.take_command(&command, quoting));
            }
            (self.start, self.is_program) = (Some(self.scanned), None);
            return self.scan_statement(quoting);
        }
        Ok(None)
    }

    fn take_command(&mut self, command: &Command, quoting: Quoting) -> Option<Found> {
        let text = &self.buffer[self.scanned..self.scanned + command.length];
        let argument = &text[command.argument.clone()];
        self.scanned += command.length;
        match command.meaning {
            Meaning::Use => Some(Found::Rewritten(commands::use_statement(argument, quoting))),
            Meaning::Delimiter => {
                let delimiter = commands::first_word(argument);
                if delimiter.is_empty() || delimiter.contains(&b'\\') {
                    // The parser says what is wrong with it.
                    return Some(Found::Rewritten(text.to_vec()));
                }
                self.delimiter = delimiter;
                None
            }
            Meaning::Other => Some(Found::Command {
                name: String::from_utf8_lossy(&text[..command.name_length]).into_owned(),
                argument: String::from_utf8_lossy(argument).into_owned(),
            }),
        }
    }

    fn enter_comment(&mut self, quoting: Quoting) -> Result<bool, Incomplete> {
        match self.ahead().comment(quoting, self.start.is_none())? {
            Some(Comment::Line) => self.state = State::LineComment,
            Some(Comment::Block) => {
                let opened = self.start.is_none().then_some(self.line);
                self.state = State::BlockComment { depth: 1, opened };
                self.scanned += 2;
            }
            None => return Ok(false),
        }
        Ok(true)
    }

    #[inline]
    fn scan_statement(&mut self, quoting: Quoting) -> Step {
        loop {
            let plain = plain_length(self.ahead().bytes, self.delimiter[0]);
            if self.charset.hides_ascii() && self.skip_double_bytes(plain)? {
                continue;
            }
            self.scanned += plain;
            let Some(&byte) = self.buffer.get(self.scanned) else { return Ok(None) };
            if byte == self.delimiter[0] && self.ahead().has_at(0, &self.delimiter)? {
                self.is_in_batch = false;
                return Ok(self.end_statement(self.delimiter.len(), false));
            }
            match byte {
                b'\'' | b'"' => self.enter_quote(byte, quoting)?,
                b'`' if !quoting.postgres => self.enter_quote(byte, quoting)?,
                b'#' | b'-' | b'/' if self.enter_comment(quoting)? => {}
                b'$' if quoting.postgres && self.enter_dollars()? => {}
                // Under another delimiter the client sends `a; b` as one, and the server runs each in turn.
                b';' if !self.is_stored_program(quoting) => {
                    self.is_in_batch = true;
                    return Ok(self.end_statement(1, false));
                }
                b'\\' => return self.scan_backslash(quoting),
                _ => self.pass_byte(),
            }
            if !matches!(self.state, State::Code) {
                return Ok(None);
            }
        }
    }

    /// Goes through the next `length` bytes by characters, if any is not ASCII, and says whether it did. That
    /// may take it one byte further, past what looks like a backslash or a backtick but is half of a character.
    #[cold]
    fn skip_double_bytes(&mut self, length: usize) -> Result<bool, Incomplete> {
        if self.ahead().bytes[..length].is_ascii() {
            return Ok(false);
        }
        let end = self.scanned + length;
        while self.scanned < end {
            if !self.buffer[self.scanned].is_ascii() {
                self.ahead().byte(1)?;
            }
            self.scanned += self.charset.char_length(self.ahead().bytes);
        }
        Ok(true)
    }

    fn scan_backslash(&mut self, quoting: Quoting) -> Step {
        match self.ahead().byte(1)? {
            Some(letter @ (b'g' | b'G')) => {
                self.is_in_batch = false;
                return Ok(self.end_statement(2, letter == b'G'));
            }
            Some(b'c') => (self.start, self.scanned) = (None, self.scanned + 2),
            Some(b'q') if self.start != Some(self.scanned) => self.start = None,
            // The client drops one that ends a line.
            Some(b'\n') if !quoting.postgres => self.buffer[self.scanned] = b' ',
            _ => self.scanned += 1,
        }
        Ok(None)
    }

    fn statement_so_far(&self) -> &[u8] {
        &self.buffer[self.start.unwrap_or(self.scanned)..self.scanned]
    }

    fn is_stored_program(&mut self, quoting: Quoting) -> bool {
        let is_program =
            self.is_program.unwrap_or_else(|| starts_stored_program(self.statement_so_far(), quoting));
        *self.is_program.insert(is_program)
    }

    fn end_statement(&mut self, delimiter_length: usize, vertical: bool) -> Option<Found> {
        let text = self.statement_so_far();
        // A statement that was truncated at the size limit must stay over it, so that the parser refuses it.
        let length = if text.len() > STATEMENT_BYTES { text.len() } else { text.trim_ascii_end().len() };
        let start = self.start.take()?;
        self.scanned += delimiter_length;
        (length > 0).then_some(Found::Statement { bytes: start..start + length, vertical })
    }

    fn last_statement(&mut self) -> Option<Found> {
        match std::mem::replace(&mut self.state, State::Code) {
            // An unclosed comment must be an error, or the statements inside it would seem to have run.
            State::BlockComment { opened: Some(line), .. } => {
                self.piece_line = line;
                Some(Found::Rewritten(b"/*".to_vec()))
            }
            _ => self.end_statement(0, false),
        }
    }

    #[inline]
    fn enter_quote(&mut self, quote: u8, quoting: Quoting) -> Result<(), Incomplete> {
        let escapes = quoting.escapes_in(quote)
            || quoting.postgres && quote == b'\'' && has_escape_prefix(self.statement_so_far());
        self.scanned += 1;
        self.state = State::Quote { quote, escapes };
        self.scan_quote(quote, escapes)
    }

    #[inline]
    fn scan_quote(&mut self, quote: u8, escapes: bool) -> Result<(), Incomplete> {
        let escape = if escapes { b'\\' } else { quote };
        loop {
            let found = memchr3(quote, escape, b'\n', self.ahead().bytes);
            if self.charset.hides_ascii()
                && self.skip_double_bytes(found.unwrap_or(self.ahead().bytes.len()))?
            {
                continue;
            }
            if !self.skip_to(found) {
                break;
            }
            let byte = self.buffer[self.scanned];
            let next = if byte == b'\n' { None } else { self.ahead().byte(1)? };
            self.pass_byte();
            if byte == quote && next != Some(quote) {
                self.state = State::Code;
                break;
            }
            if next.is_some() {
                self.pass_byte();
            }
        }
        Ok(())
    }

    fn enter_dollars(&mut self) -> Result<bool, Incomplete> {
        if self.statement_so_far().last().is_some_and(|&byte| is_name_byte(byte)) {
            return Ok(false);
        }
        let Some(length) = self.ahead().dollar_tag()? else { return Ok(false) };
        self.state = State::Dollars { tag: self.ahead().bytes[..length].to_vec() };
        self.scanned += length;
        Ok(true)
    }

    fn scan_dollars(&mut self) -> Result<(), Incomplete> {
        if self.skip_to(memchr2(b'$', b'\n', self.ahead().bytes)) {
            match &self.state {
                State::Dollars { tag } if self.ahead().has_at(0, tag)? => {
                    self.scanned += tag.len();
                    self.state = State::Code;
                }
                _ => self.pass_byte(),
            }
        }
        Ok(())
    }

    fn scan_line_comment(&mut self) {
        let may_end_with_return = self.cr_ends_lines || self.line == 1;
        let other_end = if may_end_with_return { b'\r' } else { b'\n' };
        if self.skip_to(memchr2(b'\n', other_end, self.ahead().bytes)) {
            self.cr_ends_lines |= std::mem::replace(&mut self.buffer[self.scanned], b'\n') == b'\r';
            self.state = State::Code;
        }
    }

    fn scan_block_comment(
        &mut self,
        depth: usize,
        opened: Option<u64>,
        quoting: Quoting,
    ) -> Result<(), Incomplete> {
        if !self.skip_to(memchr3(b'*', b'/', b'\n', self.ahead().bytes)) {
            return Ok(());
        }
        let depth = if self.ahead().has_at(0, b"*/")? {
            depth - 1
        } else if quoting.postgres && self.ahead().has_at(0, b"/*")? {
            depth + 1
        } else {
            self.pass_byte();
            return Ok(());
        };
        self.scanned += 2;
        self.state = if depth == 0 { State::Code } else { State::BlockComment { depth, opened } };
        Ok(())
    }
}

impl Default for Splitter {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Splitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Splitter").field("line", &self.line).field("pending", &self.pending()).finish()
    }
}
