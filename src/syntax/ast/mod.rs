//! The syntax tree: what a statement says, with no name resolved and no type worked out.
//!
//! Names are unquoted, and already folded to lower case where the dialect does that. The tree
//! holds only what the dialect's grammar allows, and its depth is bounded by the parser.

mod account;
mod administration;
mod body;
mod ddl;
mod dml;
mod expr;
mod json_table;
mod literal;
mod partition;
mod program;
mod query;
mod requalify;
mod spelled_out;
mod statement;
mod table;
mod tables;
mod type_name;
mod walk;

pub(crate) use {
    account::*, administration::*, ddl::*, dml::*, expr::*, json_table::*, literal::*, partition::*,
    query::*, requalify::*, spelled_out::*, statement::*, table::*, tables::*, type_name::*,
};
pub(crate) use {body::*, program::*};
