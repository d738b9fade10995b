//! Reads a stored table that other transactions may be working on: through a snapshot, or with locks.

use std::time::Duration;

use foldhash::HashSet;

use super::executor::Executor;
use super::flow::{Flow, Sink};
use super::scan::{decode, is_wide};
use super::seek::Seek;
use super::word_filter::WordFilter;
use crate::dialect::locks::LockRules;
use crate::error::Result;
use crate::expr::Frame;
use crate::plan::tree::{Access, IndexAccess, Operator, Scan};
use crate::store::{
    KeyRange, LockMode, OnLocked, Record, RowId, RowVisitor, Search, SearchKind, StatementKind, Table,
    TableMode,
};
use crate::syntax::ast::{LockedRows, Locking};
use crate::value::{Datum, key};

const WHOLE_INDEX: SearchKind = SearchKind::Range { starts_at_key: false, ends_at_key: false };

impl<'a> Executor<'a> {
    /// Takes the metadata locks of all tables up front, whether or not any row is read from them.
    #[inline(never)]
    pub(super) fn open_tables(&self) -> Result<()> {
        let store = &self.catalog.store;
        self.program.table_sizes.iter().try_for_each(|&(table, _)| store.use_table(table, TableMode::Read))
    }

    /// How a scan locks its rows; `None` if it reads a snapshot.
    pub(super) fn locking_of(&self, scan: &Scan) -> Option<(LockMode, OnLocked)> {
        if !self.catalog.store.isolates(scan.storage) {
            return None;
        }
        let Some(Locking { is_exclusive, locked_rows }) = scan.locking else {
            let mode = if scan.fills_row_slot { LockMode::Exclusive } else { LockMode::Shared };
            let locks = scan.fills_row_slot || self.catalog.store.actor().locks_plain_reads();
            return locks.then_some((mode, OnLocked::Wait));
        };
        let on_locked = match locked_rows {
            LockedRows::Wait => OnLocked::Wait,
            LockedRows::WaitAtMost(seconds) => OnLocked::WaitAtMost(Duration::from_secs(seconds.into())),
            LockedRows::Fail => OnLocked::Fail,
            LockedRows::Skip => OnLocked::SkipRow,
        };
        Some((
            if is_exclusive || scan.fills_row_slot { LockMode::Exclusive } else { LockMode::Shared },
            on_locked,
        ))
    }

    /// Whether the table's length is the number of rows that a scan would give.
    pub(super) fn may_count_without_scan(&self, scan: &Scan) -> bool {
        let store = &self.catalog.store;
        !store.isolates(scan.storage)
            || self.locking_of(scan).is_none() && {
                store.snapshot();
                store.check_index_usable(scan.storage, 0).is_ok() && store.sees_all_rows(scan.storage)
            }
    }

    /// `None` if the B-tree has just the rows that the scan is to see, and it needs no locks.
    #[inline(never)]
    pub(super) fn scan_shared<'e>(
        &self,
        scan: &'a Scan,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Option<Flow>> {
        let store = &self.catalog.store;
        let locking = self.locking_of(scan);
        let snapshot = locking.is_none().then(|| store.snapshot());
        scan.access.paths().iter().try_for_each(|path| store.check_index_usable(scan.storage, path.index))?;
        if locking.is_none() && store.is_unchanged(scan.storage, 0, &KeyRange::ALL) {
            return Ok(None);
        }
        let table = store.table(scan.storage);
        let covering = locking.and_then(|_| shortest_covering_index(scan, table));
        let mut searches = Vec::with_capacity(1);
        for path in scan.access.paths() {
            let found = match path.ranges.is_empty() {
                true => vec![(KeyRange::ALL, WHOLE_INDEX)],
                false => Seek { table, path }.searches(frame)?,
            };
            searches.extend(found.into_iter().map(|(range, kind)| (path, range, kind)));
        }
        let is_unchanged = |(path, range, _): &PathRange| store.is_unchanged(scan.storage, path.index, range);
        if locking.is_none() && searches.iter().all(is_unchanged) {
            return Ok(None);
        }
        let is_union = matches!(scan.access, Access::Union(_));
        let reads_whole_table = match locking {
            Some(_) => server_scans_table(scan, table, &searches, &self.program.rules.sessions.locks),
            None => is_union || is_too_wide(table, &searches),
        };
        if reads_whole_table || covering.is_some() {
            searches = vec![(covering.as_ref().unwrap_or(&WHOLE_TABLE), KeyRange::ALL, WHOLE_INDEX)];
        }
        let seen = is_union.then(HashSet::default);
        let mut reader = Reader { scan, table, frame, sink, filters: Vec::new(), batch: Vec::new(), seen };
        if let Some((mode, on_locked)) = locking {
            if mode == LockMode::Exclusive {
                store.use_table(scan.storage, TableMode::Write)?;
            }
            for (path, range, kind) in &searches {
                let search = self.search_of(scan, path, mode, on_locked);
                if !store.search(&search, (range, *kind), &mut reader)? {
                    return Ok(Some(Flow::Stop));
                }
            }
        } else if let Some(snapshot) = snapshot {
            for (path, range, _) in &searches {
                for record in store.visible_rows(scan.storage, path.index, range, path.reverse, snapshot) {
                    if reader.matches(record)? && !reader.send(record)? {
                        return Ok(Some(Flow::Stop));
                    }
                }
            }
        }
        Ok(Some(Flow::More))
    }

    fn search_of(&self, scan: &Scan, path: &IndexAccess, mode: LockMode, on_locked: OnLocked) -> Search {
        let table = self.catalog.store.table(scan.storage);
        let rules = &self.program.rules.sessions.locks;
        let is_covering = is_covering(scan, table, path);
        let is_only_scan = self.program.table_sizes.len() == 1 && !self.program.caches_rows;
        let mut is_sorted = false;
        self.program.root.walk(&mut |node| is_sorted |= matches!(node.operator, Operator::Sort { .. }));
        let is_point =
            path.as_point().is_some_and(|point| point.equal.len() == table.index(0).spec().parts.len());
        Search {
            table: scan.storage,
            index: path.index,
            reverse: path.reverse,
            mode,
            on_locked,
            locks_rows: mode == LockMode::Exclusive || !is_covering,
            // Otherwise the server tests the range on the index entry: index condition pushdown.
            locks_row_past_range: scan.fills_row_slot || is_covering,
            locks_entry_past_range: rules.locks_entry_past_range,
            unique_search_locks_gap: rules.unique_search_locks_gap,
            // A query reads a row by its whole key while it is being planned, and keeps that lock.
            unlocks_rejected: scan.fills_row_slot || !is_point,
            is_semi_consistent: scan.fills_row_slot
                && self.catalog.store.actor().kind == StatementKind::Update,
            is_resumable: is_only_scan && !path.correlated,
            reads_ahead: is_only_scan && scan.fills_row_slot && !is_sorted,
        }
    }
}

static WHOLE_TABLE: IndexAccess = IndexAccess::WHOLE_TABLE;

type PathRange<'a> = (&'a IndexAccess, KeyRange, SearchKind);

/// Whether the index has all the columns that the scan reads.
fn is_covering(scan: &Scan, table: &Table, path: &IndexAccess) -> bool {
    let parts = || table.index(path.index).spec().parts.iter().chain(&table.index(0).spec().parts);
    let decoded = scan.steps.iter().map(|step| &step.columns).chain([&scan.columns]);
    let mut read = (decoded.flat_map(|columns| columns.integers.iter().chain(&columns.others)))
        .chain(scan.word_tests.iter().map(|test| &test.column));
    !scan.fills_row_slot
        && read.all(|&column| parts().any(|part| part.column == column && part.prefix.is_none()))
}

/// Where a server has to read every row, it reads a secondary index instead if that has all the columns needed.
/// A shared lock then leaves the other columns free to be changed.
fn shortest_covering_index(scan: &Scan, table: &Table) -> Option<IndexAccess> {
    let is_free = scan.access.is_whole_index() && !scan.access.paths()[0].ordered;
    let parts = |index: usize| &table.index(index).spec().parts;
    let length = |index: usize| -> usize {
        let columns = parts(index).iter().map(|part| &table.spec().columns[part.column]);
        columns.map(|column| key::fixed_width(&column.ty).unwrap_or(255) + usize::from(column.nullable)).sum()
    };
    let narrower =
        (1..table.index_count()).filter(|&index| is_free && parts(index).len() < table.spec().columns.len());
    let paths = narrower.map(|index| IndexAccess { index, ..IndexAccess::WHOLE_TABLE });
    paths.filter(|path| is_covering(scan, table, path)).min_by_key(|path| length(path.index))
}

/// The choice that a scan makes in a table without history, so that the rows come in the same order.
fn is_too_wide(table: &Table, searches: &[PathRange]) -> bool {
    let is_optional = |path: &IndexAccess| {
        path.index != 0 && !path.ordered && !path.correlated && path.as_point().is_none()
    };
    let cursors = searches.iter().map(|(path, range, _)| table.scan(path.index, range, false));
    searches.iter().all(|(path, ..)| is_optional(path)) && is_wide(&cursors.collect::<Vec<_>>(), table)
}

/// For a locking read the choice decides what is locked, so it follows the server's optimizer and not our own.
fn server_scans_table(scan: &Scan, table: &Table, searches: &[PathRange], rules: &LockRules) -> bool {
    let is_optional = |(path, _, kind): &PathRange| match kind {
        _ if path.ordered || path.correlated || is_covering(scan, table, path) => false,
        SearchKind::Range { .. } => path.index != 0,
        _ if searches.len() > 1 => true,
        SearchKind::Equal => path.index != 0 && (rules.table_scan_for_equality || scan.fills_row_slot),
        SearchKind::Unique => false,
    };
    let rows = searches.iter().map(|(path, range, _)| table.scan(path.index, range, false).count().max(1));
    let (more, share) = rules.table_scan_from;
    searches.iter().all(is_optional) && rows.sum::<usize>() * share >= table.len() + more
}

/// Tests rows against a scan's filter, and hands on those that pass.
struct Reader<'r, 's, 'a, 'e> {
    scan: &'a Scan,
    table: &'a Table,
    frame: &'r mut Frame<'a, 'e>,
    sink: &'r mut Sink<'s, 'a, 'e>,
    /// `None` for one that no row can pass.
    filters: Vec<Option<WordFilter>>,
    batch: Vec<(RowId, Record<'a>)>,
    /// For a union of indexes, the rows that have been handed on.
    seen: Option<HashSet<RowId>>,
}

impl<'a> Reader<'_, '_, 'a, '_> {
    fn send(&mut self, record: Record<'a>) -> Result<bool> {
        decode(record, &self.scan.columns, &mut self.frame.slots[self.scan.first_slot..]);
        Ok((self.sink)(self.frame)? == Flow::More)
    }
}

impl<'a> RowVisitor<'a> for Reader<'_, '_, 'a, '_> {
    fn matches(&mut self, record: Record<'a>) -> Result<bool> {
        self.frame.env.guard.tick()?;
        for (at, test) in self.scan.word_tests.iter().enumerate() {
            if at == self.filters.len() {
                self.filters.push(WordFilter::new(test, self.table, self.frame)?);
            }
            let Some(filter) = self.filters[at] else { return Ok(false) };
            self.batch.clear();
            self.batch.push((RowId(0), record));
            filter.select(&mut self.batch);
            if self.batch.is_empty() {
                return Ok(false);
            }
        }
        for step in &self.scan.steps {
            decode(record, &step.columns, &mut self.frame.slots[self.scan.first_slot..]);
            if step.condition.test(self.frame)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn take(&mut self, row: RowId, record: Record<'a>) -> Result<bool> {
        if self.seen.as_mut().is_some_and(|seen| !seen.insert(row)) {
            return Ok(true);
        }
        if self.scan.fills_row_slot {
            self.frame.slots[self.scan.row_slot] = Datum::UInt(row.0.into());
        }
        self.send(record)
    }
}
