//! What stands around a SELECT: WITH, set operations, VALUES, ORDER BY and LIMIT.

use sqlparser::ast as sql;

use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::*;
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::bytes_of;

/// What a query adds to the depth, for the stack that planning and running it take.
const QUERY_LEVELS: usize = 3;

impl Grammar<'_, '_> {
    pub fn translate_query(&self, query: sql::Query) -> Result<Query> {
        let sql::Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause: None,
            settings: None,
            format_clause: None,
            pipe_operators: _,
        } = query
        else {
            return Err(self.unexpected());
        };
        let (query, depth) = self.hooks.measure(QUERY_LEVELS, || {
            Ok(Query {
                with: with.map(|with| self.translate_with(with)).transpose()?,
                body: self.translate_body(*body)?,
                order_by: self.translate_order_by(order_by)?,
                limit: self.translate_limit(limit_clause, fetch)?,
                locks: locks.into_iter().map(|lock| self.translate_lock(lock)).collect::<Result<_>>()?,
            })
        })?;
        self.hooks.note_depth(depth);
        Ok(query)
    }

    fn translate_with(&self, with: sql::With) -> Result<With> {
        let sql::With { with_token: _, recursive, cte_tables } = with;
        let tables = cte_tables.into_iter().map(|cte| self.translate_cte(cte)).collect::<Result<_>>()?;
        Ok(With { recursive, tables })
    }

    pub fn translate_cte(&self, cte: sql::Cte) -> Result<Cte> {
        let sql::Cte { alias, query, from: None, materialized: None, closing_paren_token: _ } = cte else {
            return Err(self.unexpected());
        };
        let (name, columns) =
            (self.translate_name(alias.name)?, self.translate_alias_columns(alias.columns)?);
        Ok(Cte { name, columns, query: self.translate_query(*query)? })
    }

    /// A chain of set operations leans to the left, and is walked without recursion.
    fn translate_body(&self, mut body: sql::SetExpr) -> Result<QueryBody> {
        let mut links = Vec::new();
        while let sql::SetExpr::SetOperation { left, op, set_quantifier, right } = body {
            links.push((op, set_quantifier, right));
            body = *left;
        }
        let mut first = match body {
            sql::SetExpr::Select(select) => QueryBody::Select(Box::new(self.translate_select(*select)?)),
            sql::SetExpr::Query(query) => QueryBody::Nested(Box::new(self.translate_query(*query)?)),
            sql::SetExpr::Values(values) => self.translate_values(values)?,
            sql::SetExpr::Insert(_) | sql::SetExpr::Update(_) | sql::SetExpr::Delete(_)
                if self.is_postgres() =>
            {
                return Err(Error::unsupported("a write inside WITH"));
            }
            _ => return Err(self.unexpected()),
        };
        let mut rest: Vec<SetOperation> = Vec::with_capacity(links.len());
        for (op, quantifier, right) in links.into_iter().rev() {
            let op = match op {
                sql::SetOperator::Union => SetOp::Union,
                sql::SetOperator::Intersect => SetOp::Intersect,
                sql::SetOperator::Except | sql::SetOperator::Minus => SetOp::Except,
            };
            if op != SetOp::Intersect && rest.last().is_some_and(|last| last.op == SetOp::Intersect) {
                first = QueryBody::SetOperations { first: Box::new(first), rest: std::mem::take(&mut rest) };
            }
            let all = quantifier == sql::SetQuantifier::All;
            rest.push(SetOperation { op, all, operand: self.translate_body(*right)? });
        }
        Ok(if rest.is_empty() { first } else { QueryBody::SetOperations { first: Box::new(first), rest } })
    }

    fn translate_values(&self, values: sql::Values) -> Result<QueryBody> {
        let sql::Values { explicit_row, value_keyword, rows } = values;
        let row = |row: sql::Parens<Vec<sql::Expr>>| {
            let at = bytes_of(row.opening_token.0.span).start;
            self.require_at(if explicit_row { Form::RowValues } else { Form::BareValues }, at)?;
            if value_keyword || row.content.is_empty() {
                return Err(self.unexpected_at(at));
            }
            row.content.iter().map(|item| self.translate_expr(item)).collect()
        };
        rows.into_iter().map(row).collect::<Result<_>>().map(QueryBody::Values)
    }

    pub fn translate_order_by(&self, order_by: Option<sql::OrderBy>) -> Result<Vec<OrderItem>> {
        match order_by {
            None => Ok(Vec::new()),
            Some(sql::OrderBy { kind: sql::OrderByKind::Expressions(items), interpolate: None }) => {
                self.translate_order_items(items)
            }
            Some(_) => Err(self.unexpected()),
        }
    }

    pub fn translate_order_items(&self, items: Vec<sql::OrderByExpr>) -> Result<Vec<OrderItem>> {
        let item = |item| match item {
            sql::OrderByExpr {
                expr,
                options: sql::OrderByOptions { sort, nulls_first: None },
                with_fill: None,
            } => Ok(OrderItem {
                expr: self.translate_expr(&expr)?,
                descending: sort == Some(sql::OrderBySort::Desc),
            }),
            _ => Err(self.unexpected()),
        };
        items.into_iter().map(item).collect()
    }

    fn translate_limit(
        &self,
        clause: Option<sql::LimitClause>,
        fetch: Option<sql::Fetch>,
    ) -> Result<Option<Limit>> {
        let lacks_rows = matches!(&clause, Some(sql::LimitClause::LimitOffset { limit: None, offset: Some(offset), .. }) if offset.rows == sql::OffsetRows::None);
        let (count, offset) = match clause {
            Some(sql::LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(sql::LimitClause::LimitOffset { limit, offset, limit_by: _ }) => {
                (limit, offset.map(|o| o.value))
            }
            None => (None, None),
        };
        let written_count =
            |handle: Option<sql::Expr>| handle.map(|handle| self.claim_count(&handle)).transpose();
        let (count, offset) = (written_count(count)?, written_count(offset)?);
        if let Some((_, at)) = offset
            && self.follows_word(at, "OFFSET")
            && count.as_ref().is_none_or(|(_, count_at)| *count_at > at)
        {
            self.require_at(Form::OffsetFetch, at)?;
            if lacks_rows && !self.is_postgres() {
                return Err(self
                    .unexpected_after(at + self.source.token_text(at).len())
                    .explain("Expected ROWS."));
            }
        }
        let (mut count, offset) = (count.map(|(count, _)| count), offset.map(|(offset, _)| offset));
        if let Some(fetch) = fetch {
            count = Some(self.translate_fetch(fetch)?);
        }
        Ok((count.is_some() || offset.is_some()).then_some(Limit { count, offset }))
    }

    fn translate_fetch(&self, fetch: sql::Fetch) -> Result<Expr> {
        match fetch {
            sql::Fetch { with_ties: false, percent: false, quantity: None } => {
                Ok(Expr::literal(Literal::Int(1)))
            }
            sql::Fetch { with_ties: false, percent: false, quantity: Some(sql::Expr::Value(count)) } => {
                let bytes = bytes_of(count.span);
                let count = self
                    .source
                    .token_text(bytes.start)
                    .parse()
                    .map_err(|_| self.unexpected_at(bytes.start))?;
                Ok(Expr::Literal { value: Literal::Int(count), offset: Offset(bytes.start) })
            }
            _ => Err(Error::unsupported("FETCH ... WITH TIES")),
        }
    }

    pub fn translate_count(&self, handle: &sql::Expr) -> Result<Expr> {
        self.claim_count(handle).map(|(count, _)| count)
    }

    /// A number of rows, and where it was written. MySQL takes no expression for it.
    fn claim_count(&self, handle: &sql::Expr) -> Result<(Expr, usize)> {
        let operand = self.claim(handle)?;
        let at = operand.bytes.start;
        let is_plain = matches!(
            operand.expr,
            Expr::Literal { value: Literal::Int(_) | Literal::UInt(_), .. } | Expr::Placeholder(_)
        );
        if is_plain || self.is_postgres() || self.is_count_variable(&operand.expr)? {
            return Ok((self.value_of(operand)?, at));
        }
        let first = self.source.token_text(at);
        let fault = if first.parse::<u64>().is_ok() { self.start_after(at + first.len()) } else { at };
        Err(self.unexpected_at(fault).explain("LIMIT and OFFSET take a plain whole number."))
    }
}
