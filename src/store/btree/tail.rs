//! A key is split in two: a head of eight bytes, compared as one integer, and the tail after it.

use std::cmp::Ordering;

/// The first eight bytes as an integer that sorts as they do, padded with zeros.
#[inline]
pub(super) fn head_of(key: &[u8]) -> u64 {
    if let Some(head) = key.first_chunk() {
        return u64::from_be_bytes(*head);
    }
    // Two reads that overlap cover any length from four to seven.
    if let (Some(first), Some(last)) = (key.first_chunk(), key.last_chunk()) {
        let (first, last) = (u64::from(u32::from_be_bytes(*first)), u64::from(u32::from_be_bytes(*last)));
        return first << 32 | last << (64 - 8 * key.len());
    }
    key.iter().zip([56, 48, 40]).fold(0, |head, (&byte, shift)| head | u64::from(byte) << shift)
}

#[inline]
pub(super) fn rest_of(key: &[u8]) -> &[u8] {
    key.get(8..).unwrap_or_default()
}

/// How a tree holds the bytes after the head. An index picks the smallest form that fits its keys.
pub(crate) trait Tail: Copy + Default {
    /// The form in which tails are compared.
    type Probe<'k>: Copy;

    fn probe(rest: &[u8]) -> Self::Probe<'_>;
    fn store(probe: Self::Probe<'_>, arena: &mut Arena) -> Self;
    fn read(self, arena: &Arena) -> Self::Probe<'_>;
    fn compare(self, probe: Self::Probe<'_>, arena: &Arena) -> Ordering;

    /// Notes that no leaf has it any more.
    fn discard(self, _: &mut Arena) {}
}

/// Keys of at most eight bytes.
impl Tail for () {
    type Probe<'k> = ();

    fn probe(_: &[u8]) {}

    fn store((): (), _: &mut Arena) {}

    fn read(self, _: &Arena) {}

    fn compare(self, (): (), _: &Arena) -> Ordering {
        Ordering::Equal
    }
}

/// Keys of at most sixteen bytes.
impl Tail for u64 {
    type Probe<'k> = u64;

    #[inline]
    fn probe(rest: &[u8]) -> u64 {
        head_of(rest)
    }

    fn store(probe: u64, _: &mut Arena) -> u64 {
        probe
    }

    fn read(self, _: &Arena) -> u64 {
        self
    }

    fn compare(self, probe: u64, _: &Arena) -> Ordering {
        self.cmp(&probe)
    }
}

/// Keys of any length: a place in the tree's [`Arena`].
#[derive(Clone, Copy, Default)]
pub(crate) struct LongTail {
    chunk: u32,
    start: u16,
    /// `WHOLE_CHUNK` for a tail that has a chunk to itself.
    len: u16,
}

const WHOLE_CHUNK: u16 = u16::MAX;
const CHUNK_BYTES: usize = WHOLE_CHUNK as usize - 1;

/// The long tails of one tree, end to end. None is overwritten, since an inner node may still use a removed
/// key to tell its children apart. The tree is rebuilt when most of them are garbage.
#[derive(Clone, Default)]
pub(crate) struct Arena {
    chunks: Vec<Vec<u8>>,
    pub(super) bytes: usize,
    pub(super) garbage: usize,
}

impl Tail for LongTail {
    type Probe<'k> = &'k [u8];

    fn probe(rest: &[u8]) -> &[u8] {
        rest
    }

    #[inline]
    fn store(rest: &[u8], arena: &mut Arena) -> Self {
        if rest.is_empty() {
            return Self::default();
        }
        if arena.chunks.last().is_none_or(|chunk| chunk.len() + rest.len() > CHUNK_BYTES) {
            // The first chunk grows by doubling, so that a small index stays small.
            arena.chunks.push(Vec::with_capacity(if arena.chunks.is_empty() { 0 } else { CHUNK_BYTES }));
        }
        let chunk = arena.chunks.len() - 1;
        let start = arena.chunks[chunk].len() as u16;
        arena.chunks[chunk].extend_from_slice(rest);
        arena.bytes += rest.len();
        Self { chunk: chunk as u32, start, len: rest.len().try_into().unwrap_or(WHOLE_CHUNK) }
    }

    #[inline]
    fn read(self, arena: &Arena) -> &[u8] {
        match self.len {
            0 => &[],
            WHOLE_CHUNK => &arena.chunks[self.chunk as usize],
            len => &arena.chunks[self.chunk as usize][self.start.into()..][..len.into()],
        }
    }

    #[inline]
    fn compare(self, rest: &[u8], arena: &Arena) -> Ordering {
        self.read(arena).cmp(rest)
    }

    fn discard(self, arena: &mut Arena) {
        arena.garbage += self.read(arena).len();
    }
}
