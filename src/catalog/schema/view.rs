//! A view's definition.

use super::Column;
use crate::dialect::{Quirk, Rules};
use crate::expr::analysis;
use crate::syntax::ast::{self, QueryBody, SelectItem};

#[derive(Clone, Debug)]
pub(crate) struct View {
    pub database: String,
    pub name: String,
    pub definer: ast::AccountName,
    /// One name for each column of the query, as they were when the view was made.
    pub columns: Vec<String>,
    /// The same columns with their types, for DESCRIBE and information_schema. None while the query is invalid.
    pub described: Vec<Column>,
    /// Where the query's unqualified table names are looked up: the current database at CREATE VIEW.
    pub default_database: Option<String>,
    /// The tables and views that the query names, each with its database.
    pub reads: Vec<(String, String)>,
    /// What information_schema says of it. A write finds out for itself, since the views below may have changed.
    pub updatable: bool,
    /// Whether it may have a CHECK OPTION, and so may a view on top of it. In MySQL the same as `updatable`.
    pub takes_writes: bool,
    /// The statement, with the names of its query spelled out.
    pub definition: ast::CreateView,
}

impl View {
    /// Its query and that query's one SELECT, if each row of the view is a row of its FROM clause. Only then
    /// can a server merge the view into a statement, and write through it.
    pub fn mergeable(&self, rules: &Rules) -> Option<(&ast::Query, &ast::Select)> {
        let mut query = &*self.definition.query;
        while let (QueryBody::Nested(inner), None, None) = (&query.body, &query.with, &query.limit) {
            query = inner;
        }
        let QueryBody::Select(select) = &query.body else { return None };
        let groups = select.distinct || !select.group_by.is_empty() || select.having.is_some();
        let items = select.items.iter().filter_map(|item| match item {
            SelectItem::Expr { expr, .. } => Some(expr),
            SelectItem::Wildcard(..) => None,
        });
        let is_stored = groups
            || items.chain(query.order_by.iter().map(|item| &item.expr)).any(aggregates)
            || select.from.is_empty()
            || query.limit.is_some()
            || self.definition.algorithm == Some("TEMPTABLE")
            || rules.has(Quirk::VIEWS_ARE_READ_ONLY);
        (!is_stored).then_some((query, select))
    }
}

fn aggregates(expr: &ast::Expr) -> bool {
    matches!(expr, ast::Expr::Function(call) if call.over.is_some() || analysis::is_aggregate(&call.name))
        || expr.children().into_iter().any(aggregates)
}
