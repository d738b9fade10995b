//! The list of rules, and their application to every tree of a statement.

use super::{
    disjunctions, hash_lookups, index_order, indexes, join_order, layout, outer_joins, push_down, semi_joins,
    word_tests,
};
use crate::catalog::Catalog;
use crate::plan::PlanContext;
use crate::plan::tree::{Node, Operator, Program, SlotSet, Stability, StackNeed, Subplan, add_subplans_of};

/// In order of application. Constants were folded when they were bound.
const RULES: &[fn(&mut Node, &mut Optimiser)] = &[
    disjunctions::add_implied_conditions,
    outer_joins::make_inner,
    push_down::filters,
    semi_joins::from_subqueries,
    join_order::reorder,
    push_down::correlated_filters,
    push_down::constant_conditions_first,
    indexes::choose,
    index_order::drop_sorts,
    index_order::extremes_from_index,
    index_order::top_n,
    hash_lookups::hash_repeated_inputs,
    word_tests::test_stored_words,
];

pub(super) struct Optimiser<'o> {
    pub catalog: &'o Catalog,
    pub stability: Stability<'o>,
    pub slot_count: usize,
    pub node_count: usize,
    /// Whether the tree at hand is a correlated subquery, and so runs many times.
    pub is_repeated: bool,
    pub keeps_join_order: bool,
}

/// A statement as the binder leaves it.
pub(in crate::plan) struct BoundProgram<'b> {
    pub root: Node,
    /// The slots that the caller will read.
    pub required: SlotSet,
    /// Holds the subplans.
    pub stability: Stability<'b>,
    /// The subplans that the caller's own expressions run.
    pub outside_subplans: Vec<usize>,
    pub slot_count: usize,
    pub stack: StackNeed,
    /// The main tree's tables are to be joined as written.
    pub keeps_join_order: bool,
}

pub(in crate::plan) fn finish(bound: BoundProgram, context: &PlanContext) -> Program {
    let BoundProgram {
        mut root,
        required,
        stability,
        outside_subplans: mut wanted,
        slot_count,
        stack,
        keeps_join_order,
    } = bound;
    let mut optimiser = Optimiser {
        catalog: context.catalog,
        stability,
        slot_count,
        node_count: 0,
        is_repeated: false,
        keeps_join_order,
    };
    let (mut caches_rows, mut tables) = (!stability.subplans.is_empty(), Vec::new());
    let mut finish_tree =
        |root: &mut Node, required: &SlotSet, is_repeated: bool, wanted: &mut Vec<usize>| {
            optimiser.is_repeated = is_repeated;
            if context.optimise {
                RULES.iter().for_each(|rule| rule(root, &mut optimiser));
            }
            optimiser.keeps_join_order = false;
            layout::apply(root, required, &mut optimiser);
            root.walk(&mut |node| {
                add_subplans_of(&node.operator, wanted);
                tables.extend(node.as_scan().map(|scan| scan.storage));
                caches_rows |= matches!(node.operator, Operator::Lookup(_));
            });
        };
    finish_tree(&mut root, &required, false, &mut wanted);
    let mut subplans: Vec<Option<Subplan>> = vec![None; stability.subplans.len()];
    while let Some(id) = wanted.pop() {
        if subplans[id].is_none() {
            let subplan = subplans[id].insert(stability.subplans[id].clone());
            let required = subplan.columns.iter().map(|column| column.slot).collect();
            finish_tree(&mut subplan.root, &required, !subplan.outer_slots.is_empty(), &mut wanted);
        }
    }
    tables.dedup();
    Program {
        root,
        subplans: subplans.into_iter().map(Option::unwrap_or_default).collect(),
        slot_count: optimiser.slot_count,
        node_count: optimiser.node_count,
        caches_rows,
        typed_literals: Vec::new(),
        stack,
        rules: context.env.rules(),
        table_sizes: tables
            .into_iter()
            .map(|table| (table, context.catalog.store.table(table).len()))
            .collect(),
    }
}
