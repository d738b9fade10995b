//! The tables of a FROM clause: stored, derived, views and information_schema.

use std::mem;

use super::binder::{Binder, Bound};
use super::block::{Column, Item, StoredTable, Table};
use crate::catalog::accounts::Rights;
use crate::catalog::errors::partition_clause_on_plain_table;
use crate::catalog::show::SystemTable;
use crate::catalog::{Relation, TableDef, View};
use crate::dialect::Quirk;
use crate::dialect::accounts::Privileges;
use crate::error::Result;
use crate::expr::Expr;
use crate::plan::tree::{Access, Decoded, IndexAccess, JoinKind, Lookup, Node, Operator, Scan, SlotSet};
use crate::syntax::ast;

/// The most tables in one FROM clause.
const MOST_JOINED: usize = 64;
/// The most in a statement with its views spelled out. Views that each name the one below twice, or a
/// chain of full joins, double the count at each step.
const MOST_NAMED: usize = 65_535;
/// A table inside a view counts as this many towards that limit.
const IMPLIED_TABLE: usize = 16;
/// The most views, CTEs and derived tables within each other.
const DEEPEST_DERIVED: usize = 255;
/// The greatest height of the operator tree of a view, CTE or derived table. It bounds the recursion when a
/// plan is dropped.
const TALLEST_TREE: usize = 1024;

impl<'c> Binder<'c> {
    pub fn from(&mut self, tables: &[ast::TableRef]) -> Result<Node> {
        let Some((first, rest)) = tables.split_first() else { return Ok(Node::one_row()) };
        let first = self.table_ref(first)?;
        rest.iter().try_fold(first, |left, right| Ok(left.join(JoinKind::Inner, self.table_ref(right)?)))
    }

    pub(super) fn table_ref(&mut self, table: &ast::TableRef) -> Result<Node> {
        let node = match table {
            ast::TableRef::Join(join) => return self.join(join),
            ast::TableRef::Table { name, alias, index_hints, partitions } => {
                self.named_table(name, alias.as_deref().unwrap_or(&name.name), index_hints, partitions)?
            }
            ast::TableRef::JsonTable(table) => self.json_table(table)?,
            ast::TableRef::Derived { query, alias, columns, lateral } => {
                let mut bound = self.derived_query(query, *lateral)?;
                self.rename_columns(&mut bound.columns, columns, alias)?;
                self.add_derived_table(bound, "", alias)
            }
        };
        if node.height() > TALLEST_TREE {
            return Err(self.errors.nested_too_deeply());
        }
        self.count_tables(if self.views.is_empty() { 1 } else { IMPLIED_TABLE })?;
        self.check_last_table()?;
        Ok(node)
    }

    pub(super) fn count_tables(&mut self, count: usize) -> Result<()> {
        self.stack.add_levels(2);
        self.table_count += count;
        if self.table_count > MOST_NAMED { Err(self.errors.too_many_references()) } else { Ok(()) }
    }

    fn check_last_table(&self) -> Result<()> {
        let Some((last, earlier)) = self.block().tables.split_last() else { return Ok(()) };
        let clashes = |table: &Table| {
            let anywhere = self.rules.queries.standard_name_resolution
                && (table.database.is_empty() || last.database.is_empty());
            !last.name.is_empty() && table.name == last.name && (anywhere || table.database == last.database)
        };
        if earlier.iter().any(clashes) {
            return Err(self.errors.duplicate_alias(&last.name));
        }
        if earlier.len() >= MOST_JOINED { Err(self.errors.too_many_tables(MOST_JOINED)) } else { Ok(()) }
    }

    fn named_table(
        &mut self,
        name: &ast::TableName,
        alias: &str,
        index_hints: &[String],
        partitions: &[String],
    ) -> Result<Node> {
        if let Some(bound) = self.cte_reference(name)? {
            return Ok(self.add_derived_table(bound, "", alias));
        }
        let (schema, env) = (&self.context.catalog.schema, self.context.env);
        let current = self.views.last().map_or(&env.database, |view| &view.default_database).as_deref();
        let database = schema.qualify(name.database.as_deref(), current)?;
        self.check_readable(database, &name.name)?;
        if let Some(table) = SystemTable::find(database, &name.name, schema, env.rules())? {
            return self.system_table(table, alias);
        }
        let written = name.database.as_deref();
        let relation = match self.views.is_empty() {
            true => schema.relation(written, &name.name, current)?,
            // A temporary table hides nothing from a view.
            false => (schema.find_permanent(database, &name.name))
                .ok_or_else(|| schema.not_found(written, database, &name.name))?,
        };
        let is_index = |hint: &&String| matches!(relation, Relation::Table(t) if t.find_index(hint).is_some_and(|index| index.visible));
        if let Some(unknown) = index_hints.iter().find(|hint| !is_index(hint)) {
            return Err(self.errors.unknown_index(unknown, alias));
        }
        match relation {
            Relation::Table(table) => {
                Ok(self.scan(table, alias)?.filter(self.in_partitions(table, partitions)?))
            }
            Relation::View(_) if !partitions.is_empty() => Err(partition_clause_on_plain_table()),
            Relation::View(view) => self.add_view(view, alias),
        }
    }

    /// The rights with which a table is read here: the session's, or those of the views around it.
    pub(super) fn rights(&self) -> Result<Rights<'c>> {
        let own = Rights::new(&self.context.catalog.schema, self.context.env);
        self.views.iter().try_fold(own, |rights, view| rights.within(view))
    }

    fn check_readable(&self, database: &str, name: &str) -> Result<()> {
        let Err(denied) = self.rights()?.check_table(Privileges::SELECT, database, name) else {
            return Ok(());
        };
        // What a write needs for its own tables depends on what it does with each.
        let is_temporary = self.context.catalog.schema.find_temporary(database, name).is_some();
        if self.views.is_empty() && (is_temporary || self.is_in_writable_from()) {
            Ok(())
        } else {
            Err(denied)
        }
    }

    fn scan(&mut self, table: &'c TableDef, alias: &str) -> Result<Node> {
        if !self.tables_read.contains(&table.id) {
            self.tables_read.push(table.id);
        } else if table.temporary && !self.rules.has(Quirk::REOPENS_TEMPORARY_TABLES) {
            return Err(self.errors.cannot_reopen(alias));
        }
        if self.blocks.len() > 1 && self.derived_depth == 0 {
            self.tables_in_subqueries.push(table.id);
        }
        let StoredTable { first_slot, row_slot, .. } = self.add_stored_table(table, alias);
        Ok(Node::leaf(Operator::Scan(Box::new(Scan {
            table: table.id,
            storage: table.storage,
            alias: alias.to_owned(),
            first_slot,
            row_slot,
            access: Access::Index(IndexAccess::WHOLE_TABLE),
            word_tests: Vec::new(),
            steps: Vec::new(),
            key_steps: 0,
            columns: Decoded::default(),
            fills_row_slot: false,
            locking: None,
            is_derived: false,
        }))))
    }

    pub fn add_stored_table(&mut self, table: &'c TableDef, alias: &str) -> StoredTable {
        let first_slot = self.allocate(table.columns.len()).start;
        let stored = StoredTable { id: table.id, first_slot, row_slot: self.new_slot() };
        let named = table.columns.iter().enumerate().filter(|(_, column)| !column.functional);
        let columns = named.map(|(position, column)| Column {
            name: column.name.as_str().into(),
            slot: first_slot + position,
            ty: column.ty.clone(),
            nullable: column.nullable,
            coercibility: None,
            hidden: column.hidden,
            source: Some((table.id, position)),
        });
        let (name, columns) = (alias.to_owned(), columns.collect());
        self.block_mut().add_table(Table { name, database: &table.database, columns, stored: Some(stored) });
        stored
    }

    /// The slots of the open block's columns that lead an index.
    pub fn leading_key_slots(&self) -> SlotSet {
        let slots = |stored: StoredTable| {
            let indexes = self.context.catalog.schema.table(stored.id).indexes.iter();
            indexes.filter_map(move |index| Some(stored.first_slot + index.parts.first()?.column))
        };
        self.block().stored_tables().flat_map(slots).collect()
    }

    fn system_table(&mut self, table: SystemTable, alias: &str) -> Result<Node> {
        let described = table.columns(self.context.env.rules());
        let slots = self.allocate(described.len());
        let columns = described.iter().zip(slots.clone()).map(|(column, slot)| Column {
            name: column.name.clone().into(),
            slot,
            ty: column.ty.clone(),
            nullable: column.nullable,
            coercibility: None,
            hidden: false,
            source: None,
        });
        let (name, columns) = (alias.to_owned(), columns.collect());
        self.block_mut().add_table(Table { name, database: table.database(), columns, stored: None });
        if !table.is_from_session() {
            return Ok(Node::leaf(Operator::System { table, slots }));
        }
        self.context.env.assumptions.this_run_only();
        let constants = |row: Vec<_>| {
            row.into_iter()
                .zip(&*described)
                .map(|(value, column)| Expr::constant(value, column.ty.clone()))
                .collect()
        };
        let rows = (self.context.system_rows)(table)?.into_iter().map(constants).collect();
        Ok(Node::leaf(Operator::Values { rows, slots }))
    }

    fn derived_query(&mut self, query: &ast::Query, lateral: bool) -> Result<Bound> {
        let scope_start = self.block().scope_start;
        if !lateral {
            self.block_mut().scope_start = self.block().mark();
        }
        let bound = self.as_derived(self.blocks.len(), |binder| binder.query(query));
        self.block_mut().scope_start = scope_start;
        bound
    }

    /// Binds the query of a derived table, a CTE or a view, with only the first `visible` open blocks in
    /// scope.
    pub(super) fn as_derived<T>(
        &mut self,
        visible: usize,
        bind: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.derived_depth >= DEEPEST_DERIVED {
            return Err(self.errors.nested_too_deeply());
        }
        let visible = if !self.rules.has(Quirk::NO_CORRELATED_DERIVED_TABLES) {
            visible.min(self.blocks.len())
        } else {
            0
        };
        let (hidden, aggregate) = (self.blocks.split_off(visible), self.open_aggregate.take());
        self.derived_depth += 1;
        let bound = bind(self);
        self.derived_depth -= 1;
        self.blocks.extend(hidden);
        self.open_aggregate = aggregate;
        bound
    }

    pub(super) fn enter_view(&mut self, view: &'c View) -> Result<()> {
        if self.views.iter().any(|&open| std::ptr::eq(open, view)) {
            return Err(self.errors.view_recursion(view));
        }
        if self.views.len() >= DEEPEST_DERIVED {
            return Err(self.errors.nested_too_deeply());
        }
        self.rights()?.within(view)?;
        self.views.push(view);
        Ok(())
    }

    pub(super) fn view(&mut self, view: &'c View) -> Result<Bound> {
        self.enter_view(view)?;
        let ctes = mem::take(&mut self.ctes);
        let bound = self.as_derived(0, |binder| binder.query(&view.definition.query));
        self.ctes = ctes;
        self.views.pop();
        let mut bound = bound.map_err(|cause| self.errors.invalid_view(view, cause))?;
        bound.columns.iter_mut().zip(&view.columns).for_each(|(item, name)| item.name.clone_from(name));
        Ok(bound)
    }

    /// Applies a column list, and makes sure that the names can be told apart.
    pub(super) fn rename_columns(&self, columns: &mut [Item], names: &[String], table: &str) -> Result<()> {
        let is_lenient = self.rules.queries.standard_name_resolution;
        if names.len() > columns.len() || !names.is_empty() && names.len() < columns.len() && !is_lenient {
            return Err(self.errors.column_list_length(table, columns.len(), names.len()));
        }
        columns.iter_mut().zip(names).for_each(|(item, name)| item.name.clone_from(name));
        let name_case = self.context.env.rules().schema.name_case;
        let mut seen = foldhash::HashSet::default();
        match columns.iter().find(|item| !is_lenient && !seen.insert(name_case.fold(&item.name))) {
            Some(repeated) => Err(self.errors.duplicate_column(&repeated.name)),
            None => Ok(()),
        }
    }

    /// Brings a query's result into scope as a table. A column that is already a slot keeps that slot, so a
    /// simple view adds no operator.
    pub(super) fn add_derived_table(&mut self, bound: Bound, database: &'c str, alias: &str) -> Node {
        let own = bound.node.slots();
        let (mut computed, mut columns) = (Vec::new(), Vec::new());
        let is_stored = !is_merged(&bound.node);
        for item in bound.columns {
            let Item { name, mut value, source, .. } = if is_stored { item.rounded() } else { item };
            let slot = self.assign_own_slot(&own, &mut value, &mut computed).slot;
            columns.push(Column { source, ..Column::holding(name, slot, &value) });
        }
        self.block_mut().add_table(Table { name: alias.to_owned(), database, columns, stored: None });
        let mut node = bound.node.project(computed);
        // Only a view belongs to a database.
        if database.is_empty() {
            node.rewrite(&mut |node| {
                if let Operator::Scan(scan) = &mut node.operator {
                    scan.is_derived = true;
                }
            });
        }
        let runs_once = !self.stability().holds_for_tree(&node) && node.outer_slots().is_empty();
        if runs_once { node.then(Operator::Lookup(Lookup::default())) } else { node }
    }
}

/// Whether a server would merge the query into its reader, and not put its rows in a table.
fn is_merged(query: &Node) -> bool {
    let (_, rows) = query.as_filter();
    !matches!(
        rows.operator,
        Operator::Aggregate(_) | Operator::Window(_) | Operator::Limit(_) | Operator::Values { .. }
    )
}
