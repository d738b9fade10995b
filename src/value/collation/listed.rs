//! The collations of one-byte character sets, whose order follows no rule and is listed in `listed_orders.txt`.

use super::definitions::Definition;
use super::weights::{SPACE, Weight};

/// The weight of each byte.
pub(super) fn weights(definition: &Definition) -> Vec<Weight> {
    let (charset, name) = (definition.charset, definition.name.replace("_nopad", ""));
    let order = include_str!("listed_orders.txt")
        .lines()
        .find_map(|line| line.strip_prefix(&name)?.strip_prefix(' '));
    let byte_of = |c: char| charset.bytes_of(c)?.bytes().next();
    let bytes_of = |mut written: &str| {
        let mut bytes = Vec::new();
        while let Some(c) = written.chars().next() {
            bytes.extend(if c == '%' { u8::from_str_radix(&written[1..3], 16).ok() } else { byte_of(c) });
            written = &written[if c == '%' { 3 } else { c.len_utf8() }..];
        }
        bytes
    };
    let mut groups: Vec<Vec<u8>> = Vec::new();
    for word in order.expect("every listed collation has a line").split(' ') {
        // The first character of a run may be a dot itself.
        match word
            .rsplit_once("..")
            .map(|(low, high)| (bytes_of(low), bytes_of(if high.is_empty() { "." } else { high })))
        {
            Some((low, high)) => groups.extend((low[0]..=high[0]).map(|byte| vec![byte])),
            None => groups.push(bytes_of(word)),
        }
    }
    let rank_of = |byte: u8| groups.iter().position(|group| group.contains(&byte));
    let small_letter = |byte: u8| byte_of(charset.character(&[byte])?.to_lowercase().next()?);
    let space = rank_of(b' ').unwrap_or_default();
    let weight = |byte| match rank_of(byte).or_else(|| rank_of(small_letter(byte)?)).unwrap_or(groups.len()) {
        rank if rank == space => Weight::new([SPACE]),
        rank => {
            let first = if rank < space { 1 } else { SPACE + 1 };
            Weight::new([first + (rank / 128) as u8, (rank % 128) as u8 + 1])
        }
    };
    (0..=u8::MAX).map(weight).collect()
}
