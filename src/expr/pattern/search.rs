//! Finding one string in another.

use memchr::memmem;

use crate::error::Result;
use crate::expr::Guard;
use crate::value::Collation;

/// A longer needle could make trying it at each place quadratic.
const LONGEST_NAIVE_NEEDLE: usize = 32;

/// In fewer bytes, a plain loop is done before `memchr` has started.
const SHORTEST_VECTOR_SEARCH: usize = 32;

/// The byte offset of the first place where `needle` matches character by character.
pub(in crate::expr) fn find(
    haystack: &str,
    needle: &str,
    collation: Collation,
    guard: &Guard,
) -> Result<Option<usize>> {
    if collation.is_bin() || needle.is_empty() || (haystack.is_ascii() && needle.is_ascii()) {
        return Ok(find_bytes(haystack.as_bytes(), needle.as_bytes(), !collation.is_case_sensitive()));
    }
    let is_utf8 = collation.charset().is_held_as_encoded();
    for (offset, _) in haystack.char_indices() {
        guard.tick()?;
        // The server compares as many bytes as the needle has, so `e` doesn't find `é`.
        let Some(stretch) =
            haystack.get(offset..if is_utf8 { offset + needle.len() } else { haystack.len() })
        else {
            continue;
        };
        let mut rest = stretch.chars();
        if needle.chars().all(|wanted| rest.next().is_some_and(|found| collation.chars_equal(found, wanted)))
            && (!is_utf8 || rest.next().is_none())
        {
            return Ok(Some(offset));
        }
    }
    Ok(None)
}

/// In linear time. `ignore_case` applies to ASCII letters.
#[inline]
pub(super) fn find_bytes(haystack: &[u8], needle: &[u8], ignore_case: bool) -> Option<usize> {
    let Some(first) = needle.first() else { return Some(0) };
    if needle.len() > LONGEST_NAIVE_NEEDLE {
        return find_long(haystack, needle, ignore_case);
    }
    let starts = haystack.get(..(haystack.len() + 1).checked_sub(needle.len())?)?;
    let (lower, upper) = (first.to_ascii_lowercase(), first.to_ascii_uppercase());
    let matches_at = |start: usize| equal_bytes(&haystack[start..start + needle.len()], needle, ignore_case);
    if starts.len() < SHORTEST_VECTOR_SEARCH {
        return (0..starts.len())
            .find(|&start| (starts[start] == lower || starts[start] == upper) && matches_at(start));
    }
    memchr::memchr2_iter(lower, upper, starts).find(|&start| matches_at(start))
}

fn find_long(haystack: &[u8], needle: &[u8], ignore_case: bool) -> Option<usize> {
    if ignore_case {
        memmem::find(&haystack.to_ascii_lowercase(), &needle.to_ascii_lowercase())
    } else {
        memmem::find(haystack, needle)
    }
}

#[inline]
pub(super) fn equal_bytes(a: &[u8], b: &[u8], ignore_case: bool) -> bool {
    if ignore_case { a.eq_ignore_ascii_case(b) } else { a == b }
}
