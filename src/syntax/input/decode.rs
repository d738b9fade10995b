//! Reads files as people save them: plain or gzip, with or without a byte-order mark, UTF-16 too.

use std::fmt;
use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE};
use flate2::bufread::GzDecoder;
use memchr::memchr_iter;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";
const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const UTF16_CHUNK: usize = 16 << 10;
const GZIP_CHUNK: usize = 32 << 10;
/// The size of a tar header, the longest mark that we look for.
const HEAD_BYTES: usize = 512;

/// How the files that we can't read begin, and what they are.
const UNREADABLE: [(&[u8], &str); 6] = [
    (b"\xFF\xFE\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32 text; save it as UTF-8"),
    (b"PK\x03\x04", "a zip archive; unpack it first"),
    (b"\xFD7zX", "compressed with xz; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"),
    (b"7z\xBC\xAF", "a 7z archive; unpack it first"),
];

/// A reader with its first bytes, which were read to tell its format, put back in front.
type Sniffed<R> = Chain<Cursor<Vec<u8>>, R>;

/// Gives a file's text with no compression and no byte-order mark. UTF-16 comes out as UTF-8; any
/// other bytes are left as they are, since SET NAMES or a BLOB may yet account for them.
pub(crate) struct Decoder<R> {
    state: State<R>,
    had_bom: bool,
    /// The line that the next byte belongs to; kept only where the file can turn out to be damaged.
    line: u64,
}

enum State<R> {
    Unopened(R),
    Bytes(Sniffed<Unpacked<R>>),
    Utf16(Box<Utf16<Sniffed<Unpacked<R>>>>),
    Failed,
}

enum Unpacked<R> {
    Plain(Sniffed<R>),
    Gzip(Box<Gzip<Sniffed<R>>>),
}

impl<R: Read> Decoder<R> {
    /// Nothing is read before the first call of `read`.
    pub fn new(reader: R) -> Self {
        Self { state: State::Unopened(reader), had_bom: false, line: 1 }
    }

    /// Whether the file began with a byte-order mark; known after the first `read`.
    pub fn had_bom(&self) -> bool {
        self.had_bom
    }

    /// Whether the text is UTF-8 that was made from UTF-16; known after the first `read`.
    pub fn is_transcoded(&self) -> bool {
        matches!(self.state, State::Utf16(_))
    }

    fn open(&mut self, reader: R) -> io::Result<State<R>> {
        let reader = sniff(reader)?;
        let unpacked = match head(&reader).starts_with(GZIP_MAGIC) {
            true => Unpacked::Gzip(Box::new(Gzip::new(reader))),
            false => Unpacked::Plain(reader),
        };
        let mut reader = sniff(unpacked)?;
        let head = head(&reader);
        if let Some(what) = unreadable_format(head) {
            return Err(invalid(format!("the file is {what}")));
        }
        let (bom, encoding) = match head {
            [0xFF, 0xFE, ..] => (2, Some(UTF_16LE)),
            [0xFE, 0xFF, ..] => (2, Some(UTF_16BE)),
            [1..=0x7F, 0, 1..=0x7F, 0, ..] => (0, Some(UTF_16LE)),
            [0, 1..=0x7F, 0, 1..=0x7F, ..] => (0, Some(UTF_16BE)),
            _ if head.starts_with(UTF8_BOM) => (3, None),
            _ => (0, None),
        };
        self.had_bom = bom > 0;
        reader.get_mut().0.set_position(bom);
        Ok(match encoding {
            Some(encoding) => State::Utf16(Box::new(Utf16::new(reader, encoding))),
            None => State::Bytes(reader),
        })
    }

    fn read_text(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if matches!(self.state, State::Unopened(_))
            && let State::Unopened(reader) = std::mem::replace(&mut self.state, State::Failed)
        {
            self.state = self.open(reader)?;
        }
        let count = match &mut self.state {
            State::Bytes(reader) if matches!(reader.get_ref().1, Unpacked::Plain(_)) => {
                return reader.read(buffer);
            }
            State::Bytes(reader) => reader.read(buffer)?,
            State::Utf16(reader) => reader.read(buffer)?,
            State::Unopened(_) | State::Failed => 0,
        };
        self.line += memchr_iter(b'\n', &buffer[..count]).count() as u64;
        Ok(count)
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_text(buffer).map_err(|error| match error.kind() {
            ErrorKind::InvalidData => invalid(format!("line {}: {error}", self.line)),
            _ => error,
        })
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(reader) => reader.read(buffer),
            Self::Gzip(reader) => reader.read(buffer).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => {
                    invalid("the gzip data ends early; the file was probably cut short")
                }
                ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                    invalid(format!("damaged gzip data ({error})"))
                }
                _ => error,
            }),
        }
    }
}

/// Reads what has arrived. It waits for four bytes, but not past a line's end, so that a pipe isn't kept waiting.
fn sniff<R: Read>(mut reader: R) -> io::Result<Sniffed<R>> {
    let (mut head, mut length) = (vec![0; HEAD_BYTES], 0);
    while length < 4 && !matches!(head[..length], [..0x80, 1..0x80, b'\n']) {
        match reader.read(&mut head[length..]) {
            Ok(0) => break,
            Ok(count) => length += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    head.truncate(length);
    Ok(Cursor::new(head).chain(reader))
}

fn unreadable_format(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] if rest.starts_with(b"1AY&SY") => {
            Some("compressed with bzip2; unpack it first")
        }
        _ if matches!(head.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => {
            Some("a tar archive; unpack it first")
        }
        _ => UNREADABLE.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, what)| *what),
    }
}

/// One gzip member after another. As the gzip program does, it skips the zeros that pad a file to a block's size.
struct Gzip<R> {
    /// `None` at the end.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    fn new(reader: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(GZIP_CHUNK, reader))) }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let has_more = !rest.buffer().is_empty();
            self.member =
                self.member.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

fn head<R>(reader: &Sniffed<R>) -> &[u8] {
    reader.get_ref().0.get_ref()
}

fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message.into())
}

/// Turns UTF-16 into UTF-8. The text before a fault is given out before the fault is reported.
struct Utf16<R> {
    reader: R,
    decoder: encoding_rs::Decoder,
    decoded: Cursor<Vec<u8>>,
    ended: bool,
    malformed: bool,
}

impl<R: Read> Utf16<R> {
    fn new(reader: R, encoding: &'static Encoding) -> Self {
        let decoder = encoding.new_decoder_without_bom_handling();
        Self { reader, decoder, decoded: Cursor::default(), ended: false, malformed: false }
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        let mut chunk = [0; UTF16_CHUNK];
        let count = self.reader.read(&mut chunk)?;
        self.ended = count == 0;
        self.decoded.set_position(0);
        let text = self.decoded.get_mut();
        // Two bytes become at most three, and up to three more may be held over from the last chunk.
        text.resize(2 * count + 8, 0);
        let (result, _, written) =
            self.decoder.decode_to_utf8_without_replacement(&chunk[..count], text, self.ended);
        text.truncate(written);
        self.malformed = result != DecoderResult::InputEmpty;
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64 {
            if self.malformed {
                return Err(invalid(
                    "invalid UTF-16; the file was cut short, or text was added in another encoding",
                ));
            }
            if self.ended {
                break;
            }
            self.decode_chunk()?;
        }
        self.decoded.read(buffer)
    }
}

/// Reads a whole text file, in any of the forms that a [`Script`](crate::Script) takes. CRLF becomes LF.
///
/// Bytes that are not valid text give an error of kind `InvalidData` that names the line.
pub fn decode_text(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    Decoder::new(reader).read_to_end(&mut bytes)?;
    match String::from_utf8(bytes) {
        Ok(text) if text.contains('\r') => Ok(text.replace("\r\n", "\n")),
        Ok(text) => Ok(text),
        Err(error) => {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let line = memchr_iter(b'\n', valid).count() + 1;
            Err(invalid(format!(
                "line {line}: byte 0x{:02X} is not UTF-8; the file may be in latin1 or another code page, so save it as UTF-8",
                rest[0]
            )))
        }
    }
}
