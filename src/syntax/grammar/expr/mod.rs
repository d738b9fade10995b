//! Expressions: what the hooks read for sqlparser's precedence climbing.

mod function;
mod infix;
mod keyword_call;
mod literal;
mod operator;
mod prefix;

pub(super) use operator::{Precedence, next_operator};
