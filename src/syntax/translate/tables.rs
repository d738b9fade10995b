//! The FROM clause.

use sqlparser::ast as sql;

use super::names::{end_of, path_end, path_start, start_of};
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{Join, JoinCondition, JoinKind, Offset, TableRef};
use crate::syntax::grammar::Grammar;
use crate::syntax::limits;

impl Grammar<'_, '_> {
    pub fn is_dual(&self, from: &[sql::TableWithJoins]) -> bool {
        let [sql::TableWithJoins { relation: sql::TableFactor::Table { name, alias: None, .. }, joins }] =
            from
        else {
            return false;
        };
        let is_bare_dual = |name: &sql::Ident| name.quote_style.is_none() && name.value == "DUAL";
        !self.is_postgres()
            && joins.is_empty()
            && matches!(&name.0[..], [only] if only.as_ident().is_some_and(is_bare_dual))
    }

    pub fn translate_from(&self, from: Vec<sql::TableWithJoins>) -> Result<Vec<TableRef>> {
        if from.len() > limits::DEPTH {
            return Err(limits::too_deep());
        }
        from.into_iter().map(|tables| self.translate_joins(tables)).collect()
    }

    fn translate_joins(&self, tables: sql::TableWithJoins) -> Result<TableRef> {
        let sql::TableWithJoins { relation, joins } = tables;
        if joins.len() > limits::DEPTH {
            return Err(limits::too_deep());
        }
        let (joined, depth) = self.hooks.measure(joins.len(), || {
            // All before the last comma, and all since.
            let (mut earlier, mut left) = (None, self.translate_table(relation)?);
            for sql::Join { relation, global: _, join_operator } in joins {
                let (offset, right) = (Offset(start_of_table(&relation)), self.translate_table(relation)?);
                if matches!(join_operator, sql::JoinOperator::CrossApply) {
                    earlier = Some(after_comma(earlier, std::mem::replace(&mut left, right)));
                } else {
                    let straight = matches!(join_operator, sql::JoinOperator::StraightJoin(_));
                    let (kind, condition) = self.translate_join(join_operator)?;
                    left = TableRef::Join(Box::new(Join { kind, left, right, condition, straight, offset }));
                }
            }
            Ok(after_comma(earlier, left))
        })?;
        self.hooks.note_depth(depth);
        Ok(joined)
    }

    fn translate_join(&self, operator: sql::JoinOperator) -> Result<(JoinKind, JoinCondition)> {
        use sql::JoinOperator::*;
        let may_lack_condition = match operator {
            Join(_) | Inner(_) => !self.is_postgres(),
            CrossJoin(_) | StraightJoin(_) => true,
            _ => false,
        };
        let (kind, constraint) = match operator {
            Join(on) | Inner(on) | CrossJoin(on) | StraightJoin(on) => (JoinKind::Inner, on),
            Left(on) | LeftOuter(on) => (JoinKind::Left, on),
            Right(on) | RightOuter(on) => (JoinKind::Right, on),
            FullOuter(on) => (JoinKind::Full, on),
            _ => return Err(self.unexpected()),
        };
        let condition = match constraint {
            sql::JoinConstraint::On(handle) => JoinCondition::On(self.translate_expr(&handle)?),
            sql::JoinConstraint::Using(columns) => JoinCondition::Using(
                columns.into_iter().map(|c| self.translate_plain_name(c)).collect::<Result<_>>()?,
            ),
            sql::JoinConstraint::Natural => JoinCondition::Natural,
            sql::JoinConstraint::None if may_lack_condition => JoinCondition::None,
            sql::JoinConstraint::None => {
                return Err(self.unexpected().explain("A join here needs ON or USING."));
            }
            sql::JoinConstraint::UsingAlias(_, alias) => return Err(self.unexpected_at(start_of(&alias))),
        };
        Ok((kind, condition))
    }

    fn translate_table(&self, table: sql::TableFactor) -> Result<TableRef> {
        match table {
            sql::TableFactor::Table { name, args: Some(arguments), alias, .. }
                if name.to_string() == "[JSON_TABLE]" =>
            {
                if let Some(alias) = alias.as_ref().filter(|alias| !alias.columns.is_empty()) {
                    return Err(self.unexpected_after(end_of(&alias.name)));
                }
                self.translate_json_table(
                    arguments,
                    alias.map(|alias| self.translate_name(alias.name)).transpose()?,
                )
            }
            sql::TableFactor::Table { name, args: Some(_), .. } | sql::TableFactor::Function { name, .. } => {
                Err(match self.is_postgres() {
                    true => Error::unsupported(format_args!("the table function {name}")),
                    false => self.unexpected_after(path_end(&name)),
                })
            }
            sql::TableFactor::Table {
                name,
                alias,
                args: None,
                with_hints,
                version: None,
                with_ordinality: false,
                partitions,
                json_path: None,
                sample: None,
                index_directives,
                inheritance: None,
            } => {
                let name_end = path_end(&name);
                if !with_hints.is_empty() {
                    return Err(self.unexpected_after(alias.map_or(name_end, |alias| end_of(&alias.name))));
                }
                Ok(TableRef::Table {
                    name: self.translate_table_name(name)?,
                    alias: alias.map(|alias| self.translate_table_alias(alias, name_end)).transpose()?,
                    index_hints: self.translate_index_hints(index_directives)?,
                    partitions: self.translate_names(partitions)?,
                })
            }
            sql::TableFactor::Derived { lateral, subquery, alias, sample: None } => {
                let query = Box::new(self.translate_query(*subquery)?);
                let (alias, columns) = self.translate_derived_alias(alias)?;
                Ok(TableRef::Derived { query, alias, columns, lateral })
            }
            sql::TableFactor::NestedJoin { table_with_joins, alias: None } => {
                self.translate_joins(*table_with_joins)
            }
            sql::TableFactor::NestedJoin { alias: Some(alias), .. } => Err(match self.is_postgres() {
                true => Error::unsupported("an alias for a join"),
                false => self.unexpected_at(start_of(&alias.name)),
            }),
            _ => Err(self.unexpected()),
        }
    }

    /// The alias of a stored table, whose name ends at `name_end`.
    fn translate_table_alias(&self, alias: sql::TableAlias, name_end: usize) -> Result<String> {
        if !alias.columns.is_empty() {
            return Err(match self.is_postgres() {
                true => Error::unsupported("new names for a table's columns"),
                false => self.unexpected_after(end_of(&alias.name)),
            });
        }
        // sqlparser moves the alias of `(t) x` inside.
        if self.source.sql()[name_end..].trim_ascii_start().starts_with(b")") {
            return Err(self.unexpected_at(start_of(&alias.name)));
        }
        self.translate_name(alias.name)
    }

    fn translate_derived_alias(&self, alias: Option<sql::TableAlias>) -> Result<(String, Vec<String>)> {
        match alias {
            Some(sql::TableAlias { explicit: _, name, columns, at: _ }) => {
                if !columns.is_empty() {
                    self.require_at(Form::DerivedColumnNames, self.start_after(end_of(&name)))?;
                }
                Ok((self.translate_name(name)?, self.translate_alias_columns(columns)?))
            }
            None if self.is_postgres() => Ok(Default::default()),
            None if self.allows(Form::DerivedAliasError) => {
                Err(Error::new(Code::DERIVED_MUST_HAVE_ALIAS, "Every derived table must have its own alias"))
            }
            None => Err(self.unexpected().explain("A derived table needs an alias.")),
        }
    }

    fn translate_index_hints(&self, directives: Vec<sql::TableIndexDirective>) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for directive in directives {
            let sql::TableIndexDirective::MySql(hint) = directive else { return Err(self.unexpected()) };
            for name in hint.index_names {
                names.push(if name.value == "PRIMARY" { name.value } else { self.translate_name(name)? });
            }
        }
        Ok(names)
    }
}

fn after_comma(earlier: Option<TableRef>, right: TableRef) -> TableRef {
    match earlier {
        Some(left) => TableRef::Join(Box::new(Join {
            kind: JoinKind::Inner,
            left,
            right,
            condition: JoinCondition::None,
            straight: false,
            offset: Offset::default(),
        })),
        None => right,
    }
}

/// Where the first name of a table, or of a list of them, stands.
fn start_of_table(table: &sql::TableFactor) -> usize {
    match table {
        sql::TableFactor::Table { name, .. } => path_start(name),
        sql::TableFactor::Derived { alias: Some(alias), .. } => start_of(&alias.name),
        sql::TableFactor::NestedJoin { table_with_joins, .. } => start_of_table(&table_with_joins.relation),
        _ => 0,
    }
}
