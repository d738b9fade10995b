//! The kinds of lock on an index entry, and which must wait for which.

use std::time::Duration;

use super::history::Key;
use crate::store::StoreId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum LockMode {
    Shared,
    Exclusive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LockScope {
    /// The entry alone.
    Record,
    /// The gap before the entry. It keeps out insertions and nothing else, whatever its mode.
    Gap,
    /// The entry and the gap before it.
    NextKey,
    /// An insertion into the gap before the entry. It keeps out nothing.
    InsertIntention,
}

impl LockScope {
    fn has_record(self) -> bool {
        matches!(self, Self::Record | Self::NextKey)
    }

    pub(super) fn has_gap(self) -> bool {
        matches!(self, Self::Gap | Self::NextKey)
    }
}

/// What a request does if it meets a conflicting lock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum OnLocked {
    #[default]
    Wait,
    WaitAtMost(Duration),
    Fail,
    SkipRow,
}

/// An index entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub table: StoreId,
    pub index: usize,
    /// Empty for the end of the index, which has only the gap before it. InnoDB calls it the supremum.
    pub(super) key: Key,
}

impl Place {
    pub fn is_end(&self) -> bool {
        self.key.is_empty()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lock {
    pub owner: u64,
    /// As in [`Actor`](super::Actor).
    pub statement: u32,
    pub mode: LockMode,
    pub scope: LockScope,
    pub is_waiting: bool,
}

impl Lock {
    fn conflicts_with(&self, held: &Self) -> bool {
        held.owner != self.owner
            && match self.scope {
                LockScope::InsertIntention => held.scope.has_gap(),
                scope => {
                    scope.has_record()
                        && held.scope.has_record()
                        && self.mode.max(held.mode) == LockMode::Exclusive
                }
            }
    }

    pub(super) fn implies(&self, wanted: &Self) -> bool {
        let covers = self.scope == wanted.scope || self.scope == LockScope::NextKey;
        self.owner == wanted.owner
            && !self.is_waiting
            && self.mode >= wanted.mode
            && covers
            && wanted.scope != LockScope::InsertIntention
    }
}

/// The first lock in a queue that `wanted` must wait for. `position` is its own place in the queue.
pub(super) fn blocker(
    queue: &[Lock],
    position: usize,
    wanted: &Lock,
    upgrade_overtakes: bool,
) -> Option<Lock> {
    // Whoever waits for an entry that the requester holds can't get it first anyway.
    let is_enough = |held: &Lock| {
        !held.is_waiting && held.scope.has_record() && (held.mode >= wanted.mode || upgrade_overtakes)
    };
    let holds_entry =
        wanted.scope.has_record() && queue.iter().any(|lock| lock.owner == wanted.owner && is_enough(lock));
    let counts = |&(at, lock): &(usize, &Lock)| !lock.is_waiting || at < position && !holds_entry;
    queue.iter().enumerate().filter(counts).map(|(_, lock)| *lock).find(|lock| wanted.conflicts_with(lock))
}
