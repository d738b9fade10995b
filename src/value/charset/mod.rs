//! Character sets. Text is always held as UTF-8; a character set says which characters a value may hold
//! and what its bytes would be.
//!
//! `'é'` in a `cp850` column is held as C3 A9 like any other. But `LENGTH` gives 1 and `HEX` gives 82, and
//! `'ж'` is refused, because [`Charset::has`] says that the set lacks it.

mod code_page;
mod coding;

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
    Ucs2,
    Utf16,
    Utf16le,
    Utf32,
    Latin2,
    Latin5,
    Latin7,
    Cp1250,
    Cp1251,
    Cp1256,
    Cp1257,
    Cp850,
    Cp866,
    Koi8r,
    Koi8u,
    Greek,
    Hebrew,
    MacRoman,
    Tis620,
    Big5,
    Gb2312,
    Gbk,
    Gb18030,
    Sjis,
    Cp932,
    Ujis,
    EucKr,
}

/// Each with its name, the most bytes of a character, and its description, in the order of the enum.
const CHARSETS: [(Charset, &str, u8, &str); 32] = [
    (Charset::Utf8mb4, "utf8mb4", 4, "UTF-8 Unicode"),
    (Charset::Utf8mb3, "utf8mb3", 3, "UTF-8 Unicode"),
    (Charset::Latin1, "latin1", 1, "cp1252 West European"),
    (Charset::Ascii, "ascii", 1, "US ASCII"),
    (Charset::Binary, "binary", 1, "Binary pseudo charset"),
    (Charset::Ucs2, "ucs2", 2, "UCS-2 Unicode"),
    (Charset::Utf16, "utf16", 4, "UTF-16 Unicode"),
    (Charset::Utf16le, "utf16le", 4, "UTF-16LE Unicode"),
    (Charset::Utf32, "utf32", 4, "UTF-32 Unicode"),
    (Charset::Latin2, "latin2", 1, "ISO 8859-2 Central European"),
    (Charset::Latin5, "latin5", 1, "ISO 8859-9 Turkish"),
    (Charset::Latin7, "latin7", 1, "ISO 8859-13 Baltic"),
    (Charset::Cp1250, "cp1250", 1, "Windows Central European"),
    (Charset::Cp1251, "cp1251", 1, "Windows Cyrillic"),
    (Charset::Cp1256, "cp1256", 1, "Windows Arabic"),
    (Charset::Cp1257, "cp1257", 1, "Windows Baltic"),
    (Charset::Cp850, "cp850", 1, "DOS West European"),
    (Charset::Cp866, "cp866", 1, "DOS Russian"),
    (Charset::Koi8r, "koi8r", 1, "KOI8-R Relcom Russian"),
    (Charset::Koi8u, "koi8u", 1, "KOI8-U Ukrainian"),
    (Charset::Greek, "greek", 1, "ISO 8859-7 Greek"),
    (Charset::Hebrew, "hebrew", 1, "ISO 8859-8 Hebrew"),
    (Charset::MacRoman, "macroman", 1, "Mac West European"),
    (Charset::Tis620, "tis620", 1, "TIS620 Thai"),
    (Charset::Big5, "big5", 2, "Big5 Traditional Chinese"),
    (Charset::Gb2312, "gb2312", 2, "GB2312 Simplified Chinese"),
    (Charset::Gbk, "gbk", 2, "GBK Simplified Chinese"),
    (Charset::Gb18030, "gb18030", 4, "China National Standard GB18030"),
    (Charset::Sjis, "sjis", 2, "Shift-JIS Japanese"),
    (Charset::Cp932, "cp932", 2, "SJIS for Windows Japanese"),
    (Charset::Ujis, "ujis", 3, "EUC-JP Japanese"),
    (Charset::EucKr, "euckr", 2, "EUC-KR Korean"),
];

const _: () = {
    let mut at = 0;
    while at < CHARSETS.len() {
        assert!(CHARSETS[at].0 as usize == at);
        at += 1;
    }
};

/// The servers' other character sets.
const UNSUPPORTED: &str = "armscii8 cp852 dec8 eucjpms geostd8 hp8 keybcs2 macce swe7";

impl Charset {
    /// Those that this server has.
    pub fn all(rules: &Rules) -> impl Iterator<Item = Self> {
        CHARSETS.iter().filter(|entry| rules.values.knows_collation(entry.1)).map(|entry| entry.0)
    }

    /// Error 1115 for a name that this server doesn't know, 1235 for one that we lack.
    pub fn from_name(name: &str, rules: &Rules) -> Result<Self> {
        let lower = name.to_ascii_lowercase();
        match Self::all(rules).find(|charset| charset.name() == lower) {
            Some(charset) => Ok(charset),
            None if lower == "utf8" => Ok(Self::Utf8mb3),
            None if UNSUPPORTED.split(' ').any(|other| other == lower) => {
                Err(Error::unsupported(format_args!("character set {lower}")))
            }
            None => Err(Error::new(Code::UNKNOWN_CHARACTER_SET, format!("Unknown character set: '{name}'"))
                .suggest(name, Self::all(rules).map(Self::name))),
        }
    }

    pub fn name(self) -> &'static str {
        CHARSETS[self as usize].1
    }

    pub fn description(self) -> &'static str {
        CHARSETS[self as usize].3
    }

    pub fn default_collation(self, rules: &Rules) -> Collation {
        match self {
            Self::Utf8mb4 => Collation::default_for(rules),
            _ => Collation::first_of(self, |_| true),
        }
    }

    /// What the BINARY attribute of a column means: `utf8mb4_bin`.
    pub fn bin_collation(self) -> Collation {
        Collation::first_of(self, Collation::is_bin)
    }

    /// The most bytes that a character takes.
    #[inline]
    pub fn max_bytes(self) -> u32 {
        CHARSETS[self as usize].2.into()
    }

    /// The bytes that an ASCII character takes. A client can't send SQL in a set where that is more than one.
    #[inline]
    pub fn min_bytes(self) -> usize {
        match self {
            Self::Ucs2 | Self::Utf16 | Self::Utf16le => 2,
            Self::Utf32 => 4,
            _ => 1,
        }
    }

    /// Whether a server will convert any other set into it, to compare or join two strings.
    pub fn is_unicode(self) -> bool {
        matches!(self, Self::Utf8mb4 | Self::Utf8mb3) || self.min_bytes() > 1
    }

    /// Whether the bytes of its text are those that we hold.
    #[inline]
    pub fn is_held_as_encoded(self) -> bool {
        matches!(self, Self::Utf8mb4 | Self::Utf8mb3 | Self::Ascii | Self::Binary)
    }

    /// Whether the second byte of a character can be that of `\`, a backtick or another ASCII symbol. Text in such
    /// a set must be scanned a character at a time: in sjis, 表 is 95 5C.
    #[inline]
    pub fn hides_ascii(self) -> bool {
        matches!(self, Self::Big5 | Self::Gbk | Self::Gb18030 | Self::Sjis | Self::Cp932)
    }
}
