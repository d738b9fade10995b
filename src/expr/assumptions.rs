//! What a plan relies on besides the schema and the settings. It is recorded while a plan is made to be kept.

use std::cell::RefCell;

use super::constant::Lifting;
use crate::syntax::ast::SystemVariable;
use crate::value::{DataType, Datum};

pub(crate) enum Assumption {
    /// The user variable, by its name in lower case, holds a value of this type; `None` if it is NULL.
    UserVariable(String, Option<DataType>),
    /// The system variable has this value and type.
    SystemVariable(SystemVariable, (Datum<'static>, DataType)),
    /// The parameter has this value.
    Parameter(usize, Datum<'static>),
    /// Something that can't be checked later, so that the plan is good for one run.
    ThisRunOnly,
}

#[derive(Default)]
pub(crate) struct Record {
    pub assumptions: Vec<Assumption>,
    pub lifting: Lifting,
    /// The placeholders that stand for a number of rows, as in `LIMIT ?`.
    pub row_counts: Vec<usize>,
}

/// Holds a record while a plan is made to be kept. At other times it drops what it is told.
#[derive(Default)]
pub(crate) struct Recorder(RefCell<Option<Box<Record>>>);

impl Recorder {
    /// Runs `plan`, and gives what it has assumed.
    pub fn record<T>(&self, lifting: Lifting, plan: impl FnOnce() -> T) -> (T, Record) {
        let outer = self.0.replace(Some(Box::new(Record { lifting, ..Record::default() })));
        let planned = plan();
        (planned, self.0.replace(outer).map_or_else(Record::default, |record| *record))
    }

    pub fn note(&self, assumption: impl FnOnce() -> Assumption) {
        if let Some(record) = &mut *self.0.borrow_mut() {
            record.assumptions.push(assumption());
        }
    }

    pub fn note_row_count(&self, placeholder: usize) {
        if let Some(record) = &mut *self.0.borrow_mut() {
            record.row_counts.push(placeholder);
        }
    }

    /// The plan that is being made must not be run twice.
    pub fn this_run_only(&self) {
        self.note(|| Assumption::ThisRunOnly);
    }

    pub(super) fn with_lifting<T>(&self, work: impl FnOnce(&mut Lifting) -> Option<T>) -> Option<T> {
        work(&mut self.0.borrow_mut().as_mut()?.lifting)
    }
}

/// The values of a statement's placeholders, as planning sees them.
#[derive(Clone, Copy)]
pub(crate) struct ParamValues<'p>(&'p [Datum<'p>]);

impl<'p> ParamValues<'p> {
    pub fn new(values: &'p [Datum<'p>]) -> Self {
        Self(values)
    }

    /// A kept plan then serves only runs with the same value.
    pub fn read(self, index: usize, recorder: &Recorder) -> Option<&'p Datum<'p>> {
        let value = self.0.get(index)?;
        recorder.note(|| Assumption::Parameter(index, value.borrowed().into_owned()));
        Some(value)
    }
}
