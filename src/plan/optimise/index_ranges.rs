//! The ranges of an index that hold every row for which some conditions are true.

use crate::catalog::KeyPart;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind, ValueList};
use crate::plan::tree::{EqualPart, IndexRange, Scan, Span, SpanEnd, Stability, bare_slot};
use crate::value::{Class, DataType};

/// IN lists on several parts multiply; beyond this many keys the later ones are left to the filter.
const MOST_COMBINATIONS: usize = 1000;
/// Up to this precision, decimals that differ are different doubles too.
const DOUBLE_DIGITS: u8 = 15;

#[derive(Clone, Copy)]
enum Restriction<'e> {
    Equal { value: &'e Expr, null_matches: bool },
    OneOf(&'e ValueList),
    Null,
    Low(&'e Expr, bool),
    High(&'e Expr, bool),
    Like(&'e Expr, Option<char>),
}

/// A conjunction, as far as an index can serve it.
#[derive(Default)]
pub(super) struct Restrictions<'e> {
    /// Each with its column.
    simple: Vec<(usize, Restriction<'e>)>,
    /// For each OR, its operands.
    pub alternatives: Vec<Vec<Restrictions<'e>>>,
}

impl<'e> Restrictions<'e> {
    pub fn of(conditions: &'e [Expr], scan: &Scan, stability: Stability) -> Self {
        let mut all = Self::default();
        conditions.iter().for_each(|condition| all.add(condition, scan, stability));
        all
    }

    fn add(&mut self, condition: &'e Expr, scan: &Scan, stability: Stability) {
        let column = |side: &Expr| scan.column_in(bare_slot(side)?);
        let is_bound = |value: &Expr| {
            let mut is_own = false;
            value.for_each_slot(&mut |slot| is_own |= scan.column_in(slot).is_some());
            !is_own && stability.holds_for(value)
        };
        let mut restrict = |side: &Expr, mode: CompareAs, restriction: Restriction<'e>| {
            let is_equality = matches!(restriction, Restriction::Equal { .. } | Restriction::OneOf(_));
            let usable = column(side).filter(|_| follows_index(mode, &side.ty, is_equality));
            self.simple.extend(usable.map(|column| (column, restriction)));
        };
        match &condition.kind {
            ExprKind::Compare { op, mode, left, right } => {
                for (side, op, value) in [(left, *op, right), (right, op.flipped(), left)] {
                    if let Some(restriction) = Restriction::of(op, value).filter(|_| is_bound(value)) {
                        restrict(side, *mode, restriction);
                    }
                }
            }
            ExprKind::Between { mode, operand, low, high, negated: false } => {
                for (end, restriction) in
                    [(low, Restriction::Low(low, true)), (high, Restriction::High(high, true))]
                {
                    if is_bound(end) {
                        restrict(operand, *mode, restriction);
                    }
                }
            }
            ExprKind::In { mode, operand, list, negated: false, .. } if list.exprs().iter().all(is_bound) => {
                let equal = |value| Restriction::Equal { value, null_matches: false };
                restrict(operand, *mode, list.single().map_or(Restriction::OneOf(list), equal));
            }
            ExprKind::Like { collation, operand, pattern, escape, negated: false }
                if is_bound(pattern) && !pattern.is_open_pattern() =>
            {
                restrict(operand, CompareAs::Text(*collation), Restriction::Like(pattern, *escape));
            }
            ExprKind::IsNull { operand, negated: false } => {
                self.simple.extend(column(operand).map(|column| (column, Restriction::Null)));
            }
            ExprKind::And(operands) => operands.iter().for_each(|operand| self.add(operand, scan, stability)),
            ExprKind::Or(operands) => {
                let each =
                    operands.iter().map(|operand| Self::of(std::slice::from_ref(operand), scan, stability));
                let usable = each.map(|one| (!one.is_empty()).then_some(one)).collect::<Option<Vec<_>>>();
                self.alternatives.extend(usable);
            }
            _ => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.simple.is_empty() && self.alternatives.is_empty()
    }

    /// Each list of ranges that would do for an index with these parts.
    pub fn ranges(&self, parts: &[KeyPart]) -> Vec<Vec<IndexRange>> {
        self.ranges_given(&[], parts)
    }

    /// `given` are the single values that the enclosing conjunctions set.
    fn ranges_given(&self, given: &[(usize, Restriction<'e>)], parts: &[KeyPart]) -> Vec<Vec<IndexRange>> {
        let mut known = [&self.simple, given].concat();
        let mut ways = Vec::from_iter(range(&known, parts).map(|range| vec![range]));
        known.retain(|(_, restriction)| matches!(restriction, Restriction::Equal { .. }));
        for operands in &self.alternatives {
            let each = operands.iter().map(|operand| {
                operand.ranges_given(&known, parts).into_iter().max_by_key(|way| way.iter().map(depth).min())
            });
            ways.extend(each.collect::<Option<Vec<_>>>().map(|each| each.into_iter().flatten().collect()));
        }
        ways
    }
}

impl<'e> Restriction<'e> {
    /// For `column op value`.
    fn of(op: CompareOp, value: &'e Expr) -> Option<Self> {
        match op {
            CompareOp::Eq | CompareOp::NullSafeEq => {
                Some(Self::Equal { value, null_matches: op == CompareOp::NullSafeEq })
            }
            CompareOp::Gt | CompareOp::GtEq => Some(Self::Low(value, op == CompareOp::GtEq)),
            CompareOp::Lt | CompareOp::LtEq => Some(Self::High(value, op == CompareOp::LtEq)),
            CompareOp::NotEq => None,
        }
    }
}

/// Whether an index on a column of this type keeps the order, or at least the equality, of `mode`.
fn follows_index(mode: CompareAs, ty: &DataType, is_equality: bool) -> bool {
    match (mode, ty.class()) {
        (CompareAs::Text(collation), Class::Text) => match ty {
            DataType::Enum(_) | DataType::Set(_) => is_equality && ty.collation() == Some(collation),
            DataType::Uuid => is_equality,
            _ => ty.collation() == Some(collation),
        },
        (CompareAs::Double, Class::Decimal) => ty.precision() <= DOUBLE_DIGITS,
        (CompareAs::Exact | CompareAs::Double, Class::Int | Class::UInt)
        | (CompareAs::Exact, Class::Decimal)
        | (CompareAs::Double, Class::Double)
        | (CompareAs::Bytes, Class::Bytes)
        | (CompareAs::DateTime, Class::Date | Class::DateTime)
        | (CompareAs::Time, Class::Time) => true,
        _ => false,
    }
}

/// How far into the key a range reaches.
fn depth(range: &IndexRange) -> usize {
    2 * range.equal.len() + usize::from(range.rest.is_some())
}

fn range(known: &[(usize, Restriction)], parts: &[KeyPart]) -> Option<IndexRange> {
    let (mut range, mut combinations) = (IndexRange::default(), 1);
    for part in parts {
        let of_part =
            || known.iter().filter(|(column, _)| *column == part.column).map(|(_, restriction)| *restriction);
        let fits = |equal: &EqualPart| {
            combinations == 1 || combinations * equal.values.estimated_len() <= MOST_COMBINATIONS
        };
        let Some(equal) =
            of_part().filter_map(equal_part).min_by_key(|equal| equal.values.estimated_len()).filter(fits)
        else {
            range.rest = span(of_part());
            break;
        };
        combinations *= equal.values.estimated_len();
        range.equal.push(equal);
    }
    (depth(&range) > 0).then_some(range)
}

fn equal_part(restriction: Restriction) -> Option<EqualPart> {
    let (values, null_matches) = match restriction {
        Restriction::Equal { value, null_matches } => (ValueList::Exprs(vec![value.clone()]), null_matches),
        Restriction::OneOf(values) => (values.clone(), false),
        Restriction::Null => (ValueList::Exprs(vec![Expr::null()]), true),
        _ => return None,
    };
    Some(EqualPart { values, null_matches })
}

fn span<'e>(restrictions: impl Iterator<Item = Restriction<'e>>) -> Option<Span> {
    let (mut low, mut high, mut like) = (None, None, None);
    for restriction in restrictions {
        match restriction {
            Restriction::Low(value, inclusive) => low = Some(SpanEnd { value: value.clone(), inclusive }),
            Restriction::High(value, inclusive) => high = Some(SpanEnd { value: value.clone(), inclusive }),
            Restriction::Like(pattern, escape) => {
                like = Some(Span::Like { pattern: pattern.clone(), escape })
            }
            Restriction::Equal { .. } | Restriction::OneOf(_) | Restriction::Null => {}
        }
    }
    if low.is_some() || high.is_some() { Some(Span::Between { low, high }) } else { like }
}
