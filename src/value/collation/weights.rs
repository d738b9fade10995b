//! The weights of characters: bytes that order as the characters do, and are never 0.

use std::ops::Deref;
use std::sync::{LazyLock, OnceLock};

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::definitions::{COUNT, DEFINITIONS, Definition};
use super::repertoire::Repertoire;
use super::uca::{self, Differences, Version};
use super::{Collation, listed};
use crate::value::Charset;

/// In every scheme. The two bytes below it are kept free for the keys of collations that pad.
pub(super) const SPACE: u8 = b' ' + 3;
/// Above the first byte of any weight, so a letter followed by it sorts after all words that start with
/// that letter.
pub(super) const NEXT_LETTER: u8 = 0xFC;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    CodePoint,
    /// `general_ci`: a character weighs what its capital does, less any accent.
    General,
    /// By the bytes that the character has in its character set.
    Encoded,
    /// As `Encoded`, but an ASCII letter weighs what its capital does. In gb18030, any letter does.
    EncodedCi,
    /// See [`listed`].
    Listed,
    /// As `General` for accented letters; the others keep their place in Windows-1252.
    Latin1Ci,
    /// As `Latin1Ci`, but each small letter follows its capital.
    Latin1Cs,
    /// The Unicode Collation Algorithm.
    Uca(Version, Differences),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Weight {
    Shared(&'static [u8]),
    Inline([u8; 6], u8),
}

impl Weight {
    pub fn new(bytes: impl IntoIterator<Item = u8>) -> Self {
        let (mut inline, mut length) = ([0; 6], 0);
        for byte in bytes {
            inline[usize::from(length)] = byte;
            length += 1;
        }
        Self::Inline(inline, length)
    }

    /// Orders by code point.
    fn of_code(c: char) -> Self {
        Self::new(c.encode_utf8(&mut [0; 4]).bytes().map(code_weight))
    }

    fn followed_by(self, bytes: &[u8]) -> Self {
        Self::new(self.iter().chain(bytes).copied())
    }
}

impl Deref for Weight {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Shared(bytes) => bytes,
            Self::Inline(bytes, length) => &bytes[..usize::from(*length)],
        }
    }
}

/// UTF-8 has no byte above 0xF4, which leaves room to move them all up.
const fn code_weight(byte: u8) -> u8 {
    if byte < b' ' { byte + 1 } else { byte.saturating_add(3) }
}

impl Scheme {
    /// Where an old version of the Unicode algorithm differs from today's, written as a tailoring.
    const fn departures(self) -> &'static str {
        match self {
            Self::Uca(Version::V400 | Version::V520, _) => " <`<^",
            _ => "",
        }
    }

    /// 0 if the character is ignored.
    const fn ascii_weight(self, byte: u8) -> u8 {
        match self {
            Self::CodePoint | Self::Encoded => code_weight(byte),
            Self::General | Self::EncodedCi | Self::Latin1Ci | Self::Latin1Cs => {
                code_weight(byte.to_ascii_uppercase())
            }
            Self::Uca(..) => uca::ASCII_WEIGHTS[byte as usize],
            // It is not known at compile time, so these collations have no shortcut for ASCII.
            Self::Listed => 0,
        }
    }

    pub const fn byte_weights(self, tailoring: &str, pads: bool) -> [u8; 256] {
        let mut weights = [0; 256];
        // With padding, a space weighs less before a control character than before any other.
        let mut byte = if pads { b' ' } else { 0 };
        while byte < if matches!(self, Self::CodePoint) { u8::MAX } else { 0x80 } {
            if !(matches!(self, Self::Latin1Cs) && byte.is_ascii_lowercase()) {
                weights[byte as usize] = self.ascii_weight(byte);
            }
            byte += 1;
        }
        without_tailored(without_tailored(weights, tailoring.as_bytes()), self.departures().as_bytes())
    }

    #[inline]
    fn weigh(self, c: char, collation: Collation) -> Weight {
        let bytes = |c| collation.charset().bytes_of(c).map(|bytes| bytes.bytes());
        match self {
            Self::Listed => {
                static LISTS: [OnceLock<Vec<Weight>>; COUNT] = [const { OnceLock::new() }; COUNT];
                let list =
                    LISTS[usize::from(collation.0)].get_or_init(|| listed::weights(collation.definition()));
                bytes(c).and_then(Iterator::last).map_or(Weight::of_code(c), |byte| list[usize::from(byte)])
            }
            _ if c.is_ascii() => Weight::new(Some(self.ascii_weight(c as u8)).filter(|&weight| weight != 0)),
            Self::Uca(version, _) => uca::weight(c, version),
            Self::CodePoint => Weight::of_code(c),
            Self::General => Weight::of_code(general_fold(c)),
            Self::Latin1Ci | Self::Latin1Cs if ('À'..='þ').contains(&c) && c != 'ß' => {
                Weight::of_code(general_fold(c))
            }
            Self::Encoded | Self::EncodedCi | Self::Latin1Ci | Self::Latin1Cs => {
                let folds = self == Self::EncodedCi && collation.charset() == Charset::Gb18030;
                let Some(bytes) = bytes(if folds { single_capital(c) } else { c }) else {
                    return Weight::of_code(c);
                };
                bytes.fold(Weight::new([]), |weight, byte| weight.followed_by(&Weight::of_code(byte.into())))
            }
        }
    }
}

const fn without_tailored(mut weights: [u8; 256], mut tailoring: &[u8]) -> [u8; 256] {
    while let [operator, rest @ ..] = tailoring {
        if let (b'<' | b'=', [first, ..]) = (operator, rest) {
            weights[*first as usize] = 0;
            weights[first.to_ascii_uppercase() as usize] = 0;
        }
        tailoring = rest;
    }
    weights
}

fn general_fold(c: char) -> char {
    // Its table was made from Unicode 3.0.
    static KNOWN: LazyLock<Repertoire> = LazyLock::new(|| Repertoire::of_unicode("3.0"));
    let capital_then = |c: char| {
        Some(single_capital(c)).filter(|&capital| c < '\u{180}' || KNOWN.has(c) && KNOWN.has(capital))
    };
    match c {
        'ß' => 'S',
        'й' | 'Й' => 'Й',
        'ϲ' => 'Σ',
        'А'..='Я' => c,
        'а'..='я' => single_capital(c),
        '\u{10000}'.. => char::REPLACEMENT_CHARACTER,
        // Greek letters with an oxia, and the numeral sign, are duplicates of others, and were never decomposed.
        '\u{1F71}'..='\u{1F7D}' if u32::from(c) % 2 == 1 => single_capital(c),
        '\u{374}' | '\u{1FBB}' | '\u{1FC9}' | '\u{1FCB}' | '\u{1FD3}' | '\u{1FDB}' | '\u{1FE3}'
        | '\u{1FEB}' | '\u{1FF9}' | '\u{1FFB}' => c,
        '\u{80}'..='\u{4FF}' | '\u{1E00}'..='\u{1FFF}' if c.is_alphabetic() => {
            let base =
                DecomposingNormalizerBorrowed::new_nfd().normalize_iter([c].into_iter()).next().unwrap_or(c);
            capital_then(base).unwrap_or(base)
        }
        '\u{531}'..='\u{586}' | 'ⅰ'..='ⅿ' | 'ⓐ'..='ⓩ' | 'ａ'..='ｚ' => single_capital(c),
        _ => c,
    }
}

fn single_capital(c: char) -> char {
    let mut capital = c.to_uppercase();
    if capital.len() == 1 { capital.next().unwrap_or(c) } else { c }
}

/// A letter of a tailoring, which may be spelled with two characters.
struct Letter {
    spelling: String,
    weight: Weight,
}

fn read_tailoring(definition: &Definition) -> Vec<Letter> {
    let groups =
        [definition.tailoring, definition.scheme.departures()].into_iter().flat_map(|text| text.split(';'));
    let mut letters = Vec::new();
    for group in groups {
        let mut spellings = group.split(['<', '=']);
        let base = spellings.next().unwrap_or_default().bytes();
        let base = Weight::new(base.map(|byte| definition.scheme.ascii_weight(byte)));
        let mut rank = 0;
        for (operator, spelling) in group.matches(['<', '=']).zip(spellings) {
            rank += u8::from(operator == "<");
            let weight = if rank == 0 { base } else { base.followed_by(&[NEXT_LETTER, rank]) };
            let capitalised =
                spelling.char_indices().map(|(at, c)| if at == 0 { single_capital(c) } else { c });
            let forms =
                [spelling.to_owned(), capitalised.collect(), spelling.chars().map(single_capital).collect()];
            // The latin1 collations were made for ISO 8859-1, which has ÿ but not Ÿ.
            let forms = forms.into_iter().filter(|form| definition.charset != Charset::Latin1 || form != "Ÿ");
            letters.extend(forms.map(|spelling| Letter { spelling, weight }));
        }
    }
    letters
}

impl Collation {
    /// The weight of each letter of `text`; an ignored character has an empty one.
    pub(super) fn weights(self, mut text: &str) -> impl Iterator<Item = Weight> {
        static TAILORINGS: [OnceLock<Vec<Letter>>; COUNT] = [const { OnceLock::new() }; COUNT];
        let definition = &DEFINITIONS[usize::from(self.0)];
        let letters = TAILORINGS[usize::from(self.0)].get_or_init(|| read_tailoring(definition));
        std::iter::from_fn(move || {
            let c = text.chars().next()?;
            let simple = if c.is_ascii() { self.byte_weights()[c as usize] } else { 0 };
            let (weight, length) = if simple != 0 {
                (Weight::Inline([simple; 6], 1), 1)
            } else if let Some(letter) = letters.iter().find(|letter| text.starts_with(&letter.spelling)) {
                (letter.weight, letter.spelling.len())
            } else {
                (definition.scheme.weigh(c, self), c.len_utf8())
            };
            text = &text[length..];
            let is_small = definition.scheme == Scheme::Latin1Cs && c.is_lowercase();
            Some(if is_small { weight.followed_by(&[NEXT_LETTER - 1]) } else { weight })
        })
    }
}
