//! Cuts typed or stored text into statements, as the mysql client does.

use std::fmt;
use std::io::{self, ErrorKind, Read};

use super::Session;
use crate::dialect::Dialect;
use crate::syntax::{self, Decoder, Pending, Piece};

const READ_BYTES: usize = 64 << 10;
/// Clearing the larger buffer would take a small script a noticeable share of its time.
const FIRST_READ_BYTES: usize = 4 << 10;
/// A dump names its server within so many bytes.
const HEADER_BYTES: usize = 1024;

/// Takes text in chunks of any size and gives back whole statements.
pub struct Splitter(syntax::Splitter);

impl Splitter {
    /// A splitter at line 1, with `;` as its delimiter.
    pub fn new() -> Self {
        Self(syntax::Splitter::new())
    }

    /// Appends input.
    pub fn push(&mut self, bytes: &[u8]) {
        self.0.push(bytes);
    }

    /// Ends the input, so that a last statement needs no delimiter.
    pub fn finish(&mut self) {
        self.0.finish();
    }

    /// The next complete piece. Quotes are read by the session's dialect and current `sql_mode`.
    pub fn next_piece(&mut self, session: &Session) -> Option<Piece<'_>> {
        self.advance(session).then(|| self.0.piece())
    }

    /// What is left unfinished, once [`next_piece`](Self::next_piece) has given `None`.
    pub fn pending(&self) -> Pending {
        self.0.pending()
    }

    /// Forgets the unfinished input.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn advance(&mut self, session: &Session) -> bool {
        self.0.advance(session.env.rules(), session.env.values.sql_mode, session.client_charset)
    }
}

impl Default for Splitter {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Splitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Splitter").field("pending", &self.pending()).finish_non_exhaustive()
    }
}

/// Streams the statements of a file as people save them: plain or gzip, UTF-8 or UTF-16, with or without a BOM.
pub struct Script<R: Read> {
    /// `None` once it has ended.
    reader: Option<Decoder<R>>,
    chunk: Vec<u8>,
    header: Vec<u8>,
    dumped_from: Option<Dialect>,
    splitter: Splitter,
}

impl<R: Read> Script<R> {
    /// Nothing is read until the first piece is asked for. `reader` needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self {
            reader: Some(Decoder::new(reader)),
            chunk: vec![0; FIRST_READ_BYTES],
            header: Vec::new(),
            dumped_from: None,
            splitter: Splitter::new(),
        }
    }

    /// The server that the file is a dump of, if the comments at its start say so. Known after the first piece.
    pub fn dumped_from(&self) -> Option<Dialect> {
        self.dumped_from
    }

    /// The next piece, or `None` at the end. It reads only when it holds no complete piece.
    ///
    /// Damaged gzip or UTF-16 gives an error of kind `InvalidData` that names the line.
    pub fn next_piece(&mut self, session: &Session) -> io::Result<Option<Piece<'_>>> {
        while !self.splitter.advance(session) {
            let Some(reader) = &mut self.reader else { return Ok(None) };
            match reader.read(&mut self.chunk) {
                Ok(0) => {
                    self.reader = None;
                    self.splitter.finish();
                }
                Ok(length) => {
                    self.splitter.push(&self.chunk[..length]);
                    if self.header.len() < HEADER_BYTES {
                        self.header.extend_from_slice(&self.chunk[..length.min(HEADER_BYTES)]);
                        self.dumped_from = server_named_in(&String::from_utf8_lossy(&self.header));
                    }
                    if length == self.chunk.len() {
                        self.chunk.resize(READ_BYTES, 0);
                    }
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Some(self.splitter.0.piece()))
    }
}

/// Reads the header of mysqldump, phpMyAdmin and tools like them, or our own.
fn server_named_in(header: &str) -> Option<Dialect> {
    let mut comments = header.lines().filter(|line| line.starts_with(['-', '#']));
    let named = comments.find_map(|line| match line.strip_prefix("-- Written by tenet in the dialect ") {
        Some(name) => name.trim_end_matches('.').parse().ok(),
        None if !line.contains("Server version") => None,
        None => Some(if line.contains("MariaDB") { Dialect::MariaDb } else { Dialect::MySql }),
    });
    named.or(header.starts_with("/*M!").then_some(Dialect::MariaDb))
}

impl<R: Read> fmt::Debug for Script<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").field("splitter", &self.splitter).finish_non_exhaustive()
    }
}
