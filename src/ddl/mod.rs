//! CREATE, ALTER and DROP.
//!
//! CREATE TABLE and ALTER TABLE share one path, so they can't disagree on what a valid table is. Take
//!
//! ```sql
//! CREATE TABLE book (id INT PRIMARY KEY, author INT, FOREIGN KEY (author) REFERENCES author (id));
//! ```
//!
//! 1. [`draft`] collects the definition as written. It refers to columns by name and is not yet validated.
//! 2. [`build`] validates the draft and turns it into a `TableDef`. It makes `id` NOT NULL, names the foreign
//!    key `book_ibfk_1`, and checks such things as key lengths and the row size.
//! 3. [`link`] resolves the foreign key: `author.id` must exist, be indexed and have a compatible type.
//! 4. [`storage`] tells the store which columns and indexes to make, and the definition enters the schema.
//!
//! [`alter`] starts from a draft of the existing table instead, and must also migrate its rows. Every change
//! goes through the undo log, so a statement that fails halfway is simply rolled back.

pub(crate) mod accounts;
mod alter;
mod build;
mod create;
mod database;
mod draft;
mod errors;
mod event;
mod executor;
mod link;
mod names;
mod program;
mod program_copy;
mod remove;
mod rename;
mod selected;
mod sizes;
mod storage;
mod template;
mod transaction;
mod view;

use crate::catalog::write::RowCounts;
use crate::catalog::{Catalog, TableId, View};
use crate::error::Result;
use crate::expr::Env;
use crate::syntax::ast::{self, Ddl};
use crate::value::DataType;
use executor::{DdlExecutor, note_or_fail};

pub(crate) use draft::column_type;
pub(crate) use event::alter_event;
pub(crate) use program::{Author, alter_routine, create_program, drop_program, variable_types};
pub(crate) use sizes::check_sizes;
pub(crate) use transaction::commit;

/// A column of the query in CREATE TABLE … SELECT or CREATE VIEW.
#[derive(Clone, Debug)]
pub(crate) struct QueryColumn {
    pub name: String,
    pub ty: DataType,
    pub nullable: bool,
    /// The table and the position in it, if this is a stored column as it is.
    pub source: Option<(TableId, usize)>,
}

/// Runs DDL that holds no query.
pub(crate) fn execute(
    catalog: &mut Catalog,
    env: &mut Env,
    ddl: &Ddl,
    in_transaction: bool,
) -> Result<RowCounts> {
    DdlExecutor::run(catalog, env, in_transaction, |executor| executor.execute(ddl))
}

/// The lines of EXPLAIN ALTER TABLE. Nothing is changed.
pub(crate) fn explain_alter(
    catalog: &mut Catalog,
    env: &mut Env,
    alter: &ast::AlterTable,
) -> Result<Vec<String>> {
    DdlExecutor::new(catalog, env, false).explain_alter(alter)
}

/// Gives a view the types of the columns that its query has now; it has none if the query is no longer valid.
pub(crate) fn redescribe_view(
    catalog: &mut Catalog,
    env: &mut Env,
    view: View,
    selected: &[QueryColumn],
) -> Result<()> {
    DdlExecutor::run(catalog, env, false, |executor| {
        let described = executor.described(&view.columns, selected);
        executor.put_view(View { described, ..view });
        Ok(())
    })
}

/// Creates the empty table of a CREATE TABLE … SELECT. `None` if IF NOT EXISTS found one.
pub(crate) fn create_table(
    catalog: &mut Catalog,
    env: &mut Env,
    create: &ast::CreateTable,
    selected: &[QueryColumn],
    in_transaction: bool,
) -> Result<Option<TableId>> {
    DdlExecutor::run(catalog, env, in_transaction, |executor| executor.create_table(create, selected))
}

pub(crate) fn create_view(
    catalog: &mut Catalog,
    env: &mut Env,
    create: &ast::CreateView,
    selected: &[QueryColumn],
    in_transaction: bool,
) -> Result<()> {
    DdlExecutor::run(catalog, env, in_transaction, |executor| executor.create_view(create, selected))
}
