//! The table that a statement writes to, and the columns that an INSERT gives values for.

use std::sync::Arc;

use super::errors;
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, ColumnDefault, Relation, TableDef};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::plan::{PlanContext, SourceTable};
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
            computed: those(|column| matches!(column.default, ColumnDefault::Expr(_))),
            auto_increment,
            generated_reads_auto_increment: auto_increment
                .is_some_and(|counter| generated.any(|column| column.expr.columns.contains(&counter))),
            generated_errors_only_warn: false,
            quiet: None,
            generated: (0..table.columns.len()).filter(|&at| table.columns[at].generated.is_some()).collect(),
            table: Arc::clone(table),
            named: columns.clone(),
            columns,
            omitted,
        }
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
pub(super) fn fit_width(mut target: Target, insert: &ast::Insert, width: usize, env: &Env) -> Result<Target> {
    let may_be_short = insert.columns.is_none() && (width == 0 || env.rules().syntax.postgres_grammar);
    if may_be_short && width < target.columns.len() {
        target.columns.truncate(width);
        return Ok(Target::new(&Arc::clone(&target.table), target.columns));
    }
    match width == target.columns.len() {
        true => Ok(target),
        false => Err(errors::value_count(env.rules(), 1, width, target.columns.len())),
    }
}

/// The stored table of this name.
pub(super) fn writable<'c>(name: &ast::TableName, context: &PlanContext<'c>) -> Result<&'c Arc<TableDef>> {
    let schema = &context.catalog.schema;
    match schema.relation(name.database.as_deref(), &name.name, context.env.database.as_deref())? {
        Relation::Table(table) => Ok(schema.shared_table(table.id)),
        Relation::View(_) => Err(Error::unsupported("writing through a view")),
    }
}

/// A table of the FROM clause that an UPDATE or a DELETE changes.
#[derive(Debug)]
pub(super) struct ChangedTable {
    pub table: Arc<TableDef>,
    pub first_slot: usize,
    pub row_slot: usize,
}

impl ChangedTable {
    pub fn new(
        source: &SourceTable,
        from: &[ast::TableRef],
        verb: &str,
        context: &PlanContext,
    ) -> Result<Self> {
        let named = from.iter().find_map(|table| table_called(table, &source.name));
        let Some(id) = source.table else {
            if let Some((name, _)) = named {
                // Fails for a view. A CTE is not in the schema, and is simply not updatable.
                writable(name, context)
                    .err()
                    .filter(|error| error.is(Code::NOT_SUPPORTED_YET))
                    .map_or(Ok(()), Err)?;
            }
            return Err(errors::not_updatable(&source.name, verb));
        };
        let Catalog { schema, .. } = context.catalog;
        Ok(Self {
            table: schema.shared_table(id).writable_in(named.map_or(&[], |(_, partitions)| partitions))?,
            first_slot: source.first_slot,
            row_slot: source.row_slot,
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
        ast::TableRef::Derived { .. } => None,
    }
}
