//! From text to the bytes of a character set, and back.

use std::borrow::Cow;

use encoding_rs::{GB18030, WINDOWS_1252};

use super::Charset;
use super::code_page::CodePage;

/// What Windows-1252 has at 0x80 to 0x9F, where it differs from the first 256 code points.
const LATIN1_EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// The bytes of one character, as a big-endian number, and how many they are.
#[derive(Clone, Copy)]
pub(crate) struct CharBytes {
    code: u32,
    length: usize,
}

impl CharBytes {
    fn of(bytes: &[u8]) -> Self {
        Self { code: bytes.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)), length: bytes.len() }
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        self.code.to_be_bytes().into_iter().skip(4 - self.length)
    }
}

impl Charset {
    /// `None` if the set lacks the character.
    pub fn bytes_of(self, c: char) -> Option<CharBytes> {
        let code = u32::from(c);
        let of_length = |code, length| Some(CharBytes { code, length });
        match self {
            Self::Utf32 => of_length(code, 4),
            Self::Ucs2 | Self::Utf8mb3 if code > 0xFFFF => None,
            Self::Ucs2 | Self::Utf16 | Self::Utf16le => {
                let in_order =
                    |unit: u16| u32::from(if self == Self::Utf16le { unit.swap_bytes() } else { unit });
                let code =
                    c.encode_utf16(&mut [0; 2]).iter().fold(0, |code, &unit| code << 16 | in_order(unit));
                of_length(code, 2 * c.len_utf16())
            }
            _ if c.is_ascii() => of_length(code, 1),
            Self::Utf8mb4 | Self::Utf8mb3 | Self::Binary => {
                Some(CharBytes::of(c.encode_utf8(&mut [0; 4]).as_bytes()))
            }
            Self::Ascii => None,
            Self::Latin1 if (0xA0..=0xFF).contains(&code) => of_length(code, 1),
            Self::Latin1 => of_length(0x80 + LATIN1_EXTRAS.chars().position(|extra| extra == c)? as u32, 1),
            Self::Gb18030 => {
                let mut utf8 = [0; 4];
                let (bytes, _, failed) = GB18030.encode(c.encode_utf8(&mut utf8));
                (!failed).then(|| CharBytes::of(&bytes))
            }
            _ => {
                let code = CodePage::of(self).code(c)?;
                of_length(code, 4 - code.leading_zeros() as usize / 8)
            }
        }
    }

    /// The character that is exactly these bytes.
    pub fn character(self, bytes: &[u8]) -> Option<char> {
        let code = CharBytes::of(bytes).code;
        let only = |text: &str| text.parse().ok();
        match self {
            _ if bytes.len() < self.min_bytes() => None,
            Self::Ucs2 | Self::Utf32 => char::from_u32(code),
            Self::Utf16 | Self::Utf16le => {
                let read = if self == Self::Utf16 { u16::from_be_bytes } else { u16::from_le_bytes };
                char::decode_utf16(bytes.as_chunks().0.iter().map(|&unit| read(unit))).next()?.ok()
            }
            _ if code < 0x80 => char::from_u32(code),
            _ if self.is_held_as_encoded() => only(str::from_utf8(bytes).ok()?).filter(|&c| self.has(c)),
            Self::Latin1 => only(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
            // encoding_rs also reads a lone 0x80 as the euro sign, as Windows does.
            Self::Gb18030 if bytes.len() == 1 => None,
            Self::Gb18030 => only(&GB18030.decode_without_bom_handling_and_without_replacement(bytes)?),
            _ => CodePage::of(self).character(code),
        }
    }

    /// How many bytes the first character has, judged by their form alone. A byte that starts none counts as one.
    pub fn char_length(self, bytes: &[u8]) -> usize {
        match (self, bytes) {
            (Self::Utf16, [0xD8..=0xDB, _, 0xDC..=0xDF, _, ..])
            | (Self::Utf16le, [_, 0xD8..=0xDB, _, 0xDC..=0xDF, ..])
            | (Self::Gb18030, [0x81..=0xFE, b'0'..=b'9', 0x81..=0xFE, b'0'..=b'9', ..]) => 4,
            (Self::Ujis, [0x8F, 0xA1..=0xFE, 0xA1..=0xFE, ..]) => 3,
            (Self::Ujis, [0x8E | 0xA1..=0xFE, 0xA1..=0xFE, ..])
            | (Self::Gb2312, [0xA1..=0xF7, 0xA1..=0xFE, ..])
            | (Self::Big5, [0xA1..=0xF9, 0x40..=0x7E | 0xA1..=0xFE, ..])
            | (Self::Gbk | Self::Gb18030 | Self::EucKr, [0x81..=0xFE, 0x40..=0x7E | 0x80..=0xFE, ..])
            | (Self::Sjis | Self::Cp932, [0x81..=0x9F | 0xE0..=0xFC, 0x40..=0x7E | 0x80..=0xFC, ..]) => 2,
            (_, [0x80..=0xFF, ..]) if self.is_held_as_encoded() => {
                let first = bytes[..bytes.len().min(4)]
                    .utf8_chunks()
                    .next()
                    .and_then(|chunk| chunk.valid().chars().next());
                first.map_or(1, char::len_utf8)
            }
            _ => self.min_bytes().min(bytes.len()),
        }
    }

    pub fn has(self, c: char) -> bool {
        self.bytes_of(c).is_some()
    }

    /// The byte offset of the first character that this set lacks.
    #[inline]
    pub fn first_missing(self, text: &str) -> Option<usize> {
        match self {
            Self::Utf8mb4 | Self::Binary => None,
            _ if text.is_ascii() => None,
            Self::Utf8mb3 | Self::Ucs2 => text.bytes().position(|byte| byte >= 0xF0),
            _ => text.find(|c| !self.has(c)),
        }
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
        // A literal of utf8mb3 may hold an emoji all the same, which keeps its bytes.
        if self.keeps_bytes_of(text) {
            return text.as_bytes().into();
        }
        text.chars()
            .filter_map(|c| self.bytes_of(c).or_else(|| self.bytes_of('?')))
            .flat_map(CharBytes::bytes)
            .collect()
    }

    pub fn encoded_len(self, text: &str) -> usize {
        match self.max_bytes() {
            _ if self.keeps_bytes_of(text) => text.len(),
            1 => text.chars().count(),
            _ => text.chars().map(|c| self.bytes_of(c).map_or(self.min_bytes(), |bytes| bytes.length)).sum(),
        }
    }

    #[inline]
    fn keeps_bytes_of(self, text: &str) -> bool {
        matches!(self, Self::Utf8mb4 | Self::Utf8mb3 | Self::Binary)
            || self.min_bytes() == 1 && text.is_ascii()
    }

    /// The text that bytes in this set spell, or the offset of the first invalid byte.
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
        if self == Self::Latin1 {
            return Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0);
        }
        if !self.is_held_as_encoded() && (self.min_bytes() > 1 || !bytes.is_ascii()) {
            return self.characters(bytes).collect::<Result<String, usize>>().map(Cow::Owned);
        }
        match str::from_utf8(bytes) {
            Ok(text) => self.first_missing(text).map_or(Ok(text.into()), Err),
            Err(invalid) => self.decode(&bytes[..invalid.valid_up_to()]).and(Err(invalid.valid_up_to())),
        }
    }

    /// As `decode`, with `?` for what is invalid.
    pub fn decode_lossy(self, bytes: &[u8]) -> Cow<'_, str> {
        self.decode(bytes).unwrap_or_else(|_| self.characters(bytes).map(|c| c.unwrap_or('?')).collect())
    }

    /// A binary string that is taken for text of a wide set gets zeros in front, so that `0x41` is `A` in ucs2.
    pub fn aligned(self, bytes: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
        match bytes.len().next_multiple_of(self.min_bytes()) - bytes.len() {
            0 => bytes,
            missing => [&[0; 3][..missing], &bytes].concat().into(),
        }
    }

    /// Each character, or the offset of bytes that are none.
    fn characters(self, bytes: &[u8]) -> impl Iterator<Item = Result<char, usize>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (start, rest) = (next, bytes.get(next..).filter(|rest| !rest.is_empty())?);
            let length = self.char_length(rest);
            let found = self.character(&rest[..length]);
            // To utf8mb3 an emoji is four invalid bytes.
            next += if found.is_none() && self.is_held_as_encoded() { 1 } else { length };
            Some(found.ok_or(start))
        })
    }
}
