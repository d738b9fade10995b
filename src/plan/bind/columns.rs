//! Resolves a column's name, by the rules of the clause that it is in.

use super::binder::Binder;
use super::block::{Block, Clause, ColumnId, Item, Table};
use super::merged_views::ColumnOrigin;
use crate::catalog::ColumnDefault;
use crate::catalog::show::is_system_database;
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{Expr, ExprKind, build};
use crate::syntax::ast::ColumnRef;
use crate::value::{DataType, Datum};

impl Binder<'_> {
    pub(super) fn same_name(&self, a: &str, b: &str) -> bool {
        self.context.env.rules().schema.name_case.same(a, b)
    }

    /// Looks in each block from the innermost outwards.
    pub(super) fn column(&mut self, name: &ColumnRef) -> Result<Expr> {
        for level in (0..self.blocks.len()).rev() {
            if let Some(found) = self.column_at(level, name)? {
                self.note_column(name, level, &found);
                return Ok(found);
            }
        }
        Err(self.unknown_column(name))
    }

    /// A column of the innermost block's own tables.
    pub fn own_column(&self, name: &ColumnRef) -> Result<ColumnId> {
        self.table_column(self.block(), name)?.ok_or_else(|| self.unknown_column(name))
    }

    fn column_at(&self, level: usize, name: &ColumnRef) -> Result<Option<Expr>> {
        let block = &self.blocks[level];
        let in_aggregate = self.open_aggregate.is_some_and(|open| open >= level);
        if block.clause == Clause::Having && !self.rules.queries.standard_name_resolution && !in_aggregate {
            return self.having_column(block, name);
        }
        if let Some(id) = self.table_column(block, name)? {
            return Ok(Some(self.column_value(block, id)));
        }
        let is_outer = level + 1 < self.blocks.len();
        let sees_aliases = match block.clause {
            Clause::GroupBy | Clause::Having | Clause::Window | Clause::OrderBy => true,
            Clause::Select => is_outer,
            _ => false,
        };
        if !sees_aliases || self.rules.queries.standard_name_resolution {
            return Ok(None);
        }
        let Some(item) = self.item_named(block, name)? else { return Ok(None) };
        let allows_aggregate = match block.clause {
            Clause::OrderBy | Clause::Window => {
                !self.rules.has(Quirk::NO_AGGREGATE_ALIAS_IN_EXPRESSIONS) && !in_aggregate
            }
            _ => false,
        };
        if !allows_aggregate && block.grouping.result_slots().is_read_by(&item.value) {
            return Err(self.errors.reference_to_aggregate(&name.name));
        }
        Ok(Some(item.value.clone()))
    }

    /// HAVING prefers a column of GROUP BY, then a name of the select list, then a selected column.
    fn having_column(&self, block: &Block, name: &ColumnRef) -> Result<Option<Expr>> {
        let candidates: Vec<Expr> =
            self.matches(block, name).map(|id| self.column_value(block, id)).collect();
        let only = |listed: &dyn Fn(&Expr) -> bool| {
            let mut found = candidates.iter().filter(|candidate| listed(candidate));
            match (found.next(), found.next()) {
                (Some(_), Some(_)) => Err(self.errors.ambiguous_column(name, block.clause)),
                (first, _) => Ok(first.cloned()),
            }
        };
        if let Some(key) = only(&|column| block.grouping.keys.iter().any(|(_, key)| key == column))? {
            return Ok(Some(key));
        }
        match self.item_named(block, name)? {
            Some(item) if block.windows.result_slots().is_read_by(&item.value) => {
                Err(self.errors.window_alias_misplaced(&name.name))
            }
            Some(item) => Ok(Some(item.value.clone())),
            None => only(&|column| block.items.iter().any(|item| item.value == *column)),
        }
    }

    pub(super) fn item_named<'b>(&self, block: &'b Block, name: &ColumnRef) -> Result<Option<&'b Item>> {
        let is_named = |item: &&Item| name.table.is_none() && self.same_name(&item.name, &name.name);
        let mut items = block.items.iter().filter(is_named);
        let Some(first) = items.next() else { return Ok(None) };
        // An expression's alias wins over a column of that name.
        let is_computed = |item: &&Item| !matches!(item.value.kind, ExprKind::Slot(_));
        let others: Vec<&Item> = items.filter(|other| other.value != first.value).collect();
        match std::iter::once(first).chain(others.iter().copied()).find(is_computed) {
            _ if others.is_empty() => Ok(Some(first)),
            Some(computed) if !self.rules.queries.standard_name_resolution => Ok(Some(computed)),
            _ => Err(self.errors.ambiguous_column(name, self.block().clause)),
        }
    }

    /// The columns in scope that have this name.
    pub(super) fn matches(&self, block: &Block, name: &ColumnRef) -> impl Iterator<Item = ColumnId> {
        let unqualified =
            if name.table.is_none() { &block.columns[block.scope_start.columns..] } else { &[] };
        let tables = name.table.iter().flat_map(move |table| {
            let is_named = move |at: &usize| block.tables[*at].is_named(name.database.as_deref(), table);
            (block.scope_start.tables..block.tables.len()).filter(is_named)
        });
        let candidates = unqualified.iter().copied().chain(tables.flat_map(|table| block.columns_of(table)));
        candidates.filter(|&id| self.same_name(&block.column(id).name, &name.name))
    }

    pub(super) fn table_column(&self, block: &Block, name: &ColumnRef) -> Result<Option<ColumnId>> {
        let mut found = self.matches(block, name);
        let first = found.next();
        let Some(second) = found.next() else { return Ok(first) };
        let names: Vec<String> = first.into_iter().chain([second]).map(|id| block.full_name(id)).collect();
        let error = self.errors.ambiguous_column(name, self.block().clause);
        Err(error.explain(format!("It could be {}.", names.join(" or "))))
    }

    pub(super) fn column_value(&self, block: &Block, id: ColumnId) -> Expr {
        if let Some(value) = block.merged_value(id) {
            return value.labelled(block.label(id));
        }
        let column = block.column(id);
        let mut value = Expr::slot(column.slot, column.ty.clone(), column.nullable).labelled(block.label(id));
        value.coercibility = column.coercibility.unwrap_or(value.coercibility);
        if block.tables[id.table].stored.is_some() { self.as_read(value) } else { value }
    }

    /// A stored value as the session sees it.
    pub(super) fn as_read(&self, stored: Expr) -> Expr {
        if self.context.env.values.time_zone.is_utc() { stored } else { stored.in_session_zone() }
    }

    #[cold]
    pub(super) fn unknown_column(&self, name: &ColumnRef) -> Error {
        let block = self.block();
        let error = self.errors.unknown_column(name, block.clause);
        let hidden =
            |block: &Block| if block.clause == Clause::TableFunction { block.scope_start.tables } else { 0 };
        let tables = || self.blocks.iter().flat_map(|block| &block.tables[hidden(block)..]);
        if let Some(table) = name.table.as_ref().filter(|name| !tables().any(|table| table.name == **name)) {
            let error = self.errors.unknown_qualifier(error, table, block.clause);
            return error.suggest(table, tables().map(|table| &table.name));
        }
        let named = tables().filter(|table| name.table.as_ref().is_none_or(|name| table.name == *name));
        let columns: Vec<&str> = named.flat_map(|table| &table.columns).map(|column| &*column.name).collect();
        if columns.iter().any(|column| self.same_name(column, &name.name)) {
            return error.explain(match block.clause {
                Clause::Having => "HAVING sees only the select list, the GROUP BY columns and aggregates.",
                Clause::On => "ON sees only the two sides of its join, and JOIN binds tighter than a comma.",
                _ => "The column exists, but is out of reach from here.",
            });
        }
        if block.items.iter().any(|item| self.same_name(&item.name, &name.name)) {
            return error.explain("An alias of the select list is out of reach from here.");
        }
        error.suggest(&name.name, columns.into_iter().chain(block.items.iter().map(|item| &*item.name)))
    }

    /// `DEFAULT(column)`
    pub(super) fn default_of(&mut self, name: &ColumnRef) -> Result<Expr> {
        let source = self.block().column(self.own_column(name)?).source;
        let Some((table, position)) = source else { return Err(self.errors.no_default(&name.name)) };
        let column = &self.context.catalog.schema.table(table).columns[position];
        let constant = |value| Expr::constant(value, column.ty.clone());
        match &column.default {
            ColumnDefault::Value(value) => Ok(self.as_read(constant(value.clone()))),
            ColumnDefault::Expr(stored) if stored.columns.is_empty() => {
                Ok(build::convert(stored.bound.clone(), &column.ty, self.context.env))
            }
            ColumnDefault::Expr(_) => {
                Err(Error::unsupported("DEFAULT() of a default that reads other columns"))
            }
            ColumnDefault::None if column.lacks_default() => Err(self.errors.no_default(&column.name)),
            ColumnDefault::None if column.nullable => Ok(constant(Datum::Null)),
            ColumnDefault::None => Ok(constant(column.ty.zero_value())),
        }
    }

    /// `VALUES(column)`, which is NULL outside ON DUPLICATE KEY UPDATE.
    pub(super) fn inserted_value(&mut self, name: &ColumnRef) -> Result<Expr> {
        let Some((table, first_slot)) = self.inserted_row else {
            return self.column(name).map(|_| Expr::constant(Datum::Null, DataType::Null));
        };
        let table = self.context.catalog.schema.table(table);
        let position = match self.blocks[0].merged_view(0) {
            Some(view) => {
                let column = view.columns.iter().find(|column| self.same_name(&column.name, &name.name));
                column.and_then(|column| match column.origin {
                    ColumnOrigin::Stored(stored, position) if stored.id == table.id => Some(position),
                    _ => None,
                })
            }
            None => table.find_column(&name.name),
        };
        let position = position.ok_or_else(|| self.unknown_column(name))?;
        Ok(self.as_read(Expr::slot(first_slot + position, table.columns[position].ty.clone(), true)))
    }
}

impl Table<'_> {
    pub(super) fn is_named(&self, database: Option<&str>, name: &str) -> bool {
        // information_schema alone has names that ignore case.
        if is_system_database(self.database) {
            return self.name.eq_ignore_ascii_case(name)
                && database.is_none_or(|database| self.database.eq_ignore_ascii_case(database));
        }
        self.name == name && database.is_none_or(|database| self.database == database)
    }
}
