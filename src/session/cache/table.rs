//! A map of bounded size that, when full, keeps what has been used since it was last full.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

/// Trees and plans take memory in proportion to their text, so sizes are in bytes of text.
const CAPACITY: usize = 512 << 10;
const LEAST_SIZE: usize = 128;
/// How many keys without an entry are remembered, at most.
const SIGHTINGS: usize = 2048;

#[derive(Default)]
pub(super) struct Table<T> {
    entries: IndexMap<Box<[u8]>, Entry<T>, RandomState>,
    size: usize,
    /// The position of the entry that was found last.
    latest: usize,
    /// A part of the hash of each key that was met once. A collision only makes an entry sooner or later.
    sightings: Vec<u16>,
}

#[derive(Default)]
struct Entry<T> {
    value: T,
    size: usize,
    is_used: bool,
}

impl<T: Default> Table<T> {
    #[inline]
    pub fn find(&mut self, key: &[u8]) -> Option<usize> {
        self.latest = self.entries.get_index_of(key)?;
        Some(self.latest)
    }

    /// [`find`](Self::find) for a short key that is likely to be the last one.
    #[inline]
    pub fn find_again<const N: usize>(&mut self, key: &[u8; N]) -> Option<usize> {
        match self.entries.get_index(self.latest) {
            Some((latest, _)) if **latest == *key => Some(self.latest),
            _ => self.find(key),
        }
    }

    /// The position and the key's length of the entry that was found last, if `text` starts with its key.
    #[inline]
    pub fn latest_prefix_of(&self, text: &[u8]) -> Option<(usize, usize)> {
        let (key, _) = self.entries.get_index(self.latest)?;
        text.starts_with(key).then_some((self.latest, key.len()))
    }

    #[inline]
    pub fn at(&mut self, position: usize) -> &mut T {
        let entry = &mut self.entries[position];
        entry.is_used = true;
        &mut entry.value
    }

    /// Whether this was asked of the key before. Most statements never come again, and shouldn't take up room.
    pub fn is_repeat(&mut self, key: &[u8]) -> bool {
        let hash = self.entries.hasher().hash_one(key);
        self.sightings.resize(SIGHTINGS, 0);
        let mark = (hash >> 48) as u16 | 1;
        std::mem::replace(&mut self.sightings[hash as usize % SIGHTINGS], mark) == mark
    }

    /// The position of the key's entry, which is about to grow by one statement. Other entries may go or move.
    pub fn make_room(&mut self, key: &[u8]) -> usize {
        if self.size > CAPACITY {
            self.evict();
        }
        let entry = self.entries.entry(key.into());
        self.latest = entry.index();
        entry.or_default().size += key.len().max(LEAST_SIZE);
        self.size += key.len().max(LEAST_SIZE);
        self.latest
    }

    fn evict(&mut self) {
        let mut size = 0;
        self.entries.retain(|_, entry| {
            let stays = std::mem::take(&mut entry.is_used) && size + entry.size <= CAPACITY / 4 * 3;
            size += if stays { entry.size } else { 0 };
            stays
        });
        self.size = size;
    }
}
