//! Weights under the Unicode Collation Algorithm, in the four versions that the servers have frozen.
//!
//! ASCII has a table of its own, so ICU is never touched for it. Other characters are weighed a page at a time,
//! on first use. ICU knows only today's version, so the first of these rules that applies gives the weight:
//!
//! | the character | example | its weight |
//! | --- | --- | --- |
//! | is in `uca_differences.txt` | `’`, which ICU takes for `'` | as written there |
//! | is an ideograph, or newer than the version | `中`; `ẞ` in 4.0 | by code point, after all others |
//! | is a form of other characters | `é`, `ﬁ`, `Ø` | theirs, so that a difference for `ø` holds for `Ø` |
//! | is any other | `ж` | ICU's, slotted between those of ASCII |

use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;
use icu_collator::CollatorBorrowed;
use icu_collator::options::{CaseLevel, CollatorOptions, Strength};
use icu_normalizer::DecomposingNormalizerBorrowed;

use super::repertoire::Repertoire;
use super::weights::{NEXT_LETTER, SPACE, Weight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    /// `unicode_ci`. It knows only the Basic Multilingual Plane: all other characters are equal.
    V400,
    V520,
    V900,
    V1400,
}

/// What tells two strings apart, besides their base letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Differences {
    Base,
    Case,
    Accents,
    AccentsAndCase,
}

/// The other control characters are ignored.
const ASCII_ORDER: &[u8] =
    b"\t\n\x0B\x0C\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$0123456789abcdefghijklmnopqrstuvwxyz";

/// The weights of ASCII characters are two apart. The byte between two of them begins the weight of any other
/// character that sorts there.
pub(super) const ASCII_WEIGHTS: [u8; 128] = {
    let mut weights = [0; 128];
    let (mut rank, mut weight) = (0, 2);
    while rank < ASCII_ORDER.len() {
        let byte = ASCII_ORDER[rank];
        if byte == b' ' {
            weight = SPACE;
        }
        weights[byte as usize] = weight;
        weights[byte.to_ascii_uppercase() as usize] = weight;
        (rank, weight) = (rank + 1, weight + 2);
    }
    weights
};

/// Starts the weight of a character that sorts by code point.
const BY_CODE_POINT: u8 = 0xF0;
const PAGE_SIZE: usize = 128;
/// Separates the levels of an ICU sort key.
const LEVEL_SEPARATOR: u8 = 1;

#[inline]
pub(super) fn weight(c: char, version: Version) -> Weight {
    static TABLES: [OnceLock<Table>; 4] = [const { OnceLock::new() }; 4];
    if version == Version::V400 && c > '\u{FFFF}' {
        return weight_by_code_point('\u{10000}');
    }
    let table = TABLES[version as usize].get_or_init(|| Table::new(version));
    let (number, at) = (c as usize / PAGE_SIZE, c as usize % PAGE_SIZE);
    let page = table.pages[number].get_or_init(|| table.weigh_page(number));
    Weight::Shared(&page.bytes[page.starts[at].into()..page.starts[at + 1].into()])
}

/// The common ideographs come first, then the rare ones, then all else.
fn weight_by_code_point(c: char) -> Weight {
    let class = ideograph_class(c).unwrap_or(2);
    Weight::new(std::iter::once(BY_CODE_POINT + class).chain(c.encode_utf8(&mut [0; 4]).bytes()))
}

fn ideograph_class(c: char) -> Option<u8> {
    match u32::from(c) {
        0x4E00..=0x9FFF => Some(0),
        0x3400..=0x4DBF | 0x20000..0x2F800 | 0x30000..0x40000 => Some(1),
        _ => None,
    }
}

struct Table {
    version: Version,
    repertoire: Repertoire,
    /// What follows the code point in each entry of `uca_differences.txt`.
    differences: HashMap<char, &'static str>,
    pages: Vec<OnceLock<Box<Page>>>,
}

struct Page {
    bytes: Vec<u8>,
    /// Where each character's weight starts in `bytes`, and where the last one ends.
    starts: [u16; PAGE_SIZE + 1],
}

fn from_hex(digits: &str) -> char {
    u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).expect("a difference names code points")
}

impl Table {
    #[cold]
    fn new(version: Version) -> Self {
        let number = ["4.0", "5.2", "9.0", "14.0"][version as usize];
        let sections =
            include_str!("uca_differences.txt").split("\n[").skip(1).filter_map(|text| text.split_once(']'));
        let ours = sections.filter(|(heading, _)| heading.split(' ').any(|named| named == number));
        let mut differences = HashMap::default();
        for entry in ours.flat_map(|(_, entries)| entries.split_whitespace()) {
            let (range, rule) = entry.split_at(entry.find(['=', '>', '!']).expect("a difference has a sign"));
            let (low, high) = range.split_once('-').unwrap_or((range, range));
            differences.extend((from_hex(low)..=from_hex(high)).map(|c| (c, rule)));
        }
        let pages = (0..=char::MAX as usize / PAGE_SIZE).map(|_| OnceLock::new()).collect();
        Self { version, repertoire: Repertoire::of_unicode(number), differences, pages }
    }

    #[cold]
    fn weigh_page(&self, number: usize) -> Box<Page> {
        let mut page = Box::new(Page { bytes: Vec::new(), starts: [0; PAGE_SIZE + 1] });
        for at in 0..PAGE_SIZE {
            if let Some(c) = char::from_u32((number * PAGE_SIZE + at) as u32) {
                self.write_weight(c, &mut page.bytes);
            }
            page.starts[at + 1] = page.bytes.len() as u16;
        }
        page
    }

    fn write_weight(&self, c: char, out: &mut Vec<u8>) {
        match self.differences.get(&c).map(|rule| rule.split_at(1)) {
            Some(("=", "")) => {}
            Some(("=", string)) => string.split('+').for_each(|part| self.write_weight(from_hex(part), out)),
            Some((">", letter)) => {
                self.write_weight(from_hex(letter), out);
                out.push(NEXT_LETTER);
                out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
            Some(_) => out.extend_from_slice(&weight_by_code_point(c)),
            // The old versions put these two right after the space, as `Scheme::departures` does.
            None if matches!(c, '`' | '^') && matches!(self.version, Version::V400 | Version::V520) => {
                out.extend([SPACE, NEXT_LETTER, if c == '`' { 1 } else { 2 }]);
            }
            None if !self.has_weight_for(c) => out.extend_from_slice(&weight_by_code_point(c)),
            None => match self.simpler_form(c) {
                Some(parts) => parts.into_iter().for_each(|part| self.write_weight(part, out)),
                None => write_among_ascii(&primary(c), out),
            },
        }
    }

    fn has_weight_for(&self, c: char) -> bool {
        let is_private = ('\u{E000}'..='\u{F8FF}').contains(&c) || c >= '\u{F0000}';
        let is_noncharacter = ('\u{FDD0}'..='\u{FDEF}').contains(&c) || u32::from(c) & 0xFFFE == 0xFFFE;
        // Only MySQL's 0900 collations take a Korean syllable apart.
        let is_whole_syllable = ('가'..='힣').contains(&c) && self.version != Version::V900;
        self.repertoire.has(c)
            && ideograph_class(c).is_none()
            && !(is_private || is_noncharacter || is_whole_syllable)
    }

    /// Its decomposition or its small letter, unless ICU makes it a letter of its own, as it does `й`.
    fn simpler_form(&self, c: char) -> Option<Vec<char>> {
        let parts: Vec<char> =
            DecomposingNormalizerBorrowed::new_nfkd().normalize_iter([c].into_iter()).collect();
        if parts != [c] {
            let letters: Vec<_> =
                parts.iter().map(|&part| primary(part)).filter(|key| !key.is_empty()).collect();
            if letters.len() > 1 || letters.concat() == primary(c) {
                return Some(parts);
            }
        }
        let small: Vec<char> = c.to_lowercase().collect();
        matches!(small[..], [small] if small != c && self.has_weight_for(small) && primary(small) == primary(c)).then_some(small)
    }
}

/// ICU's weight for the base letter.
fn primary(c: char) -> Vec<u8> {
    let mut key = Vec::new();
    write_sort_key(c.encode_utf8(&mut [0; 4]), Differences::Base, &mut key);
    key
}

fn write_among_ascii(mut key: &[u8], out: &mut Vec<u8>) {
    static ASCII: LazyLock<Vec<(Vec<u8>, u8)>> = LazyLock::new(|| {
        ASCII_ORDER.iter().map(|&byte| (primary(byte.into()), ASCII_WEIGHTS[usize::from(byte)])).collect()
    });
    while !key.is_empty() {
        let not_after = ASCII.partition_point(|(ascii, _)| ascii.as_slice() <= key);
        let (ascii, weight) = ASCII[..not_after].last().map_or((&[0][..], 0), |(key, weight)| (key, *weight));
        let Some(rest) = key.strip_prefix(ascii) else {
            out.push(weight + 1);
            return out.extend_from_slice(key);
        };
        out.push(weight);
        key = rest;
    }
}

fn write_sort_key(text: &str, differences: Differences, out: &mut Vec<u8>) {
    static COLLATORS: [OnceLock<CollatorBorrowed>; 4] = [const { OnceLock::new() }; 4];
    let collator = COLLATORS[differences as usize].get_or_init(|| {
        let mut options = CollatorOptions::default();
        options.strength = Some(match differences {
            Differences::Base | Differences::Case => Strength::Primary,
            Differences::Accents => Strength::Secondary,
            Differences::AccentsAndCase => Strength::Tertiary,
        });
        options.case_level = (differences == Differences::Case).then_some(CaseLevel::On);
        CollatorBorrowed::try_new(Default::default(), options).expect("the root collation is compiled in")
    });
    let Ok(()) = collator.write_sort_key_to(text, out);
}

/// Appends prefix-free bytes that order strings whose base letters are equal.
pub(super) fn write_tie_break(text: &str, differences: Differences, out: &mut Vec<u8>) {
    let start = out.len();
    write_sort_key(text, differences, out);
    let base_letters = out[start..].iter().take_while(|&&byte| byte != LEVEL_SEPARATOR).count();
    out.drain(start..start + base_letters);
    out.push(0);
}
