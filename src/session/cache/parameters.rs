//! Turns a statement's literals into parameters, where only their values matter.
//!
//! That is in conditions, assignments, inserted values and the statement's own LIMIT. A literal in a select
//! list names and types a column, and one in GROUP BY, HAVING, ORDER BY or an inner LIMIT steers the plan, so
//! those stay.

use std::ops::Range;

use crate::syntax::ast::{self, Expr, Literal, Statement};
use crate::value::{Datum, Decimal};

/// `places` and `values` are those of the lifted literals. Returns the numbers of the ones that stay.
pub(super) fn parameterise(
    statement: &mut Statement,
    places: &[Range<usize>],
    values: &[Datum],
) -> impl Iterator<Item = usize> + use<> {
    let mut lifter = Lifter { places, values, is_lifted: vec![false; values.len()] };
    match statement {
        Statement::Query(query) => {
            lifter.query(query);
            let counts = query.limit.iter_mut().flat_map(|limit| [&mut limit.count, &mut limit.offset]);
            counts.for_each(|count| lifter.optional(count));
        }
        Statement::Insert(insert) => lifter.insert(insert),
        Statement::Update(update) => {
            lifter.assignments(&mut update.assignments);
            lifter.search(&mut update.tables, &mut update.filter);
            lifter.optional(&mut update.limit);
        }
        Statement::Delete(delete) => {
            lifter.search(&mut delete.tables, &mut delete.filter);
            lifter.optional(&mut delete.limit);
        }
        _ => {}
    }
    lifter.is_lifted.into_iter().enumerate().filter_map(|(number, is_lifted)| (!is_lifted).then_some(number))
}

struct Lifter<'l> {
    places: &'l [Range<usize>],
    values: &'l [Datum<'l>],
    is_lifted: Vec<bool>,
}

impl Lifter<'_> {
    fn insert(&mut self, insert: &mut ast::Insert) {
        match &mut insert.source {
            ast::InsertSource::Values(rows) => rows.iter_mut().flatten().for_each(|value| self.expr(value)),
            ast::InsertSource::Query(query) => {
                self.query(query);
                self.inserted_items(query);
            }
        }
        if let ast::OnDuplicate::Update(list) | ast::OnDuplicate::DoUpdate { assignments: list, .. } =
            &mut insert.on_duplicate
        {
            self.assignments(list);
        }
    }

    /// The select list of INSERT … SELECT names no column, but another clause may have to match its literals.
    fn inserted_items(&mut self, query: &mut ast::Query) {
        let ast::QueryBody::Select(select) = &mut query.body else { return };
        if select.distinct
            || !select.group_by.is_empty()
            || select.having.is_some()
            || !query.order_by.is_empty()
        {
            return;
        }
        for item in &mut select.items {
            if let ast::SelectItem::Expr { expr, alias, text } = item
                && !matches!(expr, Expr::Column(_))
            {
                // The binder would name the column from the literals.
                alias.get_or_insert_with(|| text.clone());
                self.expr(expr);
            }
        }
    }

    fn optional(&mut self, expr: &mut Option<Expr>) {
        expr.iter_mut().for_each(|expr| self.expr(expr));
    }

    fn assignments(&mut self, assignments: &mut [ast::Assignment]) {
        assignments.iter_mut().for_each(|assignment| self.expr(&mut assignment.value));
    }

    fn query(&mut self, query: &mut ast::Query) {
        query.with.iter_mut().flat_map(|with| &mut with.tables).for_each(|cte| self.query(&mut cte.query));
        self.body(&mut query.body);
    }

    fn body(&mut self, body: &mut ast::QueryBody) {
        match body {
            ast::QueryBody::Select(select) => {
                self.search(&mut select.from, &mut select.filter);
                for item in &mut select.items {
                    if let ast::SelectItem::Expr {
                        expr: Expr::Subquery(query) | Expr::Exists(query),
                        alias: Some(_),
                        ..
                    } = item
                    {
                        self.query(query);
                    }
                }
            }
            ast::QueryBody::Nested(query) => self.query(query),
            ast::QueryBody::SetOperations { first, rest } => {
                self.body(first);
                rest.iter_mut().for_each(|operation| self.body(&mut operation.operand));
            }
            ast::QueryBody::Values(_) => {}
        }
    }

    fn search(&mut self, from: &mut [ast::TableRef], filter: &mut Option<Expr>) {
        from.iter_mut().for_each(|table| self.table(table));
        self.optional(filter);
    }

    fn table(&mut self, table: &mut ast::TableRef) {
        match table {
            ast::TableRef::Table { .. } => {}
            ast::TableRef::Derived { query, .. } => self.query(query),
            ast::TableRef::Join(join) => {
                self.table(&mut join.left);
                self.table(&mut join.right);
                if let ast::JoinCondition::On(condition) = &mut join.condition {
                    self.expr(condition);
                }
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Literal { value, offset } => {
                let found = self.places.binary_search_by_key(&offset.0, |place| place.start);
                if let Some(number) = found.ok().filter(|&number| spells(value, &self.values[number])) {
                    (*expr, self.is_lifted[number]) = (Expr::Param(number), true);
                }
            }
            Expr::Like { operand, pattern, .. } => {
                [operand, pattern].into_iter().for_each(|side| self.expr(side))
            }
            Expr::Subquery(query) | Expr::Exists(query) => self.query(query),
            Expr::InSubquery { operand, query, .. } | Expr::Quantified { operand, query, .. } => {
                self.expr(operand);
                self.query(query);
            }
            _ => expr.children_mut().into_iter().for_each(|child| self.expr(child)),
        }
    }
}

/// Whether the parser read the literal just as the lifter did.
fn spells(literal: &Literal, value: &Datum) -> bool {
    match (literal, value) {
        (Literal::Int(written), Datum::Int(value)) => written == value,
        (Literal::Text { text, charset: None }, Datum::Text(value)) => text == value,
        (Literal::Decimal(text), Datum::Decimal(value)) => Decimal::parse(text).as_ref() == Some(value),
        _ => false,
    }
}
