//! Statements that change the schema. sqlparser's own grammar for them loses the written order of a
//! table's elements and lacks much of what dumps hold.

mod alter;
mod column;
mod constraint;
mod create;
mod drop;
mod options;
mod partition;
mod view;

pub(super) use partition::ddl_statement;
