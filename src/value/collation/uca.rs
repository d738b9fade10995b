//! Weights under the Unicode Collation Algorithm. ASCII has a table of its own, so ICU is never touched
//! for it. Other characters are weighed by ICU, a page of them at a time, and slotted between those.

use std::sync::{LazyLock, OnceLock};

use icu_collator::CollatorBorrowed;
use icu_collator::options::{CaseLevel, CollatorOptions, Strength};
use icu_normalizer::DecomposingNormalizerBorrowed;

use super::weights::{SPACE, Weight};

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

/// Starts the weight of a character beyond the pages: ideographs, private use and unassigned code points.
const BEYOND_PAGES: u8 = 0xF0;
const PAGE_SIZE: usize = 128;
const PAGE_COUNT: usize = 0x20000 / PAGE_SIZE;
/// Separates the levels of an ICU sort key.
const LEVEL_SEPARATOR: u8 = 1;

struct Page {
    bytes: Vec<u8>,
    /// Where each character's weight starts in `bytes`, and where the last one ends.
    starts: [u16; PAGE_SIZE + 1],
}

#[inline]
pub(super) fn weight(c: char) -> Weight {
    static PAGES: [OnceLock<Box<Page>>; PAGE_COUNT] = [const { OnceLock::new() }; PAGE_COUNT];
    let (number, at) = (c as usize / PAGE_SIZE, c as usize % PAGE_SIZE);
    let Some(page) = PAGES.get(number) else {
        return unlisted_weight(c);
    };
    let page = page.get_or_init(|| weigh_page(number));
    Weight::Shared(&page.bytes[page.starts[at].into()..page.starts[at + 1].into()])
}

/// After every character that has a weight of its own, by code point.
pub(super) fn unlisted_weight(c: char) -> Weight {
    Weight::new(std::iter::once(BEYOND_PAGES).chain(c.encode_utf8(&mut [0; 4]).bytes()))
}

#[cold]
fn weigh_page(number: usize) -> Box<Page> {
    let mut page = Box::new(Page { bytes: Vec::new(), starts: [0; PAGE_SIZE + 1] });
    for at in 0..PAGE_SIZE {
        if let Some(c) = char::from_u32((number * PAGE_SIZE + at) as u32) {
            primaries(c).iter().for_each(|primary| write_among_ascii(primary, &mut page.bytes));
        }
        page.starts[at + 1] = page.bytes.len() as u16;
    }
    page
}

/// ICU compresses a run of weights, so a ligature or a syllable is weighed part by part.
fn primaries(c: char) -> Vec<Vec<u8>> {
    let parts = DecomposingNormalizerBorrowed::new_nfkd().normalize_iter([c].into_iter());
    let parts: Vec<_> = parts.filter(|part| *part != c).map(primary).filter(|key| !key.is_empty()).collect();
    if parts.len() > 1 && c != 'Ŀ' && c != 'ŀ' { parts } else { vec![primary(c)] }
}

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
