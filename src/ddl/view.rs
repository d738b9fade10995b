//! CREATE, ALTER and DROP VIEW. A view is only stored here; the planner expands it.

use std::sync::Arc;

use foldhash::HashSet;

use super::names::{self, Named};
use super::{DdlExecutor, QueryColumn, errors, note_or_fail};
use crate::catalog::accounts::Rights;
use crate::catalog::show::is_system_database;
use crate::catalog::{Change, Column, Relation, TableId, View};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::{
    self, AccountName, AlterAction, CreateView, QueryBody, SelectItem, TableName, TableRef,
};

/// As many as MySQL has tables in a join.
const DEEPEST_VIEW: usize = 61;

impl DdlExecutor<'_> {
    pub(super) fn create_view(&mut self, create: &CreateView, selected: &[QueryColumn]) -> Result<()> {
        let name = &create.name.name;
        names::check(name, Named::Table, self.env.rules())?;
        let database = self.database_of(&create.name)?;
        self.catalog.schema.database(&database)?;
        let replaces = create.or_replace || create.alter;
        match self.catalog.schema.find_permanent(&database, name) {
            Some(Relation::Table(_)) if replaces => {
                return Err(self.wording.wrong_object(&database, name, "VIEW"));
            }
            Some(_) if !replaces => {
                return note_or_fail(create.if_not_exists, self.wording.table_exists(name), self.env);
            }
            None if create.alter => return Err(self.wording.no_such_table(None, &database, name)),
            _ => {}
        }
        let reads = self.relations_read(&create.query)?;
        self.check_nesting(&database, name, &reads)?;
        let columns = self.view_columns(create, selected)?;
        let described = self.described(&columns, selected);
        let default_database = self.env.database.clone();
        let mut definition = create.clone();
        let mut definer = create.definer.as_ref().map(|(user, host)| AccountName::new(user, host));
        if let (true, Some(Relation::View(old))) =
            (create.alter, self.catalog.schema.find_permanent(&database, name))
        {
            definer.get_or_insert_with(|| old.definer.clone());
            definition.algorithm = create.algorithm.or(old.definition.algorithm);
            definition.security = create.security.or(old.definition.security);
        }
        let definer = definer.unwrap_or_else(|| self.env.identity.account.clone());
        if self.catalog.schema.accounts.get(&definer).is_none() {
            self.env.values.note(Rights::missing_definer(&definer));
        }
        let mut view = View {
            database,
            name: name.clone(),
            definer,
            columns,
            described,
            default_database,
            reads,
            updatable: false,
            takes_writes: false,
            definition,
        };
        self.judge_updatability(&mut view);
        if create.check_option.is_some() && !view.takes_writes {
            return Err(self.wording.check_option_on_read_only_view(&view.database, name));
        }
        if create.algorithm == Some("MERGE") && view.mergeable(self.env.rules()).is_none() {
            let message = "View merge algorithm can't be used here for now (assumed undefined algorithm)";
            self.env.values.warnings.push(Level::Warning, Error::new(Code::WARN_VIEW_MERGE, message));
            view.definition.algorithm = None;
        }
        self.put_view(view);
        Ok(())
    }

    /// Sets `updatable` and `takes_writes`.
    fn judge_updatability(&self, view: &mut View) {
        let (rules, schema) = (self.env.rules(), &self.catalog.schema);
        let Some((query, select)) = view.mergeable(rules) else { return };
        let from: Vec<&TableRef> = select.from.iter().flat_map(TableRef::joined).collect();
        let is_writable = |table: &&TableRef| {
            let TableRef::Table { name, .. } = table else { return true };
            let database = name.database.as_deref().or(view.default_database.as_deref()).unwrap_or_default();
            match schema.find_permanent(database, &name.name) {
                Some(Relation::View(inner)) => inner.takes_writes,
                _ => !is_system_database(database),
            }
        };
        let reads_twice = matches!(from[..], [TableRef::Table { name, .. }]
            if query.tables().iter().filter(|used| used.name.name == name.name).count() > 1);
        let is_simple = !reads_twice && !select.from.iter().any(TableRef::has_outer_join);
        let has_table = from.iter().any(is_writable);
        let has_column = (select.items.iter())
            .any(|item| matches!(item, SelectItem::Expr { expr, .. } if expr.as_writable_column().is_some()));
        let is_lenient = rules.has(Quirk::UPDATES_OUTER_JOIN_VIEWS);
        view.updatable = has_table && has_column && (is_simple || is_lenient);
        view.takes_writes = has_table && is_simple && (has_column || is_lenient);
    }

    pub(super) fn described(&self, names: &[String], selected: &[QueryColumn]) -> Vec<Column> {
        let describe =
            |(name, column): (&String, _)| Column { name: name.clone(), ..self.selected_column(column) };
        names.iter().zip(selected).map(describe).collect()
    }

    fn relations_read(&self, query: &ast::Query) -> Result<Vec<(String, String)>> {
        if query.reads_variables() {
            return Err(Error::new(
                Code::VIEW_SELECT_VARIABLE,
                "View's SELECT contains a variable or parameter",
            ));
        }
        let mut reads = Vec::new();
        for TableName { database, name } in query.tables().into_iter().map(|table| table.name) {
            let database = self.catalog.schema.qualify(database.as_deref(), self.env.database.as_deref())?;
            if self.catalog.schema.find_temporary(database, name).is_some() {
                return Err(Error::new(
                    Code::VIEW_SELECT_TMPTABLE,
                    format!("View's SELECT refers to a temporary table '{name}'"),
                ));
            }
            reads.push((database.to_owned(), name.clone()));
        }
        reads.sort();
        reads.dedup();
        Ok(reads)
    }

    /// Goes down a level at a time, so that it also finds a view that would read itself.
    fn check_nesting(&self, database: &str, name: &str, reads: &[(String, String)]) -> Result<()> {
        let schema = &self.catalog.schema;
        let mut level: HashSet<&(String, String)> = reads.iter().collect();
        for _ in 0..DEEPEST_VIEW {
            if level.iter().any(|read| read.0 == database && read.1 == name) {
                let error = self.wording.no_such_table(None, database, name);
                return Err(error.explain("A view can't read itself."));
            }
            let views = level.into_iter().filter_map(|(database, name)| {
                match schema.find_permanent(database, name) {
                    Some(Relation::View(view)) => Some(view),
                    _ => None,
                }
            });
            let views: Vec<&View> = views.collect();
            if views.is_empty() {
                return Ok(());
            }
            level = views.into_iter().flat_map(|view| &view.reads).collect();
        }
        Err(Error::unsupported(format_args!("views nested more than {DEEPEST_VIEW} deep")))
    }

    fn view_columns(&self, create: &CreateView, selected: &[QueryColumn]) -> Result<Vec<String>> {
        if !create.columns.is_empty() && create.columns.len() != selected.len() {
            return Err(self.wording.view_column_count(create.columns.len(), selected.len()));
        }
        let (fold, rules) = (|name: &str| self.rules.schema.name_case.fold(name), self.env.rules());
        let made_up = if create.columns.is_empty() { made_up_names(&create.query) } else { Vec::new() };
        let is_made_up = |position| self.rules.schema.restricts_names && made_up.get(position) == Some(&true);
        let name_at = |position: usize| create.columns.get(position).unwrap_or(&selected[position].name);
        // The names that are written come first, and those made from an expression's text give way to them.
        let mut positions: Vec<usize> = (0..selected.len()).collect();
        positions.sort_by_key(|&position| is_made_up(position));
        let (mut taken, mut columns) = (HashSet::default(), vec![String::new(); selected.len()]);
        for position in positions {
            let mut name = name_at(position).clone();
            let is_taken = |name: &str| taken.contains(&fold(name));
            match names::check(&name, Named::Column, rules) {
                Err(_) if create.columns.is_empty() && selected[position].source.is_none() => {
                    name = format!("Name_exp_{}", position + 1)
                }
                Ok(()) if is_made_up(position) && is_taken(&name) => {
                    let prefix = if rules.speaks_mariadb() { "My_exp" } else { "Name_exp" };
                    let numbered = (1..).map(|number| format!("{prefix}_{number}_{name:.48}"));
                    let mut choices = [format!("{prefix}_{name:.50}")].into_iter().chain(numbered);
                    name = choices.find(|choice| !is_taken(choice)).unwrap_or_default();
                }
                outcome => outcome?,
            }
            if !taken.insert(fold(&name)) {
                return Err(self.wording.duplicate_column(&name, None));
            }
            columns[position] = name;
        }
        Ok(columns)
    }

    pub(super) fn drop_views(&mut self, names: &[TableName], if_exists: bool, cascade: bool) -> Result<()> {
        let (mut views, mut missing) = (Vec::new(), Vec::new());
        for (database, name) in self.distinct_names(names)? {
            match self.catalog.schema.find_permanent(&database, &name) {
                Some(Relation::View(_)) => views.push((database, name)),
                Some(Relation::Table(_)) if !self.rules.changes.partial_drops => {
                    let is_only_a_note = if_exists && !self.rules.changes.views_protect_tables;
                    note_or_fail(
                        is_only_a_note,
                        self.wording.wrong_object(&database, &name, "VIEW"),
                        self.env,
                    )?;
                }
                _ => missing.push((database, name)),
            }
        }
        if !missing.is_empty() {
            self.fail_partially(if_exists, self.wording.unknown_views(&missing))?;
        }
        views.iter().for_each(|(database, name)| self.remove_view(database, name));
        views.iter().try_for_each(|(database, name)| self.handle_dependent_views(database, name, cascade))
    }

    /// Called before a table or view is dropped or renamed. In a dialect that tracks dependencies, fails if a
    /// view reads it, or with `cascade` drops that view.
    pub(super) fn handle_dependent_views(&mut self, database: &str, name: &str, cascade: bool) -> Result<()> {
        if !self.rules.changes.views_protect_tables {
            return Ok(());
        }
        let reads_it = |view: &&View| view.reads.iter().any(|read| read.0 == database && read.1 == name);
        loop {
            let reader = self.catalog.schema.views().filter(reads_it).min_by_key(|view| &view.name);
            let Some((reader_database, reader)) =
                reader.map(|view| (view.database.clone(), view.name.clone()))
            else {
                return Ok(());
            };
            if !cascade {
                return Err(errors::view_depends_on(name, &reader));
            }
            self.remove_view(&reader_database, &reader);
            self.handle_dependent_views(&reader_database, &reader, true)?;
        }
    }

    /// The same for a column that `action` drops or renames.
    pub(super) fn handle_views_of_column(&mut self, table: TableId, action: &AlterAction) -> Result<()> {
        let (verb, column, cascade) = match action {
            _ if !self.rules.changes.views_protect_tables => return Ok(()),
            AlterAction::DropColumn { name, cascade, .. } => ("drop", name, *cascade),
            AlterAction::RenameColumn { name, to, .. } if name != to => ("rename", name, false),
            _ => return Ok(()),
        };
        let table = self.table(table);
        if table.find_column(column).is_none() {
            return Ok(());
        }
        let read = (table.database.clone(), table.name.clone());
        let views = self.catalog.schema.views().filter(|view| {
            view.reads.contains(&read) && view.definition.query.names_column(&table.name, column)
        });
        let mut views: Vec<_> = views.map(|view| (view.database.clone(), view.name.clone())).collect();
        views.sort();
        if let Some((_, view)) = views.first().filter(|_| !cascade) {
            return Err(errors::view_depends_on_column(verb, column, view));
        }
        views.iter().for_each(|(database, name)| self.remove_view(database, name));
        views.iter().try_for_each(|(database, name)| self.handle_dependent_views(database, name, true))
    }

    pub(super) fn put_view(&mut self, view: View) {
        let (database, name) = (view.database.clone(), view.name.clone());
        self.catalog.change(Change::View { database, name, definition: Some(Arc::new(view)) });
    }

    pub(super) fn remove_view(&mut self, database: &str, name: &str) {
        self.catalog.change(Change::View {
            database: database.to_owned(),
            name: name.to_owned(),
            definition: None,
        });
    }
}

/// The SELECT that names a query's columns.
fn first_select(body: &QueryBody) -> Option<&ast::Select> {
    match body {
        QueryBody::Select(select) => Some(select),
        QueryBody::Nested(query) => first_select(&query.body),
        QueryBody::SetOperations { first, .. } => first_select(first),
        QueryBody::Values(_) => None,
    }
}

/// For each of the query's columns, whether its name comes from the text of its expression.
fn made_up_names(query: &ast::Query) -> Vec<bool> {
    let items = first_select(&query.body).into_iter().flat_map(|select| &select.items);
    let is_made_up = |item: &SelectItem| matches!(item, SelectItem::Expr { expr, alias: None, .. } if !matches!(expr.unnested(), ast::Expr::Column(_)));
    items.map(is_made_up).collect()
}
