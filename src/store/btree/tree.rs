//! Search, insertion and removal in a B+-tree whose leaves are chained.

mod bulk;

use super::node::{CAPACITY, NONE, Node, Probe};
use super::nodes::Nodes;
use super::run::Run;
use super::tail::{Arena, Tail, head_of, rest_of};

/// A split leaves an inner node at least half full or adds at an edge, so 2^32 keys need fewer.
const MOST_LEVELS: usize = 16;
/// So few unused nodes are always kept for reuse.
const SPARE_NODES: usize = 16;
const SPARE_TAIL_BYTES: usize = 16 << 10;
/// A full leaf passes entries to its left sibling if that has this much room.
const ROOM_WORTH_FILLING: usize = 8;

const LINKED: &str = "a tree links only to nodes that it has";

/// The place of an entry, or the place just after the last entry of the last leaf.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Position {
    pub(super) leaf: u32,
    pub(super) at: usize,
}

/// For each inner level from the root down, the node passed and the place of the child taken.
type Path = [(u32, u32); MOST_LEVELS];

#[derive(Clone)]
pub(crate) struct Tree<T> {
    /// Empty until the first insertion; after it, only a root leaf is ever without entries.
    nodes: Nodes<T>,
    unused: Vec<u32>,
    root: u32,
    inner_levels: usize,
    first_leaf: u32,
    last_leaf: u32,
    /// The leaf last changed, where the next change is likely to be.
    recent_leaf: u32,
    run: Run,
    /// Entries whose insertion has been put off. No reader may come while there are any.
    deferred: Vec<(u64, T, u32)>,
    arena: Arena,
}

impl<T: Tail> Tree<T> {
    pub(super) fn new(run: Run) -> Self {
        Self {
            nodes: Nodes::default(),
            unused: Vec::new(),
            root: 0,
            inner_levels: 0,
            first_leaf: 0,
            last_leaf: 0,
            recent_leaf: 0,
            run,
            deferred: Vec::new(),
            arena: Arena::default(),
        }
    }

    pub fn memory(&self) -> usize {
        self.nodes.len() * size_of::<Node<T>>() + self.arena.bytes + size_of_val(&*self.deferred)
    }

    #[inline]
    fn node(&self, id: u32) -> &Node<T> {
        self.nodes.get(id).expect(LINKED)
    }

    #[inline]
    fn node_mut(&mut self, id: u32) -> &mut Node<T> {
        self.nodes.get_mut(id).expect(LINKED)
    }

    #[inline(never)]
    fn leaf_for(&self, probe: &Probe<'_, T>) -> u32 {
        let mut id = self.root;
        for _ in 0..self.inner_levels {
            let node = self.node(id);
            id = node.values[node.child_for(probe)];
        }
        // Inner nodes are few, and mostly in the cache.
        if let Some(leaf) = self.nodes.get(id).filter(|_| id != self.recent_leaf) {
            leaf.prefetch();
        }
        id
    }

    /// Starts to fetch the key's leaf from memory.
    pub fn prefetch(&self, key: &[u8]) {
        self.leaf_for(&Probe::new(key, &self.arena));
    }

    #[inline]
    fn leaf_to_change(&self, probe: &Probe<'_, T>) -> u32 {
        if self.node(self.recent_leaf).spans(probe) { self.recent_leaf } else { self.leaf_for(probe) }
    }

    /// Only a split or a merge needs the path, so the common descent doesn't record it.
    fn path_to(&self, probe: &Probe<'_, T>) -> Path {
        let mut path = [(0, 0); MOST_LEVELS];
        let mut id = self.root;
        for step in &mut path[..self.inner_levels] {
            let at = self.node(id).child_for(probe);
            *step = (id, at as u32);
            id = self.node(id).values[at];
        }
        path
    }

    #[inline(always)]
    pub fn get(&self, key: &[u8]) -> Option<u32> {
        debug_assert!(self.deferred.is_empty());
        self.run.get(head_of(key)).or_else(|| self.search(key))
    }

    #[inline(never)]
    fn search(&self, key: &[u8]) -> Option<u32> {
        let probe = Probe::new(key, &self.arena);
        let leaf = self.nodes.get(self.leaf_for(&probe))?;
        leaf.search(&probe).ok().map(|at| leaf.values[at])
    }

    /// The entries from `low` up to but not including `high`; `None` if there are none.
    #[inline]
    pub fn span(&self, low: &[u8], high: Option<&[u8]>) -> Option<(Position, Position)> {
        debug_assert!(self.deferred.is_empty());
        if self.nodes.is_empty() || high.is_some_and(|high| high <= low) {
            return None;
        }
        let start = match low {
            [] => Position { leaf: self.first_leaf, at: 0 },
            _ => self.seek(&Probe::new(low, &self.arena)),
        };
        let end = match high.map(|high| Probe::new(high, &self.arena)) {
            None => Position { leaf: self.last_leaf, at: self.node(self.last_leaf).len },
            Some(probe) => match self.node(start.leaf).search(&probe).unwrap_or_else(|at| at) {
                at if at < self.node(start.leaf).len => Position { leaf: start.leaf, at },
                _ => self.seek(&probe),
            },
        };
        (start != end).then_some((start, end))
    }

    #[inline]
    fn seek(&self, probe: &Probe<'_, T>) -> Position {
        let leaf = self.leaf_for(probe);
        let node = self.node(leaf);
        match node.search(probe).unwrap_or_else(|at| at) {
            at if at == node.len && node.next != NONE => Position { leaf: node.next, at: 0 },
            at => Position { leaf, at },
        }
    }

    /// A leaf's values and its neighbours, before and after. A scan that `goes_on` will soon want the next one's.
    #[inline]
    pub fn leaf(&self, id: u32, goes_on: bool) -> (&[u32], u32, u32) {
        let node = self.node(id);
        if goes_on && let Some(next) = self.nodes.get(node.next) {
            next.prefetch_values();
        }
        (&node.values[..node.len], node.previous, node.next)
    }

    /// Adds the entry, or gives the value that the key has already: one descent checks and inserts.
    #[inline(always)]
    pub fn insert(&mut self, key: &[u8], value: u32) -> Result<(), u32> {
        let head = head_of(key);
        match self.nodes.get_mut(self.last_leaf) {
            // A counted key goes at the right edge.
            Some(last)
                if size_of::<T>() == 0
                    && (1..CAPACITY).contains(&last.len)
                    && last.key(last.len - 1).0 < head =>
            {
                last.push((head, T::default()), value);
            }
            _ => self.insert_anywhere(key, value)?,
        }
        if size_of::<T>() == 0 {
            self.run.note_insertion(head, value);
        }
        Ok(())
    }

    #[inline(never)]
    fn insert_anywhere(&mut self, key: &[u8], value: u32) -> Result<(), u32> {
        let place = self.place_for(&Probe::new(key, &self.arena))?;
        let tail = T::store(T::probe(rest_of(key)), &mut self.arena);
        self.put(place, (head_of(key), tail), value);
        Ok(())
    }

    /// Where a new key goes, or the value that it has already.
    #[inline(always)]
    fn place_for(&self, probe: &Probe<'_, T>) -> Result<Position, u32> {
        let Some(last) = self.nodes.get(self.last_leaf) else {
            return Ok(Position { leaf: 0, at: 0 });
        };
        if last.len == 0 || last.compare(last.len - 1, probe).is_lt() {
            return Ok(Position { leaf: self.last_leaf, at: last.len });
        }
        let leaf = self.leaf_to_change(probe);
        match self.node(leaf).search(probe) {
            Ok(at) => Err(self.node(leaf).values[at]),
            Err(at) => Ok(Position { leaf, at }),
        }
    }

    #[inline(always)]
    fn put(&mut self, place: Position, key: (u64, T), value: u32) {
        if self.nodes.is_empty() {
            self.allocate();
        }
        self.recent_leaf = place.leaf;
        if self.node(place.leaf).len < CAPACITY {
            self.node_mut(place.leaf).insert(place.at, key, value);
        } else {
            self.put_in_full_leaf(place, key, value);
        }
    }

    #[inline(never)]
    fn put_in_full_leaf(&mut self, place: Position, key: (u64, T), value: u32) {
        let path = self.path_to(&Probe::of_stored(key, &self.arena));
        match self.shift_left(&path, place) {
            Some(moved) => self.node_mut(place.leaf).insert(place.at - moved, key, value),
            None => self.insert_by_splitting(&path, place, key, value),
        }
    }

    /// Makes room in a leaf by passing its first entries to its left sibling, which leaves the tree fuller
    /// than splitting would. Returns how many have moved; the entry before `place` is not among them.
    fn shift_left(&mut self, path: &Path, place: Position) -> Option<usize> {
        let (parent, at) = path[self.inner_levels.checked_sub(1)?];
        let left = self.node(parent).values[(at as usize).checked_sub(1)?];
        let count = (CAPACITY - self.node(left).len).min(place.at.saturating_sub(1));
        if count < ROOM_WORTH_FILLING {
            return None;
        }
        // The sibling keeps a little room of its own.
        let count = count - ROOM_WORTH_FILLING / 2;
        let [leaf, left] = self.pair(place.leaf, left);
        leaf.move_first_entries(count, left);
        let separator = leaf.key(0);
        self.node_mut(parent).set_key(at as usize, separator);
        Some(count)
    }

    fn insert_by_splitting(&mut self, path: &Path, place: Position, key: (u64, T), value: u32) {
        // Keys that come in order would leave every node half empty if it were split in the middle.
        let appending = place.leaf == self.last_leaf && place.at == CAPACITY;
        let mut right = self.split(place.leaf, place.at, key, value, appending);
        self.chain_after(place.leaf, right);
        let mut separator = self.node(right).key(0);
        for &(parent, at) in path[..self.inner_levels].iter().rev() {
            let at = at as usize + 1;
            if self.node(parent).len < CAPACITY {
                return self.node_mut(parent).insert(at, separator, right);
            }
            right = self.split(parent, at, separator, right, appending);
            separator = self.node(right).key(0);
            self.node_mut(right).open_first_key();
        }
        let left = self.root;
        self.root = self.allocate();
        self.inner_levels += 1;
        let root = self.node_mut(self.root);
        root.insert(0, (0, T::default()), left);
        root.insert(1, separator, right);
    }

    /// Inserts into a full node, and returns its new right sibling.
    fn split(&mut self, id: u32, at: usize, key: (u64, T), value: u32, appending: bool) -> u32 {
        let right = self.allocate();
        let kept = if appending { CAPACITY } else { CAPACITY / 2 };
        self.move_entries(id, kept, right);
        match at.checked_sub(kept) {
            Some(at) if at > 0 || appending => self.node_mut(right).insert(at, key, value),
            _ => self.node_mut(id).insert(at, key, value),
        }
        right
    }

    fn move_entries(&mut self, source: u32, from: usize, target: u32) {
        let [source, target] = self.pair(source, target);
        source.move_entries(from, target);
    }

    fn pair(&mut self, one: u32, other: u32) -> [&mut Node<T>; 2] {
        self.nodes.pair([one, other]).expect("siblings are two nodes of this tree")
    }

    fn allocate(&mut self) -> u32 {
        let Some(id) = self.unused.pop() else { return self.nodes.add() };
        *self.node_mut(id) = Node::empty();
        id
    }

    fn chain_after(&mut self, left: u32, right: u32) {
        let next = self.node(left).next;
        self.chain(left, right);
        self.chain(right, next);
    }

    fn chain(&mut self, left: u32, right: u32) {
        match left {
            NONE => self.first_leaf = right,
            _ => self.node_mut(left).next = right,
        }
        match right {
            NONE => self.last_leaf = left,
            _ => self.node_mut(right).previous = left,
        }
    }

    /// Removes the entry if the key has this value.
    #[inline]
    pub fn remove(&mut self, key: &[u8], value: u32) {
        debug_assert!(self.deferred.is_empty());
        if self.nodes.is_empty() {
            return;
        }
        let probe = Probe::new(key, &self.arena);
        let leaf = self.leaf_to_change(&probe);
        let node = self.node(leaf);
        let Some(at) = node.search(&probe).ok().filter(|&at| node.values[at] == value) else { return };
        let is_sparse = matches!(node.len - 1, 0 | 4 | 8) && self.inner_levels > 0;
        self.recent_leaf = leaf;
        self.run.note_removal(head_of(key));
        self.node_mut(leaf).remove(at).discard(&mut self.arena);
        if is_sparse {
            self.merge_sparse_leaf(&self.path_to(&Probe::new(key, &self.arena)), leaf);
        }
        // Counting the nodes too keeps a few long keys among many short ones from forcing rebuilds.
        let tolerated = SPARE_TAIL_BYTES + self.arena.bytes / 2 + self.nodes.len() * CAPACITY;
        if self.unused.len() > SPARE_NODES + self.nodes.len() / 8 * 7 || self.arena.garbage > tolerated {
            self.rebuild();
        }
    }

    /// Frees a leaf that is empty or fits into a sibling, so that churn runs in constant memory.
    #[inline(never)]
    fn merge_sparse_leaf(&mut self, path: &Path, leaf: u32) {
        let level = self.inner_levels - 1;
        let (parent, mut at) = (path[level].0, path[level].1 as usize);
        if self.node(leaf).len > 0 {
            at = at.max(1);
            let Some(&[left, right]) = self.node(parent).values[..self.node(parent).len].get(at - 1..=at)
            else {
                return;
            };
            if self.node(left).len + self.node(right).len > CAPACITY * 3 / 4 {
                return;
            }
            self.move_entries(right, 0, left);
        }
        let emptied = self.node(parent).values[at];
        self.chain(self.node(emptied).previous, self.node(emptied).next);
        self.recent_leaf = self.first_leaf;
        self.free_child(parent, at);
        for level in (1..=level).rev() {
            if self.node(path[level].0).len == 0 {
                self.free_child(path[level - 1].0, path[level - 1].1 as usize);
            }
        }
        while self.inner_levels > 0 && self.node(self.root).len == 1 {
            let (old, child) = (self.root, self.node(self.root).values[0]);
            self.node_mut(old).remove(0);
            self.unused.push(old);
            (self.root, self.inner_levels) = (child, self.inner_levels - 1);
        }
    }

    fn free_child(&mut self, parent: u32, at: usize) {
        let node = self.node_mut(parent);
        let child = node.values[at];
        node.remove(at);
        if node.len > 0 {
            node.open_first_key();
        }
        self.unused.push(child);
    }
}
