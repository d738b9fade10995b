//! Comparison and key bytes, from the weights of characters.

use std::cmp::Ordering;

use super::Collation;
use super::uca::{self, Differences};
use super::weights::{SPACE, Scheme};

/// Under PAD SPACE a string compares as if followed by endless spaces. So its end sorts after spaces that
/// lead to a control character, and before spaces that lead to anything else.
const PADDED_END: u8 = SPACE - 1;
const SPACE_BEFORE_CONTROL: u8 = SPACE - 2;

impl Collation {
    #[inline]
    pub fn compare(self, a: &str, b: &str) -> Ordering {
        match (self.compare_letters(a, b), self.tie_break()) {
            (Ordering::Equal, Some(differences)) if a != b => {
                let [mut first, mut second] = [Vec::new(), Vec::new()];
                uca::write_tie_break(self.unpadded(a), differences, &mut first);
                uca::write_tie_break(self.unpadded(b), differences, &mut second);
                first.cmp(&second)
            }
            (order, _) => order,
        }
    }

    /// Whether two characters match, as LIKE sees it.
    #[inline]
    pub fn chars_equal(self, a: char, b: char) -> bool {
        if a == b || self.is_bin() {
            return a == b;
        }
        let simple = |c: char| if c.is_ascii() { self.byte_weights()[c as usize] } else { 0 };
        if simple(a) != 0 && simple(b) != 0 {
            return simple(a) == simple(b) && self.tie_break().is_none_or(|tie| tie == Differences::Accents);
        }
        self.compare(a.encode_utf8(&mut [0; 4]), b.encode_utf8(&mut [0; 4])).is_eq()
    }

    /// Appends order-preserving, prefix-free bytes.
    #[inline]
    pub fn write_key(self, text: &str, out: &mut Vec<u8>) {
        let (text, start) = (self.unpadded(text), out.len());
        let weights = self.byte_weights();
        let mut least = u8::MAX;
        out.extend(text.as_bytes().iter().map(|&byte| {
            let weight = weights[usize::from(byte)];
            least = least.min(weight);
            weight
        }));
        if least == 0 {
            out.truncate(start);
            self.write_weights(text, out);
        }
        out.push(if self.pads() { PADDED_END } else { 0 });
        if let Some(differences) = self.tie_break() {
            uca::write_tie_break(text, differences, out);
        }
    }

    fn write_weights(self, text: &str, out: &mut Vec<u8>) {
        let mut spaces = 0;
        for weight in self.weights(text) {
            match *weight {
                [] => {}
                [SPACE] if self.pads() => spaces += 1,
                [first, ..] => {
                    let space = if first < SPACE { SPACE_BEFORE_CONTROL } else { SPACE };
                    out.extend(std::iter::repeat_n(space, std::mem::take(&mut spaces)));
                    out.extend_from_slice(&weight);
                }
            }
        }
    }

    /// True only if [`compare`](Self::compare) would find them unequal. It is quick, and false says nothing.
    #[inline(always)]
    pub fn plainly_differ(self, a: &str, b: &str) -> bool {
        self.compare_plain_start(a, b).is_ok()
    }

    /// Compares for as long as each byte has a weight of its own. If that decides nothing, gives how many are equal.
    #[inline(always)]
    fn compare_plain_start(self, a: &str, b: &str) -> Result<Ordering, usize> {
        let (weights, mut same) = (self.byte_weights(), 0);
        for (x, y) in a.bytes().zip(b.bytes()) {
            match (weights[usize::from(x)], weights[usize::from(y)]) {
                (0, _) | (_, 0) => break,
                (x, y) if x != y => return Ok(x.cmp(&y)),
                _ => same += 1,
            }
        }
        Err(same)
    }

    #[inline]
    fn compare_letters(self, a: &str, b: &str) -> Ordering {
        let same = match self.compare_plain_start(a, b) {
            Ok(order) => return order,
            Err(same) => same,
        };
        let is_above_end = |byte: u8| self.byte_weights()[usize::from(byte)] > SPACE;
        match (&a.as_bytes()[same..], &b.as_bytes()[same..]) {
            ([], []) => Ordering::Equal,
            ([], [next, ..]) if is_above_end(*next) => Ordering::Less,
            ([next, ..], []) if is_above_end(*next) => Ordering::Greater,
            _ => self.compare_weights(&a[same..], &b[same..]),
        }
    }

    fn compare_weights(self, a: &str, b: &str) -> Ordering {
        let bytes = |text| self.weights(text).flat_map(|weight| (0..weight.len()).map(move |at| weight[at]));
        let (mut a, mut b) = (bytes(a), bytes(b));
        let past_end = if self.pads() { SPACE } else { 0 };
        loop {
            match (a.next(), b.next()) {
                (None, None) => return Ordering::Equal,
                (x, y) if x.unwrap_or(past_end) == y.unwrap_or(past_end) => {}
                (x, y) => return x.unwrap_or(past_end).cmp(&y.unwrap_or(past_end)),
            }
        }
    }

    #[inline]
    fn tie_break(self) -> Option<Differences> {
        match self.definition().scheme {
            Scheme::Uca(_, differences) if differences != Differences::Base => Some(differences),
            _ => None,
        }
    }

    #[inline]
    fn unpadded(self, text: &str) -> &str {
        if self.pads() && text.as_bytes().last() == Some(&b' ') { text.trim_end_matches(' ') } else { text }
    }
}
