//! Constants, and the record of what a plan has learnt about them.
//!
//! The statement cache plans `WHERE name LIKE 'ab%' AND id > -5` once, to run it with other literals later.
//! The binder and the planner can't tell its *lifted* literals from any other [`Constant`], so they make the
//! plan that they would make from the text. But a constant's value is private to this module, and each way of
//! asking about it leaves a [`Check`]:
//!
//! | Planning | Recorded |
//! | --- | --- |
//! | asks whether `'ab%'` starts with a wildcard, to choose an index | the next pattern must not start with one either |
//! | folds `-(5)` into a new constant | negate the next number too, before the plan runs |
//! | reads a whole value, as for the `2` of `ROUND(price, 2)` | the next value must be the same |
//!
//! A statement whose literals pass all the checks would have led planning down the same path, so it may use the
//! plan. Any other is planned again. A running plan reads each lifted constant from the frame's parameters.

mod lifted;
mod list;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use lifted::{Lifting, LiteralChecks};
pub(crate) use list::{SortedList, ValueList};

use crate::value::Datum;

/// How many of a constant's checks are searched for one that a new check repeats.
const MOST_SEARCHED: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Constant(Held);

#[derive(Clone, Debug)]
enum Held {
    Plain(Datum<'static>),
    /// A lifted literal, or what was folded from one. `param` is its place among the frame's parameters.
    Lifted {
        param: usize,
        source: Arc<Source>,
    },
}

#[derive(Debug)]
struct Source {
    /// In the statement that is being planned.
    value: Datum<'static>,
    /// `None` once planning has ended. Nothing more can be recorded then, so no question is answered.
    checks: Mutex<Option<Vec<Check>>>,
}

/// A question that planning has asked about a value, with its answer. A plain `fn` captures nothing, so it gives
/// the same answer again for the same value.
#[derive(Debug)]
enum Check {
    Is(Datum<'static>),
    Test(fn(&Datum) -> bool, bool),
    Measure(fn(&Datum) -> u64, u64),
    /// The other constant is plain, or has a lower place among the parameters.
    Equals(Constant, bool),
}

impl Check {
    #[inline]
    fn holds(&self, value: &Datum, params: &[Datum]) -> bool {
        match self {
            Self::Is(known) => value == known,
            Self::Test(test, answer) => test(value) == *answer,
            Self::Measure(measure, answer) => measure(value) == *answer,
            Self::Equals(other, answer) => (value == other.value_in(params)) == *answer,
        }
    }

    fn repeats(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Is(_), Self::Is(_)) => true,
            (Self::Test(a, _), Self::Test(b, _)) => std::ptr::fn_addr_eq(*a, *b),
            (Self::Measure(a, _), Self::Measure(b, _)) => std::ptr::fn_addr_eq(*a, *b),
            _ => false,
        }
    }
}

impl Source {
    fn new(value: Datum<'static>) -> Arc<Self> {
        Arc::new(Self { value, checks: Mutex::new(Some(Vec::new())) })
    }

    fn record(&self, check: Check) -> Option<()> {
        let mut checks = self.checks.lock().unwrap_or_else(PoisonError::into_inner);
        let checks = checks.as_mut()?;
        if !checks.iter().take(MOST_SEARCHED).any(|earlier| check.repeats(earlier)) {
            checks.push(check);
        }
        Some(())
    }

    #[cold]
    fn read(&self) -> Option<&Datum<'static>> {
        self.record(Check::Is(self.value.clone())).map(|()| &self.value)
    }

    fn finish(&self) -> Vec<Check> {
        self.checks.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default()
    }
}

/// The first three are for planning. For a lifted constant they give `None` once the plan runs.
impl Constant {
    /// The value. A kept plan then serves only statements with the same one, so prefer a narrower question.
    pub fn read(&self) -> Option<&Datum<'static>> {
        match &self.0 {
            Held::Plain(value) => Some(value),
            Held::Lifted { source, .. } => source.read(),
        }
    }

    pub fn test(&self, test: fn(&Datum) -> bool) -> Option<bool> {
        let answer = test(self.unrecorded());
        self.record(Check::Test(test, answer)).map(|()| answer)
    }

    pub fn measure(&self, measure: fn(&Datum) -> u64) -> Option<u64> {
        let answer = measure(self.unrecorded());
        self.record(Check::Measure(measure, answer)).map(|()| answer)
    }

    /// The value, unless it differs from run to run.
    #[inline]
    pub(super) fn as_plain(&self) -> Option<&Datum<'static>> {
        if let Held::Plain(value) = &self.0 { Some(value) } else { None }
    }

    /// The value in the run that has these parameters. Planning has none, so for it this is [`read`](Self::read).
    #[inline]
    pub fn value_in<'v, 'a>(&'v self, params: &'v [Datum<'a>]) -> &'v Datum<'a> {
        match &self.0 {
            Held::Plain(value) => value,
            Held::Lifted { param, source } => match params.get(*param) {
                Some(value) => value,
                None => source.read().expect("a plan runs with its statement's parameters"),
            },
        }
    }

    /// The value in the statement that is being planned, for choosing among plans that all give the same rows.
    pub(super) fn for_estimates(&self) -> &Datum<'static> {
        self.unrecorded()
    }

    pub(super) fn is_lifted(&self) -> bool {
        self.param().is_some()
    }

    fn param(&self) -> Option<usize> {
        match self.0 {
            Held::Plain(_) => None,
            Held::Lifted { param, .. } => Some(param),
        }
    }

    fn unrecorded(&self) -> &Datum<'static> {
        match &self.0 {
            Held::Plain(value) => value,
            Held::Lifted { source, .. } => &source.value,
        }
    }

    fn record(&self, check: Check) -> Option<()> {
        match &self.0 {
            Held::Plain(_) => Some(()),
            Held::Lifted { source, .. } => source.record(check),
        }
    }
}

impl From<Datum<'static>> for Constant {
    fn from(value: Datum<'static>) -> Self {
        Self(Held::Plain(value))
    }
}

/// Comparing is asking too: `SELECT a + 1 … GROUP BY a + 1` is valid only while the two literals are equal.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        let is_equal = self.unrecorded() == other.unrecorded();
        let (earlier, later) = if self.param() < other.param() { (self, other) } else { (other, self) };
        if earlier.param() == later.param() {
            return is_equal;
        }
        later.record(Check::Equals(earlier.clone(), is_equal)).is_some() && is_equal
    }
}
