//! The table that a statement writes to, and the columns that an INSERT gives values for.

use std::sync::Arc;

use super::views::{self, CheckOption, InsertView};
use super::{errors, privileges};
use crate::catalog::accounts::Rights;
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, Relation, TableDef};
use crate::dialect::Quirk;
use crate::dialect::accounts::Privileges;
use crate::error::Result;
use crate::expr::Env;
use crate::plan::{PlanContext, SourceBuilder, SourceTable};
use crate::syntax::ast;

#[derive(Debug)]
pub(crate) struct Target {
    pub table: Arc<TableDef>,
    /// The column that each given value is for.
    pub columns: Vec<usize>,
    /// `columns`, and the generated columns that an upsert mentions.
    pub(super) named: Vec<usize>,
    pub(super) omitted: Vec<usize>,
    /// The omitted columns that have no default.
    pub(super) missing: Vec<usize>,
    /// The omitted columns whose default is an expression.
    pub(super) computed: Vec<usize>,
    pub(super) auto_increment: Option<usize>,
    pub(super) generated: Vec<usize>,
    /// A virtual column reads the AUTO_INCREMENT column, as MariaDB allows.
    pub(super) generated_reads_auto_increment: bool,
    /// A generated value that doesn't fit only warns, whatever the mode.
    pub(super) generated_errors_only_warn: bool,
    /// For a MariaDB quirk of INSERT … SELECT: a copy of the table whose generated columns convert strings to
    /// numbers without a warning.
    pub(super) quiet: Option<Box<TableDef>>,
    /// The view that the statement names, if it doesn't name `table` itself.
    pub(super) view: Option<Box<InsertView>>,
}

impl Target {
    pub fn new(table: &Arc<TableDef>, columns: Vec<usize>) -> Self {
        let mut is_given = vec![false; table.columns.len()];
        columns.iter().for_each(|&column| is_given[column] = true);
        let omitted: Vec<usize> = (0..is_given.len()).filter(|&column| !is_given[column]).collect();
        let those =
            |holds: fn(&_) -> bool| omitted.iter().copied().filter(|&at| holds(&table.columns[at])).collect();
        let auto_increment = table.auto_increment_column();
        let mut generated = table.columns.iter().filter_map(|column| column.generated.as_ref());
        Self {
            missing: those(|column| {
                RowBuilder::needs_value(column) && !column.auto_increment && column.generated.is_none()
            }),
            computed: those(RowBuilder::evaluates_default),
            auto_increment,
            generated_reads_auto_increment: auto_increment
                .is_some_and(|counter| generated.any(|column| column.expr.columns.contains(&counter))),
            generated_errors_only_warn: false,
            quiet: None,
            view: None,
            generated: (0..table.columns.len()).filter(|&at| table.columns[at].generated.is_some()).collect(),
            table: Arc::clone(table),
            named: columns.clone(),
            columns,
            omitted,
        }
    }

    /// The target of an INSERT or a LOAD, which may name a view. `replaces` is for REPLACE.
    pub fn resolve(
        (name, partitions): (&ast::TableName, &[String]),
        names: Option<&[String]>,
        (verb, replaces): (&str, bool),
        context: &PlanContext,
    ) -> Result<Self> {
        let schema = &context.catalog.schema;
        let wanted = if replaces { Privileges::INSERT | Privileges::DELETE } else { Privileges::INSERT };
        Rights::new(schema, context.env).check_named(wanted, name)?;
        match schema.relation(name.database.as_deref(), &name.name, context.env.database.as_deref())? {
            Relation::Table(table) => {
                Self::named(&schema.shared_table(table.id).writable_in(partitions)?, names, context.env)
            }
            Relation::View(view) => {
                let (view, table, columns) = InsertView::plan(view, names, (verb, replaces), context)?;
                privileges::check_below_view(wanted, name, table.id, context)?;
                Ok(Self { view: Some(Box::new(view)), ..Self::new(&table.writable_in(partitions)?, columns) })
            }
        }
    }

    /// The same table or view, with values for other columns.
    pub fn with_columns(self, columns: Vec<usize>) -> Self {
        Self { view: self.view, ..Self::new(&self.table, columns) }
    }

    /// The name of the table or view that the statement names.
    pub fn name(&self) -> &str {
        self.view.as_ref().map_or(&self.table.name, |view| &view.name.name)
    }

    /// The position in `table` of the column that the statement knows by this name.
    pub fn find_column(&self, name: &str, env: &Env) -> Option<usize> {
        let Some(view) = &self.view else { return self.table.find_column(name) };
        view.columns.iter().find(|(own, _)| env.rules().schema.name_case.same(own, name)).map(|found| found.1)
    }

    /// The name by which the statement knows a column of `table`.
    pub(super) fn column_name(&self, column: usize) -> &String {
        let renamed = self.view.iter().flat_map(|view| &view.columns).find(|(_, at)| *at == column);
        renamed.map_or(&self.table.columns[column].name, |(name, _)| name)
    }

    /// Brings a row of the target into scope, and returns the first slot of its stored columns.
    pub fn add_row(&self, alias: Option<&str>, source: &mut SourceBuilder) -> Result<usize> {
        let alias = alias.unwrap_or(self.name());
        let Some(view) = &self.view else { return Ok(source.add_row(self.table.id, alias, false)) };
        let merged = source.add_view_row(&view.name, alias)?;
        Ok(merged.map_or(0, |merged| merged.tables[view.table_number].first_slot))
    }

    /// The target for an INSERT's column list; without `names`, for all visible columns.
    pub fn named(table: &Arc<TableDef>, names: Option<&[String]>, env: &Env) -> Result<Self> {
        let (rules, mut columns) = (env.rules(), Vec::new());
        for name in names.unwrap_or_default() {
            let unknown = || errors::unknown_column(rules, table, name, rules.writes.clause_names[0]);
            let column = table.find_column(name).ok_or_else(unknown)?;
            if columns.contains(&column) {
                return Err(errors::column_twice(rules, &table.columns[column].name));
            }
            columns.push(column);
        }
        if names.is_none() {
            columns.extend(table.visible_columns().map(|(position, _)| position));
        }
        let generated_errors_only_warn = names.is_none() && rules.has(Quirk::LENIENT_GENERATED_COLUMNS);
        Ok(Self { generated_errors_only_warn, ..Self::new(table, columns) })
    }
}

/// Checks that rows of `width` values match the target's columns. Where short rows are allowed, as in
/// `VALUES ()`, drops the columns that get no value.
pub(super) fn fit_width(target: Target, insert: &ast::Insert, width: usize, env: &Env) -> Result<Target> {
    let needs_all = target.view.is_some() && env.rules().has(Quirk::LENIENT_VIEW_INSERTS);
    let may_be_short = insert.columns.is_none()
        && !needs_all
        && (width == 0 || env.rules().has(Quirk::INSERT_MAY_OMIT_LAST_VALUES));
    if may_be_short && width < target.columns.len() {
        let columns = target.columns[..width].to_vec();
        return Ok(target.with_columns(columns));
    }
    match width == target.columns.len() {
        true => Ok(target),
        false => Err(errors::value_count(env.rules(), 1, width, target.columns.len())),
    }
}

/// A table of the FROM clause that an UPDATE or a DELETE changes.
#[derive(Debug)]
pub(super) struct ChangedTable {
    pub table: Arc<TableDef>,
    pub first_slot: usize,
    pub row_slot: usize,
    /// What the statement calls it, or the view through which it is changed.
    pub alias: String,
    pub is_through_view: bool,
    pub check_option: Option<Box<CheckOption>>,
    /// The statement has a LIMIT, and the view lacks the table's keys.
    pub notes_missing_key: bool,
}

impl ChangedTable {
    /// The alias of the view through which it is changed.
    pub fn view(&self) -> Option<&str> {
        self.is_through_view.then_some(&self.alias)
    }

    pub fn new(
        source: &SourceTable,
        from: &[ast::TableRef],
        verb: &str,
        context: &PlanContext,
    ) -> Result<Self> {
        let Catalog { schema, .. } = context.catalog;
        let named = from.iter().find_map(|table| table_called(table, &source.name));
        let Some(id) = source.table else {
            let current = context.env.database.as_deref();
            let relation = named
                .and_then(|(name, _)| schema.relation(name.database.as_deref(), &name.name, current).ok());
            let view = if let Some(Relation::View(view)) = relation { Some(view) } else { None };
            return Err(views::read_only(&source.name, view, verb, context.env.rules()));
        };
        Ok(Self {
            table: schema.shared_table(id).writable_in(named.map_or(&[], |(_, partitions)| partitions))?,
            first_slot: source.first_slot,
            row_slot: source.row_slot,
            alias: source.name.clone(),
            is_through_view: source.view.is_some(),
            check_option: None,
            notes_missing_key: false,
        })
    }
}

fn table_called<'t>(table: &'t ast::TableRef, called: &str) -> Option<(&'t ast::TableName, &'t [String])> {
    match table {
        ast::TableRef::Table { name, alias, partitions, .. } => {
            (alias.as_ref().unwrap_or(&name.name) == called).then_some((name, partitions))
        }
        ast::TableRef::Join(join) => {
            table_called(&join.left, called).or_else(|| table_called(&join.right, called))
        }
        ast::TableRef::Derived { .. } | ast::TableRef::JsonTable(_) => None,
    }
}
