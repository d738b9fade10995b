//! Queries, for views and subqueries.

use super::printer::Printer;
use crate::expr::{analysis, with_stack};
use crate::syntax::ast::{Expr, JoinCondition, Limit, Query, QueryBody, Select, SelectItem, TableRef, With};

/// Whether the names of a query's columns matter. The normal form of an expression would change them, so
/// they are kept by aliases.
#[derive(Clone, Copy)]
pub(super) enum Names<'n> {
    Unused,
    Implied,
    /// Those that a view gave them.
    Given(&'n [String]),
}

impl Printer<'_> {
    pub fn subquery(&mut self, query: &Query) {
        self.parenthesised(|printer| printer.query(query, Names::Unused));
    }

    pub fn query(&mut self, query: &Query, names: Names) {
        let qualified = std::mem::replace(&mut self.qualifies_columns, true);
        query.with.iter().for_each(|with| self.with(with));
        with_stack(|| self.body(&query.body, names));
        self.order_by(" order by ", &query.order_by);
        query.limit.iter().for_each(|limit| self.limit(limit));
        self.qualifies_columns = qualified;
    }

    fn with(&mut self, with: &With) {
        self.keyword(if with.recursive { "with recursive " } else { "with " });
        self.separated(&with.tables, ", ", |printer, table| {
            printer.name(&table.name);
            printer.column_list(&table.columns);
            printer.keyword(" as ");
            printer.parenthesised(|printer| printer.query(&table.query, Names::Implied));
        });
        self.text(" ");
    }

    fn column_list(&mut self, columns: &[String]) {
        if !columns.is_empty() {
            self.text(" ");
            self.names(columns);
        }
    }

    fn limit(&mut self, limit: &Limit) {
        self.clause(" limit ", limit.count.as_ref());
        self.clause(" offset ", limit.offset.as_ref());
    }

    fn clause(&mut self, keyword: &str, expr: Option<&Expr>) {
        if let Some(expr) = expr {
            self.keyword(keyword);
            self.root(expr);
        }
    }

    fn body(&mut self, body: &QueryBody, names: Names) {
        match body {
            QueryBody::Select(select) => self.select(select, names),
            QueryBody::Nested(query) => self.parenthesised(|printer| printer.query(query, names)),
            QueryBody::Values(rows) => {
                self.keyword("values ");
                self.list(rows, |printer, row| {
                    printer.keyword_if(printer.notation.rows_have_keyword, "row");
                    printer.parenthesised(|printer| printer.list(row, Self::root));
                });
            }
            QueryBody::SetOperations { first, rest } => {
                self.body(first, names);
                for operation in rest {
                    self.keyword([" union ", " intersect ", " except "][operation.op as usize]);
                    self.keyword_if(operation.all, "all ");
                    self.body(&operation.operand, Names::Unused);
                }
            }
        }
    }

    fn select(&mut self, select: &Select, names: Names) {
        self.keyword(if select.distinct { "select distinct " } else { "select " });
        let has_wildcard = select.items.iter().any(|item| matches!(item, SelectItem::Wildcard(..)));
        let names = if has_wildcard && matches!(names, Names::Given(_)) { Names::Implied } else { names };
        self.list(select.items.iter().enumerate(), |printer, (index, item)| printer.item(item, index, names));
        self.keyword_if(!select.from.is_empty(), " from ");
        self.list(&select.from, Self::table_ref);
        self.clause(" where ", select.filter.as_ref());
        self.keyword_if(!select.group_by.is_empty(), " group by ");
        self.list(&select.group_by, Self::root);
        self.keyword_if(select.rollup, " with rollup");
        self.clause(" having ", select.having.as_ref());
        self.keyword_if(!select.windows.is_empty(), " window ");
        self.list(&select.windows, |printer, (name, window)| {
            printer.name(name);
            printer.text(" AS ");
            printer.window_definition(window);
        });
    }

    fn item(&mut self, item: &SelectItem, index: usize, names: Names) {
        match item {
            SelectItem::Wildcard(None, _) => self.text("*"),
            SelectItem::Wildcard(Some(table), _) => {
                self.table(table);
                self.text(".*");
            }
            SelectItem::Expr { expr, alias, text } => {
                self.root(expr);
                let kept = match names {
                    _ if self.notation.postgres_syntax => None,
                    Names::Unused => None,
                    Names::Implied => Some(analysis::implied_name(expr).unwrap_or(text)),
                    Names::Given(names) => names.get(index).map(String::as_str),
                };
                if let Some(name) = alias.as_deref().or(kept.filter(|name| is_valid_alias(name))) {
                    self.text(" AS ");
                    self.name(name);
                }
            }
        }
    }

    fn table_ref(&mut self, table: &TableRef) {
        match table {
            TableRef::Table { name, alias, partitions, .. } => {
                self.table(name);
                self.keyword_if(!partitions.is_empty(), " partition");
                self.column_list(partitions);
                self.alias(alias.as_deref().unwrap_or_default());
            }
            TableRef::JsonTable(table) => self.json_table(table),
            TableRef::Derived { query, alias, columns, lateral } => {
                self.keyword_if(*lateral, "lateral ");
                self.parenthesised(|printer| printer.query(query, Names::Implied));
                self.alias(alias);
                self.column_list(columns);
            }
            TableRef::Join(join) => with_stack(|| {
                self.table_ref(&join.left);
                self.keyword_if(join.condition == JoinCondition::Natural, " natural");
                self.keyword_if(
                    join.condition == JoinCondition::None && self.notation.postgres_syntax,
                    " cross",
                );
                self.keyword([" join ", " left join ", " right join ", " full join "][join.kind as usize]);
                match &join.right {
                    nested @ TableRef::Join(_) => self.parenthesised(|printer| printer.table_ref(nested)),
                    single => self.table_ref(single),
                }
                self.join_condition(&join.condition);
            }),
        }
    }

    fn alias(&mut self, alias: &str) {
        if !alias.is_empty() {
            self.text(if self.notation.compact { " " } else { " AS " });
            self.name(alias);
        }
    }

    fn join_condition(&mut self, condition: &JoinCondition) {
        match condition {
            JoinCondition::On(condition) if self.notation.compact => {
                self.keyword(" on");
                self.parenthesised(|printer| printer.root(condition));
            }
            JoinCondition::On(condition) => self.clause(" on ", Some(condition)),
            JoinCondition::Using(columns) => {
                self.keyword(" using");
                self.column_list(columns);
            }
            JoinCondition::None | JoinCondition::Natural => {}
        }
    }
}

/// A view refuses an alias that is not a valid column name, while it would have replaced such an implied name.
fn is_valid_alias(name: &str) -> bool {
    (1..=64).contains(&name.chars().count()) && !name.ends_with(' ')
}
