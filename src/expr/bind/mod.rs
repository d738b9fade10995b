//! From a syntax tree to a typed expression: `binder` walks the tree, and each other file builds one kind of node.

mod arithmetic;
mod binder;
mod call;
mod cast;
mod collation;
mod common_type;
mod compare;
mod conditional;
mod convert;
mod fold;
mod like;
mod literal;
mod logic;
mod row;
mod strict;

pub(crate) use binder::{Scope, bind, bind_condition};
pub(crate) use fold::Folder;

/// Typed nodes from operands that are already bound.
pub(crate) mod build {
    pub(crate) use super::common_type::common_type;
    pub(crate) use super::compare::{comparable, compare};
    pub(crate) use super::conditional::coalesce;
    pub(crate) use super::convert::{check_numeric, check_ordered, convert, for_column, number};
    pub(crate) use super::logic::{and, boolean_type, is_null, not, or};
    pub(crate) use super::row::compare_rows;
    pub(in crate::expr) use super::{
        arithmetic::{arithmetic, decimal_type, fixed_double},
        collation::{derivation, for_comparison as comparison_collation},
        compare::AMONG_DATES,
        conditional::{case, null_if},
        convert::{compared_as_temporal, recode},
    };
}
