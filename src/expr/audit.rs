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
    /// The origin of a stored row that is being judged again.
    revisited: Option<Origin>,
    /// The columns of the present row that hold a stand-in for a bad value.
    unstorable: Columns,
    rows: HashMap<StoreId, Vec<(Origin, Columns)>>,
    findings: Vec<(Origin, Error)>,
    /// The findings from here on are about the present row.
    first_of_row: usize,
    data_files: Vec<String>,
    /// The unique keys whose duplicates are listed already, while a table's rows are copied.
    judged_keys: Vec<String>,
}

/// A set of columns, in which all from the 64th on count as one.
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

impl State {
    fn origin(&self, row_number: Option<u64>) -> Origin {
        let line = row_number.and_then(|number| self.row_lines.get((number as usize).checked_sub(1)?));
        self.revisited
            .unwrap_or(Origin { line: line.copied().unwrap_or(self.statement.line), ..self.statement })
    }

    /// A bad value is found before the rest of its row is known. Each is shown as it was given.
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
        (state.unstorable, state.first_of_row) = (Columns::default(), state.findings.len());
        state.judged_keys.clear();
    }

    pub fn pass_over_keys(&self, names: Vec<String>) {
        self.0.borrow_mut().judged_keys = names;
    }

    /// The next row comes from this line of a data file.
    pub fn begin_record(&self, path: &str, line: u64) {
        let state = &mut *self.0.borrow_mut();
        if state.data_files.last().is_none_or(|last| last != path) {
            state.data_files.push(path.to_owned());
        }
        state.statement.record = Some((state.data_files.len() as u32 - 1, line as u32));
    }

    /// Records what is wrong with a stored row, unless a stand-in in one of `columns` is to blame.
    pub fn record_stored(&self, table: StoreId, row: RowId, columns: &[usize], error: Error) {
        let state = &mut *self.0.borrow_mut();
        let (origin, unstorable) = state.row(table, row);
        if !unstorable.holds_any(columns.iter().copied()) {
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

    /// A value that is missing or doesn't fit; the row goes on with a stand-in.
    pub fn record_misfit(&self, column: usize, error: Error) {
        self.record_unless_misfit(std::iter::empty(), error);
        self.note_stand_in(column);
    }

    pub fn note_stand_in(&self, column: usize) {
        self.0.borrow_mut().unstorable.0 |= Columns::bit(column);
    }

    /// What a stand-in breaks is not the user's fault, so it is left out.
    pub fn record_unless_misfit(&self, columns: impl Iterator<Item = usize>, error: Error) {
        let state = &mut *self.0.borrow_mut();
        let is_listed = |violation: &Violation| {
            violation.kind == ViolationKind::Unique && state.judged_keys.contains(&violation.constraint)
        };
        if !state.unstorable.holds_any(columns) && !error.violation().is_some_and(is_listed) {
            let origin = state.origin(error.violation().and_then(|violation| violation.row_number));
            state.findings.push((origin, error));
        }
    }

    pub fn has_misfit(&self, table: StoreId, row: RowId, columns: impl Iterator<Item = usize>) -> bool {
        self.0.borrow().row(table, row).1.holds_any(columns)
    }

    /// The present row has been stored.
    pub fn place(&self, table: StoreId, row: RowId, row_number: u64, whole_row: impl FnOnce() -> Fields) {
        let state = &mut *self.0.borrow_mut();
        if state.first_of_row < state.findings.len() {
            state.complete_findings(whole_row());
        }
        let entry = (state.origin(Some(row_number)), std::mem::take(&mut state.unstorable));
        let rows = state.rows.entry(table).or_default();
        rows.resize(rows.len().max(row.0 as usize + 1), Default::default());
        rows[row.0 as usize] = entry;
    }

    /// Makes a stored row the present one.
    pub fn revisit(&self, table: StoreId, row: RowId) {
        let state = &mut *self.0.borrow_mut();
        let (origin, unstorable) = state.row(table, row);
        (state.revisited, state.unstorable, state.first_of_row) =
            (Some(origin), unstorable, state.findings.len());
    }
}
