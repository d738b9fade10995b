//! Functional dependencies, for ONLY_FULL_GROUP_BY: which columns have one value within each group. With
//! `GROUP BY id`, where `id` is the primary key, all of that table's columns do.
//!
//! ```sql
//! SELECT c.name FROM purchase p JOIN customer c ON c.id = p.customer_id GROUP BY p.id;
//! ```
//!
//! One walk over the plan collects the dependencies: `p.id` determines all of `p`, being its key; `p.customer_id`
//! determines `c.id`, by the equality; and `c.id` determines all of `c`. They are then applied to the GROUP BY columns
//! until nothing more follows. That reaches `c.name`, so the query is valid.

use crate::catalog::{Index, Schema};
use crate::dialect::queries::GroupedColumns;
use crate::expr::{CompareAs, CompareOp, Expr, ExprKind};
use crate::plan::tree::{JoinKind, Node, Operator, Scan, SlotSet, bare_slot};
use crate::value::Class;

/// Rows that agree in `given` agree in `determined`.
struct FunctionalDependency {
    given: SlotSet,
    determined: SlotSet,
}

struct Search<'s> {
    schema: &'s Schema,
    rule: GroupedColumns,
    found: Vec<FunctionalDependency>,
    /// Columns that a condition keeps from being NULL, so that a unique key on them counts.
    not_null: SlotSet,
}

/// The slots of `rows` that `keys` determine, themselves included.
pub(super) fn determined_slots(
    rows: &Node,
    mut keys: SlotSet,
    rule: GroupedColumns,
    schema: &Schema,
) -> SlotSet {
    if rule == GroupedColumns::Listed {
        return keys;
    }
    let mut search = Search { schema, rule, found: Vec::new(), not_null: SlotSet::default() };
    search.visit(rows, None);
    // A column of an outer query has one value for the whole of this one.
    keys.add_all(&rows.outer_slots());
    loop {
        let before = keys.len();
        for FunctionalDependency { given, determined } in &search.found {
            if given.iter().all(|slot| keys.contains(slot)) {
                keys.add_all(determined);
            }
        }
        if keys.len() == before {
            return keys;
        }
    }
}

impl Search<'_> {
    fn add(&mut self, given: impl IntoIterator<Item = usize>, determined: SlotSet) {
        self.found.push(FunctionalDependency { given: given.into_iter().collect(), determined });
    }

    /// If `node` is on the right side of a LEFT JOIN, `padded` are that side's slots, which may be filled
    /// with NULLs.
    fn visit(&mut self, node: &Node, padded: Option<&SlotSet>) {
        let looks_beyond_keys = self.rule == GroupedColumns::Dependent;
        match &node.operator {
            Operator::Scan(scan) => self.keys_of(scan),
            Operator::Join(JoinKind::Left) => {
                self.visit(&node.inputs[0], padded);
                return self.visit(&node.inputs[1], Some(&node.inputs[1].slots()));
            }
            Operator::Filter(conditions) if looks_beyond_keys => self.equalities(conditions, padded),
            Operator::Project(values) if looks_beyond_keys => {
                for (slot, value) in values.iter().filter(|(_, value)| value.is_deterministic()) {
                    let given = SlotSet::read_by(value);
                    if padded.is_none() || !given.is_empty() {
                        self.add(given.iter(), SlotSet::from_iter([*slot]));
                    }
                }
            }
            Operator::Aggregate(aggregate) if looks_beyond_keys && !aggregate.rollup => {
                self.add(aggregate.keys.iter().map(|key| key.slot), node.slots());
            }
            Operator::SetOperations { .. } => return,
            _ => {}
        }
        node.inputs.iter().for_each(|input| self.visit(input, padded));
    }

    fn keys_of(&mut self, scan: &Scan) {
        let table = self.schema.table(scan.table);
        let slot = |column: usize| scan.first_slot + column;
        let is_key = |index: &&Index| match self.rule {
            GroupedColumns::ByPrimaryKey => index.is_primary(),
            _ => {
                let is_not_null =
                    |column: usize| !table.columns[column].nullable || self.not_null.contains(slot(column));
                index.is_unique() && index.columns().all(is_not_null)
            }
        };
        let keys: Vec<&Index> = table.indexes.iter().filter(is_key).collect();
        for key in keys {
            self.add(key.columns().map(slot), scan.column_slots().collect());
        }
        for (position, column) in table.columns.iter().enumerate() {
            if let Some(generated) =
                column.generated.as_ref().filter(|_| self.rule == GroupedColumns::Dependent)
            {
                self.add(
                    generated.expr.columns.iter().copied().map(slot),
                    SlotSet::from_iter([slot(position)]),
                );
            }
        }
    }

    /// Under an outer join, whether a row matches at all depends on every left column of the conditions.
    fn equalities(&mut self, conditions: &[Expr], padded: Option<&SlotSet>) {
        let mut left_columns = SlotSet::default();
        if let Some(padded) = padded {
            conditions.iter().for_each(|condition| left_columns.add_read_by(condition));
            left_columns = left_columns.without(padded);
        }
        for condition in conditions {
            let ExprKind::Compare { op: CompareOp::Eq, mode, left, right } = &condition.kind else {
                continue;
            };
            for (column, other) in [(left, right), (right, left)] {
                let Some(slot) = bare_slot(column) else { continue };
                self.not_null.insert(slot);
                let is_simple = bare_slot(other).is_some() || other.is_constant();
                if is_simple
                    && tells_apart(*mode, column)
                    && padded.is_none_or(|padded| padded.contains(slot))
                {
                    self.add(left_columns.iter().chain(bare_slot(other)), SlotSet::from_iter([slot]));
                }
            }
        }
    }
}

/// Whether values that differ as the column sees them also differ in `mode`. If not, an equality doesn't fix the
/// column's value: both `'1'` and `'1.0'` satisfy `code = 1`.
fn tells_apart(mode: CompareAs, column: &Expr) -> bool {
    match (mode, column.ty.class()) {
        (CompareAs::Text(collation), _) => column.ty.collation().is_none_or(|own| own == collation),
        (CompareAs::Double, Class::Text | Class::Bytes) => false,
        _ => true,
    }
}
