//! The lifted literals of one statement: what planning records about them, and the test of another statement's.
//!
//! A kept plan's parameters are the statement's literals, then the constants that were folded from them, and then
//! the values of its long IN lists.

use std::sync::Arc;

use super::list::{self, Members};
use super::{Check, Constant, Held, SortedList, Source};
use crate::expr::{CompareAs, Expr, ExprKind, Folder};
use crate::syntax::literals::Literals;
use crate::value::Datum;

/// Lasts while one statement is planned.
#[derive(Default)]
pub(crate) struct Lifting {
    /// The parameters so far, and a source for each.
    params: Vec<Datum<'static>>,
    sources: Vec<Arc<Source>>,
    /// For each literal that is the first of a list: its number, and the list's length.
    list_lengths: Vec<(usize, usize)>,
    /// How each parameter after the literals is computed; `None` for a bound of a list.
    folds: Vec<Option<Expr>>,
    lists: Vec<List>,
}

struct List {
    /// The parameters from the list's first literal to the value that is compared: `'2024-02-29'`, then the date.
    /// Each value of the list takes their place in turn.
    conversion: Vec<usize>,
    mode: CompareAs,
    bounds: usize,
}

impl Lifting {
    pub fn new(literals: &Literals) -> Self {
        let list_lengths = literals.lists.iter().map(|(number, items)| (*number, items.len())).collect();
        let mut lifting = Self { list_lengths, ..Self::default() };
        literals.current().iter().for_each(|value| drop(lifting.add(value.clone().into_owned())));
        lifting
    }

    fn add(&mut self, value: Datum<'static>) -> Constant {
        self.sources.push(Source::new(value.clone()));
        self.params.push(value);
        self.constant(self.params.len() - 1)
    }

    fn constant(&self, param: usize) -> Constant {
        Constant(Held::Lifted { param, source: Arc::clone(&self.sources[param]) })
    }

    /// The node for a literal. `bind` gives its type, which must follow from the statement's shape.
    pub(in crate::expr) fn literal(
        &self,
        number: usize,
        bind: impl FnOnce(&Datum) -> Option<Expr>,
    ) -> Option<Expr> {
        let (bound, constant) = (bind(self.params.get(number)?)?, self.constant(number));
        let is_as_read = bound.as_const() == Some(constant.unrecorded());
        is_as_read.then_some(Expr { kind: ExprKind::Const(constant), ..bound })
    }

    /// Folds a node whose operands are all constants. `None` if that warns or fails.
    pub(in crate::expr) fn fold(&mut self, node: &Expr, folder: &mut Folder) -> Option<Constant> {
        let Some(value) = folder.evaluate(node, &self.params) else {
            // Other operands might fold, and give another plan.
            node.children().for_each(|operand| _ = operand.as_const());
            return None;
        };
        self.folds.push(Some(node.clone()));
        Some(self.add(value))
    }

    /// The list that starts with the literal `number`, where `first` is that literal as it is compared.
    pub(in crate::expr) fn list(
        &mut self,
        number: usize,
        first: &Expr,
        mode: CompareAs,
    ) -> Option<SortedList> {
        let (first, literals) = (first.as_constant()?, self.params.len() - self.folds.len());
        let mut conversion = vec![first.param()?];
        while conversion[0] != number {
            let fold = self.folds.get(conversion[0].checked_sub(literals)?)?.as_ref()?;
            let ExprKind::Cast { operand, .. } = &fold.kind else { return None };
            conversion.insert(0, operand.as_constant()?.param()?);
        }
        let &(_, length) = self.list_lengths.iter().find(|(first, _)| *first == number)?;
        let bounds = self.params.len();
        for _ in 0..2 {
            self.folds.push(None);
            self.add(Datum::Null);
        }
        self.lists.push(List { conversion, mode, bounds });
        Some(SortedList(Members::Lifted { bounds, first: first.clone(), length }))
    }

    pub fn finish(self) -> LiteralChecks {
        let literals = self.params.len() - self.folds.len();
        let checks = self.sources.iter().map(|source| source.finish()).collect();
        LiteralChecks { checks, literals, folds: self.folds, lists: self.lists }
    }
}

/// What a statement's literals must satisfy to use a kept plan, and how they become its parameters.
pub(crate) struct LiteralChecks {
    /// For each parameter.
    checks: Vec<Vec<Check>>,
    /// How many of the parameters are literals. `folds` has the rest.
    literals: usize,
    folds: Vec<Option<Expr>>,
    lists: Vec<List>,
}

impl LiteralChecks {
    /// If the literals pass, appends the plan's other parameters to them.
    #[inline]
    pub fn admit(&self, literals: &mut Literals, folder: &mut Folder) -> bool {
        let params = literals.current();
        if !(0..self.literals).all(|param| self.passes(param, params)) {
            return false;
        }
        self.folds.is_empty() || self.complete(literals, folder).is_some() || {
            literals.values.truncate(literals.start + self.literals);
            false
        }
    }

    #[inline]
    fn passes(&self, param: usize, params: &[Datum]) -> bool {
        self.checks[param].iter().all(|check| check.holds(&params[param], params))
    }

    fn complete(&self, literals: &mut Literals, folder: &mut Folder) -> Option<()> {
        let Literals { values, start, lists } = literals;
        for param in self.literals..self.checks.len() {
            values.push(Datum::Null);
            self.compute(param, &mut values[*start..], folder)?;
        }
        for list in &self.lists {
            let (_, items) = lists.iter().find(|(first, _)| *first == list.conversion[0])?;
            let mut items = self.convert(list, items, &values[*start..], folder)?;
            list::sort(&mut items, list.mode);
            let first = values.len() - *start;
            values[*start + list.bounds] = Datum::UInt(first as u64);
            values[*start + list.bounds + 1] = Datum::UInt((first + items.len()) as u64);
            values.append(&mut items);
        }
        Some(())
    }

    /// Gives a folded parameter its value, and checks any parameter.
    fn compute(&self, param: usize, params: &mut [Datum], folder: &mut Folder) -> Option<()> {
        if let Some(fold) = param.checked_sub(self.literals).and_then(|fold| self.folds[fold].as_ref()) {
            params[param] = folder.evaluate(fold, params)?;
        }
        self.passes(param, params).then_some(())
    }

    fn convert<'a>(
        &self,
        list: &List,
        items: &[Datum<'a>],
        params: &[Datum<'a>],
        folder: &mut Folder,
    ) -> Option<Vec<Datum<'a>>> {
        let (&first, &last) = list.conversion.first().zip(list.conversion.last())?;
        if first == last && self.checks[first].is_empty() {
            return Some(items.to_vec());
        }
        let mut params = params[..=last].to_vec();
        let convert = |item: &Datum<'a>| {
            params[first] = item.clone();
            list.conversion.iter().try_for_each(|&param| self.compute(param, &mut params, folder))?;
            Some(std::mem::take(&mut params[last]))
        };
        items.iter().map(convert).collect()
    }
}
