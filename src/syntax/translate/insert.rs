//! INSERT, REPLACE and UPSERT.

use sqlparser::ast as sql;

use super::names::{path_start, start_of};
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{Assignment, ColumnRef, Expr, Insert, InsertSource, OnDuplicate, TableName};
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::bytes_of;

impl Grammar<'_, '_> {
    /// `verb` is what the statement's first word says to do about a duplicate.
    pub fn translate_insert(&self, statement: sql::Statement, verb: OnDuplicate) -> Result<Insert> {
        // The priority is a hint about locking.
        let sql::Statement::Insert(sql::Insert {
            insert_token: _,
            optimizer_hints: _,
            or: None,
            ignore,
            into: _,
            table: sql::TableObject::TableName(table),
            table_alias,
            columns,
            by_name: false,
            overwrite: false,
            source,
            assignments,
            partitioned,
            after_columns: _,
            overriding: None,
            has_table_keyword: false,
            on,
            returning,
            output: None,
            replace_into: false,
            priority: _,
            insert_alias,
            settings: None,
            format_clause: None,
            multi_table_insert_type: None,
            multi_table_into_clauses: _,
            multi_table_when_clauses: _,
            multi_table_else_clause: None,
        }) = statement
        else {
            return Err(self.unexpected());
        };
        let partitions = self.translate_partitions(partitioned.unwrap_or_default(), &columns)?;
        let table = self.translate_table_name(table)?;
        let alias = match table_alias {
            Some(alias) if !alias.explicit => return Err(self.unexpected_at(start_of(&alias.alias))),
            alias => alias.map(|alias| self.translate_name(alias.alias)).transpose()?,
        };
        let (columns, source) = self.translate_rows(&table, columns, source, assignments)?;
        let on_duplicate = match (on, verb) {
            (None, verb) => verb,
            (Some(on), OnDuplicate::Fail) => self.translate_on_duplicate(on)?,
            (Some(_), _) => return Err(self.unexpected().explain("Only INSERT takes an ON clause.")),
        };
        Ok(Insert {
            table,
            partitions,
            alias,
            ignore,
            columns,
            source,
            row_alias: insert_alias.map(|alias| self.translate_row_alias(alias)).transpose()?,
            on_duplicate,
            returning: self.translate_items(returning.unwrap_or_default())?,
        })
    }

    /// sqlparser reads the names as expressions, and after the columns; see `lexer::reshape`.
    fn translate_partitions(
        &self,
        names: Vec<sql::Expr>,
        columns: &[sql::ObjectName],
    ) -> Result<Vec<String>> {
        let columns_start = columns.first().map_or(usize::MAX, path_start);
        let name = |handle: &sql::Expr| match self.translate_expr(handle)? {
            Expr::Column(ColumnRef { table: None, name, offset, .. })
                if offset.0 < columns_start && !self.is_postgres() =>
            {
                Ok(name)
            }
            _ => Err(self.unexpected().explain("PARTITION takes names, and follows the table's name.")),
        };
        names.iter().map(name).collect()
    }

    fn translate_rows(
        &self,
        table: &TableName,
        columns: Vec<sql::ObjectName>,
        source: Option<Box<sql::Query>>,
        assignments: Vec<sql::Assignment>,
    ) -> Result<(Option<Vec<String>>, InsertSource)> {
        let (columns, source): (Vec<String>, _) = match source {
            Some(query) => {
                let names =
                    columns.into_iter().map(|column| own_column(self.translate_column(column)?, table));
                (names.collect::<Result<_>>()?, self.translate_source(*query)?)
            }
            None if !columns.is_empty() => {
                return Err(self.unexpected().explain("INSERT ... SET takes no column list."));
            }
            None => {
                let assignments = self.translate_assignments(assignments)?.into_iter();
                let (names, row) = assignments
                    .map(|set| Ok((own_column(set.column, table)?, set.value)))
                    .collect::<Result<(_, _)>>()?;
                (names, InsertSource::Values(vec![row]))
            }
        };
        Ok(((!columns.is_empty()).then_some(columns), source))
    }

    fn translate_source(&self, query: sql::Query) -> Result<InsertSource> {
        let is_bare = query.with.is_none() && query.order_by.is_none() && query.limit_clause.is_none();
        match &*query.body {
            sql::SetExpr::Values(values) if is_bare => {
                let row = |row: &sql::Parens<Vec<sql::Expr>>| -> Result<Vec<Expr>> {
                    if values.explicit_row {
                        self.require_at(Form::RowValues, bytes_of(row.opening_token.0.span).start)?;
                    }
                    row.content.iter().map(|value| self.translate_value(value)).collect()
                };
                values.rows.iter().map(row).collect::<Result<_>>().map(InsertSource::Values)
            }
            _ => Ok(InsertSource::Query(Box::new(self.translate_query(query)?))),
        }
    }

    fn translate_row_alias(&self, alias: sql::InsertAliases) -> Result<(String, Vec<String>)> {
        let sql::InsertAliases { row_alias, col_aliases } = alias;
        let keyword =
            self.source.sql()[..path_start(&row_alias)].trim_ascii_end().len().saturating_sub("AS".len());
        self.require_at(Form::RowAlias, keyword)?;
        Ok((self.translate_plain_name(row_alias)?, self.translate_names(col_aliases.unwrap_or_default())?))
    }

    fn translate_on_duplicate(&self, on: sql::OnInsert) -> Result<OnDuplicate> {
        let (target, action) = match on {
            sql::OnInsert::DuplicateKeyUpdate(assignments) => {
                return self.translate_assignments(assignments).map(OnDuplicate::Update);
            }
            sql::OnInsert::OnConflict(sql::OnConflict { conflict_target, action }) => {
                (conflict_target, action)
            }
            _ => return Err(self.unexpected()),
        };
        let columns = match target {
            None => Vec::new(),
            Some(sql::ConflictTarget::Columns { columns, predicate: None }) => {
                self.translate_names(columns)?
            }
            Some(sql::ConflictTarget::Columns { .. }) => return Err(Error::unsupported("partial indexes")),
            Some(sql::ConflictTarget::OnConstraint(_)) => {
                return Err(Error::unsupported("ON CONFLICT ON CONSTRAINT"));
            }
        };
        Ok(match action {
            sql::OnConflictAction::DoNothing => OnDuplicate::DoNothing { columns },
            sql::OnConflictAction::DoUpdate(sql::DoUpdate { assignments, selection }) => {
                OnDuplicate::DoUpdate {
                    columns,
                    assignments: self.translate_assignments(assignments)?,
                    filter: self.translate_optional(selection)?,
                }
            }
        })
    }

    fn translate_assignments(&self, assignments: Vec<sql::Assignment>) -> Result<Vec<Assignment>> {
        let assignment = |sql::Assignment { target, value }| match target {
            sql::AssignmentTarget::ColumnName(column) => Ok(Assignment {
                column: self.translate_column(column)?,
                value: self.translate_value(&value)?,
            }),
            sql::AssignmentTarget::Tuple(_) if self.is_postgres() => {
                Err(Error::unsupported("assignment to a list of columns"))
            }
            sql::AssignmentTarget::Tuple(columns) => {
                Err(self.unexpected_at(columns.first().map_or(0, path_start)))
            }
        };
        assignments.into_iter().map(assignment).collect()
    }
}

/// The name of a column that an INSERT lists, which only its own table may qualify.
fn own_column(column: ColumnRef, table: &TableName) -> Result<String> {
    match column.table {
        Some(other) if other != table.name => Err(Error::new(
            Code::BAD_FIELD_ERROR,
            format!("Unknown column '{other}.{}' in 'field list'", column.name),
        )),
        _ => Ok(column.name),
    }
}
