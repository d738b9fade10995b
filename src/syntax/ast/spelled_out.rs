//! Rewrites a view's query with its names resolved: `*` is expanded and columns are qualified. A column that
//! is added to a table later then can't change what the view means.

use foldhash::HashMap;

use super::{
    ColumnRef, CompareOp, Expr, JoinCondition, Literal, Query, QueryBody, Select, SelectItem, TableRef,
};

/// What the binder made of the parts of a statement, each by its offset.
#[derive(Default)]
pub(crate) struct ResolvedNames {
    /// The full name of each column that was written without its table.
    pub columns: HashMap<usize, ColumnRef>,
    pub wildcards: HashMap<usize, Vec<ColumnRef>>,
    /// The pairs of columns that each USING or NATURAL joins on.
    pub joins: HashMap<usize, Vec<[ColumnRef; 2]>>,
    /// The position in the select list of each alias in GROUP BY.
    pub grouped_aliases: HashMap<usize, usize>,
    /// Whether columns get their tables' names. Only then can USING become ON, which leaves two columns of a name.
    pub qualifies: bool,
}

impl ResolvedNames {
    pub fn spell_out(&self, query: &mut Query) {
        query
            .with
            .iter_mut()
            .flat_map(|with| &mut with.tables)
            .for_each(|cte| self.spell_out(&mut cte.query));
        self.body(&mut query.body);
        self.exprs(query.order_by.iter_mut().map(|item| &mut item.expr));
    }

    fn body(&self, body: &mut QueryBody) {
        match body {
            QueryBody::Select(select) => self.select(select),
            QueryBody::Values(rows) => self.exprs(rows.iter_mut().flatten()),
            QueryBody::Nested(query) => self.spell_out(query),
            QueryBody::SetOperations { first, rest } => {
                self.body(first);
                rest.iter_mut().for_each(|step| self.body(&mut step.operand));
            }
        }
    }

    fn select(&self, select: &mut Select) {
        select.items =
            std::mem::take(&mut select.items).into_iter().flat_map(|item| self.items(item)).collect();
        select.group_by.iter_mut().for_each(|key| self.grouped_alias(key, &select.items));
        select.from.iter_mut().for_each(|table| self.table(table));
        self.exprs(select.filter.iter_mut().chain(&mut select.group_by).chain(&mut select.having));
        for (_, window) in &mut select.windows {
            let order = window.order_by.iter_mut().map(|item| &mut item.expr);
            self.exprs(window.partition_by.iter_mut().chain(order));
        }
    }

    /// In GROUP BY a column comes before an alias, so a new one could take its place.
    fn grouped_alias(&self, key: &mut Expr, items: &[SelectItem]) {
        let Expr::Column(name) = key.unnested() else { return };
        let Some(&position) = self.grouped_aliases.get(&name.offset.0).filter(|_| self.qualifies) else {
            return;
        };
        *key = match items.get(position) {
            Some(SelectItem::Expr { expr: column @ Expr::Column(_), .. }) => column.clone(),
            _ => Expr::literal(Literal::Int(position as i64 + 1)),
        };
    }

    fn items(&self, mut item: SelectItem) -> Vec<SelectItem> {
        match &mut item {
            SelectItem::Expr { expr, .. } => self.exprs([expr]),
            SelectItem::Wildcard(_, offset) => {
                if let Some(columns) = self.wildcards.get(&offset.0) {
                    let named = |column: &ColumnRef| SelectItem::Expr {
                        expr: Expr::Column(column.clone()),
                        alias: None,
                        text: column.name.clone(),
                    };
                    return columns.iter().map(named).collect();
                }
            }
        }
        vec![item]
    }

    fn table(&self, table: &mut TableRef) {
        match table {
            TableRef::Table { .. } => {}
            TableRef::JsonTable(table) => self.exprs([&mut table.document]),
            TableRef::Derived { query, .. } => self.spell_out(query),
            TableRef::Join(join) => {
                self.table(&mut join.left);
                self.table(&mut join.right);
                if let JoinCondition::On(condition) = &mut join.condition {
                    self.exprs([condition]);
                } else if let Some(pairs) = self.joins.get(&join.offset.0) {
                    join.condition = self.join_condition(pairs);
                }
            }
        }
    }

    fn join_condition(&self, pairs: &[[ColumnRef; 2]]) -> JoinCondition {
        let equal = |pair: &[ColumnRef; 2]| {
            let [left, right] = pair.clone().map(|column| Box::new(Expr::Column(column)));
            Expr::Compare { op: CompareOp::Eq, left, right }
        };
        match pairs {
            [] => JoinCondition::On(Expr::literal(Literal::Bool(true))),
            _ if !self.qualifies => {
                JoinCondition::Using(pairs.iter().map(|pair| pair[0].name.clone()).collect())
            }
            [pair] => JoinCondition::On(equal(pair)),
            _ => JoinCondition::On(Expr::And(pairs.iter().map(equal).collect())),
        }
    }

    fn exprs<'e>(&self, roots: impl IntoIterator<Item = &'e mut Expr>) {
        let mut pending = Vec::from_iter(roots);
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Column(column) => {
                    if let Some(full) = self
                        .columns
                        .get(&column.offset.0)
                        .filter(|full| self.qualifies && full.name == column.name)
                    {
                        column.clone_from(full);
                    }
                }
                // The columns of its `*` are never read, so the view outlasts their dropping.
                Expr::Exists(query) => {
                    let star = match &query.body {
                        QueryBody::Select(select)
                            if matches!(select.items[..], [SelectItem::Wildcard(None, _)]) =>
                        {
                            Some(select.items.clone())
                        }
                        _ => None,
                    };
                    self.spell_out(query);
                    if let (Some(items), QueryBody::Select(select)) = (star, &mut query.body) {
                        select.items = items;
                    }
                }
                Expr::Subquery(query) | Expr::InSubquery { query, .. } | Expr::Quantified { query, .. } => {
                    self.spell_out(query)
                }
                _ => {}
            }
            pending.extend(expr.children_mut());
        }
    }
}
