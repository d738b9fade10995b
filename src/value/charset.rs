//! Character sets. Text is always held as UTF-8; a character set says which characters a value may hold
//! and what its bytes would be.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use super::Collation;
use crate::dialect::Rules;
use crate::error::{Code, Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Charset {
    Utf8mb4,
    Utf8mb3,
    /// Windows-1252, as in MySQL.
    Latin1,
    Ascii,
    Binary,
}

/// The servers' other character sets.
const UNSUPPORTED: &str = "armscii8 big5 cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8 eucjpms euckr \
    gb18030 gb2312 gbk geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin2 latin5 latin7 macce macroman sjis \
    swe7 tis620 ucs2 ujis utf16 utf16le utf32";

/// What Windows-1252 has at 0x80 to 0x9F, where it differs from the first 256 code points.
const LATIN1_EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

pub(super) fn latin1_byte(c: char) -> Option<u8> {
    match u8::try_from(c) {
        Ok(byte @ (..0x80 | 0xA0..)) => Some(byte),
        _ => LATIN1_EXTRAS.chars().position(|extra| extra == c).map(|at| 0x80 + at as u8),
    }
}

impl Charset {
    pub const ALL: [Self; 5] = [Self::Ascii, Self::Binary, Self::Latin1, Self::Utf8mb3, Self::Utf8mb4];

    /// Error 1115 for a name that no server knows, 1235 for one that we lack.
    pub fn from_name(name: &str) -> Result<Self> {
        let lower = name.to_ascii_lowercase();
        match Self::ALL.into_iter().find(|charset| charset.name() == lower) {
            Some(charset) => Ok(charset),
            None if lower == "utf8" => Ok(Self::Utf8mb3),
            None if UNSUPPORTED.split(' ').any(|other| other == lower) => {
                Err(Error::unsupported(format_args!("character set {lower}")))
            }
            None => Err(Error::new(Code::UNKNOWN_CHARACTER_SET, format!("Unknown character set: '{name}'"))
                .suggest(name, Self::ALL.map(Self::name))),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8mb4 => "utf8mb4",
            Self::Utf8mb3 => "utf8mb3",
            Self::Latin1 => "latin1",
            Self::Ascii => "ascii",
            Self::Binary => "binary",
        }
    }

    pub fn default_collation(self, rules: &Rules) -> Collation {
        match self {
            Self::Utf8mb4 => Collation::default_for(rules),
            Self::Utf8mb3 => Collation::UTF8MB3_GENERAL_CI,
            Self::Latin1 => Collation::LATIN1_SWEDISH_CI,
            Self::Ascii => Collation::ASCII_GENERAL_CI,
            Self::Binary => Collation::BINARY,
        }
    }

    /// What the BINARY attribute of a column means: `utf8mb4_bin`.
    pub fn bin_collation(self) -> Collation {
        match self {
            Self::Utf8mb4 => Collation::UTF8MB4_BIN,
            Self::Utf8mb3 => Collation::UTF8MB3_BIN,
            Self::Latin1 => Collation::LATIN1_BIN,
            Self::Ascii => Collation::ASCII_BIN,
            Self::Binary => Collation::BINARY,
        }
    }

    /// The most bytes that a character takes.
    pub fn max_bytes(self) -> u32 {
        match self {
            Self::Utf8mb4 => 4,
            Self::Utf8mb3 => 3,
            Self::Latin1 | Self::Ascii | Self::Binary => 1,
        }
    }

    pub fn has(self, c: char) -> bool {
        match self {
            Self::Utf8mb4 | Self::Binary => true,
            Self::Utf8mb3 => c.len_utf8() < 4,
            Self::Latin1 => latin1_byte(c).is_some(),
            Self::Ascii => c.is_ascii(),
        }
    }

    /// The byte offset of the first character that this set lacks.
    #[inline]
    pub fn first_missing(self, text: &str) -> Option<usize> {
        if matches!(self, Self::Utf8mb4 | Self::Binary) || text.is_ascii() {
            return None;
        }
        text.find(|c| !self.has(c))
    }

    /// The text with `?` for each character that this set lacks.
    pub fn restrict(self, text: Cow<'_, str>) -> Cow<'_, str> {
        match self.first_missing(&text) {
            Some(_) => text.replace(|c| !self.has(c), "?").into(),
            None => text,
        }
    }

    /// The bytes of text in this set; a character that it lacks becomes `?`.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        if self == Self::Latin1 && !text.is_ascii() {
            return text.chars().map(|c| latin1_byte(c).unwrap_or(b'?')).collect();
        }
        // A literal of utf8mb3 may hold an emoji all the same, which keeps its bytes.
        if self == Self::Utf8mb3 {
            return text.as_bytes().into();
        }
        match self.restrict(text.into()) {
            Cow::Borrowed(text) => text.as_bytes().into(),
            Cow::Owned(text) => text.into_bytes().into(),
        }
    }

    pub fn encoded_len(self, text: &str) -> usize {
        if matches!(self, Self::Latin1 | Self::Ascii) { text.chars().count() } else { text.len() }
    }

    /// The text that bytes in this set spell, or the offset of the first invalid byte.
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
        if self == Self::Latin1 {
            return Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0);
        }
        match str::from_utf8(bytes) {
            Ok(text) => self.first_missing(text).map_or(Ok(text.into()), Err),
            Err(invalid) => self.decode(&bytes[..invalid.valid_up_to()]).and(Err(invalid.valid_up_to())),
        }
    }

    /// As `decode`, with `?` for each invalid byte.
    pub fn decode_lossy(self, bytes: &[u8]) -> Cow<'_, str> {
        self.decode(bytes).unwrap_or_else(|_| {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                for c in chunk.valid().chars() {
                    if self.has(c) {
                        text.push(c)
                    } else {
                        text.extend(std::iter::repeat_n('?', c.len_utf8()))
                    }
                }
                text.extend(chunk.invalid().iter().map(|_| '?'));
            }
            text.into()
        })
    }
}
