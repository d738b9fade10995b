//! The values of an IN list.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use super::Constant;
use crate::error::Result;
use crate::expr::{CompareAs, Expr, Frame};
use crate::value::Datum;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ValueList {
    Exprs(Vec<Expr>),
    Sorted(SortedList),
}

/// Constants in ascending order, without repeats. A NULL can only be last.
#[derive(Clone, Debug)]
pub(crate) struct SortedList(pub(super) Members);

#[derive(Clone, Debug)]
pub(super) enum Members {
    Plain(Arc<[Datum<'static>]>),
    /// The parameters at `bounds` and the next say between which others the values stand. `first` is one of
    /// them, and `length` their number, in the statement that was planned.
    Lifted {
        bounds: usize,
        first: Constant,
        length: usize,
    },
}

impl ValueList {
    /// For estimates only: a kept plan may run with a list of another length.
    pub fn estimated_len(&self) -> usize {
        match self {
            Self::Exprs(exprs) => exprs.len(),
            Self::Sorted(SortedList(Members::Plain(values))) => values.len(),
            Self::Sorted(SortedList(Members::Lifted { length, .. })) => *length,
        }
    }

    /// The items that have to be evaluated; a sorted list has none.
    #[inline]
    pub fn exprs(&self) -> &[Expr] {
        match self {
            Self::Exprs(exprs) => exprs,
            Self::Sorted(_) => &[],
        }
    }

    pub fn exprs_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Exprs(exprs) => exprs,
            Self::Sorted(_) => &mut [],
        }
    }

    /// Its item, if it has just one.
    #[inline]
    pub fn single(&self) -> Option<&Expr> {
        if let [only] = self.exprs() { Some(only) } else { None }
    }

    pub fn values<'a>(&'a self, frame: &mut Frame<'a, '_>) -> Result<Cow<'a, [Datum<'a>]>> {
        match self {
            Self::Exprs(exprs) => exprs.iter().map(|expr| expr.eval(frame)).collect(),
            Self::Sorted(list) => Ok(Cow::Borrowed(list.values_in(frame.params))),
        }
    }
}

impl SortedList {
    /// `None` unless all the items are constants.
    pub(in crate::expr) fn new(items: &[Expr], mode: CompareAs) -> Option<Self> {
        // Reading has a price for a kept plan, so none is read unless all can be.
        items.iter().try_for_each(|item| item.as_constant().map(drop))?;
        let mut values: Vec<_> = items.iter().map(|item| item.as_const().cloned()).collect::<Option<_>>()?;
        sort(&mut values, mode);
        Some(Self(Members::Plain(values.into())))
    }

    /// `None` for a lifted list, whose values planning doesn't have.
    pub(in crate::expr) fn for_estimates(&self) -> Option<&[Datum<'static>]> {
        if let Members::Plain(values) = &self.0 { Some(values) } else { None }
    }

    /// The values in the run that has these parameters.
    #[inline]
    pub fn values_in<'v, 'a>(&'v self, params: &'v [Datum<'a>]) -> &'v [Datum<'a>] {
        match &self.0 {
            Members::Plain(values) => values,
            Members::Lifted { bounds, first, .. } => match params.get(*bounds..) {
                Some([Datum::UInt(start), Datum::UInt(end), ..]) => &params[*start as usize..*end as usize],
                // Planning has asked. The check that this leaves holds for every value of the list.
                _ => std::slice::from_ref(first.value_in(&[])),
            },
        }
    }

    /// Whether `value`, which is not NULL, is in the list; `None` is UNKNOWN.
    #[inline]
    pub(in crate::expr) fn contains(&self, value: &Datum, mode: CompareAs, params: &[Datum]) -> Option<bool> {
        let values = self.values_in(params);
        let found =
            values.binary_search_by(|item| mode.compare(item, value).unwrap_or(Ordering::Greater)).is_ok();
        (found || !values.last().is_some_and(Datum::is_null)).then_some(found)
    }
}

impl PartialEq for SortedList {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Members::Lifted { bounds: a, .. }, Members::Lifted { bounds: b, .. }) if a == b => true,
            _ => self.values_in(&[]) == other.values_in(&[]),
        }
    }
}

pub(super) fn sort(values: &mut Vec<Datum>, mode: CompareAs) {
    let integer = |value: &Datum| if let Datum::Int(number) = value { Some(*number) } else { None };
    // The commonest list by far, and plain integers sort several times faster.
    if mode == CompareAs::Exact
        && let Some(mut numbers) = values.iter().map(integer).collect::<Option<Vec<_>>>()
    {
        numbers.sort_unstable();
        numbers.dedup();
        values.clear();
        return values.extend(numbers.into_iter().map(Datum::Int));
    }
    let order = |a: &Datum, b: &Datum| mode.compare(a, b).unwrap_or(a.is_null().cmp(&b.is_null()));
    values.sort_by(order);
    values.dedup_by(|a, b| order(a, b).is_eq());
}
