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
    /// The omitted columns that have no default, and those whose default is an expression.
    pub(super) missing: Vec<usize>,
    pub(super) computed: Vec<usize>,
    pub(super) auto_increment: Option<usize>,
    pub(super) generated: Vec<usize>,
    /// A virtual column reads the AUTO_INCREMENT column, as MariaDB allows.
    pub(super) generates_from_counter: bool,
    /// A generated value that doesn't fit only warns, whatever the mode.
    pub(super) generates_laxly: bool,
    /// The table with generated columns that read a string as a number with no warning, for the rows inserted.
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
            generates_from_counter: auto_increment
                .is_some_and(|counter| generated.any(|column| column.expr.columns.contains(&counter))),
            generates_laxly: false,
            quiet: None,
            generated: (0..table.columns.len()).filter(|&at| table.columns[at].generated.is_some()).collect(),
            table: Arc::clone(table),
            named: columns.clone(),
            columns,
            omitted,
        }
    }

    /// Without `names`, all visible columns.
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
        let generates_laxly = names.is_none() && rules.has(Quirk::LENIENT_GENERATED_COLUMNS);
        Ok(Self { generates_laxly, ..Self::new(table, columns) })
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
pub(super) struct Changed {
    pub table: Arc<TableDef>,
    pub first_slot: usize,
    pub row_slot: usize,
}

impl Changed {
    pub fn new(
        source: &SourceTable,
        from: &[ast::TableRef],
        verb: &str,
        context: &PlanContext,
    ) -> Result<Self> {
        let Some(id) = source.table else {
            if let Some(name) = from.iter().find_map(|table| table_called(table, &source.name)) {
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
            table: Arc::clone(schema.shared_table(id)),
            first_slot: source.first_slot,
            row_slot: source.row_slot,
        })
    }
}

fn table_called<'t>(table: &'t ast::TableRef, called: &str) -> Option<&'t ast::TableName> {
    match table {
        ast::TableRef::Table { name, alias, .. } => {
            (alias.as_ref().unwrap_or(&name.name) == called).then_some(name)
        }
        ast::TableRef::Join(join) => {
            table_called(&join.left, called).or_else(|| table_called(&join.right, called))
        }
        ast::TableRef::Derived { .. } => None,
    }
}
