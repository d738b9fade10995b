//! JSON functions. MySQL has a JSON type and refuses bad input; MariaDB works on text, and answers bad
//! input with NULL and a warning. [`arguments`] hides that difference from the rest.

mod arguments;
mod create;
mod inspect;
mod modify;
mod path;
mod postgres;
mod schema;
mod search;
mod table;

use super::Function;
pub(crate) use table::JsonTable;

pub(super) const TABLES: &[&[Function]] = &[
    create::FUNCTIONS,
    inspect::FUNCTIONS,
    modify::FUNCTIONS,
    postgres::FUNCTIONS,
    schema::FUNCTIONS,
    search::FUNCTIONS,
];
