//! The log of an audit: it collects violations instead of stopping at them, and remembers where each row was written.

use std::cell::RefCell;

use foldhash::HashMap;

use crate::error::{Error, Fields, Violation, ViolationKind, show_fields};
use crate::store::{RowId, StoreId};

/// A place in a script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub source: u32,
    pub line: u64,
    /// For a row of LOAD DATA, its file among those of the log, and its line there.
    pub record: Option<(u32, u32)>,
}

/// In a cell, because faults turn up where the `Env` that holds it is only being read.
#[derive(Default)]
pub(crate) struct AuditLog(RefCell<State>);

#[derive(Default)]
struct State {
    statement: Origin,
    /// The line of each row of the statement's VALUES.
    row_lines: Vec<u64>,
    /// While an ALTER TABLE checks a stored row again: where in the script that row was inserted.
    revisited: Option<Origin>,
    /// The columns of the current row whose value didn't fit, and was replaced with a substitute.
    substituted: Columns,
    rows: HashMap<StoreId, Vec<(Origin, Columns)>>,
    findings: Vec<(Origin, Error)>,
    /// The position in `findings` of the first one about the current row.
    first_of_row: usize,
    data_files: Vec<String>,
    /// While an ALTER TABLE copies rows: the unique keys whose duplicates have been reported before.
    reported_keys: Vec<String>,
}

/// A bit set of column positions. Positions from 63 up share the last bit.
#[derive(Clone, Copy, Default)]
struct Columns(u64);

impl Columns {
    fn bit(column: usize) -> u64 {
        1 << column.min(63)
    }

    fn holds_any(self, mut columns: impl Iterator<Item = usize>) -> bool {
        columns.any(|column| self.0 & Self::bit(column) != 0)
    }
}

/// What the log knows of the current row, while the row's trigger writes others.
pub(crate) struct OuterRow(Option<Origin>, Columns, usize);

impl State {
    fn origin(&self, row_number: Option<u64>) -> Origin {
        let line = row_number.and_then(|number| self.row_lines.get((number as usize).checked_sub(1)?));
        self.revisited
            .unwrap_or(Origin { line: line.copied().unwrap_or(self.statement.line), ..self.statement })
    }

    /// Adds the whole row to the findings that lack it: a bad value is found before the rest of its row is
    /// known. The row shows the value as written, not its substitute.
    fn complete_findings(&mut self, mut row: Fields) {
        let findings = self.findings.split_off(self.first_of_row);
        let lacks_row =
            |error: &Error| error.violation().filter(|violation| violation.row.is_empty()).cloned();
        for given in
            findings.iter().filter_map(|(_, error)| lacks_row(error)).flat_map(|violation| violation.values)
        {
            row.iter_mut().filter(|field| field.0 == given.0).for_each(|field| field.clone_from(&given));
        }
        self.findings.extend(findings.into_iter().map(|(origin, error)| match lacks_row(&error) {
            Some(violation) => {
                let error = error.explain(format!("The row: {}", show_fields(&row)));
                (origin, error.with_violation(Violation { row: row.clone(), ..violation }))
            }
            None => (origin, error),
        }));
        self.first_of_row = self.findings.len();
    }

    fn row(&self, table: StoreId, row: RowId) -> (Origin, Columns) {
        self.rows.get(&table).and_then(|rows| rows.get(row.0 as usize)).copied().unwrap_or_default()
    }
}

impl AuditLog {
    pub fn begin_statement(&mut self, statement: Origin, row_lines: Vec<u64>) {
        let state = self.0.get_mut();
        (state.statement, state.row_lines, state.revisited) = (statement, row_lines, None);
        (state.substituted, state.first_of_row) = (Columns::default(), state.findings.len());
        state.reported_keys.clear();
    }

    pub fn skip_reported_keys(&self, names: Vec<String>) {
        self.0.borrow_mut().reported_keys = names;
    }

    /// The next row comes from this line of a data file.
    pub fn begin_record(&self, path: &str, line: u64) {
        let state = &mut *self.0.borrow_mut();
        if state.data_files.last().is_none_or(|last| last != path) {
            state.data_files.push(path.to_owned());
        }
        state.statement.record = Some((state.data_files.len() as u32 - 1, line as u32));
    }

    /// Records a stored row's violation, unless one of `columns` holds a substitute for a value that didn't
    /// fit.
    pub fn record_stored(&self, table: StoreId, row: RowId, columns: &[usize], error: Error) {
        let state = &mut *self.0.borrow_mut();
        let (origin, substituted) = state.row(table, row);
        if !substituted.holds_any(columns.iter().copied()) {
            state.findings.push((origin, error));
        }
    }

    /// All that was found, in the order of the scripts and their lines.
    pub fn into_findings(self) -> Vec<(Origin, Error)> {
        let mut state = self.0.into_inner();
        state.findings.sort_by_key(|(origin, _)| *origin);
        let locate = |(origin, error): (Origin, Error)| match origin.record {
            Some((file, line)) => (
                origin,
                error.explain(format!("It is on line {line} of {}.", state.data_files[file as usize])),
            ),
            None => (origin, error),
        };
        state.findings.into_iter().map(locate).collect()
    }

    /// Records a value that is missing or doesn't fit its column. The row is stored with a substitute.
    pub fn record_bad_value(&self, column: usize, error: Error) {
        self.record_violation(std::iter::empty(), error);
        self.note_substitute(column);
    }

    pub fn note_substitute(&self, column: usize) {
        self.0.borrow_mut().substituted.0 |= Columns::bit(column);
    }

    /// Records a violation of a constraint on `columns`. It is dropped if one of them holds a substitute,
    /// since the user never wrote that value.
    pub fn record_violation(&self, columns: impl Iterator<Item = usize>, error: Error) {
        let state = &mut *self.0.borrow_mut();
        let is_listed = |violation: &Violation| {
            violation.kind == ViolationKind::Unique && state.reported_keys.contains(&violation.constraint)
        };
        if !state.substituted.holds_any(columns) && !error.violation().is_some_and(is_listed) {
            let origin = state.origin(error.violation().and_then(|violation| violation.row_number));
            state.findings.push((origin, error));
        }
    }

    pub fn has_substitute(&self, table: StoreId, row: RowId, columns: impl Iterator<Item = usize>) -> bool {
        self.0.borrow().row(table, row).1.holds_any(columns)
    }

    /// Remembers where in the script the current row came from, now that it is stored.
    pub fn place(&self, table: StoreId, row: RowId, row_number: u64, whole_row: impl FnOnce() -> Fields) {
        let state = &mut *self.0.borrow_mut();
        if state.first_of_row < state.findings.len() {
            state.complete_findings(whole_row());
        }
        let entry = (state.origin(Some(row_number)), std::mem::take(&mut state.substituted));
        let rows = state.rows.entry(table).or_default();
        rows.resize(rows.len().max(row.0 as usize + 1), Default::default());
        rows[row.0 as usize] = entry;
    }

    /// From now on all findings point to the line of this row of the statement.
    pub fn enter_trigger(&self, row_number: u64) -> OuterRow {
        let state = &mut *self.0.borrow_mut();
        let outer = OuterRow(state.revisited, state.substituted, state.first_of_row);
        state.revisited = Some(state.origin(Some(row_number)));
        (state.substituted, state.first_of_row) = (Columns::default(), state.findings.len());
        outer
    }

    pub fn leave_trigger(&self, OuterRow(revisited, substituted, first_of_row): OuterRow) {
        let state = &mut *self.0.borrow_mut();
        (state.revisited, state.substituted, state.first_of_row) = (revisited, substituted, first_of_row);
    }

    /// Makes a stored row the current one, so that new findings point to the line that inserted it.
    pub fn revisit(&self, table: StoreId, row: RowId) {
        let state = &mut *self.0.borrow_mut();
        let (origin, substituted) = state.row(table, row);
        (state.revisited, state.substituted, state.first_of_row) =
            (Some(origin), substituted, state.findings.len());
    }
}
