//! The built-in functions: one table, in a part for each topic. `table` says how an entry is written.

mod binding;
mod bits;
mod call;
mod choice;
mod encoding;
mod geometry;
mod hash;
mod identifiers;
mod json;
mod lookup;
mod math;
mod missing;
mod named_locks;
mod network;
mod regexp;
pub(crate) mod returns;
mod rounding;
mod session;
mod strings;
mod table;
mod temporal;
mod waiting;

pub(crate) use binding::Binding;
pub(crate) use call::Call;
pub(crate) use json::JsonTable;
pub(super) use lookup::{date_shift, find_for_syntax};
pub(crate) use lookup::{find, is_builtin, names};
pub(super) use math::Sequence;
pub(super) use missing::{is_internal, is_missing, is_missing_and_volatile};
pub(crate) use named_locks::NamedLocks;
pub(super) use session::FunctionState;
pub(crate) use table::{Arg, Function, Implementation, Nulls, Registered, Volatility};
pub(crate) use waiting::Pause;
