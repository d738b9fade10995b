//! The tables and views that a statement names.

use super::{
    Expr, InsertSource, JoinCondition, OnDuplicate, OrderItem, Query, QueryBody, Select, SelectItem,
    Statement, TableName, TableRef, With,
};

/// One mention of a table or view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TableUse<'a> {
    pub name: &'a TableName,
    pub alias: Option<&'a str>,
    /// It is in the FROM of a SELECT … FOR UPDATE.
    pub for_update: bool,
}

impl Query {
    /// Every mention, in subqueries too. The names of common table expressions are left out.
    pub fn tables(&self) -> Vec<TableUse<'_>> {
        let mut walk = Walk::default();
        walk.query(self);
        walk.found
    }

    /// Whether it names this column anywhere, other than as one of another table than `table`.
    pub fn names_column(&self, table: &str, column: &str) -> bool {
        let mut walk = Walk::default();
        walk.query(self);
        let is_other = |qualifier: &str| {
            let mut meant = walk
                .found
                .iter()
                .filter(|used| used.alias.unwrap_or(&used.name.name) == qualifier)
                .peekable();
            meant.peek().is_some() && meant.all(|used| used.name.name != table)
        };
        walk.columns.iter().any(|&(qualifier, name)| name == column && !qualifier.is_some_and(is_other))
    }

    /// Whether it holds a variable or a placeholder anywhere.
    pub fn reads_variables(&self) -> bool {
        let mut walk = Walk::default();
        walk.query(self);
        walk.met_variable
    }
}

impl Statement {
    /// As [`Query::tables`], for a statement that reads or writes rows; empty for any other.
    pub fn tables(&self) -> Vec<TableUse<'_>> {
        let mut walk = Walk::default();
        walk.statement(self);
        walk.found
    }
}

#[derive(Default)]
struct Walk<'a> {
    found: Vec<TableUse<'a>>,
    /// Each with its qualifier.
    columns: Vec<(Option<&'a str>, &'a str)>,
    ctes_in_scope: Vec<&'a str>,
    met_variable: bool,
}

impl<'a> Walk<'a> {
    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Query(query) | Statement::Do(query) | Statement::SelectInto { query, .. } => {
                self.query(query)
            }
            Statement::Explain { statement, .. } | Statement::SetFor { statement, .. } => {
                self.statement(statement)
            }
            Statement::Load(load) => self.target(&load.table),
            Statement::Insert(insert) => {
                self.target(&insert.table);
                match &insert.source {
                    InsertSource::Values(rows) => self.exprs(rows.iter().flatten()),
                    InsertSource::Query(query) => self.query(query),
                }
                if let OnDuplicate::Update(assignments) | OnDuplicate::DoUpdate { assignments, .. } =
                    &insert.on_duplicate
                {
                    self.exprs(assignments.iter().map(|assignment| &assignment.value));
                }
            }
            Statement::Update(update) => {
                self.source(&update.with, &update.tables, &update.filter, &update.order_by);
                self.exprs(update.assignments.iter().map(|assignment| &assignment.value));
            }
            Statement::Delete(delete) => {
                self.source(&delete.with, &delete.tables, &delete.filter, &delete.order_by)
            }
            _ => {}
        }
    }

    fn target(&mut self, name: &'a TableName) {
        self.found.push(TableUse { name, alias: None, for_update: false });
    }

    fn source(
        &mut self,
        with: &'a Option<With>,
        from: &'a [TableRef],
        filter: &'a Option<Expr>,
        order: &'a [OrderItem],
    ) {
        self.with(with);
        from.iter().for_each(|table| self.table(table, false));
        self.exprs(filter.iter().chain(order.iter().map(|item| &item.expr)));
    }

    fn with(&mut self, with: &'a Option<With>) {
        let Some(with) = with else { return };
        for cte in &with.tables {
            if with.recursive {
                self.ctes_in_scope.push(&cte.name);
            }
            self.query(&cte.query);
            self.ctes_in_scope.push(&cte.name);
        }
    }

    fn query(&mut self, query: &'a Query) {
        self.locking_query(query, false);
    }

    fn locking_query(&mut self, query: &'a Query, for_update: bool) {
        let outer = self.ctes_in_scope.len();
        self.with(&query.with);
        self.body(&query.body, for_update || query.locks.iter().any(|lock| lock.locking.is_exclusive));
        self.exprs(query.order_by.iter().map(|item| &item.expr));
        self.ctes_in_scope.truncate(outer);
    }

    /// FOR UPDATE belongs to the last SELECT.
    fn body(&mut self, body: &'a QueryBody, for_update: bool) {
        match body {
            QueryBody::Select(select) => self.select(select, for_update),
            QueryBody::Values(rows) => self.exprs(rows.iter().flatten()),
            QueryBody::Nested(query) => self.locking_query(query, for_update),
            QueryBody::SetOperations { first, rest } => {
                self.body(first, false);
                for (operation, count) in rest.iter().zip(1..) {
                    self.body(&operation.operand, for_update && count == rest.len());
                }
            }
        }
    }

    fn select(&mut self, select: &'a Select, for_update: bool) {
        select.from.iter().for_each(|table| self.table(table, for_update));
        self.exprs(select.items.iter().filter_map(|item| match item {
            SelectItem::Expr { expr, .. } => Some(expr),
            SelectItem::Wildcard(..) => None,
        }));
        self.exprs(select.filter.iter().chain(&select.group_by).chain(&select.having));
        for (_, window) in &select.windows {
            self.exprs(window.partition_by.iter().chain(window.order_by.iter().map(|item| &item.expr)));
        }
    }

    fn table(&mut self, table: &'a TableRef, for_update: bool) {
        match table {
            TableRef::Table { name, alias, .. } => {
                if name.database.is_some() || !self.ctes_in_scope.contains(&name.name.as_str()) {
                    self.found.push(TableUse { name, alias: alias.as_deref(), for_update });
                }
            }
            TableRef::JsonTable(table) => self.exprs([&table.document]),
            TableRef::Derived { query, .. } => self.query(query),
            TableRef::Join(join) => {
                self.table(&join.left, for_update);
                self.table(&join.right, for_update);
                match &join.condition {
                    JoinCondition::On(condition) => self.exprs([condition]),
                    JoinCondition::Using(names) => {
                        self.columns.extend(names.iter().map(|name| (None, name.as_str())))
                    }
                    JoinCondition::None | JoinCondition::Natural => {}
                }
            }
        }
    }

    fn exprs(&mut self, roots: impl IntoIterator<Item = &'a Expr>) {
        let mut pending = Vec::from_iter(roots);
        while let Some(expr) = pending.pop() {
            if let Some(query) = expr.subquery() {
                self.query(query);
            }
            if let Expr::Column(column) = expr {
                self.columns.push((column.table.as_deref(), &column.name));
            }
            self.met_variable |= matches!(
                expr,
                Expr::Variable(_)
                    | Expr::UserVariable(_)
                    | Expr::Assign { .. }
                    | Expr::SystemVariable(_)
                    | Expr::Placeholder(_)
            );
            pending.extend(expr.children());
        }
    }
}
