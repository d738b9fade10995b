//! Reads a stored table: decodes and tests each row that its access path finds.

use super::executor::Executor;
use super::flow::{Flow, Sink, go_on};
use super::seek::{Found, Listed, Seek};
use super::word_filter::WordFilter;
use crate::error::Result;
use crate::expr::Frame;
use crate::plan::tree::{Access, Decoded, IndexAccess, Scan, ScanStep};
use crate::store::{Cursor, KeyRange, Record, RowId, Table};
use crate::value::Datum;

/// Beyond this share of a table, reading it all in clustered order beats jumping about from an index.
const WIDEST_SECONDARY_RANGE: f64 = 0.25;
/// Small enough that a reader which stops at the first row has not paid for many more.
const BATCH: usize = 64;
const PREFETCHED: usize = 12;

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn scan<'e>(
        &self,
        scan: &'a Scan,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        if self.catalog.store.isolates(scan.storage)
            && let Some(flow) = self.scan_shared(scan, frame, sink)?
        {
            return Ok(flow);
        }
        let table = self.catalog.store.table(scan.storage);
        let path = match &scan.access {
            Access::Index(path) => path,
            Access::Union(paths) => return self.scan_union(scan, paths, frame, sink),
        };
        match (Seek { table, path }).integer_point(|value| value.peek(frame)) {
            Some(Some(row)) => {
                table.prefetch(row);
                read_row(Filtered::after_lookup(scan), row, table.record(row), frame, sink)
            }
            Some(None) => Ok(Flow::More),
            None => self.scan_index(scan, path, frame, sink),
        }
    }

    #[inline(never)]
    fn scan_index<'e>(
        &self,
        scan: &'a Scan,
        path: &'a IndexAccess,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let seek @ Seek { table, .. } = self.seek(scan, path);
        let (looked_up, scan) = (Filtered::after_lookup(scan), Filtered::whole(scan));
        if path.ranges.is_empty() {
            let rows = table.scan(path.index, &KeyRange::ALL, path.reverse);
            return read_index(scan, table, path.index, rows, frame, sink);
        }
        if let Some(point) = path.as_point().filter(|_| !path.reverse) {
            return match seek.point(point, frame)? {
                Found::Nothing => Ok(Flow::More),
                Found::Row(row) => read_row(looked_up, row, table.record(row), frame, sink),
                Found::Rows(rows) => read_index(looked_up, table, path.index, rows, frame, sink),
                Found::Candidates(rows) => read_index(scan, table, path.index, rows, frame, sink),
            };
        }
        let may_scan = path.index != 0 && !path.ordered && !path.correlated;
        let cursors = match seek.listed(frame.params) {
            Some(Listed::Rows(rows)) if may_scan && is_large_share(rows.len(), table) => {
                return read(scan, table, table.rows(), frame, sink);
            }
            Some(Listed::Rows(rows)) => {
                rows.iter().for_each(|&row| table.prefetch(row));
                return read(scan, table, rows.into_iter(), frame, sink);
            }
            Some(Listed::Ranges(cursors)) => cursors,
            None => seek.ranges(frame)?,
        };
        if may_scan && is_wide(&cursors, table) {
            return read(scan, table, table.rows(), frame, sink);
        }
        for rows in cursors {
            go_on!(read_index(scan, table, path.index, rows, frame, sink));
        }
        Ok(Flow::More)
    }

    fn seek(&self, scan: &Scan, path: &'a IndexAccess) -> Seek<'a> {
        Seek { table: self.catalog.store.table(scan.storage), path }
    }

    #[inline(never)]
    fn scan_union<'e>(
        &self,
        scan: &'a Scan,
        paths: &'a [IndexAccess],
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let table = self.catalog.store.table(scan.storage);
        let mut cursors = Vec::new();
        for path in paths {
            cursors.extend(self.seek(scan, path).ranges(frame)?);
        }
        if !scan.access.is_correlated() && is_wide(&cursors, table) {
            return read(Filtered::whole(scan), table, table.rows(), frame, sink);
        }
        let mut rows: Vec<RowId> = cursors.into_iter().flatten().collect();
        rows.sort_unstable();
        rows.dedup();
        read(Filtered::whole(scan), table, rows.into_iter(), frame, sink)
    }
}

/// A scan, and those of its steps that the rows at hand have yet to pass.
#[derive(Clone, Copy)]
struct Filtered<'a> {
    plan: &'a Scan,
    steps: &'a [ScanStep],
}

impl<'a> Filtered<'a> {
    #[inline]
    fn whole(plan: &'a Scan) -> Self {
        Self { plan, steps: &plan.steps }
    }

    /// For rows that have the very key that was looked up.
    #[inline]
    fn after_lookup(plan: &'a Scan) -> Self {
        Self { plan, steps: &plan.steps[plan.key_steps..] }
    }
}

/// Whether the ranges hold so much of the table that a full scan is faster.
pub(super) fn is_wide(cursors: &[Cursor], table: &Table) -> bool {
    is_large_share(cursors.iter().map(|rows| rows.clone().count()).sum(), table)
}

fn is_large_share(rows: usize, table: &Table) -> bool {
    rows as f64 > table.len() as f64 * WIDEST_SECONDARY_RANGE
}

/// Records lie in memory in the order in which they were written. Rows in any other order are fetched several
/// at a time, so that the waits for memory overlap.
fn read_index<'a, 'e>(
    scan: Filtered<'a>,
    table: &'a Table,
    index: usize,
    mut rows: Cursor<'a>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    if index == 0 && table.index(0).is_numeric() || !scan.plan.word_tests.is_empty() {
        return read(scan, table, rows, frame, sink);
    }
    // EXISTS and LIMIT 1 often want no more than the first.
    if let Some(row) = rows.next() {
        frame.env.guard.tick()?;
        go_on!(read_row(scan, row, table.record(row), frame, sink));
    }
    while let Some(row) = rows.next() {
        let (mut batch, mut count) = ([(row, table.record(row)); PREFETCHED], 1);
        for (place, row) in batch[1..].iter_mut().zip(&mut rows) {
            (*place, count) = ((row, table.record(row)), count + 1);
            place.1.prefetch();
        }
        frame.env.guard.tick()?;
        for &(row, record) in &batch[..count] {
            go_on!(read_row(scan, row, record, frame, sink));
        }
    }
    Ok(Flow::More)
}

fn read<'a, 'e>(
    scan: Filtered<'a>,
    table: &'a Table,
    rows: impl Iterator<Item = RowId>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    if !scan.plan.word_tests.is_empty() {
        return read_in_batches(scan, table, rows, frame, sink);
    }
    for row in rows {
        frame.env.guard.tick()?;
        let record = table.record(row);
        record.prefetch_later();
        go_on!(read_row(scan, row, record, frame, sink));
    }
    Ok(Flow::More)
}

#[inline(never)]
fn read_in_batches<'a, 'e>(
    scan: Filtered<'a>,
    table: &'a Table,
    mut rows: impl Iterator<Item = RowId>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    let (mut batch, mut filters) = (Vec::with_capacity(BATCH), Vec::new());
    loop {
        batch.clear();
        for row in rows.by_ref().take(BATCH) {
            let record = table.record(row);
            record.prefetch_later();
            batch.push((row, record));
        }
        if batch.is_empty() {
            return Ok(Flow::More);
        }
        // The bounds are evaluated only once there is a row: that can fail, and must not on an empty table.
        for test in &scan.plan.word_tests[filters.len()..] {
            let Some(filter) = WordFilter::new(test, table, frame)? else { return Ok(Flow::More) };
            filters.push(filter);
        }
        frame.env.guard.tick()?;
        filters.iter().for_each(|filter| filter.select(&mut batch));
        for &(row, record) in &batch {
            go_on!(read_row(scan, row, record, frame, sink));
        }
    }
}

#[inline(always)]
fn read_row<'a, 'e>(
    Filtered { plan: scan, steps }: Filtered<'a>,
    row: RowId,
    record: Record<'a>,
    frame: &mut Frame<'a, 'e>,
    sink: &mut Sink<'_, 'a, 'e>,
) -> Result<Flow> {
    for step in steps {
        decode(record, &step.columns, &mut frame.slots[scan.first_slot..]);
        if step.condition.test(frame)? != Some(true) {
            return Ok(Flow::More);
        }
    }
    decode(record, &scan.columns, &mut frame.slots[scan.first_slot..]);
    if scan.fills_row_slot {
        frame.slots[scan.row_slot].set(Datum::UInt(row.0.into()));
    }
    sink(frame)
}

#[inline(always)]
pub(super) fn decode<'a>(record: Record<'a>, columns: &Decoded, slots: &mut [Datum<'a>]) {
    for &column in &columns.integers {
        match record.integer(column) {
            Some(number) => slots[column].set_integer(number),
            None => slots[column].set(Datum::Null),
        }
    }
    for &column in &columns.others {
        slots[column].set(record.get(column));
    }
}
