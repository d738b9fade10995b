//! Expressions: typing, evaluation, the built-in functions, and printing as SQL.
//!
//! [`bind`] turns a syntax tree into an [`Expr`], and makes every decision that doesn't depend on a row. With
//! a VARCHAR column `code`, the condition `code > 2 * 5` becomes
//!
//! ```text
//! Compare(>, as doubles)
//!   Cast to DOUBLE (Slot 3)    a `Scope` resolved the name, and the implicit conversion is now explicit
//!   Const 10                   the constant was folded
//! ```
//!
//! Evaluating it against a [`Frame`], which holds the current row's values in its slots, then needs no
//! look-up of names or types. [`mod@print`] writes an expression back as the server would, and [`analysis`]
//! answers DDL's questions about one, such as whether it is deterministic.

pub(crate) mod analysis;
mod assumptions;
mod audit;
mod auto_increment;
mod bind;
mod constant;
mod env;
mod errors;
mod eval;
mod frame;
pub(crate) mod functions;
mod guard;
mod identity;
mod operators;
mod pattern;
mod plain_tests;
pub(crate) mod print;
mod programs;
mod statement;
mod tree;

pub(crate) use crate::syntax::ast::CompareOp;
pub(crate) use assumptions::{Assumption, ParamValues};
pub(crate) use audit::{AuditLog, Origin};
pub(crate) use auto_increment::AutoIncrementSettings;
pub(crate) use bind::{Folder, Scope, bind, bind_condition, build};
pub(crate) use constant::{Constant, Lifting, LiteralChecks, SortedList, ValueList};
pub(crate) use env::{Env, wall_clock};
pub(crate) use errors::{too_big_precision, too_big_scale};
pub(crate) use frame::{Frame, Subqueries};
pub(crate) use guard::{Guard, Limits};
pub(crate) use identity::Identity;
pub(crate) use operators::{ArithmeticOp, CompareAs};
pub(crate) use programs::{FinishedCall, KeptPlan, SessionSnapshot, TracedWork, TriggerVariables, Typed};
pub(crate) use statement::StatementState;
pub(crate) use tree::{CastKind, Coercibility, Expr, ExprKind, Label};

/// Runs one level of a recursion over a syntax tree, on a new piece of stack if this one is nearly full.
fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 2 << 20, level)
}
