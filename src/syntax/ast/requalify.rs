//! Points the names of a query at another database, for a view in a copy of its own.

use super::{Expr, JoinCondition, Query, QueryBody, Select, SelectItem, TableRef};

/// Replaces the qualifier `from` with `to`: `shop.item.price` becomes `copy.item.price`.
pub(crate) struct Requalify<'a> {
    pub from: &'a str,
    pub to: &'a str,
}

impl Requalify<'_> {
    pub fn name(&self, database: &mut String) {
        if database == self.from {
            self.to.clone_into(database);
        }
    }

    pub fn qualifier(&self, database: &mut Option<String>) {
        database.iter_mut().for_each(|database| self.name(database));
    }

    pub fn query(&self, query: &mut Query) {
        query.with.iter_mut().flat_map(|with| &mut with.tables).for_each(|cte| self.query(&mut cte.query));
        self.body(&mut query.body);
        self.exprs(query.order_by.iter_mut().map(|item| &mut item.expr));
    }

    fn body(&self, body: &mut QueryBody) {
        match body {
            QueryBody::Select(select) => self.select(select),
            QueryBody::Values(rows) => self.exprs(rows.iter_mut().flatten()),
            QueryBody::Nested(query) => self.query(query),
            QueryBody::SetOperations { first, rest } => {
                self.body(first);
                rest.iter_mut().for_each(|step| self.body(&mut step.operand));
            }
        }
    }

    fn select(&self, select: &mut Select) {
        for item in &mut select.items {
            match item {
                SelectItem::Expr { expr, .. } => self.exprs([expr]),
                SelectItem::Wildcard(table, _) => {
                    table.iter_mut().for_each(|table| self.qualifier(&mut table.database))
                }
            }
        }
        select.from.iter_mut().for_each(|table| self.table(table));
        self.exprs(select.filter.iter_mut().chain(&mut select.group_by).chain(&mut select.having));
        for (_, window) in &mut select.windows {
            let order = window.order_by.iter_mut().map(|item| &mut item.expr);
            self.exprs(window.partition_by.iter_mut().chain(order));
        }
    }

    fn table(&self, table: &mut TableRef) {
        match table {
            TableRef::Table { name, .. } => self.qualifier(&mut name.database),
            TableRef::JsonTable(table) => self.exprs([&mut table.document]),
            TableRef::Derived { query, .. } => self.query(query),
            TableRef::Join(join) => {
                self.table(&mut join.left);
                self.table(&mut join.right);
                if let JoinCondition::On(condition) = &mut join.condition {
                    self.exprs([condition]);
                }
            }
        }
    }

    fn exprs<'e>(&self, roots: impl IntoIterator<Item = &'e mut Expr>) {
        let mut pending = Vec::from_iter(roots);
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Column(column) => self.qualifier(&mut column.database),
                Expr::Function(call) => self.qualifier(&mut call.database),
                Expr::Subquery(query)
                | Expr::Exists(query)
                | Expr::InSubquery { query, .. }
                | Expr::Quantified { query, .. } => self.query(query),
                _ => {}
            }
            pending.extend(expr.children_mut());
        }
    }
}
