//! The tables of the character sets that came before Unicode. Each is built on first use, by asking encoding_rs
//! for every code and then correcting it where the servers differ from the web's standard.

use std::sync::OnceLock;

use encoding_rs::Encoding;
use foldhash::HashMap;

use super::{CHARSETS, Charset};

/// The upper half of cp850, which encoding_rs lacks. It is the default of the mysql client on western Windows.
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                     └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

/// The nearest encoding, and our corrections to it, in hex. `98` or `A4-A5` means that those codes are unassigned.
/// `FC=207F` gives a code another character, and `80-9F=80` gives each code the next one.
fn source(charset: Charset) -> (&'static Encoding, &'static str) {
    use encoding_rs as web;
    match charset {
        Charset::Latin2 => (web::ISO_8859_2, ""),
        Charset::Latin5 => (web::WINDOWS_1254, "80-9F=80"),
        Charset::Latin7 => (web::ISO_8859_13, ""),
        Charset::Cp1250 => (web::WINDOWS_1250, "81 83 88 90 98"),
        Charset::Cp1251 => (web::WINDOWS_1251, "98"),
        Charset::Cp1256 => (web::WINDOWS_1256, "8A 8F 98 9A 9F AA C0 FF"),
        Charset::Cp1257 => (web::WINDOWS_1257, "81 83 88 8A 8C 90 98 9A 9C 9F"),
        Charset::Cp866 => (web::IBM866, "FC=207F FD=B2"),
        Charset::Koi8r => (web::KOI8_R, ""),
        Charset::Koi8u => (web::KOI8_U, "95=2022 AE=255D BE=256C"),
        Charset::Greek => (web::ISO_8859_7, "A1=2BD A2=2BC A4-A5 AA"),
        Charset::Hebrew => (web::ISO_8859_8, "AF=203E"),
        Charset::MacRoman => (web::MACINTOSH, "F0=F8FF"),
        Charset::Tis620 => (web::WINDOWS_874, "80-9F=80 A0"),
        Charset::Gbk => (web::GBK, "80 A2E3 A3A0 A6D9-A6DF A6EC-A6ED A6F3 A8BC A8BF A989-A995 FE50-FEA0"),
        Charset::Gb2312 => (web::GBK, "80 A1A4=30FB A1AA=2015 A2A1-A2AA A2E3 A6D9-A6F5 A8BB-A8C0"),
        Charset::Big5 => (
            web::BIG5,
            "A145=2022 A14E=FF64 A15A A1C2=203E A1C3 A1C5 A1E3=223C A1F2=2641 A1F3=2609 A1FE-A240 A241=FF0F \
             A242=FF3C A244=A5 A246-A247=A2 A2CC A2CE A3C0-A3E1 C6A1=30FE C6A2-C6A3=309D C6A4=3005 C6A5-C6F7=3041 \
             C6F8-C7B0=30A1 C7B1-C7B2=414 C7B3=401 C7B4-C7BA=416 C7BB-C7CD=423 C7CE=451 C7CF-C7E8=436 \
             C7E9-C7F2=2460 C7F3-C7FC=2474 C7FD-C8FE F9DD-F9FE",
        ),
        Charset::Sjis => (
            web::SHIFT_JIS,
            "80 815F=5C 8160=301C 8161=2016 817C=2212 8191-8192=A2 81CA=AC 8740-879C ED40-FC4B",
        ),
        Charset::Cp932 => (web::SHIFT_JIS, "80 F040-F9FC=E000"),
        Charset::Ujis => (
            web::EUC_JP,
            "A1C0=5C A1C1=301C A1C2=2016 A1DD=2212 A1F1-A1F2=A2 A2CC=AC ADA1-ADFC F5A1-FEFE=E000 8FA2B7=7E \
             8FF5A1-8FFEFE=E3AC",
        ),
        Charset::EucKr => (web::EUC_KR, ""),
        _ => unreachable!("{charset:?} has no code page"),
    }
}

/// A code is the bytes of a character, as a big-endian number. ASCII is left out.
#[derive(Default)]
pub(super) struct CodePage {
    characters: HashMap<u32, char>,
    codes: HashMap<char, u32>,
}

impl CodePage {
    pub fn of(charset: Charset) -> &'static Self {
        static PAGES: [OnceLock<Box<CodePage>>; CHARSETS.len()] = [const { OnceLock::new() }; CHARSETS.len()];
        PAGES[charset as usize].get_or_init(|| Box::new(Self::build(charset)))
    }

    pub fn character(&self, code: u32) -> Option<char> {
        self.characters.get(&code).copied()
    }

    pub fn code(&self, c: char) -> Option<u32> {
        self.codes.get(&c).copied()
    }

    fn build(charset: Charset) -> Self {
        let mut page = Self::default();
        let pairs = match charset {
            Charset::Cp850 => (0x80..).zip(CP850.chars().map(Some)).collect(),
            _ => corrected(charset),
        };
        for (code, c) in pairs {
            let Some(c) = c else { continue };
            page.characters.insert(code, c);
            // A character with two codes is written with the first. The exception is a block of cp932 that repeats
            // a later one.
            let written = page.codes.entry(c).or_insert(code);
            if charset == Charset::Cp932 && (0xED40..=0xEEFC).contains(written) {
                *written = code;
            }
        }
        page
    }
}

/// Every well-formed code in order, with its character if it has one.
fn corrected(charset: Charset) -> Vec<(u32, Option<char>)> {
    let (encoding, corrections) = source(charset);
    let lengths = [0x80..=0xFF, 0x8140..=0xFEFE, 0x8F_A1A1..=0x8F_FEFE_u32];
    let read = |code: u32| {
        let bytes = &code.to_be_bytes()[code.leading_zeros() as usize / 8..];
        (charset.char_length(bytes) == bytes.len()).then(|| {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            let is_private = |c: &char| ('\u{E000}'..='\u{F8FF}').contains(c);
            (code, text.and_then(|text| text.parse().ok()).filter(|c| !is_private(c)))
        })
    };
    let mut pairs: Vec<_> =
        lengths.into_iter().take(charset.max_bytes() as usize).flatten().filter_map(read).collect();
    let hex = |digits: &str| u32::from_str_radix(digits, 16).expect("a correction is in hex");
    for correction in corrections.split_whitespace() {
        let (codes, first) =
            correction.split_once('=').map_or((correction, None), |(codes, c)| (codes, Some(hex(c))));
        let (low, high) = codes.split_once('-').unwrap_or((codes, codes));
        let (low, high) = (hex(low), hex(high));
        let range = pairs.partition_point(|pair| pair.0 < low)..pairs.partition_point(|pair| pair.0 <= high);
        for (offset, pair) in (0..).zip(&mut pairs[range]) {
            pair.1 = first.and_then(|first| char::from_u32(first + offset));
        }
    }
    pairs
}
