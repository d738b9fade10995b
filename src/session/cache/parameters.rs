//! Takes a statement's literals out of its tree, where only their values matter.
//!
//! That is in conditions, assignments, inserted values, select items with an alias, computed keys and the statement's
//! own LIMIT. Elsewhere a literal may name a column, as in `SELECT 1` or `ORDER BY 1`. Those stay, and so does any in a place
//! that this file doesn't know.

use crate::syntax::ast::{self, Expr, Lifted, LiftedAs, Literal, Statement};
use crate::syntax::literals::Literals;
use crate::value::{Datum, Decimal};

/// `starts` are the offsets of `literals` in the parsed text. Returns the numbers of the ones that stay.
pub(super) fn parameterise(
    statement: &mut Statement,
    starts: &[usize],
    literals: &Literals,
) -> impl Iterator<Item = usize> + use<> {
    let mut lifter = Lifter { starts, literals, role: LiftedAs::Value, is_lifted: vec![false; starts.len()] };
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
    starts: &'l [usize],
    literals: &'l Literals<'l>,
    /// For the literals of the present clause.
    role: LiftedAs,
    is_lifted: Vec<bool>,
}

impl Lifter<'_> {
    fn insert(&mut self, insert: &mut ast::Insert) {
        match &mut insert.source {
            ast::InsertSource::Values(rows) => rows.iter_mut().flatten().for_each(|value| self.expr(value)),
            // The upsert may take columns of the query as its parameters.
            ast::InsertSource::Query(_) if matches!(insert.on_duplicate, ast::OnDuplicate::Update(_)) => {
                return;
            }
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
        query.order_by.iter_mut().for_each(|item| self.key(&mut item.expr));
    }

    /// An item of GROUP BY or ORDER BY, unless it could be a position.
    fn key(&mut self, key: &mut Expr) {
        if matches!(
            key.unnested(),
            Expr::Function(_) | Expr::Case { .. } | Expr::Compare { .. } | Expr::Binary { .. }
        ) {
            self.expr(key);
        }
    }

    fn body(&mut self, body: &mut ast::QueryBody) {
        match body {
            ast::QueryBody::Select(select) => {
                let outer = std::mem::replace(&mut self.role, LiftedAs::Value);
                self.search(&mut select.from, &mut select.filter);
                select.group_by.iter_mut().for_each(|key| self.key(key));
                self.optional(&mut select.having);
                self.role = LiftedAs::SelectedValue;
                for item in &mut select.items {
                    if let ast::SelectItem::Expr { expr, alias: Some(_), .. } = item {
                        self.expr(expr);
                    }
                }
                self.role = outer;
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
            ast::TableRef::JsonTable(table) => self.expr(&mut table.document),
            ast::TableRef::Derived { query, .. } => self.query(query),
            ast::TableRef::Join(join) => {
                self.table(&mut join.left);
                self.table(&mut join.right);
                if let ast::JoinCondition::On(condition) = &mut join.condition {
                    self.expr(condition);
                }
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Literal { .. } => {
                let is_read = |&number: &usize| {
                    self.list(number).is_none() && spells(expr, &self.literals.current()[number])
                };
                if let Some(number) = self.number_of(expr).filter(is_read) {
                    *expr = self.lift(number, self.role);
                }
            }
            Expr::InList { operand, list, .. } => {
                self.expr(operand);
                let is_read = |&number: &usize| {
                    let is_same = |read: &[Datum]| {
                        read.len() == list.len() && list.iter().zip(read).all(|(a, b)| spells(a, b))
                    };
                    self.list(number).is_some_and(is_same)
                };
                match list.first().and_then(|first| self.number_of(first)).filter(is_read) {
                    Some(number) => *list = vec![self.lift(number, LiftedAs::List)],
                    None => list.iter_mut().for_each(|item| self.expr(item)),
                }
            }
            // Not its ORDER BY or its window.
            Expr::Function(call) => call.args.iter_mut().for_each(|arg| self.expr(arg)),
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

    fn number_of(&self, literal: &Expr) -> Option<usize> {
        let Expr::Literal { offset, .. } = literal else { return None };
        self.starts.binary_search(&offset.0).ok()
    }

    /// The IN list that starts with this literal.
    fn list(&self, number: usize) -> Option<&[Datum<'_>]> {
        self.literals.lists.iter().find(|(first, _)| *first == number).map(|(_, list)| &list[..])
    }

    fn lift(&mut self, number: usize, role: LiftedAs) -> Expr {
        self.is_lifted[number] = true;
        Expr::Lifted(Lifted { number, role })
    }
}

/// Whether the parser read the literal just as the lifter did.
fn spells(parsed: &Expr, value: &Datum) -> bool {
    let Expr::Literal { value: literal, .. } = parsed else { return false };
    match (literal, value) {
        (Literal::Int(written), Datum::Int(value)) => written == value,
        (Literal::UInt(written), Datum::UInt(value)) => written == value,
        (Literal::Double { value: written, .. }, Datum::Double(value)) => written == value,
        (Literal::Text { text, charset: None }, Datum::Text(value)) => text == value,
        (Literal::Decimal(text), Datum::Decimal(value)) => Decimal::parse(text).as_ref() == Some(value),
        _ => false,
    }
}
