//! Statements that change the schema.
//!
//! CREATE TABLE and ALTER TABLE take one path. Each fills a [`draft`]: a definition that refers to its columns
//! by name and is not yet checked. [`build`] applies every rule to it and gives a `TableDef`; [`link`] ties the
//! foreign keys at both ends; [`storage`] gives it a place in the store. Each step goes through the undo log,
//! so a failure needs no cleaning up.

mod alter;
mod build;
mod create;
mod database;
mod draft;
mod editor;
mod errors;
mod link;
mod names;
mod remove;
mod rename;
mod sizes;
mod storage;
mod transaction;
mod view;

use crate::catalog::write::RowCounts;
use crate::catalog::{Catalog, TableId, View};
use crate::error::Result;
use crate::expr::Env;
use crate::syntax::ast::{self, Ddl};
use crate::value::DataType;
use editor::{Editor, note_or_fail};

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
    Editor::run(catalog, env, in_transaction, |editor| editor.execute(ddl))
}

/// Gives a view the types of the columns that its query has now; it has none if the query is no longer valid.
pub(crate) fn redescribe_view(
    catalog: &mut Catalog,
    env: &mut Env,
    view: View,
    selected: &[QueryColumn],
) -> Result<()> {
    Editor::run(catalog, env, false, |editor| {
        let described = editor.described(&view.columns, selected);
        editor.put_view(View { described, ..view });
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
    Editor::run(catalog, env, in_transaction, |editor| editor.create_table(create, selected))
}

pub(crate) fn create_view(
    catalog: &mut Catalog,
    env: &mut Env,
    create: &ast::CreateView,
    selected: &[QueryColumn],
    in_transaction: bool,
) -> Result<()> {
    Editor::run(catalog, env, in_transaction, |editor| editor.create_view(create, selected))
}
